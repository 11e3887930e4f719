"""A study from its file to its output folder."""

import json
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError, SequelaWarning, located
from ..io.store import Store, read_store, write_store
from .motions import load_motions
from .outputs import remove_outputs, write_outputs
from .plan import Plan, load_plan
from .results import Results, find_results
from .stored import require_matching_store

if TYPE_CHECKING:
    from .compute import Progress

STORE = "demands.h5"


def run_study(path: Path, folder: Path, threads: int | None, progress: "Progress") -> Results:
    """Check all the input, run the analyses, store the demands, and write the results."""
    with _collected_warnings() as plan_warnings:
        plan = load_plan(path)
    with _collected_warnings() as record_warnings, located(path):
        motions = load_motions(plan.settings.records, path.parent)
    _require_writable(folder)

    from .compute import compute_store  # loads Numba

    store = compute_store(plan, motions, threads, progress)
    # Kept with the records, because redoing the risk does not read them again.
    records = replace(store.records, attributes={"warnings": json.dumps(record_warnings)})
    store = replace(store, records=records)
    write_store(folder / STORE, store)
    remove_outputs(folder)
    return _conclude(plan, store, folder, plan_warnings)


def redo_risk(path: Path, folder: Path) -> Results:
    """Write the results again from the stored demands. Needs neither the records nor Numba."""
    with _collected_warnings() as plan_warnings:
        plan = load_plan(path)
    store = read_store(folder / STORE)
    with located(folder / STORE):
        require_matching_store(plan, store)
    return _conclude(plan, store, folder, plan_warnings)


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


@contextmanager
def _collected_warnings() -> Iterator[list[str]]:
    """Sequela's own warnings, for the terminal and the report. Others pass through."""
    messages: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SequelaWarning)
        yield messages
    for warning in caught:
        if issubclass(warning.category, SequelaWarning):
            messages.append(str(warning.message))
        else:
            warnings.warn_explicit(
                warning.message, warning.category, warning.filename, warning.lineno
            )
