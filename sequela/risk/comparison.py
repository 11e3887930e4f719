"""How well an intensity measure predicts a demand."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from . import regression
from .samples import FEWEST_POINTS, flags, intensities, same_length

_FEWEST_IN_GROUP = 8


@dataclass(frozen=True)
class MeasureQuality:
    """From ``ln(demand) = ln(a) + b·ln(im)`` over the analyses that did not collapse.

    ``efficiency`` is the scatter about that line: the less the better. A p-value below 0.05 says
    that what is left still depends on magnitude or distance, so that the measure is not
    sufficient. It is None where those are unknown.
    """

    a: float
    b: float
    efficiency: float
    magnitude_p_value: float | None
    distance_p_value: float | None


def measure_quality(
    im: ArrayLike,
    demand: ArrayLike,
    collapsed: ArrayLike | None = None,
    *,
    magnitude: ArrayLike | None = None,
    distance_km: ArrayLike | None = None,
    record: ArrayLike | None = None,
) -> MeasureQuality:
    """Judge how well an intensity measure predicts a demand.

    The line ``ln(demand) = ln(a) + b·ln(im)`` is fitted to the analyses that did not collapse. A
    measure is efficient if the scatter about the line is small. It is sufficient if what is left
    does not depend on magnitude or distance.

    Args:
        im: The intensity of each analysis, in the units of the measure (g for accelerations).
        demand: The demand of each analysis, in any units. Its sign is ignored.
        collapsed: Whether each analysis collapsed. None means that none did.
        magnitude: The magnitude behind each analysis, or NaN where it is unknown.
        distance_km: The distance behind each analysis in km, or NaN where it is unknown.
        record: The record of each analysis. Analyses of one record are not independent, so their
            residuals are averaged for the tests.

    Returns:
        The line's ``a`` and ``b``, the standard deviation about it as ``efficiency``, and
        ``magnitude_p_value`` and ``distance_p_value``. A p-value below 0.05 says that the measure
        is not sufficient. It is None where it cannot be tested.
    """
    x = np.log(intensities(im))
    size = np.abs(checks.vector("demand", demand))
    lost = flags("collapsed", collapsed, x.size)
    owner = np.arange(x.size) if record is None else np.ravel(np.asarray(record))
    causes = [
        np.full(x.size, np.nan) if v is None else np.ravel(np.asarray(v, float))
        for v in (magnitude, distance_km)
    ]
    same_length(
        im=x, demand=size, collapsed=lost, record=owner, magnitude=causes[0], distance_km=causes[1]
    )
    used = ~lost & (size > 0)
    if used.sum() < FEWEST_POINTS or np.ptp(x[used]) < 1e-9:
        raise InputError(
            f"fewer than {FEWEST_POINTS} analyses at different intensities have a demand. Add some."
        )
    intercept, slope, sigma = regression.least_squares(x[used], np.log(size[used]))
    residual = np.log(size[used]) - intercept - slope * x[used]
    group = np.unique(owner[used], return_inverse=True)[1]

    def means(values: Floats) -> Floats:
        return np.bincount(group, values) / np.bincount(group)

    # Within a kilometre, distance makes no further difference.
    predictors = causes[0][used], np.log(np.maximum(causes[1][used], 1.0))
    tests = (_p_value(means(values), means(residual)) for values in predictors)
    return MeasureQuality(float(np.exp(intercept)), float(slope), float(sigma), *tests)


def _p_value(x: Floats, y: Floats) -> float | None:
    """Of a t-test on the slope."""
    known = np.isfinite(x)
    x = x[known]
    y = y[known]
    if x.size < FEWEST_POINTS or np.ptp(x) < 1e-9:
        return None
    _, slope, sigma = regression.least_squares(x, y)
    error = max(sigma, 1e-9) / np.sqrt(x.size * x.var())
    return float(2 * stdtr(x.size - 2, -abs(slope) / error))


def scatter_by_intensity(
    im: Floats, demand: Floats, collapsed: np.ndarray, most_groups: int = 6
) -> tuple[Floats, Floats]:
    """The middle intensity of groups of about equal size, and the scatter of ln(demand) in each.

    The scatter is about the group's own line. Collapses are left out, and so are small groups.
    """
    used = ~collapsed & (demand > 0)
    x = np.log(im[used])
    y = np.log(demand[used])
    groups = min(most_groups, x.size // _FEWEST_IN_GROUP)
    if groups == 0:
        return np.empty(0), np.empty(0)
    # Analyses at one level stay together.
    group = np.searchsorted(np.quantile(x, np.arange(1, groups) / groups), x)
    found = []
    for own in (group == each for each in range(groups)):
        if own.sum() < _FEWEST_IN_GROUP:
            continue
        if np.ptp(x[own]) < 1e-9:
            scatter = y[own].std(ddof=1)
        else:
            _, _, scatter = regression.least_squares(x[own], y[own])
        found.append((np.exp(x[own].mean()), scatter))
    middles, scatters = np.reshape(found, (-1, 2)).T
    return middles, scatters
