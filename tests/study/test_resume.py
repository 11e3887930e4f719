"""Broken runs go on, unchanged ones run nothing, and a cluster gives the same store."""

import errno
import json
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import time
from collections import namedtuple

import numpy as np
import pytest

import sequela as sq
from sequela.study.compute import chunks
from tests.study.conftest import RECORDS, STUDY

CHUNK = 60_000
LONG = """
import sys, time
from sequela import cli
from sequela.study.compute import chunks
chunks.CHUNK_STEPS, run = {chunk}, chunks.run_batch
def slowly(*arguments):
    time.sleep(0.1)
    return run(*arguments)
chunks.run_batch = slowly
cli.main()
"""


@pytest.fixture
def calls(monkeypatch):
    """Makes the chunks small, and lists the sizes of those that are run."""
    sizes, run = [], chunks.run_batch

    def counted(batch, *arguments):
        sizes.append(batch.record.size)
        return run(batch, *arguments)

    monkeypatch.setattr(chunks, "CHUNK_STEPS", CHUNK)
    monkeypatch.setattr(chunks, "run_batch", counted)
    return sizes


def demands(folder):
    table = sq.read_store(folder / "demands.h5").demands["cloud"]
    return {key: column.tobytes() for key, column in table.items()}


@pytest.fixture
def unbroken(study, command):
    study.path.write_text(STUDY)
    assert command("run", study.path, "--out", study.folder / "whole").status == 0
    return demands(study.folder / "whole")


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGINT"])
@pytest.mark.slow
def test_a_killed_run_goes_on_and_leaves_the_old_store(study, unbroken, calls, name):
    assert study.run(("period = 0.5", "period = 0.6")).status == 0
    old, everything = (study.out / "demands.h5").read_bytes(), sum(calls)
    study.path.write_text(STUDY)
    arguments = [sys.executable, "-c", LONG.format(chunk=CHUNK), "run", study.path, "--out"]
    with subprocess.Popen(
        [*arguments, study.out],
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        until(lambda: len(list(study.out.glob(".chunks/*.npz"))) >= 4)
        second = study.run()
        process.send_signal(getattr(signal, name))
    assert (second.status, "another run is writing" in second.err) == (2, True)
    assert process.returncode != 0
    assert (study.out / "demands.h5").read_bytes() == old

    damaged = min(study.out.glob(".chunks/*.npz"))
    damaged.write_bytes(damaged.read_bytes()[:300] + b"\1" * 50 + damaged.read_bytes()[350:])
    calls.clear()
    assert study.run().status == 0
    assert 0 < sum(calls) < everything
    assert demands(study.out) == unbroken
    assert not (study.out / ".chunks").exists()


@pytest.mark.parametrize("changed", [False, True])
def test_a_full_disk_keeps_chunks_that_only_the_same_input_finds(
    study, unbroken, calls, monkeypatch, changed
):
    def full(descriptor):
        if any(os.path.samestat(os.fstat(descriptor), p.stat()) for p in study.out.glob("*.part")):
            raise OSError(errno.ENOSPC, "")

    record = study.folder / "records/r05.txt"
    original = record.read_bytes()
    if changed:
        np.savetxt(record, 1.5 * np.loadtxt(record))
    with monkeypatch.context() as patch:
        patch.setattr("os.fsync", full)
        assert "Free some space" in study.run().err
    record.write_bytes(original)
    calls.clear()
    assert study.run().status == 0
    assert bool(calls) == changed
    assert demands(study.out) == unbroken


@pytest.mark.parametrize(
    ("old", "new", "runs"),
    [
        ("event_rate = 0.5", "event_rate = 0.6", False),
        ("initial = 30", "initial = 40", False),
        ("collapse = 0.12", "collapse = 0.13", True),
        ("events = 3", "events = 2", True),
        ("mass = 1000", "mass = 1001", True),
        ('units = "g"', 'units = "m/s2"', True),
    ],
)
def test_only_a_change_to_the_demands_runs_them_again(study, calls, old, new, runs):
    assert study.run().status == 0
    before = study.results()
    calls.clear()
    assert study.run((old, new)).status == 0
    assert bool(calls) == runs
    assert study.results() != before
    assert new in sq.read_store(study.out / "demands.h5").study


def test_a_dry_run_and_a_disk_that_is_too_small(study, command, monkeypatch):
    text = STUDY.replace('"sequential-cloud"\nevents = 3', '"scaled"\nscales = [1, 2, 3]')
    study.path.write_text(text)
    done = command("run", study.path, "--out", study.out, "--dry-run")
    assert "cloud: 120 time histories" in done.out
    assert not study.out.exists()
    monkeypatch.setattr(shutil, "disk_usage", lambda _: namedtuple("Usage", "free")(10_000))
    assert "Free some space" in study.run(text=text).err


@pytest.mark.filterwarnings("ignore")
@pytest.mark.slow
def test_a_cluster_gives_the_same_store_even_if_a_worker_dies(
    study, unbroken, calls, command, monkeypatch
):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        cluster.get_client() as client,
    ):
        done = command(
            "run", study.path, "--out", study.out, "--scheduler", cluster.scheduler_address
        )
        assert done.status == 0, done.err
        assert demands(study.out) == unbroken

        victims, save = [*client.run(os.getpid).values()][:1], np.savez

        def save_and_kill(*arguments, **named):
            save(*arguments, **named)
            while victims:
                os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

        monkeypatch.setattr(np, "savez", save_and_kill)
        found = sq.run_study(study.path, study.folder / "again", client=client)
    assert not calls
    assert not victims
    assert demands(study.folder / "again") == unbroken
    assert found == json.loads((study.folder / "whole/results.json").read_text())


