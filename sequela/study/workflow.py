"""A study from its file to its output folder."""

import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError, collected_warnings, located, warn
from ..io.source import FilePath, watched_files
from ..io.staging import Staging
from ..io.store import Store, StoredTable, Tables, open_store, restate_study, write_store
from .earlier_store import EarlierStore, examine_store, keep_aside
from .export import export
from .figures import Plot
from .fingerprint import results_digest, run_digest
from .folder import OutputFolder, claimed
from .imported import import_store
from .motions import Motions, load_motions
from .outputs import write_outputs
from .plan import Plan, load_plan
from .result_names import CHUNKS, EXPORTS, RESULTS, STORE
from .results import Results, find_results
from .stored import input_digests, require_matching_store

if TYPE_CHECKING:
    from .compute import Estimate, Progress


def run_study(
    study: FilePath, out: FilePath, *, threads: int | None = None, client: Any = None
) -> dict[str, Any]:
    """Do what ``sequela run`` does, and give the content of results.json.

    With a Dask ``client``, the time histories run on its workers.
    """
    if client is not None and not hasattr(client, "submit"):
        raise InputError(f"client is of type {type(client).__name__}. Give a Dask Client.")
    results = run(Path(study), Path(out), threads, _Silent(), client)
    for warning in (*results.warnings, *results.other_warnings):
        warn(warning)
    return json.loads((Path(out) / RESULTS).read_bytes())


def study_figures(study: FilePath, out: FilePath) -> dict[str, Plot]:
    """Each figure of the report of a study that has been run, as a function of Matplotlib axes."""
    with collected_warnings():  # The run has given them.
        plan = load_plan(Path(study))
        with _store_of(plan, Path(out)) as store, located(plan.path):
            return {plot.name: plot for plot in find_results(plan, store, []).plots}


def run(
    path: Path, out: Path, threads: int | None, progress: "Progress", client: Any = None
) -> Results:
    """Check all the input, run the analyses, store the demands, and write the results."""
    with collected_warnings() as plan_warnings:
        plan = load_plan(path)
    with collected_warnings() as warnings, located(path), watched_files(path.parent) as read:
        motions = load_motions(plan.settings, path.parent)
    with claimed(out, plan) as folder:
        folder.protect(read)
        folder.require_room_for_results()
        earlier = examine_store(out / STORE, folder.has_results)
        # Kept with the records, because redoing the risk does not read them again.
        notes = {"files": json.dumps(input_digests(plan, read))}
        if plan.variants and not plan.imports_demands:
            notes["inputs"] = run_digest(plan, motions.records, motions.shared)
        is_reused = "inputs" in notes and earlier.inputs == notes["inputs"]
        if not is_reused:
            with ExitStack() as watching:
                later = watching.enter_context(collected_warnings())

                def last_notes() -> dict[str, str]:
                    watching.close()
                    _give_up(earlier, folder)
                    return notes | {"warnings": json.dumps(warnings + later)}

                tables = _contents(plan, motions, out, threads, progress, client)
                write_store(out / STORE, plan.text, tables, last_notes)
        elif (earlier.study, earlier.files) != (plan.text, notes["files"]):
            restate_study(out / STORE, plan.text, notes)
        folder.remove_chunks()
        with open_store(out / STORE) as store:
            try:
                results = _results(plan, store, folder, plan_warnings)
            except InputError:
                folder.remove_results()  # They would be taken for those of the new store.
                raise
            return _written(results, folder)


def _give_up(earlier: EarlierStore, folder: OutputFolder) -> None:
    """Prepare for the earlier store to be replaced."""
    path = folder.path / STORE
    if earlier.damaged:
        folder.warnings.append(f"{path} was damaged, so the demands were computed again.")
    if earlier.edited and path.exists():
        folder.warnings.append(
            f"{path} had changed since Sequela wrote it, so it is kept as {keep_aside(path)}."
        )


def dry_run(path: Path, threads: int | None) -> "Estimate":
    """Check all the input, and write nothing."""
    from .compute import Estimate, estimate

    plan = load_plan(path)
    with located(path):
        motions = load_motions(plan.settings, path.parent)
    return Estimate({}, 0.0) if plan.imports_demands else estimate(plan, motions, threads)


class _Silent:
    def start(self, total: int) -> None:
        pass

    def advance(self, analyses: int) -> None:
        pass


def _contents(
    plan: Plan,
    motions: Motions,
    folder: Path,
    threads: int | None,
    progress: "Progress",
    client: Any,
) -> Tables:
    if plan.imports_demands:
        return import_store(plan)
    if not plan.variants:
        return dict.fromkeys(("oscillators", "records"), StoredTable({}, {}))
    from .chunks import Chunks  # These load Numba.
    from .cluster import OnCluster
    from .compute import compute_store

    chunks = Chunks(folder / CHUNKS, None if client is None else OnCluster(client))
    return compute_store(plan, motions, threads, progress, chunks)


def redo_risk(path: Path, out: Path) -> Results:
    """Write the results again from the stored demands. Needs neither the records nor Numba."""
    with collected_warnings() as plan_warnings:
        plan = load_plan(path)
    with _claimed_store(plan, out) as (folder, store):
        folder.require_room_for_results()
        return _written(_results(plan, store, folder, plan_warnings), folder)


def export_study(path: Path, out: Path, formats: list[str]) -> tuple[list[Path], list[str]]:
    """The files written under the output folder, and the warnings."""
    with collected_warnings() as warnings:
        plan = load_plan(path)
        with _claimed_store(plan, out) as (folder, store), Staging() as staging:
            staged, skipped = export(plan, store, staging.folder_for(out / EXPORTS), formats)
            names = list(dict.fromkeys(f"{EXPORTS}/{each.name}" for each in staged))
            origin = results_digest(plan, store)
            folder.publish_exports(staging, names, origin)
    warnings += [*skipped, *folder.stale_exports(origin), *folder.warnings]
    return [out / name for name in names], list(dict.fromkeys(warnings))


@contextmanager
def _claimed_store(plan: Plan, out: Path) -> Iterator[tuple[OutputFolder, Store]]:
    if not os.path.lexists(out / STORE):
        raise InputError(f"{out / STORE}: there is no such file. Make it with 'sequela run'.")
    with claimed(out, plan) as folder, _store_of(plan, out) as store:
        folder.protect(json.loads(store.records.attributes.get("files", "{}")))
        yield folder, store


@contextmanager
def _store_of(plan: Plan, folder: Path) -> Iterator[Store]:
    with open_store(folder / STORE) as store:
        with located(folder / STORE):
            require_matching_store(plan, store)
        yield store


def _results(plan: Plan, store: Store, folder: OutputFolder, plan_warnings: list[str]) -> Results:
    record_warnings = json.loads(store.records.attributes.get("warnings", "[]"))
    stale = folder.stale_exports(results_digest(plan, store))
    with located(plan.path):
        return find_results(plan, store, [*plan_warnings, *record_warnings, *stale])


def _written(results: Results, folder: OutputFolder) -> Results:
    """The folder's warnings are for the caller. The report is the same wherever it is written."""
    write_outputs(results, folder)
    return replace(results, warnings=[*results.warnings, *folder.warnings])
