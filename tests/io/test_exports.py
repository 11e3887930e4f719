"""The exports, and what OpenQuake and pelicun need of them. test_exports_in_tools.py runs those."""

import csv
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats

import sequela as sq
from sequela import risk
from sequela.io.exports.nrml import write_nrml_state_fragility

pytestmark = pytest.mark.filterwarnings("ignore:Some names are written")

LOGNORMAL = {"slight": risk.Lognormal(0.2, 0.3), "near collapse": risk.Lognormal(0.7, 0.5)}
MIXED = {
    "slight": risk.Lognormal(0.15, 0.3),
    "near collapse": risk.CloudFit(0.3, 1.1, 0.3, (2.0, 4.0), 40, 5, (0.1, 2.0)),
}
FRAGILITIES = {"=CAM#BRAD <b>": LOGNORMAL, "CAM-BRAD 'b'": MIXED}
IDS = ["CAM_BRAD_b", "CAM_BRAD_b_2"]
TAXONOMIES = [
    "CR/LFINF+CDN/H:3",
    "CR_LFINF_CDN_H_3",
    "B.10.31.001a",
    "a, <b> & c",
    "Città",
    "x" * 99,
]
IM = np.array([0.01, 0.1, 0.23, 0.5, 0.9, 3.0])
each_measure = pytest.mark.parametrize(("imt", "unit"), [("SA(0.85)", 1), ("PGV", 100)])


@each_measure
def test_nrml_has_arithmetic_moments_or_a_table(tmp_path, imt, unit):
    with pytest.warns(sq.SequelaWarning, match="as CAM_BRAD_b_2|as near_collapse"):
        sq.write_nrml_fragility(tmp_path / "f.xml", FRAGILITIES, imt, "a <title> & more")
    description, states, continuous, discrete = ElementTree.parse(tmp_path / "f.xml").getroot()[0]
    assert (description.text, states.text) == ("a <title> & more", "slight near_collapse")
    law = stats.lognorm(0.5, scale=0.7 * unit)
    assert [float(continuous[2].get(key)) for key in ("mean", "stddev")] == pytest.approx(
        [law.mean(), law.std()]
    )
    assert float(continuous[0].get("maxIML")) == pytest.approx(law.ppf(0.9995), rel=0.02)
    levels, chances = (np.array(discrete[i].text.split(), float) for i in (0, 2))
    assert np.interp(IM * unit, levels, chances) == pytest.approx(
        MIXED["near collapse"](IM), abs=1e-3
    )


def test_pelicun_has_medians_and_is_directional(tmp_path):
    sq.write_pelicun_fragility(tmp_path / "f.csv", FRAGILITIES, "SA(1)")
    with open(tmp_path / "f.csv") as file:
        first, second = csv.DictReader(file)
    assert [first["ID"], second["ID"]] == IDS
    assert (first["Demand-Type"], first["Demand-Directional"]) == (
        "Peak Spectral Acceleration|1.00",
        "1",
    )
    assert (first["LS2-Theta_0"], first["LS2-Theta_1"], second["LS2-Family"]) == (
        "0.7",
        "0.5",
        "multilinear_CDF",
    )


def test_a_measure_that_the_tool_lacks_is_refused(tmp_path):
    with pytest.raises(sq.InputError, match="pelicun has no intensity measure AvgSA"):
        sq.write_pelicun_fragility(tmp_path / "f.csv", FRAGILITIES, "AvgSA(1)")
    assert not list(tmp_path.iterdir())


def random_vulnerability(seed):
    """One to five limit states, from frail to strong, with some curves that cross or are steep."""
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 6)
    medians = np.exp(rng.uniform(-5, -1) + np.cumsum(rng.uniform(0, 0.8, count)))
    curves = [risk.Lognormal(median, rng.choice([0.05, 0.3, 0.5, 0.9])) for median in medians]
    if seed % 3 == 0:
        logistic = (-4 * np.log(medians[-1]) - 2, 4.0)
        curves[-1] = risk.CloudFit(-np.log(medians[-1]), 1.0, 0.4, logistic, 40, 5, (0.1, 2.0))
    ratios = np.sort(rng.choice([0.02, 0.1, 0.3, 0.6, 1.0], count))
    return risk.Vulnerability(curves, ratios)


def as_fragilities(vulnerability):
    return {f"ls{index}": curve for index, curve in enumerate(vulnerability.fragilities)}


def functions_of(path):
    return [each for each in ElementTree.parse(path).getroot()[0] if each.get("id")]


def columns_of(function):
    return [np.array(each.text.split(), float) for each in function]


def between(values):
    """Linear interpolation at 20 points of each interval."""
    return np.interp(np.arange(0, values.size - 1, 0.05), np.arange(values.size), values)


