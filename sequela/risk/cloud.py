"""Cloud fragilities.

Equation numbers are those of Ebrahimian and Jalayer (2015), STRIT deliverable D.2.2.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import expit, ndtr

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from . import regression
from .drawable import Drawable
from .fragility import log_intensity, log_quantile
from .hazard import HazardCurve, annual_rates
from .samples import FEWEST_POINTS, flags, intensities, only, same_length

# Demands exactly proportional to the intensity have no scatter. Their fragility is a step.
_LEAST_SIGMA = 1e-12


@dataclass(frozen=True)
class CloudFit(Drawable):
    """A fragility from the line ``ln(ratio) = intercept + slope·ln(im)`` and its scatter.

    The ratio is the demand over the capacity. Call the fit with an intensity, or an array of them,
    for the probability that the ratio exceeds 1. Get one from ``fit_cloud``.

    Attributes:
        intercept: The line's ln(ratio) at an intensity of 1.
        slope: The line's slope in log-log.
        sigma: The standard deviation of ln(ratio) about the line.
        collapse: The intercept and the slope of a logistic model of collapse in ln(im). The line is
            then that of the survivors. It is None if there is no such model, and any collapses were
            then taken as lower bounds.
        points: The number of analyses that were fitted.
        collapses: The number of those that collapsed, or were censored from above.
        im_range: The lowest and the highest intensity that were fitted.
        notes: The reasons to doubt the fit.
        sigma_high: Where the scatter varies, it runs from ``sigma`` to this value across
            ``im_range``. Otherwise this is None.
        capacity_dispersion: The standard deviation of ln(capacity), which adds to the scatter.

    Source:
        Ebrahimian and Jalayer (2015), eq. 22 and 23.
    """

    intercept: float
    slope: float
    sigma: float
    collapse: tuple[float, float] | None
    points: int
    collapses: int
    im_range: tuple[float, float]
    notes: tuple[str, ...] = ()
    sigma_high: float | None = None
    capacity_dispersion: float = 0.0

    def __call__(self, im: ArrayLike) -> Any:
        return self._at(log_intensity(im))

    @property
    def is_lognormal(self) -> bool:
        """Whether the median and the dispersion describe the whole curve."""
        return self.collapse is None and self.sigma_high is None

    @cached_property
    def median(self) -> float:
        """The intensity with a probability of one half."""
        return float(np.exp(self._log_quantile(0.0)))

    @cached_property
    def dispersion(self) -> float:
        """Half the distance in ``ln(im)`` between the 16% and the 84% intensity."""
        if self.is_lognormal:
            return float(self.sigma_at(1.0)) / self.slope
        return (self._log_quantile(1.0) - self._log_quantile(-1.0)) / 2

    def sigma_at(self, im: ArrayLike) -> Any:
        """Find the scatter about the line, with that of the capacity included.

        Args:
            im: An intensity or an array of them, in the units of the measure (g for accelerations).

        Returns:
            The standard deviation of ln(ratio) at each intensity.
        """
        intensity = checks.floats("im", im)
        ends = self.sigma, self.sigma if self.sigma_high is None else self.sigma_high
        return np.hypot(np.interp(intensity, self.im_range, ends), self.capacity_dispersion)

    def with_capacity(self, ratio: float = 1.0, dispersion: float = 0.0) -> CloudFit:
        """Make the fragility for another capacity, or for an uncertain one.

        Args:
            ratio: The new median capacity over the one that was fitted.
            dispersion: The standard deviation of ln(capacity), which combines with any that the fit
                has already.

        Returns:
            A new fit.
        """
        shifted = self.intercept - np.log(checks.positive("ratio", ratio))
        total = np.hypot(self.capacity_dispersion, checks.not_negative("dispersion", dispersion))
        return replace(self, intercept=float(shifted), capacity_dispersion=float(total))

    def _at(self, log_im: Any) -> Any:
        sigma = math.hypot(self.sigma, self.capacity_dispersion)
        if self.sigma_high is not None:
            sigma = self.sigma_at(np.exp(np.minimum(log_im, 700)))
        exceeds = ndtr((self.intercept + self.slope * log_im) / sigma)
        if self.collapse is None:
            return exceeds
        collapses = expit(self.collapse[0] + self.collapse[1] * log_im)
        return collapses + (1 - collapses) * exceeds

    @property
    def _smooth_over(self) -> float:
        if self.sigma_high is not None:  # The scatter has a kink at each end of the data.
            return 0.0
        width = math.hypot(self.sigma, self.capacity_dispersion) / self.slope
        return width if self.collapse is None else min(width, 1 / abs(self.collapse[1]))

    def _log_quantile(self, deviations: float) -> float:
        on_line = -self.intercept / self.slope
        if self.collapse is None and deviations == 0:
            return on_line
        return log_quantile(self._at, deviations, on_line)


def fit_cloud(
    im: ArrayLike,
    ratio: ArrayLike,
    collapsed: ArrayLike | None = None,
    *,
    capacity_dispersion: float = 0.0,
) -> CloudFit:
    """Fit a fragility to a cloud, which is pairs of intensity and demand over capacity.

    Collapses exceed the limit state, and their ratios are never taken as measurements. The line
    through the other analyses is combined with a logistic model of collapse. Where the data cannot
    fix that model, the collapses enter one regression as lower bounds instead.

    Args:
        im: The intensity of each analysis, in the units of the measure (g for accelerations).
        ratio: The demand of each analysis over the limit state's capacity.
        collapsed: Whether each analysis collapsed. None means that none did.
        capacity_dispersion: The standard deviation of ln(capacity). It adds to the scatter about
            the line, as the root of the sum of their squares.

    Returns:
        The fragility, with its ``median`` and ``dispersion``.

    Source:
        Ebrahimian and Jalayer (2015), eq. 22 and 23.

    Examples:
        >>> im = [0.1, 0.1, 0.4, 0.4, 1.6, 1.6]
        >>> fit = risk.fit_cloud(im, ratio=[0.2, 0.3125, 0.8, 1.25, 3.2, 5.0])
        >>> print(f"{fit.median:.2f} g, with a slope of {fit.slope:.2f}")
        0.40 g, with a slope of 1.00
    """
    added = checks.not_negative("capacity_dispersion", capacity_dispersion)
    return only(fit_clouds(_one_cloud(im, ratio, collapsed))).with_capacity(dispersion=added)


def fit_censored_cloud(
    im: ArrayLike,
    ratio: ArrayLike,
    collapsed: ArrayLike | None = None,
    *,
    drop_below: float | None = None,
    censor_below: float | None = None,
    censor_above: float | None = None,
    varying_dispersion: bool = False,
    capacity_dispersion: float = 0.0,
) -> CloudFit:
    """Fit one line to a cloud by maximum likelihood, with collapses as lower bounds.

    Args:
        im: The intensity of each analysis, in the units of the measure (g for accelerations).
        ratio: The demand of each analysis over the limit state's capacity.
        collapsed: Whether each analysis collapsed. None means that none did.
        drop_below: Ratios under this value are left out.
        censor_below: Ratios under this value, such as residuals of zero, are known only to be under
            it.
        censor_above: Ratios over this value are known only to be over it.
        varying_dispersion: Whether the scatter is a straight line in the intensity, held level
            outside the data, instead of a constant.
        capacity_dispersion: The standard deviation of ln(capacity). It adds to the scatter about
            the line, as the root of the sum of their squares.

    Returns:
        The fragility, with its ``median`` and ``dispersion``.
    """
    added = checks.not_negative("capacity_dispersion", capacity_dispersion)
    points = _one_cloud(im, ratio, collapsed)
    given = {"drop_below": drop_below, "censor_below": censor_below, "censor_above": censor_above}
    limits = {key: checks.positive(key, each) for key, each in given.items() if each is not None}
    fit = only(fit_censored_clouds(points, varying_dispersion=varying_dispersion, **limits))
    return fit.with_capacity(dispersion=added)


@dataclass(frozen=True, eq=False, kw_only=True)
class CloudPoints:
    """A row for each cloud. A point counts as many times as its weight."""

    im: Floats
    ratio: Floats
    collapsed: NDArray[np.bool_]
    weight: np.ndarray


def _one_cloud(im: ArrayLike, ratio: ArrayLike, collapsed: ArrayLike | None) -> CloudPoints:
    levels = intensities(im)
    ratios = checks.vector("ratio", ratio)
    lost = flags("collapsed", collapsed, levels.size)
    same_length(im=levels, ratio=ratios, collapsed=lost)
    weight = np.ones((1, levels.size))
    return CloudPoints(im=levels[None], ratio=ratios[None], collapsed=lost[None], weight=weight)


def fit_clouds(points: CloudPoints) -> list[CloudFit | InputError]:
    """As ``fit_cloud``, with a fit or a refusal for each cloud."""
    logs, results = _in_logarithms(points)
    if logs.x.size == 0:
        return results
    lost = logs.bound != 0
    lines = np.transpose(regression.least_squares(logs.x, logs.y, logs.weight * ~lost))
    has_collapses = (lost & (logs.weight > 0)).any(axis=1)
    collapse = np.full((len(lines), 2), np.nan)
    rows = has_collapses & (lines[:, 1] > 0)
    collapse[rows] = regression.logistic(logs.x[rows], lost[rows], logs.weight[rows])
    rows = has_collapses & np.isnan(collapse[:, 0])
    if rows.any():
        lines[rows] = logs.likeliest_lines(rows)
    return logs.described(lines, collapse, results)


def fit_censored_clouds(
    points: CloudPoints,
    *,
    drop_below: Any = 0.0,
    censor_below: Any = 0.0,
    censor_above: Any = np.inf,
    varying_dispersion: bool = False,
) -> list[CloudFit | InputError]:
    """As ``fit_censored_cloud``. A limit is one ratio, or a column with one for each cloud."""
    logs, results = _in_logarithms(points, drop_below, censor_below, censor_above)
    count = len(logs.x)
    if count == 0:
        return results
    if varying_dispersion:
        lines = np.array([logs.widening_line(row) for row in range(count)])
    else:
        lines = logs.likeliest_lines(np.ones(count, bool))
    return logs.described(lines, np.full((count, 2), np.nan), results)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Logarithms:
    """Of the clouds that can be fitted. A line is an intercept, a slope and one or two scatters."""

    positions: np.ndarray  # among all the clouds
    x: Floats
    y: Floats
    bound: NDArray[np.int64]  # on which side each ratio is only a bound
    weight: np.ndarray

    def likeliest_lines(self, rows: NDArray[np.bool_]) -> Floats:
        terms, sigma = regression.censored(
            self.x[rows, :, None], self.y[rows], self.bound[rows], self.weight[rows]
        )
        return np.c_[terms, sigma]

    def widening_line(self, row: int) -> tuple[float, ...]:
        times = self.weight[row].astype(int)
        x, y, bound = (np.repeat(each[row], times) for each in (self.x, self.y, self.bound))
        position = (np.exp(x) - np.exp(x.min())) / np.ptp(np.exp(x))
        return regression.widening(x, y, bound, position)

    def described(
        self, lines: Floats, collapse: Floats, results: list[CloudFit | InputError]
    ) -> list[CloudFit | InputError]:
        """``results``, with each line's fit in its cloud's place."""
        used = self.weight > 0
        spans = np.exp(regression.extremes(self.x, used)).T.tolist()
        least, most = regression.extremes(self.y, used)
        points = self.weight.sum(axis=1)
        collapses = (self.weight * (self.bound > 0)).sum(axis=1)
        for row, (intercept, slope, sigma, *high) in enumerate(lines.tolist()):
            if slope <= 0 or abs(intercept) > 500 * slope:
                results[self.positions[row]] = InputError(
                    f"the demand does not grow with the intensity (slope {slope:.3g}), so the "
                    "cloud gives no fragility. Use more records, a wider range of intensities, or "
                    "another measure."
                )
                continue
            notes: tuple[str, ...] = ()
            if most[row] < 0 or least[row] >= 0:
                which = "no" if most[row] < 0 else "every"
                notes = (f"{which} analysis reaches the limit state, so the fit is extrapolated",)
            results[self.positions[row]] = CloudFit(
                intercept=intercept,
                slope=slope,
                sigma=max(sigma, _LEAST_SIGMA),
                collapse=None if np.isnan(collapse[row, 0]) else tuple(collapse[row].tolist()),
                points=int(points[row]),
                collapses=int(collapses[row]),
                im_range=tuple(spans[row]),
                notes=notes,
                sigma_high=high[0] if high else None,
            )
        return results


def _in_logarithms(
    points: CloudPoints, drop: Any = 0.0, floor: Any = 0.0, ceiling: Any = np.inf
) -> tuple[_Logarithms, list[Any]]:
    """The clouds that can be fitted, and a list with the refusal of each other one."""
    lost = points.collapsed
    takes_zero = np.maximum(drop, floor) > 0
    valid = lost | (points.ratio > 0) | (takes_zero & (points.ratio == 0))
    ratio = np.where(lost, np.maximum(points.ratio, 1.0), points.ratio)
    bound = np.select([lost | (ratio > ceiling), ratio < floor], [1, -1], 0)
    kept = valid & (lost | (ratio >= drop))
    weight = points.weight * kept
    x = np.log(points.im)
    y = np.log(np.where(kept, np.clip(ratio, floor, ceiling), 1.0))

    refusals: list[InputError | None] = [None] * len(x)
    weakest, strongest = regression.extremes(x, (weight > 0) & (bound == 0))
    for row in np.flatnonzero(strongest - weakest < 1e-9):
        refusals[row] = InputError(
            "all points of the cloud have the same intensity. Use records or scale factors that "
            "span a range of intensities."
        )
    measured = (weight * (bound == 0)).sum(axis=1).astype(int)
    for row in np.flatnonzero(measured < FEWEST_POINTS):
        refusals[row] = _too_few(measured[row], has_bounds=measured[row] < weight[row].sum())
    for row, point in np.argwhere(~valid & (points.weight > 0))[::-1]:
        value = points.ratio[row, point]
        refusals[row] = InputError(f"ratio[{point}] is {value:g}. Give ratios above zero.")
    rows = np.flatnonzero([each is None for each in refusals])
    logs = _Logarithms(positions=rows, x=x[rows], y=y[rows], bound=bound[rows], weight=weight[rows])
    return logs, refusals


def _too_few(measured: int, has_bounds: bool) -> InputError:
    if has_bounds:
        return InputError(
            f"the cloud has {measured} points that are no bounds, and needs {FEWEST_POINTS}. Add "
            "records, or change the scale factors."
        )
    return InputError(f"the cloud has {measured} points, and needs {FEWEST_POINTS}. Add records.")


def demand_hazard(fit: CloudFit, hazard: HazardCurve, ratios: ArrayLike) -> Floats:
    """Find how often a cloud's demand exceeds each of several values.

    Args:
        fit: The fit of the cloud.
        hazard: The hazard curve, in the fit's measure.
        ratios: The demands, in the units of the ratios that were fitted. A value of 1 is the limit
            state itself.

    Returns:
        The annual rate of exceeding each value.
    """
    fits = [fit.with_capacity(each) for each in checks.vector("ratios", ratios)]
    return annual_rates(fits, hazard)
