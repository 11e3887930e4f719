"""Writing a file so that it appears whole or not at all."""

import errno
import os
import re
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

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
    write_lines(path, [text])


def write_lines(path: Path, lines: Iterable[str]) -> None:
    """Each brings its own line end."""
    with replacing(path) as beside, open(beside, "wb") as file:
        file.writelines(line.encode(errors="replace") for line in lines)
