"""IDA, stripes, fits, computed hazard, comparisons, systems and exports from a study file."""

import csv

import numpy as np
import pytest

import sequela as sq
from sequela import risk
from tests.models import G
from tests.study.conftest import RECORDS

BASE = """\
intensity_measure = "SA(T)"
limit_states = [
    { name = "damage", ductility = 2, repair_cost_ratio = 0.2 },
    { name = "collapse", ductility = 5, repair_cost_ratio = 1 },
]
records = { files = "records", dt = 0.01, units = "g" }
analyses.a = { kind = "ida" }
fragility = { seed = 1 }

[hazard]
ground_motion_model = "SabettaPugliese1996"
site_conditions = { soil = "rock" }
sources = [{ rate = 0.2, b_value = 1, min_magnitude = 5, max_magnitude = 7, radius_km = 50 }]

[[structures]]
name = "frame"
model = "elastoplastic"
period = 0.5
yield_acceleration_g = 0.1
hardening = 0.03
"""
FRAME = sq.Oscillator.elastoplastic(0.5, 0.1 * G, hardening=0.03)
CAPACITIES = np.array([2, 5]) * FRAME.yield_displacement
LEVELS = np.linspace(0.1, 1.5, 15)
AT_LEVELS = '{ kind = "ida" }', '{ kind = "ida", levels = { from = 0.1, to = 1.5, count = 15 } }'


def hazard_of(measure):
    model = risk.GroundMotionModel("SabettaPugliese1996", soil="rock")
    return risk.compute_hazard(risk.Source(0.2, 1, 5, 7, radius_km=50), model, measure)


def tables_of(study, *edits):
    done = study.run(*edits, text=BASE)
    assert done.status == 0, done.err
    return study.results()["tables"]


def assert_is(row, fit):
    assert (row["median"], row["dispersion"]) == pytest.approx(
        (fit.median, fit.dispersion), rel=1e-5
    )


def test_a_traced_ida_to_loss_and_exports(study, command):
    tables = tables_of(study, ("seed = 1", "bootstrap = 50"))
    ida = sq.run_ida(FRAME, RECORDS, limit_states=CAPACITIES)
    fits = [
        risk.fit_ida(*risk.ida_capacities(ida.intensity, ida.peak, ida.record, c))
        for c in CAPACITIES
    ]
    hazard, row = hazard_of("SA(0.5)"), tables["fragility"][1]
    assert_is(row, fits[1])
    assert row["annual_rate_low"] < risk.annual_rate(fits[1], hazard) < row["annual_rate_high"]
    assert tables["annual_rates"][1]["second_order_rate"] == pytest.approx(
        row["annual_rate"], rel=0.01
    )
    assert tables["demand_hazard"][-1]["annual_rate"] == pytest.approx(row["annual_rate"])
    loss = risk.Vulnerability(fits, [0.2, 1]).expected_annual_loss(hazard)
    assert tables["expected_annual_loss"][0]["loss_ratio"] == pytest.approx(loss, rel=1e-5)
    median = np.median(
        [each["intensity"] for each in tables["capacities_a"] if each["limit_state"] == "collapse"]
    )
    assert tables["ida_a"][-1]["intensity_50"] == pytest.approx(median)

    assert command("export", study.path, "--out", study.out).status == 0
    folder = study.out / "export"
    assert all(
        'imt="SA(0.5)"' in (folder / name).read_text()
        for name in ("fragility.xml", "vulnerability.xml")
    )
    with open(folder / "pelicun_fragility.csv") as file, open(folder / "demands_a.csv") as demands:
        assert float(next(csv.DictReader(file))["LS2-Theta_0"]) == pytest.approx(row["median"])
        assert [float(each["peak (m)"]) for each in csv.DictReader(demands)] == pytest.approx(
            ida.peak
        )
    assert (
        "limit states of 'a' changed"
        in study.run(("= 5,", "= 6,"), text=BASE, subcommand="risk").err
    )


