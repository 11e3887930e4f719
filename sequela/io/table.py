"""Tables in text or xlsx: finds the delimiter, the header and the decimal mark."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import zip_longest

import numpy as np

from ..errors import InputError
from ..model.checks import Floats
from .cells import COMMENT, SPACES, find_delimiter, numbered_lines, split_cells
from .labels import key_of, unit_text
from .numbers import decimal_mark, is_number, plain_signs, starts_as_number, to_floats
from .source import Source, check_line_count
from .workbook import is_workbook, workbook_rows

_UNIT_CELL = re.compile(
    r"[(\[][^()\[\]]{1,12}[)\]]|m?s|sec|g|gal|[ck]?m|mm|in|[km]?n|kips?|%|-|\w{1,2}/[\w/^²]{1,7}"
    r"|kg|tonf?|tf|kgf|lbf?|ft|rad|unitless|text",
    re.I,
)
LONGEST_NAME = 200  # characters for each column. A longer line is a note, not a header.


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]
    text: str

    def find(self, pattern: str) -> int | None:
        return _find(self.cells, pattern)


@dataclass(frozen=True)
class Table:
    """Rows of data, with the header and any other text above them."""

    above: list[Row]
    header: list[str]  # empty if there is none
    rows: list[Row]
    usual_mark: str | None  # the decimal mark that usually goes with the delimiter

    @property
    def width(self) -> int:
        return max(len(self.header), len(self.rows[0].cells) if self.rows else 0)

    @property
    def names(self) -> list[str]:
        """The header, or an empty name for each column if there is no header."""
        return self.header or [""] * self.width

    @cached_property
    def lines(self) -> Sequence[int]:
        return [row.line for row in self.rows]

    @property
    def is_ragged(self) -> bool:
        """Whether the last row is short, as when samples run along the rows."""
        return len(self.rows[-1].cells) < self.width

    @property
    def cell_count(self) -> int:
        return sum(len(row.cells) for row in self.rows)

    def is_empty(self, column: int) -> bool:
        return not any(column < len(row.cells) and row.cells[column] for row in self.rows)

    def without_empty_columns(self) -> "Table":
        """Drop the columns that have a name but no values."""
        kept = [column for column in range(self.width) if not self.is_empty(column)]
        if not self.header or len(kept) == self.width:
            return self
        self.require_full_rows()
        rows = [replace(row, cells=[row.cells[column] for column in kept]) for row in self.rows]
        return replace(self, header=[self.header[column] for column in kept], rows=rows)

    def name(self, column: int) -> str:
        if column < len(self.header) and self.header[column]:
            return f"column {column + 1} ({self.header[column][:40]})"
        return f"column {column + 1}"

    def find(self, pattern: str) -> int | None:
        """The first column whose name, as ``key_of`` spells it, matches."""
        return _find(self.header, pattern)

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]

    def numbers(self, column: int) -> Floats:
        return self._floats(self.cells(column), self.lines, self.name(column))

    def numbers_or_nan(self, column: int, absent: str = "") -> Floats:
        """A column's numbers, with NaN for cells that are empty or match the pattern ``absent``."""
        cells = self.cells(column)
        missing = np.array(
            [not cell or bool(re.fullmatch(absent, cell, re.I)) for cell in cells], bool
        )
        filled = ["0" if gap else cell for cell, gap in zip(cells, missing, strict=True)]
        return np.where(missing, np.nan, self._floats(filled, self.lines, self.name(column)))

    def row_numbers(self, row: Row, first_column: int = 0) -> Floats:
        cells = row.cells[first_column:]
        return self._floats(cells, [row.line] * len(cells), "a value")

    def all_numbers(self) -> Floats:
        """Every cell, row after row."""
        return self._floats(*self._flat, "a value")

    def require_full_rows(self) -> None:
        for row in self.rows:
            if len(row.cells) != self.width:
                raise InputError(
                    f"line {row.line} has {len(row.cells)} values where the table has "
                    f"{self.width} columns. Complete the line or remove it."
                )

    @cached_property
    def _flat(self) -> tuple[list[str], list[int]]:
        cells = [cell for row in self.rows for cell in row.cells]
        return cells, [row.line for row in self.rows for _ in row.cells]

    @cached_property
    def _shared_mark(self) -> str | None:
        """The decimal mark of the whole table, or None if its cells do not settle on one."""
        try:
            return decimal_mark(*self._flat, self.usual_mark)
        except InputError:
            return None

    def _floats(self, cells: Sequence[str], lines: Sequence[int], what: str) -> Floats:
        # A column of identifiers, such as "12,13", must not stop the others from being read.
        mark = self._shared_mark or decimal_mark(cells, lines, self.usual_mark)
        return to_floats(cells, lines, mark, what)


