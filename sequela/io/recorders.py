"""A pushover from two OpenSees node recorders, whose columns have no names."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from ..errors import InputError, warn
from ..model.checks import Floats
from .labels import find_column
from .pushover_rows import before_divergence
from .source import FilePath
from .table import Table

# The nodes of one floor move alike to within this share.
SAME_FLOOR = 0.1


def is_timed(roof: Table, forces: Floats) -> bool:
    """Whether both recorders used -time, and so start with the same column: the load factor."""
    if len(roof.rows) != len(forces):
        raise InputError(
            f"there are {len(roof.rows)} rows here and {len(forces)} of reactions. "
            "Give the two recorders of one analysis."
        )
    return (
        roof.width > 1
        and forces.shape[1] > 1
        and np.allclose(roof.numbers(0), forces[:, 0], rtol=1e-5, atol=0)
    )


def base_shear(path: FilePath, forces: Floats, timed: bool) -> Floats:
    """Minus the sum of the reactions, which must all be forces in the direction of the push."""
    reactions = forces[:, 1:] if timed else forces
    shear = -reactions.sum(axis=1)
    sound = reactions[: before_divergence(shear)]
    if len(sound) > 3:
        if not timed and sound.shape[1] > 1:
            _check_first_column(path, sound)
        _check_directions(path, sound)
    return shear


def roof_displacement(
    roof: Table, shear: Floats, timed: bool, chosen: Sequence[int | str] | None
) -> Floats:
    if chosen is not None and len(chosen) != 1:
        raise InputError("with reactions, give columns as [displacement] only.")
    if not timed and roof.width > 1 and chosen is None:
        raise InputError(
            "the two files do not start with the same column, so it is unclear which holds time. "
            "Record both with -time, or both without it and give columns as [displacement]."
        )
    if chosen is None:
        column = 1 if timed else 0
        reach = [np.median(np.abs(roof.numbers(i))) for i in range(column, roof.width)]
        if max(reach) > (1 + SAME_FLOOR) * reach[0]:
            furthest = column + int(np.argmax(reach))
            raise InputError(
                f"{roof.name(furthest)} moves further than {roof.name(column)}, so the recorder "
                "holds several floors or directions. Give columns as the roof's displacement, "
                f"counted from 0, such as [{furthest}]."
            )
    else:
        column = find_column([""] * roof.width, chosen[0], "", "columns")
    displacement = roof.numbers(column)
    # Gravity comes first, with no base shear. The push is measured from where it ends.
    pushed = np.abs(shear) > 1e-4 * np.quantile(np.abs(shear), 0.9)
    start = int(np.argmax(pushed))
    if start == 0:
        return displacement
    displacement[:start] = displacement[start - 1]
    return displacement - displacement[0]


def _check_first_column(path: FilePath, reactions: Floats) -> None:
    """Refuse a first column that is the load factor, not a reaction.

    The load factor is proportional to the base shear, but has another sign or size.
    """
    first = reactions[:, 0]
    rest = reactions[:, 1:].sum(axis=1)
    pushed = np.abs(rest) > 0.05 * np.abs(rest).max()
    if pushed.sum() < 3:
        return
    advice = "Record both files with -time, or both without it."
    shares = first[pushed] / rest[pushed] * (reactions.shape[1] - 1)
    share = float(np.median(shares))
    steps = np.diff(first[pushed])
    if share and np.ptp(shares) < 0.01 * abs(share) and not 0.1 < share < 10:
        raise InputError(
            f"column 1 looks like the load factor, which the displacements' file lacks. {advice}"
        )
    if steps[0] > 0 and np.ptp(steps) < 1e-4 * steps[0] and np.ptp(shares) > 0.01 * abs(share):
        warn(f"{path}: column 1 rises evenly, as time does, but is summed as a reaction. {advice}")


def _check_directions(path: FilePath, reactions: Floats) -> None:
    """With several -dof, every second, third or sixth column is of one direction."""
    advice = "Record the reactions with one -dof, that of the push."
    opposed = False
    for stride in (each for each in (2, 3, 6) if reactions.shape[1] % each == 0):
        groups = [reactions[:, i::stride] for i in range(stride)]
        for lateral, other in permutations(range(stride), 2):
            shear = groups[lateral].sum(axis=1)
            total = groups[other].sum(axis=1)
            peak = np.abs(shear).max()
            pushed = np.abs(shear) > 0.05 * peak
            if pushed.sum() < 3 or np.ptp(shear[pushed]) < 0.3 * peak:
                continue
            # Vertical reactions add up to the weight however hard the push is.
            size = np.abs(groups[other][pushed]).max()
            if size > 0.05 * peak and np.ptp(total[pushed]) < 0.02 * size:
                raise InputError(
                    f"one reaction in every {stride} adds up to a constant, as vertical ones do, "
                    f"so their sum is not the base shear. {advice}"
                )
            opposed |= lateral == 0 and np.median(total[pushed] / shear[pushed]) < -0.3
    if opposed:
        warn(
            f"{path}: some reactions oppose the others, and all are summed as the base shear. "
            f"That is right for a leaning column, but not for moments. {advice}"
        )
