"""Summaries of the demands themselves: sweeps and sequences."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...io import long_columns
from ...io.store import Store, StoredTable
from ...model.checks import Floats
from ..plan import Plan
from ..variants import Family
from .chapter import Chapter, Column, Computed, Plot, Table, existing, in_brackets, quantiles
from .drawing import MOST_SERIES, legend, log_scale, panels, style, wrapped
from .fitting import rows_by_oscillator
from .maps import AXIS_LABELS, sweep_maps

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_SCALE_PANELS = 6


def scaled_chapter(plan: Plan, store: Store, name: str, scales: tuple[float, ...]) -> Chapter:
    table, variants = store.demands[name], plan.variants
    shape = len(variants), table.rows // (len(variants) * len(scales)), len(scales)
    peak, residual, collapses = _summaries(table, shape)
    ductility = peak[1] / variants.oscillators.yield_displacement[:, None]
    swept = list(dict.fromkeys(key for family in variants.families for key in family.swept))

    def row(index: int) -> dict[str, Any]:
        i, j = divmod(index, len(scales))
        variant = variants[i]
        return {
            "oscillator": i,
            "structure": variant.structure.label,
            **variant.swept,
            "scale": scales[j],
            "peak_16_m": existing(peak[0, i, j]),
            "peak_median_m": existing(peak[1, i, j]),
            "peak_84_m": existing(peak[2, i, j]),
            "ductility_median": existing(ductility[i, j]),
            "residual_median_m": existing(residual[i, j]),
            "collapses": int(collapses[i, j]),
        }

    rows = Computed(len(variants) * len(scales), row)
    columns = [
        Column("oscillator"),
        Column("structure", "Structure"),
        *(Column(key, AXIS_LABELS.get(key, key), "g") for key in swept),
        Column("scale", "Scale", "g"),
        Column("peak_16_m"),
        Column("peak_median_m", "Median peak (m)", "#.3g"),
        Column("peak_84_m", "84% peak (m)", "#.3g"),
        Column("ductility_median", "Median ductility", ".2f"),
        Column("residual_median_m", "Median residual (m)", "#.3g"),
        Column("collapses", "Collapses", "d"),
    ]

    plots = []
    for family in variants.families[:MOST_SERIES]:
        structure = family.structure
        listed = getattr(structure, "sample", None) or getattr(structure, "table", None)
        if family.swept and not listed:
            plots.append(
                _sweep_plot(family, ductility[family.rows.start : family.rows.stop], scales)
            )
    last = int(np.argmax(np.abs(scales)))
    plots += sweep_maps(plan, ductility[:, last], f"Median ductility at scale {scales[last]:g}")
    if single := [family.rows[0] for family in variants.families if not family.swept]:
        plots.append(_cloud_plot(plan, table, single))
    return Chapter(
        f"Demands: {name}",
        f"Percentiles over the {shape[1]} records. A collapse ranks above every measured demand, "
        "and a percentile that falls among the collapses is left blank.",
        tables=[
            Table(
                f"demands_{name}",
                f"Demands: {name}",
                columns,
                rows,
                plan.fragility_analysis is None,
            )
        ],
        plots=plots,
    )


def _summaries(table: StoredTable, shape: tuple[int, int, int]) -> tuple[Floats, Floats, Floats]:
    """Percentiles of the peak, the median residual and the collapses, by oscillator and scale."""
    each, parts = shape[1] * shape[2], []
    size = each * max(1, long_columns.WINDOW // each)
    for start in range(0, table.rows, size):
        peak, residual, lost = (
            table[key][start : start + size].reshape(-1, *shape[1:])
            for key in ("peak", "residual", "collapsed")
        )
        found = quantiles(peak, lost, [0.16, 0.5, 0.84]), quantiles(np.abs(residual), lost, [0.5])
        parts.append(np.concatenate([*found, lost.sum(axis=1)[None]]))
    whole = np.concatenate(parts, axis=1)
    return whole[:3], whole[3], whole[4]


def _sweep_plot(family: Family, ductility: Floats, scales: tuple[float, ...]) -> Plot:
    keys = list(family.swept)
    values = [list(dict.fromkeys(column.tolist())) for column in family.swept.values()]
    series = values[1] if len(keys) > 1 else [0.0]
    grid = ductility.reshape(len(values[0]), len(series), -1, len(scales))[:, :, 0]
    lines, levels = _spread(len(series), MOST_SERIES), _spread(len(scales), MOST_SCALE_PANELS)
    order = np.argsort(values[0])

    def draw(figure: "Figure") -> None:
        from matplotlib import colormaps

        shades = colormaps["viridis"](np.linspace(0, 0.88, len(lines)))
        row = panels(figure, len(levels), height=3.4, sharey=True)
        row[0].set_ylabel("Median ductility demand")
        for axes, level in zip(row, levels, strict=True):
            drawn = [
                axes.plot(np.array(values[0])[order], grid[order, line, level], ".-", color=shade)[
                    0
                ]
                for line, shade in zip(lines, shades, strict=True)
            ]
            axes.axhline(1, color="#777777", linewidth=0.8)
            axes.set(title=f"Scale {scales[level]:g}", xlabel=AXIS_LABELS.get(keys[0], keys[0]))
            log_scale(axes)
        if len(keys) > 1:
            labels = [f"{series[line]:g}" for line in lines]
            legend(figure, drawn, labels, AXIS_LABELS.get(keys[1], keys[1]))

    held = "".join(f", at {key} = {family.swept[key][0]:g}" for key in keys[2:])
    return Plot(f"{family.structure.label}: median peak over yield displacement{held}.", draw)


def _spread(count: int, most: int) -> list[int]:
    """At most ``most`` positions, evenly from the first to the last."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round()).astype(int).tolist()


