"""Aftershock seismicity and daily risk, against a published fit, integrals and simulation."""

import numpy as np
import pytest
from scipy import integrate, stats

import sequela as sq
from sequela import risk
from tests.models import shaking


def drawn_days(rng, law, start, end):
    """By inverting the rate's integral, written out here for p other than 1."""
    low, high = ((day + law.c) ** (1 - law.p) for day in (start, end))
    count = rng.poisson(law.k * (high - low) / (1 - law.p))
    return rng.uniform(min(low, high), max(low, high), count) ** (1 / (1 - law.p)) - law.c


def drawn_magnitudes(rng, b, low, high, count):
    scale = 1 / (b * np.log(10))
    return stats.truncexpon((high - low) / scale, low, scale).rvs(count, rng)


def test_miyagi(public_data):
    catalogue = sq.read_catalogue(public_data / "catalogues/miyagi_2003/work.etas")
    fit = risk.fit_omori(catalogue.days[catalogue.magnitude >= 2.5], 0.01, 18.68)
    assert [fit.k, fit.c, fit.p] == pytest.approx([95.376, 0.0596, 0.97406], rel=1e-3)


@pytest.mark.parametrize("p", [0.7, 1 - 1e-12, 1, 1 + 1e-9, 1.6])
def test_expected_events_are_the_integral_of_the_rate(p):
    wanted = integrate.quad(lambda t: 7 / (t + 0.02) ** p, 0.1, 9, epsrel=1e-12)[0]
    assert risk.Omori(7, 0.02, p).expected(0.1, 9) == pytest.approx(wanted, rel=1e-10)


def test_the_generic_first_day():
    assert risk.AftershockPrior().generic(6.5, 4.5).expected(0, 1) == pytest.approx(5.39, abs=5e-3)


def test_both_estimates_find_a_known_sequence_in_any_order():
    rng, law = np.random.default_rng(0), risk.Omori(3000, 0.05, 1.2)
    days = drawn_days(rng, law, 0.01, 30)
    sizes = drawn_magnitudes(rng, 1.15, 2.95, 6.05, days.size).round(1)
    fit = risk.fit_omori(days, 0.01, 30)
    updated = risk.AftershockPrior().update(days, sizes, 0.01, 30, 6.0, 3.0)
    assert fit == risk.fit_omori(np.sort(days), 0.01, 30)
    for found in (fit, updated):  # Three standard errors of 18,000 events.
        assert [found.k, found.p] == pytest.approx([3000, 1.2], rel=0.03)
        assert found.c == pytest.approx(0.05, rel=0.15)
    assert [risk.fit_b_value(sizes, 3.0, 6.0), updated.b] == pytest.approx([1.15] * 2, abs=0.026)


def test_the_posterior_is_that_of_weighted_draws_from_the_prior():
    rng, prior = np.random.default_rng(1), risk.AftershockPrior()
    days, count = np.array([0.02, 0.03, 0.1, 0.15, 0.4, 0.45, 0.9]), 400_000
    k = rng.gamma(1 / 1.5**2, prior.generic(6, 4).k * 1.5**2, count)
    c, p = (
        median * np.exp(np.sqrt(np.log1p(variation**2)) * rng.standard_normal(count))
        for median, variation in ((0.03, 1.5), (0.93, 0.25))
    )

    def mean(start, end):
        return k * ((end + c) ** (1 - p) - (start + c) ** (1 - p)) / (1 - p)

    weight = np.prod(k / (days[:, None] + c) ** p, axis=0) * np.exp(-mean(0.01, 1))
    found = prior.update(days, np.full(7, 4.2), 0.01, 1, 6, 4).expected(1, 2)
    assert found == pytest.approx(np.average(mean(1, 2), weights=weight), rel=0.01)


def test_an_empty_catalogue():
    prior = risk.AftershockPrior()
    unwatched, quiet = (prior.update([], [], 0, end, 6.5, 4.5) for end in (0, 3))
    assert unwatched.k == pytest.approx(prior.generic(6.5, 4.5).k)
    assert 0 < quiet.expected(3, 4) < unwatched.expected(3, 4) / 5
    with pytest.raises(sq.InputError, match="0 events"):
        risk.fit_omori([], 0, 3)


def test_events_that_do_not_decay_draw_a_warning():
    with pytest.warns(sq.SequelaWarning, match="do not decay"):
        risk.fit_omori(np.linspace(1, 3, 40) ** 0.5, 0.5, 1.8)


CURVES = [risk.Lognormal(median, 0.4) for median in (0.5, 0.4, 0.3, 0.25)]
LEVELS, INTENSITY = np.geomspace(1e-4, 10, 400), stats.lognorm(1.0, scale=0.04)
DAY = risk.AftershockDay(CURVES, risk.HazardCurve(LEVELS, 2.5 * INTENSITY.sf(LEVELS), None, 2.5))


@pytest.mark.parametrize(
    ("solution", "used"), [("complete", [0, 1, 2, 3]), ("first-event", [0]), ("last-event", [2])]
)
@pytest.mark.parametrize("fixed", [None, 0.25])
def test_a_day_against_simulated_days(solution, used, fixed):
    rng, days = np.random.default_rng(2), 200_000
    counts, failed = rng.poisson(2.5, days), np.zeros(days, bool)
    for n in range(counts.max()):
        im = np.full(days, fixed) if fixed else INTENSITY.rvs(days, rng)
        failed |= (n < counts) & (rng.random(days) < CURVES[used[min(n, len(used) - 1)]](im))
    found = DAY.fragility(fixed, solution) if fixed else DAY.risk(solution)
    assert found == pytest.approx(failed.mean(), abs=3.5 * stats.sem(failed))


