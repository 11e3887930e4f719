"""The chapter that sets an IDA's site-adjusted fragilities beside its plain ones."""

from collections.abc import Iterator

import numpy as np

from ... import risk
from ...errors import InputError, listing
from ...figures import MOST_SERIES, Panel, Plot, colour
from ...io.store import Store
from ...model import measures
from ...risk.site_adjusted import ALLOWANCE
from ..assessment.fragility import Assessed, Assessment
from ..assessment.site import IdaAtSite, Verdict, ida_at_site, ranked_options, verdict_of
from ..inputs.plan import Plan
from ..inputs.site import reference_period
from .chapter import Chapter, Column, ReportTable, Row, sentences

TITLE = "Site-adjusted fragility"
FAR_APART = 1.5
_OTHER_PERIOD = 2.0  # a ratio of periods
_NEGLIGIBLE_RATE = 1e-9  # a year


def site_adjusted_chapter(plan: Plan, store: Store, assessed: Assessed) -> Chapter | None:
    try:
        ida = ida_at_site(plan, store, assessed)
    except InputError as error:
        note = f"There is no site-adjusted fragility: {error}"
        return Chapter(TITLE, note, warnings=[note])
    if ida is None:
        return None

    assert plan.site is not None
    decides = plan.settings.fragility.site_adjusted
    rows = list(_rows(plan, ida, assessed))
    tables = [_table(plan, rows)]
    warnings = [*_ratio_warnings(rows, decides), *_fit_warnings(ida.adjusted, decides)]
    warnings += _period_warnings(plan)
    facts: Row = {"analysis": ida.analysis, "decides": decides}

    # The adjusted figure is set against the study's own, or against the plain one if it leads.
    adjusted = ranked_options(plan, ida.adjusted)
    other = ranked_options(plan, ida.plain if decides else assessed)
    if adjusted and other:
        tables.append(_options_table(plan, adjusted, other))
        facts["recommended"] = verdict_of(plan, adjusted).recommended
        warnings[:0] = _verdict_warnings(plan, verdict_of(plan, adjusted), verdict_of(plan, other))

    return Chapter(
        TITLE,
        sentences(
            f"A regression finds how the capacities of '{ida.analysis}' depend on the records' "
            "spectral shape and duration, and gives those the site's own distribution.",
            "The study's rates, losses and costs use this fit."
            if decides
            else "The study's other figures use it only with site_adjusted in [fragility].",
            "The interval resamples the recordings, with their components together. It also allows "
            f"a deviation of {ALLOWANCE:g} in ln(rate) for the method's own error, but nothing for "
            "that of the hazard."
            if plan.resamples
            else None,
        ),
        facts={"site_adjusted": facts},
        tables=tables,
        plots=_plots(plan, ida),
        warnings=warnings,
    )


def _rows(plan: Plan, ida: IdaAtSite, assessed: Assessed) -> Iterator[Row]:
    confidence = plan.settings.fragility.confidence
    for index, variant in enumerate(plan.variants):
        for state, name in enumerate(plan.settings.state_names):
            row: Row = {"structure": variant.name, "limit_state": name}
            for key, source in (
                ("study", assessed),
                ("plain", ida.plain),
                ("adjusted", ida.adjusted),
            ):
                each = source[index][state]
                if each.fits:
                    row[f"{key}_median"] = each.fits[0].median
                    row[f"{key}_dispersion"] = each.fits[0].dispersion
                    row[f"{key}_rate"] = each.annual_rates[0]
            if row.get("adjusted_rate", 0) > _NEGLIGIBLE_RATE and "plain_rate" in row:
                row["ratio"] = row["plain_rate"] / row["adjusted_rate"]
            if each.resampled is not None:
                ends = each.resampled.rate_interval(plan.hazards[index], confidence).tolist()
                row["adjusted_rate_low"], row["adjusted_rate_high"] = ends
            row["notes"] = each.failure or each.remark
            yield row


def _table(plan: Plan, rows: list[Row]) -> ReportTable:
    confidence = plan.settings.fragility.confidence
    columns = [Column("structure", "Structure"), Column("limit_state", "Limit state")]
    if plan.fragility_method != "ida":
        columns.append(Column("study_rate", f"'{plan.fragility_analysis}'", ".2e"))
    columns += [
        Column("plain_rate", "Plain IDA", ".2e"),
        Column("adjusted_rate", "Site-adjusted", ".2e"),
    ]
    if plan.resamples:
        columns += [
            Column(f"adjusted_rate_{end}", f"{confidence:.0%} {end}", ".2e")
            for end in ("low", "high")
        ]
    columns.append(Column("ratio", "Plain over adjusted", ".2f"))
    columns += [
        Column(f"{fit}_{key}") for fit in ("plain", "adjusted") for key in ("median", "dispersion")
    ]
    return ReportTable(
        "site_adjusted",
        "Annual rates, plain and adjusted to the site",
        [*columns, Column("notes")],
        rows,
        in_terminal=plan.settings.life_cycle is None,
    )


