"""Vulnerability curves and expected annual loss."""

import numpy as np

from ... import risk
from ...errors import listing
from ...figures import MOST_SERIES, Panel, Plot
from ...risk.cost import frequent_damage
from ..assessment.fragility import Assessed, Assessment
from ..inputs.plan import Plan
from .chapter import (
    BlockRows,
    Chapter,
    Column,
    ReportTable,
    Row,
    crossed,
    file_table,
    in_brackets,
    money_form,
    texts,
)
from .colours import variant_style


def loss_chapter(plan: Plan, assessed: Assessed) -> Chapter | None:
    fitted = [index for index, row in enumerate(assessed) if all(each.fits for each in row)]
    if not (fitted and plan.repair_cost_ratios):
        return None

    def curve(index: int) -> risk.Vulnerability:
        fragilities = [each.fits[0] for each in assessed[index]]
        return risk.Vulnerability(fragilities, plan.repair_cost_ratios)

    top = 3 * float(np.median([assessed[index][-1].fits[0].median for index in fitted]))
    im = np.union1d(np.linspace(0, top, 61), np.geomspace(top / 1000, top / 20, 20))

    def points(rows: slice) -> dict[str, np.ndarray]:
        found = np.array([curve(index)._mean_and_deviation(im) for index in fitted[rows]])
        return crossed(
            (len(found), im.size),
            structure=texts((plan.variants[index].name for index in fitted[rows]), 1),
            intensity=im,
            mean_loss_ratio=found[:, 0],
            deviation=found[:, 1],
        )

    rows = BlockRows(len(fitted), im.size, points)
    tables = [file_table("vulnerability", "Vulnerability", rows[0], rows)]
    warnings = []
    if plan.hazards:
        losses = [_loss_row(plan, index, curve(index), assessed[index]) for index in fitted]
        doubted = [f"{row['structure']} ({row['caution']})" for row in losses if row["caution"]]
        columns = _loss_columns(plan, losses, has_cautions=bool(doubted))
        tables.append(ReportTable("expected_annual_loss", "Expected annual loss", columns, losses))
        if doubted and not plan.settings.life_cycle:
            warnings.append(
                "The annual loss takes each repair as done before the next event, which overstates "
                f"it for {listing(doubted)}. Check the limit states and the hazard."
            )

    panel = Panel(plan.intensity_label, "Mean loss over replacement cost", xlim=(0, top))
    for index in fitted[:MOST_SERIES]:
        name = plan.series_name(plan.variants[index])
        panel.line(name, im, curve(index)(im), **variant_style(plan, index))
    return Chapter(
        "Loss",
        "Repair costs of the intact structure, without downtime or discounting.",
        tables=tables,
        plots=[Plot("vulnerability", "Vulnerability curves.", [panel])],
        warnings=warnings,
    )


def _loss_row(plan: Plan, index: int, curve: risk.Vulnerability, row: list[Assessment]) -> Row:
    variant = plan.variants[index]
    costs = variant.structure.costs
    ratio = curve.expected_annual_loss(plan.hazards[index])
    return {
        "structure": variant.name,
        "loss_ratio": ratio,
        "loss": ratio * costs.replacement if costs else None,
        "caution": "".join(frequent_damage([each.annual_rates[0] for each in row])),
    }


def _loss_columns(plan: Plan, rows: list[Row], has_cautions: bool) -> list[Column]:
    columns = [
        Column("structure", "Structure"),
        Column("loss_ratio", "Share of replacement a year", ".3%"),
    ]
    if largest := max(row["loss"] or 0 for row in rows):
        currency = plan.settings.life_cycle.currency if plan.settings.life_cycle else ""
        columns.append(Column("loss", f"Loss a year{in_brackets(currency)}", money_form(largest)))
    return [*columns, Column("caution", "Caution" if has_cautions else None)]
