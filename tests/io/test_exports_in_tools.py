"""The exports at work in OpenQuake's calculators and in pelicun. .ci/exports installs these."""

import csv

import numpy as np
import pytest

import sequela as sq
from sequela import risk
from sequela.io.exports.nrml import write_nrml_state_fragility
from tests.io.test_exports import (
    FRAGILITIES,
    IDS,
    IM,
    LOGNORMAL,
    MIXED,
    TAXONOMIES,
    as_fragilities,
    each_measure,
    random_vulnerability,
)

pytestmark = pytest.mark.filterwarnings("ignore:Some names are written", "ignore::RuntimeWarning")

# OpenQuake interpolates a hazard curve linearly and drops what lies beyond it, so it gets a fine
# and long one. Its rates are turned into the probabilities of one year, and back.
LEVELS = np.geomspace(1e-5, 30, 400)
SOURCE = risk.Source(0.43, 0.74, 4.76, 7.06, radius_km=100)  # that of the retrofit example
MODEL = risk.GroundMotionModel("SabettaPugliese1996", soil="rock")


@pytest.fixture(scope="module")
def scientific():
    pytest.importorskip("openquake.risklib.read_nrml", reason="needs the OpenQuake engine")
    return pytest.importorskip("openquake.risklib.scientific")


@pytest.fixture(scope="module")
def load(scientific):
    from openquake.hazardlib import nrml

    return lambda path: nrml.to_python(str(path))


def probabilities(hazard):
    return -np.expm1(-hazard.rate(LEVELS))


def classical_rates(scientific, functions, states, hazard, steps, unit=1):
    built = functions.build(states, steps_per_interval=steps)
    shares = scientific.classical_damage(built, LEVELS * unit, probabilities(hazard), 1, 1, steps)
    return -np.log1p(-np.cumsum(shares[::-1])[::-1][1:])


def classical_loss(scientific, function, hazard, unit=1):
    function = function.strictly_increasing()
    function.init()
    # One step in each interval of loss is the coarsest setting.
    ratios = tuple(function.mean_loss_ratios_with_steps(1))
    losses, chances = scientific.classical(
        function, LEVELS * unit, probabilities(hazard), ratios, 1, 1
    )
    return scientific.average_loss(np.array([losses, -np.log1p(-chances)]))


def sampled_losses(scientific, function, intensities):
    import pandas as pd

    events = np.arange(intensities.size)
    function.init()
    shaking = pd.DataFrame({"eid": events, "sid": 0, "gmv": intensities})
    drawn = function(None, shaking, "gmv", scientific.MultiEventRNG(1, events), minloss=-1)
    assert len(drawn) == events.size and drawn.loss.between(0, 1).all()
    return drawn.loss.to_numpy()


def everywhere(function):
    """Ten intensities in each interval of a table, and some outside it."""
    levels = function.imls[function.imls <= 1e9]
    steps = np.arange(0, levels.size, 0.1)
    return np.r_[np.interp(steps, np.arange(levels.size), levels), 1e-12, 2 * levels[-1]]


@each_measure
@pytest.mark.parametrize("continuous", [False, True])
def test_openquake_gives_back_the_probabilities(load, tmp_path, imt, unit, continuous):
    fragilities = FRAGILITIES | dict.fromkeys(TAXONOMIES, LOGNORMAL)
    sq.write_nrml_fragility(tmp_path / "f.xml", fragilities, imt, tables=not continuous)
    model = load(tmp_path / "f.xml")
    for name, curves in zip([*IDS, *TAXONOMIES], fragilities.values(), strict=True):
        tolerance = 1e-7 if continuous and curves is LOGNORMAL else 1e-3
        built = model[imt, name].build(model.limitStates)
        for theirs, ours in zip(built, curves.values(), strict=True):
            assert theirs(IM * unit) == pytest.approx(ours(IM), abs=tolerance)


@pytest.mark.parametrize(
    ("ahead", "tolerance"), [(risk.Lognormal(0.6, 0.6), 1e-7), (MIXED["near collapse"], 1e-3)]
)
def test_openquake_reads_state_dependent_fragilities(load, tmp_path, ahead, tolerance):
    rows = {TAXONOMIES[0]: [[*LOGNORMAL.values()], [ahead]]}
    write_nrml_state_fragility(tmp_path / "s.xml", rows, ["DS-1", "2"], "PGA", "")
    model = load(tmp_path / "s.xml")
    passed, next_one = model["PGA", f"{TAXONOMIES[0]}/DS1"].build(model.limitStates)
    assert passed(IM) == pytest.approx(np.ones(IM.size))
    assert next_one(IM) == pytest.approx(ahead(IM), abs=tolerance)


@each_measure
def test_sampled_losses_have_our_mean_and_deviation(scientific, load, tmp_path, imt, unit):
    ours = risk.Vulnerability(list(MIXED.values()), [0.2, 1.0])
    sq.write_nrml_vulnerability(tmp_path / "v.xml", {"frame": ours}, imt)
    function = load(tmp_path / "v.xml")[imt, "frame"]
    losses = sampled_losses(scientific, function, np.full(40_000, 0.5 * unit))
    assert (losses.mean(), losses.std()) == pytest.approx((ours(0.5), ours.deviation(0.5)), 0.01)


