"""Agencies' formats, MATLAB, xlsx and waveforms."""

import csv
import sys

import h5py
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.io import savemat

import sequela as sq
from sequela.model.units import to_m_s2
from tests.io import writers
from tests.io.resaving import ENCODINGS, decimal_commas
from tests.io.writers import TEXT_FORMATS, some_samples

SAMPLES = some_samples(0)
each_format = pytest.mark.parametrize("write", TEXT_FORMATS, ids=lambda write: write.__name__)


def assert_holds(record, samples=SAMPLES, dt=0.005):
    assert record.dt == pytest.approx(dt, rel=1e-7)
    np.testing.assert_allclose(record.acceleration * 100, samples, atol=1e-5)


@each_format
@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 999), st.integers(4, 300), st.sampled_from([0.005, 0.01, 0.02]))
def test_what_is_written_is_read_back(write, save, seed, count, dt):
    samples = some_samples(seed, count)
    assert_holds(sq.read_record(save(write(samples, dt)), component=0), samples, dt)


@each_format
def test_however_it_was_saved(write, save):
    text = write(SAMPLES, 0.005)
    variants = [resave(text) for resave in ENCODINGS.values()]
    variants += [text.upper(), text.lower(), "A title\n" + text, text.replace("E+", "D+")]
    if write is not writers.columns:
        variants.append(decimal_commas(text))
    for variant in variants:
        assert_holds(sq.read_record(save(variant), component=0))


@pytest.mark.parametrize("write", TEXT_FORMATS[:-1], ids=lambda write: write.__name__)
@pytest.mark.parametrize("change", ["lost", "repeated"])
def test_a_count_that_disagrees_is_refused(write, save, change):
    lines = write(SAMPLES, 0.005).split("\n")
    at = {writers.csmip: 7, writers.geonet: 28}.get(write, len(lines) - 4)
    lines[at : at + 1] = [] if change == "lost" else [lines[at]] * 2
    with pytest.raises(sq.InputError, match=r"line \d+ announces \d+ .* but \d+ follow"):
        sq.read_record(save("\n".join(lines)), component=0)


@pytest.mark.parametrize(
    ("write", "old", "new", "message"),
    [
        (writers.esm, "ACCELERATION", "VELOCITY", "holds velocity"),
        (
            writers.esm,
            "ACCELERATION",
            "ACCELERATION RESPONSE SPECTRUM",
            "holds acceleration response",
        ),
        (writers.esm, "UNITS: cm/s^2", "UNITS: cm", "holds values in cm"),
        (writers.esm, "UNITS: cm/s^2", "UNITS:", "does not state the units"),
        (writers.cosmos, "acceleration pts", "velocity pts", "holds velocity"),
        (writers.cosmos, "units=cm/sec2", "units=counts", "holds counts"),
        (writers.cosmos, "       5.000000", "    -999.000000", "does not state the time step"),
        (writers.smc, "2 CORRECTED ACCELEROGRAM", "4 DISPLACEMENT", "holds displacement"),
        (writers.smc, "2.0000000E+02", "1.7000000E+38", "sample rate is the null value"),
        (writers.knet, "Scale Factor", "Scale", "no valid 'Scale Factor'"),
        (writers.csmip, "", "", r"0 \(90 Deg\), 1 \(Up\), and none was chosen"),
        (writers.geonet, "", "", r"0 \(N28W\), 1 \(Up\)"),
        (writers.afad, "", "", r"0 \(N-S\), 1 \(E-W\), 2 \(U-D\)"),
    ],
)
def test_refusals(save, write, old, new, message):
    with pytest.raises(sq.InputError, match=r"input\.txt: .*" + message):
        sq.read_record(save(write(SAMPLES, 0.005).replace(old, new)))


def test_a_component_by_name(save):
    assert_holds(sq.read_record(save(writers.afad(SAMPLES, 0.005)), component="e-w"), SAMPLES / -2)


def test_a_peak_unlike_the_header_draws_a_warning(save):
    text = writers.knet(SAMPLES, 0.005).replace("/2000000", "/4000000")
    with pytest.warns(sq.SequelaWarning, match="but the header says"):
        sq.read_record(save(text))


