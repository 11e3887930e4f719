"""Digests that tell whether stored demands are those that a run would compute."""

from collections.abc import Sequence
from functools import cache
from hashlib import sha256
from importlib.resources import files
from pathlib import Path

from ..io.store import Store
from ..model.record import Record, content_hash
from .plan import Plan, cloud_scales
from .schema_analyses import SequentialCloudAnalysis
from .stored import analysis_attributes


@cache
def program_digest() -> str:
    package = __name__.partition(".")[0]
    return source_digest(Path(str(files(package))))


def source_digest(folder: Path) -> str:
    """The same on every system, whatever its line ends and its order of paths."""
    sources = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*.py")}
    digest = sha256()
    for name in sorted(sources):
        # Editors and macOS leave hidden files, which Python cannot import.
        if not any(part.startswith(".") for part in name.split("/")):
            content = sources[name].read_bytes().replace(b"\r\n", b"\n")
            digest.update(f"{name} {len(content)} ".encode() + content)
    return digest.hexdigest()


def results_digest(plan: Plan, store: Store) -> str:
    """Of all that results and exports are made from."""
    notes = store.records.attributes
    parts = program_digest(), sorted(plan.files.values()), notes.get("inputs"), notes.get("files")
    return sha256(repr(parts).encode()).hexdigest()


def run_digest(plan: Plan, records: Sequence[Record], shared: int) -> str:
    """Of everything that goes into the store. Hazard, costs and fits do not."""
    study = plan.settings
    parts: list[object] = [program_digest(), study.measures, study.stored_measures, study.spectra]
    parts += [
        (each.name, each.source, each.time, each.magnitude, each.distance_km, content_hash(each))
        for each in records
    ]
    for name, analysis in study.analyses.items():
        parts += name, analysis_attributes(plan, name)
        if isinstance(analysis, SequentialCloudAnalysis):
            factors = cloud_scales(plan, analysis, shared)
            parts.append(None if factors is None else factors.tolist())
            parts.append(plan.variants.capacities.tolist())
    parts += [(each.structure.name, each.structure.label) for each in plan.variants.families]
    digest = sha256(repr(parts).encode())
    swept = [item for family in plan.variants.families for item in family.swept.items()]
    for key, column in [*swept, *vars(plan.variants.oscillators).items()]:
        digest.update(f"{key} {len(column)}".encode())
        digest.update((column if column.strides[0] else column[:1]).tobytes())
    return digest.hexdigest()
