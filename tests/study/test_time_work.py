"""Aftershock forecasts, cumulative damage and recovery, from a study file."""

from datetime import datetime, timedelta
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats

import sequela as sq
from sequela import risk
from tests.study.conftest import RECORDS

FRAME = """
[[limit_states]]
name = "damage"
displacement = 0.006

[[limit_states]]
name = "severe"
displacement = 0.03

[[limit_states]]
name = "collapse"
displacement = 0.08

[[structures]]
name = "frame"
model = "pinching4"
mass = 1000
backbone = [[0.004, 1000], [0.01, 1500], [0.05, 1600], [0.12, 900]]
pinching = [0.5, 0.3, 0.05]
collapse_displacement = 0.12
"""
SUITE = '[records]\nfiles = ["records/*.txt"]\ndt = 0.01\nunits = "g"\n'
SITE = """
[aftershocks]
mainshock_magnitude = 6.3
ground_motion_model = "SabettaPugliese1996"
site_conditions = { soil = "rock" }
distance_km = 5
"""
FORECAST = f"""{SUITE}
[analyses.daily]
kind = "aftershocks"
sequence = {{ files = ["events.csv"], dt = 0.01, units = "g" }}
days = 3
sequences = 60
events = 4
fewest_records = 6
{SITE}catalogue = "catalogue.csv"
retrospective = true
{FRAME}"""
MAINSHOCK = datetime(2030, 1, 1, 12)
HOURS = {"r03": 0, "r00": 2, "r01": 5, "r02": 9, "r04": 30, "r05": 40, "r19": 60}


@pytest.fixture
def sequence(study):
    def write(hours=HOURS, later=(50, 51, 52)):
        rows = [f"records/{n}.txt,{MAINSHOCK + timedelta(hours=h)}" for n, h in hours.items()]
        (study.folder / "events.csv").write_text("\n".join(["file,time", *rows[::-1]]))
        # In another zone, and not in order.
        times = [
            MAINSHOCK + timedelta(hours=h + 2) for h in (0, *np.geomspace(47, 0.5, 30), *later)
        ]
        rows = [f"{t.isoformat()}+02:00,{3.3 + i % 4 * 0.3:.1f}" for i, t in enumerate(times)]
        (study.folder / "catalogue.csv").write_text("\n".join(["time,magnitude", *rows]))

    write()
    return write


def tables_of(study, text, *edits, subcommand="run"):
    done = study.run(*edits, text=text, subcommand=subcommand)
    assert done.status == 0, done.err
    return study.results()["tables"]


def test_a_forecast_starts_from_the_damaged_structure(study, sequence):
    tables = tables_of(study, FORECAST)
    rows = {(row["day"], row["limit_state"]): row for row in tables["aftershock_forecast"]}
    assert rows[1, "damage"]["status"] == "already exceeded"
    assert rows[1, "severe"]["probability"] > rows[1, "collapse"]["probability"] > 0
    assert [rows[day, "severe"]["crossed"] for day in (1, 2, 3)] == [None, "2030-01-02 18:00", None]
    assert rows[3, "severe"]["status"] == "already exceeded"
    assert [rows[day, "severe"]["suite_records"] > 0 for day in (1, 2, 3)] == [True, True, False]
    assert "record suite was added" in " ".join(study.results()["warnings"])
    assert [row["events_so_far"] for row in tables["aftershock_seismicity"]] == [0, 25, 30]

    store = sq.read_store(study.out / "demands.h5")
    table = store.demands["daily"]
    row = np.flatnonzero(table["day"] == 2)[0]
    drawn = RECORDS[int(store.records["name"][table["record"][row]][1:3])]
    points = [[0.004, 1000], [0.01, 1500], [0.05, 1600], [0.12, 900]]
    frame = sq.Oscillator(sq.Pinching4(points, (0.5, 0.3, 0.05)), 1000)
    alone = sq.run_sequence(frame, [*(RECORDS[i] for i in (3, 0, 1, 2)), drawn])
    assert table["peak"][row] == pytest.approx(alone.peak[-1], rel=1e-6)
    assert tables_of(study, FORECAST, subcommand="risk") == tables


