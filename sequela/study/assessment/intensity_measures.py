"""How well each intensity measure predicts the demand, and the risk that it gives."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ... import risk
from ...errors import InputError
from ...io.store import Store
from ...model.checks import Floats
from ...risk.comparison import MeasureQuality, scatter_by_intensity
from ...risk.fitter import Fitter
from ...risk.fragility import Curve
from ..inputs.plan import Plan
from ..inputs.variants import Variant
from .fitting import fit_method, fitted_table, intact_rows, rows_for_state, sample_of


@dataclass(kw_only=True)
class ComparedMeasure:
    """For one oscillator. What has no fit stays None."""

    structure: str
    measure: str
    scatter_by_intensity: tuple[Floats, Floats]
    quality: MeasureQuality | None = None
    fit: Curve | None = None  # of the last limit state
    is_doubtful: bool = False
    annual_rate: float | None = None


def compared_measures(plan: Plan, store: Store) -> Iterator[ComparedMeasure]:
    table = fitted_table(plan, store)
    for variant, rows in zip(plan.variants, intact_rows(plan, table), strict=True):
        for measure in plan.settings.measures:
            yield _compared(plan, store, variant, rows, measure)


def _compared(
    plan: Plan, store: Store, variant: Variant, rows: np.ndarray, measure: str
) -> ComparedMeasure:
    table = fitted_table(plan, store)
    sample = sample_of(plan, table, rows, measure)
    known = {
        key: store.records[key][sample.record]
        for key in ("magnitude", "distance_km")
        if key in store.records
    }
    scatter = scatter_by_intensity(sample.im, sample.demand, sample.collapsed)
    found = ComparedMeasure(structure=variant.name, measure=measure, scatter_by_intensity=scatter)
    with contextlib.suppress(InputError):  # The chapter warns of what is left blank.
        found.quality = risk.measure_quality(
            sample.im, sample.demand, sample.collapsed, record=sample.record, **known
        )
        if variant.capacities:
            last = rows_for_state(table, rows, len(variant.capacities) - 1)
            sample = sample_of(plan, table, last, measure)
            fitted = Fitter(fit_method(plan, measure), sample, variant.capacities[-1]).fit()
            found.fit = fitted.curve
            found.is_doubtful = bool(fitted.doubt)
            if measure in plan.hazards_by_measure:
                hazard = plan.hazards_by_measure[measure][variant.row]
                found.annual_rate = risk.annual_rate(found.fit, hazard)
    return found
