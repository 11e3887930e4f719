"""Expands a study's structures into oscillators, one for each combination of swept values."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import InputError, located, suggest
from ..model import checks
from ..model.hysteresis import Pinching4
from ..model.oscillator import Oscillator
from ..model.units import G
from .fields import Sweep
from .schema import ElastoplasticStructure, LimitState, Pinching4Structure, Structure, StudyFile

MOST_OSCILLATORS = 1_000_000

AnyStructure = ElastoplasticStructure | Pinching4Structure
_NOT_MECHANICAL = ("name", "model", "limit_states", "participation_factor", "costs")


@dataclass(frozen=True)
class Variant:
    """One oscillator of a study."""

    structure: AnyStructure
    swept: Mapping[str, float]  # the parameters that vary within the structure
    oscillator: Oscillator
    capacities: tuple[float, ...]  # m, the oscillator's displacement at each limit state

    @property
    def name(self) -> str:
        values = ", ".join(f"{key} = {value:.12g}" for key, value in self.swept.items())
        return f"{self.structure.name} ({values})" if values else self.structure.name


def expand(study: StudyFile) -> list[Variant]:
    """In the order of the structures; within one, the later parameter varies faster."""
    count = sum(
        math.prod(len(sweep.values) for _, sweep in _sweeps(_parameters(structure)))
        for structure in study.structures
    )
    if count > MOST_OSCILLATORS:
        raise InputError(
            f"structures: the combinations make {count:,} oscillators, over the limit of "
            f"{MOST_OSCILLATORS:,}. Use fewer values, or split the study."
        )
    variants: list[Variant] = []
    for structure in study.structures:
        with located(f"structures[{structure.name!r}]"):
            variants += _variants(structure, study.limit_states)
    return variants


def _variants(structure: AnyStructure, limit_states: list[LimitState]) -> Iterator[Variant]:
    parameters = _parameters(structure)
    varying = {key: sweep.values for key, sweep in _sweeps(parameters) if len(sweep.values) > 1}
    names = [state.name for state in limit_states]
    for name in structure.limit_states:
        if name not in names:
            mend = suggest(name, names) if names else "Add a [[limit_states]] table for it."
            raise InputError(f"limit_states: the study has no limit state '{name}'. {mend}")
    for values in itertools.product(*varying.values()):
        swept = dict(zip(varying, values, strict=True))
        chosen = {key: _choose(value, key, swept) for key, value in parameters.items()}
        oscillator = _oscillator(structure, chosen)
        yield Variant(
            structure, swept, oscillator, _capacities(structure, oscillator, limit_states)
        )


def _parameters(structure: AnyStructure) -> dict[str, Any]:
    own = [key for key in type(structure).model_fields if key not in _NOT_MECHANICAL]
    own.sort(key=lambda key: key in Structure.model_fields)  # the model's own parameters first
    return {key: getattr(structure, key) for key in own if getattr(structure, key) is not None}


def _sweeps(value: Any, path: str = "") -> Iterator[tuple[str, Sweep]]:
    if isinstance(value, Sweep):
        yield path, value
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from _sweeps(item, key)
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from _sweeps(item, f"{path}[{index}]")


def _choose(value: Any, path: str, swept: Mapping[str, float]) -> Any:
    if isinstance(value, list):
        return [_choose(item, f"{path}[{index}]", swept) for index, item in enumerate(value)]
    return swept.get(path, value.values[0]) if isinstance(value, Sweep) else value


def _oscillator(structure: AnyStructure, chosen: dict[str, Any]) -> Oscillator:
    if isinstance(structure, ElastoplasticStructure):
        if "yield_acceleration_g" in chosen:
            strength = checks.positive("yield_acceleration_g", chosen.pop("yield_acceleration_g"))
            chosen["yield_acceleration"] = strength * G
        return Oscillator.elastoplastic(**chosen)
    mass, damping = chosen.pop("mass"), chosen.pop("damping")
    if "opensees" in chosen:
        return Oscillator(Pinching4.from_opensees(*chosen.pop("opensees"), **chosen), mass, damping)
    return Oscillator(Pinching4(**chosen), mass, damping)


def _capacities(
    structure: AnyStructure, oscillator: Oscillator, limit_states: list[LimitState]
) -> tuple[float, ...]:
    capacities: list[float] = []
    for index, state in enumerate(limit_states):
        displacement = structure.limit_states.get(state.name, state.displacement)
        if displacement is not None:
            capacity = displacement / structure.participation_factor
        elif state.ductility is not None:
            capacity = state.ductility * oscillator.yield_displacement
        else:
            raise InputError(
                f"the limit state '{state.name}' has no displacement. Add it to the structure's "
                "limit_states, or give the limit state a displacement or a ductility."
            )
        if capacities and capacity < capacities[-1]:
            raise InputError(
                f"the limit states are out of order: '{state.name}' comes after "
                f"'{limit_states[index - 1].name}' but has the smaller displacement "
                f"({capacity:.4g} m against {capacities[-1]:.4g} m for the oscillator). "
                "List them from the mildest to collapse."
            )
        if capacity > (oscillator.collapse_displacement or math.inf) * (1 + 1e-9):
            raise InputError(
                f"the limit state '{state.name}' is at {capacity:.4g} m, past the collapse "
                f"displacement of {oscillator.collapse_displacement:.4g} m. Lower the limit state."
            )
        capacities.append(capacity)
    return tuple(capacities)