def test_xlsx(tmp_path):
    rows = [["A title"], [], [None, "Time (s)", "Acc (gal)"]]
    rows += [[None, i * 0.005, value] for i, value in enumerate(SAMPLES)]
    path = writers.workbook(tmp_path / "a.xlsx", notes=[["text only"]], data=rows)
    assert_holds(sq.read_record(path))
    writers.workbook(path, other=[[1, 2]], data=rows)
    assert_holds(sq.read_record(f"{path}#data"))
    with pytest.raises(sq.InputError, match="several sheets hold data: other, data"):
        sq.read_record(path)


TIMES = np.arange(SAMPLES.size) * 0.005


@pytest.mark.parametrize(
    "variables",
    [
        {"x": SAMPLES[:, None], "dt": 0.005},
        {"acc": SAMPLES, "vel": SAMPLES / 9, "t": TIMES},
        {"signal": SAMPLES, "Fs": 200},
        {"record": np.r_[SAMPLES.size, 0.005, SAMPLES]},
        {"table": np.c_[TIMES, SAMPLES]},
        {"motion": {"accel": SAMPLES, "DT": 0.005, "units": "cm/s2", "name": "text"}},
    ],
)
def test_one_record_in_matlab(tmp_path, variables):
    savemat(tmp_path / "a.mat", variables, do_compression=True)
    assert_holds(sq.read_record(tmp_path / "a.mat", units="cm/s2"))


def cell(*items):
    array = np.empty(len(items), object)
    array[:] = items
    return array


@pytest.mark.parametrize("layout", ["cell", "cells", "structures", "version 7.3"])
def test_a_set_in_matlab(tmp_path, layout):
    path = tmp_path / "set.mat"
    second = SAMPLES[:20] / 2
    if layout == "version 7.3":
        with h5py.File(path, "w", userblock_size=512) as file:
            parts = [
                file.create_dataset(f"#refs#/{i}", data=a[None])
                for i, a in enumerate((SAMPLES, second))
            ]
            file["gm/dt"] = [[0.005, 0.02]]
            file.create_dataset("gm/acc", data=[[part.ref for part in parts]], dtype=h5py.ref_dtype)
        with open(path, "r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    elif layout == "structures":
        savemat(
            path, {"gm": np.array([(SAMPLES, 0.005), (second, 0.02)], [("acc", "O"), ("dt", "O")])}
        )
    else:
        steps = [0.005, 0.02] if layout == "cell" else cell(0.005, 0.02)
        savemat(path, {"gm": {"dt": steps, "acc": cell(SAMPLES, second), "Mw": [6.0, 7.0]}})
    first, other = sq.read_records(path, units="gal")
    assert_holds(first)
    assert_holds(other, second, 0.02)
    assert_holds(sq.read_record(path, units="gal", component=1), second, 0.02)


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"velocity": SAMPLES, "dt": 0.01}, "holds velocity"),
        ({"x": SAMPLES}, "does not state the time step"),
        ({"x": np.r_[SAMPLES, np.nan], "dt": 0.01}, r"x: the samples\[43\] is nan"),
        ({"x": np.r_[5000, 0.01, SAMPLES / 1000]}, "announces 5000 samples but 43 follow"),
        ({"acc": cell(SAMPLES, SAMPLES[1:]), "dt": [0.01] * 3}, "2 records but there are 3 steps"),
        ({"name": "text"}, "no variable holds"),
    ],
)
def test_matlab_refusals(tmp_path, variables, message):
    savemat(tmp_path / "a.mat", variables)
    with pytest.raises(sq.InputError, match=message):
        sq.read_record(tmp_path / "a.mat", units="g")


@pytest.fixture
def obspy():
    return pytest.importorskip("obspy", reason="needs the 'waveforms' extra")


def waveform(obspy, data, start=0, **sac):
    stats = {"network": "XX", "station": "TEST", "channel": "HNE", "delta": 0.005, "sac": sac}
    return obspy.Trace(data, stats | {"starttime": obspy.UTCDateTime(2020, 1, 1) + start})


