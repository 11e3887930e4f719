"""Runs drawn lives: every event on the structure as the last one, and any repair, has left it."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from ..model.demands import Demands
from ..model.lives import Events, Lives, repair_spans
from ..model.oscillator import Oscillator
from ..model.record import Record
from .engine import Engine, Indices
from .incremental import Columns
from .intensity import Measure
from .random_sequences import joined
from .runs import State, prepare

# An event is weak if it takes an undamaged structure less than this share of the way to yield, and
# to the first limit state, and leaves it displaced by less than the second share.
WEAK, DRIFT = 0.5, 0.005


@dataclass(frozen=True, eq=False)
class LifeDemands(Demands, Lives):
    """An element for each event that was run, in order of life and time."""

    record: Indices
    scale: Floats
    intensity: Floats
    residual_before: Floats


def run_lives(
    oscillator: Oscillator | State,
    records: Iterable[Record],
    events: Events,
    limit_states: ArrayLike,
    *,
    repair_times: ArrayLike = np.inf,
    nearest_records: int = 10,
    skip_weak: bool = True,
    substeps: int | None = None,
    rest: float | None = None,
    threads: int | None = None,
) -> LifeDemands:
    """Run the ``events`` of ``risk.draw_events``. ``limit_states`` are rising displacements in m.

    Each event takes one of the ``nearest_records`` to its intensity, scaled to it. A limit state
    is repaired in its ``repair_times`` years, where infinity is never and zero is at once. Nothing
    strikes a structure while it is past the last one.
    """
    if not isinstance(oscillator, Oscillator | State) or not isinstance(events, Events):
        raise InputError("give one Oscillator or State, records, and what risk.draw_events gives.")
    if events.measure is None:
        raise InputError("the events have no intensity measure. Give the hazard curve its imt.")
    capacities = checks.vector("limit_states", limit_states)
    rising = (capacities > 0) & (np.diff(capacities, prepend=0) >= 0)
    checks.require("limit_states", capacities, rising, "Give rising displacements above zero.")
    engine, start = prepare(oscillator, records, substeps=substeps, rest=rest, threads=threads)
    measure = Measure(events.measure, engine.oscillators, engine.records, threads)
    pool = np.arange(len(engine.records))
    shaker = Shaker(
        engine, measure, 0, capacities, pool, checks.count("nearest_records", nearest_records)
    )
    repairs, damaged = repair_spans(repair_times, capacities.size), isinstance(oscillator, State)
    columns = live(shaker, events, repairs, skip_weak, start if damaged else None)
    return LifeDemands(events.count, events.years, capacities.size, **columns)


@dataclass(frozen=True, eq=False)
class Shaker:
    """Strikes copies of one of an engine's oscillators with records of the ``pool``."""

    engine: Engine
    measure: Measure
    oscillator: int
    capacities: Floats
    pool: Indices
    nearest: int
    demand: str = "peak"

    def motions(self, events: Events) -> tuple[Indices, Floats]:
        """The record and the scale factor of each event."""
        logs, ranked = self._ranked
        count = min(self.nearest, ranked.size)
        first = np.searchsorted((logs[:-count] + logs[count:]) / 2, np.log(events.intensity))
        record = ranked[first + (events.pick * count).astype(np.int64)]
        return record, self.measure.scale_for(self._own(record), record, events.intensity)

    def strike(
        self, record: Indices, scale: Floats, memory: np.ndarray, copy: Indices, state: Indices
    ) -> Columns:
        """Changes the ``memory`` and the damage ``state`` of the copies."""
        if copy.size == 0:
            kinds = {"collapsed": bool, "substeps": np.int64}
            found = {f.name: np.empty(0, kinds.get(f.name, float)) for f in fields(Demands)}
            after = memory[:0]
        else:
            outcome = self.engine.run(
                self._own(record), record, scale, (memory, copy), keep_states=True
            )
            found, after = vars(outcome.demands), outcome.states
        size = np.where(found["collapsed"], np.inf, np.abs(found[self.demand]))
        before = {"residual_before": memory["u"][copy], "state_before": state[copy]}
        memory[copy] = after
        state[copy] = np.maximum(state[copy], np.searchsorted(self.capacities, size, "right"))
        return found | before | {"record": record, "scale": scale, "state_after": state[copy]}

    @cached_property
    def elastic_limit(self) -> float:
        return float(
            self.engine.oscillators[self.oscillator : self.oscillator + 1].elastic_limit[0]
        )

    @cached_property
    def weak_scales(self) -> Floats:
        """For each record, the factor below which it is weak."""
        own, records = (
            self.engine.oscillators[self.oscillator : self.oscillator + 1],
            self.engine.records,
        )
        if own.by_cycles[0] == 1:  # Every cycle counts then, however small.
            return np.zeros(len(records))
        every, pga = np.arange(len(records)), np.array([each.pga for each in records])
        probe = 0.02 * self.elastic_limit * (own.stiffness / own.mass)[0] / pga
        peak = self.engine.run(self._own(every), every, probe).demands.peak
        limit = min(self.elastic_limit, self.capacities[0])
        # A Pinching4 that degrades with displacement drifts before it yields, and drifts add up.
        ladder = np.outer(probe * WEAK * limit / peak, 0.5 ** np.arange(6))
        record = every.repeat(ladder.shape[1])
        drift = np.abs(self.engine.run(self._own(record), record, ladder.ravel()).demands.residual)
        return np.where(drift.reshape(ladder.shape) <= DRIFT * limit, ladder, 0).max(axis=1)

    @cached_property
    def _ranked(self) -> tuple[Floats, Indices]:
        own, ones = self._own(self.pool), np.ones(self.pool.size)
        self.measure.scale_for(own, self.pool, ones * 1e-3)  # refuses what cannot be scaled
        logs = np.log(self.measure.of(own, self.pool, ones))
        return np.sort(logs), self.pool[np.argsort(logs, kind="stable")]

    def _own(self, like: Indices) -> Indices:
        return np.full(like.size, self.oscillator)


