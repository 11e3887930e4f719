"""Runs a study's analyses and gathers their demands into a store."""

import shutil
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from ..analysis.batch import RESULT, STATE, WIDTH, Runner, run_batch
from ..analysis.batch import Progress as Advance
from ..analysis.engine import Engine
from ..analysis.incremental import Columns
from ..analysis.intensity import Measure
from ..errors import InputError, located
from ..io import store_columns
from ..io.store import StoredTable, Stream, Tables
from ..model import measures
from .chunks import Chunks
from .folder import chunk_files
from .loops import loops_table
from .motions import Motions
from .plan import Plan
from .record_measures import record_measures, spectra_table
from .schema_analyses import Analysis, ImportedAnalysis
from .stored import analysis_attributes, oscillator_table, record_table
from .work import Work, work_of

# Grids, IDAs at levels and lives stream to the store. Others hold 250 bytes a row.
MOST_ANALYSES, MOST_STREAMED = 50_000_000, 2_000_000_000
STORED_BYTES = 81  # of a row of a grid


class Progress(Protocol):
    def start(self, total: int) -> None: ...

    def advance(self, analyses: int) -> None: ...


@dataclass(frozen=True)
class _Prepared:
    engine: Engine
    work: Work
    measures: list[Measure]  # the study's own first
    rows: np.ndarray  # of its records, in the store


@dataclass(frozen=True)
class Estimate:
    counts: dict[str, int]  # time histories, by analysis
    seconds: float

    @property
    def bytes(self) -> int:
        return sum(self.counts.values()) * STORED_BYTES


def estimate(plan: Plan, motions: Motions, threads: int | None) -> Estimate:
    """Time a spread of each analysis's oscillators and records, unscaled and in full blocks."""
    prepared, seconds = _prepare_all(plan, motions, threads, None, run_batch), 0.0
    with located(plan.path):
        record_measures(plan, motions.records, threads)  # refuses what the run would
    for each in prepared.values():
        engine, rng = each.engine, np.random.default_rng(0)
        pairs = (rng.integers(len(of), size=48) for of in (engine.oscillators, engine.records))
        oscillator, record = (np.repeat(index, WIDTH) for index in pairs)
        engine.run(oscillator[:1], record[:1], np.ones(1))  # loads the kernel
        start = time.perf_counter()
        engine.run(oscillator, record, np.ones(record.size))
        seconds += (time.perf_counter() - start) * each.work.count / record.size
    return Estimate({name: each.work.count for name, each in prepared.items()}, seconds)


def _prepare_all(
    plan: Plan, motions: Motions, threads: int | None, advance: Advance | None, runner: Runner
) -> dict[str, _Prepared]:
    prepared = {}
    for name in plan.settings.analyses:  # All are checked before any runs.
        with located(f"{plan.path}: analyses.{name}"):
            prepared[name] = _prepare(plan, name, motions, threads, advance, runner)
    return prepared


def _require_room(folder: Path, works: list[Work]) -> None:
    kept = sum(path.stat().st_size for path in chunk_files(folder))
    each = STORED_BYTES + RESULT.itemsize
    needed = sum(w.count * (each + STATE.itemsize * w.keeps_states) for w in works) - kept
    if needed > (free := shutil.disk_usage(folder.parent).free):
        raise InputError(
            f"{folder.parent}: the run needs {needed / 1e6:,.0f} MB, and {free / 1e6:,.0f} MB are "
            "free. Free some space, or choose another folder."
        )


def compute_store(
    plan: Plan, motions: Motions, threads: int | None, progress: Progress, chunks: Chunks
) -> Tables:
    """The demands are left as streams, which run as they are written."""
    prepared = _prepare_all(plan, motions, threads, progress.advance, chunks)
    _require_room(chunks.folder, [each.work for each in prepared.values()])
    with located(plan.path):
        measure_records = record_measures(plan, motions.records, threads)

    progress.start(sum(each.work.count for each in prepared.values()))
    with located(plan.path):
        records = record_table(motions.records, measure_records())
        spectra = spectra_table(plan.settings.spectra, motions.records, threads)
        loops = loops_table(plan.variants, motions.records)
    tables: dict[str, StoredTable | Stream] = {
        "oscillators": oscillator_table(plan.variants),
        "records": records,
        "spectra": spectra,
        "loops": loops,
    }
    for name, each in prepared.items():
        tables[f"demands/{name}"] = Stream(each.work.rows, _parts(plan, name, each))
    return tables


def _prepare(
    plan: Plan,
    name: str,
    motions: Motions,
    threads: int | None,
    advance: Advance | None,
    runner: Runner,
) -> _Prepared:
    analysis = plan.settings.analyses[name]
    assert not isinstance(analysis, ImportedAnalysis)
    oscillators = plan.variants.oscillators
    rows, levels = motions.of(name)
    records = [motions.records[row] for row in rows]
    steps: object = analysis
    if (
        analysis.kind == "simulated-days"
    ):  # It must start from the very state that the forecast does.
        steps = plan.settings.analyses[plan.settings.of_kind("aftershocks")[0]]
    assert isinstance(steps, Analysis)
    engine = Engine(
        oscillators,
        records,
        substeps=steps.substeps,
        time_step=steps.time_step,
        rest=steps.rest,
        threads=threads,
        progress=advance,
        runner=runner,
    )
    engine.check_steps()
    used = [Measure(measure, oscillators, records, threads) for measure in plan.settings.measures]
    work = work_of(plan, analysis, engine, used[0], levels)
    if work.count > (most := MOST_STREAMED if work.in_parts else MOST_ANALYSES):
        raise InputError(
            f"it has {work.count:,} time histories, over the limit of {most:,}. "
            "Use fewer values, or split the study."
        )
    return _Prepared(engine, work, used, rows)


def _parts(plan: Plan, name: str, prepared: _Prepared) -> Iterator[StoredTable]:
    with located(f"{plan.path}: analyses.{name}"):
        found = prepared.work.run()
        for columns in [found] if isinstance(found, dict) else found:
            yield _table(plan, name, prepared, columns)


def _table(plan: Plan, name: str, prepared: _Prepared, columns: Columns) -> StoredTable:
    about = dict(store_columns.DEMANDS)
    place = columns["oscillator"], columns["record"], columns["scale"]
    for measure in prepared.measures:
        key = plan.intensity_column(measure.name)
        about[key] = measures.units_of(measure.name), f"{measure.name} of the scaled record"
        if key not in columns:  # Stripes and levels bring their nominal values.
            columns[key] = measure.of(*place)
    columns["record"] = prepared.rows[columns["record"]]
    kept = {key: columns[key] for key in about if key in columns}
    return StoredTable(kept, about, analysis_attributes(plan, name))
