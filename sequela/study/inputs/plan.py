"""A study that has been read and checked as a whole, before anything runs."""

from dataclasses import dataclass, field
from pathlib import Path

from ...model import measures
from ...model.checks import Floats
from ...risk import HazardCurve, Site
from ..settings.study_file import StudyFile
from .progress import Progress
from .variants import Variant, Variants

# Unless the study says otherwise, up to this many fragilities get intervals,
MOST_RESAMPLED = 60
# each from this many resamples.
RESAMPLES = 200


@dataclass(frozen=True, kw_only=True)
class Plan:
    path: Path  # Its folder is the real one, and its name is printable.
    text: str
    settings: StudyFile
    variants: Variants
    fragility_analysis: str | None  # the analysis that the fragilities are fitted to
    fragility_method: str
    hazards_by_measure: dict[str, list[HazardCurve]]  # a curve for each variant
    site: Site | None
    repair_years: list[float]  # of each limit state, where they are given
    repair_cost_ratios: list[float]
    fragility_levels: Floats | None  # where to tabulate the fragilities
    files: dict[str, str]  # SHA-256 of the study and of the files that it names, but for records
    progress: Progress = field(default_factory=Progress)

    @property
    def folder(self) -> Path:
        return self.path.parent

    @property
    def hazards(self) -> list[HazardCurve]:
        """In the study's own measure, for each variant. Empty if the study has no hazard."""
        return self.hazards_by_measure.get(self.settings.intensity_measure, [])

    @property
    def extreme_measures(self) -> set[str]:
        """The study's measure at the shortest and at the longest period."""
        if not self.variants.oscillators:
            return set()
        ends = self.variants.periods.min(), self.variants.periods.max()
        return {measures.at_period(self.settings.intensity_measure, float(end)) for end in ends}

    def intensity_column(self, measure: str) -> str:
        if measure == self.settings.intensity_measure:
            return "intensity"
        return f"intensity_{measures.column_name(measure)}"

    @property
    def resamples(self) -> int:
        if self.settings.fragility.bootstrap is not None:
            return self.settings.fragility.bootstrap
        return RESAMPLES if self.variants.capacities.size <= MOST_RESAMPLED else 0

    @property
    def imports_demands(self) -> bool:
        return bool(self.variants) and not self.variants.oscillators

    @property
    def intensity_label(self) -> str:
        measure = self.settings.intensity_measure
        if measure == measures.EACH_OWN:
            return "Each structure's own measure (g)"
        return f"{measure} ({measures.units_of(measure)})"

    def intensity_label_of(self, variant: Variant) -> str:
        measure = variant.family.measure
        return f"{measure} ({measures.units_of(measure)})"

    def series_name(self, variant: Variant) -> str:
        """For a legend. It has the structure's measure, where the axis cannot name it."""
        if self.settings.intensity_measure == measures.EACH_OWN:
            return f"{variant.name}, in {variant.family.measure}"
        return variant.name

    @property
    def title(self) -> str:
        return self.settings.title or self.path.stem
