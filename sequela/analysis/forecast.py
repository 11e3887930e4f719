"""The time histories of daily aftershock forecasts (Jalayer and others, 2014)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np

from ..model import measures
from ..model.building import ShearBuilding, natural_modes
from ..model.checks import Floats
from ..model.demand_names import limit_sizes
from ..model.hysteresis import Pinching4
from ..model.record import Record
from .columns import Columns, joined, rows_of
from .engine import Engine, Indices, Outcome
from .history import time_history
from .intensity import Measure
from .random_sequences import run_draws
from .runs import Structure, run_events


@dataclass(frozen=True, eq=False, kw_only=True)
class DailyForecasts:
    """The engine's records are the ``recorded`` events in order of time, and then a suite.

    A day's forecast knows nothing that happened after the day's start.
    """

    engine: Engine
    recorded: int
    day_starts: Sequence[datetime]
    last_limits: Floats  # each oscillator's demand at its last limit state
    last_demand: str = "peak"  # the name of that demand
    fewest_records: int  # With fewer recorded events, the suite joins them.
    measure_name: str
    at_damaged_period: bool  # whether T in the measure is the period after the mainshock

    def run(self, sequences: int, events: int, seed: int) -> Iterator[Columns]:
        """The rows of each oscillator and day in turn. Day 0 holds the recorded events."""
        for oscillator in range(len(self.engine.oscillators)):
            past = self._recorded_rows(oscillator)
            name, period = self.measure(oscillator)
            own = self.engine.oscillators[oscillator : oscillator + 1]
            intensities = Measure(name, own, self.engine.records).of_records()
            yield _described(past, oscillator, intensities, period)
            for day in self.open_days(oscillator):
                pool = self.pool(day)
                rng = np.random.default_rng([seed, day])
                drawn = run_draws(
                    self.engine,
                    oscillator,
                    start=self.state_on(day, oscillator),
                    residual=past["residual"][self._events_before(day) - 1],
                    draws=pool[rng.integers(pool.size, size=(sequences, events))],
                    stop=self.last_limits[oscillator],
                    demand=self.last_demand,
                )
                drawn["day"] = np.full_like(drawn["event"], day + 1)
                yield _described(drawn, oscillator, intensities, period)

    def open_days(self, oscillator: int) -> list[int]:
        """Those that start with the oscillator still within its last limit state."""
        past = self._recorded_rows(oscillator)
        over = limit_sizes(past, self.last_demand)[:, 0] >= self.last_limits[oscillator]
        days = range(len(self.day_starts))
        return [day for day in days if not over[: self._events_before(day)].any()]

    def state_on(self, day: int, oscillator: int) -> np.ndarray:
        """As the events before that day have left it."""
        return self._history[self._events_before(day) - 1].states[[oscillator]]

    def pool(self, day: int) -> Indices:
        """The records that the day's events are drawn from."""
        seen = np.arange(self._events_before(day))
        if seen.size >= self.fewest_records:
            return seen
        return np.r_[seen, self.recorded : len(self.engine.records)]

    def measure(self, oscillator: int) -> tuple[str, float]:
        """The intensity measure at an oscillator's period, and that period."""
        own = self.engine.oscillators[oscillator]
        period = own.period
        if self.at_damaged_period:
            period = post_mainshock_period(own, self.engine.records[0])
        return measures.at_period(self.measure_name, period), period

    @cached_property
    def _history(self) -> list[Outcome]:
        """Of all the oscillators, in each recorded event."""
        intact = self.engine.intact_states(len(self.engine.oscillators))
        order = np.arange(self.recorded)
        return list(run_events(self.engine, order, np.ones(order.size), intact))

    def _events_before(self, day: int) -> int:
        events = self.engine.records[: self.recorded]
        return sum(each.time is not None and each.time <= self.day_starts[day] for each in events)

    def _recorded_rows(self, oscillator: int) -> Columns:
        own = np.array([oscillator])
        rows = joined([rows_of(vars(each.demands), own) for each in self._history])
        order = np.arange(self.recorded)
        return rows | {
            "sequence": np.zeros_like(order),
            "event": order,
            "record": order,
            "residual_before": np.r_[0, rows["residual"][:-1]],
            "day": np.zeros_like(order),
        }


def _described(columns: Columns, oscillator: int, intensities: Floats, period: float) -> Columns:
    record = columns["record"]
    return columns | {
        "oscillator": np.full_like(record, oscillator),
        "scale": np.ones(record.size),
        "intensity": intensities[record],
        "period": np.full(record.size, period),
    }


def post_mainshock_period(oscillator: Structure, mainshock: Record) -> float:
    """A Pinching4 reloads toward its peak, so its period is that of the secant to it."""
    if isinstance(oscillator, ShearBuilding):
        return _secant_period(oscillator, mainshock)
    if not isinstance(oscillator.hysteresis, Pinching4):
        return oscillator.period
    history = time_history(oscillator, mainshock)
    displacement = np.abs(history.displacement)
    peak = int(displacement.argmax())
    secant = abs(history.force[peak]) / displacement[peak]
    return max(oscillator.period, 2 * math.pi * math.sqrt(oscillator.mass / max(secant, 1e-9)))


def _secant_period(building: ShearBuilding, mainshock: Record) -> float:
    """Of the first mode, with the secant stiffness in each storey that has a Pinching4 spring."""
    history = time_history(building, mainshock)
    stiffnesses = building.stiffnesses
    for storey, springs in enumerate(building.springs):
        deformation = np.abs(history.drift[:, storey]) * building.heights[storey]
        peak = int(deformation.argmax())
        if deformation[peak] > 0 and any(isinstance(each, Pinching4) for each in springs):
            secant = abs(history.force[peak, storey]) / deformation[peak]
            stiffnesses[storey] = min(stiffnesses[storey], max(secant, 1e-9))
    frequencies, _ = natural_modes(np.array(building.masses), stiffnesses)
    return float(2 * math.pi / frequencies[0])