@pytest.mark.parametrize("estimate", ["bayesian", "maximum-likelihood"])
def test_a_forecast_never_uses_later_data(study, sequence, estimate):
    edits = [
        ("retrospective = true", f'estimate = "{estimate}"'),
        ("days = 3", 'days = 4\nperiod = "post-mainshock"'),
    ]
    before = tables_of(study, FORECAST, *edits)
    sequence({k: h for k, h in HOURS.items() if h < 48} | {"r06": 48.01, "r07": 70}, [48.01] * 40)
    after = tables_of(study, FORECAST, *edits)
    for name in ("aftershock_forecast", "aftershock_seismicity"):
        early, late = (
            [[row for row in each[name] if (row["day"] <= 3) == side] for each in (before, after)]
            for side in (True, False)
        )
        assert early[0] == early[1]
        assert late[0] != late[1]
    assert float(after["aftershock_forecast"][0]["intensity_measure"][3:-1]) > 0.45  # from 0.397


def test_the_bin_width_is_reported_and_can_be_stated(study, sequence):
    def edges(tables):
        return [
            (row["bin_width"], row["from_magnitude"]) for row in tables["aftershock_seismicity"]
        ]

    # The catalogue holds 3.3, 3.6, 3.9 and 4.2, and none of it comes before the first day.
    assert edges(tables_of(study, FORECAST)) == [(None, 3.3), (0.3, 3.15), (0.3, 3.15)]
    edit = "retrospective = true", "bin_width = 0.1"
    assert edges(tables_of(study, FORECAST, edit, subcommand="risk")) == [(0.1, 3.25)] * 3


def test_the_users_daily_hazard(study, sequence):
    levels, found = np.geomspace(0.01, 3, 12), []
    for unit, factor in (("day", 1), ("year", 365.25)):
        rows = [f"{x},{factor * 0.5 * stats.lognorm(1, scale=0.05).sf(x)}" for x in levels]
        (study.folder / "day.csv").write_text("\n".join(["SA(0.4),rate", *rows]))
        own = f'hazard_files = ["day.csv", "day.csv", "day.csv"]\nhazard_rates_per = "{unit}"'
        edit = 'ground_motion_model = "SabettaPugliese1996"', own
        found.append(tables_of(study, 'intensity_measure = "SA(0.4)"\n' + FORECAST, edit))
    day, year = (each["aftershock_forecast"][1]["probability"] for each in found)
    assert day == pytest.approx(year)
    assert 0 < day < 1 - np.exp(-0.5)
    at_own_period = tables_of(study, FORECAST, edit)["aftershock_forecast"][1]  # T is 0.397 s.
    assert at_own_period["probability"] == pytest.approx(day, rel=0.1)


@pytest.mark.parametrize("site", ["mammoth", "laquila"])
@pytest.mark.slow
def test_real_sequences(study, public_data, site):
    if site == "mammoth":
        events = public_data / "records/mammoth_1980_CVK/events.csv"
        given, catalogue = f"files = ['{events}']", f"'{events}'\nmin_magnitude = 5.5"
    else:
        files = sorted((public_data / "records/laquila_2009_scaled").iterdir())
        times = "2009-04-06T01:32:40", "2009-04-07T17:47:37", "2009-04-09T00:52:59"
        rows = [f"{file},{time}" for file, time in zip(files, times, strict=True)]
        (study.folder / "events.csv").write_text("\n".join(["file,time", *rows]))
        given = 'files = ["events.csv"], dt = 0.005, units = "g"'
        catalogue = f"'{public_data}/catalogues/laquila_2009.csv'"
    tables = tables_of(
        study,
        FORECAST,
        ('files = ["events.csv"], dt = 0.01, units = "g"', given),
        ('"catalogue.csv"', catalogue),
        ("mass = 1000", "mass = 400"),
    )
    assert len(tables["aftershock_events"]) == {"mammoth": 6, "laquila": 3}[site]
    assert 0 < tables["aftershock_forecast"][-1]["probability"] < 0.5
    assert (
        tables["aftershock_seismicity"][-1]["events_so_far"] == {"mammoth": 5, "laquila": 38}[site]
    )


