import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats
from scipy.special import expit

import sequela as sq
from sequela import risk

LEVELS = np.geomspace(0.05, 2, 12)
POWER_LAW = risk.HazardCurve(LEVELS, 1e-4 * LEVELS**-2.5)


def cloud(seed, size=60):
    rng = np.random.default_rng(seed)
    im = np.exp(rng.normal(-1, 0.7, size))
    return im, 2.0 * im**1.1 * np.exp(rng.normal(0, 0.35, size)), rng


def test_cloud_equals_linear_regression():
    im, ratio, _ = cloud(0)
    fit, line = risk.fit_cloud(im, ratio), stats.linregress(np.log(im), np.log(ratio))
    sigma = line.stderr * np.sqrt(np.var(np.log(im)) * im.size)
    assert fit.median == pytest.approx(np.exp(-line.intercept / line.slope))
    assert fit.dispersion == pytest.approx(sigma / line.slope)
    assert fit(LEVELS) == pytest.approx(risk.Lognormal(fit.median, fit.dispersion)(LEVELS))
    assert fit(0) == 0


def test_cloud_with_collapses_recovers_a_known_truth():
    im, ratio, rng = cloud(1, 40_000)
    collapsed = rng.random(im.size) < expit(1.0 + 3.0 * np.log(im))
    fit = risk.fit_cloud(im, np.where(collapsed, 1.5, ratio), collapsed)
    survives = 1 - expit(1.0 + 3.0 * np.log(LEVELS))
    truth = 1 - survives * stats.norm.cdf(-np.log(2.0 * LEVELS**1.1) / 0.35)
    misses = collapsed - expit(fit.collapse[0] + fit.collapse[1] * np.log(im))
    assert [misses.sum(), misses @ np.log(im)] == pytest.approx([0, 0], abs=1e-6)  # the maximum
    assert fit(LEVELS) == pytest.approx(truth, abs=0.01)
    assert fit(fit.median) == pytest.approx(0.5)
    # What a collapsed analysis happened to reach plays no part.
    assert risk.fit_cloud(im, np.where(collapsed, 99, ratio), collapsed) == fit


@pytest.mark.parametrize("pattern", ["strongest", "by chance"])
def test_collapses_that_fix_no_logistic_model_are_lower_bounds(pattern):
    im, ratio, _ = cloud(2)
    collapsed = np.isin(
        np.argsort(np.argsort(im)), [58, 59] if pattern == "strongest" else [20, 45]
    )
    ratio = np.where(collapsed, 2.0, ratio)
    fit = risk.fit_cloud(im, ratio, collapsed)

    def misfit(p):
        law = stats.norm(p[0] + p[1] * np.log(im), p[2])
        return -np.where(collapsed, law.logsf(np.log(ratio)), law.logpdf(np.log(ratio))).sum()

    best = optimize.minimize(misfit, [0.5, 1, 0.5], method="Nelder-Mead", options={"xatol": 1e-9})
    assert (fit.intercept, fit.slope, fit.sigma) == pytest.approx(best.x, rel=1e-6)
    assert fit.collapse is None


def test_a_cloud_without_scatter_is_a_step():
    fit = risk.fit_cloud(LEVELS, LEVELS / 0.4321)
    assert fit([0.43, 0.44]).tolist() == [0, 1]
    assert risk.annual_rate(fit, POWER_LAW) == pytest.approx(POWER_LAW.rate(0.4321), rel=1e-8)


def test_sequential_cloud_measures_from_the_residual():
    im, ratio, rng = cloud(3)
    before = rng.uniform(-0.05, 0.05, im.size)
    second = np.abs(before) + ratio * (0.1 - np.abs(before))
    first, later = risk.fit_sequential_cloud(
        np.r_[im, im], np.r_[0.1 * ratio, second], np.r_[0 * im, before], np.repeat([0, 1], 60), 0.1
    )
    assert first.median == pytest.approx(risk.fit_cloud(im, ratio).median)
    assert (later.median, later.dispersion) == pytest.approx((first.median, first.dispersion))


def test_sequential_cloud_says_what_it_could_not_use():
    im, ratio, _ = cloud(4)
    peak = np.r_[ratio, 0.2, 0.2 + ratio[1:], 0.5, 0.6]
    fits = risk.fit_sequential_cloud(
        np.r_[im, im, im[:2]],
        peak,
        np.repeat([0, 0.2, 0], [60, 60, 2]),
        np.repeat([0, 1, 2], [60, 60, 2]),
        1.0,
    )
    assert "1 analyses never passed the residual" in fits[1].notes[0]
    assert "repeats the event before" in fits[2].notes[0]
    assert fits[2].median == fits[1].median


@given(st.floats(0.02, 5), st.floats(0.001, 1.0))
def test_annual_rate_on_a_power_law(median, dispersion):
    exact = 1e-4 * median**-2.5 * np.exp(0.5 * (2.5 * dispersion) ** 2)
    assert risk.annual_rate(risk.Lognormal(median, dispersion), POWER_LAW) == pytest.approx(
        exact, rel=1e-7
    )


def test_annual_rate_on_a_capped_curve_with_kinks():
    """By parts, the rate is the mean of λ over the capacity's distribution."""
    hazard = risk.HazardCurve(
        [0, 0.05, 0.1, 0.2, 0.5, 1], [1, 0.1, 0.02, 0.02, 1e-3, 0], event_rate=0.3
    )
    assert hazard.levels.tolist() == [0.05, 0.1, 0.2, 0.5]
    assert hazard.rate([1e-3, 0.025 * 2**0.5, 0.15]) == pytest.approx([0.3, 0.1 * 5**0.5, 0.02])
    x = np.linspace(-8, 8, 400_001)
    by_parts = integrate.trapezoid(hazard.rate(0.08 * np.exp(0.9 * x)) * stats.norm.pdf(x), x)
    assert risk.annual_rate(risk.Lognormal(0.08, 0.9), hazard) == pytest.approx(by_parts, rel=1e-7)
    assert risk.annual_rate(np.ones_like, hazard) == pytest.approx(0.3)
    # Of all events, those above 0.5 and below 0.05 lie outside the curve.
    assert risk.extrapolated_share(np.ones_like, hazard) == pytest.approx((1e-3 + 0.2) / 0.3)


