"""Checks of how a study's tables fit together. Each kind of analysis has its own."""

from collections import Counter
from collections.abc import Iterable

from ...errors import InputError, suggest
from .analyses import LivesAnalysis
from .checks_aftershocks import check_aftershocks, check_chain, check_cumulative_damage
from .checks_buildings import check_buildings
from .structures import BuildingStructure, ElastoplasticStructure, ImportedStructure, Structure
from .study_file import StudyFile


def check_names(study: StudyFile) -> None:
    require_distinct("structures", (structure.label for structure in study.structures))
    require_distinct("limit_states", study.state_names)
    require_distinct("mechanisms", (mechanism.name for mechanism in study.mechanisms))
    require_distinct("analyses", (name.lower() for name in study.analyses))


def check_tables(study: StudyFile) -> None:
    check_buildings(study)
    if study.mechanisms and study.hazard is None:
        raise InputError("mechanisms: their risk needs a hazard. Add [hazard].")
    for structure in study.structures:
        _check_mechanisms(study, structure)
    if study.hazard and not (study.limit_states or study.mechanisms):
        raise InputError("hazard: there is no limit state to use it on. Add [[limit_states]].")
    _check_own_measures(study)
    _check_life_cycle(study)
    check_aftershocks(study)
    check_cumulative_damage(study)
    check_chain(study)


def require_distinct(key: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{key}: '{name}' appears {count} times. Make each one different.")


def _check_mechanisms(study: StudyFile, structure: Structure) -> None:
    names = [mechanism.name for mechanism in study.mechanisms]
    place = f"structures[{structure.label!r}]"
    imported = isinstance(structure, ImportedStructure)
    for name in structure.capacities:
        if name not in names:
            advice = suggest(name, names) if names else "Add a [[mechanisms]] table for it."
            raise InputError(f"{place}.capacities: there is no mechanism '{name}'. {advice}")
    for mechanism in study.mechanisms:
        has_force = isinstance(structure, ElastoplasticStructure | BuildingStructure)
        if mechanism.demand == "force" and not has_force:
            raise InputError(
                f"{place}: only an elastoplastic structure has the demand 'force'. Use 'peak'."
            )
        if not (imported or mechanism.capacity or mechanism.name in structure.capacities):
            raise InputError(f"{place}: '{mechanism.name}' has no capacity. Add it to capacities.")
    demands = [study.fragility.demand, *(each.demand for each in study.mechanisms)]
    if imported and "residual" in demands:
        raise InputError(f"{place}: imported demands have no residual. Import it as the demand.")


def _check_own_measures(study: StudyFile) -> None:
    """Some parts of a study draw earthquakes, or compare measures, for all structures alike."""
    parts = {
        "compare_measures": study.compare_measures,
        "[aftershocks]": study.aftershocks,
        "[recovery]": study.recovery,
        "an analysis of kind 'lives'": study.of_kind(LivesAnalysis),
    }
    needing_one = [name for name, part in parts.items() if part]
    for structure in study.structures:
        if needing_one and getattr(structure, "intensity_measure", None):
            raise InputError(
                f"structures[{structure.label!r}].intensity_measure: {needing_one[0]} needs one "
                "measure for all the structures. Give intensity_measure at the top of the study."
            )


def _check_life_cycle(study: StudyFile) -> None:
    if study.life_cycle is None:
        return
    if not (study.limit_states and study.hazard and study.hazard.has_event_rate):
        raise InputError(
            "life_cycle: it needs limit states, a hazard curve and the annual rate of events. "
            "Add [hazard] with file and event_rate."
        )
    costs = {structure.name: structure.costs for structure in study.structures}
    for structure in study.structures:
        if structure.costs is None or structure.costs != costs[structure.name]:
            raise InputError(
                f"structures[{structure.label!r}]: life_cycle needs its costs, the same in every "
                "direction. Add costs = { initial = ..., replacement = ... }."
            )
