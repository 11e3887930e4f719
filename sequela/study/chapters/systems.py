"""Series systems: a structure fails when any element fails by any mechanism."""

import math

import numpy as np

from ... import risk
from ...errors import collected_warnings, listing
from ...figures import MOST_SERIES, Plot, grouped_bars
from ...io.store import Store
from ..assessment.systems import ElementFit, element_fits
from ..inputs.plan import Plan
from .annual_rates import RATE_COLUMNS, disagreements, rate_cells
from .chapter import Chapter, Column, ReportTable, Row, file_table

WHOLE = "all"


_PLACES = [Column("structure", "Structure"), Column("measure", "Measure")]
_MECHANISM = Column("mechanism", "Mechanism")
_BOUNDS = [
    Column("lower_bound", "Lower bound", ".2e"),
    Column("upper_bound", "Upper bound", ".2e"),
    Column("closed_form_upper_bound", "Upper, closed form", ".2e"),
    Column("weakest", "Weakest"),
]
_ELEMENT_KEYS = (
    *("structure", "measure", "mechanism", "element"),
    *("median", "dispersion", "a", "b", "demand_dispersion"),
    *(column.key for column in RATE_COLUMNS),
)


def systems_chapter(plan: Plan, store: Store) -> Chapter:
    measures = list(plan.hazards_by_measure)
    with collected_warnings() as left_out:
        fits = list(element_fits(plan, store))
    elements = [_element_row(each) for each in fits]
    groups: dict[tuple[str, str, str], list[Row]] = {}
    for row in elements:
        for mechanism in (WHOLE, row["mechanism"]):
            groups.setdefault((row["structure"], row["measure"], mechanism), []).append(row)
    systems = [_system_row(*key, members) for key, members in groups.items()]
    names = list(dict.fromkeys(row["structure"] for row in systems))
    systems.sort(key=lambda row: (names.index(row["structure"]), measures.index(row["measure"])))
    whole = [row for row in systems if row["mechanism"] == WHOLE]
    by_mechanism = [row for row in systems if row["mechanism"] != WHOLE]

    warnings = disagreements(elements, ("structure", "element", "mechanism", "measure"))
    doubtful = [f"{f.structure} {f.element} {f.mechanism}" for f in fits if f.is_doubtful]
    if doubtful:
        listed = listing(list(dict.fromkeys(doubtful)))
        warnings.append(f"These fits are extrapolated, or their levels too coarse: {listed}.")
    title = "Annual probability of failure"
    return Chapter(
        "Series systems",
        "The annual probability that any element fails. It lies between that of the weakest one "
        "and that of independent failures. The closed form has a first-order fit to the hazard.",
        tables=[
            ReportTable("systems", title, [*_PLACES, *_BOUNDS], whole, in_terminal=True),
            ReportTable(
                "mechanisms", "By mechanism", [*_PLACES, _MECHANISM, *_BOUNDS], by_mechanism
            ),
            file_table("elements", "By element", _ELEMENT_KEYS, elements),
        ],
        plots=[_plot(whole, names, measures)],
        summary=_summary(whole[:: len(measures)]),
        is_subject=True,
        warnings=[*left_out, *warnings],
    )


def _summary(rows: list[Row]) -> str:
    worst = max(rows, key=lambda row: row["upper_bound"])
    level = [row["structure"] for row in rows if row["upper_bound"] >= 0.99 * worst["upper_bound"]]
    subject = f"{level[0]} is the likeliest to fail"
    if len(level) > 1:
        subject = f"these are equally the likeliest to fail: {listing(level)}"
    bounds = f"{worst['lower_bound']:.1e} to {worst['upper_bound']:.1e}"
    return f"By any mechanism, {subject}, with an annual probability of {bounds}."


def _plot(whole: list[Row], names: list[str], measures: list[str]) -> Plot:
    panels = []
    for end in ("lower", "upper"):
        bounds = np.reshape([row[f"{end}_bound"] for row in whole], (-1, len(measures)))
        label = f"Annual probability, {end} bound"
        panels.append(
            grouped_bars(bounds[:MOST_SERIES], "Structure", label, names[:MOST_SERIES], measures)
        )
    caption = "The annual probability of failure that each intensity measure gives."
    return Plot("systems", caption, panels, sharey=True)


def _system_row(structure: str, measure: str, mechanism: str, members: list[Row]) -> Row:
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


def _element_row(element: ElementFit) -> Row:
    row: Row = {
        "structure": element.structure,
        "measure": element.measure,
        "mechanism": element.mechanism,
        "element": element.element,
        "median": element.fit.median,
        "dispersion": element.fit.dispersion,
    }
    if cloud := element.cloud:
        row["a"] = math.exp(cloud.intercept)
        row["b"] = cloud.slope
        row["demand_dispersion"] = float(cloud.sigma_at(cloud.median))
    return row | rate_cells(element.fit, element.hazard)
