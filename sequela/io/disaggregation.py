"""Disaggregations by magnitude and distance: OpenQuake's CSV, or a plain table of scenarios."""

from __future__ import annotations

import re

import numpy as np

from ..errors import InputError, located
from ..model import checks, measures
from ..model.checks import Floats
from ..risk.disaggregation import Disaggregation
from .labels import key_of
from .named_columns import columns_of, numbers_within, require_rows, require_unit, table_with
from .numbers import UNSIGNED, header_number
from .source import FilePath, open_source
from .table import Table, read_sheet

_COLUMNS = {
    "magnitude": r"mag|magnitude|mw?",
    "distance": r"dist(ance)?(_km)?",
    "measure": r"imt|measure",
    "level": r"iml",
    "probability": r"poe",
    "return period": r"return_period(_years)?",
    "share": r"share",
}
# The bins of an export combine to its own probability, to within the interpolation of its curve.
_COMPLETE = 1.5


def read_disaggregation(path: FilePath, years: float | None = None) -> list[Disaggregation]:
    """Read the disaggregation of a site's hazard by magnitude and distance.

    Args:
        path: OpenQuake's Mag_Dist or Mag_Dist_Eps export, or a table with the columns return_period
            in years, magnitude, distance_km and, if wanted, share and measure.
        years: The investigation time of an OpenQuake export in years, if its first line is lost.

    Returns:
        A disaggregation for each measure and return period, for ``risk.Site.from_disaggregation``.
    """
    with located(path):
        source = open_source(path)
        table = table_with(read_sheet(source), _COLUMNS["magnitude"], _COLUMNS["distance"])
        column = columns_of(table, _COLUMNS) if table else {}
        if table is None or not {"probability", "return period"} & set(column):
            raise InputError(
                "this is no disaggregation by magnitude and distance. Give OpenQuake's Mag_Dist "
                "export, or the columns return_period, magnitude, distance_km and share."
            )
        require_unit(table, column["distance"], "km")
        if "return period" in column:
            return _scenarios(table, column)
        return _openquake(table, column, years)


def _scenarios(table: Table, column: dict[str, int]) -> list[Disaggregation]:
    years = numbers_within(table, column["return period"], 1, 1e9)
    if "share" in column:
        return _grouped(table, column, years, numbers_within(table, column["share"], 0, 100))
    found = _grouped(table, column, years, np.ones(years.size))
    if len(found) < years.size:
        raise InputError("several scenarios have one return period. Add a column named share.")
    return found


def _openquake(table: Table, column: dict[str, int], years: float | None) -> list[Disaggregation]:
    table.require_full_rows()
    settings = " ".join(row.text for row in table.above)
    if stated := re.search(rf"investigation_time\s*=\s*({UNSIGNED})", settings, re.I):
        years = header_number(stated[1], "investigation_time")
    if years is None:
        raise InputError(
            "the file does not state its investigation_time. Keep OpenQuake's first line, or give "
            "years."
        )
    span = checks.positive("the investigation time", years)
    chance = table.numbers(column["probability"])
    advice = "Give a probability above 0 and below 1."
    require_rows(table, column["probability"], (chance > 0) & (chance < 1), advice)
    expected = -np.log1p(-chance)  # exceedances in the span

    columns, weights = _realisations(table, settings)
    cells = np.column_stack([numbers_within(table, each, 0, 1) for each in columns])
    # A cell is a probability of exceedance, but for the 'traditional' exports, which hold shares.
    rates = -np.log1p(-np.minimum(cells, 1 - 1e-12)) @ weights
    for rows in _groups(table, column, chance):
        if abs((cells[rows] @ weights).sum() - 1) < 0.01:
            rates[rows] = cells[rows] @ weights
        elif len(columns) == 1 and 0 < rates[rows].sum() < expected[rows[0]] / _COMPLETE:
            _refuse_if_cut_short(table, rows, settings)
    return _grouped(table, column, span / expected, rates)


def _refuse_if_cut_short(table: Table, rows: np.ndarray, settings: str) -> None:
    """One realisation may well lie below the mean curve, but it still has all of its bins."""
    edges = re.findall(r"\b(?:mag|dist)_bin_edges\s*=\s*\[([^\]]*)\]", settings)
    bins = np.prod([each.count(",") for each in edges])
    if edges and rows.size % bins:
        raise InputError(
            f"the bins from line {table.lines[rows[0]]} on are incomplete, and fall short of their "
            "probability. Export the disaggregation again."
        )


def _realisations(table: Table, settings: str) -> tuple[list[int], Floats]:
    """The columns of results, and their weights."""
    mean = table.find("mean")
    columns = [i for i, name in enumerate(table.header) if re.fullmatch(r"rlz\d+", key_of(name))]
    if mean is not None or len(columns) == 1:
        return (columns if mean is None else [mean]), np.ones(1)
    stated = re.search(r"\bweights\s*=\s*\[([^\]]*)\]", settings)
    weights = [header_number(each, "a weight") for each in stated[1].split(",")] if stated else []
    if not columns or len(weights) != len(columns):
        raise InputError(
            f"there is no column named mean, and there are {len(columns)} realisations with "
            f"{len(weights)} weights in the first line. Export the mean disaggregation."
        )
    return columns, np.array(weights) / sum(weights)


def _groups(table: Table, column: dict[str, int], rarity: Floats) -> list[np.ndarray]:
    """The rows of each measure and return period."""
    groups: dict[tuple[str | None, float], list[int]] = {}
    for row, key in enumerate(zip(_measures(table, column), rarity.tolist(), strict=True)):
        groups.setdefault(key, []).append(row)
    return [np.array(rows) for rows in groups.values()]


def _measures(table: Table, column: dict[str, int]) -> list[str | None]:
    if "measure" not in column:
        return [None] * len(table.rows)
    cells = table.cells(column["measure"])
    spelled = {cell: measures.measure_name(cell) for cell in set(cells)}
    known = np.array([spelled[cell] is not None for cell in cells])
    require_rows(table, column["measure"], known, "Name a measure, such as SA(0.8).")
    return [spelled[cell] for cell in cells]


def _grouped(
    table: Table, column: dict[str, int], years: Floats, shares: Floats
) -> list[Disaggregation]:
    magnitude = numbers_within(table, column["magnitude"], 0, 10)
    distance = numbers_within(table, column["distance"], 0, 2000)
    levels = table.numbers(column["level"]) if "level" in column else np.zeros(years.size)
    names = _measures(table, column)
    found = []
    for rows in _groups(table, column, years):
        first = rows[0]
        # Bins of epsilon, of place and of tectonic region are summed.
        bins, position = np.unique(np.c_[magnitude, distance][rows], axis=0, return_inverse=True)
        with located(f"the rows from line {table.lines[first]}"):
            found.append(
                Disaggregation(
                    bins[:, 0],
                    bins[:, 1],
                    np.bincount(position.ravel(), shares[rows]),
                    return_period=float(years[first]),
                    measure=names[first],
                    level=float(levels[first]) or None,  # OpenQuake can write 0 for it.
                )
            )
    return found
