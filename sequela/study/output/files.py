"""Writes results.json, the CSV tables and the report into a study's output folder."""

import json
from collections import Counter
from collections.abc import Sequence
from typing import Any

from ...errors import InputError
from ...figures.plot import DATA_COLUMNS
from ...io.atomic import write_csv, write_text
from ...io.long_columns import LazyList
from ...io.staging import Staging
from ..chapters.chapter import ReportTable
from .folder import OutputFolder
from .report import render_report
from .result_names import FIGURES, REPORT, RESULTS
from .results import Results

# A longer table is in its CSV file only.
MOST_JSON_ROWS = 20_000


def write_outputs(results: Results, folder: OutputFolder) -> None:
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
            f"{folder.path}: two results would be {twice[0]}.csv. Rename one of the analyses."
        )
    report = render_report(results)
    content = {
        **results.facts,
        "warnings": [*results.warnings, *results.other_warnings],
        "input_files": results.files,
        "files": files,
        "tables": {name: [*rows] for name, rows in tables.items() if len(rows) <= MOST_JSON_ROWS},
    }
    texts[RESULTS] = json.dumps(content, indent=1, allow_nan=False) + "\n"
    texts[REPORT] = report
    with Staging() as staging:
        for name, rows in tables.items():
            path = staging.path_for(folder.path / f"{name}.csv")
            write_csv(path, list(rows[0]), (row.values() for row in rows))
        for name, plot in figures.items():
            write_csv(staging.path_for(folder.path / name), DATA_COLUMNS, plot.rows())
        for name, text in texts.items():
            write_text(staging.path_for(folder.path / name), text)
        folder.publish_results(staging, [*files, RESULTS, REPORT])


def _records(table: ReportTable) -> Sequence[dict[str, Any]]:
    def record(index: int) -> dict[str, Any]:
        row = table.rows[index]
        return {column.key: row.get(column.key) for column in table.columns}

    return LazyList(len(table.rows), record)
