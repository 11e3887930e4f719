"""Normalised sweeps, lists of sets, capacity curves and tables of named rows."""

import re

import numpy as np
import pytest

import sequela as sq
from sequela.study.load import load_plan
from tests.study.conftest import RECORDS

HEAD = """
[records]
files = ["records/*.txt"]
dt = 0.01
units = "g"

[analyses.cloud]
kind = "scaled"

[[structures]]
name = "set"
"""
NORMALISED = 'model = "pinching"\nperiod = 0.5\nyield_acceleration = 2\nductility = 4\n'
BACKBONE = [[0.01, 1], [0.03, 2], [0.1, 2.1], [0.2, 0.5]]
CLASSES = """model = "capacity-curves"
curves = "curves"
table = "classes.csv"
row_names = { column = "class" }
damping = { column = "damping" }
collapse = { ultimate_multiple = 1.5 }
limit_states = { slight = { yield_multiple = 0.75 }, heavy = { column = "heavy" } }

[[limit_states]]
name = "slight"

[[limit_states]]
name = "heavy"
"""
TABLE = "class,damping,heavy,measure\nwall,0.1,0.02,PGA\nframe,0.05,0.06,Sa(0.6s)\n"


@pytest.fixture
def variants(save):
    save("0.01,0.1\n0.04,0.2\n0.12,0.21\n", "curves/frame.csv")
    save("0.004,0.3\n0.03,0.31\n", "curves/wall.csv")

    def load(text, table=TABLE):
        save(table, "classes.csv")
        return load_plan(save(HEAD + text, "study.toml")).variants

    return load


def test_every_part_of_the_shape_can_be_swept(variants):
    found = variants(
        'model = "pinching"\nperiod = [0.3, 1]\nyield_acceleration = [1, 2]\nductility = [2, 6]\n'
        "hardening = [0, 0.05]\nsoftening = [0.1, 0.3]\nresidual_strength = [0, 0.2]\n"
        'pinching = ["none", "heavy"]\ndegradation = ["none", "severe"]\n'
    )
    assert len(found) == 256
    for variant in found:
        assert found.oscillators[variant.row] == sq.Oscillator.pinching(**variant.labelled)
    assert found[-1].name.endswith("pinching = heavy, degradation = severe)")


@pytest.mark.parametrize(
    ("given", "labels"),
    [
        ("[[0.5, 0.25, 0.05], [0.7, 0.1, 0]]", ["0.5/0.25/0.05", "0.7/0.1/0"]),
        ('["Moderate", [0.7, 0.1, 0]]', ["moderate", "0.7/0.1/0"]),
        ("{ usual = [0.5, 0.25, 0.05], slack = [0.7, 0.1, 0] }", ["usual", "slack"]),
    ],
)
def test_a_list_of_triples_is_a_sweep(variants, given, labels):
    found = variants(f"{NORMALISED}pinching = {given}")
    assert [each.name for each in found] == [f"set (pinching = {label})" for label in labels]
    for side in range(2):
        assert found.oscillators.pinching[:, side].tolist() == [[0.5, 0.25, 0.05], [0.7, 0.1, 0]]


def test_a_column_is_never_taken_for_the_name_of_a_setting(variants):
    with pytest.raises(sq.InputError, match="in place of any one number"):
        variants(f'{NORMALISED}pinching = {{ column = "heavy" }}')


def test_three_lists_of_three_keep_their_meaning_and_say_so(variants):
    with pytest.warns(sq.SequelaWarning, match="makes 27 combinations"):
        found = variants(
            f"{NORMALISED}pinching = [[0.3, 0.4, 0.5], [0.1, 0.2, 0.3], [0, 0.1, 0.2]]"
        )
    assert len(found) == 27