def imported_chapter(plan: Plan, store: Store, name: str) -> Chapter:
    plot = _cloud_plot(plan, store.demands[name], list(range(len(plan.variants))))
    return Chapter(f"Demands: {name}", "These demands come from another program.", plots=[plot])


def _cloud_plot(plan: Plan, table: StoredTable, shown: list[int]) -> Plot:
    caption = "Peak demand of each analysis. A cross is a collapse, so a lower bound."
    return Plot(caption, partial(_draw_clouds, plan, table, shown[:MOST_SERIES]))


def _draw_clouds(plan: Plan, table: StoredTable, shown: list[int], figure: "Figure") -> None:
    by_oscillator = rows_by_oscillator(plan, table)
    for axes, index in zip(panels(figure, len(shown)), shown, strict=True):
        for marker, lost, colour in ((".", False, 0), ("x", True, 3)):
            rows = by_oscillator[index][table["collapsed"][by_oscillator[index]] == lost]
            axes.plot(
                table["intensity"][rows], table["peak"][rows], marker, color=style(colour)["color"]
            )
        axes.set(xlim=(0, None), ylim=(0, None), title=wrapped(plan.variants[index].name))
        axes.set(
            xlabel=plan.intensity_label, ylabel=f"Peak demand{in_brackets(table.about['peak'][0])}"
        )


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
        Column("collapsed", "Collapsed"),
    ]
    shown = plan.variants[:MOST_SERIES]

    def draw(figure: "Figure") -> None:
        for axes, key in zip(panels(figure, 2), ("peak", "residual"), strict=True):
            demand = np.where(table["collapsed"], np.nan, table[key]).reshape(
                len(plan.variants), -1
            )
            events = np.arange(1, demand.shape[1] + 1)
            lines = [
                axes.plot(events, demand[i], marker="o", **style(i))[0] for i in range(len(shown))
            ]
            axes.set(xlabel="Event", ylabel=f"{key.capitalize()} displacement (m)")
            axes.locator_params(axis="x", integer=True)
        legend(figure, lines, [variant.name for variant in shown])

    return Chapter(
        f"Sequence: {name}",
        "Each event starts from rest, with the damage of those before it.",
        tables=[Table(f"demands_{name}", f"Sequence: {name}", columns, rows, True)],
        plots=[
            Plot("Demands through the sequence. A line ends where the structure collapses.", draw)
        ],
    )
