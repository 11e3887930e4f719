"""The study file's keys for each kind of analysis."""

from datetime import UTC, datetime
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    model_validator,
)

from ...errors import InputError
from ...model import checks
from ...model.catalogue import DAY, as_utc
from .aftershocks_recovery import Clusters, SyntheticSequence, Time
from .fields import (
    TAGGED,
    Count,
    Name,
    NotNegative,
    Positive,
    Section,
    Sweep,
    Swept,
    exactly_one,
)
from .records import Records
from .site import SelectionKeys, SpectrumScalingKeys


class AnalysisKeys(Section):
    """Those of any kind."""

    kind: str


class Analysis(AnalysisKeys):
    """Those of a kind that runs time histories."""

    substeps: Count | None = None
    time_step: Positive | None = None
    rest: NotNegative | None = None
    acceleration: bool = False

    @model_validator(mode="after")
    def _one_step(self) -> "Analysis":
        if self.substeps is not None:
            exactly_one(self, "substeps", "time_step")
        return self


class ImportedAnalysis(AnalysisKeys):
    kind: Literal["imported"]
    file: Name
    demand_file: Name | None = None
    intensity: str | int | None = None
    demand: str | int | None = None
    collapsed: str | int | None = None
    structure: str | int | None = None
    record: str | int | None = None
    element: str | int | None = None
    mechanism: str | int | None = None
    capacity: str | int | None = None
    intensity_units: str | None = None
    demand_units: str | None = None
    records: Records | None = None  # the accelerograms that the record column names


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
    if isinstance(given, str):
        return "auto" if given.lower() == "auto" else given
    if isinstance(given, list):
        raise InputError("give 'auto', one factor, a table by limit state, or a file of factors.")
    return checks.positive("the factor", given)


class SequentialCloudAnalysis(Analysis):
    kind: Literal["sequential-cloud"]
    events: Annotated[int, Field(ge=1, le=1000)] = 12
    scales: Annotated[Any, PlainValidator(_cloud_scales), PlainSerializer(lambda x: x)] = "auto"


def _above_zero(sweep: Sweep) -> Sweep:
    return Sweep(tuple(checks.positive("a value", value) for value in sweep.values))


Levels = Annotated[Swept, AfterValidator(_above_zero)]


class StrengthRatiosAnalysis(Analysis):
    kind: Literal["strength-ratios"]
    ratios: Levels


class IdaAnalysis(Analysis):
    kind: Literal["ida"]
    levels: Levels | None = None
    tolerance: Annotated[float, Field(ge=1e-6, lt=1)] = 0.01

    @model_validator(mode="after")
    def _one_way(self) -> "IdaAnalysis":
        if self.levels is not None and "tolerance" in self.model_fields_set:
            raise InputError("levels and tolerance exclude each other. Remove one.")
        return self


class Stripe(Records):
    level: Positive


class StripesAnalysis(Analysis):
    kind: Literal["stripes"]
    stripes: Annotated[list[Stripe], Field(min_length=1)]
    scale: bool = True


class SelectedStripesAnalysis(Analysis, SelectionKeys):
    kind: Literal["selected-stripes"]


class SpectrumScaledAnalysis(Analysis, SpectrumScalingKeys):
    kind: Literal["spectrum-scaled"]


class AftershocksAnalysis(Analysis):
    kind: Literal["aftershocks"]
    sequence: Records | None = None
    synthetic_sequence: SyntheticSequence | None = None
    start: Time | None = None
    days: Annotated[int, Field(ge=1, le=1000)]
    sequences: Annotated[int, Field(ge=10, le=100_000)] = 200
    events: Annotated[int, Field(ge=1, le=1000)] = 50
    seed: Annotated[int, Field(ge=0)] = 0
    fewest_records: Annotated[int, Field(ge=3)] = 10
    period: Literal["intact", "post-mainshock"] = "intact"

    @model_validator(mode="after")
    def _one_sequence(self) -> "AftershocksAnalysis":
        exactly_one(self, "sequence", "synthetic_sequence")
        return self

    def day_starts(self, mainshock: datetime) -> list[datetime]:
        start = as_utc(self.start or mainshock)
        if start < mainshock:
            raise InputError(
                f"start is {start:%Y-%m-%d %H:%M} UTC, before the first record, which is the "
                f"mainshock, at {mainshock:%Y-%m-%d %H:%M}. Give a later start."
            )
        if (datetime.max.replace(tzinfo=UTC) - start).days <= self.days:
            raise InputError("the forecast ends after the year 9999. Check start and the times.")
        return [start + day * DAY for day in range(self.days)]


class BackToBackAnalysis(Analysis):
    kind: Literal["back-to-back"]
    levels: Levels
    first_shocks: Count = 10


class SimulationKeys(Analysis):
    lives: Annotated[int, Field(ge=10, le=10_000_000)] = 10_000
    seed: Annotated[int, Field(ge=0)] = 0
    nearest_records: Count = 10


class LivesAnalysis(SimulationKeys):
    kind: Literal["lives"]
    policy: Literal["no-repair", "replace", "repair", "instant-repair"]
    years: Annotated[int, Field(ge=1, le=1000)] | None = None
    skip_weak: bool = True
    aftershocks: Clusters | None = None
    site_weighted: bool = False

    @model_validator(mode="after")
    def _one_way_to_draw(self) -> "LivesAnalysis":
        if self.site_weighted and "nearest_records" in self.model_fields_set:
            raise InputError("site_weighted and nearest_records exclude each other. Remove one.")
        return self


class SimulatedDaysAnalysis(SimulationKeys):
    kind: Literal["simulated-days"]

    @model_validator(mode="after")
    def _no_step_of_its_own(self) -> "SimulatedDaysAnalysis":
        if given := self.model_fields_set & {"substeps", "time_step", "rest"}:
            raise InputError(f"{min(given)} is taken from the aftershocks analysis. Remove it.")
        return self


class SimulatedRecoveryAnalysis(SimulationKeys):
    kind: Literal["simulated-recovery"]


AnyAnalysis = Annotated[
    ScaledAnalysis
    | SequenceAnalysis
    | SequentialCloudAnalysis
    | StrengthRatiosAnalysis
    | IdaAnalysis
    | StripesAnalysis
    | SelectedStripesAnalysis
    | SpectrumScaledAnalysis
    | ImportedAnalysis
    | AftershocksAnalysis
    | BackToBackAnalysis
    | LivesAnalysis
    | SimulatedDaysAnalysis
    | SimulatedRecoveryAnalysis,
    Field(discriminator="kind"),
    TAGGED,
]
