"""IDA of structures that a first shock has brought to each damage state."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..model.checks import Floats
from ..model.demand_names import DemandNames, limit_sizes, states_reached
from ..model.spread import spread
from .columns import Columns, joined, rows_of, sorted_by
from .engine import Engine
from .incremental import trace_ida
from .intensity import Measure

_TOLERANCE = 0.005  # of the first shock's scale
_PLACE = ("oscillator", "damage_state", "sequence")


@dataclass(frozen=True, eq=False)
class FirstShocks:
    """Each is a record at the least scale that reaches a damage state."""

    rows: Columns
    states: np.ndarray  # that they leave
    within_state: np.ndarray  # whether the structure stays short of the next damage state

    def damaged_states(self, oscillator: int, damage_state: int) -> np.ndarray:
        own = (self.rows["oscillator"] == oscillator) & (self.rows["damage_state"] == damage_state)
        return self.states[own & self.within_state]


def back_to_back(engine: Engine, measure: Measure, levels: Floats, first: FirstShocks) -> Columns:
    """Event 0 is a first shock. Event 1 is any record at any level on the intact structure, or
    after a first shock that stayed within its damage state.
    """
    count = len(engine.oscillators)
    intact: Columns = {key: np.zeros(count, np.int64) for key in _PLACE}
    intact["oscillator"] = np.arange(count)
    intact["residual"] = np.zeros(count)
    parts = [_second_shocks(engine, measure, levels, intact, engine.intact_states(count))]
    parts.append(first.rows)
    if first.within_state.any():
        damaged = rows_of(first.rows, first.within_state)
        states = first.states[first.within_state]
        parts.append(_second_shocks(engine, measure, levels, damaged, states))
    return sorted_by(joined(parts), *_PLACE, "event")


def run_first_shocks(
    engine: Engine, measure: Measure, capacities: Floats, wanted: int, names: Sequence[str]
) -> FirstShocks:
    """For each oscillator and each damage state but the last, a spread of ``wanted`` records.

    ``capacities`` has the shape (oscillator, limit state). Damage state s follows limit s − 1.
    ``names`` has the demand that each limit state is on.
    """
    least = _least_scales(engine, measure, capacities[:, :-1], wanted, names[:-1])
    found = np.array(least).reshape(-1, 4)
    oscillator, damage_state, record = found[:, :3].astype(np.int64).T
    scale = found[:, 3]
    outcome = engine.run(oscillator, record, scale, keep_states=True)
    demands = outcome.demands
    rows = {
        "oscillator": oscillator,
        "damage_state": damage_state,
        "sequence": record,
        "record": record,
        "scale": scale,
        "event": np.zeros_like(record),
        "residual_before": np.zeros(record.size),
        "intensity": measure.of(oscillator, record, scale),
        **vars(demands),
    }
    within_state = states_reached(rows, capacities[oscillator], names) <= damage_state
    return FirstShocks(rows, outcome.states, within_state)


def _least_scales(
    engine: Engine, measure: Measure, capacities: Floats, wanted: int, names: DemandNames
) -> list[tuple[int, int, int, float]]:
    """The oscillator, the damage state, the record and the scale of each first shock."""
    if capacities.size == 0:
        return []
    chosen = np.array(spread(len(engine.records), wanted))
    trace = trace_ida(engine, measure, capacities, _TOLERANCE, names, chosen)
    size = limit_sizes(trace, names)
    found = []
    for oscillator, limit in np.ndindex(capacities.shape):
        over = (trace["oscillator"] == oscillator) & (
            size[:, limit] >= capacities[oscillator, limit]
        )
        records, lowest = np.unique(trace["record"][over], return_index=True)
        for record, scale in zip(records, trace["scale"][over][lowest], strict=True):
            found.append((oscillator, limit + 1, record, scale))
    return found


def _second_shocks(
    engine: Engine, measure: Measure, levels: Floats, before: Columns, states: np.ndarray
) -> Columns:
    """Every record at every level, on each of the ``states``, which ``before`` describes."""
    shape = states.size, len(engine.records), levels.size
    start, record, level = np.indices(shape).reshape(3, -1)
    place = {key: before[key][start] for key in _PLACE}
    scale = measure.scale_for(place["oscillator"], record, levels[level])
    demands = engine.run(place["oscillator"], record, scale, (states, start)).demands
    return place | {
        "record": record,
        "scale": scale,
        "intensity": levels[level],
        "event": np.ones_like(start),
        "residual_before": before["residual"][start],
        **vars(demands),
    }
