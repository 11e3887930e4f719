"""The first stage of a run: from the study's file to a checked ``Plan``, and its records."""

import re
from pathlib import Path

import numpy as np

from ..errors import InputError, located, printable, suggest, warn
from ..io.source import open_source, watched_files
from ..model import checks, measures
from ..model.checks import Floats
from .inputs.aftershock_hazard import AftershockHazard
from .inputs.hazards import load_hazards
from .inputs.plan import Plan
from .inputs.pushover import numbers_of
from .inputs.records import Motions, OwnRecords, load_records, with_distinct_names
from .inputs.site import check_site_adjusted, load_site
from .inputs.variants import Variants, expand
from .kinds import kinds_of
from .kinds.base import CLOUD_METHODS
from .settings.analyses import LivesAnalysis
from .settings.checks import check_names, check_tables
from .settings.limits import MOST_VALUES, check_record_count, require_at_most
from .settings.parse import parse_study
from .settings.structures import ImportedStructure
from .settings.study_file import StudyFile


def load_plan(path: Path) -> Plan:
    """Read and check all that the study names, but for its records."""
    folder = path.parent
    with located(path), watched_files(folder) as files:
        text = _text_of(path)
        study = parse_study(text)
        kinds = kinds_of(study)
        check_names(study)
        _check_sources(study)
        for kind in kinds:
            kind.check()
        check_tables(study)
        analysis = _fitted_analysis(study)
        method = _fitting_method(study, analysis)

        variants = expand(study, folder)
        study = _with_structures_measure(study, variants)
        kinds = kinds_of(study)
        for kind in kinds:
            kind.check_size(len(variants))
        _check_baseline(study, variants)
        hazards = load_hazards(study, variants, folder)
        plan = Plan(
            path=path.with_name(printable(path.name)),
            text=text,
            settings=study,
            variants=variants,
            fragility_analysis=analysis,
            fragility_method=method,
            hazards_by_measure=hazards,
            site=load_site(study, variants, hazards.get(study.intensity_measure, []), folder),
            repair_years=_by_limit_state(study, "repair_years", "repair_years", folder),
            repair_cost_ratios=_by_limit_state(
                study, "repair_cost_ratios", "repair_cost_ratio", folder
            ),
            fragility_levels=_fragility_levels(study, variants, folder),
            files=files,
        )
        check_site_adjusted(plan)
        if study.aftershocks:
            AftershockHazard.of(plan).check(plan.extreme_measures)
        for kind in kinds:
            kind.check_plan(plan)
    return plan


def load_motions(study: StudyFile, folder: Path) -> Motions:
    """The study's records, and then those that its analyses bring."""
    records = load_records(study.records, folder, "records") if study.records else []
    shared = np.arange(len(records))
    rows = {}
    brought = {}
    for kind in kinds_of(study):
        own = kind.own_records(folder) or OwnRecords(records=[], then_study_records=True)
        own_rows = len(records) + np.arange(len(own.records))
        rows[kind.name] = np.r_[own_rows, shared] if own.then_study_records else own_rows
        brought[kind.name] = own
        records += own.records
    check_record_count(study, len(records))
    return Motions(records=with_distinct_names(records), shared=shared.size, rows=rows, own=brought)


def _text_of(path: Path) -> str:
    source = open_source(path)
    text = source.text
    if source.is_legacy and (garbled := re.search(r"[^\0-\x7f]{3,20}|Ã[^\0-\x7f]", text)):
        warn(
            f"{path}: the file is not UTF-8, and was read as Western European. If it does not "
            f"say {garbled[0]!r}, save it as UTF-8."
        )
    return text


def _check_sources(study: StudyFile) -> None:
    """Demands are either all computed from records or all imported."""
    kinds = kinds_of(study)
    imported = [isinstance(each, ImportedStructure) for each in study.structures]
    imported += [kind.imports_demands for kind in kinds]
    if any(imported):
        if not all(imported) or study.records or study.spectra or study.stored_measures:
            raise InputError(
                "imported and computed demands are mixed. To import, give every structure "
                'model = "imported" and every analysis kind = "imported", and remove what is about '
                "records."
            )
        if any(measures.has_own_period(measure) for measure in study.measures):
            raise InputError(
                'intensity_measure: imported demands need it named, such as "SA(0.8)". Add it.'
            )
        return
    if study.records is None and any(kind.needs_study_records for kind in kinds):
        raise InputError("records: this table is missing. Add [records] with files or suite.")
    for measure in (*study.measures, *study.stored_measures):
        if not measures.is_defined(measure):
            raise InputError(
                f"'{measure}' is not a measure that Sequela computes. Use {measures.CHOICES}."
            )


