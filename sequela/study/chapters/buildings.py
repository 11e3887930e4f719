"""The buildings' storeys, modes and pushovers."""

import numpy as np

from ...errors import InputError
from ...figures import MOST_SERIES, Panel, Plot, colour, style
from ...model import storey
from ...model.building import USUAL_PUSHOVER_DRIFT, ShearBuilding
from ...model.building_equivalent import equivalent_of, equivalent_oscillator
from ...model.checks import Floats
from ...model.oscillator_array import OscillatorArray
from ...model.spread import sample_rows
from ..inputs.plan import Plan
from .chapter import Chapter, Column, ReportTable, Row

_MODES = 3
_MOST_TABULATED = 1000  # buildings
_MOST_BACKBONES = 6  # storeys in a panel


def buildings_chapter(plan: Plan) -> Chapter:
    variants = plan.variants
    listed = {each.name: each.as_array[0] for each in variants[:_MOST_TABULATED]}
    shown = {variants[row].name: variants[row].as_array[0] for row in sample_rows(len(variants))}
    introduction = (
        "The modes are those of the initial stiffness, without P-Δ. Each pushover has floor forces "
        "in proportion to mass times the first mode."
    )
    if len(variants) > MOST_SERIES:
        introduction += " The figures show a spread of the buildings."
    if len(variants) > _MOST_TABULATED:
        introduction += f" The tables have the first {_MOST_TABULATED:,}, and the store has all."
    notes: list[str] = []
    plots = [
        Plot("mode_shapes", "The first modes.", [_modes(*each) for each in shown.items()]),
        Plot(
            "storey_backbones",
            "The backbones of the storeys, with their springs summed and without P-Δ.",
            [_backbones(*each) for each in shown.items()],
            height=2.5,
        ),
        Plot(
            "building_pushover",
            "Pushover curves, and the backbones of the equivalent oscillators times Γ.",
            [_pushover(*each, notes) for each in shown.items()],
            height=2.5,
        ),
    ]
    tables = [_mode_table(listed), _storey_table(listed)]
    return Chapter("Buildings", " ".join([introduction, *notes]), tables=tables, plots=plots)


def floor_levels(building: ShearBuilding) -> Floats:
    """The heights of the ground and of each floor, in m."""
    return np.r_[0, np.cumsum(building.heights)]


def _mode_table(buildings: dict[str, ShearBuilding]) -> ReportTable:
    rows: list[Row] = []
    for name, building in buildings.items():
        for mode in range(min(_MODES, building.storeys)):
            rows.append(
                {
                    "structure": name,
                    "mode": mode + 1,
                    "period_s": float(building.periods[mode]),
                    "participation_factor": float(building.participation_factors[mode]),
                    "mass_share": float(building.mass_shares[mode]),
                }
            )
    columns = [
        Column("structure", "Structure"),
        Column("mode", "Mode", "d"),
        Column("period_s", "Period (s)", ".3f"),
        Column("participation_factor", "Γ", ".3f"),
        Column("mass_share", "Share of the mass", ".1%"),
    ]
    return ReportTable("building_modes", "Modes", columns, rows)


def _storey_table(buildings: dict[str, ShearBuilding]) -> ReportTable:
    rows: list[Row] = []
    for name, building in buildings.items():
        values = {
            "mass_kg": building.masses,
            "height_m": building.heights,
            "stiffness_n_per_m": building.stiffnesses.tolist(),
            "yield_drift": building.yield_drifts.tolist(),
            "collapse_drift": building.collapse_drifts.tolist(),
        }
        for index, springs in enumerate(building.springs):
            row: Row = {"structure": name, "storey": index + 1}
            row["springs"] = " + ".join(type(spring).__name__ for spring in springs)
            for key, column in values.items():
                row[key] = column[index] if np.isfinite(column[index]) else None
            rows.append(row)
    columns = [
        Column("structure", "Structure"),
        Column("storey", "Storey", "d"),
        Column("springs", "Springs"),
        Column("mass_kg", "Mass (kg)", ",.0f"),
        Column("height_m", "Height (m)", ".2f"),
        Column("stiffness_n_per_m", "Stiffness (N/m)", ",.0f"),
        Column("yield_drift", "Elastic up to a drift of", "#.3g"),
        Column("collapse_drift", "Analysis stops at a drift of", "#.3g"),
    ]
    return ReportTable("building_storeys", "Storeys", columns, rows, place="folded")


def _modes(name: str, building: ShearBuilding) -> Panel:
    panel = Panel("Displacement over the largest", "Height (m)", name)
    panel.xlim = (-1.1, 1.1)
    panel.ylim = (0, None)
    for mode, shape in enumerate(building.mode_shapes[:_MODES]):
        levels = floor_levels(building)
        panel.line(f"Mode {mode + 1}", np.r_[0, shape], levels, marker=".", **style(mode))
    return panel


def _backbones(name: str, building: ShearBuilding) -> Panel:
    panel = Panel("Drift ratio", "Storey shear (kN)", name, xlim=(0, None))
    ends = building.collapse_drifts
    ends = np.where(np.isfinite(ends), ends, USUAL_PUSHOVER_DRIFT) * building.heights
    yields = np.isfinite(building.yield_drifts)
    strongest = 0.0
    for index in range(0, building.storeys, -(-building.storeys // _MOST_BACKBONES)):
        x, y, last_slope = storey.backbone(building.springs[index], 0.0)
        corners = np.r_[x[x < ends[index]], ends[index]]
        shear = (np.interp(corners, x, y) + last_slope * np.maximum(corners - x[-1], 0)) / 1000
        panel.line(f"Storey {index + 1}", corners / building.heights[index], shear, **style(index))
        if yields[index]:
            strongest = max(strongest, shear.max())
    panel.ylim = (0, 1.15 * strongest or None)  # An elastic storey leaves the panel at the top.
    return panel


def _pushover(name: str, building: ShearBuilding, notes: list[str]) -> Panel:
    panel = Panel("Roof displacement (m)", "Base shear (kN)", name, xlim=(0, None), ylim=(0, None))
    curve = building.pushover().sides[0]
    panel.line("Building", curve.displacement, curve.force / 1000, color="#999999", linewidth=2.5)
    try:
        fitted = equivalent_of(building)
        oscillator = OscillatorArray.of([equivalent_oscillator(building, fitted)])
    except InputError as error:
        notes.append(f"'{name}' has no equivalent oscillator: {error}")
        return panel
    gamma = fitted.participation_factor
    positive, _ = oscillator.backbones(0, curve.displacement[-1] / gamma)
    roof, shear = gamma * np.r_[[(0, 0)], positive].T
    if roof[-1] < curve.displacement[-1]:  # A Pinching4 goes on past its last point.
        x, y, last_slope = storey.backbone([oscillator[0].hysteresis], 0.0)
        beyond = curve.displacement[-1] / gamma - x[-1]
        roof = np.r_[roof, curve.displacement[-1]]
        shear = np.r_[shear, gamma * (y[-1] + last_slope * beyond)]
    look = {"color": colour(0), "linestyle": "--", "marker": "o", "markersize": 4}
    panel.line("Equivalent oscillator", roof, shear / 1000, **look)
    return panel
