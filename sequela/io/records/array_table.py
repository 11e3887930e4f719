"""A quick way through a long, regular table of samples: NumPy parses all but its first lines."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...errors import InputError
from ...model.checks import Floats
from ..source import MOST_LINES, Source
from ..table import Table

SAMPLE_ROWS = 6
_NUMBER_ROWS = re.compile(rf"^(?:[ \t]*[-+]?[.,]?\d[-+.,;\deE \t]*\n){{{SAMPLE_ROWS}}}", re.M)


@dataclass(frozen=True)
class ArrayTable(Table):
    """A table whose every cell is a finite number. ``rows`` holds only its first few rows."""

    values: Floats

    @cached_property
    def lines(self) -> Sequence[int]:
        return range(self.rows[0].line, self.rows[0].line + len(self.values))

    @property
    def cell_count(self) -> int:
        return self.values.size

    def numbers(self, column: int) -> Floats:
        return self.values[:, column]

    def all_numbers(self) -> Floats:
        return self.values.ravel()


def opening(source: Source) -> Source | None:
    """The file as far as its first few rows of numbers, or None if it has no such rows."""
    rows = _NUMBER_ROWS.search(source.text[:8192]) if source.is_text else None
    return replace(source, data=source.text[: rows.end()].encode()) if rows else None


def array_table(source: Source, read_carefully: Callable[[Source], Table]) -> ArrayTable | None:
    """The file's table, or None if it has anything that needs the careful reader.

    The careful reader is given the opening of the file. It finds the header there, and NumPy must
    get the same numbers from those rows as it does.
    """
    start = opening(source)
    if start is None:
        return None
    *above, _ = start.text.split("\n")
    first_row = above[-SAMPLE_ROWS]
    del above[-SAMPLE_ROWS:]
    body = source.text[sum(len(line) + 1 for line in above) :].rstrip()
    delimiter = None
    if ";" in first_row:
        delimiter = ";"
    elif "," in first_row and "." in start.text[-200:]:
        delimiter = ","
    if delimiter != "," and "," in body:
        if "." in body or (delimiter is None and len(first_row.split()) == 1):
            return None
        body = body.replace(",", ".")
    lines = body.split("\n")
    if len(lines) > MOST_LINES or not body.isascii():
        return None
    try:
        table = read_carefully(start)
        if list(table.lines) != list(range(len(above) + 1, len(above) + 1 + SAMPLE_ROWS)):
            return None
        values = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
        expected = table.all_numbers()
    except (InputError, ValueError):
        return None
    if values.shape != (len(lines), table.width) or not np.isfinite(values).all():
        return None
    if not np.array_equal(values[:SAMPLE_ROWS].ravel(), expected):
        return None
    return ArrayTable(table.above, table.header, table.rows, table.usual_mark, values)
