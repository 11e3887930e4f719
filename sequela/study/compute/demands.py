"""Runs a study's analyses and gathers their demands into the tables of a store."""

import shutil
import time
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...analysis.batch import Runner, run_batch
from ...analysis.engine import Engine
from ...errors import InputError, located
from ...io import store_columns
from ...io.chunk_files import chunk_files
from ...io.store import StoredTable, Stream, Tables
from ...kernels.layout import RESULT, STATE, WIDTH
from ...model import measures
from ..inputs.plan import Plan
from ..inputs.records import Motions
from ..kinds import kinds_of
from ..kinds.base import Kind, Rig, Work
from .chunks import Chunks
from .imported import import_store
from .loops import loops_table
from .record_measures import check_record_measures, record_measures, spectra_table, study_measure
from .shapes import shapes_tables
from .tables import described, oscillator_table, record_table

MOST_STREAMED = 2_000_000_000
MOST_IN_MEMORY = 50_000_000  # An analysis that does not stream holds 250 bytes a row.
STORED_BYTES = 81  # of a row of a grid


class Progress:
    """Hears how many time histories there are, and of each that is done. This one shows nothing."""

    def start(self, total: int) -> None:
        pass

    def advance(self, analyses: int) -> None:
        pass


@dataclass(frozen=True)
class RunEstimate:
    counts: dict[str, int]  # time histories, by analysis
    seconds: float

    @property
    def bytes(self) -> int:
        return sum(self.counts.values()) * STORED_BYTES


@dataclass(frozen=True)
class _Prepared:
    kind: Kind[Any]
    rig: Rig
    work: Work


def store_tables(
    plan: Plan, motions: Motions, threads: int | None, progress: Progress, chunks: Chunks
) -> Tables:
    """The demands are left as streams, which run as they are written."""
    if plan.imports_demands:
        return import_store(plan, threads)
    if not plan.variants:
        return dict.fromkeys(("oscillators", "records"), StoredTable({}, {}))
    prepared = _prepare(plan, motions, threads, progress, chunks)
    _require_room(chunks.folder, [each.work for each in prepared])

    progress.start(sum(each.work.count for each in prepared))
    records = motions.records
    with located(plan.path):
        tables: dict[str, StoredTable | Stream] = {
            "oscillators": oscillator_table(plan.variants),
            "records": record_table(records, record_measures(plan, records, threads)),
            "spectra": spectra_table(plan.settings.spectra, records, threads),
            "loops": loops_table(plan.variants, records),
            **shapes_tables(plan, records, threads, shared=motions.shared),
        }
    for each in prepared:
        tables[f"demands/{each.kind.name}"] = Stream(each.work.rows, _parts(plan, each))
    return tables


def estimate(plan: Plan, motions: Motions, threads: int | None) -> RunEstimate:
    if not plan.variants.oscillators:
        return RunEstimate({}, 0.0)
    prepared = _prepare(plan, motions, threads, Progress(), run_batch)
    return RunEstimate(
        counts={each.kind.name: each.work.count for each in prepared},
        seconds=sum(each.work.count * _seconds_for_one(each.rig.engine) for each in prepared),
    )


def _seconds_for_one(engine: Engine) -> float:
    """From a spread of the oscillators and records, unscaled and in full blocks."""
    rng = np.random.default_rng(0)
    oscillator = np.repeat(rng.integers(len(engine.oscillators), size=48), WIDTH)
    record = np.repeat(rng.integers(len(engine.records), size=48), WIDTH)
    _, one_of_each_model = np.unique(engine.oscillators.model[oscillator], return_index=True)
    for row in one_of_each_model:  # This loads the kernels.
        engine.run(oscillator[[row]], record[[row]], np.ones(1))
    start = time.perf_counter()
    engine.run(oscillator, record, np.ones(record.size))
    return (time.perf_counter() - start) / record.size


def _prepare(
    plan: Plan, motions: Motions, threads: int | None, progress: Progress, runner: Runner
) -> list[_Prepared]:
    """All the analyses are checked before any runs."""
    rigs: dict[Hashable, Rig] = {}
    prepared = []
    for kind in kinds_of(plan.settings):
        with located(f"{plan.path}: {kind.place}"):
            leader = kind.leader()
            steps = leader.keys.model_dump(include={"substeps", "time_step", "rest"})
            rows = motions.rows[leader.name]
            key = rows.tobytes(), *steps.values()
            if key not in rigs:
                oscillators = plan.variants.oscillators
                records = [motions.records[row] for row in rows]
                engine = Engine(
                    oscillators,
                    records,
                    threads=threads,
                    progress=progress.advance,
                    runner=runner,
                    **steps,
                )
                engine.check_steps()
                names = plan.settings.measures
                used = [study_measure(name, plan, records, threads) for name in names]
                own = motions.own[leader.name]
                rigs[key] = Rig(engine=engine, measures=used, record_rows=rows, own=own)
            work = kind.work(plan, rigs[key])
            _require_within_limit(work)
        prepared.append(_Prepared(kind, rigs[key], work))
    with located(plan.path):
        check_record_measures(plan, motions.records)
    return prepared


def _require_within_limit(work: Work) -> None:
    most = MOST_STREAMED if work.streams else MOST_IN_MEMORY
    if work.count > most:
        raise InputError(
            f"it has {work.count:,} time histories, over the limit of {most:,}. "
            "Use fewer values, or split the study."
        )


def _require_room(chunks: Path, works: list[Work]) -> None:
    needed = -sum(path.stat().st_size for path in chunk_files(chunks))
    for work in works:
        needed += work.count * (STORED_BYTES + RESULT.itemsize)
        if work.keeps_states:
            needed += work.count * STATE.itemsize
    free = shutil.disk_usage(chunks.parent).free
    if needed > free:
        raise InputError(
            f"{chunks.parent}: the run needs {needed / 1e6:,.0f} MB, and {free / 1e6:,.0f} MB are "
            "free. Free some space, or choose another folder."
        )


def _parts(plan: Plan, prepared: _Prepared) -> Iterator[StoredTable]:
    """Each part of the work, with its intensities and with the store's numbers for its records."""
    rig = prepared.rig
    attributes = prepared.kind.attributes(plan)
    about = dict(store_columns.DEMANDS)
    with located(f"{plan.path}: {prepared.kind.place}"):
        for columns in prepared.work.run():
            for measure in rig.measures:
                key = plan.intensity_column(measure.name)
                about[key] = measures.units_of(measure.name), f"{measure.name} of the scaled record"
                if key not in columns:  # Stripes and levels bring their nominal values.
                    place = columns["oscillator"], columns["record"], columns["scale"]
                    columns[key] = measure.of(*place)
            columns["record"] = rig.record_rows[columns["record"]]
            yield described(columns, about, attributes)
