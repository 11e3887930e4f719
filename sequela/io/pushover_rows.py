"""Faults in the rows of a pushover: divergence, a stray row, and an offset left by gravity."""

import numpy as np

from ..errors import InputError, warn
from ..model.checks import Floats
from ..model.pushover import PushoverCurve
from .source import FilePath
from .table import Table

# A row this many times beyond nine in ten of the others is an analysis that has diverged.
DIVERGED = 100.0
# A step this many times longer than nine in ten of the others is a divergence too, if it ends
# beyond twice the size of nine in ten of the rows.
JUMP = 10.0
# With fewer rows than this, a long step may be a corner of a curve drawn by hand.
DENSE = 20
# An offset under this share of the displacement at a third of the peak moves the period under 1%.
LEAST_OFFSET = 0.02
UNLOADED = 1e-4  # of the peak force


def tidy_curve(path: FilePath, table: Table, x: Floats, y: Floats) -> PushoverCurve:
    """The curve of a table's rows, with a warning for any that it changes or leaves out."""
    x = _without_strays(path, table, x, "displacement")
    y = _without_strays(path, table, y, "force")
    kept = before_divergence(x, y)
    if kept < x.size:
        warn(
            f"{path}: the analysis diverges at line {table.lines[kept]} of {table.lines[-1]}. "
            "The curve ends before it."
        )
    x = x[:kept]
    y = y[:kept]
    if offset := _offset(x, y):
        warn(
            f"{path}: the force is zero at a displacement of {offset:.4g}, as after gravity loads. "
            "Displacements are counted from there, so give limit states likewise."
        )
        x = x - offset
        if abs(x[0]) < 0.5 * np.abs(x).max():  # Move the gravity steps to the origin.
            x[: np.argmax(np.abs(y) > UNLOADED * np.abs(y).max())] = 0.0
    curve = PushoverCurve(x, y)
    for note in curve.notes:
        warn(f"{path}: {note}")
    return curve


def before_divergence(*columns: Floats) -> int:
    """The number of rows before the analysis diverges, or all of them if it does not."""
    wild = np.zeros(columns[0].size, bool)
    for column in columns:
        usual = _usual(column)
        wild |= (np.abs(column) > DIVERGED * usual) & (column.size > 10) & (usual > 0)
        if column.size > DENSE and usual > 0:
            steps = np.abs(np.diff(column))
            wild[1:] |= (np.abs(column[1:]) > 2 * usual) & (
                steps > max(usual, JUMP * _usual(steps))
            )
    if wild[0]:
        raise InputError(
            "the first row is far larger than the others, as in a hazard curve. Give a pushover "
            "curve, which starts near the origin."
        )
    return int(np.argmax(wild)) if wild.any() else wild.size


def _usual(values: Floats) -> float:
    """The size that nine in ten of the values do not exceed."""
    return float(np.quantile(np.abs(values), 0.9, method="lower"))


def _without_strays(path: FilePath, table: Table, values: Floats, what: str) -> Floats:
    """Replace a value that is far from both of its neighbours, where they agree, by their mean."""
    if values.size <= DENSE:
        return values
    steps = np.abs(np.diff(values))
    usual = _usual(values)
    far = np.minimum(steps[:-1], steps[1:]) > max(0.3 * usual, JUMP * _usual(steps))
    strays = 1 + np.flatnonzero(far & (np.abs(values[2:] - values[:-2]) < 0.1 * usual))
    if not strays.size:
        return values
    warn(
        f"{path}: the {what} leaps away and back in {strays.size} of the rows, first on line "
        f"{table.lines[strays[0]]}. The mean of the rows either side is used. Check the analysis."
    )
    corrected = values.copy()
    corrected[strays] = (values[strays - 1] + values[strays + 1]) / 2
    return corrected


def _offset(x: Floats, y: Floats) -> float:
    """The displacement at which the push starts, or zero if that is near enough the origin."""
    if x.size < 3 or not y.any():
        return 0.0
    force = y / np.abs(y).max()
    if min(force.max(), -force.min()) > 0.25:  # Two-sided: the start is somewhere inside.
        unloaded = x[np.abs(force) < 0.005]
        start = float(unloaded[np.abs(unloaded).argmin()]) if unloaded.size else 0.0
    elif abs(x[0]) > max(abs(x[-1]), 0.5 * np.abs(x).max()):  # listed from its far end
        start = _start(x[::-1], np.abs(force[::-1]))
    else:
        start = _start(x, np.abs(force))
    elastic = np.abs(x[np.abs(force) >= 1 / 3] - start).min()
    return start if abs(start) > LEAST_OFFSET * elastic else 0.0


def _start(x: Floats, force: Floats) -> float:
    """Where a rising curve, with forces as shares of the peak, has no force."""
    first = int(np.argmax(force > UNLOADED))
    if first:
        return float(x[first - 1])
    upper = max(1, int(np.argmax(force >= 1 / 3)))
    if force[0] > 0.5 or force[upper] <= force[0]:
        return 0.0
    # A structure softens, so it starts between its first row and where this secant meets zero.
    secant = float(x[0] - force[0] * (x[upper] - x[0]) / (force[upper] - force[0]))
    if secant * x[0] > 0:
        return secant
    # The origin is in that range. Only regular first steps can show that it is not the start.
    steps = np.diff(x[:3])
    rises = np.diff(force[:3])
    if not (x[0] and steps.all() and (rises > 0).all()) or abs(x[0] / steps[0] - 1) < 0.02:
        return 0.0
    if abs(steps[1] / steps[0] - 1) < 0.02 and abs(rises[0] / force[0] - 1) < 0.05:
        return float(x[0] - steps[0])
    slopes = rises / steps
    straight = force[0] < 0.15 and abs(slopes[1] / slopes[0] - 1) < 0.01
    return float(x[0] - force[0] / slopes[0]) if straight else 0.0
