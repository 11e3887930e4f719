"""Many buildings, in the place that many oscillators have in a run."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .building import ShearBuilding
from .checks import Floats
from .hysteresis import Pinching4
from .oscillator_array import OscillatorArray
from .spring_models import SpringModel


@dataclass(frozen=True, eq=False, kw_only=True)
class BuildingArray(OscillatorArray):
    """Indexing gives a ``ShearBuilding``.

    The inherited fields describe each building's first mode, for the intensity measures and the
    tables: its period, and the roof's displacement when the first storey yields in that mode.
    """

    buildings: np.ndarray

    @classmethod
    def of_buildings(cls, buildings: Sequence[ShearBuilding]) -> "BuildingArray":
        period = np.array([each.period for each in buildings])
        roof_at_yield = np.array([_roof_at_yield(each) for each in buildings])
        first_modes = OscillatorArray.elastoplastic(
            period,
            yield_acceleration=roof_at_yield * (2 * np.pi / period) ** 2,
            damping=np.array([each.damping for each in buildings]),
        )
        objects = np.empty(len(buildings), object)
        objects[:] = buildings
        changed = {
            "hardening": np.full(period.size, np.nan),
            "by_cycles": np.array([_counts_cycles(each) for each in buildings], float),
        }
        return cls(buildings=objects, **vars(first_modes) | changed)

    @classmethod
    def joined(cls, parts: Sequence[OscillatorArray]) -> "BuildingArray":
        keys = cls.__dataclass_fields__
        return cls(**{key: np.concatenate([getattr(part, key) for part in parts]) for key in keys})

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice | np.ndarray):
            return BuildingArray(**{key: column[index] for key, column in vars(self).items()})
        return self.buildings[index]

    @property
    def storeys(self) -> np.ndarray:
        return np.array([each.storeys for each in self.buildings])

    @property
    def strength(self) -> Floats:
        """Per unit mass, of the first mode's oscillator when the first storey yields."""
        gamma = np.array([each.participation_factors[0] for each in self.buildings])
        return self.yield_force / gamma

    def stored_columns(self, models: Sequence[SpringModel] | None = None) -> dict[str, np.ndarray]:
        return {
            "model": np.full(len(self), "shear-building"),
            "period": self.period,
            "mass": np.array([sum(each.masses) for each in self.buildings]),
            "damping": self.damping,
            "storeys": self.storeys,
            "height": np.array([sum(each.heights) for each in self.buildings]),
            "building": np.array([_definition(each) for each in self.buildings], object),
        }


def _definition(building: ShearBuilding) -> str:
    """The arguments that make it, as JSON."""
    springs = [
        [{"model": type(spring).__name__.lower(), **vars(spring)} for spring in storey]
        for storey in building.springs
    ]
    arguments = {key: getattr(building, key) for key in building.__dataclass_fields__}
    return json.dumps(arguments | {"springs": springs}, default=float)


def _roof_at_yield(building: ShearBuilding) -> float:
    drifts = np.diff(building.mode_shapes[0], prepend=0) / building.heights
    with np.errstate(divide="ignore"):
        return float((building.yield_drifts / np.abs(drifts)).min())


def _counts_cycles(building: ShearBuilding) -> bool:
    springs = (spring for each in building.springs for spring in each)
    return any(isinstance(each, Pinching4) and each.damage_by == "cycle" for each in springs)
