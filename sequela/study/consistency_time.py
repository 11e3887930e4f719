"""Checks of what the tables for aftershocks, cumulative damage and recovery need."""

from ..errors import InputError, suggest
from .schema import StudyFile
from .schema_analyses import AftershocksAnalysis, LivesAnalysis, SimulatedDaysAnalysis, Simulation


def check_time_tables(study: StudyFile) -> None:
    for kind in ("aftershocks", "back-to-back", "simulated-days", "simulated-recovery"):
        names = study.of_kind(kind)
        if len(names) > 1:
            raise InputError(f"analyses: {len(names)} are of kind '{kind}'. Keep one in a study.")
        if names and not study.limit_states:
            raise InputError(f"analyses.{names[0]}: it needs limit states. Add [[limit_states]].")
    _check_forecast(study)
    _check_cumulative_damage(study)
    _check_chain(study)
    for name, analysis in study.analyses.items():
        if isinstance(analysis, Simulation) and (lack := _lack(study, analysis)):
            raise InputError(f"analyses.{name}: it needs {lack}. Add what is missing.")


def _lack(study: StudyFile, analysis: Simulation) -> str | None:
    if isinstance(analysis, SimulatedDaysAnalysis):
        return None if study.of_kind("aftershocks") else "an analysis of kind 'aftershocks'"
    if not isinstance(analysis, LivesAnalysis):
        chain, site = study.recovery and study.recovery.chain, study.aftershocks
        ready = chain and study.of_kind("back-to-back") and site and site.ground_motion_model
        if (
            chain
            and ready
            and not chain.start < len(chain.functionality) == len(study.limit_states) + 1
        ):
            return "a chain whose states are the intact one and one past each limit state"
        return (
            None
            if ready
            else (
                "[recovery.chain], a 'back-to-back' analysis and a ground_motion_model in "
                "[aftershocks]"
            )
        )
    hazard = study.hazard
    if not (study.limit_states and hazard and (hazard.event_rate or hazard.sources)):
        return "limit states, and [hazard] with sources or an event_rate"
    if analysis.aftershocks and not hazard.sources:
        return "sources in [hazard], because aftershocks depend on the mainshock's magnitude"
    return None if analysis.years or study.life_cycle or study.cumulative_damage else "years"


def _check_forecast(study: StudyFile) -> None:
    settings, chain = study.aftershocks, study.recovery and study.recovery.chain
    if settings and not study.of_kind("aftershocks"):
        if not chain:
            raise InputError(
                "aftershocks: nothing uses it. Add an analysis of kind 'aftershocks', or "
                "[recovery.chain]."
            )
        if settings.catalogue or settings.hazard_files:
            raise InputError(
                "aftershocks: a recovery chain takes its events from the prior. Remove catalogue "
                "and hazard_files, and put the sequence's parameters in prior."
            )
    for name, analysis in study.analyses.items():
        if not isinstance(analysis, AftershocksAnalysis):
            continue
        if not (settings and (settings.ground_motion_model or settings.hazard_files)):
            raise InputError(
                f"analyses.{name}: a forecast needs a hazard. Add [aftershocks] with "
                "mainshock_magnitude, and a ground_motion_model or hazard_files."
            )
        if settings.hazard_files and len(settings.hazard_files) < analysis.days:
            raise InputError(
                f"aftershocks.hazard_files: there are {len(settings.hazard_files)} for "
                f"{analysis.days} days. Give one for each day."
            )
        if analysis.period == "post-mainshock" and not study.intensity_measure.endswith("(T)"):
            raise InputError(
                f"analyses.{name}.period: {study.intensity_measure} does not follow the "
                'structure\'s period. Use intensity_measure = "SA(T)".'
            )
        if study.intensity_measure.startswith("RotD50"):
            raise InputError(f"analyses.{name}: its records are not pairs. Use SA for RotD50.")


def _check_cumulative_damage(study: StudyFile) -> None:
    if study.cumulative_damage is None:
        return
    chosen, names = study.fragility.analysis, [state.name for state in study.limit_states]
    levelled = [
        name for name in study.of_kind("ida") if getattr(study.analyses[name], "levels", None)
    ]
    hazard = study.hazard and (study.hazard.event_rate or study.hazard.sources)
    if not (names and hazard and levelled and (chosen is None or chosen in levelled)):
        raise InputError(
            "cumulative_damage: it needs a limit state, an 'ida' analysis with levels, and "
            "[hazard] with sources or an event_rate. Add what is missing."
        )
    if (state := study.cumulative_damage.limit_state) not in (None, *names):
        raise InputError(
            f"cumulative_damage.limit_state: there is no '{state}'. {suggest(state or '', names)}"
        )


def _check_chain(study: StudyFile) -> None:
    if not (study.recovery and (chain := study.recovery.chain)):
        return
    if study.aftershocks is None:
        raise InputError("recovery.chain: it needs [aftershocks] with mainshock_magnitude. Add it.")
    if chain.damage_matrix:
        return
    if not (study.of_kind("back-to-back") and study.aftershocks.ground_motion_model):
        raise InputError(
            "recovery.chain: give a damage_matrix, or else a 'back-to-back' analysis and a "
            "ground_motion_model in [aftershocks]."
        )
    if len(chain.functionality) != len(study.limit_states) + 1:
        raise InputError(
            f"recovery.chain.functionality: there are {len(chain.functionality)} values. Give "
            f"{len(study.limit_states) + 1}: for the intact state, and past each limit state."
        )
