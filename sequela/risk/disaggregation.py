"""The earthquakes that bring a level of shaking to a site."""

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
    """Magnitudes and distances, each with its ``share`` of a rate. The shares sum to 1.

    To describe a site, give the ``return_period`` in years, and one scenario or several. Shares
    are of the rate of exceeding that period's level, unless ``exceeding`` is false: then they are
    of the rate of that very level. ``epsilon`` counts deviations above each scenario's median.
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
        return float(self.share @ self.magnitude)

    @property
    def mean_distance_km(self) -> float:
        return float(self.share @ self.distance_km)

    @property
    def mean_epsilon(self) -> float:
        return np.nan if self.epsilon is None else float(self.share @ self.epsilon)
