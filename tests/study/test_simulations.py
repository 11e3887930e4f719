"""Simulations from a study file, beside each workflow's formulas."""

import csv
import re

import numpy as np
import pytest
from matplotlib.figure import Figure

import sequela as sq
from sequela import risk
from sequela.io import long_columns
from sequela.study.compute import chunks
from sequela.study.kinds import simulation
from tests.study.conftest import RECORDS, STUDY
from tests.study.test_time_work import (
    CUMULATIVE,
    ELASTOPLASTIC,
    FORECAST,
    FRAME,
    SITE,
    SUITE,
    sequence,
    tables_of,
)

__all__ = ["sequence"]

LIVES = STUDY + '\n[analyses.sim]\nkind = "lives"\npolicy = "repair"\nlives = 600\nseed = 4\n'
ALONE = f"""intensity_measure = "SA(0.5)"
hazard = {{ file = "hazard.csv", event_rate = 0.5 }}
analyses.sim = {{ kind = "lives", policy = "no-repair", lives = 300, years = 30 }}
{SUITE}{FRAME}"""


def stored(study):
    return sq.read_store(study.out / "demands.h5").demands["sim"]


def test_a_study_gives_what_the_functions_give(study):
    tables = tables_of(study, LIVES)
    hazard = risk.HazardCurve([0.01, 0.1, 1, 4], [0.3, 0.02, 2e-4, 1e-6], "SA(0.5)", 0.5)
    frame = sq.Oscillator.elastoplastic(0.5, 0.08 * 9.80665)
    limits = [1.5 * 0.08 * 9.80665 / (4 * np.pi) ** 2, 0.012]
    lives = sq.run_lives(
        frame, RECORDS, risk.draw_events(hazard, 20, 600, 4), limits, repair_times=[0.2, 1]
    )
    assert tables["simulated_sim"][1]["simulated"] == risk.simulated_probability(lives, 1, 20).value
    cost = risk.simulated_cost(
        lives,
        risk.Costs(0, 100),
        repair_times=[0.2, 1],
        repair_cost_ratios=[0.2, 1],
        discount_rate=0.04,
    )
    means = {row["option"]: row for row in tables["simulated_cost_sim"]}
    assert (means["weak"]["mean"], means["weak"]["mean_error"]) == pytest.approx(cost.mean)
    for convention, name in (("consistent", "ranking"), ("published", "ranking_published")):
        assert {row["option"]: row["expected_cost"] for row in tables[name]} == {
            option: row[convention] for option, row in means.items()
        }
    table = stored(study)
    weak, strong = ({*table["time"][table["oscillator"] == i]} for i in (0, 1))
    assert len(strong & weak) > 0.9 * len(strong) > 20  # Both meet the same events.
    assert sum(row["chance_cheaper"] for row in tables["simulated_pairs_sim"]) == pytest.approx(1)


def test_parts_chunks_and_windows_change_nothing(study, monkeypatch):
    whole, table = tables_of(study, LIVES), stored(study)
    (study.out / "demands.h5").unlink()
    monkeypatch.setattr(simulation, "EVENTS_AT_ONCE", 100)
    monkeypatch.setattr(chunks, "CHUNK_STEPS", 100_000)
    monkeypatch.setattr(long_columns, "WINDOW", 70)
    assert tables_of(study, LIVES) == whole
    assert all(np.array_equal(table[key], column) for key, column in stored(study).items())


def test_new_costs_reuse_the_lives_and_a_new_hazard_sets_them_aside(study):
    before = tables_of(study, LIVES)["simulated_cost_sim"]
    assert study.run(("initial = 30", "initial = 37"), text=LIVES, subcommand="risk").status == 0
    means = [
        {r["option"]: r["mean"] for r in rows}
        for rows in (before, study.results()["tables"]["simulated_cost_sim"])
    ]
    assert means[1]["strong"] == pytest.approx(means[0]["strong"] + 7)
    for edit in (
        ("event_rate = 0.5", "event_rate = 0.6"),
        ("repair_years = 0.2", "repair_years = 0.3"),
    ):
        assert (
            "The simulation 'sim' is left out" in study.run(edit, text=LIVES, subcommand="risk").out
        )
        assert not list(study.out.rglob("simulated*"))
    assert "left out" not in study.run(edit, text=LIVES).out


@pytest.mark.parametrize("policy", ["no-repair", "replace", "instant-repair"])
def test_the_other_policies(study, policy):
    tables = tables_of(study, LIVES, ('"repair"', f'"{policy}"'))
    table = stored(study)
    assert ("simulated_cost_sim" in tables) == (policy != "no-repair")
    assert table["state_before"].any() == (policy != "instant-repair")
    ended = table["life"][(table["state_after"] == 2) & (table["oscillator"] == 0)]
    assert (np.bincount(ended).max() > 1) == (policy != "no-repair")


