"""Daily forecasts of first exceeding each limit state."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise
from typing import Any

import numpy as np

from ... import risk
from ...errors import InputError, collected_warnings, listing
from ...io.store import Store
from ...model import measures
from ...model.catalogue import DAY
from ...model.units import DAYS_A_YEAR
from ...risk.aftershocks import SOLUTIONS
from ...risk.conventions import CONVENTIONS
from ...risk.magnitudes import shows_a_step
from ..plan import Plan
from ..schema_analyses import AftershocksAnalysis
from ..seismicity import Outlook, Seismicity
from . import aftershock_plots as plots
from .chapter import Chapter, Column, Table, with_error
from .fitting import rows_by_oscillator
from .simulated import Simulated, cells, estimated, far_above, simulations

_SHALLOW = 0.6  # Demand grows about in proportion to intensity, which is a slope of 1.

_LATER_EVENTS_RULE = 3.0
_MOSTLY_ONE_ROUNDING = 0.7  # the share of the magnitudes
_UNLIKELY_SILENCE = 5.0  # expected events. None at all has a chance of under 1%.

_STANDING = {"already exceeded": "is already exceeded", "no fit": "has no forecast"}
_FORECAST = [
    Column("structure", "Structure"),
    Column("day", "Day"),
    Column("limit_state", "Limit state"),
    Column("status", "Status"),
    Column("probability", "Probability that day", ".2e"),
    Column("consistent_complete"),
    Column("consistent_first_event", "Closed form, first event", ".2e"),
    Column("consistent_last_event", "Closed form, event N", ".2e"),
    Column("published_complete", "Published rate", ".2e"),
    Column("published_first_event"),
    Column("published_last_event"),
    Column("intensity_measure"),
    Column("residual"),
    Column("recorded_events"),
    Column("suite_records"),
]
_SEISMICITY = [
    Column("day", "Day"),
    Column("start", "Starts (UTC)"),
    Column("events_so_far", "Events so far"),
    *(Column(key, key.replace("k", "K"), ".3g") for key in "kcpb"),
    *(Column(f"likelihood_{key}", f"{key.replace('k', 'K')}, ML", ".3g") for key in "kcpb"),
    Column("expected_events", "Expected that day", ".3g"),
    Column("bin_width", "Magnitude bin", "g"),
    Column("from_magnitude", "Counted from M", ".3f"),
]
_EVENTS = [
    *(Column(key) for key in ("structure", "record", "time")),
    *(Column(key) for key in ("days", "intensity", "peak", "residual", "collapsed")),
]


@dataclass
class _Findings:
    plan: Plan
    store: Store
    name: str
    seismicity: Seismicity
    starts: list[float]  # of each day, in days after the mainshock
    outlooks: list[Outlook]
    simulated: Simulated | None
    rows: list[dict[str, Any]] = field(default_factory=list)
    events: list[dict[str, Any]] = field(default_factory=list)
    days: dict[tuple[str, str], dict[int, risk.AftershockDay]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    doubtful: list[str] = field(default_factory=list)
    shallow: list[str] = field(default_factory=list)

    def add(self, index: int, rows: np.ndarray) -> None:
        variant, study = self.plan.variants[index], self.plan.settings
        table = {key: column[rows] for key, column in self.store.demands[self.name].items()}
        past = {key: column[table["day"] == 0] for key, column in table.items()}
        times = self.store.records["time"][past["record"]].tolist()
        moments = [datetime.fromisoformat(time) for time in times]
        days = np.array([(moment - moments[0]) / DAY for moment in moments])
        self.events += [
            {"structure": variant.name, "record": name, "time": times[i], "days": float(days[i])}
            | {key: past[key][i].item() for key in ("intensity", "peak", "residual", "collapsed")}
            for i, name in enumerate(self.store.records["name"][past["record"]].tolist())
            if self.seismicity.settings.retrospective or days[i] <= self.starts[-1] + 1e-11
        ]
        measure = measures.at_period(study.intensity_measure, float(past["period"][0]))
        for day, start in enumerate(self.starts):
            drawn = {key: column[table["day"] == day + 1] for key, column in table.items()}
            seen, hazard = int((days <= start + 1e-11).sum()), None
            lives = self.simulated and self.simulated.lives(index, 1 / DAYS_A_YEAR, day + 1)
            for state, capacity in zip(study.limit_states, variant.capacities, strict=True):
                over = past["collapsed"] | (past["peak"] >= capacity)
                row: dict[str, Any] = dict.fromkeys(column.key for column in _FORECAST) | {
                    "structure": variant.name,
                    "day": day + 1,
                    "limit_state": state.name,
                    "status": "already exceeded",
                    "intensity_measure": measure,
                    "residual": float(past["residual"][seen - 1]),
                    "recorded_events": seen,
                    "suite_records": np.setdiff1d(drawn["record"], past["record"]).size,
                }
                if self.seismicity.settings.retrospective:
                    that_day = over.any() and seen <= over.argmax() and days[over][0] <= start + 1
                    row["crossed"] = (
                        f"{moments[over.argmax()]:%Y-%m-%d %H:%M}" if that_day else None
                    )
                if not over[:seen].any():
                    hazard = hazard or self.seismicity.daily_hazard(
                        measure, day, self.outlooks[day]
                    )
                    row |= self._forecast(row, drawn, capacity, hazard)
                    if lives:
                        number = study.limit_states.index(state)
                        row |= cells(
                            "simulated", risk.simulated_probability(lives, number, lives.years)
                        )
                self.rows.append(row)
            _order(self.rows[-len(study.limit_states) :])

    def _forecast(
        self, row: dict[str, Any], drawn: dict[str, Any], capacity: float, hazard: risk.HazardCurve
    ) -> dict[str, Any]:
        label = _label(row)
        keys = "intensity", "peak", "residual_before", "sequence", "event"
        x, peak, before, sequence, event = (drawn[key] for key in keys)
        reach = self.seismicity.settings.cloud_range
        try:
            fits = risk.fit_drawn_sequences(
                x, peak, before, sequence, event, capacity, drawn["collapsed"], reach
            )
            day = risk.AftershockDay(fits, hazard)
            found = {
                f"{convention}_{solution}".replace("-", "_"): day.risk(solution, convention)
                for convention in CONVENTIONS
                for solution in SOLUTIONS
            }
        except InputError as error:
            self.warnings.append(f"There is no forecast for {label}: {error}")
            return {"status": "no fit"}
        self.days.setdefault((row["structure"], row["limit_state"]), {})[row["day"]] = day
        if risk.extrapolated_share(fits[0], hazard, fits[0].im_range) > 0.5:
            self.doubtful.append(label)
        if min(fit.slope for fit in fits[: math.ceil(hazard.event_rate or 1)]) < _SHALLOW:
            self.shallow.append(label)
        chosen = found[f"{self.seismicity.settings.convention}_complete"]
        return found | {"status": "forecast", "probability": chosen}


def _label(row: dict[str, Any]) -> str:
    return f"{row['structure']}, {row['limit_state']}, day {row['day']}"


def _order(rows: list[dict[str, Any]]) -> None:
    """Whatever passes a limit state passes the milder ones, even where their fits cross."""
    for severer, milder in pairwise(row for row in rows[::-1] if row["status"] == "forecast"):
        for key in milder:
            if key.startswith(("probability", *CONVENTIONS)):
                milder[key] = max(milder[key], severer[key])


def aftershocks_chapter(plan: Plan, store: Store, name: str) -> Chapter:
    analysis, settings = plan.settings.analyses[name], plan.settings.aftershocks
    assert isinstance(analysis, AftershocksAnalysis) and settings is not None
    table = store.demands[name]
    mainshock = datetime.fromisoformat(store.records["time"][table["record"][0]])
    times = [analysis.first_day(mainshock) + day * DAY for day in range(analysis.days)]
    starts = [(time - mainshock) / DAY for time in times]
    seismicity = Seismicity(settings, plan.path.parent, mainshock)
    with collected_warnings() as warnings:
        outlooks = [seismicity.outlook(start) for start in starts]
        simulated = next(iter(simulations(plan, store, "simulated-days")), None)
        found = _Findings(plan, store, name, seismicity, starts, outlooks, simulated)
        for index, rows in enumerate(rows_by_oscillator(plan, table)):
            found.add(index, rows)
    crossed = [Column("crossed", "Really crossed")] * settings.retrospective
    forecast = [*_FORECAST, *estimated("simulated", "Simulated") * bool(simulated), *crossed]
    if settings.convention == "published":
        forecast[4:6] = Column("probability"), Column("consistent_complete", "Consistent", ".2e")
    daily = [_seismicity_row(day, times[day], each) for day, each in enumerate(outlooks)]
    figures = [plots.daily_risk(found.rows), plots.fragilities(found.days, plan.intensity_label)]
    return Chapter(
        "Aftershock forecast",
        "Each day's forecast uses only the events before its start. It draws "
        f"{analysis.sequences} sequences of {analysis.events} events, and runs them on the "
        "structure as the recorded events have left it. The published rate counts the day's "
        "events twice, so it is not a probability."
        + (
            " The simulated days draw their events from the day's hazard, scale the same records "
            "to them, and fit nothing. ± is one standard error."
        )
        * bool(simulated),
        " ".join(_answers(plan, found.rows, analysis.days)),
        tables=[
            Table("aftershock_forecast", "Daily forecast", forecast, found.rows, in_terminal=True),
            Table(
                "aftershock_seismicity",
                "Omori and Gutenberg-Richter parameters: Bayesian, and by maximum likelihood (ML)",
                _SEISMICITY,
                daily,
            ),
            Table("aftershock_events", "Recorded events", _EVENTS, found.events),
        ],
        plots=[
            *figures[: 2 * bool(found.days)],
            plots.sequence(plan, daily, starts, seismicity.events[0], found.events),
        ],
        warnings=[*dict.fromkeys(warnings), *found.warnings, *_cautions(found, analysis)],
    )


def _seismicity_row(day: int, start: datetime, outlook: Outlook) -> dict[str, Any]:
    is_known = outlook.posterior.bin_width > 0 or shows_a_step(
        outlook.posterior.rounding.magnitudes
    )
    fitted = outlook.fit and vars(outlook.fit[0]) | {"b": outlook.fit[1]}
    return (
        {"day": day + 1, "start": f"{start:%Y-%m-%d %H:%M}", "events_so_far": outlook.seen}
        | {key: getattr(outlook.posterior, key) for key in "kcpb"}
        | {f"likelihood_{key}": fitted and fitted[key] for key in "kcpb"}
        | {
            "expected_events": outlook.expected,
            "bin_width": outlook.posterior.bin_width if is_known else None,
            "from_magnitude": outlook.posterior.from_magnitude,
        }
    )


def _answers(plan: Plan, rows: list[dict[str, Any]], last: int) -> Iterator[str]:
    settings = plan.settings.aftershocks
    noun = "rate" if settings and settings.convention == "published" else "probability"
    for variant in plan.variants[:3]:
        parts = [
            f"'{row['limit_state']}' "
            + _STANDING.get(row["status"], f"has {noun} {row['probability'] or 0:.2g}")
            + (
                f" ({with_error(row['simulated'], row['simulated_error'])} simulated)"
                if "simulated" in row
                else ""
            )
            for row in rows
            if (row["structure"], row["day"]) == (variant.name, last)
        ]
        yield f"Day {last} for {variant.name}: {'; '.join(parts)}."


def _cautions(found: _Findings, analysis: AftershocksAnalysis) -> Iterator[str]:
    settings, rows = found.seismicity.settings, found.rows

    def days(numbers: Any) -> str:
        found = sorted(set(numbers))
        unbroken = len(found) > 2 and found[-1] - found[0] == len(found) - 1
        return f"{found[0]} to {found[-1]}" if unbroken else ", ".join(map(str, found))

    if padded := days(row["day"] for row in rows if row["suite_records"]):
        yield (
            f"Fewer than {analysis.fewest_records} events were recorded before day {padded}, so "
            "the study's record suite was added to them."
        )
    few = (r for r in rows if r["recorded_events"] < analysis.fewest_records)
    if bare := days(r["day"] for r in few if r["status"] == "forecast" and not r["suite_records"]):
        yield (
            f"The clouds of day {bare} rest on fewer than {analysis.fewest_records} records. "
            "Add [records] with a suite."
        )
    if found.doubtful:
        yield (
            "Over half of the risk comes from intensities outside those of the records, where the "
            f"fragility is extrapolated, for {listing(found.doubtful)}."
        )
    if found.shallow:
        yield (
            f"Demand grows little with intensity for {listing(found.shallow)}. Weak records rule "
            "such a cloud and make its tail unsure: raise fewest_records, so that a suite joins "
            "them."
        )
    if low := [_label(row) for row in rows if far_above(row, row["consistent_complete"] or np.inf)]:
        yield f"The simulated probability is much higher than the forecast for {listing(low)}."
    if high := [
        _label(row)
        for row in rows
        if (row["consistent_complete"] or 0)
        > _LATER_EVENTS_RULE * (row["consistent_first_event"] or 0)
    ]:
        yield (
            f"The forecast is over {_LATER_EVENTS_RULE:g} times the first event's closed form for "
            f"{listing(high)}. Its later events meet a structure worn by the drawn records, which "
            "may be far stronger than most aftershocks. That overstates the risk: "
            + (
                "see the simulated column."
                if found.simulated
                else "add a 'simulated-days' analysis."
            )
        )
    if found.simulated:
        yield from found.simulated.scale_warning(list(range(len(found.plan.variants))))
    numbered = list(enumerate(found.outlooks, 1))
    if settings.estimate != "bayesian" and (
        early := days(day for day, each in numbered if not each.by_likelihood)
    ):
        yield f"The events before day {early} give no Omori fit, so the Bayesian one is used."
    if settings.catalogue is None:
        yield "There is no catalogue, so every day's events are those of the prior."
    elif not found.outlooks[-1].seen and found.starts[-1] > settings.complete_after_days:
        yield (
            "The catalogue has no aftershock before the last forecast, which is taken as a quiet "
            "sequence. Check its times and min_magnitude."
        )
    rounding = found.outlooks[-1].posterior.rounding
    if rounding.shares[rounding.main] < _MOSTLY_ONE_ROUNDING:
        parts = [
            f"{share:.0%} to {grid.width:g}" if grid.width else f"{share:.0%} not at all"
            for grid, share in rounding.shares.items()
            if share >= 0.01
        ]
        yield (
            f"The catalogue's magnitudes are rounded in several ways ({listing(parts)}), which "
            "is allowed for. If they come from several agencies, check that they share one scale."
        )
    with collected_warnings():  # The days' own outlooks have given them.
        last, missing = found.seismicity.silence(found.starts[-1])
    if missing > _UNLIKELY_SILENCE:
        yield (
            f"The catalogue has no event from day {last:.2f} to the last forecast, where "
            f"{missing:.0f} were to be expected. That is taken as quiet, which lowers the risk. If "
            "the catalogue ends there, give its end as complete_until_days."
        )
    if found.outlooks[-1].max_magnitude > settings.mainshock_magnitude:
        yield "An aftershock is larger than the mainshock. From then on, magnitudes reach up to it."
    if busy := days(day for day, each in numbered if each.expected > analysis.events):
        yield (
            f"Day {busy} expects more events than a sequence's {analysis.events}. The later ones "
            "take the last event's fragility."
        )
