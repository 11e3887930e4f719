"""Expands a study's structures into oscillators, one for each combination of swept values."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, located, suggest
from ...model import checks
from ...model.checks import Floats
from ...model.equivalent import EquivalentSdof
from ...model.hysteresis import Pinching4, doubtful_rows, opensees_keywords
from ...model.oscillator import Oscillator
from ...model.oscillator_array import OscillatorArray
from ...model.units import G
from ..settings.fields import Sweep
from ..settings.limits import check_sizes
from ..settings.structures import (
    CyclicRules,
    ElastoplasticStructure,
    ImportedStructure,
    Pinching4Structure,
    PushoverStructure,
    SimulatedStructure,
)
from ..settings.study_file import LimitState, StudyFile
from .pushover import idealise, numbers_of
from .sampling import Combinations, combinations

MOST_OSCILLATORS = 1_000_000

AnyStructure = ElastoplasticStructure | Pinching4Structure | PushoverStructure | ImportedStructure

# The keys that go into an oscillator, from the one that varies slowest.
_PARAMETERS = (
    *("period", "yield_acceleration", "yield_acceleration_g", "hardening"),
    *("mass", "opensees", "backbone", "backbone_negative"),
    *(key for key in CyclicRules.model_fields if key not in SimulatedStructure.model_fields),
    *("damping", "collapse_displacement"),
)


@dataclass(frozen=True, eq=False)
class Family:
    """The oscillators of one structure in one direction."""

    structure: AnyStructure
    building: EquivalentSdof | None
    participation_factor: float
    swept: Mapping[str, Floats]  # the parameters that vary, with a value for each oscillator
    rows: range  # among all the study's oscillators


@dataclass(frozen=True, eq=False)
class Variants(Sequence["Variant"]):
    """All of a study's oscillators as arrays. Indexing gives a view of one."""

    families: list[Family]
    oscillators: OscillatorArray  # empty where the demands are imported
    capacities: Floats  # each oscillator's demand at each limit state

    def __len__(self) -> int:
        return len(self.capacities)

    def __getitem__(self, index: Any) -> Any:
        row = range(len(self))[index]
        if isinstance(row, range):
            return [self[each] for each in row]
        family = self.families[bisect_right(self.families, row, key=lambda each: each.rows[0]) - 1]
        return Variant(self, family, row)

    @cached_property
    def periods(self) -> Floats:
        return self.oscillators.period if self.oscillators else np.full(len(self), np.nan)


@dataclass(frozen=True, eq=False, slots=True)
class Variant:
    """One oscillator of a study: a structure in one direction, with one value of each parameter."""

    variants: Variants
    family: Family
    row: int

    @property
    def structure(self) -> AnyStructure:
        return self.family.structure

    @property
    def swept(self) -> dict[str, float]:
        return _row(self.family.swept, self.row - self.family.rows[0])

    @property
    def capacities(self) -> tuple[float, ...]:
        return tuple(self.variants.capacities[self.row].tolist())

    @property
    def name(self) -> str:
        return self.structure.label + _suffix(self.swept)

    @property
    def period(self) -> float:
        return float(self.variants.periods[self.row])

    @property
    def as_array(self) -> OscillatorArray:
        """An array of this oscillator only."""
        return self.variants.oscillators[self.row : self.row + 1]

    @property
    def collapse_demand(self) -> float:
        """Of an imported structure: a larger demand counts as collapse."""
        assert isinstance(self.structure, ImportedStructure)
        return self.structure.collapse_demand or math.inf

    @property
    def option(self) -> str:
        """The name that its directions share."""
        return self.structure.name + _suffix(self.swept)


def _row(columns: Mapping[str, Floats], row: int) -> dict[str, float]:
    return {key: column.item(row) for key, column in columns.items()}


def _suffix(swept: Mapping[str, float]) -> str:
    values = ", ".join(f"{key} = {value:.12g}" for key, value in swept.items())
    return f" ({values})" if values else ""


def expand(study: StudyFile, folder: Path) -> Variants:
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
    check_sizes(study, count)
    families: list[Family] = []
    arrays = []
    capacities: list[Floats] = [np.empty((0, len(study.limit_states)))]
    for structure, values in zip(study.structures, combined, strict=True):
        with located(f"structures[{structure.label!r}]"):
            family = _family(structure, values, families[-1].rows.stop if families else 0, folder)
            oscillators = _oscillators(family)
            capacities.append(_capacities(family, oscillators, study.limit_states, folder))
        families.append(family)
        if oscillators:
            arrays.append(oscillators)
    every = OscillatorArray.joined(arrays) if arrays else OscillatorArray.of([])
    return Variants(families, every, np.concatenate(capacities))


