"""The exports. Those that load them in OpenQuake and pelicun run where these are installed."""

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
FRAGILITIES = {"=CAM+BRAD <b>": LOGNORMAL, "CAM BRAD b": MIXED}
IDS = ["CAM_BRAD_b", "CAM_BRAD_b_2"]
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


@pytest.fixture
def openquake():
    pytest.importorskip("openquake.risklib.read_nrml", reason="needs the OpenQuake engine")
    return pytest.importorskip("openquake.hazardlib.nrml")


@each_measure
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_openquake_gives_back_the_probabilities(openquake, tmp_path, imt, unit):
    sq.write_nrml_fragility(tmp_path / "f.xml", FRAGILITIES, imt)
    model = openquake.to_python(str(tmp_path / "f.xml"))
    for name, curves, tolerance in zip(IDS, FRAGILITIES.values(), (1e-7, 1e-3), strict=True):
        for theirs, ours in zip(
            model[imt, name].build(model.limitStates), curves.values(), strict=True
        ):
            assert theirs(IM * unit) == pytest.approx(ours(IM), abs=tolerance)


def test_openquake_reads_state_dependent_fragilities(openquake, tmp_path):
    rows = [[*LOGNORMAL.values()], [risk.Lognormal(0.4, 0.6)]]
    write_nrml_state_fragility(tmp_path / "s.xml", {"frame": rows}, ["a", "b"], "PGA", "")
    model = openquake.to_python(str(tmp_path / "s.xml"))
    passed, next_one = model["PGA", "frame/DS1"].build(model.limitStates)
    assert passed(IM) == pytest.approx(np.ones(IM.size))
    assert next_one(IM) == pytest.approx(rows[1][0](IM), abs=1e-7)


@each_measure
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_openquake_gives_back_the_losses(openquake, tmp_path, imt, unit):
    ours = risk.Vulnerability(list(MIXED.values()), [0.2, 1.0])
    sq.write_nrml_vulnerability(tmp_path / "v.xml", {"frame": ours}, imt)
    theirs = openquake.to_python(str(tmp_path / "v.xml"))[imt, "frame"]
    mean = np.interp(IM * unit, theirs.imls, theirs.mean_loss_ratios)
    assert mean == pytest.approx(ours(IM), abs=1e-3)
    assert np.interp(0.5 * unit, theirs.imls, theirs.covs) * mean[3] == pytest.approx(
        ours.deviation(0.5), rel=0.01
    )


@pytest.mark.parametrize(
    ("imt", "demand", "unit"), [("SA(0.85)", "SA_0.85", "g"), ("PGV", "PGV", "mps")]
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_pelicun_gives_back_the_probabilities(tmp_path, imt, demand, unit):
    assessment = pytest.importorskip("pelicun.assessment", reason="needs pelicun")
    import pandas as pd

    sq.write_pelicun_fragility(tmp_path / "f.csv", FRAGILITIES, imt)
    study, count = assessment.Assessment({"Seed": 1, "PrintLog": False}), 40_000
    index = pd.MultiIndex.from_tuples([(demand, "1", "1")], names=["type", "loc", "dir"])
    study.demand.load_sample(
        pd.DataFrame([[unit], *[[0.5]] * count], ["Units", *range(count)], index, dtype=object)
    )
    study.stories = 1
    components = {"Units": "ea", "Location": "1", "Direction": "1", "Theta_0": 1.0}
    study.asset.load_cmp_model({"marginals": pd.DataFrame([components] * 2, IDS)})
    study.asset.generate_cmp_sample(count)
    study.damage.load_model_parameters([str(tmp_path / "f.csv")], set(IDS))
    study.damage.calculate()
    shares = study.damage.ds_model.sample.mean().groupby(["cmp", "ds"]).sum()
    for name, curves in zip(IDS, FRAGILITIES.values(), strict=True):
        found = [shares[name][["1", "2"]].sum(), shares[name]["2"]]
        assert found == pytest.approx([curve(0.5) for curve in curves.values()], abs=0.005)
