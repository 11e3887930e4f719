"""Limit-state probabilities over the years, expected costs, and the ranking of the options."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ... import risk
from ...errors import InputError, listing
from ...model.checks import Floats
from ...risk.conventions import CONVENTIONS, Convention
from ..figures import MOST_SERIES, Panel, Plot, style
from ..plan import Plan
from ..schema import LifeCycle
from .assessment import Assessment
from .chapter import Chapter, Column, Table, in_brackets

CLOSE_CALL = 0.15


@dataclass(frozen=True)
class Life:
    """One oscillator's life in one convention. Arrays are by limit state, then year from 0."""

    option: risk.Option
    repaired: Floats  # the probability of a first excursion by that year
    unrepaired: Floats


def _life(plan: Plan, index: int, assessed: list[Assessment], convention: Convention) -> Life:
    study, variant = plan.settings, plan.variants[index]
    settings, costs = study.life_cycle, variant.structure.costs
    rate = plan.hazards[index].event_rate if plan.hazards else None
    assert settings and costs and rate
    for each in assessed:
        if each.failure:
            raise InputError(f"the options cannot be ranked. For {each.label}, {each.failure}")
    years = np.arange(settings.years + 1)
    chances = [each.chances(rate) for each in assessed]
    times = plan.repair_years
    cost = risk.life_cycle_cost(
        chances,
        rate,
        settings.years,
        risk.Costs(**costs.model_dump()),
        repair_times=times,
        repair_cost_ratios=plan.repair_cost_ratios,
        discount_rate=settings.discount_rate,
        convention=convention,
    )
    over_life = partial(
        risk.limit_state_probability, event_rate=rate, years=years, convention=convention
    )
    repaired = np.array([over_life(p, repair_time=t) for p, t in zip(chances, times, strict=True)])
    unrepaired = np.array([over_life(p) for p in chances])
    return Life(risk.Option(variant.name, cost, _worst_year(repaired)), repaired, unrepaired)


def _governing(plan: Plan, directions: list[Life]) -> list[Life]:
    """For each option, the cost of its dearest direction and the risk of its least safe one."""
    by_option: dict[str, list[Life]] = {}
    for variant, life in zip(plan.variants, directions, strict=True):
        by_option.setdefault(variant.option, []).append(life)
    lives = []
    for name, each in by_option.items():
        cost = max((life.option.cost for life in each), key=lambda cost: cost.total[-1])
        if not cost.cautions:  # A cheaper direction may have one.
            cost = replace(cost, cautions=max(life.option.cost.cautions for life in each))
        repaired = max((life.repaired for life in each), key=_worst_year)
        unrepaired = max((life.unrepaired for life in each), key=_worst_year)
        lives.append(Life(risk.Option(name, cost, _worst_year(repaired)), repaired, unrepaired))
    return lives


def options_of(
    plan: Plan, assessed: list[list[Assessment]], convention: Convention
) -> dict[str, risk.Option]:
    directions = [_life(plan, index, row, convention) for index, row in enumerate(assessed)]
    return {life.option.name: life.option for life in _governing(plan, directions)}


def money_form(largest: float) -> str:
    """Four digits or more, whether costs are in euros or in millions."""
    return f",.{min(6, max(0, 3 - math.floor(math.log10(largest or 1))))}f"


def _worst_year(probabilities: Floats) -> float:
    """The highest annual probability of the last limit state."""
    return float(np.diff(probabilities[-1]).max())


def _routine_files(lives: list[Life]) -> dict[str, str]:
    """The three tables of the paper's own routine: a row a year from 1, and no header."""
    columns = {
        "Expected_Cost.txt": [life.option.cost.total for life in lives],
        "Limit_State_Probability_Repair.txt": [row for life in lives for row in life.repaired],
        "Limit_State_Probability_No_Repair.txt": [row for life in lives for row in life.unrepaired],
    }
    return {
        name: "".join(
            "\t".join(f"{value:.9e}" for value in year) + "\n" for year in np.transpose(table)[1:]
        )
        for name, table in columns.items()
    }


