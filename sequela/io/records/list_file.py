"""List files: a table that names record files, with a step, a scale factor and a time for each."""

import os
import re
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from ...errors import InputError
from ..labels import key_of
from ..source import Source
from ..table import Sheet, Table, read_sheet
from ..times import parse_times
from .array_table import opening

NAME = "list of records"

_FILE = r"(record_?)?(files?|file_?name|path)|record"
_NUMBERS = {
    "dt": r"dt(_s)?|(time_?)?step(_s)?",
    "scale": r"scale(_?factor)?|sf|factor",
    "magnitude": r"mag|magnitude|mw|ml|m",
    "distance_km": r"(distance|r|rjb|rrup|repi)(_km)?",
}
_TEXTS = {
    "time": r"time|date|date_?time|origin_time",
    "units": r"units?",
    "component": r"comp(onent)?",
}


@dataclass(frozen=True)
class Item:
    line: int
    path: Path
    dt: float | None
    scale: float | None
    magnitude: float | None
    distance_km: float | None
    time: datetime | None
    units: str | None
    component: int | str | None


def is_list(source: Source) -> bool:
    """Rows of bare numbers end the search, so that a long record is not read for it."""
    return table_of(source, read_sheet(opening(source) or source)) is not None


def table_of(source: Source, sheet: Sheet) -> Table | None:
    """The list's table, or None if the file is no list."""
    for index, row in enumerate(sheet.rows[:50]):
        if row.find(_FILE) is not None and index + 1 < len(sheet.rows):
            column = row.find(_FILE) or 0
            below = sheet.rows[index + 1].cells
            if re.search(r"[^\W\d_eEdD]", "".join(below[column : column + 1])):
                return sheet.named_table(index)
    rows = [row for row in sheet.rows if not row.text.startswith("#")]
    if rows and _exists(source, rows[0].text):
        return Table([], ["file"], [replace(row, cells=[row.text]) for row in rows], None)
    if rows and _exists(source, rows[0].cells[0]):
        raise InputError(
            f"line {rows[0].line}: the columns after the file's name have no header. "
            "Add a first line that names them, such as: file, dt, scale, time"
        )
    return None


def items_of(source: Source, table: Table) -> tuple[list[Item], list[str]]:
    """The rows, and the names of the columns that were not understood."""
    count = len(table.rows)
    columns = {}
    for name, pattern in _NUMBERS.items():
        index = table.find(pattern)
        values = np.full(count, np.nan) if index is None else table.numbers_or_nan(index)
        columns[name] = [None if np.isnan(value) else float(value) for value in values]
    texts = {}
    for name, pattern in {"file": _FILE, **_TEXTS}.items():
        index = table.find(pattern)
        texts[name] = [""] * count if index is None else table.cells(index)
    dated = [i for i, text in enumerate(texts["time"]) if text]
    parsed = parse_times([texts["time"][i] for i in dated], [table.lines[i] for i in dated])
    times = dict(zip(dated, parsed, strict=True))
    items = [
        Item(
            line=line,
            path=source.path.parent / texts["file"][i].replace("\\", "/"),
            time=times.get(i),
            units=texts["units"][i] or None,
            component=_component(texts["component"][i]),
            **{name: values[i] for name, values in columns.items()},
        )
        for i, line in enumerate(table.lines)
    ]
    known = "|".join([_FILE, *_NUMBERS.values(), *_TEXTS.values()])
    return items, [name for name in table.header if name and not re.fullmatch(known, key_of(name))]


def _component(cell: str) -> int | str | None:
    """A position, or else a name. A number of ten digits or more can only be a name."""
    if cell.isdecimal() and len(cell) < 10:
        return int(cell)
    return cell or None


def _exists(source: Source, name: str) -> bool:
    return os.path.isfile(source.path.parent / name.replace("\\", "/"))
