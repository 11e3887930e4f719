"""Sources of earthquakes, and the hazard curves that they give."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ..errors import InputError, warn
from ..model import checks, measures
from ..model.checks import Floats
from .ground_motion import GroundMotionModel
from .hazard import HazardCurve

_gauss_points = cache(np.polynomial.legendre.leggauss)
_MAGNITUDE_NODES = 32
_DISTANCE_NODES = 24
_LEVELS = np.geomspace(1e-4, 20, 161)  # g, or m/s
_NEAR = 5.0  # km. Ground motion is smooth in ln(distance + this), so the nodes are spaced in that.


@dataclass(frozen=True)
class Source:
    """A source of Poisson earthquakes, with truncated Gutenberg-Richter magnitudes.

    It is a point, or a disc or an annulus centred on the site with epicentres uniform over it. Give
    either ``distance_km`` or ``radius_km``.

    Args:
        rate: The annual rate of its events between the two magnitudes.
        b_value: The slope of the Gutenberg-Richter law, in logarithms to base 10.
        min_magnitude: The least magnitude.
        max_magnitude: The greatest magnitude.
        distance_km: The epicentral distance of a point, in km.
        radius_km: The radius of a disc, in km.
        inner_radius_km: The radius of the hole that makes the disc an annulus, in km.
        depth_km: The depth of the events, in km.
    """

    rate: float
    b_value: float
    min_magnitude: float
    max_magnitude: float
    _: KW_ONLY
    distance_km: float | None = None
    radius_km: float | None = None
    inner_radius_km: float = 0.0
    depth_km: float = 10.0

    def __post_init__(self) -> None:
        checks.positive("rate", self.rate)
        checks.not_negative("b_value", self.b_value)
        checks.not_negative("depth_km", self.depth_km)
        low, high = (
            checks.number(key, getattr(self, key)) for key in ("min_magnitude", "max_magnitude")
        )
        if not 0 <= low <= high <= 10:
            raise InputError(
                f"the magnitudes are {low:g} to {high:g}. Give a rising range within 0 to 10."
            )
        if (self.distance_km is None) == (self.radius_km is None) or (
            self.radius_km is None and self.inner_radius_km
        ):
            raise InputError("give distance_km for a point, or radius_km for a disc or an annulus.")
        if self.radius_km is None:
            checks.not_negative("distance_km", self.distance_km)
        elif checks.not_negative("inner_radius_km", self.inner_radius_km) >= checks.positive(
            "radius_km", self.radius_km
        ):
            raise InputError(
                f"inner_radius_km is {self.inner_radius_km:g}. Give less than radius_km."
            )

    def scenarios(self) -> tuple[Floats, Floats, Floats]:
        """List the earthquakes that stand for the source in an integral.

        Returns:
            Their magnitudes, their epicentral distances in km, and their probabilities, which sum
            to 1.
        """
        magnitude, chance = _nodes(self.min_magnitude, self.max_magnitude, _MAGNITUDE_NODES)
        chance = chance * 10 ** (-self.b_value * (magnitude - self.min_magnitude))
        if self.radius_km is None:
            distance = np.array([self.distance_km], float)
            area = np.ones(1)
        else:
            ends = (math.log(radius + _NEAR) for radius in (self.inner_radius_km, self.radius_km))
            logs, weight = _nodes(next(ends), next(ends), _DISTANCE_NODES)
            distance = np.exp(logs) - _NEAR
            area = weight * np.exp(logs) * distance
        sizes, distances = np.meshgrid(magnitude, distance, indexing="ij")
        return (
            sizes.ravel(),
            distances.ravel(),
            np.outer(chance / chance.sum(), area / area.sum()).ravel(),
        )


def compute_hazard(
    sources: Iterable[Source] | Source,
    model: GroundMotionModel,
    measure: str,
    levels: ArrayLike | None = None,
    truncation: float | None = None,
) -> HazardCurve:
    """Compute a site's hazard curve from its sources and a ground-motion model.

    Args:
        sources: One source or several.
        model: The ground-motion model.
        measure: ``"PGA"``, ``"PGV"``, or SA or AvgSA with a period in s, as in ``"SA(0.8)"``.
        levels: The rising intensities, in g or for PGV in m/s. None takes 161 from 0.0001 to 20.
        truncation: The number of standard deviations at which the scatter of the ground motion is
            cut off. None leaves it whole.

    Returns:
        The hazard curve. Its ``event_rate`` is the sum of the sources' rates.
    """
    every = [sources] if isinstance(sources, Source) else list(sources)
    if not every or not isinstance(model, GroundMotionModel):
        raise InputError("give at least one Source, and then a GroundMotionModel.")
    curve = hazard_of(every, model, measure, levels, truncation)
    warn_of_ranges(every, model)
    return curve


def hazard_of(
    sources: Sequence[Source],
    model: GroundMotionModel,
    measure: str,
    levels: ArrayLike | None,
    truncation: float | None,
) -> HazardCurve:
    """As ``compute_hazard``, for a caller that has already warned of the model's ranges."""
    im = _LEVELS if levels is None else checks.vector("levels", levels)
    checks.require("levels", im, im > 0, "Give intensities above zero.")
    tail = 0.0 if truncation is None else ndtr(-checks.positive("truncation", truncation))
    rates = np.zeros(im.size)
    for source in sources:
        magnitude, distance, chance = source.scenarios()
        mean, sigma = model._predict(measure, magnitude, distance, source.depth_km)
        exceeds = (ndtr((mean - np.log(im)[:, None]) / sigma) - tail) / (1 - 2 * tail)
        rates += source.rate * np.clip(exceeds, 0, 1) @ chance
    total = sum(source.rate for source in sources)
    # Rounding must not make the curve rise, or pass the rate of all events.
    return HazardCurve(
        im, np.minimum.accumulate(np.minimum(rates, total)), measures.standard(measure), total
    )


def warn_of_ranges(sources: Iterable[Source], model: GroundMotionModel) -> None:
    """Warn once of each range of the model that the site or any of the sources leaves."""
    cautions: list[str] = []
    for source in sources:
        magnitudes = np.array([source.min_magnitude, source.max_magnitude])
        if source.radius_km is None:
            distances = np.array([source.distance_km])
        else:
            distances = np.array([source.inner_radius_km, source.radius_km])
        cautions += model._cautions(magnitudes, distances, source.depth_km)
    for caution in dict.fromkeys(cautions):
        warn(caution)


def _nodes(low: float, high: float, count: int) -> tuple[Floats, Floats]:
    nodes, weights = _gauss_points(count if high > low else 1)
    return low + (high - low) * (nodes + 1) / 2, weights
