"""Runs drawn lives: every event on the structure as the last one, and any repair, has left it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from ..model.demand_names import DemandNames, are_in_order, checked_names
from ..model.demands import Demands
from ..model.labelled import label
from ..model.library import RecordWeights
from ..model.lives import Events, Lives, repair_spans
from ..model.record import Record
from .columns import Columns, joined, sorted_by
from .engine import Indices
from .event_runner import EventRunner
from .intensity import Measure
from .runs import State, Structure, labels_of, prepare


@dataclass(frozen=True, eq=False, repr=False)
class LifeDemands(Demands, Lives):
    """An element for each event that was run, in order of life and time."""

    record: Indices
    scale: Floats
    intensity: Floats
    residual_before: Floats


def run_lives(
    oscillator: Structure | State,
    records: Iterable[Record],
    events: Events,
    limit_states: ArrayLike,
    *,
    repair_times: ArrayLike = np.inf,
    demand: DemandNames = "peak",
    nearest_records: int = 10,
    skip_weak: bool = True,
    substeps: int | None = None,
    rest: float | None = None,
    threads: int | None = None,
    weights: RecordWeights | None = None,
) -> LifeDemands:
    """Simulate many service lives of a structure, with its damage carried from event to event.

    Nothing strikes a structure while it is past the last limit state.

    Args:
        oscillator: An ``Oscillator``, a ``ShearBuilding``, or the ``State`` in which events have
            left one.
        records: The records that stand for the events. Each is scaled to its event's intensity.
        events: The earthquakes of the service lives, from ``risk.draw_events``.
        limit_states: The rising values of the demand, which by default are displacements in m.
        repair_times: The years that the repair of each limit state takes, or one number for all.
            Infinity is never, and zero is at once.
        demand: The demand that the limit states are on, or one for each, as in ``run_ida``.
        nearest_records: An event draws among this many records, those nearest to its intensity.
        skip_weak: Whether to skip the events that are too weak to affect a structure that has not
            yielded.
        substeps: The number of integration steps for each step of a record. None chooses it for
            accuracy.
        rest: The seconds of free vibration after each record. None chooses them for accuracy.
        threads: The number of threads, which never changes a result. None uses all cores.
        weights: The result of ``risk.record_weights``. An event then draws among all the records,
            by their weights at its level.

    Returns:
        ``Lives`` that are also ``Demands``, with an element for each event that was run. They also
        have ``record``, ``scale``, ``intensity`` and ``residual_before`` in m.
    """
    if not isinstance(oscillator, Structure | State) or not isinstance(events, Events):
        raise InputError("give one structure or State, records, and what risk.draw_events gives.")
    if events.measure is None:
        raise InputError("the events have no intensity measure. Give the hazard curve its imt.")
    capacities = checks.vector("limit_states", limit_states)
    engine, start = prepare(oscillator, records, substeps=substeps, rest=rest, threads=threads)
    names = checked_names(demand, capacities.size, engine.fewest_storeys)
    rising = (capacities > 0) & are_in_order(capacities, names)
    checks.require("limit_states", capacities, rising, "Give rising displacements above zero.")
    if weights is not None:
        _check_weights(weights, events.measure, len(engine.records))
    runner = EventRunner(
        engine=engine,
        measure=Measure(events.measure, engine.oscillators, engine.records, threads),
        oscillator=0,
        capacities=capacities,
        demand=names,
        pool=np.arange(len(engine.records)),
        nearest=checks.count("nearest_records", nearest_records),
        weights=weights,
    )
    columns = simulate_lives(
        runner,
        events,
        repair_times=repair_spans(repair_times, capacities.size),
        skip_weak=skip_weak,
        start=start if isinstance(oscillator, State) else None,
    )
    lives = LifeDemands(events.count, events.years, capacities.size, **columns)
    along = ("analysis",)
    return label(lives, labels_of(engine, along, oscillator=(along, np.zeros_like(lives.record))))


def _check_weights(weights: RecordWeights, measure: str, records: int) -> None:
    if not isinstance(weights, RecordWeights):
        raise InputError("weights are not those of risk.record_weights. Give what it returns.")
    if (weights.weights.shape[1], weights.measure) != (records, measure):
        raise InputError(
            f"the weights are for {weights.weights.shape[1]} records in {weights.measure}, and the "
            f"lives have {records} in {measure}. Compute them for the same records and measure."
        )


def simulate_lives(
    runner: EventRunner,
    events: Events,
    *,
    repair_times: Floats,
    skip_weak: bool,
    start: np.ndarray | None = None,
) -> Columns:
    """Each round runs the next event of every life. ``start`` is a state that is not intact."""
    record, scale = runner.motions(events)
    strong = np.ones(record.size, bool)
    if skip_weak:
        strong = scale >= runner.weak_scales[record]
    queue = _EventQueue(events, strong)
    structures = _Structures(runner, events.count, repair_times, start)

    lives = np.arange(events.count)
    parts = []
    while lives.size:
        # Nothing strikes a structure that is past the last limit state, until it is rebuilt.
        destroyed = lives[structures.state[lives] == repair_times.size]
        queue.skip_until(destroyed, structures.repair_end[destroyed])

        # A weak event does nothing to a structure that has not yielded, or is new again by then.
        new_again = structures.is_repaired(lives, queue.next_time(lives))
        queue.skip_weak(lives[new_again | ~structures.has_yielded[lives]])

        lives = queue.with_events_left(lives)
        event = queue.take(lives)
        time = events.time[event]
        structures.renew(lives[structures.is_repaired(lives, time)])
        found = structures.strike(lives, time, record[event], scale[event])
        parts.append(found | {"event": event})

    columns = sorted_by(joined(parts), "event")
    event = columns.pop("event")
    return {key: getattr(events, key)[event] for key in ("life", "time", "intensity")} | columns


class _Structures:
    """The structure of each life, with its damage and the repair that is under way."""

    def __init__(
        self, runner: EventRunner, count: int, repair_times: Floats, start: np.ndarray | None
    ) -> None:
        self._runner = runner
        self._repair_times = repair_times
        self._intact = runner.engine.intact_states(1)
        self._memory = np.repeat(self._intact if start is None else start, count)
        self.state = np.zeros(count, np.int64)  # the limit states passed since the last repair
        self.has_yielded = np.full(count, start is not None)
        self.repair_end = np.full(count, np.inf)  # infinity while there is no repair

    def is_repaired(self, lives: Indices, time: Floats) -> np.ndarray:
        return time >= self.repair_end[lives]

    def renew(self, lives: Indices) -> None:
        self._memory[lives] = self._intact
        self.state[lives] = 0
        self.has_yielded[lives] = False
        self.repair_end[lives] = np.inf

    def strike(self, lives: Indices, time: Floats, record: Indices, scale: Floats) -> Columns:
        """Run one event in each of the lives, and start the repairs that it calls for."""
        found = self._runner.run(record, scale, self._memory, lives, self.state)
        state = found["state_after"]
        first_yield = self._runner.has_yielded(found) & ~self.has_yielded[lives]
        self.has_yielded[lives[first_yield]] = True

        # A worse state starts that state's repair, in place of any that is under way.
        worse = state > found["state_before"]
        self.repair_end[lives[worse]] = time[worse] + self._repair_times[state[worse] - 1]

        # Damage below the first limit state is repaired too, and takes as long as that limit state
        # does. The repair starts with the first event, and starts again at the first yield.
        no_repair_yet = np.isinf(self.repair_end[lives])
        slight = (state == 0) & (no_repair_yet | first_yield)
        self.repair_end[lives[slight]] = time[slight] + self._repair_times[0]
        return found


class _EventQueue:
    """The events that each life has yet to meet."""

    def __init__(self, events: Events, strong: np.ndarray) -> None:
        bounds = np.searchsorted(events.life, np.arange(events.count + 1))
        self._next = bounds[:-1].copy()
        self._end = bounds[1:]
        # Each has one more element, so that a life with no events left still points at something.
        self._time = np.r_[events.time, np.inf]
        self._strong = np.r_[np.flatnonzero(strong), strong.size]

    def next_time(self, lives: Indices) -> Floats:
        return self._time[self._next[lives]]

    def with_events_left(self, lives: Indices) -> Indices:
        return lives[self._next[lives] < self._end[lives]]

    def take(self, lives: Indices) -> Indices:
        event = self._next[lives]
        self._next[lives] += 1
        return event

    def skip_until(self, lives: Indices, time: Floats) -> None:
        while lives.size:
            early = (self._next[lives] < self._end[lives]) & (self.next_time(lives) < time)
            lives = lives[early]
            time = time[early]
            self._next[lives] += 1

    def skip_weak(self, lives: Indices) -> None:
        self._next[lives] = self._strong[np.searchsorted(self._strong, self._next[lives])]