@dataclass(frozen=True)
class Sheet:
    """A file's lines as cells, without the blank ones."""

    rows: list[Row]
    usual_mark: str | None
    delimiter: str = "\t"  # A workbook's cells are as distinct as those between tabs.

    def numeric_table(self) -> Table:
        """The block of numbers. Text may stand above and below it, but not inside."""
        rows = self.rows
        if not any(map(_all_numbers, rows)):
            rows = _without_text_columns(rows)
        elif self.delimiter != SPACES:
            rows = _with_empty_columns(rows, self.delimiter)
        first = next((i for i, row in enumerate(rows) if _all_numbers(row)), None)
        if first is None:
            raise InputError("no line holds numbers only. Give a table of numbers.")
        # A damaged first or last line must be refused, not passed over as a title or a footer.
        width = len(rows[first].cells)
        while first and _is_damaged_data(rows[first - 1], width):
            first -= 1
        last = next(i for i in reversed(range(len(rows))) if _may_be_data(rows[i]))
        data = [row for row in rows[first : last + 1] if not COMMENT.match(row.text)]
        header = _header_above(rows[:first], width)
        return Table(rows[:first], header, data, self.usual_mark)

    def named_table(self, header_index: int, may_be_empty: bool = False) -> Table:
        """The rows under the one at ``header_index``."""
        header = self.rows[header_index]
        data = [row for row in self.rows[header_index + 1 :] if not COMMENT.match(row.text)]
        if not data and not may_be_empty:
            raise InputError(f"no data follows the header on line {header.line}. Add the rows.")
        for row in data:
            if len(row.cells) > len(header.cells):
                raise InputError(
                    f"line {row.line} has {len(row.cells)} cells but the header on line "
                    f"{header.line} has {len(header.cells)}. Put quotes round any cell that holds "
                    "the delimiter, such as a number with a decimal comma."
                )
        names = [header.cells[0].lstrip("#% "), *header.cells[1:]]
        if data and _are_units(data[0].cells):
            names = _with_units(names, data.pop(0).cells)
        return Table(self.rows[:header_index], names, data, self.usual_mark)


def _find(names: Sequence[str], pattern: str) -> int | None:
    return next((i for i, name in enumerate(names) if re.fullmatch(pattern, key_of(name))), None)


@lru_cache(maxsize=1)  # Telling one kind of table from another reads it too.
def read_sheet(source: Source) -> Sheet:
    if is_workbook(source):
        cells = [[plain_signs(cell) for cell in row] for row in workbook_rows(source)]
        rows = [Row(i, row, "\t".join(row).strip()) for i, row in enumerate(cells, 1)]
        return Sheet(_tidy(rows), ".")
    check_line_count(source)
    lines = numbered_lines(plain_signs(source.text))
    if lines and re.fullmatch(r"sep=[,;\t|]", lines[0][1], re.I):  # Excel's own hint
        delimiter = lines[0][1][-1]
        lines = lines[1:]
    else:
        delimiter = find_delimiter(lines)
    rows = [
        Row(number, split_cells(line, delimiter, number), line.strip()) for number, line in lines
    ]
    return Sheet(_tidy(rows), {";": ",", ",": "."}.get(delimiter), delimiter)


def _tidy(rows: list[Row]) -> list[Row]:
    """Drop empty rows, empty cells at the ends of rows, and an empty margin on the left."""
    for row in rows:
        while row.cells and not row.cells[-1]:
            row.cells.pop()
    rows = [row for row in rows if row.cells]
    wide = [row for row in rows if len(row.cells) > 1]
    margin = min((next(i for i, cell in enumerate(row.cells) if cell) for row in wide), default=0)
    if margin:
        for row in wide:
            del row.cells[:margin]
    return rows


def _all_numbers(row: Row) -> bool:
    return not COMMENT.match(row.text) and all(is_number(cell) or not cell for cell in row.cells)


def _may_be_data(row: Row) -> bool:
    if COMMENT.match(row.text) or row.cells[0].endswith((":", "=")):
        return False
    mostly_numbers = 2 * sum(map(is_number, row.cells)) >= len(row.cells)
    return _all_numbers(row) or starts_as_number(row.cells[0]) or mostly_numbers


