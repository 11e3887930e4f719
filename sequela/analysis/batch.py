"""Analyses as plain arrays, grouped into calls of the kernel and run on threads."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..kernels.layout import ELASTOPLASTIC, JOB, PINCHING4, RESULT, STATE, UNTIL_AT_REST, WIDTH
from ..model.checks import Floats
from ..model.record import Record

Indices = NDArray[np.int64]
Progress = Callable[[int], None]
# A RESULT for each analysis, and its STATE if those are kept.
Answer = tuple[np.ndarray, np.ndarray]

# Lane-steps in one call of the kernel: some milliseconds, so that Ctrl-C and progress get through.
TASK_SIZE = 10_000_000
# By model, the fewest analyses of one record that earn a block of their own. Fewer share one with
# other records, which costs more for each step.
FEWEST_LANES = {ELASTOPLASTIC: 10, PINCHING4: 20}
NO_TRACE = np.empty((0, 3))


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
    accelerations: bool = False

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

    def models(self) -> Indices:
        """The hysteresis model of each analysis."""
        return self.table["model"][self.oscillator]

    def periods(self) -> Floats:
        """The damped period of each analysis."""
        return self.table["damped_period"][self.oscillator]

    def fewest_lanes(self, model: int) -> int:
        return FEWEST_LANES[model]

    def groups(self) -> Indices:
        """Equal for analyses that share a model, a record and a step."""
        model = self.models()
        record_and_step = self.record * (self.substeps.max() + 1) + self.substeps
        return record_and_step * (model.max() + 1) + model

    def blank_answer(self) -> Answer:
        kept = self.record.size if self.keep_states else 0
        return np.zeros(self.record.size, RESULT), np.zeros(kept, STATE)

    def run_jobs(
        self,
        jobs: np.ndarray,
        *,
        ground: Floats,
        dt: float,
        substeps: int,
        rest_steps: int,
        answer: Answer,
        trace: Floats,
    ) -> None:
        """One call of the kernel, which fills the jobs' rows of the ``answer``."""
        from ..kernels.stepper import run_jobs  # Numba loads only when something is run.

        run_jobs(
            jobs,
            oscillators=self.table,
            start_states=self.start_states,
            ground=ground,
            dt=dt,
            substeps=substeps,
            rest_steps=rest_steps,
            accelerations=self.accelerations,
            results=answer[0],
            end_states=answer[1],
            trace=trace,
        )


Runner = Callable[[Batch, Sequence[Record], int, Progress | None], Answer]


def run_batch(
    batch: Batch,
    records: Sequence[Record],
    threads: int,
    progress: Progress | None = None,
    trace: Floats = NO_TRACE,
) -> Answer:
    answer = batch.blank_answer()

    def run_task(rows: Indices) -> int:
        jobs, ground = _jobs(batch, records, rows)
        dt = records[batch.record[rows[0]]].dt
        substeps = batch.substeps[rows[0]]
        batch.run_jobs(
            jobs,
            ground=ground,
            dt=dt,
            substeps=substeps,
            rest_steps=_rest_steps(batch.rest, dt / substeps),
            answer=answer,
            trace=trace,
        )
        return rows.size

    # Plain threads around nogil kernels: Numba's own pools do not survive a fork, or two Python
    # threads that call in at once.
    tasks = _tasks(batch, records)
    threads = min(threads, len(tasks))
    pool = ThreadPoolExecutor(threads)
    run_all = pool.map if threads > 1 else map
    try:
        for done in run_all(run_task, tasks):
            if progress:
                progress(done)
    finally:
        pool.shutdown(cancel_futures=True)
    return answer


def _rest_steps(rest: float | None, step: float) -> int:
    if rest is None:
        return UNTIL_AT_REST
    return math.ceil(rest / step - 1e-9)  # A ratio of 2.0000000001 asks for no third step.


def _jobs(batch: Batch, records: Sequence[Record], rows: Indices) -> tuple[np.ndarray, Floats]:
    """The kernel's job for each row, and their records laid end to end."""
    jobs = np.empty(rows.size, JOB)
    jobs["oscillator"] = batch.oscillator[rows]
    jobs["state"] = batch.state[rows]
    jobs["scale"] = batch.scale[rows]
    jobs["result"] = rows

    record = batch.record[rows]
    if (record == record[0]).all():
        ground = records[record[0]].acceleration
        jobs["first_sample"] = 0
        jobs["samples"] = ground.size
    else:
        used, which = np.unique(record, return_inverse=True)
        grounds = [records[index].acceleration for index in used]
        sizes = np.array([each.size for each in grounds])
        ground = np.concatenate(grounds)
        jobs["first_sample"] = (sizes.cumsum() - sizes)[which]
        jobs["samples"] = sizes[which]
    ground.flags.writeable = False  # Numba would compile the kernel again for a writable array.
    return jobs, ground


def _tasks(batch: Batch, records: Sequence[Record]) -> list[Indices]:
    """The rows of each call of the kernel."""
    steps = batch.steps(records)
    group = batch.groups()
    if batch.rest is None:  # Oscillators of like period come to rest at about the same time.
        order = np.lexsort([batch.periods(), group])
    else:
        order = np.argsort(group, kind="stable")
    starts = np.flatnonzero(np.diff(group[order], prepend=-1))
    sizes = np.diff(starts, append=order.size)

    # A group's last lanes are spare if they are too few for a block of their own.
    fewest = np.array(
        [batch.fewest_lanes(model) for model in batch.models()[order[starts]].tolist()]
    )
    spare = np.where(sizes % WIDTH < fewest, sizes % WIDTH, 0)
    ends = starts + sizes - spare

    tasks = []
    for start, end in zip(starts[ends > starts], ends[ends > starts], strict=True):
        blocks = max(1, TASK_SIZE // (WIDTH * int(steps[order[start]])))
        tasks += _pieces(order[start:end], blocks * WIDTH)
    if spare.any():
        is_spare = np.arange(order.size) >= np.repeat(ends, sizes)
        tasks += _mixed_blocks(batch, records, order[is_spare], steps)
    return tasks


def _mixed_blocks(
    batch: Batch, records: Sequence[Record], rows: Indices, steps: Indices
) -> list[Indices]:
    """Blocks of rows that share a model and a step. Records of like length go together."""
    dt = np.array([each.dt for each in records])[batch.record[rows]]
    must_match = np.array([dt, batch.substeps[rows], batch.models()[rows]])
    ranked = np.lexsort([steps[rows], *must_match])
    changes = np.flatnonzero(np.diff(must_match[:, ranked]).any(axis=0)) + 1
    return [block for alike in np.split(rows[ranked], changes) for block in _pieces(alike, WIDTH)]


def _pieces(rows: Indices, size: int) -> list[Indices]:
    return [rows[start : start + size] for start in range(0, rows.size, size)]
