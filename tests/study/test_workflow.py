import csv
import hashlib
import re
import shutil
import subprocess
import sys

import h5py
import numpy as np
import pytest

import sequela as sq
from sequela import risk
from tests.io.resaving import ENCODINGS
from tests.models import G
from tests.study.conftest import RECORDS, STUDY

SWEEP = """\
[records]
files = ["records/r0[0-2].txt"]
dt = 0.01
units = "g"

[[structures]]
name = "sweep"
model = "elastoplastic"
period = [0.2, 0.5, 1.0]
yield_acceleration_g = { from = 0.05, to = 0.5, count = 4 }
damping = 0.05

[analyses.grid]
kind = "scaled"
scales = [0.5, 2.0]
"""
WEAK = sq.Oscillator.elastoplastic(0.5, 0.08 * G)


def test_a_sweep_stores_what_run_grid_gives(study):
    assert study.run(text=SWEEP).status == 0
    strengths = np.array([0.05, 0.2, 0.35, 0.5]) * G
    oscillators = [sq.Oscillator.elastoplastic(t, f) for t in (0.2, 0.5, 1.0) for f in strengths]
    expected = sq.run_grid(oscillators, RECORDS[:3], [0.5, 2.0])
    with h5py.File(study.out / "demands.h5") as file:
        assert (file.attrs["format"], file.attrs["format_version"]) == ("sequela-demands", 1)
        assert file.attrs["study"] == SWEEP
        grid = file["demands/grid"]
        np.testing.assert_allclose(grid["peak"], expected.peak.ravel(), rtol=1e-10)
        assert [grid[key][7] for key in ("oscillator", "record", "scale")] == [1, 0, 2.0]
        assert grid["intensity"][7] == pytest.approx(2 * sq.response_spectrum(RECORDS[0], 0.2))
        assert file["oscillators/yield_acceleration"][:4] == pytest.approx(strengths)
        read = sq.read_record(study.folder / "records/r00.txt", 0.01, "g")
        digest = hashlib.sha256(np.r_[0.01, read.acceleration].tobytes()).hexdigest()
        assert file["records/sha256"].asstr()[0] == digest
        for table in (grid, file["oscillators"], file["records"]):
            for column in table.values():
                assert column.ndim == 1
                assert column.attrs["units"]
                assert column.attrs["description"]
    medians = [row["peak_median_m"] for row in study.results()["tables"]["demands_grid"]]
    assert medians == pytest.approx(np.median(expected.peak, axis=1).ravel())


def test_a_percentile_among_collapses_is_blank(study):
    study.run(("damping = 0.05", "collapse_displacement = 0.01"), text=SWEEP)
    rows = study.results()["tables"]["demands_grid"]
    assert {row["collapses"] >= 2 for row in rows} == {True, False}
    for row in rows:
        assert (row["peak_median_m"] is None) == (row["collapses"] >= 2)


def test_any_number_of_a_pinching4_may_be_swept(study):
    done = study.run(("[0.1, 5000]", "[0.1, [5000, 6000]]"), ("mass = 1000", "mass = [1000, 1001]"))
    assert done.status == 0, done.err
    stored = sq.read_store(study.out / "demands.h5").oscillators
    assert stored["force_3_negative"][1:].tolist() == [5000, 6000, 5000, 6000]
    assert stored["name"][2] == "strong (mass = 1000, backbone[2][1] = 6000)"


def test_opensees_arguments_give_the_same_structure(study):
    study.run()
    named = study.results()["tables"]
    arguments = [3200, 0.02, 4500, 0.04, 5000, 0.1, 1000, 0.2, 0.5, 0.3, 0.05, *[0] * 10]
    line = f"opensees = {[*arguments, 0, 0.4, 1, 1, 0.6, 10, 'energy']}\n"
    assert study.run(text=re.sub(r"backbone.*\npinching.*\nstrength.*\n", line, STUDY)).status == 0
    assert study.results()["tables"] == named


def test_a_sequence_stores_what_run_sequence_gives(study):
    analysis = 'kind = "sequence"\nrecords = ["r02", "r00", "r02"]\nscales = [3, 1, 2]'
    assert study.run(('kind = "scaled"\nscales = [0.5, 2.0]', analysis), text=SWEEP).status == 0
    table = sq.read_store(study.out / "demands.h5").demands["grid"]
    rows, oscillator = table["sequence"] == 4, sq.Oscillator.elastoplastic(0.5, 0.05 * G)
    expected = sq.run_sequence(oscillator, [RECORDS[2], RECORDS[0], RECORDS[2]], [3, 1, 2])
    assert table["event"][rows].tolist() == [0, 1, 2]
    assert table["peak"][rows] == pytest.approx(expected.peak)
    assert table["residual_before"][rows] == pytest.approx([0, *expected.residual[:2]])


