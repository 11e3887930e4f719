"""Checksums of a store's columns and attributes. They outlast the additions that users make."""

import json
import zlib
from collections.abc import Callable

import h5py
import numpy as np

from ..errors import InputError
from .hdf5_files import attributes_of, members_of
from .long_columns import windows

ATTRIBUTE = "checksums"
# The format's attributes have a check of their own, and the others change no result.
_NOT_COVERED = (ATTRIBUTE, "format", "format_version", "program_version", "description")


def record_checksums(file: h5py.File) -> None:
    file.attrs[ATTRIBUTE] = json.dumps(_checksums(file, lambda: None))


def renew_checksums(file: h5py.File, group: str, attributes: list[str]) -> None:
    """Cover new values of some attributes, without taking in what a user has added."""
    if ATTRIBUTE in file.attrs:
        stored = json.loads(attributes_of(file)[ATTRIBUTE])
        values = attributes_of(file[group])
        for name in attributes:
            stored[f"{group}@{name}"] = _of_text(values[name])
        file.attrs[ATTRIBUTE] = json.dumps(stored)


def verify_checksums(file: h5py.File, progress: Callable[[], None]) -> None:
    """Read all of the file, and compare whatever has a checksum with it."""
    stored = dict(json.loads(attributes_of(file).get(ATTRIBUTE, "{}")))
    for place, checksum in _checksums(file, progress).items():
        if stored.get(place, checksum) != checksum:
            raise InputError(
                f"{place} is damaged, or was changed after it was computed. Copy the store again, "
                "or compute it again with 'sequela run'. If you changed it on purpose, delete the "
                f"store's attribute '{ATTRIBUTE}'."
            )


def _checksums(file: h5py.File, progress: Callable[[], None]) -> dict[str, int]:
    """The checksums, keyed by a column's path, or by ``path@name`` for an attribute."""
    root = members_of(file)
    tables = [root.get(name) for name in ("oscillators", "records", "spectra", "loops")]
    tables += members_of(root["demands"]).values()
    nodes = [file]
    for table in tables:
        if isinstance(table, h5py.Group):
            nodes += [table, *members_of(table).values()]
    found = {}
    for node in nodes:
        progress()
        for name, value in attributes_of(node).items():
            if name not in _NOT_COVERED:
                found[f"{node.name}@{name}"] = _of_text(value)
        if isinstance(node, h5py.Dataset) and node.ndim == 1:
            found[node.name] = _of_column(node, progress)
    return found


def _of_text(value: object) -> int:
    return zlib.crc32(str(value).encode(errors="replace"))


def _of_column(dataset: h5py.Dataset, progress: Callable[[], None]) -> int:
    is_text = h5py.check_string_dtype(dataset.dtype) is not None
    checksum = 0
    for part in windows(dataset):
        progress()
        if is_text:
            checksum = zlib.crc32(b"\0".join(part.tolist()) + b"\0", checksum)
        elif part.dtype.kind in "biuf":
            little_endian = np.ascontiguousarray(part, part.dtype.newbyteorder("<"))
            checksum = zlib.crc32(little_endian.data, checksum)
    return checksum
