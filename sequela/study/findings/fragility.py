"""The chapter on fragilities: their tables, figures and warnings."""

from typing import Any

import numpy as np

from ... import risk
from ...errors import listing
from ...io.long_columns import windows
from ...io.store import Store, StoredTable
from ...model import measures
from ...model.checks import Floats
from ..figures import MOST_SERIES
from ..plan import Plan
from .assessment import Assessment
from .chapter import Chapter, Column, Table, in_brackets
from .fragility_plots import cloud_plot, events_plot, fragility_plot
from .maps import sweep_maps

# Thresholds of the warnings.
FEW_RECORDS = 20
LARGE_SCALE = 5.0
HAZARD_EXTRAPOLATED = 0.1
CLOUD_EXTRAPOLATED = 0.5


_METHODS = {
    "cloud": "Cloud fits",
    "censored-cloud": "Censored cloud fits",
    "varying-cloud": "Cloud fits with a dispersion that varies with intensity",
    "stripes": "Maximum-likelihood fits to the share of failures",
    "ida": "Lognormal fits to the records' capacities",
}


def fragility_chapter(
    plan: Plan, store: Store, assessed: list[list[Assessment]], contenders: list[str] | None
) -> Chapter:
    """``contenders`` are the options that the study's answer turns on, if it chooses one."""
    measure = plan.settings.intensity_measure
    demand_units = store.demands[plan.fragility_analysis or ""].about["peak"][0]
    confidence, resampled = plan.settings.fragility.confidence, plan.resamples > 0
    first, later = [], []
    for index, variant in enumerate(plan.variants):
        hazard = plan.hazards[index] if plan.hazards else None
        for state, capacity, each in zip(
            plan.settings.limit_states, variant.capacities, assessed[index], strict=True
        ):
            place = {"structure": variant.name, "limit_state": state.name, "capacity": capacity}
            events = [place | _event_row(each, n, hazard) for n in range(len(each.fits))]
            first.append(
                events[0] | _shares(each, hazard) | _intervals(each, hazard, confidence)
                if events
                else place | {"notes": each.failure}
            )
            later += events

    with_hazard = plan.hazards is not None
    columns = [
        Column("structure", "Structure"),
        Column("limit_state", "Limit state"),
        Column("capacity", f"Capacity{in_brackets(demand_units)}", "#.3g"),
        Column("median", f"Median{in_brackets(measures.units_of(measure))}", "#.3g"),
        Column("dispersion", "Dispersion", ".2f"),
        *map(
            Column,
            ("intercept", "slope", "sigma", "sigma_high", "collapse_intercept", "collapse_slope"),
        ),
        Column("points"),
        Column("collapses", "Collapses", "d"),
        *map(Column, ("collapses_as", "structures", "notes")),
    ]
    rates = [Column("annual_rate", "Annual rate", ".2e")] * with_hazard
    shares = [Column("share_outside_hazard"), Column("share_outside_cloud")] * with_hazard
    intervals = [Column("median_low"), Column("median_high")]
    intervals += [
        Column(f"annual_rate_{end}", f"{confidence:.0%} {end}", ".2e") for end in ("low", "high")
    ] * with_hazard
    title = f"Fragility of the intact structure in {measure}"
    tables = [
        Table(
            "fragility",
            title,
            [*columns, *rates, *shares, *intervals * resampled],
            first,
            not (plan.settings.life_cycle or plan.settings.compare_measures),
        )
    ]
    shown = assessed[:MOST_SERIES]
    plots = [cloud_plot(plan, shown, demand_units)] if "cloud" in plan.fragility_method else []
    plots.append(fragility_plot(plan, shown))
    if with_hazard:
        last = np.array([(row[-1].annual_rates or [np.nan])[0] for row in assessed])
        plots += sweep_maps(
            plan, "risk_map", last, f"Annual rate of '{plan.settings.limit_states[-1].name}'"
        )
    if len(later) > len(first):
        keys = [column.key for column in columns]
        keys = [*keys[:2], "event", *keys[2:], *["event_probability"] * with_hazard]
        tables.append(
            Table("fragility_by_event", "Fragility by event", [*map(Column, keys)], later)
        )
        if with_hazard:
            plots.append(events_plot(plan, shown))

    if plan.fragility_levels is not None:
        tables.append(_curves_table(plan, assessed, plan.fragility_levels))

    options, states = set(contenders or ()), len(plan.settings.limit_states)
    bearing = np.array([not options or each.option in options for each in plan.variants])

    def warnings_of(chosen: np.ndarray) -> list[str]:
        pairs = [(i, state) for i in np.flatnonzero(chosen) for state in range(states)]
        fits, rows = [assessed[i][j] for i, j in pairs], [first[i * states + j] for i, j in pairs]
        return _warnings(plan, store, chosen, fits, rows) if pairs else []

    warnings = warnings_of(bearing)
    own = ", at each structure's own period" if measures.is_own(measure) else ""
    limited = f" The figures show the first {MOST_SERIES} oscillators." * (
        len(assessed) > MOST_SERIES
    )
    return Chapter(
        "Fragility",
        f"{_METHODS[plan.fragility_method]}, from the {plan.settings.fragility.demand} demands of "
        f"'{plan.fragility_analysis}'. The intensity measure is "
        f"{measure}{own}. Capacities are those of the oscillator.{limited}",
        tables=tables,
        plots=plots,
        warnings=warnings,
        other_warnings=[each for each in warnings_of(~bearing) if each not in warnings],
        gist=_gist(plan, first[states - 1 :: states]),
    )


