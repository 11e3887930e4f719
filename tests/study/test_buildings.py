"""Studies of shear buildings: their keys, every kind of analysis, the store and the exports."""

import csv
import json

import numpy as np
import pytest

import sequela as sq
from sequela import risk
from sequela.study.compute import chunks
from sequela.study.load import load_motions, load_plan
from tests.models import G

pytestmark = pytest.mark.filterwarnings("ignore::sequela.SequelaWarning")

RECORDS = (
    "records.synthetic = { count = 12, magnitude = [5.5, 6], distance_km = [4, 12], seed = 1 }\n"
)
GRID = 'analyses.grid = { kind = "scaled", scales = [1, 3] }\n'
LEVELS = 'analyses.levels = { kind = "ida", levels = [0.1, 0.2, 0.4, 0.7, 1.1, 1.6, 2.5, 4] }\n'
HAZARD = """
[hazard]
ground_motion_model = "SabettaPugliese1996"
site_conditions = { soil = "rock" }
sources = [{ rate = 0.2, b_value = 0.8, min_magnitude = 5, max_magnitude = 6.8, radius_km = 30 }]
"""
STATES = """
[[limit_states]]
name = "contents"
floor_acceleration_g = 0.25
storey = 3

[[limit_states]]
name = "upper"
drift = 0.002
storey = 2

[[limit_states]]
name = "severe"
drift = 0.012
"""
LIMITS = {"acceleration_3": 0.25 * G, "drift_2": 0.002, "max_drift": 0.012}
TYPED = """
[[structures]]
name = "frame"
model = "shear-building"
p_delta = true
collapse_drift = 0.05
pinching = [0.4, 0.3, 0]

[[structures.storeys]]
mass = 60_000
height = 3.5
damper = 1e5
springs = [
    { model = "elastoplastic", stiffness = 3e7, yield_force = 4e5, hardening = 0.02 },
    { model = "pinching4", backbone = [[0.002, 1e5], [0.006, 2e5], [0.03, 3e4], [0.1, 1e4]] },
]

[[structures.storeys]]
repeat = 2
mass = 50_000
height = 3
springs = { model = "elastic", stiffness = 6e7 }
"""
INFILL = sq.Pinching4([(0.002, 1e5), (0.006, 2e5), (0.03, 3e4), (0.1, 1e4)], (0.4, 0.3, 0))
FRAME = sq.ShearBuilding(
    [6e4, 5e4, 5e4],
    [3.5, 3, 3],
    [[sq.Elastoplastic(3e7, 4e5, 0.02), INFILL], sq.Elastic(6e7), sq.Elastic(6e7)],
    p_delta=True,
    collapse_drift=0.05,
    dampers=[1e5, 0, 0],
)
TABLE = """\
Storey,mass (t),height (cm),damper (kN*s/m),stiffness (kN/mm),yield_force (kN),hardening,\
displacement_1 (m),force_1 (N),displacement_2 (m),force_2 (N),displacement_3 (m),force_3 (N),\
displacement_4 (m),force_4 (N),note
3,50,300,,60,,,,,,,,,,,roof
1,60,350,100,30,400,0.02,,,,,,,,,columns
1,,,,,,,0.002,1e5,0.006,2e5,0.03,3e4,0.1,1e4,infill
2,50,300,,60,,,,,,,,,,,
"""
FROM_TABLE = TYPED.partition("[[structures.storeys]]")[0] + 'storeys = "storeys.csv"\n'
REGULAR = """
[[structures]]
name = "regular"
model = "shear-building"
storey_count = [3, 5]
period = 0.6
base_shear_coefficient = 0.2
hardening = 0.05
"""


@pytest.fixture
def run(save):
    def run(text):
        path = save(text, "study.toml")
        sq.run_study(path, path.parent / "out")
        return path.parent / "out"

    return run


