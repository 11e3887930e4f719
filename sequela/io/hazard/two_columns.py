"""A plain table of intensity levels against rates, probabilities or return periods."""

import numpy as np

from ...errors import InputError
from ..source import Source
from ..table import Table, read_sheet
from .entry import Entry
from .headings import level_score, values_in, with_stated_levels, with_stated_values

NAME = "two-column hazard curve"


def read(source: Source) -> list[Entry]:
    table = read_sheet(source).numeric_table()
    _require_values(table)
    width = table.width
    table = table.without_empty_columns()
    names = table.names
    level, value = _columns(table, names)
    table.require_full_rows()
    levels = table.numbers(level)
    ordinates = table.numbers(value)
    if (np.diff(levels) < 0).all():
        levels = levels[::-1]
        ordinates = ordinates[::-1]

    # The names of further columns say nothing of these two.
    titles = "\n".join(
        row.text[:300] for row in table.above[-100:] if width == 2 or len(row.cells) != width
    )
    entry = with_stated_levels(Entry(levels, ordinates, None), names[level], titles)
    return [with_stated_values(entry, names[value], titles)]


def _require_values(table: Table) -> None:
    """Refuse an empty column of levels or values, unless two other columns are named as those."""
    named = [column for column, name in enumerate(table.header) if level_score(name)]
    empty = [column for column in named if table.is_empty(column)]
    if empty and len(named) - len(empty) < 2:
        raise InputError(f"{table.name(empty[0])} is empty. Give the curve's values there.")


def _columns(table: Table, names: list[str]) -> tuple[int, int]:
    """The column of the levels and the column of their values."""
    if table.width == 2:
        return (1, 0) if level_score(names[1]) > level_score(names[0]) else (0, 1)
    levels = [i for i, name in enumerate(table.header) if level_score(name) > 0]
    kinds = [None if i in levels else values_in(name) for i, name in enumerate(table.header)]
    # One curve may be given in several ways. A column of any other name may be a second curve.
    if len(levels) == 1 and kinds.count(None) == 1 and len(set(kinds)) == len(kinds) > 1:
        return levels[0], kinds.index("rate" if "rate" in kinds else "return_period")
    raise InputError(
        f"line {table.lines[0]} has {table.width} values. Give two columns: the intensity "
        "level, and its annual rate, probability or return period."
    )