def _options_table(
    plan: Plan, adjusted: list[risk.Option], other: list[risk.Option]
) -> ReportTable:
    label = "plain IDA" if plan.fragility_method == "ida" else f"'{plan.fragility_analysis}'"
    by_name = {each.name: each for each in other}
    unsafe = verdict_of(plan, adjusted).unsafe
    rows = [
        {
            "option": each.name,
            "annual_collapse_probability": by_name[each.name].annual_collapse_probability,
            "adjusted_annual_collapse_probability": each.annual_collapse_probability,
            "adjusted_safe": each.name not in unsafe,
            "cost": float(by_name[each.name].cost.total[-1]),
            "adjusted_cost": float(each.cost.total[-1]),
        }
        for each in adjusted
    ]
    columns = [
        Column("option", "Option"),
        Column("annual_collapse_probability", f"Collapse a year, {label}", ".2e"),
        Column("adjusted_annual_collapse_probability", "Site-adjusted", ".2e"),
        Column("adjusted_safe", "Safe when adjusted"),
        Column("cost"),
        Column("adjusted_cost"),
    ]
    title = "The annual probability of collapse, adjusted to the site"
    return ReportTable("site_adjusted_options", title, columns, rows)


def _ratio_warnings(rows: list[Row], decides: bool) -> Iterator[str]:
    far = [row for row in rows if not 1 / FAR_APART <= row.get("ratio", 1) <= FAR_APART]
    if far:
        far.sort(key=lambda row: -abs(np.log(max(row["ratio"], 1e-300))))
        labels = [f"{row['structure']}, {row['limit_state']} ({row['ratio']:.2f})" for row in far]
        yield sentences(
            f"The plain IDA's annual rate and the site-adjusted one differ by over {FAR_APART:g} "
            f"times. Plain over adjusted: {listing(labels)}.",
            "The study uses the adjusted one."
            if decides
            else "The adjusted one is the likelier. To decide on it, fit the IDA with "
            "site_adjusted = true in [fragility].",
        )


def _verdict_warnings(plan: Plan, adjusted: Verdict, other: Verdict) -> Iterator[str]:
    if adjusted == other:
        return
    name = "plain IDA" if plan.fragility_method == "ida" else f"fit to '{plan.fragility_analysis}'"
    yield (
        f"The {name} gives another verdict than the site-adjusted fit. With the {name}, "
        f"{_said(other)}. With the site-adjusted fit, {_said(adjusted)}."
    )


def _said(verdict: Verdict) -> str:
    if verdict.recommended is None:
        return "no option is safe enough"
    if not verdict.unsafe:
        return f"the choice is {verdict.recommended}, and every option is safe enough"
    return f"the choice is {verdict.recommended} (unsafe: {listing(verdict.unsafe, 6)})"


def _fit_warnings(adjusted: Assessed, decides: bool) -> Iterator[str]:
    every = [each for row in adjusted for each in row]
    by_topic: dict[str, list[Assessment]] = {}
    for each in every:
        for topic, _ in each.cautions:
            by_topic.setdefault(topic, []).append(each)
    for topic, found in by_topic.items():
        labels = listing([each.label for each in found])
        caution = dict(found[0].cautions)[topic]
        yield f"The site-adjusted fit is unsure for {labels}. In the first, {caution}"
    failed = [each for each in every if each.failure]
    if failed and not decides:  # If it decides, the chapter on fragilities says so.
        labels = listing([each.label for each in failed])
        yield f"There is no site-adjusted fit for {labels}. For the first, {failed[0].failure}"


def _period_warnings(plan: Plan) -> Iterator[str]:
    """The shapes are taken around the measure's period, which need not be the structure's."""
    if measures.is_own(plan.settings.intensity_measure) or plan.imports_demands:
        return
    far = [
        f"{variant.name} ({variant.period:.2g} s)"
        for variant in plan.variants
        if (period := reference_period(plan, variant.row))
        and not 1 / _OTHER_PERIOD <= variant.period / period <= _OTHER_PERIOD
    ]
    if far:
        yield (
            f"The measure's period is far from that of {listing(far)}. The records' shapes then "
            "miss the periods that matter, and the site adjustment is only partial. Use SA(T)."
        )


def _plots(plan: Plan, ida: IdaAtSite) -> list[Plot]:
    panels = []
    for variant in plan.variants[:MOST_SERIES]:
        plain = ida.plain[variant.row][-1].fits
        adjusted = ida.adjusted[variant.row][-1].fits
        if not (plain and adjusted):
            continue
        top = max(fit.median * np.exp(2 * min(fit.dispersion, 0.7)) for fit in (*plain, *adjusted))
        levels = np.linspace(0, 1.1 * top, 121)
        panel = Panel(
            plan.intensity_label_of(variant),
            "Probability",
            variant.name,
            xlim=(0, None),
            ylim=(0, 1),
        )
        panel.line("Plain IDA", levels, plain[0](levels), color=colour(3), linestyle="--")
        panel.line("Site-adjusted", levels, adjusted[0](levels), color=colour(0))
        panels.append(panel)
    caption = f"The fragility of '{plan.settings.state_names[-1]}', plain and adjusted to the site."
    return [Plot("site_adjusted", caption, panels, height=2.6, sharey=True)] if panels else []
