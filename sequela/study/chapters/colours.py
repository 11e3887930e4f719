"""An option has one colour in every figure, and limit states have a palette of their own."""

from typing import Any

from ...figures import MOST_SERIES, style
from ..inputs.plan import Plan

# From the mildest limit state to the severest.
_SHADES = ("#9E9AC8", "#807DBA", "#6A51A3", "#54278F", "#2B0057")


def option_style(plan: Plan, option: str, position: int) -> dict[str, Any]:
    """An option beyond those that figures show by default is styled by its ``position``."""
    first = _first_options(plan)
    return style(first.index(option) if option in first else position)


def variant_style(plan: Plan, row: int) -> dict[str, Any]:
    """The directions of an option share its colour, and differ by their dashes."""
    option = plan.variants[row].option
    look = option_style(plan, option, row)
    earlier = sum(plan.variants[each].option == option for each in range(max(row - 3, 0), row))
    if earlier:
        look |= {"linestyle": (0, (1, 2 * earlier)), "linewidth": 2.2}
    return look


def state_style(plan: Plan, state: int) -> dict[str, Any]:
    count = len(plan.settings.limit_states)
    if count > len(_SHADES):
        return style(state)
    shade = len(_SHADES) - 1 if count == 1 else round(state * (len(_SHADES) - 1) / (count - 1))
    return style(count - 1 - state) | {"color": _SHADES[shade]}


def _first_options(plan: Plan) -> list[str]:
    rows = range(min(len(plan.variants), 2 * MOST_SERIES))
    return list(dict.fromkeys(plan.variants[row].option for row in rows))[:MOST_SERIES]
