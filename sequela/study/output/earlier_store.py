"""What a run may do with the demands.h5 that it finds in its output folder."""

import os
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import h5py

from ...errors import InputError
from ...io.atomic import write_error
from ...io.hdf5_files import BUSY, reading
from ...io.staging import second_name
from ...io.store import open_store
from ...io.store_seal import seal_state
from .folder import not_ours

_HDF5 = b"\x89HDF\r\n\x1a\n"
# Texts from different blocks of a store, so that one of them outlasts the damage.
_MARKS = (b"sequela-demands", b"Name of the record", b"Row of /oscillators, from 0")
_OWN_GROUPS = {"oscillators", "records", "spectra", "loops", "demands"}
_OWN_ATTRIBUTES = {
    *("format", "format_version", "program_version", "study", "warnings", "files", "inputs"),
    *("kind", "intensity_measure", "settings", "drawn_from", "units", "description"),
}


@dataclass(frozen=True, kw_only=True)
class EarlierStore:
    inputs: str | None = None  # the digest of what it was computed from, if it can be used again
    study: str = ""
    files: str = ""
    damaged: bool = False
    edited: bool = False  # It may hold a user's work.


def examine_store(path: Path, folder_has_results: bool) -> EarlierStore:
    """Refuse a file that Sequela did not write."""
    if not os.path.lexists(path):
        return EarlierStore()
    if path.is_symlink() or not path.is_file():
        raise not_ours([path])
    try:
        with open_store(path) as store:
            notes = store.records.attributes
    except InputError as error:
        return _unreadable(path, error, folder_has_results)
    if not store.sealed and "warnings" not in notes:  # Another program wrote it in this format.
        raise not_ours([path])
    return EarlierStore(
        inputs=notes.get("inputs") if store.has_checksums else None,
        study=store.study,
        files=notes.get("files", ""),
        edited=not store.sealed and (store.has_checksums or _has_additions(path)),
    )


def give_up(earlier: EarlierStore, path: Path) -> list[str]:
    """Prepare for the earlier store to be replaced, and give the warnings about it."""
    warnings = []
    if earlier.damaged:
        warnings.append(f"{path} was damaged, so the demands were computed again.")
    if earlier.edited and path.exists():
        kept = _keep_aside(path)
        warnings.append(f"{path} had changed since Sequela wrote it, so it is kept as {kept}.")
    return warnings


def _keep_aside(path: Path) -> Path:
    """Give the store a second name, under which it outlasts its replacement."""
    names = (path.with_stem(f"{path.stem}-kept-{number}") for number in count(1))
    kept = next(name for name in names if not os.path.lexists(name))
    try:
        second_name(path, kept)
    except OSError as error:
        raise write_error(kept, error) from None
    return kept


def _unreadable(path: Path, refusal: InputError, folder_has_results: bool) -> EarlierStore:
    try:
        sealed = seal_state(path)
        with open(path, "rb") as file:
            start = file.read(1 << 20)
    except OSError:
        raise refusal from None
    if sealed == "broken":
        return EarlierStore(damaged=True)
    if sealed == "whole" or BUSY in str(refusal):  # It is in use, or of a later format.
        raise refusal
    if b"\0" in start and any(mark in start for mark in _MARKS):
        return EarlierStore(damaged=True, edited=True)
    is_blank = not start.strip(b"\0") or _HDF5.startswith(start)
    is_cut_short = start.startswith(_HDF5) and "not a whole HDF5 file" in str(refusal)
    if folder_has_results and (is_blank or is_cut_short):
        return EarlierStore(damaged=True, edited=bool(start))
    raise not_ours([path])


def _has_additions(path: Path) -> bool:
    def is_added(name: str, node: h5py.HLObject) -> bool | None:
        if isinstance(node, h5py.Dataset) and "description" not in node.attrs:
            return True
        return None if set(node.attrs) <= _OWN_ATTRIBUTES else True  # None goes on to the next.

    with reading(path) as file:
        return not set(file) <= _OWN_GROUPS or bool(is_added("", file) or file.visititems(is_added))
