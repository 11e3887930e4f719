"""How a report names the demand that a limit state is on."""

from ...model.demand_names import parts_of
from ..inputs.plan import Plan
from ..inputs.variants import Variant
from .chapter import in_brackets

_WORDS = {
    "peak": ("roof displacement", "m"),
    "residual": ("residual roof displacement", "m"),
    "drift": ("drift ratio", "1"),
    "residual_drift": ("residual drift ratio", "1"),
    "acceleration": ("floor acceleration", "m/s²"),
}


def demand_label(plan: Plan, usual: str) -> str:
    """Of the study's main demand, with its units. Without buildings it is ``usual``."""
    if not plan.settings.has_buildings:
        return usual
    name = plan.settings.main_demand
    words = demand_words(name)
    return words[0].upper() + words[1:] + in_brackets(demand_units(name))


def demand_words(name: str) -> str:
    stem, storey = parts_of(name)
    words = _WORDS[stem][0]
    if storey is None:
        return words if stem == name else f"largest {words}"
    return (
        f"acceleration of floor {storey}"
        if stem == "acceleration"
        else f"{words} of storey {storey}"
    )


def demand_units(name: str) -> str:
    return _WORDS[parts_of(name)[0]][1]


def limits_on_axis(plan: Plan, variant: Variant) -> list[float]:
    """The capacities that can be drawn with the last limit state's demand."""
    return [variant.capacities[state] for state in plan.settings.main_states]
