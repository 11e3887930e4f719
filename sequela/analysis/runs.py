"""Grids and sequences."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks
from ..model.building import ShearBuilding
from ..model.checks import Floats
from ..model.demands import Demands
from ..model.labelled import Labels, label
from ..model.oscillator import Oscillator
from ..model.record import Record
from .building_engine import engine_for
from .columns import joined
from .engine import Engine, Indices, Outcome
from .strength_ratios import scales_for_ratios

Structure = Oscillator | ShearBuilding
STRUCTURES = (Oscillator, ShearBuilding)


@dataclass(frozen=True, eq=False)
class State:
    """An oscillator or a building at rest, as earlier events have left it.

    Get one from ``run_sequence``. It can stand in for its structure, any number of times, so that
    many aftershocks branch from one mainshock.

    Attributes:
        oscillator: The structure as it was before any event.
        residual: The displacement at rest in m, with its sign. A building's is that of its roof.
        collapsed: Whether the structure has collapsed.
    """

    oscillator: Structure
    residual: float  # m
    collapsed: bool
    _memory: np.ndarray = field(repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class SequenceDemands(Demands):
    """The demands of each event, and the state after it."""

    states: tuple[State, ...]


def run_grid(
    oscillators: Iterable[Structure | State] | Structure | State,
    records: Iterable[Record] | Record,
    scales: ArrayLike = (1.0,),
    substeps: int | None = None,
    rest: float | None = None,
    threads: int | None = None,
    *,
    strength_ratios: ArrayLike | None = None,
    acceleration: bool = False,
) -> Demands:
    """Run every oscillator, or every building, under every record at every scale factor.

    Analyses run side by side, so one call with many of them is far quicker than a loop of calls.

    Args:
        oscillators: One or several oscillators, or one or several buildings. A ``State`` may stand
            in for any of them.
        records: One record or several.
        scales: The factors on the records, as one list for all, or as an array of shape (record, n)
            or (oscillator, record, n).
        substeps: The number of integration steps for each step of a record. None chooses it for
            accuracy.
        rest: The seconds of free vibration after each record. None chooses them for accuracy.
        threads: The number of threads, which never changes a result. None uses all cores.
        strength_ratios: Ratios R in place of ``scales``, for oscillators only. Each record is
            scaled so that its elastic force, at the oscillator's own period and damping, is R times
            the yield force.
        acceleration: Whether to add ``peak_acceleration``, the largest absolute acceleration of the
            mass or the roof in m/s². It makes oscillators slower.

    Returns:
        The demands, of shape (oscillator, record, scale).

    Examples:
        >>> frames = [sq.Oscillator.elastoplastic(period, 2.0) for period in (0.3, 0.6, 1.2)]
        >>> records = [sq.synthetic_record(6.5, 10, seed) for seed in range(4)]
        >>> sq.run_grid(frames, records, scales=[1.0, 2.0]).peak.shape
        (3, 4, 2)
    """
    engine, states = prepare(
        oscillators,
        records,
        substeps=substeps,
        rest=rest,
        threads=threads,
        accelerations=acceleration,
    )
    dimensions = "oscillator", "record", "scale"
    coordinates: dict[str, Any] = {}
    if strength_ratios is None:
        factors = _grid_scales(scales, len(engine.oscillators), len(engine.records))
    elif np.shape(scales) != (1,) or np.any(np.not_equal(scales, 1)):
        raise InputError("scales and strength_ratios exclude each other. Give one of them.")
    elif engine.fewest_storeys:
        raise InputError("strength_ratios are for oscillators. Give buildings scales or levels.")
    else:
        ratios = checks.vector("strength_ratios", strength_ratios)
        checks.require("strength_ratios", ratios, ratios > 0, "Give ratios above zero.")
        factors = scales_for_ratios(engine.oscillators, engine.records, ratios, threads)
        coordinates["strength_ratio"] = dimensions[2:], ratios
    coordinates["scale"] = dimensions[-factors.ndim :], factors

    shape = len(engine.oscillators), len(engine.records), factors.shape[-1]
    oscillator, record, _ = np.indices(shape, dtype=np.int64).reshape(3, -1)
    scale = np.broadcast_to(factors, shape).flatten()
    flat = engine.run(oscillator, record, scale, (states, oscillator)).demands
    shaped = {name: each.reshape(shape + each.shape[1:]) for name, each in vars(flat).items()}
    return label(Demands(**shaped), labels_of(engine, dimensions, **coordinates))


def _grid_scales(scales: ArrayLike, oscillators: int, records: int) -> Floats:
    factors = np.atleast_1d(checks.floats("scales", scales))
    if factors.size == 0 or factors.shape[:-1] not in ((), (records,), (oscillators, records)):
        raise InputError(
            f"scales has shape {factors.shape}. Give a flat list of numbers, or a row of factors "
            f"for each record, of shape ({records}, n) or ({oscillators}, {records}, n)."
        )
    return factors


def labels_of(engine: Engine, dimensions: tuple[str, ...], **coordinates: Any) -> Labels:
    """For results of the engine's oscillators and records."""
    return Labels(
        dimensions=dimensions,
        coordinates=coordinates,
        oscillators=engine.oscillators,
        record_names=tuple(record.name for record in engine.records),
    )


