"""Sequela replaces and removes only its own files, and a failure leaves the old results whole."""

import errno
import json
import os
import shutil
from types import SimpleNamespace

import h5py
import pytest

import sequela as sq
from sequela.study import workflow
from sequela.study.compute import cluster
from sequela.study.compute.freshness import source_digest
from sequela.study.output import folder
from sequela.study.output.ledger import LEDGER
from tests.io.test_store import FORMAT_1
from tests.io.test_store_damage import add_own_work, flip, offset_of
from tests.study.test_workflow import SWEEP

SMALL = SWEEP.replace("[0.2, 0.5, 1.0]", "0.5").replace(
    "{ from = 0.05, to = 0.5, count = 4 }", "0.1"
)
CHANGE = ("period = 0.5", "period = 0.6")
RENAME = ("analyses.grid", "analyses.other")


@pytest.fixture
def run(study, monkeypatch):
    monkeypatch.setattr("sequela.study.output.report._image", lambda plot: "")
    return lambda *edits, **options: study.run(*edits, text=SMALL, **options)


def contents(out):
    return {str(p.relative_to(out)): p.read_bytes() for p in out.rglob("*") if p.is_file()}


def put(path, content=b"mine"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def forbid_time_histories(monkeypatch):
    monkeypatch.setattr(workflow, "store_tables", None)


@pytest.mark.parametrize(
    "name",
    [
        "report.html",
        "results.json",
        "demands.h5",
        "spectra.csv",
        "demands_grid.csv",
        "figures/hysteresis.csv",
        "figures",
        ".chunks",
        "input_records.csv/inside",
    ],
)
def test_a_file_in_the_way_is_refused_before_any_work(study, run, monkeypatch, name):
    put(study.out / name)
    forbid_time_histories(monkeypatch)
    done = run()
    assert done.status == 2
    assert f"{study.out / name.removesuffix('/inside')}: this file would be" in done.err
    assert contents(study.out) == {name: b"mine"}


@pytest.mark.parametrize("name", ["report.html", "demands.h5", ".lock"])
def test_a_link_is_neither_followed_nor_replaced(study, run, name):
    study.out.mkdir()
    (study.out / name).symlink_to(study.folder / "elsewhere")
    assert run().status == 2
    assert (study.out / name).is_symlink()
    assert not (study.folder / "elsewhere").exists()


@pytest.mark.parametrize("in_our_format", [False, True])
def test_another_program_s_hdf5_file_is_refused(study, run, in_our_format):
    assert run().status == 0
    with h5py.File(study.out / "demands.h5", "w") as file:
        file["mine"] = [1, 2]
        if in_our_format:
            file.attrs.update(format="sequela-demands", format_version=1)
            for name in ("oscillators", "records", "demands"):
                file.create_group(name)
    before = contents(study.out)
    assert "did not write" in run().err
    assert contents(study.out) == before


def test_other_files_stay(study, run):
    names = [".thesis.docx.part", ".thesis.docx.0123abcd.part", ".chunks/notes.npz", ".lock"]
    names += ["ranking.csv", "figures/mine.csv", "export/fragility.xml"]
    for name in names:
        put(study.out / name)
    assert run().status == 0
    put(study.out / "demands_grid.csv")
    assert "demands_grid.csv: this file would be" in run().err
    assert run(RENAME).status == 0
    assert run(RENAME, subcommand="export").status == 0
    after = contents(study.out)
    assert {after[name] for name in [*names, "demands_grid.csv"]} == {b"mine"}
    assert "figures/demands_grid.csv" not in after


def test_the_list_in_a_user_s_results_file_is_not_obeyed(study, run):
    put(study.out / "data.csv")
    put(study.out / "results.json", json.dumps({"files": ["data.csv"]}).encode())
    before = contents(study.out)
    assert run().status == 2
    assert contents(study.out) == before


def test_a_name_that_was_not_foreseen_is_refused_later(study, run, monkeypatch):
    monkeypatch.setattr(folder.OutputFolder, "require_room_for_results", lambda self: None)
    put(study.out / "demands_grid.csv")
    assert "did not write" in run().err
    assert (study.out / "demands_grid.csv").read_bytes() == b"mine"


def test_every_result_is_foreseen_and_is_recognised_without_a_ledger(study):
    assert study.run().status == 0
    foreseen = folder.foreseen_names(workflow.load_plan(study.path))
    assert [name for name in study.results()["files"] if not foreseen.fullmatch(name)] == []
    assert folder.recognised_files(study.out) == folder.read_ledger(study.out)


@pytest.mark.parametrize("lost", [[], ["results.json", "report.html"]])
def test_a_folder_without_a_ledger_is_recognised(study, run, lost):
    assert run().status == 0
    assert run(subcommand="export").status == 0
    for name in (LEDGER, *lost):
        (study.out / name).unlink()
    shutil.copy(FORMAT_1 / "demands.h5", study.out)
    put(study.out / ".demands.h5.0123abcd.part")
    assert run(CHANGE).status == 0
    assert run(CHANGE, subcommand="export").status == 0
    assert not [name for name in contents(study.out) if "part" in name or "kept" in name]


def test_an_edited_table_in_a_folder_without_a_ledger_is_refused(study, run):
    assert run().status == 0
    (study.out / LEDGER).unlink()
    table = study.out / "demands_grid.csv"
    table.write_bytes(table.read_bytes().replace(b"sweep", b"my own"))
    assert "demands_grid.csv: this file would be" in run().err


@pytest.mark.parametrize("name", ["demands_grid.csv", "report.html"])
def test_a_file_held_open_leaves_all_the_old_results(study, run, monkeypatch, name):
    assert run().status == 0
    before = contents(study.out)
    replace = os.replace

    def held(source, target):
        if target == study.out / name:
            raise PermissionError(errno.EACCES, "")
        replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", held)
        done = run(CHANGE)
    assert f"{study.out / name}: cannot be written (Permission denied). If another" in done.err
    changed = {key for key, _ in before.items() ^ contents(study.out).items()}
    assert changed == {"demands.h5", LEDGER}
    assert run(CHANGE).status == 0


def test_a_full_disk_names_the_result_and_is_no_skipped_export(study, run, monkeypatch):
    assert run().status == 0
    before = contents(study.out)

    def full(descriptor):
        raise OSError(errno.ENOSPC, "")

    monkeypatch.setattr(os, "fsync", full)
    assert f"{study.out / 'input_structures.csv'}: cannot be written (No space" in run().err
    assert run(subcommand="export").status == 2
    assert contents(study.out) == before


def test_a_run_killed_at_any_renaming_goes_on(study, run, monkeypatch):
    assert run().status == 0
    first = shutil.copytree(study.out, study.folder / "first")
    replace = os.replace
    states = []

    def remembered(source, target):
        replace(source, target)
        if ".part" not in str(target):
            states.append(shutil.copytree(study.out, study.folder / f"killed{len(states)}"))

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", remembered)
        assert run(CHANGE, RENAME).status == 0
    expected = contents(study.out)
    assert len(states) > 8
    for state in [first, *states]:
        shutil.rmtree(study.out)
        state.rename(study.out)
        assert run(CHANGE, RENAME).status == 0
        assert contents(study.out) == expected


def test_exports_that_outlive_their_results_are_named(study, run):
    assert run().status == 0
    assert run(subcommand="export").status == 0
    assert "exports were made" not in run().out
    assert "agree with them: export/demands_grid.csv" in run(CHANGE).out
    assert "export/demands_grid.csv" in (study.out / "report.html").read_text("utf-8")
    assert "exports were made" not in run(CHANGE, subcommand="export").out
    put(study.out / "export/demands_grid.csv")
    assert "did not write" in run(CHANGE, subcommand="export").err


@pytest.mark.parametrize("damage", ["peak", "record", "block", "cut", "empty"])
def test_a_damaged_store_is_computed_again_and_otherwise_refused(study, run, command, damage):
    assert run().status == 0
    path = study.out / "demands.h5"
    whole = path.read_bytes()
    results = study.results()
    if damage in ("peak", "record"):
        flip(path, offset_of(path, f"demands/grid/{damage}") + 6, bit=5)
    else:
        blank = whole[:4096] + bytes(4096) + whole[8192:]
        path.write_bytes({"block": blank, "cut": whole[:900], "empty": b""}[damage])
    if damage in ("peak", "block"):
        assert "the store is damaged" in run(subcommand="risk").err
        assert "the store is damaged" in run(subcommand="export").err
        assert "the store is damaged" in command("inspect", path).err
    assert "was damaged, so the demands were computed again" in run().out
    assert path.read_bytes() == whole
    assert study.results() == results


def test_a_store_with_a_user_s_columns_is_used_and_then_kept(study, run, monkeypatch):
    assert run().status == 0
    add_own_work(study.out / "demands.h5")
    edited = (study.out / "demands.h5").read_bytes()
    with monkeypatch.context() as patch:
        forbid_time_histories(patch)
        assert run().status == 0
    assert "is kept as" in run(CHANGE).out
    assert (study.out / "demands-kept-1.h5").read_bytes() == edited


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_file_system_without_locks(run, monkeypatch, code):
    def refuse(*arguments):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    for subcommand in ("run", "risk", "export"):
        done = run(subcommand=subcommand)
        assert done.status == 0
        assert "cannot be locked" in done.out


def test_a_name_in_other_letters_where_the_folder_ignores_case(study):
    study.path.write_text(SMALL)
    plan = workflow.load_plan(study.path)
    assert folder.foreseen_names(plan, ignores_case=True).fullmatch("Spectra.CSV")
    assert not folder.foreseen_names(plan, ignores_case=False).fullmatch("Spectra.CSV")


@pytest.mark.parametrize("form", ["png", "svg", "pdf"])
def test_a_plot_replaces_only_an_earlier_plot(command, save, tmp_path, form):
    curve = save("0.1 0.01\n0.5 0.001\n")
    plot = tmp_path / f"plot.{form}"
    for _ in range(2):
        assert command("inspect", curve, "--plot", plot).status == 0
    put(plot)
    assert "would be overwritten" in command("inspect", curve, "--plot", plot).err
    assert plot.read_bytes() == b"mine"


def test_the_program_s_digest_ignores_line_ends_but_no_change(tmp_path):
    def digest(content, name="kernels/a.py"):
        shutil.rmtree(tmp_path / "package", ignore_errors=True)
        put(tmp_path / "package" / name, content)
        return source_digest(tmp_path / "package")

    assert digest(b"x = 1\r\ny = 2\r\n") == digest(b"x = 1\ny = 2\n")
    assert len({digest(b"x = 1\n"), digest(b"x = 2\n"), digest(b"x = 1\n", "b.py")}) == 3


def test_a_cluster_of_another_version(study, run, command, monkeypatch):
    def versions(check):
        own, other = ({"packages": {"distributed": each}} for each in ("2025.1.0", "2024.8.0"))
        return {"client": own, "scheduler": other, "workers": {}}

    async def old_scheduler(address):
        return {"packages": {"distributed": "2021.1.0"}}

    study.path.write_text(SMALL)
    client = SimpleNamespace(submit=None, get_versions=versions)
    with pytest.raises(sq.InputError, match=r"scheduler has Dask 2024\.8\.0"):
        sq.run_study(study.path, study.out, client=client)
    monkeypatch.setattr(pytest.importorskip("distributed"), "Client", None)
    monkeypatch.setattr(cluster, "_versions", old_scheduler)
    done = command("run", study.path, "--out", study.out, "--scheduler", "a mock")
    assert done.status == 2
    assert "the scheduler has Dask 2021.1.0" in done.err
