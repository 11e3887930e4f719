"""Pushover curves: a table of displacement and force, or a pair of OpenSees recorder files."""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError, located, warn
from ..model.checks import Floats
from ..model.pushover import PushoverCurve
from .labels import find_column, mentions
from .quantities import FORCE, LENGTH, Units, read_table, si_factor, unit_in
from .source import FilePath
from .table import Table

Columns = Sequence[int | str] | None

_DISPLACEMENT = r"d|u|x|disp\w*|drift|delta|roof|spost\w*|deflection"
_FORCE = r"f|v|vb|force|shear|load|reaction|taglio|forza"
# A row this many times beyond nine in ten of the others is an analysis that has diverged.
DIVERGED = 100.0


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
    is used, and the base shear is minus the sum of the reactions.
    """
    with located(path):
        table = read_table(path)
    if reactions is None:
        with located(path):
            chosen = pushover_columns(table, columns)
            (x, y), labels = map(table.numbers, chosen), [_label(table, i) for i in chosen]
    else:
        with located(reactions):
            supports = read_table(reactions)
            forces = supports.all_numbers().reshape(len(supports.rows), -1)
        with located(path):
            (x, y), labels = _recorded(table, forces, columns), ["", ""]
    with located(path):
        x = x * si_factor("displacement_units", displacement_units, labels[0], LENGTH)
        return tidy_curve(
            path, table, x, y * si_factor("force_units", force_units, labels[1], FORCE)
        )


def tidy_curve(path: FilePath, table: Table, x: Floats, y: Floats) -> PushoverCurve:
    """The curve of a table's rows, with a warning for any that it leaves out."""
    kept = _before_divergence(x, y)
    if kept < x.size:
        warn(
            f"{path}: the analysis diverges at line {table.lines[kept]} of {table.lines[-1]}. "
            "The curve ends before it."
        )
    curve = PushoverCurve(x[:kept], y[:kept])
    for note in curve.notes:
        warn(f"{path}: {note}")
    return curve


def pushover_columns(table: Table, chosen: Columns = None) -> tuple[int, int]:
    """The displacement column and the force column."""
    names = table.header or [""] * table.width
    if chosen is not None:
        found = [find_column(names, each, "", "columns") for each in chosen]
        if len(set(found)) != 2 or len(found) != 2:
            raise InputError(f"columns is {list(chosen)}. Give [displacement, force].")
        return found[0], found[1]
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
    if len(force) == len(moving) == 1:
        return moving[0], force[0]
    if table.width != 2:
        raise InputError(
            f"there are {table.width} columns. Give columns as [displacement, force], counted from "
            "0, or give reactions if this is an OpenSees recorder."
        )
    if len(force + moving) == 1:
        return (1 - force[0], force[0]) if force else (moving[0], 1 - moving[0])

    # A structure softens: on the way to its peak, force runs ahead of displacement.
    first, second = (np.abs(table.numbers(column)) for column in (0, 1))
    kept = _before_divergence(first, second)
    first, second = (each[:kept] / (each[:kept].max() or 1) for each in (first, second))
    rising = slice(0, max(2, min(first.argmax(), second.argmax())))
    lead = float(np.mean(second[rising] - first[rising]))
    if abs(lead) < 0.02:
        raise InputError(
            "the curve is too straight to tell displacement from force. "
            "Give columns as [displacement, force], counted from 0."
        )
    return (0, 1) if lead > 0 else (1, 0)


def _label(table: Table, column: int) -> str:
    return table.header[column] if table.header else ""


def _recorded(roof: Table, forces: Floats, chosen: Columns) -> tuple[Floats, Floats]:
    if len(roof.rows) != len(forces):
        raise InputError(
            f"there are {len(roof.rows)} rows here and {len(forces)} of reactions. "
            "Give the two recorders of one analysis."
        )
    # With -time, both start with the same column, which in a pushover is the load factor.
    first = roof.numbers(0)
    timed = (
        roof.width > 1
        and forces.shape[1] > 1
        and np.allclose(first, forces[:, 0], rtol=1e-5, atol=0)
    )
    shear = -forces[:, int(timed) :].sum(axis=1)
    if chosen is not None and len(chosen) != 1:
        raise InputError("with reactions, give columns as [displacement] only.")
    if not timed and roof.width > 1 and chosen is None:
        raise InputError(
            "the two files do not start with the same column, so it is unclear which holds time. "
            "Record both with -time, or both without it and give columns as [displacement]."
        )
    column = (
        int(timed) if chosen is None else find_column([""] * roof.width, chosen[0], "", "columns")
    )
    displacement = roof.numbers(column)
    # Gravity comes first, with no base shear. The push is measured from where it ends.
    pushed = np.abs(shear) > 1e-4 * np.quantile(np.abs(shear), 0.9)
    start = int(np.argmax(pushed))
    displacement[:start] = displacement[start - 1] if start else 0
    return displacement - (displacement[0] if start else 0), shear


def _before_divergence(*columns: Floats) -> int:
    wild = np.zeros(columns[0].size, bool)
    for column in columns:
        usual = np.quantile(np.abs(column), 0.9, method="lower")
        wild |= (np.abs(column) > DIVERGED * usual) & (column.size > 10) & (usual > 0)
    return int(np.argmax(wild)) if wild.any() else wild.size
