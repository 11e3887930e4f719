"""The kernels against those of an earlier commit. Each runs in a process of its own."""

import os
import subprocess
import sys
import time

from benchmarks.conftest import EARLIER_COMMIT, ROOT

PINCHING4_GRID = """
import numpy as np
import sequela as sq
from tests.models import pinched
rng = np.random.default_rng(0)
oscillators = [pinched(rng, (0.3, 2.0)) for _ in range(128)]
records = sq.record_suite("p695-far-field")
def run():
    sq.run_grid(oscillators, records, threads=1)
"""
FIRST_RUN = """
import sequela as sq
sq.run_grid(sq.Oscillator.elastoplastic(1.0, 1.0), sq.Record([0, 1, 0], 0.01))
"""


def test_pinching4_with_default_settings(race, report, worker, earlier_source):
    earlier = worker(PINCHING4_GRID, earlier_source)
    ours, peers = race((worker(PINCHING4_GRID, ROOT), 1), {"earlier": (earlier, 1)})
    ratio = peers["earlier"] / ours
    report(
        "128 Pinching4 oscillators, default settings",
        f"{ours * 1e3:.0f} ms",
        f"{EARLIER_COMMIT} {peers['earlier'] * 1e3:.0f} ms",
        f"{ratio:.2f}",
        1.3,
    )
    assert ratio >= 1.3


def test_first_elastoplastic_run(report, earlier_source, tmp_path):
    """From the start of Python to the first result, with nothing compiled."""

    def seconds(source, cache):
        environment = os.environ | {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": str(cache)}
        command = [sys.executable, "-c", FIRST_RUN]
        start = time.perf_counter()
        done = subprocess.run(command, cwd=source, env=environment, capture_output=True, check=True)
        assert b"is compiling" in done.stderr
        return time.perf_counter() - start

    earlier = seconds(earlier_source, tmp_path / "earlier")
    ours = seconds(ROOT, tmp_path / "ours")
    report(
        "A first elastoplastic run",
        f"{ours:.1f} s",
        f"{EARLIER_COMMIT} {earlier:.1f} s",
        f"{ours / earlier:.0%}",
        "At most 40%",
    )
    assert ours <= 0.4 * earlier
