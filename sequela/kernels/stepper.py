"""Runs analyses through a record and the free vibration after it, a block of lanes at a time.

Per unit mass, with step h, ``w = 4u̇/h`` and ``inertia = 4/h² + 2c/h``, one step of Newmark's
average acceleration is

    inertia·Δu + Δf = push,   push = −s·(a_g[n] + a_g[n+1]) + w − 2f,   w ← 8Δu/h² − w

Every model is piecewise linear, so each solves it exactly, with no iteration. A model is a module
with the kernels ``enter``, ``advance``, ``travel`` and ``leave``, and a line in ``_STEPPERS``.

A set of lanes is an integer with one bit for each lane.
"""

from collections.abc import Callable
from types import ModuleType

import numpy as np

from . import elastoplastic, pinching
from .jit import entry_point, kernel
from .layout import (
    BLOCK_ROWS,
    ELASTOPLASTIC,
    HIGHEST,
    LONGEST_REST_PERIODS,
    LONGEST_REST_SECONDS,
    LOWEST,
    NEGATIVE,
    PINCHING4,
    POSITIVE,
    REST_TOLERANCE,
    SCALE,
    UNTIL_AT_REST,
    WIDTH,
    F,
    Row,
    U,
    W,
)
from .loads import fill_loads
from .simd import first_lane, without_first_lane

# Steps between two looks at the lanes. The looks fall on the same steps whatever shares a block.
STRETCH = 128

# What the stepper keeps for a lane, to tell when it has come to rest.
WATCH = np.dtype(
    [
        ("free_from", "i8"),  # the first step with no ground motion
        ("rested", "f8"),  # seconds of free vibration at the last look
        ("travel", "f8"),  # at the last look
    ]
)


def run_jobs(
    jobs: np.ndarray,
    *,
    oscillators: np.ndarray,
    start_states: np.ndarray,
    ground: np.ndarray,
    dt: float,
    substeps: int,
    rest_steps: int,
    accelerations: bool,
    results: np.ndarray,
    end_states: np.ndarray,
    trace: np.ndarray,
) -> None:
    """Run jobs that share a model and a step, and fill their rows of ``results``.

    ``end_states`` is filled likewise unless it is empty. ``trace`` takes the first job's
    displacement, force and velocity after each step, unless it is empty. ``accelerations`` asks
    for a look at every step, which is slower.
    """
    model = oscillators["model"][jobs["oscillator"][0]]
    # The working memory is made here: each NumPy function in a kernel lengthens its compilation.
    rows = aligned_rows(BLOCK_ROWS + 2 * STRETCH + 1)
    memory = (
        rows[:BLOCK_ROWS],
        rows[BLOCK_ROWS : BLOCK_ROWS + STRETCH].ravel(),
        rows[BLOCK_ROWS + STRETCH :].ravel(),
        np.empty(WIDTH, oscillators.dtype),
        np.empty(WIDTH, start_states.dtype),
        np.empty(WIDTH, WATCH),
    )
    inputs = (jobs, oscillators, start_states, ground, dt / substeps, substeps, rest_steps)
    _STEPPERS[model](*inputs, accelerations, *memory, results, end_states, trace)


def aligned_rows(count: int) -> np.ndarray:
    """Rows of zeros with a column for each lane. Each row starts on a cache line of 64 bytes."""
    memory = np.zeros(count * WIDTH + 8)
    offset = (-memory.ctypes.data % 64) // 8
    return memory[offset : offset + count * WIDTH].reshape(count, WIDTH)


