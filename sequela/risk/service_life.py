"""Options over their service lives: what each costs, and how likely it is to collapse."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..model.checks import Floats
from .cost import LifeTerms, Structures, life_cycle_costs
from .decision import Option


@dataclass(frozen=True, slots=True, kw_only=True)
class ServiceLife:
    option: Option
    worst_year_unrepaired: float  # its highest annual probability of collapse with no repair
    # The structures that give those two probabilities:
    repaired_row: int
    unrepaired_row: int


@dataclass(frozen=True, eq=False)
class ServiceLives:
    """Structures in one convention. Their probabilities by year are made when they are wanted."""

    structures: Structures
    terms: LifeTerms

    def summaries(self, names: Sequence[str], every_year: bool = True) -> list[ServiceLife]:
        costs = life_cycle_costs(self.structures, self.terms, every_year)
        last_state = replace(self.structures, chances=self.structures.chances[:, -1:])
        collapse = ServiceLives(
            last_state, replace(self.terms, repair_times=self.terms.repair_times[-1:])
        )
        repaired = collapse._worst_years(repaired=True)
        unrepaired = collapse._worst_years(repaired=False)
        return [
            ServiceLife(
                option=Option(name, costs[row], repaired[row]),
                worst_year_unrepaired=unrepaired[row],
                repaired_row=row,
                unrepaired_row=row,
            )
            for row, name in enumerate(names)
        ]

    def probabilities(self, repaired: bool, years: Floats | None = None) -> Floats:
        """Of a first excursion, of shape (structure, limit state, year). Years start from 0."""
        if years is None:
            years = np.arange(self.terms.years + 1.0)
        _, states, _ = self.structures.chances.shape
        blocks = self.structures.blocks(states * self.structures.most_events(self.terms))
        return np.concatenate([each.probabilities(years, self.terms, repaired) for each in blocks])

    def of_rows(self, rows: Sequence[int]) -> "ServiceLives":
        own = self.structures
        chosen = replace(own, chances=own.chances[list(rows)], costs=[own.costs[i] for i in rows])
        return ServiceLives(chosen, self.terms)

    def _worst_years(self, repaired: bool) -> list[float]:
        return np.diff(self.probabilities(repaired)[:, -1]).max(axis=1).tolist()


def governing(name: str, directions: Sequence[ServiceLife]) -> ServiceLife:
    """The cost of the dearest direction, and the risk of the least safe one."""
    if len(directions) == 1 and directions[0].option.name == name:
        return directions[0]
    costs = [each.option.cost for each in directions]
    cost = max(costs, key=lambda each: each.total[-1])
    if not cost.cautions:  # A cheaper direction may have one.
        cost = replace(cost, cautions=max(each.cautions for each in costs))
    repaired = max(directions, key=lambda each: each.option.annual_collapse_probability)
    unrepaired = max(directions, key=lambda each: each.worst_year_unrepaired)
    return ServiceLife(
        option=Option(name, cost, repaired.option.annual_collapse_probability),
        worst_year_unrepaired=unrepaired.worst_year_unrepaired,
        repaired_row=repaired.repaired_row,
        unrepaired_row=unrepaired.unrepaired_row,
    )
