"""Runs buildings through a record and the free vibration after it, a block of lanes at a time.

A lane is a building. All those of one call have the same layout: as many storeys, with the same
models of spring in each. Their elastoplastic springs come first, and then their Pinching4 ones.

An event ends with a few static steps, which unload every storey to zero force. Those steps move the
springs as the dynamic ones do, so the rules of each hysteresis are compiled once.
"""

import math
from collections.abc import Callable

import numpy as np

from . import building_springs as hysteresis
from .building_floors import enter_floors, step_floors, stop_floors, storey_row, trace_floors
from .building_layout import (
    BUILDING_ROWS,
    CHANGE,
    COLLAPSE,
    DEFORMATION,
    HIGHEST,
    LINEAR,
    LOWEST,
    P_DELTA,
    PEAK,
    PEAK_ACCELERATION,
    PEAK_SHEAR,
    SCALE,
    SHEAR,
    SPRING_ROWS,
    STOREY_ROWS,
)
from .jit import entry_point, kernel
from .layout import UNTIL_AT_REST, WIDTH, Row
from .loads import copy_samples
from .pinching import WHOLE_PACK
from .simd import PACK, Pack, first_lane, fma, load, splat, without_first_lane
from .stepper import STRETCH, WATCH, aligned_rows, look_is_due, rest_is_over, start_watch, time_out

# A storey is unloaded when its force would move it by less than this share of its peak.
_UNLOADED = 1e-12
# This share of an elastic unloading gets past a corner or a reversal, and shows the next slope.
_NUDGE = 0.01
# Unloading takes a few static steps for each corner that it passes.
_MOST_STATIC_STEPS = 1000

# The number of storeys, the storey of each spring, and the number of elastoplastic springs.
Layout = tuple[int, np.ndarray, int]


def run_buildings(
    jobs: np.ndarray,
    *,
    buildings: np.ndarray,
    storeys: np.ndarray,
    springs: np.ndarray,
    storey_of: np.ndarray,
    plastic: int,
    ground: np.ndarray,
    dt: float,
    substeps: int,
    rest_steps: int,
    deformations: np.ndarray,
    states: np.ndarray,
    results: np.ndarray,
    by_storey: np.ndarray,
    trace: np.ndarray,
) -> None:
    """Run jobs that share a layout and a step. The arrays have a row for each job, in order.

    ``storey_of`` has the storey of each spring, and the first ``plastic`` are elastoplastic.
    ``deformations``, the springs' ``states`` and the results' ``collapsed`` hold the start, and are
    left at the end. ``trace`` takes the first job's floors after each step, unless it is empty.
    """
    block_rows = BUILDING_ROWS + STOREY_ROWS * storeys.shape[1] + SPRING_ROWS * storey_of.size
    rows = aligned_rows(block_rows + STRETCH + 2)
    memory = rows[:block_rows], rows[block_rows:].ravel(), np.empty(WIDTH, WATCH)
    models = buildings, storeys, springs, storey_of, plastic
    steps = ground, dt / substeps, substeps, rest_steps
    stepper = _WITH_PINCHING if plastic < storey_of.size else _WITHOUT_PINCHING
    stepper(jobs, *models, *steps, *memory, deformations, states, results, by_storey, trace)


