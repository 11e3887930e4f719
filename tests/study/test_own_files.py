"""Studies built from pushover curves, the paper's input files, and other programs' demands."""

import subprocess
import sys

import numpy as np
import pytest
from scipy.io import savemat

import sequela as sq
from sequela import risk
from tests.io import writers
from tests.io.resaving import TABLES
from tests.io.test_record_formats import cell
from tests.model.test_pushover import CSV, MASSES, SHAPE
from tests.study.conftest import RECORDS

ROUTINE = """\
limit_states = ["service", "collapse"]

[records]
files = "motions.mat"
units = "m/s2"

[[structures]]
name = "frame"
model = "pushover"
masses = "masses.txt"
mass_units = "t"
mode_shape = "shape.txt"
pushover = "pushover.csv"
ultimate_point = { row = 4 }
limit_states = "limits.txt"
costs = { initial = 8e6, replacement = 9e6 }

[analyses.cloud]
kind = "sequential-cloud"
events = 2
scales = "factors.txt"
time_step = 0.0025

[fragility]
intensities = "sa.txt"

[hazard]
file = "curves"
event_rate = 0.5

[life_cycle]
years = 10
discount_rate = 0.05
convention = "published"
repair_years = "times.txt"
repair_cost_ratios = "ratios.txt"
"""
FACTORS = np.c_[np.linspace(0.3, 0.5, 20), np.linspace(2, 1, 20)]


@pytest.fixture
def routine(study, save):
    motions = cell(*(record.acceleration[: 500 + i] for i, record in enumerate(RECORDS)))
    savemat(study.folder / "motions.mat", {"gm": {"dt": [0.01] * 20, "acc": motions}})
    files = {"masses": [190] * 6, "shape": SHAPE, "limits": [0.02, 0.1], "factors": FACTORS}
    for name, values in (
        files | {"sa": [0.1, 0.5], "times": [[0.2, 1]], "ratios": [0.3, 1]}
    ).items():
        np.savetxt(study.folder / f"{name}.txt", values)
    save(CSV, "pushover.csv")
    save("SA(0.4),rate\n0.01,0.3\n4.0,1e-6\n", "curves/a.csv")
    save("SA(0.6),rate\n0.005,0.3\n2.0,1e-6\n", "curves/b.csv")
    return study


def test_the_papers_routine_from_its_own_files(routine):
    done = routine.run(text=ROUTINE)
    assert done.status == 0, done.err
    building = sq.equivalent_sdof(MASSES, SHAPE, sq.read_pushover(routine.folder / "pushover.csv"))
    store, tables = sq.read_store(routine.out / "demands.h5"), routine.results()["tables"]
    cloud = store.demands["cloud"]
    assert store.oscillators["period"][0] == pytest.approx(building.period)
    assert np.unique(cloud["capacity"]) == pytest.approx(building.displacement([0.02, 0.1]))
    np.testing.assert_allclose(cloud["scale"], FACTORS[cloud["record"], cloud["limit_state"]])
    assert set(cloud["substeps"]) == {4}

    first = tables["fragility"][0]
    fragility = risk.Lognormal(first["median"], first["dispersion"])
    assert tables["fragility_curves"][0]["probability"] == pytest.approx(fragility(0.1))
    curve = sq.read_hazard_curve(routine.folder / "curves", f"SA({building.period})")
    capped = risk.HazardCurve(curve.levels, curve.rates, event_rate=0.5)
    assert first["annual_rate"] == pytest.approx(risk.annual_rate(fragility, capped))

    assert np.loadtxt(routine.out / "Expected_Cost.txt")[-1] == pytest.approx(
        tables["ranking"][0]["expected_cost"]
    )
    chances = [
        row["event_probability"]
        for row in tables["fragility_by_event"]
        if row["limit_state"] == "collapse"
    ]
    for name, repair in (("Repair", 1.0), ("No_Repair", None)):
        written = np.loadtxt(routine.out / f"Limit_State_Probability_{name}.txt")
        expected = risk.limit_state_probability(chances, 0.5, np.arange(1, 11), repair, "published")
        np.testing.assert_allclose(written[:, 1], expected)

    np.savetxt(routine.folder / "factors.txt", FACTORS * 1.1)
    assert (
        "scale factors of 'cloud' have changed" in routine.run(text=ROUTINE, subcommand="risk").err
    )


