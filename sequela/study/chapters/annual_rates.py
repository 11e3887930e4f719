"""Hazard curves, annual rates in closed form beside the integral, and demand hazard."""

import contextlib
from typing import Any

from ... import risk
from ...errors import InputError, listing
from ...figures import MOST_SERIES, Panel, Plot, style
from ...io.store import Store
from ...model.checks import Floats
from ...risk.fragility import Curve
from ..assessment.fitting import fitted_table
from ..assessment.fragility import Assessment, demand_rates
from ..inputs.plan import Plan
from .chapter import Chapter, Column, ReportTable, in_brackets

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


def rate_cells(fit: Curve, hazard: risk.HazardCurve) -> dict[str, float]:
    cells = {"annual_rate": risk.annual_rate(fit, hazard)}
    for order, name in ((1, "first"), (2, "second")):
        with contextlib.suppress(InputError):  # A fit that bends upward has no closed form.
            rate, terms = risk.approximate_rate(fit, hazard, order)
            cells |= {
                f"{name}_order_{key}": value for key, value in {"rate": rate, **vars(terms)}.items()
            }
    return cells


def disagreements(rows: list[dict[str, Any]], keys: tuple[str, ...]) -> list[str]:
    """A warning for the rows, named by ``keys``, whose closed form is far from their integral."""
    far = []
    for row in rows:
        ratio = (row.get("first_order_rate", 0) + 1e-12) / (row["annual_rate"] + 1e-12)
        if not 1 / FAR <= ratio <= FAR:
            far.append(", ".join(row[key] for key in keys if row[key]))
    if not far:
        return []
    return [
        f"The closed form is over {FAR:g} times off the integral, which stands, for "
        f"{listing(far)}. That happens where the dispersion changes much with intensity."
    ]


def annual_rates_chapter(plan: Plan, store: Store, assessed: list[list[Assessment]]) -> Chapter:
    rates = []
    demands = []
    curves: list[tuple[Floats, Floats]] = []
    for index, (variant, hazard, row) in enumerate(
        zip(plan.variants, plan.hazards, assessed, strict=True)
    ):
        for state, each in zip(plan.settings.limit_states, row, strict=True):
            if each.fits:
                rates.append(
                    {"structure": variant.name, "limit_state": state.name}
                    | rate_cells(each.fits[0], hazard)
                )
        if index < MOST_CURVES:
            curves.append(demand_rates(plan, store, variant, row))
            demands += [
                {"structure": variant.name, "demand": x, "annual_rate": y}
                for x, y in zip(*curves[-1], strict=True)
            ]
    distinct = {
        id(curve): curve
        for by_variant in plan.hazards_by_measure.values()
        for curve in by_variant[:MOST_CURVES]
    }
    hazards: list[dict[str, Any]] = [
        {"measure": curve.imt, "level": level, "annual_rate": rate}
        for curve in distinct.values()
        for level, rate in zip(curve.levels, curve.rates, strict=True)
    ]
    units = in_brackets(fitted_table(plan, store).about["peak"][0])
    label = f"{plan.settings.fragility.demand.capitalize()} demand{units}"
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


def _plot(plan: Plan, curves: list[tuple[Floats, Floats]], label: str) -> Plot:
    left, right = (
        Panel(x, "Annual rate of exceedance", log="xy") for x in (plan.intensity_label, label)
    )
    shown = list(zip(plan.variants, plan.hazards, curves[:MOST_SERIES], strict=False))
    shared = len({id(hazard) for _, hazard, _ in shown}) == 1
    for index, (variant, hazard, demands) in enumerate(shown):
        drawn = hazard.rates >= min(LOWEST_RATE_DRAWN, hazard.rates[1])
        curve = hazard.levels[drawn], hazard.rates[drawn]
        if not shared:
            left.line(variant.name, *curve, **style(index))
        elif index == 0:
            left.line("Hazard", *curve, legend=False, color="#555555")
        right.line(variant.name, *demands, **style(index))
    caption = "Hazard, and the annual rate at which each demand is exceeded."
    return Plot("hazard", caption, [left, right], height=3.2, sharey=True)
