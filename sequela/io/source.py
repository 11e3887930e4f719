"""A file's bytes and text, whatever program or system saved it."""

import codecs
import os
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ..errors import InputError

FilePath = str | os.PathLike[str]

MOST_BYTES = 256 * 2**20

_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's, so it comes first.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Source:
    """The content of one input file. ``path`` is how messages name it."""

    path: Path
    data: bytes

    @cached_property
    def is_text(self) -> bool:
        return self._encoding is not None or b"\0" not in self.data[:4096].rstrip(b"\0")

    @cached_property
    def text(self) -> str:
        """Decoded, with ``\\n`` ending each line."""
        if not self.is_text:
            raise InputError("this is a binary file, not text. Give a file of a supported format.")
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
        if "\r" in text:  # CR CR LF comes from converting a Windows file twice.
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        return text.lstrip("\ufeff").rstrip("\0\x1a")  # DOS programs end a file with Ctrl-Z.

    @cached_property
    def head(self) -> str:
        """The start of the text, enough to recognise a format by. Empty for a binary file."""
        return self.text[:8192] if self.is_text else ""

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


def open_source(path: FilePath) -> Source:
    """Read a file. Call it under ``located(path)``, which puts the name on a refusal."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"that is of type {type(path).__name__}. Give the path of a file.")
    file = Path(path)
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
    return Source(file, data)


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"the file holds {size / 2**20:.0f} MiB, over the limit of {MOST_BYTES // 2**20} MiB. "
            "Cut it down to the part that is needed."
        )
