"""Steps a block of Pinching4 lanes.

Each lane keeps the linear piece that it is on. A step advances all lanes along their pieces at
once; the few that turn round or run off the end are redone one by one in ``pinching_rules``.
"""

import numpy as np

from .jit import kernel
from .layout import FIRST_MODEL_ROW, HIGHEST, LOWEST, SCALE, WIDTH, F, Row, U, W
from .pinching_rules import distance_since_reversal, move, ultimate_displacement
from .simd import (
    PACK,
    Pack,
    first_lane,
    fma,
    keep_in_memory,
    load,
    splat,
    store,
    where,
    without_first_lane,
)

# END and PUSH are mirrored like the polyline, and so are U, F, W and SCALE during ``advance``.
# GAIN is 1/(INERTIA + SLOPE).
WORK, INERTIA, DIRECTION, SLOPE, GAIN, END, PUSH = range(FIRST_MODEL_ROW, FIRST_MODEL_ROW + 7)
WHOLE_PACK = (1 << PACK) - 1  # a bit for each of its lanes


@kernel
def present_piece(oscillator: Row, state: Row, inertia: float) -> tuple[float, float]:
    """The present piece's slope, and how far a lane may follow it unattended."""
    point = state.next_point
    width = state.path_x[point] - state.path_x[point - 1]
    slope = (state.path_y[point] - state.path_y[point - 1]) / width
    if not (width > 0.0 and inertia + slope > 0.0):
        return 0.0, -np.inf
    end = min(state.path_x[point], oscillator.collapse)
    if state.direction * state.u < ultimate_displacement(oscillator):
        end = min(end, ultimate_displacement(oscillator))
    return slope, end


@kernel
def enter(block: np.ndarray, lane: int, oscillator: Row, state: Row, inertia: float) -> None:
    block[WORK, lane] = state.work
    block[INERTIA, lane] = inertia
    block[DIRECTION, lane] = 1.0
    block[END, lane] = -np.inf  # The first step goes through the rules, which find the piece.


@kernel
def advance(
    block: np.ndarray,
    oscillators: np.ndarray,
    states: np.ndarray,
    loads: np.ndarray,
    shared: bool,
    count: int,
    h: float,
) -> tuple[int, int]:
    """Take ``count`` steps, or fewer if lanes collapse. Returns the steps and those lanes."""
    w_gain = 8.0 / h**2
    in_use = 0
    for lane in range(0, WIDTH, PACK):
        in_use |= (load(block, INERTIA, lane) > splat(0.0)) << lane
    _mirror(block)
    step = 0
    collapsed = 0
    while step < count and not collapsed:
        off_piece = 0
        for lane in range(0, WIDTH, PACK):
            if (in_use >> lane) & WHOLE_PACK:  # A pack whose lanes have all left is passed over.
                ground = splat(loads[step]) if shared else load(loads, step, lane)
                off_piece |= _follow_pieces(block, lane, ground, w_gain) << lane
        while off_piece:
            lane = first_lane(off_piece)
            off_piece = without_first_lane(off_piece)
            _change_piece(block, lane, oscillators[lane], states[lane], w_gain)
            if abs(states[lane].u) > oscillators[lane].collapse:
                collapsed |= 1 << lane
        step += 1
    _mirror(block)
    return step, collapsed


@kernel
def _mirror(block: np.ndarray) -> None:
    """Turn each lane's axes so that it moves toward +x, or turn them back."""
    for lane in range(0, WIDTH, PACK):
        direction = load(block, DIRECTION, lane)
        for row in (U, F, W, SCALE):
            store(block, row, lane, direction * load(block, row, lane))


@kernel
def _follow_pieces(block: np.ndarray, lane: int, ground: Pack, w_gain: float) -> int:
    """Step a mirrored pack. Returns the lanes that would leave their piece, and have not moved."""
    u = load(block, U, lane)
    f = load(block, F, lane)
    w = load(block, W, lane)
    work = load(block, WORK, lane)
    push = fma(splat(-2.0), f, fma(load(block, SCALE, lane), ground, w))
    du = push * load(block, GAIN, lane)
    df = du * load(block, SLOPE, lane)
    off_piece = (splat(0.0) > push) | (u + du > load(block, END, lane))
    keep_in_memory()
    store(block, U, lane, where(off_piece, u, u + du))
    store(block, F, lane, where(off_piece, f, f + df))
    store(block, W, lane, where(off_piece, w, splat(w_gain) * du - w))
    store(block, WORK, lane, where(off_piece, work, fma(fma(splat(0.5), df, f), du, work)))
    store(block, PUSH, lane, push)
    return off_piece


@kernel
def _change_piece(block: np.ndarray, lane: int, oscillator: Row, state: Row, w_gain: float) -> None:
    """Take one mirrored lane's step by the rules, and set the piece that it ends on."""
    direction = block[DIRECTION, lane]
    inertia = block[INERTIA, lane]
    push = direction * block[PUSH, lane]
    state.u = direction * block[U, lane]
    state.f = direction * block[F, lane]
    state.work = block[WORK, lane]
    # Every extreme is a reversal, so this is the one place that has to look for peaks.
    block[HIGHEST, lane] = max(block[HIGHEST, lane], state.u)
    block[LOWEST, lane] = min(block[LOWEST, lane], state.u)

    w = w_gain * move(oscillator, state, inertia, push) - direction * block[W, lane]
    scale = direction * block[SCALE, lane]
    if push != 0.0:
        direction = state.direction
        slope, end = present_piece(oscillator, state, inertia)
        block[SLOPE, lane] = slope
        block[GAIN, lane] = 1.0 / (inertia + slope)
        block[END, lane] = end
    block[DIRECTION, lane] = direction
    block[U, lane] = direction * state.u
    block[F, lane] = direction * state.f
    block[W, lane] = direction * w
    block[SCALE, lane] = direction * scale
    block[WORK, lane] = state.work


@kernel
def travel(block: np.ndarray, lane: int, oscillator: Row, state: Row) -> float:
    """The length of the whole path so far: even small cycles shift a pinched oscillator."""
    return state.travel + distance_since_reversal(state, block[U, lane])


@kernel
def leave(block: np.ndarray, lane: int, oscillator: Row, state: Row) -> None:
    """Copy a lane to its state, unloaded to zero force unless it has collapsed."""
    state.u = block[U, lane]
    state.f = block[F, lane]
    state.work = block[WORK, lane]
    if not state.collapsed:
        move(oscillator, state, 0.0, -state.f)
        state.f = 0.0
