"""Folders, patterns, archives and list files."""

import zipfile
from datetime import UTC, datetime

import numpy as np
import pytest

import sequela as sq
from tests.io import writers
from tests.io.resaving import TABLES

SAMPLES = writers.some_samples(1)
AT2 = writers.at2(SAMPLES, 0.01)
BARE = writers.fixed(SAMPLES, 1, "f")


def names(records):
    return [record.name for record in records]


def test_a_folder_or_a_pattern_in_natural_order(save, tmp_path):
    for name in ("r10.AT2", "r2.AT2", "more/r[1].AT2", ".DS_Store"):
        save(AT2, name)
    assert names(sq.read_records(tmp_path)) == ["r[1]", "r2", "r10"]
    assert names(sq.read_records([tmp_path / "r1*", tmp_path / "more/r[1].AT2"])) == ["r10", "r[1]"]
    with pytest.raises(sq.InputError, match="no file matches"):
        sq.read_records(tmp_path / "*.txt")


def test_every_unreadable_file_is_named(save, tmp_path):
    save(AT2, "good.AT2")
    for name, content in (("cut.AT2", AT2[:-40]), ("notes.txt", "hello"), ("a", BARE), ("b", BARE)):
        save(content, name)
    with pytest.raises(sq.InputError) as refusal:
        sq.read_records(tmp_path)
    for part in ("4 files cannot be read", "cut.AT2: line 4", "notes.txt: ", "same holds for: b"):
        assert part in str(refusal.value)


def test_given_settings_serve_the_files_that_state_none(save, tmp_path):
    save(AT2, "a.AT2")
    save(BARE, "b.txt")
    with pytest.warns(sq.SequelaWarning, match="keep their own: a.AT2"):
        first, second = sq.read_records(tmp_path, dt=0.02, units="gal")
    assert (first.dt, second.dt) == (0.01, 0.02)
    np.testing.assert_allclose(first.acceleration, second.acceleration, atol=1e-7)


def test_a_peer_download(tmp_path):
    path = tmp_path / "PEERNGARecords_Unscaled.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, component in (("RSN1_A090", "090"), ("RSN1_A-UP", "UP")):
            archive.writestr(f"{name}.AT2", writers.at2(SAMPLES, 0.01, component))
            archive.writestr(f"{name}.VT2", AT2.replace("ACCELERATION", "VELOCITY"))
        archive.writestr("_SearchResults.csv", "a summary")
        archive.writestr("__MACOSX/._RSN1_A090.AT2", b"\0\5")
    with pytest.warns(sq.SequelaWarning) as warnings:
        assert names(sq.read_records(path)) == ["RSN1_A-UP", "RSN1_A090"]
    assert "passed over: RSN1_A-UP.VT2; RSN1_A090.VT2; _SearchResults.csv" in str(
        warnings[0].message
    )
    assert "vertical: RSN1_A-UP" in str(warnings[1].message)
    with pytest.warns(sq.SequelaWarning, match="passed over"):
        assert names(sq.read_records(path, component="horizontal")) == ["RSN1_A090"]
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("lone.VT2", AT2.replace("ACCELERATION", "VELOCITY"))
    with pytest.raises(sq.InputError, match=r"zip.lone\.VT2: the file holds velocity"):
        sq.read_records(path)


def test_horizontal_components(save):
    path = save(writers.afad(SAMPLES, 0.01), "a.txt")
    assert names(sq.read_records(path, component="horizontal")) == ["a N-S", "a E-W"]
    with pytest.raises(sq.InputError, match="does not say which components are horizontal"):
        sq.read_records(save("0.0 1 -1\n0.1 -1 1\n0.2 1 1\n"), units="gal", component="horizontal")


LIST = "File,dt,Scale factor,time,units\n1.txt,0.02,1.5,2009-04-06T03:32:40+02:00,gal\n2.AT2,,,,\n"


@pytest.mark.parametrize("resave", [name for name in TABLES if "case" not in name])
def test_a_list_file_however_it_was_saved(save, resave):
    save(BARE, "1.txt")
    save(AT2, "2.AT2")
    path = save(TABLES[resave](LIST), "list.csv")
    for named in (path, path.parent):
        first, second = sq.read_records(named)
        assert (first.dt, second.dt, second.time) == (0.02, 0.01, None)
        assert first.time == datetime(2009, 4, 6, 1, 32, 40, tzinfo=UTC)
        np.testing.assert_allclose(first.acceleration, 1.5 * second.acceleration, atol=1e-7)


def test_a_list_of_bare_names(save):
    save(AT2, "sub/my record.AT2")
    assert names(sq.read_records(save("sub\\my record.AT2\n"))) == ["my record"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("file,dt\na.AT2,0.02\n", r"line 2: .*a\.AT2: dt is 0.02 s but the file states 0.01"),
        ("file\na.AT2\ngone.AT2\n", r"line 3: .*gone\.AT2: there is no such file"),
        ("file,scale\na.AT2,twice\n", "line 2: column 2 .scale. is 'twice'"),
        ("a.AT2 0.01 2.0\n", "have no header"),
    ],
)
def test_refusals_of_a_list(save, text, message):
    save(AT2, "a.AT2")
    with pytest.raises(sq.InputError, match=r"input\.txt: .*" + message):
        sq.read_records(save(text))


def test_an_unknown_column_of_a_list_draws_a_warning(save):
    save(AT2, "a.AT2")
    with pytest.warns(sq.SequelaWarning, match="not used: scael"):
        sq.read_records(save("file,scael\na.AT2,2\n"))


def test_real_sets(public_data):
    sequence = sq.read_records(public_data / "records/mammoth_1980_CVK")
    assert [record.magnitude for record in sequence] == [6.06, 5.69, 5.91, 5.7, 5.7, 5.94]
    assert sequence[1].time == datetime(1980, 5, 25, 16, 49, tzinfo=UTC)
    assert len(sq.read_records(public_data / "records/laquila_2009_scaled", 0.005, "g")) == 3
