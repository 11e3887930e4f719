"""Studies with a site, held to the same calculations made through the Python interface."""

import csv
import subprocess
import sys
import tomllib
from pathlib import Path

import h5py
import numpy as np
import pytest

import sequela as sq
from sequela import risk
from sequela.model.shape import RATIOS
from sequela.study.compute.shapes import records_named
from sequela.study.inputs.records import load_records
from sequela.study.settings.records import Records
from tests.site.conftest import SOURCE, motions_at, table_text

SOURCES = """\
ground_motion_table = "model.csv"
sources = [{ rate = 0.2, b_value = 1, min_magnitude = 5, max_magnitude = 7.5, radius_km = 60 }]
"""
SYNTHETIC = "synthetic = { count = 32, magnitude = [5.5, 6.8], distance_km = [5, 35], seed = 1 }"
IDA = '[analyses.ida]\nkind = "ida"\n'
SELECTED = """\
[analyses.msa]
kind = "selected-stripes"
return_periods = [100, 500, 2500, 10000]
count = 12
max_scale = 50
"""
STUDY = f"""\
intensity_measure = "SA(0.5)"
limit_states = [
  {{ name = "damage", ductility = 2, repair_years = 0.2, repair_cost_ratio = 0.2 }},
  {{ name = "collapse", ductility = 6, repair_years = 1, repair_cost_ratio = 1 }},
]

[records]
{SYNTHETIC}

[hazard]
{SOURCES}
{IDA}
[fragility]
bootstrap = 20

[[structures]]
name = "frame"
model = "elastoplastic"
period = 0.5
yield_acceleration = 1.2
costs = {{ initial = 0, replacement = 100 }}
"""
ADJUSTED = ("[fragility]", "[fragility]\nsite_adjusted = true")
FROM_FILE = (SOURCES, 'file = "curve.csv"\nevent_rate = 0.2\n')
FRAME = sq.Oscillator.elastoplastic(0.5, 1.2)
RECORDS = load_records(Records.model_validate(tomllib.loads(SYNTHETIC)), Path(), "records")

# The simulator's records are all much alike.
pytestmark = pytest.mark.filterwarnings("ignore::sequela.SequelaWarning")


@pytest.fixture
def site(study, monkeypatch):
    # The examples and the tutorial draw these figures.
    monkeypatch.setattr("sequela.study.output.files.render_report", lambda results: "")
    (study.folder / "model.csv").write_text(table_text())
    found = risk.Site(SOURCE, sq.read_ground_motion_table(study.folder / "model.csv"))
    curve = found.hazard("SA(0.5)")
    rows = [f"{x:.12g},{y:.12g}" for x, y in zip(curve.levels, curve.rates, strict=True)]
    (study.folder / "curve.csv").write_text("\n".join(["SA(0.5),annual rate", *rows[30:]]))
    return found


@pytest.fixture
def run(study, site):
    def run(*edits, subcommand="run"):
        done = study.run(*edits, text=STUDY, subcommand=subcommand)
        assert done.status == 0, done.err
        return study.results()

    return run


def collapse_ida(oscillator=FRAME, measure="SA(0.5)"):
    limit = 6 * oscillator.yield_displacement
    ida = sq.run_ida(oscillator, RECORDS, limit_states=[limit], measure=measure)
    return ida, risk.ida_capacities(ida.intensity, ida.peak, ida.record, limit, ida.collapsed)[0]


def adjusted_rate(site, period=0.5):
    measure = f"SA({period})"
    _, capacities = collapse_ida(sq.Oscillator.elastoplastic(period, 1.2), measure)
    fit = risk.fit_site_adjusted(capacities, sq.spectral_shape(RECORDS, period), site, measure)
    return risk.annual_rate(fit, site.hazard(measure))


def warned(results, words):
    return sum(words in each for each in results["warnings"])


