"""The fragility that IDA capacities imply for a site's own motions.

A regression finds how a record's capacity depends on its shape. The shape is then given the site's
distribution at each intensity, in the spirit of Haselton, Baker, Liel and Deierlein (2011),
Journal of Structural Engineering 137(3).
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from ..errors import InputError, warn
from ..model import checks, measures
from ..model.checks import Floats
from ..model.shape import FEATURE_NAMES, RATIOS
from ..model.spectral_measures import central_period
from . import regression
from .fragility import Curve, log_intensity
from .hazard import HazardCurve, annual_rate
from .ida import checked_intervals, is_wide, log_intervals, middles
from .resampling import Bootstrap, bootstrap
from .samples import flags, intensities, same_length
from .site import LOG_LEVELS, Site, SiteShape

_TERMS = len(FEATURE_NAMES) + 1
FEWEST_RECORDS = 2 * _TERMS  # that reach the limit state
FEW_RECORDS = 30
# In the records' own deviations. If their shapes were normal, 1 in 300 would lie farther out.
FAR_OUTSIDE = 4.0
# The method's own error, as a deviation of ln(annual rate), from trials against a known truth.
ALLOWANCE = 0.1
_STEP = 1e-12  # the scatter of capacities that are all equal


@dataclass(frozen=True, eq=False, kw_only=True)
class Shapes:
    """The shapes of some records at a period, and those of a site's motions."""

    records: Floats  # of shape (record, feature)
    site: SiteShape
    period: float
    pairs: np.ndarray  # equal for the components of one recording
    usable_period: Floats

    def rows(self, index: np.ndarray) -> "Shapes":
        return Shapes(
            records=self.records[index],
            site=self.site,
            period=self.period,
            pairs=self.pairs[index],
            usable_period=self.usable_period[index],
        )

    @cached_property
    def centre(self) -> Floats:
        return self.records.mean(axis=0)

    @cached_property
    def centred(self) -> Floats:
        return self.records - self.centre

    @cached_property
    def precision(self) -> Floats:
        """The inverse of the records' sums of squares and products, which every fit shares."""
        variances, directions = np.linalg.eigh(self.centred.T @ self.centred)
        if variances[0] <= 1e-10 * max(variances[-1], 1):
            raise InputError(
                "the records' shapes are too much alike to show how capacity depends on shape. "
                "Add different records."
            )
        return (directions / variances) @ directions.T


