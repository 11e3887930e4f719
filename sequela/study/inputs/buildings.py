"""A study's shear buildings, typed, read from a table or made from a few numbers."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, counted, located
from ...io.storey_table import POINT_COLUMNS, read_storeys
from ...model import checks
from ...model.building import MOST_STOREYS, ShearBuilding
from ...model.building_array import BuildingArray
from ...model.checks import Floats
from ...model.demand_names import parts_of
from ...model.equivalent import USUAL_PINCHING
from ...model.hysteresis import Elastic, Elastoplastic, Pinching4
from ...model.oscillator import Oscillator
from ...model.regular_building import regular_storeys
from ...model.storey import Spring
from ...model.units import G
from ..settings.storeys import ElasticSpring, ElastoplasticSpring, SpringKeys, StoreyKeys
from ..settings.structures import BuildingStructure
from ..settings.study_file import LimitState, Mechanism

# Each is an object with its own modes, which takes about a millisecond to make.
MOST_BUILDINGS = 50_000
USUAL_STOREY_HEIGHT = 3.0  # m
USUAL_FLOOR_MASS = 100_000.0  # kg. It scales the forces and the energies, and nothing else.

Rules = dict[str, Any]  # keywords of Pinching4


@dataclass(frozen=True)
class _Storey:
    mass: float
    height: float
    damper: float
    springs: Callable[[Rules], list[Spring]]  # given the structure's own cyclic rules


def building_array(
    structure: BuildingStructure,
    rows: Iterable[dict[str, Any]],
    row_place: Callable[[int], str],
    folder: Path,
) -> BuildingArray:
    """Each row has one value of every parameter. ``row_place`` starts a message about a row."""
    listed = _listed_storeys(structure.storeys, folder)
    buildings = []
    for index, row in enumerate(rows):
        try:
            buildings.append(_building(structure, listed, dict(row)))
        except InputError as error:
            raise InputError(f"{row_place(index)}{error}") from None
    return BuildingArray.of_buildings(buildings)


def _building(structure: BuildingStructure, listed: list[_Storey], row: Rules) -> ShearBuilding:
    shared = {
        "damping": row.pop("damping"),
        "damping_modes": structure.damping_modes,
        "p_delta": structure.p_delta,
        "collapse_drift": row.pop("collapse_drift", None),
    }
    if not listed:
        return ShearBuilding(*_regular(structure, row), **shared)
    springs = [storey.springs(row) for storey in listed]
    if row and not any(isinstance(each, Pinching4) for own in springs for each in own):
        raise InputError(f"no spring is a Pinching4, so {next(iter(row))} does nothing. Remove it.")
    masses = [storey.mass for storey in listed]
    heights = [storey.height for storey in listed]
    return ShearBuilding(masses, heights, springs, dampers=[s.damper for s in listed], **shared)


def _regular(structure: BuildingStructure, row: Rules) -> tuple[Floats, Floats, list[Spring]]:
    """The masses, heights and springs. What is left of ``row`` is the springs' shape."""
    count = row.pop("storey_count")
    if count % 1 or not 1 <= count <= MOST_STOREYS:
        raise InputError(f"storey_count is {count:g}. Give whole numbers from 1 to {MOST_STOREYS}.")
    mass = checks.positive("floor_mass", row.pop("floor_mass", USUAL_FLOOR_MASS))
    height = checks.positive("storey_height", row.pop("storey_height", USUAL_STOREY_HEIGHT))
    masses = np.full(int(count), mass)
    heights = np.full(int(count), height)
    stiffnesses, strengths = regular_storeys(
        masses,
        heights,
        period=checks.positive("period", row.pop("period")),
        base_shear_coefficient=checks.positive(
            "base_shear_coefficient", row.pop("base_shear_coefficient")
        ),
        uniform=structure.distribution == "uniform",
    )
    springs: list[Spring] = []
    for stiffness, strength in zip(stiffnesses.tolist(), strengths.tolist(), strict=True):
        if "ductility" in row:  # An oscillator of 1 kg carries a spring of that stiffness.
            period = 2 * math.pi / math.sqrt(stiffness)
            springs.append(Oscillator.pinching(period, strength, **row).hysteresis)
        else:
            springs.append(Elastoplastic(stiffness, strength, **row))
    return masses, heights, springs


def _listed_storeys(given: list[StoreyKeys] | str | None, folder: Path) -> list[_Storey]:
    if given is None:
        return []
    if isinstance(given, str):
        return [
            _Storey(
                mass=each.values["mass"],
                height=each.values["height"],
                damper=each.values.get("damper", 0.0),
                springs=partial(_springs_in_table, folder / given, each.springs),
            )
            for each in read_storeys(folder / given)
        ]
    storeys = []
    for index, keys in enumerate(given):
        springs = partial(_typed_springs, f"storeys[{index}]", keys.springs)
        storeys += [_Storey(keys.mass, keys.height, keys.damper, springs)] * keys.repeat
    return storeys


