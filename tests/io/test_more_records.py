"""Records of more agencies, directions, rounded times, and headers that are not understood."""

import struct
import warnings
from contextlib import nullcontext

import numpy as np
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

import sequela as sq
from sequela.errors import collected_warnings
from sequela.io.records import layout
from sequela.io.records.array_table import ArrayTable
from sequela.io.records.directions import is_vertical
from sequela.io.records.time_column import step_of
from sequela.io.source import open_source
from tests.io import writers
from tests.io.resaving import ENCODINGS, decimal_commas
from tests.io.test_record_formats import SAMPLES, assert_holds
from tests.io.test_record_headings import COLUMN

with_files = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


def each(writes):
    return pytest.mark.parametrize("write", writes, ids=lambda write: write.__name__)


def saved_again(text):
    yield from (resave(text) for resave in ENCODINGS.values())
    yield from (text.upper(), text.lower(), "A title\n" + text, decimal_commas(text))


@each(writers.VERTICAL_FIRST)
def test_the_vertical_is_left_out_where_it_comes_first(write, save):
    for content in saved_again(write(SAMPLES, 0.005)):
        first, second = sq.read_records(save(content), component="horizontal")
        assert first.pga == pytest.approx(second.pga / 2, rel=1e-5)
        assert_holds(second)


@each(writers.UNCORRECTED)
def test_uncorrected_files_are_read_with_a_warning(write, save):
    for content in saved_again(write(SAMPLES, 0.005)):
        with pytest.warns(sq.SequelaWarning, match="files are uncorrected: input.txt"):
            (record,) = sq.read_records(save(content), component="horizontal")
        assert record.dt == 0.005
        # The coarsest of the formats prints thousandths of g/10, or 0.1 cm/s².
        np.testing.assert_allclose(record.acceleration * 100, SAMPLES, atol=0.05)
    with pytest.warns(sq.SequelaWarning, match="the record is uncorrected"):
        sq.read_record(save(content), component=0)


@each([*writers.VERTICAL_FIRST, *writers.UNCORRECTED, writers.european, writers.jma])
def test_a_guess_never_overrides_the_file(write, save):
    path = save(write(SAMPLES, 0.005))
    with pytest.raises(sq.InputError, match=r"file states 0\.005 s"):
        sq.read_record(path, dt=0.01, component=0)
    with pytest.raises(sq.InputError, match="units is 'ft/s2' but the file states"):
        sq.read_record(path, units="ft/s2", component=0)


@each([*writers.VERTICAL_FIRST, *writers.UNCORRECTED])
def test_a_file_that_is_cut_short_is_refused(write, save):
    lines = write(writers.some_samples(0, 400), 0.02).split("\n")
    cut = 100 if write in writers.VERTICAL_FIRST else 5
    with pytest.raises(sq.InputError, match=r"announces \d+ .* but \d+ follow"):
        sq.read_record(save("\n".join(lines[:-cut])), component=0)


def test_an_asa_file_with_rows_to_spare_is_read_whole(save):
    text = writers.asa(SAMPLES, 0.005).replace("/43", "/41")
    with pytest.warns(sq.SequelaWarning, match="line 8 announces 41 samples but 43 follow"):
        assert_holds(sq.read_record(save(text), component="N00E"))


def test_a_rounded_asa_interval_gives_way_to_the_rate(save):
    assert sq.read_record(save(writers.asa(SAMPLES, 1 / 256)), component=0).dt == 1 / 256


def test_unevenly_spaced_points_are_refused(save):
    text = writers.renadic(SAMPLES, 0.005).replace("  0.015", "  0.018")
    with pytest.raises(sq.InputError, match="unevenly spaced"):
        sq.read_record(save(text), component=0)


def test_jma(save):
    north, east = sq.read_records(save(writers.jma(SAMPLES, 0.01)), component="horizontal")
    assert (north.name, east.name) == ("input NS", "input EW")
    assert_holds(north, dt=0.01)


