"""Writes results.json, the CSV tables and the report into a study's output folder."""

import contextlib
import csv
import io
import json
from pathlib import Path
from typing import Any

from ..io.atomic import write_text
from .findings.chapter import Table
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
        "tables": {name: rows for name, rows in tables.items() if len(rows) <= MOST_JSON_ROWS},
    }
    remove_outputs(folder)
    for name, rows in tables.items():
        # The byte-order mark is how Excel learns that the file is UTF-8.
        text = _csv(rows)
        write_text(folder / f"{name}.csv", text, "utf-8" if text.isascii() else "utf-8-sig")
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


def _records(table: Table) -> list[dict[str, Any]]:
    return [{column.key: row.get(column.key) for column in table.columns} for row in table.rows]


def _csv(rows: list[dict[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(rows[0])
    writer.writerows([_cell(value) for value in row.values()] for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    # A spreadsheet would run text that starts like a formula.
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return value
