"""Writes CSV files: small ones row by row, and large ones by blocks of columns."""

import codecs
import csv
import io
import shutil
import tempfile
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from .atomic import replacing

_ROWS_AT_ONCE = 20_000


def csv_cell(value: Any) -> Any:
    """None and NaN are empty cells. Text that a spreadsheet would run starts with an apostrophe."""
    if isinstance(value, str):
        return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value
    if isinstance(value, bool):
        return str(value).lower()
    is_nan = value != value
    return None if is_nan else value


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    left = chain([header], rows)
    _write(path, iter(lambda: _lines(islice(left, _ROWS_AT_ONCE)), b""))


def write_columns(
    path: Path, header: Sequence[str], blocks: Iterable[Sequence[np.ndarray]]
) -> None:
    """Each block has a column for each name of the header."""
    _write(path, chain([_lines([header])], map(_block_lines, blocks)))


def _write(path: Path, parts: Iterable[bytes]) -> None:
    with replacing(path) as beside, tempfile.TemporaryFile(dir=path.parent) as body:
        all_ascii = True
        for part in parts:
            all_ascii = all_ascii and part.isascii()
            body.write(part)
        body.seek(0)
        with open(beside, "wb") as file:
            if not all_ascii:
                file.write(codecs.BOM_UTF8)  # Excel needs this mark to read the file as UTF-8.
            shutil.copyfileobj(body, file)


def _lines(rows: Iterable[Iterable[Any]]) -> bytes:
    text = io.StringIO(newline="")
    csv.writer(text).writerows(map(csv_cell, row) for row in rows)
    return text.getvalue().encode(errors="replace")


def _block_lines(columns: Sequence[np.ndarray]) -> bytes:
    if len(columns[0]) == 0:
        return b""
    rows = zip(*map(_cells, columns), strict=True)
    return b"\r\n".join(map(b",".join, rows)) + b"\r\n"


def _cells(column: np.ndarray) -> Iterable[bytes]:
    if column.dtype in (np.float64, np.int64, np.bool_) and not np.isinf(column).any():
        # orjson writes the shortest digits that read back exactly, twenty times as fast as Python.
        text = orjson.dumps(np.ascontiguousarray(column), option=orjson.OPT_SERIALIZE_NUMPY)
        return text[1:-1].replace(b"null", b"").split(b",")
    values = column.tolist()
    # A row of one empty cell would be quoted, so each is written before a second, empty one.
    written = {each: _lines([(each, "")]).removesuffix(b",\r\n") for each in set(values)}
    return map(written.__getitem__, values)
