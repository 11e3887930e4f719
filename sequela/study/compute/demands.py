"""Runs a study's analyses and gathers their demands into the tables of a store."""

import shutil
import time
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...analysis.batch import Runner, run_batch
from ...analysis.building_engine import engine_for
from ...analysis.engine import Engine
from ...errors import InputError, located
from ...io import store_columns
from ...io.chunk_files import chunk_files
from ...io.store import StoredTable, Stream, Tables
from ...io.storey_columns import stored_bytes
from ...kernels.layout import RESULT, WIDTH
from ...model import measures
from ...model.building_array import BuildingArray
from ..inputs.plan import Plan
from ..inputs.progress import HISTORIES
from ..inputs.records import Motions
from ..kinds import kinds_of
from ..kinds.base import Kind, Rig, Work
from .chunks import Chunks
from .imported import import_store
from .loops import loops_table
from .record_measures import check_record_measures, record_measures, spectra_table, study_measure
from .risk_time import risk_seconds
from .shapes import shapes_tables
from .storeys import StoreyColumns
from .tables import described, oscillator_table, record_table

MOST_STREAMED = 2_000_000_000
MOST_IN_MEMORY = 50_000_000  # An analysis that does not stream holds 250 bytes a row.
STORED_BYTES = 81  # of a row of a grid


@dataclass(frozen=True)
class RunEstimate:
    counts: dict[str, int]  # time histories, by analysis
    seconds: float  # of the time histories
    risk_seconds: float  # of all that follows them
    row_bytes: int = STORED_BYTES

    @property
    def bytes(self) -> int:
        return sum(self.counts.values()) * self.row_bytes


@dataclass(frozen=True)
class _Prepared:
    kind: Kind[Any]
    rig: Rig
    work: Work


def store_tables(plan: Plan, motions: Motions, threads: int | None, chunks: Chunks) -> Tables:
    """The demands are left as streams, which run as they are written."""
    if plan.imports_demands:
        return import_store(plan, threads)
    if not plan.variants:
        return dict.fromkeys(("oscillators", "records"), StoredTable({}, {}))
    prepared = _prepare(plan, motions, threads, chunks)
    _require_room(chunks.folder, prepared)

    plan.progress.start(sum(each.work.count for each in prepared), HISTORIES)
    records = motions.records
    with located(plan.path):
        tables: dict[str, StoredTable | Stream] = {
            "oscillators": oscillator_table(plan.variants),
            "records": record_table(records, record_measures(plan, records, threads)),
            "spectra": spectra_table(plan, records, threads),
            **shapes_tables(plan, records, threads, shared=motions.shared),
        }
        if not plan.settings.has_buildings:
            tables["loops"] = loops_table(plan.variants, records)
    for each in prepared:
        tables[f"demands/{each.kind.name}"] = Stream(each.work.rows, _parts(plan, each))
    return tables


def estimate(plan: Plan, motions: Motions, threads: int | None) -> RunEstimate:
    if not plan.variants.oscillators:
        return RunEstimate({}, 0.0, risk_seconds(plan, 0))
    prepared = _prepare(plan, motions, threads, run_batch)
    return RunEstimate(
        counts={each.kind.name: each.work.count for each in prepared},
        seconds=sum(each.work.count * _seconds_for_one(each.rig.engine) for each in prepared),
        row_bytes=STORED_BYTES + _storey_bytes(prepared[0].rig.engine),
        risk_seconds=risk_seconds(plan, sum(each.work.count for each in prepared)),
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


def _prepare(plan: Plan, motions: Motions, threads: int | None, runner: Runner) -> list[_Prepared]:
    """All the analyses are checked before any runs."""
    rigs: dict[Hashable, Rig] = {}
    prepared = []
    for kind in kinds_of(plan.settings):
        with located(f"{plan.path}: {kind.place}"):
            leader = kind.leader()
            steps = leader.keys.model_dump(include={"substeps", "time_step", "rest"})
            accelerations = leader.keys.acceleration
            rows = motions.rows[leader.name]
            key = rows.tobytes(), accelerations, *steps.values()
            if key not in rigs:
                oscillators = plan.variants.oscillators
                records = [motions.records[row] for row in rows]
                engine = engine_for(
                    oscillators,
                    records,
                    threads=threads,
                    progress=plan.progress.advance,
                    runner=runner,
                    accelerations=accelerations,
                    **steps,
                )
                engine.check_steps()
                names = plan.settings.measures
                used = [study_measure(name, plan, records, threads) for name in names]
                own = motions.own[leader.name]
                rigs[key] = Rig(engine=engine, measures=used, record_rows=rows, own=own)
            work = kind.work(plan, rigs[key])
            _require_within_limit(work, rigs[key].engine)
        prepared.append(_Prepared(kind, rigs[key], work))
    with located(plan.path):
        check_record_measures(plan, motions.records)
    return prepared


def _require_within_limit(work: Work, engine: Engine) -> None:
    in_memory = MOST_IN_MEMORY * STORED_BYTES // (STORED_BYTES + _storey_bytes(engine))
    most = MOST_STREAMED if work.streams else in_memory
    if work.count > most:
        raise InputError(
            f"it has {work.count:,} time histories, over the limit of {most:,}. "
            "Use fewer values, or split the study."
        )


def _storey_bytes(engine: Engine) -> int:
    """That a row of buildings takes beyond one of oscillators."""
    buildings = engine.oscillators
    return stored_bytes(int(buildings.storeys.max())) if isinstance(buildings, BuildingArray) else 0


def _require_room(chunks: Path, prepared: list[_Prepared]) -> None:
    needed = -sum(path.stat().st_size for path in chunk_files(chunks))
    for each in prepared:
        engine = each.rig.engine
        needed += each.work.count * (STORED_BYTES + RESULT.itemsize + 2 * _storey_bytes(engine))
        if each.work.keeps_states:
            needed += each.work.count * engine.intact_states(0).itemsize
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
    storeys = StoreyColumns(rig.engine)
    with located(f"{plan.path}: {prepared.kind.place}"):
        for columns in prepared.work.run():
            for measure in rig.measures:
                key = plan.intensity_column(measure.name)
                about[key] = measures.units_of(measure.name), f"{measure.name} of the scaled record"
                if key not in columns:  # Stripes and levels bring their nominal values.
                    place = columns["oscillator"], columns["record"], columns["scale"]
                    columns[key] = measure.of(*place)
            if plan.settings.has_buildings:
                columns, of_storeys = storeys.stored(columns)
                about |= of_storeys
            columns["record"] = rig.record_rows[columns["record"]]
            yield described(columns, about, attributes)
