"""A checksum of all of a store's bytes, which is tested before HDF5 parses any of them.

It follows the end of the HDF5 data. Readers ignore it there, and the HDF5 library cuts it off when
it changes the file. A seal that is present but wrong therefore means damage, never an edit.
"""

import re
import zlib
from pathlib import Path
from typing import BinaryIO, Literal

_SEAL = re.compile(rb"\nsequela-seal crc32 ([0-9a-f]{8})\n")
_SEAL_BYTES = 29
_BLOCK_BYTES = 1 << 20

SealState = Literal["whole", "broken", "absent"]


def seal(path: Path) -> None:
    with open(path, "rb+") as file:
        checksum = _checksum(file, path.stat().st_size)
        file.write(b"\nsequela-seal crc32 %08x\n" % checksum)


def seal_state(path: Path) -> SealState:
    with open(path, "rb") as file:
        length = file.seek(max(path.stat().st_size - _SEAL_BYTES, 0))
        found = _SEAL.fullmatch(file.read())
        if found is None:
            return "absent"
        return "whole" if _checksum(file, length) == int(found[1], 16) else "broken"


def _checksum(file: BinaryIO, length: int) -> int:
    file.seek(0)
    checksum = 0
    for start in range(0, length, _BLOCK_BYTES):
        checksum = zlib.crc32(file.read(min(_BLOCK_BYTES, length - start)), checksum)
    return checksum
