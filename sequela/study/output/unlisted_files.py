"""Knows Sequela's files by their content, in a folder that has no ledger.

The first release kept none, and a copy of a folder may leave out its hidden files.
"""

import csv
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...figures.plot import DATA_COLUMNS
from ...io.csv_files import csv_cell
from .ledger import Ledger, is_output_name
from .result_names import EXPORTS, FIGURES, REPORT, RESULTS, ROUTINE_TABLES, STORE

_RESULT_KEYS = {"program_version", "analyses", "input_files", "files", "tables"}
_REPORT_MARK = re.compile(rb"<p>Sequela \S+ stored the demands\. Sequela \S+ made this page")
_ROUTINE_FORM = re.compile(rb"(-?(\d\.\d{9}e[+-]\d+|nan|inf)[\t\n])+")
_EXPORT_MARKS = {
    "fragility.xml": b'id="sequela_',
    "state_dependent_fragility.xml": b'id="sequela_',
    "vulnerability.xml": b'id="sequela_',
    "pelicun_fragility.csv": b"Demand-Directional,LS1-Family,LS1-Theta_0,LS1-Theta_1,LS1-Damage",
    "demands_*.csv": b"structure,record_name,oscillator,record,",
}


def recognised_files(folder: Path) -> Ledger:
    ledger = Ledger()
    for name in (*_results(folder), *_routine_tables(folder), *_exports(folder)):
        ledger.add(name, folder / name)
    return ledger


def table_heading(path: Path) -> list[str]:
    """The columns of a file that begins as Sequela's tables do. Empty for any other."""
    line = _content(path, 1 << 16).partition(b"\n")[0].decode("utf-8-sig", "replace")
    if not re.match(r"[a-z_]+,[^\r]*\r$", line):
        return []
    return next(csv.reader([line]))


def _results(folder: Path) -> Iterator[str]:
    if _REPORT_MARK.search(_content(folder / REPORT)):
        yield REPORT
    try:
        results = json.loads(_content(folder / RESULTS))
        if not results.keys() >= _RESULT_KEYS:
            return
        names = [name for name in results["files"] if is_output_name(name)]
        tables = dict(results["tables"])
    except (ValueError, TypeError, AttributeError, RecursionError):
        return
    yield RESULTS
    for name in names:
        heading = table_heading(folder / name)
        rows = tables.get(name.removesuffix(".csv"))
        if name.startswith(f"{FIGURES}/"):
            is_ours = heading == list(DATA_COLUMNS)
        elif rows is None:  # It was too long for results.json.
            is_ours = bool(heading)
        else:
            is_ours = bool(heading) and _holds(folder / name, rows)
        if is_ours:
            yield name


def _routine_tables(folder: Path) -> Iterator[str]:
    if (folder / STORE).exists() or (folder / RESULTS).exists():
        yield from (n for n in ROUTINE_TABLES if _ROUTINE_FORM.fullmatch(_content(folder / n)))


def _holds(path: Path, rows: list[dict[str, Any]]) -> bool:
    try:
        expected = [[_text(cell) for cell in rows[0]]]
        expected += [[_text(cell) for cell in row.values()] for row in rows]
        with open(path, encoding="utf-8-sig", newline="") as file:
            return list(csv.reader(file)) == expected
    except (OSError, ValueError, LookupError, TypeError, AttributeError, csv.Error):
        return False


def _text(value: Any) -> str:
    cell = csv_cell(value)
    return "" if cell is None else str(cell)


def _exports(folder: Path) -> Iterator[str]:
    for pattern, mark in _EXPORT_MARKS.items():
        for path in (folder / EXPORTS).glob(pattern):
            if mark in _content(path, 400):
                yield f"{EXPORTS}/{path.name}"


def _content(path: Path, most: int = 1 << 30) -> bytes:
    try:
        if not path.is_file():
            return b""
        with open(path, "rb") as file:
            return file.read(min(most, path.stat().st_size))
    except OSError:
        return b""
