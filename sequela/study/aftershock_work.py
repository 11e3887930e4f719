"""The time histories of daily aftershock forecasts."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..analysis.engine import Engine, Indices, Outcome
from ..analysis.incremental import Columns
from ..analysis.intensity import Measure
from ..analysis.random_sequences import joined, run_draws
from ..analysis.runs import run_events, time_history
from ..errors import InputError
from ..model import measures
from ..model.catalogue import DAY
from ..model.checks import Floats
from ..model.hysteresis import Pinching4
from ..model.oscillator import Oscillator
from ..model.record import Record
from ..risk.samples import FEWEST_POINTS
from .plan import Plan
from .schema_analyses import AftershocksAnalysis


@dataclass(frozen=True)
class Forecasts:
    """The engine's records are the recorded events in order of time, and then the suite."""

    plan: Plan
    analysis: AftershocksAnalysis
    engine: Engine
    recorded: int

    def __post_init__(self) -> None:
        if self.pool(0).size < FEWEST_POINTS:
            raise InputError(
                f"only {self.pool(0).size} records come before the first forecast, too few for a "
                "cloud. Add [records] with a suite, or give a later start."
            )

    @property
    def count(self) -> int:
        each_day = self.analysis.sequences * self.analysis.events
        return len(self.engine.oscillators) * (self.recorded + self.analysis.days * each_day)

    def run(self) -> Columns:
        """Day 0 holds the recorded events. A forecast sees nothing after the start of its day."""
        engine, analysis, parts = self.engine, self.analysis, []
        order, history = np.arange(self.recorded), self.history
        for index, variant in enumerate(self.plan.variants):
            past = joined(
                [{key: v[[index]] for key, v in vars(each.demands).items()} for each in history]
            )
            past |= {"sequence": order * 0, "event": order, "record": order}
            days = [past | {"residual_before": np.r_[0, past["residual"][:-1]], "day": order * 0}]
            for day in self.open_days(index):
                last, limit = self.seen(day) - 1, variant.capacities[-1]
                pool, rng = self.pool(day), np.random.default_rng([analysis.seed, day])
                draws = pool[rng.integers(pool.size, size=(analysis.sequences, analysis.events))]
                start = history[last].states[[index]], past["residual"][last]
                drawn = run_draws(engine, index, *start, draws, limit)
                days.append(drawn | {"day": np.full_like(drawn["event"], day + 1)})
            parts.append(self._described(joined(days), index))
        return joined(parts)

    @cached_property
    def history(self) -> list[Outcome]:
        """Of all the oscillators, in each recorded event."""
        intact = self.engine.intact_states(len(self.engine.oscillators))
        order = np.arange(self.recorded)
        return list(run_events(self.engine, order, np.ones(order.size), intact))

    def open_days(self, index: int) -> list[int]:
        """Those that start with an oscillator still within its last limit state."""
        limit, past = (
            self.plan.variants.capacities[index, -1],
            (each.demands for each in self.history),
        )
        over = [each.collapsed[index] or each.peak[index] >= limit for each in past]
        return [day for day in range(self.analysis.days) if not any(over[: self.seen(day)])]

    def measure(self, index: int) -> tuple[str, float]:
        """The intensity measure at an oscillator's period, and that period."""
        oscillator = self.engine.oscillators[index]
        period = oscillator.period
        if self.analysis.period == "post-mainshock":
            period = post_mainshock_period(oscillator, self.engine.records[0])
        return measures.at_period(self.plan.settings.intensity_measure, period), period

    def _described(self, columns: Columns, index: int) -> Columns:
        record, (name, period) = columns["record"], self.measure(index)
        every = np.arange(len(self.engine.records))
        measure = Measure(name, [self.engine.oscillators[index]], self.engine.records)
        return columns | {
            "oscillator": np.full_like(record, index),
            "scale": np.ones(record.size),
            "intensity": measure.of(every * 0, every, np.ones(every.size))[record],
            "period": np.full(record.size, period),
        }

    def seen(self, day: int) -> int:
        times = [record.time for record in self.engine.records[: self.recorded] if record.time]
        start = self.analysis.first_day(times[0]) + day * DAY
        return sum(time <= start for time in times)

    def pool(self, day: int) -> Indices:
        seen = self.seen(day)
        last = len(self.engine.records) if seen < self.analysis.fewest_records else self.recorded
        return np.r_[:seen, self.recorded : last]


def post_mainshock_period(oscillator: Oscillator, mainshock: Record) -> float:
    """A Pinching4 reloads toward its peak, so its period is that of the secant to it."""
    if not isinstance(oscillator.hysteresis, Pinching4):
        return oscillator.period
    history = time_history(oscillator, mainshock)
    displacement: Floats = np.abs(history.displacement)
    peak = int(displacement.argmax())
    secant = abs(history.force[peak]) / displacement[peak]
    return max(oscillator.period, 2 * math.pi * math.sqrt(oscillator.mass / max(secant, 1e-9)))
