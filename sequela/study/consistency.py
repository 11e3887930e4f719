"""Checks of how a study's tables fit together."""

from collections import Counter
from collections.abc import Iterable

from ..errors import InputError, suggest
from ..model import measures
from .consistency_time import check_time_tables
from .schema import ElastoplasticStructure, ImportedStructure, StudyFile
from .schema_analyses import IdaAnalysis, ImportedAnalysis, SequentialCloudAnalysis

# The ways to fit each kind of analysis, with the default first.
_CLOUDS = ("cloud", "censored-cloud", "varying-cloud")
_METHODS = {
    "scaled": (*_CLOUDS, "stripes", "ida"),
    "imported": (*_CLOUDS, "stripes", "ida"),
    "sequential-cloud": ("cloud",),
    "ida": ("ida", "stripes", *_CLOUDS),
    "stripes": ("stripes", *_CLOUDS),
}


def check_study(study: StudyFile) -> None:
    _require_distinct("structures", (structure.label for structure in study.structures))
    _require_distinct("limit_states", (state.name for state in study.limit_states))
    _require_distinct("mechanisms", (mechanism.name for mechanism in study.mechanisms))
    _require_distinct("analyses", (name.lower() for name in study.analyses))
    _check_sources(study)
    _check_analyses(study)
    _check_mechanisms(study)
    _check_life_cycle(study)
    check_time_tables(study)


def _require_distinct(key: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{key}: '{name}' appears {count} times. Make each one different.")


def _check_sources(study: StudyFile) -> None:
    """Demands are either all computed from records or all imported."""
    imported = {isinstance(each, ImportedStructure) for each in study.structures}
    imported |= {isinstance(each, ImportedAnalysis) for each in study.analyses.values()}
    if len(imported) > 1 or (
        imported == {True} and (study.records or study.spectra or study.stored_measures)
    ):
        raise InputError(
            "imported and computed demands are mixed. To import, give every structure "
            'model = "imported" and every analysis kind = "imported", and remove what is about '
            "records."
        )
    if imported == {True}:
        if any(measure.endswith("(T)") for measure in study.measures):
            raise InputError(
                'intensity_measure: imported demands need it named, such as "SA(0.8)". Add it.'
            )
        return
    if study.records is None and not all(
        each.kind in ("stripes", "aftershocks", "simulated-days")
        for each in study.analyses.values()
    ):
        raise InputError("records: this table is missing. Add [records] with files or suite.")
    for measure in (*study.measures, *study.stored_measures):
        if not measures.is_defined(measure):
            raise InputError(
                f"'{measure}' is not a measure that Sequela computes. Use {measures.CHOICES}."
            )


def _check_mechanisms(study: StudyFile) -> None:
    names = [mechanism.name for mechanism in study.mechanisms]
    if names and study.hazard is None:
        raise InputError("mechanisms: their risk needs a hazard. Add [hazard].")
    for structure in study.structures:
        place, imported = (
            f"structures[{structure.label!r}]",
            isinstance(structure, ImportedStructure),
        )
        for name in structure.capacities:
            if name not in names:
                mend = suggest(name, names) if names else "Add a [[mechanisms]] table for it."
                raise InputError(f"{place}.capacities: there is no mechanism '{name}'. {mend}")
        for mechanism in study.mechanisms:
            if mechanism.demand == "force" and not isinstance(structure, ElastoplasticStructure):
                raise InputError(
                    f"{place}: only an elastoplastic structure has the demand 'force'. Use 'peak'."
                )
            if not (imported or mechanism.capacity or mechanism.name in structure.capacities):
                raise InputError(
                    f"{place}: '{mechanism.name}' has no capacity. Add it to capacities."
                )
        if imported and "residual" in (
            study.fragility.demand,
            *(each.demand for each in study.mechanisms),
        ):
            raise InputError(
                f"{place}: imported demands have no residual. Import it as the demand."
            )


def _check_analyses(study: StudyFile) -> None:
    states = [state.name for state in study.limit_states]
    for name, analysis in study.analyses.items():
        if isinstance(analysis, IdaAnalysis) and analysis.levels is None and not states:
            raise InputError(
                f"analyses.{name}: an IDA needs levels, or limit states to trace. Add them."
            )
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
    if study.hazard and not (study.limit_states or study.mechanisms):
        raise InputError("hazard: there is no limit state to use it on. Add [[limit_states]].")
    if study.life_cycle is None:
        return
    if not (
        study.limit_states and study.hazard and (study.hazard.event_rate or study.hazard.sources)
    ):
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


def fitted_analysis(study: StudyFile) -> str | None:
    chosen = study.fragility.analysis
    if not (study.limit_states or study.mechanisms or study.compare_measures):
        if chosen is not None:
            raise InputError("fragility: there is no limit state to fit. Add [[limit_states]].")
        return None
    clouds = [name for name, analysis in study.analyses.items() if analysis.kind in _METHODS]
    own_fits = any(map(study.of_kind, ("aftershocks", "back-to-back", "lives")))
    if study.of_kind("lives"):  # They use the hazard and the fragility's demand without a fit.
        fitting = study.fragility.model_fields_set - {"demand"}
        needs_fit = bool(study.life_cycle or study.mechanisms or fitting)
    else:
        needs_fit = bool(study.hazard or "fragility" in study.model_fields_set)
    if own_fits and not (clouds or needs_fit or study.compare_measures):
        return None
    if not clouds:
        raise InputError(
            "limit_states: no analysis gives a cloud to fit. "
            "Add one of kind 'scaled', 'ida' or 'sequential-cloud'."
        )
    if chosen in clouds or (chosen is None and len(clouds) == 1):
        return chosen or clouds[0]
    cause = "several analyses give a cloud" if chosen is None else f"'{chosen}' gives no cloud"
    raise InputError(f"fragility.analysis: {cause}. Set it to one of: {', '.join(clouds)}.")


def fitting_method(study: StudyFile, name: str | None) -> str:
    if name is None:
        return ""
    settings, analysis = study.fragility, study.analyses[name]
    allowed = _METHODS[analysis.kind]
    if isinstance(analysis, IdaAnalysis) and analysis.levels is None:
        allowed = ("ida",)  # Its points crowd at the limit states, which would bias the others.
    bounded = settings.drop_below is not None or settings.censor_above is not None
    method = settings.method or ("censored-cloud" if bounded else allowed[0])
    if method not in allowed:
        raise InputError(
            f"fragility.method: '{method}' cannot fit '{name}'. Use one of: {', '.join(allowed)}."
        )
    if bounded and method not in _CLOUDS[1:]:
        raise InputError(
            "fragility: drop_below and censor_above need a censored or varying cloud. Remove them."
        )
    if isinstance(analysis, SequentialCloudAnalysis) and settings.demand != "peak":
        raise InputError(
            "fragility.demand: a sequential cloud is of the peak. Use another analysis."
        )
    return method
