"""Pushover curves: a table of displacement and force, or a pair of OpenSees recorder files."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..errors import InputError, located
from ..model.checks import Floats
from ..model.pushover import PushoverCurve
from .labels import find_column, key_of, mentions, unit_text
from .pushover_along_rows import as_columns, chosen_curve, curves_along_rows
from .pushover_rows import before_divergence, tidy_curve
from .quantities import FORCE, LENGTH, Units, read_table, si_factor, unit_in
from .recorders import base_shear, is_timed, roof_displacement
from .source import FilePath, open_source
from .table import Sheet, Table, read_sheet

Columns = Sequence[int | str] | None

_DISPLACEMENT = r"d|u|x|disp\w*|drift|delta|roof|spost\w*|deflection"
_ROW_NUMBER = r"(load_?)?(step|increment)(_(no|number))?|index|row|point|no?|nr|i|id|pass?o"
_FORCE = r"f|v|vb|force|shear|load|reaction|taglio|forza"


def read_pushover(
    path: FilePath,
    displacement_units: Units = None,
    force_units: Units = None,
    *,
    reactions: FilePath | None = None,
    columns: Columns = None,
) -> PushoverCurve:
    """Read a pushover curve, which gives base shear against roof displacement.

    Args:
        path: A table of the curve, or with ``reactions`` an OpenSees node recorder of the roof's
            displacements. Of those, the first is used unless another moves further.
        displacement_units: A name such as ``"mm"``, or a factor to m, which for a drift ratio is
            the height. It is needed unless the header states the units.
        force_units: A name such as ``"kN"``, or a factor to N. It is needed unless the header
            states the units.
        reactions: An OpenSees node recorder of the reactions. The base shear is minus their sum.
        columns: The displacement column and the force column, by name or by position from 0, where
            the header or the curve's shape does not tell.

    Returns:
        The curve in m and N.
    """
    if reactions is None:
        with located(path):
            table, chosen = _curve_table(read_sheet(open_source(path)), columns)
            x, y = map(table.numbers, chosen)
            labels = [table.names[i] for i in chosen]
    else:
        with located(path):
            table = read_table(path)
        with located(reactions):
            supports = read_table(reactions)
            forces = supports.all_numbers().reshape(len(supports.rows), -1)
        with located(path):
            timed = is_timed(table, forces)
        with located(reactions):
            y = base_shear(reactions, forces, timed)
        with located(path):
            x = roof_displacement(table, y, timed, columns)
            labels = ["", ""]
    with located(path):
        x = x * si_factor("displacement_units", displacement_units, labels[0], LENGTH)
        return tidy_curve(
            path, table, x, y * si_factor("force_units", force_units, labels[1], FORCE)
        )


def _curve_table(sheet: Sheet, columns: Columns) -> tuple[Table, tuple[int, int]]:
    """The table that holds the curve, and its displacement and force columns."""
    if curves := curves_along_rows(sheet):
        return as_columns(sheet, *chosen_curve(curves, columns)), (0, 1)
    table = sheet.numeric_table()
    table.require_full_rows()
    return table, pushover_columns(table, columns)


def labelled_columns(table: Table) -> tuple[list[int], list[int]]:
    """The columns that the header marks as displacements, and those that it marks as forces."""
    names = table.header
    force = [
        i
        for i, name in enumerate(names)
        if unit_in(name, FORCE) or (mentions(name, _FORCE) and not unit_in(name, LENGTH))
    ]
    moving = [
        i
        for i, name in enumerate(names)
        if i not in force and (unit_in(name, LENGTH) or mentions(name, _DISPLACEMENT))
    ]
    # Beside columns with units, names such as "C-D" and "Load step" count hinges and steps.
    force = [i for i in force if unit_in(names[i], FORCE)] or force
    moving = [i for i in moving if unit_in(names[i], LENGTH)] or moving
    return _filled(table, moving), _filled(table, force)


def _filled(table: Table, columns: list[int]) -> list[int]:
    """Those of the columns that hold values. One that is needed must not be empty."""
    filled = [column for column in columns if not table.is_empty(column)]
    if columns and not filled:
        raise InputError(f"{table.name(columns[0])} is empty. Give the curve's values there.")
    return filled


def _counts_up(values: Floats) -> bool:
    return bool((np.diff(values) == 1).all())


def pushover_columns(table: Table, chosen: Columns = None) -> tuple[int, int]:
    """The displacement column and the force column."""
    names = table.names
    if chosen is not None:
        found = [find_column(names, each, "", "columns") for each in chosen]
        if len(set(found)) != 2 or len(found) != 2:
            raise InputError(f"columns is {list(chosen)}. Give [displacement, force].")
        return found[0], found[1]
    moving, force = labelled_columns(table)
    if len(force) == len(moving) == 1:
        return moving[0], force[0]
    filled = [column for column in range(table.width) if not table.is_empty(column)]
    if len(filled) != 2:
        raise InputError(
            f"there are {table.width} columns. Give columns as [displacement, force], counted from "
            "0, or give reactions if this is an OpenSees recorder."
        )
    for column in filled:
        is_named_so = re.fullmatch(_ROW_NUMBER, key_of(names[column]))
        if is_named_so and not unit_text(names[column]) and _counts_up(table.numbers(column)):
            raise InputError(
                f"{table.name(column)} only counts the rows. Give a column of displacements and a "
                "column of forces."
            )
    left, right = filled
    if len(force + moving) == 1:
        return (left, right) if moving == [left] or force == [right] else (right, left)

    # A structure softens: on the way to its peak, force runs ahead of displacement.
    first = np.abs(table.numbers(left))
    second = np.abs(table.numbers(right))
    kept = before_divergence(first, second)
    first = first[:kept] / (first[:kept].max() or 1)
    second = second[:kept] / (second[:kept].max() or 1)
    rising = slice(0, max(2, min(first.argmax(), second.argmax())))
    lead = float(np.mean(second[rising] - first[rising]))
    if abs(lead) < 0.02:
        raise InputError(
            "the curve is too straight to tell displacement from force. "
            "Give columns as [displacement, force], counted from 0."
        )
    return (left, right) if lead > 0 else (right, left)
