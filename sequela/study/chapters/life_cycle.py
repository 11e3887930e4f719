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
    sentences,
)
from .life_cycle_plots import collapse_plot, cost_plot, summary_plots
from .life_cycle_years import routine_files, yearly_tables
from .rounding import Money, yearly_chance

CLOSE_CALL = 0.15
_CUT_SHORT = "The published ones count damage only once, and their risk jumps from year to year."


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
    first = rankings[chosen][0]
    money = Money.known_from(first["repair_cost"], first["expected_cost"], settings.currency)
    columns = _columns(money, collapse, baseline, any(each.cost.cautions for each in options))
    by_name = {life.option.name: life for life in lives[chosen]}
    ranked = [by_name[row["option"]] for row in rankings[chosen]]
    tied = _tied(rankings[chosen], money)
    title = f"Options over {settings.years} years{in_brackets(settings.currency)}"
    titles = {chosen: title, other: f"{title}, by the {other} formulas instead"}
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
            "The life-cycle cost is the initial cost, with the expected repairs and maintenance "
            f"discounted at {settings.discount_rate:.1%} a year. The structure is repaired after "
            f"each damage. An option is safe if its probability of first reaching '{collapse}' is "
            f"at most {settings.admissible_collapse_probability:.2g} in every year. The {chosen} "
            "formulas decide. A dash for the year means that an option is not cheaper by the end.",
            governs if has_directions else None,
        ),
        answer=_answer(settings, options, collapse, money, tied),
        facts={
            "recommended": _best(rankings[chosen]),
            **_rivalry(rankings[chosen]),
            "tied": tied,
            "convention": chosen,
            "baseline": baseline,
        },
        tables=[*tables, *yearly_tables(plan, service, directions)],
        plots=[
            *summary_plots(plan, assessed, ranked),
            collapse_plot(plan, collapse, service[chosen], shown[chosen]),
            cost_plot(plan, shown),
        ],
        warnings=list(_warnings(settings, rankings[chosen], rankings[other])),
        text_files=routine_files(service[chosen], directions[chosen]),
    )


def _columns(money: Money, collapse: str, baseline: str, has_cautions: bool) -> list[Column]:
    def cost(key: str, heading: str) -> Column:
        return Column(key, heading, ",", text=lambda row: money.number(row[key]))

    def repairs(row: Row) -> str:
        """They are the least sure part, so they take up the rounding and the row adds up."""
        given = money.rounded(row["initial_cost"]) + money.rounded(row["maintenance_cost"])
        return money.number(money.rounded(row["expected_cost"]) - given)

    return [
        Column("convention"),
        Column("rank", "#", "d"),
        Column("option", "Option"),
        cost("initial_cost", "Initial cost"),
        Column("repair_cost", "Repairs", ",", text=repairs),
        cost("maintenance_cost", "Maintenance"),
        cost("expected_cost", "Life-cycle cost"),
        Column("annual_collapse_probability", f"Annual probability of {collapse}", ".1e"),
        Column("annual_collapse_probability_no_repair"),
        Column("safe", "Safe"),
        Column("break_even_year", f"Cheaper than {baseline} from year", "d"),
        Column("caution", "Caution" if has_cautions else None),
    ]


def _tied(ranking: list[Row], money: Money) -> list[str]:
    """The safe options that are as cheap as the best, as far as costs are known. Or else none."""
    safe = [row for row in ranking if row["safe"]]
    level = [
        row for row in safe if row["expected_cost"] - safe[0]["expected_cost"] < money.step / 2
    ]
    return [row["option"] for row in level] if len(level) > 1 else []


def _best(ranking: list[Row]) -> str | None:
    return ranking[0]["option"] if ranking[0]["safe"] else None


def _warnings(settings: LifeCycle, ranking: list[Row], other: list[Row]) -> Iterator[str]:
    """``other`` is the ranking in the convention that was not chosen."""
    if _best(ranking) != _best(other):
        choice = f"'{_best(other)}' is the best option"
        if _best(other) is None:
            choice = "no option is safe enough"
        name = other[0]["convention"]
        yield f"With the {name} formulas the answer differs: {choice}. {_CUT_SHORT}"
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
            "initial_cost": life.option.cost.initial,
            "repair_cost": float(life.option.cost.repair[-1]),
            "maintenance_cost": float(life.option.cost.maintenance[-1]),
            "expected_cost": float(life.option.cost.total[-1]),
            "annual_collapse_probability": life.option.annual_collapse_probability,
        }
        for life in lives
    ]
    keys = ("option", "repair_cost", "expected_cost", "annual_collapse_probability")
    kept = [column for column in columns if column.key in keys]
    return ReportTable("directions", f"Each direction, {convention} formulas", kept, rows)


def _answer(
    settings: LifeCycle, options: list[risk.Option], state: str, money: Money, tied: list[str]
) -> str:
    def safety(option: risk.Option) -> str:
        probability = yearly_chance(option.annual_collapse_probability)
        return f"annual probability of {state} is {probability}, against a limit of {limit:.1e}"

    limit = settings.admissible_collapse_probability
    safe = [option for option in risk.rank_options(options, limit) if option.is_safe(limit)]
    if not safe:
        safest = min(options, key=lambda option: option.annual_collapse_probability)
        return (
            f"No option is safe enough. For {safest.name}, which is nearest, the {safety(safest)}."
        )
    best = safe[0]
    rivals = safe[1:]
    cost = f"an expected {money(best.cost.total[-1])} over {settings.years} years"
    care = None
    if best.cost.cautions:
        care = f"Take care: for {best.name}, {' and '.join(best.cost.cautions)}."
    if tied:
        return sentences(
            f"The cheapest safe options tie, at {cost}: {listing(tied)}.",
            f"They differ by less than {money(money.step)}, so choose on other grounds.",
            care,
        )
    margin = "It is the only safe one."
    if rivals:
        extra = money.rounded(rivals[0].cost.total[-1]) - money.rounded(best.cost.total[-1])
        margin = f"The next safe option, {rivals[0].name}, costs {money(extra or money.step)} more."
        year = max(risk.break_even_year(best.cost, rival.cost) or 0 for rival in rivals)
        if year > 1:
            margin += f" With a service life under {year} years, another safe option is cheaper."
    return sentences(
        f"{best.name} is the cheapest safe option, at {cost}.", f"Its {safety(best)}.", margin, care
    )
