"""Digests that tell whether stored demands are those that a run would compute."""

from collections.abc import Sequence
from functools import cache
from hashlib import sha256
from pathlib import Path

from ..model.record import Record, content_hash
from .plan import Plan, cloud_scales
from .schema_analyses import SequentialCloudAnalysis
from .stored import analysis_attributes


@cache
def program_digest() -> str:
    package = Path(__file__).parents[1]
    return sha256(b"".join(path.read_bytes() for path in sorted(package.rglob("*.py")))).hexdigest()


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
