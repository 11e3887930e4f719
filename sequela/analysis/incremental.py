"""Incremental dynamic analysis, at fixed levels or traced to limit states, and multiple stripes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..figures import colour, subjects
from ..model import checks, measures
from ..model.checks import Floats
from ..model.demand_names import DemandNames, axis_label, checked_names, demand_in, limit_sizes
from ..model.demands import Demands
from ..model.labelled import Labels, label
from ..model.record import Record
from .building_engine import engine_for
from .columns import Columns, joined, rows_of
from .engine import Engine, Indices
from .intensity import Measure
from .runs import STRUCTURES, Structure, grid_indices, labels_of, listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A trace climbs from the elastic limit by this factor, a block of lanes at a time. An excursion
# over a limit state that is narrower than one rung can be missed.
RUNG = 1.05
RUNGS_A_ROUND = 32
MOST_ROUNDS = 5
SECTIONS = 6  # of a bracket, in each round of refinement
_CURVES_AT_ONCE = 4096


@dataclass(frozen=True, eq=False, repr=False)
class ScaledDemands(Demands):
    """A flat element for each analysis, in order of oscillator, record and scale."""

    oscillator: Indices
    record: Indices
    scale: Floats
    intensity: Floats

    def plot(self, axes: Axes | None = None, oscillator: int = 0, demand: str = "peak") -> Axes:
        """Draw one oscillator's IDA curves, or its stripes, and return the axes.

        ``axes`` defaults to Matplotlib's current ones. ``oscillator`` is a position in the list
        that was run, and ``demand`` is "peak" or "residual", in m. For a building it may be any
        demand of ``run_ida``, such as "max_drift". A curve ends before a collapse.
        """
        own = np.flatnonzero(self.oscillator == oscillator)
        if own.size == 0:
            last = self.oscillator.max()
            raise InputError(f"oscillator is {oscillator!r}. Give a position from 0 to {last}.")
        storeys = 0 if self.storey_drift is None else np.isfinite(self.storey_drift[own[0]]).sum()
        checked_names([demand], 1, int(storeys))
        xlabel = axis_label(demand) if storeys else f"{demand.capitalize()} displacement (m)"
        own = own[np.argsort(self.intensity[own], kind="stable")]
        labels = self._known_labels()
        measure = labels.measure if isinstance(labels, _ScaledLabels) else None
        panel = subjects.ida_panel(xlabel, measures.axis_label(measure))
        panel.xlim = panel.ylim = (None, None)  # Fixed limits would hide a second IDA's curves.
        size = np.abs(demand_in(vars(self), demand))
        records = np.unique(self.record[own])
        if records.size == own.size:  # Each record was run once, so there are no curves.
            subjects.add_analyses(panel, size[own], self.intensity[own], self.collapsed[own])
        else:
            for record in records:
                rows = own[self.record[own] == record]
                curve = size[rows], self.intensity[rows], self.collapsed[rows]
                subjects.add_ida_curve(panel, str(record), *curve, color=colour(0))
        return subjects.show(panel, axes)


@dataclass(frozen=True, eq=False, kw_only=True)
class _ScaledLabels(Labels):
    measure: str


def _labelled(columns: Columns, engine: Engine, measure: Measure) -> ScaledDemands:
    labels = _ScaledLabels(**vars(labels_of(engine, ("analysis",))), measure=measure.name)
    return label(ScaledDemands(**columns), labels)


def run_ida(
    oscillators: Iterable[Structure] | Structure,
    records: Iterable[Record] | Record,
    levels: ArrayLike | None = None,
    *,
    limit_states: ArrayLike | None = None,
    measure: str = measures.OWN_PERIOD,
    tolerance: float = 0.01,
    demand: DemandNames = "peak",
    substeps: int | None = None,
    rest: float | None = None,
    threads: int | None = None,
) -> ScaledDemands:
    """Run an incremental dynamic analysis (IDA), which scales each record to rising intensities.

    Give either fixed ``levels``, or ``limit_states`` to trace. A trace brackets the first scale at
    which the demand reaches each limit state.

    Args:
        oscillators: One or several oscillators, or one or several buildings.
        records: One record or several.
        levels: The intensities to scale every record to, in the units of the measure.
        limit_states: The values of the demand to trace, as one list for all the structures or one
            for each.
        measure: The intensity measure. The default, ``"SA(T)"``, is the spectral acceleration in g
            at each structure's own period.
        tolerance: The width of a trace's brackets, as a share of the intensity.
        demand: The demand that a trace follows, or one for each limit state. ``"peak"`` and
            ``"residual"`` are displacements in m. A building also has the ratios ``"max_drift"``
            and ``"max_residual_drift"``, ``"max_acceleration"`` in m/s², and each storey's own,
            such as ``"drift_1"``.
        substeps: The number of integration steps for each step of a record. None chooses it for
            accuracy.
        rest: The seconds of free vibration after each record. None chooses them for accuracy.
        threads: The number of threads, which never changes a result. None uses all cores.

    Returns:
        ``Demands`` with one element for each analysis, in order of oscillator, record and scale.
        They also have the positions ``oscillator`` and ``record``, the ``scale`` and the
        ``intensity``.

    Examples:
        >>> frame = sq.Oscillator.elastoplastic(period=0.5, yield_acceleration=2.0)
        >>> records = [sq.synthetic_record(6.5, 10, seed) for seed in range(8)]
        >>> ida = sq.run_ida(frame, records, limit_states=[0.05])
        >>> capacities, censored = risk.ida_capacities(ida.intensity, ida.peak, ida.record, 0.05)
        >>> print(f"{risk.fit_ida(capacities, censored).median:.1f} g")
        0.7 g
    """
    if (levels is None) == (limit_states is None):
        raise InputError("give one of levels and limit_states.")
    systems = listed("oscillators", oscillators, STRUCTURES)
    motions = listed("records", records, (Record,))
    engine = engine_for(systems, motions, substeps=substeps, rest=rest, threads=threads)
    scaler = Measure(measure, engine.oscillators, motions, threads)
    if levels is not None:
        return _labelled(at_levels(engine, scaler, levels), engine, scaler)
    capacities = limits_by_oscillator(limit_states, len(systems))
    return _labelled(trace_ida(engine, scaler, capacities, tolerance, demand), engine, scaler)


def limits_by_oscillator(limit_states: Any, count: int) -> Floats:
    """Of shape (oscillator, limit state), from one list for all or one for each."""
    limits = np.atleast_2d(checks.floats("limit_states", limit_states))
    if limits.ndim > 2 or limits.size == 0 or len(limits) not in (1, count):
        raise InputError(
            f"limit_states has shape {limits.shape}. Give one list, or one for each oscillator."
        )
    checks.require("limit_states", limits, limits > 0, "Give displacements above zero.")
    return np.broadcast_to(limits, (count, limits.shape[1]))


def run_stripes(
    oscillators: Iterable[Structure] | Structure,
    stripes: Mapping[float, Iterable[Record]],
    *,
    measure: str = measures.OWN_PERIOD,
    scale: bool = True,
    substeps: int | None = None,
    rest: float | None = None,
    threads: int | None = None,
) -> ScaledDemands:
    """Run a multiple-stripe analysis, in which each intensity has its own records.

    Args:
        oscillators: One or several oscillators, or one or several buildings.
        stripes: The records of each level, as ``{level: records}``. The levels are in the units of
            the measure.
        measure: The intensity measure. The default, ``"SA(T)"``, is the spectral acceleration in g
            at each structure's own period.
        scale: Whether to scale the records to their levels. Otherwise they are taken to be there
            already.
        substeps: The number of integration steps for each step of a record. None chooses it for
            accuracy.
        rest: The seconds of free vibration after each record. None chooses them for accuracy.
        threads: The number of threads, which never changes a result. None uses all cores.

    Returns:
        ``Demands`` with one element for each analysis. They also have the positions ``oscillator``
        and ``record``, the ``scale`` and the ``intensity``. The records are numbered on from stripe
        to stripe.
    """
    if not isinstance(stripes, Mapping) or not stripes:
        raise InputError("stripes is no mapping of levels to records. Give {level: records, ...}.")
    systems = listed("oscillators", oscillators, STRUCTURES)
    groups = [listed(f"stripes[{level}]", records, (Record,)) for level, records in stripes.items()]
    motions = [record for group in groups for record in group]
    levels = np.repeat(_levels(list(stripes)), [len(group) for group in groups])
    engine = engine_for(systems, motions, substeps=substeps, rest=rest, threads=threads)
    scaler = Measure(measure, engine.oscillators, motions, threads)
    return _labelled(in_stripes(engine, scaler, levels, scale), engine, scaler)


def at_levels(engine: Engine, measure: Measure, levels: ArrayLike) -> Columns:
    oscillator, record, level = grid_indices(engine, np.unique(_levels(levels)))
    scale = measure.scale_for(oscillator, record, level)
    return _run(engine, oscillator, record, scale) | {"intensity": level}


def in_stripes(engine: Engine, measure: Measure, levels: Floats, scale: bool) -> Columns:
    """``levels`` has that of each record."""
    oscillator, record, factor = grid_indices(engine, np.ones(1))
    if scale:
        factor = measure.scale_for(oscillator, record, levels[record])
    return _run(engine, oscillator, record, factor) | {"intensity": levels[record]}


def at_own_levels(
    engine: Engine, measure: Measure, oscillator: Indices, record: Indices, level: Floats
) -> Columns:
    """Each element is one analysis."""
    scale = measure.scale_for(oscillator, record, level)
    return _run(engine, oscillator, record, scale) | {"intensity": level}


def trace_ida(
    engine: Engine,
    measure: Measure,
    capacities: Floats,
    tolerance: float,
    demand: DemandNames,
    only: Indices | None = None,
) -> Columns:
    """``capacities`` has the shape (oscillator, limit state). ``only`` picks some records."""
    return joined(list(trace_parts(engine, measure, capacities, tolerance, demand, only)))


def trace_parts(
    engine: Engine,
    measure: Measure,
    capacities: Floats,
    tolerance: float,
    demand: DemandNames,
    only: Indices | None = None,
) -> Iterator[Columns]:
    """As ``trace_ida``, for some oscillators at a time."""
    if not 1e-6 <= checks.number("tolerance", tolerance) < 1:
        raise InputError(f"tolerance is {tolerance}. Give a share such as 0.01.")
    names = checked_names(demand, capacities.shape[1], engine.fewest_storeys)
    measure.require_scalable()
    records = np.arange(len(engine.records)) if only is None else np.unique(only)
    at_once = max(1, _CURVES_AT_ONCE // records.size)
    for first in range(0, len(capacities), at_once):
        rows = np.arange(first, min(first + at_once, len(capacities)))
        oscillator = np.repeat(rows, records.size)  # of each curve
        record = np.tile(records, rows.size)
        trace = _Trace(engine, oscillator, record, capacities[oscillator], names)
        trace.climb()
        # Arias intensity goes with the square of the scale.
        trace.narrow((1 + tolerance) ** (0.5 if measure.name == "IA" else 1))
        columns = trace.rows()
        intensity = measure.of(columns["oscillator"], columns["record"], columns["scale"])
        yield columns | {"intensity": intensity}


class _Trace:
    """IDA curves, with the scale at which each first exceeds each of its limit states."""

    def __init__(
        self,
        engine: Engine,
        oscillator: Indices,
        record: Indices,
        limits: Floats,
        demand: DemandNames,
    ) -> None:
        self._engine = engine
        self._oscillator = oscillator
        self._record = record
        self._limits = limits  # of shape (curve, limit state)
        self._demand = demand
        self._high = np.full(limits.shape, np.inf)  # the least scale known to exceed each
        self._parts: list[Columns] = []

    def climb(self) -> None:
        """Go up the rungs until every curve has passed all of its limit states."""
        start = _elastic_limit(
            self._engine, self._oscillator, self._record, self._limits, self._demand
        )
        for done in range(MOST_ROUNDS):
            curve = np.flatnonzero(np.isinf(self._high).any(axis=1))
            if curve.size == 0:
                return
            rungs = done * RUNGS_A_ROUND + np.arange(RUNGS_A_ROUND)
            scales = start[curve, None] * RUNG**rungs
            over = self._exceeds(curve, scales)
            first = np.take_along_axis(scales, over.argmax(axis=1), axis=1)
            first[~over.any(axis=1)] = np.inf
            self._high[curve] = np.minimum(self._high[curve], first)

    def narrow(self, ratio: float) -> None:
        """Cut each bracket into sections until its ends are within that ratio."""
        high = self._high
        low = high / RUNG
        while (wide := high > low * ratio).any():
            curve, state = np.nonzero(wide)
            each = np.arange(curve.size)
            edges = np.geomspace(low[wide], high[wide], SECTIONS + 1, axis=1)
            over = self._exceeds(curve, edges[:, 1:-1])[each, :, state]
            section = np.where(over.any(axis=1), over.argmax(axis=1), SECTIONS - 1)
            low[wide] = edges[each, section]
            high[wide] = edges[each, section + 1]

    def rows(self) -> Columns:
        """Each analysis once, in order of curve and scale."""
        columns = joined(self._parts)
        curve = columns.pop("curve")
        order = np.lexsort((columns["scale"], curve))
        curve = curve[order]
        scale = columns["scale"][order]
        repeated = np.r_[False, (np.diff(curve) == 0) & (np.diff(scale) == 0)]
        # Rungs past the last crossing were run only because their lanes were free.
        needed = scale <= self._high.max(axis=1)[curve] * (1 + 1e-12)
        return rows_of(columns, order[needed & ~repeated])

    def _exceeds(self, curve: Indices, scales: Floats) -> np.ndarray:
        """Run a row of scales for each curve. Gives the shape (curve, scale, limit state)."""
        each = np.repeat(curve, scales.shape[1])
        found = _run(self._engine, self._oscillator[each], self._record[each], scales.ravel())
        self._parts.append(found | {"curve": each})
        sizes = limit_sizes(found, self._demand)
        return sizes.reshape(*scales.shape, -1) >= self._limits[curve, None]


def _elastic_limit(
    engine: Engine, oscillator: Indices, record: Indices, limits: Floats, demand: DemandNames
) -> Floats:
    """A scale a little below those of first yield and of the lowest limit state."""
    peaks = np.array([motion.pga for motion in engine.records])
    if not peaks.all():
        raise InputError(
            f"the record {engine.records[int(peaks.argmin())].name} has no motion to scale. "
            "Remove it."
        )
    scale = 1e-3 / peaks[record]
    # A second probe, near the answer, sees the softer side of an asymmetric spring.
    for share in (0.5, 1.0):
        found = vars(engine.run(oscillator, record, scale).demands)
        reach = engine.linear_reach(oscillator, found, limits, demand) / RUNG**2
        scale = scale * share * reach / found["peak"]
    return scale


def _run(engine: Engine, oscillator: Indices, record: Indices, scale: Floats) -> Columns:
    demands = engine.run(oscillator, record, scale).demands
    return {"oscillator": oscillator, "record": record, "scale": scale, **vars(demands)}


def _levels(levels: ArrayLike) -> Floats:
    values = checks.vector("levels", levels)
    checks.require("levels", values, values > 0, "Give intensities above zero.")
    return values
