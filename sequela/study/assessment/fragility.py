"""The fragilities of every oscillator and limit state, and their annual rates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ... import risk
from ...errors import InputError
from ...io.store import Store, StoredTable
from ...model.checks import Floats
from ...risk.fitter import DemandSample, Fitter
from ...risk.fragility import Curve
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


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """One oscillator at one limit state. Each list has the first event, the second, and so on."""

    label: str
    # It is read again when it is wanted, so that a sweep's demands are never all in memory.
    read_sample: Callable[[], DemandSample]
    fits: list[Curve] = field(default_factory=list)  # empty if there is no fit
    clouds: list[risk.CloudFit | None] = field(default_factory=list)  # before added uncertainty
    structures: list[int] = field(default_factory=list)  # the copies that each cloud rests on
    annual_rates: list[float] = field(default_factory=list)  # if there is a hazard curve
    # The largest shares of any event's rate that come from extrapolation:
    share_outside_hazard: float = 0.0
    share_outside_cloud: float = 0.0
    resampled: Bootstrap | None = None  # of the first event
    failure: str = ""  # why there is no fit
    remark: str = ""  # why there is no interval
    doubt: str = ""  # why the dispersion is unsure
    cautions: dict[str, str] = field(default_factory=dict)  # of a site-adjusted fit, by topic
    intervals: tuple[Floats, Floats] | None = None  # of an IDA's capacities, if there is a site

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
    same_ida: Assessed | None = None,
) -> Assessed:
    """Limit states before ``resample_from`` get no interval.

    ``same_ida`` is another fit to the same IDA. It lends its capacities, and it has already said
    how much of each rate is extrapolated.
    """
    table = fitted_table(plan, store)
    groups = rows_by_oscillator(plan, table)
    resamples = plan.resamples if resample else 0
    shapes = adjusting_shapes(plan, store)
    assessed = []
    for variant in plan.variants:
        row = [
            _fit(
                plan,
                table,
                groups,
                variant,
                state,
                resamples=resamples if state >= resample_from else 0,
                shapes=shapes,
                intervals=same_ida[variant.row][state].intervals if same_ida else None,
            )
            for state in range(len(plan.settings.limit_states))
        ]
        if plan.settings.fragility.non_crossing and not any(each.failure for each in row):
            row = _without_crossing(row)
        if plan.hazards:
            row = [_with_rates(each, plan.hazards[variant.row], not same_ida) for each in row]
        assessed.append(row)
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
    capacities = variant.capacities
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


def _fit(
    plan: Plan,
    table: StoredTable,
    groups: Sequence[np.ndarray],
    variant: Variant,
    state: int,
    *,
    resamples: int,
    shapes: StoredShapes | None,
    intervals: tuple[Floats, Floats] | None,
) -> Assessment:
    def own_rows() -> np.ndarray:
        return rows_for_state(table, groups[variant.row], state)

    found = Assessment(
        label=f"{variant.name}, {plan.settings.limit_states[state].name}",
        read_sample=lambda: sample_of(plan, table, first_events(table, own_rows())),
    )
    sample = found.sample
    try:
        own_shapes = shapes.of(variant.row, sample.record) if shapes else None
        fitter = Fitter(fit_method(plan), sample, variant.capacities[state], own_shapes, intervals)
        if plan.site and plan.fragility_method == "ida":
            found = replace(found, intervals=fitter.intervals)
        if fitter.adjusted is not None:
            found = replace(found, cautions=fitter.adjusted.cautions())
        if "limit_state" in table:
            found = _with_event_fits(found, fitter, table, own_rows())
        else:
            curve, cloud = fitter.fit()
            size = fitter.sample.im.size
            found = replace(
                found, fits=[curve], clouds=[cloud], structures=[size], doubt=fitter.doubt()
            )
    except InputError as error:
        return replace(found, failure=str(error))
    if not resamples:
        return found
    try:
        return replace(found, resampled=fitter.bootstrap(resamples, plan.settings.fragility.seed))
    except InputError as error:
        return replace(found, remark=str(error))


def _with_event_fits(
    found: Assessment, fitter: Fitter, table: StoredTable, rows: np.ndarray
) -> Assessment:
    """Of a sequential cloud."""
    event = table["event"][rows]
    clouds = risk.fit_sequential_cloud(
        im=table["intensity"][rows],
        peak=table["peak"][rows],
        residual_before=table["residual_before"][rows],
        event=event,
        capacity=fitter.capacity,
        collapsed=table["collapsed"][rows],
    )
    return replace(
        found,
        fits=[fitter.widened(each) for each in clouds],
        clouds=[*clouds],
        structures=np.bincount(event[~table["branch"][rows]]).tolist(),
    )


def _without_crossing(row: list[Assessment]) -> list[Assessment]:
    events = range(max(len(each.fits) for each in row))
    ordered = [
        risk.without_crossing([each.fits[min(n, len(each.fits) - 1)] for each in row])
        for n in events
    ]
    return [
        replace(each, fits=[ordered[n][state] for n in range(len(each.fits))])
        for state, each in enumerate(row)
    ]


def _with_rates(each: Assessment, hazard: risk.HazardCurve, with_shares: bool) -> Assessment:
    if not each.fits:
        return each
    try:
        rates = [risk.annual_rate(fit, hazard) for fit in each.fits]
    except InputError as error:
        return Assessment(label=each.label, read_sample=each.read_sample, failure=str(error))
    if not with_shares:
        return replace(each, annual_rates=rates)
    im = each.sample.im
    outside_cloud = []
    for fit in each.fits:
        high = np.inf if fit(im.max()) > _NEARLY_SURE else im.max()
        outside_cloud.append(risk.extrapolated_share(fit, hazard, (im.min(), high)))
    return replace(
        each,
        annual_rates=rates,
        share_outside_hazard=max(risk.extrapolated_share(fit, hazard) for fit in each.fits),
        share_outside_cloud=max(outside_cloud),
    )
