"""Analyses as plain arrays, grouped into calls of the kernel and run on threads."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..kernels.layout import JOB, RESULT, STATE
from ..kernels.simd import WIDTH
from ..kernels.stepper import UNTIL_AT_REST, run_jobs
from ..model.checks import Floats
from ..model.record import Record

Indices = NDArray[np.int64]
Progress = Callable[[int], None]
Answer = tuple[
    np.ndarray, np.ndarray
]  # a RESULT for each analysis, and its STATE if those are kept

# Lane-steps in one call of the kernel: some milliseconds, so that Ctrl-C and progress get through.
TASK_SIZE = 10_000_000
# By model, the fewest analyses of one record that earn a block of their own. Fewer share one with
# other records, which costs more for each step.
FEWEST_LANES = np.array([10, 20])
NO_TRACE = np.empty((0, 2))


@dataclass(frozen=True, eq=False)
class Batch:
    """All that decides the results, apart from the records that ``record`` points to."""

    table: np.ndarray  # of oscillators
    start_states: np.ndarray
    oscillator: Indices
    state: Indices
    record: Indices
    scale: Floats
    substeps: Indices
    rest: float | None
    keep_states: bool

    def rows(self, rows: Indices) -> "Batch":
        """Some of the analyses, with only the oscillators and states that they use."""
        oscillators, oscillator = np.unique(self.oscillator[rows], return_inverse=True)
        states, state = np.unique(self.state[rows], return_inverse=True)
        return replace(
            self,
            table=self.table[oscillators],
            start_states=self.start_states[states],
            oscillator=oscillator,
            state=state,
            record=self.record[rows],
            scale=self.scale[rows],
            substeps=self.substeps[rows],
        )

    def steps(self, records: Sequence[Record]) -> Indices:
        """Of each analysis, without its rest."""
        return np.array([each.acceleration.size for each in records])[self.record] * self.substeps

    def groups(self) -> Indices:
        """Equal for analyses that share a model, a record and a step."""
        model = self.table["model"][self.oscillator]
        return (self.record * (self.substeps.max() + 1) + self.substeps) * 2 + model

    def blank_answer(self) -> Answer:
        return np.zeros(self.record.size, RESULT), np.zeros(
            self.record.size * self.keep_states, STATE
        )


Runner = Callable[[Batch, Sequence[Record], int, Progress | None], Answer]


def run_batch(
    batch: Batch,
    records: Sequence[Record],
    threads: int,
    progress: Progress | None = None,
    trace: Floats = NO_TRACE,
) -> Answer:
    results, states = batch.blank_answer()

    def run_task(rows: Indices) -> int:
        used, which = batch.record[rows], np.zeros(1, np.int64)
        if (used == used[0]).all():
            used = used[:1]
        else:
            used, which = np.unique(used, return_inverse=True)
        grounds = [records[index].acceleration for index in used]
        sizes = np.array([ground.size for ground in grounds])
        ground = grounds[0] if len(grounds) == 1 else np.concatenate(grounds)
        ground.flags.writeable = False  # as a record's own, so that one compiled kernel serves both
        jobs = np.empty(rows.size, JOB)
        jobs["oscillator"], jobs["state"] = batch.oscillator[rows], batch.state[rows]
        jobs["scale"], jobs["result"] = batch.scale[rows], rows
        jobs["first_sample"], jobs["samples"] = (sizes.cumsum() - sizes)[which], sizes[which]
        dt, parts = records[used[0]].dt, batch.substeps[rows[0]]
        rest = UNTIL_AT_REST if batch.rest is None else math.ceil(batch.rest / (dt / parts) - 1e-9)
        run_jobs(
            jobs, batch.table, batch.start_states, ground, dt, parts, rest, results, states, trace
        )
        return rows.size

    # Plain threads around nogil kernels: Numba's own pools do not survive a fork, or two Python
    # threads that call in at once.
    tasks = list(_tasks(batch, records))
    threads = min(threads, len(tasks))
    pool = ThreadPoolExecutor(threads)
    try:
        for done in (pool.map if threads > 1 else map)(run_task, tasks):
            if progress:
                progress(done)
    finally:
        pool.shutdown(cancel_futures=True)
    return results, states


def _tasks(batch: Batch, records: Sequence[Record]) -> Iterator[Indices]:
    """The rows of each call of the kernel."""
    steps, group = batch.steps(records), batch.groups()
    model, order = batch.table["model"][batch.oscillator], np.argsort(group, kind="stable")
    starts = np.flatnonzero(np.diff(group[order], prepend=-1))
    sizes = np.diff(starts, append=order.size)
    spare = np.where(sizes % WIDTH < FEWEST_LANES[model[order[starts]]], sizes % WIDTH, 0)
    ends = starts + sizes - spare
    for start, end in zip(starts[ends > starts], ends[ends > starts], strict=True):
        size = WIDTH * max(1, TASK_SIZE // (WIDTH * int(steps[order[start]])))
        yield from (order[i : min(i + size, end)] for i in range(start, end, size))

    if not spare.any():
        return
    # The rest share blocks by step and model. Records of like length go together.
    rows = order[np.repeat(ends - (spare.cumsum() - spare), spare) + np.arange(spare.sum())]
    dt = np.array([each.dt for each in records])[batch.record[rows]]
    keys = np.array([steps[rows], dt, batch.substeps[rows], model[rows]])
    ranked = np.lexsort(keys)
    for alike in np.split(rows[ranked], np.flatnonzero(np.diff(keys[1:, ranked]).any(axis=0)) + 1):
        yield from (alike[i : i + WIDTH] for i in range(0, alike.size, WIDTH))
