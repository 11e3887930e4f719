"""Runs chunks on a Dask cluster. The caller alone writes to disk."""

import asyncio
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ...analysis.batch import Answer, Batch, run_batch
from ...errors import InputError
from ...model.record import Record
from .freshness import program_digest


@dataclass(frozen=True, eq=False)
class _Suite:
    """Dask would send a list's records one by one."""

    records: Sequence[Record]


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client, __version__
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install Sequela with its 'cluster' extra."
        ) from None
    try:
        # Asked first, because a client that fails half-way takes a minute to close.
        _require_version("--scheduler: the scheduler", asyncio.run(_versions(address)), __version__)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Mismatched versions")  # Checked below.
            client = Client(address, set_as_default=False)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler: {address} does not answer ({error}). Start it, or check the address."
        ) from None
    except Exception as error:  # Dask's protocol changes between versions, and fails in any way.
        raise _other_version(f"--scheduler: {address} answers in another way", error) from None
    with client:
        yield client


async def _versions(address: str) -> dict[str, Any]:
    from distributed import Security, rpc

    async with rpc(address, connection_args=Security().get_connection_args("client")) as scheduler:
        return await scheduler.versions()


def _require_same_dask(client: Any) -> None:
    try:
        versions = client.get_versions(check=False)
    except Exception as error:
        raise _other_version("the cluster does not tell its versions", error) from None
    own = versions["client"]["packages"]["distributed"]
    _require_version("the scheduler", versions["scheduler"], own)
    for name, worker in versions["workers"].items():
        _require_version(f"the worker {name}", worker, own)


def _require_version(name: str, versions: dict[str, Any], own: str) -> None:
    """Dask's parts work together only in one version. Otherwise a task may wait for ever."""
    found = versions.get("packages", {}).get("distributed", own)  # A lost worker tells none.
    if found != own:
        raise InputError(
            f"{name} has Dask {found}, and this machine has {own}. Install the same version on all."
        )


def _other_version(what: str, error: Exception) -> InputError:
    cause = " ".join(str(error).split())[:200]
    return InputError(
        f"{what} ({type(error).__name__}: {cause}). Install the same versions of Python, Dask and "
        "Sequela on this machine, the scheduler and the workers."
    )


class OnCluster:
    def __init__(self, client: Any) -> None:
        _require_same_dask(client)
        self._client = client
        self._sent: dict[tuple[int, ...], Any] = {}

    def __call__(
        self, chunks: Iterable[tuple[int, Batch]], records: Sequence[Record]
    ) -> Iterator[tuple[int, Answer]]:
        from distributed import as_completed

        client = self._client
        waiting = iter(chunks)
        running = as_completed(loop=self._client.loop)

        def submit() -> None:
            # Two for each thread keep it busy, while few chunks are held in memory.
            room = 2 * max(sum(client.nthreads().values()), 1) - running.count()
            for number, chunk in islice(waiting, max(room, 0)):
                task = number, chunk, self._suite(records), program_digest()
                running.add(client.submit(_run_chunk, *task, pure=False))

        try:
            submit()
            for future in running:
                yield _answer(future)
                submit()
        finally:
            client.cancel(list(running.futures))

    def _suite(self, records: Sequence[Record]) -> Any:
        key = tuple(map(id, records))
        if key not in self._sent:
            # A task, unlike scattered data, is run again if the workers that hold it are lost.
            self._sent[key] = self._client.submit(_same, _Suite(records), pure=False)
        return self._sent[key]


def _same(suite: _Suite) -> _Suite:
    return suite


def _run_chunk(number: int, chunk: Batch, suite: _Suite, program: str) -> tuple[int, Answer]:
    if program != program_digest():
        raise InputError("a worker has another version of Sequela. Install the same one on all.")
    for record in suite.records:
        record.acceleration.flags.writeable = False
    return number, run_batch(chunk, suite.records, threads=1)


def _answer(future: Any) -> tuple[int, Answer]:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    try:
        return future.result()
    except (CancelledError, KilledWorker, OSError) as error:
        raise InputError(
            f"the cluster lost a chunk ({error}). Finished ones are kept: run the command again."
        ) from None
    except InputError:
        raise
    except Exception as error:  # such as a worker that cannot unpickle the task
        raise _other_version("the cluster cannot run a chunk", error) from None
