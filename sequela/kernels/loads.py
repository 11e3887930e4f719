"""The load of each step, ``−(a_g[n] + a_g[n+1])``, from records that are linear between samples.

A step lies in one of the ``substeps`` parts of a sample. Indices are unsigned where that spares
Numba its test for a negative one.
"""

import numpy as np

from .jit import kernel
from .layout import WIDTH, Row
from .simd import PACK, first_lane, load, splat, store, without_first_lane


@kernel
def fill_loads(
    loads: np.ndarray,
    samples: np.ndarray,
    ground: np.ndarray,
    jobs: np.ndarray,
    running: int,
    shared: bool,
    substeps: int,
    first_step: int,
    count: int,
) -> None:
    """Fill ``loads`` for ``count`` steps. ``samples`` is working memory, a row longer.

    A step has one load where the lanes share a record, and otherwise a row of ``WIDTH``.
    """
    first = first_step // substeps
    part = first_step % substeps
    needed = (part + count - 1) // substeps + 2
    if shared:
        copy_samples(samples, 0, 1, ground, jobs[0], first, needed)
        _interpolate_one(loads, samples, substeps, part, count)
        return
    while running:
        lane = first_lane(running)
        running = without_first_lane(running)
        copy_samples(samples, lane, WIDTH, ground, jobs[lane], first, needed)
    _interpolate_rows(loads, samples, substeps, part, count)


@kernel
def copy_samples(
    samples: np.ndarray,
    lane: int,
    stride: int,
    ground: np.ndarray,
    job: Row,
    first: int,
    count: int,
) -> None:
    """Copy ``count`` samples of a job's record to its lane. Zeros follow the last sample."""
    recorded = max(0, min(count, job.samples - first))
    for i in range(recorded):
        samples[np.uint64(lane + i * stride)] = ground[np.uint64(job.first_sample + first + i)]
    for i in range(recorded, count):
        samples[np.uint64(lane + i * stride)] = 0.0


@kernel
def _interpolate_one(
    loads: np.ndarray, samples: np.ndarray, substeps: int, part: int, count: int
) -> None:
    if substeps == 1:  # The usual case goes a pack of steps at a time, and may run past the end.
        for step in range(0, count, PACK):
            earlier = load(samples, 0, step)
            later = load(samples, 0, step + 1)
            store(loads, 0, step, -(earlier + earlier + (later - earlier)))
        return
    fraction = 1.0 / substeps
    for first in range(min(substeps, count)):  # Every step at the same part of a sample, in turn.
        sample = (part + first) // substeps
        share = (2 * ((part + first) % substeps) + 1) * fraction
        for step in range(first, count, substeps):
            before = samples[np.uint64(sample)]
            after = samples[np.uint64(sample + 1)]
            loads[np.uint64(step)] = -(2.0 * before + share * (after - before))
            sample += 1


@kernel
def _interpolate_rows(
    loads: np.ndarray, samples: np.ndarray, substeps: int, part: int, count: int
) -> None:
    fraction = 1.0 / substeps
    sample = 0
    for step in range(count):
        share = splat((2 * part + 1) * fraction)
        for lane in range(0, WIDTH, PACK):
            before = load(samples, sample, lane)
            after = load(samples, sample + 1, lane)
            store(loads, step, lane, -(before + before + share * (after - before)))
        part += 1
        if part == substeps:
            sample += 1
            part = 0