def run_sequence(
    oscillator: Structure | State,
    records: Iterable[Record] | Record,
    scales: ArrayLike | None = None,
    substeps: int | None = None,
    rest: float | None = None,
) -> SequenceDemands:
    """Run records in turn, each from rest with the damage of those before it.

    Args:
        oscillator: An ``Oscillator``, a ``ShearBuilding``, or the ``State`` in which events have
            left one.
        records: The records in the order in which they strike.
        scales: A factor for each record. None leaves them unscaled.
        substeps: The number of integration steps for each step of a record. None chooses it for
            accuracy.
        rest: The seconds of free vibration after each record. None chooses them for accuracy.

    Returns:
        ``Demands`` of shape (event,), whose ``states`` has the ``State`` after each event.

    Examples:
        >>> frame = sq.Oscillator.elastoplastic(period=0.5, yield_acceleration=1.0)
        >>> damaged = sq.run_sequence(frame, [sq.synthetic_record(7.0, 10, seed=0)]).states[-1]
        >>> aftershocks = [sq.synthetic_record(6.0, 10, seed) for seed in (1, 2, 3)]
        >>> sq.run_grid([frame, damaged], aftershocks).peak.shape
        (2, 3, 1)
    """
    engine, state = prepare([oscillator], records, substeps=substeps, rest=rest)
    events = len(engine.records)
    factors = np.ones(events) if scales is None else checks.vector("scales", scales)
    if factors.size != events:
        raise InputError(
            f"scales has {factors.size} factors for {events} records. Give one for each record."
        )
    parts = []
    states = []
    for outcome in run_events(engine, np.arange(events), factors, state):
        demands = outcome.demands
        parts.append(vars(demands))
        states.append(
            State(
                oscillator=_intact(oscillator),
                residual=float(demands.residual[0]),
                collapsed=bool(demands.collapsed[0]),
                _memory=outcome.states,
            )
        )
    along = ("event",)
    labels = labels_of(
        engine,
        along,
        oscillator=(along, np.zeros(events, np.int64)),
        record=(along, np.arange(events)),
        scale=(along, factors),
    )
    return label(SequenceDemands(**joined(parts), states=tuple(states)), labels)


def run_events(
    engine: Engine, records: Indices, scales: Floats, states: np.ndarray
) -> Iterator[Outcome]:
    """Take all of the engine's oscillators, from ``states``, through one event after another."""
    every = np.arange(len(engine.oscillators))
    for record, scale in zip(records, scales, strict=True):
        event = np.full(every.size, record), np.full(every.size, scale)
        outcome = engine.run(every, *event, (states, every), keep_states=True)
        states = outcome.states
        yield outcome


def grid_indices(engine: Engine, scales: Floats) -> tuple[Indices, Indices, Floats]:
    """Oscillator, record and scale of every combination, with the scale varying fastest."""
    shape = len(engine.oscillators), len(engine.records), scales.size
    oscillator, record, level = np.indices(shape, dtype=np.int64).reshape(3, -1)
    return oscillator, record, scales[level]


def prepare(oscillators: Any, records: Any, **settings: Any) -> tuple[Engine, np.ndarray]:
    starts = listed("oscillators", oscillators, (*STRUCTURES, State))
    motions = listed("records", records, (Record,))
    engine = engine_for([*map(_intact, starts)], motions, **settings)
    states = engine.intact_states(len(starts))
    for index, start in enumerate(starts):
        if isinstance(start, State):
            states[index] = engine.adopted(start._memory)[0]
    return engine, states


def _intact(start: Structure | State) -> Structure:
    return start.oscillator if isinstance(start, State) else start


def listed(name: str, items: Any, kinds: tuple[type, ...]) -> Sequence[Any]:
    given = list(items) if isinstance(items, Iterable) and not isinstance(items, str) else [items]
    if not given:
        raise InputError(f"{name} is empty. Give at least one.")
    for index, item in enumerate(given):
        if not isinstance(item, kinds):
            raise InputError(
                f"{name}[{index}] is of type {type(item).__name__}. "
                f"Give a sequela.{kinds[0].__name__}."
            )
    return given
