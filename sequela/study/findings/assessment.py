"""The fragilities of every oscillator and limit state, and their annual rates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ... import risk
from ...errors import InputError
from ...io.store import Store, StoredTable
from ...risk.fragility import Curve
from ...risk.resampling import Bootstrap
from ..plan import Plan
from .fitting import Fitter, Sample, rows_by_oscillator, sample_of


@dataclass(frozen=True)
class Assessment:
    """One oscillator at one limit state. Each list has the first event, the second, and so on."""

    label: str
    read: Callable[[], Sample]  # again when wanted, so that a sweep's demands are never all held
    fits: list[Curve] = field(default_factory=list)  # empty if there is no fit
    clouds: list[risk.CloudFit | None] = field(default_factory=list)  # before added uncertainty
    structures: list[int] = field(default_factory=list)  # the copies that each cloud rests on
    annual_rates: list[float] = field(default_factory=list)  # if there is a hazard curve
    resampled: Bootstrap | None = None  # of the first event
    failure: str = ""  # why there is no fit
    remark: str = ""  # why there is no interval
    doubt: str = ""  # why the dispersion is unsure

    @property
    def sample(self) -> Sample:
        """Of the first event."""
        return self.read()

    def chances(self, event_rate: float) -> np.ndarray:
        """That each event exceeds the limit state."""
        return np.minimum(np.array(self.annual_rates) / event_rate, 1.0)


def assess(plan: Plan, store: Store, resample: bool = True) -> list[list[Assessment]]:
    """By oscillator, then by limit state."""
    table, assessed = store.demands[plan.fragility_analysis or ""], []
    groups = rows_by_oscillator(plan, table)
    for index in range(len(groups)):
        states = range(len(plan.settings.limit_states))
        row = [_fit(plan, table, groups, index, state, resample) for state in states]
        if plan.settings.fragility.non_crossing and not any(each.failure for each in row):
            row = _without_crossing(row)
        assessed.append(
            [_with_rates(each, plan.hazards[index]) if plan.hazards else each for each in row]
        )
    return assessed


def _fit(
    plan: Plan,
    table: StoredTable,
    groups: Sequence[np.ndarray],
    index: int,
    state: int,
    resample: bool,
) -> Assessment:
    variant, settings = plan.variants[index], plan.settings.fragility
    capacity, sequential = variant.capacities[state], "limit_state" in table

    def own_rows() -> np.ndarray:
        rows = groups[index]
        return rows[table["limit_state"][rows] == state] if sequential else rows

    def read() -> Sample:
        rows = own_rows()
        return sample_of(plan, table, rows[table["event"][rows] == 0] if sequential else rows)

    found = Assessment(f"{variant.name}, {plan.settings.limit_states[state].name}", read)
    fitter, rows = Fitter(plan.fragility_method, settings, read(), capacity), own_rows()
    try:
        if sequential:
            keys = ("intensity", "peak", "residual_before", "event", "collapsed")
            im, peak, before, event, collapsed = (table[key][rows] for key in keys)
            clouds = risk.fit_sequential_cloud(im, peak, before, event, capacity, collapsed)
            copies = np.bincount(event[~table["branch"][rows]]).tolist()
            found = replace(
                found, fits=[*map(fitter.widened, clouds)], clouds=[*clouds], structures=copies
            )
        else:
            curve, cloud = fitter.fit()
            found = replace(
                found, fits=[curve], clouds=[cloud], structures=[rows.size], doubt=fitter.doubt()
            )
    except InputError as error:
        return replace(found, failure=str(error))
    try:
        return (
            replace(found, resampled=fitter.bootstrap(plan.resamples))
            if resample and plan.resamples
            else found
        )
    except InputError as error:
        return replace(found, remark=str(error))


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


def _with_rates(each: Assessment, hazard: risk.HazardCurve) -> Assessment:
    try:
        return replace(each, annual_rates=[risk.annual_rate(fit, hazard) for fit in each.fits])
    except InputError as error:
        return Assessment(each.label, each.read, failure=str(error))
