"""Writes results.json, the CSV tables and the report into a study's output folder."""

import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...figures.plot import DATA_COLUMNS
from ...io.atomic import write_lines
from ...io.csv_files import write_columns, write_csv
from ...io.staging import Staging
from ..chapters.chapter import BlockRows, ReportTable, Row
from ..inputs.progress import Progress
from .folder import OutputFolder
from .report import render_report
from .result_names import FIGURES, REPORT, RESULTS
from .results import Results

# A longer table is in its CSV file only.
MOST_JSON_ROWS = 20_000


def write_outputs(results: Results, folder: OutputFolder, progress: Progress) -> None:
    tables = {table.name: table for table in results.tables if table.rows}
    short = {name: list(_records(t)) for name, t in tables.items() if len(t.rows) <= MOST_JSON_ROWS}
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
    }
    texts[RESULTS] = _json_lines(content, short)
    texts[REPORT] = [report]
    progress.start(len(tables), "Writing the tables")
    with Staging() as staging:
        for name, table in tables.items():
            _write_table(staging.path_for(folder.path / f"{name}.csv"), table, short.get(name))
            progress.advance(1)
        for name, plot in figures.items():
            write_columns(staging.path_for(folder.path / name), DATA_COLUMNS, plot._columns())
        for name, lines in texts.items():
            write_lines(staging.path_for(folder.path / name), lines)
        folder.publish_results(staging, [*files, RESULTS, REPORT])


def _json_lines(facts: dict[str, Any], tables: dict[str, list[Row]]) -> Iterator[str]:
    """The tables come last, with a row on each line."""
    one_line = json.JSONEncoder(allow_nan=False).encode
    yield json.dumps(facts, indent=1, allow_nan=False).removesuffix("\n}") + ',\n "tables": {'
    for index, (name, rows) in enumerate(tables.items()):
        yield f"{',' if index else ''}\n  {one_line(name)}: [\n   "
        yield ",\n   ".join(map(one_line, rows))
        yield "\n  ]"
    yield "\n }\n}\n"


def _write_table(path: Path, table: ReportTable, records: list[Row] | None) -> None:
    """``records`` are its rows, if they have been made already."""
    keys = list(dict.fromkeys(column.key for column in table.columns))
    if records is None and isinstance(table.rows, BlockRows):
        write_columns(path, keys, ([block[key] for key in keys] for block in table.rows.blocks()))
    else:
        write_csv(path, keys, (row.values() for row in records or _records(table)))


def _records(table: ReportTable) -> Iterator[Row]:
    keys = [column.key for column in table.columns]
    return ({key: row.get(key) for key in keys} for row in table.rows)
