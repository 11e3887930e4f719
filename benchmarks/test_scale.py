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
    report(f"A million analyses: {seconds:.1f} s, {seconds / kernel:.2f} times the kernel's")
    assert seconds / kernel <= 1.3


def test_ten_million(million, report, tmp_path):
    seconds, *_, memory = measured(tmp_path, STUDY.format(strengths=480))
    report(
        f"Ten million against one: {seconds / million[0]:.1f} times the time, and "
        f"{memory / million[3]:.2f} times the memory ({memory / 1e9:.2f} GB)"
    )
    assert seconds / million[0] <= 11
    assert memory <= min(1.3 * million[3], 1e9)


def test_two_threads(race, report, records):
    frames = [sq.Oscillator.elastoplastic(t, 1.5) for t in np.linspace(0.5, 2, 2048)]

    def on(threads):
        return lambda: sq.run_grid(frames, records, threads=threads) and None, 1

    two, one = race(on(2), {"one": on(1)})
    report(f"Two threads: {one['one'] / two:.2f} times one")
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
    report(f"Start-up: {ours:.2f} s, {ours / peer['imports']:.1f} times importing Numba and h5py")
    assert ours / peer["imports"] <= 3
