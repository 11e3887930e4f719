"""The figures of an aftershock forecast."""

import numpy as np

from ...figures import MOST_SERIES, Panel, Plot, colour, style
from ...risk.aftershocks import Solution
from ..assessment.forecast import DayForecast, Forecast
from .chapter import Row
from .demand_labels import demand_label, limits_on_axis, names_on_axis

_SOLUTIONS: dict[Solution, str] = {
    "complete": "Complete",
    "first-event": "Closed form, first event",
    "last-event": "Closed form, event N",
}
_RISKS = {f"consistent_{key}".replace("-", "_"): name for key, name in _SOLUTIONS.items()}
_RISKS["published_complete"] = "Published rate"
_LEAST_DRAWN = 1e-12
_EVENTS_DRAWN = 6
_MOST_FRAGILITIES = 21


def daily_risk(days: list[DayForecast], convention: str) -> Plot:
    """The forecast, and what checks it."""
    noun = "Published rate" if convention == "published" else "Probability"
    panels = []
    for title, own in list(_by_case(days).items())[:MOST_SERIES]:
        panel = _daily_panel(title, f"{noun} that day", days[-1].day)
        numbers = np.array([each.day for each in own])
        values = np.maximum([each.risks[f"{convention}_complete"] for each in own], _LEAST_DRAWN)
        panel.line("Forecast", numbers, values, marker="o", **style(0))
        hits = [(each.day, *each.simulated) for each in own if each.simulated]
        day, value, error = np.array([hit for hit in hits if hit[1] > 0]).reshape(-1, 3).T
        if day.size:
            above_zero = np.minimum(error, 0.9 * value)  # for the logarithmic axis
            panel.add("errors", "Simulated", day, value, above_zero, marker="s", color="k")
        crossed = [each.crossed_at is not None for each in own]
        panel.points(
            "Really crossed", numbers[crossed], values[crossed], "*", color=colour(3), markersize=14
        )
        panels.append(panel)
    caption = "The chance of first exceeding each limit state on each day."
    if any(each.simulated for each in days):
        caption += " A day on which no simulation exceeded it has no square."
    return Plot("aftershock_risk", caption, panels, sharey=True)


def solutions(days: list[DayForecast]) -> Plot:
    panels = []
    for title, own in list(_by_case(days).items())[:MOST_SERIES]:
        panel = _daily_panel(title, "Probability or rate that day", days[-1].day)
        for i, (key, name) in enumerate(_RISKS.items()):
            values = np.maximum([each.risks[key] for each in own], _LEAST_DRAWN)
            panel.line(name, [each.day for each in own], values, marker=".", **style(i))
        panels.append(panel)
    caption = "The complete forecast beside its two closed forms and the published rate."
    return Plot("aftershock_solutions", caption, panels, sharey=True)


def _daily_panel(title: str, label: str, last_day: int) -> Panel:
    return Panel("Day", label, title, xlim=(0.5, last_day + 0.5), log="y", whole_x=True)


def fragilities(days: list[DayForecast], label: str) -> Plot:
    shown = [each for own in _by_case(days).values() for each in own]
    # If there are too many, the severest limit state is the one to keep.
    shown = shown[-_MOST_FRAGILITIES:]
    scan = np.geomspace(1e-4, 100, 200)
    panels = []
    for each in shown:
        assert each.fit is not None
        panel = Panel(label, "Probability of a first excursion", each.label, ylim=(0, 1.02))
        events = each.fit._fragilities
        chances = np.asarray(events[0](scan))
        im = np.linspace(0, scan[np.argmax(chances >= 0.9 * chances[-1])] * 1.3, 100)
        for event in np.unique(np.geomspace(1, len(events), _EVENTS_DRAWN).round().astype(int)):
            name = "One event, the first" if event == 1 else f"Event {event}"
            look = {"color": "k" if event == 1 else "#bbbbbb", "linewidth": 0.9}
            panel.line(name, im, events[event - 1](im), legend=bool(event == 1), **look)
        for i, (solution, name) in enumerate(_SOLUTIONS.items()):
            panel.line(name, im, each.fit.fragility(im, solution), **style(i))
        panels.append(panel)
    caption = (
        "Each day's fragility: the chance of a first excursion if all of the day's events had this "
        "intensity. The thin curves are those of single events, with later ones in grey."
    )
    return Plot("aftershock_fragility", caption, panels, sharey=True)


def event_counts(forecast: Forecast) -> Plot:
    from scipy.stats import poisson

    panel = Panel("Number of aftershocks", "Probability", whole_x=True, ylim=(0, None))
    for day, outlook in enumerate(forecast.outlooks[:MOST_SERIES]):
        low, high = poisson.interval(0.9999, outlook.expected)
        counts = np.arange(low, high + 1)
        panel.line(f"Day {day + 1}", counts, poisson.pmf(counts, outlook.expected), **style(day))
    caption = "The distribution of the number of events on each day, as the forecast takes it."
    return Plot("aftershock_counts", caption, [panel], height=2.2)


def sequence(forecast: Forecast, events: list[Row]) -> Plot:
    label = "Days after the mainshock"
    starts = [forecast.days_after_mainshock(each) for each in forecast.day_starts]
    edges = [*starts, starts[-1] + 1]
    counts = Panel(label, "Events a day")
    seen = np.r_[np.histogram(forecast.sequence.days, edges)[0], np.nan]
    counts.add("steps", "In the catalogue", edges, seen, fill=True, color="#cccccc")
    expected = [*(each.expected for each in forecast.outlooks), np.nan]
    counts.add("steps", "Expected", edges, expected, linewidth=1.6, color=colour(0))

    variant = forecast.plan.variants[0]
    own = [event for event in events if event["structure"] == variant.name]
    days = [each["days"] for each in own]
    residual = [abs(each["residual"]) for each in own]
    response = Panel(label, demand_label(forecast.plan, "Displacement (m)"), variant.name)
    response.points("Peak", days, [each["peak"] for each in own], "o", markersize=3, color="k")
    response.line("Residual", days, residual, drawstyle="steps-post", **style(2))
    response.limits(
        "horizontal", limits_on_axis(forecast.plan, variant), names_on_axis(forecast.plan)
    )
    caption = (
        "The events expected on each day beside those in the catalogue, and the structure's "
        "response to each recorded event."
    )
    return Plot("aftershock_sequence", caption, [counts, response])


def _by_case(days: list[DayForecast]) -> dict[str, list[DayForecast]]:
    """The days that have a forecast, for each structure and limit state."""
    cases: dict[str, list[DayForecast]] = {}
    for each in days:
        if each.fit:
            cases.setdefault(f"{each.structure}, {each.limit_state}", []).append(each)
    return cases
