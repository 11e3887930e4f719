"""Plain tables: one column of samples, time and components, or samples that run along rows."""

import re

import numpy as np

from ...errors import InputError
from ...model.checks import Floats
from ...model.units import acceleration_unit
from ..labels import acceleration_unit_in, mentions, stated_units, unit_text
from ..numbers import UNSIGNED, header_number
from ..source import Source
from ..table import Table, read_sheet
from .trace import Trace, check_count, check_sample_count, not_acceleration

NAME = "plain columns"
ALONG_ROWS = "rows"  # the component that reads a table of samples row by row

# Printed times are rounded. A missing or repeated row moves some time by half a step or more.
TIME_TOLERANCE = 0.1
_TIME_UNITS = {"s": 1.0, "sec": 1.0, "secs": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3}
_TIME = r"t|time|times|tempo|tiempo|temps|zeit|sec|seconds?"
_OTHER_QUANTITIES = {"velocity": r"vel\w*", "displacement": r"dis|disp\w*|spost\w*"}
_ACCELERATION = r"a|ac[ce]\w*"


def read(source: Source, along_rows: bool = False) -> list[Trace]:
    table = read_sheet(source).numeric_table()
    check_sample_count(max(2, len(table.rows)))
    notes = "\n".join(row.text for row in table.above)
    dt, units = _stated_step(notes), _stated_units(notes, table)

    times = None if along_rows else _times(table)
    short_last_row = len(table.rows[-1].cells) < table.width and not table.header
    if along_rows or (times is None and short_last_row):
        for row in table.rows[:-1]:
            if len(row.cells) != len(table.rows[0].cells):
                table.require_full_rows()
        traces = [Trace(table.all_numbers(), dt, units)]
    else:
        table.require_full_rows()
        if times is not None:
            dt = _step_of(times, table, dt)
        traces = _components(table, 0 if times is None else 1, dt, units)
    if count := re.search(r"\bNPTS\s*[=:]\s*(\d{1,12})", notes, re.I):
        line = next(row.line for row in table.above if "npts" in row.text.lower())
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


def _times(table: Table) -> Floats | None:
    """The first column, if it is named as time or climbs as no accelerogram does."""
    named = bool(table.header) and mentions(table.header[0], _TIME)
    if table.width == 1:
        return None
    first = table.numbers(0)
    if named and not mentions(table.header[0], _ACCELERATION):
        return first
    steps = np.diff(first)
    climbs = (steps > 0).sum() > 0.2 * steps.size and (steps < 0).sum() <= 0.05 * steps.size
    return first if climbs else None


def _step_of(times: Floats, table: Table, stated: float | None) -> float | None:
    check_sample_count(times.size)
    name = table.header[0] if table.header else ""
    unit = (unit_text(name) or ("ms" if mentions(name, "ms|msec") else "s")).lower()
    step = float(times[-1] - times[0]) / (times.size - 1)
    if (
        step <= 0
        or np.abs(times - times[0] - step * np.arange(times.size)).max() > TIME_TOLERANCE * step
    ):
        steps = np.diff(times)
        usual = float(np.median(steps))
        worst = int(np.argmax(np.abs(steps - usual)))
        raise InputError(
            f"line {table.lines[worst + 1]}: the time column is uneven. It goes from "
            f"{times[worst]:g} to {times[worst + 1]:g}, where most steps are {usual:g}. Resample "
            "the record at one step, or print the times with more digits."
        )
    if step >= 1 and unit not in ("ms", "msec"):  # It counts samples, or has units of its own.
        return stated
    if unit not in _TIME_UNITS:
        raise InputError(f"the time column is in {unit!r}. Give times in s or ms.")
    # Take the shortest decimal that the printed times allow, so that 0.02 is not 0.0199999988.
    noise = np.abs(times - times[0] - step * np.arange(times.size)).max() + 1e-9 * step
    rounded = (float(f"{step * _TIME_UNITS[unit]:.{digits}g}") for digits in range(1, 18))
    allowed = 2 * noise / (times.size - 1) * _TIME_UNITS[unit]
    dt = next(value for value in rounded if abs(value - step * _TIME_UNITS[unit]) <= allowed)
    if stated is not None and abs(stated / dt - 1) > 1e-3:
        raise InputError(
            f"the header gives a step of {stated:g} s but the time column has {dt:g} s. "
            "Correct one of them."
        )
    return dt


def _components(table: Table, first: int, dt: float | None, units: str | None) -> list[Trace]:
    traces, quantity = [], None
    for column in range(first, table.width):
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