@dataclass(frozen=True, eq=False, kw_only=True)
class SiteAdjustedFit:
    """A fragility for the site. Call it with an intensity or an array of them.

    ``ln(capacity) = intercept + slopes·shape``, with the scatter ``sigma``. The curve is not
    lognormal: its dispersion is half the log distance from 16% to 84%.
    """

    intercept: float
    slopes: Floats
    sigma: float
    _shapes: Shapes = field(repr=False)
    _low: Floats = field(repr=False)
    _high: Floats = field(repr=False)

    def __call__(self, im: ArrayLike) -> Any:
        return ndtr(np.interp(log_intensity(im), *self._margins))

    @cached_property
    def median(self) -> float:
        return float(np.exp(self._log_level(0.0)))

    @cached_property
    def dispersion(self) -> float:
        return max((self._log_level(1.0) - self._log_level(-1.0)) / 2, _STEP)

    @property
    def is_lognormal(self) -> bool:
        return False

    @property
    def distance(self) -> float:
        """How far the site's mean shape lies from the records', in the records' deviations."""
        offset = self._offset
        return float(np.sqrt((self._low.size - 1) * offset @ self._shapes.precision @ offset))

    def bootstrap(self, samples: int = 500, seed: int | np.random.Generator = 0) -> Bootstrap:
        """Refit with the recordings resampled, so that the components of one stay together.

        Its ``rate_interval`` allows for the method's own error too: a deviation of 0.1 in ln(rate).
        """
        return self.resampled(samples, seed, lambda fit: fit)

    def resampled(
        self, samples: int, seed: int | np.random.Generator, finish: Callable[[Curve], Curve]
    ) -> Bootstrap:
        """As ``bootstrap``, with ``finish`` applied to each fit."""
        pairs = self._shapes.pairs
        recordings = [np.flatnonzero(pairs == each) for each in np.unique(pairs)]

        def refit(draw: np.ndarray) -> Curve:
            rows = np.concatenate([recordings[index] for index in draw])
            return finish(fit_shapes(self._low[rows], self._high[rows], self._shapes.rows(rows)))

        found = bootstrap(refit, len(recordings), seed, samples)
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
            worst = np.argmax(np.abs(self._offset) / shapes.records.std(axis=0))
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

    @cached_property
    def _margins(self) -> tuple[Floats, Floats]:
        """ln(intensity), and the standard normal variate of the probability there."""
        site = self._shapes.site
        capacity = self.intercept + site.mean @ self.slopes
        scatter = np.sqrt(self.sigma**2 + np.abs(site.covariance @ self.slopes @ self.slopes))
        # Beyond the levels that the site is tabulated at, its shapes stay as they are.
        log_levels = np.concatenate([[-800.0], LOG_LEVELS, [800.0]])
        rows = np.clip(np.arange(-1, LOG_LEVELS.size + 1), 0, LOG_LEVELS.size - 1)
        return log_levels, np.maximum.accumulate((log_levels - capacity[rows]) / scatter[rows])

    def _log_level(self, margin: float) -> float:
        log_levels, margins = self._margins
        return float(np.interp(margin, margins, log_levels))

    @cached_property
    def _offset(self) -> Floats:
        """Taken where the probability is 16%, because most of a rate comes from about there."""
        level = self._log_level(-1.0)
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
    """The fragility at a site, from each record's IDA capacity in g and its ``spectral_shape``.

    ``measure`` is that of the capacities: SA or AvgSA. Those ``censored`` are lower bounds. With
    ``high``, each capacity lies between the two values, as ``ida_intervals`` gives them. ``pairs``
    labels the recordings, if their names did not tell ``spectral_shape`` which belong together.

    >>> fit = fit_site_adjusted(capacities, spectral_shape(records, 1.0), site, "SA(1.0)")
    >>> annual_rate(fit, site.hazard("SA(1.0)"))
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
    fit = fit_shapes(low, upper, shapes_for(shape, site, measure, low.size, pairs))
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


def fit_shapes(low: Floats, high: Floats, shapes: Shapes) -> SiteAdjustedFit:
    """Each record's capacity lies from ``low`` to ``high``."""
    found, censored = middles(low, high)
    reached = low.size - int(censored.sum())
    if reached < FEWEST_RECORDS:
        raise InputError(
            f"{reached} of the {low.size} records reach the limit state, and a site-adjusted fit "
            f"needs {FEWEST_RECORDS}. Add {'higher levels' if censored.any() else 'records'}."
        )
    # Least squares are exact if every capacity was measured.
    logs = np.log(found)
    slopes = shapes.precision @ (shapes.centred.T @ logs)
    at_centre = logs.mean()
    residuals = logs - at_centre - shapes.centred @ slopes
    sigma = np.sqrt(residuals @ residuals / (low.size - _TERMS))

    wide = is_wide(low, high)
    if censored.any() or wide.any():
        terms, likeliest = regression.within(shapes.centred, *log_intervals(low, high))
        # Levels so far apart that a plane passes through every interval cannot show the scatter.
        if wide.any() and likeliest < 0.1 * np.median((high - low)[wide] / found[wide]):
            raise InputError(
                "the levels are too coarse to show how capacity depends on shape. Add levels "
                f"around {np.exp(at_centre):.3g}, or trace the IDA."
            )
        at_centre = terms[0]
        slopes = np.array(terms[1:])
        sigma = likeliest * np.sqrt(low.size / (low.size - _TERMS))  # as for least squares
    return SiteAdjustedFit(
        intercept=float(at_centre - slopes @ shapes.centre),
        slopes=slopes,
        sigma=max(float(sigma), _STEP),
        _shapes=shapes,
        _low=low,
        _high=high,
    )