def live(
    shaker: Shaker,
    events: Events,
    repairs: Floats,
    skip_weak: bool,
    start: np.ndarray | None = None,
) -> Columns:
    """Each round runs the next event of every life. ``start`` is a state that is not intact."""
    record, scale = shaker.motions(events)
    total, last = events.life.size, shaker.capacities.size
    strong = np.flatnonzero(scale >= shaker.weak_scales[record]) if skip_weak else np.arange(total)
    strong, time = np.r_[strong, total], np.r_[events.time, np.inf]
    bounds = np.searchsorted(events.life, np.arange(events.count + 1))
    intact = shaker.engine.intact_states(1)

    life, following = np.arange(events.count), bounds[:-1].copy()
    memory = np.repeat(intact if start is None else start, events.count)
    state, yielded = np.zeros(events.count, np.int64), np.full(events.count, start is not None)
    mended = np.full(events.count, np.inf)  # when the repair under way ends
    parts = []
    while life.size:
        waiting = life[state[life] == last]
        while waiting.size:
            early = (following[waiting] < bounds[waiting + 1]) & (
                time[following[waiting]] < mended[waiting]
            )
            following[waiting := waiting[early]] += 1
        fresh = life[~yielded[life] | (time[following[life]] >= mended[life])]
        following[fresh] = strong[np.searchsorted(strong, following[fresh])]
        life = life[following[life] < bounds[life + 1]]
        event = following[life]
        new = life[time[event] >= mended[life]]
        memory[new], state[new], yielded[new], mended[new] = intact, 0, False, np.inf

        found = shaker.strike(record[event], scale[event], memory, life, state)
        parts.append(found | {"event": event})
        yields = (found["peak"] >= shaker.elastic_limit) & ~yielded[life]
        yielded[life[yields]] = True
        # Damage short of the first limit state is mended as quickly as that state is.
        slight = (state[life] == 0) & (yields | np.isinf(mended[life]))
        begins = slight | (found["state_after"] > found["state_before"])
        ends = time[event] + repairs[np.maximum(found["state_after"], 1) - 1]
        mended[life[begins]] = ends[begins]
        following[life] += 1
    columns = joined(parts)
    order = np.argsort(event := columns.pop("event"))
    drawn = {key: getattr(events, key)[event[order]] for key in ("life", "time", "intensity")}
    return drawn | {key: columns.pop(key)[order] for key in list(columns)}
