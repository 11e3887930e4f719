"""From what a user names (a file, a folder, a pattern, or several) to the files themselves."""

import glob
import os
import re
from collections.abc import Iterable
from pathlib import Path

from ..errors import InputError
from .source import FilePath, on_disk

Paths = FilePath | Iterable[FilePath]

_SYSTEM_FILES = ("thumbs.db", "desktop.ini")


def expand_paths(paths: Paths, folder: Path = Path()) -> list[Path]:
    """Files in the order named, each folder and pattern in the order of its names."""
    named = [paths] if isinstance(paths, str | os.PathLike) else paths
    if not isinstance(named, Iterable):
        raise InputError(f"{paths!r} is no path. Give a file, a folder or a pattern.")
    files: list[Path] = []
    for each in named:
        if not isinstance(each, str | os.PathLike):
            raise InputError(f"{each!r} is no path. Give a file, a folder or a pattern.")
        path = on_disk(folder / each)
        if os.path.exists(path) or not re.search(r"[*?[]", str(each)):  # A name may hold [ or *.
            matches = [path]
        else:
            found = glob.glob(os.fspath(each), root_dir=folder, recursive=True)
            matches = _in_order(folder / name for name in found)
        found_files = [file for match in matches for file in _files_in(match)]
        if not found_files:
            raise InputError(
                f"no file matches '{each}'. Check the path, which starts from {folder.resolve()}."
            )
        files += dict.fromkeys(found_files)
    if not files:
        raise InputError("no file is named. Give at least one.")
    return files


def is_system_file(path: Path) -> bool:
    """What operating systems leave in folders and archives, which users do not see."""
    return path.name.startswith((".", "~$")) or path.name.lower() in _SYSTEM_FILES


def _files_in(path: Path) -> list[Path]:
    if not os.path.isdir(path):
        return [path]

    def refuse(error: OSError) -> None:
        raise InputError(
            f"{error.filename}: cannot be listed ({error.strerror}). Check its permissions."
        )

    files = []
    for parent, folders, names in os.walk(path, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith(".")]
        # A link to a folder is not followed. It is listed, so that reading it reports it.
        links = [name for name in folders if os.path.islink(Path(parent, name))]
        files += [Path(parent, name) for name in names + links if not is_system_file(Path(name))]
    return _in_order(files)


def _in_order(paths: Iterable[Path]) -> list[Path]:
    """By name, with runs of digits compared as numbers, so that r2 comes before r10."""
    return sorted(
        paths,
        key=lambda path: (re.sub(r"\d+", lambda run: run[0].zfill(20), path.as_posix()), path),
    )
