"""State-dependent fragilities, from back-to-back analyses."""

import numpy as np

from ...figures import MOST_SERIES, Panel, Plot, style
from ..assessment.state_fragility import StateFragilities
from ..inputs.plan import Plan
from .chapter import Chapter, Column, ReportTable

_COLUMNS = [
    Column("structure", "Structure"),
    Column("damage_state", "From state"),
    Column("limit_state", "To limit state"),
    Column("median", "Median", ".3g"),
    Column("dispersion", "Dispersion", ".2f"),
    Column("first_shocks", "First shocks", "d"),
]


def state_fragility_chapter(plan: Plan, found: list[StateFragilities]) -> Chapter:
    names = plan.settings.state_names
    rows = [
        {"structure": each.name, "damage_state": state, "limit_state": limit, **vars(curve)}
        | {"first_shocks": each.first_shocks[state]}
        for each in found
        for state, curves in enumerate(each.fragilities)
        for limit, curve in zip(names[state:], curves, strict=True)
    ]
    warnings = [
        f"{each.name}: {each.tried - count} of {each.tried} first shocks pass over damage state "
        f"{state}, or never reach it, and are left out of its fragilities."
        for each in found
        for state, count in enumerate(each.first_shocks)
        if state and count < each.tried
    ]
    warnings += [doubt for each in found for doubt in each.doubts]
    labels = [plan.intensity_label_of(variant) for variant in plan.variants]
    shared = labels[0] if len(set(labels)) == 1 else "each structure's own measure (g)"
    title = f"State-dependent fragility in {shared}"
    numbered = ", ".join(f"{i} is past '{limit}'" for i, limit in enumerate(names, 1))
    return Chapter(
        "State-dependent fragility",
        "A first shock is scaled until the structure just enters a damage state. Every record then "
        f"strikes it at every level. State 0 is intact, {numbered}.",
        tables=[ReportTable("state_fragility", title, _COLUMNS, rows, in_terminal=True)],
        plots=[_plot(found, names, labels)],
        summary=f"{found[0].name}: the median {labels[0]} at '{names[-1]}' goes from "
        f"{found[0].fragilities[0][-1].median:.3g} when intact to "
        f"{found[0].fragilities[-1][-1].median:.3g} in damage state {len(names) - 1}.",
        warnings=warnings,
    )


def _plot(found: list[StateFragilities], names: list[str], labels: list[str]) -> Plot:
    cases = [(row, limit) for row in range(len(found)) for limit in range(len(names))]
    panels = []
    for row, limit in cases[:MOST_SERIES]:
        each = found[row]
        panels.append(
            Panel(labels[row], "Probability of exceeding", f"{each.name}, {names[limit]}")
        )
        intact = each.fragilities[0][limit]
        im = np.linspace(0, intact.median * np.exp(2.5 * intact.dispersion + 0.1), 200)
        for state in range(limit + 1):
            curve = each.fragilities[state][limit - state]
            panels[-1].line(f"From state {state}", im, curve(im), **style(state))
    caption = "The fragility to each limit state, from each milder damage state."
    return Plot("state_fragility", caption, panels, sharey=True)