def test_an_export_that_cannot_be_made(study, command):
    study.run(("SA(T)", "AvgSA(T)"), text=BASE)
    everything = command("export", study.path, "--out", study.out)
    assert (
        everything.status,
        "Not written" in everything.out,
        "fragility.xml" in everything.out,
    ) == (0, True, True)
    assert command("export", study.path, "--out", study.out, "--format", "pelicun").status == 2


@pytest.mark.parametrize(
    "method", ["ida", "stripes", "cloud", "censored", "varying-cloud", "residual"]
)
def test_each_way_to_fit_an_ida_at_levels(study, method):
    ida = sq.run_ida(FRAME, RECORDS, LEVELS)
    ratio = ida.peak / CAPACITIES[1]
    settings, fit = {
        "ida": lambda: (
            "seed = 1",
            risk.fit_ida(*risk.ida_capacities(ida.intensity, ratio, ida.record, 1)),
        ),
        "stripes": lambda: (
            'method = "stripes"',
            risk.fit_stripes(LEVELS, 20, (ratio >= 1).reshape(20, 15).sum(axis=0)),
        ),
        "cloud": lambda: (
            'method = "cloud", capacity_dispersion = 0.3, modelling_dispersion = 0.2',
            risk.widen(risk.fit_cloud(ida.intensity, ratio).with_capacity(dispersion=0.3), 0.2),
        ),
        "censored": lambda: (
            "censor_above = 0.05",
            risk.fit_censored_cloud(ida.intensity, ratio, censor_above=0.05 / CAPACITIES[1]),
        ),
        "varying-cloud": lambda: (
            'method = "varying-cloud", non_crossing = true',
            risk.fit_censored_cloud(ida.intensity, ratio, varying_dispersion=True),
        ),
        "residual": lambda: (
            'method = "cloud", demand = "residual"',
            risk.fit_censored_cloud(
                ida.intensity, np.abs(ida.residual) / CAPACITIES[1], censor_below=0.05
            ),
        ),
    }[method]()
    assert_is(tables_of(study, AT_LEVELS, ("seed = 1", settings))["fragility"][1], fit)


def test_stripes_with_their_own_records(study):
    levels, patterns = [0.3, 0.45, 0.6, 0.8], ["r0*", "r1*", "r*[0-4].txt", "r*[5-9].txt"]
    stripes = ", ".join(
        f'{{ level = {x}, files = "records/{p}", dt = 0.01, units = "g" }}'
        for x, p in zip(levels, patterns, strict=True)
    )
    analysis = f'{{ kind = "stripes", stripes = [{stripes}] }}'
    tables = tables_of(study, ('{ kind = "ida" }', analysis), ("seed = 1", "bootstrap = 20"))
    store = sq.read_store(study.out / "demands.h5")
    assert store.records["source"][store.demands["a"]["record"][10]] == "records/r10.txt"
    sets = RECORDS[:10], RECORDS[10:], RECORDS[:5] + RECORDS[10:15], RECORDS[5:10] + RECORDS[15:]
    peaks = sq.run_stripes(FRAME, dict(zip(levels, sets, strict=True))).peak.reshape(4, 10)
    assert_is(
        tables["fragility"][1], risk.fit_stripes(levels, 10, (peaks >= CAPACITIES[1]).sum(axis=1))
    )
    assert [row["demand_50"] for row in tables["stripes_a"]] == pytest.approx(
        np.median(peaks, axis=1)
    )


