"""Expands a study's structures into oscillators, one for each combination of swept values."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, located
from ...model import checks, measures
from ...model.capacity_curve import CapacityCurve
from ...model.checks import Floats
from ...model.equivalent import EquivalentSdof
from ...model.hysteresis import DAMAGE_INDICES, Pinching4, doubtful_rows, opensees_keywords
from ...model.normalised_backbone import normalised_backbone
from ...model.oscillator import Oscillator
from ...model.oscillator_array import OscillatorArray
from ...model.units import G
from ..settings.checks import require_distinct
from ..settings.choices import Choices
from ..settings.fields import Sweep
from ..settings.limits import check_sizes
from ..settings.structures import (
    AnyStructure,
    BuildingStructure,
    CyclicRules,
    ElastoplasticStructure,
    ImportedStructure,
    NormalisedStructure,
    PushoverStructure,
    SimulatedStructure,
)
from ..settings.study_file import StudyFile
from .buildings import MOST_BUILDINGS, building_array, building_capacities, storey_capacities
from .limit_states import Corners, capacities_of, own_limit_states
from .named_rows import Member, members
from .pushover import idealise
from .sampling import Combinations, combinations

MOST_OSCILLATORS = 1_000_000

_SHAPE = ("ductility", "hardening", "softening", "residual_strength")
# The keys that go into an oscillator, from the one that varies slowest.
_PARAMETERS = (
    *("storey_count", "period", "yield_acceleration", "yield_acceleration_g"),
    *("base_shear_coefficient", *_SHAPE, "storey_height", "floor_mass"),
    *("mass", "opensees", "backbone", "backbone_negative"),
    *(key for key in CyclicRules.model_fields if key not in SimulatedStructure.model_fields),
    *("damping", "collapse_displacement", "collapse_drift"),
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Family:
    """The oscillators of one structure in one direction."""

    structure: AnyStructure
    building: EquivalentSdof | None
    curve: CapacityCurve | None
    participation_factor: float
    measure: str  # the intensity measure of its fragilities
    swept: Mapping[str, Floats]  # the parameters that vary, with a value for each oscillator
    labels: Mapping[str, tuple[str, ...]]  # of the options, where the values are their positions
    rows: range  # among all the study's oscillators

    def values_of(self, row: int) -> dict[str, float | str]:
        """The swept parameters of one of its oscillators, with a label for each option."""
        values: dict[str, float | str] = {}
        for key, value in _row(self.swept, row).items():
            values[key] = self.labels[key][int(value) - 1] if key in self.labels else value
        return values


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
    def measures(self) -> list[str]:
        """The different intensity measures that the structures are in."""
        return list(dict.fromkeys(family.measure for family in self.families))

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
    def labelled(self) -> dict[str, float | str]:
        """As ``swept``, with a label in place of the position of each option."""
        return self.family.values_of(self.row - self.family.rows[0])

    @property
    def capacities(self) -> tuple[float, ...]:
        return tuple(self.variants.capacities[self.row].tolist())

    @property
    def name(self) -> str:
        return self.structure.label + _suffix(self.labelled)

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
        return self.structure.name + _suffix(self.labelled)


def _row(columns: Mapping[str, Floats], row: int) -> dict[str, float]:
    return {key: column.item(row) for key, column in columns.items()}


def _suffix(swept: Mapping[str, float | str]) -> str:
    parts = []
    for key, value in swept.items():
        parts.append(f"{key} = {value}" if isinstance(value, str) else f"{key} = {value:.12g}")
    return f" ({', '.join(parts)})" if parts else ""


def expand(study: StudyFile, folder: Path) -> Variants:
    """In the order of the structures; within one, the later parameter varies faster."""
    listed = [member for structure in study.structures for member in members(structure, folder)]
    require_distinct("structures", (member.structure.label for member in listed))
    combined = []
    for member in listed:
        with located(member.place):
            sample = getattr(member.structure, "sample", None)
            table = getattr(member.structure, "table", None)
            sweeps = dict(_sweeps(_parameters(member.structure)))
            combined.append(combinations(sweeps, sample, table, folder))
    count = sum(each.count for each in combined)
    noun = "buildings" if study.has_buildings else "oscillators"
    most = MOST_BUILDINGS if study.has_buildings else MOST_OSCILLATORS
    if count > most:
        raise InputError(
            f"structures: the combinations make {count:,} {noun}, over the limit of "
            f"{most:,}. Use fewer values, or split the study."
        )
    check_sizes(study, count)
    families: list[Family] = []
    arrays: list[OscillatorArray] = []
    capacities: list[Floats] = [np.empty((0, len(study.limit_states)))]
    for member, values in zip(listed, combined, strict=True):
        with located(member.place):
            first = families[-1].rows.stop if families else 0
            family = _family(member, values, first, study.intensity_measure, folder)
            build = _expanded_buildings if study.has_buildings else _expanded_oscillators
            oscillators, own_capacities = build(study, family, values, folder)
        if oscillators:
            arrays.append(oscillators)
        capacities.append(own_capacities)
        families.append(family)
    every = type(arrays[0]).joined(arrays) if arrays else OscillatorArray.of([])
    return Variants(families, every, np.concatenate(capacities))


def _expanded_oscillators(
    study: StudyFile, family: Family, values: Combinations, folder: Path
) -> tuple[OscillatorArray | None, Floats]:
    """A family's oscillators, and their capacities."""
    oscillators = _oscillators(family, values)
    corners = _corners(family, oscillators)
    if oscillators:
        oscillators = _with_collapse(family, oscillators, corners)
    capacities = capacities_of(
        family.structure,
        study.limit_states,
        count=values.count,
        oscillators=oscillators,
        corners=corners,
        participation_factor=family.participation_factor,
        row_place=values.place_of,
        folder=folder,
    )
    return oscillators, capacities


