"""The records of a study."""

import glob
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError, located
from ..io.records import read_record
from ..io.suites import record_suite
from ..model.record import Record
from .schema import Records, SyntheticRecords

SYNTHETIC = "synthetic"


@dataclass(frozen=True)
class Motion:
    record: Record
    source: str  # a path from the study's folder, a suite's name, or SYNTHETIC


def load_motions(settings: Records, folder: Path) -> list[Motion]:
    with located("records"):
        if settings.suite is not None:
            motions = [Motion(record, settings.suite) for record in record_suite(settings.suite)]
        elif settings.synthetic is not None:
            motions = [Motion(record, SYNTHETIC) for record in _synthetic(settings.synthetic)]
        else:
            motions = _files(settings, folder)
        for motion in motions:
            if not motion.record.acceleration.any():
                raise InputError(f"{motion.source}: every sample is zero. Remove this record.")
    return _with_distinct_names(motions)


def _synthetic(settings: SyntheticRecords) -> list[Record]:
    from ..analysis.synthetic import synthetic_record

    rng = np.random.default_rng(settings.seed)
    magnitudes = rng.uniform(min(settings.magnitude), max(settings.magnitude), settings.count)
    distances = rng.uniform(min(settings.distance_km), max(settings.distance_km), settings.count)
    return [synthetic_record(m, r, rng) for m, r in zip(magnitudes, distances, strict=True)]


def _files(settings: Records, folder: Path) -> list[Motion]:
    motions = []
    for entry in settings.files or []:
        exact = (folder / entry.path).exists()  # A real name may hold [ or *.
        names = [entry.path] if exact else sorted(glob.glob(entry.path, root_dir=folder))
        if not names:
            raise InputError(
                f"no file matches '{entry.path}'. Paths start from the study's folder, {folder}."
            )
        component = settings.component if entry.component is None else entry.component
        for name in names:
            dt, units = entry.dt or settings.dt, entry.units or settings.units
            motions.append(Motion(read_record(folder / name, dt, units, component), name))
    return motions


def _with_distinct_names(motions: list[Motion]) -> list[Motion]:
    """Number the second and later records of one name, so that a name picks out one record."""
    seen: Counter[str] = Counter()
    named = []
    for motion in motions:
        record = motion.record
        seen[record.name] += 1
        if seen[record.name] > 1:
            record = Record(record.acceleration, record.dt, f"{record.name} ({seen[record.name]})")
        named.append(Motion(record, motion.source))
    return named
