"""Writes results.json, the CSV tables and the report into a study's output folder."""

import contextlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..io.atomic import write_csv, write_text
from .findings.chapter import Computed, Table
from .report import render_report
from .results import Results

RESULTS, REPORT = "results.json", "report.html"
# A longer table is in its CSV file only.
MOST_JSON_ROWS = 20_000


def write_outputs(results: Results, folder: Path) -> None:
    report = render_report(results)
    tables = {table.name: _records(table) for table in results.tables if table.rows}
    texts = {
        name: text for chapter in results.chapters for name, text in chapter.text_files.items()
    }
    content = {
        **results.facts,
        "warnings": results.warnings,
        "files": [*(f"{name}.csv" for name in tables), *texts],
        "tables": {name: [*rows] for name, rows in tables.items() if len(rows) <= MOST_JSON_ROWS},
    }
    remove_outputs(folder)
    for name, rows in tables.items():
        write_csv(folder / f"{name}.csv", list(rows[0]), (row.values() for row in rows))
    for name, text in texts.items():
        write_text(folder / name, text)
    write_text(folder / RESULTS, json.dumps(content, indent=1, allow_nan=False) + "\n")
    write_text(folder / REPORT, report)


def remove_outputs(folder: Path) -> None:
    """Remove what an earlier run derived, so that none of it is taken for the new results."""
    names = [RESULTS, REPORT]
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        listed = json.loads((folder / RESULTS).read_bytes())["files"]
        names += [
            name for name in listed if Path(name).name == name and name.endswith((".csv", ".txt"))
        ]
    for name in names:
        with contextlib.suppress(OSError):  # If it stays, replacing it reports the cause.
            (folder / name).unlink()


def _records(table: Table) -> Sequence[dict[str, Any]]:
    def record(index: int) -> dict[str, Any]:
        row = table.rows[index]
        return {column.key: row.get(column.key) for column in table.columns}

    return Computed(len(table.rows), record)
