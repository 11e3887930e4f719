"""Everything that a study finds, gathered from its store."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from ..._version import __version__
from ...errors import counted
from ...figures import Plot
from ...io.long_columns import windows
from ...io.store import Store
from ..assessment.fragility import assess
from ..assessment.simulated import simulations
from ..assessment.state_fragility import state_fragilities
from ..chapters.annual_rates import annual_rates_chapter
from ..chapters.buildings import buildings_chapter
from ..chapters.chapter import Chapter, ReportTable
from ..chapters.cumulative import cumulative_chapter
from ..chapters.fragility import fragility_chapter
from ..chapters.hysteresis import hysteresis_chapter
from ..chapters.inputs import inputs_chapter
from ..chapters.intensity_measures import measures_chapter
from ..chapters.life_cycle import life_cycle_chapter
from ..chapters.lives import lives_chapter
from ..chapters.loss import loss_chapter
from ..chapters.methods import methods_chapter
from ..chapters.profiles import profiles_chapter
from ..chapters.pushover import pushover_chapter
from ..chapters.recovery_chain import chain_chapter
from ..chapters.recovery_process import process_chapter
from ..chapters.site import NO_SITE_WARNING, site_chapter
from ..chapters.site_adjusted import site_adjusted_chapter
from ..chapters.spectra import spectra_chapter
from ..chapters.state_fragility import state_fragility_chapter
from ..chapters.systems import systems_chapter
from ..inputs.plan import Plan
from ..kinds import kinds_of
from ..settings.analyses import LivesAnalysis
from ..settings.records import SYNTHETIC

SYNTHETIC_WARNING = (
    "The records are synthetic motions from a stochastic point-source model, not recordings. "
    "Use the results to learn the program, not to assess a structure."
)


@dataclass(frozen=True, kw_only=True)
class Results:
    title: str
    description: str
    basis: str  # what was analysed, in a sentence
    facts: dict[str, Any]
    chapters: list[Chapter]  # from the inputs to the conclusions
    warnings: list[str]
    study: str
    study_name: str
    files: dict[str, str]  # SHA-256 of each input file
    computed_by: str  # the version that ran the time histories

    @property
    def answers(self) -> list[str]:
        """The choice among options comes first."""
        ranked = sorted(self.chapters, key=lambda chapter: "recommended" not in chapter.facts)
        summaries = [chapter.summary for chapter in self.chapters if chapter.summary]
        answers = [chapter.answer for chapter in ranked if chapter.answer]
        of_subjects = [each.summary for each in reversed(self.chapters) if each.is_subject]
        return answers or list(filter(None, of_subjects)) or summaries[::-1][:2]

    @property
    def other_warnings(self) -> list[str]:
        return [warning for chapter in self.chapters for warning in chapter.other_warnings]

    @property
    def plots(self) -> list[Plot]:
        return [plot for chapter in self.chapters for plot in chapter.plots]

    @property
    def tables(self) -> list[ReportTable]:
        return [table for chapter in self.chapters for table in chapter.tables]


def find_results(plan: Plan, store: Store, input_warnings: list[str]) -> Results:
    left_out = {}
    for kind in kinds_of(plan.settings):
        if reason := kind.reason_to_leave_out(plan, store.demands[kind.name]):
            left_out[kind.name] = reason
    current = {name: table for name, table in store.demands.items() if name not in left_out}
    chapters = list(filter(None, _chapters(plan, replace(store, demands=current))))
    if methods := methods_chapter(plan, chapters):
        chapters.append(methods)

    facts = _facts(plan, store)
    warnings = [SYNTHETIC_WARNING] if SYNTHETIC in _record_origins(plan) else []
    warnings += [*input_warnings, *left_out.values()]
    warnings += [warning for chapter in reversed(chapters) for warning in chapter.warnings]
    if plan.hazards and plan.site is None:
        warnings.append(NO_SITE_WARNING)
    return Results(
        title=plan.title,
        description=plan.settings.description,
        basis=_basis(facts, "building" if plan.settings.has_buildings else "oscillator"),
        facts=facts | {key: value for each in chapters for key, value in each.facts.items()},
        chapters=chapters,
        warnings=list(dict.fromkeys(warnings)),
        study=plan.text,
        study_name=plan.path.name,
        files=plan.files | json.loads(store.records.attributes.get("files", "{}")),
        computed_by=store.program_version,
    )


def _chapters(plan: Plan, store: Store) -> Iterator[Chapter | None]:
    """In the order of the report."""
    study = plan.settings
    assessed = assess(plan, store) if study.limit_states and plan.fragility_analysis else []
    decision = life_cycle_chapter(plan, assessed) if study.life_cycle else None
    yield inputs_chapter(plan, store)
    if store.spectra:
        yield spectra_chapter(plan, store.spectra)
    yield pushover_chapter(plan)
    yield buildings_chapter(plan) if study.has_buildings else hysteresis_chapter(plan, store)
    for kind in kinds_of(study):
        if kind.name in store.demands:
            yield kind.chapter(plan, store)
            if study.has_buildings:
                yield profiles_chapter(plan, store, kind.name, kind.level_column())
    if plan.site:
        yield site_chapter(plan, store)
    if assessed:
        contenders = decision.facts["contenders"] if decision else []
        yield fragility_chapter(plan, store, assessed, contenders)
        if plan.hazards:
            yield annual_rates_chapter(plan, store, assessed)
        if plan.site:
            yield site_adjusted_chapter(plan, store, assessed)
        yield loss_chapter(plan, assessed)
    if study.mechanisms:
        yield systems_chapter(plan, store)
    if study.compare_measures:
        yield measures_chapter(plan, store)
    yield decision
    for simulated in simulations(plan, store, LivesAnalysis):
        yield lives_chapter(store, simulated, assessed)
    if study.cumulative_damage:
        yield cumulative_chapter(plan, store)
    damaged = state_fragilities(plan, store)
    if damaged:
        yield state_fragility_chapter(plan, damaged)
    if study.recovery and study.recovery.process:
        yield process_chapter(study.recovery.process)
    if study.chain:
        yield chain_chapter(plan, store, study.chain, damaged)


def _record_origins(plan: Plan) -> list[str]:
    origins = [plan.settings.records.origin] if plan.settings.records else []
    origins += [each for kind in kinds_of(plan.settings) for each in kind.record_origins()]
    return list(dict.fromkeys(origins)) or ["imported" if plan.variants else "none"]


def _facts(plan: Plan, store: Store) -> dict[str, Any]:
    analyses = {}
    for name, keys in plan.settings.analyses.items():
        table = store.demands[name]
        collapses = sum(int(part.sum()) for part in windows(table["collapsed"]))
        analyses[name] = {"kind": keys.kind, "time_histories": table.rows, "collapses": collapses}
    return {
        "title": plan.title,
        "program_version": __version__,
        "intensity_measure": plan.settings.intensity_measure,
        "oscillators": store.oscillators.rows,
        "records": {"count": store.records.rows, "source": ", ".join(_record_origins(plan))},
        "analyses": analyses,
    }


def _basis(facts: dict[str, Any], noun: str) -> str:
    events = sum(each["time_histories"] for each in facts["analyses"].values())
    collapses = sum(each["collapses"] for each in facts["analyses"].values())
    stopped = f", of which {collapses:,} ran away and were stopped" if collapses else ""
    return (
        f"{counted(facts['oscillators'], noun)}, "
        f"{counted(facts['records']['count'], 'record')} ({facts['records']['source']}), "
        f"{events:,} time {'history' if events == 1 else 'histories'}{stopped}."
    )
