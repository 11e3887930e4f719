"""Steps a block of Pinching4 lanes.

Each lane keeps the linear piece that it is on. A step advances all lanes along their pieces at
once; the few that turn round or run off the end are redone one by one in ``pinching_rules``.
"""

import numpy as np

from .jit import kernel
from .layout import FIRST_MODEL_ROW, HIGHEST, LOWEST, SCALE, F, Row, U, W
from .pinching_rules import distance_since_reversal, move, ultimate_displacement
from .simd import first_lane, fma, load, splat, store, where, without_first_lane

# END is mirrored like the polyline. GAIN is 1/(INERTIA + SLOPE).
WORK, INERTIA, DIRECTION, SLOPE, GAIN, END, PUSH = range(FIRST_MODEL_ROW, FIRST_MODEL_ROW + 7)


@kernel
def _piece(oscillator: Row, state: Row, inertia: float) -> tuple[float, float]:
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
    step = 0
    collapsed = 0
    while step < count and not collapsed:
        u = load(block, U)
        f = load(block, F)
        w = load(block, W)
        work = load(block, WORK)
        direction = load(block, DIRECTION)
        ground = splat(loads[step]) if shared else load(loads, step)
        push = fma(splat(-2.0), f, fma(load(block, SCALE), ground, w))
        du = push * load(block, GAIN)
        df = du * load(block, SLOPE)
        off_piece = (splat(0.0) > push * direction) | ((u + du) * direction > load(block, END))
        store(block, U, where(off_piece, u, u + du))
        store(block, F, where(off_piece, f, f + df))
        store(block, W, where(off_piece, w, splat(w_gain) * du - w))
        store(block, WORK, where(off_piece, work, fma(fma(splat(0.5), df, f), du, work)))
        store(block, PUSH, push)

        while off_piece:
            lane = first_lane(off_piece)
            off_piece = without_first_lane(off_piece)
            oscillator = oscillators[lane]
            state = states[lane]
            inertia = block[INERTIA, lane]
            state.u = block[U, lane]
            state.f = block[F, lane]
            state.work = block[WORK, lane]
            # Every extreme is a reversal, so this is the one place that has to look for peaks.
            block[HIGHEST, lane] = max(block[HIGHEST, lane], state.u)
            block[LOWEST, lane] = min(block[LOWEST, lane], state.u)
            moved = move(oscillator, state, inertia, block[PUSH, lane])
            block[U, lane] = state.u
            block[F, lane] = state.f
            block[WORK, lane] = state.work
            block[W, lane] = w_gain * moved - block[W, lane]
            if block[PUSH, lane] != 0.0:
                slope, end = _piece(oscillator, state, inertia)
                block[END, lane] = end
                block[DIRECTION, lane] = state.direction
                block[SLOPE, lane] = slope
                block[GAIN, lane] = 1.0 / (inertia + slope)
            if abs(state.u) > oscillator.collapse:
                collapsed |= 1 << lane
        step += 1
    return step, collapsed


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
