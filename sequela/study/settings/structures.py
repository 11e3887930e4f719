"""The study file's keys for each model of structure."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, model_validator

from ...errors import InputError
from ...model import measures
from ...model.cyclic_rules import PINCHING
from ...model.hysteresis import DAMAGE_INDICES
from ...model.normalised_backbone import USUAL_RESIDUAL_STRENGTH, USUAL_SOFTENING
from .choices import NAMED_DEGRADATION, Choices, sets_of_numbers
from .fields import (
    TAGGED,
    Count,
    Name,
    NotNegative,
    Numbers,
    Pair,
    Parameter,
    Positive,
    Section,
    Sweep,
    exactly_one,
    listed,
    to_parameter,
)
from .storeys import StoreyKeys


class OptionCosts(Section):
    initial: NotNegative
    replacement: NotNegative
    maintenance_per_year: NotNegative = 0.0
    downtime_per_year: NotNegative = 0.0


class FromColumn(Section):
    """A value that each row of the structure's table gives for itself."""

    column: str


class Multiples(Section):
    """A displacement, as a sum of multiples of a structure's yield and ultimate displacements."""

    yield_multiple: NotNegative | None = None
    ultimate_multiple: NotNegative | None = None

    @model_validator(mode="after")
    def _above_zero(self) -> "Multiples":
        if not (self.yield_multiple or self.ultimate_multiple):
            raise InputError("give yield_multiple, ultimate_multiple or both, above zero.")
        return self


MeasureName = Annotated[str, AfterValidator(measures.standard)]


class Structure(Section):
    name: Name
    direction: Name | None = None
    limit_states: dict[str, Positive | Multiples | FromColumn] | Numbers = Field(
        default_factory=dict
    )
    capacities: dict[str, Positive] = Field(default_factory=dict)  # by mechanism
    costs: OptionCosts | None = None

    @property
    def label(self) -> str:
        return self.name if self.direction is None else f"{self.name} {self.direction}"


class ImportedStructure(Structure):
    model: Literal["imported"]
    collapse_demand: Positive | None = None


class SampleKeys(Section):
    method: Literal["latin-hypercube", "sobol"]
    count: Annotated[int, Field(ge=1, le=1_000_000)]
    seed: Annotated[int, Field(ge=0)]


class SimulatedStructure(Structure):
    sample: SampleKeys | None = None
    table: Name | None = None
    row_names: FromColumn | None = None
    intensity_measure: MeasureName | FromColumn | None = None
    damping: Parameter = Sweep((0.05,))
    collapse_displacement: Parameter | None = None
    collapse: Multiples | None = None

    @model_validator(mode="after")
    def _one_list_of_oscillators(self) -> "SimulatedStructure":
        if self.sample:
            exactly_one(self, "sample", "table")
        if self.collapse:
            exactly_one(self, "collapse", "collapse_displacement")
        return self


class ElastoplasticStructure(SimulatedStructure):
    model: Literal["elastoplastic"]
    participation_factor: Positive = 1.0
    period: Parameter
    yield_acceleration: Parameter | None = None
    yield_acceleration_g: Parameter | None = None
    hardening: Parameter = Sweep((0.0,))

    @model_validator(mode="after")
    def _one_strength(self) -> "ElastoplasticStructure":
        exactly_one(self, "yield_acceleration_g", "yield_acceleration")
        return self


_Point = Annotated[list[Parameter], Field(min_length=2, max_length=2)]
_Backbone = Annotated[
    list[_Point],
    Field(min_length=4, max_length=4),
    sets_of_numbers("backbone", (4, 2), "four [displacement, force] points", {}),
]
_Ratios = Annotated[
    list[Parameter],
    Field(min_length=3, max_length=3),
    sets_of_numbers("pinching", (3,), "the three ratios [rDisp, rForce, uForce]", PINCHING),
]
_Damage = Annotated[
    list[Parameter],
    Field(min_length=5, max_length=5),
    sets_of_numbers("damage", (5,), "the five terms [g1, g2, g3, g4, gLim]", {}),
]
_Argument = Annotated[
    Sweep | str,
    PlainValidator(lambda given: given if isinstance(given, str) else to_parameter(given)),
]


class CyclicRules(SimulatedStructure):
    pinching: _Ratios | None = None
    pinching_negative: _Ratios | None = None
    degradation: Annotated[Choices, NAMED_DEGRADATION] | None = None
    unloading_damage: _Damage | None = None
    reloading_damage: _Damage | None = None
    strength_damage: _Damage | None = None
    energy_capacity: Parameter | None = None
    damage_by: Literal["energy", "cycle"] | None = None

    @model_validator(mode="after")
    def _one_degradation(self) -> "CyclicRules":
        if self.degradation is not None:
            for key in DAMAGE_INDICES:
                exactly_one(self, "degradation", key)
        return self


