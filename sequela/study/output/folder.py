"""An output folder, in which Sequela replaces and removes only what it wrote itself."""

import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ...errors import InputError, listing
from ...io.atomic import final_name
from ...io.chunk_files import chunk_files
from ...io.staging import STAGE, Staging
from ..inputs.plan import Plan
from .folder_lock import LOCK, locked
from .ledger import LEDGER, Ledger, digest_of, read_ledger
from .result_names import CHUNKS, EXPORTS, FIGURES, RESULTS, STORE, foreseen_names
from .unlisted_files import recognised_files, table_heading


@contextmanager
def claimed(path: Path, plan: Plan) -> Iterator["OutputFolder"]:
    was_used = os.path.exists(path / LOCK)
    with locked(path) as warnings:
        folder = OutputFolder(path, plan, was_used)
        folder.warnings += warnings
        folder.remove_unfinished()
        yield folder


def not_ours(paths: Sequence[Path]) -> InputError:
    subject = "this file" if len(paths) == 1 else "these files"
    return InputError(
        f"{listing([str(path) for path in paths])}: {subject} would be overwritten, but Sequela "
        f"did not write what is there now. Move or rename {subject}, or choose another folder."
    )


class OutputFolder:
    def __init__(self, path: Path, plan: Plan, was_used: bool) -> None:
        self.path = path
        self.warnings: list[str] = []  # about the folder, and not about the results
        self._plan = plan
        self._inputs: set[str] = set()
        self.protect(plan.files)
        self._ledger = read_ledger(path) or recognised_files(path)
        self._ignores_case = os.path.exists(path / LOCK.upper())
        self._foreseen = foreseen_names(plan, self._ignores_case)
        # The first release listed its tables only after it had written them all.
        self._may_hold_unlisted = (
            was_used and os.path.exists(path / STORE) and RESULTS not in self._ledger.files
        )

    @property
    def has_results(self) -> bool:
        return bool(self._ledger.files)

    def protect(self, inputs: Iterable[str]) -> None:
        """Never replace or remove these files of the study, even if they are earlier results."""
        self._inputs |= {os.path.realpath(self._plan.folder / name) for name in inputs}

    def require_room_for_results(self) -> None:
        """Refuse now what would stand in the way when the results are written."""
        for path in (self.path / FIGURES, self.path / CHUNKS):
            if os.path.lexists(path) and not os.path.isdir(path):
                raise not_ours([path])
        names = [name for name in self._names_in("", FIGURES) if self._foreseen.fullmatch(name)]
        self._require_replaceable([name for name in names if not self._unlisted_heading(name)])

    def publish_results(self, staging: Staging, names: Sequence[str]) -> None:
        """Put staged files in the place of all the earlier results, or change nothing."""
        _require_distinct([n.casefold() if self._ignores_case else n for n in names], self.path)
        for name in names:
            old = self._unlisted_heading(name)
            if old and set(old) <= set(table_heading(staging.path_for(self.path / name))):
                self._ledger.add(name, self.path / name)
        obsolete = [
            name for name in self._ledger.files if name not in names and not _is_export(name)
        ]
        self._publish(staging, names, obsolete)

    def remove_results(self) -> None:
        with Staging() as staging:
            self.publish_results(staging, [])
        with suppress(OSError):  # It stays unless it is empty.
            (self.path / FIGURES).rmdir()

    def publish_exports(self, staging: Staging, names: Sequence[str], origin: str) -> None:
        self._publish(staging, names, [])
        self._ledger.origins |= dict.fromkeys(names, origin)
        self._ledger.save(self.path)

    def stale_exports(self, origin: str) -> list[str]:
        """A warning, if there are exports that these inputs did not make."""
        stale = [
            name
            for name in sorted(self._ledger.files)
            if _is_export(name)
            and self._ledger.origins.get(name) != origin
            and os.path.exists(self.path / name)
        ]
        if not stale:
            return []
        return [
            "These exports were made from earlier results, and may no longer agree with them: "
            f"{listing(stale, 8)}. Run 'sequela export' again, and delete any that it leaves."
        ]

    def remove_chunks(self) -> None:
        for path in chunk_files(self.path / CHUNKS):
            with suppress(OSError):
                path.unlink()
        with suppress(OSError):  # It stays unless it is empty.
            (self.path / CHUNKS).rmdir()

    def remove_unfinished(self) -> None:
        """Remove what a killed command was writing."""
        for name in self._names_in("", FIGURES, EXPORTS):
            path = self.path / name
            final = final_name(path)
            if final == STAGE:
                shutil.rmtree(path, ignore_errors=True)
            elif final is not None:
                meant = name.removesuffix(path.name) + final
                if meant in (STORE, LEDGER) or self._foreseen.fullmatch(meant):
                    with suppress(OSError):
                        path.unlink()

    def _publish(self, staging: Staging, names: Sequence[str], obsolete: Sequence[str]) -> None:
        digests = {name: digest_of(staging.path_for(self.path / name)) or "" for name in names}
        self._require_replaceable(names)
        removed = [name for name in obsolete if self._is_ours(name) and not self._is_input(name)]
        for name, digest in digests.items():
            self._ledger.files[name] = sorted({*self._ledger.files.get(name, []), digest})
        self._ledger.save(self.path)
        staging.commit([self.path / name for name in names], [self.path / name for name in removed])
        kept = {name: each for name, each in self._ledger.files.items() if name not in obsolete}
        files = kept | {name: [digest] for name, digest in digests.items()}
        self._ledger = Ledger(files, self._ledger.origins)
        self._ledger.save(self.path)

    def _require_replaceable(self, names: Sequence[str]) -> None:
        present = [name for name in names if os.path.lexists(self.path / name)]
        for name in present:
            if self._is_input(name):
                raise InputError(
                    f"{self.path / name}: a result of the same name would replace this input. "
                    "Rename it, or choose another folder."
                )
        if foreign := [self.path / name for name in present if not self._is_ours(name)]:
            raise not_ours(foreign)

    def _is_ours(self, name: str) -> bool:
        return self._ledger.lists(name, self.path / name)

    def _is_input(self, name: str) -> bool:
        return os.path.realpath(self.path / name) in self._inputs

    def _unlisted_heading(self, name: str) -> list[str]:
        """The columns of what may be a table from an interrupted run of the first release."""
        if self._may_hold_unlisted and name.endswith(".csv") and not self._is_input(name):
            return table_heading(self.path / name)
        return []

    def _names_in(self, *folders: str) -> list[str]:
        paths = [path for folder in folders for path in _entries(self.path / folder)]
        return [path.relative_to(self.path).as_posix() for path in paths]


def _is_export(name: str) -> bool:
    return name.startswith(f"{EXPORTS}/")


def _require_distinct(names: Sequence[str], folder: Path) -> None:
    for name in names:
        if names.count(name) > 1:
            raise InputError(
                f"{folder}: two results would be {name} there. Rename one of the analyses."
            )


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []
