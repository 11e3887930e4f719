"""USGS hazard curves in CSV: an optional name, lon, lat, then a column for each level."""

import re

from ..numbers import is_number
from ..source import Source
from ..table import Row, read_sheet
from ..workbook import is_workbook
from .entry import CM_PER_S, Entry, Site
from .headings import with_stated_levels, with_stated_values

NAME = "USGS CSV"


def _is_header(row: Row) -> bool:
    names = [cell.lower() for cell in row.cells]
    first = 3 if names[0] == "name" else 2
    return names[first - 2 : first] == ["lon", "lat"] and all(map(is_number, names[first:] or [""]))


def recognises(source: Source) -> bool:
    likely = is_workbook(source) or re.search(r"\blon\W+lat\W+\d", source.head, re.I)
    return bool(likely) and any(map(_is_header, read_sheet(source).rows[:100]))


def read(source: Source) -> list[Entry]:
    sheet = read_sheet(source)
    index = next(i for i, row in enumerate(sheet.rows) if _is_header(row))
    table = sheet.named_table(index)
    table.require_full_rows()
    first = 3 if table.header[0].lower() == "name" else 2
    levels = table.row_numbers(sheet.rows[index], first)
    names = table.cells(0) if first == 3 else [""] * len(table.rows)
    sites = map(Site, names, table.numbers(first - 2), table.numbers(first - 1))
    # The values are not marked as rates, since the program can be set to write probabilities.
    entries = [
        Entry(levels, table.row_numbers(row, first), values=None, site=site, pgv_in_m_s=CM_PER_S)
        for row, site in zip(table.rows, sites, strict=True)
    ]
    # Early OpenQuake exports have this layout too, under a comment that gives their span.
    titles = "\n".join(row.text[:1000] for row in table.above)
    if not titles:
        return entries
    return [with_stated_values(with_stated_levels(e, "", titles), "", titles) for e in entries]
