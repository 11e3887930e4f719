"""Hazard curves, annual rates in closed form beside the integral, and demand hazard."""

from collections.abc import Iterable, Sequence

import numpy as np

from ... import risk
from ...errors import listing
from ...figures import MOST_SERIES, Plot, subjects
from ...io.store import Store
from ...model.checks import Floats
from ...risk.closed_form import approximate_rates
from ...risk.fragility import Curve
from ..assessment.fitting import fitted_table
from ..assessment.fragility import Assessed, demand_rates
from ..inputs.plan import Plan
from .chapter import BlockRows, Chapter, Column, ReportTable, Row, in_brackets, texts
from .colours import variant_style
from .demand_labels import demand_label

MOST_CURVES = 50  # oscillators whose hazard and demand hazard are tabulated
LOWEST_RATE_DRAWN = 1e-6
FAR = 2.0

RATE_COLUMNS = [
    Column("annual_rate", "Integral", ".2e"),
    Column("first_order_rate", "Closed form, 1st order", ".2e"),
    Column("second_order_rate", "Closed form, 2nd order", ".2e"),
    *(Column(f"first_order_{term}") for term in ("k0", "k1")),
    *(Column(f"second_order_{term}") for term in ("k0", "k1", "k2")),
]


def rate_cells(fit: Curve, hazard: risk.HazardCurve) -> Row:
    columns = _closed_forms([fit], hazard)
    known = {key: float(values[0]) for key, values in columns.items() if not np.isnan(values[0])}
    return {"annual_rate": risk.annual_rate(fit, hazard), **known}


def _closed_forms(fits: Sequence[Curve], hazard: risk.HazardCurve) -> dict[str, Floats]:
    """NaN where a fit bends upward, and so has no closed form."""
    by_order = approximate_rates(fits, hazard)
    return {
        f"{name}_order_{key}": values
        for order, name in ((1, "first"), (2, "second"))
        for key, values in zip(("rate", "k0", "k1", "k2"), by_order[order], strict=True)
    }


def disagreements(rows: Iterable[Row], keys: tuple[str, ...]) -> list[str]:
    """A warning for the rows, named by ``keys``, whose closed form is far from their integral."""
    far = []
    for row in rows:
        ratio = ((row.get("first_order_rate") or 0) + 1e-12) / (row["annual_rate"] + 1e-12)
        if not 1 / FAR <= ratio <= FAR:
            far.append(", ".join(row[key] for key in keys if row[key]))
    if not far:
        return []
    return [
        f"The closed form is over {FAR:g} times off the integral, which stands, for "
        f"{listing(far)}. That happens where the dispersion changes much with intensity."
    ]


def annual_rates_chapter(plan: Plan, store: Store, assessed: Assessed) -> Chapter:
    rates = _rate_rows(plan, assessed)
    curves = [
        demand_rates(plan, store, plan.variants[index], row)
        for index, row in enumerate(assessed[:MOST_CURVES])
    ]
    demands = [
        {"structure": plan.variants[index].name, "demand": x, "annual_rate": y}
        for index, curve in enumerate(curves)
        for x, y in zip(*curve, strict=True)
    ]
    distinct = {
        id(curve): curve
        for by_variant in plan.hazards_by_measure.values()
        for curve in by_variant[:MOST_CURVES]
    }
    hazards: list[Row] = [
        {"measure": curve.imt, "level": level, "annual_rate": rate}
        for curve in distinct.values()
        for level, rate in zip(curve.levels, curve.rates, strict=True)
    ]
    units = in_brackets(fitted_table(plan, store).about["peak"][0])
    label = demand_label(plan, f"{plan.settings.fragility.demand.capitalize()} demand{units}")
    places = [Column("structure", "Structure"), Column("limit_state", "Limit state")]
    settings = plan.settings.hazard
    source = plan.site.model.name if plan.site and settings and settings.sources else None
    return Chapter(
        "Hazard and annual rates",
        (f"The hazard is computed from the study's sources with {source}. " if source else "")
        + "The closed forms fit a line or a parabola to the hazard in log-log, where the risk "
        "lies, and take the fragility as lognormal. The integral assumes neither.",
        tables=[
            ReportTable(
                "annual_rates",
                "Annual rate of exceeding each limit state",
                [*places, *RATE_COLUMNS],
                rates,
            ),
            ReportTable("hazard_curves", "Hazard curves", [*map(Column, hazards[0])], hazards),
            ReportTable(
                "demand_hazard",
                "Demand hazard",
                [*map(Column, ("structure", "demand", "annual_rate"))],
                demands,
            ),
        ],
        plots=[_plot(plan, curves, label)],
        warnings=disagreements(rates, ("structure", "limit_state")),
    )


def _rate_rows(plan: Plan, assessed: Assessed) -> Sequence[Row]:
    """Of every limit state that has a fit."""
    states = plan.settings.state_names
    places = np.argwhere([[bool(each.fits) for each in row] for row in assessed])
    if not places.size:
        return []
    by_oscillator = [
        _closed_forms(fits, hazard)
        for row, hazard in zip(assessed, plan.hazards, strict=True)
        if (fits := [each.fits[0] for each in row if each.fits])
    ]
    columns = {
        "structure": texts(each.name for each in plan.variants)[places[:, 0]],
        "limit_state": texts(states)[places[:, 1]],
        "annual_rate": np.array([assessed[i][j].annual_rates[0] for i, j in places.tolist()]),
    }
    for key in by_oscillator[0]:
        columns[key] = np.concatenate([each[key] for each in by_oscillator])
    return BlockRows(
        len(places), 1, lambda rows: {key: each[rows] for key, each in columns.items()}
    )


def _plot(plan: Plan, curves: list[tuple[Floats, Floats]], label: str) -> Plot:
    left = subjects.hazard_panel(plan.intensity_label)
    right = subjects.hazard_panel(label)
    shown = list(zip(plan.variants, plan.hazards, curves[:MOST_SERIES], strict=False))
    shared = len({id(hazard) for _, hazard, _ in shown}) == 1
    for index, (variant, hazard, demands) in enumerate(shown):
        drawn = hazard.rates >= min(LOWEST_RATE_DRAWN, hazard.rates[1])
        curve = hazard.levels[drawn], hazard.rates[drawn]
        if not shared:
            left.line(plan.series_name(variant), *curve, **variant_style(plan, index))
        elif index == 0:
            left.line("Hazard", *curve, legend=False, color="#555555")
        right.line(plan.series_name(variant), *demands, **variant_style(plan, index))
    caption = "Hazard, and the annual rate at which each demand is exceeded."
    return Plot("hazard", caption, [left, right], height=3.2, sharey=True)
