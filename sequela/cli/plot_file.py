"""The file of ``sequela inspect --plot``, marked so that only an earlier plot is overwritten."""

import os
import struct
import zlib
from pathlib import Path

from ..errors import InputError
from ..io.atomic import replacing

_FORMATS = ("png", "svg", "pdf")
_MARK = b"Drawn by sequela inspect"
_PNG_END_BYTES = 12


def plot_format(path: Path) -> str:
    """Refuse a name of no known format, or that a file of the user's has."""
    form = path.suffix[1:].lower()
    if form not in _FORMATS:
        raise InputError(f"{path}: end the plot's name in one of: .{', .'.join(_FORMATS)}.")
    if os.path.lexists(path) and not _is_marked(path):
        raise InputError(
            f"{path}: this file would be overwritten, and it is not marked as a plot of "
            "Sequela's. Delete it, or choose another name."
        )
    return form


def write_plot(path: Path, image: bytes) -> None:
    form = plot_format(path)
    if form == "png":
        text = b"Comment\0" + _MARK
        chunk = b"tEXt" + text
        framed = struct.pack(">I", len(text)) + chunk + struct.pack(">I", zlib.crc32(chunk))
        marked = image[:-_PNG_END_BYTES] + framed + image[-_PNG_END_BYTES:]
    elif form == "svg":
        marked = image + b"<!-- " + _MARK + b" -->\n"
    else:
        body, keyword, end = image.rpartition(b"startxref")
        marked = body + b"% " + _MARK + b"\n" + keyword + end
    with replacing(path) as beside:
        beside.write_bytes(marked)


def _is_marked(path: Path) -> bool:
    try:
        if path.is_symlink() or not path.is_file():
            return False
        with open(path, "rb") as file:
            file.seek(max(path.stat().st_size - 80, 0))
            return _MARK in file.read()
    except OSError:
        return False
