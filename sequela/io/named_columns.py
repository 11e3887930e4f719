"""Tables whose columns are found by name, under any lines of titles."""

from collections.abc import Mapping

import numpy as np

from ..errors import InputError
from ..model.checks import Floats
from .labels import stated_unit
from .table import Row, Sheet, Table

_MOST_TITLES = 60  # lines above a header


def table_with(sheet: Sheet, *patterns: str) -> Table | None:
    """Under the first line that names a column for each of the patterns."""
    for index, row in enumerate(sheet.rows[:_MOST_TITLES]):
        if all(row.find(pattern) is not None for pattern in patterns):
            return sheet.named_table(index)
    return None


def columns_of(table: Table, patterns: Mapping[str, str]) -> dict[str, int]:
    """The position of each column that is there, by its key in ``patterns``."""
    found = {}
    for key, pattern in patterns.items():
        first = table.find(pattern)
        if first is None:
            continue
        if Row(0, table.header[first + 1 :], "").find(pattern) is not None:
            raise InputError(f"two columns give the {key}. Keep one of them.")
        found[key] = first
    return found


def narrowed(table: Table, columns: list[int]) -> Table:
    """With every other cell empty, so that text cannot be mistaken for a decimal mark."""
    kept = set(columns)
    rows = [
        Row(row.line, [cell if i in kept else "" for i, cell in enumerate(row.cells)], "")
        for row in table.rows
    ]
    return Table(table.above, table.header, rows, table.usual_mark)


def require_rows(table: Table, column: int, holds: np.ndarray, advice: str) -> None:
    """Refuse the first row where ``holds`` is false."""
    if not holds.all():
        row = int(np.argmin(holds))
        raise InputError(
            f"line {table.lines[row]}: {table.name(column)} is {table.cells(column)[row][:40]!r}. "
            f"{advice}"
        )


def numbers_within(table: Table, column: int, low: float, high: float) -> Floats:
    values = table.numbers(column)
    require_rows(table, column, (values >= low) & (values <= high), f"Give {low:g} to {high:g}.")
    return values


def require_unit(table: Table, column: int, unit: str) -> None:
    """Refuse a column whose name states another unit."""
    stated = stated_unit(table.header[column])
    if stated is not None and stated.lower() != unit:
        raise InputError(f"{table.name(column)} is in {stated[:40]}. Give it in {unit}.")
