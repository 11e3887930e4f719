"""Whether stored demands are those that a run would compute."""

import json
from collections.abc import Iterable, Mapping
from functools import cache
from hashlib import sha256
from importlib.resources import files
from pathlib import Path

from ...errors import InputError, listing
from ...io.paths import expand_paths
from ...io.source import on_disk, open_source, watched_files
from ...io.store import Store, same_values
from ...model.record import content_hash
from ..inputs.plan import Plan
from ..inputs.records import Motions
from ..kinds import kinds_of
from .shapes import shapes_to_store
from .tables import oscillator_blocks, oscillator_parameters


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


def run_digest(plan: Plan, motions: Motions) -> str:
    """Of everything that goes into the store. Hazard, costs and fits do not."""
    study = plan.settings
    parts: list[object] = [program_digest(), study.measures, study.stored_measures, study.spectra]
    parts += [
        (each.name, each.source, each.time, each.magnitude, each.distance_km, content_hash(each))
        for each in motions.records
    ]
    parts += [each.usable_period for each in motions.records]
    parts += [each.tolist() for each in shapes_to_store(plan, len(motions.records))]
    for kind in kinds_of(study):
        parts += [kind.name, kind.attributes(plan), *kind.depends_on(plan, motions.shared)]
    parts += [
        (each.structure.name, each.structure.label, each.measure, each.labels)
        for each in plan.variants.families
    ]
    digest = sha256(repr(parts).encode())
    swept = [item for family in plan.variants.families for item in family.swept.items()]
    for key, column in [*swept, *vars(plan.variants.oscillators).items()]:
        digest.update(f"{key} {len(column)}".encode())
        if column.dtype == object:  # Buildings, whose text has all their numbers.
            digest.update(repr(column.tolist()).encode())
            continue
        if column.strides[0] == 0:  # Every row is the same.
            digest.update(column[:1].tobytes())
            continue
        for rows in oscillator_blocks(plan.variants):
            digest.update(column[rows].tobytes())
    return digest.hexdigest()


def input_digests(plan: Plan, already_read: Mapping[str, str]) -> dict[str, str]:
    """SHA-256 of each file of records or imported demands, by its name in the study's folder."""
    unread = [name for kind in kinds_of(plan.settings) for name in kind.input_files()]
    digests = _digests(plan.folder, [name for name in unread if name not in already_read])
    return dict(sorted({**already_read, **digests}.items()))


def require_matching_store(plan: Plan, store: Store) -> None:
    """Refuse a store whose demands are not those that the study describes."""
    for check in (_changed_files, _changed_spectra, _changed_oscillators, _changed_analyses):
        if change := check(plan, store):
            raise InputError(
                f"{change} since these demands were computed, so they no longer answer "
                f"{plan.path}. Compute them again with 'sequela run'."
            )


def _changed_files(plan: Plan, store: Store) -> str | None:
    """A store may be used where its records are absent. They cannot be compared then."""
    before = json.loads(store.records.attributes.get("files", "{}"))
    record_sets = [plan.settings.records] if plan.settings.records else []
    named = []
    for kind in kinds_of(plan.settings):
        record_sets += kind.record_sets()
        named += kind.input_files()
    named += [entry.path for records in record_sets for entry in records.files or []]
    # The named files may lead to others, as a list file does.
    listed = [name for name in before if on_disk(plan.folder / name).is_file()]
    now = _digests(plan.folder, named, listed)
    changed = sorted({name for name, _ in before.items() ^ now.items()})
    if before and now and changed:
        return f"the input files have changed ({listing(changed)})"
    return None


def _digests(folder: Path, patterns: list[str], names: Iterable[str] = ()) -> dict[str, str]:
    """Empty if any of the files is absent."""
    try:
        with watched_files(folder) as digests:
            for path in {*expand_paths(patterns, folder), *(folder / name for name in names)}:
                open_source(path)
    except InputError:
        return {}
    return digests


def _changed_spectra(plan: Plan, store: Store) -> str | None:
    if plan.settings.spectra is None:
        return None
    wanted = plan.settings.spectra.model_dump_json(exclude_defaults=True)
    stored = store.spectra.attributes.get("settings", "{}") if store.spectra else "{}"
    return None if json.loads(stored) == json.loads(wanted) else "the spectra have changed"


def _changed_oscillators(plan: Plan, store: Store) -> str | None:
    if store.oscillators.rows != len(plan.variants):
        return "the number of oscillators has changed"
    for rows in oscillator_blocks(plan.variants):
        for key, wanted in oscillator_parameters(plan.variants, rows).items():
            row = rows.start
            if key in store.oscillators:
                same = same_values(store.oscillators[key][rows], wanted)
                if same.all():
                    continue
                row += same.argmin()
            return f"the {key} of '{plan.variants[row].name}' has changed"
    return None


def _changed_analyses(plan: Plan, store: Store) -> str | None:
    for kind in kinds_of(plan.settings):
        if kind.name not in store.demands:
            return f"the analysis '{kind.name}' was added"
        if change := kind.change_since(plan, store.demands[kind.name]):
            return change
    return None
