"""Simulated lives against closed forms, and against the same events run one at a time."""

import numpy as np
import pytest
from scipy import stats

import sequela as sq
from sequela import risk
from tests.models import shaking

RECORDS = [shaking(seed, 4.0, pga=pga) for seed, pga in enumerate(np.geomspace(0.1, 0.8, 12))]
SA = sq.intensity(RECORDS, "SA(0.5)")
HAZARD = risk.HazardCurve([0.01, 0.1, 0.5, 3.0], [0.3, 0.06, 0.008, 2e-4], "SA(0.5)", 0.43)
PLASTIC = sq.Oscillator.elastoplastic(0.5, 1.5)
PINCHED = sq.Oscillator(
    sq.Pinching4(
        [(0.008, 1260), (0.02, 1800), (0.05, 1900), (0.12, 700)],
        (0.5, 0.3, 0.05),
        strength_damage=(0, 0.4, 1, 1, 0.6),
        collapse_displacement=0.12,
    ),
    1000,
)
LIMITS = [0.012, 0.03, 0.06]
COSTS = risk.Costs(50, 100, maintenance_per_year=0.5, downtime_per_year=20)
PRICES = {"repair_cost_ratios": [0.1, 0.4, 1.0], "discount_rate": 0.04}


def agrees(estimate, value):
    return np.all(np.abs(estimate.value - value) <= 3 * estimate.error)


def test_events_are_poisson_with_the_hazards_intensities():
    events = risk.draw_events(HAZARD, 50, 4000, seed=1)
    counts = np.bincount(events.life, minlength=4000)
    assert (counts.mean(), counts.var()) == pytest.approx((21.5, 21.5), rel=0.06)
    assert stats.kstest(events.time / 50, "uniform").pvalue > 0.001
    assert stats.kstest(HAZARD.rate(events.intensity) / 0.43, "uniform").pvalue > 0.001
    assert (np.diff(events.life * 100 + events.time) > 0).all()
    fewer = risk.draw_events(HAZARD, 50, 333, seed=1)
    assert np.array_equal(fewer.intensity, events.intensity[events.life < 333])
    assert not np.isin(risk.draw_events(HAZARD, 50, 333, seed=2).time, fewer.time).any()


@pytest.mark.parametrize("frame", [PLASTIC, PINCHED], ids=["elastoplastic", "pinching4"])
def test_instant_repair_is_the_poisson_formula_and_its_cost(frame):
    # The exact rate of these records: a fine grid of levels, each with its share of the hazard.
    edges = np.geomspace(0.02, 300, 601)
    weights = -np.diff(HAZARD.rate(edges))
    ida = [
        sq.run_grid(frame, r, np.sqrt(edges[1:] * edges[:-1]) / sa)
        for r, sa in zip(RECORDS, SA, strict=True)
    ]
    peaks = np.array([np.where(each.collapsed, np.inf, each.peak).ravel() for each in ida])
    rates = [(peaks >= limit).mean(axis=0) @ weights for limit in LIMITS]

    events = risk.draw_events(HAZARD, 50, 20_000, seed=3)
    lives = sq.run_lives(frame, RECORDS, events, LIMITS, repair_times=0, nearest_records=12)
    years = np.array([1, 10, 50])
    for state, rate in enumerate(rates):
        assert agrees(risk.simulated_probability(lives, state, years), -np.expm1(-rate * years))
    chances = [[rate / 0.43] for rate in rates]
    expected = risk.life_cycle_cost(chances, 0.43, 50, COSTS, repair_times=[0, 0, 0], **PRICES)
    found = risk.simulated_cost(lives, COSTS, repair_times=0, **PRICES).mean
    assert agrees(found, expected.total[-1])
    assert found.error < 0.005 * found.value


def one_at_a_time(frame, events, record, scale, times):
    """The policy in plain words, with no event skipped."""
    for life in range(events.count):
        now, state, yielded, mended = frame, 0, False, np.inf
        for i in np.flatnonzero(events.life == life):
            if events.time[i] >= mended:
                now, state, yielded, mended = frame, 0, False, np.inf
            if state == len(LIMITS):
                continue
            run = sq.run_sequence(now, RECORDS[record[i]], [scale[i]])
            reached = max(state, int((run.peak[0] >= np.array(LIMITS)).sum()))
            yields = run.peak[0] >= 0.008 and not yielded
            if reached > state or (reached == 0 and (yields or mended == np.inf)):
                mended = events.time[i] + times[max(reached, 1) - 1]
            yield life, events.time[i], run.peak[0], state, reached
            now, state, yielded = run.states[0], reached, yielded or yields


