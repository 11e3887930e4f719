"""Targets are ratios to a peer timed in the same run, because only ratios carry across machines."""

import os
import subprocess
import sys
import tempfile
import time
import zipfile
from contextlib import ExitStack
from pathlib import Path

import pytest

import sequela as sq

ROOT = Path(__file__).parents[1]
EARLIER_COMMIT = "7fa36b4"

# Follows code that defines run(). Each line of input asks for one run, and gets a line in reply.
_SERVE = """
import sys
for _ in sys.stdin:
    run()
    print(flush=True)
"""
_ROWS = [("Job", "Sequela", "Peer", "Ratio", "Target"), ("---",) * 5]


@pytest.fixture(scope="session")
def records():
    return sq.record_suite("p695-far-field")


@pytest.fixture(scope="session")
def earlier_source(tmp_path_factory):
    """A folder with the repository as it was at ``EARLIER_COMMIT``."""
    folder = tmp_path_factory.mktemp("earlier")
    archive = folder / "source.zip"
    subprocess.run(["git", "archive", "-o", archive, EARLIER_COMMIT], cwd=ROOT, check=True)
    with zipfile.ZipFile(archive) as source:
        source.extractall(folder)
    return folder


@pytest.fixture
def worker(tmp_path):
    """Starts a process on code that defines ``run()``, and gives a function that calls it there.

    The process imports Sequela from the folder ``source``, and compiles its kernels afresh.
    """
    with ExitStack() as processes:

        def start(code, source, **variables):
            places = {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=tmp_path)}
            process = subprocess.Popen(
                [sys.executable, "-c", code + _SERVE],
                cwd=source,
                env=os.environ | places | variables,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
            )
            processes.enter_context(process)

            def run():
                print(file=process.stdin, flush=True)
                assert process.stdout.readline(), "The worker has stopped."

            return run

        yield start


@pytest.fixture
def race(benchmark):
    """Times Sequela and its peers in turns, so that a busy spell slows them all.

    Each contender is a function and the units of work that it does. A peer that leaves its set-up
    out returns its own time. Gives the best seconds per unit of Sequela, and of each peer by name.
    """

    def run(ours, peers, rounds=9):
        best = dict.fromkeys(peers, float("inf"))

        def time_peers():
            for name, (function, work) in peers.items():
                start = time.perf_counter()
                seconds = function() or time.perf_counter() - start
                best[name] = min(best[name], seconds / work)

        benchmark.pedantic(ours[0], setup=time_peers, rounds=rounds, warmup_rounds=1)
        benchmark.extra_info.update(best)
        return benchmark.stats.stats.min / ours[1], best

    return run


@pytest.fixture
def report():
    """Adds a row to the table that closes the run, in the form of the manual's."""
    return lambda *cells: _ROWS.append(cells)


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("against the peers")
    for cells in _ROWS:
        terminalreporter.line(f"| {' | '.join(map(str, cells))} |")
