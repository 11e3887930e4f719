import pytest

from tests import test_pushover
from tests.io import test_catalogues, test_hazard_curves, writers
from tests.io.test_store import FORMAT_1
from tests.study.test_own_files import DEMANDS

SAMPLES = writers.some_samples(0, 101)
FILES = {
    "record, ESM": (writers.esm(SAMPLES, 0.01), "step 0.01 s, duration 1 s, units cm/s2, peak"),
    "record, CSMIP": (writers.csmip(SAMPLES, 0.01), "component 1 (Up)"),
    "record, plain": (writers.fixed(SAMPLES, 1, "f"), "step not stated (give --dt), units not"),
    "hazard, OpenQuake CSV": (test_hazard_curves.OPENQUAKE, "read as probabilities in 50 years"),
    "hazard, two-column": ("0.1 0.01\n0.5 0.001\n", "measure not stated: 2 usable levels"),
    "pushover": (test_pushover.CSV, "peak force 2200 at 100"),
    "catalogue": (test_catalogues.COMCAT, "2 events of magnitude 4.7 to 6.3"),
    "table of demands": (DEMANDS, "24 rows"),
    "demand store": ((FORMAT_1 / "demands.h5").read_bytes(), "grid (scaled): 32 events"),
}


@pytest.mark.parametrize("kind", FILES)
def test_each_kind_is_told_by_content(command, save, tmp_path, kind):
    content, fact = FILES[kind]
    done = command("inspect", save(content), "--plot", tmp_path / "a.png")
    assert done.status == 0, done.err
    assert f"input.txt: {kind}" in done.out
    assert fact in done.out
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_hints(command, save):
    done = command("inspect", save("0.5\n-300.0\n20.0\n"), "--dt", 0.02, "--units", "g")
    assert "duration 0.04 s, units g, peak 300 g" in done.out
    assert "Check the units" in done.out
    assert "record" in command("inspect", save("0.1 0.01\n0.5 0.001\n"), "--as", "record").out


def test_a_bad_file_does_not_hide_the_others(command, save, tmp_path):
    save("words", "a.txt")
    save(test_catalogues.COMCAT, "b.csv")
    done = command("inspect", tmp_path)
    assert done.status == 2
    assert "a.txt: no line holds numbers" in done.err
    assert "b.csv: catalogue" in done.out
