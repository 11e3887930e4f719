import numpy as np
import pytest
from scipy.stats import lognorm

import sequela as sq
from sequela import risk

NRML = """<?xml version="1.0" encoding="UTF-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
<fragilityModel id="m" assetCategory="buildings" lossCategory="structural">
<description>Illustrative</description>
<limitStates>slight complete</limitStates>
<fragilityFunction id="CR/LFM/H:2" format="continuous" shape="logncdf">
<imls imt="SA(0.30)" noDamageLimit="0.1" minIML="0.01" maxIML="2"/>
<params ls="slight" mean="0.3" stddev="0.15"/>
<params ls="complete" mean="1.5" stddev="0.9"/>
</fragilityFunction>
<fragilityFunction id="wall" format="discrete">
<imls imt="PGV" noDamageLimit="5">10 20 40</imls>
<poes ls="slight">0.2 0.6 1</poes>
<poes ls="complete">0 0.1 0.3</poes>
</fragilityFunction>
</fragilityModel>
</nrml>
"""
OLDER = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.4"><fragilityModel format="continuous">
<limitStates>slight</limitStates>
<ffs type="lognormal"><taxonomy>RC</taxonomy><IML IMT="PGA" imlUnit="g" minIML="0" maxIML="9"/>
<ffc ls="slight"><params mean="0.3" stddev="0.15"/></ffc></ffs>
</fragilityModel></nrml>
"""
PELICUN = """\
ID,Incomplete,Demand-Type,Demand-Unit,Demand-Offset,Demand-Directional,\
LS1-Family,LS1-Theta_0,LS1-Theta_1,LS2-Family,LS2-Theta_0,LS2-Theta_1
frame,0,Peak Spectral Acceleration|1.00,mps2,0,1,lognormal,4.903325,0.4,lognormal,9.80665,0.5
pipe,0,Peak Ground Velocity,cmps,0,1,lognormal,30,0.6,,,
"""


def test_nrml_gives_arithmetic_moments_and_bounds(save):
    model = sq.read_fragilities(save(NRML, "model.xml"))
    assert model.measures == {"CR/LFM/H:2": "SA(0.3)", "wall": "PGV"}
    curve = model["CR/LFM/H:2"]["complete"]
    same = lognorm(curve.dispersion, scale=curve.median)
    assert (same.mean(), same.std()) == pytest.approx((1.5, 0.9))
    assert curve([0.09, 1, 50]) == pytest.approx([0, same.cdf(1), same.cdf(2)])


def test_a_discrete_function_is_in_metres_a_second(save):
    wall = sq.read_fragilities(save(NRML, "model.xml"))["wall"]
    assert wall["slight"]([0.04, 0.075, 0.15, 9]) == pytest.approx([0, 0.1, 0.4, 1])
    assert wall["slight"].median == pytest.approx(0.175)
    assert np.isnan(wall["complete"].median)
    unlimited = sq.read_fragilities(save(NRML.replace(' noDamageLimit="5"', ""), "model.xml"))
    assert unlimited["wall"]["slight"](0.04) == pytest.approx(0.08)


def test_rates_against_a_plain_sum(save):
    hazard = risk.HazardCurve([0.01, 10.0], [1.0, 1e-6])  # The rate is 1e-4 / im².
    edges = np.geomspace(0.01, 1e4, 400_001)
    for curves in sq.read_fragilities(save(NRML, "model.xml")).values():
        for curve in curves.values():
            wanted = curve(np.sqrt(edges[1:] * edges[:-1])) @ -np.diff(1e-4 / edges**2)
            assert risk.annual_rate(curve, hazard) == pytest.approx(wanted, rel=2e-3)


def test_the_older_nrml(save):
    curve = sq.read_fragilities(save(OLDER, "model.xml"))["RC"]["slight"]
    assert (curve.median, curve.dispersion) == pytest.approx((0.268328, 0.472381), rel=1e-5)


def test_pelicun_units_and_states(save):
    model = sq.read_fragilities(save(PELICUN, "model.csv"))
    assert model.measures == {"frame": "SA(1.0)", "pipe": "PGV"}
    assert [each.median for each in model["frame"].values()] == pytest.approx([0.5, 1])
    assert model["pipe"] == {"LS1": risk.Lognormal(0.3, 0.6)}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("pipe,0", "pipe,1", "left out.*pipe"),
        ("lognormal,30", "weibull,30", "left out.*pipe"),
        ("cmps,0,1", "cmps,0,0", "by 1.2.*pipe"),
    ],
)
def test_pelicun_warnings(save, old, new, message):
    with pytest.warns(sq.SequelaWarning, match=message):
        sq.read_fragilities(save(PELICUN.replace(old, new), "model.csv"))


@pytest.mark.parametrize("write", [sq.write_nrml_fragility, sq.write_pelicun_fragility])
def test_what_is_written_is_read_back(write, tmp_path):
    crossed = risk.without_crossing([risk.Lognormal(0.5, 0.2), risk.Lognormal(0.6, 0.7)])
    plain = [risk.Lognormal(0.2, 0.4), risk.Lognormal(0.9, 0.5)]
    ours = {"a": dict(zip("xy", plain, strict=True)), "b": dict(zip("xy", crossed, strict=True))}
    write(tmp_path / "model", ours, {"a": "PGV", "b": "SA(0.6)"})
    model = sq.read_fragilities(tmp_path / "model")
    assert model.measures == {"a": "PGV", "b": "SA(0.6)"}
    im = np.geomspace(0.01, 5, 50)
    for name, curves in ours.items():
        for written, read in zip(curves.values(), model[name].values(), strict=True):
            np.testing.assert_allclose(read(im), written(im), atol=1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NRML.replace('mean="1.5"', 'mean="1,5"'), "'CR/LFM/H:2': complete: mean is '1,5'"),
        (NRML.replace("0.2 0.6 1", "0.2 0.6"), "'wall': slight: there are 3 levels and 2"),
        (NRML.replace("0.2 0.6 1", "20 60 100"), "Give values from 0 to 1"),
        (NRML.replace('poes ls="complete"', 'poes ls="heavy"'), "its limit states are not"),
        (NRML.replace('"wall"', '"CR/LFM/H:2"'), "appears twice"),
        (NRML.replace("fragilityModel", "vulnerabilityModel"), "no fragilityModel"),
        (OLDER.replace('"g"', '"m/s2"'), "imlUnit is 'm/s2'"),
        (PELICUN.replace("cmps", "knots"), r"line 3 \('pipe'\): Demand-Unit is 'knots'"),
        (PELICUN.replace("30,0.6", "30,"), r"'pipe'.*LS1-Theta_1\) is empty"),
        (PELICUN.replace("4.903325", ""), r"'frame'.*LS1-Theta_0\) is empty"),
        ("a,b\n1,2\n", "neither an NRML file nor"),
    ],
    ids=range(11),
)
def test_refusals(save, text, message):
    with pytest.raises(sq.InputError, match=message):
        sq.read_fragilities(save(text))


def test_inspect(save, command):
    done = command("inspect", save(NRML, "model.xml"), save(PELICUN, "model.csv"))
    assert "wall, in PGV: medians slight 0.175, complete not reached" in done.out
    assert "frame, in SA(1.0): medians LS1 0.5, LS2 1" in done.out
