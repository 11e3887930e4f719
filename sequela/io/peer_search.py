"""``_SearchResults.csv``, which describes the records of a download from PEER."""

import re
from dataclasses import dataclass
from pathlib import PurePosixPath

import numpy as np

from ..errors import InputError
from .named_columns import narrowed, require_rows
from .source import Source
from .table import Row, Sheet, Table, read_sheet

NAME = "_searchresults.csv"

_NUMBERS = {
    "scale": "scale_factor",
    "magnitude": "magnitude",
    "rupture_distance": "rrup",
    "joyner_boore_distance": "rjb",
    "frequency": "lowest_use?able_frequency",
}


@dataclass(frozen=True, kw_only=True)
class SearchResult:
    """What the search says of one recording. Its AT2 files hold it unscaled."""

    magnitude: float | None
    distance_km: float | None  # to the rupture
    usable_period: float | None  # s
    scale: float | None


def read_search_results(source: Source) -> dict[str, SearchResult]:
    """By the name of each component's file, in lower case and without its extension."""
    table = _records_block(read_sheet(source))
    columns = {key: table.find(pattern) for key, pattern in _NUMBERS.items()}
    numeric = narrowed(table, [column for column in columns.values() if column is not None])
    values = {
        key: np.full(len(table.rows), np.nan)
        if column is None
        else numeric.numbers_or_nan(column, r"-|-999(\.0*)?")
        for key, column in columns.items()
    }
    for key, column in columns.items():
        if column is not None:
            wrong = values[key] <= 0 if key == "scale" else values[key] < 0
            require_rows(table, column, ~wrong, "Give a number above zero.")
    distance = values["rupture_distance"]
    distance = np.where(np.isnan(distance), values["joyner_boore_distance"], distance)
    usable = 1 / np.where(values["frequency"] > 0, values["frequency"], np.nan)

    found = {}
    for index, row in enumerate(table.rows):
        result = SearchResult(
            magnitude=_known(values["magnitude"][index]),
            distance_km=_known(distance[index]),
            usable_period=_known(usable[index]),
            scale=_known(values["scale"][index]),
        )
        for cell in row.cells:
            if cell.lower().endswith(".at2"):
                found[PurePosixPath(cell.replace("\\", "/")).stem.lower()] = result
    return found


def _records_block(sheet: Sheet) -> Table:
    """The second of the file's four blocks."""
    headers = (i for i, row in enumerate(sheet.rows) if row.find("result_id") is not None)
    start = next(headers, None)
    if start is None:
        raise InputError(
            "there is no list of records under 'Result ID'. Download it again, or remove it."
        )
    header = sheet.rows[start]
    rows: list[Row] = []
    for row in sheet.rows[start + 1 :]:
        if not re.fullmatch(r"\d+([.,]0*)?", row.cells[0]):
            break
        # The last cell is the vertical component's file, which some recordings lack.
        if not len(header.cells) - 1 <= len(row.cells) <= len(header.cells):
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells but the header on line {header.line} "
                f"has {len(header.cells)}. Download the file again, or remove it."
            )
        rows.append(row)
    if not rows:
        raise InputError(f"no record follows line {header.line}. Download it again, or remove it.")
    return Table([], header.cells, rows, sheet.usual_mark)


def _known(value: float) -> float | None:
    return None if np.isnan(value) else float(value)