def _stepper(pinched: bool, name: str) -> Callable[..., None]:
    """The time loop. Without ``pinched`` it is compiled without the rules of Pinching4."""

    def run_blocks(
        all_jobs: np.ndarray,
        buildings: np.ndarray,
        storeys: np.ndarray,
        springs: np.ndarray,
        storey_of: np.ndarray,
        plastic: int,
        ground: np.ndarray,
        h: float,
        substeps: int,
        rest_steps: int,
        block: np.ndarray,
        samples: np.ndarray,
        watches: np.ndarray,
        deformations: np.ndarray,
        states: np.ndarray,
        results: np.ndarray,
        by_storey: np.ndarray,
        trace: np.ndarray,
    ) -> None:
        floors = storeys.shape[1]
        layout = floors, storey_of, plastic
        for first in range(0, all_jobs.size, WIDTH):
            jobs = all_jobs[first : first + WIDTH]
            lane_springs = springs[first : first + WIDTH]
            lane_states = states[first : first + WIDTH]
            every_lane = (1 << jobs.size) - 1
            collapsed = 0
            shared = True  # whether all lanes have the same record
            _clear(block)
            for lane in range(jobs.size):
                job = jobs[lane]
                row = first + lane
                at_start = job.scale * ground[job.first_sample]
                block[SCALE, lane] = job.scale
                enter_floors(
                    block, lane, buildings[row], storeys[row], deformations[row], at_start, h
                )
                _enter_springs(block, lane, layout, springs[row], states[row])
                _count_energy(
                    by_storey[row], -1.0, storeys[row], deformations[row], storey_of, states[row]
                )
                start_watch(watches[lane], job, substeps)
                collapsed |= results[row].collapsed << lane
                shared &= job.first_sample == jobs[0].first_sample

            running = every_lane  # the lanes that are still in motion
            step = 0
            moving = every_lane
            static_steps = 0
            while static_steps < _MOST_STATIC_STEPS:
                finished = collapsed & running
                count = STRETCH - step % STRETCH
                if rest_steps != UNTIL_AT_REST:
                    past_record = step + substeps - rest_steps
                    timed_out, count = time_out(watches, running, past_record, count)
                    finished |= timed_out
                elif step % STRETCH == 0:
                    for lane in range(jobs.size):
                        watch = watches[lane]
                        building = buildings[first + lane]
                        rested = (step - watch.free_from) * h
                        if running >> lane & 1 and look_is_due(watch, building, rested):
                            travel = _travel(
                                block, lane, layout, lane_springs[lane], lane_states[lane]
                            )
                            if rest_is_over(watch, building, results[first + lane], rested, travel):
                                finished |= 1 << lane
                running &= ~finished
                while finished:
                    lane = first_lane(finished)
                    finished = without_first_lane(finished)
                    results[first + lane].steps = step
                    _take_peaks(block, lane, results[first + lane], by_storey[first + lane])
                    stop_floors(block, lane, floors)

                moving = running
                if running:
                    _fill_samples(samples, ground, jobs, running, shared, substeps, step, count)
                else:
                    count = 1
                    moving = every_lane  # The first static step moves nothing, and sums the forces.
                    if static_steps:
                        standing = every_lane & ~collapsed
                        moving = _plan_unloading(block, standing, layout, storeys[first:])
                    if not moving:
                        break
                    static_steps += 1

                sample = 0
                part = step % substeps
                for _ in range(count):
                    for index in range(plastic):
                        own, storey = _rows_of(layout, index)
                        hysteresis.step_plastic(block, own, storey, moving)
                    if pinched:
                        for index in range(plastic, storey_of.size):
                            own, storey = _rows_of(layout, index)
                            hysteresis.step_pinched(
                                block, own, storey, moving, lane_springs, lane_states, index
                            )
                    part += 1
                    if part == substeps:
                        sample += 1
                        part = 0
                    for lane in range(0, WIDTH, PACK):
                        if (moving >> lane) & WHOLE_PACK:
                            record = _record(samples, shared, sample, part / substeps, lane)
                            collapsed |= step_floors(block, lane, floors, record, h) << lane
                    if trace.size and running:
                        trace_floors(block, trace, step)
                    step += 1
                    if collapsed & running:
                        break

            for lane in range(jobs.size):
                row = first + lane
                # A building that is left to come to rest can creep past its peak on the way.
                if rest_steps == UNTIL_AT_REST or collapsed >> lane & 1:
                    _take_peaks(block, lane, results[row], by_storey[row])
                _leave_floors(block, lane, deformations[row], results[row], by_storey[row])
                _leave_springs(block, lane, layout, springs[row], states[row])
                _count_energy(
                    by_storey[row], 1.0, storeys[row], deformations[row], storey_of, states[row]
                )
                results[row].collapsed = collapsed >> lane & 1
                results[row].restless |= moving >> lane & 1

    return entry_point(run_blocks, name=name)


@kernel
def _clear(block: np.ndarray) -> None:
    """A column of zeros stays still and never asks for attention."""
    for row in range(block.shape[0]):
        for lane in range(WIDTH):
            block[row, lane] = 0.0


@kernel
def _rows_of(layout: Layout, spring: int) -> tuple[int, int]:
    """The first row of a spring in the block, and that of its storey."""
    floors, storey_of, _ = layout
    return storey_row(floors) + spring * SPRING_ROWS, storey_row(storey_of[spring])


@kernel
def _enter_springs(
    block: np.ndarray, lane: int, layout: Layout, springs: np.ndarray, states: np.ndarray
) -> None:
    _, _, plastic = layout
    for index in range(springs.size):
        own, storey = _rows_of(layout, index)
        if index < plastic:
            hysteresis.enter_plastic(block, own, storey, lane, springs[index], states[index])
        else:
            hysteresis.enter_pinched(block, own, lane, states[index])


