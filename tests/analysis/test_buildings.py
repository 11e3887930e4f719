"""Shear buildings through the public functions."""

import dataclasses

import numpy as np
import pytest
from matplotlib.figure import Figure

import sequela as sq
from sequela import risk
from tests.models import shaking
from tests.opensees_buildings import building_of, random_building

SPRING = sq.Elastoplastic(4e7, 2e5, 0.03)
FRAME = sq.ShearBuilding([5e4] * 3, [3.2] * 3, [SPRING] * 3)
RECORDS = [shaking(seed, seconds=4 + seed) for seed in range(3)]


def mixed_buildings():
    rng = np.random.default_rng(5)
    return [FRAME, *(building_of(random_building(rng, storeys)) for storeys in (1, 5, 2))]


@pytest.mark.parametrize("rest", [None, 0.0, 1.3])
def test_results_do_not_depend_on_the_batch(rest):
    buildings = mixed_buildings()
    scales = np.geomspace(0.2, 40, 37)
    together = sq.run_grid(buildings, RECORDS, scales, rest=rest, threads=2)
    assert together.storey_drift.shape == (4, 3, 37, 5)
    assert 0 < together.collapsed.mean() < 1
    for place in [(0, 0, 3), (1, 2, 36), (2, 1, 20), (2, 2, 35), (3, 0, 33), (3, 1, 12)]:
        building = buildings[place[0]]
        alone = sq.run_grid(building, RECORDS[place[1]], scales[place[2]], rest=rest, threads=1)
        for name, values in vars(alone).items():
            own = np.atleast_1d(getattr(together, name)[place])
            np.testing.assert_array_equal(own[: building.storeys], values.ravel(), err_msg=name)
            assert np.isnan(own[building.storeys :]).all()


def test_a_state_goes_on_beside_taller_buildings():
    buildings = mixed_buildings()
    sequence = sq.run_sequence(buildings[3], RECORDS[:2], [2, 1])
    later = sq.run_grid([sequence.states[0], buildings[2]], RECORDS[1])
    assert sequence.storey_residual_drift[0].any()
    np.testing.assert_array_equal(later.storey_drift[0, 0, 0, :2], sequence.storey_drift[1])
    np.testing.assert_allclose(sequence.storey_drift_before[1], sequence.storey_residual_drift[0])


def test_the_history_holds_the_demands_and_balances_each_floor():
    building = dataclasses.replace(FRAME, damping=0.0)
    history = sq.time_history(building, RECORDS[2], 2.0, rest=1.0)
    demands = sq.run_grid(building, RECORDS[2], 2.0, rest=1.0)
    np.testing.assert_array_equal(np.abs(history.drift).max(0), demands.storey_drift.ravel())
    np.testing.assert_array_equal(np.abs(history.force).max(0), demands.storey_shear.ravel())
    np.testing.assert_array_equal(
        np.abs(history.acceleration).max(0), demands.floor_acceleration.ravel()
    )
    inertia = (5e4 * history.acceleration)[:, ::-1].cumsum(axis=1)[:, ::-1]
    np.testing.assert_allclose(-inertia, history.force, atol=1e-3)
    assert demands.storey_of_largest("drift").item() == 1
    assert demands.largest("shear").item() == demands.storey_shear.max()


def test_energy_is_the_area_of_each_storeys_loops():
    building = dataclasses.replace(mixed_buildings()[2], p_delta=False)
    history = sq.time_history(building, RECORDS[2], 2.0)
    moves = np.diff(history.drift * building.heights, axis=0)
    area = (moves * (history.force[1:] + history.force[:-1]) / 2).sum(axis=0)
    demands = sq.run_grid(building, RECORDS[2], 2.0)
    np.testing.assert_allclose(demands.storey_energy.ravel(), area, atol=2e-3 * area.max())
    np.testing.assert_allclose(history.force[-1], 0, atol=1e-4)
    assert history.displacement[-1, -1] == pytest.approx(demands.residual.item())


def test_a_collapse_stops_the_analysis_and_the_later_events():
    building = dataclasses.replace(FRAME, collapse_drift=0.01)
    demands = sq.run_sequence(building, RECORDS, [0.1, 30, 0.1])
    assert demands.collapsed.tolist() == [False, True, True]
    assert 0.01 < demands.largest()[1] < 0.013
    np.testing.assert_array_equal(
        demands.storey_residual_drift[2], demands.storey_residual_drift[1]
    )


def test_an_oscillators_acceleration_is_on_request_and_changes_nothing_else():
    oscillator = sq.Oscillator.elastoplastic(0.5, 1.0)
    plain = sq.run_grid(oscillator, RECORDS)
    asked = sq.run_grid(oscillator, RECORDS, acceleration=True)
    assert plain.peak_acceleration is None
    assert plain.storey_drift is None
    for name, values in vars(plain).items():
        np.testing.assert_array_equal(getattr(asked, name), values)
    history = sq.time_history(oscillator, RECORDS[0], substeps=10, rest=0)
    assert np.abs(history.acceleration).max() == pytest.approx(
        asked.peak_acceleration[0, 0, 0], 2e-3
    )
    ground = np.interp(history.time, np.arange(400) * 0.01, RECORDS[0].acceleration)
    relative = history.acceleration - ground
    np.testing.assert_allclose(
        np.diff(history.velocity), 0.001 * (relative[1:] + relative[:-1]) / 2, atol=1e-10
    )


