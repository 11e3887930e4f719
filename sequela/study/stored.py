"""The store's tables of oscillators and records, and whether a store fits a study."""

import json
from collections.abc import Iterable, Sequence
from hashlib import sha256
from typing import Any

import numpy as np

from ..errors import InputError, listing
from ..io import store_columns
from ..io.paths import expand_paths
from ..io.source import on_disk, open_source, watched_files
from ..io.store import Store, StoredTable, Stream
from ..model.record import Record, content_hash
from .plan import Plan, cloud_scales
from .schema_analyses import IdaAnalysis, ImportedAnalysis, SequentialCloudAnalysis, Simulation
from .simulations import drawn_from
from .variants import Variants

_ROWS_AT_ONCE = 20_000


def oscillator_table(variants: Variants) -> Stream:
    firsts = range(0, len(variants), _ROWS_AT_ONCE)
    parts = (slice(first, first + _ROWS_AT_ONCE) for first in firsts)
    return Stream(len(variants), (_oscillator_rows(variants, rows) for rows in parts))


def _oscillator_rows(variants: Variants, rows: slice) -> StoredTable:
    members = variants[rows]
    structures = [each.structure for each in members]
    text = {"name": [each.name for each in members], "structure": [s.name for s in structures]}
    if any(family.structure.direction for family in variants.families):
        text["direction"] = [each.direction or "" for each in structures]
    columns = {key: np.array(values, object) for key, values in text.items()}
    columns |= _parameters(variants, rows)
    about = store_columns.OSCILLATORS
    return StoredTable({key: columns[key] for key in about if key in columns}, about)


def _parameters(variants: Variants, rows: slice) -> dict[str, np.ndarray]:
    if not variants.oscillators:
        limits = [getattr(v.structure, "collapse_demand", None) or np.inf for v in variants[rows]]
        return {"model": np.full(len(limits), "imported"), "collapse_demand": np.array(limits)}
    part, pinched = variants.oscillators[rows], variants.oscillators.pinched
    columns = {
        "model": np.where(part.pinched, "pinching4", "elastoplastic"),
        "period": part.period,
        "mass": part.mass,
        "damping": part.damping,
        "yield_displacement": part.yield_displacement,
        "yield_acceleration": part.yield_displacement * part.stiffness / part.mass,
        "collapse_displacement": part.collapse,
    }
    if not pinched.all():
        columns["hardening"] = part.hardening
    if not pinched.any():
        return columns
    columns["energy_capacity"] = part.energy_capacity
    columns["damage_by"] = np.select([part.by_cycles == 1, part.pinched], ["cycle", "energy"], "")
    for i, side in enumerate(("positive", "negative")):
        for point in range(4):
            columns[f"displacement_{point + 1}_{side}"] = part.backbone[:, i, point, 0]
            columns[f"force_{point + 1}_{side}"] = part.backbone[:, i, point, 1]
        for j, name in enumerate(store_columns.PINCHING_RATIOS):
            columns[f"{name}_{side}"] = part.pinching[:, i, j]
    for i, index in enumerate(store_columns.DAMAGE_INDICES):
        for j, term in enumerate(store_columns.DAMAGE_TERMS):
            columns[f"{index}_{term}"] = part.damage[:, i, j]
    return columns


def record_table(records: Sequence[Record], intensities: StoredTable) -> StoredTable:
    columns = {
        "name": np.array([record.name for record in records]),
        "source": np.array([record.source for record in records]),
        "dt": np.array([record.dt for record in records]),
        "samples": np.array([record.acceleration.size for record in records]),
        "sha256": np.array([content_hash(record) for record in records]),
    }
    if any(record.time for record in records):
        columns["time"] = np.array([r.time.isoformat() if r.time else "" for r in records])
    for key in ("magnitude", "distance_km"):
        if any(getattr(record, key) is not None for record in records):
            columns[key] = np.array([getattr(record, key) for record in records], float)
    return StoredTable({**columns, **intensities}, {**store_columns.RECORDS, **intensities.about})


def analysis_attributes(plan: Plan, name: str) -> dict[str, str]:
    simulated = isinstance(plan.settings.analyses[name], Simulation)
    return ({"drawn_from": drawn_from(plan, name)} if simulated else {}) | {
        "kind": plan.settings.analyses[name].kind,
        "intensity_measure": plan.settings.intensity_measure,
        "settings": _settings(plan, name),
    }


