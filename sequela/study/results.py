"""Everything that a study finds, gathered from its store."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .._version import __version__
from ..io.long_columns import windows
from ..io.store import Store
from .figures import Plot
from .findings.aftershocks import aftershocks_chapter
from .findings.assessment import assess
from .findings.buildings import buildings_chapter
from .findings.chapter import Chapter, Table
from .findings.comparison import comparison_chapter
from .findings.cumulative import cumulative_chapter
from .findings.curves import ida_chapter, stripes_chapter
from .findings.damaged import damaged_chapter, damaged_fragilities
from .findings.demands import imported_chapter, scaled_chapter, sequence_chapter
from .findings.fragility import fragility_chapter
from .findings.hysteresis import hysteresis_chapter
from .findings.inputs import inputs_chapter
from .findings.life_cycle import life_cycle_chapter
from .findings.lives import lives_chapter
from .findings.loss import loss_chapter
from .findings.recovery_chain import chain_chapter
from .findings.recovery_process import process_chapter
from .findings.reliability import reliability_chapter
from .findings.simulated import outdated, simulations
from .findings.spectra import spectra_chapter
from .findings.systems import systems_chapter
from .plan import Plan
from .schema_analyses import ScaledAnalysis

_BY_KIND = {
    "imported": imported_chapter,
    "sequence": sequence_chapter,
    "ida": ida_chapter,
    "stripes": stripes_chapter,
    "aftershocks": aftershocks_chapter,
}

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
        gists = [chapter.gist for chapter in self.chapters if chapter.gist]
        return [chapter.answer for chapter in ranked if chapter.answer] or gists[-2:]

    @property
    def other_warnings(self) -> list[str]:
        return [warning for chapter in self.chapters for warning in chapter.other_warnings]

    @property
    def plots(self) -> list[Plot]:
        return [plot for chapter in self.chapters for plot in chapter.plots]

    @property
    def tables(self) -> list[Table]:
        return [table for chapter in self.chapters for table in chapter.tables]


def find_results(plan: Plan, store: Store, input_warnings: list[str]) -> Results:
    chapters = [chapter for chapter in _chapters(plan, store) if chapter is not None]
    sources = [
        each.suite or (SYNTHETIC if each.synthetic else "files")
        for each in plan.settings.record_sets
    ]
    analyses_of = plan.settings.analyses.values()
    sources += [SYNTHETIC for each in analyses_of if getattr(each, "synthetic_sequence", None)]
    source = ", ".join(dict.fromkeys(sources)) or ("imported" if plan.variants else "none")
    collapses = {
        name: sum(int(part.sum()) for part in windows(store.demands[name]["collapsed"]))
        for name in plan.settings.analyses
    }
    analyses = {
        name: {
            "kind": analysis.kind,
            "time_histories": store.demands[name].rows,
            "collapses": collapses[name],
        }
        for name, analysis in plan.settings.analyses.items()
    }
    histories = sum(store.demands[name].rows for name in analyses)
    basis = (
        f"{_counted(store.oscillators.rows, 'oscillator')}, "
        f"{_counted(store.records.rows, 'record')} ({source}), "
        f"{_counted(histories, 'stored event')}, {_counted(sum(collapses.values()), 'collapse')}."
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
    warnings = [SYNTHETIC_WARNING] * (SYNTHETIC in sources) + list(dict.fromkeys(input_warnings))
    warnings += outdated(plan, store)
    warnings += [warning for chapter in chapters[::-1] for warning in chapter.warnings]
    warnings = list(dict.fromkeys(warnings))
    files = plan.files | json.loads(store.records.attributes.get("files", "{}"))
    origin = plan.text, plan.path.name, files, store.program_version
    return Results(plan.title, plan.settings.description, basis, facts, chapters, warnings, *origin)


def _chapters(plan: Plan, store: Store) -> Iterator[Chapter | None]:
    study = plan.settings
    assessed = assess(plan, store) if study.limit_states and plan.fragility_analysis else []
    decision = life_cycle_chapter(plan, assessed) if study.life_cycle else None
    yield inputs_chapter(plan, store)
    yield spectra_chapter(plan, store.spectra) if store.spectra else None
    yield buildings_chapter(plan)
    yield hysteresis_chapter(plan, store)
    for name, analysis in study.analyses.items():
        if isinstance(analysis, ScaledAnalysis):
            yield scaled_chapter(plan, store, name, analysis.scales.values)
        elif analysis.kind in _BY_KIND:
            yield _BY_KIND[analysis.kind](plan, store, name)
    if assessed:
        yield fragility_chapter(
            plan, store, assessed, decision.facts["contenders"] if decision else None
        )
        yield reliability_chapter(plan, store, assessed) if plan.hazards else None
        yield loss_chapter(plan, assessed)
    if study.mechanisms:
        yield systems_chapter(plan, store)
    if study.compare_measures:
        yield comparison_chapter(plan, store)
    yield decision
    yield from (lives_chapter(store, each, assessed) for each in simulations(plan, store, "lives"))
    if study.cumulative_damage:
        yield cumulative_chapter(plan, store)
    damaged = {
        name: damaged_fragilities(plan, store, name) for name in study.of_kind("back-to-back")
    }
    yield from (damaged_chapter(plan, found) for found in damaged.values())
    if study.recovery and study.recovery.process:
        yield process_chapter(study.recovery.process)
    if study.recovery and study.recovery.chain:
        yield chain_chapter(
            plan,
            study.recovery.chain,
            next(iter(damaged.values()), []),
            simulations(plan, store, "simulated-recovery"),
        )


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