def _expanded_buildings(
    study: StudyFile, family: Family, values: Combinations, folder: Path
) -> tuple[OscillatorArray | None, Floats]:
    structure = family.structure
    assert isinstance(structure, BuildingStructure)
    rows = (_arguments(family, _row(family.swept, row)) for row in range(values.count))
    buildings = building_array(structure, rows, values.place_of, folder)
    for mechanism in study.mechanisms:  # Wrong capacities are refused before anything runs.
        for building in buildings.buildings:
            storey_capacities(building, structure.capacities, mechanism)
    with located("limit_states"):
        own = own_limit_states(structure, study.state_names, folder)
    return buildings, building_capacities(buildings, study.limit_states, own)


def _family(
    member: Member, values: Combinations, first: int, usual_measure: str, folder: Path
) -> Family:
    structure = member.structure
    measure = getattr(structure, "intensity_measure", None)
    if measure is not None and not measures.is_defined(measure):
        raise InputError(
            f"'{measure}' is not a measure that Sequela computes. Use {measures.CHOICES}."
        )
    building = idealise(structure, folder) if isinstance(structure, PushoverStructure) else None
    family = Family(
        structure=structure,
        building=building,
        curve=member.curve,
        participation_factor=getattr(building or structure, "participation_factor", 1.0),
        measure=measure or usual_measure,
        swept=values.columns(),
        labels=values.labels,
        rows=range(first, first + values.count),
    )
    if (row := values.repeated_row()) is not None:
        raise InputError(
            f"{values.place_of(row)}'{structure.label}{_suffix(family.values_of(row))}' appears 2 "
            "times or more. Make each one different."
        )
    return family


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
    if isinstance(value, Choices):
        return value.pick(swept.get(path, 1))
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
    if "degradation" in chosen:
        indices = chosen.pop("degradation")
        if isinstance(indices, np.ndarray):
            indices = np.moveaxis(indices, 1, 0)
        chosen |= dict(zip(DAMAGE_INDICES, indices, strict=True))
    if "yield_acceleration_g" in chosen:
        strength = chosen.pop("yield_acceleration_g")
        if np.ndim(strength) == 0:
            checks.positive("yield_acceleration_g", strength)
        chosen["yield_acceleration"] = strength * G
    return chosen


