"""Other programs' demands: a table with an intensity and a peak demand in each row."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, located, warn
from ..model import measures
from ..model.checks import Floats
from ..model.units import G, acceleration_unit, to_m_s2
from .labels import acceleration_unit_in, find_column, key_of, measure_in, mentions, stated_unit
from .quantities import LENGTH, VELOCITY, si_factor, unit_in
from .source import FilePath, open_source
from .table import Sheet, Table, read_sheet

Column = str | int | None

INTENSITY = r"im|iml|intensity|pga|pgv|sa(_\w+)?|sa\d\w*|avg_?sa\w*"
# Residuals, accelerations and velocities are taken as the demand only when the user names them.
DEMAND = (
    r"(?!(\w+_)?(resid\w*|res|perm\w*|final|acc|accel\w*|vel|velocity)(_|$))(\w+_)?(max|peak)?"
    r"(edp|demand|peak|drift|idr|midr|mid|m?isdr?|disp|displacement|rotation|ductility)(_\w+)?"
)
_LABELS = {
    "structure": r"structure|building|option|model",
    "record": r"record|gm|ground_motion|motion",
    "element": r"element|member",
    "mechanism": r"mechanism|failure_mode",
}
_EVENTS = {"magnitude": r"mag|magnitude|mw", "distance_km": r"(distance|rjb|rrup|repi)(_km)?"}
_RATIOS = {"1": 1.0, "-": 1.0, "ratio": 1.0, "rad": 1.0, "%": 0.01}
_COLLAPSE_FLAG = (
    r"((is|has|flag)_?)?collapsed?(_?(flag|indicator|status|case|y_n|yes_no|0_1|1_0))?|collasso"
)
_SUMMARY = re.compile(
    r"(geo\w*\.? ?|log ?)?(mean|average|avg|median|media|std?\.? ?(dev\w*)?|standard deviation"
    r"|sigma|dispersion|c\.?o\.?v|variance|max(imum)?|min(imum)?|total|sum|count)\.?( ?[-+].*)?:?"
    r"|\d+(th|st|nd|rd)? ?(%|percentile|fractile)",
    re.I,
)
_COLLAPSE = r"collapsed?|\+?inf(inity)?"
NO_VALUE = rf"{_COLLAPSE}|nan"
_FLAGS = dict.fromkeys(("1", "1.0", "true", "yes", "y", "x"), True)
_FLAGS |= dict.fromkeys(("0", "0.0", "false", "no", "n", ""), False)


@dataclass(frozen=True)
class ImportedDemands:
    intensities: list[Floats]  # of each measure, in its own units
    peak: Floats  # in ``units``; zero where a collapse has no value
    units: str  # "m", or "1" for a ratio
    collapsed: NDArray[np.bool_]
    labels: dict[str, list[str]]  # those of structure, record, element and mechanism that it has
    numbers: dict[str, Floats]  # likewise of capacity, magnitude and distance_km


@dataclass(frozen=True)
class DemandColumns:
    """What the user says of the table. A column left as None is found by its name."""

    intensity: Column = None
    demand: Column = None
    collapsed: Column = None
    structure: Column = None
    record: Column = None
    element: Column = None
    mechanism: Column = None
    capacity: Column = None
    intensity_units: str | None = None
    demand_units: str | None = None


def read_demands(
    path: FilePath, wanted: list[str], chosen: DemandColumns, demand_path: FilePath | None = None
) -> ImportedDemands:
    """Read the intensities of the ``wanted`` measures, and the demands.

    ``chosen`` describes the first measure. The columns of the others are found by name.
    With ``demand_path``, the demands stand in that file, row for row beside the intensities.
    """
    with located(path):
        table = _analyses(path, chosen)
        intensities = [_intensities(table, wanted[0], chosen)]
        for measure in wanted[1:]:
            named = [i for i, name in enumerate(table.header) if measure_in(name) == measure]
            if len(named) != 1:
                raise InputError(
                    f"{len(named)} columns are named {measure}. Give one, with its units."
                )
            intensities.append(_intensities(table, measure, DemandColumns(named[0])))
        texts = {
            role: _optional(table, getattr(chosen, role), pattern, role)
            for role, pattern in _LABELS.items()
        }
        events = {role: table.find(pattern) for role, pattern in _EVENTS.items()}
        numbers = {
            role: table.numbers_or_nan(column)
            for role, column in events.items()
            if column is not None
        }
    with located(demand_path or path):
        if demand_path is not None:
            table = _analyses(demand_path, chosen)
            if len(table.rows) != intensities[0].size:
                raise InputError(
                    f"there are {len(table.rows)} demands for {intensities[0].size} intensities. "
                    "Give one row for each analysis in both files."
                )
        peak, factor, units, collapsed = _demands(table, chosen)
        if chosen.capacity is not None or table.find("capacity") is not None:
            numbers["capacity"] = _capacities(table, chosen, factor)
    labels = {role: cells for role, cells in texts.items() if cells is not None}
    return ImportedDemands(intensities, peak * factor, units, collapsed, labels, numbers)


def _capacities(table: Table, chosen: DemandColumns, demand_factor: float) -> Floats:
    """The capacities in SI. A column that states no unit is in the demand's."""
    column = find_column(table.header, chosen.capacity, "capacity", "capacity")
    known = LENGTH | _RATIOS
    label = table.header[column]
    unit = unit_in(label, known)
    demand = table.header[_column(table, chosen.demand, DEMAND, "demand")]
    if unit is None and stated_unit(label) not in (None, stated_unit(demand)):
        raise InputError(
            f"{table.name(column)} is in '{stated_unit(label)}', which is not the "
            "demand's unit. Give both in one unit."
        )
    factor = known[unit] if unit else demand_factor
    return _positive(table, column, "capacity") * factor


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
    return Table(table.above, table.names, table.rows, table.usual_mark)


