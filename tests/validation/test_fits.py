"""Fits against worked values, SciPy's own likelihoods, and data drawn from a known truth."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import sequela as sq
from sequela import risk

LEVELS = np.geomspace(0.05, 2, 12)
POWER_LAW = risk.HazardCurve(LEVELS, 1e-4 * LEVELS**-2.5)
TRUTH = risk.Lognormal(0.6, 0.4)
STRIPES = np.array([0.2, 0.35, 0.5, 0.7, 1.0, 1.4])


def test_the_published_censored_cloud(public_data):
    folder = public_data / "published/cloud_esrm20"
    im, demand = (
        np.loadtxt(folder / "imls.csv", delimiter=",")[:, 0],
        np.loadtxt(folder / "edps.csv"),
    )
    fit = risk.fit_censored_cloud(im, demand, drop_below=0.0004, censor_above=0.036)
    # The published values are from an optimiser that stops at about five digits.
    assert (fit.intercept, fit.slope, fit.sigma) == pytest.approx(
        (-6.650269, 2.564951, 0.507748), rel=2e-5
    )


def test_censoring_on_both_sides_recovers_the_line():
    rng = np.random.default_rng(0)
    im = np.exp(rng.normal(-1, 0.7, 20_000))
    ratio = 2 * im**1.3 * np.exp(rng.normal(0, 0.5, im.size))
    seen = np.where(ratio < 0.3, 0, np.where(ratio > 1.5, 99, ratio))
    fit = risk.fit_censored_cloud(im, seen, censor_below=0.3, censor_above=1.5)
    assert (fit.intercept, fit.slope, fit.sigma) == pytest.approx((np.log(2), 1.3, 0.5), abs=0.02)


def test_a_dispersion_that_varies():
    rng = np.random.default_rng(1)
    im = np.repeat(np.linspace(0.1, 1.5, 15), 10_000)
    ratio = 1.2 * im**1.1 * np.exp(rng.normal(0, 0.1 + 0.3 * im))
    fit = risk.fit_censored_cloud(im, np.minimum(ratio, 3), ratio > 3, varying_dispersion=True)
    assert fit.sigma_at([0.1, 0.8, 1.5, 9]) == pytest.approx([0.13, 0.34, 0.55, 0.55], abs=0.01)
    at = np.array([0.4, 0.8, 1.4])
    assert fit(at) == pytest.approx(
        stats.norm.cdf(np.log(1.2 * at**1.1) / (0.1 + 0.3 * at)), abs=0.01
    )


@given(st.integers(0, 10_000))
def test_stripes_against_an_independent_probit(seed):
    rng = np.random.default_rng(seed)
    trials = rng.integers(30, 60, STRIPES.size)
    failures = rng.binomial(trials, TRUTH(STRIPES))

    def misfit(p):
        return -stats.binom.logpmf(
            failures, trials, stats.norm.cdf(np.log(STRIPES), p[0], np.exp(p[1]))
        ).sum()

    best = optimize.minimize(misfit, [-0.5, -0.5], method="Nelder-Mead", options={"xatol": 1e-7}).x
    fit = risk.fit_stripes(STRIPES, trials, failures)
    assert (fit.median, fit.dispersion) == pytest.approx(np.exp(best), rel=1e-3)


def test_ida_fit_against_scipy():
    capacities = np.exp(np.random.default_rng(2).normal(-0.5, 0.4, 44))
    logs, censored = np.log(np.minimum(capacities, 0.7)), capacities > 0.7
    expected = stats.norm.fit(stats.CensoredData.right_censored(logs, censored))
    fit = risk.fit_ida(np.exp(logs), censored)
    assert (np.log(fit.median), fit.dispersion) == pytest.approx(expected, abs=2e-4)
    assert risk.fit_ida(capacities).dispersion == pytest.approx(np.log(capacities).std(ddof=1))


def cloud_trial(rng):
    im = np.exp(rng.normal(-0.7, 0.6, 44))
    ratio = (im / 0.6) ** 1.1 * np.exp(rng.normal(0, 0.44, 44))
    return lambda rows: risk.fit_cloud(im[rows], ratio[rows]), 44, None


def test_survivors_count_when_the_others_share_one_capacity():
    with pytest.warns(sq.SequelaWarning, match="too coarse"):
        fit = risk.fit_ida([0.5] * 7 + [0.6] * 37, [0] * 7 + [1] * 37)
    data = stats.CensoredData(np.log([0.5] * 7), right=np.log([0.6] * 37))
    assert (np.log(fit.median), fit.dispersion) == pytest.approx(stats.norm.fit(data), abs=1e-3)
    assert (fit.median, fit.dispersion) == pytest.approx((0.794, 0.290), abs=5e-4)
    with pytest.warns(sq.SequelaWarning, match="still elastic"):
        assert risk.fit_ida([0.5] * 7 + [0.4] * 3, [0] * 7 + [1] * 3).dispersion < 1e-9
    with pytest.raises(sq.InputError, match="too coarse"):
        risk.fit_ida([0.5] * 44, [0] * 7 + [1] * 37)


def collapses_at(capacities, levels):
    """The intervals of records that stay far from the limit state until they collapse."""
    record, im = (
        np.repeat(np.arange(len(capacities)), len(levels)),
        np.tile(levels, len(capacities)),
    )
    return im, im / 100, record, 1.0, im >= np.asarray(capacities)[record]


@pytest.mark.parametrize("seed", range(5))
def test_collapses_between_levels_against_scipy(seed):
    capacities = np.random.default_rng(seed).lognormal(np.log(0.7), 0.5, 44)
    low, high = risk.ida_intervals(*collapses_at(capacities, [0.4, 0.6, 0.9, 1.2]))
    assert ((low < capacities) & (capacities <= high)).all()
    low[:5] = high[:5] = capacities[:5]
    with np.errstate(divide="ignore"):
        expected = stats.norm.fit(stats.CensoredData(interval=np.log([low, high]).T))
    fit = risk.fit_ida_intervals(low, high)
    assert (np.log(fit.median), fit.dispersion) == pytest.approx(expected, abs=2e-4)


def test_coarse_levels_leave_the_dispersion_unbiased():
    capacities = np.random.default_rng(0).lognormal(0, 0.3, 2000)
    fit = risk.fit_ida_intervals(*risk.ida_intervals(*collapses_at(capacities, [0.5, 1, 2, 4])))
    assert (fit.median, fit.dispersion) == pytest.approx((1, 0.3), abs=0.02)  # midway gives 0.37


@pytest.mark.parametrize(
    ("capacities", "median", "dispersion"),
    [([0.5] * 7 + [9] * 37, 0.794, 0.290), ([0.5] * 44, 0.5, 0.4 / np.sqrt(12))],
)
def test_levels_too_coarse_for_a_dispersion_warn(capacities, median, dispersion):
    with pytest.warns(sq.SequelaWarning, match="too coarse"):
        fit = risk.fit_ida_intervals(*risk.ida_intervals(*collapses_at(capacities, [0.4, 0.6])))
    assert (fit.median, fit.dispersion) == pytest.approx((median, dispersion), abs=5e-4)
    with pytest.warns(sq.SequelaWarning, match="too coarse"):
        risk.fit_ida(*risk.ida_capacities(*collapses_at(capacities, [0.4, 0.6])))
    with pytest.raises(sq.InputError, match="Add lower levels"):
        risk.fit_ida_intervals(*risk.ida_intervals(*collapses_at(capacities, [0.6, 0.8])))


def ida_trial(rng):
    capacities = 0.6 * np.exp(rng.normal(0, 0.4, 44))
    return lambda rows: risk.fit_ida(capacities[rows]), 44, None


def stripes_trial(rng):
    stripe = np.repeat(np.arange(6), 30)
    failed = rng.random(180) < TRUTH(STRIPES)[stripe]
    return (
        lambda rows: risk.fit_stripes(STRIPES, 30, np.bincount(stripe[rows], failed[rows])),
        180,
        stripe,
    )


@pytest.mark.parametrize("trial", [cloud_trial, ida_trial, stripes_trial])
@pytest.mark.slow
def test_bootstrap_intervals_cover_the_truth(trial):
    rng, covered = np.random.default_rng(3), []
    for _ in range(150):
        refit, size, strata = trial(rng)
        resampled = risk.bootstrap(refit, size, rng, 100, strata)
        # On a power law the rate has a closed form, which is quicker than 15,000 integrals.
        rates = resampled._limits([power_law_rate(fit) for fit in resampled.fits], 0.9)
        pairs = (
            (resampled.interval(0.45), TRUTH(0.45)),
            (resampled.median_interval(), 0.6),
            (rates, power_law_rate(TRUTH)),
        )
        covered.append([low <= truth <= high for (low, high), truth in pairs])
    print(f"coverage of probability, median and rate: {np.mean(covered, axis=0).round(2)}")
    assert np.mean(covered, axis=0) == pytest.approx(0.9, abs=0.074)  # three standard errors
    assert resampled.rate_interval(POWER_LAW) == pytest.approx(rates, rel=1e-6)


def power_law_rate(fit):
    return 1e-4 * fit.median**-2.5 * np.exp(0.5 * (2.5 * fit.dispersion) ** 2)


def test_a_seed_fixes_the_bootstrap():
    refit, size, _ = ida_trial(np.random.default_rng(0))
    first, again, other = (risk.bootstrap(refit, size, seed, 20).fits for seed in (1, 1, 2))
    assert first == again != other


def test_widening_equals_drawing_the_uncertainty():
    fit = risk.CloudFit(0.5, 1.1, 0.3, (2.0, 4.0), 40, 5, (0.1, 2.0))
    spread = np.exp(0.35 * stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000))
    assert risk.widen(fit, 0.35)(LEVELS) == pytest.approx(
        [fit(im * spread).mean() for im in LEVELS], abs=1e-4
    )
    assert risk.widen(TRUTH, 0.3) == risk.Lognormal(0.6, 0.5)
    assert fit.with_capacity(dispersion=0.4).sigma_at(1.0) == pytest.approx(0.5)


def test_curves_that_do_not_cross():
    curves = [risk.Lognormal(0.01, 0.2), risk.Lognormal(0.5, 0.2), risk.Lognormal(0.6, 0.6)]
    ordered = risk.without_crossing(curves)
    im = np.geomspace(0.02, 5, 200)
    assert (np.diff([curve(im) for curve in ordered], axis=0) <= 0).all()
    assert ordered[2] is curves[2]
    assert ordered[1].median == pytest.approx(0.5)


def test_a_cloud_with_no_failure_is_flagged():
    assert "no analysis reaches" in risk.fit_cloud([1, 2, 3], [0.1, 0.25, 0.3]).notes[0]


def test_sufficiency_sees_a_dependence_on_magnitude():
    rng = np.random.default_rng(4)
    magnitude, distance, noise = (
        rng.uniform(6, 8, 40),
        rng.uniform(5, 50, 40),
        rng.normal(0, 0.2, 40),
    )
    im, record = np.tile([0.2, 0.5, 1.0], 40), np.repeat(np.arange(40), 3)
    residual = 0.4 * (magnitude - 7) + noise
    found = risk.measure_quality(
        im,
        im * np.exp(residual[record]),
        magnitude=magnitude[record],
        distance_km=distance[record],
        record=record,
    )
    assert found.magnitude_p_value == pytest.approx(stats.linregress(magnitude, residual).pvalue)
    assert found.distance_p_value == pytest.approx(
        stats.linregress(np.log(distance), residual).pvalue
    )
    assert found.magnitude_p_value < 0.001
    assert found.efficiency == pytest.approx(residual.std() * np.sqrt(120 / 118))
    assert risk.measure_quality(im, im).magnitude_p_value is None


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: risk.fit_stripes([1, 2, 3], 10, [0, 0, 0]), "no analysis fails"),
        (lambda: risk.fit_stripes([1, 2, 3], 10, [10, 10, 10]), "every analysis fails"),
        (lambda: risk.fit_stripes([1, 2, 3], 10, [0, 0, 10]), "perfectly separated"),
        (lambda: risk.fit_stripes([1, 2, 3], 10, [0, 4, 10]), "perfectly separated"),
        (lambda: risk.fit_stripes([1, 2, 3], 10, [8, 5, 1]), "does not grow"),
        (lambda: risk.fit_stripes([1, 2, 3], 10, [10, 0, 0]), "does not grow"),
        (lambda: risk.fit_stripes([1, 2, 3], 10, [5, 5, 5]), "does not grow"),
        (lambda: risk.fit_stripes([1, 2], 10, [2, 7]), "needs 3"),
        (lambda: risk.fit_stripes([1, 2, 3], 10, [1, 5, 11]), r"failures\[2\] is 11"),
        (lambda: risk.fit_ida([1, 2, 3], [0, 0, 1]), "higher levels"),
        (lambda: risk.fit_censored_cloud([1, 2, 3], [1, 2, 3], censor_above=2.5), "needs 3"),
        (lambda: risk.bootstrap(lambda rows: risk.fit_ida(rows[:2] + 1), 5, 0), "give no fit"),
        (lambda: risk.bootstrap(risk.fit_ida, 5, None), "seed is None"),
    ],
)
def test_data_that_give_no_fit(call, message):
    with pytest.raises(sq.InputError, match=message):
        call()
