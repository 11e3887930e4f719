"""IDA curves and stripes, with their 16, 50 and 84% lines."""

import numpy as np

from ...figures import MOST_SERIES, Panel, Plot, colour, subjects
from ...io.store import Store
from ...model.checks import Floats
from ...risk.fitter import DemandSample, stacked_curves
from ...risk.ida_curves import middles
from ...risk.percentiles import demand_percentiles
from ..assessment.fitting import rows_by_oscillator, sample_of
from ..inputs.plan import Plan
from ..inputs.variants import Variant
from .chapter import (
    BlockRows,
    Chapter,
    Column,
    ReportTable,
    crossed,
    file_table,
    in_brackets,
    none_if_nan,
    texts,
)
from .demand_labels import demand_label, limits_on_axis, names_on_axis
from .demands import runaways

SHARES = [0.16, 0.5, 0.84]
_PERCENT = ("16", "50", "84")
_DASHES = ("--", "-", "-.")
_MOST_CURVES = 200  # in a panel
_DEMAND_LEVELS = 40


def ida_chapter(plan: Plan, store: Store, name: str) -> Chapter:
    table = store.demands[name]
    states = plan.settings.state_names
    groups = rows_by_oscillator(plan, table)
    count = len(plan.variants)
    records = store.records["name"][np.unique(table["record"][groups[0]])]

    def samples(rows: slice, demand: str | None = None) -> list[DemandSample]:
        return [sample_of(plan, table, each, demand=demand) for each in groups[rows]]

    def percentiles(rows: slice) -> dict[str, np.ndarray]:
        own = samples(rows)
        demands = _demand_levels(plan.variants.capacities[rows, plan.settings.main_states], own)
        found = stacked_curves(own).percentiles(demands, np.array(SHARES))
        return crossed(
            demands.shape,
            structure=texts((each.name for each in plan.variants[rows]), 1),
            demand=demands,
            **{f"intensity_{percent}": found[..., i] for i, percent in enumerate(_PERCENT)},
        )

    def capacities(rows: slice) -> dict[str, np.ndarray]:
        limits = plan.variants.capacities[rows]
        intensity = np.empty((*limits.shape, records.size))
        censored = np.empty(intensity.shape, bool)
        for demand in set(plan.settings.limit_demands):
            own = np.equal(plan.settings.limit_demands, demand)
            curves = stacked_curves(samples(rows, demand))
            intensity[:, own], censored[:, own] = middles(*curves.intervals(limits[:, own]))
        return crossed(
            intensity.shape,
            structure=texts((each.name for each in plan.variants[rows]), 2),
            limit_state=texts(states, 1),
            record=texts(records),
            intensity=intensity,
            reached=~censored,
        )

    by_demand = BlockRows(count, _DEMAND_LEVELS, percentiles)
    tables = [file_table(f"ida_{name}", "IDA percentiles", by_demand[0], by_demand)]
    if states:
        by_record = BlockRows(count, len(states) * records.size, capacities)
        tables.append(file_table(f"capacities_{name}", "IDA capacities", by_record[0], by_record))
    shown = zip(plan.variants, samples(slice(MOST_SERIES)), strict=False)
    panels = [_ida_panel(plan, store, variant, sample) for variant, sample in shown]
    return Chapter(
        f"IDA: {name}",
        "A percentile curve gives the intensity by which that share of the records has reached a "
        "demand. It ends where too few were scaled far enough.",
        tables=tables,
        plots=[
            Plot(
                f"ida_{name}",
                "IDA curves, which end before the response runs away.",
                panels,
                height=3.2,
            )
        ],
        summary=f"The IDA '{name}' has {count * records.size:,} curves.",
    )


def _demand_levels(capacities: Floats, samples: list[DemandSample]) -> Floats:
    """A row for each oscillator, up to its last limit state or else over most of its demands."""
    if capacities.size:
        tops = capacities.max(axis=1)
    else:
        standing = (each.demand[~each.collapsed] for each in samples)
        tops = np.array([np.quantile(each, 0.9) if each.any() else 0.0 for each in standing])
    return np.linspace(0, np.where(tops > 0, tops, 1.0), _DEMAND_LEVELS + 1, axis=1)[:, 1:]


def _panel(plan: Plan, variant: Variant) -> Panel:
    label = demand_label(plan, f"{plan.settings.fragility.demand.capitalize()} displacement (m)")
    return subjects.ida_panel(label, plan.intensity_label_of(variant), variant.name)


def _ida_panel(plan: Plan, store: Store, variant: Variant, sample: DemandSample) -> Panel:
    panel = _panel(plan, variant)
    limits = limits_on_axis(plan, variant)
    demands = _demand_levels(np.array([limits]), [sample])[0]
    lines = sample.curves.percentiles(demands, np.array(SHARES)).T
    for record in np.unique(sample.record)[:_MOST_CURVES]:
        own = sample.rows(sample.record == record)
        name = store.records["name"][record]
        subjects.add_ida_curve(panel, name, own.demand, own.im, own.collapsed, color="#bbbbbb")
    for percent, line, dash in zip(_PERCENT, lines, _DASHES, strict=True):
        curve = np.r_[0, demands], np.r_[0, line]
        panel.line(f"{percent}%", *curve, color=colour(0), linestyle=dash)
    panel.limits("vertical", limits, names_on_axis(plan))
    reach = 1.5 * np.nanmax(lines[-1]) if np.isfinite(lines[-1, -1]) else np.inf
    panel.xlim = (0, 1.1 * demands[-1])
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
    units = in_brackets(table.about[plan.settings.main_demand][0])
    columns = [
        Column("structure", "Structure"),
        Column("level", plan.intensity_label, "g"),
        Column("records", "Records", "d"),
        Column("collapses", "Ran away", "d"),
        *(Column(f"demand_{p}", f"{p}% demand{units}", "#.3g") for p in _PERCENT),
    ]

    panels = [_panel(plan, variant) for variant in plan.variants[:MOST_SERIES]]
    for panel, sample, (levels, percentiles) in zip(panels, samples, lines, strict=False):
        subjects.add_analyses(panel, sample.demand, sample.im, sample.collapsed)
        for percent, line, dash in zip(_PERCENT, percentiles, _DASHES, strict=True):
            panel.line(f"{percent}%", line, levels, color=colour(0), linestyle=dash)

    return Chapter(
        f"Stripes: {name}",
        "A percentile that falls among the analyses that ran away is left blank.",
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
        summary=runaways(name, table.rows, int(table["collapsed"].sum())),
    )
