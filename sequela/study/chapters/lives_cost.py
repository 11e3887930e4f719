"""The distribution of each option's cost over simulated lives, beside the expected costs."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np

from ... import risk
from ...errors import listing
from ...figures import MOST_SERIES, Panel, Plot
from ...model.lives import Lives
from ...risk.conventions import CONVENTIONS
from ..assessment.fragility import Assessed
from ..assessment.life_cycle import SimulatedOption, life_terms, options_of, simulated_options
from ..assessment.simulated import Simulated
from ..inputs.plan import Plan
from ..inputs.simulations import repair_times
from ..settings.analyses import LivesAnalysis
from ..settings.study_file import LifeCycle
from .chapter import (
    Chapter,
    Column,
    ReportTable,
    Row,
    file_table,
    in_brackets,
    money_axis,
)
from .colours import option_style
from .life_cycle_plots import MOST_IN_SUMMARY
from .rounding import Money, with_error
from .simulated import cells, estimated

_PERCENTS = (5, 50, 95)
_PAIR_KEYS = ("option", "other", "chance_cheaper", "chance_cheaper_error")


def cost_part(
    simulated: Simulated[LivesAnalysis], lives: list[Lives], as_fitted: Assessed, widened: Assessed
) -> Chapter:
    """``widened`` has the added dispersions, and gives the study's own answer."""
    plan = simulated.plan
    name = simulated.name
    settings = plan.settings.life_cycle
    assert settings is not None
    limit = settings.admissible_collapse_probability
    own_terms = life_terms(plan, settings.convention)
    times = repair_times(plan, simulated.keys)
    terms = replace(own_terms, years=int(lives[0].years), repair_times=times.tolist())
    ranked = simulated_options(plan, lives, terms, limit)
    rows = [_row(each, ranked[0]) for each in ranked]

    # The formulas are for a structure that is always repaired.
    conventions = CONVENTIONS if np.isfinite(times).all() else ()
    for convention in conventions:
        expected = options_of(plan, as_fitted, replace(terms, convention=convention))
        for row in rows:
            row[convention] = float(expected[row["option"]].cost.total[-1])

    money = in_brackets(settings.currency)
    cheapest = ranked[0].cost
    rounding = Money.known_from(
        cheapest.mean.value - cheapest.samples.min(), cheapest.mean.value, ""
    )
    collapse = plan.settings.state_names[-1]
    means = [
        Column("option", "Option"),
        *(_formula_column(key, rounding) for key in conventions),
        *estimated("mean", "Simulated"),
        *estimated("annual_collapse_probability", f"Annual probability of {collapse}"),
        Column("safe", "Safe"),
    ]
    spread = [
        Column("option", "Option"),
        *(each for p in _PERCENTS for each in estimated(f"percentile_{p}", f"{p}%")),
        *estimated("extra_cost", f"Mean extra over {ranked[0].name}"),
        *estimated("chance_cheaper", f"Chance of costing less than {ranked[0].name}"),
    ]
    shown = ranked[:MOST_SERIES]
    pairs = [
        {"option": one.name, "other": other.name}
        | cells("chance_cheaper", one.cost.chance_below(other.cost))
        for one, other in permutations(shown, 2)
    ]
    formulas = risk.rank_options(options_of(plan, widened, own_terms).values(), limit)
    title = f"Mean cost over {terms.years} years{money}"
    return Chapter(
        "",
        answer=_answer(name, settings, rows, simulated.keys.lives),
        facts={"contenders": [*(each.name for each in ranked[:2]), formulas[0].name]},
        tables=[
            ReportTable(f"simulated_cost_{name}", title, means, rows, in_terminal=True),
            ReportTable(
                f"simulated_spread_{name}", f"Percentiles of the cost{money}", spread, rows
            ),
            file_table(f"simulated_pairs_{name}", "Pairs", _PAIR_KEYS, pairs),
        ],
        plots=[_plot(name, plan, {each.name: each.cost for each in shown})],
        warnings=list(_cautions(name, rows, formulas, limit)),
    )


def _formula_column(key: str, money: Money) -> Column:
    return Column(key, f"{key.capitalize()} formula", ",", text=lambda row: money.number(row[key]))


