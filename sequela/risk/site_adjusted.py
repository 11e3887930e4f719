"""The fragility that IDA capacities imply for a site's own motions.

A regression finds how a record's capacity depends on its shape. The shape is then given the site's
distribution at each intensity, in the spirit of Haselton, Baker, Liel and Deierlein (2011),
Journal of Structural Engineering 137(3).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from ..errors import InputError, warn
from ..model import checks, measures
from ..model.checks import Floats
from ..model.reprs import short_repr
from ..model.shape import FEATURE_NAMES, RATIOS
from ..model.spectral_measures import central_period
from . import regression
from .drawable import Drawable
from .fragility import Curve, log_intensity
from .hazard import HazardCurve, annual_rate
from .ida import checked_intervals, is_wide, log_intervals
from .ida_curves import middles
from .resampling import Bootstrap, collected, draws
from .samples import flags, intensities, only, same_length, stacked
from .site import LOG_LEVELS, Site, SiteShape

_TERMS = len(FEATURE_NAMES) + 1
FEWEST_RECORDS = 2 * _TERMS  # that reach the limit state
FEW_RECORDS = 30
# In the records' own deviations. If their shapes were normal, 1 in 300 would lie farther out.
FAR_OUTSIDE = 4.0
# The method's own error, as a deviation of ln(annual rate), from trials against a known truth.
ALLOWANCE = 0.1
_STEP = 1e-12  # the scatter of capacities that are all equal
_ALIKE = (
    "the records' shapes are too much alike to show how capacity depends on shape. Add different "
    "records."
)
_COARSE = "the levels are too coarse to show how capacity depends on shape."
# Beyond the levels that the site is tabulated at, its shapes stay as they are.
_LOG_LEVELS_AND_BEYOND = np.r_[-800.0, LOG_LEVELS, 800.0]
_NEAREST_LEVEL = np.r_[0, np.arange(LOG_LEVELS.size), LOG_LEVELS.size - 1]


@dataclass(frozen=True, eq=False, kw_only=True)
class Shapes:
    """The shapes of some records at a period, and those of a site's motions."""

    records: Floats  # of shape (record, feature)
    site: SiteShape
    period: float
    pairs: np.ndarray  # equal for the components of one recording
    usable_period: Floats

    @cached_property
    def centre(self) -> Floats:
        return self.records.mean(axis=0)

    @cached_property
    def precision(self) -> Floats:
        """The inverse of the covariance of the records' shapes."""
        return np.linalg.inv(np.cov(self.records.T))


