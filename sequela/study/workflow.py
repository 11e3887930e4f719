"""A study from its file to its output folder."""

import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from filelock import FileLock, Timeout

from ..errors import InputError, collected_warnings, located, warn
from ..io.source import FilePath, watched_files
from ..io.store import (
    Store,
    StoredTable,
    Tables,
    open_store,
    restate_study,
    stored_inputs,
    write_store,
)
from .export import FOLDER, export
from .figures import Plot
from .fingerprint import run_digest
from .imported import import_store
from .motions import Motions, load_motions
from .outputs import RESULTS, remove_outputs, write_outputs
from .plan import Plan, load_plan
from .results import Results, find_results
from .stored import input_digests, require_matching_store

if TYPE_CHECKING:
    from .compute import Estimate, Progress

STORE, CHUNKS = "demands.h5", ".chunks"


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
    path: Path, folder: Path, threads: int | None, progress: "Progress", client: Any = None
) -> Results:
    """Check all the input, run the analyses, store the demands, and write the results."""
    with collected_warnings() as plan_warnings:
        plan = load_plan(path)
    with collected_warnings() as warnings, located(path), watched_files(path.parent) as read:
        motions = load_motions(plan.settings, path.parent)
    with _claimed(folder):
        # Kept with the records, because redoing the risk does not read them again.
        notes = {"files": json.dumps(input_digests(plan, read))}
        if plan.variants and not plan.imports_demands:
            notes["inputs"] = run_digest(plan, motions.records, motions.shared)
        if "inputs" in notes and stored_inputs(folder / STORE) == notes["inputs"]:
            restate_study(folder / STORE, plan.text, notes)
        else:
            with ExitStack() as watching:
                later = watching.enter_context(collected_warnings())

                def last_notes() -> dict[str, str]:
                    watching.close()
                    return notes | {"warnings": json.dumps(warnings + later)}

                tables = _contents(plan, motions, folder, threads, progress, client)
                write_store(folder / STORE, plan.text, tables, last_notes)
        shutil.rmtree(folder / CHUNKS, ignore_errors=True)
        remove_outputs(folder, [path.parent / name for name in plan.files | read])
        with open_store(folder / STORE) as store:
            return _conclude(plan, store, folder, plan_warnings)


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


@contextmanager
def _claimed(folder: Path) -> Iterator[None]:
    """The system lets go of the lock when its process ends, however that happens."""
    _require_writable(folder)
    lock = FileLock(folder / ".lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(
            f"{folder}: another run is writing there. Wait for it, or choose another folder."
        ) from None
    try:
        for unfinished in folder.glob(".*.part"):
            unfinished.unlink()
        yield
    finally:
        lock.release()


def redo_risk(path: Path, folder: Path) -> Results:
    """Write the results again from the stored demands. Needs neither the records nor Numba."""
    with collected_warnings() as plan_warnings:
        plan = load_plan(path)
    if not folder.is_dir():
        raise InputError(f"{folder / STORE}: there is no such file. Make it with 'sequela run'.")
    with _claimed(folder), _store_of(plan, folder) as store:
        return _conclude(plan, store, folder, plan_warnings)


def export_study(path: Path, folder: Path, formats: list[str]) -> tuple[list[Path], list[str]]:
    """The files written under the output folder, and the warnings."""
    with collected_warnings() as warnings:
        plan = load_plan(path)
        with _store_of(plan, folder) as store:
            _require_writable(folder / FOLDER)
            written, skipped = export(plan, store, folder / FOLDER, formats)
    return written, list(dict.fromkeys([*warnings, *skipped]))


@contextmanager
def _store_of(plan: Plan, folder: Path) -> Iterator[Store]:
    with open_store(folder / STORE) as store:
        with located(folder / STORE):
            require_matching_store(plan, store)
        yield store


def _conclude(plan: Plan, store: Store, folder: Path, plan_warnings: list[str]) -> Results:
    record_warnings = json.loads(store.records.attributes.get("warnings", "[]"))
    with located(plan.path):
        results = find_results(plan, store, [*plan_warnings, *record_warnings])
    write_outputs(results, folder, [plan.path.parent / name for name in results.files])
    return results


def _require_writable(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"{folder}: results cannot be written there ({error.strerror}). Choose another folder."
        ) from None
