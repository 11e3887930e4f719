"""IDA curves, stripes and spectra, with their 16, 50 and 84% lines."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import risk
from ...io.store import Store, StoredTable
from ...model.checks import Floats
from ..plan import Plan
from .chapter import Chapter, Column, Plot, Table, existing, quantiles
from .drawing import MOST_SERIES, legend, log_scale, panels, style, wrapped
from .fitting import Sample, rows_by_oscillator, sample_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SHARES = [0.16, 0.5, 0.84]
_PERCENT = ("16", "50", "84")
_DASHES = ("--", "-", "--")
_DEMAND_LEVELS = 40


def ida_chapter(plan: Plan, store: Store, name: str) -> Chapter:
    table = store.demands[name]
    samples = [sample_of(plan, table, rows) for rows in rows_by_oscillator(plan, table)]
    rows: list[dict[str, Any]] = []
    capacities, fractiles = [], []
    for variant, sample in zip(plan.variants, samples, strict=True):
        curves = sample.im, sample.demand, sample.record
        standing = sample.demand[~sample.collapsed]
        top = (
            max(variant.capacities, default=0)
            or (np.quantile(standing, 0.9) if standing.size else 0)
            or 1.0
        )
        demands = np.linspace(0, top, _DEMAND_LEVELS + 1)[1:]
        fractiles.append((demands, risk.ida_percentiles(*curves, demands, sample.collapsed)))
        rows += [
            {"structure": variant.name, "demand": demand}
            | {f"intensity_{p}": existing(v) for p, v in zip(_PERCENT, values, strict=True)}
            for demand, values in zip(demands, fractiles[-1][1].T, strict=True)
        ]
        for state, capacity in zip(plan.settings.limit_states, variant.capacities, strict=True):
            found = zip(
                np.unique(sample.record),
                *risk.ida_capacities(*curves, capacity, sample.collapsed),
                strict=True,
            )
            capacities += [
                {
                    "structure": variant.name,
                    "limit_state": state.name,
                    "record": store.records["name"][record],
                    "intensity": value,
                    "reached": not censored,
                }
                for record, value, censored in found
            ]
    tables = [Table(f"ida_{name}", "IDA percentiles", [*map(Column, rows[0])], rows)]
    if capacities:
        tables.append(
            Table(f"capacities_{name}", "IDA capacities", [*map(Column, capacities[0])], capacities)
        )
    return Chapter(
        f"IDA: {name}",
        "A percentile curve gives the intensity by which that share of the records has reached a "
        "demand. It ends where too few were scaled far enough.",
        tables=tables,
        plots=[
            Plot(
                "IDA curves with their 16, 50 and 84% lines. A curve ends before a collapse.",
                partial(_draw_ida, plan, samples[:MOST_SERIES], fractiles),
            )
        ],
    )


def _draw_ida(
    plan: Plan, samples: list[Sample], fractiles: list[tuple[Floats, Floats]], figure: "Figure"
) -> None:
    for axes, variant, sample, (demands, lines) in zip(
        panels(figure, len(samples), height=3.2), plan.variants, samples, fractiles, strict=False
    ):
        for record in np.unique(sample.record):
            own = sample.rows(sample.record == record)
            standing = ~np.maximum.accumulate(own.collapsed)
            axes.plot(
                np.r_[0, own.demand[standing]],
                np.r_[0, own.im[standing]],
                color="#bbbbbb",
                linewidth=0.6,
            )
        for line, dash in zip(lines, _DASHES, strict=True):
            axes.plot(np.r_[0, demands], np.r_[0, line], dash, color=style(0)["color"])
        for capacity in variant.capacities:
            axes.axvline(capacity, color=style(3)["color"], linewidth=0.8, linestyle=":")
        top = min(
            sample.im.max(),
            1.5 * np.nanmax(np.r_[0, lines[-1]]) if np.isfinite(lines[-1, -1]) else np.inf,
        )
        axes.set(xlim=(0, 1.1 * demands[-1]), ylim=(0, 1.03 * top), title=wrapped(variant.name))
        axes.set(
            xlabel=f"{plan.settings.fragility.demand.capitalize()} displacement (m)",
            ylabel=plan.intensity_label,
        )


def stripes_chapter(plan: Plan, store: Store, name: str) -> Chapter:
    table = store.demands[name]
    samples = [sample_of(plan, table, rows) for rows in rows_by_oscillator(plan, table)]
    rows, lines = [], []
    for variant, sample in zip(plan.variants, samples, strict=True):
        stripes = {level: sample.rows(sample.im == level) for level in np.unique(sample.im)}
        found = [
            quantiles(each.demand[None, :, None], each.collapsed[None, :, None], SHARES).ravel()
            for each in stripes.values()
        ]
        lines.append((list(stripes), np.transpose(found)))
        rows += [
            {
                "structure": variant.name,
                "level": level,
                "records": each.im.size,
                "collapses": int(each.collapsed.sum()),
            }
            | {f"demand_{p}": existing(value) for p, value in zip(_PERCENT, values, strict=True)}
            for (level, each), values in zip(stripes.items(), found, strict=True)
        ]
    columns = [
        Column("structure", "Structure"),
        Column("level", plan.intensity_label, "g"),
        Column("records", "Records", "d"),
        Column("collapses", "Collapses", "d"),
        *(Column(f"demand_{p}", f"{p}% demand (m)", "#.3g") for p in _PERCENT),
    ]

    def draw(figure: "Figure") -> None:
        shown = samples[:MOST_SERIES]
        for axes, variant, sample, (levels, percentiles) in zip(
            panels(figure, len(shown), height=3.2), plan.variants, shown, lines, strict=False
        ):
            for marker, rows_ in ((".", ~sample.collapsed), ("x", sample.collapsed)):
                axes.plot(sample.demand[rows_], sample.im[rows_], marker, color="#999999")
            for line, dash in zip(percentiles, _DASHES, strict=True):
                axes.plot(line, levels, dash, color=style(0)["color"])
            axes.set(xlim=(0, None), ylim=(0, None), title=wrapped(variant.name))
            axes.set(
                xlabel=f"{plan.settings.fragility.demand.capitalize()} displacement (m)",
                ylabel=plan.intensity_label,
            )

    return Chapter(
        f"Stripes: {name}",
        "A percentile that falls among the collapses is left blank.",
        tables=[
            Table(
                f"stripes_{name}", f"Stripes: {name}", columns, rows, not plan.settings.limit_states
            )
        ],
        plots=[Plot("Stripes with their 16, 50 and 84% lines. A cross is a collapse.", draw)],
    )


def spectra_chapter(store: Store, table: StoredTable) -> Chapter:
    keys = list(dict.fromkeys(zip(table["kind"], table["target"].tolist(), strict=True)))
    shape = len(keys), store.records.rows, -1
    periods = table["period"].reshape(shape)[0, 0]
    order = np.argsort(periods)
    strength, ductility = (table[key].reshape(shape) for key in ("yield_acceleration", "ductility"))
    lines = {
        "strength": quantiles(strength, np.isinf(strength), SHARES),
        "ductility": quantiles(ductility, np.isinf(ductility), SHARES),
    }
    rows = [
        {"kind": kind, "target": target, "period_s": period}
        | {
            f"{label}_{p}": existing(lines[key][k, i, j])
            for key, label in (("strength", "yield_acceleration_g"), ("ductility", "ductility"))
            for k, p in enumerate(_PERCENT)
        }
        for i, (kind, target) in enumerate(keys)
        for j, period in enumerate(periods)
    ]

    def draw(figure: "Figure") -> None:
        both = any(kind == "constant-strength" for kind, _ in keys)
        row, drawn, labels = panels(figure, 1 + both, height=3.2), [], []
        for i, (kind, target) in enumerate(keys):
            of_strength = kind == "constant-strength"
            axes, (low, middle, high) = (
                row[of_strength],
                lines["ductility" if of_strength else "strength"][:, i][:, order],
            )
            drawn += axes.plot(periods[order], middle, **style(i))
            axes.fill_between(
                periods[order], low, high, color=style(i)["color"], alpha=0.12, linewidth=0
            )
            labels.append(
                {"elastic": "elastic", "constant-strength": f"R = {target:g}"}.get(
                    kind, f"ductility {target:g}"
                )
            )
        for axes, label in zip(row, ("Strength needed (g)", "Ductility demand"), strict=False):
            axes.set(xlabel="Period (s)", ylabel=label)
            log_scale(axes)
        legend(figure, drawn, labels)

    return Chapter(
        "Spectra",
        "Of the unscaled records. The store has each record's own.",
        tables=[Table("spectra", "Spectra", [*map(Column, rows[0])], rows)],
        plots=[Plot("Median spectra, shaded from 16 to 84%.", draw)],
    )
