"""Earthquake catalogues: ComCat CSV, FDSN text, SCEDC, ETAS input, and tables like them."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..errors import InputError, located, warn
from ..model.catalogue import Catalogue
from ..model.checks import Floats
from .catalogue_rows import fitted_rows
from .catalogue_times import DATE, DAYS, TIME, YEAR, event_times
from .cells import COMMENT
from .labels import find_column, key_of
from .numbers import is_number
from .other_kinds import refuse_other_kind
from .quantities import LENGTH, si_factor, unit_in
from .source import FilePath, Source, open_source
from .table import Sheet, Table, read_sheet

_MAGNITUDE = r"mag|magnitude|magnitudo|mw|ml|md|ms|mb|mj|m|mwdef"
_PLACE = {"longitude": r"lon|long|lng|longitude|londef", "latitude": r"lat|latitude|latdef"}
_DEPTH = r"(depth|dep|depdef)(_(in_)?(km|m|ft|mi|miles|meters|metres))?"
_DEPTH_UNITS = {"km": 1000.0, "mi": 1609.344, "miles": 1609.344} | LENGTH
_NO_NUMBER = r"\D*"  # such as NA, or a word
_DATE = re.compile(r"(?:^|[,;\t|])\d{4}[-/]\d\d?[-/]\d")
DEEPEST_KM = 800.0  # No earthquake is known below about 750 km.
_ETAS_HEADER = [
    "number",
    "longitude",
    "latitude",
    "magnitude",
    "days",
    "minus_depth",
    "y",
    "mo",
    "d",
]


def read_catalogue(
    path: FilePath, time: str | int | None = None, magnitude: str | int | None = None
) -> Catalogue:
    """Read an earthquake catalogue. Times with no zone are taken as UTC.

    Args:
        path: A file in the form of ComCat's CSV, FDSN text, SCEDC or ETAS input, or a table like
            those.
        time: The column of times, by name or by position from 0, if the header does not tell.
        magnitude: The column of magnitudes, likewise.

    Returns:
        The events in order of time.
    """
    with located(path):
        return parse_catalogue(open_source(path), time, magnitude)


def is_catalogue(source: Source, sheet: Sheet) -> bool:
    return _is_etas(source) or _header_index(sheet, []) is not None


def parse_catalogue(
    source: Source, time: str | int | None = None, magnitude: str | int | None = None
) -> Catalogue:
    table, column = _table(source, read_sheet(source), time, magnitude)
    sized = [not re.fullmatch(_NO_NUMBER, cell) for cell in table.cells(column)]
    if any(table.cells(column)) and not any(sized):
        raise InputError(
            f"{table.name(column)} holds no number. Choose another column with magnitude."
        )
    if not all(sized):
        warn(
            f"{source.path}: {sized.count(False)} events have no magnitude and are left out, "
            f"the first on line {table.lines[sized.index(False)]}."
        )
        table = replace(
            table, rows=[row for row, kept in zip(table.rows, sized, strict=True) if kept]
        )
    magnitudes = table.numbers(column)
    if (np.abs(magnitudes) > 10).any():
        worst = int(np.argmax(np.abs(magnitudes)))
        raise InputError(
            f"line {table.lines[worst]}: the magnitude is {magnitudes[worst]:g}. "
            "Correct it, or choose another column with magnitude."
        )
    _warn_of_other_events(source, table)

    place = {name: _optional(table, pattern) for name, pattern in _PLACE.items()}
    if (upward := _optional(table, "minus_depth")) is not None:
        place["depth_km"] = -upward
    else:
        place["depth_km"] = _depths(source, table)
    return Catalogue(event_times(source.path, table, time), magnitudes, **place)


def _is_etas(source: Source) -> bool:
    return "formatted_for_etas" in source.head[:200].lower() or source.path.suffix == ".etas"


def _header_index(sheet: Sheet, chosen: list[str | int | None]) -> int | None:
    """The row that names a time and a magnitude, or a column that the caller has named."""
    wanted = {key_of(name) for name in chosen if isinstance(name, str)}
    for index, row in enumerate(sheet.rows[:100]):
        has_time = row.find(f"{TIME}|{DAYS}|{DATE}|{YEAR}") is not None
        if has_time and row.find(_MAGNITUDE) is not None:
            return index
        if wanted and wanted <= set(map(key_of, row.cells)):
            return index
    return None


def _table(
    source: Source, sheet: Sheet, time: str | int | None, magnitude: str | int | None
) -> tuple[Table, int]:
    """The table of events, and its column of magnitudes."""
    if _is_etas(source):
        table = replace(sheet.numeric_table(), header=_ETAS_HEADER)
        table.require_full_rows()
        return table, find_column(table.header, magnitude, _MAGNITUDE, "magnitude")
    if (index := _header_index(sheet, [time, magnitude])) is not None:
        header = sheet.rows[index]
        column = _magnitude_column(header.cells, magnitude)
        rows = [row for row in sheet.rows[index + 1 :] if not COMMENT.match(row.text)]
        rows = fitted_rows(source.path, header, rows, column)
        sheet = replace(sheet, rows=sheet.rows[: index + 1] + rows)
        return sheet.named_table(index, may_be_empty=True), column
    if isinstance(magnitude, int) and magnitude >= 0:
        rows = [row for row in sheet.rows if len(row.cells) > magnitude]
        # An event with a word for its magnitude may come first. Its date tells it from a header.
        events = (r for r in rows if is_number(r.cells[magnitude]) or _DATE.search(r.text))
        if (first := next(events, None)) is not None:
            data = sheet.rows[sheet.rows.index(first) :]
            return Table([], [""] * len(first.cells), data, sheet.usual_mark), magnitude
    refuse_other_kind(source, "a catalogue")
    raise InputError(
        "no header names both a time and a magnitude column. Add one such as 'time,magnitude', "
        "or give time and magnitude as the columns' names or positions."
    )


def _magnitude_column(header: list[str], chosen: str | int | None) -> int:
    names = [header[0].lstrip("#% "), *header[1:]]
    keys = [key_of(name) for name in names]
    if chosen is None and "mag" in keys and "m" in keys:  # The SCEDC's M is the magnitude's type.
        return keys.index("mag")
    is_of_moment_tensors = "mxx" in keys or "strike1" in keys
    if chosen is None and is_of_moment_tensors and "mw" in keys:
        return keys.index("mw")
    return find_column(names, chosen, _MAGNITUDE, "magnitude")


def _depths(source: Source, table: Table) -> Floats | None:
    if (column := table.find(_DEPTH)) is None:
        return None
    label = table.header[column]
    with located(table.name(column)):
        given = None if unit_in(label, _DEPTH_UNITS) else "km"
        factor = si_factor("the depth's unit", given, label, _DEPTH_UNITS, may_scale=False)
    depths = table.numbers_or_nan(column, _NO_NUMBER) * (factor / 1000)
    if (deep := depths > DEEPEST_KM).any():
        warn(
            f"{source.path}: line {table.lines[int(deep.argmax())]} has a depth of "
            f"{depths[deep][0]:g} km. If depths are in metres, name the column 'depth (m)'."
        )
    return depths


def _optional(table: Table, pattern: str) -> Floats | None:
    column = table.find(pattern)
    return None if column is None else table.numbers_or_nan(column, _NO_NUMBER)


def _warn_of_other_events(source: Source, table: Table) -> None:
    column = table.find("type|event_type|et")
    kinds = [] if column is None else [cell.lower() for cell in table.cells(column)]
    kinds = ["earthquake" if kind == "eq" else kind for kind in kinds]  # the SCEDC's code
    if "earthquake" in kinds and (others := [k for k in kinds if k not in ("earthquake", "")]):
        warn(
            f"{source.path}: {len(others)} events are not earthquakes "
            f"({', '.join(sorted(set(others))[:5])}). They are kept."
        )
