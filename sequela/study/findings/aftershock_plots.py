"""The figures of an aftershock forecast."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ... import risk
from ...model.checks import Floats
from ...risk.aftershocks import SOLUTIONS
from ..plan import Plan
from .drawing import MOST_SERIES, legend, log_scale, panels, style, wrapped

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SOLUTIONS = ("Complete", "Closed form, first event", "Closed form, event N")


def daily_risk(rows: list[dict[str, Any]], figure: "Figure") -> None:
    cases: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        if row["status"] == "forecast":
            cases.setdefault(f"{row['structure']}, {row['limit_state']}", []).append(row)
    shown = list(cases.items())[:MOST_SERIES]
    keys = [f"consistent_{each}".replace("-", "_") for each in SOLUTIONS] + ["published_complete"]
    for axes, (title, own) in zip(panels(figure, len(shown), sharey=True), shown, strict=True):
        days = [row["day"] for row in own]
        lines = [
            axes.plot(days, [max(row[key], 1e-12) for row in own], marker=".", **style(i))[0]
            for i, key in enumerate(keys)
        ]
        for row in own:
            if row.get("crossed"):
                axes.plot(row["day"], max(row[keys[0]], 1e-12), "k*", markersize=14)
        axes.set(title=wrapped(title), xlabel="Day", xlim=(0.5, rows[-1]["day"] + 0.5))
        axes.locator_params("x", integer=True, min_n_ticks=1)
    figure.supylabel("Probability or rate that day")
    log_scale(axes)
    legend(figure, lines, [*_SOLUTIONS, "Published rate"])


def fragilities(
    cases: dict[tuple[str, str], dict[int, risk.AftershockDay]], label: str, figure: "Figure"
) -> None:
    shown = [
        (f"{', '.join(case)}, day {number}", days[number])
        for case, days in cases.items()
        for number in sorted({min(days), max(days)})
    ][:MOST_SERIES]
    scan = np.geomspace(1e-4, 100, 200)
    for axes, (title, day) in zip(panels(figure, len(shown), sharey=True), shown, strict=True):
        chances = day.fragility(scan, "first-event")
        im = np.linspace(0, scan[np.argmax(chances >= 0.99 * chances[-1])] * 1.3, 200)
        lines = [
            axes.plot(im, day.fragility(im, s), **style(i))[0] for i, s in enumerate(SOLUTIONS)
        ]
        axes.set(title=wrapped(title), xlabel=label, ylim=(0, 1.02))
    figure.supylabel("Probability of a first excursion")
    legend(figure, lines, _SOLUTIONS)


def sequence(
    plan: Plan,
    daily: list[dict[str, Any]],
    starts: list[float],
    catalogue: Floats,
    events: list[dict[str, Any]],
    figure: "Figure",
) -> None:
    counts, response = panels(figure, 2)
    edges, variant = [*starts, starts[-1] + 1], plan.variants[0]
    lines = [
        counts.stairs(np.histogram(catalogue, edges)[0], edges, fill=True, color="#cccccc"),
        counts.stairs([row["expected_events"] for row in daily], edges, linewidth=1.6, **style(0)),
    ]
    counts.set(xlabel="Days after the mainshock", ylabel="Events a day")
    own = [event for event in events if event["structure"] == variant.name]
    days = [event["days"] for event in own]
    marks = response.plot(
        days, [event["peak"] for event in own], "o", markersize=3, color="#D55E00"
    )
    marks += response.step(days, [abs(e["residual"]) for e in own], where="post", **style(2))
    for state, capacity in zip(plan.settings.limit_states, variant.capacities, strict=True):
        response.axhline(capacity, color="#777777", linewidth=0.8)
        where = response.get_yaxis_transform()
        response.text(1, capacity, state.name, transform=where, ha="right", va="bottom")
    response.set(xlabel="Days after the mainshock", ylabel="Displacement (m)")
    response.set_title(wrapped(variant.name), pad=12)
    legend(figure, [*lines, *marks], ["In the catalogue", "Expected", "Peak", "Residual"])
