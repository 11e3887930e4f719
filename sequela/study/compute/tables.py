"""The store's tables of oscillators, records and demands."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ...analysis.columns import Columns
from ...io import store_columns
from ...io.store import StoredTable, Stream
from ...model.record import Record, content_hash
from ..inputs.variants import Variants

_ROWS_AT_ONCE = 20_000


def described(
    columns: Columns,
    about: Mapping[str, tuple[str, str]],
    attributes: Mapping[str, str] | None = None,
) -> StoredTable:
    """In the order of ``about``, which must have every column's units and description."""
    if undeclared := [key for key in columns if key not in about]:
        raise KeyError(f"The column '{undeclared[0]}' has no description in io/store_columns.py.")
    ordered = {key: columns[key] for key in about if key in columns}
    return StoredTable(ordered, about, attributes or {})


def oscillator_blocks(variants: Variants) -> Iterator[slice]:
    for first in range(0, len(variants), _ROWS_AT_ONCE):
        yield slice(first, first + _ROWS_AT_ONCE)


def oscillator_table(variants: Variants) -> Stream:
    parts = (_oscillator_rows(variants, rows) for rows in oscillator_blocks(variants))
    return Stream(len(variants), parts)


def _oscillator_rows(variants: Variants, rows: slice) -> StoredTable:
    members = variants[rows]
    structures = [each.structure for each in members]
    text = {"name": [each.name for each in members], "structure": [s.name for s in structures]}
    if any(family.structure.direction for family in variants.families):
        text["direction"] = [each.direction or "" for each in structures]
    columns = {key: np.array(values, object) for key, values in text.items()}
    return described(columns | oscillator_parameters(variants, rows), store_columns.OSCILLATORS)


def oscillator_parameters(variants: Variants, rows: slice) -> Columns:
    if not variants.oscillators:
        limits = np.array([variant.collapse_demand for variant in variants[rows]])
        return {"model": np.full(limits.size, "imported"), "collapse_demand": limits}
    columns = variants.oscillators[rows].stored_columns(variants.oscillators.models)
    if len(variants.measures) > 1:
        columns["intensity_measure"] = np.array([each.family.measure for each in variants[rows]])
    return columns


def record_table(records: Sequence[Record], intensities: StoredTable) -> StoredTable:
    columns = {
        "name": np.array([record.name for record in records]),
        "source": np.array([record.source for record in records]),
        "dt": np.array([record.dt for record in records]),
        "samples": np.array([record.acceleration.size for record in records]),
        "sha256": np.array([content_hash(record) for record in records]),
    }
    if any(record.time for record in records):
        columns["time"] = np.array([r.time.isoformat() if r.time else "" for r in records])
    if any(record.processing for record in records):
        columns["processing"] = np.array([record.processing for record in records])
    for key in ("magnitude", "distance_km"):
        if any(getattr(record, key) is not None for record in records):
            columns[key] = np.array([getattr(record, key) for record in records], float)
    return StoredTable({**columns, **intensities}, {**store_columns.RECORDS, **intensities.about})