CUMULATIVE = f"""intensity_measure = "SA(0.5)"
{SUITE}
[analyses.levels]
kind = "ida"
levels = {{ from = 0.05, to = 4, count = 12, spacing = "log" }}

[hazard]
file = "hazard.csv"
event_rate = 0.5

[cumulative_damage]
years = 40
capacity_left = 0.5
survived_years = 10
damaging_events = 3
"""
ELASTOPLASTIC = """
[[limit_states]]
name = "collapse"
ductility = 6

[[structures]]
name = "plain"
model = "elastoplastic"
period = 0.5
yield_acceleration_g = 0.1
"""


def test_cumulative_damage(study):
    tables = tables_of(study, CUMULATIVE + ELASTOPLASTIC)
    event, (new, *later) = tables["event_damage"][0], tables["cumulative_damage"]
    assert event["damaging_share"] == pytest.approx(0.02 / 0.5, rel=0.02)  # Sa passes yield.
    law = risk.GammaDamage(event["shape"], event["rate"], event["events_per_year"])
    assert new["gamma_consistent"] == pytest.approx(law.failure_probability(40))
    assert new["compounded"] > 1 - np.exp(-0.5 * 40 * event["one_event_failure"])
    assert all(row["compounded"] > new["compounded"] for row in later)
    assert "degrades" not in " ".join(study.results()["warnings"])
    tables_of(study, CUMULATIVE + FRAME)
    assert "degrades" in " ".join(study.results()["warnings"])


CHAIN = """
[recovery.chain]
functionality = [1, 0.6, 0.3, 0]
start = 2
steps = 30
recovery_matrix = [[1, 0, 0, 0], [0.2, 0.8, 0, 0], [0, 0.1, 0.9, 0], [0, 0, 0.01, 0.99]]
"""
RECOVERY = f"""{SUITE}
[analyses.damaged]
kind = "back-to-back"
levels = {{ from = 0.05, to = 5, count = 12, spacing = "log" }}
first_shocks = 3
{SITE}min_magnitude = 4.5
{CHAIN}{FRAME}"""


def test_recovery_from_records_to_an_export(study):
    tables = tables_of(study, RECOVERY)
    table = sq.read_store(study.out / "demands.h5").demands["damaged"]
    first = table["event"] == 0
    entered = table["peak"][first] / np.array([0, 0.006, 0.03])[table["damage_state"][first]]
    assert first.sum() == 6
    assert ((entered >= 1) & (entered < 1.05)).all()
    for row in np.flatnonzero(first):  # The second shocks follow it, and start from its residual.
        assert table["residual_before"][row + 1] == table["residual"][row]
    shaken, calm = tables["recovery"]
    assert shaken["resilience_loss"] > calm["resilience_loss"]
    assert "published chain is left out" in " ".join(study.results()["warnings"])

    assert study.run(text=RECOVERY, subcommand="export").status == 0
    functions = ElementTree.parse(study.out / "export/state_dependent_fragility.xml").getroot()[0][
        2:
    ]
    assert [each.get("id") for each in functions] == [f"frame/DS{i}" for i in range(4)]
    means = [[float(each.get("mean")) for each in function[1:]] for function in functions]
    last = tables["state_fragility"][-1]
    wanted = stats.lognorm(last["dispersion"], scale=last["median"]).mean()
    assert means[2] == [1e-10, 1e-10, pytest.approx(wanted)]
    assert means[3] == [1e-10] * 3


TYPED = """
[aftershocks]
mainshock_magnitude = 6.5
min_magnitude = 4.5

[recovery.process]
gap = 0.8
trend = [[200, 1.6]]
variation = 3
days = 80

[recovery.chain]
functionality = [1, 0]
start = 1
start_day = 3
steps = 3
damage_matrix = [[1, 0], [0, 1]]
recovery_matrix = [
  { from_day = 0, matrix = [[1, 0], [0, 1]] },
  { from_day = 4, matrix = [[1, 0], [0.5, 0.5]] },
]
"""


