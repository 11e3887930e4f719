"""The store's table of the spectra and durations from which the records' shapes follow."""

from collections.abc import Sequence
from pathlib import PurePath

import numpy as np

from ...analysis.library import record_library
from ...errors import InputError, listing
from ...io import store_columns
from ...io.store import StoredTable
from ...model.checks import Floats
from ...model.record import Record
from ...model.spread import spread
from ..inputs.plan import Plan
from ..inputs.site import MOST_CHECKED, matches_records, rows_by_period, spectral_periods

# Where the shapes serve only the check of the records, a spread of this many is enough.
MOST_CHECKED_RECORDS = 200


def shapes_to_store(plan: Plan, records: int) -> tuple[np.ndarray, Floats]:
    """The rows of the records, and the periods.

    A few are kept even without a site, so that one can be added without running anything again.
    """
    every = np.arange(records)
    if matches_records(plan):
        return every, spectral_periods(plan, rows_by_period(plan))
    has_risk = bool(plan.settings.limit_states or plan.settings.mechanisms)
    rows = rows_by_period(plan, MOST_CHECKED) if has_risk else []
    return every[spread(records, MOST_CHECKED_RECORDS)], spectral_periods(plan, rows)


def shapes_tables(
    plan: Plan,
    records: Sequence[Record],
    threads: int | None,
    *,
    shared: int = 0,
    rows: np.ndarray | None = None,
) -> dict[str, StoredTable]:
    """The first ``shared`` are of [records]. ``rows`` places them among a store's others."""
    chosen, periods = shapes_to_store(plan, len(records))
    if not (chosen.size and periods.size):
        return {}
    library = record_library([records[index] for index in chosen.tolist()], periods, threads)
    record, period = np.indices(library.spectra.shape).reshape(2, -1)
    columns = {
        "record": (chosen if rows is None else rows[chosen])[record],
        "period": library.periods[period],
        "acceleration": library.spectra.ravel(),
        "duration": library.duration[record],
        "usable_period": library.usable_period[record],
    }
    return {"shapes": StoredTable(columns, store_columns.SHAPES, {"study_records": str(shared)})}


def records_named(names: Sequence[str], records: Sequence[Record]) -> list[Record]:
    """The accelerogram of each imported name, which may be a file's, with or without its ending."""
    by_name = {record.name.lower(): record for record in records}
    found = {}
    for name in names:
        file = PurePath(name.lower().replace("\\", "/"))
        spellings = [each for each in (name.lower(), file.name, file.stem) if each in by_name]
        if spellings:
            found[name] = by_name[spellings[0]]
    if absent := [name for name in names if name not in found]:
        raise InputError(
            f"records: there is no accelerogram for {listing(absent)}. The table's record column "
            f"must name them as Sequela does: {listing([each.name for each in records], 2)}."
        )
    return [found[name] for name in names]