def test_an_smc_file_of_higher_precision(save):
    header = writers.smc(SAMPLES, 0.005).partition("| illustrative")[0].split("\n")
    header[16] = header[16][:60] + "         8" + header[16][70:]
    assert_holds(sq.read_record(save("\n".join(header) + writers.fixed(SAMPLES, 5, "14.7E"))))


def test_an_smc_file_of_unknown_kind_needs_its_units(save):
    path = save(writers.smc(SAMPLES, 0.005).replace("2 CORRECTED ACCELEROGRAM", "0 UNKNOWN"))
    assert_holds(sq.read_record(path, units="cm/s2"))
    with pytest.raises(sq.InputError, match="does not state the units"):
        sq.read_record(path)


@pytest.mark.parametrize("order", "<>")
def test_sac_version_7(tmp_path, order):
    obspy = pytest.importorskip("obspy")
    path = tmp_path / "a.sac"
    trace = obspy.Trace(SAMPLES.astype("f4"), {"delta": 1 / 256})
    trace.write(str(path), "SAC", byteorder=order)
    data = bytearray(path.read_bytes())
    struct.pack_into(f"{order}i", data, 304, 7)
    path.write_bytes(data + struct.pack(f"{order}22d", 1 / 256, *[-12345.0] * 21))
    record = sq.read_record(path, units="cm/s2")
    assert record.dt == 1 / 256
    np.testing.assert_allclose(record.acceleration * 100, SAMPLES, rtol=1e-6)


def test_a_whole_file_of_another_version_is_not_called_damaged(save):
    text = writers.cosmos(SAMPLES, 0.005).replace(", Format= (5F15.6)", "")
    with pytest.raises(sq.InputError, match="a version of its format that Sequela does not read"):
        sq.read_record(save(text))


@pytest.mark.parametrize(
    ("labels", "vertical"),
    [
        ("UD|U-D|u_d|Z|V|U|Up|DWN|Vertical|verticale|HNZ|az|AccZ|acc_z|UD (gal)|V2|上下", True),
        ("Z [cm/s2]|acc z m/s/s|acc_z_m_s2|UD1|+V", True),
        ("NS|E-W|N|E|X|Y|L|T|H1|N90E|S18W|090|90 deg|HNE|HN2|Longitudinal|ax|EW (cm/s2)", False),
        ("|column 2|acc|Acceleration (m/s2)|acc_g|Other|Station A", None),
    ],
)
def test_directions(labels, vertical):
    assert [label for label in labels.split("|") if is_vertical(label) is not vertical] == []


@pytest.mark.parametrize("names", ["time,Z (g),X (g),Y (g)", "time,V (g),L (g),T (g)"])
def test_plain_columns_have_directions(save, names):
    rows = "".join(f"{i / 100},0.3,{(-1) ** i / 10},{(-1) ** i / 5}\n" for i in range(9))
    path = save(f"{names}\n{rows}")
    horizontal = sq.read_records(path, component="horizontal")
    assert [record.pga for record in horizontal] == pytest.approx([0.1, 0.2])
    assert sq.read_record(path, component=names[5]).pga == pytest.approx(0.3)


def test_a_title_names_the_vertical(save):
    with pytest.warns(sq.SequelaWarning, match="These records are vertical"):
        sq.read_records(save("Component: UD\nunits: g\n" + COLUMN), dt=0.01)


