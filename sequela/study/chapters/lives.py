"""Simulated lives beside the formulas: the probability of each limit state."""

from collections.abc import Iterator

import numpy as np

from ... import risk
from ...errors import listing
from ...figures import MOST_SERIES, Panel, Plot, style
from ...io.store import Store
from ...model.checks import Floats
from ...model.lives import Lives
from ...risk.conventions import CONVENTIONS
from ..assessment.fragility import Assessed, has_added_dispersion, without_added_dispersion
from ..assessment.simulated import Simulated
from ..inputs.simulations import repair_times, years_of
from ..settings.analyses import LivesAnalysis
from .annual_rates import rate_cells
from .chapter import Chapter, Column, ReportTable, Row, file_table, sentences
from .fragility_warnings import FEW_RECORDS, HAZARD_EXTRAPOLATED
from .lives_cost import cost_part
from .rounding import with_error
from .simulated import add_simulated, estimated, far_above, scale_warnings

FEW_HITS = 10

_POLICIES = {
    "no-repair": "Nothing is repaired.",
    "replace": "The structure is replaced after the last limit state, and otherwise left as it is.",
    "repair": "Damage is repaired in its limit state's time, during which more events may strike. "
    "Damage below the first limit state costs nothing to repair.",
    "instant-repair": "Damage is repaired at once, so every event meets the intact structure.",
}


def lives_chapter(store: Store, simulated: Simulated[LivesAnalysis], assessed: Assessed) -> Chapter:
    plan = simulated.plan
    name = simulated.name
    keys = simulated.keys
    span = years_of(plan, keys)
    collapse = plan.settings.state_names[-1]
    as_fitted = without_added_dispersion(plan, store, assessed)
    lives = [simulated.lives(variant.row, span) for variant in plan.variants]

    at_the_end = []
    yearly: list[Row] = []
    panels = []
    for variant in plan.variants:
        for state, state_name in enumerate(plan.settings.state_names):
            curves = _curves(simulated, as_fitted, lives[variant.row], variant.row, state)
            for year in range(1, span + 1):
                place = {"structure": variant.name, "limit_state": state_name, "year": year}
                yearly.append(place | {key: float(curve[year]) for key, curve in curves.items()})
            at_the_end.append(yearly[-1])
        panels.append(_panel(variant.name, collapse, curves))

    is_priced = plan.settings.life_cycle is not None and keys.policy != "no-repair"
    cost = cost_part(simulated, lives, as_fitted, assessed) if is_priced else Chapter("")
    contenders = cost.facts.get("contenders")
    affecting = [each.row for each in plan.variants if not contenders or each.option in contenders]
    states = len(plan.settings.limit_states)
    collapses = [at_the_end[(row + 1) * states - 1] for row in affecting]
    warnings = [*cost.warnings, *scale_warnings(simulated, affecting)]
    if not assessed:
        warnings += _thin_input(simulated, store)
    warnings += _warnings(simulated, collapses)

    values = _value_columns(keys, has_formulas=bool(assessed))
    columns = [Column("structure", "Structure"), Column("limit_state", "Limit state"), *values]
    yearly_keys = ["structure", "limit_state", "year", *(each.key for each in values)]
    title = f"Probability within {span} years, {keys.policy.replace('-', ' ')}"
    caption = f"The chance of having reached '{collapse}', with two standard errors."
    answer = cost.answer
    if is_priced and has_added_dispersion(plan):
        answer += " The service lives leave out the added dispersions."
    first = collapses[0]
    return Chapter(
        f"Simulated service lives: {name}",
        _introduction(simulated, store, is_priced),
        answer=answer,
        tables=[
            *cost.tables,
            ReportTable(f"simulated_{name}", title, columns, at_the_end, in_terminal=not is_priced),
            file_table(f"simulated_by_year_{name}", "By year", yearly_keys, yearly),
        ],
        plots=[Plot(f"simulated_{name}", caption, panels[:MOST_SERIES], height=2.5), *cost.plots],
        warnings=warnings,
        summary=f"In simulated service lives of {span} years, {first['structure']} reaches "
        f"'{collapse}' with probability "
        f"{with_error(first['simulated'], first['simulated_error'])}.",
    )