@pytest.mark.parametrize(
    "times", [[np.inf] * 3, [np.inf, np.inf, 2], [3, 6, 10], [0, 0, 0]], ids=str
)
def test_each_policy_against_single_events(times):
    events = risk.draw_events(HAZARD, 80, 14, seed=5)
    every = sq.run_lives(PINCHED, RECORDS, events, [1.0], repair_times=0, skip_weak=False)
    wanted = np.array([*one_at_a_time(PINCHED, events, every.record, every.scale, times)])
    lives = sq.run_lives(PINCHED, RECORDS, events, LIMITS, repair_times=times, skip_weak=False)
    found = lives.life, lives.time, lives.peak, lives.state_before, lives.state_after
    assert np.array_equal(np.transpose(found), wanted)
    assert (wanted[:, 4] == 3).sum() > 2
    assert wanted[:, 3].any() == (times[0] > 0)


def test_records_are_near_the_intensity_and_scaled_to_it():
    events = risk.draw_events(HAZARD, 50, 500, seed=6)
    lives = sq.run_lives(PLASTIC, RECORDS, events, LIMITS, repair_times=0, nearest_records=3)
    assert lives.scale * SA[lives.record] == pytest.approx(lives.intensity)
    distance = np.abs(np.log(lives.intensity[:, None] / SA))
    rank = (distance < distance[np.arange(len(distance)), lives.record][:, None]).sum(axis=1)
    assert stats.chisquare(np.bincount(rank)).pvalue > 0.001
    assert rank.max() == 2


@pytest.mark.parametrize("frame", [PLASTIC, PINCHED], ids=["elastoplastic", "pinching4"])
@pytest.mark.parametrize("times", [np.inf, [0.5, 1, 2]], ids=["no repair", "repair"])
def test_skipping_weak_events_and_threads_leave_the_answer(frame, times):
    events = risk.draw_events(HAZARD, 50, 1500, seed=7)
    whole, quick, threaded = (
        sq.run_lives(frame, RECORDS, events, LIMITS, repair_times=times, skip_weak=skip, threads=n)
        for skip, n in ((False, 2), (True, 1), (True, 3))
    )
    assert np.array_equal(quick.peak, threaded.peak)
    assert quick.peak.size < 0.8 * whole.peak.size
    for state in range(3):
        one, other = (each.first_time(each.state_after > state) for each in (whole, quick))
        assert (one != other).mean() <= 0.002


def test_the_cost_of_lives_worked_by_hand():
    # Life 0 is damaged twice within one repair, life 1 twice apart, and life 2 never.
    lives = sq.Lives(
        3, 10, 3, [0, 0, 1, 1, 1], [2, 2.5, 1, 1.2, 9], [0, 1, 0, 1, 0], [1, 3, 1, 1, 2]
    )

    def worth(start, end):
        return (np.exp(-0.04 * start) - np.exp(-0.04 * end)) / 0.04

    wanted = (
        50
        + 0.5 * worth(0, 10)
        + np.array(
            [
                10 * np.exp(-0.08) + 90 * np.exp(-0.1) + 20 * worth(2, 6.5),
                10 * np.exp(-0.04) + 40 * np.exp(-0.36) + 20 * (worth(1, 2) + worth(9, 11)),
                0,
            ]
        )
    )
    cost = risk.simulated_cost(lives, COSTS, repair_times=[1, 2, 4], **PRICES)
    assert cost.samples == pytest.approx(wanted)
    replaced = risk.simulated_cost(lives, COSTS, repair_times=[np.inf, np.inf, 4], **PRICES)
    assert replaced.samples - wanted[2] == pytest.approx(
        [100 * np.exp(-0.1) + 20 * worth(2.5, 6.5), 0, 0]
    )
    assert replaced.chance_below(cost).value == pytest.approx(2 / 3)


def test_the_sampling_errors_are_the_scatter_between_seeds():
    rng = np.random.default_rng(8)
    runs = []
    for _ in range(400):
        one, other = (risk.SimulatedCost(rng.lognormal(shift, 0.5, 500)) for shift in (0, 0.3))
        runs.append([one.mean, one.percentile(90), one.chance_below(other), one.mean_over(other)])
    values, errors = np.moveaxis(runs, 2, 0)
    assert errors.mean(axis=0) == pytest.approx(values.std(axis=0), rel=0.12)