STEPS_OF_5_MS = [
    "INTERVALO DE MUESTREO, C1-C6 (s) : /0.005/0.005",
    "Frecuencia de muestreo: 200 Hz",
    "200 muestras/s",
    "Passo di campionamento 0,005 s",
    "Fréquence d'échantillonnage : 200",
    "Pas de temps = 5 ms",
    "Abtastrate 200 Hz",
    "Taxa de amostragem: 200",
    "Örnekleme aralığı: 0.005",
    "Шаг по времени 0.005 с",
    "サンプリング周波数 200Hz",
    "采样间隔(ms): 5",
    "#SamplingHz: 200",
    "4000 points at 0.005 sec intervals",
    "Data equally spaced at .005 sec",
    "DELTA 5.0e-3",
    "Próbkowanie 200 Hz",
    "Aika-askel (s): 0.005",
]
UNITS_OF_GAL = [
    "UNIDADES DE LOS DATOS : Gal (cm/s/s)",
    "Aceleración en cm/seg2",
    "Unità di misura: cm/s^2",
    "Accélération en cm.s-2",
    "Einheit: cm/s²",
    "Birim: cm/sn2",
    "Ускорение, см/с2",
    "単位：ガル",
    "单位 gal",
    "#AmplitudeUnit:  gal. DCoffset(corr)",
    "PGA 0.29 gal",
]


def warnings_of(path, dt, units):
    with collected_warnings() as messages:
        sq.read_record(path, dt, units)
    return messages


@pytest.mark.parametrize("line", STEPS_OF_5_MS)
def test_a_step_in_any_language_is_held_against_the_callers(save, line):
    path = save(f"Station 1\n{line}\nrun 2\n{COLUMN}")
    (message,) = warnings_of(path, 0.01, "g")
    assert f"line 2, {' '.join(line.split())!r}" in message
    assert warnings_of(path, 0.005, "g") == []


@pytest.mark.parametrize("line", UNITS_OF_GAL)
def test_a_unit_in_any_language_is_held_against_the_callers(save, line):
    path = save(f"Station 1\n{line}\nrun 2\n{COLUMN}")
    (message,) = warnings_of(path, 0.01, "g")
    assert "units is 'g', but the header seems to state another unit: line 2" in message
    assert warnings_of(path, 0.01, "cm/s2") == []


@pytest.mark.parametrize("line", ["Aceleración en g", "Unidades: G", "Ivme (g)", "Valori in g/10"])
def test_g_is_held_against_other_units(save, line):
    assert line in warnings_of(save(f"{line}\nrun 2\n{COLUMN}"), 0.01, "m/s2")[0]


@pytest.mark.parametrize(
    "header",
    [
        "Band-pass filtered from 0.1 to 25 Hz",
        "Frequency range: 0.1-30.0 Hz",
        "Instrument period 0.038 sec, natural frequency 50 Hz",
        "Compiled by G. Rossi, e.g. for site class G",
        "Valori in cm/s2\nPGA = 0.3 g\nFull scale: 2 g",
        "Duration 40 s, Vs30 = 300 m/s",
    ],
)
def test_other_figures_in_a_header_draw_no_warning(save, header):
    assert warnings_of(save(f"{header}\nrun 2\n{COLUMN}"), 0.01, "cm/s2") == []


def printed(times, form):
    return np.array([float(format(time, form)) for time in times])


ROUNDED = st.sampled_from(
    [
        (0.005, ".5g"),
        (0.0025, ".5g"),
        (0.002, ".4e"),
        (1 / 256, ".5g"),
        (1 / 256, ".3f"),
        (0.005, ".2f"),
        (0.0125, ".2f"),
        (1 / 60, ".2f"),
        (0.01, ".2f"),
        (0.02, ".4g"),
    ]
)


@settings(max_examples=30)
@given(ROUNDED, st.floats(101, 150), st.integers(0, 1))
def test_times_that_are_even_within_their_digits(rounding, duration, first):
    dt, form = rounding
    times = printed(np.arange(first, duration / dt) * dt, form)
    assert step_of(times) == pytest.approx(dt, rel=2e-5)


@settings(max_examples=30)
@given(ROUNDED, st.floats(0.02, 0.98), st.sampled_from([1, 2, 50, -1]))
def test_a_gap_or_a_repeat_among_rounded_times_is_refused(rounding, place, lost):
    dt, form = rounding
    times = printed(np.arange(120 / dt) * dt, form)
    at = int(place * times.size)
    with pytest.raises(sq.InputError, match="the time column is uneven"):
        step_of(np.r_[times[:at], times[at + lost :]])


