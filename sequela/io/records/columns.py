"""Plain tables: one column of samples, time and components, or samples that run along rows."""

import re

from ...errors import InputError
from ...model.units import acceleration_unit
from ..labels import acceleration_unit_in, mentions, stated_units, unit_text
from ..numbers import UNSIGNED, header_number
from ..source import Source
from ..table import Table, read_sheet
from .time_column import climbs, step_of
from .trace import Trace, check_count, check_sample_count, not_acceleration

NAME = "plain columns"
ALONG_ROWS = "rows"  # the component that reads a table of samples row by row

MOST_COLUMNS = 2000
_TIME_UNITS = {"s": 1.0, "sec": 1.0, "secs": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3}
_TIME = r"t|time|times|tempo|tiempo|temps|zeit|sec|seconds?"
_OTHER_QUANTITIES = {"velocity": r"vel\w*", "displacement": r"dis|disp\w*|spost\w*"}
_ACCELERATION = r"a|ac[ce]\w*"


def read(source: Source, along_rows: bool = False) -> list[Trace]:
    table = read_sheet(source).numeric_table()
    check_sample_count(max(2, len(table.rows)))
    notes = "\n".join(row.text[:1000] for row in table.above)
    dt, units = _stated_step(notes), _stated_units(notes, table)

    clock = None if along_rows else _time_column(table)
    short_last_row = len(table.rows[-1].cells) < table.width and not table.header
    if along_rows or (clock is None and short_last_row):
        if any(len(row.cells) != len(table.rows[0].cells) for row in table.rows[:-1]):
            table.require_full_rows()
        traces = [Trace(table.all_numbers(), dt, units)]
    else:
        table.require_full_rows()
        traces = _components(
            table, clock, dt if clock is None else _step_of(table, clock, dt), units
        )
    if count := re.search(r"\bNPTS\s*[=:]\s*(\d{1,12})", notes, re.I):
        line = table.above[notes.count("\n", 0, count.start())].line
        check_count(traces[0].samples.size, int(count[1]), line)
    return traces


def _stated_step(notes: str) -> float | None:
    name = r"\b(?:dt|time[ _]?step|sampling[ _]interval)"
    unit = r"[ \t]*[(\[]?(ms|msec|s|sec)\b[)\]]?"
    match = re.search(rf"{name}(?:{unit})?[ \t]*[=:][ \t]*({UNSIGNED})(?:{unit})?", notes, re.I)
    if not match:
        return None
    return header_number(match[2], "the step") * _TIME_UNITS[(match[1] or match[3] or "s").lower()]


def _stated_units(notes: str, table: Table) -> str | None:
    """From the lines above the table, which are also refused if they name another quantity."""
    if any(acceleration_unit_in(name) or mentions(name, _ACCELERATION) for name in table.header):
        units = stated_units(notes)
        return acceleration_unit(units) if units else None
    other = re.search(r"(velocity|displacement)\s+(time|record|history|data|in\b)", notes, re.I)
    if other and not re.search("acceler", notes, re.I):
        raise not_acceleration(other[1].lower())
    units = stated_units(notes)
    if units and re.fullmatch(r"[cm]?m(/s(ec)?)?|in/s(ec)?", units.lower()):
        raise not_acceleration(f"values in {units}")
    return acceleration_unit(units) if units else None


def _time_column(table: Table) -> int | None:
    """The one named as time, or the first if it climbs as no accelerogram does."""
    for column, name in enumerate(table.header):
        is_time = mentions(name, _TIME) and not (
            mentions(name, _ACCELERATION) or acceleration_unit_in(name)
        )
        if is_time and (table.width > 1 or climbs(table.numbers(0))):
            return column
    return 0 if table.width > 1 and climbs(table.numbers(0)) else None


def _step_of(table: Table, column: int, stated: float | None) -> float | None:
    name, times = table.header[column] if table.header else "", table.numbers(column)
    unit = (unit_text(name) or ("ms" if mentions(name, "ms|msec") else "s")).lower()
    step = step_of(times, table.lines)
    if step >= 1 and unit not in ("ms", "msec"):  # It counts samples, or has units of its own.
        return stated
    if unit not in _TIME_UNITS:
        raise InputError(f"the time column is in {unit!r}. Give times in s or ms.")
    dt = step / round(1 / _TIME_UNITS[unit])
    if stated is not None and abs(stated / dt - 1) > 1e-3:
        raise InputError(
            f"the header gives a step of {stated:g} s but the time column has {dt:g} s. "
            "Correct one of them."
        )
    return dt


def _components(
    table: Table, clock: int | None, dt: float | None, units: str | None
) -> list[Trace]:
    if table.width > MOST_COLUMNS:
        raise InputError(
            f"there are {table.width:,} columns, over the limit of {MOST_COLUMNS:,}. If the "
            f"samples run along the rows, give component='{ALONG_ROWS}'."
        )
    traces, quantity = [], None
    for column in (column for column in range(table.width) if column != clock):
        name = table.header[column] if table.header else ""
        if other := _other_quantity(name):
            quantity = other
            continue
        label = name or f"column {column + 1}"
        traces.append(Trace(table.numbers(column), dt, acceleration_unit_in(name) or units, label))
    if not traces:
        raise not_acceleration(quantity or "times only")
    return traces


def _other_quantity(name: str) -> str | None:
    if acceleration_unit_in(name):
        return None
    unit = (unit_text(name) or "").lower().replace(" ", "")
    if re.fullmatch(r"([cm]?m|in|ft)/s(ec)?", unit):
        return "velocity"
    if re.fullmatch(r"[cm]?m|in|ft", unit):
        return "displacement"
    for quantity, pattern in _OTHER_QUANTITIES.items():
        if mentions(name, pattern) and not mentions(name, _ACCELERATION):
            return quantity
    return None
