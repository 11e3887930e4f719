"""From demands to fragility, hazard, annual risk, loss and life-cycle cost. Never loads Numba."""

from .aftershocks import AftershockDay, fit_drawn_sequences
from .closed_form import HazardFit, approximate_rate, closed_form_rate, fit_hazard, series_bounds
from .cloud import CloudFit, demand_hazard, fit_censored_cloud, fit_cloud
from .code_scaling import scale_to_spectrum
from .comparison import measure_quality
from .cost import Costs, LifeCycleCost, life_cycle_cost
from .cumulative import EventDamage, GammaDamage, event_damage
from .decision import Option, break_even_year, rank_options
from .disaggregation import Disaggregation
from .events import Clusters, draw_events
from .fragility import Lognormal, widen, without_crossing
from .ground_motion import GroundMotionModel
from .hazard import HazardCurve, annual_rate, extrapolated_share
from .ida import fit_ida, fit_ida_intervals, ida_capacities, ida_intervals, ida_percentiles
from .lifetime import limit_state_probability
from .loss import Vulnerability
from .markov import damage_matrix, recovery_chain, recovery_time, resilience_loss
from .omori import AftershockPrior, Omori, fit_b_value, fit_omori
from .recovery_process import RecoveryProcess
from .resampling import bootstrap
from .reweighting import record_weights
from .seismicity import Source, compute_hazard
from .selection import select_records
from .sequential_cloud import fit_sequential_cloud
from .simulation import Estimate, SimulatedCost, simulated_cost, simulated_probability
from .site import Site
from .site_adjusted import fit_site_adjusted
from .state_fragility import fit_state_fragilities
from .stripes import fit_stripes

__all__ = [
    "AftershockDay",
    "AftershockPrior",
    "CloudFit",
    "Clusters",
    "Costs",
    "Disaggregation",
    "Estimate",
    "EventDamage",
    "GammaDamage",
    "GroundMotionModel",
    "HazardCurve",
    "HazardFit",
    "LifeCycleCost",
    "Lognormal",
    "Omori",
    "Option",
    "RecoveryProcess",
    "SimulatedCost",
    "Site",
    "Source",
    "Vulnerability",
    "annual_rate",
    "approximate_rate",
    "bootstrap",
    "break_even_year",
    "closed_form_rate",
    "compute_hazard",
    "damage_matrix",
    "demand_hazard",
    "draw_events",
    "event_damage",
    "extrapolated_share",
    "fit_b_value",
    "fit_censored_cloud",
    "fit_cloud",
    "fit_drawn_sequences",
    "fit_hazard",
    "fit_ida",
    "fit_ida_intervals",
    "fit_omori",
    "fit_sequential_cloud",
    "fit_site_adjusted",
    "fit_state_fragilities",
    "fit_stripes",
    "ida_capacities",
    "ida_intervals",
    "ida_percentiles",
    "life_cycle_cost",
    "limit_state_probability",
    "measure_quality",
    "rank_options",
    "record_weights",
    "recovery_chain",
    "recovery_time",
    "resilience_loss",
    "scale_to_spectrum",
    "select_records",
    "series_bounds",
    "simulated_cost",
    "simulated_probability",
    "widen",
    "without_crossing",
]
