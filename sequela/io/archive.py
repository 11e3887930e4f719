"""Zip archives, opened within limits on what they expand to."""

import io
import zipfile
import zlib

from ..errors import InputError, located
from .source import Source, check_size

MOST_MEMBERS = 20_000
MOST_EXPANDED_BYTES = 2 * 2**30
# Text of numbers shrinks about 5 times, and a sheet of them 20 times.
MOST_EXPANSION = 200
_ALWAYS_ALLOWED_BYTES = 16 * 2**20


def is_zip(source: Source) -> bool:
    return source.data.startswith(b"PK\x03\x04")


def check_expansion(expanded: int, stored: int) -> None:
    if expanded > min(MOST_EXPANDED_BYTES, max(MOST_EXPANSION * stored, _ALWAYS_ALLOWED_BYTES)):
        raise InputError(
            f"the file expands to {expanded / 2**20:,.0f} MiB or more, over the limit of "
            f"{MOST_EXPANSION} times its size or {MOST_EXPANDED_BYTES // 2**20:,} MiB. "
            "Unpack or export what is needed, and give that."
        )


def members(source: Source) -> list[Source]:
    """The files in an archive, by name. Nothing is written to disk."""
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            if len(entries) > MOST_MEMBERS:
                raise InputError(
                    f"the archive has {len(entries):,} files, over the limit of {MOST_MEMBERS:,}. "
                    "Unpack it and give the folder."
                )
            check_expansion(sum(entry.file_size for entry in entries), len(source.data))
            found = []
            for entry in sorted(entries, key=lambda entry: entry.filename):
                with located(entry.filename), archive.open(entry) as member:
                    check_size(entry.file_size)
                    # A bounded read, in case the entry understates its size.
                    data = member.read(entry.file_size + 1)
                found.append(Source(source.path / entry.filename.lstrip("/"), data))
            return found
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"the archive cannot be unpacked ({error}). Download it again.") from None
