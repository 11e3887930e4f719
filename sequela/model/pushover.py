"""A pushover curve, tidied into one rising sequence of displacements for each direction."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from . import checks
from .checks import Floats
from .reprs import short_repr

# A side that reaches less than this share of the other is noise, or drift under gravity.
LEAST_REACH = 0.05
# A step back by more than this share of the reach is unloading, not noise.
MOST_STEP_BACK = 0.15


@dataclass(frozen=True, eq=False)
class Branch:
    """One direction, as magnitudes from the origin, with displacements that increase."""

    displacement: Floats
    force: Floats

    __repr__ = short_repr

    def force_at(self, displacement: ArrayLike) -> Floats:
        return np.interp(checks.floats("displacement", displacement), self.displacement, self.force)


@dataclass(frozen=True, eq=False, init=False)
class PushoverCurve:
    """A building's base shear against its roof displacement.

    The points may be noisy, negative, two-sided or without the origin.

    Args:
        displacement: The roof displacement of each point, in m.
        force: The base shear of each point, in N.

    Attributes:
        sides: The tidied curve, as one branch or as the positive and the negative one.
        notes: What the tidying left out.
    """

    displacement: Floats
    force: Floats
    sides: tuple[Branch, ...]
    notes: tuple[str, ...]

    __repr__ = short_repr

    def __init__(self, displacement: ArrayLike, force: ArrayLike) -> None:
        x = checks.vector("displacement", displacement)
        y = checks.vector("force", force)
        if x.size != y.size:
            raise InputError(f"there are {x.size} displacements and {y.size} forces. Give pairs.")
        if not (x.any() and y.any()):
            raise InputError("the curve never leaves zero. Give a pushover curve.")
        notes: list[str] = []
        sides = tuple(
            _branch(sign * x[sign * x > 0], y[sign * x > 0], notes)
            for sign in (1, -1)
            if (sign * x).max() > LEAST_REACH * np.abs(x).max()
        )
        vars(self).update(displacement=x, force=y, sides=sides, notes=tuple(notes))


def _branch(x: Floats, y: Floats, notes: list[str]) -> Branch:
    if x.argmax() < x.argmin() and x[0] > 0.5 * x.max():  # listed from its far end to the origin
        x = x[::-1]
        y = y[::-1]
    last = x.size - 1 - int(x[::-1].argmax())
    if (np.maximum.accumulate(x[: last + 1]) - x[: last + 1]).max() > MOST_STEP_BACK * x[last]:
        raise InputError(
            "the displacement goes back and forth, as in a cyclic test or with the columns "
            "swapped. Give a monotonic pushover, or the envelope of the cycles."
        )
    if x[last:].min() < (1 - MOST_STEP_BACK) * x[last]:
        notes.append(f"The {x.size - 1 - last} points after the largest displacement are left out.")
        x = x[: last + 1]
        y = y[: last + 1]
    # Reactions have the sign opposite to the displacement's.
    y = y * np.sign(y[np.argmax(np.abs(y[: max(1, y.size // 2)]))] or 1.0)
    order = np.argsort(x, kind="stable")
    x = np.r_[0.0, x[order]]
    y = np.r_[0.0, y[order]]
    x = x + np.arange(x.size) * 1e-13 * x[-1]  # A vertical drop stays in the order of the file.

    spent = np.flatnonzero((y <= 0) & (np.arange(y.size) > y.argmax()))
    if spent.size:  # The curve ends where its strength does.
        i = spent[0]
        if y[i + 1 :].any():
            regained = y[i + 1 :].max() / y.max()
            notes.append(
                f"The force falls to zero at a displacement of {x[i]:.4g}, so the "
                f"{y.size - 1 - i} points beyond it are left out."
                + f" They regain {regained:.0%} of the peak: if that zero is a failed step, "
                "remove its row." * int(regained > LEAST_REACH)
            )
        x = np.r_[x[:i], np.interp(0, [y[i], y[i - 1]], [x[i], x[i - 1]])]
        y = np.r_[y[:i], 0.0]
    if x.size < 3 or y.max() <= 0:
        raise InputError("the curve has too few points. Give at least two beyond the origin.")
    return Branch(x, np.maximum(y, 0.0))
