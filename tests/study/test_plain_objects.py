"""What a study does, done in Python without one."""

import dataclasses
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import sequela as sq
from sequela import risk
from tests.study.conftest import RECORDS

FRAME = sq.Oscillator.pinching(0.5, 2.0, 6, degradation="moderate")
STUDY = """
limit_states = ["damage", "collapse"]
records = { files = ["records/*.txt"], dt = 0.01, units = "g" }

[[structures]]
name = "frame"
model = "pinching"
period = 0.5
yield_acceleration = 2.0
ductility = 6
degradation = "moderate"
limit_states = [0.03, 0.1]

[analyses.own]
"""


def test_a_sequential_cloud(study):
    assert study.run(text=STUDY + 'kind = "sequential-cloud"\nevents = 3').status == 0
    table = sq.read_store(study.out / "demands.h5").demands["own"]
    records = sq.read_records(study.folder / "records", dt=0.01, units="g")
    found = sq.run_sequential_cloud(FRAME, records, 0.03, events=3)
    frame = found.to_frame()
    for name in ("peak", "intensity", "event", "residual_before", "branch"):
        np.testing.assert_allclose(frame[name], table[name][table["limit_state"] == 0], rtol=1e-6)
    with pytest.raises(sq.InputError, match="2 factors for 20 records"):
        sq.run_sequential_cloud(FRAME, RECORDS, 0.03, scales=[1, 2])


def test_state_dependent_fragilities(study):
    levels = np.geomspace(0.05, 4, 14).round(4).tolist()
    done = study.run(text=STUDY + f'kind = "back-to-back"\nfirst_shocks = 2\nlevels = {levels}')
    assert done.status == 0, done.err
    demands = sq.run_back_to_back(FRAME, RECORDS, [0.03, 0.1], levels, first_shocks=2)
    wanted = [row["median"] for row in study.results()["tables"]["state_fragility"]]
    for given in (demands, demands.to_frame()):
        fits = risk.fit_state_fragilities(given, [0.03, 0.1])
        assert [fit.median for row in fits for fit in row] == pytest.approx(wanted, rel=1e-6)
    with pytest.raises(sq.InputError, match="from the mildest"):
        sq.run_back_to_back(FRAME, RECORDS, [0.1, 0.03], levels)


def test_daily_forecasts_against_each_day_done_by_hand():
    mainshock = datetime(2009, 4, 6, tzinfo=UTC)
    hours = [*range(10), 30, 31]
    sequence = [
        dataclasses.replace(record, time=mainshock + timedelta(hours=hour))
        for record, hour in zip(RECORDS[:10] + RECORDS[-2:], hours, strict=True)
    ]
    strong = sq.Oscillator.elastoplastic(0.5, 4.0)
    peaks = sq.run_sequence(strong, sequence).peak
    limits = [(peaks[:10].max() + peaks.max()) / 2, 3 * peaks.max()]
    assert peaks[10:].max() > limits[0] > peaks[:10].max()
    hazard = risk.HazardCurve([0.1, 1, 3], [2, 0.05, 1e-3], "SA(0.5)", event_rate=3)
    options = {"start": mainshock + timedelta(hours=12), "sequences": 40, "events": 3}
    found = sq.forecast_days(strong, sequence[::-1], limits, [hazard, hazard], **options)
    assert found.already_exceeded.tolist() == [[False, False], [True, False]]
    assert np.isnan(found.risk[1, 0]) and found.fits[1][0] is None

    for day, seen in enumerate((sequence[:10], sequence)):
        state = sq.run_sequence(strong, seen).states[-1]
        drawn = sq.run_random_sequences(state, seen, 40, 3, np.random.default_rng([0, day]))
        sa = sq.response_spectrum(seen, 0.5)[drawn.record]
        columns = sa, drawn.peak, drawn.residual_before, drawn.sequence, drawn.event
        fits = risk.fit_drawn_sequences(*columns, limits[1])
        assert found.risk[day, 1] == pytest.approx(risk.AftershockDay(fits, hazard).risk())
    assert found.to_frame()["day"].tolist() == [1, 1, 2, 2]
    with pytest.raises(sq.InputError, match="no time for noise-0"):
        sq.forecast_days(strong, RECORDS[:1], limits, [hazard])
