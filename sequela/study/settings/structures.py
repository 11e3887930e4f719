"""The study file's keys for each model of structure."""

from typing import Annotated, Literal

from pydantic import Field, PlainValidator, model_validator

from ...errors import InputError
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
    to_parameter,
)


class OptionCosts(Section):
    initial: NotNegative
    replacement: NotNegative
    maintenance_per_year: NotNegative = 0.0
    downtime_per_year: NotNegative = 0.0


class Structure(Section):
    name: Name
    direction: Name | None = None
    limit_states: dict[str, Positive] | Numbers = Field(default_factory=dict)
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
    damping: Parameter = Sweep((0.05,))
    collapse_displacement: Parameter | None = None

    @model_validator(mode="after")
    def _one_list_of_oscillators(self) -> "SimulatedStructure":
        if self.sample:
            exactly_one(self, "sample", "table")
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
_Backbone = Annotated[list[_Point], Field(min_length=4, max_length=4)]
_Ratios = Annotated[list[Parameter], Field(min_length=3, max_length=3)]
_Damage = Annotated[list[Parameter], Field(min_length=5, max_length=5)]
_Argument = Annotated[
    Sweep | str,
    PlainValidator(lambda given: given if isinstance(given, str) else to_parameter(given)),
]


class CyclicRules(SimulatedStructure):
    pinching: _Ratios | None = None
    pinching_negative: _Ratios | None = None
    unloading_damage: _Damage | None = None
    reloading_damage: _Damage | None = None
    strength_damage: _Damage | None = None
    energy_capacity: Parameter | None = None
    damage_by: Literal["energy", "cycle"] | None = None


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


AnyStructure = Annotated[
    ElastoplasticStructure | Pinching4Structure | PushoverStructure | ImportedStructure,
    Field(discriminator="model"),
    TAGGED,
]