def test_measures_are_stored_and_compared(study):
    extra = 'compare_measures = ["PGV", "SDI"]\nstored_measures = ["RotD50(1)"]\n'
    extra += "spectra = { periods = [0.5, 1], ductilities = [3] }\nrecords ="
    tables = tables_of(study, AT_LEVELS, ("records =", extra))
    store, ida = sq.read_store(study.out / "demands.h5"), sq.run_ida(FRAME, RECORDS, LEVELS)
    for column, measure in (
        ("ia", "IA"),
        ("sa_0.5", "SA(0.5)"),
        ("rotd50_1.0", "RotD50(1)"),
        ("sdi_of_oscillator_0", "SDI"),
    ):
        assert store.records[column] == pytest.approx(sq.intensity(RECORDS, measure, FRAME))
    assert store.spectra["yield_acceleration"][-2:] == pytest.approx(
        sq.constant_ductility_spectrum(RECORDS[-1], [0.5, 1], 3).yield_acceleration_g
    )
    _, pgv, sdi = tables["measures_compared"]
    im = sq.intensity(RECORDS, "PGV")[ida.record] * ida.scale
    assert pgv["efficiency"] == pytest.approx(risk.measure_quality(im, ida.peak).efficiency)
    fit = risk.fit_ida(*risk.ida_capacities(im, ida.peak, ida.record, CAPACITIES[1]))
    assert pgv["annual_rate"] == pytest.approx(risk.annual_rate(fit, hazard_of("PGV")))
    assert sdi["efficiency"] < pgv["efficiency"] / 2
    assert sdi["annual_rate"] is None
    assert any("SDI is compared without its risk" in each for each in study.results()["warnings"])


def test_a_series_system_from_imported_element_demands(study, save):
    rng, im = np.random.default_rng(0), np.geomspace(0.1, 1.5, 30)
    parts = {("C1", "shear"): 400, ("C2", "shear"): 300, ("B1", "rotation"): 0.04}
    demands = {
        key: capacity * im * np.exp(rng.normal(0, 0.3, 30)) for key, capacity in parts.items()
    }
    lines = [
        f"{a},{b},{x},{y},{parts[a, b]}\n"
        for (a, b), column in demands.items()
        for x, y in zip(im, column, strict=True)
    ]
    save("element,mechanism,SA(0.5) (g),demand,capacity\n" + "".join(lines), "elements.csv")
    text = """\
intensity_measure = "SA(0.5)"
structures = [{ name = "frame", model = "imported" }]
analyses.a = { kind = "imported", file = "elements.csv", demand_units = "1" }
mechanisms = [
  { name = "shear", capacity_dispersion = 0.13 },
  { name = "rotation", capacity_dispersion = 0.28 },
]
hazard = { file = "hazard.csv" }
"""
    done = study.run(text=text)
    assert done.status == 0, done.err
    hazard, chances = sq.read_hazard_curve(study.folder / "hazard.csv"), []
    for key, column in demands.items():
        fit = risk.fit_cloud(im, column / parts[key]).with_capacity(
            dispersion=0.13 if key[1] == "shear" else 0.28
        )
        chances.append(1 - np.exp(-risk.annual_rate(fit, hazard)))
    tables = study.results()["tables"]
    for row, members in ((tables["systems"][0], chances), (tables["mechanisms"][0], chances[:2])):
        assert (row["lower_bound"], row["upper_bound"]) == pytest.approx(
            (max(members), 1 - np.prod(1 - np.array(members)))
        )
    assert "study's are shear, bending" in study.run(('"rotation"', '"bending"'), text=text).err


def test_the_force_mechanism_is_the_peak_spring_force(study):
    mechanism = 'mechanisms = [{ name = "shear", demand = "force", capacity = 1.1 }]\nrecords ='
    row = tables_of(study, AT_LEVELS, ("records =", mechanism), ("seed = 1", 'method = "cloud"'))[
        "elements"
    ][0]
    ida = sq.run_ida(FRAME, RECORDS, LEVELS)
    force = [
        np.abs(sq.time_history(FRAME, RECORDS[i], s, rest=2).force).max()
        for i, s in zip(ida.record, ida.scale, strict=True)
    ]
    assert_is(row, risk.fit_cloud(ida.intensity, np.array(force) / (0.11 * G)))