@with_files
@given(
    st.sampled_from([",", ", ", ";", "\t", "  "]),
    st.sampled_from(["", "t{0}a (g)\n", "A title\n\n# t{0}a\n", "t{0}a\ns{0}g\n"]),
    st.sampled_from([".4f", ".5g", "13.6E"]),
    st.booleans(),
)
def test_numpy_and_the_careful_reader_agree(save, delimiter, header, form, commas):
    assume(not (commas and "," in delimiter))
    rows = "".join(f"{i / 200:{form}}{delimiter}{a / 999:{form}}\n" for i, a in enumerate(SAMPLES))
    source = open_source(
        save(header.format(delimiter) + (decimal_commas(rows) if commas else rows))
    )
    quick, _ = layout.sample_table(source)
    careful = layout._block(source)
    assert isinstance(quick, ArrayTable)
    assert (quick.header, list(quick.lines)) == (careful.header, careful.lines)
    np.testing.assert_array_equal(quick.all_numbers(), careful.all_numbers())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Dear all,\nthe 2 frames have 3 bays\nand 4 floors of 5 m\n",
            "not recognised as a record",
        ),
        ("notes\nmore notes\n1 2\nthe end\n", "not recognised as a record"),
        ("0 0.2\n0.1 0.5\n0.2 0.6\n0.5 0.3\n1 0.1\n2 0.04\n", "a spectrum or another curve"),
        ("lon,lat,0.1~PGA,0.1~SA(1.0)\n1.0,2.0,0.3,0.1\n", "this is an OpenQuake uniform-hazard"),
    ],
)
def test_what_is_no_record_is_said_to_be_none(save, text, message):
    with pytest.raises(sq.InputError, match=message):
        sq.read_record(save(text))


@pytest.mark.parametrize(
    ("name", "count", "dt", "unit", "peaks", "warning"),
    [
        ("CUP50401.012", 17502, 0.004, 0.01, {"V": 0.47, "N90E": 1.19, "N00E": 1.22}, "17,500"),
        ("2-ECU.dat", 6000, 0.02, 0.01, {"U": 1.196, "N": 2.931, "E": 2.811}, None),
        ("16858_H1.cor.acc", 32886, 0.005, 1, {None: 1.42453}, None),
        ("llolleo1002271.v1", 24923, 0.005, 9.80665, {"L": 0.319, "V": 0.702, "T": 0.564}, "uncor"),
    ],
)
def test_real_records(public_data, name, count, dt, unit, peaks, warning):
    for component, peak in peaks.items():
        with pytest.warns(sq.SequelaWarning, match=warning) if warning else nullcontext():
            record = sq.read_record(
                public_data / "more_formats/records" / name, None, None, component
            )
        assert (record.acceleration.size, record.dt) == (count, dt)
        last_digit = 10.0 ** -len(str(peak).partition(".")[2])
        assert abs(record.acceleration).max() / unit == pytest.approx(peak, abs=last_digit / 2)


def test_other_real_records(public_data):
    folder = public_data / "more_formats/records"
    jma = sq.read_records(folder / "AA06EA01.csv", component="horizontal")
    assert [(record.name[-2:], record.dt) for record in jma] == [("NS", 0.01), ("EW", 0.01)]
    with warnings.catch_warnings(action="ignore", category=sq.SequelaWarning):
        iran = sq.read_records(folder / "5520-1.V1", component="all")
    assert [(record.acceleration.size, record.dt) for record in iran] == [(15616, 0.005)] * 3
    assert iran[0].acceleration[0] == pytest.approx(0.854257e-3 * 0.980665)
    smc = sq.read_record(folder / "A-CAT090.AT2.smc", units="cm/s2")
    assert (smc.acceleration.size, smc.dt) == (1646, 0.02)
    assert abs(smc.acceleration).max() == pytest.approx(0.4136, abs=5e-5)
