"""Earthquake catalogues: ComCat CSV, FDSN text, ETAS input, any table of times and magnitudes."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from ..errors import InputError, located, warn
from ..model.catalogue import Catalogue
from ..model.checks import Floats
from .labels import find_column, key_of, unit_text
from .numbers import is_number
from .source import FilePath, Source, open_source
from .table import Sheet, Table, read_sheet
from .times import parse_times

_MAGNITUDE = r"mag|magnitude|magnitudo|mw|ml|md|ms|mb|mj|m"
_TIME = r"time|(origin|event)_?time|date_?time|timestamp|date_and_time|ora|tempo(_origine)?"
_TIME_WITH_ZONE = rf"({_TIME})(_utc|_gmt)?"
_DAYS = r"days?(_(after|since)\w*)?|(elapsed|time|t)_days?|t"
_CALENDAR = (
    "year|yr|yyyy",
    "month|mo|mon",
    "day|dy|da|dd",
    "hour|hr|hh|ho",
    "minute|min|mi",
    "seconds?|sec|ss|se",
)
_PLACE = {
    "longitude": r"lon|long|lng|longitude",
    "latitude": r"lat|latitude",
    "depth_km": r"depth(_km)?|dep",
}
_DAYS_IN = {
    "d": 1,
    "day": 1,
    "days": 1,
    "h": 1 / 24,
    "hours": 1 / 24,
    "s": 1 / 86400,
    "sec": 1 / 86400,
}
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
    return Catalogue(_times(table, time), magnitudes, **place)


def _is_etas(source: Source) -> bool:
    return "formatted_for_etas" in source.head[:200].lower() or source.path.suffix == ".etas"


def _header_index(sheet: Sheet, magnitude: str | int | None) -> int | None:
    for index, row in enumerate(sheet.rows[:100]):
        named = (
            row.find(_MAGNITUDE) is not None
            and row.find(f"{_TIME_WITH_ZONE}|{_DAYS}|date|{_CALENDAR[0]}") is not None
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


def _times(table: Table, chosen: str | int | None) -> list[datetime] | Floats:
    """Dates, or days from an origin of the file's own."""
    clock, date = table.find(_TIME_WITH_ZONE), table.find("date(_utc)?|data")
    calendar = [table.find(pattern) for pattern in _CALENDAR]
    if chosen is None and clock is None and None not in calendar[:3]:
        parts = [np.zeros(len(table.rows)) if i is None else table.numbers(i) for i in calendar]
        form = "{:04g}-{:02g}-{:02g} {:02g}:{:02g}:{:09.6f}"
        return parse_times([form.format(*row) for row in zip(*parts, strict=True)], table.lines)
    if chosen is None and clock is None and date is not None:
        column = date
    else:
        column = find_column(
            table.header, chosen, _DAYS if clock is None else _TIME_WITH_ZONE, "time"
        )
    cells = table.cells(column)
    if cells and all(map(is_number, cells)):
        name = table.header[column]
        unit = unit_text(name) or next(
            (word for word in key_of(name).split("_") if word in _DAYS_IN), ""
        )
        if unit.lower() not in _DAYS_IN:
            raise InputError(
                f"{table.name(column)} holds plain numbers with no unit. "
                "Name it 'days', 'time (h)' or 'time (s)', or give dates."
            )
        return table.numbers(column) * _DAYS_IN[unit.lower()]
    if date is not None and date != column and cells and len(cells[0].partition(":")[0]) <= 2:
        days = [cell.removesuffix("T00:00:00") for cell in table.cells(date)]
        cells = [f"{day} {time}" for day, time in zip(days, cells, strict=True)]
    return parse_times(cells, table.lines)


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