def test_lives_need_no_fit_and_may_hold_no_event(study):
    assert tables_of(study, ALONE)["simulated_sim"][0]["simulated"] > 0
    done = study.run(
        ("mass = 1000", "mass = 1"), ("years = 30", "years = 1, substeps = 1"), text=ALONE
    )
    assert "fewer than 10 service lives" in done.out
    assert stored(study).rows == 0


@pytest.mark.slow
def test_clusters_raise_the_risk_of_the_same_lives(study):
    source = "{ rate = 0.1, b_value = 1, min_magnitude = 5, max_magnitude = 7, distance_km = 20 }"
    computed = (
        'file = "hazard.csv", event_rate = 0.5',
        'ground_motion_model = "SabettaPugliese1996", site_conditions = { soil = "rock" }, '
        f"sources = [{source}]",
    )
    plain = tables_of(study, ALONE, computed)["simulated_sim"]
    clustered = tables_of(
        study, ALONE, computed, ("years = 30", "years = 30, aftershocks = { a = -1 }")
    )
    assert clustered["simulated_sim"][1]["simulated"] > plain[1]["simulated"] > 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (", years = 30", "", "it needs years"),
        (", event_rate = 0.5", "", "sources or an event_rate"),
        ('"no-repair"', '"repair"', "needs repair_years"),
        ("years = 30", "years = 30, aftershocks = {}", "mainshock's magnitude"),
        (
            '"lives", policy = "no-repair", lives = 300, years = 30',
            '"simulated-days"',
            "kind 'aftershocks'",
        ),
        (
            '"lives", policy = "no-repair", lives = 300, years = 30',
            '"simulated-recovery"',
            "[recovery.chain]",
        ),
    ],
)
def test_refusals(study, old, new, message):
    done = study.run((old, new), text=ALONE)
    assert (done.status, message in done.err) == (2, True), done.err


@pytest.mark.slow
def test_summed_damage_is_the_compounded_distribution(study):
    lives = '[analyses.{}]\nkind = "lives"\npolicy = "{}"\nlives = 3000\nyears = 100\n'
    lives += "nearest_records = 20\n"
    text = (
        CUMULATIVE
        + ELASTOPLASTIC
        + lives.format("sum", "instant-repair")
        + lives.format("state", "no-repair")
    )
    rows = tables_of(study, text)["cumulative_damage"]
    assert len(rows) > 1
    for row in rows:
        assert row["simulated_sum"] == pytest.approx(
            row["compounded"], abs=3 * row["simulated_sum_error"]
        )
    assert 0 < rows[0]["simulated_state"] < rows[0]["simulated_sum"]


@pytest.mark.slow
def test_a_simulated_day_starts_from_the_recorded_damage(study, sequence):
    text = FORECAST + '[analyses.sim]\nkind = "simulated-days"\nlives = 400\n'
    tables, table = tables_of(study, text, ("days = 3", "days = 3\nsubsteps = 1")), stored(study)
    for row in tables["aftershock_forecast"]:
        assert (row["simulated"] is None) == (row["status"] == "already exceeded")
    row, day = tables["aftershock_forecast"][-1], table["day"] == 3
    first = np.unique(table["life"][day], return_index=True)[1]
    assert table["residual_before"][day][first] == pytest.approx(row["residual"])
    expected = tables["aftershock_seismicity"][-1]["expected_events"]
    assert day.sum() / 400 == pytest.approx(expected, abs=3 * (expected / 400) ** 0.5)
    assert row["simulated"] == (table["state_after"][day] == 3).sum() / 400


RECOVERY = f"""{SUITE}{SITE}min_magnitude = 4.5
[analyses.damaged]
kind = "back-to-back"
levels = {{ from = 0.02, to = 3.0, count = 24, spacing = "log" }}
[analyses.sim]
kind = "simulated-recovery"
lives = 3000
nearest_records = 20
[recovery.chain]
functionality = [1, 0.7, 0.3, 0]
start = 2
start_day = 1
steps = 20
recovery_matrix = [[1, 0, 0, 0], [0.2, 0.8, 0, 0], [0.05, 0.15, 0.8, 0], [0, 0, 0.1, 0.9]]
{FRAME}"""


@pytest.mark.slow
def test_simulated_recovery_follows_the_chain(study):
    rows = {row["case"]: row for row in tables_of(study, RECOVERY)["recovery"]}
    chain, found, calm = (
        rows[case]["resilience_loss"] for case in ("consistent", "simulated", "no aftershocks")
    )
    assert found - calm == pytest.approx(chain - calm, rel=0.25)
    rows = {
        row["case"]: row
        for row in tables_of(study, RECOVERY, ("distance_km = 5", "distance_km = 500"))["recovery"]
    }
    for key in ("recovered", "resilience_loss"):
        found = rows["simulated"]
        assert found[key] == pytest.approx(
            rows["no aftershocks"][key], abs=3 * found[f"{key}_error"]
        )