def write_station(obspy, path, units):
    parts = obspy.core.inventory
    response = parts.Response(
        instrument_sensitivity=parts.InstrumentSensitivity(1e5, 1, units, "COUNTS")
    )
    station = parts.Station(
        "TEST", 0, 0, 0, [parts.Channel("HNE", "", 0, 0, 0, 0, response=response)]
    )
    obspy.Inventory([parts.Network("XX", [station])]).write(str(path), "STATIONXML")


def test_miniseed_needs_its_station_xml(obspy, tmp_path):
    path = tmp_path / "a.mseed"
    counts = np.round(SAMPLES * 1000).astype("i4") + 777
    waveform(obspy, counts).write(str(path), "MSEED")
    with pytest.raises(sq.InputError, match="is in counts, and no StationXML"):
        sq.read_record(path, units="g")
    write_station(obspy, tmp_path / "station.xml", "M/S**2")
    assert_holds(sq.read_record(path))
    assert_holds(*sq.read_records(tmp_path))
    write_station(obspy, tmp_path / "station.xml", "M/S")
    with pytest.raises(sq.InputError, match="sensor of M/S, not acceleration"):
        sq.read_record(path)
    obspy.Stream([waveform(obspy, counts), waveform(obspy, counts, 60)]).write(str(path), "MSEED")
    with pytest.raises(sq.InputError, match="has a gap"):
        sq.read_record(path)


def test_sac(obspy, tmp_path, monkeypatch):
    path = tmp_path / "a.sac"
    samples = np.round(SAMPLES) / 8
    waveform(obspy, samples.astype("f4"), idep=7).write(str(path), "SAC")
    with pytest.raises(sq.InputError, match="holds velocity"):
        sq.read_record(path, units="gal")
    waveform(obspy, samples.astype("f4"), idep=8).write(str(path), "SAC")
    assert_holds(sq.read_record(path, units="gal"), samples)
    with pytest.raises(sq.InputError, match="does not state the units"):
        sq.read_record(path)
    monkeypatch.setitem(sys.modules, "obspy", None)
    with pytest.raises(sq.InputError, match="'waveforms' extra"):
        sq.read_record(path, units="gal")


def test_every_real_sample(public_data):
    with open(public_data / "formats/expected.csv") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) >= 25
    for row in rows:
        record = sq.read_record(
            public_data / "formats" / row["file"],
            float(row["dt_given"]) if row["dt_given"] else None,
            row["units_given"] or None,
            int(row["component"]) if row["component"] else None,
        )
        assert (record.acceleration.size, record.dt) == (int(row["samples"]), float(row["dt"]))
        peak = np.abs(record.acceleration).max() / to_m_s2(row["peak_units"])
        digits = len(row["peak"].partition(".")[2])
        assert peak == pytest.approx(float(row["peak"]), abs=0.51 * 10**-digits), row["file"]


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("peer_nga_west2/not_acceleration/*.VT2", "holds velocity"),
        ("peer_nga_west2/not_acceleration/*.DT2", "holds displacement"),
        ("peer_odd/RSN156*", "does not state the time step or the units"),
        ("peer_odd/AND270.AT2", "line 7922: column 1 is 'NaN'"),
        ("usgs_smc/891018*", "sample rate is the null value"),
        ("geonet_v2a/*", r"0 \(N28W\), 1 \(S62W\), 2 \(Up\)"),
    ],
)
def test_real_traps(public_data, pattern, message):
    with pytest.raises(sq.InputError, match=message):
        sq.read_record(*(public_data / "formats").glob(pattern))


def test_real_waveforms(public_data, obspy, save):
    with pytest.warns(sq.SequelaWarning, match="Correct its baseline"):
        sac = sq.read_record(*public_data.glob("formats/sac/*"), units="g")
    assert (sac.acceleration.size, sac.dt) == (15_001, 0.02)
    assert sac.acceleration.max() == pytest.approx(0.42545, abs=1e-5)
    path = public_data / "formats/mseed/CI.CLC..HNE.mseed"
    stream = obspy.read(path).detrend("demean")
    stream.remove_sensitivity(obspy.read_inventory(path.with_name("CI.CLC.xml")))
    np.testing.assert_allclose(sq.read_record(path).acceleration, stream[0].data, atol=1e-9)
    with pytest.raises(sq.InputError, match="no StationXML"):
        sq.read_record(save(path.read_bytes(), "alone.mseed"))
