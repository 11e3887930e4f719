"""Intensity measures side by side: efficiency, sufficiency, and the risk that each gives."""

from collections.abc import Iterator

import numpy as np

from ...errors import listing
from ...figures import MOST_SERIES, Panel, Plot, grouped_bars
from ...io.store import Store
from ...model import measures
from ..assessment.intensity_measures import ComparedMeasure, compared_measures
from ..inputs.plan import Plan
from .chapter import Chapter, Column, ReportTable, Row
from .colours import variant_style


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
        "An intensity measure is the one number that stands for a motion's strength. "
        "An efficient measure leaves little scatter in the demand. A sufficient one leaves none "
        "that depends on magnitude or distance; a p-value below 0.05 speaks against that.",
        tables=[ReportTable("measures_compared", title, columns, rows, in_terminal=True)],
        plots=[
            Plot("measures_compared", "The same analyses, described by each measure.", panels),
            _scatter_plot(plan, compared),
        ],
        is_subject=True,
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


def _scatter_plot(plan: Plan, compared: list[ComparedMeasure]) -> Plot:
    names = plan.settings.measures
    shown = compared[: MOST_SERIES * len(names)]
    top = 1.1 * max(each.scatter_by_intensity[1].max(initial=0.1) for each in shown)
    panels = [
        Panel(f"{name} ({measures.units_of(name)})", "Scatter of demand", log="x", ylim=(0, top))
        for name in names
    ]
    for index, each in enumerate(shown):
        row, measure = divmod(index, len(names))
        im, scatter = each.scatter_by_intensity
        panels[measure].line(each.structure, im, scatter, marker=".", **variant_style(plan, row))
    caption = (
        "Dispersion against intensity: the deviation of ln(demand) among analyses of similar "
        "intensity, without those that ran away."
    )
    return Plot("dispersion", caption, panels, height=2.4, sharey=True)


def _most_efficient(rows: list[Row]) -> str:
    """Measures tie if the table shows the same scatter for them."""
    by_structure: dict[str, dict[str, float]] = {}
    for row in rows:
        if "efficiency" in row:
            by_structure.setdefault(row["structure"], {})[row["measure"]] = round(
                row["efficiency"], 2
            )
    found = []
    for name, own in by_structure.items():
        best = [measure for measure, scatter in own.items() if scatter == min(own.values())]
        if len(best) == 1:
            found.append(f"{best[0]} for {name}")
        else:
            found.append(f"{' or '.join(best)}, which tie, for {name}")
    return f"The measure that leaves the least scatter is {listing(found)}." if found else ""