def _stepper(model: ModuleType) -> Callable[..., None]:
    """The time loop for one model. It is compiled when that model is first run."""

    def run_blocks(
        all_jobs: np.ndarray,
        all_oscillators: np.ndarray,
        start_states: np.ndarray,
        ground: np.ndarray,
        h: float,
        substeps: int,
        rest_steps: int,
        accelerations: bool,
        block: np.ndarray,
        loads: np.ndarray,
        samples: np.ndarray,
        oscillators: np.ndarray,
        states: np.ndarray,
        watches: np.ndarray,
        results: np.ndarray,
        end_states: np.ndarray,
        trace: np.ndarray,
    ) -> None:
        for first in range(0, all_jobs.size, WIDTH):
            jobs = all_jobs[first : first + WIDTH]
            running = 0
            collapsed = 0
            shared = True  # whether all lanes have the same record
            all_shaken_until = jobs[0].samples * substeps
            for lane in range(jobs.size):
                job = jobs[lane]
                oscillators[lane] = all_oscillators[job.oscillator]
                states[lane] = start_states[job.state]
                _start_lane(block, lane, job, states[lane], watches[lane], substeps)
                results[job.result].energy = -_dissipated(oscillators[lane], states[lane])
                inertia = 4.0 / h**2 + 2.0 * oscillators[lane].viscosity / h
                model.enter(block, lane, oscillators[lane], states[lane], inertia)
                running |= 1 << lane
                collapsed |= states[lane].collapsed << lane
                shared &= job.first_sample == jobs[0].first_sample
                all_shaken_until = min(all_shaken_until, watches[lane].free_from)

            step = 0
            while True:
                finished = collapsed
                count = 1 if trace.size or accelerations else STRETCH - step % STRETCH
                if rest_steps != UNTIL_AT_REST:
                    if step + STRETCH + substeps >= all_shaken_until:
                        past_record = step + substeps - rest_steps
                        timed_out, count = time_out(watches, running, past_record, count)
                        finished |= timed_out
                elif step >= all_shaken_until and step % STRETCH == 0:
                    for lane in range(jobs.size):
                        watch = watches[lane]
                        rested = (step - watch.free_from) * h
                        if running >> lane & 1 and look_is_due(watch, oscillators[lane], rested):
                            travel = model.travel(block, lane, oscillators[lane], states[lane])
                            result = results[jobs[lane].result]
                            if rest_is_over(watch, oscillators[lane], result, rested, travel):
                                finished |= 1 << lane

                running &= ~finished
                while finished:
                    lane = first_lane(finished)
                    finished = without_first_lane(finished)
                    row = jobs[lane].result
                    states[lane].collapsed = collapsed >> lane & 1
                    model.leave(block, lane, oscillators[lane], states[lane])
                    _finish_lane(block, lane, oscillators[lane], states[lane], results[row], step)
                    if end_states.size:
                        end_states[row] = states[lane]
                if not running:
                    break

                fill_loads(loads, samples, ground, jobs, running, shared, substeps, step, count)
                taken, collapsed = model.advance(
                    block, oscillators, states, loads, shared, count, h
                )
                if trace.size:
                    trace[step, 0] = block[U, 0]
                    trace[step, 1] = block[F, 0]
                    trace[step, 2] = 0.25 * h * block[W, 0]
                if accelerations:
                    _keep_accelerations(block, jobs, oscillators, results, h)
                step += taken

    return entry_point(run_blocks, name=model.__name__.rpartition(".")[2])


@kernel
def _start_lane(
    block: np.ndarray, lane: int, job: Row, state: Row, watch: Row, substeps: int
) -> None:
    block[U, lane] = state.u
    block[F, lane] = state.f
    block[HIGHEST, lane] = state.u
    block[LOWEST, lane] = state.u
    block[SCALE, lane] = job.scale
    start_watch(watch, job, substeps)


@kernel
def start_watch(watch: Row, job: Row, substeps: int) -> None:
    watch.free_from = job.samples * substeps
    watch.rested = -np.inf
    watch.travel = -np.inf


@kernel
def _keep_accelerations(
    block: np.ndarray, jobs: np.ndarray, oscillators: np.ndarray, results: np.ndarray, h: float
) -> None:
    """Per unit mass, the absolute acceleration balances the spring and the damper."""
    for lane in range(jobs.size):
        damper = oscillators[lane].viscosity * 0.25 * h * block[W, lane]
        result = results[jobs[lane].result]
        result.acceleration = max(result.acceleration, abs(block[F, lane] + damper))


@kernel
def _finish_lane(
    block: np.ndarray, lane: int, oscillator: Row, state: Row, result: Row, steps: int
) -> None:
    result.highest = max(block[HIGHEST, lane], block[U, lane])
    result.lowest = min(block[LOWEST, lane], block[U, lane])
    result.residual = state.u
    result.energy += _dissipated(oscillator, state)
    result.collapsed = state.collapsed
    result.steps = steps
    for row in range(BLOCK_ROWS):  # A column of zeros stays still and never asks for attention.
        block[row, lane] = 0.0


@kernel
def _dissipated(oscillator: Row, state: Row) -> float:
    """The work done so far, less what unloading would give back."""
    stiffness = oscillator.stiffness[POSITIVE if state.u > 0.0 else NEGATIVE]
    return state.work - 0.5 * state.f**2 / (stiffness * (1.0 - state.unloading_damage))


@kernel
def time_out(watches: np.ndarray, running: int, past_record: int, count: int) -> tuple[int, int]:
    """The lanes whose fixed rest ends now, and ``count`` cut short where the next one ends.

    A lane's rest ends when ``past_record`` reaches its first step with no ground motion.
    """
    timed_out = 0
    for lane in range(WIDTH):
        if running >> lane & 1:
            steps_left = watches[lane].free_from - past_record
            if steps_left == 0:
                timed_out |= 1 << lane
            else:
                count = min(count, steps_left)
    return timed_out, count


@kernel
def look_is_due(watch: Row, oscillator: Row, rested: float) -> bool:
    """Whether the record is over, and a period has passed since the last look."""
    return rested >= 0.0 and rested >= watch.rested + oscillator.damped_period


@kernel
def rest_is_over(watch: Row, oscillator: Row, result: Row, rested: float, travel: float) -> bool:
    """Compare the travel with that at the last look, and keep it for the next."""
    result.restless = travel - watch.travel > REST_TOLERANCE * oscillator.yield_displacement
    watch.rested = rested
    watch.travel = travel
    longest = max(LONGEST_REST_SECONDS, LONGEST_REST_PERIODS * oscillator.damped_period)
    return not result.restless or rested >= longest


_STEPPERS = {ELASTOPLASTIC: _stepper(elastoplastic), PINCHING4: _stepper(pinching)}
