"""Tables with the levels in the header and a row for each period.

New Zealand's national model has a row for each statistic too, and names each level as in
``annual poe - 0.1 g``. The USGS's tables for risk-targeted motions give bare levels in g.
"""

import re
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...model import measures
from ..labels import key_of, measure_in
from ..numbers import UNSIGNED, header_number
from ..source import Source
from ..table import Row, Sheet, Table, read_sheet
from ..workbook import is_workbook
from .entry import Entry, Site
from .headings import values_in, with_stated_levels, with_stated_values

NAME = "table with a row for each period"

_MEASURE = r"periods?(_s)?|t|imt?|sa|iml"
_LEVEL = re.compile(
    rf"(?:(?P<values>.*\S) +[-:@] +)?(?P<level>{UNSIGNED}) ?(?P<unit>[a-z%].*)?", re.I
)
_PERIOD = re.compile(rf"({UNSIGNED}) ?(s|sec|seconds?)?", re.I)
_LEAST_LEVELS = 3


def recognises(source: Source) -> bool:
    likely = is_workbook(source) or re.search(r"\b(pga|sa|period|imt)\b", source.head, re.I)
    return bool(likely) and _header_index(read_sheet(source)) is not None


def read(source: Source) -> list[Entry]:
    sheet = read_sheet(source)
    table = sheet.named_table(_header_index(sheet) or 0)
    table.require_full_rows()
    first = _first_level(table.header)
    named = [match for name in table.header[first:] if (match := _LEVEL.fullmatch(name))]
    headings = {(match["values"] or "", match["unit"] or "") for match in named}
    if len(headings) > 1:
        raise InputError("the levels' columns differ in their kind or unit. Name them all alike.")
    values, unit = headings.pop()
    levels = np.array([header_number(match["level"], "a level") for match in named])
    titles = "\n".join(row.text[:300] for row in table.above[-100:])
    measure_column = table.find(_MEASURE) or 0
    statistic = table.find("statistic|stat|agg")

    entries = []
    for row, site in zip(table.rows, _sites(table), strict=True):
        measure = _measure(row.cells[measure_column])
        if measure is None:
            raise InputError(
                f"line {row.line}: {row.cells[measure_column][:40]!r} is no intensity measure. "
                "Write it as in 'PGA', 'SA(0.2)' or '0.2s'."
            )
        entry = Entry(levels, table.row_numbers(row, first), None, site=site)
        level_name = f"{measure} [{unit}]" if unit else f"{measure} {table.header[measure_column]}"
        entry = with_stated_values(with_stated_levels(entry, level_name, titles), values, titles)
        if statistic is not None:
            entry = replace(entry, statistic=row.cells[statistic].lower().replace(",", "."))
        entries.append(entry)
    return entries


def _header_index(sheet: Sheet) -> int | None:
    for index, (row, below) in enumerate(zip(sheet.rows[:100], sheet.rows[1:], strict=False)):
        if _is_header(row, below):
            return index
    return None


def _is_header(row: Row, below: Row) -> bool:
    first = _first_level(row.cells)
    if first == 0 or len(row.cells) - first < _LEAST_LEVELS or len(below.cells) <= first:
        return False
    columns = [i for i in range(first) if re.fullmatch(_MEASURE, key_of(row.cells[i]))]
    if not columns or _measure(below.cells[columns[0]]) is None:
        return False
    # Bare periods under bare numbers may as well be spectra, with a column for each damping ratio.
    is_bare = re.fullmatch(UNSIGNED, below.cells[columns[0]]) is not None
    return not is_bare or values_in(row.cells[first]) is not None


def _first_level(names: list[str]) -> int:
    """The column from which every name is that of a level."""
    first = len(names)
    while first > 0 and len(names[first - 1]) < 100 and _LEVEL.fullmatch(names[first - 1]):
        first -= 1
    return first


def _measure(cell: str) -> str | None:
    if period := _PERIOD.fullmatch(cell[:100]):
        return measures.spectral(header_number(period[1], "a period"))
    return measure_in(cell)


def _sites(table: Table) -> list[Site]:
    """Each row's site. One place on two kinds of soil is two sites."""
    count = len(table.rows)
    names = [""] * count
    if (soil := table.find("vs_?30")) is not None:
        names = [f"vs30 {value:g}" for value in table.numbers(soil)]
    lon = table.find("lon|longitude")
    lat = table.find("lat|latitude")
    if lon is None or lat is None:
        return [Site(name) for name in names]
    return list(map(Site, names, table.numbers(lon), table.numbers(lat)))