@dataclass(frozen=True, eq=False, kw_only=True, slots=True)
class SiteAdjustedFit(Drawable):
    """A fragility for the site. Call it with an intensity or an array of them.

    ``ln(capacity) = intercept + slopes·shape``, with the scatter ``sigma``. The curve is not
    lognormal: its dispersion is half the log distance from 16% to 84%.
    """

    intercept: float
    slopes: Floats
    sigma: float
    median: float = field(init=False)
    dispersion: float = field(init=False)
    _shapes: Shapes = field(repr=False)
    _low: Floats = field(repr=False)
    _high: Floats = field(repr=False)

    __repr__ = short_repr

    def __call__(self, im: ArrayLike) -> Any:
        return self._at(log_intensity(im))

    def _at(self, log_im: Any) -> Any:
        return ndtr(np.interp(log_im, _LOG_LEVELS_AND_BEYOND, self._margins()))

    @property
    def _smooth_over(self) -> float:
        return self.dispersion

    def __post_init__(self) -> None:
        low, middle, high = np.interp([-1, 0, 1], self._margins(), _LOG_LEVELS_AND_BEYOND).tolist()
        object.__setattr__(self, "median", float(np.exp(middle)))
        object.__setattr__(self, "dispersion", max((high - low) / 2, _STEP))

    @property
    def is_lognormal(self) -> bool:
        return False

    @property
    def distance(self) -> float:
        """How far the site's mean shape lies from the records', in the records' deviations."""
        offset = self._offset()
        return float(np.sqrt(offset @ self._shapes.precision @ offset))

    def bootstrap(self, samples: int = 500, seed: int | np.random.Generator = 0) -> Bootstrap:
        """Refit with the recordings resampled, so that the components of one stay together.

        Its ``rate_interval`` allows for the method's own error too: a deviation of 0.1 in ln(rate).
        """
        return self.resampled(samples, seed, lambda fit: fit)

    def resampled(
        self, samples: int, seed: int | np.random.Generator, finish: Callable[[Curve], Curve]
    ) -> Bootstrap:
        """As ``bootstrap``, with ``finish`` applied to each fit."""
        labels, recording = np.unique(self._shapes.pairs, return_inverse=True)
        drawn = draws(labels.size, seed, samples, None)
        times = np.array([np.bincount(draw, minlength=labels.size) for draw in drawn])
        fits = fit_shapes(
            np.tile(self._low, (samples, 1)),
            np.tile(self._high, (samples, 1)),
            [self._shapes] * samples,
            times[:, recording],
        )
        results = [each if isinstance(each, InputError) else finish(each) for each in fits]
        found = collected(results, labels.size)
        return _WithAllowance(found.fits, found.failures, found.units, finish(self))

    def cautions(self) -> dict[str, str]:
        """The reasons to doubt it, by topic. Each completes "In this fit, ..."."""
        found = {}
        shapes = self._shapes
        reached = int(np.isfinite(self._high).sum())
        if reached < FEW_RECORDS:
            found["few"] = (
                f"only {reached} records reach the limit state. The regression on their shapes is "
                f"rough with fewer than {FEW_RECORDS}: add records, or higher levels."
            )
        if self.distance > FAR_OUTSIDE:
            worst = np.argmax(np.abs(self._offset()) / shapes.records.std(axis=0))
            found["outside"] = (
                f"the site's motions lie far outside the records' shapes ({self.distance:.1f} "
                f"deviations, most of all in {FEATURE_NAMES[worst]}), so the regression is "
                "extrapolated. Add records that are more like the site's."
            )
        longest = RATIOS[-1] * shapes.period
        if filtered := int((shapes.usable_period < longest * (1 - 1e-9)).sum()):
            found["usable"] = (
                f"the shapes reach 3T = {longest:.3g} s, past the usable period of {filtered} of "
                f"the {self._low.size} records, whose filters have removed motion there. Use "
                "records with a longer usable period."
            )
        return found

    def _margins(self) -> Floats:
        """The standard normal variate of the probability, at ``_LOG_LEVELS_AND_BEYOND``."""
        site = self._shapes.site
        capacity = self.intercept + site.mean @ self.slopes
        scatter = np.sqrt(self.sigma**2 + np.abs(site.covariance @ self.slopes @ self.slopes))
        margins = (_LOG_LEVELS_AND_BEYOND - capacity[_NEAREST_LEVEL]) / scatter[_NEAREST_LEVEL]
        return np.maximum.accumulate(margins)

    def _offset(self) -> Floats:
        """Taken where the probability is 16%, because most of a rate comes from about there."""
        level = np.interp(-1.0, self._margins(), _LOG_LEVELS_AND_BEYOND)
        mean = [np.interp(level, LOG_LEVELS, feature) for feature in self._shapes.site.mean.T]
        return mean - self._shapes.centre


@dataclass(frozen=True)
class _WithAllowance(Bootstrap):
    estimate: Curve

    def rate_interval(self, hazard: HazardCurve, confidence: float = 0.9) -> Floats:
        ends = super().rate_interval(hazard, confidence)
        rate = annual_rate(self.estimate, hazard)
        if rate == 0:
            return ends
        sampling = np.log(np.maximum(ends / rate, 1e-300))
        reach = np.hypot(sampling, ALLOWANCE * ndtri((1 + confidence) / 2))
        return rate * np.exp(reach * [-1, 1])


def fit_site_adjusted(
    capacities: ArrayLike,
    shape: ArrayLike,
    site: Site,
    measure: str,
    censored: ArrayLike | None = None,
    *,
    high: ArrayLike | None = None,
    pairs: ArrayLike | None = None,
) -> SiteAdjustedFit:
    """Fit the fragility that IDA capacities imply for a site's own motions.

    A regression finds how a record's capacity depends on its spectral shape and duration. Those are
    then given the site's distribution at each intensity.

    Args:
        capacities: The intensity at which each record reaches the limit state, in g.
        shape: The ``sequela.spectral_shape`` of the same records, in the same order.
        site: The site whose motions the fragility is for.
        measure: The measure of the capacities, which is SA or AvgSA with its period in s.
        censored: Whether each capacity is only a lower bound. None means that none is.
        high: Upper ends in g, in place of ``censored``. Each capacity then lies between its two
            values, as ``ida_intervals`` gives them.
        pairs: A label for each record that is equal for the components of one recording. It is
            needed only if their names did not tell ``spectral_shape``.

    Returns:
        A fit like any other, with a ``median`` in g and a ``dispersion``. Its ``bootstrap()`` gives
        intervals, and its ``cautions()`` the reasons to doubt it.

    Source:
        The method is in the spirit of Haselton, Baker, Liel and Deierlein (2011), Journal of
        Structural Engineering 137(3).
    """
    if high is None:
        low = intensities(capacities, "capacities")
        bound = flags("censored", censored, low.size)
        same_length(capacities=low, censored=bound)
        upper = np.where(bound, np.inf, low)
    elif censored is None:
        low, upper = checked_intervals(capacities, high)
    else:
        raise InputError("censored and high exclude each other. Give infinity in high for a bound.")
    shapes = shapes_for(shape, site, measure, low.size, pairs)
    fit = only(fit_shapes(low[None], upper[None], [shapes], np.ones((1, low.size))))
    if site.duration_note:
        warn(site.duration_note)
    for caution in fit.cautions().values():
        warn(f"In this fit, {caution}")
    return fit


