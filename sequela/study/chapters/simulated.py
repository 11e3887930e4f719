"""How simulated estimates are shown beside the formulas."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...figures import Panel, colour
from ...risk import Estimate
from ..assessment.simulated import Simulated
from .chapter import Column
from .fragility_warnings import LARGE_SCALE

UNSAFE = 1.5  # A formula is flagged where the simulation is surely this many times higher.
_MANY_SCALED = 0.1  # a share of the events


def scale_warnings(simulated: Simulated[Any], oscillators: Iterable[int]) -> Iterator[str]:
    share = simulated.share_scaled_over(LARGE_SCALE, oscillators)
    if share > _MANY_SCALED:
        yield (
            f"In '{simulated.name}', {share:.0%} of the events that pass a limit state are records "
            f"scaled by more than {LARGE_SCALE:g}, which can bias the demands. Add stronger "
            "records."
        )


def far_above(simulated: Estimate, formula: float) -> bool:
    """Whether a simulated probability is surely well above the formula's."""
    return simulated.value - 2 * simulated.error > UNSAFE * formula


def estimated(key: str, heading: str | None) -> list[Column]:
    return [Column(key, heading, ".3g", error=f"{key}_error"), Column(f"{key}_error")]


def cells(key: str, estimate: Estimate) -> dict[str, float]:
    return {key: float(estimate.value), f"{key}_error": float(estimate.error)}


def add_simulated(
    panel: Panel, x: ArrayLike, found: Estimate, name: str = "Simulated", **look: Any
) -> None:
    """A line with a band of two standard errors."""
    look = {"color": colour(0)} | look
    panel.line(name, x, found.value, **look)
    low, high = np.clip([found.value - 2 * found.error, found.value + 2 * found.error], 0, 1)
    panel.band(f"{name}, two standard errors", x, low, high, look["color"])
