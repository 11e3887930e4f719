"""Summaries of the demands themselves: sweeps and sequences."""

from typing import Any

import numpy as np

from ...figures import MOST_SERIES, Panel, Plot, subjects
from ...io import long_columns
from ...io.long_columns import LazyList
from ...io.store import Store, StoredTable
from ...model.checks import Floats
from ...model.spread import spread
from ...risk.percentiles import demand_percentiles
from ..assessment.fitting import rows_by_oscillator
from ..inputs.plan import Plan
from ..inputs.variants import Family, Variants
from .chapter import Chapter, Column, ReportTable, in_brackets, none_if_nan
from .colours import variant_style
from .maps import AXIS_LABELS, sweep_maps

MOST_SCALE_PANELS = 6


def scaled_chapter(plan: Plan, store: Store, name: str, scales: tuple[float, ...]) -> Chapter:
    table = store.demands[name]
    variants = plan.variants
    shape = len(variants), table.rows // (len(variants) * len(scales)), len(scales)
    peak, residual, collapses = summaries(table, shape)
    ductility = peak[1] / variants.oscillators.yield_displacement[:, None]

    def row(index: int) -> dict[str, Any]:
        i, j = divmod(index, len(scales))
        variant = variants[i]
        return {
            "oscillator": i,
            "structure": variant.structure.label,
            **variant.labelled,
            "scale": scales[j],
            "peak_16_m": none_if_nan(peak[0, i, j]),
            "peak_median_m": none_if_nan(peak[1, i, j]),
            "peak_84_m": none_if_nan(peak[2, i, j]),
            "ductility_median": none_if_nan(ductility[i, j]),
            "residual_median_m": none_if_nan(residual[i, j]),
            "collapses": int(collapses[i, j]),
        }

    rows = LazyList(len(variants) * len(scales), row)
    columns = [
        Column("oscillator"),
        Column("structure", "Structure"),
        *swept_columns(variants),
        Column("scale", "Scale", "g"),
        Column("peak_16_m"),
        Column("peak_median_m", "Median peak (m)", "#.3g"),
        Column("peak_84_m", "84% peak (m)", "#.3g"),
        Column("ductility_median", "Median ductility", ".2f"),
        Column("residual_median_m", "Median residual (m)", "#.3g"),
        Column("collapses", "Ran away", "d"),
    ]

    plots = []
    for number, family in enumerate(variants.families[:MOST_SERIES], 1):
        structure = family.structure
        listed = getattr(structure, "sample", None) or getattr(structure, "table", None)
        if family.swept and not listed:
            own = ductility[family.rows.start : family.rows.stop]
            plots.append(_sweep_plot(f"ductility_{name}_{number}", family, own, scales))
    last = int(np.argmax(np.abs(scales)))
    plots += sweep_maps(
        plan,
        f"ductility_map_{name}",
        ductility[:, last],
        f"Median ductility at scale {scales[last]:g}",
    )
    if single := [family.rows[0] for family in variants.families if not family.swept]:
        plots.append(_cloud_plot(plan, name, table, single))
    return Chapter(
        f"Demands: {name}",
        f"Percentiles over the {shape[1]} records. An analysis that ran away ranks above the rest, "
        "and a percentile that falls among those is left blank." + _of_roofs(plan),
        tables=[
            ReportTable(
                f"demands_{name}",
                f"Demands: {name}",
                columns,
                rows,
                in_terminal=plan.fragility_analysis is None,
            )
        ],
        plots=plots,
        summary=_summary(name, peak[1], int(collapses.sum()), table.rows),
    )


def _of_roofs(plan: Plan) -> str:
    if not plan.settings.has_buildings:
        return ""
    return (
        " Displacements are the roof's. Ductility is over the roof's displacement at which the "
        "first mode makes a storey yield."
    )


def swept_columns(variants: Variants) -> list[Column]:
    """One for each parameter that any structure sweeps."""
    columns = {}
    for family in variants.families:
        for key in family.swept:
            form = "" if key in family.labels else "g"
            columns[key] = Column(key, AXIS_LABELS.get(key, key), form)
    return list(columns.values())


def _summary(name: str, medians: Floats, collapses: int, analyses: int) -> str:
    known = medians[np.isfinite(medians)]
    peaks = (
        f"Median peaks run from {known.min():.3g} to {known.max():.3g} m. " if known.size else ""
    )
    return f"{peaks}{runaways(name, analyses, collapses)}"


def runaways(name: str, analyses: int, stopped: int) -> str:
    """It avoids the word collapse, which is usually the name of a limit state."""
    opening = f"'{name}' has {analyses:,} analyses"
    return (
        f"{opening}, of which {stopped:,} ran away and were stopped." if stopped else f"{opening}."
    )


