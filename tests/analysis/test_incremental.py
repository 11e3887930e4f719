"""IDA and stripes, from the analyses to their fits."""

import numpy as np
import pytest

import sequela as sq
from sequela import risk
from tests.models import pinched, shaking

RECORDS = [shaking(seed, 6.0) for seed in range(6)]
FRAMES = [
    sq.Oscillator.elastoplastic(0.5, 1.0, hardening=-0.03),
    pinched(np.random.default_rng(3), (0.6, 0.6), collapse_displacement=0.2),
]
LIMITS = [0.002, 0.03, 0.1]


@pytest.mark.parametrize("demand", ["peak", "residual"])
def test_a_trace_brackets_the_first_crossing_of_a_dense_ida(demand):
    limits = LIMITS if demand == "peak" else [0.01]
    traced = sq.run_ida(FRAMES, RECORDS, limit_states=limits, tolerance=0.002, demand=demand)
    dense = sq.run_ida(FRAMES, RECORDS, np.geomspace(0.01, 30, 3000))
    errors = []
    for index in range(2):
        for limit in limits:
            ours, truth = (
                risk.ida_capacities(
                    *(
                        column[each.oscillator == index]
                        for column in (each.intensity, getattr(each, demand), each.record)
                    ),
                    limit,
                    each.collapsed[each.oscillator == index],
                )
                for each in (traced, dense)
            )
            assert not ours[1].any()
            errors += list(ours[0] / truth[0] - 1)
    assert min(errors) > -0.004
    # The residual is so jagged that it can cross and come back between two rungs.
    assert np.quantile(errors, 1 if demand == "peak" else 0.75) < 0.004
    assert traced.peak.size < dense.peak.size / 20


def test_a_trace_does_not_depend_on_its_batch():
    both, alone = (
        sq.run_ida(frames, RECORDS, limit_states=LIMITS) for frames in (FRAMES, FRAMES[1])
    )
    np.testing.assert_array_equal(both.scale[both.oscillator == 1], alone.scale)


def test_stripes_have_their_own_records():
    found = sq.run_stripes(FRAMES[0], {0.2: RECORDS[:2], 0.6: RECORDS[2:5]}, measure="PGA")
    assert found.intensity.tolist() == [0.2, 0.2, 0.6, 0.6, 0.6]
    assert found.peak[3] == pytest.approx(sq.run_grid(FRAMES[0], RECORDS[3], [1.5]).peak.item())
    assert sq.run_stripes(FRAMES[0], {0.2: RECORDS}, scale=False).scale.tolist() == [1] * 6


IM, RECORD = np.tile([1.0, 2, 3], 3), np.repeat(["a", "b", "c"], 3)
DEMAND = [2, 6, 3, 1, 2, 0, 1, 2, 3]  # The first weaves, and the second collapses.
COLLAPSED = np.arange(9) == 5


def test_capacities_of_drawn_curves():
    found, censored = risk.ida_capacities(IM, DEMAND, RECORD, 4, COLLAPSED)
    assert (found.tolist(), censored.tolist()) == ([1.5, 2.5, 3], [False, False, True])
    assert risk.ida_capacities(IM, DEMAND, RECORD, 0.5, COLLAPSED)[0].tolist() == [0.25, 0.5, 0.5]


def test_percentile_curves():
    found = risk.ida_percentiles(IM, DEMAND, RECORD, [1, 4], COLLAPSED, [0, 50, 75])
    np.testing.assert_array_equal(found, [[0.5, 1.5], [1, 2.5], [1, np.nan]])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "give one of levels and limit_states"),
        ({"levels": [0, 1]}, r"levels\[0\] is 0"),
        ({"limit_states": [[0.1]] * 3}, "one for each oscillator"),
        ({"limit_states": [0.1], "tolerance": 5}, "tolerance is 5"),
        ({"limit_states": [0.1], "demand": "energy"}, "'peak' or 'residual'"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(sq.InputError, match=message):
        sq.run_ida(FRAMES, RECORDS, **options)