def test_each_figure_draws_on_the_callers_axes_what_its_file_holds(study):
    study.run(text=LIVES)
    figures = sq.study_figures(study.path, study.out)
    assert len(figures) == (study.out / "report.html").read_text("utf-8").count("<img") > 8
    for name, draw in figures.items():
        axes = draw(Figure().add_subplot(), len(draw.titles) - 1)
        assert axes.get_xlabel()
        assert axes.get_ylabel()
        with open(study.out / "figures" / f"{name}.csv", encoding="utf-8-sig") as file:
            rows = [
                row for row in csv.DictReader(file) if int(row["panel"]) == len(draw.titles) - 1
            ]
        saved = {float(row["y"]) for row in rows if row["y"]}
        drawn = {
            y
            for line in axes.lines
            if len(line.get_ydata()) > 2
            for y in line.get_ydata()
            if y == y
        }
        assert drawn <= saved != set()
    with pytest.raises(sq.InputError, match="weak; strong"):
        figures["fragility"](Figure().add_subplot(), "weakk")


def test_the_report_leads_with_the_answer_and_its_own_warnings(study):
    extra = STUDY[STUDY.index('[[structures]]\nname = "strong"') :]
    dear = (
        extra.replace("strong", "dear")
        .replace("initial = 30", "initial = 90")
        .replace("mass = 1000", "mass = 100")
    )
    study.run(
        text=STUDY
        + extra.replace("strong", "second").replace("initial = 30", "initial = 31")
        + dear
    )
    results, page = study.results(), (study.out / "report.html").read_text("utf-8")
    assert (results["recommended"], results["runner_up"]) == ("strong", "second")
    assert results["margin"] == pytest.approx(1)
    top, rest = page.split("not in contention")
    assert re.search(r"<li>[^<]*dear", rest)
    assert not re.search(r"<li>[^<]*dear", top)
    titles = [
        "cheapest safe",
        "1. Life-cycle",
        ". Inputs",
        ". Spectra",
        ". Hysteresis",
        ". Fragility",
        ". Hazard",
        ". To reproduce",
    ]
    assert sorted(titles, key=page.index) == titles
    assert results["input_files"]["hazard.csv"] in page


def test_the_stored_loop_lies_on_a_time_history(study):
    study.run()
    loops = sq.read_store(study.out / "demands.h5").loops
    own = {key: column[loops["oscillator"] == 0] for key, column in loops.items()}
    frame = sq.Oscillator.elastoplastic(0.5, 0.08 * 9.80665)
    history = sq.time_history(frame, RECORDS[own["record"][0]], own["scale"][0], substeps=4, rest=0)
    assert 0.009 < np.abs(history.displacement).max() < 0.012
    assert np.ptp(own["displacement"]) == pytest.approx(np.ptp(history.displacement))
    assert np.ptp(own["force"]) == pytest.approx(np.ptp(history.force))


def test_no_result_replaces_an_input(study, command):
    (study.folder / "hazard.csv").rename(curve := study.folder / "hazard_curves.csv")
    before = curve.read_bytes()
    study.path.write_text(STUDY.replace("hazard.csv", curve.name))
    assert "would replace this input" in command("run", study.path, "--out", study.folder).err
    assert curve.read_bytes() == before


def test_the_simulation_is_set_against_the_answer_that_the_study_gives(study):
    added = (
        "[life_cycle]",
        "[fragility]\ncapacity_dispersion = 0.6\nmodelling_dispersion = 0.6\n[life_cycle]",
    )
    limit = ("years = 20", "years = 20\nadmissible_collapse_probability = 0.01")
    out = study.run(added, limit, text=LIVES).out
    assert study.results()["recommended"] == "strong"
    assert "it chooses weak, and they choose strong" in out
    assert "leave out the added dispersions" in out


def test_a_verdict_within_the_sampling_error_says_so(study):
    out = study.run(
        ("lives = 600", "lives = 10"), ("130 }", "130, maintenance_per_year = 0.13 }"), text=LIVES
    ).out
    assert re.search("Too close to call[^.]*the safety of strong", out)
    assert not re.search(r"-0\.0+ ±|\d\.\d{9}", out)


def test_lives_without_fits_warn_of_their_input(study):
    (study.folder / "hazard.csv").write_text("SA(0.5),rate\n0.01,0.3\n0.05,0.1\n")
    out = study.run(("records/*.txt", "records/r1*.txt"), text=ALONE).out
    assert "rest on 10 records" in out
    assert "outside the hazard curve" in out


def test_cumulative_damage_is_checked_on_peaks_whatever_is_fitted(study):
    text = (
        CUMULATIVE
        + ELASTOPLASTIC
        + '[analyses.sim]\nkind = "lives"\npolicy = "no-repair"\nlives = 500\n'
    )
    peak, residual = (
        tables_of(study, text + more)["cumulative_damage"][0]["simulated_state"]
        for more in ("", '[fragility]\ndemand = "residual"\nmethod = "cloud"')
    )
    assert peak == residual > 0


def test_two_results_never_share_a_file(study):
    more = '[analyses.cost_sim]\nkind = "lives"\npolicy = "repair"\nlives = 10\n'
    assert "Rename one of the analyses" in study.run(text=LIVES + more).err
