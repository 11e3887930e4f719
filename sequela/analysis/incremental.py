"""Incremental dynamic analysis, at fixed levels or traced to limit states, and multiple stripes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks, measures
from ..model.checks import Floats
from ..model.demands import Demands
from ..model.oscillator import Oscillator
from ..model.record import Record
from .engine import Engine, Indices
from .intensity import Measure
from .runs import grid_indices, listed

Columns = dict[str, np.ndarray]
DemandKind = Literal["peak", "residual"]

# A trace climbs from the elastic limit by this factor, a block of lanes at a time. An excursion
# over a limit state that is narrower than one rung can be missed.
RUNG, RUNGS_A_ROUND, MOST_ROUNDS = 1.05, 32, 5
SECTIONS = 6  # of a bracket, in each round of refinement


@dataclass(frozen=True, eq=False)
class ScaledDemands(Demands):
    """A flat element for each analysis, in order of oscillator, record and scale."""

    oscillator: Indices
    record: Indices
    scale: Floats
    intensity: Floats


def run_ida(
    oscillators: Iterable[Oscillator] | Oscillator,
    records: Iterable[Record] | Record,
    levels: ArrayLike | None = None,
    *,
    limit_states: ArrayLike | None = None,
    measure: str = measures.OWN_PERIOD,
    tolerance: float = 0.01,
    demand: DemandKind = "peak",
    substeps: int | None = None,
    rest: float | None = None,
    threads: int | None = None,
) -> ScaledDemands:
    """Scale every record to each of ``levels``, or trace it through ``limit_states``.

    Limit states are displacements in m: one list, or one for each oscillator. A trace brackets the
    first scale at which the ``demand`` reaches each, to within ``tolerance`` (a share).
    """
    if (levels is None) == (limit_states is None):
        raise InputError("give one of levels and limit_states.")
    systems, motions = (
        listed("oscillators", oscillators, (Oscillator,)),
        listed("records", records, (Record,)),
    )
    engine = Engine(systems, motions, substeps=substeps, rest=rest, threads=threads)
    scaler = Measure(measure, systems, motions, threads)
    if levels is not None:
        return ScaledDemands(**at_levels(engine, scaler, levels))
    capacities = np.atleast_2d(
        checks.floats("limit_states", [] if limit_states is None else limit_states)
    )
    if capacities.ndim > 2 or capacities.size == 0 or len(capacities) not in (1, len(systems)):
        raise InputError(
            f"limit_states has shape {capacities.shape}. Give one list, or one for each oscillator."
        )
    capacities = np.broadcast_to(capacities, (len(systems), capacities.shape[1]))
    return ScaledDemands(**traced(engine, scaler, capacities, tolerance, demand))


def run_stripes(
    oscillators: Iterable[Oscillator] | Oscillator,
    stripes: Mapping[float, Iterable[Record]],
    *,
    measure: str = measures.OWN_PERIOD,
    scale: bool = True,
    substeps: int | None = None,
    rest: float | None = None,
    threads: int | None = None,
) -> ScaledDemands:
    """Run each level with its own records, which are numbered on from stripe to stripe.

    With ``scale=False`` the records are taken to be at their levels already.
    """
    if not isinstance(stripes, Mapping) or not stripes:
        raise InputError("stripes is no mapping of levels to records. Give {level: records, ...}.")
    systems = listed("oscillators", oscillators, (Oscillator,))
    groups = [listed(f"stripes[{level}]", records, (Record,)) for level, records in stripes.items()]
    motions = [record for group in groups for record in group]
    levels = np.repeat(_levels(list(stripes)), [len(group) for group in groups])
    engine = Engine(systems, motions, substeps=substeps, rest=rest, threads=threads)
    return ScaledDemands(
        **in_stripes(engine, Measure(measure, systems, motions, threads), levels, scale)
    )


def at_levels(engine: Engine, measure: Measure, levels: ArrayLike) -> Columns:
    oscillator, record, level = grid_indices(engine, np.unique(_levels(levels)))
    return _run(engine, oscillator, record, measure.scale_for(oscillator, record, level)) | {
        "intensity": level
    }


def in_stripes(engine: Engine, measure: Measure, levels: Floats, scale: bool) -> Columns:
    """``levels`` has that of each record."""
    oscillator, record, factor = grid_indices(engine, np.ones(1))
    if scale:
        factor = measure.scale_for(oscillator, record, levels[record])
    return _run(engine, oscillator, record, factor) | {"intensity": levels[record]}


def traced(
    engine: Engine,
    measure: Measure,
    capacities: Floats,
    tolerance: float,
    demand: DemandKind,
    only: Indices | None = None,
) -> Columns:
    """``capacities`` has the shape (oscillator, limit state). ``only`` picks some records."""
    checks.require("limit_states", capacities, capacities > 0, "Give displacements above zero.")
    if not 1e-6 <= checks.number("tolerance", tolerance) < 1:
        raise InputError(f"tolerance is {tolerance}. Give a share such as 0.01.")
    if demand not in ("peak", "residual"):
        raise InputError(f"demand is {demand!r}. Use 'peak' or 'residual'.")
    measure.require_scalable()
    oscillator, record, _ = grid_indices(engine, np.ones(1))  # of each curve
    if only is not None:
        oscillator, record = oscillator[np.isin(record, only)], record[np.isin(record, only)]
    limits, parts = capacities[oscillator], []

    def exceeds(curve: Indices, scales: Floats) -> np.ndarray:
        """Run a row of scales for each curve. Gives the shape (curve, scale, limit state)."""
        each = np.repeat(curve, scales.shape[1])
        parts.append(_run(engine, oscillator[each], record[each], scales.ravel()))
        size = np.where(parts[-1]["collapsed"], np.inf, np.abs(parts[-1][demand]))
        return size.reshape(*scales.shape, 1) >= limits[curve, None]

    # The scales just below and just above each first crossing, of shape (curve, limit state).
    high = np.full(limits.shape, np.inf)
    start = _elastic_limit(engine, oscillator, record, limits.min(axis=1))
    for round_ in range(MOST_ROUNDS):
        if (curve := np.flatnonzero(np.isinf(high).any(axis=1))).size:
            scales = start[curve, None] * RUNG ** (
                round_ * RUNGS_A_ROUND + np.arange(RUNGS_A_ROUND)
            )
            over = exceeds(curve, scales)
            first = np.take_along_axis(scales, over.argmax(axis=1), axis=1)
            high[curve] = np.minimum(high[curve], np.where(over.any(axis=1), first, np.inf))
    low = np.where(np.isfinite(high), high / RUNG, np.inf)
    # Arias intensity goes with the square of the scale.
    while (wide := high > low * (1 + tolerance) ** (0.5 if measure.name == "IA" else 1)).any():
        curve, state = np.nonzero(wide)
        edges = np.geomspace(low[wide], high[wide], SECTIONS + 1, axis=1)
        over = exceeds(curve, edges[:, 1:-1])[np.arange(curve.size), :, state]
        section = np.where(over.any(axis=1), over.argmax(axis=1), SECTIONS - 1)
        low[wide], high[wide] = (edges[np.arange(curve.size), section + side] for side in (0, 1))

    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    count = len(engine.records)
    curve = np.searchsorted(
        oscillator * count + record, columns["oscillator"] * count + columns["record"]
    )
    order = np.lexsort((columns["scale"], curve))
    repeated = np.r_[False, (np.diff(curve[order]) == 0) & (np.diff(columns["scale"][order]) == 0)]
    # Rungs past the last crossing were run only because their lanes were free.
    kept = order[
        ~repeated & (columns["scale"][order] <= high.max(axis=1)[curve[order]] * (1 + 1e-12))
    ]
    columns = {name: column[kept] for name, column in columns.items()}
    return columns | {
        "intensity": measure.of(columns["oscillator"], columns["record"], columns["scale"])
    }


def _elastic_limit(
    engine: Engine, oscillator: Indices, record: Indices, capacity: Floats
) -> Floats:
    """A scale a little below those of first yield and of the lowest limit state."""
    peaks = np.array([motion.pga for motion in engine.records])
    if not peaks.all():
        raise InputError(
            f"the record {engine.records[int(peaks.argmin())].name} has no motion to scale. "
            "Remove it."
        )
    reach = np.minimum(capacity, engine.oscillators.elastic_limit[oscillator]) / RUNG**2
    scale = 1e-3 / peaks[record]
    # A second probe, near the answer, sees the softer side of an asymmetric spring.
    for share in (0.5, 1.0):
        scale = scale * share * reach / engine.run(oscillator, record, scale).demands.peak
    return scale


def _run(engine: Engine, oscillator: Indices, record: Indices, scale: Floats) -> Columns:
    demands = engine.run(oscillator, record, scale).demands
    return {"oscillator": oscillator, "record": record, "scale": scale, **vars(demands)}


def _levels(levels: ArrayLike) -> Floats:
    values = checks.vector("levels", levels)
    checks.require("levels", values, values > 0, "Give intensities above zero.")
    return values
