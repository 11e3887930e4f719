"""The shapes of a store's records, beside those of the study's site."""

from functools import cached_property

import numpy as np

from ...errors import InputError, located
from ...io.store import Store, StoredTable
from ...model.library import Library
from ...model.shape import RATIOS
from ...risk.site_adjusted import Shapes, shapes_for
from ..inputs.plan import Plan
from ..inputs.site import (
    GRID_RATIO,
    reference_period,
    rows_by_period,
    site_measure,
    spectral_periods,
)


class StoredShapes:
    """Oscillators and limit states of one period share all of its work."""

    def __init__(self, plan: Plan, store: Store) -> None:
        self._plan = plan
        self._store = store
        self._shapes: dict[tuple[str, bytes], Shapes] = {}

    def require_all(self) -> None:
        """Refuse a store that was not made for a fit to every record at every period."""
        table = self._table()
        periods = spectral_periods(self._plan, rows_by_period(self._plan))
        held = np.unique(table["period"])
        if held.size != periods.size or not np.allclose(held, periods, rtol=1e-9, atol=0):
            raise self._absent()
        if not self._plan.imports_demands and table.rows < self._store.records.rows * held.size:
            raise self._absent()

    def _table(self) -> StoredTable:
        if self._store.shapes is None:
            raise self._absent()
        return self._store.shapes

    @cached_property
    def library(self) -> Library:
        """With a row for each of the store's records. Those that it keeps no shape of have NaN."""
        table = self._table()
        records = self._store.records
        periods, column = np.unique(table["period"], return_inverse=True)
        spectra = np.full((records.rows, periods.size), np.nan)
        spectra[table["record"], column] = table["acceleration"]
        unknown = np.full(records.rows, np.nan)
        duration = unknown.copy()
        duration[table["record"]] = table["duration"]
        usable = unknown.copy()
        usable[table["record"]] = table["usable_period"]
        return Library(
            names=records["name"].tolist(),
            periods=periods,
            spectra=spectra,
            duration=duration,
            magnitude=records.get("magnitude", unknown),
            distance_km=records.get("distance_km", unknown),
            v_s30=unknown,
            usable_period=usable,
        )

    def period(self, row: int) -> float:
        """The T of a variant's shapes, at which the store is known to have the spectra."""
        period = reference_period(self._plan, row)
        if period is None:
            raise InputError(
                f"the site has no spectra that go with {site_measure(self._plan, row)}. Use SA or "
                "AvgSA, at a period from 0.05 to 10 s."
            )
        wanted = RATIOS * period
        held = self.library.periods
        covered = held[0] <= wanted[0] * (1 + 1e-9) and held[-1] >= wanted[-1] * (1 - 1e-9)
        if not covered or self.library.widest_gap(wanted) > GRID_RATIO * (1 + 1e-9):
            raise self._absent()
        return period

    def of(self, row: int, record: np.ndarray) -> Shapes:
        """For a variant, and the records of its analyses in rising order."""
        assert self._plan.site is not None
        measure = site_measure(self._plan, row)
        records = np.unique(record)
        key = (measure, records.tobytes())
        if key not in self._shapes:
            period = self.period(row)
            shape = self.library.shape(period)[records]
            if np.isnan(shape).any():
                raise self._absent()
            self._shapes[key] = shapes_for(shape, self._plan.site, measure, records.size)
        return self._shapes[key]

    def _absent(self) -> InputError:
        if self._plan.imports_demands:
            return InputError(
                "the imported demands came without their accelerograms. Add records = { files = "
                "[...] } to the analysis, and use 'sequela run'."
            )
        return InputError(
            "the store does not hold the shapes of the records. A new 'sequela run' adds them, "
            "and gives the site-adjusted figure of an IDA."
        )


def adjusting_shapes(plan: Plan, store: Store) -> StoredShapes | None:
    """None unless the study's fits are to be adjusted to its site."""
    if not plan.settings.fragility.site_adjusted:
        return None
    shapes = StoredShapes(plan, store)
    with located("fragility.site_adjusted"):
        shapes.require_all()
    return shapes
