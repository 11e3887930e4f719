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
