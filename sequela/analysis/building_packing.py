"""Turns buildings into the kernel's table, and lays out their states and results.

Every row has room for the most storeys and springs of any building. What one lacks stays zero.
"""

from collections.abc import Sequence

import numpy as np

from ..kernels.building_layout import BUILDING, STOREY, STOREY_RESULT
from ..kernels.layout import OSCILLATOR, RESULT, STATE
from ..model.building import ShearBuilding
from ..model.hysteresis import Elastic, Elastoplastic, Pinching4
from ..model.oscillator import Oscillator
from ..model.oscillator_array import OscillatorArray
from .packing import pack, slope_range


def pack_buildings(buildings: Sequence[ShearBuilding]) -> np.ndarray:
    plastic = [_springs_of(each, Elastoplastic) for each in buildings]
    pinched = [_springs_of(each, Pinching4) for each in buildings]
    most_springs = max(len(one) + len(other) for one, other in zip(plastic, pinched, strict=True))
    most_storeys = max(each.storeys for each in buildings)
    table = np.zeros(len(buildings), _table_type(most_storeys, most_springs))

    layouts: dict[tuple[int, ...], int] = {}
    carriers = []  # The rules are written per unit mass, so each spring gets 1 kg.
    for row, building, own_plastic, own_pinched in zip(
        table, buildings, plastic, pinched, strict=True
    ):
        storey_of = [storey for storey, _ in own_plastic + own_pinched]
        layout = building.storeys, len(own_plastic), *storey_of
        row["model"] = layouts.setdefault(layout, len(layouts))
        row["storey_count"] = building.storeys
        row["spring_count"] = len(storey_of)
        row["plastic_count"] = len(own_plastic)
        row["storey_of"][: len(storey_of)] = storey_of
        _pack_storeys(row, building)
        carriers += [Oscillator(spring) for _, spring in own_plastic + own_pinched]

    table["storeys"]["steepest"] = table["storeys"]["elastic"]
    if carriers:
        springs = pack(OscillatorArray.of(carriers))
        springs["collapse"] = np.inf  # The storey has it.
        used = np.arange(most_springs) < table["spring_count"][:, None]
        table["springs"][used] = springs
        place = np.nonzero(used)[0], table["storey_of"][used]
        np.add.at(table["storeys"]["steepest"], place, slope_range(springs)[1])
    return table


def state_type(table: np.ndarray) -> np.dtype:
    """All that a building remembers between events. All zeros is the intact building."""
    return np.dtype(
        [
            ("u", "f8"),  # of the roof
            ("collapsed", "i8"),
            ("deformations", "f8", table.dtype["storeys"].shape),
            ("springs", STATE, table.dtype["springs"].shape),
        ]
    )


def result_type(table: np.ndarray) -> np.dtype:
    """The roof's results, as an oscillator's, and then each storey's."""
    return np.dtype([("roof", RESULT), ("storeys", STOREY_RESULT, table.dtype["storeys"].shape)])


def _table_type(storeys: int, springs: int) -> np.dtype:
    return np.dtype(
        [
            ("model", "i8"),  # equal for buildings of one layout, which can share a block
            ("storey_count", "i8"),
            ("spring_count", "i8"),  # without the elastic ones
            ("plastic_count", "i8"),
            ("building", BUILDING),
            ("heights", "f8", (storeys,)),
            ("storeys", STOREY, (storeys,)),
            ("storey_of", "i8", (springs,)),
            ("springs", OSCILLATOR, (springs,)),
        ]
    )


def _springs_of(
    building: ShearBuilding, model: type
) -> list[tuple[int, Elastoplastic | Pinching4]]:
    """Those of one model, each with its storey."""
    return [
        (storey, spring)
        for storey, springs in enumerate(building.springs)
        for spring in springs
        if isinstance(spring, model) and not isinstance(spring, Elastic)
    ]


def _pack_storeys(row: np.ndarray, building: ShearBuilding) -> None:
    on_mass, on_stiffness = building.rayleigh_coefficients
    stiffnesses = building.stiffnesses
    row["building"]["mass_damping"] = on_mass
    row["building"]["damped_period"] = building.period / np.sqrt(1 - building.damping**2)
    row["building"]["yield_displacement"] = 1.0
    row["heights"] = np.nan
    row["heights"][: building.storeys] = building.heights
    storeys = row["storeys"][: building.storeys]
    storeys["mass"] = building.masses
    storeys["damper"] = on_stiffness * stiffnesses + building.dampers
    storeys["elastic"] = [
        sum(spring.stiffness for spring in springs if isinstance(spring, Elastic))
        for springs in building.springs
    ]
    storeys["p_delta"] = building.p_delta_stiffnesses
    storeys["stiffness"] = stiffnesses
    storeys["collapse"] = building.collapse_drifts * building.heights
