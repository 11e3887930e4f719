"""The chapter on the site: its earthquakes, and whether the records suit it."""

import numpy as np

from ...errors import InputError, listing
from ...figures import Panel, Plot, colour
from ...io.store import Store
from ...model.spectral_measures import short_name
from ...model.spread import spread
from ...risk.hazard_check import FAR_OFF, RETURN_PERIOD
from ...risk.reweighting import FEW_EFFECTIVE, JUDGED_AT, effective_records
from ..assessment.shapes import StoredShapes
from ..assessment.site import RecordsAtSite, checked_analysis, lives_weights, records_at_site
from ..inputs.plan import Plan
from ..inputs.site import MOST_CHECKED, ida_analysis, matches_records, rows_by_period, site_measure
from ..settings.analyses import LivesAnalysis
from .chapter import Chapter, Column, ReportTable, Row, sentences

NO_SITE_WARNING = (
    "The rates assume that the records suit the site. Records of large, near earthquakes often "
    "overstate the rate of collapse, by up to three times. To check, give [hazard] a "
    "disaggregation or scenarios, and a ground_motion_model."
)
_RETURN_PERIODS = (475.0, 2475.0)
_MOST_DRAWN = 60  # spectra in a panel


def site_chapter(plan: Plan, store: Store) -> Chapter:
    assert plan.site is not None
    rows = rows_by_period(plan, MOST_CHECKED)
    shapes = StoredShapes(plan, store)
    name = checked_analysis(plan, store)
    found = []
    unchecked = []
    for row in rows if name else ():
        try:
            found.append(records_at_site(plan, store, shapes, name or "", row))
        except InputError as error:
            unchecked.append(f"The records are not checked against the site: {error}")

    if store.shapes is None and ida_analysis(plan) and plan.settings.limit_states:
        unchecked = []  # The chapter on the adjusted fit says what is missing.

    effective = _effective_rows(plan, store, shapes, rows)
    tables = [_earthquakes_table(plan, rows), _check_table(found), _effective_table(effective)]
    sampled = len(rows) < len(rows_by_period(plan))
    return Chapter(
        "The site and the records",
        sentences(
            f"The site's spectra are from {plan.site.model.name}.",
            plan.site.duration_note if matches_records(plan) else None,
            f"The records of '{name}' imply a hazard at twice the measure's period, which should "
            f"be the site's own. A ratio beyond {FAR_OFF:g} either way rejects them as they are, "
            "but a ratio near 1 does not certify them. A site-adjusted fit corrects for the gap."
            if found
            else None,
            f"This chapter takes {len(rows)} of the study's periods." if sampled else None,
        ),
        facts={
            "site": {"model": plan.site.model.name, "durations": plan.site.duration_note or None}
        },
        tables=[table for table in tables if table.rows],
        plots=[_spectra_plot(found)] if found else [],
        warnings=[*_check_warnings(plan, found), *_effective_warnings(effective), *unchecked[:1]],
    )


def _earthquakes_table(plan: Plan, rows: list[int]) -> ReportTable:
    assert plan.site is not None
    found: list[Row] = []
    for row in rows:
        measure = site_measure(plan, row)
        hazard = plan.hazards[row]
        for years in _RETURN_PERIODS:
            if not hazard.rates[-1] <= 1 / years < hazard.rates[0]:
                continue
            level = plan.site.level(measure, years)
            parts = plan.site.disaggregation(measure, level)
            found.append(
                {
                    "measure": short_name(measure),
                    "return_period": years,
                    "level": level,
                    "magnitude": parts.mean_magnitude,
                    "distance_km": parts.mean_distance_km,
                    "epsilon": parts.mean_epsilon,
                }
            )
    columns = [
        Column("measure", "Measure"),
        Column("return_period", "Return period (years)", ",.0f"),
        Column("level", "Level", "#.3g"),
        Column("magnitude", "Mean magnitude", ".2f"),
        Column("distance_km", "Mean distance (km)", ".1f"),
        Column("epsilon", "Mean epsilon", ".2f"),
    ]
    return ReportTable("disaggregation", "The earthquakes that bring each level", columns, found)


