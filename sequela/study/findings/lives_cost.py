"""The distribution of each option's cost over simulated lives, beside the expected costs."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ... import risk
from ...errors import listing
from ...model.lives import Lives
from ...risk.conventions import CONVENTIONS
from ..figures import MOST_SERIES, Panel, Plot, style
from ..schema import LifeCycle
from ..schema_analyses import LivesAnalysis
from ..simulations import repair_times
from .assessment import Assessment
from .chapter import Chapter, Column, Table, in_brackets, with_error
from .life_cycle import money_axis, money_form, options_of
from .simulated import Simulated, cells, estimated

_PERCENTS = (5, 50, 95)


def cost_part(
    simulated: Simulated,
    lives: list[Lives],
    assessed: list[list[Assessment]],
    widened: list[list[Assessment]],
) -> Chapter:
    """``widened`` has the added dispersions, and gives the study's own answer."""
    plan, name, analysis = simulated.plan, simulated.name, simulated.analysis
    settings, span = plan.settings.life_cycle, int(lives[0].years)
    assert settings and isinstance(analysis, LivesAnalysis)
    times = repair_times(plan, analysis)
    costs: dict[str, risk.SimulatedCost] = {}
    collapses: dict[str, risk.Estimate] = {}
    for variant, each in zip(plan.variants, lives, strict=True):
        assert variant.structure.costs is not None
        cost = risk.simulated_cost(
            each,
            risk.Costs(**variant.structure.costs.model_dump()),
            repair_times=times,
            repair_cost_ratios=plan.repair_cost_ratios,
            discount_rate=settings.discount_rate,
        )
        option, annual = variant.option, _annual_collapse(each)
        costs[option] = max(cost, costs.get(option, cost), key=lambda c: c.mean.value)
        collapses[option] = max(annual, collapses.get(option, annual))

    # The formulas are for a structure that is always repaired.
    like = settings.model_copy(update={"years": span})
    study = plan.settings.model_copy(update={"life_cycle": like})
    same = replace(plan, settings=study, repair_years=times.tolist())
    expected = {
        key: options_of(same, assessed, key) for key in CONVENTIONS if np.isfinite(times).all()
    }
    limit = settings.admissible_collapse_probability
    ranked = sorted(costs, key=lambda key: (collapses[key].value > limit, costs[key].mean.value))
    best = costs[ranked[0]]
    rows = []
    for option in ranked:
        cost = costs[option]
        row: dict[str, Any] = {"option": option, "safe": collapses[option].value <= limit}
        row |= {key: float(found[option].cost.total[-1]) for key, found in expected.items()}
        row |= cells("mean", cost.mean) | cells("annual_collapse_probability", collapses[option])
        for percent in _PERCENTS:
            row |= cells(f"percentile_{percent}", cost.percentile(percent))
        if cost is not best:
            row |= cells("extra_cost", cost.mean_over(best)) | cells(
                "chance_cheaper", cost.chance_below(best)
            )
        rows.append(row)

    money, form = in_brackets(settings.currency), money_form(max(row["mean"] for row in rows))
    means = [
        Column("option", "Option"),
        *(Column(key, key.capitalize(), form) for key in expected),
        *estimated("mean", "Simulated"),
        *estimated(
            "annual_collapse_probability", f"Annual prob. of {plan.settings.limit_states[-1].name}"
        ),
        Column("safe", "Safe"),
    ]
    spread = [
        means[0],
        *(each for p in _PERCENTS for each in estimated(f"percentile_{p}", f"{p}%")),
        *estimated("extra_cost", f"Mean over {ranked[0]}"),
        *estimated("chance_cheaper", "Chance of costing less than it"),
    ]
    shown = ranked[:MOST_SERIES]
    pairs = [
        {"option": one, "other": other}
        | cells("chance_cheaper", costs[one].chance_below(costs[other]))
        for one in shown
        for other in shown
        if one != other
    ]
    formulas = risk.rank_options([*options_of(plan, widened, settings.convention).values()], limit)
    return Chapter(
        "",
        answer=_answer(name, settings, rows, analysis.lives),
        facts={"contenders": [*ranked[:2], formulas[0].name]},
        tables=[
            Table(
                f"simulated_cost_{name}",
                f"Mean cost over {span} years{money}",
                means,
                rows,
                in_terminal=True,
            ),
            Table(f"simulated_spread_{name}", f"Percentiles of the cost{money}", spread, rows),
            Table(
                f"simulated_pairs_{name}",
                "Pairs",
                [*map(Column, ("option", "other", "chance_cheaper", "chance_cheaper_error"))],
                pairs,
            ),
        ],
        plots=[_plot(name, settings, {option: costs[option] for option in shown})],
        warnings=[*_cautions(name, rows, formulas, limit)],
    )


def _cautions(
    name: str, rows: list[dict[str, Any]], formulas: list[risk.Option], limit: float
) -> Iterator[str]:
    """Both ``rows`` and ``formulas`` are ranked."""
    winner = rows[0]["option"] if rows[0]["safe"] else None
    if winner != (chosen := formulas[0].name if formulas[0].is_safe(limit) else None):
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
        yield f"Too close to call in '{name}': {listing(close)}. Use more lives."


def _annual_collapse(lives: Lives) -> risk.Estimate:
    """A mean over the years lived before a collapse, where the formulas take the worst year."""
    first = lives.first_time(lives.state_after == lives.limit_states)
    count, exposure = int(np.isfinite(first).sum()), float(np.minimum(first, lives.years).sum())
    return risk.Estimate(abs(math.expm1(-count / exposure)), math.sqrt(max(count, 1)) / exposure)


def _answer(name: str, settings: LifeCycle, rows: list[dict[str, Any]], lives: int) -> str:
    def money(row: dict[str, Any], key: str) -> str:
        return f"{with_error(row[key], row[f'{key}_error'])} {settings.currency}".strip()

    best, opening = rows[0], f"In {lives:,} simulated lives ('{name}'),"
    if not best["safe"]:
        return f"{opening} no option is safe enough."
    answer = (
        f"{opening} {best['option']} is the cheapest safe option: {money(best, 'mean')} on average."
    )
    if rows[1:] and (rival := rows[1])["safe"]:
        answer += (
            f" {rival['option']} costs {money(rival, 'extra_cost')} more on average, and less in "
            f"{with_error(100 * rival['chance_cheaper'], 100 * rival['chance_cheaper_error'])}% of "
            "the lives."
        )
    return answer


def _plot(name: str, settings: LifeCycle, costs: dict[str, risk.SimulatedCost]) -> Plot:
    most = max(cost.percentile(99.8).value for cost in costs.values())
    label, unit = money_axis("Discounted life-cycle cost", most, settings.currency)
    shares = np.r_[np.linspace(1, 0.11, 90), np.geomspace(0.1, 0.002, 60)]
    panel = Panel(
        label,
        "Probability of costing more",
        log="xy" if all(c.samples.min() > 0 for c in costs.values()) else "y",
    )
    for i, (option, cost) in enumerate(costs.items()):
        panel.line(option, np.quantile(cost.samples, 1 - shares) / unit, shares, **style(i))
    return Plot(f"simulated_cost_{name}", "The distribution of each option's cost.", [panel])
