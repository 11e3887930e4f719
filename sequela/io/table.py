"""Tables in text or xlsx: finds the delimiter, the header and the decimal mark."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import zip_longest

import numpy as np

from ..errors import InputError
from ..model.checks import Floats
from .labels import key_of
from .numbers import decimal_mark, is_number, plain_signs, starts_as_number, to_floats
from .source import Source, check_line_count
from .workbook import is_workbook, workbook_rows

_COMMENT = re.compile(r"%|!|//|#(?![A-Z/0]+[!?]|N/A)")
_WITHOUT_POINT = re.compile(r"[-+]?\d+(,\d+)?([eEdD][-+]?\d+)?")
_UNIT_CELL = re.compile(
    r"[(\[][^()\[\]]{1,12}[)\]]|m?s|sec|g|gal|[ck]?m|mm|in|[km]?n|kips?|%|-|\w{1,2}/[\w/^²]{1,7}"
    r"|kg|tonf?|tf|kgf|lbf?|ft|rad|unitless|text",
    re.I,
)
LONGEST_NAME = 200  # characters for each column. A longer line is a note, not a header.
_SPACES = " "  # stands for any run of blanks and tabs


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
    def lines(self) -> list[int]:
        return [row.line for row in self.rows]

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
        return to_floats(self.cells(column), self.lines, self._mark, self.name(column))

    def numbers_or_nan(self, column: int, absent: str = "") -> Floats:
        """A column's numbers, with NaN for cells that are empty or match the pattern ``absent``."""
        cells = self.cells(column)
        missing = np.array(
            [not cell or bool(re.fullmatch(absent, cell, re.I)) for cell in cells], bool
        )
        filled = ["0" if gap else cell for cell, gap in zip(cells, missing, strict=True)]
        return np.where(
            missing, np.nan, to_floats(filled, self.lines, self._mark, self.name(column))
        )

    def row_numbers(self, row: Row, first_column: int = 0) -> Floats:
        cells = row.cells[first_column:]
        return to_floats(cells, [row.line] * len(cells), self._mark, "a value")

    def all_numbers(self) -> Floats:
        """Every cell, row after row."""
        return to_floats(*self._flat, self._mark, "a value")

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
    def _mark(self) -> str:
        return decimal_mark(*self._flat, self.usual_mark)


@dataclass(frozen=True)
class Sheet:
    """A file's lines as cells, without the blank ones."""

    rows: list[Row]
    usual_mark: str | None

    def numeric_table(self) -> Table:
        """The block of numbers. Text may stand above and below it, but not inside."""
        rows = self.rows if any(map(_all_numbers, self.rows)) else _without_text_columns(self.rows)
        first = next((i for i, row in enumerate(rows) if _all_numbers(row)), None)
        if first is None:
            raise InputError("no line holds numbers only. Give a table of numbers.")
        # A damaged first or last line must be refused, not passed over as a title or a footer.
        width = len(rows[first].cells)
        while first and _is_damaged_data(rows[first - 1], width):
            first -= 1
        last = next(i for i in reversed(range(len(rows))) if _may_be_data(rows[i]))
        data = [row for row in rows[first : last + 1] if not _COMMENT.match(row.text)]
        header = _header_above(rows[:first], width)
        return Table(rows[:first], header, data, self.usual_mark)

    def named_table(self, header_index: int, may_be_empty: bool = False) -> Table:
        """The rows under the one at ``header_index``."""
        header = self.rows[header_index]
        data = [row for row in self.rows[header_index + 1 :] if not _COMMENT.match(row.text)]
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
        return _tidy([Row(i, row, "\t".join(row).strip()) for i, row in enumerate(cells, 1)], ".")
    check_line_count(source)
    lines = [
        (number, line.strip(" \f\v"))
        for number, line in enumerate(plain_signs(source.text).split("\n"), start=1)
        if line.strip(' \t,;\f\v"')
    ]
    if lines and re.fullmatch(r"sep=[,;\t|]", lines[0][1], re.I):  # Excel's own hint
        delimiter = lines[0][1][-1]
        lines = lines[1:]
    else:
        delimiter = _delimiter(lines)
    rows = [Row(number, _split(line, delimiter, number), line.strip()) for number, line in lines]
    return _tidy(rows, {";": ",", ",": "."}.get(delimiter))


def _tidy(rows: list[Row], usual_mark: str | None) -> Sheet:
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
    return Sheet(rows, usual_mark)


def _delimiter(lines: Sequence[tuple[int, str]]) -> str:
    """Find the delimiter from the lines of data. Titles and notes may hold any character."""
    sample = [*lines[:300], *lines[300 :: max(1, len(lines) // 300)]]
    # What stands inside quotes says nothing about the delimiter.
    bare = [
        (number, re.sub(r'"([^"]*)"', lambda cell: "0.0" if is_number(cell[1]) else "x", line))
        for number, line in sample
        if not _COMMENT.match(line)
    ]
    numeric = [(number, line) for number, line in bare if re.fullmatch(r"[-+.,;|\s\deEdD]+", line)]
    data = numeric or bare

    def in_most(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line)) for _, line in data) > len(data)

    for delimiter in ";|":
        if in_most(re.escape(delimiter)):
            return delimiter
    if in_most("\t") and not in_most(",\t"):
        # Tabs separate cells if every line has as many. Otherwise they only align the numbers.
        uneven = len({line.count("\t") for _, line in data}) > 1 or in_most(r"\d +[-+.\d]")
        return _SPACES if numeric and uneven else "\t"
    words = [word for _, line in numeric for word in line.split()]
    if any("," in word for word in words) and all(map(_WITHOUT_POINT.fullmatch, words)):
        return _comma_or_blanks(data, [line for number, line in bare if number < data[0][0]])
    return "," if in_most(",") else _SPACES


def _comma_or_blanks(data: list[tuple[int, str]], above: list[str]) -> str:
    """For lines such as ``3,14``: one number with a decimal comma, or two whole numbers?"""
    text = "\n".join(line for _, line in data)
    if re.search(r",0\d|-0,|\d +[-+\d]", text):  # No whole number starts with 0, and none is -0.
        return _SPACES
    names = above[-1].split(",") if above else []
    if len(names) == 2 and all("," in line for _, line in data):
        return ","
    number, line = next((n, line) for n, line in data if "," in line)
    raise InputError(
        f"line {number}: {line[:40]!r} may be one number with a decimal comma or two whole "
        "numbers. Use decimal points, or add a header that names the two columns."
    )


def _split(line: str, delimiter: str, number: int) -> list[str]:
    if delimiter == _SPACES:
        return [cell.strip('"') for cell in line.split()]
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        return [
            c.strip() for c in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        ]
    except csv.Error as error:
        raise InputError(f"line {number}: {error}. Check the quotes on that line.") from None


def _all_numbers(row: Row) -> bool:
    return not _COMMENT.match(row.text) and all(is_number(cell) or not cell for cell in row.cells)


def _may_be_data(row: Row) -> bool:
    if _COMMENT.match(row.text) or row.cells[0].endswith((":", "=")):
        return False
    mostly_numbers = 2 * sum(map(is_number, row.cells)) >= len(row.cells)
    return _all_numbers(row) or starts_as_number(row.cells[0]) or mostly_numbers


def _is_damaged_data(row: Row, width: int) -> bool:
    setting = re.match(r"(dt|npts|step)\b", row.text, re.I)
    is_title = width == 1 and " " in row.cells[0]
    return len(row.cells) == width and _may_be_data(row) and not (setting or is_title)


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
