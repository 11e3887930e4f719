"""Runs analyses through a record and the free vibration after it, a block of lanes at a time.

Per unit mass, with step h, ``w = 4u̇/h`` and ``inertia = 4/h² + 2c/h``, one step of Newmark's
average acceleration is

    inertia·Δu + Δf = push,   push = −s·(a_g[n] + a_g[n+1]) + w − 2f,   w ← 8Δu/h² − w

Both models are piecewise linear, so each solves it exactly, with no iteration.
"""

import numpy as np

from . import elastoplastic, pinching
from .jit import entry_point, kernel
from .layout import (
    BLOCK_ROWS,
    ELASTOPLASTIC,
    HIGHEST,
    LOWEST,
    NEGATIVE,
    POSITIVE,
    SCALE,
    F,
    Row,
    U,
)
from .simd import WIDTH, first_lane

# Steps between two looks at the lanes. The looks fall on the same steps whatever shares a block.
STRETCH = 128

UNTIL_AT_REST = -1
# A lane is at rest when it travels less than this share of its yield displacement in a period,
REST_TOLERANCE = 1e-3
# or, if it has too little damping for that, after the longer of these two times.
LONGEST_REST_SECONDS = 200.0
LONGEST_REST_PERIODS = 100.0


@kernel
def _fill_loads(
    ground: np.ndarray, substeps: int, first: int, loads: np.ndarray, count: int
) -> None:
    """``−(a_g[n] + a_g[n+1])`` for the steps from ``first``. Zeros follow the last sample."""
    if substeps == 1 and first + count < ground.size:  # the usual case, as a vector loop
        samples = ground[first:]
        for step in range(count):
            loads[step] = -(2.0 * samples[step] + (samples[step + 1] - samples[step]))
        return
    sample, part = divmod(first, substeps)
    fraction = 1.0 / substeps
    for step in range(count):
        before = ground[sample] if sample < ground.size else 0.0
        after = ground[sample + 1] if sample + 1 < ground.size else 0.0
        loads[step] = -(2.0 * before + (2 * part + 1) * fraction * (after - before))
        part += 1
        if part == substeps:
            sample, part = sample + 1, 0


@kernel
def _enter(block: np.ndarray, lane: int, oscillator: Row, state: Row, h: float) -> None:
    block[U, lane] = block[HIGHEST, lane] = block[LOWEST, lane] = state.u
    block[F, lane] = state.f
    inertia = 4.0 / h**2 + 2.0 * oscillator.viscosity / h
    if oscillator.model == ELASTOPLASTIC:
        elastoplastic.enter(block, lane, oscillator, state, inertia)
    else:
        pinching.enter(block, lane, state, inertia)


@kernel
def _dissipated(oscillator: Row, state: Row) -> float:
    """The work done so far, less what unloading would give back."""
    stiffness = oscillator.stiffness[POSITIVE if state.u > 0.0 else NEGATIVE]
    return state.work - 0.5 * state.f**2 / (stiffness * (1.0 - state.unloading_damage))


@kernel
def _leave(block: np.ndarray, lane: int, oscillator: Row, state: Row, result: Row) -> None:
    if oscillator.model == ELASTOPLASTIC:
        elastoplastic.leave(block, lane, oscillator, state)
    else:
        pinching.leave(block, lane, oscillator, state)
    result.highest = max(block[HIGHEST, lane], block[U, lane])
    result.lowest = min(block[LOWEST, lane], block[U, lane])
    result.residual = state.u
    result.energy += _dissipated(oscillator, state)
    result.collapsed = state.collapsed
    for row in range(BLOCK_ROWS):  # A column of zeros stays still and never asks for attention.
        block[row, lane] = 0.0


@kernel
def _rest_is_over(
    block: np.ndarray,
    lane: int,
    oscillator: Row,
    state: Row,
    looks: np.ndarray,
    rested: float,
    result: Row,
) -> bool:
    """Compare the travel with that a period ago. ``looks`` keeps the last time and travel."""
    if rested < looks[lane, 0] + oscillator.damped_period:
        return False
    if oscillator.model == ELASTOPLASTIC:
        travel = elastoplastic.travel(block, lane, oscillator)
    else:
        travel = pinching.travel(block, lane, state)
    result.restless = travel - looks[lane, 1] > REST_TOLERANCE * oscillator.yield_displacement
    looks[lane, 0], looks[lane, 1] = rested, travel
    longest = max(LONGEST_REST_SECONDS, LONGEST_REST_PERIODS * oscillator.damped_period)
    return not result.restless or rested >= longest