class NormalisedStructure(CyclicRules):
    model: Literal["pinching"]
    participation_factor: Positive = 1.0
    period: Parameter
    yield_acceleration: Parameter | None = None
    yield_acceleration_g: Parameter | None = None
    ductility: Parameter
    hardening: Parameter = Sweep((0.0,))
    softening: Parameter = Sweep((USUAL_SOFTENING,))
    residual_strength: Parameter = Sweep((USUAL_RESIDUAL_STRENGTH,))

    @model_validator(mode="after")
    def _one_strength(self) -> "NormalisedStructure":
        exactly_one(self, "yield_acceleration_g", "yield_acceleration")
        return self


class CapacityStructure(CyclicRules):
    model: Literal["capacity-curves"]
    curves: FromColumn | Annotated[list[Name], Field(min_length=1), BeforeValidator(listed)]


class Pinching4Structure(CyclicRules):
    model: Literal["pinching4"]
    participation_factor: Positive = 1.0
    mass: Parameter
    opensees: list[_Argument] | None = None
    backbone: _Backbone | None = None
    backbone_negative: _Backbone | None = None

    @model_validator(mode="after")
    def _one_form(self) -> "Pinching4Structure":
        exactly_one(self, "backbone", "opensees")
        exactly_one(self, "pinching", "opensees")
        shared = {
            *SimulatedStructure.model_fields,
            "model",
            "participation_factor",
            "mass",
            "opensees",
        }
        if self.opensees is not None and (extra := sorted(self.model_fields_set - shared)):
            raise InputError(f"opensees already holds {extra[0]}. Remove one of them.")
        return self


class CurveRow(Section):
    row: Count


class PushoverStructure(CyclicRules):
    model: Literal["pushover"]
    masses: Numbers
    mass_units: str | Positive | None = None
    mode_shape: Numbers
    pushover: Name
    reactions: Name | None = None
    columns: list[int | str] | None = None
    displacement_units: str | Positive | None = None
    force_units: str | Positive | None = None
    cracking_point: Positive | Pair | CurveRow | None = None
    yield_point: Positive | Pair | CurveRow | None = None
    ultimate_point: Positive | Pair | CurveRow | None = None
    residual_point: Positive | Pair | CurveRow | None = None
    residual_ratio: float | None = None
    post_capping_slope: float | None = None


_OF_A_REGULAR_BUILDING = (
    *("period", "base_shear_coefficient", "storey_height", "floor_mass", "distribution"),
    *("ductility", "hardening", "softening", "residual_strength"),
)


class BuildingStructure(CyclicRules):
    model: Literal["shear-building"]
    capacities: dict[str, Positive | list[Positive]] = Field(default_factory=dict)  # type: ignore[assignment]
    damping_modes: list[int] = Field(default_factory=lambda: [1, 3])
    p_delta: bool = False
    collapse_drift: Parameter | None = None
    storeys: Annotated[list[StoreyKeys], Field(min_length=1)] | Name | None = None
    # A regular building has these in place of its storeys.
    storey_count: Parameter | None = None
    period: Parameter | None = None
    base_shear_coefficient: Parameter | None = None
    storey_height: Parameter | None = None
    floor_mass: Parameter | None = None
    distribution: Literal["triangular", "uniform"] = "triangular"
    ductility: Parameter | None = None
    hardening: Parameter | None = None
    softening: Parameter | None = None
    residual_strength: Parameter | None = None

    @model_validator(mode="after")
    def _one_form(self) -> "BuildingStructure":
        exactly_one(self, "storeys", "storey_count")
        given = self.model_fields_set
        if stray := given & {"collapse", "collapse_displacement"}:
            raise InputError(f"a building has no {min(stray)}. Give it a collapse_drift.")
        if self.storeys is not None:
            if stray := given.intersection(_OF_A_REGULAR_BUILDING):
                raise InputError(f"{min(stray)} goes with storey_count, not storeys. Remove it.")
            return self
        for key in ("period", "base_shear_coefficient"):
            if key not in given:
                raise InputError(f"storey_count needs {key}. Add it.")
        cyclic = CyclicRules.model_fields.keys() - SimulatedStructure.model_fields.keys()
        stray = given & {*cyclic, "softening", "residual_strength"}
        if stray and self.ductility is None:
            raise InputError(f"{min(stray)} is for Pinching4 springs. Add their ductility.")
        return self


AnyStructure = Annotated[
    ElastoplasticStructure
    | NormalisedStructure
    | Pinching4Structure
    | PushoverStructure
    | CapacityStructure
    | BuildingStructure
    | ImportedStructure,
    Field(discriminator="model"),
    TAGGED,
]
