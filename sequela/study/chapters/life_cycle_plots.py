"""The figures of the options' costs and risks over the years."""

import numpy as np

from ...figures import Panel, Plot, style
from ...risk.conventions import Convention
from ...risk.service_life import ServiceLife, ServiceLives
from ..settings.study_file import LifeCycle
from .chapter import money_axis


def cost_plot(settings: LifeCycle, lives: dict[Convention, list[ServiceLife]]) -> Plot:
    panels = []
    for convention, each in lives.items():
        totals = np.array([life.option.cost.total for life in each])
        label, unit = money_axis("Expected cost", totals[:, -1].min(), settings.currency)
        totals = totals / unit
        title = f"{convention.capitalize()} formulas"
        panel = Panel("Life (years)", label, title, xlim=(0, settings.years))
        for i, life in enumerate(each):
            panel.line(life.option.name, range(settings.years + 1), totals[i], **style(i))
        # One ruinous option would otherwise flatten those that compete.
        ceiling = 1.6 * totals[:, -1].min()
        if totals.max() > 1.5 * ceiling > 0:
            panel.ylim = (0.97 * totals.min(), ceiling)
            panel.note = "dearer options run off the top"
        panels.append(panel)
    return Plot("cost", "Expected cost against the length of the life.", panels, height=3.4)


def collapse_plot(
    settings: LifeCycle, state: str, service: ServiceLives, lives: list[ServiceLife]
) -> Plot:
    years = np.arange(1, settings.years + 1)
    panels = []
    for title, repair in (("With repair", True), ("Without repair", False)):
        panel = Panel("Year", f"Annual probability of {state}", title, log="y")
        rows = [life.repaired_row if repair else life.unrepaired_row for life in lives]
        by_year = np.diff(service.of_rows(rows).probabilities(repair)[:, -1])
        for i, (life, yearly) in enumerate(zip(lives, by_year, strict=True)):
            panel.line(life.option.name, years, yearly, **style(i))
        limit = settings.admissible_collapse_probability
        panel.add("horizontal", "Admissible", y=limit, color="#555555", linewidth=2.5, alpha=0.5)
        panels.append(panel)
    caption = (
        f"Probability of first reaching '{state}' in each year, {settings.convention} formulas."
    )
    return Plot("annual_probability", caption, panels, height=3.4, sharey=True)
