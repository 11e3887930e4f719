"""Checks of what the tables for aftershocks, cumulative damage and recovery need."""

from ...errors import InputError, suggest
from .analyses import AftershocksAnalysis, BackToBackAnalysis, IdaAnalysis
from .study_file import StudyFile


def check_aftershocks(study: StudyFile) -> None:
    if study.aftershocks is None or study.of_kind(AftershocksAnalysis):
        return
    if study.chain is None:
        raise InputError(
            "aftershocks: nothing uses it. Add an analysis of kind 'aftershocks', or "
            "[recovery.chain]."
        )
    if study.aftershocks.files:
        raise InputError(
            "aftershocks: a recovery chain takes its events from the prior. Remove catalogue "
            "and hazard_files, and put the sequence's parameters in prior."
        )


def check_cumulative_damage(study: StudyFile) -> None:
    if study.cumulative_damage is None:
        return
    levelled = [name for name, keys in study.of_kind(IdaAnalysis).items() if keys.levels]
    has_ida = bool(levelled) and study.fragility.analysis in (None, *levelled)
    if not (study.limit_states and study.hazard and study.hazard.has_event_rate and has_ida):
        raise InputError(
            "cumulative_damage: it needs a limit state, an 'ida' analysis with levels, and "
            "[hazard] with sources or an event_rate. Add what is missing."
        )
    state = study.cumulative_damage.limit_state
    if state is not None and state not in study.state_names:
        advice = suggest(state, study.state_names)
        raise InputError(f"cumulative_damage.limit_state: there is no '{state}'. {advice}")


def check_chain(study: StudyFile) -> None:
    chain = study.chain
    if chain is None:
        return
    if study.aftershocks is None:
        raise InputError("recovery.chain: it needs [aftershocks] with mainshock_magnitude. Add it.")
    if chain.damage_matrix:
        return
    if not (study.of_kind(BackToBackAnalysis) and study.aftershocks.ground_motion_model):
        raise InputError(
            "recovery.chain: give a damage_matrix, or else a 'back-to-back' analysis and a "
            "ground_motion_model in [aftershocks]."
        )
    if len(chain.functionality) != len(study.limit_states) + 1:
        raise InputError(
            f"recovery.chain.functionality: there are {len(chain.functionality)} values. Give "
            f"{len(study.limit_states) + 1}: for the intact state, and past each limit state."
        )
