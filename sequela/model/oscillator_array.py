"""Many oscillators as arrays, with a row for each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .checks import Floats
from .hysteresis import DAMAGE_INDICES, Elastoplastic, Pinching4
from .oscillator import Oscillator

# The shape of one row of each field that only Pinching4 has.
_PINCHING4 = {
    "backbone": (2, 4, 2),  # side, point, displacement and force
    "pinching": (2, 3),  # side, ratio
    "damage": (3, 5),  # index, term
    "energy_capacity": (),
    "by_cycles": (),
}
_SHAPES = {"yield_force": (), "hardening": (), **_PINCHING4}


@dataclass(frozen=True, eq=False)
class OscillatorArray(Sequence[Oscillator]):
    """A field of the other model is NaN. One that never varies takes no memory.

    Nothing here checks a value. Indexing builds an ``Oscillator``, which does.
    """

    mass: Floats
    damping: Floats
    collapse: Floats  # displacement, or infinity
    stiffness: Floats
    yield_force: Floats
    hardening: Floats
    backbone: Floats
    pinching: Floats
    damage: Floats
    energy_capacity: Floats
    by_cycles: Floats

    @classmethod
    def of(cls, oscillators: Sequence[Oscillator]) -> "OscillatorArray":
        if isinstance(oscillators, cls):
            return oscillators
        rows = [_fields(each.hysteresis, each.mass, each.damping) for each in oscillators]
        blank = {key: np.full(shape, np.nan).tolist() for key, shape in _SHAPES.items()}
        keys = {"mass", "damping", "collapse", "stiffness"}.union(*rows)
        columns = {k: np.array([row.get(k, blank.get(k)) for row in rows], float) for k in keys}
        return cls._filled(len(rows), columns)

    @classmethod
    def elastoplastic(
        cls,
        period: Floats,
        yield_acceleration: Any,
        damping: Any = 0.05,
        hardening: Any = 0.0,
        collapse_displacement: Any = np.inf,
    ) -> "OscillatorArray":
        """As ``Oscillator.elastoplastic``. Any argument after the first may be one number."""
        stiffness = (2 * np.pi / period) ** 2
        slope = np.where(hardening < 0, hardening, np.nan)
        collapse = np.fmin(collapse_displacement, yield_acceleration / stiffness * (1 - 1 / slope))
        columns = {"mass": 1.0, "damping": damping, "collapse": collapse, "stiffness": stiffness}
        own = {"yield_force": yield_acceleration, "hardening": hardening}
        return cls._filled(period.size, columns | own)

    @classmethod
    def pinching4(cls, count: int, like: Oscillator, **changed: Any) -> "OscillatorArray":
        """``like``, with other arguments of its own or its spring's. A number may be a column."""
        spring = vars(like.hysteresis) | changed
        mass, damping = changed.get("mass", like.mass), changed.get("damping", like.damping)
        columns = {key: _stacked(value) for key, value in _pinching4(spring).items()}
        columns["stiffness"] = columns["backbone"][:, 0, 0, 1] / columns["backbone"][:, 0, 0, 0]
        collapse = spring["collapse_displacement"]
        common = {"mass": mass, "damping": damping}
        return cls._filled(
            count, columns | common | {"collapse": np.inf if collapse is None else collapse}
        )

    @classmethod
    def joined(cls, parts: Sequence["OscillatorArray"]) -> "OscillatorArray":
        if len(parts) == 1:
            return parts[0]
        columns = {key: [vars(part)[key] for part in parts] for key in vars(parts[0])}
        used = {k: v for k, v in columns.items() if not all(np.isnan(c.flat[0]) for c in v)}
        return cls._filled(sum(map(len, parts)), {k: np.concatenate(v) for k, v in used.items()})

    @classmethod
    def _filled(cls, count: int, columns: dict[str, Any]) -> "OscillatorArray":
        return cls(
            **{
                key: np.broadcast_to(columns.get(key, np.nan), (count, *_SHAPES.get(key, ())))
                for key in cls.__dataclass_fields__
            }
        )

    def __len__(self) -> int:
        return self.mass.size

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice | np.ndarray):
            return OscillatorArray(**{key: column[index] for key, column in vars(self).items()})
        row = {key: column[index].tolist() for key, column in vars(self).items()}
        collapse = None if row["collapse"] == np.inf else row["collapse"]
        spring: Elastoplastic | Pinching4
        if np.isnan(row["energy_capacity"]):
            spring = Elastoplastic(row["stiffness"], row["yield_force"], row["hardening"], collapse)
        else:
            spring = Pinching4(
                row["backbone"][0],
                row["pinching"][0],
                backbone_negative=row["backbone"][1],
                pinching_negative=row["pinching"][1],
                energy_capacity=row["energy_capacity"],
                damage_by="cycle" if row["by_cycles"] else "energy",
                collapse_displacement=collapse,
                **dict(zip(DAMAGE_INDICES, row["damage"], strict=True)),
            )
        return Oscillator(spring, row["mass"], row["damping"])

    @property
    def pinched(self) -> np.ndarray:
        return ~np.isnan(self.energy_capacity)

    @property
    def period(self) -> Floats:
        return 2 * np.pi * np.sqrt(self.mass / self.stiffness)

    @property
    def yield_displacement(self) -> Floats:
        return np.fmin(self.backbone[:, 0, 0, 0], self.yield_force / self.stiffness)

    @property
    def elastic_limit(self) -> Floats:
        """The yield displacement of the side that yields first."""
        return np.fmin(self.backbone[:, 1, 0, 0], self.yield_displacement)

    @property
    def strength(self) -> Floats:
        """The largest force of the positive backbone, or the yield force."""
        return np.fmin(self.backbone[:, 0, :, 1].max(axis=1), self.yield_force)


def _fields(spring: Elastoplastic | Pinching4, mass: float, damping: float) -> dict[str, Any]:
    common = {"mass": mass, "damping": damping, "stiffness": spring.stiffness}
    common["collapse"] = spring.collapse_displacement or np.inf
    if isinstance(spring, Pinching4):
        return common | _pinching4(vars(spring))
    return common | {"yield_force": spring.yield_force, "hardening": spring.hardening}


def _pinching4(spring: dict[str, Any]) -> dict[str, Any]:
    return {
        "backbone": (spring["backbone"], spring["backbone_negative"]),
        "pinching": (spring["pinching"], spring["pinching_negative"]),
        "damage": [spring[index] for index in DAMAGE_INDICES],
        "energy_capacity": spring["energy_capacity"],
        "by_cycles": spring["damage_by"] == "cycle",
    }


def _stacked(nested: Any) -> Floats:
    """Nested lists of numbers and columns, with the rows as the first axis."""
    if isinstance(nested, list | tuple):
        return np.stack(np.broadcast_arrays(*map(_stacked, nested)), axis=1)
    return np.atleast_1d(np.asarray(nested, float))
