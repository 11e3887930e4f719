"""Plain tables: one column of samples, time and components, or samples that run along rows."""

import re

from ...errors import InputError
from ..labels import acceleration_unit_in, key_of, mentions, stated_unit, unit_text
from ..source import Source
from ..table import Table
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
_SPECTRUM = r"periods?(_s|_sec)?|periodo|freq(uency)?(_hz)?|p?sa(_g|_t\w*)?|spectral_acc\w*"
_TIME = r"t|time|times|tempo|tiempo|temps|zeit|sec|seconds?"
_OTHER_QUANTITIES = {"velocity": r"vel\w*", "displacement": r"dis|disp\w*|spost\w*"}
_ACCELERATION = r"a|ac[ce]\w*"


def read(source: Source, along_rows: bool = False) -> list[Trace]:
    table, leading_step = sample_table(source)
    check_sample_count(max(2, len(table.rows)))
    # A title such as "Sa(T1) = 0.5 g" or "Frequency band" can pass for the columns' names.
    names = [key_of(name) for name in table.header if "=" not in name]
    is_title = names[:1] == ["frequency"] and not any(map(unit_text, table.header))
    if not is_title and any(re.fullmatch(_SPECTRUM, name) for name in names):
        raise not_acceleration("a spectrum")
    notes = "\n".join(row.text[:1000].replace("\n", " ") for row in table.above)
    if not any(acceleration_unit_in(n) or mentions(n, _ACCELERATION) for n in table.header):
        require_acceleration(notes)
    # Columns may each have a unit of their own, which is not the whole file's.
    own_units = table.width > 1 and any(map(acceleration_unit_in, table.header))
    units = title_units(notes.rpartition("\n")[0] if own_units else notes)
    dt = leading_step or title_step(notes)
    count = title_count(notes)

    if count and table.width > (3 if table.header else 1) and not climbs(table.numbers(0)):
        along_rows |= count[0] == sum(len(row.cells) for row in table.rows)
    if along_rows and len(table.rows) > 20 and table.width > 1 and climbs(table.numbers(0)):
        raise InputError("column 1 rises as times do, so it holds no samples. Leave component out.")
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
    if count:
        check_count(traces[0].samples.size, count[0], table.above[count[1]].line)
    return traces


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
    name = table.header[column] if table.header else ""
    times = table.numbers(column)
    unit = (unit_text(name) or ("ms" if mentions(name, "ms|msec") else "s")).lower()
    step = step_of(times, table.lines)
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
    if clock == 0 and table.width > 3 and len(table.rows) > 20 and not table.header:
        later = table.numbers(2) - table.numbers(0)
        if dt and ((later > 0) & (later < dt)).all():
            raise InputError(
                "each line holds several pairs of time and sample. Give one pair on each line."
            )
    traces = []
    quantity = None
    for column in (column for column in range(table.width) if column != clock):
        name = table.header[column] if table.header else ""
        if other := _other_quantity(name):
            quantity = other
            continue
        label = name or f"column {column + 1}"
        unit = acceleration_unit_in(name) or known_unit(unit_text(name)) or units
        traces.append(Trace(table.numbers(column), dt, unit, label))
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
