"""Fragilities of every oscillator and limit state, and their annual rates."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import risk
from ...errors import InputError, listing
from ...io.store import Store, StoredTable
from ...model import measures
from ...model.checks import Floats
from ...model.hysteresis import Pinching4
from ..plan import Plan
from .chapter import Chapter, Column, Plot, Table, in_brackets
from .drawing import MOST_SERIES, legend, panels, style, wrapped

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Thresholds of the warnings.
FEW_RECORDS = 20
LARGE_SCALE = 5.0
HAZARD_EXTRAPOLATED = 0.1
CLOUD_EXTRAPOLATED = 0.5


@dataclass(frozen=True)
class Assessment:
    """One oscillator at one limit state."""

    label: str
    fits: list[risk.CloudFit]  # for the first event, the second, ...; empty if there is no fit
    annual_rates: list[float]  # of each fit, if there is a hazard curve
    structures: list[int]  # the copies of the structure that each event's cloud rests on
    failure: str = ""  # why there is no fit


def assess(plan: Plan, store: Store) -> list[list[Assessment]]:
    """By oscillator, then by limit state."""
    assert plan.fragility_analysis is not None
    table = store.demands[plan.fragility_analysis]
    if "intensity" not in table:
        raise InputError(f"'{plan.fragility_analysis}' has no column 'intensity' to fit against.")
    order = np.argsort(table["oscillator"], kind="stable")
    starts = np.searchsorted(table["oscillator"][order], np.arange(1, len(plan.variants)))
    return [
        [_assess(plan, table, rows, index, state) for state in range(len(variant.capacities))]
        for index, (variant, rows) in enumerate(
            zip(plan.variants, np.split(order, starts), strict=True)
        )
    ]


def _assess(plan: Plan, table: StoredTable, rows: np.ndarray, index: int, state: int) -> Assessment:
    variant = plan.variants[index]
    label = f"{variant.name}, {plan.settings.limit_states[state].name}"
    capacity, sequential = variant.capacities[state], "limit_state" in table
    if sequential:
        rows = rows[table["limit_state"][rows] == state]
    im, peak, collapsed = (table[key][rows] for key in ("intensity", "peak", "collapsed"))
    try:
        if sequential:
            before, event = table["residual_before"][rows], table["event"][rows]
            fits = risk.fit_sequential_cloud(im, peak, before, event, capacity, collapsed)
        else:
            fits = [risk.fit_cloud(im, peak / capacity, collapsed)]
        rates = [risk.annual_rate(fit, plan.hazards[index]) for fit in fits] if plan.hazards else []
    except InputError as error:
        return Assessment(label, [], [], [], str(error))
    copies = np.bincount(event[~table["branch"][rows]]).tolist() if sequential else [rows.size]
    return Assessment(label, fits, rates, copies)


def fragility_chapter(plan: Plan, store: Store, assessed: list[list[Assessment]]) -> Chapter:
    measure = plan.settings.intensity_measure
    demand_units = store.demands[plan.fragility_analysis or ""].about["peak"][0]
    first, later = [], []
    for index, variant in enumerate(plan.variants):
        hazard = plan.hazards[index] if plan.hazards else None
        for state, capacity, each in zip(
            plan.settings.limit_states, variant.capacities, assessed[index], strict=True
        ):
            place = {"structure": variant.name, "limit_state": state.name, "capacity": capacity}
            events = [place | _event_row(each, n, hazard) for n in range(len(each.fits))]
            first.append(
                events[0] | _shares(each.fits, hazard)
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
        *map(Column, ("intercept", "slope", "sigma", "collapse_intercept", "collapse_slope")),
        Column("points"),
        Column("collapses", "Collapses", "d"),
        *map(Column, ("collapses_as", "structures", "notes")),
    ]
    rates = [Column("annual_rate", "Annual rate", ".2e")] * with_hazard
    shares = [Column("share_outside_hazard"), Column("share_outside_cloud")] * with_hazard
    title = f"Fragility of the intact structure in {measure}"
    tables = [
        Table(
            "fragility", title, [*columns, *rates, *shares], first, plan.settings.life_cycle is None
        )
    ]
    shown = assessed[:MOST_SERIES]
    caption = (
        "Fragility of the intact structure. A curve is faint outside the intensities analysed."
    )
    plots = [Plot(caption, partial(_draw_fragilities, plan, shown))]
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

    own = ", at each structure's own period" if measure == measures.OWN_PERIOD else ""
    limited = f" The figures show the first {MOST_SERIES} oscillators." * (
        len(assessed) > MOST_SERIES
    )
    return Chapter(
        "Fragility",
        f"Cloud fits to the analysis '{plan.fragility_analysis}'. The intensity measure is "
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
    fit = each.fits[n]
    collapse = fit.collapse or (None, None)
    row = {
        "event": n + 1,
        "median": fit.median,
        "dispersion": fit.dispersion,
        "intercept": fit.intercept,
        "slope": fit.slope,
        "sigma": fit.sigma,
        "collapse_intercept": collapse[0],
        "collapse_slope": collapse[1],
        "points": fit.points,
        "structures": each.structures[n],
        "collapses": fit.collapses,
        "collapses_as": "logistic model" if fit.collapse else "lower bounds" * bool(fit.collapses),
        "notes": "; ".join(fit.notes),
    }
    if hazard:
        row["annual_rate"] = each.annual_rates[n]
        row["event_probability"] = hazard.event_rate and each.annual_rates[n] / hazard.event_rate
    return row


def _shares(fits: list[risk.CloudFit], hazard: risk.HazardCurve | None) -> dict[str, float]:
    """The largest extrapolated shares of any event's annual rate."""
    if hazard is None:
        return {}

    def known(fit: risk.CloudFit) -> tuple[float, float]:
        low, high = fit.im_range
        return low, np.inf if fit(high) > 0.9 else high  # Above that, little is left to doubt.

    return {
        "share_outside_hazard": max(risk.extrapolated_share(fit, hazard) for fit in fits),
        "share_outside_cloud": max(
            risk.extrapolated_share(fit, hazard, known(fit)) for fit in fits
        ),
    }


