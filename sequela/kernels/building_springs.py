"""The springs of a block of buildings, under imposed deformations.

The hysteresis is that of the oscillators. In each function ``own`` is the spring's first row in the
block, and ``storey`` is the first row of its storey.
"""

import numpy as np

from .building_layout import CHANGE, DEFORMATION, HYSTERETIC, LINEAR
from .elastoplastic import split_spring, within_strength
from .jit import kernel
from .layout import WIDTH, Row
from .pinching import WHOLE_PACK, present_piece
from .pinching_rules import distance_since_reversal, move
from .simd import (
    PACK,
    first_lane,
    fma,
    keep_in_memory,
    load,
    splat,
    store,
    where,
    without_first_lane,
)

# An elastoplastic spring's rows are those of its perfectly plastic part. EXCESS is the sum of the
# trial forces beyond the strength.
FORCE, STIFFNESS, STRENGTH, EXCESS = range(4)
# A Pinching4 spring has FORCE too, and the piece that it is on. END is mirrored like the polyline.
SLOPE, DIRECTION, END, WORK = range(1, 5)

# Beside this inertia a spring's force is lost in rounding, so the rules move it by just what is
# imposed. A power of two multiplies exactly.
_IMPOSING = 2.0**300


@kernel
def enter_plastic(
    block: np.ndarray, own: int, storey: int, lane: int, spring: Row, state: Row
) -> None:
    linear, plastic, strength = split_spring(spring)
    block[storey + LINEAR, lane] += linear
    block[own + FORCE, lane] = state.f - linear * state.u
    block[own + STIFFNESS, lane] = plastic
    block[own + STRENGTH, lane] = strength


@kernel
def step_plastic(block: np.ndarray, own: int, storey: int, running: int) -> None:
    for lane in range(0, WIDTH, PACK):
        if (running >> lane) & WHOLE_PACK:
            change = load(block, storey + CHANGE, lane)
            trial = fma(load(block, own + STIFFNESS, lane), change, load(block, own + FORCE, lane))
            force = within_strength(trial, load(block, own + STRENGTH, lane))
            store(block, own + FORCE, lane, force)
            store(block, own + EXCESS, lane, load(block, own + EXCESS, lane) + abs(trial - force))
            store(block, storey + HYSTERETIC, lane, load(block, storey + HYSTERETIC, lane) + force)


@kernel
def plastic_slip(block: np.ndarray, own: int, lane: int) -> float:
    """In this event."""
    return block[own + EXCESS, lane] / block[own + STIFFNESS, lane]


@kernel
def plastic_piece(block: np.ndarray, own: int, lane: int, direction: float) -> tuple[float, float]:
    """The slope in that direction, and how far it holds."""
    reserve = block[own + STRENGTH, lane] - direction * block[own + FORCE, lane]
    if reserve <= 0.0:
        return 0.0, np.inf
    return block[own + STIFFNESS, lane], reserve / block[own + STIFFNESS, lane]


@kernel
def leave_plastic(
    block: np.ndarray, own: int, storey: int, lane: int, spring: Row, state: Row
) -> None:
    linear, plastic, strength = split_spring(spring)
    force = block[own + FORCE, lane]
    state.u = block[storey + DEFORMATION, lane]
    state.f = force + linear * state.u
    state.travel += plastic_slip(block, own, lane)
    state.work = strength * state.travel + 0.5 * (linear * state.u**2 + force**2 / plastic)


@kernel
def enter_pinched(block: np.ndarray, own: int, lane: int, state: Row) -> None:
    block[own + FORCE, lane] = state.f
    block[own + WORK, lane] = state.work
    block[own + DIRECTION, lane] = 1.0
    block[own + END, lane] = -np.inf  # The first step goes through the rules, which find the piece.


@kernel
def step_pinched(
    block: np.ndarray,
    own: int,
    storey: int,
    running: int,
    springs: np.ndarray,
    states: np.ndarray,
    index: int,
) -> None:
    """``springs`` and ``states`` have a row for each lane, where this spring is at ``index``."""
    off_piece = 0
    for lane in range(0, WIDTH, PACK):
        if (running >> lane) & WHOLE_PACK:
            off_piece |= _follow_pieces(block, own, storey, lane) << lane
    while off_piece:
        lane = first_lane(off_piece)
        off_piece = without_first_lane(off_piece)
        _change_piece(block, own, storey, lane, springs[lane, index], states[lane, index])


@kernel
def _follow_pieces(block: np.ndarray, own: int, storey: int, lane: int) -> int:
    """Step a pack. Returns the lanes that would leave their piece, and have not moved."""
    zero = splat(0.0)
    change = load(block, storey + CHANGE, lane)
    reached = load(block, storey + DEFORMATION, lane) + change
    direction = load(block, own + DIRECTION, lane)
    force = load(block, own + FORCE, lane)
    work = load(block, own + WORK, lane)
    gain = change * load(block, own + SLOPE, lane)
    off_piece = (zero > direction * change) | (direction * reached > load(block, own + END, lane))
    total = load(block, storey + HYSTERETIC, lane) + where(off_piece, zero, force + gain)
    keep_in_memory()
    store(block, own + FORCE, lane, where(off_piece, force, force + gain))
    more_work = fma(fma(splat(0.5), gain, force), change, work)
    store(block, own + WORK, lane, where(off_piece, work, more_work))
    store(block, storey + HYSTERETIC, lane, total)
    return off_piece


@kernel
def _change_piece(
    block: np.ndarray, own: int, storey: int, lane: int, spring: Row, state: Row
) -> None:
    """Take one lane's step by the rules, and set the piece that it ends on."""
    change = block[storey + CHANGE, lane]
    leave_pinched(block, own, storey, lane, state)
    if change != 0.0:
        move(spring, state, _IMPOSING, _IMPOSING * change)
        slope, end = present_piece(spring, state, _IMPOSING)
        block[own + SLOPE, lane] = slope
        block[own + END, lane] = end
        block[own + DIRECTION, lane] = state.direction
        block[own + FORCE, lane] = state.f
        block[own + WORK, lane] = state.work
    block[storey + HYSTERETIC, lane] += state.f


@kernel
def pinched_travel(block: np.ndarray, storey: int, lane: int, state: Row) -> float:
    """The length of the whole path so far: even small cycles shift a pinched spring."""
    return state.travel + distance_since_reversal(state, block[storey + DEFORMATION, lane])


@kernel
def pinched_piece(
    block: np.ndarray, own: int, storey: int, lane: int, direction: float
) -> tuple[float, float]:
    """The slope in that direction, and how far it holds. That is nowhere, before a reversal."""
    if block[own + DIRECTION, lane] != direction:
        return 0.0, 0.0
    reach = block[own + END, lane] - direction * block[storey + DEFORMATION, lane]
    return block[own + SLOPE, lane], max(reach, 0.0)


@kernel
def leave_pinched(block: np.ndarray, own: int, storey: int, lane: int, state: Row) -> None:
    state.u = block[storey + DEFORMATION, lane]
    state.f = block[own + FORCE, lane]
    state.work = block[own + WORK, lane]