def test_a_trace_brackets_each_limit_state_on_its_own_demand():
    limits = {"drift_2": 0.001, "max_acceleration": 4.0, "max_drift": 0.02}
    trace = sq.run_ida(FRAME, RECORDS[0], limit_states=[*limits.values()], demand=[*limits])
    sizes = trace.storey_drift[:, 1], trace.largest("acceleration"), trace.largest("drift")
    for size, limit in zip(sizes, limits.values(), strict=True):
        first = np.argmax(size >= limit)
        assert first > 0
        assert trace.scale[first] / trace.scale[first - 1] <= 1.01
    axes = trace.plot(Figure().subplots(), demand="drift_2")
    assert axes.get_xlabel() == "Drift ratio of storey 2"
    assert axes.lines[0].get_xdata().max() == trace.storey_drift[:, 1].max()
    np.testing.assert_allclose(
        trace.intensity, trace.scale * sq.intensity(RECORDS[0], "SA(T)", FRAME)
    )


def test_lives_follow_the_severest_limit_state_reached():
    levels = np.geomspace(0.02, 2, 20)
    hazard = risk.HazardCurve(levels, 0.2 * (levels / 0.02) ** -1.2, imt="PGA", event_rate=0.2)
    events = risk.draw_events(hazard, 50, 40, seed=1)
    options = {"demand": ["max_acceleration", "drift_1"], "repair_times": 0}
    lives = sq.run_lives(FRAME, RECORDS, events, [1.5, 0.006], **options)
    expected = np.where(lives.storey_drift[:, 0] >= 0.006, 2, lives.largest("acceleration") >= 1.5)
    np.testing.assert_array_equal(lives.state_after, expected)
    every = sq.run_lives(FRAME, RECORDS, events, [1.5, 0.006], skip_weak=False, **options)
    assert every.record.size > lives.record.size
    assert np.bincount(every.state_after)[1:].tolist() == np.bincount(expected)[1:].tolist()


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"heights": [3, 3]}, "masses is for 3 storeys and heights for 2"),
        ({"springs": [SPRING] * 4}, "and springs for 4"),
        ({"dampers": [0]}, "and dampers for 1"),
        ({"springs": [SPRING, [], SPRING]}, "storey 2: it has no spring"),
        ({"springs": [SPRING, SPRING, None]}, "storey 3: it has no spring"),
        ({"springs": [SPRING, SPRING, 4e7]}, "storey 3: a spring is of type float"),
        ({"springs": SPRING}, "springs is not a list"),
        ({"masses": [5e4, 0, 5e4]}, r"masses\[1\] is 0"),
        ({"springs": [SPRING, sq.Elastic(3e5), SPRING], "p_delta": True}, "storey 2 is unstable"),
        ({"damping_modes": (0, 1)}, "damping_modes is 0"),
        ({"collapse_drift": 5}, "Give a ratio"),
        ({"p_delta": "no"}, "Give True or False"),
    ],
)
def test_a_wrong_building_is_refused(changed, message):
    with pytest.raises(sq.InputError, match=message):
        dataclasses.replace(FRAME, **changed)


def test_a_wrong_run_is_refused():
    stiff = dataclasses.replace(FRAME, springs=[SPRING, sq.Elastic(4e10), SPRING])
    with pytest.raises(sq.InputError, match=r"unstable .* storey 2\. Give at least 7"):
        sq.run_grid(stiff, RECORDS, substeps=6)
    assert sq.run_grid(stiff, RECORDS[0], substeps=7).peak.item() < 1
    rigid = dataclasses.replace(FRAME, springs=[SPRING, SPRING, sq.Elastic(1e13)])
    with pytest.warns(sq.SequelaWarning, match="stiffness of storey 3"):
        sq.run_grid(rigid, sq.Record([0, 1, 0], 0.01), rest=0)
    with pytest.raises(sq.InputError, match="ends at storey 3"):
        sq.run_ida(FRAME, RECORDS, limit_states=[0.01], demand="drift_4")
    with pytest.raises(sq.InputError, match="Run them apart"):
        sq.run_grid([FRAME, sq.Oscillator.elastoplastic(1, 1)], RECORDS)


def test_repeated_shocks_follow_the_demand_that_they_are_given():
    records = [shaking(seed, seconds=4) for seed in range(8)]
    limits = [0.002, 0.008]
    levels = np.geomspace(0.05, 4, 12)
    shocks = sq.run_back_to_back(FRAME, records, limits, levels, first_shocks=3, demand="drift_2")
    np.testing.assert_allclose(shocks.storey_drift[shocks.event == 0, 1], 0.002, rtol=0.02)
    intact = (shocks.event == 1) & (shocks.damage_state == 0)
    curves = shocks.intensity[intact], shocks.storey_drift[intact, 1], shocks.record[intact]
    expected = risk.fit_ida_intervals(*risk.ida_intervals(*curves, 0.008))
    fits = risk.fit_state_fragilities(shocks, limits, "drift_2")
    assert fits[0][1].median == pytest.approx(expected.median)

    cloud = sq.run_sequential_cloud(FRAME, records, 0.01, events=2, demand="max_drift")
    over = cloud.largest("drift")[cloud.event == 0] >= 0.01
    assert 0 < over.mean() < 0.5
    np.testing.assert_array_equal(cloud.branch[cloud.event == 1], over)
    assert "storey_drift_3" in cloud.to_frame()
