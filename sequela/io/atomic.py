"""Writing a file so that it appears whole or not at all."""

import codecs
import csv
import io
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from ..errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path beside ``path``, and rename it into place once the block has filled it."""
    beside = path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")
    try:
        yield beside
        with open(beside, "rb+") as written:
            os.fsync(written.fileno())
        os.replace(beside, path)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise InputError(
            f"{path}: cannot be written ({cause}). Free some space, or choose another folder."
        ) from None
    finally:
        beside.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as beside:
        beside.write_bytes(text.encode(errors="replace"))


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    """None and NaN are empty cells. Text that a spreadsheet would run starts with an apostrophe."""
    plain = all(name.isascii() for name in header)

    def cell(value: Any) -> Any:
        nonlocal plain
        if isinstance(value, str):
            plain = plain and value.isascii()
            return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value
        return str(value).lower() if isinstance(value, bool) else value if value == value else None

    with replacing(path) as beside, tempfile.TemporaryFile(dir=path.parent) as body:
        text = io.TextIOWrapper(body, "utf-8", "replace", newline="")
        csv.writer(text).writerows(map(cell, row) for row in chain([header], rows))
        text.seek(0)
        with open(beside, "wb") as file:
            file.write(b"" if plain else codecs.BOM_UTF8)  # how Excel learns that it is UTF-8
            shutil.copyfileobj(text.detach(), file)
