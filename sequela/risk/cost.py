"""Expected life-cycle cost.

Equation numbers are those of Ebrahimian and Jalayer (2015), STRIT deliverable D.2.2.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from ..model.reprs import short_repr
from .conventions import Convention, is_published
from .discounting import TERMS_OF_INVERSION, present_value
from .lifetime import event_chances, last_count, probabilities_over_time
from .repairs import RepairedStructures, only_that_state
from .samples import stacked

# A limit state exceeded more often than this a year is more likely mistaken than real.
FREQUENT_DAMAGE = 0.1
_VALUES_AT_ONCE = 60_000


@dataclass(frozen=True)
class Costs:
    """What an option costs, in any one currency.

    Args:
        initial: The cost at the start, such as that of a retrofit.
        replacement: The cost of replacing the structure. Repairs cost shares of it.
        maintenance_per_year: The cost of a year's maintenance.
        downtime_per_year: The loss from a whole year out of use.
    """

    initial: float
    replacement: float
    maintenance_per_year: float = 0.0
    downtime_per_year: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            checks.not_negative(name, value)


@dataclass(frozen=True, eq=False)
class LifeCycleCost:
    """Discounted expected costs, in the currency of the ``Costs``.

    Element t of each array is for a service life of t years, from 0. Get one from
    ``life_cycle_cost``.

    Attributes:
        initial: The cost at the start.
        repair: The cost of repairs and of their downtime, up to each year.
        maintenance: The cost of maintenance up to each year.
        cautions: What makes the cost of repairs hard to believe.

    Source:
        Ebrahimian and Jalayer (2015), eq. 18.
    """

    initial: float
    repair: Floats
    maintenance: Floats
    cautions: tuple[str, ...] = ()

    __repr__ = short_repr

    @property
    def total(self) -> Floats:
        """The sum of the initial cost, the repairs and the maintenance, up to each year."""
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
    """Find the expected cost over the service life of a structure that is always repaired.

    The lists have an element for each limit state, from the mildest to collapse.

    Args:
        event_probabilities: For each limit state, a list of Π_n, the chance that event n exceeds it
            if no earlier one has. The last also serves every later event.
        event_rate: The rate ν of all events, a year.
        years: The longest service life, in whole years.
        costs: What the option costs.
        repair_times: The years that the repair of each limit state takes.
        repair_cost_ratios: The cost of repairing each limit state, as a share of the replacement
            cost.
        discount_rate: The continuous discount rate a year, such as 0.05 for 5%.
        convention: ``"published"`` follows the paper, which charges first excursions only. With
            ``"consistent"`` damage recurs, and worse damage during a repair adds only the
            difference. That is the mean of simulated service lives under the ``"repair"`` policy.

    Returns:
        The costs for every service life from 0 to ``years``.

    Source:
        Ebrahimian and Jalayer (2015), eq. 18 to 20 and 31.

    Examples:
        >>> cost = risk.life_cycle_cost(
        ...     [[0.02], [0.002]],
        ...     event_rate=0.5,
        ...     years=50,
        ...     costs=risk.Costs(initial=100_000, replacement=1_000_000),
        ...     repair_times=[0.5, 1.0],
        ...     repair_cost_ratios=[0.3, 1.0],
        ...     discount_rate=0.05,
        ... )
        >>> print(f"{round(cost.total[-1], -3):,.0f}")
        168,000
    """
    if not isinstance(event_probabilities, Sequence | np.ndarray):
        raise InputError("event_probabilities is no list. Give a list for each limit state.")
    chances = [event_chances(state) for state in event_probabilities]
    terms = checked_terms(
        len(chances), years, repair_times, repair_cost_ratios, discount_rate, convention
    )
    checks.not_negative("event_rate", event_rate)
    structures = Structures(chances=stacked(chances)[None], event_rate=event_rate, costs=[costs])
    return life_cycle_costs(structures, terms)[0]


def checked_terms(
    limit_states: int,
    years: int,
    repair_times: ArrayLike,
    repair_cost_ratios: ArrayLike,
    discount_rate: float,
    convention: Convention,
) -> LifeTerms:
    is_published(convention)
    times = checks.vector("repair_times", repair_times)
    ratios = checks.vector("repair_cost_ratios", repair_cost_ratios)
    if not limit_states == times.size == ratios.size:
        raise InputError(
            f"there are {limit_states} lists of event probabilities, {times.size} repair times and "
            f"{ratios.size} cost ratios. Give one of each for every limit state."
        )
    checks.require("repair_times", times, times >= 0, "Give zero or more years.")
    checks.require("repair_cost_ratios", ratios, ratios >= 0, "Give shares of zero or more.")
    return LifeTerms(
        years=checks.count("years", years),
        repair_times=times.tolist(),
        repair_cost_ratios=ratios.tolist(),
        discount_rate=discount_rate,
        convention=convention,
    )


@dataclass(frozen=True, kw_only=True)
class LifeTerms:
    """What all the structures share. The lists have an element for each limit state."""

    years: int
    repair_times: Sequence[float]
    repair_cost_ratios: Sequence[float]
    discount_rate: float
    convention: Convention


@dataclass(frozen=True, eq=False, kw_only=True)
class Structures:
    """Several structures at one site."""

    chances: Floats  # Π_n, of shape (structure, limit state, event)
    event_rate: float
    costs: Sequence[Costs]

    def most_events(self, terms: LifeTerms) -> int:
        return last_count(self.event_rate * (terms.years + 1), published=False)

    def blocks(self, values_each: int) -> Iterator[Structures]:
        """Some at a time, so that arrays with that many values for each structure stay small."""
        at_once = max(1, _VALUES_AT_ONCE // values_each)
        for first in range(0, len(self.costs), at_once):
            rows = slice(first, first + at_once)
            yield replace(self, chances=self.chances[rows], costs=self.costs[rows])

    def probabilities(self, years: Floats, terms: LifeTerms, repaired: bool) -> Floats:
        """Of a first excursion, of shape (structure, limit state, year)."""
        count, states, events = self.chances.shape
        found = probabilities_over_time(
            self.chances.reshape(-1, events).T,
            self.event_rate,
            years,
            np.tile(terms.repair_times, count) if repaired else None,
            is_published(terms.convention),
        )
        return found.T.reshape(count, states, years.size)


def life_cycle_costs(
    structures: Structures, terms: LifeTerms, every_year: bool = True
) -> list[LifeCycleCost]:
    """Without ``every_year`` the arrays have only year 0 and the last, which is much quicker."""
    life = np.arange(terms.years + 1.0) if every_year else np.array([0.0, terms.years])
    annuity = present_value(life, terms.discount_rate)
    maintenance_cost = cache(lambda per_year: per_year * annuity)  # A sweep shares one array.
    found = []
    _, states, events = structures.chances.shape
    values_each = (life.size - 1) * TERMS_OF_INVERSION * events
    if is_published(terms.convention):
        values_each = states * structures.most_events(terms)
    for block in structures.blocks(values_each):
        repairs = np.pad(repair_costs(block, terms, life[1:]), ((0, 0), (1, 0)))
        if not is_published(terms.convention):  # The inversion's error must not make a cost fall.
            repairs = np.maximum.accumulate(repairs, axis=1)
        for costs, chances, repair in zip(block.costs, block.chances, repairs, strict=True):
            cautions = frequent_damage((block.event_rate * chances[:, 0]).tolist())
            if repair[-1] > costs.replacement > 0:
                times = repair[-1] / costs.replacement
                cautions += (f"repairs cost {times:.2g} times a replacement",)
            maintenance = maintenance_cost(costs.maintenance_per_year)
            found.append(LifeCycleCost(costs.initial, repair, maintenance, cautions))
    return found


def repair_costs(structures: Structures, terms: LifeTerms, lives: Floats) -> Floats:
    """Of shape (structure, life), for lives of whole years from 1 up."""
    times = np.array(terms.repair_times)
    prices = np.outer([each.replacement for each in structures.costs], terms.repair_cost_ratios)
    downtime = np.array([each.downtime_per_year for each in structures.costs])
    if not is_published(terms.convention):
        repaired = RepairedStructures(
            chances=structures.chances,
            event_rate=structures.event_rate,
            repair_times=times,
            prices=prices,
            downtime_per_year=downtime,
            discount_rate=terms.discount_rate,
        )
        return repaired.expected_cost(lives)
    state_costs = prices + np.outer(downtime, np.exp(-terms.discount_rate * times))  # eq. 31
    years = np.arange(1, lives.max() + 2)
    reached = np.diff(structures.probabilities(years, terms, repaired=True))
    yearly = np.einsum("cs,scy->cy", state_costs, only_that_state(reached.swapaxes(0, 1)))  # eq. 19
    cost = np.cumsum(yearly * np.exp(-terms.discount_rate * years[:-1]), axis=1)
    return cost[:, lives.astype(int) - 1]


def frequent_damage(annual_rates: Sequence[float]) -> tuple[str, ...]:
    """A caution, if any of the limit states' rates is too high to believe."""
    rate = max(annual_rates)
    if rate > FREQUENT_DAMAGE:
        return (f"a limit state is exceeded once in {1 / rate:.2g} years",)
    return ()
