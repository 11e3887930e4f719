"""The list, kept in an output folder, of the files that Sequela wrote there."""

import json
from contextlib import suppress
from dataclasses import dataclass, field
from hashlib import file_digest
from pathlib import Path, PurePosixPath

from ...errors import InputError
from ...io.atomic import write_text
from .result_names import EXPORTS, FIGURES

LEDGER = ".sequela-files.json"
_FORMAT = "sequela-files"


@dataclass
class Ledger:
    # SHA-256 by path. A file has two while it is replaced, so that a kill leaves it recognised.
    files: dict[str, list[str]] = field(default_factory=dict)
    # For each export, a digest of the study and the demands that it was made from.
    origins: dict[str, str] = field(default_factory=dict)

    def add(self, name: str, path: Path) -> None:
        if (digest := digest_of(path)) is not None:
            self.files[name] = [*self.files.get(name, []), digest]

    def lists(self, name: str, path: Path) -> bool:
        """Whether the file at ``path`` is, unchanged, one that was written under ``name``."""
        digest = digest_of(path)
        return any(
            digest in digests
            for listed, digests in self.files.items()
            if listed.casefold() == name.casefold()
        )

    def save(self, folder: Path) -> None:
        if not self.files:
            with suppress(OSError):
                (folder / LEDGER).unlink()
            return
        content = {"format": _FORMAT, "files": self.files, "origins": self.origins}
        write_text(folder / LEDGER, json.dumps(content, indent=1, sort_keys=True) + "\n")


def read_ledger(folder: Path) -> Ledger | None:
    """None if there is none, or if it is damaged."""
    path = folder / LEDGER
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Move it, or choose another folder."
        ) from None
    try:
        stored = json.loads(content)
        files = {name: [*each] for name, each in stored["files"].items() if is_output_name(name)}
        return Ledger(files, dict(stored["origins"]))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None


def is_output_name(name: str) -> bool:
    """Whether it lies where Sequela writes, and cannot lead out of the folder."""
    last = PurePosixPath(name).name
    places = (last, f"{FIGURES}/{last}", f"{EXPORTS}/{last}")
    return name in places and not any(character in name for character in "\\:\0")


def digest_of(path: Path) -> str | None:
    """None for anything but a plain file. Sequela makes no symbolic links."""
    try:
        if path.is_symlink() or not path.is_file():
            return None
        with open(path, "rb") as file:
            return file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). If another program has it open, close it "
            "there. Otherwise check its permissions."
        ) from None
