"""The study file's keys for aftershocks, cumulative damage and recovery."""

from datetime import datetime
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from ...errors import InputError
from ...risk import AftershockPrior
from ...risk.conventions import Convention
from ...risk.magnitudes import WIDEST_BIN
from ...risk.recovery_process import KINDS, Kind
from .fields import Count, Name, NotNegative, Positive, Section, exactly_one

Matrix = Annotated[list[list[float]], Field(min_length=2)]


def _time(given: Any) -> Any:
    try:
        return given if isinstance(given, datetime) else datetime.fromisoformat(str(given))
    except ValueError:
        raise InputError(f"{given!r} is not a time. Write it as 2009-04-06T06:00:00Z.") from None


Time = Annotated[datetime, BeforeValidator(_time)]


class SyntheticSequence(Section):
    catalogue: Name
    distance_km: NotNegative
    seed: Annotated[int, Field(ge=0)]
    min_magnitude: Annotated[float, Field(ge=3)] = 3.3


class Prior(Section):
    a: float = AftershockPrior.a
    b: Positive = AftershockPrior.b
    c: Positive = AftershockPrior.c
    p: Positive = AftershockPrior.p
    k_variation: Positive = AftershockPrior.k_variation
    b_variation: Positive = AftershockPrior.b_variation
    c_variation: Positive = AftershockPrior.c_variation
    p_variation: Positive = AftershockPrior.p_variation


class Clusters(Section):
    days: Annotated[float, Field(gt=0, le=3650)] = 90.0
    min_magnitude: float | None = None
    a: float = AftershockPrior.a
    b: Positive = AftershockPrior.b
    c: Positive = AftershockPrior.c
    p: Positive = AftershockPrior.p


class Aftershocks(Section):
    mainshock_magnitude: float
    min_magnitude: float = 3.3
    bin_width: Annotated[float, Field(ge=0, le=WIDEST_BIN)] | None = None
    prior: Prior = Prior()
    catalogue: Name | None = None
    complete_after_days: NotNegative = 0.01
    complete_until_days: Positive | None = None
    estimate: Literal["bayesian", "maximum-likelihood"] = "bayesian"
    ground_motion_model: str | None = None
    site_conditions: dict[str, float | str | bool] = Field(default_factory=dict)
    distance_km: NotNegative | None = None
    radius_km: Positive | None = None
    depth_km: NotNegative = 10.0
    hazard_files: Annotated[list[Name], Field(min_length=1)] | None = None
    hazard_rates_per: Literal["day", "year"] | None = None
    cloud_range: Annotated[float, Field(gt=1)] = 10.0
    retrospective: bool = False
    convention: Convention = "consistent"

    @model_validator(mode="after")
    def _one_hazard(self) -> "Aftershocks":
        AftershockPrior(**self.prior.model_dump()).generic(
            self.mainshock_magnitude, self.min_magnitude
        )
        if self.bin_width is not None and self.catalogue is None:
            raise InputError("bin_width describes a catalogue. Add catalogue, or remove it.")
        if self.ground_motion_model is not None:
            exactly_one(self, "ground_motion_model", "hazard_files")
            exactly_one(self, "distance_km", "radius_km")
        if (self.hazard_files is None) != (self.hazard_rates_per is None):
            raise InputError('give hazard_files together with hazard_rates_per = "day" or "year".')
        return self

    @property
    def files(self) -> list[str]:
        return [name for name in (self.catalogue, *(self.hazard_files or ())) if name]


class CumulativeDamage(Section):
    years: Annotated[int, Field(ge=1, le=1000)]
    limit_state: str | None = None
    capacity_left: Annotated[float, Field(gt=0, le=1)] | None = None
    survived_years: Positive | None = None
    damaging_events: Count | None = None
    further_years: Annotated[int, Field(ge=1, le=1000)] | None = None
    convention: Convention = "consistent"


class Process(Section):
    gap: Positive
    variation: Annotated[float, Field(gt=0, le=1e30)]  # More makes the steps underflow.
    at_day: Positive = 1.0
    mean_per_day: Positive | None = None
    trend: list[Annotated[list[NotNegative], Field(min_length=2, max_length=2)]] | None = None
    kinds: Annotated[list[Kind], Field(min_length=1)] = Field(default_factory=lambda: [*KINDS])
    days: Positive
    seed: Annotated[int, Field(ge=0)] = 0

    @model_validator(mode="after")
    def _one_trend(self) -> "Process":
        exactly_one(self, "mean_per_day", "trend")
        points = [[0.0, 0.0], *(point for point in self.trend or [[1, 1]] if point != [0, 0])]
        rising = all(a[0] < b[0] and a[1] <= b[1] for a, b in pairwise(points))
        if self.trend == [] or len(points) < 2 or not rising:
            raise InputError("trend must rise. Give pairs of a day and the mean gain by then.")
        return self


class Phase(Section):
    from_day: NotNegative
    matrix: Matrix


def _phases(given: Any) -> Any:
    plain = isinstance(given, list) and not any(isinstance(each, dict) for each in given)
    return [{"from_day": 0, "matrix": given}] if plain else given


Phases = Annotated[list[Phase], BeforeValidator(_phases)]


class Chain(Section):
    recovery_matrix: Phases
    damage_matrix: Phases | None = None
    functionality: Annotated[list[Annotated[float, Field(ge=0, le=1)]], Field(min_length=2)]
    start: Annotated[int, Field(ge=0)]
    target: Annotated[int, Field(ge=0)] = 0
    start_day: NotNegative = 0.0
    step_days: Positive = 1.0
    steps: Annotated[int, Field(ge=1, le=100_000)]
    convention: Convention = "consistent"

    @model_validator(mode="after")
    def _best_state_first(self) -> "Chain":
        if self.functionality[0] < max(self.functionality):
            raise InputError(
                "functionality does not start at its highest. Put the best state first."
            )
        return self


class Recovery(Section):
    process: Process | None = None
    chain: Chain | None = None

    @model_validator(mode="after")
    def _some_work(self) -> "Recovery":
        if not (self.process or self.chain):
            raise InputError("it is empty. Add [recovery.process] or [recovery.chain].")
        return self