def _is_damaged_data(row: Row, width: int) -> bool:
    setting = re.match(r"(dt|npts|step)\b", row.text, re.I)
    is_title = width == 1 and " " in row.cells[0]
    return len(row.cells) == width and _may_be_data(row) and not (setting or is_title)


def _with_empty_columns(rows: list[Row], delimiter: str) -> list[Row]:
    """Give each row of data a cell for every name in the header.

    A column that holds no number, such as one for notes, is left empty.
    """
    start = next(i for i, row in enumerate(rows) if _all_numbers(row))
    numeric = [i for i, cell in enumerate(rows[start].cells) if _is_value(cell)]

    def is_data(row: Row) -> bool:
        if not numeric or len(row.cells) <= numeric[-1] or COMMENT.match(row.text):
            return False
        return all(is_number(row.cells[i]) for i in numeric)

    while start > 0 and is_data(rows[start - 1]):  # Rows with a note may come first.
        start -= 1
    if start == 0:
        return rows
    has_units = start > 1 and _are_units(rows[start - 1].cells)
    names = rows[start - 2].cells if has_units else rows[start - 1].cells
    if len(names) <= len(numeric) or any(map(is_number, names)):
        return rows
    data = [row for row in rows[start:] if is_data(row)]
    if not data or max(len(row.cells) for row in data) > len(names):
        return rows
    # A title may hold commas too. A header has units, or rows with as many delimiters.
    is_spanned = any(row.text.count(delimiter) >= len(names) - 1 for row in data)
    if not (delimiter == "\t" or is_spanned or has_units or any(map(unit_text, names))):
        return rows
    filled = {i for row in data for i, cell in enumerate(row.cells) if _is_value(cell)}

    def padded(row: Row) -> Row:
        if not is_data(row):
            return row
        cells = [cell if i in filled else "" for i, cell in enumerate(row.cells)]
        return replace(row, cells=cells + [""] * (len(names) - len(cells)))

    return rows[:start] + [padded(row) for row in rows[start:]]


def _is_value(cell: str) -> bool:
    """Whether the cell is a number, and not a word such as NA that stands for a missing one."""
    return starts_as_number(cell) and is_number(cell)


def _without_text_columns(rows: list[Row]) -> list[Row]:
    """Drop the columns of labels or remarks. The last row gives the number of columns."""
    width = len(rows[-1].cells) if rows else 0
    full = [row for row in rows if len(row.cells) == width and any(map(is_number, row.cells))]
    kept = [
        i
        for i in range(width)
        if any(is_number(row.cells[i]) or starts_as_number(row.cells[i]) for row in full)
    ]
    if not kept:
        return rows
    return [
        Row(row.line, [row.cells[i] for i in kept], row.text) if len(row.cells) > kept[-1] else row
        for row in rows
    ]


def _are_units(cells: Sequence[str]) -> bool:
    return any(cells) and all(not cell or _UNIT_CELL.fullmatch(cell) for cell in cells)


def _with_units(names: list[str], units: list[str]) -> list[str]:
    """Join a row of names and the row of units under it, as in ``time (s)``."""
    units = ["" if unit.lower() in ("unitless", "text") else unit for unit in units]
    pairs = zip_longest(names, units, fillvalue="")
    return [f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in pairs]


def _header_above(above: list[Row], width: int) -> list[str]:
    """The columns' names, from the last line above the data, or from the last two."""
    if not above:
        return []
    header = _header(above[-1], width)
    # A row of units stops short where the last columns have none.
    units = header or above[-1].cells[:width]
    if len(above) > 1 and _are_units(units) and (names := _header(above[-2], width)):
        return _with_units(names, units) if header or len(units) > 1 else []
    return header


def _header(row: Row, width: int) -> list[str]:
    """The names in the row above the data, if it has one for each column."""
    if len(row.text) > LONGEST_NAME * width:
        return []
    cells = [row.cells[0].lstrip("#%!/ "), *row.cells[1:]]
    if len(cells) != width or any(cell.startswith(("(", "[")) for cell in cells[1:]):
        # A blank may also stand between a name and its unit: "Time (s)  Acc (g)".
        text = re.sub(r"  +", "  ", row.text.lstrip("#%!/ "))
        for pattern in (r"\t+", r"\s{2,}", r" *; *", r",\s*(?!\d)", r"\s+(?![(\[])"):
            if len(cells := re.split(pattern, text)) == width:
                return cells
        return [text] if width == 1 else []
    return cells
