"""The study file's keys for the storeys of a shear building, and for their springs."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, model_validator

from ...model.building import MOST_STOREYS
from .fields import TAGGED, NotNegative, Pair, Positive, Section, exactly_one, listed


class ElasticSpring(Section):
    model: Literal["elastic"]
    stiffness: Positive


class ElastoplasticSpring(Section):
    model: Literal["elastoplastic"]
    stiffness: Positive
    yield_force: Positive
    hardening: float = 0.0
    collapse_displacement: Positive | None = None


class Pinching4Spring(Section):
    model: Literal["pinching4"]
    opensees: list[float | str] | None = None
    backbone: list[Pair] | None = None
    backbone_negative: list[Pair] | None = None
    pinching: list[float] | None = None
    pinching_negative: list[float] | None = None
    unloading_damage: list[float] | None = None
    reloading_damage: list[float] | None = None
    strength_damage: list[float] | None = None
    energy_capacity: NotNegative | None = None
    damage_by: Literal["energy", "cycle"] | None = None
    collapse_displacement: Positive | None = None

    @model_validator(mode="after")
    def _one_form(self) -> "Pinching4Spring":
        exactly_one(self, "backbone", "opensees")
        if self.opensees is not None:
            for key in sorted(
                self.model_fields_set - {"model", "opensees", "collapse_displacement"}
            ):
                exactly_one(self, "opensees", key)
        return self


SpringKeys = ElasticSpring | ElastoplasticSpring | Pinching4Spring


class StoreyKeys(Section):
    mass: Positive  # of the floor above it
    height: Positive
    springs: Annotated[
        list[Annotated[SpringKeys, Field(discriminator="model"), TAGGED]], BeforeValidator(listed)
    ] = Field(default_factory=list)
    damper: NotNegative = 0.0
    repeat: Annotated[int, Field(ge=1, le=MOST_STOREYS)] = 1  # storeys alike, one on another
