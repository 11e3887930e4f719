"""Cloud and sequential-cloud fragilities.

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
from .fragility import log_intensity

FEWEST_POINTS = 3
# Demands exactly proportional to the intensity have no scatter. Their fragility is a step.
_LEAST_SIGMA = 1e-12


@dataclass(frozen=True)
class CloudFit:
    """``ln(ratio) = intercept + slope·ln(im)``, with normal scatter ``sigma`` (eq. 22, 23).

    Call it with an intensity for the probability that the ratio exceeds 1. ``collapse`` holds the
    intercept and slope of a logistic model of collapse in ``ln(im)``, if there is one; the line is
    then that of the survivors. Collapses without such a model were taken as lower bounds.
    ``notes`` says what data could not be used.
    """

    intercept: float
    slope: float
    sigma: float
    collapse: tuple[float, float] | None
    points: int
    collapses: int
    im_range: tuple[float, float]
    notes: tuple[str, ...] = ()

    def __call__(self, im: ArrayLike) -> Any:
        return self._at(log_intensity(im))

    @cached_property
    def median(self) -> float:
        """The intensity with a probability of one half."""
        return float(np.exp(self._log_quantile(0.0)))

    @cached_property
    def dispersion(self) -> float:
        """Half the distance in ``ln(im)`` between the 16% and the 84% intensity."""
        if self.collapse is None:
            return self.sigma / self.slope
        return (self._log_quantile(1.0) - self._log_quantile(-1.0)) / 2

    def _at(self, log_im: Any) -> Any:
        exceeds = ndtr((self.intercept + self.slope * log_im) / self.sigma)
        if self.collapse is None:
            return exceeds
        collapses = expit(self.collapse[0] + self.collapse[1] * log_im)
        return collapses + (1 - collapses) * exceeds

    def _log_quantile(self, deviations: float) -> float:
        on_line = (deviations * self.sigma - self.intercept) / self.slope
        if self.collapse is None:
            return on_line
        from scipy.optimize import brentq

        target, reach = ndtr(deviations), 1.0
        while self._at(on_line - reach) > target:  # Collapse only moves a quantile down.
            reach *= 2
        return brentq(lambda x: self._at(x) - target, on_line - reach, on_line + 1, maxiter=500)


def fit_cloud(im: ArrayLike, ratio: ArrayLike, collapsed: ArrayLike | None = None) -> CloudFit:
    """Fit a fragility to pairs of intensity and demand over capacity.

    Analyses marked ``collapsed`` exceed the limit state, and their ratios are never taken as
    measurements. The line through the others is combined with a logistic model of collapse. Where
    the data cannot fix that model, the collapses enter one regression as lower bounds instead.
    """
    intensities, ratios = checks.vector("im", im), checks.vector("ratio", ratio)
    lost = _flags(collapsed, intensities.size)
    _same_length(im=intensities, ratio=ratios, collapsed=lost)
    checks.require("im", intensities, intensities > 0, "Give intensities above zero.")
    checks.require("ratio", ratios, (ratios > 0) | lost, "Give ratios above zero.")
    x = np.log(intensities)
    y = np.log(np.where(lost, np.maximum(ratios, 1.0), ratios))
    survivors = int((~lost).sum())
    if survivors < FEWEST_POINTS:
        raise InputError(
            f"the cloud has {survivors} points{' without collapse' * bool(lost.any())}, and needs "
            f"{FEWEST_POINTS}. Add records{', or lower the scale factors' * bool(lost.any())}."
        )
    if np.ptp(x[~lost]) < 1e-9:
        raise InputError(
            "all points of the cloud have the same intensity. Use records or scale factors that "
            "span a range of intensities."
        )

    intercept, slope, sigma = regression.least_squares(x[~lost], y[~lost])
    collapse = None
    if lost.any():
        collapse = regression.logistic(x, lost)
        if collapse is None or slope <= 0:
            collapse, (intercept, slope, sigma) = None, regression.censored(x, y, lost)
    if slope <= 0 or abs(intercept) > 500 * slope:
        raise InputError(
            f"the demand does not grow with the intensity (slope {slope:.3g}), so the cloud gives "
            "no fragility. Use more records, a wider range of intensities, or another measure."
        )
    span = float(intensities.min()), float(intensities.max())
    sigma = max(sigma, _LEAST_SIGMA)
    return CloudFit(intercept, slope, sigma, collapse, x.size, x.size - survivors, span)


def fit_sequential_cloud(
    im: ArrayLike,
    peak: ArrayLike,
    residual_before: ArrayLike,
    event: ArrayLike,
    capacity: float,
    collapsed: ArrayLike | None = None,
) -> list[CloudFit]:
    """The fragility π_n of each event, given that no earlier one exceeded the limit state.

    Each element is one event on a structure that has not yet exceeded ``capacity``; ``event``
    counts from 0. The ratio is ``(peak − r)/(capacity − r)``, where r is the magnitude of the
    residual before the event (eq. 21). A later event whose cloud gives no fit takes the fit of the
    event before, with a note.
    """
    intensities, peaks = checks.vector("im", im), checks.vector("peak", peak)
    offset, events = (
        np.abs(checks.vector("residual_before", residual_before)),
        checks.vector("event", event),
    )
    lost = _flags(collapsed, intensities.size)
    _same_length(im=intensities, peak=peaks, residual_before=offset, event=events, collapsed=lost)
    checks.require(
        "residual_before",
        offset,
        offset < checks.positive("capacity", capacity),
        "That is past the capacity: leave out events that follow the first excursion.",
    )
    numbered = np.isin(events, np.arange(np.unique(events).size))
    checks.require("event", events, numbered, "Number the events 0, 1, 2, ... with no gaps.")
    ratios = (peaks - offset) / (capacity - offset)
    # An event that only pushes the structure back toward the origin has a ratio of zero.
    usable = (ratios > 0) | lost | (events == 0)

    fits: list[CloudFit] = []
    for n in range(int(events.max()) + 1):
        rows, left_out = (events == n) & usable, int(((events == n) & ~usable).sum())
        try:
            fit = fit_cloud(intensities[rows], ratios[rows], lost[rows])
        except InputError as error:
            if not fits:
                raise
            fits.append(replace(fits[-1], notes=(f"it repeats the event before, as {error}",)))
            continue
        if left_out:
            note = (
                f"{left_out} analyses never passed the residual they started from and are left out"
            )
            fit = replace(fit, notes=(*fit.notes, note))
        fits.append(fit)
    return fits


def _flags(collapsed: ArrayLike | None, size: int) -> NDArray[np.bool_]:
    if collapsed is None:
        return np.zeros(size, bool)
    flags = checks.vector("collapsed", collapsed)
    checks.require("collapsed", flags, (flags == 0) | (flags == 1), "Give true or false.")
    return flags == 1


def _same_length(**arrays: Floats | NDArray[np.bool_]) -> None:
    if len({array.size for array in arrays.values()}) > 1:
        sizes = ", ".join(f"{name} has {array.size}" for name, array in arrays.items())
        raise InputError(f"the lengths differ: {sizes}. Give one value for each analysis.")
