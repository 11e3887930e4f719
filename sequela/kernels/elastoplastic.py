"""The bilinear oscillator with kinematic hardening or softening.

Its force is ``f = αk·u + z``: a linear spring beside an elastic-perfectly-plastic one, whose force
``z`` has stiffness ``(1 − α)k`` and the limit ``(1 − α)·f_y``.
"""

import numpy as np

from .jit import inlined, kernel
from .layout import FIRST_MODEL_ROW, HIGHEST, LOWEST, POSITIVE, SCALE, F, Row, U, W
from .simd import fma, load, maximum, minimum, splat, store

(Z, EXCESS, Z_LIMIT, LINEAR, Z_GAIN, ELASTIC_GAIN, PLASTIC_GAIN, COLLAPSE) = range(
    FIRST_MODEL_ROW, FIRST_MODEL_ROW + 8
)


@kernel
def _springs(oscillator: Row) -> tuple[float, float, float]:
    """The linear spring's stiffness, and the plastic spring's stiffness and strength."""
    linear = oscillator.hardening * oscillator.stiffness[POSITIVE]
    plastic = oscillator.stiffness[POSITIVE] - linear
    return linear, plastic, plastic * oscillator.yield_displacement


@kernel
def enter(block: np.ndarray, lane: int, oscillator: Row, state: Row, inertia: float) -> None:
    linear, plastic, strength = _springs(oscillator)
    block[Z, lane] = state.f - linear * state.u
    block[Z_LIMIT, lane] = strength
    block[LINEAR, lane] = linear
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
        return _advance(block, loads, True, count, h)
    return _advance(block, loads, False, count, h)


@inlined
def _advance(
    block: np.ndarray, loads: np.ndarray, shared: bool, count: int, h: float
) -> tuple[int, int]:
    u = load(block, U)
    z = load(block, Z)
    w = load(block, W)
    highest = load(block, HIGHEST)
    lowest = load(block, LOWEST)
    excess_sum = load(block, EXCESS)
    scale = load(block, SCALE)
    linear = load(block, LINEAR)
    collapse = load(block, COLLAPSE)
    z_gain = load(block, Z_GAIN)
    z_limit = load(block, Z_LIMIT)
    elastic_gain = load(block, ELASTIC_GAIN)
    plastic_gain = load(block, PLASTIC_GAIN)
    zero = splat(0.0)
    minus_two = splat(-2.0)
    w_gain = splat(8.0 / h**2)
    can_collapse = (splat(np.inf) > collapse) & (collapse > zero)

    step = 0
    collapsed = 0
    while step < count and not collapsed:
        ground = splat(loads[step]) if shared else load(loads, step)
        # r − f(u), the force that the step must balance
        push = fma(minus_two * linear, u, fma(minus_two, z, fma(scale, ground, w)))
        trial = fma(z_gain, push, z)
        z = maximum(minimum(trial, z_limit), -z_limit)
        excess = trial - z
        du = fma(plastic_gain, excess, elastic_gain * push)
        u = u + du
        w = fma(w_gain, du, -w)
        highest = maximum(highest, u)
        lowest = minimum(lowest, u)
        excess_sum = fma(z, excess, excess_sum)  # Σ|excess| times the limit of z
        if can_collapse:
            collapsed = abs(u) > collapse
        step += 1

    store(block, U, u)
    store(block, Z, z)
    store(block, W, w)
    store(block, F, fma(linear, u, z))
    store(block, HIGHEST, highest)
    store(block, LOWEST, lowest)
    store(block, EXCESS, excess_sum)
    return step, collapsed


@kernel
def travel(block: np.ndarray, lane: int, oscillator: Row, state: Row) -> float:
    """How far the plastic spring has slipped in this event."""
    _, plastic, strength = _springs(oscillator)
    return block[EXCESS, lane] / strength * (block[PLASTIC_GAIN, lane] + 1.0 / plastic)


@kernel
def leave(block: np.ndarray, lane: int, oscillator: Row, state: Row) -> None:
    """Copy a lane to its state, unloaded to zero force unless it has collapsed."""
    linear, plastic, strength = _springs(oscillator)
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
