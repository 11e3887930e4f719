"""Ground-motion models against OpenQuake's stored answers, and their warnings and refusals."""

import json
import logging
import warnings
from pathlib import Path

import numpy as np
import pygmm
import pytest

import sequela as sq
from sequela import risk
from sequela.risk.motion_ranges import RANGES
from tests.models import G

CASES = json.loads((Path(__file__).parents[1] / "fixtures" / "openquake.json").read_text())
BOORE = "BooreStewartSeyhanAtkinson2014"
CAMPBELL = "CampbellBozorgnia2014"
CHIOU = "ChiouYoungs2014"
HYDRO = "AbrahamsonGregorAddo2016"
ITALY = "SabettaPugliese1996"
# For each model, a site within its range.
SITES = {name: {"v_s30": 500} if ranges.v_s30 else {} for name, ranges in RANGES.items()}
SITES[ITALY] = {"soil": "rock"}
SITES[HYDRO] = SITES["CoppersmithBommer2014"] = {"v_s30": 500, "event_type": "interface"}
# pygmm rounds Tavakoli and Pezeshk's coefficients to three digits, and interpolates Atkinson and
# Boore's soil coefficients between periods that are not quite those of the other coefficients.
MEDIAN_TOLERANCES = {"TavakoliPezeshk05": 0.04, "AtkinsonBoore2006": 0.03}

pytestmark = pytest.mark.filterwarnings("ignore:.* is used outside its recommended range")


def model_of(name, **parameters):
    return risk.GroundMotionModel(name, **(SITES[name] | parameters))


def warnings_of(call, *arguments):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(*arguments)
    assert all(each.category is sq.SequelaWarning for each in caught)
    return [str(each.message) for each in caught if "not been checked" not in str(each.message)]


@pytest.mark.parametrize(
    "case",
    CASES,
    ids=lambda case: "-".join(map(str, [case["model"], *case["parameters"].values()])),
)
def test_against_openquake(case):
    model = risk.GroundMotionModel(case["model"], **case["parameters"])
    tolerance = MEDIAN_TOLERANCES.get(model.name, 0.015)
    # OpenQuake lacks the deviations that Chiou and Youngs give for Japan.
    has_deviations = (model.name, model.parameters.get("region")) != (CHIOU, "japan")
    for measure, (medians, deviations) in case["answers"].items():
        mean, sigma = np.hstack([model.predict(measure, *event) for event in case["events"]])
        np.testing.assert_allclose(np.exp(mean), medians, rtol=tolerance, err_msg=measure)
        if has_deviations:
            np.testing.assert_allclose(sigma, deviations, rtol=0.015, err_msg=measure)


def test_every_model_is_checked_or_says_that_it_is_not():
    assert set(RANGES) - {case["model"] for case in CASES} == {"CoppersmithBommer2014"}
    with pytest.warns(sq.SequelaWarning, match="has not been checked against another program"):
        model_of("CoppersmithBommer2014").predict("PGA", 8, 200)


def test_sabetta_pugliese_by_hand():
    def median(measure):
        return np.exp(model_of(ITALY, soil="shallow-alluvium").predict(measure, 6.0, 12.0)[0][0])

    assert median("PGA") == pytest.approx(10 ** (-1.845 + 0.363 * 6 + 0.195) / 13)
    assert median("PGV") == pytest.approx(
        10 ** (-0.828 + 0.489 * 6 + 0.116) / np.hypot(12, 3.9) / 100
    )
    assert median("SA(0.5)") == pytest.approx(10 ** (-0.595 + 3 + 0.23) / 13 / 100 * 4 * np.pi / G)


def test_periods_are_interpolated_as_pygmm_does():
    theirs = getattr(pygmm, BOORE)(pygmm.Scenario(mag=6.5, dist_jb=20, v_s30=500, mechanism="NS"))
    expected = theirs.interp_ln_spec_accels([0.83])[0], theirs.interp_ln_stds([0.83])[0]
    found = model_of(BOORE, mechanism="NS").predict("SA(0.83)", 6.5, 20)
    assert np.ravel(found) == pytest.approx(expected)


def test_atkinson_and_boore_take_a_v_s30_of_zero_for_hard_rock():
    zero, hard = (model_of("AtkinsonBoore2006", v_s30=each) for each in (0, 2500))
    assert zero.predict("PGA", 6, 20) == hard.predict("PGA", 6, 20)


