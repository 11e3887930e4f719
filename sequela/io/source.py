"""A file's bytes and text, whatever program or system saved it."""

import codecs
import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from pathlib import Path

from ..errors import InputError, printable

FilePath = str | os.PathLike[str]

MOST_BYTES = 256 * 2**20
MOST_LINES = 5_000_000

_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's, so it comes first.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

_WATCHED: ContextVar[dict[Path, str] | None] = ContextVar("watched", default=None)

_ADVICE_BY_START = (
    (b"\xd0\xcf\x11\xe0", "If it is an old Excel file, save it as xlsx or CSV."),
    (b"\x1f\x8b", "It is compressed with gzip: unpack it."),
    (b"PK\x03\x04", "It is a zip archive: unpack it, or read it with read_records."),
)


@dataclass(frozen=True)
class Source:
    """The content of one input file. ``path`` is how messages name it."""

    path: Path
    data: bytes
    sheet: str | None = None  # of a workbook
    packed_with: tuple["Source", ...] = ()  # the XML files of the archive that it came from

    @cached_property
    def is_text(self) -> bool:
        return self._encoding is not None or b"\0" not in self.data[:4096].rstrip(b"\0")

    @cached_property
    def text(self) -> str:
        """The decoded text, with ``\\n`` ending each line."""
        if not self.is_text:
            raise InputError(f"this is a binary file, not text. {self._advice_for_binary()}")
        try:
            text = self.data.decode(self._encoding or "utf-8")
        except UnicodeDecodeError as error:
            if self._encoding:
                raise InputError(
                    f"byte {error.start} is not valid {self._encoding}, which the file starts in. "
                    "Save the file again as UTF-8."
                ) from None
            # Legacy code pages agree on digits and signs, so the guess can only affect names.
            text = self.data.decode("cp1252", errors="replace")
        if "\r\r\n" in text[:8192]:  # from converting a Windows file twice
            text = text.replace("\r\r\n", "\n")
        text = io.IncrementalNewlineDecoder(None, translate=True).decode(text, final=True)
        return text.lstrip("\ufeff").rstrip("\0\x1a")  # DOS programs end a file with Ctrl-Z.

    @property
    def is_legacy(self) -> bool:
        """Whether the text is in a code page, which had to be guessed."""
        return self._encoding is None and self.data.decode("utf-8", "ignore").encode() != self.data

    @cached_property
    def head(self) -> str:
        """The start of the text, enough to recognise a format by. Empty for a binary file."""
        if not self.is_text:
            return ""
        head = self.text[:8192].replace("\xa0", " ")
        # The lines of numbers at its end tell no format apart, and are slow to search.
        last_word = len(head.rstrip("0123456789.,;+-eE \t\n"))
        line_end = head.find("\n", last_word)
        return head if line_end < 0 else head[: line_end + 1]

    @cached_property
    def lines(self) -> list[tuple[int, str]]:
        """The lines that are not blank, each with its number."""
        check_line_count(self)
        lines = self.text.replace("\xa0", " ").split("\n")
        return [(i, line) for i, line in enumerate(lines, start=1) if line.strip()]

    def _advice_for_binary(self) -> str:
        for start, advice in _ADVICE_BY_START:
            if self.data.startswith(start):
                return advice
        return "Give a file of a supported format."

    def line_at(self, position: int) -> int:
        return self.text.count("\n", 0, position) + 1

    @cached_property
    def _encoding(self) -> str | None:
        for mark, encoding in _MARKS:
            if self.data.startswith(mark):
                return encoding
        for encoding, pattern in (("utf-16-le", rb"[\t-~]\0"), ("utf-16-be", rb"\0[\t-~]")):
            start = self.data[:512]
            if re.match(pattern, start) and len(re.findall(pattern, start)) > 0.45 * len(start):
                return encoding
        return None


def on_disk(path: Path) -> Path:
    """The file that a path stands for, which may be written as ``printable`` gives it."""
    if "\\x" not in str(path) or os.path.exists(path):
        return path
    raw = re.sub(r"\\x([89a-f][0-9a-f])", lambda byte: chr(0xDC00 + int(byte[1], 16)), str(path))
    return Path(raw) if os.path.exists(raw) else path


def open_source(path: FilePath) -> Source:
    """Read a file. Call it under ``located(path)``, which puts the name on a refusal."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"that is of type {type(path).__name__}. Give the path of a file.")
    file = on_disk(Path(path))
    sheet = None
    if not os.path.exists(file) and (named := re.fullmatch(r"(.*\.xls[xm])#(.+)", str(file), re.I)):
        file = Path(named[1])
        sheet = named[2]
    try:
        if not file.is_file():
            cause = "this is not an ordinary file" if file.exists() else "there is no such file"
            raise InputError(f"{cause}. Check the path.")
        check_size(file.stat().st_size)
        data = file.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check its permissions.") from None
    if not data or data.isspace():
        raise InputError("the file is empty. Save or download it again.")
    if (digests := _WATCHED.get()) is not None:
        digests[file] = sha256(data).hexdigest()
    return Source(file, data, sheet)


@contextmanager
def watched_files(folder: Path) -> Iterator[dict[str, str]]:
    """Yield a dict that, once the block ends, holds the SHA-256 of each file that the block read.

    Its keys are the files' paths from ``folder``.
    """
    named: dict[str, str] = {}
    digests: dict[Path, str] = {}
    token = _WATCHED.set(digests)
    try:
        yield named
    finally:
        _WATCHED.reset(token)
    prefix = f"{folder.as_posix()}/"
    for path, digest in digests.items():
        named[printable(path.as_posix().removeprefix(prefix))] = digest


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"the file holds {size / 2**20:.0f} MiB, over the limit of {MOST_BYTES // 2**20} MiB. "
            "Cut it down to the part that is needed."
        )


def check_line_count(source: Source) -> None:
    if (lines := source.text.count("\n")) > MOST_LINES:
        raise InputError(
            f"the file has {lines:,} lines, over the limit of {MOST_LINES:,}. "
            "Cut it down to the part that is needed."
        )
