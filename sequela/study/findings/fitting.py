"""One oscillator's analyses, and the study's way of fitting a fragility to them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ... import risk
from ...errors import InputError
from ...io.long_columns import LongColumn, windows
from ...io.store import StoredTable
from ...model.checks import Floats
from ...risk.fragility import Curve
from ...risk.ida import fit_with_doubt, ida_intervals
from ...risk.resampling import Bootstrap
from ..plan import Plan
from ..schema import Fragility
from .chapter import Computed

# A residual under this share of the capacity, such as an elastic one of zero, is only "small".
SMALL_RESIDUAL = 0.05


@dataclass(frozen=True)
class Sample:
    im: Floats
    demand: Floats
    collapsed: np.ndarray
    record: np.ndarray

    def rows(self, index: np.ndarray) -> "Sample":
        return Sample(*(getattr(self, each.name)[index] for each in fields(self)))


def rows_by_oscillator(plan: Plan, table: StoredTable) -> Sequence[np.ndarray]:
    if isinstance(table["oscillator"], LongColumn):  # Its rows are in order.
        ends = np.zeros(len(plan.variants) + 1, np.int64)
        for part in windows(table["oscillator"]):
            ends[part[0] + 1 : part[-1] + 2] += np.bincount(part - part[0])
        ends = ends.cumsum()
        return Computed(len(plan.variants), lambda i: np.arange(ends[i], ends[i + 1]))
    order = np.argsort(table["oscillator"], kind="stable")
    return np.split(
        order, np.searchsorted(table["oscillator"][order], np.arange(1, len(plan.variants)))
    )


def intact_rows(plan: Plan, table: StoredTable) -> Iterator[np.ndarray]:
    """Each oscillator's analyses from the intact state."""
    for rows in rows_by_oscillator(plan, table):
        yield rows[table["event"][rows] == 0] if "event" in table else rows


def sample_of(
    plan: Plan,
    table: StoredTable,
    rows: np.ndarray,
    measure: str | None = None,
    demand: str | None = None,
) -> Sample:
    column = plan.intensity_column(measure or plan.settings.intensity_measure)
    if column not in table:
        raise InputError(
            f"the demands have no column '{column}' to fit against. Run the study again."
        )
    size = np.abs(table[demand or plan.settings.fragility.demand][rows])
    return Sample(table[column][rows], size, table["collapsed"][rows], table["record"][rows])


@dataclass(frozen=True)
class Fitter:
    """Fits all of a sample's records, or any draw of them."""

    method: str
    settings: Fragility
    sample: Sample
    capacity: float

    def fit(self) -> tuple[Curve, risk.CloudFit | None]:
        """The fragility with its added uncertainty, and the cloud behind it if there is one."""
        refit, size, _ = self._resampler()
        raw = refit(np.arange(size))
        return self.widened(raw), raw if isinstance(raw, risk.CloudFit) else None

    def bootstrap(self, samples: int) -> Bootstrap:
        refit, size, strata = self._resampler()
        found = risk.bootstrap(
            lambda draw: self.widened(refit(draw)), size, self.settings.seed, samples, strata
        )
        if self.doubt() and np.ptp(found.median_interval()) == 0:
            raise InputError("all records collapse between the same two levels. Add levels there.")
        return found

    def doubt(self) -> str:
        """Why an IDA's levels are too coarse for its dispersion, if they are."""
        return fit_with_doubt(*self._intervals)[1] if self.method == "ida" else ""

    @cached_property
    def _intervals(self) -> tuple[Floats, Floats]:
        sample = self.sample
        return ida_intervals(
            sample.im, sample.demand, sample.record, self.capacity, sample.collapsed
        )

    def widened(self, fit: Curve) -> Curve:
        """Capacity uncertainty is in the demand, so the slope converts it to the intensity."""
        capacity, model = self.settings.capacity_dispersion, self.settings.modelling_dispersion
        if isinstance(fit, risk.CloudFit):
            return risk.widen(fit.with_capacity(dispersion=capacity), model)
        return risk.widen(fit, float(np.hypot(capacity and capacity / self._slope, model)))

    @cached_property
    def _slope(self) -> float:
        slope = risk.measure_quality(self.sample.im, self.sample.demand, self.sample.collapsed).b
        if slope <= 0:
            raise InputError("the demand does not grow with the intensity. Use another measure.")
        return slope

    def _resampler(self) -> tuple[Callable[[np.ndarray], Curve], int, np.ndarray | None]:
        sample = self.sample
        if self.method == "ida":
            low, high = self._intervals
            return lambda draw: fit_with_doubt(low[draw], high[draw])[0], low.size, None
        order = np.argsort(sample.record, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(sample.record[order])) + 1)
        # Stripes with their own records keep their sizes.
        striped = len(groups) == order.size and 2 * np.unique(sample.im).size <= order.size
        return (
            lambda draw: self._fit_rows(sample.rows(np.concatenate([groups[i] for i in draw]))),
            len(groups),
            sample.im[order] if striped else None,
        )

    def _fit_rows(self, sample: Sample) -> Curve:
        ratio, settings = sample.demand / self.capacity, self.settings
        if self.method == "stripes":
            levels, stripe = np.unique(sample.im, return_inverse=True)
            return risk.fit_stripes(
                levels, np.bincount(stripe), np.bincount(stripe, sample.collapsed | (ratio >= 1))
            )
        residual = settings.demand == "residual"
        if self.method == "cloud" and not residual:
            return risk.fit_cloud(sample.im, ratio, sample.collapsed)
        return risk.fit_censored_cloud(
            sample.im,
            ratio,
            sample.collapsed,
            drop_below=settings.drop_below and settings.drop_below / self.capacity,
            censor_below=SMALL_RESIDUAL if residual else None,
            censor_above=settings.censor_above and settings.censor_above / self.capacity,
            varying_dispersion=self.method == "varying-cloud",
        )