@entry_point
def run_jobs(
    jobs: np.ndarray,
    oscillators: np.ndarray,
    start_states: np.ndarray,
    ground: np.ndarray,
    dt: float,
    substeps: int,
    rest_steps: int,
    results: np.ndarray,
    end_states: np.ndarray,
    trace: np.ndarray,
) -> None:
    """Run jobs that share a model and a step, and fill their rows of ``results``.

    ``end_states`` is filled likewise unless it is empty. ``trace`` takes the first job's
    displacement and force after each step, unless it is empty.
    """
    h = dt / substeps
    model = oscillators[jobs[0].oscillator].model

    memory = np.zeros(BLOCK_ROWS * WIDTH + 8)
    offset = (-np.int64(memory.ctypes.data) % 64) // 8  # Rows start on a cache line.
    block = memory[offset : offset + BLOCK_ROWS * WIDTH].reshape(BLOCK_ROWS, WIDTH)
    lane_oscillators = np.empty(WIDTH, oscillators.dtype)
    states = np.empty(WIDTH, start_states.dtype)
    # A row for each step. Where the lanes share a record, its loads alone fill the first elements.
    loads, one_lane = np.zeros((STRETCH, WIDTH)), np.empty(STRETCH)
    free_from = np.empty(WIDTH, np.int64)  # the first step with no ground motion
    looks = np.empty((WIDTH, 2))

    for first in range(0, jobs.size, WIDTH):
        running = collapsed = 0
        shared = True
        for lane in range(min(WIDTH, jobs.size - first)):
            job = jobs[first + lane]
            lane_oscillators[lane] = oscillators[job.oscillator]
            states[lane] = start_states[job.state]
            _enter(block, lane, lane_oscillators[lane], states[lane], h)
            block[SCALE, lane] = job.scale
            results[job.result].energy = -_dissipated(lane_oscillators[lane], states[lane])
            looks[lane, 0] = looks[lane, 1] = -np.inf
            free_from[lane] = job.samples * substeps
            shared &= job.first_sample == jobs[first].first_sample
            running |= 1 << lane
            collapsed |= states[lane].collapsed << lane

        step, quiet_from = 0, free_from[: min(WIDTH, jobs.size - first)].min()
        while True:
            finished, count = collapsed, 1 if trace.size else STRETCH - step % STRETCH
            for lane in range(WIDTH if step + STRETCH + substeps >= quiet_from else 0):
                if not running >> lane & 1:
                    continue
                if rest_steps != UNTIL_AT_REST:
                    left = free_from[lane] - substeps + rest_steps - step
                    finished |= (left == 0) << lane
                    count = min(count, left) if left else count
                elif (
                    step >= free_from[lane]
                    and step % STRETCH == 0
                    and _rest_is_over(
                        block,
                        lane,
                        lane_oscillators[lane],
                        states[lane],
                        looks,
                        (step - free_from[lane]) * h,
                        results[jobs[first + lane].result],
                    )
                ):
                    finished |= 1 << lane
            running &= ~finished
            while finished:
                lane = first_lane(finished)
                finished &= finished - 1
                row = jobs[first + lane].result
                states[lane].collapsed = collapsed >> lane & 1
                _leave(block, lane, lane_oscillators[lane], states[lane], results[row])
                results[row].steps = step
                if end_states.size:
                    end_states[row] = states[lane]
            if not running:
                break

            for lane in range(1 if shared else WIDTH):
                if shared or running >> lane & 1:
                    job = jobs[first + lane]
                    record = ground[job.first_sample : job.first_sample + job.samples]
                    _fill_loads(
                        record, substeps, step, loads.ravel() if shared else one_lane, count
                    )
                    for row in range(0 if shared else count):
                        loads[row, lane] = one_lane[row]
            if model == ELASTOPLASTIC:
                taken, collapsed = elastoplastic.advance(block, loads, shared, count, h)
            else:
                taken, collapsed = pinching.advance(
                    block, lane_oscillators, states, loads, shared, count, h
                )
            if trace.size:
                trace[step, 0], trace[step, 1] = block[U, 0], block[F, 0]
            step += taken
