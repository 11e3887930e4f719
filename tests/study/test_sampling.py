"""Sweeps from a seeded sample or a table."""

import re
import tracemalloc

import numpy as np
import pytest

import sequela as sq
from sequela.model.oscillator_array import OscillatorArray
from sequela.study.load import load_plan
from tests.models import random_pinching4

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
@pytest.mark.slow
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


def tabled(save, structure, rows):
    """The oscillators of a study whose structure takes the columns c0, c1, ... of ``rows``."""
    header = ",".join(f"c{i}" for i in range(len(rows[0])))
    save("\n".join([header, *(",".join(map(repr, row)) for row in rows)]), "rows.csv")
    head = 'records.suite = "p695-far-field"\nanalyses.grid.kind = "scaled"\n[[structures]]\n'
    columns = (f'{{ column = "c{i}" }}' for i in range(len(rows[0])))
    text = f'{head}name = "a"\ntable = "rows.csv"\n{structure.format(*columns)}'
    return load_plan(save(text, "study.toml")).variants.oscillators


OPENSEES = 'model = "pinching4"\nmass = 2\nopensees = [' + "{}, " * 38 + '"cycle"]'


def test_arrays_hold_the_oscillators_that_objects_would(save):
    rng = np.random.default_rng(0)
    rows = [random_pinching4(rng)[:-1] for _ in range(30)]
    wanted = [sq.Oscillator(sq.Pinching4.from_opensees(*row, "cycle"), 2) for row in rows]
    assert list(tabled(save, OPENSEES, rows)) == wanted

    rows = rng.uniform([0.1, 1, 0, -0.2, 0.05], [2, 3, 0.2, 0.2, 1], (30, 5)).tolist()
    keys = "period", "yield_acceleration", "damping", "hardening", "collapse_displacement"
    found = tabled(save, 'model = "elastoplastic"' + "".join(f"\n{k} = {{}}" for k in keys), rows)
    plain = [sq.Oscillator.elastoplastic(**dict(zip(keys, row, strict=True))) for row in rows]
    assert list(found) == plain
    assert found.collapse.tolist() == [each.collapse_displacement for each in plain]
    assert list(OscillatorArray.of([*plain, *wanted])) == [*plain, *wanted]


def test_one_bad_row_is_refused_as_its_object_would_be(save):
    rng, refused = np.random.default_rng(1), 0
    rows = [random_pinching4(rng)[:-1] for _ in range(12)]
    rows[3][6], rows[4][26] = 0.0, 1.5  # each allowed alone, and the extreme of its column
    swaps = [{i: rows[7][i - 2]} for i in range(2, 16)] + [{6: 0.0, 26: 1.2}]
    for change in [*swaps, *({i: value} for i in range(38) for value in (-2.0, 1.1))]:
        row = [change.get(i, value) for i, value in enumerate(rows[7])]
        try:
            sq.Pinching4.from_opensees(*row, "cycle")
        except sq.InputError as error:
            refused += 1
            with pytest.raises(sq.InputError, match=re.escape(str(error))):
                tabled(save, OPENSEES, [*rows[:7], row, *rows[8:]])
    assert refused > 40


def test_a_million_oscillators_are_planned_in_little_memory(save):
    text = SWEEP.split("sample =")[0].replace("hazard =", "# ").replace("[0.02, 0.05]", "0.05")
    study = save(
        text.replace(" }\nyield", ", count = 1000 }\nyield").replace("3 }", "3, count = 1000 }")
    )
    tracemalloc.start()
    variants = load_plan(study).variants
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert variants[999_999].name == "sweep (period = 4, yield_acceleration = 3)"
    assert peak < 150e6


@pytest.mark.parametrize(
    "text",
    [
        "name,Fy,m\n,N,kg\nA,1500,900\nB,2000,1200\n",
        "Frames of the district\nFy,m,note\n1500,900,\n2000,1200,new\n",
        "storeys,Fy,m\n,1500,900\n4,2000,1200\n",
    ],
)
def test_a_table_as_engineers_keep_it(study, text):
    (study.folder / "frames.csv").write_text(text)
    study.path.write_text(TABLED)
    assert load_plan(study.path).variants.oscillators.mass.tolist() == [900, 1200]


def test_no_row_of_a_table_is_added_lost_or_misread_in_silence(study):
    study.path.write_text(TABLED)
    for text, message in (
        ("name,Fy,m\nA,1500,900\nB,1400,950\nTotal,2900,1850\n", "line 4 says 'Total'"),
        ("Fy,m\nkN,kg\n1.5,900\n1.4,950\n", "is not converted"),
    ):
        (study.folder / "frames.csv").write_text(text)
        with pytest.raises(sq.InputError, match=message):
            load_plan(study.path)
    (study.folder / "frames.csv").write_text("name,Fy,m\nA,1500,900\n#2,1400,950\nC,1300,990\n")
    with pytest.warns(sq.SequelaWarning, match="line 3"):
        load_plan(study.path)
