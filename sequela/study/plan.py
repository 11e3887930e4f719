"""A study that has been read and checked as a whole, before anything runs."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError, located, suggest, warn
from ..io.quantities import read_table
from ..io.source import open_source
from ..model import checks, measures
from ..model.checks import Floats
from ..risk import HazardCurve
from .buildings import numbers_of
from .hazards import load_hazards
from .parse import parse_study
from .schema import (
    ImportedAnalysis,
    ImportedStructure,
    SequenceAnalysis,
    SequentialCloudAnalysis,
    StudyFile,
)
from .variants import Variant, expand


@dataclass(frozen=True)
class Plan:
    path: Path
    text: str
    settings: StudyFile
    variants: list[Variant]
    fragility_analysis: str | None  # the analysis that the fragilities are fitted to
    hazards: list[HazardCurve] | None  # one for each variant
    repair_years: list[float]  # of each limit state, if there is a life cycle
    repair_cost_ratios: list[float]
    fragility_levels: Floats | None  # where to tabulate the fragilities

    @property
    def imports_demands(self) -> bool:
        return self.variants[0].oscillator is None

    @property
    def intensity_label(self) -> str:
        measure = self.settings.intensity_measure
        return f"{measure} ({measures.units_of(measure)})"

    @property
    def title(self) -> str:
        return self.settings.title or self.path.stem


def load_plan(path: Path) -> Plan:
    with located(path):
        source = open_source(path)
        text = source.text
        if source.is_legacy and (garbled := re.search(r"[^\0-\x7f]{3,20}|Ã[^\0-\x7f]", text)):
            warn(
                f"{path}: the file is not UTF-8, and was read as Western European. If it does not "
                f"say {garbled[0]!r}, save it as UTF-8."
            )
        study = parse_study(text)
        _require_distinct("structures", (structure.label for structure in study.structures))
        _check_sources(study)
        _require_distinct("limit_states", (state.name for state in study.limit_states))
        _require_distinct("analyses", (name.lower() for name in study.analyses))
        _check_sequential_clouds(study)
        _check_life_cycle(study)
        variants = expand(study, path.parent)
        _require_distinct("structures", (variant.name for variant in variants))
        if study.life_cycle and study.life_cycle.baseline is not None:
            baseline, names = study.life_cycle.baseline, [variant.option for variant in variants]
            if baseline not in names:
                raise InputError(
                    f"life_cycle.baseline: there is no option '{baseline}'. "
                    f"{suggest(baseline, names)}"
                )
        analysis = _fragility_analysis(study)
        hazards = load_hazards(study, variants, path.parent)
        years = _by_limit_state(study, "repair_years", "repair_years", path.parent)
        ratios = _by_limit_state(study, "repair_cost_ratios", "repair_cost_ratio", path.parent)
        levels = None
        if study.fragility.intensities is not None:
            with located("fragility.intensities"):
                levels = numbers_of(study.fragility.intensities, path.parent)
                checks.require("intensities", levels, levels >= 0, "Give zero or more.")
        return Plan(path, text, study, variants, analysis, hazards, years, ratios, levels)


def _check_sources(study: StudyFile) -> None:
    """Demands are either all computed from records or all imported."""
    imported = {isinstance(each, ImportedStructure) for each in study.structures}
    imported |= {isinstance(each, ImportedAnalysis) for each in study.analyses.values()}
    measure = study.intensity_measure
    if len(imported) > 1 or (imported == {True} and study.records):
        raise InputError(
            "imported and computed demands are mixed. To import, give every structure "
            'model = "imported" and every analysis kind = "imported", and remove [records].'
        )
    if imported == {True}:
        if measure == measures.OWN_PERIOD:
            raise InputError(
                'intensity_measure: imported demands need it named, such as "SA(0.8)". Add it.'
            )
    elif study.records is None:
        raise InputError("records: this table is missing. Add [records] with files or suite.")
    elif measure != measures.OWN_PERIOD and measures.period_of(measure) is None:
        raise InputError(
            f"intensity_measure: '{measure}' is not a measure that Sequela computes. Use 'PGA', "
            f"'SA(0.8)' or the like, or '{measures.OWN_PERIOD}' for each structure's own period."
        )


def _by_limit_state(study: StudyFile, list_key: str, key: str, folder: Path) -> list[float]:
    """From a list or a file in [life_cycle], or else from each limit state."""
    if study.life_cycle is None:
        return []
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


def _require_distinct(key: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{key}: '{name}' appears {count} times. Make each one different.")


def _check_sequential_clouds(study: StudyFile) -> None:
    states = [state.name for state in study.limit_states]
    for name, analysis in study.analyses.items():
        if not isinstance(analysis, SequentialCloudAnalysis):
            continue
        if not states:
            raise InputError(
                f"analyses.{name}: a sequential cloud needs limit states. Add [[limit_states]]."
            )
        if isinstance(analysis.scales, dict) and set(analysis.scales) != set(states):
            raise InputError(
                f"analyses.{name}.scales: the factors are for {', '.join(analysis.scales)}. "
                f"Give one for each of: {', '.join(states)}."
            )


def _check_life_cycle(study: StudyFile) -> None:
    if study.hazard and not study.limit_states:
        raise InputError("hazard: there is no limit state to use it on. Add [[limit_states]].")
    if study.life_cycle is None:
        return
    if study.hazard is None or study.hazard.event_rate is None:
        raise InputError(
            "life_cycle: it needs a hazard curve and the annual rate of events. "
            "Add [hazard] with file and event_rate."
        )
    costs = {structure.name: structure.costs for structure in study.structures}
    for structure in study.structures:
        if structure.costs is None or structure.costs != costs[structure.name]:
            raise InputError(
                f"structures[{structure.label!r}]: life_cycle needs its costs, the same in every "
                "direction. Add costs = { initial = ..., replacement = ... }."
            )


def _fragility_analysis(study: StudyFile) -> str | None:
    chosen = study.fragility.analysis
    if not study.limit_states:
        if chosen is not None:
            raise InputError("fragility: there is no limit state to fit. Add [[limit_states]].")
        return None
    clouds = [
        name for name, kind in study.analyses.items() if not isinstance(kind, SequenceAnalysis)
    ]
    if not clouds:
        raise InputError(
            "limit_states: no analysis gives a cloud to fit. "
            "Add one of kind 'scaled' or 'sequential-cloud'."
        )
    if chosen in clouds or (chosen is None and len(clouds) == 1):
        return chosen or clouds[0]
    cause = "several analyses give a cloud" if chosen is None else f"'{chosen}' gives no cloud"
    raise InputError(f"fragility.analysis: {cause}. Set it to one of: {', '.join(clouds)}.")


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
