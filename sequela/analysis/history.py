"""One analysis at every integration step."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..kernels import building_layout as fields
from ..kernels.layout import LONGEST_REST_SECONDS, REST_TOLERANCE
from ..model import checks
from ..model.building import ShearBuilding
from ..model.checks import Floats
from ..model.demands import History
from ..model.hysteresis import Pinching4
from ..model.oscillator import Oscillator
from ..model.record import Record
from .building_engine import BuildingEngine, engine_for
from .engine import Engine, Outcome
from .runs import State, Structure, prepare


def time_history(
    oscillator: Structure | State,
    record: Record,
    scale: float = 1.0,
    substeps: int | None = None,
    rest: float | None = None,
) -> History:
    """Find the response at every integration step of one analysis.

    Args:
        oscillator: An ``Oscillator``, a ``ShearBuilding``, or the ``State`` in which events have
            left one.
        record: The ground motion.
        scale: A factor on the record.
        substeps: The number of integration steps for each step of a record. None chooses it for
            accuracy.
        rest: The seconds of free vibration after the record. With None, the last sample is the
            structure at rest.

    Returns:
        Displacement in m, velocity in m/s, absolute acceleration in m/s² and spring force in N. For
        a building each has a column for every floor, and there are the drift ratios too.

    Examples:
        >>> frame = sq.Oscillator.elastoplastic(period=0.5, yield_acceleration=1.0)
        >>> history = sq.time_history(frame, sq.synthetic_record(7.0, 10, seed=0))
        >>> print(f"{abs(history.force).max():.2f} N on {frame.mass:g} kg")
        1.00 N on 1 kg
    """
    engine, start = prepare([oscillator], [record], substeps=substeps, rest=rest)
    structure = oscillator.oscillator if isinstance(oscillator, State) else oscillator
    run = _Run(engine, checks.number("scale", scale), start)
    outcome = run()  # Only a run can tell how many steps there are.
    steps = int(outcome.steps[0])
    h = record.dt / int(outcome.demands.substeps[0])
    collapsed = bool(outcome.demands.collapsed[0])
    ends_at_rest = rest is None and not collapsed
    if ends_at_rest and not _is_pinched(structure):
        rest = steps * h - record.duration + _decay_time(structure)
        longer = engine_for([structure], [record], substeps=substeps, rest=rest)
        run = _Run(longer, run.scale, start)
        steps = int(run().steps[0])

    samples = steps + 2 if ends_at_rest else steps + 1
    if isinstance(structure, ShearBuilding):
        response = _of_building(structure, run, outcome, samples, steps, h)
    else:
        response = _of_oscillator(structure, run, outcome, samples)
    return History(
        time=np.arange(samples) * h,
        residual=float(outcome.demands.residual[0]),
        collapsed=collapsed,
        **response,
    )


@dataclass(frozen=True)
class _Run:
    """The only analysis of an engine."""

    engine: Engine
    scale: float
    start: np.ndarray

    def __call__(self, trace: Floats | None = None) -> Outcome:
        only = np.zeros(1, np.int64)
        scale = np.array([self.scale])
        return self.engine.run(only, only, scale, (self.start, only), keep_states=True, trace=trace)


def _of_oscillator(
    oscillator: Oscillator, run: _Run, outcome: Outcome, samples: int
) -> dict[str, Floats]:
    trace = np.zeros((samples, 3))
    trace[-1, 0] = outcome.demands.residual[0]
    trace[0, 0] = run.engine.residual(run.start)[0]
    trace[0, 1] = run.engine.force_at_rest(run.start)[0]
    run(trace[1:])
    displacement, force, velocity = trace.T.copy()
    viscosity = 2 * oscillator.damping * 2 * math.pi / oscillator.period
    return {
        "displacement": displacement,
        "force": force * oscillator.mass,
        "velocity": velocity,
        "acceleration": -(force + viscosity * velocity),
    }


def _of_building(
    building: ShearBuilding, run: _Run, outcome: Outcome, samples: int, steps: int, h: float
) -> dict[str, Floats]:
    assert isinstance(run.engine, BuildingEngine)
    trace = np.zeros((samples, 4, building.storeys))
    for sample, state in ((-1, outcome.states[0]), (0, run.start[0])):
        trace[sample, fields.TRACED_DEFORMATION] = state["deformations"]
        trace[sample, fields.TRACED_SHEAR] = run.engine.shears(0, state)
    run(trace[1:])
    deformation = trace[:, fields.TRACED_DEFORMATION]
    displacement = deformation.cumsum(axis=1)

    # The scheme has its velocities in the middle of each step.
    earlier = np.diff(displacement[: steps + 1], axis=0) / h
    later = trace[1 : steps + 1, fields.TRACED_VELOCITY]
    velocity = np.zeros_like(displacement)
    velocity[1 : steps + 1] = (earlier + later) / 2
    return {
        "displacement": displacement,
        "force": trace[:, fields.TRACED_SHEAR].copy(),
        "velocity": velocity,
        "acceleration": trace[:, fields.TRACED_ACCELERATION].copy(),
        "drift": deformation / building.heights,
    }


def _is_pinched(structure: Structure) -> bool:
    if isinstance(structure, Oscillator):
        return isinstance(structure.hysteresis, Pinching4)
    return any(isinstance(spring, Pinching4) for each in structure.springs for spring in each)


def _decay_time(structure: Structure) -> float:
    """Seconds for elastic vibration to die away, which the engine does not need to wait for."""
    decay_rate = structure.damping * 2 * math.pi / structure.period
    seconds = -math.log(REST_TOLERANCE) / decay_rate if decay_rate else math.inf
    return min(seconds, LONGEST_REST_SECONDS)
