"""The cells of an xlsx sheet, as text."""

import io
import warnings
from datetime import date, time
from typing import Any

from ..errors import InputError, located, suggest
from .archive import is_zip, members
from .markup import plain_xml
from .source import Source

MOST_CELLS = 20_000_000


def is_workbook(source: Source) -> bool:
    return is_zip(source) and b"xl/workbook" in source.data


def workbook_rows(source: Source) -> list[list[str]]:
    """The rows of the sheet named after ``#`` in the path, or of the only sheet with numbers."""
    import openpyxl

    for member in members(source):
        if member.head.lstrip().startswith("<"):
            with located(member.path.name):
                plain_xml(member)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which play no part
            book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
            sheets = {
                sheet.title: _rows(sheet)
                for sheet in book.worksheets
                if source.sheet in (None, sheet.title)
            }
    except InputError:
        raise
    except Exception as error:  # openpyxl lets any error of its parsers through
        raise InputError(f"the workbook cannot be read ({error}). Save it again as xlsx.") from None

    if not sheets:
        wanted = str(source.sheet)
        raise InputError(f"there is no sheet '{wanted}'. {suggest(wanted, book.sheetnames)}")
    with_numbers = [
        name
        for name, rows in sheets.items()
        if any(isinstance(cell, int | float) for row in rows for cell in row)
    ]
    names = with_numbers or [name for name, rows in sheets.items() if any(rows)] or [*sheets][:1]
    if len(names) > 1:
        raise InputError(
            f"several sheets hold data: {', '.join(names)}. "
            f"Name one after the path, as in '{source.path.name}#{names[0]}'."
        )
    return [[_text(cell) for cell in row] for row in sheets[names[0]]]


def _rows(sheet: Any) -> list[tuple[Any, ...]]:
    sheet.reset_dimensions()  # The stated size can be wrong, or the whole grid.
    rows = []
    cells = 0
    for row in sheet.iter_rows(values_only=True):
        cells += len(row) + 1
        if cells > MOST_CELLS:
            raise InputError(f"the sheet spans over {MOST_CELLS:,} cells, the limit. Cut it down.")
        rows.append(row)
    return rows


def _text(cell: Any) -> str:
    if isinstance(cell, date | time):
        return cell.isoformat()
    return "" if cell is None else str(cell).strip()
