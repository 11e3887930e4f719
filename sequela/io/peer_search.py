"""``_SearchResults.csv``, which describes the records of a download from PEER."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

import numpy as np

from ..errors import InputError, located, warn
from ..model.record import Record
from .named_columns import narrowed, require_rows
from .source import Source, open_source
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


class PeerSearches:
    """Finds the search results beside each AT2 file, in its folder or in its archive."""

    def __init__(self, scaled: bool = False) -> None:
        self._scaled = scaled  # whether records get the search's scale factors
        self._by_folder: dict[Path, dict[str, SearchResult]] = {}

    def add_archive(self, members: Iterable[Source]) -> None:
        for member in members:
            if member.path.name.lower() == NAME:
                self._by_folder[member.path.parent] = self._read(member.path, member)

    def describe(self, record: Record, path: Path) -> Record:
        """With what the search says of the record in that file."""
        result = None
        if path.suffix.lower() == ".at2":
            result = self._beside(path).get(path.stem.lower())
        if self._scaled and not (result and result.scale):
            raise InputError(
                "no _SearchResults.csv beside it gives its scale factor. Keep that file of the "
                "download with the records, or do not ask for PEER's factors."
            )
        if result is None:
            return record
        scale = result.scale if self._scaled and result.scale else 1.0
        return replace(
            record,
            acceleration=record.acceleration * scale,
            source=record.source if scale == 1 else f"{record.source} × {scale:g}",
            magnitude=result.magnitude,
            distance_km=result.distance_km,
            usable_period=result.usable_period,
        )

    def _beside(self, path: Path) -> dict[str, SearchResult]:
        folder = path.parent
        if folder not in self._by_folder:
            found = [each for each in folder.glob("_*") if each.name.lower() == NAME]
            self._by_folder[folder] = self._read(found[0]) if found else {}
        return self._by_folder[folder]

    def _read(self, path: Path, source: Source | None = None) -> dict[str, SearchResult]:
        try:
            with located(path):
                file = source or open_source(path)
                # A search that was saved without its records has nothing to say of them.
                if not self._scaled and "result id" not in file.text.lower():
                    return {}
                return read_search_results(file)
        except InputError as error:
            if self._scaled:
                raise
            warn(f"The records get no magnitudes or distances. {error}")
            return {}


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
    number = header.find("result_id") or 0
    rows: list[Row] = []
    for row in sheet.rows[start + 1 :]:
        if len(row.cells) <= number or not re.fullmatch(r"\d+([.,]0*)?", row.cells[number]):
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