@pytest.mark.parametrize("seed", range(12))
def test_random_structures_in_the_calculators(scientific, load, tmp_path, seed):
    imt, unit = ("PGV", 100) if seed % 2 else ("SA(0.8)", 1)
    hazard = risk.compute_hazard(SOURCE, MODEL, imt, LEVELS)
    ours = random_vulnerability(seed)
    sq.write_nrml_fragility(tmp_path / "f.xml", {"frame": as_fragilities(ours)}, imt, tables=True)
    model = load(tmp_path / "f.xml")
    rates = [risk.annual_rate(curve, hazard) for curve in ours.fragilities]
    for steps in (1, 2, 5):
        found = classical_rates(
            scientific, model[imt, "frame"], model.limitStates, hazard, steps, unit
        )
        assert found == pytest.approx(rates, rel=0.02)

    sq.write_nrml_vulnerability(tmp_path / "v.xml", {"frame": ours}, imt)
    function = load(tmp_path / "v.xml")[imt, "frame"]
    intensities = everywhere(function)
    losses = sampled_losses(scientific, function, intensities)
    error = np.sqrt(np.sum(ours.deviation(intensities / unit) ** 2))
    assert losses.sum() == pytest.approx(ours(intensities / unit).sum(), abs=4 * error + 1)
    assert classical_loss(scientific, function, hazard, unit) == pytest.approx(
        ours.expected_annual_loss(hazard), rel=0.02
    )


def test_the_retrofit_example_in_the_calculators(scientific, load, tmp_path, command, far_field):
    assert command("example", "retrofit", tmp_path).status == 0
    assert command("export", tmp_path / "study.toml", "--out", tmp_path).status == 0

    def rows_of(name):
        with open(tmp_path / name, encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))

    hazard = risk.compute_hazard(SOURCE, MODEL, "SA(0.8)", LEVELS)
    fragilities = load(tmp_path / "export" / "fragility_table.xml")
    vulnerabilities = load(tmp_path / "export" / "vulnerability.xml")
    losses = rows_of("expected_annual_loss.csv")
    assert len(losses) == len(vulnerabilities) == 12
    for row in losses:
        name = row["structure"]
        rates = [
            float(each["annual_rate"])
            for each in rows_of("fragility.csv")
            if each["structure"] == name
        ]
        for steps in (1, 2, 5):
            found = classical_rates(
                scientific, fragilities["SA(0.8)", name], fragilities.limitStates, hazard, steps
            )
            assert found == pytest.approx(rates, rel=0.02)
        function = vulnerabilities["SA(0.8)", name]
        sampled_losses(scientific, function, everywhere(function))
        assert classical_loss(scientific, function, hazard) == pytest.approx(
            float(row["loss_ratio"]), rel=0.02
        )


@pytest.mark.parametrize(
    ("imt", "demand", "unit"), [("SA(0.85)", "SA_0.85", "g"), ("PGV", "PGV", "mps")]
)
def test_pelicun_gives_back_the_probabilities(tmp_path, imt, demand, unit):
    assessment = pytest.importorskip("pelicun.assessment", reason="needs pelicun")
    import pandas as pd

    awkward = ["1.50", "007", "NA", "None", "Units", "true", "a-b", "@a"]
    fragilities = FRAGILITIES | dict.fromkeys([*TAXONOMIES, *awkward], LOGNORMAL)
    ids = [*IDS, *TAXONOMIES, "1_50", "x007", "xNA", "xNone", "xUnits", "xtrue", "a_b", "a"]
    sq.write_pelicun_fragility(tmp_path / "f.csv", fragilities, imt)
    study = assessment.Assessment({"Seed": 1, "PrintLog": False})
    count = 40_000
    index = pd.MultiIndex.from_tuples([(demand, "1", "1")], names=["type", "loc", "dir"])
    study.demand.load_sample(
        pd.DataFrame([[unit], *[[0.5]] * count], ["Units", *range(count)], index, dtype=object)
    )
    study.stories = 1
    components = {"Units": "ea", "Location": "1", "Direction": "1", "Theta_0": 1.0}
    study.asset.load_cmp_model({"marginals": pd.DataFrame([components] * len(ids), ids)})
    study.asset.generate_cmp_sample(count)
    study.damage.load_model_parameters([str(tmp_path / "f.csv")], set(ids))
    study.damage.calculate()
    shares = study.damage.ds_model.sample.mean().groupby(["cmp", "ds"]).sum()
    for name, curves in zip(ids, fragilities.values(), strict=True):
        found = [shares[name][["1", "2"]].sum(), shares[name]["2"]]
        assert found == pytest.approx([curve(0.5) for curve in curves.values()], abs=0.005)
