import numpy as np
import pytest

import sequela as sq
from sequela import risk
from tests.models import shaking

RECORDS = [shaking(seed, 5) for seed in range(6)]
HAZARD = risk.HazardCurve([0.1, 1], [1e-2, 1e-4], "SA(0.5)")  # 1e-4/im²
LEVELS = np.geomspace(0.05, 5, 9)
PROBLEM = sq.DesignProblem(RECORDS, HAZARD, LEVELS)


def test_an_elastic_design_has_the_hazard_at_its_limit():
    elastic, sa = sq.Oscillator.elastoplastic(0.5, 1e4), np.array([0.02, 0.7, 9.0])
    with pytest.warns(sq.SequelaWarning, match="Add higher levels"):
        rates = PROBLEM.annual_rates([elastic], sa * 9.80665 / (4 * np.pi) ** 2)
    assert rates[0] == pytest.approx(1e-4 / sa**2, rel=0.01)


def test_a_population_gives_the_rates_of_single_idas():
    designs = [
        sq.Oscillator.elastoplastic(period, 1.5, hardening=-0.04, collapse_displacement=0.1)
        for period in (0.3, 0.6, 0.9)
    ]
    limits = [[0.01, 0.1], [0.02, 0.08], [0.03, 0.1]]
    for design, own, rates in zip(
        designs, limits, PROBLEM.annual_rates(designs, limits), strict=True
    ):
        ida = sq.run_ida(design, RECORDS, LEVELS, measure="SA(0.5)")
        for limit, rate in zip(own, rates, strict=True):
            found, _ = risk.ida_capacities(
                ida.intensity, ida.peak, ida.record, limit, ida.collapsed
            )
            assert rate == pytest.approx(np.mean(1e-4 / found**2))


def test_the_hazard_must_name_its_measure():
    with pytest.raises(sq.InputError, match="must name one measure"):
        sq.DesignProblem(RECORDS, risk.HazardCurve([0.1, 1], [1e-2, 1e-4]), LEVELS)


TERMS = {"repair_times": [0.3, 2], "repair_cost_ratios": [0.3, 1], "discount_rate": 0.04}
WITH_EVENTS = risk.HazardCurve([0.1, 1], [1e-2, 1e-4], "SA(0.5)", event_rate=0.5)


@pytest.mark.parametrize("convention", ["consistent", "published"])
def test_a_population_gives_the_costs_of_single_designs(convention):
    problem = sq.DesignProblem(RECORDS, WITH_EVENTS, LEVELS)
    rates = np.array([[0.2, 0.01], [0.01, 0.002], [0.003, 0.0]])
    costs = [risk.Costs(price, 2 * price, 10.0, 300.0) for price in (1e3, 2e3, 3e3)]
    found = problem.life_cycle_costs(rates, 30, costs, convention=convention, **TERMS)
    for own, price, total in zip(rates, costs, found, strict=True):
        one = risk.life_cycle_cost(
            own[:, None] / 0.5, 0.5, 30, price, convention=convention, **TERMS
        )
        assert total == pytest.approx(one.total[-1], rel=1e-9)


def test_instant_repairs_cost_their_rate_times_an_annuity():
    problem = sq.DesignProblem(RECORDS, WITH_EVENTS, LEVELS)
    terms = TERMS | {"repair_times": [0, 0]}
    [cost] = problem.life_cycle_costs([[0.02, 0.005]], 50, risk.Costs(100, 1000), **terms)
    assert cost == pytest.approx(100 + (0.015 * 300 + 0.005 * 1000) * (1 - np.exp(-2)) / 0.04)


def test_costs_refuse_what_does_not_fit():
    costs = risk.Costs(1, 1)
    with pytest.raises(sq.InputError, match="no event_rate"):
        PROBLEM.life_cycle_costs([[0.02, 0.005]], 50, costs, **TERMS)
    problem = sq.DesignProblem(RECORDS, WITH_EVENTS, LEVELS)
    with pytest.raises(sq.InputError, match="2 costs for 1 designs"):
        problem.life_cycle_costs([[0.02, 0.005]], 50, [costs] * 2, **TERMS)
    with pytest.raises(sq.InputError, match="a row for each design"):
        problem.life_cycle_costs([0.02, 0.005], 50, costs, **TERMS)


@pytest.mark.filterwarnings("ignore::sequela.SequelaWarning")
def test_pinching_designs_at_a_site_give_the_rates_of_single_fits():
    records = [shaking(seed, 4 + seed / 5) for seed in range(16)]
    source = risk.Source(0.4, 0.9, 5.0, 6.8, radius_km=100)
    site = risk.Site(source, risk.GroundMotionModel("SabettaPugliese1996", soil="rock"))
    hazard = site.hazard("SA(0.5)")
    levels = np.geomspace(0.05, 8, 20)
    backbone = np.array([[0.004, 600], [0.01, 1200], [0.05, 1400], [0.12, 900]])
    designs = [
        sq.Oscillator(sq.Pinching4(backbone * [1, strength], (0.5, 0.3, 0.05)), 1000, 0.05)
        for strength in (1, 1.5)
    ]
    found = sq.DesignProblem(records, hazard, levels, site=site).annual_rates(designs, [0.02, 0.06])
    for design, rates in zip(designs, found, strict=True):
        ida = sq.run_ida(design, records, levels, measure="SA(0.5)")
        for limit, rate in zip((0.02, 0.06), rates, strict=True):
            low, high = risk.ida_intervals(
                ida.intensity, ida.peak, ida.record, limit, ida.collapsed
            )
            shape = sq.spectral_shape(records, 0.5)
            fit = risk.fit_site_adjusted(low, shape, site, "SA(0.5)", high=high)
            assert rate == pytest.approx(risk.annual_rate(fit, hazard), rel=1e-9)
