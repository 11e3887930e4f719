"""Replaces several files together, so that a failure leaves all the old ones."""

import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from .atomic import WriteError, part_beside, write_error

STAGE = "sequela"


class Staging:
    """New files wait in a hidden folder beside their places, and so on the same disk."""

    def __init__(self) -> None:
        self._stages: dict[Path, Path] = {}
        self._made: list[Path] = []

    def folder_for(self, folder: Path) -> Path:
        """Where to write the files that are meant for ``folder``."""
        if folder not in self._stages:
            try:
                if not folder.is_dir():
                    folder.mkdir()
                    self._made.append(folder)
                self._stages[folder] = part_beside(folder / STAGE)
                (self._stages[folder] / "old").mkdir(parents=True)
            except OSError as error:
                raise write_error(folder, error) from None
        return self._stages[folder]

    def path_for(self, path: Path) -> Path:
        return self.folder_for(path.parent) / path.name

    def commit(self, new: Iterable[Path], obsolete: Iterable[Path]) -> None:
        # Removals come first, in case an old and a new name differ only in case.
        changes: list[tuple[Path, Path | None]] = [(path, None) for path in obsolete]
        changes += [(path, self.path_for(path)) for path in new]
        done = []
        try:
            for path, staged in changes:
                if path.exists():
                    second_name(path, self._backup(path))
                if staged is None:
                    path.unlink()
                else:
                    os.replace(staged, path)
                done.append(path)
        except BaseException as error:
            for changed in reversed(done):
                self._restore(changed)
            if isinstance(error, OSError):
                raise write_error(path, error) from None
            raise

    def _backup(self, path: Path) -> Path:
        return self.folder_for(path.parent) / "old" / path.name

    def _restore(self, path: Path) -> None:
        with suppress(OSError):
            if self._backup(path).exists():
                os.replace(self._backup(path), path)
            else:
                path.unlink()

    def __enter__(self) -> "Staging":
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        for stage in self._stages.values():
            shutil.rmtree(stage, ignore_errors=True)
        for folder in self._made:
            with suppress(OSError):  # It stays unless it is empty.
                folder.rmdir()
        if isinstance(error, WriteError):
            message = str(error)
            for folder, stage in self._stages.items():
                message = message.replace(str(stage), str(folder))
            raise WriteError(message) from None


def second_name(path: Path, name: Path) -> None:
    """Link the file, or copy it on a file system that has no links."""
    try:
        os.link(path, name)
    except OSError:
        shutil.copy2(path, name)
