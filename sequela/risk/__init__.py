"""From demands to fragility, annual risk and life-cycle cost. Never loads Numba."""

from .cloud import CloudFit, fit_cloud, fit_sequential_cloud
from .cost import Costs, LifeCycleCost, life_cycle_cost
from .decision import Option, break_even_year, rank_options
from .fragility import Lognormal
from .hazard import HazardCurve, annual_rate, extrapolated_share
from .lifetime import limit_state_probability

__all__ = [
    "CloudFit",
    "Costs",
    "HazardCurve",
    "LifeCycleCost",
    "Lognormal",
    "Option",
    "annual_rate",
    "break_even_year",
    "extrapolated_share",
    "fit_cloud",
    "fit_sequential_cloud",
    "life_cycle_cost",
    "limit_state_probability",
    "rank_options",
]
