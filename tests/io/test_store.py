import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

import sequela as sq
from sequela.io.store import StoredTable, write_store

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "store_format_1"


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(FORMAT_1, tmp_path / "copy") / "demands.h5"


def test_a_format_1_store_opens_whole():
    store = sq.read_store(FORMAT_1 / "demands.h5")
    assert list(store.demands) == ["grid", "chain", "cloud"]
    assert store.oscillators["name"].tolist() == ["weak", "strong"]
    assert store.study == (FORMAT_1 / "study.toml").read_text()
    with h5py.File(FORMAT_1 / "demands.h5") as file:
        for name, table in store.demands.items():
            assert list(table) == list(file["demands"][name])
            for key, column in table.items():
                np.testing.assert_array_equal(column, file["demands"][name][key])


def test_risk_runs_from_a_format_1_store(copy, command):
    done = command("risk", copy.with_name("study.toml"), "--out", copy.parent)
    assert done.status == 0, done.err
    assert "strong is the cheapest safe option" in done.out


def test_columns_and_attributes_from_another_program(copy):
    with h5py.File(copy, "r+") as file:
        file.attrs["format"] = np.bytes_("sequela-demands")
        file.attrs["format_version"] = [1.0]
        grid = file["demands/grid"]
        grid["drift"], flags = grid["peak"][:] / 3, grid["collapsed"][:]
        del grid["collapsed"]
        grid["collapsed"] = flags.astype("u1")
    grid = sq.read_store(copy).demands["grid"]
    assert grid["drift"] == pytest.approx(grid["peak"] / 3)
    assert grid["collapsed"].dtype == bool


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda file: file.attrs.modify("format_version", 2), "version 2.*Upgrade Sequela"),
        (lambda file: file.attrs.pop("format"), "Give a Sequela demand store"),
        (lambda file: file.pop("records"), "no group /records"),
        (lambda file: file["demands/grid"].pop("peak"), "no column 'peak'"),
        (lambda file: file["demands/grid"].create_dataset("x", data=[1]), "differ in length"),
        (lambda file: file["demands/grid/record"].__setitem__(0, 99), "points outside /records"),
    ],
)
def test_refusals(copy, damage, message):
    with h5py.File(copy, "r+") as file:
        damage(file)
    with pytest.raises(sq.InputError, match=r"demands\.h5: .*" + message):
        sq.read_store(copy)


def test_a_truncated_store_is_refused(copy):
    copy.write_bytes(copy.read_bytes()[:5000])
    with pytest.raises(sq.InputError, match="not a whole HDF5 file"):
        sq.read_store(copy)


def test_a_failed_write_leaves_the_old_store(copy):
    before = copy.read_bytes()
    files = set(copy.parent.iterdir())
    undescribed = StoredTable({"x": np.zeros(3)}, {})
    with pytest.raises(KeyError):
        write_store(copy, "", {"oscillators": undescribed})
    assert copy.read_bytes() == before
    assert set(copy.parent.iterdir()) == files


def test_a_reader_keeps_the_old_store_while_it_is_replaced(copy):
    old = sq.read_store(copy)
    with h5py.File(copy) as reading:
        write_store(copy, "new", {"oscillators": old.oscillators, "records": old.records})
        np.testing.assert_array_equal(reading["demands/grid/peak"], old.demands["grid"]["peak"])
    assert sq.read_store(copy).study == "new"
