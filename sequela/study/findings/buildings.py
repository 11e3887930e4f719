"""The equivalent oscillators of structures that were given by a pushover curve."""

from typing import TYPE_CHECKING, Any

from ..plan import Plan
from ..variants import Variant
from .chapter import Chapter, Column, Plot, Table
from .drawing import MOST_SERIES, legend, panels, wrapped

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_POINTS = ("cracking", "yield", "ultimate", "residual")
ENERGY_TOLERANCE = 0.05


def buildings_chapter(plan: Plan) -> Chapter | None:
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

    def draw(figure: "Figure") -> None:
        shown = variants[:MOST_SERIES]
        for axes, variant in zip(panels(figure, len(shown), height=2.5), shown, strict=True):
            assert variant.family.building is not None
            variant.family.building.plot(axes)
            marks = [
                axes.axvline(
                    capacity * variant.family.participation_factor,
                    color="#D55E00",
                    linewidth=0.8,
                    linestyle=":",
                )
                for capacity in variant.capacities
            ]
            axes.set(title=wrapped(variant.structure.label))
        lines, labels = axes.get_legend_handles_labels()
        legend(figure, [*lines, *marks[:1]], [*labels, *["limit states"] * len(marks[:1])])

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
            Table(
                "equivalent_oscillators",
                "Equivalent oscillators",
                [*columns, Column("energy_error")],
                rows,
            )
        ],
        plots=[Plot("Pushover curves and their fits.", draw)],
        warnings=[
            f"The backbone of '{name}' differs from its pushover curve in area by {error:+.0%}."
            for name, error in poor.items()
        ],
    )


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
