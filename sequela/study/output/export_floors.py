"""The export of buildings' drifts and floor accelerations, for pelicun's assessment of losses."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...errors import InputError, warn
from ...io.csv_files import write_csv
from ...io.exports.pelicun_demands import write_pelicun_demands
from ...io.store import Store, StoredTable
from ...io.storey_columns import by_storey
from ...model import measures
from ...model.units import G
from ..assessment.fitting import rows_by_oscillator
from ..inputs.plan import Plan
from ..kinds import kinds_of

MOST_FILES = 10_000
INDEX = "pelicun_demands.csv"
_INDEX_COLUMNS = ["file", "analysis", "structure", "level_of", "level", "analyses", "collapses"]


def pelicun_demands(plan: Plan, store: Store, folder: Path) -> Iterator[Path]:
    """A file for each building at each level, because pelicun assesses one intensity at a time."""
    levelled = {kind.name: kind.level_column() for kind in kinds_of(plan.settings)}
    if not (plan.settings.has_buildings and any(levelled.values())):
        raise InputError(
            "it needs shear buildings at fixed levels. Add an analysis of kind 'scaled' or "
            "'stripes', or an IDA with levels."
        )
    cases = []
    for name, column in levelled.items():
        if column is None:
            continue
        table = store.demands[name]
        for variant, rows in zip(plan.variants, rows_by_oscillator(plan, table), strict=True):
            levels = table[column][rows]
            for number, level in enumerate(np.unique(levels).tolist(), start=1):
                file = f"pelicun_demands_{name}_{variant.row + 1}_{number}.csv"
                cases.append((file, name, variant, column, level, rows[levels == level]))
            if len(cases) > MOST_FILES:
                raise InputError(
                    f"the buildings and levels make over {MOST_FILES:,} files, which is the limit. "
                    "Use fewer, or the format 'demands'."
                )

    index = []
    collapses = 0
    for file, name, variant, column, level, rows in cases:
        table = store.demands[name]
        _write(folder / file, store, table, rows, variant.as_array[0].storeys)
        yield folder / file
        collapsed = int(table["collapsed"][rows].sum())
        level_of = "scale" if column == "scale" else plan.intensity_label
        index.append([file, name, variant.name, level_of, level, rows.size, collapsed])
        collapses += collapsed
    write_csv(folder / INDEX, _INDEX_COLUMNS, index)
    yield folder / INDEX
    if collapses:
        warn(
            f"{collapses:,} rows of pelicun's demands are collapses, and so lower bounds. "
            f"{INDEX} counts them. Give pelicun a collapse limit on drift that catches them."
        )


def _write(path: Path, store: Store, table: StoredTable, rows: np.ndarray, storeys: int) -> None:
    pga = store.records[measures.column_name("PGA")][table["record"][rows]]
    write_pelicun_demands(
        path,
        ground=G * pga * np.abs(table["scale"][rows]),
        acceleration=by_storey(table, "acceleration", rows, storeys),
        drift=by_storey(table, "drift", rows, storeys),
        residual_drift=by_storey(table, "residual_drift", rows, storeys),
    )
