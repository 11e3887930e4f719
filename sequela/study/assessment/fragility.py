"""The fragilities of every oscillator and limit state, and their annual rates."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ... import risk
from ...errors import InputError
from ...io.store import Store, StoredTable
from ...model.checks import Floats
from ...model.demand_names import on_demand
from ...risk.fitter import DemandSample, Fitted, Fitter, fit_together
from ...risk.fragility import Curve
from ...risk.hazard import contributions
from ...risk.refitted_demands import refitted_demand_rates
from ...risk.resampling import Bootstrap
from ..inputs.plan import Plan
from ..inputs.variants import Variant
from .fitting import (
    first_events,
    fit_method,
    fitted_table,
    rows_by_oscillator,
    rows_for_state,
    sample_of,
)
from .shapes import StoredShapes, adjusting_shapes

_DEMAND_LEVELS = 16
_NEARLY_SURE = 0.9  # Above this probability, extrapolation leaves little to doubt.
_ANALYSES_AT_ONCE = 100_000


@dataclass(kw_only=True, slots=True)
class Assessment:
    """One oscillator at one limit state. Each tuple has the first event, the second, and so on."""

    label: str
    # It is read again when it is wanted, so that a sweep's demands are never all in memory.
    read_sample: Callable[[], DemandSample]
    points: int  # in that sample
    collapses: int
    fits: tuple[Curve, ...] = ()  # empty if there is no fit
    clouds: tuple[risk.CloudFit | None, ...] = ()  # before added uncertainty
    structures: tuple[int, ...] = ()  # the copies that each cloud rests on
    annual_rates: tuple[float, ...] = ()  # if there is a hazard curve
    # The largest shares of any event's rate that come from extrapolation:
    share_outside_hazard: float = 0.0
    share_outside_cloud: float = 0.0
    resampled: Bootstrap | None = None  # of the first event
    failure: str = ""  # why there is no fit
    remark: str = ""  # why there is no interval
    doubt: str = ""  # why the dispersion is unsure
    cautions: tuple[tuple[str, str], ...] = ()  # of a site-adjusted fit, each with its topic

    @property
    def sample(self) -> DemandSample:
        """Of the first event."""
        return self.read_sample()

    def chances(self, event_rate: float) -> np.ndarray:
        """That each event exceeds the limit state."""
        return np.minimum(np.array(self.annual_rates) / event_rate, 1.0)


Assessed = list[list[Assessment]]  # by oscillator, and then by limit state


def assess(
    plan: Plan,
    store: Store,
    resample: bool = True,
    *,
    resample_from: int = 0,
    with_shares: bool = True,
) -> Assessed:
    """Limit states before ``resample_from`` get no interval."""
    table = fitted_table(plan, store)
    groups = rows_by_oscillator(plan, table)
    shapes = adjusting_shapes(plan, store)
    demands = plan.settings.limit_demands

    def read_sample(row: int, state: int) -> DemandSample:
        rows = first_events(table, rows_for_state(table, groups[row], state))
        return sample_of(plan, table, rows, demand=demands[state])

    plan.progress.start(len(plan.variants), "Site-adjusted fits" if shapes else "Fits")
    assessed = []
    for block in _blocks(plan, table):
        fitters = [list(_fitters(plan, table, read_sample, each)) for each in block]
        refusals = _give_shapes(shapes, block, fitters) if shapes else {}
        usable = [own for each, own in zip(block, fitters, strict=True) if each.row not in refusals]
        results = iter(fit_together([each for own in usable for each in own]))
        for variant, own in zip(block, fitters, strict=True):
            row = []
            for state, fitter in enumerate(own):
                each = Assessment(
                    label=f"{variant.name}, {plan.settings.limit_states[state].name}",
                    read_sample=partial(read_sample, variant.row, state),
                    points=fitter.sample.im.size,
                    collapses=int(fitter.sample.collapsed.sum()),
                )
                _take_fit(each, refusals.get(variant.row) or next(results))
                if "limit_state" in table and each.fits:
                    rows = rows_for_state(table, groups[variant.row], state)
                    _fit_later_events(each, fitter, on_demand(table, demands[state]), rows)
                if each.fits and resample and plan.resamples and state >= resample_from:
                    _resample(each, fitter, plan)
                row.append(each)
            if plan.settings.fragility.non_crossing and not any(each.failure for each in row):
                _remove_crossings(row)
            if plan.hazards:
                for each, fitter in zip(row, own, strict=True):
                    _add_rates(each, plan.hazards[variant.row], fitter.sample, with_shares)
            assessed.append(row)
            plan.progress.advance(1)
    return assessed


def has_added_dispersion(plan: Plan) -> bool:
    settings = plan.settings.fragility
    return settings.capacity_dispersion > 0 or settings.modelling_dispersion > 0


def without_added_dispersion(plan: Plan, store: Store, assessed: Assessed) -> Assessed:
    if not (assessed and has_added_dispersion(plan)):
        return assessed
    none = {"capacity_dispersion": 0.0, "modelling_dispersion": 0.0}
    fragility = plan.settings.fragility.model_copy(update=none)
    bare = replace(plan, settings=plan.settings.model_copy(update={"fragility": fragility}))
    return assess(bare, store, resample=False)


def demand_rates(
    plan: Plan, store: Store, variant: Variant, row: list[Assessment]
) -> tuple[Floats, Floats]:
    """Demands up to the last limit state, and the annual rate of exceeding each."""
    row = [row[state] for state in plan.settings.main_states]
    capacities = tuple(variant.capacities[state] for state in plan.settings.main_states)
    lowest = min(capacities[0] / 2, capacities[-1] / 10)
    own_samples = "limit_state" in fitted_table(plan, store)
    shapes = adjusting_shapes(plan, store)
    return refitted_demand_rates(
        fit_method(plan),
        [each.sample for each in (row if own_samples else row[:1])],
        capacities,
        plan.hazards[variant.row],
        np.geomspace(lowest, capacities[-1], _DEMAND_LEVELS),
        shapes.of(variant.row, row[0].sample.record) if shapes else None,
    )


def _blocks(plan: Plan, table: StoredTable) -> Iterator[Sequence[Variant]]:
    count = len(plan.variants)
    at_once = max(1, _ANALYSES_AT_ONCE * count // max(table.rows, 1))
    for first in range(0, count, at_once):
        yield [plan.variants[row] for row in range(first, min(first + at_once, count))]


def _fitters(
    plan: Plan,
    table: StoredTable,
    read_sample: Callable[[int, int], DemandSample],
    variant: Variant,
) -> Iterator[Fitter]:
    """One for each limit state. They share a demand's sample, except in a sequential cloud."""
    demands = plan.settings.limit_demands
    for state, capacity in enumerate(variant.capacities):
        if state == 0 or "limit_state" in table or demands[state] != demands[state - 1]:
            method = fit_method(plan, demand=demands[state])
            sample = read_sample(variant.row, state)
        yield Fitter(method, sample, capacity)


