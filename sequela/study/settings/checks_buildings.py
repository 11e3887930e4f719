"""Checks of the limit states and mechanisms that only a shear building can have."""

from ...errors import InputError
from ...model.demand_names import is_residual, parts_of
from .analyses import AftershocksAnalysis, BackToBackAnalysis, SequentialCloudAnalysis
from .structures import BuildingStructure
from .study_file import StudyFile

_ON_PEAKS_ONLY = SequentialCloudAnalysis, AftershocksAnalysis, BackToBackAnalysis


def check_buildings(study: StudyFile) -> None:
    if not study.has_buildings:
        _refuse_storeys(study)
        return
    for structure in study.structures:
        if not isinstance(structure, BuildingStructure):
            raise InputError(
                f"structures[{structure.label!r}]: it is not a shear building, and another is. "
                "Their demands differ, so give each sort a study of its own. The report compares "
                "each building with its equivalent oscillator."
            )
    if len(set(study.limit_demands)) > 1:
        for key in ("drop_below", "censor_above"):
            if getattr(study.fragility, key) is not None:
                raise InputError(
                    f"fragility.{key}: the limit states are on different demands, and one bound "
                    "cannot serve them all. Remove it."
                )
    for state in study.limit_states:
        place = f"limit_states[{state.name!r}]"
        if state.demand != "peak" and study.fragility.demand == "residual":
            raise InputError(
                f"{place}: fragility.demand is for the roof's displacement. Remove it, and use "
                "residual_drift for a limit state on what is left at rest."
            )
        for name, keys in study.analyses.items():
            if is_residual(state.demand) and isinstance(keys, _ON_PEAKS_ONLY):
                raise InputError(
                    f"{place}: the analysis '{name}' follows peaks, and cannot use a "
                    "residual_drift. Give a drift, or use another kind of analysis."
                )
    _check_cumulative_damage(study)


def _refuse_storeys(study: StudyFile) -> None:
    for state in study.limit_states:
        if state.demand != "peak":
            raise InputError(
                f"limit_states[{state.name!r}]: only a shear building has drifts and floor "
                "accelerations. Give a displacement."
            )
    for mechanism in study.mechanisms:
        if mechanism.demand in ("drift", "shear"):
            raise InputError(
                f"mechanisms[{mechanism.name!r}]: only a shear building has the demand "
                f"'{mechanism.demand}'. Use 'peak'."
            )


def _check_cumulative_damage(study: StudyFile) -> None:
    if study.cumulative_damage is None or not study.limit_states:
        return
    chosen = study.cumulative_damage.limit_state or study.state_names[-1]
    for state in study.limit_states:
        if state.name == chosen and parts_of(state.demand)[0] not in ("peak", "drift"):
            raise InputError(
                f"cumulative_damage: '{state.name}' is not on a drift or the roof's displacement, "
                "so it has no capacity to use up. Name another limit_state."
            )
