"""IDA curves and stripes, with their 16, 50 and 84% lines."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ... import risk
from ...figures import MOST_SERIES, Panel, Plot, colour
from ...io.long_columns import LazyList
from ...io.store import Store
from ...model.checks import Floats
from ...risk.fitter import DemandSample
from ...risk.percentiles import demand_percentiles
from ..assessment.fitting import rows_by_oscillator, sample_of
from ..inputs.plan import Plan
from ..inputs.variants import Variant
from .chapter import Chapter, Column, ReportTable, file_table, none_if_nan
from .demands import add_analyses

SHARES = [0.16, 0.5, 0.84]
_PERCENT = ("16", "50", "84")
_DASHES = ("--", "-", "-.")
_MOST_CURVES = 200  # in a panel
_DEMAND_LEVELS = 40


class _Ida:
    """One oscillator's curves."""

    def __init__(self, variant: Variant, sample: DemandSample) -> None:
        self.name = variant.name
        self.limits = variant.capacities
        self.sample = sample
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
    table = store.demands[name]
    states = plan.settings.limit_states
    groups = rows_by_oscillator(plan, table)
    count = len(plan.variants)
    records = store.records["name"][np.unique(table["record"][groups[0]])]

    @lru_cache(1)  # The tables of a large sweep are made as they are written.
    def ida(index: int) -> _Ida:
        return _Ida(plan.variants[index], sample_of(plan, table, groups[index]))

    def percentile_row(row: int) -> dict[str, Any]:
        index, level = divmod(row, _DEMAND_LEVELS)
        values = zip(_PERCENT, ida(index).percentiles[:, level], strict=True)
        place = {"structure": ida(index).name, "demand": ida(index).demands[level]}
        return place | {f"intensity_{p}": none_if_nan(value) for p, value in values}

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

    percentiles = LazyList(count * _DEMAND_LEVELS, percentile_row)
    tables = [file_table(f"ida_{name}", "IDA percentiles", percentiles[0], percentiles)]
    if states:
        capacities = LazyList(count * len(states) * records.size, capacity_row)
        tables.append(file_table(f"capacities_{name}", "IDA capacities", capacities[0], capacities))
    return Chapter(
        f"IDA: {name}",
        "A percentile curve gives the intensity by which that share of the records has reached a "
        "demand. It ends where too few were scaled far enough.",
        tables=tables,
        plots=[
            Plot(
                f"ida_{name}",
                "IDA curves, which end before a collapse.",
                [_ida_panel(plan, store, ida(i)) for i in range(count)[:MOST_SERIES]],
                height=3.2,
            )
        ],
        summary=f"The IDA '{name}' has {count * records.size:,} curves.",
    )


def _panel(plan: Plan, title: str) -> Panel:
    label = f"{plan.settings.fragility.demand.capitalize()} displacement (m)"
    return Panel(label, plan.intensity_label, title, xlim=(0, None), ylim=(0, None))


def _ida_panel(plan: Plan, store: Store, ida: _Ida) -> Panel:
    panel = _panel(plan, ida.name)
    sample = ida.sample
    lines = ida.percentiles
    for record in np.unique(sample.record)[:_MOST_CURVES]:
        own = sample.rows(sample.record == record)
        standing = ~np.maximum.accumulate(own.collapsed)
        curve = np.r_[0, own.demand[standing]], np.r_[0, own.im[standing]]
        name = store.records["name"][record]
        panel.line(name, *curve, legend=False, color="#bbbbbb", linewidth=0.6)
    for percent, line, dash in zip(_PERCENT, lines, _DASHES, strict=True):
        curve = np.r_[0, ida.demands], np.r_[0, line]
        panel.line(f"{percent}%", *curve, color=colour(0), linestyle=dash)
    panel.limits("vertical", ida.limits)
    reach = 1.5 * np.nanmax(lines[-1]) if np.isfinite(lines[-1, -1]) else np.inf
    panel.xlim = (0, 1.1 * ida.demands[-1])
    panel.ylim = (0, 1.03 * min(sample.im.max(), reach))
    return panel


def stripes_chapter(plan: Plan, store: Store, name: str) -> Chapter:
    table = store.demands[name]
    samples = [sample_of(plan, table, rows) for rows in rows_by_oscillator(plan, table)]
    rows = []
    lines = []
    for variant, sample in zip(plan.variants, samples, strict=True):
        stripes = {level: sample.rows(sample.im == level) for level in np.unique(sample.im)}
        found = [demand_percentiles(s.demand, s.collapsed, SHARES) for s in stripes.values()]
        lines.append((list(stripes), np.transpose(found)))
        rows += [
            {
                "structure": variant.name,
                "level": level,
                "records": each.im.size,
                "collapses": int(each.collapsed.sum()),
            }
            | {f"demand_{p}": none_if_nan(value) for p, value in zip(_PERCENT, values, strict=True)}
            for (level, each), values in zip(stripes.items(), found, strict=True)
        ]
    columns = [
        Column("structure", "Structure"),
        Column("level", plan.intensity_label, "g"),
        Column("records", "Records", "d"),
        Column("collapses", "Collapses", "d"),
        *(Column(f"demand_{p}", f"{p}% demand (m)", "#.3g") for p in _PERCENT),
    ]

    panels = [_panel(plan, variant.name) for variant in plan.variants[:MOST_SERIES]]
    for panel, sample, (levels, percentiles) in zip(panels, samples, lines, strict=False):
        add_analyses(panel, sample.demand, sample.im, sample.collapsed)
        for percent, line, dash in zip(_PERCENT, percentiles, _DASHES, strict=True):
            panel.line(f"{percent}%", line, levels, color=colour(0), linestyle=dash)

    return Chapter(
        f"Stripes: {name}",
        "A percentile that falls among the collapses is left blank.",
        tables=[
            ReportTable(
                f"stripes_{name}",
                f"Stripes: {name}",
                columns,
                rows,
                in_terminal=not plan.settings.limit_states,
            )
        ],
        plots=[Plot(f"stripes_{name}", "Stripes with their percentiles.", panels, height=3.2)],
        summary=f"Of the {table.rows:,} analyses of '{name}', "
        f"{table['collapsed'].sum():,} end in collapse.",
    )