def test_aftershock_clusters_against_their_own_hazard_integral():
    model, prior = (
        risk.GroundMotionModel("SabettaPugliese1996", soil="rock"),
        risk.AftershockPrior(),
    )
    sources = [
        risk.Source(rate, 1, m, m, distance_km=r) for rate, m, r in ((0.1, 6.5, 40), (0.3, 5.8, 8))
    ]
    hazard = risk.compute_hazard(sources, model, "SA(0.5)")
    plain = risk.draw_events(hazard, 50, 2000, seed=9)
    clustered = risk.Clusters(sources, model, days=30, min_magnitude=4.5)
    events = risk.draw_events(hazard, 50, 2000, 9, clustered)
    after = ~np.isin(events.time, plain.time)
    assert stats.kstest(hazard.rate(events.intensity[~after]) / 0.4, "uniform").pvalue > 0.001
    longer = risk.draw_events(risk.compute_hazard(sources, model, "SA(1)"), 50, 2000, 9, clustered)
    assert np.array_equal([longer.time, longer.pick], [events.time, events.pick])

    sequences = [prior.generic(each.max_magnitude, 4.5) for each in sources]
    clusters = [
        risk.Source(
            each.rate * law.expected(0, 30),
            prior.b,
            4.5,
            each.max_magnitude,
            distance_km=each.distance_km,
        )
        for each, law in zip(sources, sequences, strict=True)
    ]
    levels = np.array([1e-4, 0.03, 0.1, 0.4])
    wanted = risk.compute_hazard(clusters, model, "SA(0.5)").rate(levels)
    found = (events.intensity[after, None] > levels).sum(axis=0) / (50 * 2000)
    assert found == pytest.approx(wanted, rel=0.04)
    parent = np.maximum.accumulate(np.where(after, 0, np.arange(after.size)))
    first_day = (events.time - events.time[parent])[after] * 365.25 < 1
    assert first_day.mean() == pytest.approx(
        sequences[0].expected(0, 1) / sequences[0].expected(0, 30), abs=0.01
    )
    # Strong mainshocks are the near ones, and so are followed by strong aftershocks.
    strength = np.log(events.intensity)
    assert np.corrcoef(strength[after], strength[parent[after]])[0, 1] > 0.2


EVENTS = risk.draw_events(HAZARD, 5, 10, 0)
NONE = sq.Lives(10, 5, 2, [], [], [], [])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: risk.draw_events(risk.HazardCurve([1, 2], [2, 1]), 5, 9, 0), "event_rate"),
        (lambda: risk.draw_events(HAZARD, 1e6, 9, 0), "over the limit"),
        (lambda: risk.draw_events(HAZARD, 5, 0, 0), "lives is 0"),
        (lambda: risk.draw_events(HAZARD, 5, 9, -1), "seed is -1"),
        (lambda: risk.Clusters([], None), "list of Sources"),
        (lambda: sq.run_lives(PLASTIC, RECORDS, EVENTS, [0.2, 0.1]), "rising"),
        (
            lambda: sq.run_lives(PLASTIC, RECORDS, EVENTS, LIMITS, repair_times=[1, 2]),
            "each of the 3",
        ),
        (lambda: sq.run_lives(PLASTIC, RECORDS, EVENTS, LIMITS, repair_times=np.nan), "is nan"),
        (lambda: sq.run_lives(PLASTIC, RECORDS, HAZARD, LIMITS), "draw_events"),
        (lambda: risk.simulated_probability(NONE, 2, 5), "from 0 to 1"),
        (lambda: risk.simulated_probability(NONE, 0, 6), "last 5"),
        (lambda: risk.simulated_cost(NONE, COSTS, repair_times=1, **PRICES), "each of the 2"),
        (lambda: sq.Lives(3, 5, 2, [3], [1], [0], [1]), "from 0 to 2"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(sq.InputError, match=message):
        call()


def test_lives_in_which_nothing_happens_still_have_an_error():
    lives = sq.run_lives(sq.Oscillator.elastoplastic(0.5, 1e4), RECORDS, EVENTS, [500.0])
    assert lives.peak.size == 0
    value, error = risk.simulated_probability(lives, 0, 5)
    assert value == 0 < error


def test_a_curve_that_starts_flat_gives_no_intensity_of_zero():
    flat = risk.HazardCurve([0.01, 0.02, 1], [0.10001, 0.1, 1e-3], "SA(0.5)", 0.5)
    intensity = risk.draw_events(flat, 50, 500, 0).intensity
    assert intensity.min() == pytest.approx(1e-4)
    assert (intensity > 0.02).mean() == pytest.approx(0.2, abs=0.01)


def test_weak_events_are_run_where_they_ratchet_the_structure():
    backbone = [(0.004, 630), (0.008, 800), (0.02, 500), (0.14, 400)]
    frame = sq.Oscillator(
        sq.Pinching4(backbone, (0.5, 0.3, 0.05), reloading_damage=(1, 0, 0.2, 1, 0.5)), 1000
    )
    events = risk.draw_events(HAZARD, 10, 1000, 1)
    whole, quick = (
        risk.simulated_probability(
            sq.run_lives(frame, RECORDS, events, [0.004], skip_weak=skip), 0, 10
        )
        for skip in (False, True)
    )
    assert quick.value == pytest.approx(whole.value, abs=0.002)


def test_a_collapse_that_is_not_repaired_refunds_nothing():
    lives = sq.Lives(1, 5, 2, [0, 0], [1, 1.1], [0, 1], [1, 2])
    prices = {"repair_cost_ratios": [0.3, 1], "discount_rate": 0}
    assert (
        risk.simulated_cost(lives, risk.Costs(0, 100), repair_times=[0.5, np.inf], **prices).samples
        == 30
    )