def _gist(plan: Plan, rows: list[dict[str, Any]]) -> str:
    """``rows`` are those of the last limit state."""
    key, noun = (
        ("annual_rate", "annual rate")
        if plan.hazards
        else ("median", f"median {plan.intensity_label}")
    )
    ranked = sorted((row for row in rows if key in row), key=lambda row: row[key])
    ends = [f"{row[key]:.3g} for {row['structure']}" for row in ranked[:1] + ranked[1:][-1:]]
    verb = "runs from" if ends[1:] else "is"
    return f"The {noun} of '{rows[0]['limit_state']}' {verb} {' to '.join(ends)}." * bool(ends)


def _curves_table(plan: Plan, assessed: list[list[Assessment]], levels: Floats) -> Table:
    keys = ("structure", "limit_state", "event", "intensity", "probability")
    rows = [
        dict(zip(keys, (variant.name, state.name, event, level, chance), strict=True))
        for variant, row in zip(plan.variants, assessed, strict=True)
        for state, each in zip(plan.settings.limit_states, row, strict=True)
        for event, fit in enumerate(each.fits, start=1)
        for level, chance in zip(levels.tolist(), fit(levels).tolist(), strict=True)
    ]
    return Table("fragility_curves", "Fragility curves", [*map(Column, keys)], rows)


def _event_row(each: Assessment, n: int, hazard: risk.HazardCurve | None) -> dict[str, Any]:
    fit, cloud = each.fits[n], each.clouds[n]
    row: dict[str, Any] = {"event": n + 1, "median": fit.median, "dispersion": fit.dispersion}
    row |= {
        "points": each.sample.im.size,
        "collapses": int(each.sample.collapsed.sum()),
        "structures": each.structures[n],
    }
    if each.doubt:
        row["notes"] = each.doubt
    if cloud is not None:
        row |= {
            key: getattr(cloud, key)
            for key in ("intercept", "slope", "sigma", "sigma_high", "points", "collapses")
        }
        row |= dict(
            zip(("collapse_intercept", "collapse_slope"), cloud.collapse or (), strict=False)
        )
        row["collapses_as"] = (
            "logistic model" if cloud.collapse else "lower bounds" * bool(cloud.collapses)
        )
        row["notes"] = "; ".join(cloud.notes)
    if hazard:
        row["annual_rate"] = each.annual_rates[n]
        row["event_probability"] = hazard.event_rate and each.annual_rates[n] / hazard.event_rate
    return row


def _shares(each: Assessment, hazard: risk.HazardCurve | None) -> dict[str, float]:
    """The largest extrapolated shares of any event's annual rate."""
    if hazard is None:
        return {}
    low, high = each.sample.im.min(), each.sample.im.max()
    return {
        "share_outside_hazard": max(risk.extrapolated_share(fit, hazard) for fit in each.fits),
        # Above a probability of 0.9, little is left to doubt.
        "share_outside_cloud": max(
            risk.extrapolated_share(fit, hazard, (low, np.inf if fit(high) > 0.9 else high))
            for fit in each.fits
        ),
    }


