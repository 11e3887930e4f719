"""State-dependent fragilities, from back-to-back analyses."""

from dataclasses import dataclass

import numpy as np

from ... import risk
from ...errors import InputError
from ...io.store import Store
from ...risk.ida import fit_with_doubt, ida_intervals
from ..figures import MOST_SERIES, Panel, Plot, style
from ..plan import Plan
from .chapter import Chapter, Column, Table
from .fitting import rows_by_oscillator

_COLUMNS = [
    Column("structure", "Structure"),
    Column("damage_state", "From state"),
    Column("limit_state", "To limit state"),
    Column("median", "Median", ".3g"),
    Column("dispersion", "Dispersion", ".2f"),
    Column("first_shocks", "First shocks", "d"),
]


@dataclass(frozen=True)
class Damaged:
    """One oscillator. Each list has the intact state, and then each damage state but the last."""

    name: str
    fragilities: list[list[risk.Lognormal]]  # to each severer limit state
    first_shocks: list[int]  # that left the structure in the state
    tried: int
    doubts: list[str]  # of fits whose levels are too coarse


def damaged_fragilities(plan: Plan, store: Store, name: str) -> list[Damaged]:
    table, found = store.demands[name], []
    states, settings = plan.settings.limit_states, plan.settings.analyses[name]
    for variant, rows in zip(plan.variants, rows_by_oscillator(plan, table), strict=True):
        curves = []
        counts = []
        doubts = []
        for state in range(len(states)):
            own = rows[(table["damage_state"][rows] == state) & (table["event"][rows] == 1)]
            place = f"analyses.{name}: {variant.name} in damage state {state}"
            if own.size == 0:
                raise InputError(
                    f"{place}: no record leaves the structure between '{states[state - 1].name}' "
                    f"and '{states[state].name}'. Move the two apart or remove one, or use more "
                    "first_shocks."
                )
            pair = table["sequence"][own] * store.records.rows + table["record"][own]
            ida, lost = (table["intensity"][own], table["peak"][own], pair), table["collapsed"][own]
            row = []
            for limit, capacity in list(zip(states, variant.capacities, strict=True))[state:]:
                try:
                    fit, doubt = fit_with_doubt(*ida_intervals(*ida, capacity, lost))
                except InputError as error:
                    raise InputError(f"{place}, to '{limit.name}': {error}") from None
                row.append(fit)
                if doubt:
                    doubts.append(f"In {place}, to '{limit.name}', {doubt}")
            curves.append(row)
            counts.append(np.unique(table["sequence"][own]).size if state else 0)
        tried = min(getattr(settings, "first_shocks", 0), np.unique(table["record"]).size)
        found.append(Damaged(variant.name, curves, counts, tried, doubts))
    return found


def damaged_chapter(plan: Plan, found: list[Damaged]) -> Chapter:
    names = [state.name for state in plan.settings.limit_states]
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
    title = f"State-dependent fragility in {plan.intensity_label}"
    numbered = ", ".join(f"{i} is past '{limit}'" for i, limit in enumerate(names, 1))
    return Chapter(
        "State-dependent fragility",
        "A first shock is scaled until the structure just enters a damage state. Every record then "
        f"strikes it at every level. State 0 is intact, {numbered}.",
        tables=[Table("state_fragility", title, _COLUMNS, rows, in_terminal=True)],
        plots=[_plot(found, names, plan.intensity_label)],
        gist=f"{found[0].name}: the median {plan.intensity_label} at '{names[-1]}' goes from "
        f"{found[0].fragilities[0][-1].median:.3g} when intact to "
        f"{found[0].fragilities[-1][-1].median:.3g} in damage state {len(names) - 1}.",
        warnings=warnings,
    )


def _plot(found: list[Damaged], names: list[str], label: str) -> Plot:
    panels = []
    for each, limit in [(each, limit) for each in found for limit in range(len(names))][
        :MOST_SERIES
    ]:
        panels.append(Panel(label, "Probability of exceeding", f"{each.name}, {names[limit]}"))
        intact = each.fragilities[0][limit]
        im = np.linspace(0, intact.median * np.exp(2.5 * intact.dispersion + 0.1), 200)
        for state in range(limit + 1):
            curve = each.fragilities[state][limit - state]
            panels[-1].line(f"From state {state}", im, curve(im), **style(state))
    caption = "The fragility to each limit state, from each milder damage state."
    return Plot("state_fragility", caption, panels, sharey=True)
