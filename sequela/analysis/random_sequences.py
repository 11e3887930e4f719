"""Sequences of records drawn at random, as in an aftershock forecast (Jalayer and others, 2014)."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from ..model.demand_names import limit_sizes
from ..model.demands import Demands
from ..model.labelled import label
from ..model.record import Record
from .columns import Columns, joined, sorted_by
from .engine import Engine, Indices
from .runs import State, Structure, labels_of, prepare


@dataclass(frozen=True, eq=False, repr=False)
class DrawnDemands(Demands):
    """A flat element for each event, in order of sequence and event."""

    sequence: Indices
    event: Indices
    record: Indices
    residual_before: Floats


def run_random_sequences(
    oscillator: Structure | State,
    records: Iterable[Record],
    sequences: int,
    events: int,
    seed: Any,
    *,
    substeps: int | None = None,
    rest: float | None = None,
    threads: int | None = None,
) -> DrawnDemands:
    """Run sequences of unscaled records that are drawn at random. A collapse ends its sequence.

    Args:
        oscillator: An ``Oscillator``, a ``ShearBuilding``, or the ``State`` in which events have
            left one.
        records: The records to draw from, with replacement.
        sequences: The number of sequences.
        events: The number of events in each.
        seed: A whole number or a NumPy generator, which fixes the random draws.
        substeps: The number of integration steps for each step of a record. None chooses it for
            accuracy.
        rest: The seconds of free vibration after each record. None chooses them for accuracy.
        threads: The number of threads, which never changes a result. None uses all cores.

    Returns:
        ``Demands`` with one element for each event, in order of sequence and event. They also have
        ``sequence``, ``event``, ``record`` and ``residual_before`` in m.
        ``risk.fit_drawn_sequences`` fits them.

    Source:
        Jalayer, Ebrahimian, Asprone, Prota and Manfredi (2014).
    """
    if not isinstance(oscillator, Structure | State):
        raise InputError("give one Oscillator, ShearBuilding or State.")
    engine, states = prepare(oscillator, records, substeps=substeps, rest=rest, threads=threads)
    shape = checks.count("sequences", sequences), checks.count("events", events)
    draws = checks.generator(seed).integers(len(engine.records), size=shape)
    residual = oscillator.residual if isinstance(oscillator, State) else 0.0
    drawn = DrawnDemands(**run_draws(engine, 0, states, residual, draws, np.inf))
    along = ("analysis",)
    return label(drawn, labels_of(engine, along, oscillator=(along, np.zeros_like(drawn.event))))


def run_draws(
    engine: Engine,
    oscillator: int,
    start: np.ndarray,
    residual: float,
    draws: Indices,
    stop: float,
    demand: str = "peak",
) -> Columns:
    """``draws`` has the shape (sequence, event). A sequence ends when its demand is ``stop``."""
    count, events = draws.shape
    states = np.repeat(start, count)
    residuals = np.full(count, residual)
    sequence = np.arange(count)  # those that go on
    parts = []
    for event in range(events):
        record = draws[sequence, event]
        own = np.full_like(record, oscillator)
        outcome = engine.run(own, record, np.ones(own.size), (states, sequence), keep_states=True)
        demands = outcome.demands
        place = {"sequence": sequence, "event": np.full_like(record, event), "record": record}
        parts.append(place | {"residual_before": residuals[sequence], **vars(demands)})
        states[sequence] = outcome.states
        residuals[sequence] = demands.residual
        sequence = sequence[limit_sizes(vars(demands), demand)[:, 0] < stop]
        if sequence.size == 0:
            break
    return sorted_by(joined(parts), "sequence", "event")