def test_an_option_is_judged_by_its_worst_direction(routine):
    directions = "directions.X = {}\ndirections.Y = { limit_states = [0.02, 0.08] }\ncosts"
    assert routine.run(("costs", directions), text=ROUTINE).status == 0
    tables = routine.results()["tables"]
    (option,), (x, y) = tables["ranking"], tables["directions"]
    assert (option["option"], x["option"], y["option"]) == ("frame", "frame X", "frame Y")
    for key in ("expected_cost", "annual_collapse_probability"):
        assert option[key] == y[key] > x[key]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('mass_units = "t"', "", "masses.txt: the units are not stated. Give mass_units"),
        ('"shape.txt"', '"factors.txt"', "Give one row or one column"),
        ('"limits.txt"', "[0.02]", "1 values for the study's 2 limit states"),
        ('"limits.txt"', "[0.02, 0.3]", "give a larger collapse_displacement"),
        ('"limits.txt"', "{ service = -1 }", "limit_states.service: the value is -1"),
        ("row = 4", "row = 40", "only 5 rows"),
        ("row = 4", "rwo = 4", "Did you mean 'row'?"),
        ('"factors.txt"', '"limits.txt"', "Give a row for each of the 20 records"),
        ('"times.txt"', "[1]", "for each of the 2 limit states"),
        (
            "costs",
            "directions.X = { dampin = 0.1 }\ncosts",
            "['frame X']: there is no key 'dampin'",
        ),
        ("costs", "directions.X = { costs = {} }\ncosts", "belongs to the whole structure"),
        ("costs", 'directions = ["X"]\ncosts', "give a table for each"),
        ('"curves"', '"curves/a.csv"', "Give curves on both sides of that period"),
    ],
)
def test_refusals_of_the_routine(routine, old, new, message):
    done = routine.run((old, new), text=ROUTINE)
    assert done.status == 2
    assert message in done.err


IMPORT = """\
intensity_measure = "SA(0.5)"
limit_states = [{ name = "collapse", repair_years = 1, repair_cost_ratio = 1 }]
hazard = { file = "hazard.csv", event_rate = 0.5 }
life_cycle = { years = 20, discount_rate = 0.04 }
analyses.theirs = { kind = "imported", file = "demands.csv" }

[[structures]]
name = "a"
model = "imported"
limit_states = [0.02]
costs = { initial = 0, replacement = 100 }

[[structures]]
name = "b"
model = "imported"
limit_states = [0.04]
costs = { initial = 1, replacement = 100 }
"""
IM = np.geomspace(0.1, 1.5, 24).round(4)
DRIFT = (3 * IM * np.exp(np.random.default_rng(0).normal(0, 0.3, 24))).round(4)
ROWS = [["record", "structure", "PGA (g)", "SA(0.5) (g)", "peak drift (%)"]]
ROWS += [[f"gm{i // 2}", "ab"[i % 2], 0.5, IM[i], DRIFT[i]] for i in range(24)]
ROWS[-1][-1] = "collapse"
DEMANDS = "".join(",".join(map(str, row)) + "\n" for row in ROWS)


def assert_fits_are_the_tables(study):
    a, b = study.results()["tables"]["fragility"]
    assert a["median"] == pytest.approx(risk.fit_cloud(IM[::2], DRIFT[::2] / 2).median)
    ratio, collapsed = np.r_[DRIFT[1:-1:2] / 4, 1], np.arange(12) == 11
    assert b["median"] == pytest.approx(risk.fit_cloud(IM[1::2], ratio, collapsed).median)


@pytest.mark.parametrize("resave", ["UTF-16", "decimal commas", "title row", "lower case", "xlsx"])
def test_other_programs_demands(study, save, resave):
    if resave == "xlsx":
        writers.workbook(study.folder / "demands.csv", demands=ROWS)
    else:
        save(TABLES[resave](DEMANDS), "demands.csv")
    done = study.run(text=IMPORT)
    assert done.status == 0, done.err
    assert_fits_are_the_tables(study)


def test_imported_demands_are_a_store_like_any_other(study, save):
    table = save(DEMANDS, "demands.csv")
    study.path.write_text(IMPORT)
    script = "import sys; sys.modules['numba'] = None; from sequela.cli import main; main()"
    subprocess.run(
        [sys.executable, "-c", script, "run", study.path, "--out", study.out], check=True
    )
    store = sq.read_store(study.out / "demands.h5")
    assert (store.records.rows, store.demands["theirs"].about["peak"][0]) == (12, "1")
    save(DEMANDS.replace("gm0", "other"), "demands.csv")
    assert "input files have changed (demands.csv)" in study.run(text=IMPORT, subcommand="risk").err
    table.unlink()
    assert study.run(("initial = 1", "initial = 2"), text=IMPORT, subcommand="risk").status == 0
    assert_fits_are_the_tables(study)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("drift (%)", "drift", "Give demand_units"),
        ("SA(0.5) (g)", "SA(0.5)", "Give intensity_units"),
        ("PGA (g),SA(0.5)", "note,SA(1.0)", "is SA(1.0), but the intensity measure is SA(0.5)"),
        (",collapse", ",", "line 25: the demand is missing"),
        ("gm0,a", "gm0,c", "no structure 'c'"),
        ("structure", "case", "no column says which of the 2 structures"),
    ],
)
def test_refusals_of_demands(study, save, old, new, message):
    save(DEMANDS.replace(old, new), "demands.csv")
    done = study.run(text=IMPORT)
    assert done.status == 2
    assert "demands.csv: " in done.err
    assert message in done.err