def _check_table(found: list[RecordsAtSite]) -> ReportTable:
    columns = [
        Column("measure", "Measure"),
        Column("period", "Checked at (s)", ".3g"),
        Column("level", f"Sa at {RETURN_PERIOD:,.0f} years (g)", "#.3g"),
        Column("ratio", "Records' rate over the site's", ".2f"),
    ]
    rows = [{"measure": short_name(each.target.measure), **vars(each.check)} for each in found]
    return ReportTable("hazard_check", "The hazard check at twice the period", columns, rows)


def _check_warnings(plan: Plan, found: list[RecordsAtSite]) -> list[str]:
    failed = [each.check for each in found if each.check.fails]
    if not failed or plan.settings.fragility.site_adjusted:
        return []
    ratios = listing([f"{each.ratio:.2g} at {each.period:.3g} s" for each in failed])
    return [
        "The records do not suit the site. The hazard that they imply, over the site's own, is "
        f"{ratios}. "
        "Rates of severe damage are likely to be off in the same direction. Use the site-adjusted "
        "fit of an IDA, or select records from a larger library."
    ]


def _effective_rows(plan: Plan, store: Store, shapes: StoredShapes, rows: list[int]) -> list[Row]:
    assert plan.site is not None
    lives = plan.settings.of_kind(LivesAnalysis)
    weighted = any(lives[name].site_weighted and name in store.demands for name in lives)
    found = []
    for row in rows if weighted else ():
        library, weights = lives_weights(plan, store, shapes.library, row)
        for years, count in zip(JUDGED_AT, effective_records(weights, plan.site), strict=True):
            found.append(
                {
                    "measure": short_name(weights.measure),
                    "return_period": years,
                    "records": len(library),
                    "effective_records": float(count),
                }
            )
    return found


def _effective_table(rows: list[Row]) -> ReportTable:
    columns = [
        Column("measure", "Measure"),
        Column("return_period", "Return period (years)", ",.0f"),
        Column("records", "Records", "d"),
        Column("effective_records", "Effective records", ".1f"),
    ]
    return ReportTable(
        "record_weights", "The records that weighted service lives rest on", columns, rows
    )


def _effective_warnings(rows: list[Row]) -> list[str]:
    worst = min(rows, key=lambda row: row["effective_records"], default=None)
    if worst is None or worst["effective_records"] >= FEW_EFFECTIVE:
        return []
    return [
        f"The weights of the service lives leave {worst['effective_records']:.1f} effective "
        f"records of {worst['records']} in {worst['measure']}. So a few records decide them, and "
        "their sampling error does not show it. Add records that are more like the site's."
    ]


def _spectra_plot(found: list[RecordsAtSite]) -> Plot:
    return Plot(
        "conditional_spectrum",
        "The scaled records against the site's conditional spectrum. The band and the dotted "
        "lines are one deviation either side of each median.",
        [_spectra_panel(each) for each in found],
        height=3.2,
    )


def _spectra_panel(found: RecordsAtSite) -> Panel:
    target = found.target
    title = f"{short_name(target.measure)} = {target.level:.3g} g"
    panel = Panel("Period (s)", "Sa (g)", title, log="xy")
    periods = target.periods
    for row in np.arange(len(found.names))[spread(len(found.names), _MOST_DRAWN)]:
        look = {"color": "#cccccc", "linewidth": 0.5, "zorder": 0.5}
        panel.line(found.names[row], periods, found.spectra[row], legend=False, **look)

    reach = np.exp(target.dispersion)
    panel.band("Site, 16 to 84%", periods, target.median / reach, target.median * reach, colour(0))
    panel.line("Site", periods, target.median, color=colour(0))

    logs = np.log(found.spectra)
    mean = found.weights @ logs
    deviation = np.sqrt(found.weights @ (logs - mean) ** 2)
    panel.line("Records", periods, np.exp(mean), color=colour(3), linestyle="--")
    for name, side in (("Records, 16%", -1), ("Records, 84%", 1)):
        edge = np.exp(mean + side * deviation)
        panel.line(name, periods, edge, legend=False, color=colour(3), linestyle=":")
    return panel