def test_every_row_of_a_sequential_cloud_is_its_whole_sequence(study):
    study.run()
    table = sq.read_store(study.out / "demands.h5").demands["cloud"]
    for row in np.flatnonzero(table["oscillator"] == 0):
        event, scale, host = table["event"][row], table["scale"][row], table["sequence"][row] % 20
        records = [RECORDS[host]] * event + [RECORDS[table["record"][row]]]
        whole = sq.run_sequence(WEAK, records, [scale] * (event + 1))
        assert table["peak"][row] == pytest.approx(whole.peak[-1])
        assert table["residual_before"][row] == pytest.approx(np.r_[0, whole.residual][-2])
        assert (whole.peak[:-1] < table["capacity"][row]).all()
        # A record goes to another copy exactly when its own copy has exceeded the limit state.
        own = sq.run_sequence(WEAK, [records[-1]] * 3, [scale] * 3).peak[:event]
        assert table["branch"][row] == (own >= table["capacity"][row]).any()
    first = table["event"] == 0
    exceeding = (table["peak"] >= table["capacity"])[first].reshape(4, 20).mean(axis=1)
    assert exceeding == pytest.approx(0.3, abs=0.11)


def test_the_ranking_follows_from_the_public_functions(study):
    done = study.run(("events = 3", "events = 3\nscales = { damage = 0.3, collapse = 0.5 }"))
    table = sq.read_store(study.out / "demands.h5").demands["cloud"]
    hazard = risk.HazardCurve([0.01, 0.1, 1, 4], [0.3, 0.02, 2e-4, 1e-6], event_rate=0.5)
    chances = []
    for state, capacity, scale in ((0, 1.5 * WEAK.yield_displacement, 0.3), (1, 0.012, 0.5)):
        rows = (table["oscillator"] == 0) & (table["limit_state"] == state)
        im = [scale * sq.response_spectrum(RECORDS[i], 0.5) for i in table["record"][rows]]
        columns = (table[key][rows] for key in ("peak", "residual_before", "event"))
        fits = risk.fit_sequential_cloud(im, *columns, capacity)
        chances.append([risk.annual_rate(fit, hazard) / 0.5 for fit in fits])
    results = study.results()
    for name, convention in (("ranking", "consistent"), ("ranking_published", "published")):
        repair = {"repair_times": [0.2, 1], "repair_cost_ratios": [0.2, 1], "discount_rate": 0.04}
        cost = risk.life_cycle_cost(
            chances, 0.5, 20, risk.Costs(0, 100), **repair, convention=convention
        )
        collapse = risk.limit_state_probability(chances[1], 0.5, np.arange(21), 1, convention)
        strong, weak = results["tables"][name]
        assert weak["expected_cost"] == pytest.approx(cost.total[-1])
        assert weak["annual_collapse_probability"] == pytest.approx(np.diff(collapse).max())
        assert weak["expected_cost"] < strong["expected_cost"]
        assert (weak["safe"], strong["safe"]) == (False, True)
    assert results["recommended"] == "strong"
    assert "strong is the cheapest safe option" in done.out


def test_no_safe_option_is_said_outright(study):
    done = study.run(("years = 20", "years = 20\nadmissible_collapse_probability = 1e-9"))
    assert study.results()["recommended"] is None
    assert "No option is safe enough" in done.out


def test_an_option_without_a_fragility_is_never_ranked(study):
    study.run()
    done = study.run(("events = 3", "events = 3\nscales = 500"))
    assert done.status == 2
    assert "cannot be ranked. For strong, damage, the cloud has 0 points" in done.err
    assert sorted(path.name for path in study.out.iterdir()) == [
        ".lock",
        "demands.h5",
    ]  # nothing stale


def test_bad_input_leaves_earlier_results_alone(study):
    study.run()
    before = {path: path.read_bytes() for path in study.out.rglob("*.*")}
    assert study.run(("period = 0.5", "period = -1")).status == 2
    assert {path: path.read_bytes() for path in study.out.rglob("*.*")} == before


def test_risk_needs_neither_the_records_nor_numba(study):
    study.run(("[life_cycle]", "[fragility]\nbootstrap = 30\n[life_cycle]"))
    before = {path: path.read_bytes() for path in study.out.rglob("*.*")}
    shutil.rmtree(study.folder / "records")
    script = "import sys; sys.modules['numba'] = None; from sequela.cli import main; main()"
    subprocess.run(
        [sys.executable, "-c", script, "risk", study.path, "--out", study.out], check=True
    )
    assert {path: path.read_bytes() for path in study.out.rglob("*.*")} == before


