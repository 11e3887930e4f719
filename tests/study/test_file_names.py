"""File names that are not UTF-8, from the readers to the results."""

import json
import os
import zipfile

import numpy as np
import pytest

import sequela as sq
from tests.study.conftest import STUDY

ODD = b"caf\xe9".decode("utf-8", "surrogateescape")
SHOWN = "caf\\xe9"


@pytest.fixture(autouse=True)
def _needs_such_names(tmp_path):
    try:
        (tmp_path / ODD).mkdir()
    except (OSError, UnicodeError):
        pytest.skip("this file system takes only UTF-8 names")
    if os.name == "nt":
        pytest.skip("Windows has no bytes in its names")


def test_a_study_whose_files_and_folders_have_such_names(study, command):
    folder = study.folder / ODD
    (study.folder / "records").rename(folder / "records")
    (folder / "records/r00.txt").rename(folder / f"records/{ODD}.txt")
    (folder / f"records/{ODD}2.txt").write_bytes((folder / "records/r01.txt").read_bytes())
    (study.folder / "hazard.csv").rename(folder / f"{ODD}.csv")
    path = folder / f"{ODD}.toml"
    text = STUDY[: STUDY.rindex("[[structures]]")].replace("events = 3", "events = 1")
    path.write_text(text.replace('"hazard.csv"', f"'{SHOWN}.csv'"), "utf-8")
    out = folder / f"{ODD}-out"
    for subcommand in ("run", "risk", "export"):
        done = command(subcommand, path, "--out", out)
        assert done.status == 0, done.err

    records = sq.read_store(out / "demands.h5").records
    assert (SHOWN, f"records/{SHOWN}.txt") in zip(records["name"], records["source"], strict=True)
    results = json.loads((out / "results.json").read_text("utf-8"))
    json.dumps(results, ensure_ascii=False).encode("utf-8")  # which fails on a lone surrogate
    assert results["title"] == SHOWN
    assert {f"{SHOWN}.toml", f"{SHOWN}.csv", f"records/{SHOWN}.txt"} < set(results["input_files"])
    assert f"r01 = {SHOWN}2" in " ".join(results["warnings"])
    for name in ("input_records.csv", "report.html"):
        assert SHOWN in (out / name).read_text("utf-8")

    (folder / f"records/{ODD}.txt").write_text("0.1\n0.2\n")
    assert f"have changed (records/{SHOWN}.txt)" in command("risk", path, "--out", out).err


def test_a_refusal_names_such_a_file(save):
    with pytest.raises(sq.InputError, match=r"caf\\xe9.txt: "):
        sq.read_record(save("no numbers", f"{ODD}.txt"))


def test_names_that_differ_in_such_a_byte_stay_apart(save):
    paths = [save("0.1\n-0.2\n0.1\n", f"{name}.txt") for name in (ODD, "caf\udce8", "café")]
    names = [record.name for record in sq.read_records(paths, 0.01, "g")]
    assert names == [SHOWN, "caf\\xe8", "café"]


def test_a_member_of_an_archive(tmp_path):
    path = tmp_path / f"{ODD}.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("cafX.txt", "0.1\n-0.2\n0.1\n")
    path.write_bytes(path.read_bytes().replace(b"cafX", b"caf\x82"))  # é, as DOS wrote it
    (record,) = sq.read_records(path, 0.01, "m/s2")
    assert record.source.endswith(f"{SHOWN}.zip/café.txt")
    assert np.array_equal(record.acceleration, [0.1, -0.2, 0.1])
