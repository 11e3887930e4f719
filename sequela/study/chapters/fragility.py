"""The chapter on fragilities."""

from collections.abc import Iterator

import numpy as np

from ... import risk
from ...figures import MOST_SERIES, Plot
from ...io.store import Store
from ...model import measures
from ...model.checks import Floats
from ..assessment.fitting import fitted_table
from ..assessment.fragility import Assessed, Assessment
from ..inputs.plan import Plan
from .chapter import Chapter, Column, ReportTable, Row, file_table, in_brackets, sentences
from .fragility_plots import cloud_plot, events_plot, fragility_plot
from .fragility_warnings import fragility_warnings
from .maps import sweep_maps

_METHODS = {
    "cloud": "Cloud fits",
    "censored-cloud": "Censored cloud fits",
    "varying-cloud": "Cloud fits with a dispersion that varies with intensity",
    "stripes": "Maximum-likelihood fits to the share of failures",
    "ida": "Lognormal fits to the records' capacities",
}
_LINE = ("intercept", "slope", "sigma", "sigma_high")


def fragility_chapter(
    plan: Plan, store: Store, assessed: Assessed, contenders: list[str]
) -> Chapter:
    """``contenders`` are the options that the study's answer turns on, if it chooses one."""
    study = plan.settings
    measure = study.intensity_measure
    units = fitted_table(plan, store).about["peak"][0]
    demands = f"the {study.fragility.demand} demands"
    capacities = "Capacities are those of the oscillator."
    if study.has_buildings:
        units = ""
        demands = "the demands"
        capacities = "Each capacity is on its limit state's own demand, in SI units."
    first, by_event = _rows(plan, assessed)
    columns = _fit_columns(measure, units)
    if measure == measures.EACH_OWN:
        columns.insert(1, Column("measure", "Measure"))
        measure = "each structure's own measure"
    tables = [
        ReportTable(
            "fragility",
            f"Fragility of the intact structure in {measure}",
            [*columns, *_rate_and_interval_columns(plan)],
            first,
            in_terminal=not (study.life_cycle or study.compare_measures),
        )
    ]
    has_later_events = len(by_event) > len(first)
    if has_later_events:
        keys = [column.key for column in columns]
        keys.insert(keys.index("capacity"), "event")
        if plan.hazards:
            keys.append("event_probability")
        tables.append(file_table("fragility_by_event", "Fragility by event", keys, by_event))
    if plan.fragility_levels is not None:
        tables.append(_curves_table(plan, assessed, plan.fragility_levels))

    options = set(contenders)
    affects_answer = np.array([not options or each.option in options for each in plan.variants])
    warnings = list(fragility_warnings(plan, store, assessed, affects_answer))
    others = fragility_warnings(plan, store, assessed, ~affects_answer)
    own = ", at each structure's own period" if measures.is_own(measure) else ""
    limited = f"The figures show the first {MOST_SERIES} oscillators."
    states = len(study.limit_states)
    method = _METHODS[plan.fragility_method]
    if study.fragility.site_adjusted:
        method = "Site-adjusted fits to the records' capacities"
    return Chapter(
        "Fragility",
        sentences(
            f"{method}, from {demands} of "
            f"'{plan.fragility_analysis}'. The intensity measure is {measure}{own}.",
            capacities,
            limited if len(assessed) > MOST_SERIES else None,
        ),
        tables=tables,
        plots=list(_plots(plan, assessed, units, has_later_events)),
        warnings=warnings,
        other_warnings=[each for each in others if each not in warnings],
        summary=_summary(plan, first[states - 1 :: states]),
    )


def _fit_columns(measure: str, demand_units: str) -> list[Column]:
    return [
        Column("structure", "Structure"),
        Column("limit_state", "Limit state"),
        Column("capacity", f"Capacity{in_brackets(demand_units)}", "#.3g"),
        Column("median", f"Median{in_brackets(measures.units_of(measure))}", "#.3g"),
        Column("dispersion", "Dispersion", ".2f"),
        *map(Column, (*_LINE, "collapse_intercept", "collapse_slope", "points")),
        Column("collapses", "Ran away", "d"),
        *map(Column, ("collapses_as", "structures", "notes")),
    ]


def _rate_and_interval_columns(plan: Plan) -> Iterator[Column]:
    if plan.hazards:
        yield Column("annual_rate", "Annual rate", ".2e")
        yield Column("share_outside_hazard")
        yield Column("share_outside_cloud")
    if plan.resamples:
        yield Column("median_low")
        yield Column("median_high")
    if plan.resamples and plan.hazards:
        confidence = plan.settings.fragility.confidence
        yield Column("annual_rate_low", f"{confidence:.0%} low", ".2e")
        yield Column("annual_rate_high", f"{confidence:.0%} high", ".2e")


