"""The chapter on fragilities: their tables, figures and warnings."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import risk
from ...errors import listing
from ...io.long_columns import windows
from ...io.store import Store, StoredTable
from ...model import measures
from ...model.checks import Floats
from ..plan import Plan
from .assessment import Assessment
from .chapter import Chapter, Column, Plot, Table, in_brackets
from .drawing import MOST_SERIES, legend, panels, style, wrapped
from .maps import sweep_maps

if TYPE_CHECKING:
    from matplotlib.figure import Figure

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


def fragility_chapter(plan: Plan, store: Store, assessed: list[list[Assessment]]) -> Chapter:
    measure = plan.settings.intensity_measure
    demand_units = store.demands[plan.fragility_analysis or ""].about["peak"][0]
    confidence, resampled = (
        plan.settings.fragility.confidence,
        plan.settings.fragility.bootstrap > 0,
    )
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
    caption = (
        "Fragility of the intact structure. A curve is faint outside the intensities analysed."
    )
    caption += f" The bands are {confidence:.0%} bootstrap intervals." * resampled
    plots = [Plot(caption, partial(_draw_fragilities, plan, shown))]
    if with_hazard:
        last = np.array([(row[-1].annual_rates or [np.nan])[0] for row in assessed])
        plots += sweep_maps(plan, last, f"Annual rate of '{plan.settings.limit_states[-1].name}'")
    if len(later) > len(first):
        keys = [column.key for column in columns]
        keys = [*keys[:2], "event", *keys[2:], *["event_probability"] * with_hazard]
        tables.append(
            Table("fragility_by_event", "Fragility by event", [*map(Column, keys)], later)
        )
        if with_hazard:
            caption = (
                "The chance that each event exceeds the limit state, given that no earlier one "
                "has, over that of the first event."
            )
            plots.append(Plot(caption, partial(_draw_events, plan, shown)))

    if plan.fragility_levels is not None:
        tables.append(_curves_table(plan, assessed, plan.fragility_levels))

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
        warnings=_warnings(plan, store, [each for row in assessed for each in row], first),
    )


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
    plan: Plan, store: Store, assessed: list[Assessment], rows: list[dict[str, Any]]
) -> list[str]:
    assert plan.fragility_analysis is not None
    warnings = []
    table = store.demands[plan.fragility_analysis]
    if (records := len(set().union(*map(np.unique, windows(table["record"]))))) < FEW_RECORDS:
        warnings.append(
            f"The fragilities rest on {records} records. With fewer than {FEW_RECORDS} "
            "their medians and dispersions are rough."
        )
    if (largest := max(np.abs(part).max() for part in windows(table["scale"]))) > LARGE_SCALE:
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
    if runaways := _runaways(plan, table):
        warnings.append(
            "Peaks beyond the end of a descending backbone are fitted as measurements for "
            f"{listing(runaways)}. Give a collapse_displacement, so that they count as collapses."
        )
    return warnings


def _runaways(plan: Plan, table: StoredTable) -> list[str]:
    farthest = np.zeros(len(plan.variants))
    for place in zip(windows(table["oscillator"]), windows(table["peak"]), strict=True):
        np.maximum.at(farthest, *place)
    if plan.imports_demands:
        return []
    springs = plan.variants.oscillators
    x, y = springs.backbone[..., 0], springs.backbone[..., 1]
    beyond = ((y[..., 3] < y[..., 2]) & (farthest[:, None] > x[..., 3])).any(axis=1)
    return [plan.variants[i].name for i in np.flatnonzero(beyond & np.isinf(springs.collapse))]


def _draw_fragilities(plan: Plan, assessed: list[list[Assessment]], figure: "Figure") -> None:
    for axes, variant, row in zip(
        panels(figure, len(assessed), sharey=True), plan.variants, assessed, strict=False
    ):
        reach = [
            min(
                each.fits[0].median * np.exp(2 * each.fits[0].dispersion + 0.1),
                3 * each.sample.im.max(),
            )
            for each in row
            if each.fits
        ]
        top = max(reach, default=1)
        im = np.union1d(np.linspace(0, top, 300), np.geomspace(top / 1000, top, 100))
        lines = []
        for state, each in enumerate(row):
            probability = each.fits[0](im) if each.fits else np.full_like(im, np.nan)
            inside = (im >= each.sample.im.min()) & (im <= each.sample.im.max())
            axes.plot(im, probability, alpha=0.35, **style(state))
            lines += axes.plot(im, np.where(inside, probability, np.nan), **style(state))
            if each.resampled:
                band = each.resampled.interval(im, plan.settings.fragility.confidence)
                axes.fill_between(im, *band, color=style(state)["color"], alpha=0.15, linewidth=0)
        axes.set(title=wrapped(variant.name), xlabel=plan.intensity_label)
        axes.set(xlim=(-0.02 * top, top), ylim=(0, 1.02))
    figure.supylabel("Probability of exceedance")
    legend(figure, lines, [state.name for state in plan.settings.limit_states])


def _draw_events(plan: Plan, assessed: list[list[Assessment]], figure: "Figure") -> None:
    for axes, variant, row in zip(
        panels(figure, len(assessed), sharey=True), plan.variants, assessed, strict=False
    ):
        lines = []
        for state, each in enumerate(row):
            shares = [rate / (each.annual_rates[0] or np.nan) for rate in each.annual_rates]
            lines += axes.plot(range(1, len(shares) + 1), shares, marker=".", **style(state))
        axes.set(title=wrapped(variant.name), xlabel="Event")
        axes.locator_params(axis="x", integer=True)
    figure.supylabel("Probability over that of the first event")
    legend(figure, lines, [state.name for state in plan.settings.limit_states])