def _typed_springs(place: str, given: list[SpringKeys], rules: Rules) -> list[Spring]:
    springs: list[Spring] = []
    for index, keys in enumerate(given):
        own = keys.model_dump(exclude={"model"}, exclude_none=True)
        with located(f"{place}.springs[{index}]"):
            if isinstance(keys, ElasticSpring):
                springs.append(Elastic(**own))
            elif isinstance(keys, ElastoplasticSpring):
                springs.append(Elastoplastic(**own))
            elif "opensees" in own:
                springs.append(Pinching4.from_opensees(*own.pop("opensees"), **own))
            else:
                springs.append(_pinching4(rules | own))
    return springs


def _springs_in_table(path: Path, rows: dict[int, dict[str, float]], rules: Rules) -> list[Spring]:
    springs: list[Spring] = []
    for line, cells in rows.items():
        with located(f"{path}: line {line}"):
            if cells.keys() == {"stiffness"}:
                springs.append(Elastic(**cells))
            elif cells.keys() - {"hardening"} == {"stiffness", "yield_force"}:
                springs.append(Elastoplastic(**cells))
            elif cells.keys() == {key for point in POINT_COLUMNS for key in point}:
                backbone = [(cells[x], cells[y]) for x, y in POINT_COLUMNS]
                springs.append(_pinching4(rules | {"backbone": backbone}))
            else:
                raise InputError(
                    f"the cells {', '.join(cells)} make no spring. Fill stiffness alone, or with "
                    "yield_force and perhaps hardening, or else all four points of a backbone."
                )
    return springs


def _pinching4(keywords: Rules) -> Pinching4:
    usual: Rules = {"pinching": USUAL_PINCHING}
    return Pinching4(**usual | keywords)


def building_capacities(
    buildings: BuildingArray, states: list[LimitState], own: dict[str, Any]
) -> Floats:
    """Of shape (building, limit state), in the units of each one's demand in the store."""
    values = []
    milder: dict[str, tuple[str, float]] = {}  # the latest limit state on each demand
    for state in states:
        value = own.get(state.name, state.building_limit)
        if not isinstance(value, int | float):
            raise InputError(
                f"the limit state '{state.name}' needs a value that suits a building. Give it a "
                "drift, a residual_drift, a floor_acceleration_g, or the roof's displacement."
            )
        name, before = milder.get(state.demand, ("", 0.0))
        if value < before:
            raise InputError(
                f"the limit states are out of order: '{state.name}' comes after '{name}' but has "
                f"the smaller value ({value:.4g} against {before:.4g}). List them from the mildest "
                "to collapse."
            )
        milder[state.demand] = state.name, value
        with located(f"the limit state '{state.name}'"):
            _require_within_reach(buildings, state.demand, value)
        values.append(value * G if state.floor_acceleration_g else value)
    return np.tile(np.array(values, float), (len(buildings), 1))


def _require_within_reach(buildings: BuildingArray, demand: str, value: float) -> None:
    stem, storey = parts_of(demand)
    fewest = int(buildings.storeys.min())
    if storey is not None and storey > fewest:
        raise InputError(
            f"it is on storey {storey}, and the building has {counted(fewest, 'storey')}. "
            "Name one that it has."
        )
    if stem not in ("drift", "residual_drift"):
        return
    if value > 1:
        raise InputError(f"its drift is {value:g}. Give a ratio, such as 0.02 for 2%.")
    for building in buildings.buildings:
        drifts = building.collapse_drifts
        collapse = drifts.max() if storey is None else drifts[storey - 1]
        if value > collapse * (1 + 1e-9):
            raise InputError(
                f"its drift of {value:.4g} is past collapse, which comes by a drift of "
                f"{collapse:.4g}. Lower it. A storey collapses at collapse_drift, where a spring "
                "collapses, or where P-Δ has used up its strength."
            )


def storey_capacities(
    building: ShearBuilding, own: Mapping[str, Any], mechanism: Mechanism
) -> list[float]:
    """Each storey's, as a drift ratio or in N. ``own`` has the structure's, by mechanism."""
    given = own.get(mechanism.name, mechanism.capacity)
    if isinstance(given, list) and mechanism.demand in ("peak", "residual"):
        raise InputError(f"capacities: '{mechanism.name}' is on the roof. Give it one number.")
    if isinstance(given, list) and len(given) != building.storeys:
        raise InputError(
            f"capacities: '{mechanism.name}' has {counted(len(given), 'value')} for "
            f"{counted(building.storeys, 'storey')}. Give one for each, or one number for all."
        )
    capacities = np.broadcast_to(np.array(given, float), building.storeys)
    if mechanism.demand == "force":
        yield_shears = building.stiffnesses * building.yield_drifts * building.heights
        if np.isinf(yield_shears).any():
            raise InputError(
                f"storey {np.isinf(yield_shears).argmax() + 1} is elastic, so '{mechanism.name}' "
                "has no yield force to go by. Use the demand 'shear', with capacities in N."
            )
        capacities = capacities * yield_shears
    return capacities.tolist()
