"""Expands a study's structures into oscillators, one for each combination of swept values."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError, located, suggest
from ..model import checks
from ..model.equivalent import EquivalentSdof
from ..model.hysteresis import Pinching4
from ..model.oscillator import Oscillator
from ..model.units import G
from .buildings import idealise, numbers_of
from .fields import Sweep
from .sampling import Combinations, combinations
from .schema import (
    CyclicRules,
    ElastoplasticStructure,
    ImportedStructure,
    LimitState,
    Pinching4Structure,
    PushoverStructure,
    SimulatedStructure,
    StudyFile,
)

MOST_OSCILLATORS = 1_000_000

AnyStructure = ElastoplasticStructure | Pinching4Structure | PushoverStructure | ImportedStructure

# The keys that go into an oscillator, from the one that varies slowest.
_PARAMETERS = (
    *("period", "yield_acceleration", "yield_acceleration_g", "hardening"),
    *("mass", "opensees", "backbone", "backbone_negative"),
    *(key for key in CyclicRules.model_fields if key not in SimulatedStructure.model_fields),
    *("damping", "collapse_displacement"),
)


@dataclass(frozen=True)
class Variant:
    """One oscillator of a study: a structure in one direction, with one value of each parameter."""

    structure: AnyStructure
    swept: Mapping[str, float]  # the parameters that vary within the structure
    oscillator: Oscillator | None  # None where the demands are imported
    building: EquivalentSdof | None
    participation_factor: float
    capacities: tuple[float, ...]  # the oscillator's demand at each limit state

    @property
    def name(self) -> str:
        return self.structure.label + self._values

    @property
    def period(self) -> float:
        return self.oscillator.period if self.oscillator else math.nan

    @property
    def option(self) -> str:
        """The name that its directions share."""
        return self.structure.name + self._values

    @property
    def _values(self) -> str:
        values = ", ".join(f"{key} = {value:.12g}" for key, value in self.swept.items())
        return f" ({values})" if values else ""


def expand(study: StudyFile, folder: Path) -> list[Variant]:
    """In the order of the structures; within one, the later parameter varies faster."""
    combined = []
    for structure in study.structures:
        with located(f"structures[{structure.label!r}]"):
            drawn = getattr(structure, "sample", None), getattr(structure, "table", None)
            sweeps = dict(_sweeps(_parameters(structure)))
            combined.append(combinations(sweeps, *drawn, folder))
    count = sum(each.count for each in combined)
    if count > MOST_OSCILLATORS:
        raise InputError(
            f"structures: the combinations make {count:,} oscillators, over the limit of "
            f"{MOST_OSCILLATORS:,}. Use fewer values, or split the study."
        )
    variants: list[Variant] = []
    for structure, values in zip(study.structures, combined, strict=True):
        with located(f"structures[{structure.label!r}]"):
            variants += _variants(structure, values, study.limit_states, folder)
    return variants


def _variants(
    structure: AnyStructure, values: Combinations, limit_states: list[LimitState], folder: Path
) -> Iterator[Variant]:
    parameters = _parameters(structure)
    building = idealise(structure, folder) if isinstance(structure, PushoverStructure) else None
    gamma = getattr(building or structure, "participation_factor", 1.0)
    with located("limit_states"):
        own = _own_limit_states(structure, [state.name for state in limit_states], folder)
    for swept in values:
        chosen = {key: _choose(value, key, swept) for key, value in parameters.items()}
        oscillator = _oscillator(structure, building, chosen)
        capacities = _capacities(own, gamma, oscillator, limit_states)
        yield Variant(structure, swept, oscillator, building, gamma, capacities)


def _own_limit_states(structure: AnyStructure, names: list[str], folder: Path) -> dict[str, float]:
    if not isinstance(structure.limit_states, dict):
        values = numbers_of(structure.limit_states, folder)
        checks.require("limit_states", values, values > 0, "Give values above zero.")
        if values.size != len(names):
            raise InputError(
                f"there are {values.size} values for the study's {len(names)} limit states. "
                "Give one for each, and name them at the top of the study: limit_states = [...]."
            )
        return dict(zip(names, values.tolist(), strict=True))
    for name in structure.limit_states:
        if name not in names:
            mend = suggest(name, names) if names else "Add a [[limit_states]] table for it."
            raise InputError(f"the study has no limit state '{name}'. {mend}")
    return structure.limit_states


def _parameters(structure: AnyStructure) -> dict[str, Any]:
    given = {key: getattr(structure, key, None) for key in _PARAMETERS}
    return {key: value for key, value in given.items() if value is not None}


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
    if not isinstance(value, Sweep):
        return value
    return swept[path] if path in swept else value.values[0]


def _oscillator(
    structure: AnyStructure, building: EquivalentSdof | None, chosen: dict[str, Any]
) -> Oscillator | None:
    if isinstance(structure, ImportedStructure):
        return None
    if building is not None:
        if "collapse_displacement" in chosen:  # Like all of a building's displacements, the roof's.
            chosen["collapse_displacement"] /= building.participation_factor
        return building.oscillator(**chosen)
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
    own: dict[str, float],
    gamma: float,
    oscillator: Oscillator | None,
    limit_states: list[LimitState],
) -> tuple[float, ...]:
    collapse = (oscillator and oscillator.collapse_displacement) or math.inf
    capacities: list[float] = []
    for index, state in enumerate(limit_states):
        displacement = own.get(state.name, state.displacement)
        if displacement is not None:
            capacity = displacement / gamma
        elif state.ductility is not None and oscillator is not None:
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
                f"({capacity * gamma:.4g} against {capacities[-1] * gamma:.4g}). "
                "List them from the mildest to collapse."
            )
        if capacity > collapse * (1 + 1e-9):
            raise InputError(
                f"the limit state '{state.name}' is at {capacity * gamma:.4g} m, past the collapse "
                f"displacement, which is at {collapse * gamma:.4g} m in the same terms. Lower the "
                "limit state, or give a larger collapse_displacement."
            )
        capacities.append(capacity)
    return tuple(capacities)
