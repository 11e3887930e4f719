"""The records of a study."""

import os
import warnings
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path

import numpy as np

from ...analysis.synthetic import synthetic_record, synthetic_samples
from ...errors import InputError, SequelaWarning, listing, located, printable, warn
from ...io.paths import expand_paths
from ...io.records import NEEDS_CORRECTION
from ...io.records.collection import read_records
from ...io.suites import record_suite
from ...model.processing import process_record
from ...model.record import Record, content_hash
from ..settings.limits import (
    MOST_SYNTHETIC_SAMPLES,
    require_at_most,
)
from ..settings.records import FileSettings, Processing, RecordFiles, Records, SyntheticRecords


@dataclass(frozen=True, kw_only=True)
class OwnRecords:
    """The records that an analysis brings."""

    records: list[Record]
    levels: list[float] = field(default_factory=list)  # of each, in stripes
    then_study_records: bool = False  # whether it runs those of [records] too


@dataclass(frozen=True, kw_only=True)
class Motions:
    """The study's own records, and after them those that its analyses bring."""

    records: list[Record]
    shared: int  # how many are the study's own
    rows: dict[str, np.ndarray]  # of the records that each analysis runs
    own: dict[str, OwnRecords]


def load_records(settings: Records, folder: Path, place: str) -> list[Record]:
    with located(place):
        if settings.suite is not None:
            records = record_suite(settings.suite)
        elif settings.synthetic is not None:
            records = _synthetic(settings.synthetic)
        else:
            records = _files(settings, folder)
        for record in records:
            if not record.acceleration.any():
                raise InputError(f"{record.source}: every sample is zero. Remove this record.")
    records = with_distinct_names(records)
    first = {content_hash(record): record for record in reversed(records)}
    if repeats := [
        f"{r.name} = {first[content_hash(r)].name}"
        for r in records
        if first[content_hash(r)] is not r
    ]:
        warn(f"Some records have the same samples, and count twice: {listing(repeats)}.")
    return records


def _synthetic(settings: SyntheticRecords) -> list[Record]:
    rng = np.random.default_rng(settings.seed)
    magnitudes = rng.uniform(min(settings.magnitude), max(settings.magnitude), settings.count)
    distances = rng.uniform(min(settings.distance_km), max(settings.distance_km), settings.count)
    samples = synthetic_samples(magnitudes, distances)
    require_at_most("synthetic", MOST_SYNTHETIC_SAMPLES, samples=samples)
    return [synthetic_record(m, r, rng) for m, r in zip(magnitudes, distances, strict=True)]


def _files(settings: Records, folder: Path) -> list[Record]:
    records = []
    for shared, entries in groupby(settings.files or [], lambda each: _settled(each, settings)):
        records += _read(expand_paths([entry.path for entry in entries], folder), shared)
    # Sources start from the study's folder, so that a store does not depend on where it was made.
    prefix = printable(f"{folder}{os.sep}")
    return [replace(each, source=each.source.removeprefix(prefix)) for each in records]


def _settled(entry: RecordFiles, general: Records) -> FileSettings:
    """An entry's own keys, and those of its table where it has none."""
    steps = {}
    for processing in (general.processing, entry.processing):
        if processing is not None:
            steps.update(processing.model_dump(exclude_none=True))
    return FileSettings(
        dt=entry.dt or general.dt,
        units=entry.units or general.units,
        component=general.component if entry.component is None else entry.component,
        processing=Processing(**steps) if steps else None,
        peer_scales=general.peer_scales if entry.peer_scales is None else entry.peer_scales,
    )


def _read(paths: list[Path], settings: FileSettings) -> list[Record]:
    processing = settings.processing
    with warnings.catch_warnings():
        if processing is not None and (processing.baseline or processing.highpass_hz):
            # These warnings ask for the very correction that follows.
            warnings.filterwarnings("ignore", NEEDS_CORRECTION, SequelaWarning)
        records = read_records(
            paths,
            settings.dt,
            settings.units,
            settings.component,
            peer_scales=bool(settings.peer_scales),
        )
    if processing is None:
        return records
    with located("processing"):
        return [process_record(record, **processing.model_dump()) for record in records]


def with_distinct_names(records: list[Record]) -> list[Record]:
    """Number the second and later records of one name, so that a name picks out one record."""
    seen: Counter[str] = Counter()
    named = []
    for record in records:
        seen[record.name] += 1
        repeat = seen[record.name]
        named.append(record if repeat == 1 else replace(record, name=f"{record.name} ({repeat})"))
    return named