@pytest.mark.parametrize("name", RANGES)
def test_every_model_warns_once_of_each_range(name):
    predict = model_of(name).predict
    assert warnings_of(predict, "SA(1)", [6.2, 6.7], 20) == []
    for quantity, events in [
        ("magnitude", ([2, 2.5, 8.5], 20)),
        ("distance", (6.5, [1500, 2000])),
        ("depth", (6.5, [20, 30], 130)),
    ]:
        (message,) = warnings_of(predict, "SA(1)", *events)
        assert message.startswith(f"{name} is used outside its recommended range of {quantity},")
    if "v_s30" in SITES[name]:
        for v_s30 in (100, 4000):
            (message,) = warnings_of(model_of(name, v_s30=v_s30).predict, "SA(1)", [6.2, 6.7], 20)
            assert "range of v_s30" in message


@pytest.mark.filterwarnings("ignore:.* has not been checked")
@pytest.mark.parametrize("name", RANGES)
def test_an_event_right_at_the_site_has_a_motion(name):
    assert 0.01 < np.exp(model_of(name).predict("SA(1)", 6.5, 0, 0)[0]) < 10


@pytest.mark.parametrize(
    ("name", "parameters", "event", "words"),
    [
        (BOORE, {"mechanism": "NS"}, (7.6, 20), "3 to 7 for a normal fault"),
        (CAMPBELL, {"mechanism": "NS"}, (7.6, 20), "3.3 to 7.5 for a normal fault"),
        (CAMPBELL, {"mechanism": "RS"}, (8.2, 20), "3.3 to 8 for a reverse fault"),
        (CHIOU, {"mechanism": "RS"}, (8.2, 20), "3.5 to 8 for a reverse fault"),
        (HYDRO, {"event_type": "intraslab"}, (8.2, 20), "5 to 7.9 for an intraslab event"),
        (BOORE, {"depth_1_0": 300}, (6, 20), "depth_1_0, 0 to 3 km"),
        (CAMPBELL, {"dip": 10}, (6, 20), "dip, 15 to 90"),
        (CAMPBELL, {"depth_1_0": 0.3}, (6, 20), "ignores depth_1_0"),
    ],
)
def test_limits_that_depend_on_the_parameters(name, parameters, event, words):
    assert warnings_of(model_of(name).predict, "PGA", *event) == []
    (message,) = warnings_of(model_of(name, **parameters).predict, "PGA", *event)
    assert words in message


def test_a_hazard_curve_warns_once_and_by_the_limits_of_its_sources():
    def of(*sources):
        return warnings_of(risk.compute_hazard, sources, model_of(ITALY), "PGA")

    assert of(risk.Source(1, 1, 4.6, 6.8, radius_km=100)) == []
    magnitude, distance = of(
        risk.Source(1, 1, 4.6, 6.801, radius_km=100.1), risk.Source(1, 1, 2, 6, distance_km=500)
    )
    assert "magnitude, 4.6 to 6.8" in magnitude and "distance, 0 to 100 km" in distance


@pytest.mark.parametrize("name", [BOORE, CAMPBELL, CHIOU])
def test_logging_is_silent_and_left_as_it_was(name, monkeypatch, caplog, capsys):
    root = logging.getLogger()
    model_of(name, mechanism="NS").predict("PGA", 8.4, 20)
    logging.warning("the user's own")
    assert caplog.messages == ["the user's own"]
    with monkeypatch.context() as patch:
        patch.setattr(root, "handlers", [])
        model_of(name, mechanism="NS").predict("PGA", 8.4, 20)
        assert (root.handlers, root.filters) == ([], [])
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: model_of(BOORE, v_s30=-400), "v_s30 is -400"),
        (lambda: model_of(BOORE, v_s30=0.76), "Give it in m/s"),
        (lambda: model_of(CAMPBELL, dip=0), "dip is 0"),
        (lambda: model_of(CAMPBELL, dip=120), "at most 90"),
        (lambda: model_of(CHIOU, depth_1_0=-1), "depth_1_0 is -1"),
        (lambda: model_of("Campbell2003", v_s30=400), "for hard rock"),
        (lambda: model_of("CoppersmithBommer2014", event_type="intraslab"), "no terms for"),
        (lambda: model_of(ITALY).predict("PGA", 6, -5), "distances of zero or more"),
        (lambda: model_of(BOORE).predict("PGA", 1e200, 5), "Give 0 to 10"),
        (lambda: model_of(BOORE).predict("PGA", 6, 1e200), "gives no motion"),
        (lambda: model_of(ITALY).predict("PGA", [5, 6], [1, 2, 3]), "2 magnitudes and 3"),
        (lambda: model_of("TavakoliPezeshk05").predict("PGA", 8.6, 20), "gives no motion"),
        (lambda: model_of("Idriss2014").predict("PGV", 6, 20), "does not predict PGV"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(sq.InputError, match=message):
        call()
