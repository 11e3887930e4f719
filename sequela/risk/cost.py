"""Expected life-cycle cost.

Equation numbers are those of Ebrahimian and Jalayer (2015), STRIT deliverable D.2.2.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from .conventions import Convention, is_published
from .discounting import present_value
from .lifetime import event_chances, limit_state_probability
from .repairs import RepairedStructure, only_that_state

# A limit state exceeded more often than this a year is more likely mistaken than real.
FREQUENT_DAMAGE = 0.1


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
    """Discounted expected costs. Element t of each array is for a life of t years, from 0.

    ``cautions`` says what makes the cost of repairs hard to believe.
    """

    initial: float
    repair: Floats
    maintenance: Floats
    cautions: tuple[str, ...] = ()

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
    state, from the mildest to collapse. The consistent cost is the mean of lives under the
    ``"repair"`` policy, in which worse damage during a repair adds only the difference.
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
    checks.require("repair_times", times, times >= 0, "Give zero or more years.")
    checks.require("repair_cost_ratios", ratios, ratios >= 0, "Give shares of zero or more.")
    checks.not_negative("event_rate", event_rate)
    life = np.arange(checks.count("years", years) + 1.0)
    maintenance = costs.maintenance_per_year * present_value(life, discount_rate)

    prices = ratios * costs.replacement
    if published:
        state_costs = prices + np.exp(-discount_rate * times) * costs.downtime_per_year  # eq. 31
        reached = [
            limit_state_probability(chance, event_rate, life + 1, time, convention)
            for chance, time in zip(chances, times, strict=True)
        ]
        yearly = state_costs @ only_that_state(np.diff(reached))  # eq. 19
        repair = np.r_[0.0, np.cumsum(yearly * np.exp(-discount_rate * life[1:]))]
    else:
        structure = RepairedStructure(
            chances=chances,
            event_rate=event_rate,
            repair_times=times,
            prices=prices,
            downtime_per_year=costs.downtime_per_year,
            discount_rate=discount_rate,
        )
        repair = structure.expected_cost(years)

    cautions = frequent_damage([event_rate * chance[0] for chance in chances])
    if repair[-1] > costs.replacement > 0:
        cautions += (f"repairs cost {repair[-1] / costs.replacement:.2g} times a replacement",)
    return LifeCycleCost(costs.initial, repair, maintenance, cautions)


def frequent_damage(annual_rates: Sequence[float]) -> tuple[str, ...]:
    """A caution, if any of the limit states' rates is too high to believe."""
    rate = max(annual_rates)
    if rate > FREQUENT_DAMAGE:
        return (f"a limit state is exceeded once in {1 / rate:.2g} years",)
    return ()
