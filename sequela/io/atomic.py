"""Writing a file so that it appears whole or not at all."""

import codecs
import csv
import errno
import io
import os
import re
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import Any

from ..errors import InputError

_PART = re.compile(r"\.(.+)\.[0-9a-f]{8}\.part")
_HELD = "If another program has it open, close it there. Otherwise check its permissions."
_ADVICE = {
    errno.ENOSPC: "Free some space, or choose another folder.",
    errno.EDQUOT: "Free some space within your quota, or choose another folder.",
    errno.EFBIG: "Raise the limit on the size of a file, or choose another disk.",
    errno.EACCES: _HELD,
    errno.EPERM: _HELD,
    errno.EBUSY: _HELD,
    errno.ENOENT: "Make its folder, or choose another.",
    errno.EISDIR: "Move the folder of that name away.",
    errno.ENAMETOOLONG: "Use a shorter name.",
}


class WriteError(InputError):
    """The system did not let a file be written."""


def write_error(path: Path, error: OSError) -> WriteError:
    cause = os.strerror(error.errno) if error.errno else str(error)
    advice = _ADVICE.get(error.errno or 0, "Check the disk, or choose another folder.")
    return WriteError(f"{path}: cannot be written ({cause}). {advice}")


def part_beside(path: Path) -> Path:
    """A temporary name beside ``path``, under which to write its new content."""
    return path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")


def final_name(part: Path) -> str | None:
    """The name that ``part_beside`` was given, or None if it did not make this path."""
    found = _PART.fullmatch(part.name)
    return found[1] if found else None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path beside ``path``, and rename it into place once the block has filled it."""
    beside = part_beside(path)
    try:
        yield beside
        with open(beside, "rb+") as written:
            os.fsync(written.fileno())
        os.replace(beside, path)
    except OSError as error:
        raise write_error(path, error) from None
    finally:
        with suppress(OSError):  # It must not hide why the write failed.
            beside.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as beside:
        beside.write_bytes(text.encode(errors="replace"))


def csv_cell(value: Any) -> Any:
    """None and NaN are empty cells. Text that a spreadsheet would run starts with an apostrophe."""
    if isinstance(value, str):
        return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value
    if isinstance(value, bool):
        return str(value).lower()
    is_nan = value != value
    return None if is_nan else value


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    all_ascii = all(name.isascii() for name in header)

    def cell(value: Any) -> Any:
        nonlocal all_ascii
        if isinstance(value, str) and not value.isascii():
            all_ascii = False
        return csv_cell(value)

    with replacing(path) as beside, tempfile.TemporaryFile(dir=path.parent) as body:
        text = io.TextIOWrapper(body, "utf-8", "replace", newline="")
        csv.writer(text).writerows(map(cell, row) for row in chain([header], rows))
        text.seek(0)
        with open(beside, "wb") as file:
            if not all_ascii:
                file.write(codecs.BOM_UTF8)  # Excel needs this mark to read the file as UTF-8.
            shutil.copyfileobj(text.detach(), file)
