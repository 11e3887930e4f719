"""Every key of the study file. docs/study-file.md is its reference."""

from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    model_validator,
)

from ..errors import InputError
from ..model import checks, measures
from ..risk.conventions import Convention
from ..risk.decision import ADMISSIBLE_COLLAPSE_PROBABILITY
from .fields import (
    Count,
    Name,
    NotNegative,
    Positive,
    Section,
    Sweep,
    Swept,
    exactly_one,
    lower_case,
    to_sweep,
)

Pair = Annotated[list[float], Field(min_length=2, max_length=2)]
# Pydantic reads a table's tag before the table's own validators run.
_TAGGED = BeforeValidator(lambda given: lower_case(given) if isinstance(given, dict) else given)


def _listed(given: Any) -> Any:
    return given if isinstance(given, list) else [given]


class FileSettings(Section):
    """What ``read_record`` needs to be told about files that do not state it."""

    dt: Positive | None = None
    units: str | None = None
    component: int | str | None = None


class RecordFiles(FileSettings):
    path: Name


class SyntheticRecords(Section):
    count: Annotated[int, Field(ge=1, le=100_000)]
    magnitude: Pair
    distance_km: Pair
    seed: Annotated[int, Field(ge=0)]


_FileEntry = Annotated[
    RecordFiles, BeforeValidator(lambda x: {"path": x} if isinstance(x, str) else x)
]


class Records(FileSettings):
    files: Annotated[list[_FileEntry], Field(min_length=1), BeforeValidator(_listed)] | None = None
    suite: str | None = None
    synthetic: SyntheticRecords | None = None

    @model_validator(mode="after")
    def _one_source(self) -> "Records":
        exactly_one(self, "files", "suite", "synthetic")
        if self.suite or self.synthetic:
            for key in FileSettings.model_fields:
                if getattr(self, key) is not None:
                    raise InputError(f"{key} applies to files only. Remove it.")
        return self


class OptionCosts(Section):
    initial: NotNegative
    replacement: NotNegative
    maintenance_per_year: NotNegative = 0.0
    downtime_per_year: NotNegative = 0.0


class Structure(Section):
    name: Name
    damping: Swept = Sweep((0.05,))
    collapse_displacement: Swept | None = None
    limit_states: dict[str, Positive] = Field(default_factory=dict)
    participation_factor: Positive = 1.0
    costs: OptionCosts | None = None


class ElastoplasticStructure(Structure):
    model: Literal["elastoplastic"]
    period: Swept
    yield_acceleration: Swept | None = None
    yield_acceleration_g: Swept | None = None
    hardening: Swept = Sweep((0.0,))

    @model_validator(mode="after")
    def _one_strength(self) -> "ElastoplasticStructure":
        exactly_one(self, "yield_acceleration_g", "yield_acceleration")
        return self


_Point = Annotated[list[Swept], Field(min_length=2, max_length=2)]
_Backbone = Annotated[list[_Point], Field(min_length=4, max_length=4)]
_Ratios = Annotated[list[Swept], Field(min_length=3, max_length=3)]
_Damage = Annotated[list[Swept], Field(min_length=5, max_length=5)]
_Argument = Annotated[
    Sweep | str,
    PlainValidator(lambda given: given if isinstance(given, str) else to_sweep(given)),
]


class Pinching4Structure(Structure):
    model: Literal["pinching4"]
    mass: Swept
    opensees: list[_Argument] | None = None
    backbone: _Backbone | None = None
    backbone_negative: _Backbone | None = None
    pinching: _Ratios | None = None
    pinching_negative: _Ratios | None = None
    unloading_damage: _Damage | None = None
    reloading_damage: _Damage | None = None
    strength_damage: _Damage | None = None
    energy_capacity: Swept | None = None
    damage_by: Literal["energy", "cycle"] | None = None

    @model_validator(mode="after")
    def _one_form(self) -> "Pinching4Structure":
        exactly_one(self, "backbone", "opensees")
        exactly_one(self, "pinching", "opensees")
        shared = {*Structure.model_fields, "model", "mass", "opensees"}
        if self.opensees is not None and (extra := sorted(self.model_fields_set - shared)):
            raise InputError(f"opensees already holds {extra[0]}. Remove one of them.")
        return self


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


