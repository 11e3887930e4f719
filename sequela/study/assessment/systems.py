"""The fragility and the annual rate of each element of a structure, by each mechanism."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import numpy as np

from ... import risk
from ...errors import InputError, listing, located, warn
from ...io.store import Store, StoredTable
from ...model.hysteresis import Elastoplastic
from ...risk.fitter import Fitted, Fitter
from ...risk.fragility import Curve
from ..inputs.plan import Plan
from ..inputs.variants import Variant
from ..settings.study_file import Mechanism
from .fitting import fit_method, fitted_table, intact_rows, sample_of
from .shapes import StoredShapes, adjusting_shapes
from .storey_elements import storey_elements

# A storey is not a weak one if it fails under less than this share of the weakest's records.
_RARELY = 0.25


@dataclass(frozen=True, kw_only=True)
class ElementFit:
    structure: str
    element: str
    mechanism: str
    measure: str
    fit: Curve
    cloud: risk.CloudFit | None
    hazard: risk.HazardCurve
    is_doubtful: bool


def element_fits(plan: Plan, store: Store) -> Iterator[ElementFit]:
    table = fitted_table(plan, store)
    shapes = adjusting_shapes(plan, store)
    left_out: list[str] = []
    for variant, rows in zip(plan.variants, intact_rows(plan, table), strict=True):
        for mechanism in plan.settings.mechanisms:
            yield from _mechanism_fits(plan, table, rows, variant, mechanism, shapes, left_out)
    if left_out:
        warn(
            "Some storeys have no fit, and are left out of the bounds. They fail under far fewer "
            f"records than the weakest storey does: {listing(list(dict.fromkeys(left_out)))}."
        )


def _mechanism_fits(
    plan: Plan,
    table: StoredTable,
    rows: np.ndarray,
    variant: Variant,
    mechanism: Mechanism,
    shapes: StoredShapes | None,
    left_out: list[str],
) -> Iterator[ElementFit]:
    """Of each element, in each measure. Storeys that it leaves out are added to ``left_out``."""
    storeys = storey_elements(variant, mechanism)
    elements = dict.fromkeys(storeys, rows) or _elements(table, rows, variant, mechanism)
    main = plan.settings.intensity_measure

    def fitter_of(element: str, measure: str) -> Fitter:
        own = elements[element]
        return _fitter(plan, table, own, variant, mechanism, measure, storeys.get(element))

    @cache
    def failing() -> dict[str, int]:
        """By storey. It is counted only if a fit is missing."""
        return {storey: _failing_records(fitter_of(storey, main)) for storey in storeys}

    for element, measure in product(elements, plan.hazards_by_measure):
        place = ", ".join(filter(None, (variant.option, mechanism.name, element)))
        with located(place):
            fitter = fitter_of(element, measure)
            if shapes and measure == main:
                fitter = replace(fitter, shapes=shapes.of(variant.row, fitter.sample.record))
            try:
                fitted = fitter.fit()
            except InputError:
                # A weak element must never be left out, so its missing fit stops the study.
                most = max(failing().values(), default=0)
                if failing().get(element, most) >= _RARELY * most:
                    raise
                left_out.append(f"{place} ({failing()[element]} against {most})")
                continue
        yield ElementFit(
            structure=variant.option,
            element=element,
            mechanism=mechanism.name,
            measure=measure,
            fit=fitted.curve,
            cloud=fitted.cloud,
            hazard=plan.hazards_by_measure[measure][variant.row],
            is_doubtful=_is_doubtful(fitted),
        )


def _failing_records(fitter: Fitter) -> int:
    sample = fitter.sample
    return np.unique(sample.record[sample.collapsed | (sample.demand >= fitter.capacity)]).size


def _is_doubtful(fitted: Fitted) -> bool:
    if fitted.adjusted is not None:
        return bool(fitted.adjusted.cautions())
    return bool(fitted.cloud.notes if fitted.cloud else fitted.doubt)


def _elements(
    table: StoredTable, rows: np.ndarray, variant: Variant, mechanism: Mechanism
) -> dict[str, np.ndarray]:
    """The rows of each. An oscillator is one element, which its direction names."""
    if "mechanism" in table:
        rows = rows[table["mechanism"][rows] == mechanism.name]
    if "element" not in table:
        return {variant.structure.direction or "": rows} if rows.size else {}
    names = table["element"][rows]
    return {name: rows[names == name] for name in dict.fromkeys(names.tolist())}


def _fitter(
    plan: Plan,
    table: StoredTable,
    rows: np.ndarray,
    variant: Variant,
    mechanism: Mechanism,
    measure: str,
    of_storey: tuple[str, float] | None,
) -> Fitter:
    """Of the demand over the capacity. A storey brings the column of one and the other's value."""
    of_residuals = mechanism.demand == "residual"
    column = "residual" if of_residuals else "peak"
    sample = sample_of(plan, table, rows, measure, of_storey[0] if of_storey else column)
    demand = sample.demand
    if mechanism.demand == "force" and not of_storey:
        spring = variant.as_array[0].hysteresis
        assert isinstance(spring, Elastoplastic)
        demand = spring.force_ratio(demand)
    if of_storey:
        ratio = demand / of_storey[1]
    elif "element_capacity" in table:
        ratio = demand / table["element_capacity"][rows]
    else:
        ratio = demand / _capacity(variant, mechanism)
    method = replace(
        fit_method(plan, measure),
        of_residuals=of_residuals,
        capacity_dispersion=mechanism.capacity_dispersion,
        drop_below=None,
        censor_above=None,
    )
    return Fitter(method, replace(sample, demand=ratio), 1.0)


def _capacity(variant: Variant, mechanism: Mechanism) -> float:
    capacity = variant.structure.capacities.get(mechanism.name, mechanism.capacity)
    if not isinstance(capacity, int | float):
        raise InputError(
            "there is no capacity. Give one in the mechanism, the structure or a column."
        )
    if mechanism.demand == "force":
        return capacity
    return capacity / variant.family.participation_factor
