"""Other programs' demands: a table with an intensity and a peak demand in each row."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, located
from ..model import measures
from ..model.checks import Floats
from ..model.units import G, acceleration_unit, to_m_s2
from .labels import acceleration_unit_in, find_column, key_of, measure_in
from .quantities import LENGTH, si_factor, unit_in
from .source import FilePath, open_source
from .table import Sheet, Table, read_sheet

Column = str | int | None

INTENSITY = r"im|iml|intensity|pga|pgv|sa(_\w+)?|sa\d\w*|avg_?sa\w*"
DEMAND = (
    r"(\w+_)?(edp|demand|peak|drift|idr|midr|mid|isdr|disp|displacement|rotation|ductility)(_\w+)?"
)
_LABELS = {
    "structure": r"structure|building|option|model",
    "record": r"record|gm|ground_motion|motion",
}
_RATIOS = {"1": 1.0, "-": 1.0, "ratio": 1.0, "rad": 1.0, "%": 0.01}
_VELOCITIES = {"m/s": 1.0, "cm/s": 0.01, "in/s": 0.0254}
_COLLAPSE = r"collapsed?|\+?inf(inity)?"
NO_VALUE = rf"{_COLLAPSE}|nan"
_FLAGS = dict.fromkeys(("1", "1.0", "true", "yes", "y", "x"), True)
_FLAGS |= dict.fromkeys(("0", "0.0", "false", "no", "n", ""), False)


@dataclass(frozen=True)
class ImportedDemands:
    intensity: Floats  # g, or m/s for PGV
    peak: Floats  # in ``units``; zero where a collapse has no value
    units: str  # "m", or "1" for a ratio
    collapsed: NDArray[np.bool_]
    structure: list[str] | None
    record: list[str] | None


@dataclass(frozen=True)
class DemandColumns:
    """What the user says of the table. A column left as None is found by its name."""

    intensity: Column = None
    demand: Column = None
    collapsed: Column = None
    structure: Column = None
    record: Column = None
    intensity_units: str | None = None
    demand_units: str | None = None


def read_demands(
    path: FilePath, measure: str, chosen: DemandColumns, demand_path: FilePath | None = None
) -> ImportedDemands:
    """With ``demand_path``, the demands stand in that file, row for row beside the intensities."""
    with located(path):
        table = demand_table(read_sheet(open_source(path)), chosen)
        intensity = _intensities(table, measure, chosen)
        labels = {role: _labels(table, getattr(chosen, role), role) for role in _LABELS}
    with located(demand_path or path):
        if demand_path is not None:
            table = demand_table(read_sheet(open_source(demand_path)), chosen)
            if len(table.rows) != intensity.size:
                raise InputError(
                    f"there are {len(table.rows)} demands for {intensity.size} intensities. "
                    "Give one row for each analysis in both files."
                )
        peak, units, collapsed = _demands(table, chosen)
    return ImportedDemands(intensity, peak, units, collapsed, labels["structure"], labels["record"])


def demand_table(sheet: Sheet, chosen: DemandColumns) -> Table:
    names = [
        re.escape(key_of(name))
        for name in (chosen.intensity, chosen.demand)
        if isinstance(name, str)
    ]
    patterns = [INTENSITY, DEMAND, *names]
    scores = [
        sum(row.find(pattern) is not None for pattern in patterns) * len(row.cells)
        for row in sheet.rows[:100]
    ]
    if any(scores):
        return sheet.named_table(int(np.argmax(scores)))
    table = sheet.numeric_table()
    return Table(table.above, table.header or [""] * table.width, table.rows, table.usual_mark)


def _column(table: Table, chosen: Column, pattern: str, role: str) -> int:
    return (
        0
        if table.width == 1 and chosen is None
        else find_column(table.header, chosen, pattern, role)
    )


def _intensities(table: Table, measure: str, chosen: DemandColumns) -> Floats:
    same = [i for i, name in enumerate(table.header) if measure_in(name) == measure]
    wanted = same[0] if chosen.intensity is None and len(same) == 1 else chosen.intensity
    column = _column(table, wanted, INTENSITY, "intensity")
    label, given = table.header[column], chosen.intensity_units
    if measure_in(label) not in (None, measure):
        raise InputError(
            f"{table.name(column)} is {measure_in(label)}, but the intensity measure is {measure}. "
            "Choose another column, or change intensity_measure."
        )
    if measures.units_of(measure) == "m/s":
        factor = si_factor("intensity_units", given, label, _VELOCITIES)
    else:
        stated = acceleration_unit_in(label)
        if not (given or stated):
            raise InputError(
                "the intensity's units are not stated. Give intensity_units, such as 'g'."
            )
        if given and stated and acceleration_unit(given) != stated:
            raise InputError(
                f"intensity_units is '{given}' but the file states '{stated}'. Leave it out."
            )
        factor = to_m_s2(given or stated or "") / G
    values = table.numbers(column)
    if (values <= 0).any():
        line = table.lines[int(np.argmax(values <= 0))]
        raise InputError(
            f"line {line}: the intensity is not above zero. Correct or remove the row."
        )
    return values * factor


def _demands(table: Table, chosen: DemandColumns) -> tuple[Floats, str, NDArray[np.bool_]]:
    column = _column(table, chosen.demand, DEMAND, "demand")
    label, known = table.header[column], LENGTH | _RATIOS
    factor = si_factor("demand_units", chosen.demand_units, label, known)
    unit = unit_in(f"({chosen.demand_units})" if chosen.demand_units else label, known)
    collapsed = np.array(
        [bool(re.fullmatch(_COLLAPSE, cell, re.I)) for cell in table.cells(column)]
    )
    flags = _optional(table, chosen.collapsed, r"collapsed?|is_collapsed?", "collapsed")
    for index, (flag, line) in enumerate(zip(flags or [], table.lines, strict=False)):
        if flag.lower() not in _FLAGS:
            raise InputError(
                f"line {line}: collapsed is {flag[:40]!r}. Give true or false, or 1 or 0."
            )
        collapsed[index] |= _FLAGS[flag.lower()]
    peak = np.abs(table.numbers_or_nan(column, NO_VALUE))
    if (missing := ~(peak > 0) & ~collapsed).any():
        raise InputError(
            f"line {table.lines[int(np.argmax(missing))]}: the demand is missing or zero. If that "
            "analysis collapsed write 'collapse' there; otherwise correct or remove the row."
        )
    return np.nan_to_num(peak) * factor, "m" if unit in LENGTH else "1", collapsed


def _labels(table: Table, chosen: Column, role: str) -> list[str] | None:
    return _optional(table, chosen, _LABELS[role], role)


def _optional(table: Table, chosen: Column, pattern: str, role: str) -> list[str] | None:
    if chosen is None and table.find(pattern) is None:
        return None
    return table.cells(find_column(table.header, chosen, pattern, role))