def _settings(plan: Plan, name: str) -> str:
    """As JSON, what decides an analysis's demands apart from the oscillators.

    Keys at their defaults are left out, so that a later release's new keys change nothing.
    """
    study, analysis = plan.settings, plan.settings.analyses[name]
    settings: dict[str, Any] = {
        "analysis": analysis.model_dump(exclude_defaults=True),
        "records": study.records and study.records.model_dump(exclude_defaults=True),
        "intensity_measure": study.intensity_measure,
    }
    traces = isinstance(analysis, IdaAnalysis) and analysis.levels is None
    if traces or analysis.kind in ("aftershocks", "back-to-back"):
        traced = [
            study.fragility.demand,
            *(f"{x:.9g}" for x in plan.variants.capacities.flat),
        ]
        settings["limit_states"] = sha256(" ".join(traced).encode()).hexdigest()
    return json.dumps(settings, sort_keys=True, default=str)


def input_digests(plan: Plan, listed: Iterable[str]) -> dict[str, str]:
    """SHA-256 of each file of records or imported demands. Empty where the files are not here.

    ``listed`` are files that the named ones lead to, as a list file does.
    """
    study, folder = plan.settings, plan.path.parent
    named = [entry.path for records in study.record_sets for entry in records.files or []]
    for analysis in study.analyses.values():
        if isinstance(analysis, ImportedAnalysis):
            named += filter(None, (analysis.file, analysis.demand_file))
        elif synthetic := getattr(analysis, "synthetic_sequence", None):
            named.append(synthetic.catalogue)
    try:
        with watched_files(folder) as digests:
            for path in {*expand_paths(named, folder), *(folder / name for name in listed)}:
                open_source(path)
    except InputError:
        return {}
    return dict(sorted(digests.items()))


def require_matching_store(plan: Plan, store: Store) -> None:
    """Refuse a store whose demands are not those that the study describes."""
    if change := _first_change(plan, store):
        raise InputError(
            f"{change} since these demands were computed, so they no longer answer {plan.path}. "
            "Compute them again with 'sequela run'."
        )


def _first_change(plan: Plan, store: Store) -> str | None:
    before = json.loads(store.records.attributes.get("files", "{}"))
    now = input_digests(
        plan, (name for name in before if on_disk(plan.path.parent / name).is_file())
    )
    if before and now and (changed := sorted({name for name, _ in before.items() ^ now.items()})):
        return f"the input files have changed ({listing(changed)})"
    spectra, kept = (
        plan.settings.spectra,
        store.spectra and store.spectra.attributes.get("settings"),
    )
    if spectra and json.loads(kept or "{}") != json.loads(
        spectra.model_dump_json(exclude_defaults=True)
    ):
        return "the spectra have changed"
    if store.oscillators.rows != len(plan.variants):
        return "the number of oscillators has changed"
    for first in range(0, len(plan.variants), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        for key, wanted in _parameters(plan.variants, rows).items():
            stored = store.oscillators[key][rows] if key in store.oscillators else None
            if not (same := _same(stored, wanted)).all():
                return f"the {key} of '{plan.variants[first + same.argmin()].name}' has changed"
    for name, analysis in plan.settings.analyses.items():
        if name not in store.demands:
            return f"the analysis '{name}' was added"
        table = store.demands[name]
        stored = json.loads(table.attributes.get("settings", "{}"))
        for key, wanted in json.loads(_settings(plan, name)).items():
            if stored.get(key, wanted) != wanted:
                return f"the {key.replace('_', ' ')} of '{name}' changed"
        for measure in plan.settings.measures[1:]:
            if plan.intensity_column(measure) not in table:
                return f"the measure {measure} was added"
        if isinstance(analysis, SequentialCloudAnalysis):
            capacities = plan.variants.capacities
            if (
                table["limit_state"].max() + 1 != capacities.shape[1]
                or not _same(
                    table["capacity"], capacities[table["oscillator"], table["limit_state"]]
                ).all()
            ):
                return f"the limit states, which shape the sequential cloud '{name}', have changed"
            factors = cloud_scales(plan, analysis, int(table["record"].max()) + 1)
            if (
                factors is not None
                and not _same(table["scale"], factors[table["record"], table["limit_state"]]).all()
            ):
                return f"the scale factors of '{name}' have changed"
    return None


def _same(stored: np.ndarray | None, wanted: np.ndarray) -> np.ndarray:
    if stored is None:
        return np.zeros(wanted.size, bool)
    if wanted.dtype.kind != "f":
        return stored == wanted
    return np.isclose(stored, wanted, rtol=1e-9, atol=0, equal_nan=True)
