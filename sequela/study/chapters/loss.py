"""Vulnerability curves and expected annual loss."""

from typing import Any

import numpy as np

from ... import risk
from ...errors import listing
from ...figures import MOST_SERIES, Panel, Plot, style
from ...risk.cost import frequent_damage
from ..assessment.fragility import Assessment
from ..inputs.plan import Plan
from .chapter import Chapter, Column, ReportTable, in_brackets, money_form


def loss_chapter(plan: Plan, assessed: list[list[Assessment]]) -> Chapter | None:
    curves = {
        index: risk.Vulnerability([each.fits[0] for each in row], plan.repair_cost_ratios)
        for index, row in enumerate(assessed)
        if plan.repair_cost_ratios and all(each.fits for each in row)
    }
    if not curves:
        return None
    top = float(np.median([curve.fragilities[-1].median for curve in curves.values()])) * 3
    im = np.union1d(np.linspace(0, top, 61), np.geomspace(top / 1000, top / 20, 20))
    keys = ("structure", "intensity", "mean_loss_ratio", "deviation")
    points = [
        dict(zip(keys, (plan.variants[index].name, *values), strict=True))
        for index, curve in curves.items()
        for values in zip(im, curve(im), curve.deviation(im), strict=True)
    ]
    tables = [ReportTable("vulnerability", "Vulnerability", [*map(Column, keys)], points)]
    warnings = []
    if plan.hazards:
        rows: list[dict[str, Any]] = []
        for index, curve in curves.items():
            costs = plan.variants[index].structure.costs
            ratio = curve.expected_annual_loss(plan.hazards[index])
            rows.append(
                {
                    "structure": plan.variants[index].name,
                    "loss_ratio": ratio,
                    "loss": ratio * costs.replacement if costs else None,
                    "caution": "".join(
                        frequent_damage([each.annual_rates[0] for each in assessed[index]])
                    ),
                }
            )
        columns = [
            Column("structure", "Structure"),
            Column("loss_ratio", "Share of replacement a year", ".3%"),
        ]
        if largest := max((row["loss"] or 0 for row in rows), default=0):
            currency = in_brackets(getattr(plan.settings.life_cycle, "currency", ""))
            columns.append(Column("loss", f"Loss a year{currency}", money_form(largest)))
        doubted = [f"{row['structure']} ({row['caution']})" for row in rows if row["caution"]]
        columns.append(Column("caution", "Caution" if doubted else None))
        if doubted and not plan.settings.life_cycle:
            warnings.append(
                "The annual loss takes each repair as done before the next event, which overstates "
                f"it for {listing(doubted)}. Check the limit states and the hazard."
            )
        tables.append(ReportTable("expected_annual_loss", "Expected annual loss", columns, rows))

    panel = Panel(plan.intensity_label, "Mean loss over replacement cost", xlim=(0, top))
    for order, index in enumerate(list(curves)[:MOST_SERIES]):
        panel.line(plan.variants[index].name, im, curves[index](im), **style(order))
    return Chapter(
        "Loss",
        "Repair costs of the intact structure, without downtime or discounting.",
        tables=tables,
        plots=[Plot("vulnerability", "Vulnerability curves.", [panel])],
        warnings=warnings,
    )
