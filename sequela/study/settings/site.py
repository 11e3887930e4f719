"""The study file's keys for a site, and for matching records to it."""

from typing import Annotated

from pydantic import AfterValidator, Field, model_validator

from ...errors import InputError
from .fields import Name, Pair, Positive, Section, exactly_one
from .records import Records

_MOST_STRIPES = 100


class Scenario(Section):
    """An earthquake that brings the level of one return period."""

    return_period: Positive
    magnitude: Annotated[float, Field(ge=0, le=10)]
    distance_km: Annotated[float, Field(ge=0, le=2000)]
    share: Positive = 1.0


def _rising(ends: list[float]) -> list[float]:
    if not 0 <= ends[0] <= ends[1]:
        raise InputError(f"the range is {ends}. Give the lowest value and then the highest.")
    return ends


_Range = Annotated[Pair, AfterValidator(_rising)]
_Stripes = Annotated[
    list[Positive],
    Field(min_length=1, max_length=_MOST_STRIPES),
    AfterValidator(lambda values: sorted(set(values))),
]


class SelectionKeys(Section):
    return_periods: _Stripes | None = None
    levels: _Stripes | None = None
    count: Annotated[int, Field(ge=2, le=1000)] = 40
    library: Records | None = None
    max_scale: Positive = 5.0
    magnitude: _Range | None = None
    distance_km: _Range | None = None
    match_duration: bool = True
    seed: Annotated[int, Field(ge=0)] = 0

    @model_validator(mode="after")
    def _one_kind_of_stripe(self) -> "SelectionKeys":
        exactly_one(self, "return_periods", "levels")
        return self


class SpectrumScalingKeys(Section):
    spectrum: Name
    period_ratios: _Range = Field(default_factory=lambda: [0.2, 2.0])
    share: Annotated[float, Field(gt=0, le=2)] = 0.9
    one_factor: bool = False

    @model_validator(mode="after")
    def _above_zero(self) -> "SpectrumScalingKeys":
        if not (self.period_ratios[0] >= 0.01 and self.period_ratios[1] <= 10):
            raise InputError("period_ratios are multiples of the period. Give 0.01 to 10.")
        return self
