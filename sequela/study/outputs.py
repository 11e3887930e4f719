"""Writes results.json, the CSV tables and the report into a study's output folder."""

import contextlib
import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..io.atomic import write_csv, write_text
from .figures.plot import DATA_COLUMNS
from .findings.chapter import Computed, Table
from .report import render_report
from .results import Results

RESULTS, REPORT, FIGURES = "results.json", "report.html", "figures"
# A longer table is in its CSV file only.
MOST_JSON_ROWS = 20_000


def write_outputs(results: Results, folder: Path, inputs: Sequence[Path]) -> None:
    tables = {table.name: _records(table) for table in results.tables if table.rows}
    figures = {f"{FIGURES}/{plot.name}.csv": plot for plot in results.plots}
    texts = {
        name: text for chapter in results.chapters for name, text in chapter.text_files.items()
    }
    files = [*(f"{name}.csv" for name in tables), *texts, *figures]
    names = Counter(
        [*(t.name for t in results.tables), *(f"{FIGURES}/{p.name}" for p in results.plots)]
    )
    if twice := [name for name, count in names.items() if count > 1]:
        raise InputError(
            f"{folder}: two results would be {twice[0]}.csv. Rename one of the analyses."
        )
    if lost := {(folder / name).resolve() for name in files} & {each.resolve() for each in inputs}:
        raise InputError(
            f"{min(lost)}: a result of the same name would replace this input. Rename it, or "
            "choose another folder."
        )
    report = render_report(results)
    content = {
        **results.facts,
        "warnings": [*results.warnings, *results.other_warnings],
        "input_files": results.files,
        "files": files,
        "tables": {name: [*rows] for name, rows in tables.items() if len(rows) <= MOST_JSON_ROWS},
    }
    remove_outputs(folder, inputs)
    for name, rows in tables.items():
        write_csv(folder / f"{name}.csv", list(rows[0]), (row.values() for row in rows))
    for name, text in texts.items():
        write_text(folder / name, text)
    with contextlib.suppress(OSError):  # Writing in it reports the cause.
        (folder / FIGURES).mkdir()
    for name, plot in figures.items():
        write_csv(folder / name, DATA_COLUMNS, plot.rows())
    write_text(folder / RESULTS, json.dumps(content, indent=1, allow_nan=False) + "\n")
    write_text(folder / REPORT, report)


def remove_outputs(folder: Path, inputs: Sequence[Path]) -> None:
    """Remove what an earlier run derived, so that none of it is taken for the new results."""
    names, kept = [RESULTS, REPORT], {each.resolve() for each in inputs}
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        names += [
            name
            for name in json.loads((folder / RESULTS).read_bytes())["files"]
            if name in (Path(name).name, f"{FIGURES}/{Path(name).name}")
            and name.endswith((".csv", ".txt"))
            and (folder / name).resolve() not in kept
        ]
    for name in names:
        with contextlib.suppress(OSError):  # If it stays, replacing it reports the cause.
            (folder / name).unlink()
    with contextlib.suppress(OSError):  # It stays unless it is empty.
        (folder / FIGURES).rmdir()


def _records(table: Table) -> Sequence[dict[str, Any]]:
    def record(index: int) -> dict[str, Any]:
        row = table.rows[index]
        return {column.key: row.get(column.key) for column in table.columns}

    return Computed(len(table.rows), record)
