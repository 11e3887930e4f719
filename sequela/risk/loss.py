"""Vulnerability curves and expected annual loss."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from ..model.reprs import short_repr
from .fragility import Curve, without_crossing
from .hazard import HazardCurve, integral_for


@dataclass(frozen=True, eq=False, init=False)
class Vulnerability:
    """The loss of a structure against intensity, where the worst limit state reached decides it.

    Call it with an intensity, or an array of them, for the mean loss as a share of the replacement
    cost.

    Args:
        fragilities: The curves from the mildest limit state to the severest. Where they cross, the
            severer one stands.
        loss_ratios: The loss in each limit state, as a share of the replacement cost.
    """

    _as_fitted: tuple[Curve, ...]
    loss_ratios: Floats

    __repr__ = short_repr

    def __init__(self, fragilities: Sequence[Curve], loss_ratios: ArrayLike) -> None:
        ratios = checks.vector("loss_ratios", loss_ratios)
        checks.require("loss_ratios", ratios, ratios >= 0, "Give shares of zero or more.")
        if len(fragilities) != ratios.size:
            raise InputError(
                f"there are {len(fragilities)} fragilities and {ratios.size} loss ratios. "
                "Give one of each for every limit state."
            )
        vars(self).update(_as_fitted=tuple(fragilities), loss_ratios=ratios)

    @cached_property
    def fragilities(self) -> tuple[Curve, ...]:
        """The curves, each raised to the severer ones wherever those lie above it."""
        return tuple(without_crossing(self._as_fitted))

    def __call__(self, im: ArrayLike) -> Any:
        return self._mean_and_deviation(im)[0]

    def deviation(self, im: ArrayLike) -> Any:
        """Find the scatter of the loss that comes from which limit state is reached.

        Args:
            im: An intensity or an array of them, in the units of the measure (g for accelerations).

        Returns:
            The standard deviation of the loss ratio at each intensity.
        """
        return self._mean_and_deviation(im)[1]

    def expected_annual_loss(self, hazard: HazardCurve) -> float:
        """Find the mean loss a year of a structure that is repaired after each event.

        Args:
            hazard: The hazard curve, in the fragilities' measure.

        Returns:
            The loss a year, as a share of the replacement cost.
        """
        integral = integral_for(self._as_fitted, hazard)
        exceeds = [integral.probabilities(each) for each in self._as_fitted]
        return float(integral.parts(self._moment(exceeds, 1)).sum())

    def _mean_and_deviation(self, im: ArrayLike) -> tuple[Any, Any]:
        exceeds = [each(im) for each in self._as_fitted]
        mean = self._moment(exceeds, 1)
        return mean, np.sqrt(np.maximum(self._moment(exceeds, 2) - mean**2, 0))

    def _moment(self, exceeds: Sequence[Any], power: int) -> Any:
        """From the severest limit state down, each adds its step in the loss."""
        steps = np.diff(self.loss_ratios**power, prepend=0)
        moment = 0.0
        ordered = 0.0
        for step, probability in zip(steps[::-1], exceeds[::-1], strict=True):
            ordered = np.maximum(ordered, probability)
            moment = moment + step * ordered
        return moment
