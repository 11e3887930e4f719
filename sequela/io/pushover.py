"""Pushover curves: a table of displacement and force, or a pair of OpenSees recorder files."""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError, located
from ..model.pushover import PushoverCurve
from .labels import find_column, mentions
from .pushover_rows import before_divergence, tidy_curve
from .quantities import FORCE, LENGTH, Units, read_table, si_factor, unit_in
from .recorders import base_shear, is_timed, roof_displacement
from .source import FilePath
from .table import Table

Columns = Sequence[int | str] | None

_DISPLACEMENT = r"d|u|x|disp\w*|drift|delta|roof|spost\w*|deflection"
_FORCE = r"f|v|vb|force|shear|load|reaction|taglio|forza"


def read_pushover(
    path: FilePath,
    displacement_units: Units = None,
    force_units: Units = None,
    *,
    reactions: FilePath | None = None,
    columns: Columns = None,
) -> PushoverCurve:
    """Read roof displacement against base shear.

    Units are names such as ``"mm"`` and ``"kN"``, or factors to m and N (the height, for a drift
    ratio). They are needed unless the header states them. ``columns`` names the displacement and
    the force column, where the header or the curve's shape does not tell. With ``reactions``, both
    files are OpenSees node recorders: ``path`` has the roof's displacements, of which the first
    is used unless another moves further, and the base shear is minus the sum of the reactions.
    """
    with located(path):
        table = read_table(path)
    if reactions is None:
        with located(path):
            chosen = pushover_columns(table, columns)
            x, y = map(table.numbers, chosen)
            labels = [table.names[i] for i in chosen]
    else:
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
    return moving, force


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
    if table.width != 2:
        raise InputError(
            f"there are {table.width} columns. Give columns as [displacement, force], counted from "
            "0, or give reactions if this is an OpenSees recorder."
        )
    if len(force + moving) == 1:
        displacement = moving[0] if moving else 1 - force[0]
        return displacement, 1 - displacement

    # A structure softens: on the way to its peak, force runs ahead of displacement.
    first = np.abs(table.numbers(0))
    second = np.abs(table.numbers(1))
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
    return (0, 1) if lead > 0 else (1, 0)
