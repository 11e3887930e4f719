"""Reading records, against NumPy on the same numbers and against a shorter file."""

import numpy as np
import pytest

import sequela as sq
from tests.io import writers


def test_a_folder_of_at2_files(race, report, tmp_path):
    for index in range(1000):
        text = writers.at2(writers.some_samples(index, 8000), 0.005)
        (tmp_path / f"{index}.AT2").write_text(text)
    files = sorted(tmp_path.iterdir())

    def with_numpy():
        for file in files:
            np.loadtxt(file, skiprows=4)

    ours, peers = race((lambda: sq.read_records(tmp_path), 1), {"numpy": (with_numpy, 1)}, rounds=5)
    report(
        "Reading 1,000 AT2 files",
        f"{ours:.1f} s",
        f"`numpy.loadtxt` {peers['numpy']:.1f} s",
        f"{ours / peers['numpy']:.2f} times as long",
        "at most 2",
    )
    assert ours <= 2 * peers["numpy"]


@pytest.mark.parametrize(("delimiter", "name"), [(",", "commas"), (" ", "blanks")])
def test_two_columns_with_rounded_times(race, report, tmp_path, delimiter, name):
    """The records last from 40 to 160 s. Times of five digits repeat after 100 s."""
    for index, count in enumerate(np.linspace(8000, 32_000, 100).astype(int)):
        rows = np.column_stack([np.arange(count) * 0.005, writers.some_samples(index, count) / 1e4])
        np.savetxt(tmp_path / f"{index}.txt", rows, fmt="%.5g", delimiter=delimiter)
    files = sorted(tmp_path.iterdir())

    def with_sequela():
        sq.read_records(tmp_path, units="g")

    def with_numpy():
        for file in files:
            np.loadtxt(file, delimiter=delimiter.strip() or None)

    ours, peers = race((with_sequela, 1), {"numpy": (with_numpy, 1)}, rounds=5)
    report(
        f"Reading 100 two-column files with {name}",
        f"{ours:.2f} s",
        f"`numpy.loadtxt` {peers['numpy']:.2f} s",
        f"{ours / peers['numpy']:.2f} times as long",
        "at most 3",
    )
    assert ours <= 3 * peers["numpy"]


@pytest.mark.parametrize("write", writers.TEXT_FORMATS, ids=lambda write: write.__name__)
def test_time_grows_in_line_with_size(race, report, tmp_path, write):
    def reader(count):
        # Two files in turn, so that neither is remembered from the round before.
        paths = [tmp_path / f"{count}-{seed}.txt" for seed in range(2)]
        for seed, path in enumerate(paths):
            path.write_text(write(writers.some_samples(seed, count), 0.01))

        def read():
            for path in paths:
                sq.read_record(path, component=0)

        return read, count

    long, peers = race(reader(200_000), {"short": reader(20_000)}, rounds=3)
    report(
        f"A sample of a long {write.__name__} file",
        "",
        "One of a tenth the size",
        f"{long / peers['short']:.2f} times as long",
        "at most 2",
    )
    assert long <= 2 * peers["short"]
