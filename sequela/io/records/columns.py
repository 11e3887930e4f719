"""Plain tables: one column of samples, time and components, or samples that run along rows."""

import re
from dataclasses import replace

from ...errors import InputError
from ..labels import acceleration_unit_in, key_of, mentions, stated_unit, unit_text
from ..source import Source
from ..table import Table
from .directions import is_vertical, title_direction
from .layout import sample_table
from .time_column import climbs, step_of
from .titles import (
    TIME_UNITS,
    known_unit,
    require_acceleration,
    title_count,
    title_step,
    title_units,
)
from .trace import Trace, check_count, check_sample_count, not_acceleration

NAME = "plain columns"
ALONG_ROWS = "rows"  # the component that reads a table of samples row by row

MOST_COLUMNS = 2000
MOST_TITLES = 500  # lines that are searched for a step or a unit
_SPECTRUM = r"periods?(_s|_sec)?|periodo|freq(uency)?(_hz)?|p?sa(_g|_t\w*)?|spectral_acc\w*"
_TIME = r"t|time|times|tempo|tiempo|temps|zeit|sec|seconds?"
_OTHER_QUANTITIES = {"velocity": r"vel\w*", "displacement": r"dis|disp\w*|spost\w*"}
_ACCELERATION = r"a|ac[ce]\w*"


def read(source: Source, along_rows: bool = False) -> list[Trace]:
    table, leading_step = sample_table(source)
    row_count = len(table.lines)
    check_sample_count(max(2, row_count))
    if is_spectrum(table):
        raise not_acceleration("a spectrum")
    notes = "\n".join(row.text[:1000].replace("\n", " ") for row in table.above)
    if not any(map(names_acceleration, table.header)):
        require_acceleration(notes)
    # Columns may each have a unit of their own, which is not the whole file's.
    own_units = table.width > 1 and any(map(acceleration_unit_in, table.header))
    units = title_units(notes.rpartition("\n")[0] if own_units else notes)
    dt = leading_step or title_step(notes)
    count = title_count(notes)

    if count and table.width > (3 if table.header else 1) and not climbs(table.numbers(0)):
        along_rows |= count[0] == table.cell_count
    if along_rows and row_count > 20 and table.width > 1 and climbs(table.numbers(0)):
        raise InputError("column 1 rises as times do, so it holds no samples. Leave component out.")
    clock = None if along_rows else _time_column(table)
    short_last_row = table.is_ragged and not table.header
    if along_rows or (clock is None and short_last_row):
        table = table.without_empty_columns()
        if any(len(row.cells) != len(table.rows[0].cells) for row in table.rows[:-1]):
            table.require_full_rows()
        traces = [Trace(table.all_numbers(), dt, units)]
    else:
        table.require_full_rows()
        traces = _components(
            table, clock, dt if clock is None else _step_of(table, clock, dt), units
        )
    if count:
        check_count(traces[0].samples.size, count[0], table.above[count[1]].line)
    free_text = [(row.line, row.text) for row in table.above[:MOST_TITLES]]
    if len(traces) == 1 and traces[0].vertical is None:
        traces = [replace(traces[0], vertical=title_direction(notes))]
    return [replace(trace, free_text=free_text) for trace in traces]


def is_spectrum(table: Table) -> bool:
    """Whether a column is named for periods, frequencies or spectral accelerations."""
    # A title such as "Sa(T1) = 0.5 g" or "Frequency band" can pass for the columns' names.
    names = [key_of(name) for name in table.header if "=" not in name]
    is_title = names[:1] == ["frequency"] and not any(map(unit_text, table.header))
    return not is_title and any(re.fullmatch(_SPECTRUM, name) for name in names)


def names_acceleration(name: str) -> bool:
    return bool(acceleration_unit_in(name)) or mentions(name, _ACCELERATION)


def _time_column(table: Table) -> int | None:
    """The one named as time, or the first if it climbs as no accelerogram does."""
    for column, name in enumerate(table.header):
        is_time = mentions(name, _TIME) and not names_acceleration(name)
        if not is_time or table.is_empty(column):
            continue
        # Beside L and V, a column named T is the transverse component.
        if key_of(name) == "t" and column > 0 and not climbs(table.numbers(column)):
            continue
        if table.width > 1 or climbs(table.numbers(0)):
            return column
    first, *others = (column for column in range(table.width) if not table.is_empty(column))
    return first if others and climbs(table.numbers(first)) else None


def _step_of(table: Table, column: int, stated: float | None) -> float | None:
    name = table.names[column]
    times = table.numbers(column)
    unit = (unit_text(name) or ("ms" if mentions(name, "ms|msec") else "s")).lower()
    try:
        step = step_of(times, table.lines)
    except InputError:
        others = [i for i in range(table.width) if i != column and not table.is_empty(i)]
        if others and all(table.numbers(i).min() >= 0 for i in others):
            raise InputError(
                f"{table.name(column)} has uneven steps and no value is negative, so the file "
                "holds a spectrum or another curve, not a record. Give an accelerogram."
            ) from None
        raise
    if step >= 1 and unit not in ("ms", "msec"):  # It counts samples, or has units of its own.
        return stated
    if unit not in TIME_UNITS:
        raise InputError(f"the time column is in {unit!r}. Give times in s or ms.")
    dt = step / round(1 / TIME_UNITS[unit])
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
    if clock == 0 and table.width > 3 and len(table.lines) > 20 and not table.header:
        later = table.numbers(2) - table.numbers(0)
        if dt and ((later > 0) & (later < dt)).all():
            raise InputError(
                "each line holds several pairs of time and sample. Give one pair on each line."
            )
    traces = []
    quantity = None
    empty = []
    for column in (column for column in range(table.width) if column != clock):
        name = table.header[column] if table.header else ""
        if other := _other_quantity(name):
            quantity = other
            continue
        if table.is_empty(column):
            if names_acceleration(name):
                empty.append(column)
            continue
        label = name or f"column {column + 1}"
        unit = acceleration_unit_in(name) or known_unit(unit_text(name)) or units
        traces.append(Trace(table.numbers(column), dt, unit, label, vertical=is_vertical(name)))
    if empty and not any(trace.units or trace.vertical is not None for trace in traces):
        raise InputError(f"{table.name(empty[0])} is empty. Give the accelerations there.")
    if not traces:
        raise not_acceleration(quantity or "times only")
    return traces


def _other_quantity(name: str) -> str | None:
    if acceleration_unit_in(name):
        return None
    unit = (stated_unit(name) or "").lower().replace(" ", "")
    if re.fullmatch(r"([cm]?m|in|ft)/s(ec)?", unit):
        return "velocity"
    if re.fullmatch(r"[cm]?m|in|ft", unit):
        return "displacement"
    for quantity, pattern in _OTHER_QUANTITIES.items():
        if mentions(name, pattern) and not mentions(name, _ACCELERATION):
            return quantity
    return None