def test_risk_takes_new_costs(study):
    study.run()
    before = study.results()["tables"]["ranking"][0]["expected_cost"]
    assert study.run(("initial = 30", "initial = 37"), subcommand="risk").status == 0
    assert study.results()["tables"]["ranking"][0]["expected_cost"] == pytest.approx(before + 7)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mass = 1000", "mass = 1001", "of 'strong' has changed"),
        ("[0.5, 0.3, 0.05]", "[0.5, 0.4, 0.05]", "r_force_positive of 'strong'"),
        ("period = 0.5", "period = [0.5, 0.501]", "number of oscillators"),
        ("events = 3", "events = 4", "the analysis of 'cloud' changed"),
        ("analyses.cloud", "analyses.other", "'other' was added"),
        ("dt = 0.01", "dt = 0.02", "the records of 'cloud' changed"),
        ("collapse = 0.12", "collapse = 0.11", "the limit states"),
    ],
)
def test_risk_refuses_demands_of_another_study(study, old, new, message):
    study.run()
    done = study.run((old, new), subcommand="risk")
    assert done.status == 2
    assert message in done.err
    assert "sequela run" in done.err


def test_warnings_about_records_outlive_the_records(study):
    np.savetxt(study.folder / "records/r00.txt", RECORDS[0].acceleration * 100)
    assert "Check the units" in study.run(text=SWEEP).out
    study.run(text=SWEEP, subcommand="risk")
    assert "Check the units" in study.results()["warnings"][0]


@pytest.mark.parametrize("name", ["<script>alert(1)</script>", "=1+1", "_$x^$ [/bold] 橋"])
def test_names_stay_text(study, name):
    done = study.run(('"strong"', f'"{name}"'), ('"damage"', f'"{name}"'))
    assert name in done.out
    assert study.results()["recommended"] == name
    page = (study.out / "report.html").read_text("utf-8")
    assert "<script" not in page
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    with open(study.out / "ranking.csv", encoding="utf-8-sig", newline="") as file:
        assert next(csv.DictReader(file))["option"] == ("'" + name if name[0] == "=" else name)
    for path in study.out.rglob("*.csv"):
        with open(path, encoding="utf-8-sig", newline="") as file:
            assert not [cell for row in csv.reader(file) for cell in row if cell.startswith("=")]
    assert name in (study.out / "figures/hysteresis.csv").read_text("utf-8-sig")


@pytest.mark.parametrize("resave", [*ENCODINGS, "letter case"])
def test_a_study_however_it_was_saved(study, command, resave):
    text = 'title = "Forlì"\n' + SWEEP
    study.run(text=text)
    expected = study.results()
    shouted = re.sub(r'\w+ =|\[records|"scaled"|"elasto\w+', lambda m: m[0].upper(), text)
    study.path.write_bytes(ENCODINGS[resave](text) if resave in ENCODINGS else shouted.encode())
    assert command("run", study.path, "--out", study.out).status == 0
    assert study.results() | {"input_files": 0} == expected | {"input_files": 0}


def test_the_order_of_the_records_does_not_change_a_sequential_cloud(study):
    study.run()
    forward = study.results()["tables"]["fragility_by_event"]
    study.run(('["records/*.txt"]', str([f"records/r{i:02}.txt" for i in range(19, -1, -1)])))
    backward = study.results()["tables"]["fragility_by_event"]
    assert [row["median"] for row in backward] == pytest.approx([row["median"] for row in forward])


def test_a_cloud_ends_when_few_structures_are_left(study):
    done = study.run(("events = 3", "events = 3\nscales = { damage = 3, collapse = 0.5 }"))
    rows = study.results()["tables"]["fragility_by_event"]
    assert min(row["structures"] for row in rows) >= 5
    assert "reuse the fragility of the event in brackets: weak, damage (1)" in done.out


@pytest.mark.parametrize(
    ("edits", "warning"),
    [
        (
            [('["records/*.txt"]', '["records/*.txt", "records/r01.txt"]')],
            "count twice: r01 (2) = r01",
        ),
        (
            [("collapse_displacement = 0.2", ""), ("collapse = 0.12", "collapse = 0.19")],
            "Give a collapse_displacement",
        ),
    ],
)
def test_doubtful_input_draws_a_warning(study, edits, warning):
    assert warning in study.run(*edits).out


def test_risk_notices_record_files_that_have_changed(study):
    study.run()
    shutil.copy(study.folder / "records/r00.txt", study.folder / "records/r20.txt")
    assert "files have changed (records/r20.txt)" in study.run(subcommand="risk").err


def test_a_study_in_another_code_page_draws_a_warning(study, command):
    study.path.write_bytes(('title = "Здание"\n' + SWEEP).encode("cp1251"))
    assert "save it as UTF-8" in command("run", study.path, "--out", study.out).out
