"""Expected life-cycle cost.

Equation numbers are those of Ebrahimian and Jalayer (2015), STRIT deliverable D.2.2.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from .conventions import Convention, is_published
from .lifetime import event_chances, limit_state_probability, with_repair


@dataclass(frozen=True)
class Costs:
    """What an option costs, in any one currency."""

    initial: float
    replacement: float
    maintenance_per_year: float = 0.0
    downtime_per_year: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            checks.not_negative(name, value)


@dataclass(frozen=True, eq=False)
class LifeCycleCost:
    """Discounted expected costs. Element t of each array is for a life of t years, from 0."""

    initial: float
    repair: Floats
    maintenance: Floats

    @property
    def total(self) -> Floats:
        return self.initial + self.repair + self.maintenance  # eq. 18


def life_cycle_cost(
    event_probabilities: Sequence[ArrayLike],
    event_rate: float,
    years: int,
    costs: Costs,
    *,
    repair_times: ArrayLike,
    repair_cost_ratios: ArrayLike,
    discount_rate: float,
    convention: Convention = "consistent",
) -> LifeCycleCost:
    """The expected cost of every life up to ``years``, for a structure that is always repaired.

    ``event_probabilities`` (each a list of Π_n), ``repair_times`` in years and
    ``repair_cost_ratios``, as shares of the replacement cost, have an element for each limit
    state, from the mildest to collapse.
    """
    published = is_published(convention)
    if not isinstance(event_probabilities, Sequence | np.ndarray):
        raise InputError("event_probabilities is no list. Give a list for each limit state.")
    chances = [event_chances(state) for state in event_probabilities]
    times = checks.vector("repair_times", repair_times)
    ratios = checks.vector("repair_cost_ratios", repair_cost_ratios)
    if not len(chances) == times.size == ratios.size:
        raise InputError(
            f"there are {len(chances)} lists of event probabilities, {times.size} repair times and "
            f"{ratios.size} cost ratios. Give one of each for every limit state."
        )
    checks.require("repair_cost_ratios", ratios, ratios >= 0, "Give shares of zero or more.")
    checks.not_negative("event_rate", event_rate)
    life = np.arange(checks.count("years", years) + 1.0)

    annuity = present_value(life, discount_rate)
    downtime = np.exp(-discount_rate * times) if published else present_value(times, discount_rate)
    state_costs = ratios * costs.replacement + downtime * costs.downtime_per_year  # eq. 31
    states = list(zip(chances, times, strict=True))
    if published:  # eq. 19
        reached = np.array(
            [limit_state_probability(p, event_rate, life + 1, t, convention) for p, t in states]
        )
        yearly = state_costs @ _only_that_state(np.diff(reached))
        repair = np.r_[0.0, np.cumsum(yearly * np.exp(-discount_rate * life[1:]))]
    else:
        rates = [event_rate * with_repair(p, event_rate, t, published)[-1] for p, t in states]
        # Whatever exceeds a severe state exceeds the milder ones, even where their fits cross.
        ordered = np.maximum.accumulate(rates[::-1])[::-1]
        repair = state_costs @ _only_that_state(ordered) * annuity
    return LifeCycleCost(costs.initial, repair, costs.maintenance_per_year * annuity)


def present_value(years: Any, discount_rate: float) -> Any:
    """Of one unit a year (eq. 20)."""
    if not 0 <= checks.number("discount_rate", discount_rate) < 1:
        raise InputError(f"discount_rate is {discount_rate}. Give a share such as 0.05 for 5%.")
    return years * exprel(-discount_rate * years)


def _only_that_state(exceeding: Floats) -> Floats:
    """From exceeding each limit state (the first axis) to exceeding it but not the next."""
    return -np.diff(exceeding, axis=0, append=0.0)