class Analysis(Section):
    substeps: Count | None = None
    rest: NotNegative | None = None


def _not_zero(scales: Sweep) -> Sweep:
    if 0 in scales.values:
        raise InputError("a scale factor is zero. Give factors that leave some motion.")
    return scales


_Scales = Annotated[Swept, AfterValidator(_not_zero)]


class ScaledAnalysis(Analysis):
    kind: Literal["scaled"]
    scales: _Scales = Sweep((1.0,))


class SequenceAnalysis(Analysis):
    kind: Literal["sequence"]
    records: Annotated[list[str], Field(min_length=1)] | None = None
    scales: _Scales | None = None


def _cloud_scales(given: Any) -> Any:
    if isinstance(given, dict):
        return {name: checks.positive(name, factor) for name, factor in given.items()}
    if isinstance(given, str) and given.lower() == "auto":
        return "auto"
    if isinstance(given, str | list):
        raise InputError("give 'auto', one factor, or a table with a factor for each limit state.")
    return checks.positive("the factor", given)


class SequentialCloudAnalysis(Analysis):
    kind: Literal["sequential-cloud"]
    events: Annotated[int, Field(ge=1, le=1000)] = 12
    scales: Annotated[Any, PlainValidator(_cloud_scales), PlainSerializer(lambda x: x)] = "auto"


class Fragility(Section):
    analysis: str | None = None


class Hazard(Section):
    file: Name
    imt: str | None = None
    site: int | str | Pair | None = None
    years: Positive | None = None
    values: Literal["rate", "probability", "return_period"] | None = None
    event_rate: Positive | None = None


class LifeCycle(Section):
    years: Annotated[int, Field(ge=1, le=1000)]
    discount_rate: Annotated[float, Field(ge=0, lt=1)]
    admissible_collapse_probability: Annotated[float, Field(gt=0, le=1)] = (
        ADMISSIBLE_COLLAPSE_PROBABILITY
    )
    convention: Convention = "consistent"
    baseline: str | None = None
    currency: str = ""


def _measure(text: str) -> str:
    name = measures.standard(text)
    if name != measures.OWN_PERIOD and measures.period_of(name) is None:
        raise InputError(
            f"'{text}' is not a measure that Sequela computes. Use 'PGA', a spectral acceleration "
            f"such as 'SA(0.8)', or '{measures.OWN_PERIOD}' for each structure's own period."
        )
    return name


def _analysis_name(name: str) -> str:
    # It names an HDF5 group and a CSV file.
    if not name.strip(". ") or len(name) > 100 or any(c in '/\\:*?"<>|' for c in name):
        raise InputError(f"{name!r} cannot name an analysis. Use letters, digits, '-' and '_'.")
    return name


AnyStructure = Annotated[
    ElastoplasticStructure | Pinching4Structure, Field(discriminator="model"), _TAGGED
]
AnyAnalysis = Annotated[
    ScaledAnalysis | SequenceAnalysis | SequentialCloudAnalysis,
    Field(discriminator="kind"),
    _TAGGED,
]


class StudyFile(Section):
    title: str = ""
    description: str = ""
    intensity_measure: Annotated[str, AfterValidator(_measure)] = measures.OWN_PERIOD
    records: Records
    structures: Annotated[list[AnyStructure], Field(min_length=1)]
    analyses: Annotated[
        dict[Annotated[Name, AfterValidator(_analysis_name)], AnyAnalysis], Field(min_length=1)
    ]
    limit_states: list[LimitState] = Field(default_factory=list)
    fragility: Fragility = Fragility()
    hazard: Hazard | None = None
    life_cycle: LifeCycle | None = None