@pytest.mark.parametrize("count", [2, 4])
def test_a_list_of_backbones_is_a_sweep(variants, count):
    backbones = [(np.array(BACKBONE) * [1, n + 1]).tolist() for n in range(count)]
    text = 'model = "pinching4"\nmass = 1\npinching = "light"\nbackbone = '
    found = variants(f"{text}{backbones}")
    assert found.oscillators.backbone[:, 1].tolist() == backbones
    backbones[1][2][0] = 0.001
    with pytest.raises(sq.InputError, match="backbone = 2: backbone is out of order"):
        variants(f"{text}{backbones}")


def test_a_folder_of_curves_is_a_set_of_structures(variants):
    found = variants('model = "capacity-curves"\ncurves = "curves"\ndamping = [0.02, 0.05]')
    assert [each.structure.name for each in found] == ["frame", "frame", "wall", "wall"]
    assert found.oscillators.collapse.tolist() == [0.12, 0.12, 0.03, 0.03]


def test_each_row_has_its_name_damping_and_limit_states(variants):
    found = variants(CLASSES)
    assert [each.name for each in found] == ["wall", "frame"]
    assert found.oscillators.damping.tolist() == [0.1, 0.05]
    np.testing.assert_allclose(found.capacities, [[0.003, 0.02], [0.03, 0.06]])
    np.testing.assert_allclose(found.oscillators.collapse, [0.045, 0.18])


def test_a_row_may_name_its_own_file(variants):
    text = CLASSES.replace('"curves"', '{ column = "file" }')
    found = variants(text, "class,damping,heavy,file\nCR/LFM/H:2,0.1,0.05,curves/frame.csv\n")
    assert (found[0].name, found[0].capacities) == ("CR/LFM/H:2", (0.03, 0.05))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.05,0.06", "5,0.06", r"line 3 \('frame'\): damping is 5"),
        ("0.06", "0.01", r"line 3 \('frame'\): the limit states are out of order"),
        ("0.06", "-1", "line 3: limit_states.heavy is -1"),
        ("0.06", "", "line 3"),
        ("frame", "fram", "line 3: there is no curve named 'fram'. Did you mean 'frame'"),
        ("frame", "wall", "line 3: an earlier row is also named 'wall'"),
        ("frame,0.05,0.06,Sa(0.6s)\n", "", "no row is named for these curves: frame"),
    ],
)
def test_an_error_names_the_row(variants, old, new, message):
    with pytest.raises(sq.InputError, match=message):
        variants(CLASSES, TABLE.replace(old, new))


def test_an_error_names_a_row_that_has_no_name(variants):
    text = f'{NORMALISED}table = "classes.csv"\ndamping = {{ column = "damping" }}'
    with pytest.raises(sq.InputError, match=r"classes\.csv: line 3: damping is 5"):
        variants(text, TABLE.replace("0.05", "5"))


def test_multiples_of_a_normalised_backbone(variants):
    found = variants(
        f"{NORMALISED}collapse = {{ ultimate_multiple = 2 }}\n"
        "limit_states.a = { yield_multiple = 0.5, ultimate_multiple = 0.25 }\n"
        '[[limit_states]]\nname = "a"'
    )
    yielding = 2 / (4 * np.pi) ** 2
    assert found[0].capacities == pytest.approx((1.5 * yielding,))
    assert found.oscillators.collapse[0] == pytest.approx(8 * yielding)


