"""A study that has been read and checked as a whole, before anything runs."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError, located, suggest
from ..io.source import open_source
from ..risk import HazardCurve
from .hazards import load_hazards
from .parse import parse_study
from .schema import SequenceAnalysis, SequentialCloudAnalysis, StudyFile
from .variants import Variant, expand


@dataclass(frozen=True)
class Plan:
    path: Path
    text: str
    settings: StudyFile
    variants: list[Variant]
    fragility_analysis: str | None  # the analysis that the fragilities are fitted to
    hazards: list[HazardCurve] | None  # one for each variant

    @property
    def title(self) -> str:
        return self.settings.title or self.path.stem


def load_plan(path: Path) -> Plan:
    with located(path):
        text = open_source(path).text
        study = parse_study(text)
        _require_distinct("structures", (structure.name for structure in study.structures))
        _require_distinct("limit_states", (state.name for state in study.limit_states))
        _require_distinct("analyses", (name.lower() for name in study.analyses))
        _check_sequential_clouds(study)
        _check_life_cycle(study)
        variants = expand(study)
        _require_distinct("structures", (variant.name for variant in variants))
        if study.life_cycle and study.life_cycle.baseline is not None:
            baseline, names = study.life_cycle.baseline, [variant.name for variant in variants]
            if baseline not in names:
                raise InputError(
                    f"life_cycle.baseline: there is no option '{baseline}'. "
                    f"{suggest(baseline, names)}"
                )
        analysis = _fragility_analysis(study)
        return Plan(
            path, text, study, variants, analysis, load_hazards(study, variants, path.parent)
        )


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
    for state in study.limit_states:
        for key in ("repair_years", "repair_cost_ratio"):
            if getattr(state, key) is None:
                raise InputError(f"limit_states[{state.name!r}]: life_cycle needs {key}. Add it.")
    for structure in study.structures:
        if structure.costs is None:
            raise InputError(
                f"structures[{structure.name!r}]: life_cycle needs its costs. "
                "Add costs = { initial = ..., replacement = ... }."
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
