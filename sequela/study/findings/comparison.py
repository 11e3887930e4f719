"""Intensity measures side by side: efficiency, sufficiency, and the risk that each gives."""

import contextlib
from operator import itemgetter
from typing import Any

import numpy as np

from ... import risk
from ...errors import InputError, listing
from ...io.store import Store
from ..figures import MOST_SERIES, Plot, grouped_bars
from ..plan import Plan
from .chapter import Chapter, Column, Table
from .fitting import Fitter, intact_rows, sample_of


def comparison_chapter(plan: Plan, store: Store) -> Chapter:
    study, table = plan.settings, store.demands[plan.fragility_analysis or ""]
    rows: list[dict[str, Any]] = []
    coarse = []
    for index, (variant, chosen) in enumerate(
        zip(plan.variants, intact_rows(plan, table), strict=True)
    ):
        known = {
            key: store.records[key][table["record"][chosen]]
            for key in ("magnitude", "distance_km")
            if key in store.records
        }
        for measure in study.measures:
            sample = sample_of(plan, table, chosen, measure)
            row: dict[str, Any] = {"structure": variant.name, "measure": measure}
            rows.append(row)
            with contextlib.suppress(InputError):  # What has no fit is blank, and warned of below.
                row |= vars(
                    risk.measure_quality(
                        sample.im, sample.demand, sample.collapsed, record=sample.record, **known
                    )
                )
                if variant.capacities:
                    last = (
                        chosen[table["limit_state"][chosen] == len(variant.capacities) - 1]
                        if "limit_state" in table
                        else chosen
                    )
                    fitter = Fitter(
                        plan.method_for(measure),
                        study.fragility,
                        sample_of(plan, table, last, measure),
                        variant.capacities[-1],
                    )
                    fit, _ = fitter.fit()
                    row |= {"median": fit.median, "dispersion": fit.dispersion}
                    if fitter.doubt():
                        coarse.append(f"{variant.name}, {measure}")
                    if measure in plan.hazards_by_measure:
                        row["annual_rate"] = risk.annual_rate(
                            fit, plan.hazards_by_measure[measure][index]
                        )

    columns = [
        Column("structure", "Structure"),
        Column("measure", "Measure"),
        Column("a"),
        Column("b", "Slope", ".2f"),
        Column("efficiency", "Scatter of demand", ".2f"),
        Column("magnitude_p_value", "p for magnitude", ".2f"),
        Column("distance_p_value", "p for distance", ".2f"),
    ]
    drawn = {"efficiency": "Scatter of demand"}
    if study.limit_states:
        state = study.limit_states[-1].name
        columns += [Column("median"), Column("dispersion", f"Dispersion of {state}", ".2f")]
        if plan.hazards:
            drawn["annual_rate"] = f"Annual rate of {state}"
            columns.append(Column("annual_rate", drawn["annual_rate"], ".2e"))

    names, panels = [variant.name for variant in plan.variants[:MOST_SERIES]], []
    for key, label in drawn.items():
        values = np.array([row.get(key, np.nan) for row in rows]).reshape(-1, len(study.measures))
        panels.append(grouped_bars(values[:MOST_SERIES], "Structure", label, names, study.measures))
    needed = "median" if study.limit_states else "efficiency"
    blank = [f"{row['structure']}, {row['measure']}" for row in rows if needed not in row]
    warnings = []
    if blank:
        warnings.append(f"The comparison has no fit for {listing(blank)}.")
    if coarse:
        warnings.append(f"The levels are too coarse for the dispersion of {listing(coarse)}.")
    return Chapter(
        "Intensity measures compared",
        "An efficient measure leaves little scatter in the demand. A sufficient one leaves none "
        "that depends on magnitude or distance; a p-value below 0.05 speaks against that.",
        tables=[Table("measures_compared", "Intensity measures compared", columns, rows, True)],
        plots=[Plot("measures_compared", "The same analyses, described by each measure.", panels)],
        warnings=warnings,
        gist=_most_efficient(rows),
    )


def _most_efficient(rows: list[dict[str, Any]]) -> str:
    best: dict[str, str] = {}
    for row in sorted((row for row in rows if "efficiency" in row), key=itemgetter("efficiency")):
        best.setdefault(row["structure"], row["measure"])
    found = listing([f"{measure} for {name}" for name, measure in sorted(best.items())])
    return found and f"The measure that leaves the least scatter is {found}."
