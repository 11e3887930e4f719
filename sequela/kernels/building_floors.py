"""The floors of a block of buildings, by explicit Newmark (β = 0, γ = ½).

With ``f`` the storeys' forces on the floors and ``v`` the velocity in the middle of the step,

    u ← u + h·v,    (M + (h/2)·C)·a = −f(u) − C·v − M·s·a_g,    v ← v + h·a

The matrix is constant and tridiagonal. It is eliminated from the roof down, and the accelerations
then follow from the ground up.
"""

import numpy as np

from .building_layout import (
    ACCELERATION,
    BUILDING_ROWS,
    CHANGE,
    COLLAPSE,
    DAMPER,
    DEFORMATION,
    HIGHEST,
    HYSTERETIC,
    LINEAR,
    LOWEST,
    MASS,
    MASS_DAMPING,
    P_DELTA,
    PEAK,
    PEAK_ACCELERATION,
    PEAK_SHEAR,
    PIVOT,
    SCALE,
    SHEAR,
    STOREY_ROWS,
    TRACED_ACCELERATION,
    TRACED_DEFORMATION,
    TRACED_SHEAR,
    TRACED_VELOCITY,
    VELOCITY,
)
from .jit import kernel
from .layout import Row
from .simd import Pack, fma, load, maximum, minimum, splat, store


@kernel
def storey_row(storey: int) -> int:
    return BUILDING_ROWS + storey * STOREY_ROWS


@kernel
def enter_floors(
    block: np.ndarray,
    lane: int,
    building: Row,
    storeys: np.ndarray,
    deformations: np.ndarray,
    ground: float,
    h: float,
) -> None:
    """Start one lane from rest. ``ground`` is its first scaled acceleration."""
    roof = 0.0
    velocity = -0.5 * h * ground
    from_above = 0.0  # what eliminating the floors above adds to the diagonal
    for index in range(storeys.size - 1, -1, -1):
        storey = storeys[index]
        row = storey_row(index)
        roof += deformations[index]
        block[row + DEFORMATION, lane] = deformations[index]
        block[row + PEAK, lane] = abs(deformations[index])
        block[row + VELOCITY, lane] = velocity
        block[row + LINEAR, lane] = storey.elastic
        block[row + P_DELTA, lane] = storey.p_delta
        block[row + DAMPER, lane] = storey.damper / h
        block[row + MASS, lane] = storey.mass
        block[row + COLLAPSE, lane] = storey.collapse
        coupling = 0.5 * h * storey.damper
        pivot = storey.mass * (1.0 + 0.5 * h * building.mass_damping) + coupling + from_above
        block[row + PIVOT, lane] = 1.0 / pivot
        from_above = coupling * (1.0 - coupling / pivot)
    block[BUILDING_ROWS + CHANGE, lane] = h * velocity
    block[MASS_DAMPING, lane] = building.mass_damping
    block[HIGHEST, lane] = roof
    block[LOWEST, lane] = roof


@kernel
def stop_floors(block: np.ndarray, lane: int, storeys: int) -> None:
    """Hold one lane still, whatever its forces. It then moves only by the changes it is given."""
    block[SCALE, lane] = 0.0
    for index in range(storeys):
        row = storey_row(index)
        block[row + CHANGE, lane] = 0.0
        block[row + VELOCITY, lane] = 0.0
        block[row + PIVOT, lane] = 0.0


@kernel
def step_floors(block: np.ndarray, lane: int, storeys: int, record: Pack, h: float) -> int:
    """End a pack's step once its springs have moved. Returns the lanes that have collapsed."""
    ground = load(block, SCALE, lane) * record
    mass_damping = load(block, MASS_DAMPING, lane)
    step = splat(h)
    to_coupling = splat(0.5 * h * h)
    zero = splat(0.0)

    collapsed = 0
    roof = zero
    from_above = zero  # the force on this floor, with the floors above it eliminated
    for index in range(storeys - 1, -1, -1):
        row = storey_row(index)
        change = load(block, row + CHANGE, lane)
        damper = load(block, row + DAMPER, lane)
        deformation = load(block, row + DEFORMATION, lane) + change
        hysteretic = load(block, row + HYSTERETIC, lane)
        shear = fma(load(block, row + LINEAR, lane), deformation, hysteretic)
        force = fma(damper, change, shear) - load(block, row + P_DELTA, lane) * deformation
        drag = fma(mass_damping, load(block, row + VELOCITY, lane), ground)
        own_load = fma(load(block, row + MASS, lane), drag, force)
        partial = (from_above - own_load) * load(block, row + PIVOT, lane)
        from_above = fma(to_coupling * damper, partial, force)
        roof = roof + deformation
        collapsed |= abs(deformation) > load(block, row + COLLAPSE, lane)
        store(block, row + DEFORMATION, lane, deformation)
        store(block, row + SHEAR, lane, shear)
        store(block, row + HYSTERETIC, lane, zero)
        store(block, row + ACCELERATION, lane, partial)
        _keep_peak(block, row + PEAK, lane, deformation)
        _keep_peak(block, row + PEAK_SHEAR, lane, shear)
    store(block, HIGHEST, lane, maximum(load(block, HIGHEST, lane), roof))
    store(block, LOWEST, lane, minimum(load(block, LOWEST, lane), roof))

    acceleration = zero
    velocity_below = zero
    for index in range(storeys):
        row = storey_row(index)
        share = to_coupling * load(block, row + DAMPER, lane) * load(block, row + PIVOT, lane)
        acceleration = fma(share, acceleration, load(block, row + ACCELERATION, lane))
        velocity = fma(step, acceleration, load(block, row + VELOCITY, lane))
        store(block, row + VELOCITY, lane, velocity)
        store(block, row + CHANGE, lane, step * (velocity - velocity_below))
        store(block, row + ACCELERATION, lane, acceleration + ground)
        _keep_peak(block, row + PEAK_ACCELERATION, lane, acceleration + ground)
        velocity_below = velocity
    return collapsed


@kernel
def _keep_peak(block: np.ndarray, row: int, lane: int, value: Pack) -> None:
    store(block, row, lane, maximum(load(block, row, lane), abs(value)))


@kernel
def trace_floors(block: np.ndarray, trace: np.ndarray, step: int) -> None:
    """The first lane at the end of a step, but for its velocity, which is half a step later."""
    for index in range(trace.shape[2]):
        row = storey_row(index)
        trace[step, TRACED_DEFORMATION, index] = block[row + DEFORMATION, 0]
        trace[step, TRACED_SHEAR, index] = block[row + SHEAR, 0]
        trace[step, TRACED_VELOCITY, index] = block[row + VELOCITY, 0]
        trace[step, TRACED_ACCELERATION, index] = block[row + ACCELERATION, 0]