def test_each_class_is_fitted_and_exported_in_its_own_measure(study, save, variants):
    text = CLASSES.replace("collapse =", 'intensity_measure = { column = "measure" }\ncollapse =')
    text = text.replace(', heavy = { column = "heavy" }', "") + "ultimate_multiple = 0.4\n"
    variants(text)
    hazard = "[hazard]\nfile = ['pga.csv', 'sa.csv']\n"
    save("PGA,rate\n0.01,0.1\n10,1e-7\n", "pga.csv")
    save("SA(0.6),rate\n0.01,0.5\n10,5e-7\n", "sa.csv")
    done = study.run(text=hazard + HEAD + text)
    assert done.status == 0, done.err
    store = sq.read_store(study.out / "demands.h5")
    intensity = store.demands["cloud"]["intensity"].reshape(2, -1)
    np.testing.assert_allclose(intensity[0], [record.pga for record in RECORDS])
    np.testing.assert_allclose(intensity[1], sq.response_spectrum(RECORDS, 0.6))
    rates = [each.rate(0.1) for each in load_plan(study.path).hazards]
    assert rates == pytest.approx([1e-3, 5e-3])

    assert study.run(text=hazard + HEAD + text, subcommand="export").status == 0
    model = (study.out / "export/fragility.xml").read_text()
    assert re.findall('imt="(.*?)"', model) == ["PGA", "SA(0.6)"]

    save(TABLE.replace("0.6s", "1s"), "classes.csv")
    assert "intensity_measure of 'frame'" in study.run(text=HEAD + text, subcommand="risk").err
    with pytest.raises(sq.InputError, match="must all be accelerations"):
        variants(text, TABLE.replace("PGA", "PGV"))
    with pytest.raises(sq.InputError, match=r"line 2 \('wall'\): 'MMI' is not a measure"):
        variants(text, TABLE.replace("PGA", "MMI"))


def test_displacement_ratios_over_period_and_pinching(study):
    text = HEAD.replace('"scaled"', '"strength-ratios"\nratios = [3, 1]')
    text += NORMALISED.replace("0.5", "[1.0, 0.4]") + 'pinching = ["none", "heavy"]\n'
    done = study.run(text=text + '[analyses.plain]\nkind = "scaled"')
    assert done.status == 0, done.err
    tables = study.results()["tables"]
    assert [row["pinching"] for row in tables["demands_plain"]] == ["none", "heavy"] * 2
    elastic = sq.response_spectrum(RECORDS, 1.0) * 9.80665 / (2 * np.pi) ** 2
    ratios = []
    for record, peak in zip(RECORDS, elastic, strict=True):
        weak = sq.Oscillator.pinching(1.0, peak * (2 * np.pi) ** 2 / 3, 4, pinching="heavy")
        ratios.append(sq.run_grid(weak, record).peak.item() / peak)
    rows = tables["displacement_ratios_cloud"]
    assert (rows[3]["period"], rows[3]["pinching"], rows[3]["strength_ratio"]) == (1, "heavy", 3)
    assert rows[3]["displacement_ratio_median"] == pytest.approx(np.median(ratios), rel=5e-3)
    assert rows[2]["displacement_ratio_median"] == pytest.approx(1, rel=1e-3)
    assert (study.out / "figures/displacement_ratios_cloud_1.csv").exists()


def test_named_options_can_be_the_axis_of_a_figure(study):
    done = study.run(text=f'{HEAD}{NORMALISED}pinching = ["none", "heavy"]\ndamping = [0.02, 0.1]')
    assert done.status == 0, done.err
    assert ",heavy," in (study.out / "figures/ductility_cloud_1.csv").read_text()


def test_spectra_with_the_shape_of_a_structure(study):
    text = f'{HEAD}{NORMALISED}damping = 0.02\n[spectra]\nperiods = [0.8]\nshape = "set"\n'
    done = study.run(text=text + "strength_ratios = [2]")
    assert done.status == 0, done.err
    residuals = []
    for record in RECORDS:
        strength = float(sq.response_spectrum(record, 0.8, 0.02)) * 9.80665 / 2
        weak = sq.Oscillator.pinching(0.8, strength, 4, 0.02)
        residuals.append(abs(sq.run_grid(weak, record).residual.item()))
    found = study.results()["tables"]["spectra"][1]["residual_m_50"]
    # The elastic spectrum takes twice as many steps, so the strengths differ a little.
    assert found == pytest.approx(np.median(residuals), rel=0.02)
    assert "Did you mean 'set'" in study.run(('shape = "set"', 'shape = "sett"'), text=text).err
    assert "is a sweep" in study.run(("0.02", "[0.02, 0.05]"), text=text).err
