"""The study file's keys for records."""

from typing import Annotated

from pydantic import (
    BeforeValidator,
    Field,
    model_validator,
)

from ...errors import InputError
from ...model.processing import Baseline
from .fields import (
    Name,
    NotNegative,
    Pair,
    Positive,
    Section,
    exactly_one,
    listed,
    shorthand,
)

SYNTHETIC = "synthetic"


class Processing(Section):
    """The arguments of ``process_record``."""

    start: NotNegative | None = None
    end: Positive | None = None
    baseline: Baseline | None = None
    highpass_hz: Positive | None = None
    lowpass_hz: Positive | None = None


class FileSettings(Section):
    """What files do not state themselves, and what is to be done to their records."""

    dt: Positive | None = None
    units: str | None = None
    component: int | str | None = None
    processing: Processing | None = None
    peer_scales: bool | None = None


class RecordFiles(FileSettings):
    path: Name


class SyntheticRecords(Section):
    count: Annotated[int, Field(ge=1, le=100_000)]
    magnitude: Pair
    distance_km: Pair
    seed: Annotated[int, Field(ge=0)]


class Records(FileSettings):
    files: (
        Annotated[
            list[Annotated[RecordFiles, shorthand("path")]],
            Field(min_length=1),
            BeforeValidator(listed),
        ]
        | None
    ) = None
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

    @property
    def origin(self) -> str:
        return self.suite or (SYNTHETIC if self.synthetic else "files")
