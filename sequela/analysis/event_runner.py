"""Gives drawn earthquakes their records, and runs them on copies of one structure."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..model.checks import Floats
from ..model.demand_names import DemandNames, states_reached
from ..model.library import RecordWeights
from ..model.lives import Events
from .columns import Columns
from .engine import Engine, Indices
from .intensity import Measure

# An event is weak if it takes an undamaged structure less than this share of the way to yield and
# to the first limit state,
WEAK = 0.5
# and leaves it displaced by less than this share.
DRIFT = 0.005


@dataclass(frozen=True, eq=False, kw_only=True)
class EventRunner:
    """Strikes copies of one of an engine's oscillators with records of the ``pool``."""

    engine: Engine
    measure: Measure
    oscillator: int
    capacities: Floats  # the demand at each limit state
    pool: Indices
    nearest: int  # how many records near its intensity an event chooses among
    demand: DemandNames = "peak"
    weights: RecordWeights | None = None  # of the pool's records, in place of the nearest

    def motions(self, events: Events) -> tuple[Indices, Floats]:
        """The record and the scale factor of each event."""
        if self.weights is None:
            record = self._among_nearest(events)
        else:
            record = self.pool[self.weights.draw(events.intensity, events.pick)]
        return record, self.measure.scale_for(self._own(record), record, events.intensity)

    def _among_nearest(self, events: Events) -> Indices:
        log_intensities, ranked = self._ranked
        count = min(self.nearest, ranked.size)
        # At each of these, the nearest records move up by one.
        changes = (log_intensities[:-count] + log_intensities[count:]) / 2
        first = np.searchsorted(changes, np.log(events.intensity))
        return ranked[first + (events.pick * count).astype(np.int64)]

    def run(
        self, record: Indices, scale: Floats, memory: np.ndarray, copy: Indices, state: Indices
    ) -> Columns:
        """Run one event on each ``copy``. This changes their ``memory`` and damage ``state``."""
        residual_before = self.engine.residual(memory[copy])
        state_before = state[copy]
        outcome = self.engine.run(
            self._own(record), record, scale, (memory, copy), keep_states=True
        )
        demands = vars(outcome.demands)
        memory[copy] = outcome.states
        state[copy] = np.maximum(
            state_before, states_reached(demands, self.capacities, self.demand)
        )
        return demands | {
            "residual_before": residual_before,
            "state_before": state_before,
            "record": record,
            "scale": scale,
            "state_after": state[copy],
        }

    def has_yielded(self, found: Columns) -> np.ndarray:
        return self.engine.has_yielded(self._own(found["record"]), found)

    @cached_property
    def weak_scales(self) -> Floats:
        """For each record, the factor below which it is weak."""
        own = self.engine.oscillators[self.oscillator : self.oscillator + 1]
        every = np.arange(len(self.engine.records))
        if own.by_cycles[0] == 1:  # Every cycle counts then, however small.
            return np.zeros(every.size)
        pga = np.array([each.pga for each in self.engine.records])
        elastic_limit = float(self.engine.elastic_limit[self.oscillator])
        if np.isinf(elastic_limit):  # An elastic building is linear at any scale.
            elastic_limit = 1e-3
        elastic_scale = 0.02 * elastic_limit * (own.stiffness / own.mass)[0] / pga
        elastic = vars(self.engine.run(self._own(every), every, elastic_scale).demands)
        limit = self.engine.linear_reach(self._own(every), elastic, self.capacities, self.demand)

        # A Pinching4 that degrades with displacement drifts before it yields, and drifts add up.
        ladder = np.outer(elastic_scale * WEAK * limit / elastic["peak"], 0.5 ** np.arange(6))
        record = every.repeat(ladder.shape[1])
        residual = self.engine.run(self._own(record), record, ladder.ravel()).demands.residual
        harmless = np.abs(residual).reshape(ladder.shape) <= DRIFT * limit[:, None]
        return np.where(harmless, ladder, 0).max(axis=1)

    @cached_property
    def _ranked(self) -> tuple[Floats, Indices]:
        """The logarithms of the pool's intensities from the weakest up, and those records."""
        own = self._own(self.pool)
        unscaled = np.ones(self.pool.size)
        self.measure.scale_for(own, self.pool, unscaled * 1e-3)  # refuses what cannot be scaled
        logs = np.log(self.measure.of(own, self.pool, unscaled))
        return np.sort(logs), self.pool[np.argsort(logs, kind="stable")]

    def _own(self, like: Indices) -> Indices:
        return np.full(like.size, self.oscillator)
