"""Cumulative damage, against the paper's cases and simulated lives."""

import numpy as np
import pytest
from scipy import stats

import sequela as sq
from sequela import risk
from tests.models import shaking

PAPER = risk.GammaDamage(0.094, 0.521, 0.085 * 1.95)
CASES = [{}, {"capacity": 0.7}, {"survived_years": 25}, {"damaging_events": 2}]


@pytest.mark.parametrize(
    ("years", "given", "wanted"),
    [
        (50, {}, 0.4766),
        (25, {"capacity": 0.7}, 0.3098),
        (25, {"capacity": 0.3}, 0.4763),
        (25, {"survived_years": 25}, 0.3142),
        (25, {"survived_years": 25, "damaging_events": 1}, 0.2578),
    ],
)
def test_published_cases(years, given, wanted):
    found = PAPER.failure_probability(years, convention="published", **given)
    assert found == pytest.approx(wanted, abs=5e-5)


def test_the_consistent_case_and_no_time():
    assert PAPER.failure_probability([0, 50]) == pytest.approx([0, 0.46541], abs=5e-6)
    assert PAPER.failure_probability(0, convention="published") == 0


def assert_as_simulated(found, draw, rate, capacity=1.0, survived_years=0, damaging_events=0):
    rng, lives = np.random.default_rng(0), 100_000

    def total(counts):
        return np.bincount(np.repeat(np.arange(lives), counts), draw(rng, counts.sum()), lives)

    before = total(rng.poisson(rate * survived_years, lives) + damaging_events)
    failed = (before + total(rng.poisson(rate * 25, lives)) >= capacity)[before < capacity]
    assert found == pytest.approx(failed.mean(), abs=3.5 * stats.sem(failed))


@pytest.mark.parametrize("given", CASES)
def test_gamma_against_simulated_lives(given):
    assert_as_simulated(
        PAPER.failure_probability(25, **given),
        lambda rng, count: rng.gamma(0.094, 1 / 0.521, count),
        PAPER.events_per_year,
        **given,
    )


# Straight IDA curves, with peak = factor × intensity. The structure yields at 0.1 and fails at 1.1.
FACTORS = np.exp(0.3 * stats.norm.ppf((np.arange(200) + 0.5) / 200))
RECORD, LEVEL = (each.ravel() for each in np.meshgrid(np.arange(200), np.geomspace(0.05, 30, 5)))
IDA = LEVEL, LEVEL * FACTORS[RECORD], RECORD
GRID, INTENSITY = np.geomspace(1e-4, 40, 500), stats.lognorm(1.1, scale=0.03)
HAZARD = risk.HazardCurve(GRID, 1.5 * INTENSITY.sf(GRID), event_rate=1.5)
DAMAGE = risk.event_damage(*IDA, 0.1, 1.1, HAZARD)


def any_events(rng, count):
    return np.maximum(INTENSITY.rvs(count, rng) * rng.choice(FACTORS, count) - 0.1, 0)


def damaging_events(rng, count):
    damage = any_events(rng, 8 * count + 100)
    return damage[damage > 0][:count]


def test_one_event_against_simulated_events():
    damage = any_events(np.random.default_rng(1), 4_000_000)
    law, some = DAMAGE.gamma(), damage[damage > 0]
    assert [DAMAGE.damaging_share, DAMAGE.mean] == pytest.approx(
        [some.size / damage.size, damage.mean()], rel=0.01
    )
    assert DAMAGE.exceedance([0, 0.2, 1]) == pytest.approx(
        [(damage > level).mean() for level in (0, 0.2, 1)], rel=0.04
    )
    assert law.shape / law.rate**2 == pytest.approx(some.var(), rel=0.05)
    published = risk.event_damage(*IDA, 0.1, 1.1, HAZARD, convention="published")
    assert published.mean == pytest.approx(DAMAGE.mean / 1.1)


@pytest.mark.parametrize("given", CASES)
def test_compounding_against_simulated_lives(given):
    found = DAMAGE.failure_probability(25, **given)
    assert_as_simulated(found, damaging_events, 1.5 * DAMAGE.damaging_share, **given)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: PAPER.failure_probability(10, 70), "capacity is 70"),
        (lambda: PAPER.failure_probability(-1), "zero or more years"),
        (lambda: DAMAGE.failure_probability(1, survived_years=9000), "no chance of surviving"),
        (lambda: risk.event_damage(*IDA, 0.1, 0.1, HAZARD), "none beyond yield"),
        (lambda: risk.event_damage(*IDA, 900, 1000, HAZARD), "no record causes damage"),
        (lambda: risk.event_damage(*IDA, 0.1, 1, risk.HazardCurve([1, 2], [2, 1])), "event_rate"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(sq.InputError, match=message):
        call()


SITE = risk.HazardCurve([0.01, 0.1, 1.0], [1.0, 0.03, 3e-4], "SA(0.5)", event_rate=2.0)


def test_a_traced_ida_gives_the_damage_of_fixed_levels():
    frame, records = sq.Oscillator.elastoplastic(0.5, 0.6), [shaking(i, 6.0) for i in range(20)]
    elastic = frame.hysteresis.yield_displacement
    found = []
    for how in ({"levels": np.geomspace(0.02, 8, 60)}, {"limit_states": [8 * elastic]}):
        ida = sq.run_ida(frame, records, **how)
        curves = ida.intensity, ida.peak, ida.record
        damage = risk.event_damage(*curves, elastic, 8 * elastic, SITE, ida.collapsed)
        found.append(damage.failure_probability([1, 50]))
    # Past its end a traced curve is a power law, which moves the lognormals a little.
    assert found[1] == pytest.approx(found[0], rel=0.05)


def test_a_collapse_is_a_failure_even_if_the_curve_comes_back():
    im, record = np.tile([0.1, 0.2, 0.2001, 0.4], 3), np.repeat(range(3), 4)
    damage = risk.event_damage(im, im / 1000, record, 0.01, 0.1, SITE, im == 0.2001)
    # Within a bin of intensity, which is 0.4% wide.
    assert damage.failure_probability(1) == pytest.approx(-np.expm1(-SITE.rate(0.2)), rel=0.01)


def test_curves_that_end_early_are_continued_with_a_warning():
    im, record = np.array([0.05, 2.0, 2.0]), np.arange(3)
    with pytest.warns(sq.SequelaWarning, match="1 of the 3 curves end before"):
        short = risk.event_damage(im, im / 10, record, 0.01, 0.05, SITE)
    whole = risk.event_damage([2.0] * 3, [0.2] * 3, record, 0.01, 0.05, SITE)
    assert short.mean == pytest.approx(whole.mean, rel=1e-3)
