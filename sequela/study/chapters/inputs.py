"""What a study was given: oscillators, limit states, costs and records."""

from collections.abc import Iterator

import numpy as np

from ...io.long_columns import LazyList
from ...io.store import Store
from ...model import measures
from ...model.demand_names import demand_units, demand_words
from ...model.units import G
from ..inputs.plan import Plan
from .chapter import Chapter, Column, ReportTable, Row, in_brackets

MOST_OSCILLATORS = 1000
_OF_OSCILLATOR = (
    "Displacements are the oscillator's. For a building given by its pushover, they are the roof's "
    "divided by the participation factor. "
)


def inputs_chapter(plan: Plan, store: Store) -> Chapter | None:
    if not plan.variants:
        return None
    tables = [_oscillators(plan, store), *_costs(plan)]
    if not plan.imports_demands:
        tables.append(_records(store))
    introduction = "" if plan.imports_demands else _OF_OSCILLATOR
    if plan.settings.has_buildings:
        introduction = "".join(
            f"'{name}' is on the {demand_words(demand)}. "
            for name, demand in zip(
                plan.settings.state_names, plan.settings.limit_demands, strict=True
            )
        )
    if len(plan.variants) > MOST_OSCILLATORS:
        introduction += f"These are the first {MOST_OSCILLATORS:,}, and the store has them all."
    return Chapter("Inputs", introduction, tables=tables)


def _oscillators(plan: Plan, store: Store) -> ReportTable:
    names = plan.settings.state_names
    units = in_brackets(next(iter(store.demands.values())).about["peak"][0])
    columns = [Column("structure", "Structure")]
    if plan.settings.has_buildings:
        columns += [
            Column("model"),
            Column("storeys", "Storeys", "d"),
            Column("period_s", "Period (s)", ".3f"),
            Column("damping", "Damping", ".1%"),
        ]
    elif not plan.imports_demands:
        columns += [
            Column("model", "Model"),
            Column("period_s", "Period (s)", ".3f"),
            Column("damping", "Damping", ".1%"),
            Column("strength_g", "Strength (g)", "#.3g"),
            Column("collapse_displacement_m", "Analysis stops at (m)", "#.3g"),
        ]
    for name, demand in zip(names, plan.settings.limit_demands, strict=True):
        if plan.settings.has_buildings:
            units = in_brackets(demand_units(demand))
        columns.append(Column(f"limit_{name}", f"Limit state '{name}'{units}", "#.3g"))

    def row(index: int) -> Row:
        variant = plan.variants[index]
        found: Row = {"structure": variant.name}
        found |= {f"limit_{name}": x for name, x in zip(names, variant.capacities, strict=True)}
        if plan.imports_demands:
            return found
        own = variant.as_array
        if plan.settings.has_buildings:
            return found | {
                "model": "shear building",
                "storeys": own[0].storeys,
                "period_s": variant.period,
                "damping": own[0].damping,
            }
        collapse = own.collapse[0]
        return found | {
            "model": own.model_of(0).title,
            "period_s": variant.period,
            "damping": float(own.damping[0]),
            "strength_g": float(own.strength[0] / own.mass[0] / G),
            "collapse_displacement_m": collapse if np.isfinite(collapse) else None,
        }

    rows = LazyList(min(len(plan.variants), MOST_OSCILLATORS), row)
    title = "Structures and their limit states" if names else "Structures"
    return ReportTable("input_structures", title, columns, rows)


def _costs(plan: Plan) -> Iterator[ReportTable]:
    if (settings := plan.settings.life_cycle) is None:
        return
    costs = {each.name: each.costs.model_dump() for each in plan.settings.structures if each.costs}
    rows = [{"option": name, **values} for name, values in costs.items()]
    columns = [Column(key, key.replace("_", " ").capitalize(), ",.10g") for key in [*rows[0]][1:]]
    title = f"Costs{in_brackets(settings.currency)}"
    yield ReportTable("input_costs", title, [Column("option", "Option"), *columns], rows)

    repairs = zip(
        plan.settings.limit_states, plan.repair_years, plan.repair_cost_ratios, strict=True
    )
    columns = [
        Column("limit_state", "Limit state"),
        Column("repair_years", "Years", ".3g"),
        Column("repair_cost_ratio", "Cost over that of replacement", ".3g"),
    ]
    rows = [
        {"limit_state": s.name, "repair_years": t, "repair_cost_ratio": r} for s, t, r in repairs
    ]
    yield ReportTable("input_repairs", "Repairs", columns, rows)


def _records(store: Store) -> ReportTable:
    records = store.records
    stored = {name: measures.column_name(name) for name in ("PGA", "PGV", "D5-95")}
    stored = {name: key for name, key in stored.items() if key in records}
    columns = [
        Column("name", "Record"),
        Column("source", "Source"),
        Column("dt", "Step (s)", "g"),
        Column("samples", "Samples", ",d"),
        *(Column(k, f"{name} ({measures.units_of(name)})", "#.3g") for name, k in stored.items()),
        Column("sha256"),
    ]
    values = {column.key: records[column.key].tolist() for column in columns}
    rows = LazyList(records.rows, lambda i: {key: column[i] for key, column in values.items()})
    return ReportTable("input_records", "Records, unscaled", columns, rows, place="folded")
