"""The order of a run: load the study, compute its demands, and write the results."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError, collected_warnings, located, warn
from ..figures import Plot
from ..io.source import FilePath, watched_files
from ..io.staging import Staging
from ..io.store import Store, Tables, open_store, restate_study, write_store
from .compute.chunks import Chunks
from .compute.cluster import OnCluster
from .compute.demands import RunEstimate, estimate, store_tables
from .compute.freshness import input_digests, require_matching_store, results_digest, run_digest
from .inputs.plan import Plan
from .inputs.progress import Progress
from .load import load_motions, load_plan
from .output.download_list import write_download_list
from .output.earlier_store import examine_store, give_up
from .output.export import export
from .output.files import write_outputs
from .output.folder import OutputFolder, claimed
from .output.result_names import CHUNKS, EXPORTS, RESULTS, STORE
from .output.results import Results, find_results


def run_study(
    study: FilePath, out: FilePath, *, threads: int | None = None, client: Any = None
) -> dict[str, Any]:
    """Run a study file and write its results and report, as ``sequela run`` does.

    Args:
        study: The study's TOML file.
        out: The folder for the stored demands, the results and the report.
        threads: The number of threads, which never changes a result. None uses all cores.
        client: A Dask client, on whose workers the time histories then run.

    Returns:
        The content of ``results.json``.
    """
    if client is not None and not hasattr(client, "submit"):
        raise InputError(f"client is of type {type(client).__name__}. Give a Dask Client.")
    results = run(Path(study), Path(out), threads, Progress(), client)
    for warning in (*results.warnings, *results.other_warnings):
        warn(warning)
    return json.loads((Path(out) / RESULTS).read_bytes())


def study_figures(study: FilePath, out: FilePath) -> dict[str, Plot]:
    """Give the figures of a study's report, to draw on your own axes.

    Args:
        study: The TOML file of a study that has been run.
        out: The folder that it was run into.

    Returns:
        Each figure by name, as a function of Matplotlib axes.
    """
    with collected_warnings():  # The run has given them.
        plan = load_plan(Path(study))
        with _store_of(plan, Path(out)) as store, located(plan.path):
            return {plot.name: plot for plot in find_results(plan, store, []).plots}


def run(
    path: Path, out: Path, threads: int | None, progress: Progress, client: Any = None
) -> Results:
    """Check all the input, run the analyses, store the demands, and write the results."""
    with collected_warnings() as plan_warnings:
        plan = replace(load_plan(path), progress=progress)
    with collected_warnings() as record_warnings, located(path), watched_files(plan.folder) as read:
        motions = load_motions(plan.settings, plan.folder)

    with claimed(out, plan) as folder:
        folder.protect(read)
        folder.require_room_for_results()
        # These are kept with the records, because redoing the risk does not read them again.
        notes = {"files": json.dumps(input_digests(plan, read))}
        if plan.variants.oscillators:
            notes["inputs"] = run_digest(plan, motions)
        chunks = Chunks(out / CHUNKS, None if client is None else OnCluster(client))
        _renew_store(
            plan,
            folder,
            lambda: store_tables(plan, motions, threads, chunks),
            notes,
            record_warnings,
        )
        folder.remove_chunks()

        with open_store(out / STORE) as store:
            try:
                results = _results(plan, store, folder, plan_warnings)
            except InputError:
                folder.remove_results()  # They would be taken for those of the new store.
                raise
            return _written(results, folder, progress)


def _renew_store(
    plan: Plan,
    folder: OutputFolder,
    compute: Callable[[], Tables],
    notes: dict[str, str],
    warnings: list[str],
) -> None:
    """Compute the demands, unless the folder's store is of the same inputs."""
    path = folder.path / STORE
    earlier = examine_store(path, folder.has_results)
    if "inputs" in notes and earlier.inputs == notes["inputs"]:
        if (earlier.study, earlier.files) != (plan.text, notes["files"]):
            restate_study(path, plan.text, notes)
        return
    with ExitStack() as watching:
        run_warnings = watching.enter_context(collected_warnings())

        def when_computed() -> dict[str, str]:
            watching.close()  # This fills run_warnings.
            folder.warnings += give_up(earlier, path)
            return notes | {"warnings": json.dumps(warnings + run_warnings)}

        write_store(path, plan.text, compute(), when_computed)


def dry_run(path: Path, threads: int | None) -> RunEstimate:
    """Check all the input, and write nothing."""
    plan = load_plan(path)
    with located(path):
        motions = load_motions(plan.settings, plan.folder)
    return estimate(plan, motions, threads)


def redo_risk(path: Path, out: Path, progress: Progress) -> Results:
    """Write the results again from the stored demands. Needs neither the records nor Numba."""
    with collected_warnings() as plan_warnings:
        plan = replace(load_plan(path), progress=progress)
    with _claimed_store(plan, out) as (folder, store):
        folder.require_room_for_results()
        return _written(_results(plan, store, folder, plan_warnings), folder, progress)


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


def select_downloads(
    path: Path, flatfile: Path, out: Path, v_s30: tuple[float, float] | None
) -> tuple[list[str], list[str]]:
    """A line on each stripe's selection, and the warnings. It reads none of the study's records."""
    with collected_warnings() as warnings:
        selections = write_download_list(load_plan(path), flatfile, out, v_s30)
    return [str(each) for each in selections], list(dict.fromkeys(warnings))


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


def _written(results: Results, folder: OutputFolder, progress: Progress) -> Results:
    """The folder's warnings are for the caller. The report is the same wherever it is written."""
    write_outputs(results, folder, progress)
    return replace(results, warnings=[*results.warnings, *folder.warnings])
