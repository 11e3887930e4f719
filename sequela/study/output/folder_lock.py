"""Keeps two commands from writing into one output folder at once."""

import errno
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...errors import InputError

if sys.platform == "win32":
    import msvcrt
else:
    import fcntl

LOCK = ".lock"
_HELD = (errno.EAGAIN, errno.EACCES)


@contextmanager
def locked(folder: Path) -> Iterator[list[str]]:
    """Yield any warning. The system lets go of the lock when its process ends, however it ends."""
    path = folder / LOCK
    if os.path.islink(path) or (os.path.exists(path) and not os.path.isfile(path)):
        raise InputError(f"{path}: Sequela needs this name. Move it, or choose another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        before = set(os.listdir(folder))
        # Lock libraries empty or remove the file, but it may be another program's.
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    except OSError as error:
        raise InputError(
            f"{folder}: results cannot be written there ({error.strerror}). Choose another folder."
        ) from None
    try:
        warnings = _lock(descriptor, path)
        try:
            yield warnings
        finally:
            with suppress(OSError):  # A command that wrote nothing leaves no trace.
                if LOCK not in before and set(os.listdir(folder)) == before | {LOCK}:
                    path.unlink()
    finally:
        if sys.platform != "win32":  # A process forked meanwhile would keep the lock alive.
            with suppress(OSError):
                fcntl.flock(descriptor, fcntl.LOCK_UN)
        os.close(descriptor)


def _lock(descriptor: int, path: Path) -> list[str]:
    busy = InputError(
        f"{path.parent}: another run is writing there. Wait for it, or choose another folder."
    )
    try:
        if sys.platform == "win32":
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in _HELD:
            raise busy from None
        return [
            f"{path.parent} cannot be locked ({error.strerror}), so nothing stops a second run "
            "from writing there. Run one at a time."
        ]
    if not path.exists() or not os.path.samestat(path.stat(), os.fstat(descriptor)):
        raise busy  # Another run removed the file between its opening and its locking.
    return []
