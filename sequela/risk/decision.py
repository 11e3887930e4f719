"""Choosing among options: the cheapest over its life that is safe enough."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..model import checks
from .cost import LifeCycleCost

# A year, which is 10% in 50 years.
ADMISSIBLE_COLLAPSE_PROBABILITY = 2.1e-3


@dataclass(frozen=True)
class Option:
    name: str
    cost: LifeCycleCost
    annual_collapse_probability: float  # the highest in any year of the life

    def is_safe(self, admissible: float = ADMISSIBLE_COLLAPSE_PROBABILITY) -> bool:
        return bool(self.annual_collapse_probability <= checks.positive("admissible", admissible))


def rank_options(
    options: Iterable[Option], admissible: float = ADMISSIBLE_COLLAPSE_PROBABILITY
) -> list[Option]:
    """The safe options from cheapest to dearest, then the unsafe ones likewise."""
    return sorted(options, key=lambda each: (not each.is_safe(admissible), each.cost.total[-1]))


def break_even_year(cost: LifeCycleCost, other: LifeCycleCost) -> int | None:
    """The first year from which ``cost`` stays at or below ``other``. None if it ends above."""
    if cost.total.size != other.total.size:
        raise InputError("the two costs cover different lives. Compute both for the same years.")
    dearer = np.flatnonzero(cost.total > other.total)
    if dearer.size == 0:
        return 0
    return None if dearer[-1] == cost.total.size - 1 else int(dearer[-1]) + 1