def _analyses(path: FilePath, chosen: DemandColumns) -> Table:
    """The table without the rows of statistics that a spreadsheet has under its analyses."""
    table = demand_table(read_sheet(open_source(path)), chosen)
    record = chosen.record
    if record is not None:
        record = find_column(table.header, record, "", "record")
    summaries: set[int] = set()
    for column in {0, record or table.find(_LABELS["record"]) or 0}:
        cells = table.cells(column)
        found = [i for i, cell in enumerate(cells) if _SUMMARY.fullmatch(cell[:60])]
        # A structure may be called "median". Its name then stands in many rows.
        is_group = any(
            re.fullmatch(_LABELS[role], key_of(table.header[column]))
            or getattr(chosen, role) in (column, table.header[column])
            for role in ("structure", "element", "mechanism")
        )
        summaries.update(i for i in found if not is_group or cells.count(cells[i]) == 1)
    if not summaries:
        return table
    first = table.rows[min(summaries)]
    if len(summaries) == len(table.rows):
        raise InputError(
            f"every row is a statistic, as line {first.line} is. Give a row for each analysis."
        )
    warn(
        f"{path}: {len(summaries)} rows are statistics, not analyses, and are left out. The first "
        f"is line {first.line}, {first.text[:40]!r}. If it is an analysis, rename it."
    )
    return replace(table, rows=[row for i, row in enumerate(table.rows) if i not in summaries])


def _column(table: Table, chosen: Column, pattern: str, role: str) -> int:
    if table.width == 1 and chosen is None:
        return 0
    return find_column(table.header, chosen, pattern, role)


def _intensities(table: Table, measure: str, chosen: DemandColumns) -> Floats:
    same = [i for i, name in enumerate(table.header) if measure_in(name) == measure]
    wanted = same[0] if chosen.intensity is None and len(same) == 1 else chosen.intensity
    column = _column(table, wanted, INTENSITY, "intensity")
    label = table.header[column]
    given = chosen.intensity_units
    if measure_in(label) not in (None, measure):
        raise InputError(
            f"{table.name(column)} is {measure_in(label)}, but the intensity measure is {measure}. "
            "Choose another column, or change intensity_measure."
        )
    if known := {"m/s": VELOCITY, "m": LENGTH, "s": {"s": 1.0}}.get(measures.units_of(measure)):
        factor = si_factor("intensity_units", given, label, known, may_scale=False)
    else:
        stated = acceleration_unit_in(label)
        if stated is None and (other := stated_unit(label)):
            raise InputError(
                f"{table.name(column)} is in '{other}', which is no known unit of acceleration. "
                "Convert it to g, m/s2 or cm/s2, and say so in the header."
            )
        if not (given or stated):
            raise InputError(
                "the intensity's units are not stated. Give intensity_units, such as 'g'."
            )
        if given and stated and acceleration_unit(given) != stated:
            raise InputError(
                f"intensity_units is '{given}' but the file states '{stated}'. Leave it out."
            )
        factor = to_m_s2(given or stated or "") / G
    return _positive(table, column, "intensity") * factor


def _positive(table: Table, column: int, role: str) -> Floats:
    values = table.numbers(column)
    if (values <= 0).any():
        line = table.lines[int(np.argmax(values <= 0))]
        raise InputError(f"line {line}: the {role} is not above zero. Correct or remove the row.")
    return values


def _demands(table: Table, chosen: DemandColumns) -> tuple[Floats, float, str, NDArray[np.bool_]]:
    """The demands as written, their factor to SI, their SI unit, and which rows collapsed."""
    column = _column(table, chosen.demand, DEMAND, "demand")
    label = table.header[column]
    known = LENGTH | _RATIOS
    has_capacity = chosen.capacity is not None or table.find("capacity") is not None
    if has_capacity and chosen.demand_units == "1" and unit_in(label, known) is None:
        label = ""  # Only the ratio to the capacity is used, so a force's unit cancels.
    factor = si_factor("demand_units", chosen.demand_units, label, known, may_scale=False)
    unit = (chosen.demand_units or unit_in(label, known) or "").strip().lower()
    collapsed = np.array(
        [bool(re.fullmatch(_COLLAPSE, cell, re.I)) for cell in table.cells(column)]
    )
    flags = _optional(table, chosen.collapsed, _COLLAPSE_FLAG, "collapsed")
    if flags is None:
        _require_no_other_flag(table)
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
    return np.nan_to_num(peak), factor, "m" if unit in LENGTH else "1", collapsed


def _require_no_other_flag(table: Table) -> None:
    """In a column such as ``no collapse`` or ``converged``, true may mean either outcome."""
    for column, name in enumerate(table.header):
        if mentions(name, r"\w*collaps\w*|\w*converge\w*|failed|failure|unstable|instability"):
            flags = {_FLAGS.get(cell.lower()) for cell in table.cells(column)}
            if flags == {True, False}:
                raise InputError(
                    f"{table.name(column)} seems to mark collapses. If true there is a collapse, "
                    "give it as collapsed; otherwise invert it or remove it."
                )


def _optional(table: Table, chosen: Column, pattern: str, role: str) -> list[str] | None:
    if chosen is None and table.find(pattern) is None:
        return None
    return table.cells(find_column(table.header, chosen, pattern, role))
