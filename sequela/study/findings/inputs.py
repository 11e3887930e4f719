"""What a study was given: oscillators, limit states, costs and records."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...io.store import Store
from ...model import measures
from ...model.units import G
from ..plan import Plan
from .chapter import Chapter, Column, Computed, Table, in_brackets

MOST_OSCILLATORS = 1000


def inputs_chapter(plan: Plan, store: Store) -> Chapter | None:
    if not plan.variants:
        return None
    tables = [_oscillators(plan, store), *_costs(plan)]
    if not plan.imports_demands:
        tables.append(_records(store))
    introduction = "Displacements are the oscillator's. " * (not plan.imports_demands)
    if len(plan.variants) > MOST_OSCILLATORS:
        introduction += f"These are the first {MOST_OSCILLATORS:,}, and the store has them all."
    return Chapter("Inputs", introduction, tables=tables)


def _oscillators(plan: Plan, store: Store) -> Table:
    states, springs = plan.settings.limit_states, plan.variants.oscillators
    units = in_brackets(next(iter(store.demands.values())).about["peak"][0])
    columns = [
        Column("model", "Model"),
        Column("period_s", "Period (s)", ".3f"),
        Column("damping", "Damping", ".1%"),
        Column("strength_g", "Strength (g)", "#.3g"),
        Column("collapse_displacement_m", "Collapses at (m)", "#.3g"),
    ] * bool(springs)
    columns += [Column(f"limit_{each.name}", each.name + units, "#.3g") for each in states]

    def row(index: int) -> dict[str, Any]:
        variant = plan.variants[index]
        found: dict[str, Any] = {"structure": variant.name}
        if own := variant.alone:
            found |= {
                "model": "Pinching4" if own.pinched[0] else "elastoplastic",
                "period_s": variant.period,
                "damping": float(own.damping[0]),
                "strength_g": float(own.strength[0] / own.mass[0] / G),
                "collapse_displacement_m": own.collapse[0]
                if np.isfinite(own.collapse[0])
                else None,
            }
        return found | {
            f"limit_{s.name}": x for s, x in zip(states, variant.capacities, strict=True)
        }

    rows = Computed(min(len(plan.variants), MOST_OSCILLATORS), row)
    title = "Structures" + " and their limit states" * bool(states)
    columns = [Column("structure", "Structure"), *columns]
    return Table("input_structures", title, columns, rows)


def _costs(plan: Plan) -> Iterator[Table]:
    if (settings := plan.settings.life_cycle) is None:
        return
    costs = {each.name: each.costs.model_dump() for each in plan.settings.structures if each.costs}
    rows = [{"option": name, **values} for name, values in costs.items()]
    columns = [Column(key, key.replace("_", " ").capitalize(), ",.10g") for key in [*rows[0]][1:]]
    title = f"Costs{in_brackets(settings.currency)}"
    yield Table("input_costs", title, [Column("option", "Option"), *columns], rows)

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
    yield Table("input_repairs", "Repairs", columns, rows)


def _records(store: Store) -> Table:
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
    rows = Computed(records.rows, lambda i: {key: column[i] for key, column in values.items()})
    return Table("input_records", "Records, unscaled", columns, rows, place="folded")