def peak_at(period):
    return sq.run_grid(sq.Oscillator.elastoplastic(period, 1.0), RECORDS).peak.tolist()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_inside_a_process_pool():
    here = [*map(peak_at, (0.3, 0.9))]
    with multiprocessing.Pool(2) as pool:
        assert pool.map(peak_at, (0.3, 0.9)) == here


@pytest.mark.parametrize(
    ("grid", "periods"),
    [
        ('"scaled"\nscales = [0.5, 1]', 35),
        ('"ida"\nlevels = [0.1, 0.5, 4]', 35),
        ('"ida"', 3),
        ('"sequential-cloud"\nevents = 3', 3),
    ],
)
@pytest.mark.slow
def test_a_streamed_grid_gives_the_results_of_a_whole_one(study, monkeypatch, grid, periods):
    edits = [
        ('"sequential-cloud"\nevents = 3', grid),
        ("period = 0.5", f"period = {{ from = 0.4, to = 0.6, count = {periods} }}"),
        (
            'intensity_measure = "SA(0.5)"',
            'intensity_measure = "SA(0.5)"\ncompare_measures = ["PGV"]',
        ),
    ]

    def everything():
        for subcommand in ("run", "risk", "export"):
            done = study.run(*edits, subcommand=subcommand)
            assert done.status == 0, done.err
        files = {path.name: path.read_bytes() for path in study.out.rglob("*.csv")}
        return files, study.results(), demands(study.out)

    whole = everything()
    shutil.rmtree(study.out)
    monkeypatch.setattr("sequela.io.long_columns.WINDOW", 30)
    monkeypatch.setattr("sequela.analysis.engine._PACKED_AT_ONCE", 7)
    monkeypatch.setattr("sequela.study.compute.tables._ROWS_AT_ONCE", 7)
    monkeypatch.setattr("sequela.analysis.incremental._CURVES_AT_ONCE", 7)
    monkeypatch.setattr("sequela.study.assessment.fragility._ANALYSES_AT_ONCE", 100)
    assert everything() == whole