def _intervals(
    each: Assessment, hazard: risk.HazardCurve | None, confidence: float
) -> dict[str, float]:
    if each.resampled is None:
        return {}
    ends = {"median": each.resampled.median_interval(confidence)}
    if hazard:
        ends["annual_rate"] = each.resampled.rate_interval(hazard, confidence)
    return {
        f"{key}_{end}": float(value)
        for key in ends
        for end, value in zip(("low", "high"), ends[key], strict=True)
    }


def _warnings(
    plan: Plan,
    store: Store,
    chosen: np.ndarray,
    assessed: list[Assessment],
    rows: list[dict[str, Any]],
) -> list[str]:
    """Of the ``chosen`` oscillators."""
    assert plan.fragility_analysis is not None
    warnings = []
    table = store.demands[plan.fragility_analysis]
    if (records := len(set().union(*map(np.unique, windows(table["record"]))))) < FEW_RECORDS:
        warnings.append(
            f"The fragilities rest on {records} records. With fewer than {FEW_RECORDS} "
            "their medians and dispersions are rough."
        )
    if (largest := _largest(plan, table, "scale")[chosen].max()) > LARGE_SCALE:
        warnings.append(f"Records are scaled by up to {largest:.3g}, which can bias the demands.")
    for key, threshold, outside in (
        (
            "share_outside_hazard",
            HAZARD_EXTRAPOLATED,
            "the hazard curve, whose end slopes are continued",
        ),
        ("share_outside_cloud", CLOUD_EXTRAPOLATED, "the intensities analysed"),
    ):
        pairs = zip(assessed, rows, strict=True)
        if found := [
            f"{each.label} ({row[key]:.0%})" for each, row in pairs if row.get(key, 0) > threshold
        ]:
            warnings.append(
                f"Part of the annual rate comes from outside {outside}: {listing(found)}."
            )
    if failed := [each for each in assessed if each.failure]:
        labels = listing([each.label for each in failed])
        warnings.append(f"There is no fragility for {labels}. For the first, {failed[0].failure}")
    if doubtful := [each for each in assessed if each.doubt]:
        labels = listing([each.label for each in doubtful])
        warnings.append(
            f"The dispersion is unsure for {labels}. For the first, {doubtful[0].doubt}"
        )
    notes = {
        each.label: cloud.notes
        for each in assessed
        for cloud in each.clouds
        if cloud and cloud.notes
    }
    if notes:
        warnings.append(
            f"Some fits carry a note in the fragility tables: {listing(list(notes))}. "
            f"In the first, {next(iter(notes.values()))[0].rstrip('.')}."
        )
    if remarks := [each for each in assessed if each.remark]:
        labels = listing([each.label for each in remarks])
        warnings.append(f"There is no interval for {labels}. For the first, {remarks[0].remark}")
    events = getattr(plan.settings.analyses[plan.fragility_analysis], "events", 1)
    if short := [
        f"{each.label} ({len(each.fits)})" for each in assessed if 0 < len(each.fits) < events
    ]:
        warnings.append(
            f"Too few sequences stayed within the limit state for all {events} events, so later "
            f"events reuse the fragility of the event in brackets: {listing(short)}."
        )
    if runaways := _runaways(plan, table, chosen):
        warnings.append(
            "Peaks beyond the end of a descending backbone are fitted as measurements for "
            f"{listing(runaways)}. Give a collapse_displacement, so that they count as collapses."
        )
    return warnings


def _largest(plan: Plan, table: StoredTable, column: str) -> Floats:
    """For each oscillator."""
    largest = np.zeros(len(plan.variants))
    for oscillator, values in zip(
        windows(table["oscillator"]), windows(table[column]), strict=True
    ):
        np.maximum.at(largest, oscillator, np.nan_to_num(np.abs(values)))
    return largest


def _runaways(plan: Plan, table: StoredTable, chosen: np.ndarray) -> list[str]:
    if plan.imports_demands:
        return []
    farthest = _largest(plan, table, "peak") * chosen
    springs = plan.variants.oscillators
    x, y = springs.backbone[..., 0], springs.backbone[..., 1]
    beyond = ((y[..., 3] < y[..., 2]) & (farthest[:, None] > x[..., 3])).any(axis=1)
    return [plan.variants[i].name for i in np.flatnonzero(beyond & np.isinf(springs.collapse))]
