"""Each day's chance of first exceeding each limit state."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from itertools import pairwise

import numpy as np

from ... import risk
from ...errors import InputError, located
from ...io.store import Store
from ...model import measures
from ...model.catalogue import DAY
from ...model.demand_names import on_demand
from ...model.units import DAYS_A_YEAR
from ...risk.aftershocks import SOLUTIONS, fit_drawn_columns
from ...risk.conventions import CONVENTIONS
from ...risk.outlook import AftershockSequence, Outlook
from ..inputs.aftershock_hazard import AftershockHazard
from ..inputs.plan import Plan
from ..inputs.variants import Variant
from ..settings.analyses import AftershocksAnalysis, SimulatedDaysAnalysis
from .fitting import oscillator_bounds
from .simulated import Simulated, simulations

_SHALLOW = 0.6  # Demand grows about in proportion to intensity, which is a slope of 1.
_EXTRAPOLATED = 0.5  # the share of the risk

Columns = dict[str, np.ndarray]


@dataclass(frozen=True, kw_only=True)
class DayForecast:
    """One oscillator and limit state on one day."""

    structure: str
    limit_state: str
    day: int  # from 1
    measure: str
    residual: float  # at the start of the day
    recorded_events: int
    suite_records: int
    crossed_at: datetime | None  # in hindsight: when that day's events first exceeded it
    status: str = "already exceeded"
    failure: str = ""  # why the status is "no fit"
    fit: risk.AftershockDay | None = None
    risks: dict[str, float] = field(default_factory=dict)  # as in "consistent_first_event"
    is_extrapolated: bool = False
    is_shallow: bool = False
    simulated: risk.Estimate | None = None

    @property
    def label(self) -> str:
        return f"{self.structure}, {self.limit_state}, day {self.day}"


@dataclass(frozen=True)
class Forecast:
    """An analysis of kind "aftershocks", read back from the store."""

    plan: Plan
    store: Store
    name: str
    keys: AftershocksAnalysis

    @cached_property
    def site(self) -> AftershockHazard:
        return AftershockHazard.of(self.plan)

    @cached_property
    def event_times(self) -> list[datetime]:
        """Of the recorded events, from the mainshock on."""
        times = self.store.records["time"][self.recorded(self.plan.variants[0])["record"]]
        return [datetime.fromisoformat(time) for time in times.tolist()]

    @cached_property
    def day_starts(self) -> list[datetime]:
        return self.keys.day_starts(self.event_times[0])

    def days_after_mainshock(self, time: datetime) -> float:
        return (time - self.event_times[0]) / DAY

    @cached_property
    def sequence(self) -> AftershockSequence:
        return self.site.sequence(self.event_times[0])

    @cached_property
    def outlooks(self) -> list[Outlook]:
        with located("aftershocks"):
            return [self.sequence.outlook(self.days_after_mainshock(t)) for t in self.day_starts]

    @cached_property
    def simulated(self) -> Simulated[SimulatedDaysAnalysis] | None:
        return next(iter(simulations(self.plan, self.store, SimulatedDaysAnalysis)), None)

    def recorded(self, variant: Variant) -> Columns:
        """An oscillator's response to the recorded events."""
        return self._rows_of_day(variant, 0)

    def days(self) -> Iterator[DayForecast]:
        """In order of oscillator, day and limit state."""
        for variant in self.plan.variants:
            for day in range(self.keys.days):
                yield from _in_order(list(self._limit_states_on(variant, day)))

    def _limit_states_on(self, variant: Variant, day: int) -> Iterator[DayForecast]:
        past = self.recorded(variant)
        drawn = self._rows_of_day(variant, day + 1)
        start = self.day_starts[day]
        seen = sum(time <= start for time in self.event_times)
        measure = measures.at_period(self.plan.settings.intensity_measure, float(past["period"][0]))
        in_hindsight = self.site.settings.retrospective
        hazard = None
        for state, capacity in enumerate(variant.capacities):
            demand = self.plan.settings.peak_demands[state]
            over = past["collapsed"] | (past[demand] >= capacity)
            first = self.event_times[over.argmax()] if over.any() else None
            found = DayForecast(
                structure=variant.name,
                limit_state=self.plan.settings.state_names[state],
                day=day + 1,
                measure=measure,
                residual=float(on_demand(past, demand)["residual"][seen - 1]),
                recorded_events=seen,
                suite_records=np.setdiff1d(drawn["record"], past["record"]).size,
                crossed_at=first
                if in_hindsight and first and start < first <= start + DAY
                else None,
            )
            if not over[:seen].any():
                hazard = hazard or self.site.daily_hazard(measure, day, self.outlooks[day])
                found = self._with_risk(found, on_demand(drawn, demand), capacity, hazard)
                found = replace(found, simulated=self._simulated_risk(variant, day, state))
            yield found

    def _with_risk(
        self, found: DayForecast, drawn: Columns, capacity: float, hazard: risk.HazardCurve
    ) -> DayForecast:
        try:
            fits = fit_drawn_columns(drawn, capacity, self.site.settings.cloud_range)
            day = risk.AftershockDay(fits, hazard)
            risks = {
                f"{convention}_{solution}".replace("-", "_"): day.risk(solution, convention)
                for convention in CONVENTIONS
                for solution in SOLUTIONS
            }
        except InputError as error:
            return replace(found, status="no fit", failure=str(error))
        expected_fits = fits[: math.ceil(hazard.event_rate or 1)]
        outside = risk.extrapolated_share(fits[0], hazard, fits[0].im_range)
        return replace(
            found,
            status="forecast",
            fit=day,
            risks=risks,
            is_extrapolated=outside > _EXTRAPOLATED,
            is_shallow=min(fit.slope for fit in expected_fits) < _SHALLOW,
        )

    def _simulated_risk(self, variant: Variant, day: int, state: int) -> risk.Estimate | None:
        if self.simulated is None:
            return None
        lives = self.simulated.lives(variant.row, 1 / DAYS_A_YEAR, day + 1)
        return risk.simulated_probability(lives, state, lives.years)

    def _rows_of_day(self, variant: Variant, day: int) -> Columns:
        table = self.store.demands[self.name]
        rows = self._rows[variant.row]
        # An oscillator's rows are in order of day, and may be too many to read at once.
        first, stop = (
            bisect_left(rows, each, key=lambda row: table["day"][row : row + 1][0])
            for each in (day, day + 1)
        )
        return {
            key: column[rows.start + first : rows.start + stop] for key, column in table.items()
        }

    @cached_property
    def _rows(self) -> list[range]:
        bounds = oscillator_bounds(self.plan, self.store.demands[self.name]).tolist()
        return [range(first, stop) for first, stop in pairwise(bounds)]


def _in_order(states: list[DayForecast]) -> list[DayForecast]:
    """Whatever passes a limit state passes the milder ones, even where their fits cross."""
    ordered = []
    severer: dict[str, float] = {}
    for each in reversed(states):
        if each.risks:
            severer = {key: max(value, severer.get(key, 0)) for key, value in each.risks.items()}
            each = replace(each, risks=severer)
        ordered.append(each)
    return ordered[::-1]
