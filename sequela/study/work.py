"""What each kind of analysis in a study runs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..analysis import incremental
from ..analysis.back_to_back import back_to_back
from ..analysis.batch import WIDTH
from ..analysis.engine import Engine
from ..analysis.incremental import Columns
from ..analysis.intensity import Measure
from ..analysis.runs import run_events
from ..analysis.sequential_cloud import (
    SCALING_ROUNDS,
    Clouds,
    automatic_scales,
    run_sequential_clouds,
)
from ..errors import InputError, suggest
from ..io import long_columns
from ..model.checks import Floats
from ..model.record import Record
from ..risk.samples import FEWEST_POINTS
from .aftershock_work import Forecasts
from .plan import Plan, cloud_scales
from .schema_analyses import (
    AftershocksAnalysis,
    Analysis,
    BackToBackAnalysis,
    IdaAnalysis,
    LivesAnalysis,
    ScaledAnalysis,
    SequenceAnalysis,
    SequentialCloudAnalysis,
    SimulatedDaysAnalysis,
    SimulatedRecoveryAnalysis,
    Simulation,
    StripesAnalysis,
)
from .simulation_work import Simulator


@dataclass(frozen=True)
class Work:
    count: int  # time histories, or an estimate where the results decide it
    run: Callable[[], Columns | Iterator[Columns]]
    in_parts: bool = False
    rows: int | None = 0  # in all the parts; None if only the run can tell
    keeps_states: bool = False  # for all of that count, in the chunks on disk


def work_of(
    plan: Plan, analysis: Analysis, engine: Engine, measure: Measure, levels: Floats
) -> Work:
    """``levels`` has a value for each record that the analysis brings itself."""
    if isinstance(analysis, ScaledAnalysis):
        return _grid(engine, np.array(analysis.scales.values))
    if isinstance(analysis, SequenceAnalysis):
        return _sequence(engine, analysis)
    if isinstance(analysis, SequentialCloudAnalysis):
        return _sequential_cloud(engine, analysis, plan)
    if isinstance(analysis, AftershocksAnalysis):
        forecasts = Forecasts(plan, analysis, engine, levels.size)
        return Work(forecasts.count, forecasts.run)
    measure.require_scalable()
    if isinstance(analysis, Simulation):
        return _simulation(Simulator(plan, analysis, engine, measure), levels.size)
    curves = len(engine.oscillators) * len(engine.records)
    if isinstance(analysis, StripesAnalysis):
        return Work(
            curves, partial(incremental.in_stripes, engine, measure, levels, analysis.scale)
        )
    capacities = plan.variants.capacities
    if isinstance(analysis, BackToBackAnalysis):
        grid, first = np.unique(analysis.levels.values), analysis.first_shocks
        hosts = 1 + (capacities.shape[1] - 1) * min(first, len(engine.records))
        run = partial(back_to_back, engine, measure, capacities, grid, first)
        return Work(curves * hosts * grid.size, run)
    assert isinstance(analysis, IdaAnalysis)
    if analysis.levels is not None:
        return _grid(engine, np.unique(analysis.levels.values), measure)
    trace = partial(
        incremental.traced,
        engine,
        measure,
        capacities,
        analysis.tolerance,
        plan.settings.fragility.demand,
    )
    return Work(
        curves * (2 * incremental.RUNGS_A_ROUND + incremental.SECTIONS * capacities.shape[1]), trace
    )


def _simulation(simulator: Simulator, recorded: int) -> Work:
    if isinstance(simulator.analysis, SimulatedRecoveryAnalysis):
        count, parts = simulator.recoveries()
    else:
        daily = isinstance(simulator.analysis, SimulatedDaysAnalysis)
        count, parts = simulator.days(recorded) if daily else simulator.lives()
    lives = isinstance(simulator.analysis, LivesAnalysis)
    return Work(
        count,
        lambda: parts,
        in_parts=lives,
        rows=None,
        keeps_states=not getattr(simulator.analysis, "skip_weak", False),
    )


def _grid(engine: Engine, values: Floats, measure: Measure | None = None) -> Work:
    """``values`` are scale factors, or else levels of the ``measure``."""
    count, each = len(engine.oscillators), len(engine.records) * values.size

    def run() -> Iterator[Columns]:
        size = WIDTH * max(1, long_columns.WINDOW // (each * WIDTH))  # oscillators in a part
        for first in range(0, count, size):
            shape = min(size, count - first), len(engine.records), values.size
            oscillator, record, which = np.indices(shape, np.int64).reshape(3, -1)
            oscillator, value = oscillator + first, values[which]
            scale = measure.scale_for(oscillator, record, value) if measure else value
            place = {"oscillator": oscillator, "record": record, "scale": scale}
            place |= {"intensity": value} if measure else {}
            yield place | vars(engine.run(oscillator, record, scale).demands)

    return Work(count * each, run, in_parts=True, rows=count * each)


def _sequence(engine: Engine, analysis: SequenceAnalysis) -> Work:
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

    return Work(count * order.size, run)


def _positions(names: list[str] | None, records: Sequence[Record]) -> np.ndarray:
    position = {record.name: index for index, record in enumerate(records)}
    for name in names or []:
        if name not in position:
            raise InputError(f"records: there is no record '{name}'. {suggest(name, position)}")
    return np.array([position[name] for name in names or position])


def _sequential_cloud(engine: Engine, analysis: SequentialCloudAnalysis, plan: Plan) -> Work:
    capacities = plan.variants.capacities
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

    return Work(shape[0] * shape[1] * (analysis.events + automatic * SCALING_ROUNDS), run)
