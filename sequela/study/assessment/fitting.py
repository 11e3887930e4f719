"""Each oscillator's analyses in the store, and the study's way of fitting a fragility to them."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...errors import InputError
from ...io.long_columns import LazyList, LongColumn, windows
from ...io.store import Store, StoredTable
from ...model.demand_names import is_residual
from ...risk.fitter import DemandSample, FitMethod
from ..inputs.plan import Plan


def fitted_table(plan: Plan, store: Store) -> StoredTable:
    """The demands that the fragilities are fitted to."""
    assert plan.fragility_analysis is not None
    return store.demands[plan.fragility_analysis]


def fit_method(plan: Plan, measure: str | None = None, demand: str | None = None) -> FitMethod:
    """For the study's own measure, or for one that is compared with it."""
    settings = plan.settings.fragility
    name = plan.fragility_method
    if name == "stripes" and measure not in (None, plan.settings.intensity_measure):
        name = "cloud"  # Stripes are stripes only in the measure that they were scaled to.
    return FitMethod(
        name=name,
        of_residuals=is_residual(demand or plan.settings.main_demand),
        drop_below=settings.drop_below,
        censor_above=settings.censor_above,
        capacity_dispersion=settings.capacity_dispersion,
        modelling_dispersion=settings.modelling_dispersion,
    )


def rows_by_oscillator(plan: Plan, table: StoredTable) -> Sequence[np.ndarray]:
    count = len(plan.variants)
    oscillator = table["oscillator"]
    if not isinstance(oscillator, LongColumn):
        order = np.argsort(oscillator, kind="stable")
        return np.split(order, np.searchsorted(oscillator[order], np.arange(1, count)))
    bounds = oscillator_bounds(plan, table)
    return LazyList(count, lambda index: np.arange(bounds[index], bounds[index + 1]))


def oscillator_bounds(plan: Plan, table: StoredTable) -> np.ndarray:
    """Where each oscillator's rows start, and the last ones end, in a table that is in order."""
    sizes = np.zeros(len(plan.variants), np.int64)
    for part in windows(table["oscillator"]):
        sizes[part[0] : part[-1] + 1] += np.bincount(part - part[0])
    return np.r_[0, sizes.cumsum()]


def intact_rows(plan: Plan, table: StoredTable) -> Iterator[np.ndarray]:
    """Each oscillator's analyses from the intact state."""
    for rows in rows_by_oscillator(plan, table):
        yield first_events(table, rows)


def first_events(table: StoredTable, rows: np.ndarray) -> np.ndarray:
    return rows[table["event"][rows] == 0] if "event" in table else rows


def rows_for_state(table: StoredTable, rows: np.ndarray, state: int) -> np.ndarray:
    """In a sequential cloud each limit state has its own analyses. Otherwise all serve it."""
    return rows[table["limit_state"][rows] == state] if "limit_state" in table else rows


def sample_of(
    plan: Plan,
    table: StoredTable,
    rows: np.ndarray,
    measure: str | None = None,
    demand: str | None = None,
) -> DemandSample:
    column = plan.intensity_column(measure or plan.settings.intensity_measure)
    if column not in table:
        raise InputError(
            f"the demands have no column '{column}' to fit against. Run the study again."
        )
    return DemandSample(
        im=table[column][rows],
        demand=np.abs(table[demand or plan.settings.main_demand][rows]),
        collapsed=table["collapsed"][rows],
        record=table["record"][rows],
    )