def life_cycle_chapter(plan: Plan, assessed: list[list[Assessment]]) -> Chapter:
    settings = plan.settings.life_cycle
    assert settings is not None
    chosen = settings.convention
    other = next(convention for convention in CONVENTIONS if convention != chosen)
    directions = {
        convention: [_life(plan, index, row, convention) for index, row in enumerate(assessed)]
        for convention in (chosen, other)
    }
    lives = {convention: _governing(plan, each) for convention, each in directions.items()}
    cheapest_to_build = min(lives[chosen], key=lambda life: life.option.cost.initial).option.name
    baseline = settings.baseline or cheapest_to_build
    rankings = {key: _ranking(settings, key, each, baseline) for key, each in lives.items()}
    best = {key: rows[0]["option"] if rows[0]["safe"] else None for key, rows in rankings.items()}

    warnings = []
    if best[chosen] != best[other]:
        choice = (
            f"'{best[other]}' is the best option" if best[other] else "no option is safe enough"
        )
        warnings.append(f"The conventions disagree: with the {other} formulas, {choice}.")
    limit = settings.admissible_collapse_probability
    if close := [
        row["option"]
        for row in rankings[chosen]
        if abs(row["annual_collapse_probability"] / limit - 1) < CLOSE_CALL
    ]:
        warnings.append(
            f"Within {CLOSE_CALL:.0%} of the safety limit, which is less than the scatter from one "
            f"record suite to another: {listing(close)}."
        )
    if doubted := [
        f"{row['option']} ({row['caution']})" for row in rankings[chosen] if row["caution"]
    ]:
        warnings.append(
            f"Damage is too frequent to believe the cost of {listing(doubted)}. Check the limit "
            "states and the hazard."
        )
    collapse = plan.settings.limit_states[-1].name
    form = money_form(max(row["expected_cost"] for row in rankings[chosen]))
    money = f" ({settings.currency})" if settings.currency else ""
    columns = [
        Column("convention"),
        Column("rank", "#", "d"),
        Column("option", "Option"),
        Column("initial_cost", f"Initial cost{money}", form),
        Column("repair_cost", f"Repair cost{money}", form),
        Column("maintenance_cost"),
        Column("expected_cost", f"Life-cycle cost{money}", form),
        Column("annual_collapse_probability", f"Annual prob. of {collapse}", ".2e"),
        Column("annual_collapse_probability_no_repair"),
        Column("safe", "Safe"),
        Column("break_even_year", "Break-even year", "d"),
        Column("caution", "Caution" if doubted else None),
    ]
    tables = [
        Table(
            name,
            f"Options over {settings.years} years, {key} formulas",
            columns,
            rankings[key],
            key == chosen,
            "top" if key == chosen else "chapter",
        )
        for name, key in (("ranking", chosen), (f"ranking_{other}", other))
    ]
    governs = ""
    if len(directions[chosen]) > len(lives[chosen]):
        governs = " An option has the cost of its dearest direction and the risk of its least safe."
        tables.append(_directions_table(columns, directions[chosen], chosen))
    shown = {key: each[:MOST_SERIES] for key, each in lives.items()}
    return Chapter(
        "Life-cycle cost",
        f"Expected costs, discounted at {settings.discount_rate:.1%} a year, of a structure that "
        "is repaired after damage. The life-cycle cost includes maintenance. An option is safe if "
        f"its probability of first reaching '{collapse}' is at most "
        f"{settings.admissible_collapse_probability:.2g} in every year. From its break-even year "
        f"on, it costs no more than {baseline}. The published formulas count only a first "
        "excursion and cut their sums short; the consistent ones let damage recur." + governs,
        _answer(settings, [life.option for life in lives[chosen]], collapse, form),
        {
            "recommended": best[chosen],
            **_rivalry(rankings[chosen]),
            "convention": chosen,
            "baseline": baseline,
        },
        [*tables, *_yearly_tables(plan, directions)],
        [_collapse_plot(settings, collapse, shown[chosen]), _cost_plot(settings, shown)],
        warnings,
        _routine_files(directions[chosen]),
    )


def _ranking(
    settings: LifeCycle, convention: str, lives: list[Life], baseline: str
) -> list[dict[str, Any]]:
    by_name = {life.option.name: life for life in lives}
    limit, reference = settings.admissible_collapse_probability, by_name[baseline].option
    return [
        {
            "convention": convention,
            "rank": rank,
            "option": option.name,
            "initial_cost": option.cost.initial,
            "repair_cost": float(option.cost.repair[-1]),
            "maintenance_cost": float(option.cost.maintenance[-1]),
            "expected_cost": float(option.cost.total[-1]),
            "annual_collapse_probability": option.annual_collapse_probability,
            "annual_collapse_probability_no_repair": _worst_year(by_name[option.name].unrepaired),
            "safe": option.is_safe(limit),
            "break_even_year": (
                None if option is reference else risk.break_even_year(option.cost, reference.cost)
            ),
            "caution": "; ".join(option.cost.cautions),
        }
        for rank, option in enumerate(risk.rank_options([life.option for life in lives], limit), 1)
    ]


def _rivalry(ranking: list[dict[str, Any]]) -> dict[str, Any]:
    """The contenders are the two best safe options, and any cheaper one that safety rules out."""
    safe = [row for row in ranking if row["safe"]][:2]
    least = safe[0]["expected_cost"] if safe else math.inf
    return {
        "runner_up": safe[1]["option"] if safe[1:] else None,
        "margin": safe[1]["expected_cost"] - least if safe[1:] else None,
        "contenders": [r["option"] for r in ranking if r in safe or r["expected_cost"] < least],
    }


def _directions_table(columns: list[Column], lives: list[Life], convention: str) -> Table:
    rows = [
        {
            "option": life.option.name,
            "repair_cost": float(life.option.cost.repair[-1]),
            "expected_cost": float(life.option.cost.total[-1]),
            "annual_collapse_probability": life.option.annual_collapse_probability,
        }
        for life in lives
    ]
    kept = [column for column in columns if column.key in rows[0]]
    return Table("directions", f"Each direction, {convention} formulas", kept, rows)


