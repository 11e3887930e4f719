"""An option over its service life: what it costs, and how likely each limit state is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..model.checks import Floats
from .conventions import Convention
from .cost import Costs, life_cycle_cost
from .decision import Option
from .lifetime import limit_state_probability


@dataclass(frozen=True, kw_only=True)
class LifeTerms:
    """What all the options share. The lists have an element for each limit state."""

    years: int
    repair_times: Sequence[float]
    repair_cost_ratios: Sequence[float]
    discount_rate: float
    convention: Convention


@dataclass(frozen=True, kw_only=True)
class ServiceLife:
    """The arrays hold the chance of a first excursion, by limit state and then by year from 0."""

    option: Option
    repaired: Floats
    unrepaired: Floats


def service_life(
    name: str, chances: Sequence[Floats], event_rate: float, costs: Costs, terms: LifeTerms
) -> ServiceLife:
    """``chances`` has the Π_n of each limit state."""
    cost = life_cycle_cost(
        chances,
        event_rate,
        terms.years,
        costs,
        repair_times=terms.repair_times,
        repair_cost_ratios=terms.repair_cost_ratios,
        discount_rate=terms.discount_rate,
        convention=terms.convention,
    )
    years = np.arange(terms.years + 1)
    repaired = []
    unrepaired = []
    for own, time in zip(chances, terms.repair_times, strict=True):
        repaired.append(limit_state_probability(own, event_rate, years, time, terms.convention))
        unrepaired.append(limit_state_probability(own, event_rate, years, None, terms.convention))
    return ServiceLife(
        option=Option(name, cost, worst_year(np.array(repaired))),
        repaired=np.array(repaired),
        unrepaired=np.array(unrepaired),
    )


def governing(name: str, directions: Sequence[ServiceLife]) -> ServiceLife:
    """The cost of the dearest direction, and the risk of the least safe one."""
    costs = [each.option.cost for each in directions]
    cost = max(costs, key=lambda each: each.total[-1])
    if not cost.cautions:  # A cheaper direction may have one.
        cost = replace(cost, cautions=max(each.cautions for each in costs))
    repaired = max((each.repaired for each in directions), key=worst_year)
    return ServiceLife(
        option=Option(name, cost, worst_year(repaired)),
        repaired=repaired,
        unrepaired=max((each.unrepaired for each in directions), key=worst_year),
    )


def worst_year(probabilities: Floats) -> float:
    """The highest annual probability of the last limit state."""
    return float(np.diff(probabilities[-1]).max())
