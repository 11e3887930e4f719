"""A study that has been read and checked as a whole, before anything runs."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError, located, printable, suggest, warn
from ..io.quantities import read_table
from ..io.source import open_source, watched_files
from ..model import checks, measures
from ..model.checks import Floats
from ..risk import HazardCurve
from .buildings import numbers_of
from .consistency import check_study, fitted_analysis, fitting_method
from .hazards import load_hazards
from .limits import MOST_VALUES, require_at_most
from .parse import parse_study
from .schema import StudyFile
from .schema_analyses import SequentialCloudAnalysis
from .seismicity import Seismicity
from .variants import Variants, expand

# Unless the study says otherwise, this few fragilities get intervals from so many resamples.
MOST_RESAMPLED, RESAMPLES = 60, 200


@dataclass(frozen=True)
class Plan:
    path: Path  # Its folder is the real one, and its name is printable.
    text: str
    settings: StudyFile
    variants: Variants
    fragility_analysis: str | None  # the analysis that the fragilities are fitted to
    fragility_method: str
    hazards_by_measure: dict[str, list[HazardCurve]]  # a curve for each variant
    repair_years: list[float]  # of each limit state, where they are given
    repair_cost_ratios: list[float]
    fragility_levels: Floats | None  # where to tabulate the fragilities
    files: dict[str, str]  # SHA-256 of the study and of the files that it names, but for records

    @property
    def hazards(self) -> list[HazardCurve] | None:
        return self.hazards_by_measure.get(self.settings.intensity_measure)

    def intensity_column(self, measure: str) -> str:
        own = measure == self.settings.intensity_measure
        return "intensity" if own else f"intensity_{measures.column_name(measure)}"

    def method_for(self, measure: str) -> str:
        """Stripes are stripes only in the measure that they were scaled to."""
        own = measure == self.settings.intensity_measure
        return "cloud" if self.fragility_method == "stripes" and not own else self.fragility_method

    @property
    def resamples(self) -> int:
        given = self.settings.fragility.bootstrap
        return (
            RESAMPLES * (self.variants.capacities.size <= MOST_RESAMPLED)
            if given is None
            else given
        )

    @property
    def imports_demands(self) -> bool:
        return bool(self.variants) and not self.variants.oscillators

    @property
    def intensity_label(self) -> str:
        measure = self.settings.intensity_measure
        return f"{measure} ({measures.units_of(measure)})"

    @property
    def title(self) -> str:
        return self.settings.title or self.path.stem


def load_plan(path: Path) -> Plan:
    with located(path), watched_files(path.parent) as files:
        source = open_source(path)
        text = source.text
        if source.is_legacy and (garbled := re.search(r"[^\0-\x7f]{3,20}|Ã[^\0-\x7f]", text)):
            warn(
                f"{path}: the file is not UTF-8, and was read as Western European. If it does not "
                f"say {garbled[0]!r}, save it as UTF-8."
            )
        study = parse_study(text)
        check_study(study)
        analysis = fitted_analysis(study)
        method = fitting_method(study, analysis)
        variants = expand(study, path.parent)
        if study.life_cycle and study.life_cycle.baseline is not None:
            baseline, names = study.life_cycle.baseline, [variant.option for variant in variants]
            if baseline not in names:
                raise InputError(
                    f"life_cycle.baseline: there is no option '{baseline}'. "
                    f"{suggest(baseline, names)}"
                )
        hazards = load_hazards(study, variants, path.parent)
        if study.aftershocks:
            Seismicity(study.aftershocks, path.parent).check(_aftershock_measures(study, variants))
        years = _by_limit_state(study, "repair_years", "repair_years", path.parent)
        ratios = _by_limit_state(study, "repair_cost_ratios", "repair_cost_ratio", path.parent)
        levels = None
        if study.fragility.intensities is not None:
            with located("fragility.intensities"):
                levels = numbers_of(study.fragility.intensities, path.parent)
                checks.require("intensities", levels, levels >= 0, "Give zero or more.")
            require_at_most(
                "fragility.intensities",
                MOST_VALUES,
                intensities=levels.size,
                fragilities=variants.capacities.size,
            )
        for name, each in study.analyses.items():
            if getattr(each, "policy", "") in ("repair", "replace") and not years:
                raise InputError(
                    f"analyses.{name}: its policy needs repair_years in each limit state. Add them."
                )
    return Plan(
        path=path.with_name(printable(path.name)),
        text=text,
        settings=study,
        variants=variants,
        fragility_analysis=analysis,
        fragility_method=method,
        hazards_by_measure=hazards,
        repair_years=years,
        repair_cost_ratios=ratios,
        fragility_levels=levels,
        files=files,
    )


def _aftershock_measures(study: StudyFile, variants: Variants) -> set[str]:
    """Those that are known before the mainshock has been run."""
    if any(getattr(each, "period", "intact") != "intact" for each in study.analyses.values()):
        return {"PGA"} if study.aftershocks and study.aftershocks.ground_motion_model else set()
    periods = variants.periods.tolist()
    ends = (min(periods), max(periods)) if variants.oscillators else ()
    return {measures.at_period(study.intensity_measure, period) for period in ends}


def _by_limit_state(study: StudyFile, list_key: str, key: str, folder: Path) -> list[float]:
    """From a list or a file in [life_cycle], or else from each limit state."""
    if study.life_cycle is None:
        given = [getattr(state, key) for state in study.limit_states]
        if None in given and any(value is not None for value in given):
            raise InputError(f"limit_states: only some have {key}. Give it for all or for none.")
        return [] if None in given else given
    listed = getattr(study.life_cycle, list_key)
    for state in study.limit_states:
        if (getattr(state, key) is None) == (listed is None):
            cause = f"needs {key}. Add it." if listed is None else f"has {list_key}. Remove {key}."
            raise InputError(f"limit_states[{state.name!r}]: life_cycle {cause}")
    if listed is None:
        return [getattr(state, key) for state in study.limit_states]
    with located(f"life_cycle.{list_key}"):
        values = numbers_of(listed, folder)
        if values.size != len(study.limit_states) or (values < 0).any():
            raise InputError(
                f"the values are {values.tolist()[:20]}. Give one of zero or more for each of the "
                f"{len(study.limit_states)} limit states."
            )
    return values.tolist()


def cloud_scales(plan: Plan, analysis: SequentialCloudAnalysis, records: int) -> Floats | None:
    """Factors of shape (record, limit state), or None where they are automatic."""
    given, states = analysis.scales, [state.name for state in plan.settings.limit_states]
    shape = records, len(states)
    if given == "auto":
        return None
    if not isinstance(given, str):
        return np.broadcast_to(
            [given[name] for name in states] if isinstance(given, dict) else given, shape
        )
    with located(f"scales: {plan.path.parent / given}"):
        table = read_table(plan.path.parent / given)
        if (len(table.rows), table.width) != shape:
            raise InputError(
                f"there are {len(table.rows)} rows of {table.width} factors. Give a row for each "
                f"of the {records} records, with a factor for each of {len(states)} limit states."
            )
        factors = table.all_numbers()
        if (factors <= 0).any():
            line = table.lines[int(np.argmax(factors <= 0)) // table.width]
            raise InputError(f"line {line}: a factor is not above zero. Correct it.")
        return factors.reshape(shape)