def _row(option: SimulatedOption, best: SimulatedOption) -> Row:
    row: Row = {"option": option.name, "safe": option.is_safe}
    row |= cells("mean", option.cost.mean)
    row |= cells("annual_collapse_probability", option.annual_collapse)
    for percent in _PERCENTS:
        row |= cells(f"percentile_{percent}", option.cost.percentile(percent))
    if option is not best:
        row |= cells("extra_cost", option.cost.mean_over(best.cost))
        row |= cells("chance_cheaper", option.cost.chance_below(best.cost))
    return row


def _cautions(
    name: str, rows: list[dict[str, Any]], formulas: list[risk.Option], limit: float
) -> Iterator[str]:
    """Both ``rows`` and ``formulas`` are ranked."""
    winner = rows[0]["option"] if rows[0]["safe"] else None
    chosen = formulas[0].name if formulas[0].is_safe(limit) else None
    if winner != chosen:
        yield (
            f"The simulation '{name}' and the formulas disagree: it chooses "
            f"{winner or 'no option'}, "
            f"and they choose {chosen or 'none'}."
        )
    passed = {each.name for each in formulas if each.is_safe(limit)}
    if unsafe := [row["option"] for row in rows if not row["safe"] and row["option"] in passed]:
        yield f"Safe by the formulas, but not in the simulation '{name}': {listing(unsafe)}."
    key = "annual_collapse_probability"
    close = [
        f"the safety of {row['option']}"
        for row in rows
        if abs(row[key] - limit) < 2 * row[f"{key}_error"]
    ]
    close += [
        f"the lead over {row['option']}"
        for row in rows[1:]
        if row["safe"] and row["extra_cost"] < 2 * row["extra_cost_error"]
    ]
    if close:
        yield f"Too close to call in '{name}': {listing(close)}. Use more service lives."


def _answer(name: str, settings: LifeCycle, rows: list[dict[str, Any]], lives: int) -> str:
    def money(row: dict[str, Any], key: str) -> str:
        return f"{with_error(row[key], row[f'{key}_error'])} {settings.currency}".strip()

    best = rows[0]
    opening = f"In {lives:,} simulated service lives ('{name}'),"
    if not best["safe"]:
        return f"{opening} no option is safe enough."
    winner = f"{opening} {best['option']} is the cheapest safe option, at {money(best, 'mean')}"
    if len(rows) == 1 or not rows[1]["safe"]:
        return f"{winner} on average."
    rival = rows[1]
    if rival["extra_cost"] <= 2 * rival["extra_cost_error"]:
        return (
            f"{opening} {best['option']} and {rival['option']} tie as the cheapest safe options, "
            f"at {money(best, 'mean')} on average. The difference is within its sampling error."
        )
    answer = f"{winner} on average. It saves {money(rival, 'extra_cost')} over {rival['option']}"
    share = rival["chance_cheaper"]
    if share >= 0.5:
        return (
            f"{answer} on average. Yet it loses money in {share:.0%} of the service lives. It pays "
            "off in the others, where it saves much more."
        )
    if share < 0.01:
        return f"{answer}, and costs more in under 1% of the service lives."
    return f"{answer}, and costs more in {share:.0%} of the service lives."


def _plot(name: str, plan: Plan, costs: dict[str, risk.SimulatedCost]) -> Plot:
    settings = plan.settings.life_cycle
    assert settings is not None
    most = max(cost.percentile(99.8).value for cost in costs.values())
    label, unit = money_axis("Discounted life-cycle cost", most, settings.currency)
    shares = np.r_[np.linspace(1, 0.11, 90), np.geomspace(0.1, 0.002, 60)]
    panel = Panel(
        label,
        "Probability of costing more",
        log="xy" if all(c.samples.min() > 0 for c in costs.values()) else "y",
    )
    for i, (option, cost) in enumerate(costs.items()):
        amounts = np.quantile(cost.samples, 1 - shares) / unit
        panel.line(option, amounts, shares, **option_style(plan, option, i))
    caption = "How each option's cost varies from one simulated service life to another."
    leads = len(costs) <= MOST_IN_SUMMARY
    return Plot(f"simulated_cost_{name}", caption, [panel], height=2.5, leads=leads, is_small=leads)
