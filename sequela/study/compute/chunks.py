"""Runs large batches in chunks that are kept on disk, so that a broken run can go on."""

import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

import numpy as np

from ...analysis.batch import Answer, Batch, Indices, Progress, run_batch
from ...io.atomic import replacing
from ...io.chunk_files import chunk_path
from ...model.record import Record, content_hash
from .freshness import program_digest

# In lane-steps, of which a core does 0.3 to 2 billion a second. A batch under a tenth of a chunk
# is not worth keeping.
CHUNK_STEPS = 2_000_000_000

# Takes numbered chunks and gives their answers, in any order.
Executor = Callable[[Iterable[tuple[int, Batch]], Sequence[Record]], Iterator[tuple[int, Answer]]]


@dataclass(frozen=True)
class Chunks:
    """A chunk's file is named after all that went into it, so other inputs never find it."""

    folder: Path
    executor: Executor | None = None

    def __call__(
        self, batch: Batch, records: Sequence[Record], threads: int, progress: Progress | None
    ) -> Answer:
        steps = batch.steps(records)
        if steps.sum() < CHUNK_STEPS / 10 and self.executor is None:
            return run_batch(batch, records, threads, progress)
        batch = batch.rows(np.arange(steps.size))  # without the oscillators of other batches
        order = np.argsort(batch.groups(), kind="stable")
        chunks = np.split(order, np.flatnonzero(np.diff(steps[order].cumsum() // CHUNK_STEPS)) + 1)
        name = _digest(batch, records)
        whole = batch.blank_answer()
        paths = [chunk_path(self.folder, name, number) for number in range(len(chunks))]

        def place(rows: Indices, answer: Answer, counted: bool) -> None:
            for column, part in zip(whole, answer, strict=True):
                if column.size:
                    column[rows] = part
            if progress and not counted:
                progress(rows.size)

        def missing() -> Iterator[tuple[int, Batch]]:
            for number, rows in enumerate(chunks):
                if (kept := _read(paths[number])) is None:
                    yield number, batch.rows(rows)
                else:
                    place(rows, kept, counted=False)

        answers = (
            self.executor(missing(), records)
            if self.executor
            else ((n, run_batch(chunk, records, threads, progress)) for n, chunk in missing())
        )
        for number, answer in answers:
            with replacing(paths[number]) as beside:
                self.folder.mkdir(exist_ok=True)
                with open(beside, "wb") as file:
                    np.savez(file, results=answer[0], states=answer[1])
            place(chunks[number], answer, counted=self.executor is None)
        return whole


def _digest(batch: Batch, records: Sequence[Record]) -> str:
    digest = sha256(f"{program_digest()} {CHUNK_STEPS} {[*map(content_hash, records)]}".encode())
    for value in vars(batch).values():
        is_array = isinstance(value, np.ndarray)
        digest.update(repr(value.shape if is_array else value).encode())
        digest.update(np.ascontiguousarray(value).view(np.uint8).data if is_array else b"")
    return digest.hexdigest()


def _read(path: Path) -> Answer | None:
    """None if it is absent or fails its checksum. It is then run again."""
    try:
        with zipfile.ZipFile(path) as archive:
            if archive.testzip() is not None:  # NumPy would parse a header before its checksum.
                return None
        with open(path, "rb") as file, np.load(file) as kept:
            return kept["results"], kept["states"]
    except (OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return None