def test_both_figures_are_shown_and_the_key_chooses_which_leads(run, study, site, command):
    before = run()
    row = before["tables"]["site_adjusted"][1]
    plain = risk.annual_rate(risk.fit_ida(collapse_ida()[1]), site.hazard("SA(0.5)"))
    assert row["plain_rate"] == pytest.approx(plain, rel=1e-3)
    assert row["adjusted_rate"] == pytest.approx(adjusted_rate(site), rel=1e-3)
    assert row["adjusted_rate_low"] < row["adjusted_rate"] < row["adjusted_rate_high"]
    assert before["tables"]["fragility"][1]["annual_rate"] == row["plain_rate"]
    ratios = [each["ratio"] for each in before["tables"]["site_adjusted"]]
    assert warned(before, "differ by over 1.5") == (np.abs(np.log(ratios)).max() > np.log(1.5))
    assert not warned(before, "assume that the records suit")

    after = run(ADJUSTED, subcommand="risk")
    assert after["tables"]["site_adjusted"][1] == row
    assert after["tables"]["fragility"][1]["annual_rate"] == row["adjusted_rate"]
    assert after["tables"]["demand_hazard"][-1]["annual_rate"] == pytest.approx(
        row["adjusted_rate"]
    )
    loss = [each["tables"]["expected_annual_loss"] for each in (before, after)]
    assert loss[0] != loss[1]
    assert command("export", study.path, "--out", study.out).status == 0
    assert 'format="discrete"' in (study.out / "export" / "fragility.xml").read_text()

    # No spectrum is computed, so the records are not needed.
    script = "import sys; from sequela.study.workflow import *; "
    script += "redo_risk(*map(Path, sys.argv[1:]), Progress()); assert 'numba' not in sys.modules"
    subprocess.run([sys.executable, "-c", script, study.path, study.out], check=True)


def test_another_verdict_is_warned_of(run):
    row = run()["tables"]["site_adjusted"][1]
    between = np.sqrt(row["plain_rate"] * row["adjusted_rate"])
    table = "[life_cycle]\nyears = 20\ndiscount_rate = 0.03\nadmissible_collapse_probability = {}\n"
    for limit, count in ((between, 1), (0.5, 0)):
        found = run(("[fragility]", table.format(limit) + "[fragility]"), subcommand="risk")
        assert warned(found, "another verdict") == count


def test_the_hazard_check_is_the_records_mean_rate_at_twice_the_period(run, site):
    [row] = run()["tables"]["hazard_check"]
    spectra = np.array([sq.response_spectrum(each, [0.5, 1]) for each in RECORDS])
    level = site.level("SA(1)", 5000)
    implied = site.hazard("SA(0.5)").rate(level * spectra[:, 0] / spectra[:, 1]).mean()
    assert (row["level"], row["ratio"]) == pytest.approx((level, implied * 5000))


def test_a_curve_alone_says_so_once_and_a_site_can_be_added_without_a_run(run, site):
    alone = run(FROM_FILE)
    assert warned(alone, "assume that the records suit") == 1
    assert "site_adjusted" not in alone["tables"]
    typed = 'ground_motion_table = "model.csv"\n'
    typed += "scenarios = [{ return_period = 475, magnitude = 6.3, distance_km = 12 }]\n"
    found = run((SOURCES, FROM_FILE[1] + typed), subcommand="risk")
    scenario = risk.Disaggregation(6.3, 12, return_period=475)
    same = risk.Site.from_disaggregation(site.hazard("SA(0.5)"), scenario, site.model)
    assert found["tables"]["site_adjusted"][1]["adjusted_rate"] == pytest.approx(
        adjusted_rate(same), rel=1e-3
    )


