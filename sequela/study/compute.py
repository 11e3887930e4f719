"""Runs a study's analyses and gathers their demands into a store."""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from ..analysis.engine import Engine
from ..analysis.runs import grid_indices, run_events
from ..analysis.sequential_cloud import (
    SCALING_ROUNDS,
    Clouds,
    automatic_scales,
    run_sequential_clouds,
)
from ..analysis.spectra import spectra
from ..errors import InputError, located, suggest
from ..io import store_columns
from ..io.store import Store, StoredTable
from ..model import measures
from ..model.record import Record
from ..risk.cloud import FEWEST_POINTS
from .plan import Plan, cloud_scales
from .schema import ImportedAnalysis, ScaledAnalysis, SequenceAnalysis, SequentialCloudAnalysis
from .stored import analysis_attributes, oscillator_table, record_table

# All rows of an analysis are held in memory, at about 250 bytes each.
MOST_ANALYSES = 50_000_000

Columns = dict[str, np.ndarray]


class Progress(Protocol):
    def start(self, total: int) -> None: ...

    def advance(self, analyses: int) -> None: ...


def compute_store(
    plan: Plan, records: list[Record], threads: int | None, progress: Progress
) -> Store:
    oscillators = [variant.oscillator for variant in plan.variants if variant.oscillator]
    work: dict[str, Callable[[], Columns]] = {}
    total = 0
    for name, analysis in plan.settings.analyses.items():  # All are checked before any runs.
        assert not isinstance(analysis, ImportedAnalysis)
        with located(f"{plan.path}: analyses.{name}"):
            engine = Engine(
                oscillators,
                records,
                substeps=analysis.substeps,
                time_step=analysis.time_step,
                rest=analysis.rest,
                threads=threads,
                progress=progress.advance,
            )
            engine.check_steps()
            if isinstance(analysis, ScaledAnalysis):
                count, work[name] = _scaled(engine, analysis)
            elif isinstance(analysis, SequenceAnalysis):
                count, work[name] = _sequence(engine, analysis)
            else:
                count, work[name] = _sequential_cloud(engine, analysis, plan)
            if count > MOST_ANALYSES:
                raise InputError(
                    f"it has {count:,} time histories, over the limit of {MOST_ANALYSES:,}. "
                    "Use fewer values, or split the study."
                )
        total += count

    progress.start(total)
    measure = plan.settings.intensity_measure
    fixed = measures.period_of(measure)
    own = np.array([oscillator.period for oscillator in oscillators])
    periods, period_index = np.unique(
        own if fixed is None else np.full_like(own, fixed), return_inverse=True
    )
    intensities = spectra(records, periods, threads=threads)
    demands = {}
    for name, run in work.items():
        with located(f"{plan.path}: analyses.{name}"):
            columns = run()
        unscaled = intensities[period_index[columns["oscillator"]], columns["record"]]
        columns["intensity"] = unscaled * np.abs(columns["scale"])
        demands[name] = StoredTable(
            {key: columns[key] for key in store_columns.DEMANDS if key in columns},
            store_columns.DEMANDS,
            analysis_attributes(plan, name),
        )
    record_spectra = {fixed: intensities[0]} if fixed else {}
    return Store(
        oscillator_table(plan.variants), record_table(records, record_spectra), demands, plan.text
    )


# Each of these gives the number of time histories, and the function that runs them.


def _scaled(engine: Engine, analysis: ScaledAnalysis) -> tuple[int, Callable[[], Columns]]:
    def run() -> Columns:
        oscillator, record, scale = grid_indices(engine, np.array(analysis.scales.values))
        demands = engine.run(oscillator, record, scale).demands
        return {"oscillator": oscillator, "record": record, "scale": scale, **vars(demands)}

    return len(engine.oscillators) * len(engine.records) * len(analysis.scales.values), run


def _sequence(engine: Engine, analysis: SequenceAnalysis) -> tuple[int, Callable[[], Columns]]:
    order = _positions(analysis.records, engine.records)
    scales = np.array(analysis.scales.values if analysis.scales else [1.0])
    if scales.size not in (1, order.size):
        raise InputError(
            f"scales has {scales.size} factors for {order.size} events. "
            "Give one factor, or one for each event."
        )
    scales, count = np.broadcast_to(scales, order.shape), len(engine.oscillators)

    def run() -> Columns:
        outcomes = run_events(engine, order, scales, engine.intact_states(count))
        events = [vars(outcome.demands) for outcome in outcomes]
        columns = {key: np.column_stack([event[key] for event in events]) for key in events[0]}
        columns["residual_before"] = np.pad(columns["residual"][:, :-1], ((0, 0), (1, 0)))
        columns["oscillator"], columns["event"] = np.indices((count, order.size))
        columns["sequence"] = columns["oscillator"]
        columns["record"], columns["scale"] = order[columns["event"]], scales[columns["event"]]
        return {key: column.ravel() for key, column in columns.items()}

    return count * order.size, run


def _positions(names: list[str] | None, records: Sequence[Record]) -> np.ndarray:
    position = {record.name: index for index, record in enumerate(records)}
    for name in names or []:
        if name not in position:
            raise InputError(f"records: there is no record '{name}'. {suggest(name, position)}")
    return np.array([position[name] for name in names or position])


def _sequential_cloud(
    engine: Engine, analysis: SequentialCloudAnalysis, plan: Plan
) -> tuple[int, Callable[[], Columns]]:
    capacities = np.array([variant.capacities for variant in plan.variants])
    oscillator, limit_state = np.indices(capacities.shape).reshape(2, -1)
    clouds, shape = Clouds(oscillator, capacities.ravel()), (oscillator.size, len(engine.records))
    if len(engine.records) < FEWEST_POINTS:
        raise InputError(f"a cloud needs at least {FEWEST_POINTS} records. Add some.")
    given = cloud_scales(plan, analysis, len(engine.records))
    automatic = given is None

    def run() -> Columns:
        scales = (
            automatic_scales(engine, clouds)[:, None] if given is None else given.T[limit_state]
        )
        factors = np.broadcast_to(scales, shape)
        columns = run_sequential_clouds(engine, clouds, factors, analysis.events)
        return columns | {"limit_state": limit_state[columns["cloud"]]}

    return shape[0] * shape[1] * (analysis.events + automatic * SCALING_ROUNDS), run
