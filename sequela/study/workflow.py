"""A study from its file to its output folder."""

import json
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError, collected_warnings, located
from ..io.store import Store, StoredTable, read_store, write_store
from .export import FOLDER, export
from .imported import import_store
from .motions import load_motions
from .outputs import remove_outputs, write_outputs
from .plan import Plan, load_plan
from .results import Results, find_results
from .stored import input_digests, require_matching_store

if TYPE_CHECKING:
    from .compute import Progress

STORE = "demands.h5"


def run_study(path: Path, folder: Path, threads: int | None, progress: "Progress") -> Results:
    """Check all the input, run the analyses, store the demands, and write the results."""
    with collected_warnings() as plan_warnings:
        plan = load_plan(path)
    with collected_warnings() as warnings:
        with located(path):
            motions = load_motions(plan.settings, path.parent)
        _require_writable(folder)
        if plan.imports_demands:
            store = import_store(plan)
        elif not plan.variants:
            store = Store(StoredTable({}, {}), StoredTable({}, {}), {}, plan.text)
        else:
            from .compute import compute_store  # loads Numba

            store = compute_store(plan, motions, threads, progress)
    # Kept with the records, because redoing the risk does not read them again.
    notes = {"warnings": json.dumps(warnings), "files": json.dumps(input_digests(plan))}
    store = replace(store, records=replace(store.records, attributes=notes))
    write_store(folder / STORE, store)
    remove_outputs(folder)
    return _conclude(plan, store, folder, plan_warnings)


def redo_risk(path: Path, folder: Path) -> Results:
    """Write the results again from the stored demands. Needs neither the records nor Numba."""
    with collected_warnings() as plan_warnings:
        plan = load_plan(path)
    return _conclude(plan, _store_of(plan, folder), folder, plan_warnings)


def export_study(path: Path, folder: Path, formats: list[str]) -> tuple[list[Path], list[str]]:
    """The files written under the output folder, and the warnings."""
    with collected_warnings() as warnings:
        plan = load_plan(path)
        store = _store_of(plan, folder)
        _require_writable(folder / FOLDER)
        written, skipped = export(plan, store, folder / FOLDER, formats)
    return written, list(dict.fromkeys([*warnings, *skipped]))


def _store_of(plan: Plan, folder: Path) -> Store:
    store = read_store(folder / STORE)
    with located(folder / STORE):
        require_matching_store(plan, store)
    return store


def _conclude(plan: Plan, store: Store, folder: Path, plan_warnings: list[str]) -> Results:
    record_warnings = json.loads(store.records.attributes.get("warnings", "[]"))
    with located(plan.path):
        results = find_results(plan, store, [*plan_warnings, *record_warnings])
    write_outputs(results, folder)
    return results


def _require_writable(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"{folder}: results cannot be written there ({error.strerror}). Choose another folder."
        ) from None
