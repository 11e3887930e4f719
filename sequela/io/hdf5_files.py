"""Opens HDF5 files in ways that survive a full disk and a file system without locks."""

import errno
import io
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Literal

import h5py
import numpy as np

from ..errors import InputError

BUSY = "another program has it open for writing. Close it there."


@contextmanager
def reading(path: Path) -> Iterator[h5py.File]:
    with ExitStack() as stack:
        try:
            file = h5py.File(path, "r")
        except OSError as error:
            if error.errno == errno.EAGAIN:
                raise InputError(BUSY) from None
            if "lock file" not in str(error) and "lock the file" not in str(error):
                raise
            # HDF5 does not lock a Python file. Sequela never changes a store in place.
            file = h5py.File(stack.enter_context(open(path, "rb")), "r")
        yield stack.enter_context(file)


def attributes_of(node: h5py.HLObject) -> dict[str, Any]:
    """As Python values. MATLAB and R write fixed-length strings and arrays of one element."""
    plain = {}
    for name, stored in node.attrs.items():
        value = np.asarray(stored).item() if np.size(stored) == 1 else stored
        plain[name] = value.decode("utf-8", "replace") if isinstance(value, bytes) else value
    return plain


def members_of(group: h5py.Group) -> dict[str, Any]:
    """Unlike ``group.items()``, this raises for a damaged member. Links to nothing are left out."""
    return {
        name: group[name]
        for name in group
        if isinstance(group.get(name, getlink=True), h5py.HardLink) or group.get(name) is not None
    }


class Writer:
    """An HDF5 file that is changed in steps. A failure is raised when its step has ended.

    The HDF5 library cannot close a file after one of its writes has failed, and crashes the process
    later. So it is never told of a failure.
    """

    def __init__(self, path: Path, mode: Literal["w", "r+"]) -> None:
        self._disk = _ForgivingFile(path, mode.rstrip("+") + "+")
        with _uninterrupted():
            self._file = h5py.File(self._disk, mode, track_order=True)

    @contextmanager
    def step(self) -> Iterator[h5py.File]:
        with _uninterrupted():
            yield self._file
        self._disk.raise_failure()

    def __enter__(self) -> "Writer":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        with self._disk, _uninterrupted():
            self._file.close()
        if kind is None:
            self._disk.raise_failure()


class _ForgivingFile(io.FileIO):
    """From its first failure on, it keeps what is written in memory, where reads find it."""

    def __init__(self, path: Path, mode: str) -> None:
        super().__init__(path, mode)
        self._failure: OSError | None = None
        self._unwritten: list[tuple[int, bytes]] = []

    def raise_failure(self) -> None:
        if self._failure is not None:
            raise self._failure

    def write(self, data: Any) -> int:
        view = memoryview(data).cast("B")
        start = self.tell()
        done = 0
        while self._failure is None and done < len(view):
            try:
                done += super().write(view[done:])
            except OSError as error:
                self._failure = error.with_traceback(None)
        if self._failure is not None:
            self._unwritten.append((start, bytes(view)))
        return len(view)

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        start = self.tell()
        count = super().readinto(view) or 0
        view[count:] = bytes(len(view) - count)
        for offset, data in self._unwritten:
            low = max(offset, start)
            high = min(offset + len(data), start + len(view))
            if low < high:
                view[low - start : high - start] = data[low - offset : high - offset]
        return len(view)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self._failure = self._failure or error
            return size or 0


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Put off Ctrl-C, which HDF5 would take for a failed write."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    interrupts = []
    signal.signal(signal.SIGINT, lambda number, frame: interrupts.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if interrupts:
            handler(signal.SIGINT, None)
