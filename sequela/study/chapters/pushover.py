"""The equivalent oscillators of structures that were given by a pushover curve."""

from collections.abc import Sequence
from typing import Any

from ...figures import MOST_SERIES, Panel, Plot
from ..inputs.plan import Plan
from ..inputs.variants import Variant
from .chapter import Chapter, Column, ReportTable

_POINTS = ("cracking", "yield", "ultimate", "residual")
ENERGY_TOLERANCE = 0.05


def pushover_chapter(plan: Plan) -> Chapter | None:
    variants = [plan.variants[f.rows[0]] for f in plan.variants.families if f.building]
    if not variants:
        return None
    rows = [row for variant in variants for row in _rows(variant)]
    columns = [
        Column("structure", "Structure"),
        Column("side"),
        Column("participation_factor", "Γ", ".3f"),
        Column("mass_kg", "Mass (kg)", ",.0f"),
        Column("period_s", "Period (s)", ".3f"),
    ]
    for point in _POINTS:
        columns += [
            Column(f"{point}_m", f"{point.capitalize()} (m)", "#.3g"),
            Column(f"{point}_n", "(N)", ",.0f"),
        ]

    poor = {
        row["structure"]: row["energy_error"]
        for row in rows
        if abs(row["energy_error"]) > ENERGY_TOLERANCE
    }
    return Chapter(
        "Equivalent oscillators",
        "Each pushover curve is idealised by four points. The table gives the oscillator's values, "
        "which are the building's divided by the participation factor Γ.",
        tables=[
            ReportTable(
                "equivalent_oscillators",
                "Equivalent oscillators",
                [*columns, Column("energy_error")],
                rows,
            )
        ],
        plots=[
            Plot(
                "pushover",
                "Pushover curves and their fits.",
                [_panel(each, plan.settings.state_names) for each in variants[:MOST_SERIES]],
                height=2.5,
            )
        ],
        warnings=[
            f"The backbone of '{name}' differs from its pushover curve in area by {error:+.0%}."
            for name, error in poor.items()
        ],
    )


def _panel(variant: Variant, state_names: Sequence[str]) -> Panel:
    building = variant.family.building
    assert building is not None
    panel = Panel("Roof displacement (m)", "Base shear (kN)", variant.structure.label)
    for name, roof, shear_kn, look in building._lines():
        panel.line(name, roof, shear_kn, **look)
    at_roof = [x * building.participation_factor for x in variant.capacities]
    panel.limits("vertical", at_roof, state_names)
    return panel


def _rows(variant: Variant) -> list[dict[str, Any]]:
    building = variant.family.building
    assert building is not None
    return [
        {
            "structure": variant.structure.label,
            "side": side,
            "participation_factor": building.participation_factor,
            "mass_kg": building.mass,
            "period_s": building.period,
            "energy_error": building.energy_error,
        }
        | {f"{name}_m": x for name, (x, _) in zip(_POINTS, backbone, strict=True)}
        | {f"{name}_n": y for name, (_, y) in zip(_POINTS, backbone, strict=True)}
        for side, backbone in zip(("positive", "negative"), building.backbones, strict=False)
    ]
