"""Fits the rows of a catalogue to its header, where they have more cells than it has names."""

import re
from dataclasses import replace

from ..errors import warn
from .catalogue_times import CLOCK, DATE, TIME, YEAR
from .labels import key_of
from .numbers import is_number, starts_as_number
from .source import FilePath
from .table import Row

_FOOTER = re.compile(r"</?[a-z]+>|(total|number of (events|earthquakes))\b[^,;]*$", re.I)
_DATE_OR_YEAR = re.compile(r"\d{4}$|\d{8}|\d+[-/.]\w+[-/.]\d")


def fitted_rows(path: FilePath, header: Row, rows: list[Row], magnitude: int) -> list[Row]:
    """The rows of events. One that cannot be fitted stays as it is, to be refused."""
    rows = [row for row in rows if not _FOOTER.match(row.text)]
    if _have_row_names(header, rows):
        rows = [replace(row, cells=row.cells[1:]) for row in rows]
    rows = [_of_known_layout(row, header) for row in rows]
    return _without_extra_cells(path, header, rows, magnitude)


def _have_row_names(header: Row, rows: list[Row]) -> bool:
    """R's write.table starts each row with a name, for which the header has no cell."""
    names = [row.cells[0] for row in rows]
    if not rows or len(set(names)) < len(rows) or len(rows[0].cells) <= len(header.cells):
        return False
    when = header.find(f"{DATE}|{YEAR}")
    if when is None:
        when = header.find(TIME)
    if when is None:
        return all(
            name.isdecimal() and row.text[0] == '"' for name, row in zip(names, rows, strict=True)
        )
    # The dates then stand one column to the right of their name.
    dated = [bool(_DATE_OR_YEAR.match(cell)) for cell in rows[0].cells[when : when + 2]]
    return dated == [False, True] or (dated == [True, True] and rows[0].text[0] == '"')


def _of_known_layout(row: Row, header: Row) -> Row:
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
    if at is None or any(re.fullmatch(TIME, key_of(n)) for n in header.cells[at + 1 : at + 2]):
        return row
    if CLOCK.fullmatch(cells[at + 1]) and re.search(r"\d[-/.]\d", cells[at]):
        return replace(row, cells=[*cells[:at], " ".join(cells[at : at + 2]), *cells[at + 2 :]])
    return row


def _without_extra_cells(path: FilePath, header: Row, rows: list[Row], magnitude: int) -> list[Row]:
    """Cut off cells beyond the header, in rows whose magnitude is plainly in its own column."""
    width = len(header.cells)
    regular = {_text_cells(row, magnitude) for row in rows if len(row.cells) <= width}
    cut = []
    fitted = []
    for row in rows:
        if len(row.cells) > width and _is_aligned(row, magnitude, regular):
            cut.append(row.line)
            row = replace(row, cells=row.cells[:width])
        fitted.append(row)
    if cut:
        warn(
            f"{path}: {len(cut)} rows have more cells than the header has names, the first on line "
            f"{cut[0]}. The cells at their ends are not used."
        )
    return fitted


def _text_cells(row: Row, magnitude: int) -> tuple[int, ...]:
    """The columns before the magnitude that hold words."""
    cells = row.cells[:magnitude]
    return tuple(i for i, cell in enumerate(cells) if cell and not starts_as_number(cell))


def _is_aligned(row: Row, magnitude: int, regular: set[tuple[int, ...]]) -> bool:
    """A stray delimiter splits a number at its decimal comma, or a place's name into two."""
    cell, following = row.cells[magnitude : magnitude + 2]
    if not is_number(cell) or (cell.lstrip("-").isdecimal() and following.isdecimal()):
        return False
    words = _text_cells(row, magnitude)
    if regular and words:
        return words in regular
    return not any(column + 1 in words for column in words)