def _family(structure: AnyStructure, values: Combinations, first: int, folder: Path) -> Family:
    swept = values.columns()
    if (row := values.repeated_row()) is not None:
        raise InputError(
            f"'{structure.label}{_suffix(_row(swept, row))}' appears 2 times or more. "
            "Make each one different."
        )
    building = idealise(structure, folder) if isinstance(structure, PushoverStructure) else None
    gamma = getattr(building or structure, "participation_factor", 1.0)
    return Family(structure, building, gamma, swept, range(first, first + values.count))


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
            advice = suggest(name, names) if names else "Add a [[limit_states]] table for it."
            raise InputError(f"the study has no limit state '{name}'. {advice}")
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


def _choose(value: Any, path: str, swept: Mapping[str, Any]) -> Any:
    if isinstance(value, list):
        return [_choose(item, f"{path}[{index}]", swept) for index, item in enumerate(value)]
    if not isinstance(value, Sweep):
        return value
    return swept[path] if path in swept else value.values[0]


def _arguments(family: Family, swept: Mapping[str, Any]) -> dict[str, Any]:
    """With ``swept`` values that are numbers or columns."""
    chosen = {key: _choose(v, key, swept) for key, v in _parameters(family.structure).items()}
    if family.building and "collapse_displacement" in chosen:  # A building's is that of its roof.
        chosen["collapse_displacement"] = (
            chosen["collapse_displacement"] / family.participation_factor
        )
    return chosen


def _oscillator(family: Family, row: int) -> Oscillator:
    chosen = _arguments(family, _row(family.swept, row))
    if family.building is not None:
        return family.building.oscillator(**chosen)
    if isinstance(family.structure, ElastoplasticStructure):
        if "yield_acceleration_g" in chosen:
            strength = checks.positive("yield_acceleration_g", chosen.pop("yield_acceleration_g"))
            chosen["yield_acceleration"] = strength * G
        return Oscillator.elastoplastic(**chosen)
    mass = chosen.pop("mass")
    damping = chosen.pop("damping")
    if "opensees" in chosen:
        return Oscillator(Pinching4.from_opensees(*chosen.pop("opensees"), **chosen), mass, damping)
    return Oscillator(Pinching4(**chosen), mass, damping)


def _oscillators(family: Family) -> OscillatorArray | None:
    """The rows that come nearest to breaking a rule are built one by one, which checks them."""
    if isinstance(family.structure, ImportedStructure):
        return None
    ends = {int(end(column)) for column in family.swept.values() for end in (np.argmin, np.argmax)}
    like, *_ = [_oscillator(family, row) for row in sorted({0, *ends})]
    chosen = _arguments(family, family.swept)
    count = len(family.rows)
    if isinstance(family.structure, ElastoplasticStructure):
        if "yield_acceleration_g" in chosen:
            chosen["yield_acceleration"] = chosen.pop("yield_acceleration_g") * G
        return OscillatorArray.elastoplastic(np.broadcast_to(chosen.pop("period"), count), **chosen)
    if "opensees" in chosen:
        chosen |= opensees_keywords(chosen.pop("opensees")[:-1])
    for key in {"backbone", "pinching"} & chosen.keys():
        chosen.setdefault(f"{key}_negative", chosen[key])
    array = OscillatorArray.pinching4(count, like, **chosen)
    for row in doubtful_rows(array.backbone, array.damage):
        _oscillator(family, row)
    return array


def _capacities(
    family: Family, oscillators: OscillatorArray | None, states: list[LimitState], folder: Path
) -> Floats:
    with located("limit_states"):
        own = _own_limit_states(family.structure, [state.name for state in states], folder)
    gamma = family.participation_factor
    capacities = np.empty((len(family.rows), len(states)))
    collapse = oscillators.collapse if oscillators else np.full(1, math.inf)
    for index, state in enumerate(states):
        if (displacement := own.get(state.name, state.displacement)) is not None:
            capacities[:, index] = displacement / gamma
        elif state.ductility is not None and oscillators is not None:
            capacities[:, index] = state.ductility * oscillators.yield_displacement
        else:
            raise InputError(
                f"the limit state '{state.name}' has no displacement. Add it to the structure's "
                "limit_states, or give the limit state a displacement or a ductility."
            )
        capacity = capacities[:, index]
        before = capacities[:, max(index - 1, 0)]
        if (capacity < before).any():
            row = np.argmax(capacity < before)
            raise InputError(
                f"the limit states are out of order: '{state.name}' comes after "
                f"'{states[index - 1].name}' but has the smaller displacement "
                f"({capacity[row] * gamma:.4g} against {before[row] * gamma:.4g}). "
                "List them from the mildest to collapse."
            )
        beyond = capacity > collapse * (1 + 1e-9)
        if beyond.any():
            row = np.argmax(beyond)
            raise InputError(
                f"the limit state '{state.name}' is at {capacity[row] * gamma:.4g} m, past the "
                f"collapse displacement, which is at {collapse[row] * gamma:.4g} m in the same "
                "terms. Lower the limit state, or give a larger collapse_displacement."
            )
    return capacities
