"""Limit-state probabilities over the years, expected costs, and the ranking of the options."""

import math
from collections.abc import Iterator

from ... import risk
from ...errors import listing
from ...figures import MOST_SERIES
from ...risk.conventions import CONVENTIONS
from ...risk.service_life import ServiceLife, ServiceLives
from ..assessment.fragility import Assessed
from ..assessment.life_cycle import life_terms, lives_by_option, structures_of
from ..inputs.plan import Plan
from ..settings.study_file import LifeCycle
from .chapter import (
    Chapter,
    Column,
    ReportTable,
    Row,
    in_brackets,
    money_form,
    sentences,
)
from .life_cycle_plots import collapse_plot, cost_plot
from .life_cycle_years import routine_files, yearly_tables

CLOSE_CALL = 0.15


def life_cycle_chapter(plan: Plan, assessed: Assessed) -> Chapter:
    settings = plan.settings.life_cycle
    assert settings is not None
    chosen = settings.convention
    other = next(convention for convention in CONVENTIONS if convention != chosen)
    structures = structures_of(plan, assessed)
    names = [variant.name for variant in plan.variants]
    service = {key: ServiceLives(structures, life_terms(plan, key)) for key in (chosen, other)}
    plan.progress.start(len(service), "Life-cycle costs")
    directions = {}
    for key, each in service.items():
        directions[key] = each.summaries(names)
        plan.progress.advance(1)
    lives = {key: lives_by_option(plan, each) for key, each in directions.items()}
    options = [life.option for life in lives[chosen]]
    baseline = settings.baseline or min(options, key=lambda each: each.cost.initial).name
    rankings = {key: _ranking(settings, key, each, baseline) for key, each in lives.items()}

    collapse = plan.settings.state_names[-1]
    form = money_form(max(row["expected_cost"] for row in rankings[chosen]))
    columns = _columns(settings, collapse, form, any(each.cost.cautions for each in options))
    titles = {key: f"Options over {settings.years} years, {key} formulas" for key in lives}
    tables = [
        ReportTable(
            "ranking", titles[chosen], columns, rankings[chosen], in_terminal=True, place="top"
        ),
        ReportTable(f"ranking_{other}", titles[other], columns, rankings[other]),
    ]
    has_directions = len(directions[chosen]) > len(options)
    if has_directions:
        tables.append(_directions_table(columns, directions[chosen], chosen))
    shown = {key: each[:MOST_SERIES] for key, each in lives.items()}
    governs = "An option has the cost of its dearest direction and the risk of its least safe."
    return Chapter(
        "Life-cycle cost",
        sentences(
            f"Expected costs, discounted at {settings.discount_rate:.1%} a year, of a structure "
            "that is repaired after damage. The life-cycle cost includes maintenance. An option is "
            f"safe if its probability of first reaching '{collapse}' is at most "
            f"{settings.admissible_collapse_probability:.2g} in every year. From its break-even "
            f"year on, it costs no more than {baseline}. The published formulas count only a first "
            "excursion and cut their sums short; the consistent ones let damage recur.",
            governs if has_directions else None,
        ),
        answer=_answer(settings, options, collapse, form),
        facts={
            "recommended": _best(rankings[chosen]),
            **_rivalry(rankings[chosen]),
            "convention": chosen,
            "baseline": baseline,
        },
        tables=[*tables, *yearly_tables(plan, service, directions)],
        plots=[
            collapse_plot(settings, collapse, service[chosen], shown[chosen]),
            cost_plot(settings, shown),
        ],
        warnings=list(_warnings(settings, rankings[chosen], rankings[other])),
        text_files=routine_files(service[chosen], directions[chosen]),
    )


def _columns(settings: LifeCycle, collapse: str, form: str, has_cautions: bool) -> list[Column]:
    money = in_brackets(settings.currency)
    return [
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
        Column("caution", "Caution" if has_cautions else None),
    ]


def _best(ranking: list[Row]) -> str | None:
    return ranking[0]["option"] if ranking[0]["safe"] else None


def _warnings(settings: LifeCycle, ranking: list[Row], other: list[Row]) -> Iterator[str]:
    """``other`` is the ranking in the convention that was not chosen."""
    if _best(ranking) != _best(other):
        choice = f"'{_best(other)}' is the best option"
        if _best(other) is None:
            choice = "no option is safe enough"
        yield f"The conventions disagree: with the {other[0]['convention']} formulas, {choice}."
    limit = settings.admissible_collapse_probability
    close = [
        row["option"]
        for row in ranking
        if abs(row["annual_collapse_probability"] / limit - 1) < CLOSE_CALL
    ]
    if close:
        yield (
            f"Within {CLOSE_CALL:.0%} of the safety limit, which is less than the scatter from one "
            f"record suite to another: {listing(close)}."
        )
    if doubted := [f"{row['option']} ({row['caution']})" for row in ranking if row["caution"]]:
        yield (
            f"Damage is too frequent to believe the cost of {listing(doubted)}. Check the limit "
            "states and the hazard."
        )


def _ranking(
    settings: LifeCycle, convention: str, lives: list[ServiceLife], baseline: str
) -> list[Row]:
    by_name = {life.option.name: life for life in lives}
    limit = settings.admissible_collapse_probability
    reference = by_name[baseline].option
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
            "annual_collapse_probability_no_repair": by_name[option.name].worst_year_unrepaired,
            "safe": option.is_safe(limit),
            "break_even_year": (
                None if option is reference else risk.break_even_year(option.cost, reference.cost)
            ),
            "caution": "; ".join(option.cost.cautions),
        }
        for rank, option in enumerate(risk.rank_options([life.option for life in lives], limit), 1)
    ]


def _rivalry(ranking: list[Row]) -> Row:
    """The contenders are the two best safe options, and any cheaper one that safety rules out."""
    safe = [row for row in ranking if row["safe"]][:2]
    least = safe[0]["expected_cost"] if safe else math.inf
    return {
        "runner_up": safe[1]["option"] if safe[1:] else None,
        "margin": safe[1]["expected_cost"] - least if safe[1:] else None,
        "contenders": [r["option"] for r in ranking if r in safe or r["expected_cost"] < least],
    }


def _directions_table(
    columns: list[Column], lives: list[ServiceLife], convention: str
) -> ReportTable:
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
    return ReportTable("directions", f"Each direction, {convention} formulas", kept, rows)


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
    best = safe[0]
    rivals = safe[1:]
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