def summaries(table: StoredTable, shape: tuple[int, int, int]) -> tuple[Floats, Floats, Floats]:
    """Percentiles of the peak, the median residual and the collapses, by oscillator and scale."""
    each = shape[1] * shape[2]
    parts = []
    size = each * max(1, long_columns.WINDOW // each)
    for start in range(0, table.rows, size):
        peak, residual, lost = (
            table[key][start : start + size].reshape(-1, *shape[1:])
            for key in ("peak", "residual", "collapsed")
        )
        peaks = demand_percentiles(peak, lost, [0.16, 0.5, 0.84], axis=1)
        residuals = demand_percentiles(np.abs(residual), lost, [0.5], axis=1)
        parts.append(np.concatenate([peaks, residuals, lost.sum(axis=1)[None]]))
    whole = np.concatenate(parts, axis=1)
    return whole[:3], whole[3], whole[4]


def _sweep_plot(name: str, family: Family, ductility: Floats, scales: tuple[float, ...]) -> Plot:
    from matplotlib import colormaps

    keys = list(family.swept)
    values = [list(dict.fromkeys(column.tolist())) for column in family.swept.values()]
    series = values[1] if len(keys) > 1 else [0.0]
    grid = ductility.reshape(len(values[0]), len(series), -1, len(scales))[:, :, 0]
    lines = spread(len(series), MOST_SERIES)
    levels = spread(len(scales), MOST_SCALE_PANELS)
    order = np.argsort(values[0])

    shades = colormaps["viridis"](np.linspace(0, 0.88, len(lines)))
    labels = [AXIS_LABELS.get(key, key) for key in keys]
    options = family.labels.get(keys[0], ())
    x = np.arange(len(options)) if options else np.array(values[0])[order]
    panels = []
    for level in levels:
        panel = Panel(labels[0], "Median ductility demand", f"Scale {scales[level]:g}", log="y")
        panel.groups = options
        for line, shade in zip(lines, shades, strict=True):
            label = _shown(family, keys[1], series[line]) if keys[1:] else "Median"
            y = grid[order, line, level]
            panel.line(label, x, y, legend=len(keys) > 1, marker=".", color=shade)
        if not options:  # With named options, every series needs a value for each.
            panel.add("horizontal", "Yield", y=1, legend=False, color="#777777", linewidth=0.8)
        panels.append(panel)
    held = "".join(f", at {key} = {_shown(family, key, family.swept[key][0])}" for key in keys[2:])
    caption = f"{family.structure.label}: median peak over yield displacement{held}."
    return Plot(name, caption, panels, height=3.4, sharey=True, legend_title="".join(labels[1:2]))


def _shown(family: Family, key: str, value: float) -> str:
    return family.labels[key][int(value) - 1] if key in family.labels else f"{value:g}"


def imported_chapter(plan: Plan, store: Store, name: str) -> Chapter:
    plot = _cloud_plot(plan, name, store.demands[name], list(range(len(plan.variants))))
    return Chapter(f"Demands: {name}", "These demands come from another program.", plots=[plot])


def _cloud_plot(plan: Plan, name: str, table: StoredTable, shown: list[int]) -> Plot:
    by_oscillator = rows_by_oscillator(plan, table)
    panels = []
    label = f"Peak demand{in_brackets(table.about['peak'][0])}"
    for index in shown[:MOST_SERIES]:
        title = plan.variants[index].name
        rows = by_oscillator[index]
        measure = plan.intensity_label_of(plan.variants[index])
        panel = Panel(measure, label, title, xlim=(0, None), ylim=(0, None))
        subjects.add_analyses(
            panel, *(table[key][rows] for key in ("intensity", "peak", "collapsed"))
        )
        panels.append(panel)
    return Plot(f"demands_{name}", "Peak demand of each analysis.", panels)


def sequence_chapter(plan: Plan, store: Store, name: str) -> Chapter:
    table = store.demands[name]
    rows: list[dict[str, Any]] = [
        {
            "structure": plan.variants[table["oscillator"][i]].name,
            "event": int(table["event"][i]) + 1,
            "record": store.records["name"][table["record"][i]],
            "scale": float(table["scale"][i]),
            "peak_m": float(table["peak"][i]),
            "residual_m": None if table["collapsed"][i] else float(table["residual"][i]),
            "collapsed": bool(table["collapsed"][i]),
        }
        for i in range(table.rows)
    ]
    columns = [
        Column("structure", "Structure"),
        Column("event", "Event", "d"),
        Column("record", "Record"),
        Column("scale", "Scale", "g"),
        Column("peak_m", "Peak (m)", "#.3g"),
        Column("residual_m", "Residual (m)", "#.3g"),
        Column("collapsed", "Ran away"),
    ]
    panels = []
    for key in ("peak", "residual"):
        demand = np.where(table["collapsed"], np.nan, table[key]).reshape(len(plan.variants), -1)
        panels.append(Panel("Event", f"{key.capitalize()} displacement (m)", whole_x=True))
        for i, variant in enumerate(plan.variants[:MOST_SERIES]):
            events = np.arange(1, demand.shape[1] + 1)
            panels[-1].line(variant.name, events, demand[i], marker="o", **variant_style(plan, i))
    caption = "Demands through the sequence. A line ends where the response runs away."
    return Chapter(
        f"Sequence: {name}",
        "Each event starts from rest, with the damage of those before it.",
        tables=[
            ReportTable(f"demands_{name}", f"Sequence: {name}", columns, rows, in_terminal=True)
        ],
        plots=[Plot(f"demands_{name}", caption, panels)],
        summary=f"In '{name}' the largest peak is {table['peak'].max():.3g} m, and "
        f"{np.unique(table['oscillator'][table['collapsed']]).size:,} of the "
        f"{len(plan.variants):,} oscillators run away.",
    )
