"""How each hysteresis model is held in an ``OscillatorArray``. A new model is a class here."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from .checks import Floats
from .hysteresis import DAMAGE_INDICES, Elastoplastic, Pinching4

SIDES = ("positive", "negative")
PINCHING_RATIOS = ("r_disp", "r_force", "u_force")
DAMAGE_TERMS = ("g1", "g2", "g3", "g4", "limit")

# An array's columns by name, or the values of one of its rows.
Fields = Mapping[str, Any]


class SpringModel(ABC):
    name: ClassVar[str]  # in the store
    title: ClassVar[str]  # in a report
    spring_class: ClassVar[type]
    shapes: ClassVar[dict[str, tuple[int, ...]]]  # of one row of each field of its own

    @abstractmethod
    def fields(self, spring: Fields) -> dict[str, Any]:
        """Its own fields, from a spring's attributes."""

    @abstractmethod
    def spring(self, row: Fields, collapse: float | None) -> Any:
        """The spring of one row."""

    @abstractmethod
    def yield_displacements(self, columns: Fields) -> tuple[Floats, Floats]:
        """On the positive and on the negative side, as magnitudes."""

    @abstractmethod
    def strength(self, columns: Fields) -> Floats:
        """On the positive side."""

    @abstractmethod
    def backbones(self, row: Fields, reach: float) -> Floats:
        """Of shape (side, point, 2), as magnitudes. One that has no end stops at ``reach``."""

    @abstractmethod
    def stored_columns(self, columns: Fields) -> dict[str, np.ndarray]:
        """Its flat columns in the store's table of oscillators."""


class _ElastoplasticModel(SpringModel):
    name = "elastoplastic"
    title = "elastoplastic"
    spring_class = Elastoplastic
    shapes: ClassVar = {"yield_force": (), "hardening": ()}

    def fields(self, spring: Fields) -> dict[str, Any]:
        return {"yield_force": spring["yield_force"], "hardening": spring["hardening"]}

    def spring(self, row: Fields, collapse: float | None) -> Elastoplastic:
        return Elastoplastic(row["stiffness"], row["yield_force"], row["hardening"], collapse)

    def yield_displacements(self, columns: Fields) -> tuple[Floats, Floats]:
        both = columns["yield_force"] / columns["stiffness"]
        return both, both

    def strength(self, columns: Fields) -> Floats:
        return columns["yield_force"]

    def backbones(self, row: Fields, reach: float) -> Floats:
        corner = np.array([row["yield_force"] / row["stiffness"], row["yield_force"]])
        beyond = max(min(reach, row["collapse"]) - corner[0], 0)
        end = corner + beyond * np.array([1, row["hardening"] * row["stiffness"]])
        return np.array([[corner, end], [corner, end]])

    def stored_columns(self, columns: Fields) -> dict[str, np.ndarray]:
        return {"hardening": columns["hardening"]}


class _Pinching4Model(SpringModel):
    name = "pinching4"
    title = "Pinching4"
    spring_class = Pinching4
    shapes: ClassVar = {
        "backbone": (2, 4, 2),  # side, point, displacement and force
        "pinching": (2, 3),  # side, ratio
        "damage": (3, 5),  # index, term
        "energy_capacity": (),
        "by_cycles": (),
    }

    def fields(self, spring: Fields) -> dict[str, Any]:
        return {
            "backbone": (spring["backbone"], spring["backbone_negative"]),
            "pinching": (spring["pinching"], spring["pinching_negative"]),
            "damage": [spring[index] for index in DAMAGE_INDICES],
            "energy_capacity": spring["energy_capacity"],
            "by_cycles": spring["damage_by"] == "cycle",
        }

    def spring(self, row: Fields, collapse: float | None) -> Pinching4:
        return Pinching4(
            row["backbone"][0],
            row["pinching"][0],
            backbone_negative=row["backbone"][1],
            pinching_negative=row["pinching"][1],
            energy_capacity=row["energy_capacity"],
            damage_by="cycle" if row["by_cycles"] else "energy",
            collapse_displacement=collapse,
            **dict(zip(DAMAGE_INDICES, row["damage"], strict=True)),
        )

    def yield_displacements(self, columns: Fields) -> tuple[Floats, Floats]:
        return columns["backbone"][:, 0, 0, 0], columns["backbone"][:, 1, 0, 0]

    def strength(self, columns: Fields) -> Floats:
        return columns["backbone"][:, 0, :, 1].max(axis=1)

    def backbones(self, row: Fields, reach: float) -> Floats:
        return np.array(row["backbone"])

    def stored_columns(self, columns: Fields) -> dict[str, np.ndarray]:
        by_cycles = columns["by_cycles"]
        stored = {
            "energy_capacity": columns["energy_capacity"],
            "damage_by": np.select([by_cycles == 1, by_cycles == 0], ["cycle", "energy"], ""),
        }
        for i, side in enumerate(SIDES):
            for point in range(4):
                stored[f"displacement_{point + 1}_{side}"] = columns["backbone"][:, i, point, 0]
                stored[f"force_{point + 1}_{side}"] = columns["backbone"][:, i, point, 1]
            for j, name in enumerate(PINCHING_RATIOS):
                stored[f"{name}_{side}"] = columns["pinching"][:, i, j]
        for i, index in enumerate(DAMAGE_INDICES):
            for j, term in enumerate(DAMAGE_TERMS):
                stored[f"{index}_{term}"] = columns["damage"][:, i, j]
        return stored


ELASTOPLASTIC = _ElastoplasticModel()
PINCHING4 = _Pinching4Model()
MODELS = (ELASTOPLASTIC, PINCHING4)
