"""Threads, start-up, and whole studies of millions of analyses."""

import time

import numpy as np
import pytest

import sequela as sq
from benchmarks.whole_study import measured, python

STUDY = """
records.suite = "p695-far-field"
analyses.grid = {{ kind = "scaled", scales = {{ from = 0.2, to = 2, count = 10 }} }}

[[structures]]
name = "sweep"
model = "elastoplastic"
period = {{ from = 0.2, to = 2, count = 48 }}
yield_acceleration_g = {{ from = 0.05, to = 0.5, count = {strengths} }}
"""


@pytest.fixture(scope="module")
def million(tmp_path_factory):
    return measured(tmp_path_factory.mktemp("million"), STUDY.format(strengths=48))


def test_a_million(million, report):
    seconds, kernel, *_ = million
    report(
        "A million analyses, from study to store",
        f"{seconds:.1f} s",
        "Their time in the kernel",
        f"{seconds / kernel:.2f} times as long",
        "at most 1.3",
    )
    assert seconds / kernel <= 1.3


def test_ten_million(million, report, tmp_path):
    seconds, *_, memory = measured(tmp_path, STUDY.format(strengths=480))
    report(
        "Ten million analyses",
        f"{memory / 1e9:.2f} GB",
        "One million",
        f"{seconds / million[0]:.1f} times the time, {memory / million[3]:.2f} times the memory",
        "at most 11 and 1.3",
    )
    assert seconds / million[0] <= 11
    assert memory <= min(1.3 * million[3], 1e9)


def test_two_threads(race, report, records):
    frames = [sq.Oscillator.elastoplastic(t, 1.5) for t in np.linspace(0.5, 2, 2048)]

    def on(threads):
        return lambda: sq.run_grid(frames, records, threads=threads) and None, 1

    two, one = race(on(2), {"one": on(1)})
    report("Two threads", "", "One thread", f"{one['one'] / two:.2f}", 1.8)
    assert one["one"] / two >= 1.8


def test_start_up(race, report):
    def running(code):
        def run():
            start = time.perf_counter()
            python(code)
            return time.perf_counter() - start

        return run, 1

    grid = (
        "import sequela as sq; sq.run_grid(sq.Oscillator.elastoplastic(1, 1), sq.Record([0, 1], 1))"
    )
    ours, peer = race(running(grid), {"imports": running("import numba, h5py")})
    report(
        "Import and a first `run_grid`",
        f"{ours:.1f} s",
        "Importing Numba and h5py",
        f"{ours / peer['imports']:.1f} times as long",
        "at most 3",
    )
    assert ours / peer["imports"] <= 3