def _warnings(
    plan: Plan, store: Store, assessed: list[Assessment], rows: list[dict[str, Any]]
) -> list[str]:
    assert plan.fragility_analysis is not None
    warnings = []
    if store.records.rows < FEW_RECORDS:
        warnings.append(
            f"The fragilities rest on {store.records.rows} records. With fewer than {FEW_RECORDS} "
            "their medians and dispersions are rough."
        )
    if (largest := np.abs(store.demands[plan.fragility_analysis]["scale"]).max()) > LARGE_SCALE:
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
    if noted := [each.label for each in assessed if any(fit.notes for fit in each.fits)]:
        note = next(note for each in assessed for fit in each.fits for note in fit.notes)
        warnings.append(
            f"Some fits carry a note in the fragility tables: {listing(noted)}. "
            f"In the first, {note.rstrip('.')}."
        )
    events = getattr(plan.settings.analyses[plan.fragility_analysis], "events", 1)
    if short := [
        f"{each.label} ({len(each.fits)})" for each in assessed if 0 < len(each.fits) < events
    ]:
        warnings.append(
            f"Too few sequences stayed within the limit state for all {events} events, so later "
            f"events reuse the fragility of the event in brackets: {listing(short)}."
        )
    if runaways := _runaways(plan, store.demands[plan.fragility_analysis]):
        warnings.append(
            "Peaks beyond the end of a descending backbone are fitted as measurements for "
            f"{listing(runaways)}. Give a collapse_displacement, so that they count as collapses."
        )
    return warnings


def _runaways(plan: Plan, table: StoredTable) -> list[str]:
    farthest = np.zeros(len(plan.variants))
    np.maximum.at(farthest, table["oscillator"], table["peak"])
    names = []
    for variant, peak in zip(plan.variants, farthest, strict=True):
        spring = variant.oscillator and variant.oscillator.hysteresis
        if isinstance(spring, Pinching4) and spring.collapse_displacement is None:
            sides = spring.backbone, spring.backbone_negative
            if any(side[3][1] < side[2][1] and peak > side[3][0] for side in sides):
                names.append(variant.name)
    return names


def _draw_fragilities(plan: Plan, assessed: list[list[Assessment]], figure: "Figure") -> None:
    for axes, variant, row in zip(
        panels(figure, len(assessed), sharey=True), plan.variants, assessed, strict=False
    ):
        fits = [each.fits[0] for each in row if each.fits]
        top = max(
            (
                min(fit.median * np.exp(2 * fit.dispersion + 0.1), 3 * fit.im_range[1])
                for fit in fits
            ),
            default=1,
        )
        im = np.union1d(np.linspace(0, top, 300), np.geomspace(top / 1000, top, 100))
        lines = []
        for state, each in enumerate(row):
            fit = each.fits[0] if each.fits else None
            probability = fit(im) if fit else np.full_like(im, np.nan)
            inside = (im >= fit.im_range[0]) & (im <= fit.im_range[1]) if fit else False
            axes.plot(im, probability, alpha=0.35, **style(state))
            lines += axes.plot(im, np.where(inside, probability, np.nan), **style(state))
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
