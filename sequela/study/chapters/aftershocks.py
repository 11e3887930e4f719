"""Daily forecasts of first exceeding each limit state."""

import math
from collections.abc import Iterator
from itertools import groupby

from ...errors import collected_warnings
from ...io.store import Store
from ...model.demand_names import on_demand
from ...risk.magnitudes import shows_a_step
from ..assessment.forecast import DayForecast, Forecast
from ..inputs.plan import Plan
from ..settings.analyses import AftershocksAnalysis
from . import aftershock_plots as plots
from .aftershock_warnings import forecast_warnings, seismicity_warnings
from .chapter import Chapter, Column, ReportTable, Row, file_table, sentences
from .simulated import cells, estimated, far_above

_STANDING = {"already exceeded": "already exceeded", "no fit": "not forecast"}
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
_RESPONSES = ("intensity", "peak", "residual", "collapsed")
_EVENTS = ("structure", "record", "time", "days", *_RESPONSES)


def aftershocks_chapter(plan: Plan, store: Store, name: str, keys: AftershocksAnalysis) -> Chapter:
    forecast = Forecast(plan, store, name, keys)
    convention = forecast.site.settings.convention
    with collected_warnings() as warnings:
        daily = list(_seismicity_rows(forecast))
        days = list(forecast.days())
    rows = [_forecast_row(each, convention) for each in days]
    events = list(_event_rows(forecast))

    figures = []
    if any(each.fit for each in days):
        figures = [
            plots.daily_risk(days, convention),
            plots.fragilities(days, plan.intensity_label),
            plots.solutions(days),
        ]
    figures += [plots.event_counts(forecast), plots.sequence(forecast, events)]
    of_simulation = (
        "The simulated days draw their events from the day's hazard, scale the same records to "
        "them, and fit nothing. ± is one standard error."
    )
    return Chapter(
        "Aftershock forecast",
        sentences(
            "Each day's forecast uses only the events before its start. It draws "
            f"{keys.sequences} sequences of {keys.events} events, and runs them on the "
            "structure as the recorded events have left it. The published rate counts the day's "
            "events twice, so it is not a probability.",
            of_simulation if forecast.simulated else None,
        ),
        answer="\n".join([*_answers(forecast, rows), *_check(days)]),
        tables=[
            ReportTable(
                "aftershock_forecast", "Daily forecast", _columns(forecast), rows, in_terminal=True
            ),
            ReportTable(
                "aftershock_seismicity",
                "Omori and Gutenberg-Richter parameters: Bayesian, and by maximum likelihood (ML)",
                _SEISMICITY,
                daily,
            ),
            file_table("aftershock_events", "Recorded events", _EVENTS, events),
        ],
        plots=figures,
        warnings=[*warnings, *forecast_warnings(forecast, days), *seismicity_warnings(forecast)],
    )


def _columns(forecast: Forecast) -> list[Column]:
    columns = list(_FORECAST)
    if forecast.site.settings.convention == "published":
        columns[4] = Column("probability")
        columns[5] = Column("consistent_complete", "Consistent", ".2e")
    if forecast.simulated:
        columns += estimated("simulated", "Simulated")
    if forecast.site.settings.retrospective:
        columns.append(Column("crossed", "Really crossed"))
    return columns


def _forecast_row(found: DayForecast, convention: str) -> Row:
    row: Row = {
        "structure": found.structure,
        "day": found.day,
        "limit_state": found.limit_state,
        "status": found.status,
        "probability": found.risks.get(f"{convention}_complete"),
        **found.risks,
        "intensity_measure": found.measure,
        "residual": found.residual,
        "recorded_events": found.recorded_events,
        "suite_records": found.suite_records,
    }
    if found.simulated:
        row |= cells("simulated", found.simulated)
    if found.crossed_at:
        row["crossed"] = f"{found.crossed_at:%Y-%m-%d %H:%M}"
    return row


def _seismicity_rows(forecast: Forecast) -> Iterator[Row]:
    for day, outlook in enumerate(forecast.outlooks):
        posterior = outlook.posterior
        row: Row = {
            "day": day + 1,
            "start": f"{forecast.day_starts[day]:%Y-%m-%d %H:%M}",
            "events_so_far": outlook.seen,
            "expected_events": outlook.expected,
            "from_magnitude": posterior.from_magnitude,
        }
        row |= {key: getattr(posterior, key) for key in "kcpb"}
        if outlook.fit:
            omori, b = outlook.fit
            row |= {f"likelihood_{key}": value for key, value in (vars(omori) | {"b": b}).items()}
        if posterior.bin_width > 0 or shows_a_step(posterior.rounding.magnitudes):
            row["bin_width"] = posterior.bin_width
        yield row


def _event_rows(forecast: Forecast) -> Iterator[Row]:
    """Events after the last forecast's start are shown only in hindsight."""
    for variant in forecast.plan.variants:
        past = on_demand(forecast.recorded(variant), forecast.plan.settings.peak_demands[-1])
        for event, time in enumerate(forecast.event_times):
            if forecast.site.settings.retrospective or time <= forecast.day_starts[-1]:
                yield {
                    "structure": variant.name,
                    "record": forecast.store.records["name"][past["record"][event]],
                    "time": time.isoformat(),
                    "days": forecast.days_after_mainshock(time),
                } | {key: past[key][event].item() for key in _RESPONSES}


def _answers(forecast: Forecast, rows: list[Row]) -> Iterator[str]:
    noun = "published rate" if forecast.site.settings.convention == "published" else "probability"
    for variant in forecast.plan.variants[:3]:
        yield f"For {variant.name}, this is each day's {noun} of first exceeding each limit state."
        for state in forecast.plan.settings.state_names:
            own = [r for r in rows if r["structure"] == variant.name and r["limit_state"] == state]
            yield f"'{state}': {', '.join(_standings(own))}."


def _check(days: list[DayForecast]) -> Iterator[str]:
    for each in days:
        forecast = each.risks.get("consistent_complete", math.inf)
        if each.simulated and far_above(each.simulated, forecast):
            yield "Take care: direct simulation gives much higher figures on some days."
            return


def _standings(rows: list[Row]) -> Iterator[str]:
    """Of one limit state, day by day. Days in a row that read the same are joined."""
    for text, run in groupby(
        rows, lambda r: _STANDING.get(r["status"]) or f"{r['probability']:.2g}"
    ):
        days = [row["day"] for row in run]
        span = f"day {days[0]}" if len(days) == 1 else f"days {days[0]} to {days[-1]}"
        yield f"{text} on {span}"
