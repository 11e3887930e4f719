"""The figures of the options' costs and risks over the years."""

from functools import partial

import numpy as np

from ...figures import Panel, Plot
from ...risk.conventions import Convention
from ...risk.service_life import ServiceLife, ServiceLives
from ..assessment.fragility import Assessed
from ..inputs.plan import Plan
from .chapter import money_axis
from .colours import option_style

MOST_IN_SUMMARY = 6  # options in the figures beside the answer


def summary_plots(plan: Plan, assessed: Assessed, ranked: list[ServiceLife]) -> list[Plot]:
    """The costs and the fragilities of the best options."""
    best = ranked[:MOST_IN_SUMMARY]
    state = plan.settings.state_names[-1]
    fits = [assessed[life.repaired_row][-1].fits[0] for life in best]
    top = max(fit.median * np.exp(1.5 * min(fit.dispersion, 0.7)) for fit in fits)
    im = np.linspace(0, 1.1 * top, 121)
    fragilities = Panel(
        plan.intensity_label, f"Probability of {state}", xlim=(0, im[-1]), ylim=(0, 1)
    )
    for position, (life, fit) in enumerate(zip(best, fits, strict=True)):
        name = life.option.name
        fragilities.line(name, im, fit(im), **option_style(plan, name, position))
    costs = "Expected cost against the length of the service life."
    chances = f"Each option's chance of {state} in one earthquake."
    if any(each.direction for each in plan.settings.structures):
        chances += " The weaker direction is shown."
    small = partial(Plot, height=2.1, leads=True, is_small=True)
    return [
        small("summary_cost", costs, [_cost_panel(plan, "", best)]),
        small("summary_fragility", chances, [fragilities]),
    ]


def cost_plot(plan: Plan, lives: dict[Convention, list[ServiceLife]]) -> Plot:
    panels = [
        _cost_panel(plan, f"{key.capitalize()} formulas", each) for key, each in lives.items()
    ]
    return Plot("cost", "Expected cost against the length of the service life.", panels, height=3.4)


def _cost_panel(plan: Plan, title: str, lives: list[ServiceLife]) -> Panel:
    settings = plan.settings.life_cycle
    assert settings is not None
    totals = np.array([life.option.cost.total for life in lives])
    label, unit = money_axis("Expected cost", totals[:, -1].min(), settings.currency)
    totals = totals / unit
    panel = Panel("Service life (years)", label, title, xlim=(0, settings.years))
    for i, life in enumerate(lives):
        name = life.option.name
        panel.line(name, range(settings.years + 1), totals[i], **option_style(plan, name, i))
    # One ruinous option would otherwise flatten those that compete. Three always stay in view.
    ends = np.sort(totals[:, -1])
    ceiling = max(1.6 * ends[0], 1.1 * ends[:3].max())
    if totals.max() > 1.5 * ceiling > 0:
        panel.ylim = (0.97 * totals.min(), ceiling)
        panel.note = "dearer options run off the top"
    return panel


def collapse_plot(plan: Plan, state: str, service: ServiceLives, lives: list[ServiceLife]) -> Plot:
    settings = plan.settings.life_cycle
    assert settings is not None
    years = np.arange(1, settings.years + 1)
    panels = []
    for title, repair in (("With repair", True), ("Without repair", False)):
        panel = Panel("Year", f"Annual probability of {state}", title, log="y")
        rows = [life.repaired_row if repair else life.unrepaired_row for life in lives]
        by_year = np.diff(service.of_rows(rows).probabilities(repair)[:, -1])
        for i, (life, yearly) in enumerate(zip(lives, by_year, strict=True)):
            panel.line(life.option.name, years, yearly, **option_style(plan, life.option.name, i))
        limit = settings.admissible_collapse_probability
        panel.add("horizontal", "Limit", y=limit, color="#555555", linewidth=2.5, alpha=0.5)
        panels.append(panel)
    caption = (
        f"Probability of first reaching '{state}' in each year, {settings.convention} formulas."
    )
    return Plot("annual_probability", caption, panels, height=3.4, sharey=True)