@pytest.mark.filterwarnings("error::sequela.SequelaWarning")
def test_names_that_a_tool_takes_are_kept(tmp_path):
    curves = dict(zip(["DS-1", "2"], LOGNORMAL.values(), strict=True))
    names = [*TAXONOMIES, "MUR+CL99/LWAL/HBET:1-3", "=1", "007"]
    path = tmp_path / "model.xml"
    sq.write_nrml_fragility(path, dict.fromkeys(names, curves), "PGA")
    assert [each.get("id") for each in functions_of(path)] == names
    assert ElementTree.parse(path).getroot()[0][1].text == "DS-1 2"
    sq.write_nrml_vulnerability(path, dict.fromkeys(names, random_vulnerability(0)), "PGA")
    assert [each.get("id") for each in functions_of(path)] == names
    write_nrml_state_fragility(path, dict.fromkeys(names, ([curves["2"]],)), ["a"], "PGA", "")
    assert [each.get("id") for each in functions_of(path)] == [
        f"{name}/DS{state}" for name in names for state in (0, 1)
    ]
    sq.write_pelicun_fragility(tmp_path / "f.csv", dict.fromkeys(TAXONOMIES, curves), "PGA")
    with open(tmp_path / "f.csv", encoding="utf-8-sig") as file:
        assert [row["ID"] for row in csv.DictReader(file)] == TAXONOMIES


def test_a_changed_name_never_takes_that_of_another(tmp_path):
    curves = dict.fromkeys(["a b", "a_b", "no_damage"], risk.Lognormal(1, 0.3))
    names = ["a#b", "a'b", "a_b", "a_b_2", "", "\x00", "x"]
    with pytest.warns(sq.SequelaWarning, match="Some names"):
        sq.write_nrml_fragility(tmp_path / "f.xml", dict.fromkeys(names, curves), "PGA")
    written = [each.get("id") for each in functions_of(tmp_path / "f.xml")]
    assert written == ["a_b_3", "a_b_4", "a_b", "a_b_2", "x_2", "x_3", "x"]
    assert ElementTree.parse(tmp_path / "f.xml").getroot()[0][1].text == "a_b_2 a_b xno_damage"


@pytest.mark.parametrize("seed", range(25))
def test_a_vulnerability_rises_and_is_a_beta_distribution_between_its_levels(tmp_path, seed):
    ours = random_vulnerability(seed)
    sq.write_nrml_vulnerability(tmp_path / "v.xml", {"frame": ours}, "PGA")
    levels, mean, variation = columns_of(functions_of(tmp_path / "v.xml")[0])
    assert (np.diff(levels) > 0).all() and levels.size < 300
    above = mean[mean > 0.99 * ours.loss_ratios[-1]]
    assert above[-1] >= 0.95 and (above[1:] / above[:-1]).max() < 1.101
    assert (np.diff(mean.astype(np.float32)) > 0).all() and mean[-1] <= 1
    assert (between(variation) ** 2 * between(mean) < 0.91 * (1 - between(mean))).all()
    real = levels <= 1e9
    assert levels[real][-1] >= 50
    assert np.abs(between(mean[real]) - ours(between(levels[real]))).max() < 1e-3
    assert (variation * mean <= ours.deviation(levels) * (1 + 1e-6)).all()


@pytest.mark.parametrize("seed", range(25))
def test_fragility_tables_keep_the_tails_and_span_any_hazard_curve(tmp_path, seed):
    curves = as_fragilities(random_vulnerability(seed))
    sq.write_nrml_fragility(tmp_path / "f.xml", {"frame": curves}, "PGA", tables=True)
    levels, *chances = columns_of(functions_of(tmp_path / "f.xml")[0])
    assert levels[-1] >= 50
    assert np.diff(np.log(levels[(levels > 1e-4) & (levels <= 50)])).max() < 0.101
    for written, curve in zip(chances, curves.values(), strict=True):
        exact = curve(between(levels))
        assert written[0] < 1e-8
        assert (np.abs(between(written) - exact) < np.clip(0.02 * exact, 1e-6, 1e-3)).all()


def test_a_state_dependent_curve_of_another_shape_is_a_table(tmp_path):
    rows = [[*LOGNORMAL.values()], [MIXED["near collapse"]]]
    write_nrml_state_fragility(tmp_path / "s.xml", {"frame": rows}, ["a", "b"], "PGA", "")
    intact, damaged, _ = functions_of(tmp_path / "s.xml")
    levels, passed, ahead = columns_of(damaged)
    assert intact.get("format") == "continuous"
    assert (passed == 1).all()
    assert np.interp(IM, levels, ahead) == pytest.approx(rows[1][0](IM), abs=1e-3)


def test_curves_that_openquake_would_misuse_are_named(tmp_path):
    crossing = {"a": risk.Lognormal(0.3, 0.2), "b": risk.Lognormal(0.4, 0.8)}
    with pytest.warns(sq.SequelaWarning, match="above a milder one's for frame"):
        sq.write_nrml_fragility(tmp_path / "f.xml", {"frame": crossing}, "PGA")
    for ratios in ([0.8, 0.3], [0, 0]):
        losses = risk.Vulnerability([*LOGNORMAL.values()], ratios)
        with pytest.warns(sq.SequelaWarning, match="'frame' does not always rise"):
            sq.write_nrml_vulnerability(tmp_path / "v.xml", {"frame": losses}, "PGA")
