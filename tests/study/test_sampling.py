"""Sweeps from a seeded sample or a table."""

import numpy as np
import pytest

import sequela as sq

SWEEP = """
intensity_measure = "SA(0.5)"
limit_states = [{ name = "damage", displacement = 0.02 }]
records = { files = ["records/*.txt"], dt = 0.01, units = "g" }
hazard = { file = "hazard.csv" }
analyses.grid = { kind = "scaled" }

[[structures]]
name = "sweep"
model = "elastoplastic"
period = { from = 0.25, to = 4, spacing = "log" }
yield_acceleration = { from = 1, to = 3 }
damping = [0.02, 0.05]
sample = { method = "sobol", count = 16, seed = 1 }
"""
TABLED = SWEEP.split("model =")[0] + (
    'model = "pinching4"\ntable = "frames.csv"\nmass = { column = "m" }\npinching = [0.5, 0.3, 0]\n'
    'backbone = [[0.01, { column = "Fy" }], [0.02, 3000], [0.1, 3100], [0.2, 3200]]\n'
)


def oscillators(study, *edits, text=SWEEP):
    done = study.run(*edits, text=text)
    assert done.status == 0, done.err
    return sq.read_store(study.out / "demands.h5").oscillators


@pytest.mark.parametrize("method", ["sobol", "latin-hypercube"])
def test_a_sample_has_one_point_in_each_stratum(study, method):
    found = oscillators(study, ("sobol", method))
    assert found["damping"].tolist() == [0.02, 0.05] * 16
    for share in (np.log2(found["period"] * 4) / 4, (found["yield_acceleration"] - 1) / 2):
        assert sorted((16 * share[::2]).astype(int)) == list(range(16))
    assert "worst over damping" in (study.out / "report.html").read_text("utf-8")
    (study.out / "demands.h5").unlink()
    assert (oscillators(study, ("sobol", method))["period"] == found["period"]).all()
    other = oscillators(study, ("sobol", method), ("seed = 1", "seed = 2"))
    assert (other["period"] != found["period"]).all()


def test_a_table_gives_an_oscillator_a_row(study):
    (study.folder / "frames.csv").write_text("fy;m\n1500,5;900\n2000;1200\n1800;1000\n")
    found = oscillators(study, text=TABLED)
    assert found["mass"].tolist() == [900, 1200, 1000]
    assert found["force_1_positive"].tolist() == [1500.5, 2000, 1800]
    (study.folder / "frames.csv").write_text("fy;m\n1500,5;900\n2000;1200\n1800;1001\n")
    assert "has changed" in study.run(text=TABLED, subcommand="risk").err


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (SWEEP, "sample =", "# sample =", "period: the range lacks 'count'"),
        (SWEEP, "[0.02, 0.05]", '{ column = "z" }', "a column needs a table"),
        (SWEEP, "count = 16", "count = 600_000", "over the limit"),
        (TABLED, '"Fy"', '"Fyy"', "Did you mean 'fy'?"),
        (TABLED, 'column = "m"', "column = 1", "heading alone"),
    ],
    ids=lambda value: value if len(str(value)) < 40 else "",
)
def test_refusals(study, text, old, new, message):
    (study.folder / "frames.csv").write_text("fy,m\n1500,900\n")
    done = study.run((old, new), text=text)
    assert (done.status, message in done.err) == (2, True), done.err
