"""Series systems: a structure fails when any element fails by any mechanism."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ... import risk
from ...errors import InputError, listing, located
from ...io.store import Store, StoredTable
from ...model.checks import Floats
from ...model.hysteresis import Elastoplastic
from ..figures import MOST_SERIES, Plot, grouped_bars
from ..plan import Plan
from ..schema import Mechanism
from ..variants import Variant
from .chapter import Chapter, Column, Table
from .fitting import Fitter, intact_rows, sample_of
from .reliability import RATE_COLUMNS, disagreements, rate_cells

WHOLE = "all"


def systems_chapter(plan: Plan, store: Store) -> Chapter:
    table, measures = store.demands[plan.fragility_analysis or ""], list(plan.hazards_by_measure)
    elements = [
        row
        for index, rows in enumerate(intact_rows(plan, table))
        for mechanism in plan.settings.mechanisms
        for row in _element_rows(plan, table, rows, index, mechanism)
    ]
    groups: dict[tuple[str, str, str], list[dict[str, Any]]] = {}
    for row in elements:
        for mechanism in (WHOLE, row["mechanism"]):
            groups.setdefault((row["structure"], row["measure"], mechanism), []).append(row)
    systems = [_system_row(*key, members) for key, members in groups.items()]
    names = list(dict.fromkeys(row["structure"] for row in systems))
    systems.sort(
        key=lambda row: (
            names.index(row["structure"]),
            measures.index(row["measure"]),
            row["mechanism"] == WHOLE,
        )
    )
    whole = [row for row in systems if row["mechanism"] == WHOLE]

    places = [
        Column("structure", "Structure"),
        Column("measure", "Measure"),
        Column("mechanism", "Mechanism"),
    ]
    bounds = [
        Column("lower_bound", "Lower bound", ".2e"),
        Column("upper_bound", "Upper bound", ".2e"),
        Column("closed_form_upper_bound", "Upper, closed form", ".2e"),
        Column("weakest", "Weakest"),
    ]
    details = [
        Column(column.key)
        for column in [
            *places,
            *map(Column, ("element", "median", "dispersion", "a", "b", "demand_dispersion")),
            *RATE_COLUMNS,
        ]
    ]

    noted = list(
        dict.fromkeys(
            f"{row['structure']} {row['element']} {row['mechanism']}"
            for row in elements
            if row.get("notes")
        )
    )

    panels = [
        grouped_bars(
            np.array([row[f"{end}_bound"] for row in whole]).reshape(-1, len(measures))[
                :MOST_SERIES
            ],
            "Structure",
            f"Annual probability, {end} bound",
            names[:MOST_SERIES],
            measures,
        )
        for end in ("lower", "upper")
    ]
    caption = "The annual probability of failure that each intensity measure gives."
    worst = max(whole[:: len(measures)], key=lambda row: row["upper_bound"])
    return Chapter(
        "Series systems",
        "The annual probability that any element fails. It lies between that of the weakest one "
        "and that of independent failures. The closed form has a first-order fit to the hazard.",
        tables=[
            Table("systems", "Annual probability of failure", [*places[:2], *bounds], whole, True),
            Table(
                "mechanisms",
                "By mechanism",
                [*places, *bounds],
                [row for row in systems if row["mechanism"] != WHOLE],
            ),
            Table("elements", "By element", details, elements),
        ],
        plots=[Plot("systems", caption, panels, sharey=True)],
        gist=f"By any mechanism, {worst['structure']} is the likeliest to fail, with an annual "
        f"probability of {worst['lower_bound']:.2e} to {worst['upper_bound']:.2e}.",
        warnings=disagreements(elements, ("structure", "element", "mechanism", "measure"))
        + [f"These fits are extrapolated, or their levels too coarse: {listing(noted)}."]
        * bool(noted),
    )


def _system_row(
    structure: str, measure: str, mechanism: str, members: list[dict[str, Any]]
) -> dict[str, Any]:
    def bounds(key: str) -> tuple[float, float]:
        return risk.series_bounds([-math.expm1(-row[key]) for row in members])

    weakest = max(members, key=lambda row: row["annual_rate"])
    closed = all("first_order_rate" in row for row in members)
    return {
        "structure": structure,
        "measure": measure,
        "mechanism": mechanism,
        "lower_bound": bounds("annual_rate")[0],
        "upper_bound": bounds("annual_rate")[1],
        "closed_form_upper_bound": bounds("first_order_rate")[1] if closed else None,
        "weakest": f"{weakest['element']} {weakest['mechanism']}".strip(),
    }


def _element_rows(
    plan: Plan, table: StoredTable, rows: np.ndarray, index: int, mechanism: Mechanism
) -> Iterator[dict[str, Any]]:
    variant = plan.variants[index]
    if "mechanism" in table:
        rows = rows[table["mechanism"][rows] == mechanism.name]
    names = (
        table["element"][rows]
        if "element" in table
        else np.full(rows.size, variant.structure.direction or "")
    )
    stored = "residual" if mechanism.demand == "residual" else "peak"
    settings = plan.settings.fragility.model_copy(
        update={
            "demand": stored,
            "capacity_dispersion": mechanism.capacity_dispersion,
            "drop_below": None,
            "censor_above": None,
        }
    )
    for element in dict.fromkeys(names.tolist()):
        chosen = rows[names == element]
        place = {"structure": variant.option, "mechanism": mechanism.name, "element": element}
        # A weak element must never be left out of a system, so a missing fit stops the study.
        with located(", ".join(filter(None, place.values()))):
            capacity = (
                table["element_capacity"][chosen]
                if "element_capacity" in table
                else _capacity(variant, mechanism)
            )
            for measure, hazards in plan.hazards_by_measure.items():
                sample = sample_of(plan, table, chosen, measure, stored)
                demand = (
                    _force(variant, sample.demand) if mechanism.demand == "force" else sample.demand
                )
                ratios = replace(sample, demand=demand / capacity)
                fitter = Fitter(plan.method_for(measure), settings, ratios, 1.0)
                fit, cloud = fitter.fit()
                row = place | {
                    "notes": fitter.doubt(),
                    "measure": measure,
                    "median": fit.median,
                    "dispersion": fit.dispersion,
                }
                if cloud is not None:
                    row |= {
                        "a": math.exp(cloud.intercept),
                        "b": cloud.slope,
                        "notes": cloud.notes,
                        "demand_dispersion": float(cloud.sigma_at(cloud.median)),
                    }
                yield row | rate_cells(fit, hazards[index])


def _capacity(variant: Variant, mechanism: Mechanism) -> float:
    capacity = variant.structure.capacities.get(mechanism.name, mechanism.capacity)
    if capacity is None:
        raise InputError(
            "there is no capacity. Give one in the mechanism, the structure or a column."
        )
    return (
        capacity if mechanism.demand == "force" else capacity / variant.family.participation_factor
    )


def _force(variant: Variant, peak: Floats) -> Floats:
    """The peak force over the yield force. With hardening it comes at the peak displacement."""
    spring = variant.among.oscillators[variant.row].hysteresis
    assert isinstance(spring, Elastoplastic)
    ductility = peak / spring.yield_displacement
    return np.minimum(ductility, 1 + max(spring.hardening, 0) * (ductility - 1))
