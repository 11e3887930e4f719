"""Vulnerability curves and expected annual loss."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from .fragility import Curve, without_crossing
from .hazard import HazardCurve, annual_rate


@dataclass(frozen=True, eq=False, init=False)
class Vulnerability:
    """The loss of a structure whose worst limit state decides it. Call it for the mean loss ratio.

    ``fragilities`` and ``loss_ratios`` run from the mildest limit state to the severest. Where
    curves cross, the severer one stands.
    """

    fragilities: tuple[Curve, ...]
    loss_ratios: Floats

    def __init__(self, fragilities: Sequence[Curve], loss_ratios: ArrayLike) -> None:
        ratios = checks.vector("loss_ratios", loss_ratios)
        checks.require("loss_ratios", ratios, ratios >= 0, "Give shares of zero or more.")
        if len(fragilities) != ratios.size:
            raise InputError(
                f"there are {len(fragilities)} fragilities and {ratios.size} loss ratios. "
                "Give one of each for every limit state."
            )
        vars(self).update(fragilities=tuple(without_crossing(fragilities)), loss_ratios=ratios)

    def __call__(self, im: ArrayLike) -> Any:
        return self._moment(im, 1)

    def deviation(self, im: ArrayLike) -> Any:
        """The standard deviation of the loss ratio, from which limit state is reached."""
        return np.sqrt(np.maximum(self._moment(im, 2) - self(im) ** 2, 0))

    def expected_annual_loss(self, hazard: HazardCurve) -> float:
        """As a share of the replacement cost, for a structure that is repaired after each event."""
        rates = [annual_rate(fragility, hazard) for fragility in self.fragilities]
        return float(np.diff(self.loss_ratios, prepend=0) @ rates)

    def _moment(self, im: ArrayLike, power: int) -> Any:
        steps = np.diff(self.loss_ratios**power, prepend=0)
        return sum(
            step * fragility(im) for step, fragility in zip(steps, self.fragilities, strict=True)
        )
