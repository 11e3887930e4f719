"""A damaged or oversized file is read or refused. It never raises anything but InputError."""

import contextlib
import io
import warnings
import zipfile
from functools import partial

import numpy as np
import pytest
from scipy.io import savemat

import sequela as sq
from sequela.cli.inspection import Hints, describe
from sequela.io import source
from sequela.io.records import trace
from tests.io import (
    test_catalogues,
    test_collections,
    test_hazard_curves,
    test_more_tables,
    writers,
)
from tests.model import test_pushover

SAMPLES = writers.some_samples(2)
JUNK = [
    b"",
    b"\n",
    b"-",
    b",",
    b".",
    b'"',
    b"\0",
    b"e999",
    b"nan",
    b"0",
    b"99999999999",
    b"\xff",
    b" x ",
]


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def binary(write):
    content = io.BytesIO()
    write(content)
    return content.getvalue()


def waveform(kind):
    obspy = pytest.importorskip("obspy")
    return binary(lambda file: obspy.Trace(SAMPLES.astype("f4"), {"delta": 0.01}).write(file, kind))


record = partial(sq.read_record, component=0)
hazard = partial(sq.read_hazard_curve, site=0, imt="SA(0.8)")
CASES = {
    write.__name__: (partial(write, SAMPLES, 0.01), record)
    for write in [*writers.TEXT_FORMATS, *writers.VERTICAL_FIRST, *writers.UNCORRECTED]
}
CASES |= {
    "xlsx": (lambda: binary(lambda file: writers.workbook(file, a=[[0, 1.5], [0.1, -2]])), record),
    "MATLAB": (
        lambda: binary(lambda file: savemat(file, {"a": SAMPLES, "dt": 0.01}, do_compression=True)),
        record,
    ),
    "MATLAB uncompressed": (
        lambda: binary(lambda file: savemat(file, {"s": {"a": SAMPLES[:9], "dt": 0.01}})),
        record,
    ),
    "miniSEED": (partial(waveform, "MSEED"), record),
    "SAC": (partial(waveform, "SAC"), record),
    "zip": (lambda: zipped(a=test_collections.AT2), sq.read_records),
    "list": (lambda: test_collections.LIST, sq.read_records),
    "OpenQuake CSV": (lambda: test_hazard_curves.OPENQUAKE, hazard),
    "OpenQuake XML": (lambda: test_hazard_curves.XML, hazard),
    "USGS CSV": (lambda: test_hazard_curves.USGS_CSV, hazard),
    "USGS JSON": (test_hazard_curves.usgs_json, hazard),
    "period rows": (lambda: test_more_tables.NEW_ZEALAND, hazard),
    "SCEDC": (lambda: test_more_tables.SCEDC, sq.read_catalogue),
    "curves along rows": (lambda: test_more_tables.ALONG_ROWS, sq.read_pushover),
    "empty columns": (lambda: 't,a (g),note\n0,0.1,\n0.01,-0.2,"a\nb"\n0.02,0.1,\n', record),
    "two columns": (lambda: "SA(0.8),poe in 50 years\n0.1,0.5\n0.2,0.1\n0.4,0.01\n", hazard),
    "catalogue": (lambda: test_catalogues.COMCAT, sq.read_catalogue),
    "pushover": (
        lambda: test_pushover.CSV,
        lambda path: sq.equivalent_sdof([1], [1], sq.read_pushover(path)),
    ),
    "demands": (
        lambda: "Sa (g),drift (%)\n0.1,0.5\n0.2,collapse\n",
        partial(describe, hints=Hints()),
    ),
}


def damaged(data, rng):
    for _ in range(rng.integers(1, 4)):
        # Headers matter most, so places near the start are the likelier.
        at = int(len(data) * rng.random() ** 2)
        kind = rng.integers(5)
        if kind == 0:
            data = data[:at]
        elif kind == 1:
            data = data[:at] + bytes([rng.integers(256)]) + data[at + 1 :]
        else:
            data = (
                data[:at] + JUNK[rng.integers(len(JUNK))] + data[at + rng.choice([0, 1, 4, 60]) :]
            )
    return data


@pytest.mark.parametrize("name", CASES)
def test_damaged_files(name, save, rounds=120):
    make, read = CASES[name]
    content = make()
    rng = np.random.default_rng(0)
    refused = 0
    content = content if isinstance(content, bytes) else content.encode()
    for _ in range(rounds):
        path = save(damaged(content, rng))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", sq.SequelaWarning)
            try:
                read(path)
            except sq.InputError as error:
                assert "input.txt" in str(error) or name == "pushover"
                refused += 1
            with contextlib.suppress(sq.InputError):
                describe(path, Hints())
    assert refused


def test_a_file_over_the_size_limit_is_not_read(tmp_path):
    with open(tmp_path / "huge.txt", "wb") as file:
        file.truncate(source.MOST_BYTES + 1)
    with pytest.raises(sq.InputError, match="over the limit of 256 MiB"):
        sq.read_record(tmp_path / "huge.txt")


def test_too_many_samples_or_lines(save):
    with pytest.raises(sq.InputError, match="over the limit of 5,000,000"):
        sq.read_record(save(test_collections.AT2.replace("     43", str(trace.MOST_SAMPLES + 1))))
    with pytest.raises(sq.InputError, match="lines, over the limit"):
        sq.read_record(save("1\n" * (source.MOST_LINES + 1)), 0.01, "g")


def test_files_that_expand_beyond_reason(save):
    zeros = bytes(40 * 2**20)
    mat = binary(lambda file: savemat(file, {"a": np.frombuffer(zeros)}, do_compression=True))
    for content in (zipped(a=zeros), zipped(**{"xl/workbook.xml": zeros}), mat):
        with pytest.raises(sq.InputError, match="over the limit of 200 times its size"):
            sq.read_records(save(content))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_xml_entities_are_refused(save, encoding):
    text = test_hazard_curves.XML.replace("<nrml", '<!DOCTYPE nrml [<!ENTITY a "aa">]>\n<nrml')
    with pytest.raises(sq.InputError, match="document type or entities"):
        sq.read_hazard_curve(save(text.encode(encoding)))
    with pytest.raises(sq.InputError, match="document type or entities"):
        sq.read_record(save(zipped(**{"xl/workbook.xml": text.encode(encoding)})))


@pytest.mark.parametrize(
    "text",
    [
        "1" + " " * 10**6 + "x\n1\n",
        "," * 10**6 + "1.0\n",
        "1.0," * 10**5,
        "a,poe " + "1" * 10**6 + "\n1.0,2\n",
    ],
    ids=["blanks", "margin", "columns", "name"],
)
def test_very_long_lines_are_refused(save, text):
    """Each would take hours if any step were quadratic in the length of a line."""
    for read in (sq.read_record, sq.read_hazard_curve, sq.read_catalogue):
        with pytest.raises(sq.InputError):
            read(save(text))
