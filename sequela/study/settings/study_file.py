"""The study file: its risk tables and the whole. See docs/study-file.md."""

from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    model_validator,
)

from ...errors import InputError
from ...model import measures
from ...model.demand_names import name_of
from ...risk.conventions import Convention
from ...risk.decision import ADMISSIBLE_COLLAPSE_PROBABILITY
from .aftershocks_recovery import Aftershocks, Chain, CumulativeDamage, Recovery
from .analyses import AnalysisKeys, AnyAnalysis, Levels
from .fields import (
    Count,
    Name,
    NotNegative,
    Numbers,
    Pair,
    Positive,
    Section,
    exactly_one,
    listed,
    shorthand,
)
from .records import Records
from .site import Scenario
from .structures import AnyStructure, BuildingStructure, MeasureName, Multiples

Keys = TypeVar("Keys", bound=AnalysisKeys)


def _distinct(values: list[Any]) -> list[Any]:
    return list(dict.fromkeys(values))


# A building's limit states: each key, and the stem of its demand's name.
_STEMS = {
    "drift": "drift",
    "residual_drift": "residual_drift",
    "floor_acceleration_g": "acceleration",
}


class LimitState(Section):
    name: Name
    displacement: Positive | None = None
    ductility: Positive | None = None
    yield_multiple: NotNegative | None = None
    ultimate_multiple: NotNegative | None = None
    drift: Positive | None = None
    residual_drift: Positive | None = None
    floor_acceleration_g: Positive | None = None
    storey: Count | None = None
    repair_years: NotNegative | None = None
    repair_cost_ratio: NotNegative | None = None

    @model_validator(mode="after")
    def _one_default(self) -> "LimitState":
        if self.displacement is not None:
            exactly_one(self, "displacement", "ductility")
        if self.yield_multiple is not None or self.ultimate_multiple is not None:
            if self.displacement or self.ductility:
                raise InputError(
                    "a displacement, a ductility and multiples exclude each other. Keep one."
                )
            if self.multiples is None:
                raise InputError("give yield_multiple, ultimate_multiple or both, above zero.")
        return self

    @model_validator(mode="after")
    def _one_demand(self) -> "LimitState":
        if self.demand != "peak":
            others = "displacement", "ductility", "yield_multiple", "ultimate_multiple"
            exactly_one(self, *_STEMS, *others)
        elif self.storey is not None:
            raise InputError(f"storey needs a demand. Give one of: {', '.join(_STEMS)}.")
        return self

    @property
    def demand(self) -> str:
        """The column of the store that it is on."""
        for key, stem in _STEMS.items():
            if getattr(self, key) is not None:
                return name_of(stem, self.storey)
        return "peak"

    @property
    def building_limit(self) -> float | None:
        """In the units of its key."""
        return self.drift or self.residual_drift or self.floor_acceleration_g or self.displacement

    @property
    def multiples(self) -> Multiples | None:
        if not (self.yield_multiple or self.ultimate_multiple):
            return None
        return Multiples(
            yield_multiple=self.yield_multiple, ultimate_multiple=self.ultimate_multiple
        )


class Fragility(Section):
    analysis: str | None = None
    method: Literal["cloud", "censored-cloud", "varying-cloud", "stripes", "ida"] | None = None
    demand: Literal["peak", "residual"] = "peak"
    drop_below: Positive | None = None
    censor_above: Positive | None = None
    capacity_dispersion: NotNegative = 0.0
    modelling_dispersion: NotNegative = 0.0
    non_crossing: bool = False
    site_adjusted: bool = False
    bootstrap: Annotated[int, Field(ge=0, le=100_000)] | None = None
    confidence: Annotated[float, Field(gt=0, lt=1)] = 0.9
    seed: Annotated[int, Field(ge=0)] = 0
    intensities: Numbers | None = None


class Mechanism(Section):
    name: Name
    demand: Literal["peak", "residual", "force", "drift", "shear"] = "peak"
    capacity: Positive | None = None
    capacity_dispersion: NotNegative = 0.0


