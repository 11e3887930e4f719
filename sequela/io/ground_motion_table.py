"""A ground-motion model as a table, with a row for each magnitude, distance and measure."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..errors import InputError, located, printable
from ..model import checks, measures
from ..model.checks import Floats
from ..risk.ground_motion import GroundMotionModel
from ..risk.table_model import DURATION, TableModel
from .named_columns import columns_of, numbers_within, require_rows, require_unit, table_with
from .source import FilePath, open_source
from .table import Table, read_sheet

_SLANT = r"(hypocentral|rupture)_distance(_km)?|r_?(hypo?|rup)(_km)?"
_COLUMNS = {
    "magnitude": r"magnitude|mag|mw?",
    "distance": rf"(epicentral_)?dist(ance)?(_km)?|r_?(epi|jb)(_km)?|{_SLANT}",
    "measure": r"measure|imt",
    "median": r"median(_g)?",
    "dispersion": r"dispersion|sigma",
}
# No model predicts more, in g. A larger median is in other units.
_LARGEST_MEDIAN = 20.0
_LARGEST_DISPERSION = 3.0


def read_ground_motion_table(path: FilePath, v_s30: float | None = None) -> GroundMotionModel:
    """Read a ground-motion model from a table of its predictions.

    Measures are PGA and SA(period) in g, PGV in m/s and D5-95 in s. A dispersion is the standard
    deviation of the natural logarithm. Distances are epicentral, unless their column is named
    hypocentral_distance_km or rupture_distance_km.

    Args:
        path: A table with the columns magnitude, distance_km, measure, median and dispersion, and a
            row for every combination of the first three.
        v_s30: The site's shear-wave velocity in m/s. It serves only to estimate durations where the
            table has none.

    Returns:
        A model like any other.
    """
    with located(path):
        table = table_with(
            read_sheet(open_source(path)), _COLUMNS["magnitude"], _COLUMNS["measure"]
        )
        column = columns_of(table, _COLUMNS) if table else {}
        if table is None or len(column) < len(_COLUMNS):
            absent = [key for key in _COLUMNS if key not in column]
            cause = f"there is no column for the {absent[0]}" if table else "there is no header"
            raise InputError(
                f"{cause}. Name the columns magnitude, distance_km, measure, median and dispersion."
            )
        require_unit(table, column["distance"], "km")
        require_unit(table, column["median"], "g")
        names = _measures(table, column["measure"])
        magnitudes, by_magnitude = _axis(numbers_within(table, column["magnitude"], 0, 10))
        distances, by_distance = _axis(numbers_within(table, column["distance"], 0, 2000))
        distinct, by_measure = _axis(names)
        shape = magnitudes.size, distances.size, distinct.size
        cell = np.ravel_multi_index((by_magnitude, by_distance, by_measure), shape)
        _require_full_grid(table, cell, (magnitudes, distances, distinct))
        medians, dispersions = _values(table, column, names)

    order = np.argsort(cell)
    return TableModel(
        printable(Path(path).name),
        magnitudes=magnitudes,
        distances_km=distances,
        names=distinct.tolist(),
        medians=medians[order].reshape(shape),
        dispersions=dispersions[order].reshape(shape),
        slant=table.find(_SLANT) is not None,
        v_s30=None if v_s30 is None else checks.positive("v_s30", v_s30),
    )


def _axis(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    distinct, position = np.unique(values, return_inverse=True)
    return distinct, position


def _measures(table: Table, column: int) -> np.ndarray:
    cells = table.cells(column)
    spelled = {cell: measures.standard(cell) for cell in set(cells)}
    known = {
        cell: name in ("PGV", DURATION) or measures.period_of(name) is not None
        for cell, name in spelled.items()
    }
    advice = "Give PGA, PGV, D5-95, or SA with its period in s, as in SA(0.8)."
    require_rows(table, column, np.array([known[cell] for cell in cells]), advice)
    return np.array([spelled[cell] for cell in cells])


def _require_full_grid(table: Table, cell: np.ndarray, axes: tuple[np.ndarray, ...]) -> None:
    shape = tuple(axis.size for axis in axes)

    def described(index: int) -> str:
        size, reach, name = (
            axis[i] for axis, i in zip(axes, np.unravel_index(index, shape), strict=True)
        )
        return f"{name} at magnitude {size:g} and {reach:g} km"

    present, counts = np.unique(cell, return_counts=True)
    if counts.max() > 1:
        repeated = int(present[counts.argmax()])
        first, second = np.array(table.lines)[cell == repeated][:2]
        raise InputError(f"lines {first} and {second} both give {described(repeated)}. Keep one.")
    if gaps := int(np.prod(shape)) - present.size:
        in_place = np.r_[present == np.arange(present.size), False]
        raise InputError(
            f"the table has gaps: {gaps:,} missing, of which the first is "
            f"{described(int(in_place.argmin()))}. Give a row for every measure at every "
            "magnitude and distance."
        )


def _values(table: Table, column: dict[str, int], names: np.ndarray) -> tuple[Floats, Floats]:
    medians = table.numbers(column["median"])
    plausible = (medians > 0) & ((medians <= _LARGEST_MEDIAN) | (names == DURATION))
    advice = "Give a median above zero, not its logarithm, in g or for PGV in m/s."
    require_rows(table, column["median"], plausible, advice)
    dispersions = table.numbers(column["dispersion"])
    plausible = (dispersions > 0) & (dispersions <= _LARGEST_DISPERSION)
    advice = "Give the deviation of the natural logarithm, above zero, such as 0.65."
    require_rows(table, column["dispersion"], plausible, advice)
    return medians, dispersions