@given(st.floats(1e-6, 1), st.floats(0.01, 50), st.sampled_from([None, 0.0, 0.5, 100.0]))
def test_equal_events_give_the_poisson_law(chance, rate, repair_time):
    years = np.array([0, 1, 50])
    found = risk.limit_state_probability([chance], rate, years, repair_time)
    assert found == pytest.approx(-np.expm1(-rate * chance * years), rel=1e-9)


def test_instant_repair_leaves_only_the_first_event():
    found = risk.limit_state_probability([0.01, 0.5], 2.0, 10, repair_time=0)
    assert found == pytest.approx(1 - np.exp(-0.2))


def cost_of(chances, initial=0.0, discount_rate=0.0):
    ratios = np.arange(1.0, len(chances) + 1)
    costs = risk.Costs(initial, 100, 0, 0)
    return risk.life_cycle_cost(
        chances,
        1.0,
        30,
        costs,
        repair_times=0 * ratios,
        repair_cost_ratios=ratios,
        discount_rate=discount_rate,
    )


def test_crossing_fits_never_lower_the_rate_of_the_severe_state():
    assert cost_of([[0.01], [0.02]]).repair[-1] == pytest.approx(0.02 * 200 * 30)


def test_ranking_puts_safety_before_cost():
    cheap, fair, dear = cost_of([[0.01]], 0), cost_of([[0.001]], 50), cost_of([[0.0]], 80)
    options = [
        risk.Option("cheap", cheap, 0.01),
        risk.Option("dear", dear, 0),
        risk.Option("fair", fair, 1e-3),
    ]
    assert [option.name for option in risk.rank_options(options)] == ["fair", "dear", "cheap"]
    assert risk.rank_options(options, admissible=0.02)[0].name == "cheap"


def test_break_even_year():
    weak = cost_of([[0.1]])  # 10 a year
    assert risk.break_even_year(cost_of([[0.0]], 95), weak) == 10
    assert risk.break_even_year(cost_of([[0.0]], 400), weak) is None
    assert risk.break_even_year(weak, cost_of([[0.1]], 1)) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: risk.Lognormal(0.3, -0.1), "dispersion is -0.1"),
        (lambda: risk.Lognormal(0.3, 0.4)(-1), "im is -1"),
        (lambda: risk.fit_cloud([1, 2], [1, 2]), "needs 3"),
        (lambda: risk.fit_cloud([1, 2, 3], [1, 2]), "lengths differ"),
        (lambda: risk.fit_cloud([1, 1, 1], [1, 2, 3]), "same intensity"),
        (lambda: risk.fit_cloud([1, 2, 3], [3, 2, 1]), "does not grow"),
        (lambda: risk.fit_cloud([1, 2, 3], [1, 0, 1]), r"ratio\[1\] is 0"),
        (lambda: risk.fit_cloud([1, 2, 3], [1, 2, 3], [0, 1, 1]), "change the scale"),
        (lambda: risk.fit_sequential_cloud([1], [2], [1.5], [0], 1), "past the capacity"),
        (lambda: risk.fit_sequential_cloud([1], [2], [0], [1], 1), "no gaps"),
        (lambda: risk.HazardCurve([1, 2, 3], [0.1, 0.01, 0.02]), "rises from 0.01 at level 2"),
        (lambda: risk.HazardCurve([1, 1], [0.1, 0.01]), "levels that increase"),
        (lambda: risk.HazardCurve([1, 2], [0, 0]), "fewer than two"),
        (lambda: risk.HazardCurve([1, 2], [0.5, 0.1], event_rate=0.43), "below the hazard curve's"),
        (lambda: risk.annual_rate(POWER_LAW, risk.Lognormal(1, 1)), "fragility first"),
        (lambda: risk.annual_rate(lambda im: im, POWER_LAW), "from 0 to 1"),
        (lambda: risk.annual_rate(lambda im: im / (1 + im), POWER_LAW), "no limit"),
        (lambda: risk.limit_state_probability([1.2], 1, 1), "from 0 to 1"),
        (lambda: risk.limit_state_probability([0.1], 1, -1), "years is -1"),
        (lambda: risk.limit_state_probability([0.1], 1e9, 1), "over the limit"),
        (lambda: risk.limit_state_probability([0.1], 1, 1, None, "paper"), "'published'"),
        (lambda: cost_of([[0.1]], discount_rate=5), "0.05 for 5%"),
        (lambda: risk.Costs(-1, 1), "initial is -1"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(sq.InputError, match=message):
        call()


def test_a_shallow_logistic_slope_from_few_records_is_not_trusted():
    """Its tail would put collapses at weak intensities, and double the annual rate or worse."""
    rates = []
    for seed in range(200):
        im, ratio, _ = cloud(seed, 44)
        rates.append(
            risk.annual_rate(risk.fit_cloud(im, np.minimum(ratio, 1), ratio > 1), POWER_LAW)
        )
    truth = risk.annual_rate(risk.Lognormal(0.5 ** (1 / 1.1), 0.35 / 1.1), POWER_LAW)
    assert np.median(rates) == pytest.approx(truth, rel=0.25)
    assert np.quantile(rates, 0.95) < 2 * truth