def _with_structures_measure(study: StudyFile, variants: Variants) -> StudyFile:
    """The study, in the measure that its structures share, or else marked as having several."""
    used = variants.measures
    if len(used) == 1:
        return study.model_copy(update={"intensity_measure": used[0]})
    for family in variants.families:
        if measures.units_of(family.measure) != "g":
            raise InputError(
                f"structures: '{family.structure.label}' is in {family.measure}, and others are in "
                "other measures. Measures that differ must all be accelerations in g. Give it a "
                "study of its own."
            )
    return study.model_copy(update={"intensity_measure": measures.EACH_OWN}) if used else study


def _fitted_analysis(study: StudyFile) -> str | None:
    """The analysis that the fragilities are fitted to, if the study has any."""
    chosen = study.fragility.analysis
    if not (study.limit_states or study.mechanisms or study.compare_measures):
        if chosen is not None:
            raise InputError("fragility: there is no limit state to fit. Add [[limit_states]].")
        return None
    kinds = kinds_of(study)
    fittable = [kind.name for kind in kinds if kind.fit_methods()]
    if not fittable:
        if any(kind.uses_limit_states_itself for kind in kinds) and not _needs_a_fit(study):
            return None
        raise InputError(
            "limit_states: no analysis gives a cloud to fit. "
            "Add one of kind 'scaled', 'ida' or 'sequential-cloud'."
        )
    if chosen in fittable:
        return chosen
    if chosen is None and len(fittable) == 1:
        return fittable[0]
    cause = "several analyses give a cloud" if chosen is None else f"'{chosen}' gives no cloud"
    raise InputError(f"fragility.analysis: {cause}. Set it to one of: {', '.join(fittable)}.")


def _needs_a_fit(study: StudyFile) -> bool:
    if study.compare_measures:
        return True
    if study.of_kind(LivesAnalysis):  # They use the hazard and the fragility's demand with no fit.
        fitting_keys = study.fragility.model_fields_set - {"demand"}
        return bool(study.life_cycle or study.mechanisms or fitting_keys)
    return study.hazard is not None or "fragility" in study.model_fields_set


def _fitting_method(study: StudyFile, name: str | None) -> str:
    if name is None:
        return ""
    settings = study.fragility
    [allowed] = (kind.fit_methods() for kind in kinds_of(study) if kind.name == name)
    bounded = settings.drop_below is not None or settings.censor_above is not None
    method = settings.method or ("censored-cloud" if bounded else allowed[0])
    if method not in allowed:
        raise InputError(
            f"fragility.method: '{method}' cannot fit '{name}'. Use one of: {', '.join(allowed)}."
        )
    if bounded and method not in CLOUD_METHODS[1:]:
        raise InputError(
            "fragility: drop_below and censor_above need a censored or varying cloud. Remove them."
        )
    return method


def _check_baseline(study: StudyFile, variants: Variants) -> None:
    if study.life_cycle is None or study.life_cycle.baseline is None:
        return
    baseline = study.life_cycle.baseline
    options = [variant.option for variant in variants]
    if baseline not in options:
        raise InputError(
            f"life_cycle.baseline: there is no option '{baseline}'. {suggest(baseline, options)}"
        )


def _by_limit_state(study: StudyFile, list_key: str, key: str, folder: Path) -> list[float]:
    """From a list or a file in [life_cycle], or else from each limit state."""
    given = [getattr(state, key) for state in study.limit_states]
    if study.life_cycle is None:
        if None in given and any(value is not None for value in given):
            raise InputError(f"limit_states: only some have {key}. Give it for all or for none.")
        return [] if None in given else given

    listed = getattr(study.life_cycle, list_key)
    for name, value in zip(study.state_names, given, strict=True):
        if listed is None and value is None:
            raise InputError(f"limit_states[{name!r}]: life_cycle needs {key}. Add it.")
        if listed is not None and value is not None:
            raise InputError(f"limit_states[{name!r}]: life_cycle has {list_key}. Remove {key}.")
    if listed is None:
        return given
    with located(f"life_cycle.{list_key}"):
        values = numbers_of(listed, folder)
        if values.size != len(given) or (values < 0).any():
            raise InputError(
                f"the values are {values.tolist()[:20]}. Give one of zero or more for each of the "
                f"{len(given)} limit states."
            )
    return values.tolist()


def _fragility_levels(study: StudyFile, variants: Variants, folder: Path) -> Floats | None:
    if study.fragility.intensities is None:
        return None
    place = "fragility.intensities"
    with located(place):
        levels = numbers_of(study.fragility.intensities, folder)
        checks.require("intensities", levels, levels >= 0, "Give zero or more.")
    fragilities = variants.capacities.size
    require_at_most(place, MOST_VALUES, intensities=levels.size, fragilities=fragilities)
    return levels
