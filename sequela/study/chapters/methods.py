"""Each method's annual probability of collapse, side by side, and how sure the decision is."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...errors import listing
from ...figures import Panel, Plot
from ..inputs.plan import Plan
from .chapter import Chapter, Column, ReportTable, Row, sentences
from .colours import option_style
from .life_cycle_plots import MOST_IN_SUMMARY
from .rounding import with_error
from .site_adjusted import FAR_APART

_KEY = "annual_collapse_probability"
_MARKERS = "sD^vPX"
_NEGLIGIBLE = 0.01  # Methods that are all below this share of the limit need not agree.


@dataclass(frozen=True, kw_only=True)
class _Method:
    key: str
    name: str
    values: dict[str, float]  # by option
    errors: dict[str, float] | None = None  # of a simulation


def methods_chapter(plan: Plan, chapters: list[Chapter]) -> Chapter | None:
    """It gathers what the other ``chapters`` have found."""
    settings = plan.settings.life_cycle
    if settings is None:
        return None
    tables = {table.name: table for chapter in chapters for table in chapter.tables}
    facts = {key: value for chapter in chapters for key, value in chapter.facts.items()}
    by_option = {name: each for name, each in tables.items() if "option" in _keys(each)}
    methods = list(_methods(plan, by_option))
    options = [row["option"] for row in tables["ranking"].rows]
    state = plan.settings.state_names[-1]
    limit = settings.admissible_collapse_probability

    columns = [Column("option", "Option")]
    for each in methods:
        heading = (
            each.name[0].upper() + each.name[1:] + (" (decides)" if each is methods[0] else "")
        )
        if each.errors is None:
            columns.append(Column(each.key, heading, ".1e"))
        else:
            columns.append(Column(each.key, heading, ".1e", text=partial(_with_error, each.key)))
            columns.append(Column(f"{each.key}_error"))
    title = f"Annual probability of {state} by each method"
    table = ReportTable(
        "methods",
        f"{title}, against a limit of {limit:.1e}",
        columns,
        [_row(methods, option) for option in options],
        in_terminal=len(methods) > 1,
        place="top" if len(methods) > 1 else "chapter",
    )
    apart = {option: _spread(methods, option, limit) for option in facts["contenders"]}
    return Chapter(
        "The methods side by side",
        _why(plan, methods),
        reliability=_reliability(plan, methods, options[0], tables["fragility"]),
        tables=[table],
        plots=[_plot(plan, methods, options[:MOST_IN_SUMMARY], limit)],
        warnings=list(_disagreement(state, methods, apart, limit)),
        is_subject=True,
    )


def _keys(table: ReportTable) -> list[str]:
    return [column.key for column in table.columns]


def _methods(plan: Plan, tables: dict[str, ReportTable]) -> Iterator[_Method]:
    """The one that decides comes first."""

    def values(table: str, key: str = _KEY) -> dict[str, float]:
        return {row["option"]: row[key] for row in tables[table].rows}

    is_adjusted = plan.settings.fragility.site_adjusted
    plain = f"{plan.fragility_method.replace('-', ' ').replace('ida', 'plain IDA')} fit"
    adjusted = "site-adjusted IDA fit"
    yield _Method(key="deciding", name=adjusted if is_adjusted else plain, values=values("ranking"))
    if "site_adjusted_options" in tables and is_adjusted:
        yield _Method(key="plain", name=plain, values=values("site_adjusted_options"))
    elif "site_adjusted_options" in tables:
        found = values("site_adjusted_options", f"adjusted_{_KEY}")
        yield _Method(key="site_adjusted", name=adjusted, values=found)
    for name in plan.settings.analyses:
        if (table := f"simulated_cost_{name}") in tables:
            yield _Method(
                key=f"simulated_{name}",
                name=f"simulation '{name}'",
                values=values(table),
                errors=values(table, f"{_KEY}_error"),
            )


def _row(methods: list[_Method], option: str) -> Row:
    row: Row = {"option": option}
    for each in methods:
        row[each.key] = each.values[option]
        if each.errors:
            row[f"{each.key}_error"] = each.errors[option]
    return row


def _with_error(key: str, row: Row) -> str:
    value = row[key]
    error = row[f"{key}_error"]
    return f"{value:.1e} ± {error:.0e}" if value else with_error(value, error)


def _which_decides(plan: Plan, deciding: _Method) -> str:
    reason = "because the study names it. It takes the records as they are, whatever the site"
    if plan.settings.fragility.site_adjusted:
        reason = "because it corrects for how the records differ from the site's own motions"
    return f"The {deciding.name} decides, {reason}."


def _why(plan: Plan, methods: list[_Method]) -> str:
    keys = [each.key for each in methods]
    return sentences(
        _which_decides(plan, methods[0]),
        "The plain IDA fit makes no such correction." if "plain" in keys else None,
        "The site-adjusted fit corrects for the difference, and is usually nearer the truth."
        if "site_adjusted" in keys
        else None,
        "A simulation fits nothing, and carries damage from one earthquake to the next, but it has "
        "a sampling error and knows only the study's records."
        if any(each.errors for each in methods)
        else None,
    )


def _reliability(plan: Plan, methods: list[_Method], best: str, fragility: ReportTable) -> str:
    assert plan.settings.life_cycle is not None
    limit = plan.settings.life_cycle.admissible_collapse_probability
    state = plan.settings.state_names[-1]
    names = {each.name for each in plan.variants if each.option == best}
    rows = [
        row
        for row in fragility.rows
        if row["structure"] in names and row["limit_state"] == state and "annual_rate_high" in row
    ]
    interval = None
    if rows:
        worst = max(rows, key=lambda row: row["annual_rate"])
        interval = (
            f"With another sample of records, the annual rate of {state} of {best} could lie from "
            f"{worst['annual_rate_low']:.1e} to {worst['annual_rate_high']:.1e} "
            f"({plan.settings.fragility.confidence:.0%} interval)."
        )
        if worst["annual_rate"] <= limit < worst["annual_rate_high"]:
            interval += " That reaches past the limit, so its safety is a close call."
    failing = [each.name for each in methods if each.values[best] > limit]
    if len(methods) == 1:
        checked = "No second method checks this figure."
    elif not failing:
        checked = f"All {len(methods)} methods find {best} safe."
    else:
        checked = f"Take care: {best} is not safe by the {' or by the '.join(failing)}."
    return sentences(checked, interval, _which_decides(plan, methods[0]))


def _spread(methods: list[_Method], option: str, limit: float) -> float:
    """The highest over the lowest. A simulation counts only for what is beyond its error."""
    reach = [2 * each.errors[option] if each.errors else 0.0 for each in methods]
    values = np.array([each.values[option] for each in methods])
    highest = (values - reach).max()
    if highest < _NEGLIGIBLE * limit:
        return 1.0
    return float(highest / max((values + reach).min(), 1e-300))


def _disagreement(
    state: str, methods: list[_Method], apart: dict[str, float], limit: float
) -> Iterator[str]:
    far = [
        f"{name} ({min(ratio, 1e3):.2g} times)"
        for name, ratio in apart.items()
        if ratio > FAR_APART
    ]
    split = [name for name in apart if len({each.values[name] > limit for each in methods}) > 1]
    verdict = "They still agree on which of the contenders are safe."
    if split:
        verdict = f"They also differ on the safety of {listing(split)}."
    if far:
        yield (
            f"The methods disagree on the annual probability of {state} of {listing(far)}. The "
            f"{methods[0].name} decides. {verdict}"
        )


def _plot(plan: Plan, methods: list[_Method], options: list[str], limit: float) -> Plot:
    label = f"Annual probability of {plan.settings.state_names[-1]}"
    panel = Panel("Option", label, log="y", groups=options, xlim=(-0.6, len(options) - 0.4))
    place = np.arange(len(options))
    floor = limit / 1000

    def shown(method: _Method) -> np.ndarray:
        return np.maximum([method.values[option] for option in options], floor)

    for index, (option, value) in enumerate(zip(options, shown(methods[0]), strict=True)):
        shade = option_style(plan, option, index)["color"]
        panel.add("bars", option, index, value, legend=False, width=0.6, color=shade)
    for each, marker in zip(methods[1:], _MARKERS, strict=False):
        name = each.name[0].upper() + each.name[1:]
        panel.points(name, place, shown(each), marker, color="k", markerfacecolor="white")
    panel.add("horizontal", "Limit", y=limit, color="#555555", linestyle="--")
    every = np.array([shown(each) for each in methods])
    panel.ylim = (min(every.min(), limit) / 3, 2 * max(every.max(), limit))
    caption = f"The risk against the limit. The bars are those of the {methods[0].name}."
    return Plot("summary_risk", caption, [panel], height=2.5, leads=True, is_small=True)
