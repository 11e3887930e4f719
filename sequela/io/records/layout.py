"""A plain record's table of samples, without what programs write around and among them."""

import re
from dataclasses import replace

from ...errors import InputError
from ..cells import SPACES
from ..numbers import NUMBER, header_number, is_number
from ..source import Source
from ..table import Row, Sheet, Table, read_sheet
from .array_table import SAMPLE_ROWS, array_table
from .trace import check_count

NOT_RECOGNISED = (
    "the file was not recognised as a record: it is in no known format, and holds no table of "
    "samples. Give an agency's file, or columns of numbers."
)

# Fixed-width fields leave no blank before a minus sign.
_JOINED = re.compile(r"(?<=\d)(?=-\d*\.\d)")
_JOINED_ANYWHERE = re.compile(r"\d-\d?\.\d")


def sample_table(source: Source) -> tuple[Table, float | None]:
    """The table, and the step if a line of bare numbers at its top states one."""
    table = array_table(source, _block)
    if table is not None and not _may_start_with_count(table):
        return table, None
    return _without_count(_block(source))


def _block(source: Source) -> Table:
    sheet = _without_index(read_sheet(source))
    if source.is_text and _JOINED_ANYWHERE.search(source.text):
        sheet = replace(sheet, rows=[_parted(row) for row in sheet.rows])
    try:
        table = sheet.numeric_table()
    except InputError:
        raise InputError(NOT_RECOGNISED) from None
    _require_one_block(sheet, table)
    _require_samples(sheet, table)
    return table


def _may_start_with_count(table: Table) -> bool:
    return table.width <= 2 and any(v >= 4 and v % 1 == 0 for v in table.all_numbers()[:2])


def is_prose(sheet: Sheet, table: Table) -> bool:
    """Whether the table's rows are sentences in which numbers happen to stand."""
    rows = table.rows[:100]
    words = sum(len(re.findall(r"[^\W\d_]{2,}", row.text)) for row in rows)
    return sheet.delimiter == SPACES and words > 2 * len(rows)


def _require_samples(sheet: Sheet, table: Table) -> None:
    """Refuse a text that has no more than a few stray numbers."""
    has_text = len(sheet.rows) > len(table.rows)
    if table.header:
        is_scrap = len(table.rows) == 1 and table.cell_count < 20
    else:
        is_scrap = has_text and table.cell_count < SAMPLE_ROWS
    if is_scrap or is_prose(sheet, table):
        raise InputError(NOT_RECOGNISED)


def _parted(row: Row) -> Row:
    cells = [part for cell in row.cells for part in _JOINED.split(cell)]
    return replace(row, cells=cells) if all(map(is_number, cells)) else row


def _without_index(sheet: Sheet) -> Sheet:
    """Drop pandas's row numbers, and the header too if it only numbers the columns."""
    header = sheet.rows[:1]
    rows = sheet.rows[1:]
    if not rows or header[0].cells[0] or any(r.cells[0] != str(i) for i, r in enumerate(rows)):
        return sheet
    if any(len(row.cells) < 2 for row in rows):
        return sheet
    unnamed = all(cell == str(i) for i, cell in enumerate(header[0].cells[1:]))
    kept = rows if unnamed else sheet.rows
    return replace(sheet, rows=[replace(row, cells=row.cells[1:]) for row in kept])


def _require_one_block(sheet: Sheet, table: Table) -> None:
    if len(sheet.rows) == len(table.above) + len(table.rows):
        return
    data = set(table.lines)
    for row in sheet.rows[len(table.above) :]:
        inside = row.line < table.lines[-1] and row.line not in data
        if inside and re.search(r"[^\W\d_]{2}", row.text):
            raise InputError(
                f"line {row.line}: {row.text[:40]!r} stands among the samples and may head another "
                "series. Give each series a file of its own, or remove the line."
            )


def _without_count(table: Table) -> tuple[Table, float | None]:
    """Take off the count that many programs put first, and return the step if it is there too."""
    rows = table.rows
    if len(rows) < 5 or len(rows[0].cells) > 2:
        return table, None
    taken = 2 if len(rows[0].cells) == len(rows[1].cells) == 1 else 1
    cells = [cell for row in rows[:taken] for cell in row.cells]
    if not all(re.fullmatch(NUMBER, cell, re.A) for cell in cells):
        return table, None
    values = [header_number(cell, f"line {rows[0].line}: a value") for cell in cells]
    count = max(values)
    step = min(values)
    if count < 4 or count % 1:
        return table, None

    layouts: list[tuple[int, float | None]] = [(taken, step)] if 0 < step < 1 else []
    if len(rows[0].cells) == 1 and values[0] == count:
        layouts.append((1, None))
    for skipped, dt in layouts:
        rest = rows[skipped:]
        if count in (len(rest), sum(len(row.cells) for row in rest)):
            header = table.header if len(table.header) == len(rest[0].cells) else []
            return replace(table, header=header, rows=rest), dt

    # No record starts with a large whole number that is its peak.
    if count >= 100 and values[0] == count and (len(rows[0].cells) == 1 or 0 < step <= 0.1):
        skipped = taken if 0 < step <= 0.1 else 1
        samples = replace(table, rows=rows[skipped:]).all_numbers()
        if count > abs(samples).max() * (1 if (samples % 1).any() else 10):
            found = len(rows) - skipped if len(rows[-1].cells) == 2 else samples.size
            check_count(found, int(count), rows[0].line)
    return table, None
