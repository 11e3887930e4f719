"""The figures of an aftershock forecast."""

from typing import Any

import numpy as np

from ... import risk
from ...model.checks import Floats
from ...risk.aftershocks import SOLUTIONS
from ..figures import MOST_SERIES, Panel, Plot, colour, style
from ..plan import Plan

_SOLUTIONS = ("Complete", "Closed form, first event", "Closed form, event N")


def daily_risk(rows: list[dict[str, Any]]) -> Plot:
    cases: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        if row["status"] == "forecast":
            cases.setdefault(f"{row['structure']}, {row['limit_state']}", []).append(row)
    keys = [f"consistent_{each}".replace("-", "_") for each in SOLUTIONS] + ["published_complete"]
    panels, span = [], (0.5, rows[-1]["day"] + 0.5)
    for title, own in list(cases.items())[:MOST_SERIES]:
        panel = Panel(
            "Day", "Probability or rate that day", title, xlim=span, log="y", whole_x=True
        )
        days = np.array([row["day"] for row in own])
        values = np.maximum([[row[key] for row in own] for key in keys], 1e-12)
        for i, name in enumerate((*_SOLUTIONS, "Published rate")):
            panel.line(name, days, values[i], marker=".", **style(i))
        if hit := [row for row in own if row.get("simulated")]:
            day, value, error = np.array(
                [[row[key] for row in hit] for key in ("day", "simulated", "simulated_error")]
            )
            panel.add(
                "errors",
                "Simulated",
                day,
                value,
                np.minimum(error, 0.9 * value),
                marker="s",
                color="k",
            )
        crossed = [bool(row.get("crossed")) for row in own]
        panel.points(
            "Really crossed", days[crossed], values[0, crossed], "*", color="k", markersize=14
        )
        panels.append(panel)
    caption = "The chance of first exceeding each limit state on each day."
    return Plot("aftershock_risk", caption, panels, sharey=True)


def fragilities(cases: dict[tuple[str, str], dict[int, risk.AftershockDay]], label: str) -> Plot:
    shown = [
        (f"{', '.join(case)}, day {number}", days[number])
        for case, days in cases.items()
        for number in sorted({min(days), max(days)})
    ]
    scan, panels = np.geomspace(1e-4, 100, 200), []
    for title, day in shown[:MOST_SERIES]:
        panels.append(Panel(label, "Probability of a first excursion", title, ylim=(0, 1.02)))
        chances = day.fragility(scan, "first-event")
        im = np.linspace(0, scan[np.argmax(chances >= 0.99 * chances[-1])] * 1.3, 200)
        for i, (name, solution) in enumerate(zip(_SOLUTIONS, SOLUTIONS, strict=True)):
            panels[-1].line(name, im, day.fragility(im, solution), **style(i))
    caption = (
        "Each day's fragility on the first and the last day: the chance of a first excursion if "
        "all of the day's events had this intensity."
    )
    return Plot("aftershock_fragility", caption, panels, sharey=True)


def sequence(
    plan: Plan,
    daily: list[dict[str, Any]],
    starts: list[float],
    catalogue: Floats,
    events: list[dict[str, Any]],
) -> Plot:
    edges, variant, label = [*starts, starts[-1] + 1], plan.variants[0], "Days after the mainshock"
    counts, response = Panel(label, "Events a day"), Panel(label, "Displacement (m)", variant.name)
    seen = np.r_[np.histogram(catalogue, edges)[0], np.nan]
    counts.add("steps", "In the catalogue", edges, seen, fill=True, color="#cccccc")
    expected = [*(row["expected_events"] for row in daily), np.nan]
    counts.add("steps", "Expected", edges, expected, linewidth=1.6, color=colour(0))
    own = [event for event in events if event["structure"] == variant.name]
    days, peak, residual = ([each[key] for each in own] for key in ("days", "peak", "residual"))
    response.points("Peak", days, peak, "o", markersize=3, color="k")
    response.line("Residual", days, np.abs(residual), drawstyle="steps-post", **style(2))
    response.limits("horizontal", variant.capacities)
    caption = (
        "The events expected on each day beside those in the catalogue, and the structure's "
        "response to each recorded event."
    )
    return Plot("aftershock_sequence", caption, [counts, response])
