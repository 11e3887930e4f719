import pytest

from tests.io import test_catalogues, test_hazard_curves, test_more_tables, writers
from tests.io.test_store import FORMAT_1
from tests.model import test_pushover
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


@pytest.mark.parametrize(
    ("content", "fact"),
    [
        (writers.cwb(SAMPLES, 0.01), "record, CWB (Taiwan) component 0 (U): 101 samples"),
        (writers.asa(SAMPLES, 0.01), "g, vertical component 1 (N90E)"),
        (writers.fixed(writers.some_samples(0, 600) + 5000, 1, "f"), "record, plain columns"),
        (test_more_tables.NEW_ZEALAND, "the statistics are 0.9, mean; the mean is used"),
        (test_more_tables.ALONG_ROWS, "peak force 160 at 0.08"),
        (test_more_tables.SCEDC, "2 events of magnitude 4.7 to 6.3"),
        ("SA(0.8) [g],Return period,Note\n0.1,5,\n4,2000,\n", "rates from 0.2 to 0.0005"),
        ("Annual frequency,Sa (g)\n0.1,0.05\n0.001,0.5\n", "rates from 0.1 to 0.001"),
    ],
    ids=lambda value: value[:20],
)
def test_more_layouts(command, save, content, fact):
    done = command("inspect", save(content))
    assert done.status == 0, done.err
    assert fact in done.out


def test_a_warning_about_all_components_is_shown_once(command, save):
    assert command("inspect", save(writers.bhrc(SAMPLES, 0.01))).out.count("is uncorrected") == 1


def test_a_hint_is_held_against_the_header(command, save):
    path = save("Muestreo 250 Hz\nrun 1\n" + writers.fixed(SAMPLES, 1, "f"))
    assert "line 1, 'Muestreo 250 Hz'" in command("inspect", path, "--dt", 0.01).out


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (
            "lon,lat,0.1~PGA,0.1~SA(1.0)\n1.0,2.0,0.3,0.1\n",
            "is an OpenQuake uniform-hazard spectrum",
        ),
        ("Period (s),Sa 475 yr (g)\n0.1,0.5\n0.3,0.6\n1,0.2\n", "is a response spectrum or a"),
        ("0 0.2\n0.1 0.5\n0.5 0.3\n2 0.04\n", "looks like a response spectrum"),
        ("<nrml><vulnerabilityModel/></nrml>", "is an OpenQuake vulnerability model"),
        ("<!DOCTYPE html><html>Not found</html>", "is a web page"),
        ('[[structures]]\nname = "a"\n', "is a study file"),
        (b"%PDF-1.7\0", "is a PDF document"),
        ("Dear all,\nthe 2 frames have 3 bays\nand 4 floors of 5 m\n", "was not recognised"),
        ("name,T,Cy,mu\na,0.5,0.2,4\nb,0.3,0.3,3\nc,0.9,0.1,5\n", "was not recognised"),
        ("name,T,Cy\na,0.35,0.25\nb,0.8,0.15\nc,1.25,0.125\nd,0.5,0.32\n", "was not recognised"),
        ("m,r,measure,median,sigma\n5,0,SA(0.1),0.2,0.5\n5,0,SA(0.2),0.3,0.5\n", "not recognised"),
        ('{"name": "something"}', "was not recognised"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_no_input_is_named_or_not_recognised(command, save, content, said):
    done = command("inspect", save(content))
    assert done.status == 2
    assert said in done.err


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
    assert "a.txt: the file was not recognised" in done.err
    assert "b.csv: catalogue" in done.out
