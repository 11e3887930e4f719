"""Earthquake catalogues: ComCat CSV, FDSN text, ETAS input, any table of times and magnitudes."""

import re
from dataclasses import replace

import numpy as np

from ..errors import InputError, located, warn
from ..model.catalogue import Catalogue
from ..model.checks import Floats
from .catalogue_times import CLOCK, DATE, DAYS, TIME, YEAR, event_times
from .labels import find_column, key_of
from .numbers import is_number
from .quantities import LENGTH, si_factor, unit_in
from .source import FilePath, Source, open_source
from .table import Row, Sheet, Table, read_sheet

_MAGNITUDE = r"mag|magnitude|magnitudo|mw|ml|md|ms|mb|mj|m"
_PLACE = {"longitude": r"lon|long|lng|longitude", "latitude": r"lat|latitude"}
_DEPTH = r"(depth|dep)(_(in_)?(km|m|ft|mi|miles|meters|metres))?"
_DEPTH_UNITS = {"km": 1000.0, "mi": 1609.344, "miles": 1609.344} | LENGTH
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
    """Read a catalogue, in order of time. Times with no zone are UTC.

    ``time`` and ``magnitude`` choose those columns, by name or by position from 0, where their
    headers do not tell.
    """
    with located(path):
        return parse_catalogue(open_source(path), time, magnitude)


def is_catalogue(source: Source, sheet: Sheet) -> bool:
    return _is_etas(source) or _header_index(sheet, None) is not None


def parse_catalogue(
    source: Source, time: str | int | None = None, magnitude: str | int | None = None
) -> Catalogue:
    table = _table(source, read_sheet(source), magnitude)
    column = find_column(table.header, magnitude, _MAGNITUDE, "magnitude")
    sized = [cell.lower() not in ("", "nan", "--") for cell in table.cells(column)]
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


def _header_index(sheet: Sheet, magnitude: str | int | None) -> int | None:
    for index, row in enumerate(sheet.rows[:100]):
        named = (
            row.find(_MAGNITUDE) is not None
            and row.find(f"{TIME}|{DAYS}|{DATE}|{YEAR}") is not None
        )
        if named or (isinstance(magnitude, str) and key_of(magnitude) in map(key_of, row.cells)):
            return index
    return None


def _table(source: Source, sheet: Sheet, magnitude: str | int | None) -> Table:
    if _is_etas(source):
        table = replace(sheet.numeric_table(), header=_ETAS_HEADER)
        table.require_full_rows()
        return table
    if (index := _header_index(sheet, magnitude)) is not None:
        rows = [_fitted(row, sheet.rows[index]) for row in sheet.rows[index + 1 :]]
        sheet = replace(sheet, rows=sheet.rows[: index + 1] + rows)
        return sheet.named_table(index, may_be_empty=True)
    if isinstance(magnitude, int):
        rows = [row for row in sheet.rows if len(row.cells) > magnitude]
        first = next((row for row in rows if is_number(row.cells[magnitude])), None)
        if first is not None:
            data = sheet.rows[sheet.rows.index(first) :]
            return Table([], [""] * len(first.cells), data, sheet.usual_mark)
    raise InputError(
        "no header names both a time and a magnitude column. Add one such as 'time,magnitude', "
        "or give time and magnitude as the columns' names or positions."
    )


def _fitted(row: Row, header: Row) -> Row:
    """Fit a row to the header, where a known layout gives it more cells than names."""
    cells = row.cells
    width = len(header.cells)
    if len(cells) <= width:
        return row
    # The ISC repeats its last three columns for each further magnitude.
    ending = [key_of(name) for name in header.cells[-3:]]
    if ending == ["author", "type", "mag"] and (len(cells) - width) % 3 == 0:
        return replace(row, cells=cells[:width])
    # In a table separated by blanks, a date and its time of day fall into two cells.
    at = header.find(f"{TIME}|{DATE}")
    if at is not None and CLOCK.fullmatch(cells[at + 1]) and re.search(r"\d[-/.]\d", cells[at]):
        return replace(row, cells=[*cells[:at], " ".join(cells[at : at + 2]), *cells[at + 2 :]])
    return row


def _depths(source: Source, table: Table) -> Floats | None:
    if (column := table.find(_DEPTH)) is None:
        return None
    label = table.header[column]
    with located(table.name(column)):
        given = None if unit_in(label, _DEPTH_UNITS) else "km"
        factor = si_factor("the depth's unit", given, label, _DEPTH_UNITS, may_scale=False)
    depths = table.numbers_or_nan(column) * (factor / 1000)
    if (deep := depths > DEEPEST_KM).any():
        warn(
            f"{source.path}: line {table.lines[int(deep.argmax())]} has a depth of "
            f"{depths[deep][0]:g} km. If depths are in metres, name the column 'depth (m)'."
        )
    return depths


def _optional(table: Table, pattern: str) -> Floats | None:
    column = table.find(pattern)
    return None if column is None else table.numbers_or_nan(column)


def _warn_of_other_events(source: Source, table: Table) -> None:
    column = table.find("type|event_type")
    kinds = [] if column is None else [cell.lower() for cell in table.cells(column)]
    if "earthquake" in kinds and (others := [k for k in kinds if k not in ("earthquake", "")]):
        warn(
            f"{source.path}: {len(others)} events are not earthquakes "
            f"({', '.join(sorted(set(others))[:5])}). They are kept."
        )
