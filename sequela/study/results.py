"""Everything that a study finds, gathered from its store."""

from dataclasses import dataclass
from typing import Any

from .._version import __version__
from ..io.store import Store
from .findings.buildings import buildings_chapter
from .findings.chapter import Chapter, Table
from .findings.demands import imported_chapter, scaled_chapter, sequence_chapter
from .findings.fragility import assess, fragility_chapter
from .findings.life_cycle import life_cycle_chapter
from .plan import Plan
from .schema import ImportedAnalysis, ScaledAnalysis, SequenceAnalysis

SYNTHETIC = "synthetic"
SYNTHETIC_WARNING = (
    "The records are synthetic motions from a stochastic point-source model, not recordings. "
    "Use the results to learn the program, not to assess a structure."
)


@dataclass(frozen=True)
class Results:
    title: str
    description: str
    basis: str  # what was analysed, in a sentence
    facts: dict[str, Any]
    chapters: list[Chapter]  # the most conclusive first
    warnings: list[str]
    study: str

    @property
    def answers(self) -> list[str]:
        return [chapter.answer for chapter in self.chapters if chapter.answer]

    @property
    def tables(self) -> list[Table]:
        return [table for chapter in self.chapters for table in chapter.tables]


def find_results(plan: Plan, store: Store, input_warnings: list[str]) -> Results:
    chapters = []
    if plan.fragility_analysis is not None:
        assessed = assess(plan, store)
        if plan.settings.life_cycle:
            chapters.append(life_cycle_chapter(plan, assessed))
        chapters.append(fragility_chapter(plan, store, assessed))
    if buildings := buildings_chapter(plan):
        chapters.append(buildings)
    for name, analysis in plan.settings.analyses.items():
        if isinstance(analysis, ImportedAnalysis):
            chapters.append(imported_chapter(plan, store, name))
        elif isinstance(analysis, ScaledAnalysis):
            chapters.append(scaled_chapter(plan, store, name, analysis.scales.values))
        elif isinstance(analysis, SequenceAnalysis):
            chapters.append(sequence_chapter(plan, store, name))

    records = plan.settings.records
    source = "imported"
    if records is not None:
        source = records.suite or (SYNTHETIC if records.synthetic else "files")
    analyses = {
        name: {
            "kind": analysis.kind,
            "time_histories": store.demands[name].rows,
            "collapses": int(store.demands[name]["collapsed"].sum()),
        }
        for name, analysis in plan.settings.analyses.items()
    }
    histories = sum(store.demands[name].rows for name in analyses)
    collapses = sum(int(store.demands[name]["collapsed"].sum()) for name in analyses)
    basis = (
        f"{_counted(store.oscillators.rows, 'oscillator')}, "
        f"{_counted(store.records.rows, 'record')} ({source}), "
        f"{_counted(histories, 'stored event')}, {_counted(collapses, 'collapse')}."
    )
    facts = {
        "title": plan.title,
        "program_version": __version__,
        "intensity_measure": plan.settings.intensity_measure,
        "oscillators": store.oscillators.rows,
        "records": {"count": store.records.rows, "source": source},
        "analyses": analyses,
    }
    for chapter in chapters:
        facts |= chapter.facts
    warnings = [SYNTHETIC_WARNING] * (source == SYNTHETIC) + list(dict.fromkeys(input_warnings))
    warnings += [warning for chapter in chapters for warning in chapter.warnings]
    return Results(
        plan.title, plan.settings.description, basis, facts, chapters, warnings, plan.text
    )


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
