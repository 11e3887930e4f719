"""PEER AT2 and plain columns."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import sequela as sq
from tests.io.resaving import ENCODINGS, TABLES, decimal_commas
from tests.models import G

SAMPLES = [0.0, 0.0125, -0.25, 0.125, -0.0625, 0.03, 0.001]
AT2 = """\
PEER NGA STRONG MOTION DATABASE RECORD
Illustrative, 1/1/2000, Forlì, 090
ACCELERATION TIME SERIES IN UNITS OF G
NPTS=      7, DT=   .0050 SEC,
   .0000000E+00   .1250000E-01  -.2500000E+00   .1250000E+00  -.6250000E-01
   .3000000E-01   .1000000E-02
"""
CSV = "Time (s),Acc (g)\n" + "".join(f"{i * 0.005:.3f},{a:.4e}\n" for i, a in enumerate(SAMPLES))
COLUMN = "".join(f"{a}\n" for a in SAMPLES)


def assert_is_the_record(record):
    assert record.dt == 0.005
    assert record.acceleration / G == pytest.approx(SAMPLES)


@pytest.mark.parametrize("resave", ENCODINGS)
def test_at2_however_it_was_saved(save, resave):
    assert_is_the_record(sq.read_record(save(ENCODINGS[resave](AT2))))


@pytest.mark.parametrize(
    "text",
    [
        AT2.replace("NPTS=      7, DT=   .0050 SEC,", "7    0.0050    NPTS, DT"),
        AT2.replace("  -", "-"),
        AT2.replace("E+", "D+").replace("E-", "D-"),
        AT2.lower(),
        AT2 + "*** End Data ***\n",
        AT2.replace(" .", " 0,").replace("-.", "-0,"),
    ],
)
def test_at2_dialects(save, text):
    assert_is_the_record(sq.read_record(save(text)))


@pytest.mark.parametrize("resave", TABLES)
def test_a_table_however_it_was_saved(save, resave):
    assert_is_the_record(sq.read_record(save(TABLES[resave](CSV))))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (COLUMN, {"dt": 0.005, "units": "g"}),
        (decimal_commas(COLUMN), {"dt": 0.005, "units": "g"}),
        ("# dt = 0.005 s\n# units: g\n" + COLUMN, {}),
        ("acc_g\n" + COLUMN + "end of record\n", {"dt": 0.005}),
        (CSV.replace(",", "  "), {}),
        (CSV.replace("Time (s),Acc (g)", "Time,Acc\ns,g"), {}),
        (CSV.replace("\n", ",ok\n").replace("(g),ok", "(g),checked"), {}),
        ("".join(",".join(line.split(",")[::-1]) + "\n" for line in CSV.splitlines()), {}),
        (CSV.replace(",", " "), {"units": "g", "dt": 0.005}),
        (decimal_commas(CSV.replace(",", " ")), {}),
        ("t [ms],a [g]\n" + "".join(f"{5 * i},{a}\n" for i, a in enumerate(SAMPLES)), {}),
        ("".join(f"{i} {a}\n" for i, a in enumerate(SAMPLES)), {"dt": 0.005, "units": "g"}),
        ("0.0 0.0125 -0.25\n0.125 -0.0625 0.03\n0.001\n", {"dt": 0.005, "units": "g"}),
        (" ".join(COLUMN.split()), {"dt": 0.005, "units": "g", "component": "rows"}),
        (CSV.replace("\n", ",1\n").replace("(g),1", "(g),Vel (cm/s)"), {}),
        (CSV.replace("\n", ",1\n").replace("(g),1", "(g),UP (g)"), {"component": "acc (g)"}),
    ],
)
def test_layouts_of_columns(save, text, options):
    assert_is_the_record(sq.read_record(save(text), **options))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (AT2.replace("7,", "8,"), {}, "line 4 announces 8 samples but 7 follow"),
        (AT2.replace("7,", "6,"), {}, "line 4 announces 6 samples but 7 follow"),
        (AT2.replace(".3000000E-01", "NaN"), {}, "line 6: a sample is 'NaN'"),
        (AT2.replace(".1250000E+00", "*********"), {}, r"line 5: a sample is '\*"),
        (AT2.replace("ACCELERATION", "VELOCITY"), {}, "holds velocity"),
        (AT2.replace("OF G", "OF CM"), {}, "holds values in CM"),
        (AT2.replace(".0050", "0.0"), {}, "dt is 0"),
        (AT2, {"units": "cm/s2"}, "file states 'g'"),
        (AT2, {"dt": 0.01}, "file states 0.005 s"),
        (AT2, {"component": 1}, "1 is not one of them"),
        (COLUMN, {}, "does not state the time step or the units"),
        (COLUMN, {"dt": 0.01}, "does not state the units"),
        (COLUMN, {"dt": 0.01, "units": "m"}, "no acceleration unit"),
        ("0.1x\n" + COLUMN, {"dt": 0.01, "units": "g"}, "line 1: column 1 is '0.1x'"),
        ("n/a\n" + COLUMN, {"dt": 0.01, "units": "g"}, "line 1: column 1 is 'n/a'"),
        (CSV.replace("0.000,", "about 0,"), {}, "line 2: column 1 .Time .s.. is 'about 0'"),
        (COLUMN + "#N/A\n", {"dt": 0.01, "units": "g"}, "line 8: column 1 is '#N/A'"),
        (COLUMN + "nan\n", {"dt": 0.01, "units": "g"}, "line 8: column 1 is 'nan'"),
        (CSV.replace("0.015,1.2500e-01\n", ""), {}, "line 5: the time column is uneven"),
        (CSV.replace("0.015,", "0.010,"), {}, "the time column is uneven"),
        (CSV.replace(",1.2500e-01", ","), {}, "line 5 has 1 values"),
        (CSV.replace("Acc (g)", "Velocity (cm/s)"), {"units": "g"}, "holds velocity"),
        (CSV.replace("Acc (g)", "disp"), {"units": "g"}, "holds displacement"),
        ("1 -2\n-3 4\n2 1\n", {"dt": 0.01, "units": "gal"}, "0 .column 1., 1 .column 2.*'rows'"),
        ("1,5\n2,5\n1,7\n", {"dt": 0.01, "units": "gal"}, "decimal comma or two whole numbers"),
        ("0,1;1.5\n0,2;2,5\n", {"units": "g"}, "decimal mark is unclear"),
        ("", {}, "empty"),
        (b"\x89PNG\0\0\0\1", {}, "binary"),
    ],
)
def test_refusals_name_the_file(save, text, options, message):
    with pytest.raises(sq.InputError, match=r"input\.txt: .*" + message):
        sq.read_record(save(text), **options)


def test_a_missing_file_or_a_folder_is_refused(tmp_path):
    with pytest.raises(sq.InputError, match=r"gone\.AT2: there is no such file"):
        sq.read_record(tmp_path / "gone.AT2")
    with pytest.raises(sq.InputError, match="not an ordinary file"):
        sq.read_record(tmp_path)


def test_an_implausible_peak_draws_a_warning(save):
    with pytest.warns(sq.SequelaWarning, match="the peak is 300 g.*Check the units"):
        sq.read_record(save("0.5\n-300.0\n20.0\n"), dt=0.01, units="g")


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from([0.005, 0.02, 1 / 256, 1 / 300]), st.integers(50, 3000), st.floats(0, 10))
def test_the_step_survives_rounded_times(save, dt, count, start):
    text = "".join(f"{start + i * dt:.5f} {(-1) ** i * 0.1}\n" for i in range(count))
    assert sq.read_record(save(text), units="g").dt == pytest.approx(dt, abs=3e-5 / count)


def test_suites(far_field):
    assert len({record.name for record in far_field}) == 44
    assert max(record.pga for record in far_field) == pytest.approx(0.82, abs=0.005)  # P695, A-4C
    assert len(sq.record_suite("p695-near-field")) == 56
    with pytest.raises(sq.InputError, match="Did you mean 'p695-far-field'"):
        sq.record_suite("p695-farfield")