def shapes_for(
    shape: ArrayLike, site: Site, measure: str, count: int, pairs: ArrayLike | None = None
) -> Shapes:
    if not isinstance(site, Site):
        raise InputError(f"site is of type {type(site).__name__}. Give a risk.Site.")
    features = checks.floats("shape", shape)
    if features.shape != (count, len(FEATURE_NAMES)):
        raise InputError(
            f"shape is an array of {features.shape} for {count} capacities. Give the "
            "spectral_shape of the same records, in the same order."
        )
    name = measures.standard(str(measure))
    central = central_period(name)
    if central is None:
        raise InputError(
            f"a fragility in {measure} cannot be adjusted to a site. Use SA or AvgSA with its "
            "period in s, as in SA(0.8)."
        )
    period = getattr(shape, "period", None) or central
    if pairs is None:
        pairs = getattr(shape, "pairs", None)
    labels = np.arange(count) if pairs is None else np.ravel(np.asarray(pairs))
    same_length(capacities=features[:, 0], pairs=labels)
    usable = getattr(shape, "usable_period", None)
    return Shapes(
        records=features,
        site=site._shape_at(name, period),
        period=period,
        pairs=labels,
        usable_period=np.full(count, np.nan) if usable is None else usable,
    )


def fit_shapes(
    low: Floats, high: Floats, shapes: Sequence[Shapes], weight: np.ndarray
) -> list[SiteAdjustedFit | InputError]:
    """A fit or a refusal for each row. Each record's capacity lies from ``low`` to ``high``."""
    found, censored = middles(low, high)
    total = weight.sum(axis=1)
    reached = (weight * ~censored).sum(axis=1)
    features = stacked([each.records for each in shapes])
    centre = regression.mean(np.moveaxis(features, -1, 0), weight).T
    centred = features - centre[:, None]
    weighted = (centred * weight[:, :, None]).transpose(0, 2, 1)
    variances = np.linalg.eigvalsh(weighted @ centred)
    alike = variances[:, 0] <= 1e-10 * np.maximum(variances[:, -1], 1)

    # Least squares are exact if every capacity was measured.
    logs = np.log(found)
    slopes = (np.linalg.pinv(weighted @ centred) @ (weighted @ logs[:, :, None]))[:, :, 0]
    at_centre = regression.mean(logs, weight)
    residuals = logs - at_centre[:, None] - np.einsum("frk,fk->fr", centred, slopes)
    likeliest = np.sqrt(regression.mean(residuals**2, weight))

    wide = (weight > 0) & is_wide(low, high)
    rows = ((reached < total) | wide.any(axis=1)) & (reached >= FEWEST_RECORDS) & ~alike
    if rows.any():
        bounds = log_intervals(low[rows], high[rows])
        terms, likeliest[rows] = regression.within(centred[rows], *bounds, weight[rows])
        at_centre[rows] = terms[:, 0]
        slopes[rows] = terms[:, 1:]
    # Least squares are unbiased on these degrees of freedom.
    sigma = likeliest * np.sqrt(total / np.maximum(total - _TERMS, 1))
    intercept = at_centre - (slopes * centre).sum(axis=1)

    widths = (high - low) / found
    times = weight.astype(int) * wide  # that each wide interval counts
    has_wide = np.count_nonzero(times, axis=1) > 0
    results: list[SiteAdjustedFit | InputError] = []
    for row, own in enumerate(shapes):
        if reached[row] < FEWEST_RECORDS:
            results.append(_too_few(int(reached[row]), int(total[row])))
        elif alike[row]:
            results.append(InputError(_ALIKE))
        # Levels so far apart that a plane passes through every interval cannot show the scatter.
        elif has_wide[row] and likeliest[row] < 0.1 * np.median(widths[row].repeat(times[row])):
            advice = f"Add levels around {np.exp(at_centre[row]):.3g}, or trace the IDA."
            results.append(InputError(f"{_COARSE} {advice}"))
        else:
            fit = SiteAdjustedFit(
                intercept=float(intercept[row]),
                slopes=slopes[row],
                sigma=max(float(sigma[row]), _STEP),
                _shapes=own,
                _low=low[row, : len(own.records)],
                _high=high[row, : len(own.records)],
            )
            results.append(fit)
    return results


def _too_few(reached: int, total: int) -> InputError:
    return InputError(
        f"{reached} of the {total} records reach the limit state, and a site-adjusted fit "
        f"needs {FEWEST_RECORDS}. Add {'higher levels' if reached < total else 'records'}."
    )
