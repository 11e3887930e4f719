"""Many oscillators as arrays, with a row for each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .checks import Floats
from .oscillator import Oscillator
from .spring_models import ELASTOPLASTIC, MODELS, PINCHING4, SpringModel

_SHAPES = {key: shape for model in MODELS for key, shape in model.shapes.items()}


@dataclass(frozen=True, eq=False, kw_only=True)
class OscillatorArray(Sequence[Oscillator]):
    """A field of another model is NaN. One that never varies takes no memory.

    Nothing here checks a value. Indexing builds an ``Oscillator``, which does.
    """

    model: np.ndarray  # a position in MODELS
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
        rows = [_fields(each) for each in oscillators]
        blank = {key: np.full(shape, np.nan).tolist() for key, shape in _SHAPES.items()}
        columns = {
            key: np.array([row.get(key, blank.get(key)) for row in rows], float)
            for key in {"model"}.union(*rows)
        }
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
        softening = np.where(hardening < 0, hardening, np.nan)
        zero_strength = yield_acceleration / stiffness * (1 - 1 / softening)
        columns = {
            "model": MODELS.index(ELASTOPLASTIC),
            "mass": 1.0,
            "damping": damping,
            "collapse": np.fmin(collapse_displacement, zero_strength),
            "stiffness": stiffness,
            "yield_force": yield_acceleration,
            "hardening": hardening,
        }
        return cls._filled(period.size, columns)

    @classmethod
    def pinching4(cls, count: int, like: Oscillator, **changed: Any) -> "OscillatorArray":
        """``like``, with other arguments of its own or its spring's.

        A number may be a column, and a list may be an array whose first axis is the rows.
        """
        spring = vars(like.hysteresis) | changed
        own = {key: _stacked(value) for key, value in PINCHING4.fields(spring).items()}
        first_displacement, first_force = own["backbone"][:, 0, 0].T
        collapse = spring["collapse_displacement"]
        common = {
            "model": MODELS.index(PINCHING4),
            "mass": changed.get("mass", like.mass),
            "damping": changed.get("damping", like.damping),
            "collapse": np.inf if collapse is None else collapse,
            "stiffness": first_force / first_displacement,
        }
        return cls._filled(count, common | own)

    @classmethod
    def shaped_like(
        cls, like: Oscillator, period: Floats, yield_acceleration: float
    ) -> "OscillatorArray":
        """Oscillators of 1 kg whose backbones are that of ``like``, stretched along both axes."""
        one = cls.of([like])
        stiffness = (2 * np.pi / period) ** 2
        stretch = yield_acceleration / stiffness / like.yield_displacement
        force_factor = yield_acceleration / (one.stiffness * one.yield_displacement)
        factors = np.stack(np.broadcast_arrays(stretch, force_factor), axis=-1)
        changed = {
            "mass": 1.0,
            "stiffness": stiffness,
            "collapse": one.collapse * stretch,
            "yield_force": one.yield_force * force_factor,
            "backbone": one.backbone * factors[:, None, None],
        }
        return cls._filled(period.size, vars(one) | changed)

    @classmethod
    def joined(cls, parts: Sequence["OscillatorArray"]) -> "OscillatorArray":
        if len(parts) == 1:
            return parts[0]
        columns = {}
        for key in cls.__dataclass_fields__:
            pieces = [getattr(part, key) for part in parts]
            if not all(np.isnan(piece.flat[0]) for piece in pieces):
                columns[key] = np.concatenate(pieces)
        return cls._filled(sum(map(len, parts)), columns)

    @classmethod
    def _filled(cls, count: int, columns: dict[str, Any]) -> "OscillatorArray":
        columns = columns | {"model": np.asarray(columns["model"], np.int8)}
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
        row = self._row(index)
        collapse = None if row["collapse"] == np.inf else row["collapse"]
        return Oscillator(self.model_of(index).spring(row, collapse), row["mass"], row["damping"])

    def model_of(self, index: int) -> SpringModel:
        return MODELS[self.model[index]]

    def has_model(self, model: SpringModel) -> np.ndarray:
        """Whether each row has that model."""
        return self.model == MODELS.index(model)

    @property
    def models(self) -> list[SpringModel]:
        """Those in use."""
        return [model for model in MODELS if self.has_model(model).any()]

    def backbones(self, index: int, reach: float) -> Floats:
        """One oscillator's, as ``SpringModel.backbones`` gives them."""
        return self.model_of(index).backbones(self._row(index), reach)

    @property
    def period(self) -> Floats:
        return 2 * np.pi * np.sqrt(self.mass / self.stiffness)

    @property
    def yield_displacement(self) -> Floats:
        return self._by_model(lambda model: model.yield_displacements(vars(self))[0])

    @property
    def yield_acceleration(self) -> Floats:
        """The force at the yield displacement, over the mass."""
        return self.yield_displacement * self.stiffness / self.mass

    @property
    def elastic_limit(self) -> Floats:
        """The yield displacement of the side that yields first."""
        return self._by_model(lambda model: np.minimum(*model.yield_displacements(vars(self))))

    @property
    def strength(self) -> Floats:
        """The largest force of the positive backbone, or the yield force."""
        return self._by_model(lambda model: model.strength(vars(self)))

    def stored_columns(self, models: Sequence[SpringModel] | None = None) -> dict[str, np.ndarray]:
        """The parameters as flat columns, for the ``models`` or else for those in use."""
        columns = {
            "model": np.array([model.name for model in MODELS])[self.model],
            "period": self.period,
            "mass": self.mass,
            "damping": self.damping,
            "yield_displacement": self.yield_displacement,
            "yield_acceleration": self.yield_acceleration,
            "collapse_displacement": self.collapse,
        }
        for model in models or self.models:
            columns |= model.stored_columns(vars(self))
        return columns

    def _by_model(self, values: Callable[[SpringModel], Floats]) -> Floats:
        found = np.empty(len(self))
        for model in self.models:
            np.copyto(found, values(model), where=self.has_model(model))
        return found

    def _row(self, index: int) -> dict[str, Any]:
        return {key: column[index].tolist() for key, column in vars(self).items()}


def _fields(oscillator: Oscillator) -> dict[str, Any]:
    spring = oscillator.hysteresis
    model = next(each for each in MODELS if isinstance(spring, each.spring_class))
    return model.fields(vars(spring)) | {
        "model": MODELS.index(model),
        "mass": oscillator.mass,
        "damping": oscillator.damping,
        "stiffness": spring.stiffness,
        "collapse": spring.collapse_displacement or np.inf,
    }


def _stacked(nested: Any) -> Floats:
    """Nested lists of numbers and columns, with the rows as the first axis."""
    if isinstance(nested, list | tuple):
        if all(item is nested[0] for item in nested):  # Two equal sides share their memory.
            first = _stacked(nested[0])[:, None]
            return np.broadcast_to(first, (len(first), len(nested), *first.shape[2:]))
        return np.stack(np.broadcast_arrays(*map(_stacked, nested)), axis=1)
    return np.atleast_1d(np.asarray(nested, float))
