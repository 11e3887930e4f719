"""A damaged store is refused, or gives the very numbers that were stored. Nothing hangs."""

import errno
import os
import shutil
import signal
import subprocess
import sys

import h5py
import numpy as np
import pytest

import sequela as sq
from sequela.io import hdf5_files, store_trial
from sequela.io.store import check_contents, restate_study, write_store
from tests.io.test_store import FORMAT_1

OLD = FORMAT_1 / "demands.h5"
posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX limits and signals")


@pytest.fixture(scope="module")
def tables():
    old = sq.read_store(OLD)
    demands = {f"demands/{name}": table for name, table in old.demands.items()}
    return {"oscillators": old.oscillators, "records": old.records, **demands}


@pytest.fixture
def path(tables, tmp_path):
    write_store(tmp_path / "demands.h5", "the study", tables)
    return tmp_path / "demands.h5"


def flip(path, offset, bit=0):
    content = bytearray(path.read_bytes())
    content[offset] ^= 1 << bit
    path.write_bytes(content)


def offset_of(path, column):
    with h5py.File(path) as file:
        return file[column].id.get_offset()


def add_own_work(path):
    with h5py.File(path, "r+") as file:
        grid = file["demands/grid"]
        grid["drift"] = grid["peak"][:] / 3
        grid["label"] = ["mine"] * len(grid["peak"])
        grid["peak"].attrs["checked"] = [1, 2]
        grid["nowhere"] = h5py.SoftLink("/absent")
        file["demands/notes"] = np.eye(2)
        file.attrs["author"] = "an engineer"


def test_any_flipped_bit_or_zeroed_block_is_found_before_hdf5_reads(path, monkeypatch):
    whole = path.read_bytes()
    rng = np.random.default_rng(0)
    monkeypatch.setattr(h5py, "File", None)
    for offset in rng.integers(len(whole) - 29, size=100):
        path.write_bytes(whole)
        flip(path, offset, rng.integers(8))
        with pytest.raises(sq.InputError, match=r"demands\.h5: the store is damaged"):
            sq.read_store(path)
    for start in range(0, len(whole) - 4096 - 29, 4096):
        if any(whole[start : start + 4096]):
            path.write_bytes(whole[:start] + bytes(4096) + whole[start + 4096 :])
            with pytest.raises(sq.InputError, match="damaged"):
                sq.read_store(path)


def test_additions_are_kept_and_damage_is_still_found(path, tables):
    add_own_work(path)
    restate_study(path, "another text", {"files": "{}"})
    store = sq.read_store(path)
    assert store.study == "another text"
    assert store.demands["grid"]["drift"] == pytest.approx(tables["demands/grid"]["peak"] / 3)
    edited = path.read_bytes()
    for column in ("demands/grid/peak", "demands/cloud/record", "oscillators/mass"):
        path.write_bytes(edited)
        flip(path, offset_of(path, column))
        with pytest.raises(sq.InputError, match=f"/{column} is damaged"):
            check_contents(path, lambda: None)
    path.write_bytes(edited.replace(b"strong", b"strung"))
    with pytest.raises(sq.InputError, match="is damaged"):
        check_contents(path, lambda: None)


def test_a_change_on_purpose_needs_the_checksums_removed(path):
    with h5py.File(path, "r+") as file:
        file["demands/grid/residual"][0] = 0.5
    with pytest.raises(sq.InputError, match="delete the store's attribute 'checksums'"):
        sq.read_store(path)
    with h5py.File(path, "r+") as file:
        del file.attrs["checksums"]
    assert sq.read_store(path).demands["grid"]["residual"][0] == 0.5


def test_a_restated_store_is_sealed_again(path):
    restate_study(path, "another text", {"files": "{}"})
    assert sq.read_store(path).sealed
    check_contents(path, lambda: None)


def test_a_store_without_checksums_is_held_to_its_own_peaks(tmp_path):
    path = shutil.copy(OLD, tmp_path / "demands.h5")
    flip(path, offset_of(path, "demands/grid/peak") + 6, bit=5)
    with pytest.raises(sq.InputError, match="peak is not the larger"):
        sq.read_store(path)


@posix
def test_a_store_on_which_hdf5_hangs_is_refused(tmp_path, monkeypatch):
    content = OLD.read_bytes()
    heap = content.index(b"GCOL")  # An object of no length in a heap of strings is read for ever.
    path = tmp_path / "demands.h5"
    path.write_bytes(content[: heap + 2048] + bytes(2048) + content[heap + 4096 :])
    sooner = "import sequela.io.store_trial as t; t._MOST_PROCESSOR_SECONDS = 0.3\n_trial("
    monkeypatch.setattr(store_trial, "_SCRIPT", store_trial._SCRIPT.replace("_trial(", sooner))
    with pytest.raises(sq.InputError, match="damaged"):
        sq.read_store(path)


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_reading_where_hdf5_cannot_lock(path, monkeypatch, code):
    open_file = h5py.File

    def without_locks(name, mode):
        if isinstance(name, os.PathLike):
            raise OSError(code, f"Unable to open file (unable to lock file, errno = {code})")
        return open_file(name, mode)

    monkeypatch.setattr(h5py, "File", without_locks)
    assert sq.read_store(path).study == "the study"


FILLING = """
import resource, sys
from pathlib import Path
import sequela as sq
from sequela.io.store import Stream, restate_study, write_store
path = Path(sys.argv[1])
old = sq.read_store(path)
tables = {"oscillators": old.oscillators, "records": old.records}
tables["demands/grid"] = Stream(None, [old.demands["grid"]] * 3)
size = path.stat().st_size
for limit in [*range(0, 200_000, 9_000), size + 10]:
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
    try:
        restate_study(path, "x" * 9000, {}) if limit == size + 10 else write_store(path, "", tables)
    except sq.InputError as error:
        print(error)
"""


@posix
def test_a_disk_that_fills_at_any_point_leaves_the_old_store(path):
    before = path.read_bytes()
    done = subprocess.run(
        [sys.executable, "-c", FILLING, path], capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.count("demands.h5: cannot be written (File too large)") == 24
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


@posix
def test_ctrl_c_inside_hdf5_ends_the_write_cleanly(path, tables, monkeypatch):
    before = path.read_bytes()
    write = hdf5_files._ForgivingFile.write

    def interrupted(file, data):
        signal.raise_signal(signal.SIGINT)
        return write(file, data)

    monkeypatch.setattr(hdf5_files._ForgivingFile, "write", interrupted)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            write_store(path, "", tables)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert path.read_bytes() == before