def test_recovery_from_typed_numbers_needs_no_structure(study):
    tables = tables_of(study, TYPED)
    found = [row["probability"] for row in tables["recovery_time"]]
    assert found == pytest.approx([0.21159, 0.20062, 0.27213], abs=1e-4)
    assert [(row["recovered"], row["median_days"]) for row in tables["recovery"]] == [(0.75, 2)] * 3
    assert tables_of(study, TYPED, subcommand="risk") == tables


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (FORECAST, '["events.csv"]', '["records/*.txt"]', "there is no time for"),
        (FORECAST, SUITE, "", "too few for a cloud"),
        (FORECAST, "days = 3", "days = 3\nstart = 2029-01-01T00:00:00", "before the first record"),
        (FORECAST, "distance_km = 5", "", "distance_km, radius_km"),
        (FORECAST, "mainshock_magnitude = 6.3", "mainshock_magnitude = 3", "rising range"),
        (RECOVERY, "displacement = 0.03", "displacement = 0.006", "no record leaves the structure"),
        (
            RECOVERY,
            "[0.2, 0.8, 0, 0]",
            "[0.2, 0.7, 0, 0]",
            "state 1 of recovery_matrix sums to 0.9",
        ),
        (RECOVERY, "0.3, 0]", "0]", "Give 4"),
        (RECOVERY, "steps = 30", 'steps = 30\nconvention = "published"', "at most 1"),
        (TYPED, "from_day = 0", "from_day = 3.5", "cover the start"),
        (TYPED, "[[200, 1.6]]", "[[200, 1.6], [300, 1]]", "trend must rise"),
        (CUMULATIVE + ELASTOPLASTIC, "event_rate = 0.5", "", "event_rate"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_refusals(study, sequence, text, old, new, message):
    done = study.run((old, new), text=text)
    assert (done.status, "study.toml" in done.err) == (2, True)
    assert message in " ".join(done.err.split())


def test_a_catalogue_that_stops_early_is_not_silently_a_quiet_spell(study, sequence):
    days = np.geomspace(0.02, 0.6, 150)
    (study.folder / "catalogue.csv").write_text(
        "days,magnitude\n" + "".join(f"{d},3.6\n" for d in days)
    )
    assert "complete_until_days" in study.run(text=FORECAST).out
    quiet = study.results()["tables"]["aftershock_seismicity"][-1]["expected_events"]
    done = study.run(("retrospective", "complete_until_days = 0.6\nretrospective"), text=FORECAST)
    assert "complete_until_days" not in done.out
    assert study.results()["tables"]["aftershock_seismicity"][-1]["expected_events"] > 1.5 * quiet


@pytest.mark.parametrize("edit", [("catalogue.csv", "absent.csv"), ("Sabetta", "Sabeta")])
def test_aftershock_input_is_checked_before_anything_runs(study, sequence, edit):
    assert study.run(edit, text=FORECAST).status == 2
    assert not study.out.exists()


def test_risk_notices_a_changed_waveform_in_a_list(study, sequence):
    text = FORECAST.replace("records/*.txt", "records/r1*.txt")
    assert study.run(text=text).status == 0
    np.savetxt(study.folder / "records/r03.txt", RECORDS[5].acceleration / 10)
    assert "r03.txt" in study.run(text=text, subcommand="risk").err


def test_a_milder_limit_state_is_never_the_less_likely(study, sequence):
    rows = tables_of(study, FORECAST, ("displacement = 0.08", "displacement = 0.0301"))[
        "aftershock_forecast"
    ]
    pairs = [(a, b) for a, b in zip(rows[1::3], rows[2::3], strict=True) if a["probability"]]
    assert pairs
    assert all(a["probability"] >= b["probability"] for a, b in pairs)


def test_recovery_percentiles_do_not_depend_on_the_horizon(study):
    text = "[recovery.process]\ngap = 0.8\nmean_per_day = 0.08\nvariation = 0.3\n"
    text += "kinds = ['gaussian']\ndays = 3650"
    law = stats.invgauss(10 / (0.8 / 0.024) ** 2, scale=(0.8 / 0.024) ** 2)
    row = tables_of(study, text)["recovery_time"][0]
    assert [row[key] for key in ("day_10", "median_day", "day_90")] == pytest.approx(
        law.ppf([0.1, 0.5, 0.9]), rel=1e-4
    )