def _oscillator(family: Family, row: int) -> Oscillator:
    chosen = _arguments(family, _row(family.swept, row))
    if family.building is not None:
        return family.building.oscillator(**chosen)
    if family.curve is not None:
        return family.curve.oscillator(**chosen)
    if isinstance(family.structure, ElastoplasticStructure):
        return Oscillator.elastoplastic(**chosen)
    if isinstance(family.structure, NormalisedStructure):
        return Oscillator.pinching(**chosen)
    mass = chosen.pop("mass")
    damping = chosen.pop("damping")
    if "opensees" in chosen:
        return Oscillator(Pinching4.from_opensees(*chosen.pop("opensees"), **chosen), mass, damping)
    return Oscillator(Pinching4(**chosen), mass, damping)


def _checked(family: Family, values: Combinations, row: int) -> Oscillator:
    try:
        return _oscillator(family, row)
    except InputError as error:
        raise InputError(f"{values.place_of(row)}{error}") from None


def _oscillators(family: Family, values: Combinations) -> OscillatorArray | None:
    """The rows that come nearest to breaking a rule are built one by one, which checks them."""
    if isinstance(family.structure, ImportedStructure):
        return None
    like, *_ = [_checked(family, values, row) for row in values.telling_rows()]
    chosen = _arguments(family, family.swept)
    count = len(family.rows)
    if isinstance(family.structure, ElastoplasticStructure):
        return OscillatorArray.elastoplastic(np.broadcast_to(chosen.pop("period"), count), **chosen)
    if isinstance(family.structure, NormalisedStructure):
        shape = {key: chosen.pop(key) for key in ("period", "yield_acceleration", *_SHAPE)}
        chosen["backbone"] = normalised_backbone(**shape)
        chosen.setdefault("collapse_displacement", chosen["backbone"][:, 3, 0])
    if "opensees" in chosen:
        chosen |= opensees_keywords(chosen.pop("opensees")[:-1])
    for key in {"backbone", "pinching"} & chosen.keys():
        chosen.setdefault(f"{key}_negative", chosen[key])
    array = OscillatorArray.pinching4(count, like, **chosen)
    for row in doubtful_rows(array.backbone, array.damage):
        _checked(family, values, row)
    return array


def _corners(family: Family, oscillators: OscillatorArray | None) -> Corners:
    if oscillators is None:
        return Corners()
    if family.curve is not None:
        return Corners(family.curve.yield_displacement, family.curve.ultimate_displacement)
    if isinstance(family.structure, ElastoplasticStructure):
        return Corners(oscillators.yield_force / oscillators.stiffness)
    points = oscillators.backbone[:, 0, :, 0]
    if isinstance(family.structure, NormalisedStructure):
        return Corners(points[:, 0], points[:, 2])
    if family.building is not None:
        return Corners(points[:, 1], points[:, 2])
    return Corners(points[:, 1], points[:, 3])  # as for a capacity curve of four points


def _with_collapse(
    family: Family, oscillators: OscillatorArray, corners: Corners
) -> OscillatorArray:
    """With the collapse displacement that the structure gives as multiples, if it does."""
    multiples = getattr(family.structure, "collapse", None)
    if multiples is None:
        return oscillators
    with located("collapse"):
        collapse = np.broadcast_to(corners.combined(multiples), len(oscillators))
    if isinstance(family.structure, ElastoplasticStructure):  # It may lose all its strength first.
        collapse = np.minimum(collapse, oscillators.collapse)
    return replace(oscillators, collapse=collapse)
