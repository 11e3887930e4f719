"""Intensity measures side by side: efficiency, sufficiency, and the risk that each gives."""

from collections.abc import Iterator
from operator import itemgetter

import numpy as np

from ...errors import listing
from ...figures import MOST_SERIES, Plot, grouped_bars
from ...io.store import Store
from ..assessment.intensity_measures import ComparedMeasure, compared_measures
from ..inputs.plan import Plan
from .chapter import Chapter, Column, ReportTable, Row


def measures_chapter(plan: Plan, store: Store) -> Chapter:
    study = plan.settings
    compared = list(compared_measures(plan, store))
    rows = [_row(each) for each in compared]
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

    names = [variant.name for variant in plan.variants[:MOST_SERIES]]
    panels = []
    for key, label in drawn.items():
        values = np.array([row.get(key, np.nan) for row in rows]).reshape(-1, len(study.measures))
        panels.append(grouped_bars(values[:MOST_SERIES], "Structure", label, names, study.measures))
    title = "Intensity measures compared"
    return Chapter(
        title,
        "An efficient measure leaves little scatter in the demand. A sufficient one leaves none "
        "that depends on magnitude or distance; a p-value below 0.05 speaks against that.",
        tables=[ReportTable("measures_compared", title, columns, rows, in_terminal=True)],
        plots=[Plot("measures_compared", "The same analyses, described by each measure.", panels)],
        warnings=list(_warnings(plan, compared)),
        summary=_most_efficient(rows),
    )


def _row(compared: ComparedMeasure) -> Row:
    row: Row = {"structure": compared.structure, "measure": compared.measure}
    if compared.quality is not None:
        row |= vars(compared.quality)
    if compared.fit is not None:
        row |= {"median": compared.fit.median, "dispersion": compared.fit.dispersion}
    if compared.annual_rate is not None:
        row["annual_rate"] = compared.annual_rate
    return row


def _warnings(plan: Plan, compared: list[ComparedMeasure]) -> Iterator[str]:
    blank = []
    coarse = []
    for each in compared:
        needed = each.fit if plan.settings.limit_states else each.quality
        if needed is None:
            blank.append(f"{each.structure}, {each.measure}")
        if each.is_doubtful:
            coarse.append(f"{each.structure}, {each.measure}")
    if blank:
        yield f"The comparison has no fit for {listing(blank)}."
    if coarse:
        yield f"The levels are too coarse for the dispersion of {listing(coarse)}."


def _most_efficient(rows: list[Row]) -> str:
    best: dict[str, str] = {}
    for row in sorted((row for row in rows if "efficiency" in row), key=itemgetter("efficiency")):
        best.setdefault(row["structure"], row["measure"])
    if not best:
        return ""
    found = listing([f"{measure} for {name}" for name, measure in sorted(best.items())])
    return f"The measure that leaves the least scatter is {found}."