def _introduction(simulated: Simulated[LivesAnalysis], store: Store, is_priced: bool) -> str:
    plan = simulated.plan
    keys = simulated.keys
    nearest = min(keys.nearest_records, store.records.rows)
    drawn = f"one of the {nearest} records nearest its intensity"
    if keys.site_weighted:
        drawn = "a record by the weights that match the site at its intensity"
    parts = [
        f"{keys.lives:,} service lives of {years_of(plan, keys)} years, the same for every "
        f"structure. Each event takes {drawn}, scaled to it.",
        _POLICIES[keys.policy],
    ]
    if keys.aftershocks:
        parts.append("Aftershocks follow each event, which the formulas leave out.")
    if has_added_dispersion(plan):
        parts.append("Neither the simulation nor these formulas have the added dispersions.")
    if is_priced and any(each.direction for each in plan.settings.structures):
        parts.append("An option has the cost of its dearest direction.")
    parts.append("± is one standard error of sampling, which leaves out the choice of records.")
    return sentences(*parts)


def _value_columns(keys: LivesAnalysis, has_formulas: bool) -> list[Column]:
    columns = []
    if has_formulas and keys.policy == "instant-repair":
        columns.append(Column("first_order", "Closed form, 1st order", "#.3g"))
        columns.append(Column("second_order", "Closed form, 2nd order", "#.3g"))
    if has_formulas:
        columns += [Column(key, f"{key.capitalize()} formula", "#.2g") for key in CONVENTIONS]
    return [*columns, *estimated("simulated", "Simulated")]


def _curves(
    simulated: Simulated[LivesAnalysis], assessed: Assessed, lives: Lives, index: int, state: int
) -> dict[str, Floats]:
    """The probability of one limit state by each year from 0: simulated, and by each formula."""
    years = np.arange(int(lives.years) + 1)
    found = risk.simulated_probability(lives, state, years)
    curves = {"simulated": found.value, "simulated_error": found.error}
    hazard = simulated.plan.hazards[index]
    if not (assessed and assessed[index][state].fits and hazard.event_rate):
        return curves

    fitted = assessed[index][state]
    repair = repair_times(simulated.plan, simulated.keys)[state]
    # A replacement comes after every first excursion, so it changes none.
    if simulated.keys.policy == "replace" or np.isinf(repair):
        repair = None
    for convention in CONVENTIONS:
        curves[convention] = risk.limit_state_probability(
            fitted.chances(hazard.event_rate), hazard.event_rate, years, repair, convention
        )
    if repair == 0:
        rates = rate_cells(fitted.fits[0], hazard)
        for key in ("first_order", "second_order"):
            if f"{key}_rate" in rates:
                curves[key] = -np.expm1(-rates[f"{key}_rate"] * years)
    return curves


def _panel(title: str, state: str, curves: dict[str, Floats]) -> Panel:
    years = np.arange(curves["simulated"].size)
    panel = Panel("Years", f"Probability of {state}", title, xlim=(0, years[-1]), ylim=(0, None))
    add_simulated(panel, years, risk.Estimate(curves["simulated"], curves["simulated_error"]))
    for i, key in enumerate(sorted(CONVENTIONS)):
        if key in curves:
            panel.line(key.capitalize(), years, curves[key], **style(i + 1))
    return panel


def _warnings(simulated: Simulated[LivesAnalysis], rows: list[Row]) -> Iterator[str]:
    """``rows`` are those of the last limit state."""
    opening = f"In '{simulated.name}',"
    state = rows[0]["limit_state"]
    few = [row["structure"] for row in rows if row["simulated"] * simulated.keys.lives < FEW_HITS]
    if few:
        yield (
            f"{opening} fewer than {FEW_HITS} service lives reach '{state}' for {listing(few)}. "
            "Use more lives."
        )
    low = []
    for row in rows:
        found = risk.Estimate(row["simulated"], row["simulated_error"])
        if far_above(found, row.get("consistent", np.inf)):
            low.append(f"{row['structure']} ({found.value:.3g} against {row['consistent']:.3g})")
    if low:
        yield (
            f"{opening} '{state}' is much likelier than the consistent formula says for "
            f"{listing(low)}."
        )


def _thin_input(simulated: Simulated[LivesAnalysis], store: Store) -> Iterator[str]:
    """What the fragilities warn of, in a study that has them."""
    if store.records.rows < FEW_RECORDS:
        count = store.records.rows
        yield f"The service lives rest on {count} records. Under {FEW_RECORDS} are rough."
    outside = []
    for variant in simulated.plan.variants:
        share = simulated.share_outside_hazard(variant.row)
        if share > HAZARD_EXTRAPOLATED:
            outside.append(f"{variant.name} ({share:.0%})")
    if outside:
        yield (
            "Some of the events that pass a limit state lie outside the hazard curve, whose end "
            f"slopes are continued: {listing(outside)}."
        )
