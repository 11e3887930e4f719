"""Inelastic displacement ratios: the peak over that of the elastic oscillator."""

import numpy as np

from ...figures import MOST_SERIES, Panel, Plot, style
from ...io.long_columns import LazyList
from ...io.store import Store
from ...model.checks import Floats
from ...model.spread import spread
from ..inputs.plan import Plan
from ..inputs.variants import Family
from .chapter import Chapter, Column, ReportTable, Row, none_if_nan
from .demands import runaways, summaries, swept_columns

_RATIO = "Median displacement ratio"


def strength_ratios_chapter(plan: Plan, store: Store, name: str, ratios: Floats) -> Chapter:
    table = store.demands[name]
    variants = plan.variants
    records = table.rows // (len(variants) * ratios.size)
    peak, residual, collapses = summaries(table, (len(variants), records, ratios.size))
    yielding = variants.oscillators.yield_displacement[:, None]
    # By the meaning of R, the elastic oscillator's peak is R times the yield displacement.
    elastic = yielding * ratios
    low, median, high = peak / elastic

    def row(index: int) -> Row:
        i, j = divmod(index, ratios.size)
        return {
            "oscillator": i,
            "structure": variants[i].structure.label,
            **variants[i].labelled,
            "strength_ratio": float(ratios[j]),
            "displacement_ratio_16": none_if_nan(low[i, j]),
            "displacement_ratio_median": none_if_nan(median[i, j]),
            "displacement_ratio_84": none_if_nan(high[i, j]),
            "ductility_median": none_if_nan(median[i, j] * ratios[j]),
            "residual_ratio_median": none_if_nan(residual[i, j] / elastic[i, j]),
            "collapses": int(collapses[i, j]),
        }

    columns = [
        Column("oscillator"),
        Column("structure", "Structure"),
        *swept_columns(variants),
        Column("strength_ratio", "R", "g"),
        Column("displacement_ratio_16"),
        Column("displacement_ratio_median", "Median ratio", ".2f"),
        Column("displacement_ratio_84", "84% ratio", ".2f"),
        Column("ductility_median"),
        Column("residual_ratio_median", "Median residual ratio", ".2f"),
        Column("collapses", "Ran away", "d"),
    ]
    title = f"Inelastic displacement ratios: {name}"
    rows = LazyList(len(variants) * ratios.size, row)
    in_terminal = plan.fragility_analysis is None
    return Chapter(
        title,
        "Each record is scaled so that the elastic oscillator's force is R times the yield force. "
        "The peak and the residual are divided by that oscillator's peak. The percentiles are over "
        f"the {records} records. An analysis that ran away ranks above the rest, and a percentile "
        "that falls among those is left blank.",
        tables=[
            ReportTable(
                f"displacement_ratios_{name}", title, columns, rows, in_terminal=in_terminal
            )
        ],
        plots=_plots(plan, f"displacement_ratios_{name}", median, ratios),
        summary=_summary(name, median, int(collapses.sum()), table.rows),
    )


def _summary(name: str, medians: Floats, collapses: int, analyses: int) -> str:
    collapsed = runaways(name, analyses, collapses)
    known = medians[np.isfinite(medians)]
    if known.size == 0:
        return collapsed
    span = f"from {known.min():.2f} to {known.max():.2f}"
    return f"Median inelastic displacement ratios run {span}. {collapsed}"


def _plots(plan: Plan, name: str, median: Floats, ratios: Floats) -> list[Plot]:
    """One for each grid of periods. All the other oscillators share one more."""
    plots: list[Plot] = []
    others: list[range] = []
    for family in plan.variants.families:
        structure = family.structure
        is_grid = not (getattr(structure, "sample", None) or getattr(structure, "table", None))
        if is_grid and "period" in family.swept and len(plots) < MOST_SERIES:
            own = median[family.rows.start : family.rows.stop]
            plots.append(_over_period(f"{name}_{len(plots) + 1}", family, own, ratios))
        else:
            others.append(family.rows)
    if others:
        rows = np.concatenate(others)
        panel = _panel("Strength ratio R")
        for line, position in enumerate(spread(rows.size, MOST_SERIES)):
            row = rows[position]
            panel.line(plan.variants[row].name, ratios, median[row], marker="o", **style(line))
        caption = f"Median ratios of {len(panel.series) - 1} of {rows.size:,} oscillators."
        plots.append(Plot(f"{name}_{len(plots) + 1}", caption, [panel]))
    return plots


def _over_period(name: str, family: Family, median: Floats, ratios: Floats) -> Plot:
    """A panel for each combination of the other parameters. The period varies slowest."""
    periods = np.array(list(dict.fromkeys(family.swept["period"].tolist())))
    order = np.argsort(periods)
    grid = median.reshape(periods.size, -1, ratios.size)[order]
    panels = []
    for other in spread(grid.shape[1], MOST_SERIES):
        values = family.values_of(other)
        del values["period"]
        panel = _panel("Period (s)", ", ".join(_stated(*each) for each in values.items()))
        panel.log = "x"
        for line, ratio in enumerate(spread(ratios.size, MOST_SERIES)):
            label = f"R = {ratios[ratio]:g}"
            panel.line(label, periods[order], grid[:, other, ratio], marker=".", **style(line))
        panels.append(panel)
    caption = (
        f"{family.structure.label}: median peak over that of the elastic oscillator. A line stops "
        "where half of the analyses or more run away."
    )
    if len(panels) < grid.shape[1]:
        caption += f" These are {len(panels)} of the {grid.shape[1]:,} combinations."
    return Plot(name, caption, panels, sharey=True)


def _stated(key: str, value: float | str) -> str:
    return f"{key} = {value}" if isinstance(value, str) else f"{key} = {value:g}"


def _panel(xlabel: str, title: str = "") -> Panel:
    panel = Panel(xlabel, _RATIO, title)
    panel.add("horizontal", "Equal displacement", y=1, legend=False, color="#777777", linewidth=0.8)
    return panel