def test_a_store_without_shapes_still_serves_unless_they_are_to_decide(run, study, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("sequela.study.compute.demands.shapes_tables", lambda *_, **__: {})
        run()
    with h5py.File(study.out / "demands.h5") as file:
        assert "shapes" not in file
    assert warned(run(subcommand="risk"), "A new 'sequela run'") == 1
    refused = study.run(ADJUSTED, text=STUDY, subcommand="risk")
    assert refused.status == 2
    assert "fragility.site_adjusted: the store does not hold" in refused.err


def test_a_sweep_interpolates_its_shapes_closely(run, site):
    sweep = ("period = 0.5\n", "period = { from = 0.4, to = 1.0, count = 7 }\n")
    found = run(('"SA(0.5)"', '"SA(T)"'), sweep, ("bootstrap = 20", "bootstrap = 0"))
    row = found["tables"]["site_adjusted"][7]
    assert row["adjusted_rate"] == pytest.approx(adjusted_rate(site, 0.7), rel=0.05)


def test_a_measure_far_from_the_structures_period_is_warned_of(run):
    found = run(("period = 0.5\n", "period = [0.6, 1.2]\n"), ("bootstrap = 20", "bootstrap = 0"))
    assert warned(found, "far from that of frame (period = 1.2) (1.2 s). ") == 1


def test_average_sa_over_a_range_runs_and_exports(run, study, site, command):
    found = run(('"SA(0.5)"', '"AvgSA(0.2T-3T)"'), ADJUSTED)
    _, capacities = collapse_ida(measure="AvgSA(0.1-1.5)")
    plain = risk.annual_rate(risk.fit_ida(capacities), site.hazard("AvgSA(0.1-1.5)"))
    assert found["tables"]["site_adjusted"][1]["plain_rate"] == pytest.approx(plain, rel=1e-3)
    done = command("export", study.path, "--out", study.out, "--format", "nrml-fragility")
    assert "from 0.1 to 1.5 s" in done.out


def test_imported_capacities_are_adjusted_with_their_records(study, site):
    ida, _ = collapse_ida()
    points = zip(ida.record, ida.intensity, ida.peak, strict=True)
    rows = [f"{RECORDS[record].name},{level},{peak}" for record, level, peak in points]
    (study.folder / "ida.csv").write_text("\n".join(["record,SA(0.5) (g),demand (m)", *rows[::-1]]))
    records = f"records = {{ {SYNTHETIC} }}\n"
    text = f"""\
intensity_measure = "SA(0.5)"
limit_states = [{{ name = "collapse", displacement = {6 * FRAME.yield_displacement} }}]
structures = [{{ name = "frame", model = "imported" }}]
fragility = {{ method = "ida", site_adjusted = true }}
[hazard]
{SOURCES}
[analyses.other]
kind = "imported"
file = "ida.csv"
{records}"""
    done = study.run(text=text)
    assert done.status == 0, done.err
    rate = study.results()["tables"]["fragility"][0]["annual_rate"]
    assert rate == pytest.approx(adjusted_rate(site), rel=1e-6)
    assert "need their accelerograms" in study.run((records, ""), text=text).err
    assert "no accelerogram for synthetic" in study.run(("seed = 1", "seed = 2"), text=text).err
    named = [sq.Record([0, 1], 0.01, name) for name in ("RSN6_I.ELC180", "b")]
    assert records_named(["gm\\B.txt", "rsn6_i.elc180"], named) == named[::-1]


def test_selected_stripes_run_what_the_python_interface_selects(run, study, site):
    found = run((IDA, SELECTED))
    level = site.level("SA(0.5)", 2500)
    target = site.conditional_spectrum("SA(0.5)", level, 0.5 * RATIOS)
    chosen = risk.select_records(sq.record_library(RECORDS, 0.5 * RATIOS), target, 12, max_scale=50)
    table = sq.read_store(study.out / "demands.h5").demands["msa"]
    own = np.isclose(table["intensity"], level)
    assert table["record"][own].tolist() == chosen.rows.tolist()
    assert table["scale"][own] == pytest.approx(chosen.scales)
    alone = sq.run_grid(FRAME, RECORDS[chosen.rows[0]], chosen.scales[:1])
    assert table["peak"][own][0] == pytest.approx(alone.peak.item())
    assert found["tables"]["misfit_msa"][2]["median"] == pytest.approx(chosen.misfit.median)
    assert warned(found, "the library cannot match") == 1

    moved = study.run((IDA, SELECTED), ("60 }", "50 }"), text=STUDY, subcommand="risk")
    assert "the site, for which the records of 'msa' were selected" in moved.err


def test_weighted_lives_draw_as_the_python_interface_does(run, study, site):
    lives = '[analyses.life]\nkind = "lives"\npolicy = "instant-repair"\nyears = 50\nlives = 200\n'
    edits = (IDA, lives + "site_weighted = true\n"), ("bootstrap = 20", "")
    found = run(*edits)
    weights = risk.record_weights(sq.record_library(RECORDS, 0.5 * RATIOS), site, "SA(0.5)")
    events = risk.draw_events(site.hazard("SA(0.5)"), 50, 200, 0)
    limits = np.array([2, 6]) * FRAME.yield_displacement
    same = sq.run_lives(FRAME, RECORDS, events, limits, repair_times=0, weights=weights)
    table = sq.read_store(study.out / "demands.h5").demands["life"]
    assert table["record"].tolist() == same.record.tolist()
    row = weights.nearest(np.array([site.level("SA(0.5)", 475)]))[0]
    effective = found["tables"]["record_weights"][0]["effective_records"]
    assert effective == pytest.approx(1 / np.sum(weights.weights[row] ** 2))
    assert warned(found, "effective records") == 1


def test_a_suite_is_scaled_to_a_design_spectrum(run, study):
    (study.folder / "design.csv").write_text("T (s),Sa (g)\n0,0.3\n0.15,0.75\n0.5,0.75\n2,0.2\n")
    code = '[analyses.code]\nkind = "spectrum-scaled"\nspectrum = "design.csv"\n'
    scales = [each["scale"] for each in run((IDA, IDA + code))["tables"]["demands_code"]]
    periods = np.geomspace(0.1, 1, 120)
    mean = scales @ np.array([sq.response_spectrum(each, periods) for each in RECORDS]) / 32
    cover = mean / np.interp(periods, [0, 0.15, 0.5, 2], [0.3, 0.75, 0.75, 0.2])
    assert cover.min() == pytest.approx(0.9, abs=0.02)  # It is checked at periods 5% apart.


def test_a_flatfile_gives_a_list_to_download_before_there_is_any_record(study, site, command):
    periods = np.array([0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.75, 1, 1.5])
    spectra = np.exp(motions_at(periods, 400, np.random.default_rng(0))[0][:, :-1])
    header = ["Record Sequence Number", *(f"T{period:.3f}S" for period in periods)]
    rows = [",".join(map(str, [number, *row])) for number, row in enumerate(spectra)]
    flatfile = study.folder / "flatfile.csv"
    flatfile.write_text("\n".join([",".join(header), *rows]))
    study.path.write_text(STUDY.replace(IDA, SELECTED).replace(SYNTHETIC, 'files = "absent/*.AT2"'))
    out = study.folder / "list.csv"
    done = command("select", study.path, flatfile, "--out", out)
    assert done.status == 0, done.err
    listed = list(csv.DictReader(out.read_text().splitlines()))
    assert len(listed) == 48
    for row in listed:
        reached = spectra[int(row["rsn"]), 5] * float(row["scale"])
        assert reached == pytest.approx(float(row["level"]), rel=2e-4)
    assert "already exists" in command("select", study.path, flatfile, "--out", flatfile).err


OTHER_MEASURE = FROM_FILE[1] + 'ground_motion_table = "model.csv"\ndisaggregation = "parts.csv"\n'


@pytest.mark.parametrize(
    ("edits", "words"),
    [
        ([FROM_FILE, ADJUSTED], "site_adjusted: it needs a site"),
        ([ADJUSTED, ('kind = "ida"', 'kind = "scaled"')], "capacities of an IDA"),
        ([ADJUSTED, ('"SA(0.5)"', '"SA(2)"')], "needed at 6 s, outside 0.05 to 5 s"),
        ([("max_magnitude = 7.5", "max_magnitude = 8")], "magnitude of 8 is outside 5 to 7.5"),
        ([(SOURCES, OTHER_MEASURE)], "disaggregation is for PGA, but the intensity measure is"),
        ([(SOURCES, FROM_FILE[1] + 'disaggregation = "parts.csv"\n')], "needs a ground_motion"),
        ([(SOURCES, SOURCES + 'disaggregation = "parts.csv"\n')], "does not go with sources"),
        ([(IDA, SELECTED), ("count = 12", "count = 40")], "has 32 records, fewer than the 40"),
        ([(IDA, SELECTED), ("max_scale = 50", "max_scale = 0.1")], "over max_scale = 0.1"),
        ([(IDA, SELECTED), FROM_FILE], "analyses.msa: it needs a site"),
    ],
)
def test_refusals(study, site, edits, words):
    (study.folder / "parts.csv").write_text("measure,return_period,mag,dist\nPGA,475,6,10\n")
    done = study.run(*edits, text=STUDY)
    assert done.status == 2
    assert words in done.err
    assert not (study.out / "demands.h5").exists()
