"""The flatfiles of NGA-West2 and of the Engineering Strong Motion database (ESM)."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError, located
from ..model.checks import Floats
from ..model.library import Library
from ..model.units import G
from .labels import key_of
from .named_columns import narrowed, require_rows, table_with
from .source import FilePath, open_source
from .table import Table, read_sheet


@dataclass(frozen=True, kw_only=True)
class _Layout:
    """Patterns of column names. Of several for one value, the first that a row has is taken."""

    identity: Sequence[str]  # together they name a recording
    prefix: str
    period: str  # with the whole seconds and the decimals as groups
    pga: str
    to_g: float
    numbers: dict[str, Sequence[str]]
    corners: Sequence[str]  # frequencies in Hz, of which the highest limits the usable period
    margin: float  # the lowest usable frequency over that corner
    details: dict[str, str]


_NGA_WEST2 = _Layout(
    identity=["record_sequence_number"],
    prefix="RSN",
    period=r"t(\d+)_(\d+)s",
    pga="pga",
    to_g=1.0,
    numbers={
        "magnitude": ["earthquake_magnitude"],
        "distance_km": ["joyner_boore_dist", "clstd", "epid"],
        "v_s30": ["vs30_m_s_selected_for_analysis"],
        "duration": [r"(5_95|d5_95|ds5_95)(_duration)?"],
    },
    corners=["lowest_usable_freq_ave_component"],
    margin=1.0,
    details={
        "rsn": "record_sequence_number",
        "earthquake": "earthquake_name",
        "station": "station_name",
        "horizontal_1": "File Name (Horizontal 1)",
        "horizontal_2": "File Name (Horizontal 2)",
    },
)
_ESM = _Layout(
    identity=["event_id", "station_code"],
    prefix="",
    period=r"rotd50_t(\d+)_(\d+)",
    pga="rotd50_pga",
    to_g=0.01 / G,
    numbers={
        "magnitude": ["mw", "emec_mw"],
        "distance_km": ["jb_dist", "epi_dist"],
        "v_s30": ["vs30_m_sec", "vs30_m_sec_wa"],
        "duration": ["rotd50_t90"],
    },
    corners=["u_hp", "v_hp"],
    margin=1.25,
    details={
        key: key
        for key in ("event_id", "network_code", "station_code", "location_code", "instrument_code")
    },
)


def read_flatfile(path: FilePath) -> Library:
    """Read the RotD50 spectra of a database of records, to select from before downloading.

    Args:
        path: The flatfile of NGA-West2 or of the Engineering Strong Motion database (ESM).

    Returns:
        A library for ``risk.select_records``, with spectra in g. The distance in km is Joyner and
        Boore's, or where that is missing the next best that the row has.
    """
    with located(path):
        sheet = read_sheet(open_source(path))
        for layout in (_NGA_WEST2, _ESM):
            if table := table_with(sheet, *layout.identity):
                return _library(table, layout)
        raise InputError(
            "this is no flatfile of NGA-West2 or ESM. Give one with its header, which has "
            "'Record Sequence Number', or 'event_id' and 'station_code'."
        )


def _library(table: Table, layout: _Layout) -> Library:
    by_period = _spectral_columns(table, layout)
    groups = {**layout.numbers, "corners": layout.corners}
    columns = {
        key: [column for column in map(table.find, patterns) if column is not None]
        for key, patterns in groups.items()
    }
    used = [*by_period.values(), *(column for group in columns.values() for column in group)]
    _require_whole_rows(table, layout, columns["corners"])
    numeric = narrowed(table, used)

    def known(column: int) -> Floats:
        values = numeric.numbers_or_nan(column, r"nan?|n/a")
        return np.where(values >= 0, values, np.nan)  # NGA-West2 writes −999 for a missing value.

    def first_known(key: str) -> Floats:
        values = np.full(len(table.rows), np.nan)
        for column in columns[key]:
            values = np.where(np.isnan(values), known(column), values)
        return values

    for column in columns["magnitude"]:
        require_rows(table, column, ~(known(column) > 10), "Give a magnitude of at most 10.")
    corner = np.full(len(table.rows), np.nan)
    for column in columns["corners"]:
        corner = np.fmax(corner, known(column))
    identity = [table.cells(table.find(pattern) or 0) for pattern in layout.identity]
    details = {key: _text_column(table, name) for key, name in layout.details.items()}
    return Library(
        names=[layout.prefix + " ".join(parts) for parts in zip(*identity, strict=True)],
        periods=np.array(list(by_period)),
        spectra=_above_zero(np.column_stack([*map(known, by_period.values())])) * layout.to_g,
        duration=_above_zero(first_known("duration")),
        magnitude=first_known("magnitude"),
        distance_km=first_known("distance_km"),
        v_s30=first_known("v_s30"),
        usable_period=1 / (layout.margin * _above_zero(corner)),
        details={key: table.cells(column) for key, column in details.items() if column is not None},
    )


def _require_whole_rows(table: Table, layout: _Layout, corners: list[int]) -> None:
    """A row's last cells may be empty, but every recording has a name and has been filtered."""
    named = [table.find(pattern) or 0 for pattern in layout.identity]
    for row in table.rows:
        if len(row.cells) <= min(corners, default=0):
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells where the header has "
                f"{len(table.header)}. Complete the line or remove it."
            )
    for column in named:
        filled = np.array([bool(cell) for cell in table.cells(column)])
        require_rows(table, column, filled, "Name the recording, or remove the line.")


def _spectral_columns(table: Table, layout: _Layout) -> dict[float, int]:
    """By rising period, from zero for PGA."""
    found = {}
    for column, name in enumerate(table.header):
        if period := re.fullmatch(layout.period, key_of(name)):
            found[float(f"{period[1]}.{period[2]}")] = column
    if len(found) < 2:
        raise InputError(
            "the header has no spectra. Give the flatfile of 5%-damped accelerations, with columns "
            "such as T1.000S or rotD50_T1_000."
        )
    if (pga := table.find(layout.pga)) is not None:
        found[0.0] = pga
    return dict(sorted(found.items()))


def _text_column(table: Table, name: str) -> int | None:
    """NGA-West2's columns of file names differ only in their brackets, which ``find`` ignores."""
    headings = [heading.lower() for heading in table.header]
    return headings.index(name.lower()) if name.lower() in headings else table.find(re.escape(name))


def _above_zero(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)
