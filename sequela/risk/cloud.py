"""Cloud fragilities.

Equation numbers are those of Ebrahimian and Jalayer (2015), STRIT deliverable D.2.2.
"""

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
from .fragility import log_intensity, log_quantile
from .hazard import HazardCurve, annual_rate
from .samples import FEWEST_POINTS, flags, intensities, same_length

# Demands exactly proportional to the intensity have no scatter. Their fragility is a step.
_LEAST_SIGMA = 1e-12


@dataclass(frozen=True)
class CloudFit:
    """``ln(ratio) = intercept + slope·ln(im)``, with normal scatter ``sigma`` (eq. 22, 23).

    Call it with an intensity for the probability that the ratio exceeds 1. ``collapse`` holds the
    intercept and slope of a logistic model of collapse in ``ln(im)``, if there is one; the line is
    then that of the survivors. Collapses without such a model were taken as lower bounds.
    ``notes`` flags what makes the fit doubtful. Where the scatter varies, it runs from ``sigma`` to
    ``sigma_high`` across ``im_range``.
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
        ends = self.sigma, self.sigma if self.sigma_high is None else self.sigma_high
        return np.hypot(
            np.interp(checks.floats("im", im), self.im_range, ends), self.capacity_dispersion
        )

    def with_capacity(self, ratio: float = 1.0, dispersion: float = 0.0) -> "CloudFit":
        """For a lognormal capacity whose median is ``ratio`` times the one that was fitted."""
        shifted = self.intercept - np.log(checks.positive("ratio", ratio))
        total = np.hypot(self.capacity_dispersion, checks.not_negative("dispersion", dispersion))
        return replace(self, intercept=float(shifted), capacity_dispersion=float(total))

    def _at(self, log_im: Any) -> Any:
        sigma = self.sigma_at(np.exp(np.minimum(log_im, 700)))
        exceeds = ndtr((self.intercept + self.slope * log_im) / sigma)
        if self.collapse is None:
            return exceeds
        collapses = expit(self.collapse[0] + self.collapse[1] * log_im)
        return collapses + (1 - collapses) * exceeds

    def _log_quantile(self, deviations: float) -> float:
        on_line = -self.intercept / self.slope
        if self.collapse is None and deviations == 0:
            return on_line
        return log_quantile(self._at, deviations, on_line)


def fit_cloud(im: ArrayLike, ratio: ArrayLike, collapsed: ArrayLike | None = None) -> CloudFit:
    """Fit a fragility to pairs of intensity and demand over capacity.

    Analyses marked ``collapsed`` exceed the limit state, and their ratios are never taken as
    measurements. The line through the others is combined with a logistic model of collapse. Where
    the data cannot fix that model, the collapses enter one regression as lower bounds instead.
    """
    x, y, bound = _cloud(im, ratio, collapsed)
    lost = bound != 0
    intercept, slope, sigma = regression.least_squares(x[~lost], y[~lost])
    collapse = regression.logistic(x, lost) if lost.any() and slope > 0 else None
    if lost.any() and collapse is None:
        (intercept, slope), sigma = regression.censored(x[:, None], y, bound)
    return _checked(x, y, bound, intercept, slope, sigma, collapse=collapse)


def fit_censored_cloud(
    im: ArrayLike,
    ratio: ArrayLike,
    collapsed: ArrayLike | None = None,
    *,
    drop_below: float | None = None,
    censor_below: float | None = None,
    censor_above: float | None = None,
    varying_dispersion: bool = False,
) -> CloudFit:
    """Fit one line by maximum likelihood, with collapses as lower bounds.

    Ratios under ``drop_below`` are left out. Of those under ``censor_below``, such as residuals of
    zero, or over ``censor_above``, only that is taken as known. With ``varying_dispersion`` the
    scatter is a straight line in the intensity, held level outside the data.
    """
    x, y, bound = _cloud(im, ratio, collapsed, drop_below, censor_below, censor_above)
    if not varying_dispersion:
        (intercept, slope), sigma = regression.censored(x[:, None], y, bound)
        return _checked(x, y, bound, intercept, slope, sigma)
    position = (np.exp(x) - np.exp(x.min())) / np.ptp(np.exp(x))
    intercept, slope, low, high = regression.widening(x, y, bound, position)
    return replace(_checked(x, y, bound, intercept, slope, low), sigma_high=high)


def _cloud(
    im: ArrayLike,
    ratio: ArrayLike,
    collapsed: ArrayLike | None,
    drop_below: float | None = None,
    censor_below: float | None = None,
    censor_above: float | None = None,
) -> tuple[Floats, Floats, NDArray[np.int64]]:
    """Logarithms of the intensities and the ratios, and on which side each ratio is a bound."""
    levels = intensities(im)
    ratios = checks.vector("ratio", ratio)
    lost = flags("collapsed", collapsed, levels.size)
    same_length(im=levels, ratio=ratios, collapsed=lost)
    drop = 0 if drop_below is None else checks.positive("drop_below", drop_below)
    floor = 0 if censor_below is None else checks.positive("censor_below", censor_below)
    ceiling = np.inf if censor_above is None else checks.positive("censor_above", censor_above)
    valid = (ratios >= 0 if drop or floor else ratios > 0) | lost
    checks.require("ratio", ratios, valid, "Give ratios above zero.")
    ratios = np.where(lost, np.maximum(ratios, 1.0), ratios)
    bound = np.where(lost | (ratios > ceiling), 1, np.where(ratios < floor, -1, 0))
    kept = lost | (ratios >= drop)
    x = np.log(levels[kept])
    y = np.log(np.clip(ratios[kept], floor, ceiling))
    bound = bound[kept]
    measured = int((bound == 0).sum())
    if measured < FEWEST_POINTS and bound.any():
        raise InputError(
            f"the cloud has {measured} points that are no bounds, and needs {FEWEST_POINTS}. Add "
            "records, or change the scale factors."
        )
    if measured < FEWEST_POINTS:
        raise InputError(
            f"the cloud has {measured} points, and needs {FEWEST_POINTS}. Add records."
        )
    if np.ptp(x[bound == 0]) < 1e-9:
        raise InputError(
            "all points of the cloud have the same intensity. Use records or scale factors that "
            "span a range of intensities."
        )
    return x, y, bound


def _checked(
    x: Floats,
    y: Floats,
    bound: NDArray[np.int64],
    intercept: float,
    slope: float,
    sigma: float,
    collapse: tuple[float, float] | None = None,
) -> CloudFit:
    if slope <= 0 or abs(intercept) > 500 * slope:
        raise InputError(
            f"the demand does not grow with the intensity (slope {slope:.3g}), so the cloud gives "
            "no fragility. Use more records, a wider range of intensities, or another measure."
        )
    notes: tuple[str, ...] = ()
    if (y < 0).all() or (y >= 0).all():
        notes = (
            f"{'no' if y[0] < 0 else 'every'} analysis reaches the limit state, so the fit is "
            "extrapolated",
        )
    return CloudFit(
        intercept=intercept,
        slope=slope,
        sigma=max(sigma, _LEAST_SIGMA),
        collapse=collapse,
        points=x.size,
        collapses=int((bound > 0).sum()),
        im_range=(float(np.exp(x.min())), float(np.exp(x.max()))),
        notes=notes,
    )


def demand_hazard(fit: CloudFit, hazard: HazardCurve, ratios: ArrayLike) -> Floats:
    """The annual rate at which one cloud's line exceeds each of ``ratios``, in the fit's units."""
    return np.array(
        [annual_rate(fit.with_capacity(each), hazard) for each in checks.vector("ratios", ratios)]
    )
