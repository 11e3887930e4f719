"""Choosing among options: the cheapest over its life that is safe enough."""

from __future__ import annotations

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
    """One of the choices in a decision, such as a retrofit or leaving a building as it is.

    Args:
        name: The option's name.
        cost: Its cost over the service life, from ``life_cycle_cost``.
        annual_collapse_probability: Its highest probability of collapse in any one year of the
            service life.
    """

    name: str
    cost: LifeCycleCost
    annual_collapse_probability: float  # the highest in any year of the life

    def is_safe(self, admissible: float = ADMISSIBLE_COLLAPSE_PROBABILITY) -> bool:
        """Say whether the option is safe enough.

        Args:
            admissible: The highest admissible probability of collapse in a year. The default is 10%
                in 50 years.

        Returns:
            True if the option's probability is no higher.
        """
        return bool(self.annual_collapse_probability <= checks.positive("admissible", admissible))


def rank_options(
    options: Iterable[Option], admissible: float = ADMISSIBLE_COLLAPSE_PROBABILITY
) -> list[Option]:
    """Rank options by their safety, and then by their total cost over the service life.

    Args:
        options: The options to compare.
        admissible: The highest admissible probability of collapse in a year. The default is 10% in
            50 years.

    Returns:
        The safe options from the cheapest to the dearest, and then the unsafe ones likewise.
    """
    return sorted(options, key=lambda each: (not each.is_safe(admissible), each.cost.total[-1]))


def break_even_year(cost: LifeCycleCost, other: LifeCycleCost) -> int | None:
    """Find the year from which one option stays no dearer than another.

    Args:
        cost: The cost of the option in question, such as a retrofit.
        other: The cost to compare it with, for the same years.

    Returns:
        The first year from which ``cost`` stays at or below ``other``, or None if it ends above.
    """
    if cost.total.size != other.total.size:
        raise InputError("the two costs cover different lives. Compute both for the same years.")
    dearer = np.flatnonzero(cost.total > other.total)
    if dearer.size == 0:
        return 0
    return None if dearer[-1] == cost.total.size - 1 else int(dearer[-1]) + 1
