"""The earthquakes that bring a level of shaking to a site."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks, measures
from ..model.checks import Floats
from ..model.reprs import short_repr

_FARTHEST_KM = 2000.0


@dataclass(frozen=True, eq=False, init=False)
class Disaggregation:
    """The earthquakes that bring a level of shaking to a site, each with its share of the rate.

    To describe a site, give one scenario or several, and their return period.

    Args:
        magnitude: The magnitude of each scenario.
        distance_km: The distance of each scenario, in km.
        share: The share of each scenario. The shares are scaled to sum to 1.
        return_period: The return period of the level, in years.
        measure: The intensity measure, such as ``"SA(1.0)"``, if it is known.
        level: The level of that measure, in g for accelerations, if it is known.
        epsilon: The number of standard deviations by which the level lies above each scenario's
            median, if it is known.
        exceeding: Whether the shares are of the motions that exceed the level. Otherwise they are
            of the motions at that very level.
    """

    magnitude: Floats
    distance_km: Floats
    share: Floats
    return_period: float
    measure: str | None
    level: float | None
    epsilon: Floats | None
    exceeding: bool

    __repr__ = short_repr

    def __init__(
        self,
        magnitude: ArrayLike,
        distance_km: ArrayLike,
        share: ArrayLike = 1.0,
        *,
        return_period: float,
        measure: str | None = None,
        level: float | None = None,
        epsilon: Floats | None = None,
        exceeding: bool = True,
    ) -> None:
        size = checks.vector("magnitude", magnitude)
        distance = checks.vector("distance_km", distance_km)
        weight = checks.vector("share", share)
        if not size.size == distance.size == weight.size:
            raise InputError(
                f"magnitude has {size.size} values, distance_km {distance.size} and share "
                f"{weight.size}. Give one of each for every scenario."
            )
        checks.require("magnitude", size, (size >= 0) & (size <= 10), "Give 0 to 10.")
        near = (distance >= 0) & (distance <= _FARTHEST_KM)
        checks.require("distance_km", distance, near, f"Give 0 to {_FARTHEST_KM:g} km.")
        checks.require("share", weight, weight >= 0, "Give shares of zero or more.")
        if not weight.any():
            raise InputError("every share is zero. Give at least one scenario a share.")
        vars(self).update(
            magnitude=size,
            distance_km=distance,
            share=weight / weight.sum(),
            return_period=checks.positive("return_period", return_period),
            measure=None if measure is None else measures.standard(measure),
            level=None if level is None else checks.positive("level", level),
            epsilon=epsilon,
            exceeding=exceeding,
        )

    @property
    def mean_magnitude(self) -> float:
        """The mean of the magnitudes, weighted by their shares."""
        return float(self.share @ self.magnitude)

    @property
    def mean_distance_km(self) -> float:
        """The mean of the distances in km, weighted by their shares."""
        return float(self.share @ self.distance_km)

    @property
    def mean_epsilon(self) -> float:
        """The mean of the epsilons, weighted by their shares. It is NaN if they are unknown."""
        return np.nan if self.epsilon is None else float(self.share @ self.epsilon)
