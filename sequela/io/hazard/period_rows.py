"""Tables with the levels in the header and a row for each period.

New Zealand's national model has a row for each statistic too, and names each level as in
``annual poe - 0.1 g``. The USGS's tables for risk-targeted motions give bare levels in g.
"""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...model import measures
from ..labels import key_of, measure_in
from ..numbers import UNSIGNED, header_number, starts_as_number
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
_STATISTIC = r"statistic|stat|agg"
_PLACE = r"lon|longitude|lat|latitude|vs_?30"
_LEAST_LEVELS = 3


def recognises(source: Source) -> bool:
    likely = is_workbook(source) or re.search(r"\b(pga|sa|period|imt)\b", source.head, re.I)
    return bool(likely) and _header_index(read_sheet(source)) is not None


def read(source: Source) -> list[Entry]:
    sheet = read_sheet(source)
    table = sheet.named_table(_header_index(sheet) or 0)
    table.require_full_rows()
    named = _levels(table.header)
    _require_known_columns(table, named)
    headings = {(match["values"] or "", match["unit"] or "") for match in named.values()}
    if len(headings) > 1:
        raise InputError("the levels' columns differ in their kind or unit. Name them all alike.")
    values, unit = headings.pop()
    levels = np.array([header_number(match["level"], "a level") for match in named.values()])
    ordinates = np.column_stack([table.numbers(column) for column in named])
    order = np.argsort(levels, kind="stable")
    titles = "\n".join(row.text[:300] for row in table.above[-100:])
    measure_column = table.find(_MEASURE) or 0
    statistic = table.find(_STATISTIC)

    entries = []
    for row, site, curve in zip(table.rows, _sites(table), ordinates, strict=True):
        measure = _measure(row.cells[measure_column])
        if measure is None:
            raise InputError(
                f"line {row.line}: {row.cells[measure_column][:40]!r} is no intensity measure. "
                "Write it as in 'PGA', 'SA(0.2)' or '0.2s'."
            )
        entry = Entry(levels[order], curve[order], None, site=site)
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
    column = row.find(_MEASURE)
    if column is None or column >= len(below.cells) or _measure(below.cells[column]) is None:
        return False
    levels = _levels(row.cells)
    # A cell such as SA(0.2) belongs to a row of data, not to a header.
    if len(levels) < _LEAST_LEVELS or measure_in(row.cells[column]):
        return False
    # Bare periods under bare numbers may as well be spectra, with a column for each damping ratio.
    is_bare = re.fullmatch(UNSIGNED, below.cells[column]) is not None
    return not is_bare or values_in(row.cells[min(levels)]) is not None


def _levels(names: list[str]) -> dict[int, re.Match[str]]:
    """The columns that are named for a level, with the parts of their names."""
    matches = (_LEVEL.fullmatch(name) if len(name) < 100 else None for name in names)
    return {column: match for column, match in enumerate(matches) if match}


def _require_known_columns(table: Table, levels: Collection[int]) -> None:
    """Any other column of numbers may be a level whose name is damaged."""
    for column, name in enumerate(table.header):
        if column in levels or re.fullmatch(f"{_MEASURE}|{_STATISTIC}|{_PLACE}", key_of(name)):
            continue
        if any(map(starts_as_number, table.cells(column))):
            raise InputError(
                f"{table.name(column)} holds numbers, but its name is no level. Name it as the "
                "other levels are named, or remove it."
            )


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
