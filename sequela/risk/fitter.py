"""Fits a fragility to one structure's analyses, by any of the methods."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..model.checks import Floats
from .cloud import CloudFit, fit_censored_cloud, fit_cloud
from .comparison import measure_quality
from .fragility import Curve, widen
from .ida import fit_with_doubt, ida_intervals
from .resampling import Bootstrap, bootstrap
from .site_adjusted import Shapes, SiteAdjustedFit, fit_shapes
from .stripes import fit_stripes

# A residual under this share of the capacity, such as an elastic one of zero, is only "small".
SMALL_RESIDUAL = 0.05


@dataclass(frozen=True, kw_only=True)
class DemandSample:
    """An element for each analysis of one structure."""

    im: Floats
    demand: Floats
    collapsed: np.ndarray
    record: np.ndarray

    def rows(self, index: np.ndarray) -> "DemandSample":
        return DemandSample(**{key: column[index] for key, column in vars(self).items()})


@dataclass(frozen=True, kw_only=True)
class FitMethod:
    name: str  # cloud, censored-cloud, varying-cloud, stripes or ida
    of_residuals: bool = False
    drop_below: float | None = None  # in the units of the demand
    censor_above: float | None = None
    capacity_dispersion: float = 0.0
    modelling_dispersion: float = 0.0


@dataclass(frozen=True)
class Fitter:
    """Fits all of a sample's records, or any draw of them."""

    method: FitMethod
    sample: DemandSample
    capacity: float
    shapes: Shapes | None = None  # of an IDA's records, to adjust its fit to a site
    known_intervals: tuple[Floats, Floats] | None = None  # from another fit to the same IDA

    def fit(self) -> tuple[Curve, CloudFit | None]:
        """The fragility with its added uncertainty, and the cloud behind it if there is one."""
        if self.adjusted is not None:
            return self.widened(self.adjusted), None
        refit, size, _ = self._resampler()
        bare = refit(np.arange(size))
        return self.widened(bare), bare if isinstance(bare, CloudFit) else None

    def bootstrap(self, samples: int, seed: int) -> Bootstrap:
        if self.adjusted is not None:
            return self.adjusted.resampled(samples, seed, self.widened)
        refit, size, strata = self._resampler()
        found = bootstrap(lambda draw: self.widened(refit(draw)), size, seed, samples, strata)
        if self.doubt() and np.ptp(found.median_interval()) == 0:
            raise InputError("all records collapse between the same two levels. Add levels there.")
        return found

    def doubt(self) -> str:
        """Why an IDA's levels are too coarse for its dispersion, if they are."""
        is_plain_ida = self.method.name == "ida" and self.shapes is None
        return fit_with_doubt(*self.intervals)[1] if is_plain_ida else ""

    @cached_property
    def adjusted(self) -> SiteAdjustedFit | None:
        """Before any added uncertainty."""
        return None if self.shapes is None else fit_shapes(*self.intervals, self.shapes)

    def widened(self, fit: Curve) -> Curve:
        """With the uncertainty of the capacity and of the model."""
        of_capacity = self.method.capacity_dispersion
        of_model = self.method.modelling_dispersion
        if isinstance(fit, CloudFit):
            return widen(fit.with_capacity(dispersion=of_capacity), of_model)
        if of_capacity:  # It is in the demand, so the slope converts it to the intensity.
            of_capacity /= self._slope
        return widen(fit, float(np.hypot(of_capacity, of_model)))

    @cached_property
    def intervals(self) -> tuple[Floats, Floats]:
        """Of each record's capacity, where the sample is an IDA."""
        if self.known_intervals is not None:
            return self.known_intervals
        sample = self.sample
        return ida_intervals(
            sample.im, sample.demand, sample.record, self.capacity, sample.collapsed
        )

    @cached_property
    def _slope(self) -> float:
        slope = measure_quality(self.sample.im, self.sample.demand, self.sample.collapsed).b
        if slope <= 0:
            raise InputError("the demand does not grow with the intensity. Use another measure.")
        return slope

    def _resampler(self) -> tuple[Callable[[np.ndarray], Curve], int, np.ndarray | None]:
        """What fits a draw of records, the number of records, and each one's stripe if any."""
        if self.method.name == "ida":
            low, high = self.intervals
            return lambda draw: fit_with_doubt(low[draw], high[draw])[0], low.size, None
        sample = self.sample
        order = np.argsort(sample.record, kind="stable")
        by_record = np.split(order, np.flatnonzero(np.diff(sample.record[order])) + 1)

        def refit(draw: np.ndarray) -> Curve:
            return self._fit_rows(sample.rows(np.concatenate([by_record[i] for i in draw])))

        # Stripes with their own records keep their sizes.
        striped = len(by_record) == order.size and 2 * np.unique(sample.im).size <= order.size
        return refit, len(by_record), sample.im[order] if striped else None

    def _fit_rows(self, sample: DemandSample) -> Curve:
        method = self.method
        ratio = sample.demand / self.capacity
        if method.name == "stripes":
            levels, stripe = np.unique(sample.im, return_inverse=True)
            failures = np.bincount(stripe, sample.collapsed | (ratio >= 1))
            return fit_stripes(levels, np.bincount(stripe), failures)
        if method.name == "cloud" and not method.of_residuals:
            return fit_cloud(sample.im, ratio, sample.collapsed)
        return fit_censored_cloud(
            sample.im,
            ratio,
            sample.collapsed,
            drop_below=self._as_ratio(method.drop_below),
            censor_below=SMALL_RESIDUAL if method.of_residuals else None,
            censor_above=self._as_ratio(method.censor_above),
            varying_dispersion=method.name == "varying-cloud",
        )

    def _as_ratio(self, demand: float | None) -> float | None:
        return None if demand is None else demand / self.capacity
