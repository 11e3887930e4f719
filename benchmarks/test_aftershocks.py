"""One day's complete forecast, against the same steps in OpenSeesPy."""

import time

import numpy as np
import pytest

import sequela as sq
from sequela import risk
from tests import opensees_peer

SEQUENCES, EVENTS, SUBSTEPS, REST = 200, 50, 2, 5.0
LIMIT_STATES = (0.04, 0.08)
# The aftershock example's frame, in OpenSees's short form.
MASS, FRAME = 150e3, [324_900, 0.004, 420e3, 0.008, 260e3, 0.02, 208e3, 0.14, 0.5, 0.3, 0.05]
FRAME += [1.3, 0, 0.3, 1, 0.9, 0.1, 0.1, 1, 1, 0.3, 0, 0.2, 1, 1, 0.3, 10, "energy"]


@pytest.mark.parametrize("recorded", [20, 50])
def test_a_days_forecast(race, report, recorded):
    rng = np.random.default_rng(0)
    sizes = [6.3, *np.minimum(3.3 + rng.exponential(0.45, recorded - 1), 6)]
    records = [sq.synthetic_record(size, 5, rng, dt=0.005) for size in sizes]
    frame = sq.Oscillator(sq.Pinching4.from_opensees(*FRAME), MASS)
    model = risk.GroundMotionModel("SabettaPugliese1996", soil="rock")
    grounds = [np.r_[each.acceleration, np.zeros(round(REST / each.dt))] for each in records]
    settings, found = {"substeps": SUBSTEPS, "rest": REST}, {}

    def with_sequela():
        state = sq.run_sequence(frame, records, **settings).states[-1]
        drawn = sq.run_random_sequences(state, records, SEQUENCES, EVENTS, 1, threads=1, **settings)
        sa = np.array([sq.response_spectrum(each, 0.27) for each in records])[drawn.record]
        source = risk.Source(35, 1.0, 3.3, 6.3, distance_km=5)
        hazard = risk.compute_hazard(source, model, "SA(0.27)")
        for capacity in LIMIT_STATES:
            fits = risk.fit_drawn_sequences(
                sa, drawn.peak, drawn.residual_before, drawn.sequence, drawn.event, capacity
            )
            found[capacity] = risk.AftershockDay(fits, hazard).risk()
        found["drawn"] = drawn

    with_sequela()
    drawn = found["drawn"]
    sample = np.concatenate([grounds[i] for i in drawn.record[drawn.sequence == 0]])
    every = sum(grounds[i].size for i in drawn.record)

    def with_opensees():
        stiffness = FRAME[0] / FRAME[1]
        ops = opensees_peer.build(["Pinching4", *FRAME], MASS, 0.05, stiffness, sample, 0.005)
        start = time.perf_counter()
        assert ops.analyze((sample.size - 1) * SUBSTEPS, 0.005 / SUBSTEPS) == 0
        return time.perf_counter() - start

    peer = {"OpenSeesPy": (with_opensees, sample.size / every)}
    ours, peers = race((with_sequela, 1), peer, rounds=5)
    ratio = peers["OpenSeesPy"] / ours
    report(
        f"A day's forecast from {recorded} records",
        f"{ours:.2f} s",
        f"OpenSeesPy {peers['OpenSeesPy']:.0f} s",
        f"{ratio:.0f}",
        200,
    )
    assert drawn.peak.size == SEQUENCES * EVENTS
    assert found[0.04] > found[0.08] > 0
    assert ratio >= 200
