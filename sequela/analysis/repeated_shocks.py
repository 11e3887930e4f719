"""Sequential clouds and back-to-back analyses of one structure, without a study."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ..model import checks, measures
from ..model.checks import Floats
from ..model.demand_names import DemandNames, are_in_order, checked_names, is_residual
from ..model.demands import Demands
from ..model.labelled import label
from ..model.record import Record
from .back_to_back import back_to_back, run_first_shocks
from .building_engine import engine_for
from .engine import Engine, Indices
from .intensity import Measure
from .runs import Structure, labels_of, listed
from .sequential_cloud import Clouds, automatic_scales, run_sequential_clouds


@dataclass(frozen=True, eq=False, repr=False)
class EventDemands(Demands):
    """A flat element for each event."""

    oscillator: Indices
    sequence: Indices  # the copy of the structure that the event struck
    event: Indices  # from 0
    record: Indices
    scale: Floats
    intensity: Floats
    residual_before: Floats  # m


@dataclass(frozen=True, eq=False, repr=False)
class CloudDemands(EventDemands):
    branch: NDArray[np.bool_]  # The event struck a survivor, whose sequence goes on without it.


@dataclass(frozen=True, eq=False, repr=False)
class BackToBackDemands(EventDemands):
    damage_state: Indices  # the number of limit states that the first shock passed


def run_sequential_cloud(
    oscillator: Structure,
    records: Iterable[Record],
    capacity: float,
    events: int = 12,
    *,
    scales: ArrayLike | None = None,
    demand: str = "peak",
    measure: str = measures.OWN_PERIOD,
    substeps: int | None = None,
    rest: float | None = None,
    threads: int | None = None,
) -> CloudDemands:
    """Repeat each record on its own copy of a structure, to see how damage builds up.

    A copy stops when it passes the capacity. Its record then strikes the surviving copies instead.

    Args:
        oscillator: An ``Oscillator`` or a ``ShearBuilding``.
        records: The records of the cloud.
        capacity: The limit state's value of the demand, which by default is a displacement in m.
        events: The most events that strike a copy.
        scales: One scale factor, or one for each record. None chooses one factor so that about 30%
            of the records pass the capacity in the first event.
        demand: The demand that the capacity is on, as in ``run_ida``. It must be a peak.
        measure: The intensity measure. The default, ``"SA(T)"``, is the spectral acceleration in g
            at each structure's own period.
        substeps: The number of integration steps for each step of a record. None chooses it for
            accuracy.
        rest: The seconds of free vibration after each record. None chooses them for accuracy.
        threads: The number of threads, which never changes a result. None uses all cores.

    Returns:
        ``Demands`` with one element for each event, for ``risk.fit_sequential_cloud``. They also
        have ``event``, ``sequence``, ``record``, ``scale``, ``intensity`` and ``residual_before``
        in m. ``branch`` marks an event that struck a survivor, whose sequence goes on without it.

    Source:
        Ebrahimian and Jalayer (2015), section 3.1.7.
    """
    engine = engine_of_one(oscillator, records, substeps, rest, threads)
    intensity = Measure(measure, engine.oscillators, engine.records, threads)
    limit = np.array([checks.positive("capacity", capacity)])
    count = checks.count("events", events)
    clouds = Clouds(np.zeros(1, np.int64), limit, peak_demands(demand, 1, engine))
    factors = (
        automatic_scales(engine, clouds) if scales is None else checks.vector("scales", scales)
    )
    if factors.size not in (1, len(engine.records)):
        raise InputError(
            f"scales has {factors.size} factors for {len(engine.records)} records. Give one "
            "factor, or one for each record."
        )
    checks.require("scales", factors, factors > 0, "Give factors above zero.")
    by_record = np.broadcast_to(factors, (1, len(engine.records)))
    columns = run_sequential_clouds(engine, clouds, by_record, count)
    del columns["cloud"], columns["capacity"]
    columns["intensity"] = intensity.of(columns["oscillator"], columns["record"], columns["scale"])
    return label(CloudDemands(**columns), labels_of(engine, ("analysis",)))


def run_back_to_back(
    oscillator: Structure,
    records: Iterable[Record],
    limit_states: ArrayLike,
    levels: ArrayLike,
    *,
    first_shocks: int = 10,
    demand: DemandNames = "peak",
    measure: str = measures.OWN_PERIOD,
    substeps: int | None = None,
    rest: float | None = None,
    threads: int | None = None,
) -> BackToBackDemands:
    """Run an IDA on the intact structure, and again after first shocks to each damage state.

    For each limit state but the last, some records are scaled until they just reach it. Every
    record then follows each of those first shocks, at each level.

    Args:
        oscillator: An ``Oscillator`` or a ``ShearBuilding``.
        records: The records, which serve as both first and second shocks.
        limit_states: The rising values of the demand, which by default are displacements in m.
        levels: The intensities of the second shocks, in the units of the measure.
        first_shocks: The number of records that serve as first shocks to each damage state.
        demand: The demand that the limit states are on, or one for each, as in ``run_ida``. It must
            be a peak. Give the fit the same one.
        measure: The intensity measure. The default, ``"SA(T)"``, is the spectral acceleration in g
            at each structure's own period.
        substeps: The number of integration steps for each step of a record. None chooses it for
            accuracy.
        rest: The seconds of free vibration after each record. None chooses them for accuracy.
        threads: The number of threads, which never changes a result. None uses all cores.

    Returns:
        ``Demands`` with one element for each shock, for ``risk.fit_state_fragilities``. They also
        have ``damage_state``, ``record``, ``scale``, ``intensity`` and ``residual_before`` in m.
        ``event`` is 0 for a first shock and 1 for a second, and ``sequence`` is the record of the
        first shock.
    """
    engine = engine_of_one(oscillator, records, substeps, rest, threads)
    scaler = Measure(measure, engine.oscillators, engine.records, threads)
    scaler.require_scalable()
    names = peak_demands(demand, np.size(checks.vector("limit_states", limit_states)), engine)
    capacities = rising_limit_states(limit_states, names)
    targets = np.unique(checks.vector("levels", levels))
    checks.require("levels", targets, targets > 0, "Give intensities above zero.")
    wanted = checks.count("first_shocks", first_shocks)
    first = run_first_shocks(engine, scaler, capacities[None], wanted, names)
    columns = back_to_back(engine, scaler, targets, first)
    return label(BackToBackDemands(**columns), labels_of(engine, ("analysis",)))


def engine_of_one(
    oscillator: Structure,
    records: Iterable[Record],
    substeps: int | None,
    rest: float | None,
    threads: int | None,
) -> Engine:
    if not isinstance(oscillator, Structure):
        raise InputError(
            f"oscillator is of type {type(oscillator).__name__}. "
            "Give one Oscillator or ShearBuilding."
        )
    motions = listed("records", records, (Record,))
    return engine_for([oscillator], motions, substeps=substeps, rest=rest, threads=threads)


def peak_demands(demand: DemandNames, limit_states: int, engine: Engine) -> list[str]:
    names = checked_names(demand, limit_states, engine.fewest_storeys)
    if residuals := [name for name in names if is_residual(name)]:
        raise InputError(f"demand is {residuals[0]!r}. This analysis follows peaks: name one.")
    return names


def rising_limit_states(limit_states: ArrayLike, demands: DemandNames = "peak") -> Floats:
    capacities = checks.vector("limit_states", limit_states)
    checks.require("limit_states", capacities, capacities > 0, "Give displacements above zero.")
    in_order = are_in_order(capacities, demands)
    checks.require("limit_states", capacities, in_order, "List them from the mildest to collapse.")
    return capacities
