"""The study file: its structures, its risk tables and the whole. See docs/study-file.md."""

from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    model_validator,
)

from ..errors import InputError
from ..model import measures
from ..risk.conventions import Convention
from ..risk.decision import ADMISSIBLE_COLLAPSE_PROBABILITY
from .fields import (
    TAGGED,
    Count,
    Name,
    NotNegative,
    Pair,
    Parameter,
    Positive,
    Section,
    Sweep,
    exactly_one,
    listed,
    shorthand,
    to_parameter,
)
from .schema_analyses import AnyAnalysis, Levels
from .schema_records import Records
from .schema_time import Aftershocks, CumulativeDamage, Recovery


def _distinct(values: list[Any]) -> list[Any]:
    return list(dict.fromkeys(values))


class OptionCosts(Section):
    initial: NotNegative
    replacement: NotNegative
    maintenance_per_year: NotNegative = 0.0
    downtime_per_year: NotNegative = 0.0


Numbers = Annotated[list[float], Field(min_length=1)] | Name  # or the file that holds them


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


class Sample(Section):
    method: Literal["latin-hypercube", "sobol"]
    count: Annotated[int, Field(ge=1, le=1_000_000)]
    seed: Annotated[int, Field(ge=0)]


class SimulatedStructure(Structure):
    sample: Sample | None = None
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


class LimitState(Section):
    name: Name
    displacement: Positive | None = None
    ductility: Positive | None = None
    repair_years: NotNegative | None = None
    repair_cost_ratio: NotNegative | None = None

    @model_validator(mode="after")
    def _one_default(self) -> "LimitState":
        if self.displacement is not None:
            exactly_one(self, "displacement", "ductility")
        return self


class Fragility(Section):
    analysis: str | None = None
    method: Literal["cloud", "censored-cloud", "varying-cloud", "stripes", "ida"] | None = None
    demand: Literal["peak", "residual"] = "peak"
    drop_below: Positive | None = None
    censor_above: Positive | None = None
    capacity_dispersion: NotNegative = 0.0
    modelling_dispersion: NotNegative = 0.0
    non_crossing: bool = False
    bootstrap: Annotated[int, Field(ge=0, le=100_000)] | None = None
    confidence: Annotated[float, Field(gt=0, lt=1)] = 0.9
    seed: Annotated[int, Field(ge=0)] = 0
    intensities: Numbers | None = None


class Mechanism(Section):
    name: Name
    demand: Literal["peak", "residual", "force"] = "peak"
    capacity: Positive | None = None
    capacity_dispersion: NotNegative = 0.0


class Spectra(Section):
    periods: Levels
    damping: Annotated[float, Field(ge=0, lt=1)] = 0.05
    hardening: Annotated[float, Field(lt=1)] = 0.0
    strength_ratios: Annotated[list[Positive], AfterValidator(_distinct)] = Field(
        default_factory=list
    )
    ductilities: Annotated[list[Positive], AfterValidator(_distinct)] = Field(default_factory=list)

    @property
    def count(self) -> int:
        """The spectra of one record, with the elastic one."""
        return 1 + len(self.strength_ratios) + len(self.ductilities)


class HazardSource(Section):
    rate: float
    b_value: float
    min_magnitude: float
    max_magnitude: float
    distance_km: float | None = None
    radius_km: float | None = None
    inner_radius_km: float = 0.0
    depth_km: float = 10.0


class Hazard(Section):
    file: Annotated[list[Name], Field(min_length=1), BeforeValidator(listed)] | None = None
    imt: str | None = None
    site: int | str | Pair | None = None
    years: Positive | None = None
    values: Literal["rate", "probability", "return_period"] | None = None
    event_rate: Positive | None = None
    sources: Annotated[list[HazardSource], Field(min_length=1)] | None = None
    ground_motion_model: str | None = None
    site_conditions: dict[str, float | str | bool] = Field(default_factory=dict)
    truncation: Positive | None = None

    @model_validator(mode="after")
    def _read_or_computed(self) -> "Hazard":
        exactly_one(self, "file", "sources")
        computed = {"sources", "ground_motion_model", "site_conditions", "truncation"}
        stray = (
            self.model_fields_set - computed if self.sources else self.model_fields_set & computed
        )
        if stray:
            raise InputError(
                f"{min(stray)} does not go with {'sources' if self.sources else 'file'}. Remove it."
            )
        if self.sources and self.ground_motion_model is None:
            raise InputError(
                'sources need a ground_motion_model, such as "SabettaPugliese1996". Add it.'
            )
        return self


class LifeCycle(Section):
    years: Annotated[int, Field(ge=1, le=1000)]
    discount_rate: Annotated[float, Field(ge=0, lt=1)]
    admissible_collapse_probability: Annotated[float, Field(gt=0, le=1)] = (
        ADMISSIBLE_COLLAPSE_PROBABILITY
    )
    convention: Convention = "consistent"
    baseline: str | None = None
    currency: str = ""
    repair_years: Numbers | None = None
    repair_cost_ratios: Numbers | None = None


def _analysis_name(name: str) -> str:
    # It names an HDF5 group and a CSV file.
    if not name.strip(". ") or len(name) > 100 or any(c in '/\\:*?"<>|' for c in name):
        raise InputError(f"{name!r} cannot name an analysis. Use letters, digits, '-' and '_'.")
    return name


AnyStructure = Annotated[
    ElastoplasticStructure | Pinching4Structure | PushoverStructure | ImportedStructure,
    Field(discriminator="model"),
    TAGGED,
]
_Measure = Annotated[str, AfterValidator(measures.standard)]


class StudyFile(Section):
    title: str = ""
    description: str = ""
    intensity_measure: _Measure = measures.OWN_PERIOD
    compare_measures: list[_Measure] = Field(default_factory=list)
    stored_measures: list[_Measure] = Field(default_factory=list)
    records: Records | None = None
    structures: Annotated[list[AnyStructure], Field(min_length=1)] = Field(default_factory=list)
    analyses: Annotated[
        dict[Annotated[Name, AfterValidator(_analysis_name)], AnyAnalysis], Field(min_length=1)
    ] = Field(default_factory=dict)
    limit_states: list[Annotated[LimitState, shorthand("name")]] = Field(default_factory=list)
    fragility: Fragility = Fragility()
    hazard: Hazard | None = None
    life_cycle: LifeCycle | None = None
    mechanisms: list[Mechanism] = Field(default_factory=list)
    spectra: Spectra | None = None
    aftershocks: Aftershocks | None = None
    cumulative_damage: CumulativeDamage | None = None
    recovery: Recovery | None = None

    @model_validator(mode="after")
    def _something_to_run(self) -> "StudyFile":
        """Only recovery from typed numbers needs no structure."""
        typed = self.model_fields_set <= {"title", "description", "aftershocks", "recovery"}
        for key in ("structures", "analyses"):
            if not (getattr(self, key) or (self.recovery and typed)):
                raise InputError(f"{key}: this key is missing. Add it.")
        return self

    def of_kind(self, kind: str) -> list[str]:
        return [name for name, analysis in self.analyses.items() if analysis.kind == kind]

    @property
    def measures(self) -> list[str]:
        """The one that fragilities are in, and then those compared with it."""
        return _distinct([self.intensity_measure, *self.compare_measures])

    @property
    def record_sets(self) -> list[Records]:
        stripes = [
            each for analysis in self.analyses.values() for each in getattr(analysis, "stripes", ())
        ]
        sequences = [getattr(analysis, "sequence", None) for analysis in self.analyses.values()]
        return [each for each in (self.records, *stripes, *sequences) if each]
