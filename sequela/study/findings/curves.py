"""IDA curves, stripes and spectra, with their 16, 50 and 84% lines."""

from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import risk
from ...io.store import Store, StoredTable
from ...model.checks import Floats
from ..plan import Plan
from ..variants import Variant
from .chapter import Chapter, Column, Computed, Plot, Table, existing, quantiles
from .drawing import MOST_SERIES, legend, log_scale, panels, style, wrapped
from .fitting import Sample, rows_by_oscillator, sample_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SHARES = [0.16, 0.5, 0.84]
_PERCENT = ("16", "50", "84")
_DASHES = ("--", "-", "--")
_DEMAND_LEVELS = 40


class _Ida:
    """One oscillator's curves."""

    def __init__(self, variant: Variant, sample: Sample) -> None:
        self.name, self.limits, self.sample = variant.name, variant.capacities, sample
        self._curves = sample.im, sample.demand, sample.record
        standing = sample.demand[~sample.collapsed]
        top = max(self.limits, default=0) or (np.quantile(standing, 0.9) if standing.size else 0)
        self.demands = np.linspace(0, top or 1.0, _DEMAND_LEVELS + 1)[1:]

    @cached_property
    def percentiles(self) -> Floats:
        return risk.ida_percentiles(*self._curves, self.demands, self.sample.collapsed)

    @cached_property
    def capacities(self) -> list[tuple[Floats, np.ndarray]]:
        return [risk.ida_capacities(*self._curves, c, self.sample.collapsed) for c in self.limits]


def ida_chapter(plan: Plan, store: Store, name: str) -> Chapter:
    table, states = store.demands[name], plan.settings.limit_states
    groups, count = rows_by_oscillator(plan, table), len(plan.variants)
    records = store.records["name"][np.unique(table["record"][groups[0]])]

    @lru_cache(1)  # The tables of a large sweep are made as they are written.
    def ida(index: int) -> _Ida:
        return _Ida(plan.variants[index], sample_of(plan, table, groups[index]))

    def percentile_row(row: int) -> dict[str, Any]:
        index, level = divmod(row, _DEMAND_LEVELS)
        values = zip(_PERCENT, ida(index).percentiles[:, level], strict=True)
        place = {"structure": ida(index).name, "demand": ida(index).demands[level]}
        return place | {f"intensity_{p}": existing(value) for p, value in values}

    def capacity_row(row: int) -> dict[str, Any]:
        index, within = divmod(row, len(states) * records.size)
        state, record = divmod(within, records.size)
        intensity, censored = ida(index).capacities[state]
        return {
            "structure": ida(index).name,
            "limit_state": states[state].name,
            "record": records[record],
            "intensity": intensity[record],
            "reached": not censored[record],
        }

    tables = [
        Table(f"{key}_{name}", title, [*map(Column, row(0))], Computed(count * each, row))
        for key, title, each, row in (
            ("ida", "IDA percentiles", _DEMAND_LEVELS, percentile_row),
            ("capacities", "IDA capacities", len(states) * records.size, capacity_row),
        )
        if each
    ]
    return Chapter(
        f"IDA: {name}",
        "A percentile curve gives the intensity by which that share of the records has reached a "
        "demand. It ends where too few were scaled far enough.",
        tables=tables,
        plots=[
            Plot(
                "IDA curves with their 16, 50 and 84% lines. A curve ends before a collapse.",
                partial(_draw_ida, plan, Computed(count, ida)[:MOST_SERIES]),
            )
        ],
    )


def _draw_ida(plan: Plan, shown: list[_Ida], figure: "Figure") -> None:
    for axes, variant, each in zip(
        panels(figure, len(shown), height=3.2), plan.variants, shown, strict=False
    ):
        sample, demands, lines = each.sample, each.demands, each.percentiles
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