def test_the_published_day_is_the_printed_double_count():
    def fragility(im):  # The sum stops at ceil(2.5 + 2·√2.5) = 6.
        survives = np.cumprod([1 - CURVES[min(n, 3)](im) for n in range(6)])
        return stats.poisson(2.5).pmf(np.arange(1, 7)) @ (1 - survives)

    wanted = 2.5 * integrate.quad(lambda x: fragility(x) * INTENSITY.pdf(x), 0, 20, points=[1])[0]
    assert DAY.risk("complete", "published") == pytest.approx(wanted, rel=1e-3)


def test_random_sequences_are_the_same_as_single_ones():
    records = [shaking(seed, 3, pga=0.1 + 0.03 * seed) for seed in range(5)]
    frame = sq.Oscillator.elastoplastic(0.4, 1.0, hardening=-0.05, collapse_displacement=0.06)
    start = sq.run_sequence(frame, records[:1]).states[0]
    drawn = sq.run_random_sequences(start, records, 60, 8, seed=3)
    assert 0 < drawn.collapsed.sum() < 60
    assert stats.chisquare(np.bincount(drawn.record)).pvalue > 0.001
    for sequence in range(0, 60, 6):
        rows = drawn.sequence == sequence
        alone = sq.run_sequence(frame, [records[i] for i in (0, *drawn.record[rows])])
        assert np.array_equal(drawn.peak[rows], alone.peak[1:])
        assert np.array_equal(drawn.residual_before[rows], alone.residual[:-1])
        assert rows.sum() == 8 or drawn.collapsed[rows][-1]


def test_a_sequence_counts_to_its_first_excursion_and_weak_events_do_not_flatten_the_line():
    rng = np.random.default_rng(4)
    sequence, event = np.indices((3000, 3)).reshape(2, -1)
    im = np.exp(rng.uniform(np.log(1e-4), 0, event.size))
    peak = np.maximum(im / 0.6 * rng.lognormal(0, 0.2, im.size), 0.03)  # Weak events only creep.
    after = np.cumsum((peak >= 1).reshape(-1, 3), axis=1).ravel() - (peak >= 1) > 0
    data = im, np.where(after, 50, peak), im * 0, sequence, event, 1.0
    fits = risk.fit_drawn_sequences(*data)
    assert [fit.median for fit in fits] == pytest.approx([0.6] * 3, rel=0.03)
    assert risk.fit_drawn_sequences(*data, cloud_range=1e9)[0].median > 2


def test_thin_late_clouds_are_pooled():
    rng = np.random.default_rng(5)
    sequence, event = np.indices((200, 50)).reshape(2, -1)
    for _ in range(10):
        im = rng.uniform(0.1, 1, event.size)
        peak = im / 0.7 * rng.lognormal(0, 0.4, im.size)
        fits = risk.fit_drawn_sequences(im, peak, im * 0, sequence, event, 1.0)
        assert min(fit.points for fit in fits) >= 100
        assert [fit.dispersion for fit in fits] == pytest.approx([0.4] * len(fits), rel=0.3)


@pytest.mark.parametrize("spread", [0.25, 0.5])
def test_the_first_days_mean_is_that_of_the_cut_off_prior(spread):
    rng, prior = np.random.default_rng(6), risk.AftershockPrior(p_variation=spread)
    c, p = (
        x * rng.lognormal(0, np.log1p(v**2) ** 0.5, 10**6) for x, v in ((0.03, 1.5), (0.93, spread))
    )
    c, p = (each[(c >= 1e-3) & (p <= 2)] for each in (c, p))
    wanted = prior.generic(6.3, 3.3).k * np.mean(((1 + c) ** (1 - p) - c ** (1 - p)) / (1 - p))
    assert prior.update([], [], 0, 0, 6.3, 3.3).expected(0, 1) == pytest.approx(wanted, rel=0.05)


def test_a_day_of_very_many_events_is_poisson():
    hazard = risk.HazardCurve(LEVELS, 5e4 * INTENSITY.sf(LEVELS), None, 5e4)
    day = risk.AftershockDay([risk.Lognormal(4.0, 0.4)], hazard)
    assert 0.1 < day.risk() == pytest.approx(day.risk("first-event"), rel=1e-6)


@pytest.mark.parametrize(
    "call",
    [
        lambda: risk.AftershockPrior(b=400),
        lambda: risk.AftershockPrior().update([], [], 0, 0, 6, 4).expected([0, 1], [1, 2]),
        lambda: risk.Omori(1, 0.1, 1).expected([0, 1], [1, 2, 3]),
        lambda: risk.AftershockDay(CURVES, risk.HazardCurve([1, 2], [2, 1], None, 1e7)),
        lambda: risk.damage_matrix(CURVES, risk.HazardCurve([1, 2], [2, 1], None, 3)),
        lambda: risk.resilience_loss([[1, 0], [1, 0]], [0, 1]),
        lambda: sq.run_study("study.toml", "out", client="an address"),
    ],
)
def test_refusals(call):
    with pytest.raises(sq.InputError):
        call()


def test_a_b_value_at_the_edge_draws_a_warning():
    with pytest.warns(sq.SequelaWarning, match="edge of its range"):
        risk.fit_b_value([6.0, 6.1, 6.2, 6.2, 6.3], 3.0, 6.3)
