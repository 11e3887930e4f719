"""The records that were selected for each stripe, or scaled to a design spectrum."""

from dataclasses import replace

import numpy as np

from ...errors import listing
from ...io.long_columns import LazyList
from ...io.store import Store
from ...model.spectral_measures import short_name
from ...risk.selection import TOLERANCE, misfit_of, scaled_logs
from ..assessment.fitting import rows_by_oscillator
from ..assessment.shapes import StoredShapes
from ..inputs.plan import Plan
from ..inputs.site import rows_by_period, stripe_targets
from ..settings.analyses import SelectedStripesAnalysis, SpectrumScaledAnalysis
from .chapter import Chapter, Column, ReportTable, Row, file_table, sentences
from .demands import runaways
from .ida_stripes import stripes_chapter

_MOST_PERIODS = 50  # whose selections are listed and judged


def selected_chapter(plan: Plan, store: Store, name: str, keys: SelectedStripesAnalysis) -> Chapter:
    table = store.demands[name]
    groups = rows_by_oscillator(plan, table)
    library = StoredShapes(plan, store).library
    misfits: list[Row] = []
    chosen: list[Row] = []
    poor = []
    for variant in rows_by_period(plan, _MOST_PERIODS):
        targets = stripe_targets(plan, keys, variant)
        for target, rows in zip(targets, np.split(groups[variant], len(targets)), strict=True):
            records = table["record"][rows]
            scales = table["scale"][rows]
            misfit = misfit_of(scaled_logs(library.rows(records), target)[0], target)
            place = {"measure": short_name(target.measure), "level": target.level}
            misfits.append(place | vars(misfit) | {"largest_scale": float(scales.max())})
            chosen += [
                place | {"record": library.names[record], "scale": scale}
                for record, scale in zip(records.tolist(), scales.tolist(), strict=True)
            ]
            if not misfit.is_acceptable:
                label = f"{place['measure']} = {target.level:.3g} g ({misfit})"
                poor.append((max(misfit.median, misfit.dispersion), label))

    columns = [
        Column("measure", "Measure"),
        Column("level", "Level (g)", "#.3g"),
        Column("median", "Worst error of the median", ".0%"),
        Column("dispersion", "Of the dispersion", ".0%"),
        Column("duration", "Of the duration", ".0%"),
        Column("largest_scale", "Largest factor", "#.3g"),
    ]
    warnings = []
    if poor:
        worst = listing([label for _, label in sorted(poor, reverse=True)], 2)
        warnings.append(
            f"In '{name}', the library cannot match the site within {TOLERANCE:.0%} at {len(poor)} "
            f"of {len(misfits)} stripes. The worst: {worst}. Add records, or use the site-adjusted "
            "fit of an IDA."
        )
    stripes = stripes_chapter(plan, store, name)
    return replace(
        stripes,
        introduction=sentences(
            f"Each stripe has the {keys.count} records that best match the mean and the variance "
            "of the site's conditional spectrum, from 0.2 to 3 times the measure's period.",
            stripes.introduction,
        ),
        tables=[
            *stripes.tables,
            ReportTable(
                f"misfit_{name}", "How well each stripe matches the site", columns, misfits
            ),
            file_table(f"selected_{name}", "The selected records", chosen[0], chosen),
        ],
        warnings=warnings,
    )


def spectrum_scaled_chapter(
    plan: Plan, store: Store, name: str, keys: SpectrumScaledAnalysis
) -> Chapter:
    table = store.demands[name]
    shape = len(plan.variants), -1
    scale, peak, collapsed, record = (
        table[key][:].reshape(shape) for key in ("scale", "peak", "collapsed", "record")
    )
    rows = []
    for variant in plan.variants:
        own = variant.row
        row: Row = {
            "structure": variant.name,
            "least_scale": scale[own].min(),
            "largest_scale": scale[own].max(),
            "collapses": int(collapsed[own].sum()),
        }
        if not row["collapses"]:
            row |= {"mean_peak": peak[own].mean(), "largest_peak": peak[own].max()}
        rows.append(row)
    names = store.records["name"]

    def factor(index: int) -> Row:
        return {
            "structure": plan.variants[index // scale.shape[1]].name,
            "record": names[record.flat[index]],
            "scale": scale.flat[index],
            "peak": peak.flat[index],
            "collapsed": bool(collapsed.flat[index]),
        }

    columns = [
        Column("structure", "Structure"),
        Column("least_scale", "Least factor", "#.3g"),
        Column("largest_scale", "Largest factor", "#.3g"),
        Column("collapses", "Ran away", "d"),
        Column("mean_peak", "Mean peak (m)", "#.3g"),
        Column("largest_peak", "Largest peak (m)", "#.3g"),
    ]
    low, high = keys.period_ratios
    title = f"Scaled to a spectrum: {name}"
    return Chapter(
        title,
        f"The records' mean spectrum covers {keys.share:.0%} of {keys.spectrum} from {low:g} to "
        f"{high:g} times each structure's period. Peaks are those of the oscillator, and are left "
        "blank where any analysis runs away.",
        tables=[
            ReportTable(f"suite_{name}", title, columns, rows, in_terminal=True),
            file_table(
                f"demands_{name}", "Factors and demands", factor(0), LazyList(scale.size, factor)
            ),
        ],
        summary=runaways(name, table.rows, int(collapsed.sum())),
    )
