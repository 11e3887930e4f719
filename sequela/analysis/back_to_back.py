"""IDA of structures that a first shock has brought to each damage state."""

import numpy as np

from ..model.checks import Floats
from ..model.spread import spread
from .engine import Engine
from .incremental import Columns, traced
from .intensity import Measure
from .random_sequences import joined

_TOLERANCE = 0.005  # of the first shock's scale


def back_to_back(
    engine: Engine, measure: Measure, capacities: Floats, levels: Floats, first_shocks: int
) -> Columns:
    """``capacities`` has the shape (oscillator, limit state). Damage state s follows limit s − 1.

    Event 0 is a first shock, at the least scale that reaches its damage state. Event 1 is any
    record at any level after it, if it stayed within that state, or on the intact structure.
    """
    count = len(capacities)
    intact = {"oscillator": np.arange(count)} | {
        key: np.zeros(count, np.int64) for key in ("damage_state", "sequence")
    }
    start = engine.intact_states(count)
    parts = [_second_shocks(engine, measure, levels, intact, start, np.zeros(count))]
    first, start, held = damaged_copies(engine, measure, capacities, first_shocks)
    parts += [first] * bool(first)
    if held.any():
        hosts, residual = {key: first[key][held] for key in intact}, first["residual"][held]
        parts.append(_second_shocks(engine, measure, levels, hosts, start[held], residual))
    columns = joined(parts)
    order = np.lexsort(
        [columns[key] for key in ("event", "sequence", "damage_state", "oscillator")]
    )
    return {name: column[order] for name, column in columns.items()}


def damaged_copies(
    engine: Engine, measure: Measure, capacities: Floats, wanted: int
) -> tuple[Columns, np.ndarray, np.ndarray]:
    """The first shocks, the states that they leave, and which stay within their damage state."""
    if capacities.shape[1] == 1 or not (
        first := _first_shocks(engine, measure, capacities, wanted)
    ):
        return {}, engine.intact_states(0), np.zeros(0, bool)
    place = first["oscillator"], first["record"], first["scale"]
    outcome = engine.run(*place, keep_states=True)
    demands, none = outcome.demands, np.zeros_like(first["record"])
    known = {"event": none, "residual_before": none * 0.0, "intensity": measure.of(*place)}
    beyond = capacities[first["oscillator"], first["damage_state"]]
    return (
        first | known | vars(demands),
        outcome.states,
        (demands.peak < beyond) & ~demands.collapsed,
    )


def _first_shocks(engine: Engine, measure: Measure, capacities: Floats, wanted: int) -> Columns:
    chosen, found = np.array(spread(len(engine.records), wanted)), []
    trace = traced(engine, measure, capacities[:, :-1], _TOLERANCE, "peak", chosen)
    size = np.where(trace["collapsed"], np.inf, trace["peak"])
    for oscillator, state in np.ndindex(capacities[:, :-1].shape):
        over = (trace["oscillator"] == oscillator) & (size >= capacities[oscillator, state])
        records, lowest = np.unique(trace["record"][over], return_index=True)
        found += [
            (oscillator, state + 1, record, scale)
            for record, scale in zip(records, trace["scale"][over][lowest], strict=True)
        ]
    keys = ("oscillator", "damage_state", "record", "scale")
    columns = dict(zip(keys, map(np.array, zip(*found, strict=True)), strict=False))
    return columns and columns | {"sequence": columns["record"]}


def _second_shocks(
    engine: Engine,
    measure: Measure,
    levels: Floats,
    hosts: Columns,
    states: np.ndarray,
    residual: Floats,
) -> Columns:
    host, record, level = np.indices((residual.size, len(engine.records), levels.size)).reshape(
        3, -1
    )
    columns = {key: column[host] for key, column in hosts.items()}
    scale = measure.scale_for(columns["oscillator"], record, levels[level])
    demands = engine.run(columns["oscillator"], record, scale, (states, host)).demands
    return columns | {
        "record": record,
        "scale": scale,
        "intensity": levels[level],
        "event": np.ones_like(host),
        "residual_before": residual[host],
        **vars(demands),
    }
