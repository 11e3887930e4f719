"""What a user meets in a notebook: frames of stored tables, figures and reprs."""

import pickle

import numpy as np
import pandas
import pytest
from matplotlib.figure import Figure

import sequela as sq
from sequela import risk
from tests.models import G, shaking

RECORDS = [shaking(seed, 4.0) for seed in range(6)]
FRAME = sq.Oscillator.pinching(0.5, 1.0, 3)
HAZARD = risk.HazardCurve(np.geomspace(0.01, 3, 200), np.geomspace(0.1, 1e-5, 200), "PGV")
STUDY = """
records.synthetic = { count = 3, magnitude = [6, 6.5], distance_km = [10, 20], seed = 1 }
analyses.cloud = { kind = "scaled", scales = [1, 2] }
structures = [{ name = "a", model = "pinching", period = [0.3, 0.7], ductility = [3, 5], \
yield_acceleration = 1 }]
"""


@pytest.fixture
def axes():
    return Figure().subplots()


def test_a_stored_table_as_a_frame(save, command):
    study = save(STUDY, "study.toml")
    assert command("run", study, "--out", study.parent).status == 0
    store = pickle.loads(pickle.dumps(sq.read_store(study.parent / "demands.h5")))
    table = store.demands["cloud"]
    assert pandas.DataFrame(table)["peak"].tolist() == table["peak"].tolist()
    frame = table.to_frame()
    row = frame.query("period == 0.7 and capping_ductility == 3 and scale == 2").iloc[1]
    assert row["oscillator_name"] == "a (period = 0.7, ductility = 3)"
    assert row["record_name"] == store.records["name"][1]
    assert row["peak"] == table["peak"].reshape(4, 3, 2)[2, 1, 1]
    assert set(store.spectra.to_frame()["record_name"]) == set(store.records["name"])
    assert len(store.oscillators.to_frame()) == 4
    assert max(len(repr(each)) for each in (store, table, store.oscillators)) < 300


def test_a_record_and_a_hazard_draw_their_own_numbers(axes):
    axes.set_title("Mine")
    assert RECORDS[0].plot(axes, lw=2) is axes
    np.testing.assert_array_equal(axes.lines[0].get_ydata(), RECORDS[0].acceleration / G)
    assert (axes.get_title(), axes.lines[0].get_linewidth()) == ("Mine", 2)
    other = HAZARD.plot(Figure().subplots())
    np.testing.assert_array_equal(other.lines[0].get_xydata().T, [HAZARD.levels, HAZARD.rates])
    assert (other.get_xlabel(), other.get_yscale()) == ("PGV (m/s)", "log")
    with pytest.raises(sq.InputError, match="one Matplotlib Axes"):
        HAZARD.plot(Figure())


def test_a_history_against_time_and_as_loops(axes):
    history = sq.time_history(FRAME, RECORDS[0])
    history.plot(axes)
    history.plot(axes, loops=True)
    in_time, loops = (line.get_xydata().T for line in axes.lines)
    np.testing.assert_array_equal(in_time, [history.time, history.displacement])
    np.testing.assert_array_equal(loops, [history.displacement, history.force])


def test_a_building_shows_its_roof_and_its_base_shear(axes):
    building = sq.ShearBuilding([1e5] * 3, [3.0] * 3, [sq.Elastoplastic(1e8, 5e5)] * 3)
    history = sq.time_history(building, RECORDS[0])
    roof, shear = history.plot(axes, loops=True).lines[0].get_data()
    frame = sq.run_grid(building, RECORDS[0]).to_frame()
    assert np.abs(roof).max() == pytest.approx(frame["peak"].item())
    assert np.abs(shear).max() == pytest.approx(frame["storey_shear_1"].item())


def test_drawn_sequences_as_a_frame():
    drawn = sq.run_random_sequences(FRAME, RECORDS, 30, 3, seed=0)
    assert drawn.to_frame()["record_name"].tolist() == [f"noise-{i}" for i in drawn.record]
    assert len(repr(drawn)) < 350


def test_fits_share_their_axes_and_a_legend(axes):
    im = np.geomspace(0.1, 2, 12)
    cloud = risk.fit_cloud(im, im * np.exp(0.3 * np.cos(np.arange(12))))
    crossed = risk.without_crossing([risk.Lognormal(0.5, 0.2), risk.Lognormal(0.6, 0.7)])
    fits = [cloud, *crossed]
    for index, fit in enumerate(fits):
        fit.plot(axes, label=f"fit {index}")
    for fit, line in zip(fits, axes.lines, strict=True):
        x, y = line.get_data()
        np.testing.assert_array_equal(y, fit(x))
        assert y[0] < 0.01 and 0.98 < y[-1] < 0.999
    assert [text.get_text() for text in axes.legend().get_texts()] == ["fit 0", "fit 1", "fit 2"]


def test_ida_curves_end_before_a_collapse(axes):
    ida = sq.run_ida([sq.Oscillator.elastoplastic(1, 9), FRAME], RECORDS, [0.1, 0.2, 30])
    ida.plot(axes, oscillator=1)
    peaks = ida.to_frame().query("period == 0.5 and record_name == 'noise-4'")["peak"].tolist()
    assert axes.lines[4].get_xydata().tolist() == [[0, 0], [peaks[0], 0.1], [peaks[1], 0.2]]
    assert (len(axes.lines), axes.get_ylabel()) == (6, "SA(T) (g)")


def test_stripes_are_points(axes):
    sq.run_stripes(FRAME, {0.1: RECORDS[:3], 30: RECORDS[3:]}, measure="PGA").plot(axes)
    assert [line.get_ydata().tolist() for line in axes.lines] == [[0.1] * 3, [30] * 3]


@pytest.mark.parametrize("fit", [risk.fit_cloud, risk.fit_censored_cloud])
def test_a_capacity_dispersion_against_drawn_capacities(fit):
    rng = np.random.default_rng(3)
    im = np.exp(rng.uniform(-2, 2, 20_000))
    ratio = im**1.5 * np.exp(rng.normal(0, 0.3, im.size))
    uncertain = fit(im, ratio / np.exp(rng.normal(0, 0.4, im.size)))
    found = fit(im, ratio, capacity_dispersion=0.4)
    # The sampling error of a deviation from 20,000 points is 0.5%.
    assert found.dispersion == pytest.approx(uncertain.dispersion, rel=0.015)


def test_reprs_are_short():
    curve = sq.PushoverCurve(np.linspace(0, 0.2, 300), np.tanh(np.linspace(0, 9, 300)))
    things = [
        HAZARD,
        curve,
        sq.equivalent_sdof([1], [1], curve),
        sq.run_ida(FRAME, RECORDS, np.linspace(0.1, 1, 20)),
        sq.run_sequence(FRAME, RECORDS),
        sq.time_history(FRAME, RECORDS[0]),
        sq.constant_strength_spectrum(RECORDS, np.linspace(0.2, 2, 30), 2),
        risk.draw_events(risk.HazardCurve([0.1, 1], [0.1, 0.01], "PGA", 0.2), 50, 100, 0),
    ]
    assert [type(each).__name__ for each in things if len(repr(each)) > 350] == []