def _give_shapes(
    shapes: StoredShapes, block: Sequence[Variant], fitters: list[list[Fitter]]
) -> dict[int, InputError]:
    """To the fitters of each variant. Gives why, by row, some variants can have none."""
    refusals = {}
    for variant, own in zip(block, fitters, strict=True):
        try:
            of_records = shapes.of(variant.row, own[0].sample.record)
            own[:] = [replace(each, shapes=of_records) for each in own]
        except InputError as error:
            refusals[variant.row] = error
    return refusals


def _take_fit(each: Assessment, fitted: Fitted | InputError) -> None:
    if isinstance(fitted, InputError):
        each.failure = str(fitted)
        return
    each.fits = (fitted.curve,)
    each.clouds = (fitted.cloud,)
    each.structures = (each.points,)
    each.doubt = fitted.doubt
    if fitted.adjusted is not None:
        each.cautions = tuple(fitted.adjusted.cautions().items())


def _refuse(each: Assessment, error: InputError) -> None:
    each.failure = str(error)
    each.fits = ()
    each.clouds = ()
    each.resampled = None


def _fit_later_events(
    each: Assessment, fitter: Fitter, table: Mapping[str, np.ndarray], rows: np.ndarray
) -> None:
    """Of a sequential cloud."""
    event = table["event"][rows]
    try:
        clouds = risk.fit_sequential_cloud(
            im=table["intensity"][rows],
            peak=table["peak"][rows],
            residual_before=table["residual_before"][rows],
            event=event,
            capacity=fitter.capacity,
            collapsed=table["collapsed"][rows],
        )
        each.fits = tuple(fitter.widened(cloud) for cloud in clouds)
    except InputError as error:
        _refuse(each, error)
        return
    each.clouds = tuple(clouds)
    each.structures = tuple(np.bincount(event[~table["branch"][rows]]).tolist())


def _resample(each: Assessment, fitter: Fitter, plan: Plan) -> None:
    try:
        each.resampled = fitter.bootstrap(plan.resamples, plan.settings.fragility.seed)
    except InputError as error:
        each.remark = str(error)


def _remove_crossings(row: list[Assessment]) -> None:
    events = range(max(len(each.fits) for each in row))
    ordered = [
        risk.without_crossing([each.fits[min(n, len(each.fits) - 1)] for each in row])
        for n in events
    ]
    for state, each in enumerate(row):
        each.fits = tuple(ordered[n][state] for n in range(len(each.fits)))


def _add_rates(
    each: Assessment, hazard: risk.HazardCurve, sample: DemandSample, with_shares: bool
) -> None:
    analysed = float(sample.im.min(initial=np.inf)), float(sample.im.max(initial=0))
    try:
        found = list(contributions(each.fits, hazard, analysed))
    except InputError as error:
        _refuse(each, error)
        return
    each.annual_rates = tuple(float(parts.sum()) for _, parts in found)
    if not with_shares:
        return
    for fit, (integral, parts) in zip(each.fits, found, strict=True):
        of_hazard = integral.share_outside(parts, hazard.levels[0], hazard.levels[-1])
        highest = np.inf if fit(analysed[1]) > _NEARLY_SURE else analysed[1]
        of_cloud = integral.share_outside(parts, analysed[0], highest)
        each.share_outside_hazard = max(each.share_outside_hazard, of_hazard)
        each.share_outside_cloud = max(each.share_outside_cloud, of_cloud)
