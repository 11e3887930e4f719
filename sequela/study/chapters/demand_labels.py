"""The axis on which a report draws demands and limit states."""

from ...model.demand_names import axis_label
from ..inputs.plan import Plan
from ..inputs.variants import Variant


def demand_label(plan: Plan, usual: str) -> str:
    """Of the study's main demand, with its units. Without buildings it is ``usual``."""
    return axis_label(plan.settings.main_demand) if plan.settings.has_buildings else usual


def names_on_axis(plan: Plan) -> list[str]:
    """Those of ``limits_on_axis``."""
    return [plan.settings.state_names[state] for state in plan.settings.main_states]


def limits_on_axis(plan: Plan, variant: Variant) -> list[float]:
    """The capacities that can be drawn with the last limit state's demand."""
    return [variant.capacities[state] for state in plan.settings.main_states]
