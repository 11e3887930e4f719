"""The figures of an aftershock forecast."""

import numpy as np

from ...figures import MOST_SERIES, Panel, Plot, colour, style
from ...risk.aftershocks import Solution
from ..assessment.forecast import DayForecast, Forecast
from .chapter import Row
from .demand_labels import demand_label, limits_on_axis

_SOLUTIONS: dict[Solution, str] = {
    "complete": "Complete",
    "first-event": "Closed form, first event",
    "last-event": "Closed form, event N",
}
_RISKS = {f"consistent_{key}".replace("-", "_"): name for key, name in _SOLUTIONS.items()}
_RISKS["published_complete"] = "Published rate"


def daily_risk(days: list[DayForecast]) -> Plot:
    span = 0.5, days[-1].day + 0.5
    panels = []
    for title, own in list(_by_case(days).items())[:MOST_SERIES]:
        panel = Panel(
            "Day", "Probability or rate that day", title, xlim=span, log="y", whole_x=True
        )
        numbers = np.array([each.day for each in own])
        values = np.maximum([[each.risks[key] for each in own] for key in _RISKS], 1e-12)
        for i, name in enumerate(_RISKS.values()):
            panel.line(name, numbers, values[i], marker=".", **style(i))
        hits = [(each.day, *each.simulated) for each in own if each.simulated]
        day, value, error = np.array([hit for hit in hits if hit[1] > 0]).reshape(-1, 3).T
        if day.size:
            above_zero = np.minimum(error, 0.9 * value)  # for the logarithmic axis
            panel.add("errors", "Simulated", day, value, above_zero, marker="s", color="k")
        crossed = [each.crossed_at is not None for each in own]
        panel.points(
            "Really crossed", numbers[crossed], values[0, crossed], "*", color="k", markersize=14
        )
        panels.append(panel)
    caption = "The chance of first exceeding each limit state on each day."
    return Plot("aftershock_risk", caption, panels, sharey=True)


def fragilities(days: list[DayForecast], label: str) -> Plot:
    shown = []
    for own in _by_case(days).values():
        shown += own if len(own) == 1 else [own[0], own[-1]]
    scan = np.geomspace(1e-4, 100, 200)
    panels = []
    for each in shown[:MOST_SERIES]:
        assert each.fit is not None
        panel = Panel(label, "Probability of a first excursion", each.label, ylim=(0, 1.02))
        chances = each.fit.fragility(scan, "first-event")
        im = np.linspace(0, scan[np.argmax(chances >= 0.99 * chances[-1])] * 1.3, 200)
        for i, (solution, name) in enumerate(_SOLUTIONS.items()):
            panel.line(name, im, each.fit.fragility(im, solution), **style(i))
        panels.append(panel)
    caption = (
        "Each day's fragility on the first and the last day: the chance of a first excursion if "
        "all of the day's events had this intensity."
    )
    return Plot("aftershock_fragility", caption, panels, sharey=True)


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
    response.limits("horizontal", limits_on_axis(forecast.plan, variant))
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