class Spectra(Section):
    periods: Levels
    damping: Annotated[float, Field(ge=0, lt=1)] = 0.05
    hardening: Annotated[float, Field(lt=1)] = 0.0
    shape: Name | None = None  # a structure's name
    strength_ratios: Annotated[list[Positive], AfterValidator(_distinct)] = Field(
        default_factory=list
    )
    ductilities: Annotated[list[Positive], AfterValidator(_distinct)] = Field(default_factory=list)

    @model_validator(mode="after")
    def _one_shape(self) -> "Spectra":
        if self.shape and (given := self.model_fields_set & {"damping", "hardening"}):
            raise InputError(f"shape brings its own {min(given)}. Give it to that structure.")
        return self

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
    ground_motion_table: Name | None = None
    truncation: Positive | None = None
    disaggregation: Annotated[list[Name], Field(min_length=1), BeforeValidator(listed)] | None = (
        None
    )
    scenarios: Annotated[list[Scenario], Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _read_or_computed(self) -> "Hazard":
        exactly_one(self, "file", "sources")
        of_model = {"ground_motion_model", "ground_motion_table", "site_conditions"}
        computed = {"sources", "truncation"}
        given = self.model_fields_set
        stray = given - computed - of_model if self.sources else given & computed
        if stray:
            raise InputError(
                f"{min(stray)} does not go with {'sources' if self.sources else 'file'}. Remove it."
            )
        if not self.has_site and given & of_model:
            raise InputError(
                f"{min(given & of_model)} does not go with file alone. Remove it, or add a "
                "disaggregation or scenarios."
            )
        if self.disaggregation:
            exactly_one(self, "disaggregation", "scenarios")
        if self.has_site and not (self.ground_motion_model or self.ground_motion_table):
            raise InputError(
                f"{'sources need' if self.sources else 'the site needs'} a ground_motion_model, "
                'such as "SabettaPugliese1996", or a ground_motion_table. Add one.'
            )
        if self.has_site:
            exactly_one(self, "ground_motion_model", "ground_motion_table")
        return self

    @property
    def has_site(self) -> bool:
        """Whether it says which earthquakes bring the hazard."""
        return bool(self.sources or self.disaggregation or self.scenarios)

    @property
    def has_event_rate(self) -> bool:
        return self.event_rate is not None or self.sources is not None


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


class StudyFile(Section):
    title: str = ""
    description: str = ""
    intensity_measure: MeasureName = measures.OWN_PERIOD
    compare_measures: list[MeasureName] = Field(default_factory=list)
    stored_measures: list[MeasureName] = Field(default_factory=list)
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

    def of_kind(self, kind: type[Keys]) -> dict[str, Keys]:
        """The analyses of one kind, by name."""
        return {name: keys for name, keys in self.analyses.items() if isinstance(keys, kind)}

    @property
    def state_names(self) -> list[str]:
        return [state.name for state in self.limit_states]

    @property
    def has_buildings(self) -> bool:
        return any(isinstance(each, BuildingStructure) for each in self.structures)

    @property
    def peak_demands(self) -> list[str]:
        """The column that each limit state is on, in the analyses that follow peaks alone."""
        return [state.demand for state in self.limit_states]

    @property
    def limit_demands(self) -> list[str]:
        """The column that each limit state's fragility is fitted to."""
        return [self.fragility.demand if name == "peak" else name for name in self.peak_demands]

    @property
    def main_demand(self) -> str:
        """The last limit state's. It is the one that curves of demand are drawn in."""
        if self.limit_states:
            return self.limit_demands[-1]
        is_drift = self.has_buildings and self.fragility.demand == "peak"
        return "max_drift" if is_drift else self.fragility.demand

    @property
    def main_states(self) -> list[int]:
        """The limit states that are on the ``main_demand``."""
        return [i for i, name in enumerate(self.limit_demands) if name == self.main_demand]

    @property
    def demands_text(self) -> str:
        """For the digests that stores hold, so it must never change."""
        return " ".join(self.limit_demands) if self.has_buildings else self.fragility.demand

    @property
    def chain(self) -> Chain | None:
        return self.recovery.chain if self.recovery else None

    @property
    def measures(self) -> list[str]:
        """The one that fragilities are in, and then those compared with it."""
        return _distinct([self.intensity_measure, *self.compare_measures])