def rows_of(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_typed_and_tabulated_storeys_give_the_same_building(save):
    save(TABLE, "storeys.csv")
    for structure in (TYPED, FROM_TABLE):
        plan = load_plan(save(RECORDS + GRID + STATES + structure, "study.toml"))
        assert plan.variants.oscillators[0] == FRAME
        assert plan.variants[0].capacities == pytest.approx(list(LIMITS.values()))


@pytest.mark.parametrize("shape", ["", "ductility = 4\n", 'distribution = "uniform"\n'])
def test_a_regular_building_has_its_period_and_strength(save, shape):
    plan = load_plan(save(RECORDS + GRID + REGULAR + shape, "study.toml"))
    for building, storeys in zip(plan.variants.oscillators, (3, 5), strict=True):
        assert building.period == pytest.approx(0.6)
        yield_shears = building.stiffnesses * building.yield_drifts * building.heights
        assert yield_shears[0] == pytest.approx(0.2 * G * sum(building.masses))
        if "uniform" in shape:
            assert np.ptp(building.stiffnesses) == 0
        else:
            np.testing.assert_allclose(building.mode_shapes[0], np.arange(1, storeys + 1) / storeys)


def test_the_store_and_the_fits_follow_each_limit_states_own_demand(run):
    out = run(RECORDS + LEVELS + "fragility.bootstrap = 0\n" + STATES + TYPED + REGULAR)
    store = sq.read_store(out / "demands.h5")
    table = store.demands["levels"]
    assert store.oscillators["storeys"].tolist() == [3, 3, 5]
    assert json.loads(store.oscillators["building"][0])["dampers"] == [1e5, 0, 0]
    own = table["oscillator"] == 0
    assert np.isnan(table["drift_4"][own]).all()
    drifts = np.column_stack([table[f"drift_{storey}"] for storey in range(1, 6)])
    np.testing.assert_array_equal(table["max_drift"], np.nanmax(drifts, axis=1))
    np.testing.assert_array_equal(table["max_drift_storey"], np.nanargmax(drifts, axis=1) + 1)

    fits = rows_of(out / "fragility.csv")
    for row, (demand, limit) in zip(fits, LIMITS.items(), strict=False):
        curves = [table[key][own] for key in ("intensity", demand, "record")]
        expected = risk.fit_ida_intervals(
            *risk.ida_intervals(*curves, limit, table["collapsed"][own])
        )
        assert float(row["median"]) == pytest.approx(expected.median, rel=1e-5)

    # The regular building's first mode is exact while it is elastic, and it has most of the roof.
    ratios = [row for row in rows_of(out / "equivalent_levels.csv") if "= 3" in row["structure"]]
    assert float(ratios[0]["ratio_50"]) == pytest.approx(1, abs=0.06)
    profile = rows_of(out / "profiles_levels.csv")[1]
    lowest = own & (table["intensity"] == 0.1)
    assert float(profile["drift_50"]) == pytest.approx(np.median(table["drift_2"][lowest]), 1e-5)


def test_a_sequence_stores_what_the_library_gives(run):
    out = run(RECORDS + 'analyses.all = { kind = "sequence", scales = 3 }\n' + TYPED)
    store = sq.read_store(out / "demands.h5")
    table = store.demands["all"]
    records = load_motions(load_plan(out.parent / "study.toml").settings, out.parent).records
    expected = sq.run_sequence(FRAME, records, [3] * 12)
    assert expected.storey_residual_drift[:, 0].any()
    np.testing.assert_array_equal(table["peak"], expected.peak)
    np.testing.assert_array_equal(table["shear_2"], expected.storey_shear[:, 1])
    np.testing.assert_array_equal(table["acceleration_3"], expected.floor_acceleration[:, 2])
    np.testing.assert_allclose(table["drift_before_1"][1:], table["residual_drift_1"][:-1])


def test_a_sequential_cloud_takes_the_drift_at_rest_from_its_own_storey(run):
    state = '[[limit_states]]\nname = "soft"\ndrift = 0.01\nstorey = 1\n'
    analysis = 'analyses.cloud = { kind = "sequential-cloud", events = 2 }\n'
    out = run(RECORDS + analysis + "fragility.bootstrap = 0\n" + state + TYPED)
    table = sq.read_store(out / "demands.h5").demands["cloud"]
    first = table["event"] == 0
    assert 0.1 < np.mean(table["drift_1"][first] > 0.01) < 0.5
    columns = (table[key] for key in ("intensity", "drift_1", "drift_before_1", "event"))
    expected = risk.fit_sequential_cloud(*columns, 0.01, table["collapsed"])
    found = [float(row["median"]) for row in rows_of(out / "fragility_by_event.csv")]
    assert found == pytest.approx([each.median for each in expected], rel=1e-5)


@pytest.mark.slow
def test_traces_stripes_back_to_back_lives_and_a_site_adjusted_fit(run):
    analyses = """
analyses.trace = { kind = "ida" }
analyses.again = { kind = "back-to-back", levels = [0.05, 0.15, 0.4, 1, 2, 4], first_shocks = 4 }
analyses.lives = { kind = "lives", policy = "instant-repair", years = 50, lives = 300 }
analyses.chosen = { kind = "selected-stripes", levels = [0.3, 0.8], count = 5 }
fragility = { analysis = "trace", site_adjusted = true, bootstrap = 0 }
"""
    out = run(RECORDS.replace("12,", "30,") + analyses + HAZARD + STATES + TYPED)
    demands = sq.read_store(out / "demands.h5").demands
    lives = demands["lives"]
    reached = [(lives[key] >= limit) | lives["collapsed"] for key, limit in LIMITS.items()]
    np.testing.assert_array_equal(
        lives["state_after"], np.max(np.c_[1:4].T * np.transpose(reached), 1)
    )
    first = (demands["again"]["event"] == 0) & (demands["again"]["damage_state"] == 2)
    np.testing.assert_allclose(demands["again"]["drift_2"][first], 0.002, rtol=0.02)
    assert all(float(row["annual_rate"]) > 0 for row in rows_of(out / "fragility.csv"))
    assert len(rows_of(out / "profiles_chosen.csv")) == 6


def test_storeys_are_the_elements_of_a_series_system(run):
    mechanisms = """
[[mechanisms]]
name = "rotation"
demand = "drift"
capacity = 0.01

[[mechanisms]]
name = "shear"
demand = "force"
capacity = 1.1
"""
    regular = REGULAR.replace("[3, 5]", "2") + "capacities = { rotation = [0.01, 0.005] }\n"
    out = run(RECORDS + LEVELS + HAZARD + mechanisms + regular)
    table = sq.read_store(out / "demands.h5").demands["levels"]
    found = {(row["mechanism"], row["element"]): row for row in rows_of(out / "elements.csv")}
    for place, demand, capacity in [
        (("rotation", "storey 2"), "drift_2", 0.005),
        (("shear", "storey 1"), "shear_1", 1.1 * 0.2 * G * 2e5),
    ]:
        intervals = risk.ida_intervals(table["intensity"], table[demand], table["record"], capacity)
        expected = risk.fit_ida_intervals(*intervals).median
        assert float(found[place]["median"]) == pytest.approx(expected, rel=1e-5)
    assert len(found) == 4


def test_a_storey_that_never_fails_is_left_out_with_a_warning(run):
    mechanism = '[[mechanisms]]\nname = "rotation"\ndemand = "drift"\ncapacity = 0.01\n'
    regular = REGULAR.replace("[3, 5]", "2") + "capacities = { rotation = [0.005, 10.0] }\n"
    out = run(RECORDS + LEVELS + HAZARD + mechanism + regular)
    assert [row["element"] for row in rows_of(out / "elements.csv")] == ["storey 1"]
    assert "rotation, storey 2 (0 against" in (out / "results.json").read_text()


def test_a_changed_building_or_demand_makes_the_store_stale(run, save, command):
    text = RECORDS + 'analyses.trace = { kind = "ida" }\nfragility.bootstrap = 0\n' + STATES + TYPED
    out = run(text)
    for old, new in [("damper = 1e5", "damper = 2e5"), ("storey = 2", "storey = 1")]:
        done = command("risk", save(text.replace(old, new), "study.toml"), "--out", out)
        assert (done.status, "changed" in done.err) == (2, True)
    before = sq.read_store(out / "demands.h5").demands["trace"]["peak"]
    run(text.replace("damper = 1e5", "damper = 2e5"))
    assert before[0] != sq.read_store(out / "demands.h5").demands["trace"]["peak"][0]


def test_chunks_give_the_same_rows(run, monkeypatch):
    text = RECORDS + GRID + TYPED + REGULAR
    out = run(text)
    whole = sq.read_store(out / "demands.h5").demands["grid"]
    (out / "demands.h5").unlink()
    monkeypatch.setattr(chunks, "CHUNK_STEPS", 200_000)
    chunked = sq.read_store(run(text) / "demands.h5").demands["grid"]
    for key in whole:
        np.testing.assert_array_equal(chunked[key], whole[key])


def test_pelicun_reads_the_demands_of_each_floor(run, command):
    out = run(RECORDS + GRID + TYPED)
    assert command("export", out.parent / "study.toml", "--out", out).status == 0
    store = sq.read_store(out / "demands.h5")
    table = store.demands["grid"]
    listed = rows_of(out / "export" / "pelicun_demands.csv")[1]
    assert (listed["structure"], float(listed["level"])) == ("frame", 3)
    rows = table["scale"] == 3
    expected = {
        ("PFA", "0", "1"): 3 * G * store.records["pga"],
        ("PFA", "3", "1"): table["acceleration_3"][rows],
        ("PID", "2", "1"): table["drift_2"][rows],
        ("RID", "1", "1"): np.abs(table["residual_drift_1"][rows]),
    }
    _, *written = rows_of(out / "export" / listed["file"])
    for key, values in expected.items():
        assert [float(row["-".join(("1", *key))]) for row in written] == pytest.approx(values, 1e-5)

    assessment = pytest.importorskip("pelicun.assessment", reason="needs pelicun")
    study = assessment.Assessment({"PrintLog": False})
    study.demand.load_sample(str(out / "export" / listed["file"]))
    for key, values in expected.items():  # pelicun keeps them in SI units.
        np.testing.assert_allclose(study.demand.sample[key], values, rtol=1e-5)


def test_an_oscillator_stores_its_acceleration_on_request(run):
    oscillator = '[[structures]]\nname = "a"\nmodel = "elastoplastic"\nperiod = 0.5\ndamping = 0\n'
    asked = GRID.replace(" }", ", acceleration = true }")
    out = run(RECORDS + asked + oscillator + "yield_acceleration = 0.1\n")
    table = sq.read_store(out / "demands.h5").demands["grid"]
    np.testing.assert_allclose(table["peak_acceleration"], 0.1)


OSCILLATOR = (
    '[[structures]]\nname = "a"\nmodel = "elastoplastic"\nperiod = 1\nyield_acceleration = 1\n'
)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("storey = 2", "storey = 4", "'upper': it is on storey 4, and the building has 3 storeys"),
        ('springs = { model = "elastic", stiffness = 6e7 }', "", "storey 2: it has no spring"),
        ("stiffness = 6e7", "stiffness = 6e4", "storey 2 is unstable under its own weight"),
        ("[1, 3] }", "[1, 3], time_step = 0.1 }", "time_step is 0.1 s, which is unstable"),
        ("drift = 0.012", "drift = 0.06", "past collapse"),
        ("drift = 0.012", "ductility = 4", "needs a value that suits a building"),
        ("drift = 0.012", "drift = 0.001\nstorey = 2", "out of order"),
        ("drift = 0.012", "drift = 0.012\ndisplacement = 0.1", "exclude each other"),
        ("drift = 0.002", "displacement = 0.1", "storey needs a demand"),
        ("[0.03, 3e4]", "[0.003, 3e4]", "storeys[0].springs[1]: backbone is out of order"),
        ("p_delta = true", "period = 1", "period goes with storey_count"),
        ("stiffness = 6e7 }\n", "stiffness = 6e7 }\n" + OSCILLATOR, "a study of its own"),
        (TYPED, OSCILLATOR, "only a shear building has drifts"),
        (TYPED, REGULAR.replace("[3, 5]", "3.5"), "storey_count is 3.5"),
        (TYPED, REGULAR + 'pinching = "heavy"', "pinching is for Pinching4 springs"),
    ],
)
def test_a_wrong_study_is_refused_before_anything_runs(old, new, message, save, command):
    path = save((RECORDS + GRID + STATES + TYPED).replace(old, new), "study.toml")
    done = command("run", path, "--out", path.parent / "out")
    assert done.status == 2
    assert message in " ".join(done.err.split())
    assert not (path.parent / "out" / "demands.h5").exists()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mass (t)", "mass", "its unit is not stated"),
        ("yield_force (kN)", "yield_forse (kN)", "Did you mean 'yield_force'"),
        ("hardening", "hardening (%)", "Give a plain number or ratio"),
        ("3,50,300", "4,50,300", "storey 3 has no row"),
        ("1,,,", "1,30,,", "line 4: the mass differs"),
        ("30,400", ",400", "line 3: the cells yield_force, hardening make no spring"),
        ("2,50,300,,60", "2,50,300,,", "storey 2: it has no spring"),
    ],
)
def test_a_wrong_table_is_refused(old, new, message, save):
    save(TABLE.replace(old, new), "storeys.csv")
    with pytest.raises(sq.InputError, match=message):
        load_plan(save(RECORDS + GRID + FROM_TABLE, "study.toml"))


@pytest.mark.slow
def test_a_cluster_gives_the_same_rows(run):
    distributed = pytest.importorskip("distributed")
    out = run(
        RECORDS + GRID + 'analyses.all = { kind = "sequence", scales = 3 }\n' + TYPED + REGULAR
    )
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=1, **options) as cluster,
        cluster.get_client() as client,
    ):
        sq.run_study(out.parent / "study.toml", out.parent / "other", client=client)
    here, there = (sq.read_store(each / "demands.h5") for each in (out, out.parent / "other"))
    for name, table in here.demands.items():
        for key in table:
            np.testing.assert_array_equal(there.demands[name][key], table[key])
