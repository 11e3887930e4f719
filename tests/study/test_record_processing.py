"""A study's keys for trimming, correcting and filtering its records."""

import json

import numpy as np
import pytest

import sequela as sq
from sequela.model.processing import process_record
from sequela.model.record import content_hash
from tests.io import writers

RAW = writers.bhrc(writers.some_samples(0, 1000) / 10 + 200, 0.01)  # with a large offset
STUDY = """
[records]
files = ["a.V1", {{ path = "b.V1"{own} }}]
component = "L"
{general}

[[structures]]
name = "frame"
model = "elastoplastic"
period = 0.5
yield_acceleration = 0.2

[analyses.grid]
kind = "scaled"
scales = [1.0]
"""
BOTH = {
    "general": 'processing = { baseline = "linear", highpass_hz = 0.5 }',
    "own": ", processing = { end = 6, highpass_hz = 1 }",
}


@pytest.fixture
def study(save):
    save(RAW, "a.V1")
    save(writers.bhrc(writers.some_samples(1, 1000) / 10 + 200, 0.01), "b.V1")
    return lambda general="", own="": save(STUDY.format(general=general, own=own), "study.toml")


def test_the_processing_is_applied_and_stored(study, command, tmp_path):
    done = command("run", study(**BOTH), "--out", tmp_path / "out")
    assert done.status == 0, done.err
    assert "Correct its baseline" not in done.out + done.err
    with pytest.warns(sq.SequelaWarning):
        first, second = (sq.read_record(tmp_path / n, component="L") for n in ("a.V1", "b.V1"))
    expected = [
        process_record(first, baseline="linear", highpass_hz=0.5),
        process_record(second, end=6, baseline="linear", highpass_hz=1),
    ]
    stored = sq.read_store(tmp_path / "out/demands.h5").records
    assert list(stored["sha256"]) == list(map(content_hash, expected))
    assert list(stored["processing"]) == [record.processing for record in expected]
    assert np.all(stored["pga"] < 0.2)  # The offset alone was 0.2 g.

    changed = study(BOTH["general"].replace("0.5", "0.4"), BOTH["own"])
    stale = command("risk", changed, "--out", tmp_path / "out")
    assert stale.status == 2
    assert "Compute them again" in stale.err


def test_nothing_is_done_or_stored_unasked(study, command, tmp_path):
    done = command("run", study(), "--out", tmp_path / "out")
    assert "These files are uncorrected: a.V1; b.V1" in " ".join((done.out + done.err).split())
    store = sq.read_store(tmp_path / "out/demands.h5")
    assert "processing" not in store.records
    assert list(store.records["samples"]) == [1000, 1000]
    settings = json.loads(store.demands["grid"].attributes["settings"])
    assert settings["records"] == {"component": "L", "files": [{"path": "a.V1"}, {"path": "b.V1"}]}


def test_a_refusal_names_the_key_and_the_record(study, command, tmp_path):
    done = command("run", study("processing = { lowpass_hz = 60 }"), "--out", tmp_path / "out")
    assert done.status == 2
    assert "records: processing: record 'a L': lowpass_hz is 60" in " ".join(done.err.split())
