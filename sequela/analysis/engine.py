"""Runs any analyses of some oscillators and records: chooses the steps, and gives the demands."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from ..errors import InputError, warn
from ..kernels.layout import LONGEST_REST_SECONDS, STATE
from ..model import checks
from ..model.building_array import BuildingArray
from ..model.checks import Floats
from ..model.demand_names import DemandNames
from ..model.demands import Demands
from ..model.oscillator import Oscillator
from ..model.oscillator_array import OscillatorArray
from ..model.record import Record
from .batch import Batch, Indices, Progress, Runner, run_batch
from .columns import Columns
from .packing import pack, slope_range

STEPS_PER_PERIOD = 100
# More steps than this in one analysis means a period, a step or a rest in the wrong units.
MOST_STEPS = 2_000_000_000
# Results this small beside the peak are rounding error, and are reported as zero.
ROUNDING = 1e-10
_PACKED_AT_ONCE = 50_000  # oscillators


@dataclass(frozen=True)
class Outcome:
    demands: Demands
    steps: Indices  # integration steps taken by each analysis
    states: np.ndarray  # after each analysis, if they were kept


class Engine:
    """Oscillators and records made ready to be run in any combination, from any states.

    ``building_engine.engine_for`` gives this, or its subclass for buildings.
    """

    batch_class: ClassVar[type[Batch]] = Batch
    noun: ClassVar[str] = "oscillator"

    def __init__(
        self,
        oscillators: Sequence[Oscillator],
        records: Sequence[Record],
        *,
        substeps: int | None = None,
        time_step: float | None = None,  # the longest integration step, in place of substeps
        rest: float | None = None,
        threads: int | None = None,
        progress: Progress | None = None,
        runner: Runner = run_batch,
        steps_per_period: int = STEPS_PER_PERIOD,
        accelerations: bool = False,
    ) -> None:
        self.oscillators = OscillatorArray.of(oscillators)
        self.records = records
        self._dt = np.array([record.dt for record in records])
        self._substeps = None if substeps is None else checks.count("substeps", substeps)
        self._rest = None if rest is None else checks.not_negative("rest", rest)
        self.threads = _usable_cores() if threads is None else checks.count("threads", threads)
        self._progress = progress
        self._runner = runner
        self._accelerations = bool(accelerations)
        self._prepare(time_step, steps_per_period)

    def _prepare(self, time_step: float | None, steps_per_period: int) -> None:
        """Pack the table, and find each row's accurate step and the longest that it allows."""
        if isinstance(self.oscillators, BuildingArray):
            raise TypeError("Buildings need a BuildingEngine. Call engine_for.")
        firsts = range(0, len(self.oscillators), _PACKED_AT_ONCE)
        self._table = pack(self.oscillators) if len(firsts) == 1 else None
        ranges = [slope_range(self._packed(i, i + _PACKED_AT_ONCE)) for i in firsts]
        softest, stiffest = np.concatenate(ranges, axis=1)
        # A step has one solution only while 4/h² + k > 0 on the steepest descending piece.
        self._longest_step = 2 / np.sqrt(np.maximum(-softest, 1e-300))
        shortest_period = 2 * np.pi / np.sqrt(stiffest)
        wanted = time_step or shortest_period / steps_per_period
        self._accurate_step = np.minimum(wanted, self._longest_step / 4)

    def intact_states(self, count: int) -> np.ndarray:
        return np.zeros(count, STATE)

    def adopted(self, state: np.ndarray) -> np.ndarray:
        """A state that another engine has left, in the form that this one keeps."""
        return state

    @staticmethod
    def residual(states: np.ndarray) -> Floats:
        """The displacement at which each state rests."""
        return states["u"]

    @staticmethod
    def force_at_rest(states: np.ndarray) -> Floats:
        """Per unit mass. It is zero unless the last analysis was stopped early."""
        return states["f"]

    @cached_property
    def elastic_limit(self) -> Floats:
        """Each oscillator's peak at first yield."""
        return self.oscillators.elastic_limit

    @property
    def fewest_storeys(self) -> int:
        """Of any of its structures. An oscillator has none."""
        return 0

    def has_yielded(self, oscillator: Indices, found: Columns) -> np.ndarray:
        """Whether each analysis in ``found`` has passed the first yield of its structure."""
        return found["peak"] >= self.elastic_limit[oscillator]

    def linear_reach(
        self, oscillator: Indices, found: Columns, limits: Floats, demands: DemandNames
    ) -> Floats:
        """The peak at which each elastic analysis, scaled up, would yield or reach a limit.

        ``limits`` has a row for each analysis or one for all, and a column for each limit state.
        """
        return np.minimum(limits.min(axis=-1), self.elastic_limit[oscillator])

    def check_steps(self) -> None:
        """Refuse now what ``run`` would refuse for any pair of oscillator and record."""
        extremes = np.array([self._accurate_step.argmin(), self._longest_step.argmin()])
        pick, record = np.indices((2, len(self.records))).reshape(2, -1)
        self._choose_substeps(extremes[pick], record)

    def run(
        self,
        oscillator: Indices,
        record: Indices,
        scale: Floats,
        start: tuple[np.ndarray, Indices] | None = None,
        *,
        keep_states: bool = False,
        trace: Floats | None = None,
    ) -> Outcome:
        """Run one analysis for each element of the three arrays.

        ``start`` is an array of states and the index of each analysis's one. Without it, all
        start intact.
        """
        if oscillator.size == 0:
            return self._no_outcome()
        start_states, start_index = start or (self.intact_states(1), np.zeros_like(oscillator))
        substeps = self._choose_substeps(oscillator, record)
        first = oscillator.min()
        table = self._packed(first, oscillator.max() + 1)
        batch = self.batch_class(
            table=table,
            start_states=start_states,
            oscillator=oscillator - first,
            state=start_index,
            record=record,
            scale=scale,
            substeps=substeps,
            rest=self._rest,
            keep_states=keep_states,
            accelerations=self._accelerations,
        )
        if trace is None:
            results, states = self._runner(batch, self.records, self.threads, self._progress)
        else:
            results, states = run_batch(batch, self.records, 1, None, trace)
        return self._outcome(results, states, oscillator, batch)

    def _packed(self, start: int, stop: int) -> np.ndarray:
        """Of very many oscillators only those in use are packed, for memory's sake."""
        if self._table is None:
            return pack(self.oscillators[start:stop])
        return self._table[start:stop]

    def _choose_substeps(self, oscillator: Indices, record: Indices) -> Indices:
        dt = self._dt[record]
        if self._substeps is None:
            # The allowance keeps a ratio of 2.0000000001 from asking for a third substep.
            substeps = np.maximum(np.ceil(dt / self._accurate_step[oscillator] - 1e-9), 1)
        else:
            substeps = np.full(dt.shape, float(self._substeps))
            needed = np.floor(dt / self._longest_step[oscillator]) + 1
            worst = np.argmax(needed)
            if needed[worst] > self._substeps:
                raise InputError(
                    f"substeps is {self._substeps}, "
                    f"{self._too_few_substeps(oscillator[worst], record[worst])} "
                    f"Give at least {needed[worst]:.0f}, or leave substeps out."
                )
        samples = np.array([motion.acceleration.size for motion in self.records])
        steps = (samples[record] + (self._rest or 0) / dt) * substeps
        worst = np.argmax(steps)
        if not steps[worst] <= MOST_STEPS:
            raise InputError(
                f"{self._describe(oscillator[worst], record[worst])} needs {steps[worst]:.2g} "
                f"steps, over the limit of {MOST_STEPS:.0g}. "
                f"{self._why_so_many_steps(oscillator[worst])}"
            )
        return substeps.astype(np.int64)

    def _too_few_substeps(self, oscillator: int, record: int) -> str:
        return f"too few for the steep descending branch of {self._describe(oscillator, record)}."

    def _why_so_many_steps(self, oscillator: int) -> str:
        return "Check the units of the mass, the stiffness, the record's step and the rest."

    def _describe(self, oscillator: int, record: int) -> str:
        period = self.oscillators.period[oscillator]
        name = self.records[record].name or record
        return f"{self.noun} {oscillator} (T = {period:.3g} s) under record {name}"

    def _require_finite(self, values: Floats, oscillator: Indices, batch: Batch) -> None:
        record = batch.record
        failed = ~np.isfinite(values)
        if failed.any():
            worst = np.argmax(failed)
            raise InputError(
                f"the response of {self._describe(oscillator[worst], record[worst])} overflowed. "
                "Check the scale factor and the units."
            )

    def _warn_if_restless(self, results: np.ndarray, oscillator: Indices, batch: Batch) -> None:
        record = batch.record
        if not results["restless"].any():
            return
        # Light damping explains a lasting vibration. With this much, the spring is at fault.
        decay_rate = self.oscillators.damping * 2 * np.pi / self.oscillators.period
        damped = decay_rate[oscillator] * LONGEST_REST_SECONDS > 15
        restless = (results["restless"] == 1) & (results["collapsed"] == 0) & damped
        if restless.any():
            first = np.argmax(restless)
            warn(
                f"{restless.sum()} analyses never come to rest, so their residuals mean nothing. "
                f"The first is {self._describe(oscillator[first], record[first])}. It has lost its "
                "stiffness, or its loops give out energy: give it a collapse displacement, and "
                "check its pinching ratios."
            )

    def _no_outcome(self) -> Outcome:
        acceleration = np.empty(0) if self._accelerations else None
        demands = replace(_no_demands(), peak_acceleration=acceleration)
        return Outcome(demands, np.empty(0, np.int64), self.intact_states(0))

    def _outcome(
        self, results: np.ndarray, states: np.ndarray, oscillator: Indices, batch: Batch
    ) -> Outcome:
        table = batch.table
        self._require_finite(results["residual"] + results["energy"], oscillator, batch)
        self._warn_if_restless(results, oscillator, batch)
        # An oscillator left to come to rest can creep past its peak on the way.
        reached = results["residual"] if self._rest is None else np.zeros(results.size)
        positive = np.maximum(np.maximum(results["highest"], reached), 0.0)
        negative = np.maximum(-np.minimum(results["lowest"], reached), 0.0)
        peak = np.maximum(positive, negative)
        energy_scale = table["stiffness"][batch.oscillator, 0] * peak**2
        residual = np.where(np.abs(results["residual"]) > ROUNDING * peak, results["residual"], 0.0)
        energy = np.where(np.abs(results["energy"]) > ROUNDING * energy_scale, results["energy"], 0)
        demands = Demands(
            peak=peak,
            peak_positive=positive,
            peak_negative=negative,
            residual=residual,
            hysteretic_energy=energy * self.oscillators.mass[oscillator],
            collapsed=results["collapsed"].astype(bool),
            substeps=batch.substeps,
            peak_acceleration=results["acceleration"].copy() if batch.accelerations else None,
        )
        return Outcome(demands, results["steps"], states)


def _no_demands() -> Demands:
    return Demands(
        peak=np.empty(0),
        peak_positive=np.empty(0),
        peak_negative=np.empty(0),
        residual=np.empty(0),
        hysteretic_energy=np.empty(0),
        collapsed=np.empty(0, bool),
        substeps=np.empty(0, np.int64),
    )


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
