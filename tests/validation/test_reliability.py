"""Computed hazard, closed forms and loss, against simulation and against the integral."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pygmm.baker_jayaram_2008 import calc_correls

import sequela as sq
from sequela import risk

ITALY = risk.GroundMotionModel("SabettaPugliese1996", soil="shallow-alluvium")
SOURCES = [
    risk.Source(0.3, 0.9, 4.8, 7.0, radius_km=60),
    risk.Source(0.1, 0.7, 5.0, 6.5, inner_radius_km=15, radius_km=35),
    risk.Source(0.01, 0.0, 6.0, 7.2, distance_km=20),
]


def test_the_worked_closed_form():
    assert risk.closed_form_rate(1e-4, 2.5, 0.03, 1.1, 0.04, 0.35, 0.28) == pytest.approx(
        8.737425e-5, abs=5e-12
    )


@given(
    st.floats(1, 4),
    st.floats(0.7, 1.5),
    st.floats(0.05, 0.6),
    st.floats(0, 0.4),
    st.sampled_from([0, 0.15]),
)
def test_the_closed_form_equals_the_integral(k1, b, demand, capacity, k2):
    shape = risk.HazardFit(1e-4, k1, k2)
    levels = np.geomspace(np.exp(-k1 / 0.3) if k2 else 0.1, 100, 3000 if k2 else 2)
    hazard = risk.HazardCurve(levels, np.minimum.accumulate(shape.rate(levels)))
    fragility = risk.CloudFit(np.log(0.03 / 0.04), b, demand, None, 9, 0, (0.1, 1)).with_capacity(
        dispersion=capacity
    )
    closed = risk.closed_form_rate(1e-4, k1, 0.03, b, 0.04, demand, capacity, k2)
    assert closed == pytest.approx(risk.annual_rate(fragility, hazard), rel=1e-3)
    fitted = risk.fit_hazard(hazard, 0.2, 2, 2 if k2 else 1)
    assert (fitted.k0, fitted.k1, fitted.k2) == pytest.approx((1e-4, k1, k2), rel=1e-4)


@pytest.mark.parametrize(
    "fragility", [risk.Lognormal(0.1, 0.3), risk.Lognormal(1.0, 0.5), risk.Lognormal(20, 1.2)]
)
def test_fitted_closed_forms_on_a_curved_hazard(fragility):
    hazard = risk.compute_hazard(SOURCES, ITALY, "SA(0.5)")
    rates = [risk.approximate_rate(fragility, hazard, order)[0] for order in (1, 2)]
    assert rates == pytest.approx([risk.annual_rate(fragility, hazard)] * 2, rel=0.1)
    assert rates[1] == pytest.approx(risk.annual_rate(fragility, hazard), rel=0.01)


def catalogue(source, count, rng):
    beta, span = source.b_value * np.log(10) + 1e-9, source.max_magnitude - source.min_magnitude
    magnitude = source.min_magnitude - np.log1p(rng.random(count) * np.expm1(-beta * span)) / beta
    if source.radius_km is None:
        return magnitude, np.full(count, source.distance_km)
    return magnitude, np.sqrt(rng.uniform(source.inner_radius_km**2, source.radius_km**2, count))


@pytest.mark.parametrize("measure", ["PGA", "PGV", "SA(0.8)", "AvgSA(0.8)"])
def test_computed_hazard_against_a_monte_carlo_catalogue(measure):
    rng, years, motions = np.random.default_rng(0), 500_000, []
    periods = np.linspace(0.16, 1.2, 10)
    parts = [f"SA({period:.6f})" for period in periods] if measure.startswith("Avg") else [measure]
    correlation = [calc_correls(periods, t) for t in periods] if len(parts) > 1 else [[1.0]]
    for source in SOURCES:
        events = catalogue(source, rng.poisson(source.rate * years), rng)
        mean, sigma = np.transpose([ITALY.predict(part, *events) for part in parts], (1, 2, 0))
        scatter = rng.multivariate_normal(np.zeros(len(parts)), correlation, len(mean))
        motions.append(np.exp((mean + sigma * scatter).mean(axis=1)))
    levels = np.array([0.005, 0.03, 0.1, 0.3, 0.6])
    counts = (np.concatenate(motions)[:, None] > levels).sum(axis=0)
    hazard = risk.compute_hazard(SOURCES, ITALY, measure)
    assert hazard.event_rate == pytest.approx(0.41)
    assert (np.abs(counts - hazard.rate(levels) * years) < 4 * np.sqrt(counts)).all()


def test_truncation_ends_the_curve():
    source = risk.Source(0.1, 1, 6, 6, distance_km=10)
    mean, sigma = ITALY.predict("PGA", 6, 10)
    levels = np.exp(mean + sigma * np.array([-2.1, 0, 1, 2.1]))
    assert risk.compute_hazard(source, ITALY, "PGA", levels, 2).rates == pytest.approx(
        [0.1, 0.05, 0.0142384], rel=1e-5
    )


def test_demand_hazard_and_loss_against_simulated_events():
    rng, count = np.random.default_rng(1), 2_000_000
    hazard = risk.HazardCurve([0.05, 1], [0.5, 0.5 / 400], event_rate=0.5)
    im = 0.05 / np.sqrt(rng.random(count))
    demand = 0.1 * im**1.1 * np.exp(rng.normal(0, 0.4, count))
    fit, capacities = (
        risk.CloudFit(np.log(0.1), 1.1, 0.4, None, 9, 0, (0.1, 1)),
        np.array([0.01, 0.04]),
    )
    assert risk.demand_hazard(fit, hazard, capacities) == pytest.approx(
        0.5 * (demand[:, None] > capacities).mean(axis=0), rel=0.02
    )
    vulnerability = risk.Vulnerability([fit.with_capacity(each) for each in capacities], [0.2, 1.0])
    loss = np.array([0, 0.2, 1])[np.searchsorted(capacities, demand)]
    assert vulnerability.expected_annual_loss(hazard) == pytest.approx(0.5 * loss.mean(), rel=0.01)
    near = loss[np.abs(im - 0.3) < 0.01]
    assert (vulnerability(0.3), vulnerability.deviation(0.3)) == pytest.approx(
        (near.mean(), near.std()), rel=0.04
    )


def test_series_bounds():
    assert risk.series_bounds([[0.1, 0.2], [0.5, 0.0]]) == pytest.approx((0.5, 1 - 0.9 * 0.8 * 0.5))
    assert risk.series_bounds([1e-18, 2e-18]) == pytest.approx((2e-18, 3e-18), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: risk.Source(0.1, 1, 5, 7), "give distance_km for a point"),
        (lambda: risk.Source(0.1, 1, 7, 5, radius_km=9), "rising range"),
        (lambda: risk.Source(0.1, 1, 5, 7, radius_km=9, inner_radius_km=9), "less than radius_km"),
        (lambda: risk.GroundMotionModel("SabettaPugliese1996"), "takes soil alone"),
        (lambda: risk.GroundMotionModel("ChiouYoungs2015"), "Did you mean 'ChiouYoungs2014'"),
        (lambda: risk.GroundMotionModel("ChiouYoungs2014"), "needs the parameter v_s30"),
        (lambda: risk.GroundMotionModel("ChiouYoungs2014", vs30=400), "Did you mean 'v_s30'"),
        (lambda: risk.compute_hazard(SOURCES, ITALY, "AvgSA(3)"), "outside 0.04 to 4 s"),
        (lambda: risk.compute_hazard(SOURCES, ITALY, "IA"), "cannot be computed"),
        (lambda: risk.closed_form_rate(1e-4, 2.5, 0.03, -1, 0.04, 0.3, 0.3), "b is -1"),
        (lambda: risk.closed_form_rate(1e-4, 2.5, 0.03, 1, 0.04, 1, 0, -0.6), "to have a limit"),
        (lambda: risk.series_bounds([0.1, 2]), "Give 0 to 1"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(sq.InputError, match=message):
        call()
