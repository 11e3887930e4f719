"""A rough time for all that follows the time histories: the fits, the risk and the report."""

import time

from ... import risk
from ..inputs.plan import Plan
from ..inputs.site import ida_analysis

# What each part costs, in annual rates of a lognormal fragility. The sweep of
# benchmarks/test_risk.py and the examples gave these.
_REPORT = 45_000
_TIME_HISTORY = 0.012  # to read, and to tabulate
_FIT = 5
_SITE_ADJUSTED_FIT = 4
_RESAMPLE = 1.5
_YEAR_OF_LIFE = 0.08  # for each limit state


def risk_seconds(plan: Plan, histories: int) -> float:
    each_fit: float = _FIT + plan.resamples * _RESAMPLE
    if plan.site and ida_analysis(plan):
        each_fit += _SITE_ADJUSTED_FIT
    if plan.settings.life_cycle:
        each_fit += plan.settings.life_cycle.years * _YEAR_OF_LIFE
    fits = plan.variants.capacities.size if plan.fragility_analysis else 0
    return (_REPORT + histories * _TIME_HISTORY + fits * each_fit) * _seconds_for_a_rate()


def _seconds_for_a_rate() -> float:
    hazard = risk.HazardCurve([0.01, 0.1, 1, 5], [0.1, 0.01, 1e-4, 1e-6])
    fragility = risk.Lognormal(0.5, 0.4)
    repeats = 500
    start = time.perf_counter()
    for _ in range(repeats):
        risk.annual_rate(fragility, hazard)
    return (time.perf_counter() - start) / repeats