def _answer(settings: LifeCycle, options: list[risk.Option], state: str, form: str) -> str:
    def money(amount: float) -> str:
        return f"{amount:{form}} {settings.currency}".strip()

    def safety(option: risk.Option) -> str:
        probability = option.annual_collapse_probability
        return f"an annual probability of {state} of {probability:.2e} (limit {limit:.2e})"

    limit = settings.admissible_collapse_probability
    safe = [option for option in risk.rank_options(options, limit) if option.is_safe(limit)]
    if not safe:
        safest = min(options, key=lambda option: option.annual_collapse_probability)
        return f"No option is safe enough. The safest, {safest.name}, has {safety(safest)}."
    best, rivals = safe[0], safe[1:]
    margin = "It is the only safe one."
    if rivals:
        extra = rivals[0].cost.total[-1] - best.cost.total[-1]
        margin = f"The next safe option, {rivals[0].name}, costs {money(extra)} more."
        if year := max(risk.break_even_year(best.cost, rival.cost) or 0 for rival in rivals):
            margin += f" {best.name} leads from year {year} on."
    if best.cost.cautions:
        margin += f" Take care: for {best.name}, {' and '.join(best.cost.cautions)}."
    return (
        f"{best.name} is the cheapest safe option: {money(best.cost.total[-1])} expected over "
        f"{settings.years} years, with {safety(best)}. {margin}"
    )


def _yearly_tables(plan: Plan, lives: dict[Convention, list[Life]]) -> list[Table]:
    costs, probabilities = [], []
    for convention, each in lives.items():
        for life in each:
            place, cost = {"convention": convention, "option": life.option.name}, life.option.cost
            for year, total in enumerate(cost.total.tolist()):
                parts = {
                    "repair_cost": cost.repair[year],
                    "maintenance_cost": cost.maintenance[year],
                }
                costs.append(place | {"year": year, **parts, "expected_cost": total})
            for state, with_repair, without in zip(
                plan.settings.limit_states, life.repaired, life.unrepaired, strict=True
            ):
                probabilities += [
                    place
                    | {
                        "limit_state": state.name,
                        "year": year,
                        "probability_repair": with_repair[year],
                        "probability_no_repair": without[year],
                        "annual_probability_repair": with_repair[year] - with_repair[year - 1],
                        "annual_probability_no_repair": without[year] - without[year - 1],
                    }
                    for year in range(1, without.size)
                ]
    return [
        Table("cost_by_year", "Expected cost by year", [*map(Column, costs[0])], costs),
        Table(
            "probability_by_year",
            "Probability by year",
            [*map(Column, probabilities[0])],
            probabilities,
        ),
    ]


def money_axis(label: str, largest: float, currency: str) -> tuple[str, float]:
    """An axis's label, and the unit that keeps its numbers short."""
    units = (1e6, "million"), (1e3, "thousand")
    unit, word = next((each for each in units if largest >= each[0]), (1.0, ""))
    return label + in_brackets(f"{word} {currency}".strip()), unit


def _cost_plot(settings: LifeCycle, lives: dict[Convention, list[Life]]) -> Plot:
    panels = []
    for convention, each in lives.items():
        totals = np.array([life.option.cost.total for life in each])
        label, unit = money_axis("Expected cost", totals[:, -1].min(), settings.currency)
        totals, title = totals / unit, f"{convention.capitalize()} formulas"
        panel = Panel("Life (years)", label, title, xlim=(0, settings.years))
        for i, life in enumerate(each):
            panel.line(life.option.name, range(settings.years + 1), totals[i], **style(i))
        # One ruinous option would otherwise flatten those that compete.
        ceiling = 1.6 * totals[:, -1].min()
        if totals.max() > 1.5 * ceiling > 0:
            panel.ylim, panel.note = (
                (0.97 * totals.min(), ceiling),
                "dearer options run off the top",
            )
        panels.append(panel)
    return Plot("cost", "Expected cost against the length of the life.", panels, height=3.4)


def _collapse_plot(settings: LifeCycle, state: str, lives: list[Life]) -> Plot:
    years, panels = np.arange(1, settings.years + 1), []
    for title, repair in (("With repair", True), ("Without repair", False)):
        panel = Panel("Year", f"Annual probability of {state}", title, log="y")
        for i, life in enumerate(lives):
            yearly = np.diff((life.repaired if repair else life.unrepaired)[-1])
            panel.line(life.option.name, years, yearly, **style(i))
        limit = settings.admissible_collapse_probability
        panel.add("horizontal", "Admissible", y=limit, color="#555555", linewidth=2.5, alpha=0.5)
        panels.append(panel)
    caption = (
        f"Probability of first reaching '{state}' in each year, {settings.convention} formulas."
    )
    return Plot("annual_probability", caption, panels, height=3.4, sharey=True)
