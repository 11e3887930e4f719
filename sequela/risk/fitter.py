"""Fits fragilities to structures' analyses by any of the methods, many at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..model.checks import Floats
from .cloud import CloudFit, CloudPoints, fit_censored_clouds, fit_clouds
from .comparison import measure_quality
from .fragility import Curve, widen
from .ida import fit_intervals
from .ida_curves import IdaCurves
from .resampling import Bootstrap, collected, draws
from .samples import only, stacked, unit_weights
from .site_adjusted import Shapes, SiteAdjustedFit, fit_shapes
from .stripes import fit_failures

# A residual under this share of the capacity, such as an elastic one of zero, is only "small".
SMALL_RESIDUAL = 0.05
_POINTS_AT_ONCE = 100_000


@dataclass(frozen=True, kw_only=True)
class DemandSample:
    """An element for each analysis of one structure."""

    im: Floats
    demand: Floats
    collapsed: np.ndarray
    record: np.ndarray

    def rows(self, index: np.ndarray) -> "DemandSample":
        return DemandSample(
            im=self.im[index],
            demand=self.demand[index],
            collapsed=self.collapsed[index],
            record=self.record[index],
        )

    @cached_property
    def curves(self) -> IdaCurves:
        return IdaCurves.of(self.im, self.demand, self.record, self.collapsed)

    @cached_property
    def slope(self) -> float:
        """Of ln(demand) in ln(im)."""
        slope = measure_quality(self.im, self.demand, self.collapsed).b
        if slope <= 0:
            raise InputError("the demand does not grow with the intensity. Use another measure.")
        return slope


def stacked_curves(samples: Sequence[DemandSample]) -> IdaCurves:
    """With the structure as the first axis. One with fewer records repeats its last."""
    return IdaCurves(
        stacked([each.curves.im for each in samples]),
        stacked([each.curves.demand for each in samples]),
    )


@dataclass(frozen=True, kw_only=True)
class FitMethod:
    name: str  # cloud, censored-cloud, varying-cloud, stripes or ida
    of_residuals: bool = False
    drop_below: float | None = None  # in the units of the demand
    censor_above: float | None = None
    capacity_dispersion: float = 0.0
    modelling_dispersion: float = 0.0


@dataclass(frozen=True, slots=True)
class Fitted:
    curve: Curve  # with its added uncertainty
    cloud: CloudFit | None  # that is behind it
    adjusted: SiteAdjustedFit | None  # that is behind it
    doubt: str  # why an IDA's levels are too coarse for its dispersion, if they are


@dataclass(frozen=True)
class Fitter:
    """One sample and one capacity. ``fit_together`` fits many of these in one pass."""

    method: FitMethod
    sample: DemandSample
    capacity: float
    shapes: Shapes | None = None  # of an IDA's records, to adjust its fit to a site

    def fit(self) -> Fitted:
        return only(fit_together([self]))

    def bootstrap(self, samples: int, seed: int) -> Bootstrap:
        """Records are drawn with replacement, each with all of its analyses."""
        if self.shapes is not None and (adjusted := self.fit().adjusted):
            return adjusted.resampled(samples, seed, self.widened)
        _, first_rows, record = np.unique(self.sample.record, True, True)
        # Stripes with their own records keep their sizes.
        striped = (
            self.method.name != "ida"
            and first_rows.size == record.size
            and 2 * np.unique(self.sample.im).size <= record.size
        )
        strata = self.sample.im[first_rows] if striped else None
        drawn = draws(first_rows.size, seed, samples, strata)
        times = np.array([np.bincount(draw, minlength=first_rows.size) for draw in drawn])

        results: list[Fitted | InputError] = []
        at_once = max(1, _POINTS_AT_ONCE // record.size)
        for part in np.split(times, range(at_once, samples, at_once)):
            weight = part if self.method.name == "ida" else part[:, record]
            results += _fit_block([self] * len(part), weight)
        fits = [each if isinstance(each, InputError) else each.curve for each in results]
        found = collected(fits, first_rows.size)
        low, high = found.median_interval()
        if self.method.name == "ida" and high < low * (1 + 1e-9) and self.fit().doubt:
            raise InputError("all records collapse between the same two levels. Add levels there.")
        return found

    def widened(self, fit: Curve) -> Curve:
        """With the uncertainty of the capacity and of the model."""
        of_capacity = self.method.capacity_dispersion
        of_model = self.method.modelling_dispersion
        if of_capacity and isinstance(fit, CloudFit):
            return widen(fit.with_capacity(dispersion=of_capacity), of_model)
        if of_capacity:  # It is in the demand, so the slope converts it to the intensity.
            return widen(fit, float(np.hypot(of_capacity / self.sample.slope, of_model)))
        return widen(fit, of_model)


def fit_together(fitters: Sequence[Fitter]) -> list[Fitted | InputError]:
    """A fit or a refusal for each. They share their method, and all or none have shapes."""
    largest = max((each.sample.im.size for each in fitters), default=1)
    at_once = max(1, _POINTS_AT_ONCE // largest)
    results: list[Fitted | InputError] = []
    for first in range(0, len(fitters), at_once):
        block = fitters[first : first + at_once]
        if block[0].method.name == "ida":
            sizes = [len(each.sample.curves.im) for each in block]
        else:
            sizes = [each.sample.im.size for each in block]
        results += _fit_block(block, unit_weights(sizes))
    return results


def _fit_block(fitters: Sequence[Fitter], weight: np.ndarray) -> Iterator[Fitted | InputError]:
    """``weight`` has a row for each: of its records in an IDA, or else of its analyses."""
    for fitter, (bare, doubt) in zip(fitters, _bare_fits(fitters, weight), strict=True):
        if isinstance(bare, InputError):
            yield bare
            continue
        try:
            yield Fitted(
                curve=fitter.widened(bare),
                cloud=bare if isinstance(bare, CloudFit) else None,
                adjusted=bare if isinstance(bare, SiteAdjustedFit) else None,
                doubt=doubt,
            )
        except InputError as error:
            yield error


def _bare_fits(
    fitters: Sequence[Fitter], weight: np.ndarray
) -> Sequence[tuple[Curve | InputError, str]]:
    method = fitters[0].method
    samples = [each.sample for each in fitters]
    capacity = np.array([[each.capacity] for each in fitters])
    if method.name == "ida":
        low, high = stacked_curves(samples).intervals(capacity)
        shapes = [each.shapes for each in fitters if each.shapes is not None]
        if shapes:
            return [(each, "") for each in fit_shapes(low[:, 0], high[:, 0], shapes, weight)]
        return fit_intervals(low[:, 0], high[:, 0], weight)

    points = CloudPoints(
        im=stacked([each.im for each in samples]),
        ratio=stacked([each.demand for each in samples]) / capacity,
        collapsed=stacked([each.collapsed for each in samples]),
        weight=weight,
    )
    fits: Sequence[Curve | InputError]
    if method.name == "stripes":
        fits = fit_failures(points.im, points.collapsed | (points.ratio >= 1), weight)
    elif method.name == "cloud" and not method.of_residuals:
        fits = fit_clouds(points)
    else:
        fits = fit_censored_clouds(
            points,
            drop_below=(method.drop_below or 0) / capacity,
            censor_below=SMALL_RESIDUAL if method.of_residuals else 0,
            censor_above=(method.censor_above or np.inf) / capacity,
            varying_dispersion=method.name == "varying-cloud",
        )
    return [(each, "") for each in fits]