def _rows(plan: Plan, assessed: Assessed) -> tuple[list[Row], list[Row]]:
    """Those of the first event, and those of every event."""
    first = []
    by_event = []
    for variant, row in zip(plan.variants, assessed, strict=True):
        hazard = plan.hazards[variant.row] if plan.hazards else None
        for state, each in enumerate(row):
            place = {
                "structure": variant.name,
                "limit_state": plan.settings.limit_states[state].name,
                "capacity": variant.capacities[state],
            }
            if plan.settings.intensity_measure == measures.EACH_OWN:
                place["measure"] = variant.family.measure
            if each.failure:
                first.append(place | {"notes": each.failure})
                continue
            events = [place | _event_row(each, n, hazard) for n in range(len(each.fits))]
            shares = {
                "share_outside_hazard": each.share_outside_hazard,
                "share_outside_cloud": each.share_outside_cloud,
            }
            intervals = _intervals(each, hazard, plan.settings.fragility.confidence)
            first.append(events[0] | shares | intervals)
            by_event += events
    return first, by_event


def _event_row(each: Assessment, event: int, hazard: risk.HazardCurve | None) -> Row:
    row: Row = {
        "event": event + 1,
        "median": each.fits[event].median,
        "dispersion": each.fits[event].dispersion,
        "points": each.points,
        "collapses": each.collapses,
        "structures": each.structures[event],
        "notes": each.doubt or None,
    }
    if cloud := each.clouds[event]:
        row |= _cloud_cells(cloud)
    if hazard:
        row["annual_rate"] = each.annual_rates[event]
    if hazard and hazard.event_rate:
        row["event_probability"] = each.annual_rates[event] / hazard.event_rate
    return row


def _cloud_cells(cloud: risk.CloudFit) -> Row:
    row = {key: getattr(cloud, key) for key in (*_LINE, "points", "collapses")}
    row["notes"] = "; ".join(cloud.notes)
    if cloud.collapse:
        row["collapse_intercept"], row["collapse_slope"] = cloud.collapse
        row["collapses_as"] = "logistic model"
    else:
        row["collapses_as"] = "lower bounds" if cloud.collapses else ""
    return row


def _intervals(each: Assessment, hazard: risk.HazardCurve | None, confidence: float) -> Row:
    row: Row = {}
    if each.resampled:
        row["median_low"], row["median_high"] = each.resampled.median_interval(confidence).tolist()
    if each.resampled and hazard:
        ends = each.resampled.rate_interval(hazard, confidence)
        row["annual_rate_low"], row["annual_rate_high"] = ends.tolist()
    return row


def _plots(plan: Plan, assessed: Assessed, units: str, has_later_events: bool) -> Iterator[Plot]:
    shown = assessed[:MOST_SERIES]
    yield fragility_plot(plan, shown)
    if "cloud" in plan.fragility_method:
        yield cloud_plot(plan, shown, units)
    if plan.hazards:
        last = np.array([(row[-1].annual_rates or [np.nan])[0] for row in assessed])
        label = f"Annual rate of '{plan.settings.state_names[-1]}'"
        yield from sweep_maps(plan, "risk_map", last, label)
    if plan.hazards and has_later_events:
        yield events_plot(plan, shown)


def _summary(plan: Plan, rows: list[Row]) -> str:
    """``rows`` are those of the last limit state."""
    key = "annual_rate" if plan.hazards else "median"
    noun = "annual rate" if plan.hazards else f"median {plan.intensity_label}"
    if not plan.hazards and plan.settings.intensity_measure == measures.EACH_OWN:
        noun = "median (g, each in its own measure)"
    ranked = sorted((row for row in rows if key in row), key=lambda row: row[key])
    if not ranked:
        return ""
    least, most = (f"{row[key]:.3g} for {row['structure']}" for row in (ranked[0], ranked[-1]))
    span = f"is {least}" if len(ranked) == 1 else f"runs from {least} to {most}"
    return f"The {noun} of '{rows[0]['limit_state']}' {span}."


def _curves_table(plan: Plan, assessed: Assessed, levels: Floats) -> ReportTable:
    keys = ("structure", "limit_state", "event", "intensity", "probability")
    rows = [
        dict(zip(keys, (variant.name, state.name, event, level, chance), strict=True))
        for variant, row in zip(plan.variants, assessed, strict=True)
        for state, each in zip(plan.settings.limit_states, row, strict=True)
        for event, fit in enumerate(each.fits, start=1)
        for level, chance in zip(levels.tolist(), fit(levels).tolist(), strict=True)
    ]
    return file_table("fragility_curves", "Fragility curves", keys, rows)
