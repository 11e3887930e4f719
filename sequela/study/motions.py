"""The records of a study."""

import os
from collections import Counter
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np

from ..errors import InputError, listing, located, printable, warn
from ..io.catalogue import read_catalogue
from ..io.paths import expand_paths
from ..io.records.collection import read_records
from ..io.suites import record_suite
from ..model.catalogue import DAY
from ..model.checks import Floats
from ..model.record import Record, content_hash
from ..risk.magnitudes import reaches
from .limits import (
    MOST_SYNTHETIC_RECORDS,
    MOST_SYNTHETIC_SAMPLES,
    check_record_count,
    require_at_most,
)
from .schema import StudyFile
from .schema_analyses import AftershocksAnalysis, StripesAnalysis
from .schema_records import RecordFiles, Records, SyntheticRecords


@dataclass(frozen=True)
class Motions:
    """The study's own records, and after them those that an analysis brings."""

    records: list[Record]
    shared: int
    own: dict[str, tuple[np.ndarray, Floats]]

    def of(self, analysis: str) -> tuple[np.ndarray, Floats]:
        """Its rows, and a value for each of its own records: its stripe's level, or its day."""
        return self.own.get(analysis, (np.arange(self.shared), np.empty(0)))


def load_motions(study: StudyFile, folder: Path) -> Motions:
    records = _load(study.records, folder, "records") if study.records else []
    shared, own = len(records), {}
    for name, analysis in study.analyses.items():
        if isinstance(analysis, StripesAnalysis):
            groups = [
                _load(each, folder, f"analyses.{name}.stripes[{i}]")
                for i, each in enumerate(analysis.stripes)
            ]
            levels = np.repeat([each.level for each in analysis.stripes], [*map(len, groups)])
            own[name] = len(records) + np.arange(levels.size), levels
            records += [record for group in groups for record in group]
        elif isinstance(analysis, AftershocksAnalysis):
            with located(f"analyses.{name}"):
                events, days = _in_time(_sequence(analysis, folder))
            own[name] = np.r_[len(records) + np.arange(days.size), :shared], days
            records += events
    for name in study.of_kind("simulated-days"):
        own[name] = own[study.of_kind("aftershocks")[0]]
    check_record_count(study, shared, len(records))
    return Motions(_with_distinct_names(records), shared, own)


def _sequence(analysis: AftershocksAnalysis, folder: Path) -> list[Record]:
    if analysis.sequence is not None:
        return _load(analysis.sequence, folder, "sequence")
    from ..analysis.synthetic import synthetic_record

    settings, records = analysis.synthetic_sequence, []
    assert settings is not None
    catalogue = read_catalogue(folder / settings.catalogue)
    events = np.flatnonzero(reaches(catalogue.magnitude, settings.min_magnitude))
    if catalogue.start is None or events.size == 0:
        raise InputError(
            f"{settings.catalogue}: it has no dated event of magnitude {settings.min_magnitude:g} "
            "or more. Give a catalogue that begins with the mainshock."
        )
    require_at_most("synthetic_sequence", MOST_SYNTHETIC_RECORDS, events=events.size)
    for index in events.tolist():
        rng = np.random.default_rng([settings.seed, index])
        record = synthetic_record(catalogue.magnitude[index], settings.distance_km, rng)
        records.append(replace(record, time=catalogue.start + catalogue.days[index] * DAY))
    return records


def _in_time(records: list[Record]) -> tuple[list[Record], Floats]:
    if undated := [record.name for record in records if record.time is None]:
        raise InputError(
            f"sequence: there is no time for {listing(undated)}. Name the records in a list file "
            "with the columns file and time."
        )
    times = [record.time for record in records if record.time]
    days = np.array([(time - min(times)) / DAY for time in times])
    ordered = [records[i] for i in np.argsort(days, kind="stable")]
    for one, other in pairwise(ordered):
        if one.time == other.time:
            raise InputError(
                f"sequence: {one.name} and {other.name} have the same time. "
                "Give one component of each event."
            )
    return ordered, np.sort(days)


def _load(settings: Records, folder: Path, place: str) -> list[Record]:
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
    records = _with_distinct_names(records)
    first = {content_hash(record): record for record in reversed(records)}
    if repeats := [
        f"{r.name} = {first[content_hash(r)].name}"
        for r in records
        if first[content_hash(r)] is not r
    ]:
        warn(f"Some records have the same samples, and count twice: {listing(repeats)}.")
    return records


def _synthetic(settings: SyntheticRecords) -> list[Record]:
    from ..analysis.synthetic import synthetic_record, synthetic_samples

    rng = np.random.default_rng(settings.seed)
    magnitudes = rng.uniform(min(settings.magnitude), max(settings.magnitude), settings.count)
    distances = rng.uniform(min(settings.distance_km), max(settings.distance_km), settings.count)
    samples = synthetic_samples(magnitudes, distances)
    require_at_most("synthetic", MOST_SYNTHETIC_SAMPLES, samples=samples)
    return [synthetic_record(m, r, rng) for m, r in zip(magnitudes, distances, strict=True)]


def _files(settings: Records, folder: Path) -> list[Record]:
    def options(entry: RecordFiles) -> tuple[float | None, str | None, int | str | None]:
        component = settings.component if entry.component is None else entry.component
        return entry.dt or settings.dt, entry.units or settings.units, component

    records = []
    for shared, entries in groupby(settings.files or [], options):
        records += read_records(expand_paths([entry.path for entry in entries], folder), *shared)
    # Sources start from the study's folder, so that a store does not depend on where it was made.
    prefix = printable(f"{folder}{os.sep}")
    return [replace(each, source=each.source.removeprefix(prefix)) for each in records]


def _with_distinct_names(records: list[Record]) -> list[Record]:
    """Number the second and later records of one name, so that a name picks out one record."""
    seen: Counter[str] = Counter()
    named = []
    for record in records:
        seen[record.name] += 1
        repeat = seen[record.name]
        named.append(record if repeat == 1 else replace(record, name=f"{record.name} ({repeat})"))
    return named