@kernel
def _fill_samples(
    samples: np.ndarray,
    ground: np.ndarray,
    jobs: np.ndarray,
    running: int,
    shared: bool,
    substeps: int,
    step: int,
    count: int,
) -> None:
    """The samples around ``count`` steps: one list, or else a column for each lane."""
    needed = (step % substeps + count) // substeps + 2
    stride = 1 if shared else WIDTH
    lanes = 1 if shared else running
    while lanes:
        lane = first_lane(lanes)
        lanes = without_first_lane(lanes)
        copy_samples(samples, lane, stride, ground, jobs[lane], step // substeps, needed)


@kernel
def _record(samples: np.ndarray, shared: bool, sample: int, share: float, lane: int) -> Pack:
    """A pack's unscaled ground acceleration, that share of the way to the next sample."""
    before = splat(samples[sample]) if shared else load(samples, sample, lane)
    after = splat(samples[sample + 1]) if shared else load(samples, sample + 1, lane)
    return fma(splat(share), after - before, before)


@kernel
def _travel(
    block: np.ndarray, lane: int, layout: Layout, springs: np.ndarray, states: np.ndarray
) -> float:
    """A sum that stops growing when no residual and no peak can change much any more.

    It has each spring's travel over its yield displacement, and the logarithm of each peak.
    """
    floors, _, plastic = layout
    total = 0.0
    for index in range(springs.size):
        own, storey = _rows_of(layout, index)
        if index < plastic:
            travel = hysteresis.plastic_slip(block, own, lane)
        else:
            travel = hysteresis.pinched_travel(block, storey, lane, states[index])
        total += travel / springs[index].yield_displacement
    for index in range(floors):
        total += math.log(block[storey_row(index) + PEAK, lane] + 1e-300)
    return total


@kernel
def _plan_unloading(block: np.ndarray, lanes: int, layout: Layout, storeys: np.ndarray) -> int:
    """Set the next static step of those lanes. Returns the ones that have any force left."""
    floors, _, _ = layout
    loaded = 0
    while lanes:
        lane = first_lane(lanes)
        lanes = without_first_lane(lanes)
        for index in range(floors):
            change = _unloading_step(block, lane, layout, index, storeys[lane, index].steepest)
            block[storey_row(index) + CHANGE, lane] = change
            if change != 0.0:
                loaded |= 1 << lane
    return loaded


@kernel
def _unloading_step(
    block: np.ndarray, lane: int, layout: Layout, storey: int, steepest: float
) -> float:
    """A move toward zero force that cannot pass it: to there, or else to the next corner."""
    _, storey_of, plastic = layout
    row = storey_row(storey)
    deformation = block[row + DEFORMATION, lane]
    force = block[row + SHEAR, lane] - block[row + P_DELTA, lane] * deformation
    elastic_move = abs(force) / steepest
    if not elastic_move > _UNLOADED * block[row + PEAK, lane]:
        return 0.0

    direction = -1.0 if force > 0.0 else 1.0
    slope = block[row + LINEAR, lane] - block[row + P_DELTA, lane]
    reach = block[row + COLLAPSE, lane] - direction * deformation
    for index in range(storey_of.size):
        if storey_of[index] == storey:
            own, _ = _rows_of(layout, index)
            if index < plastic:
                own_slope, own_reach = hysteresis.plastic_piece(block, own, lane, direction)
            else:
                own_slope, own_reach = hysteresis.pinched_piece(block, own, row, lane, direction)
            slope += own_slope
            reach = min(reach, own_reach)
    if slope > 0.0 and abs(force) <= slope * reach:
        return -force / slope
    return direction * max(reach, _NUDGE * elastic_move)


@kernel
def _take_peaks(block: np.ndarray, lane: int, result: Row, by_storey: np.ndarray) -> None:
    result.highest = block[HIGHEST, lane]
    result.lowest = block[LOWEST, lane]
    for index in range(by_storey.size):
        row = storey_row(index)
        by_storey[index].peak = block[row + PEAK, lane]
        by_storey[index].shear = block[row + PEAK_SHEAR, lane]
        by_storey[index].acceleration = block[row + PEAK_ACCELERATION, lane]


@kernel
def _leave_floors(
    block: np.ndarray, lane: int, deformations: np.ndarray, result: Row, by_storey: np.ndarray
) -> None:
    for index in range(deformations.size):
        deformations[index] = block[storey_row(index) + DEFORMATION, lane]
        by_storey[index].residual = deformations[index]
        result.residual += deformations[index]


@kernel
def _leave_springs(
    block: np.ndarray, lane: int, layout: Layout, springs: np.ndarray, states: np.ndarray
) -> None:
    _, _, plastic = layout
    for index in range(springs.size):
        own, storey = _rows_of(layout, index)
        if index < plastic:
            hysteresis.leave_plastic(block, own, storey, lane, springs[index], states[index])
        else:
            hysteresis.leave_pinched(block, own, storey, lane, states[index])


@kernel
def _count_energy(
    by_storey: np.ndarray,
    sign: float,
    storeys: np.ndarray,
    deformations: np.ndarray,
    storey_of: np.ndarray,
    states: np.ndarray,
) -> None:
    """Add or take off the work on each storey's springs, less what unloading would give back."""
    for storey in range(storeys.size):
        shear = storeys[storey].elastic * deformations[storey]
        work = 0.5 * shear * deformations[storey]
        for index in range(storey_of.size):
            if storey_of[index] == storey:
                shear += states[index].f
                work += states[index].work
        by_storey[storey].energy += sign * (work - 0.5 * shear**2 / storeys[storey].stiffness)


_WITH_PINCHING = _stepper(True, "pinched_buildings")
_WITHOUT_PINCHING = _stepper(False, "plastic_buildings")
