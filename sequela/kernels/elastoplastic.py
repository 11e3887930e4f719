"""The bilinear oscillator with kinematic hardening or softening.

Its force is ``f = αk·u + z``: a linear spring beside an elastic-perfectly-plastic one, whose force
``z`` has stiffness ``(1 − α)k`` and the limit ``(1 − α)·f_y``.
"""

import numpy as np

from .jit import kernel
from .layout import FIRST_MODEL_ROW, HIGHEST, LOWEST, POSITIVE, SCALE, WIDTH, F, Row, U, W
from .simd import PACK, Pack, fma, has_avx512, keep_in_memory, maximum, minimum, packs_of, store

# The 32 registers of AVX-512 hold the state of a whole block. Other processors take it in packs.
PACK_SIZE = WIDTH if has_avx512() else PACK
load, splat = packs_of(PACK_SIZE)

(Z, EXCESS, Z_LIMIT, LINEAR, MINUS_TWICE_LINEAR, Z_GAIN, ELASTIC_GAIN, PLASTIC_GAIN, COLLAPSE) = (
    range(FIRST_MODEL_ROW, FIRST_MODEL_ROW + 9)
)


@kernel
def split_spring(oscillator: Row) -> tuple[float, float, float]:
    """The linear spring's stiffness, and the plastic spring's stiffness and strength."""
    linear = oscillator.hardening * oscillator.stiffness[POSITIVE]
    plastic = oscillator.stiffness[POSITIVE] - linear
    return linear, plastic, plastic * oscillator.yield_displacement


@kernel
def within_strength(trial: Pack, strength: Pack) -> Pack:
    """The plastic spring's force, from the one that it would have if it did not yield."""
    return maximum(minimum(trial, strength), -strength)


@kernel
def enter(block: np.ndarray, lane: int, oscillator: Row, state: Row, inertia: float) -> None:
    linear, plastic, strength = split_spring(oscillator)
    block[Z, lane] = state.f - linear * state.u
    block[Z_LIMIT, lane] = strength
    block[LINEAR, lane] = linear
    block[MINUS_TWICE_LINEAR, lane] = -2.0 * linear
    block[Z_GAIN, lane] = plastic / (inertia + linear + plastic)
    block[ELASTIC_GAIN, lane] = 1.0 / (inertia + linear + plastic)
    block[PLASTIC_GAIN, lane] = 1.0 / (inertia + linear)
    block[COLLAPSE, lane] = oscillator.collapse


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
    # Two copies of one loop: a test inside it would cost a sixth of the speed.
    if shared:
        return _advance_block(block, loads, True, count, h)
    return _advance_block(block, loads, False, count, h)


@kernel
def _advance_block(
    block: np.ndarray, loads: np.ndarray, shared: bool, count: int, h: float
) -> tuple[int, int]:
    can_collapse = False
    for lane in range(WIDTH):
        can_collapse |= 0.0 < block[COLLAPSE, lane] < np.inf
    w_gain = 8.0 / h**2

    step = 0
    collapsed = 0
    while step < count and not collapsed:
        reached = step
        for lane in range(0, WIDTH, PACK_SIZE):
            reached, lanes = _advance_pack(
                block, lane, loads, shared, step, count, w_gain, can_collapse
            )
            collapsed |= lanes << lane
        step = reached

    for lane in range(0, WIDTH, PACK_SIZE):
        force = fma(load(block, LINEAR, lane), load(block, U, lane), load(block, Z, lane))
        store(block, F, lane, force)
    return step, collapsed


@kernel
def _advance_pack(
    block: np.ndarray,
    lane: int,
    loads: np.ndarray,
    shared: bool,
    step: int,
    stop: int,
    w_gain: float,
    can_collapse: bool,
) -> tuple[int, int]:
    """Step one pack, at most to ``stop``. Returns the step reached and the collapsed lanes."""
    u = load(block, U, lane)
    z = load(block, Z, lane)
    w = load(block, W, lane)
    highest = load(block, HIGHEST, lane)
    lowest = load(block, LOWEST, lane)
    excess_sum = load(block, EXCESS, lane)

    collapsed = 0
    while True:
        scale = load(block, SCALE, lane)
        minus_twice_linear = load(block, MINUS_TWICE_LINEAR, lane)
        z_gain = load(block, Z_GAIN, lane)
        z_limit = load(block, Z_LIMIT, lane)
        elastic_gain = load(block, ELASTIC_GAIN, lane)
        plastic_gain = load(block, PLASTIC_GAIN, lane)
        ground = splat(loads[step]) if shared else load(loads, step, lane)
        # r − f(u), the force that the step must balance
        push = fma(minus_twice_linear, u, fma(splat(-2.0), z, fma(scale, ground, w)))
        trial = fma(z_gain, push, z)
        z = within_strength(trial, z_limit)
        excess = trial - z
        du = fma(plastic_gain, excess, elastic_gain * push)
        u = u + du
        w = fma(splat(w_gain), du, -w)
        highest = maximum(highest, u)
        lowest = minimum(lowest, u)
        excess_sum = fma(z, excess, excess_sum)  # Σ|excess| times the limit of z
        if can_collapse:
            collapsed = abs(u) > load(block, COLLAPSE, lane)
        step += 1
        keep_in_memory()
        # Small packs take turns, a step each, so that the processor overlaps their work.
        if PACK_SIZE < WIDTH or step == stop or collapsed:
            break

    store(block, U, lane, u)
    store(block, Z, lane, z)
    store(block, W, lane, w)
    store(block, HIGHEST, lane, highest)
    store(block, LOWEST, lane, lowest)
    store(block, EXCESS, lane, excess_sum)
    return step, collapsed


@kernel
def travel(block: np.ndarray, lane: int, oscillator: Row, state: Row) -> float:
    """How far the plastic spring has slipped in this event."""
    _, plastic, strength = split_spring(oscillator)
    return block[EXCESS, lane] / strength * (block[PLASTIC_GAIN, lane] + 1.0 / plastic)


@kernel
def leave(block: np.ndarray, lane: int, oscillator: Row, state: Row) -> None:
    """Copy a lane to its state, unloaded to zero force unless it has collapsed."""
    linear, plastic, strength = split_spring(oscillator)
    u = block[U, lane]
    z = block[Z, lane]
    f = block[F, lane]
    state.travel += travel(block, lane, oscillator, state)
    if not state.collapsed:
        trial = z - plastic * f / (linear + plastic)
        u -= f / (linear + plastic)
        z = max(min(trial, strength), -strength)
        f = 0.0
        if z != trial and linear > 0.0:  # The linear spring drags the plastic one back.
            state.travel += abs(trial - z) * (1.0 / linear + 1.0 / plastic)
            u = -z / linear
    state.u = u
    state.f = f
    state.work = strength * state.travel + 0.5 * (linear * u**2 + z**2 / plastic)
