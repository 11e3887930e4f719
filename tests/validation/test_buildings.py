"""Shear buildings against OpenSeesPy, modal superposition, closed forms and the oscillator.

tests/fixtures/make_opensees_buildings.py made OpenSeesPy's answers.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import linalg, signal

import sequela as sq
from sequela.model.building_equivalent import equivalent_of, equivalent_oscillator
from tests.fixtures.make_opensees_buildings import opening_of
from tests.models import G, pinched, shaking
from tests.opensees_buildings import building_of

FIXTURE = Path(__file__).parents[1] / "fixtures" / "opensees_buildings.json"


@pytest.fixture(scope="module")
def runs(far_field):
    """Each case, with Sequela's demands at its automatic step."""
    records = {record.name: opening_of(record) for record in far_field}
    found = []
    for case in json.loads(FIXTURE.read_text()):
        ours = sq.run_grid(building_of(case), records[case["record"]], case["scale"], rest=0)
        assert ours.substeps.item() == case["substeps"]
        found.append((case, ours))
    return found


def errors(ours, theirs):
    return np.abs(ours.ravel() / theirs - 1)


def test_drifts_equal_those_of_opensees_explicit_scheme(runs):
    drifts = np.concatenate([errors(d.storey_drift, case["explicit"]["drift"]) for case, d in runs])
    yielded = [(d.storey_drift.ravel() > building_of(case).yield_drifts).any() for case, d in runs]
    print(f"{drifts.size} drifts: median, 95%, worst {np.percentile(drifts, [50, 95, 100])}")
    print(f"within 1e-5: {np.mean(drifts < 1e-5):.1%}; yielded: {sum(yielded)}")
    assert sum(yielded) >= 100
    # OpenSees keeps the old unloading stiffness for one step after a reversal.
    assert np.mean(drifts < 1e-5) >= 0.95


def test_default_step_is_near_opensees_implicit_scheme_at_a_quarter_of_it(runs):
    worst = np.full((len(runs), 2), np.inf)  # A case in which OpenSees fails counts as a miss.
    for row, (case, ours) in zip(worst, runs, strict=True):
        if theirs := case["implicit"]:
            row[0] = errors(ours.storey_drift, theirs["drift"]).max()
            row[1] = errors(ours.floor_acceleration, theirs["acceleration"]).max()
    within = (worst <= [0.01, 0.03]).all(axis=1)
    print(f"{within.sum()} of {within.size}; median {np.median(worst, 0)}, worst {worst.max(0)}")
    assert within.mean() >= 0.9


def stiffness_matrix(k):
    return np.diag(k + np.r_[k[1:], 0]) - np.diag(k[1:], 1) - np.diag(k[1:], -1)


@pytest.mark.parametrize("storeys", [1, 2, 5, 40])
def test_elastic_building_matches_modal_superposition(storeys):
    rng = np.random.default_rng(storeys)
    masses = rng.uniform(3e4, 8e4, storeys)
    stiffnesses = rng.uniform(2e7, 4e7, storeys) * storeys
    record = shaking(3, seconds=8)
    building = sq.ShearBuilding(masses, [3.0] * storeys, map(sq.Elastic, stiffnesses), 0.04)
    history = sq.time_history(building, record, substeps=40, rest=0)

    squares, shapes = linalg.eigh(stiffness_matrix(stiffnesses), np.diag(masses))
    frequencies = np.sqrt(squares)
    first, third = frequencies[[0, min(2, storeys - 1)]]
    ratios = 0.04 * (first * third / frequencies + frequencies) / (first + third)
    time = np.arange(record.acceleration.size) * record.dt
    expected = np.zeros((3, time.size, storeys))
    for omega, ratio, shape in zip(frequencies, ratios, shapes.T, strict=True):
        dynamics = [-(omega**2), -2 * ratio * omega]
        mode = [[0, 1], dynamics], [[0], [-1]], [[1, 0], [0, 1], dynamics], np.zeros((3, 1))
        _, response, _ = signal.lsim(mode, record.acceleration, time)  # exact between samples
        expected += response.T[:, :, None] * shape * (shape @ masses)

    found = history.displacement, history.velocity, history.acceleration
    for ours, exact in zip(found, expected, strict=True):
        # The scheme's error in the period is (ωh)²/24, which adds up over the cycles.
        np.testing.assert_allclose(ours[::40], exact, atol=1e-4 * np.abs(exact).max())
    np.testing.assert_allclose(building.periods, 2 * np.pi / frequencies, rtol=1e-10)
    demands = sq.run_grid(building, record)
    assert demands.residual.item() == 0
    assert not demands.storey_residual_drift.any()
    assert not demands.storey_energy.any()


def test_modes_of_a_uniform_building_have_their_closed_form():
    building = sq.ShearBuilding([2.0] * 7, [3.0] * 7, [sq.Elastic(800.0)] * 7)
    angles = (2 * np.arange(1, 8) - 1) * np.pi / 15
    np.testing.assert_allclose(building.periods, np.pi / (20 * np.sin(angles / 2)))
    shapes = np.sin(np.outer(angles, np.arange(1, 8)))
    scaled = building.mode_shapes / building.mode_shapes[:, -1:]
    np.testing.assert_allclose(scaled, shapes / shapes[:, -1:], atol=1e-12)
    assert building.mass_shares.sum() == pytest.approx(1)


@pytest.mark.parametrize("seed", range(8))
def test_one_storey_matches_the_oscillator_through_a_sequence(seed):
    oscillator = pinched(np.random.default_rng(seed), periods=(0.4, 1.5))
    if seed % 2:
        oscillator = sq.Oscillator.elastoplastic(
            0.3 + 0.1 * seed, 0.1 * G, 0.03, 0.002 * (seed - 1)
        )
    building = sq.ShearBuilding([1.0], [2.0], [oscillator.hysteresis], oscillator.damping)
    records = [shaking(seed + event, pga=0.5) for event in range(3)]
    expected = sq.run_sequence(oscillator, records, substeps=40)
    found = sq.run_sequence(building, records, substeps=40)
    # Both schemes are of second order, with errors of opposite sign.
    close = {"rtol": 0, "atol": 1e-3 * expected.peak.max()}
    assert expected.hysteretic_energy.min() > 0
    np.testing.assert_array_equal(found.collapsed, expected.collapsed)
    np.testing.assert_allclose(found.peak, expected.peak, **close)
    np.testing.assert_allclose(found.residual, expected.residual, **close)
    np.testing.assert_allclose(2 * found.storey_drift[:, 0], found.peak)
    np.testing.assert_allclose(found.hysteretic_energy, expected.hysteretic_energy, rtol=2e-3)
    one, other = (
        sq.run_grid(each, records[0], substeps=40, acceleration=True).peak_acceleration
        for each in (oscillator, building)
    )
    np.testing.assert_allclose(one, other, rtol=1e-3)


def test_p_delta_on_one_storey_is_a_softening_oscillator():
    stiffness, strength, height = 60.0, 0.8, 3.0
    building = sq.ShearBuilding(
        [1.0], [height], [sq.Elastoplastic(stiffness, strength)], p_delta=True
    )
    net = stiffness - G / height
    spring = sq.Elastoplastic(net, strength * net / stiffness, hardening=-G / height / net)
    oscillator = sq.Oscillator(spring, 1.0, 0.05 * np.sqrt(stiffness / net))
    assert building.collapse_drifts[0] == pytest.approx(strength / G)
    scales = [0.3, 0.7, 1.0, 20.0]
    expected = sq.run_grid(oscillator, shaking(1), scales, substeps=20)
    found = sq.run_grid(building, shaking(1), scales, substeps=20)
    assert found.collapsed.ravel().tolist() == [False, False, False, True]
    standing = ~expected.collapsed
    np.testing.assert_allclose(found.peak[standing], expected.peak[standing], rtol=1e-3)
    np.testing.assert_allclose(found.residual[standing], expected.residual[standing], atol=1e-4)


@pytest.mark.parametrize("index", range(0, 120, 17))
def test_residual_drifts_are_where_a_long_free_vibration_ends(index, far_field):
    case = json.loads(FIXTURE.read_text())[index]
    building = building_of(case | {"damping": 0.05})
    record = opening_of(next(each for each in far_field if each.name == case["record"]))
    demands = sq.run_grid(building, record, case["scale"])
    history = sq.time_history(building, record, case["scale"], rest=150)
    assert demands.storey_residual_drift.any()
    assert not history.collapsed
    # The rest stops when a period's travel is a thousandth of the yield displacement.
    np.testing.assert_allclose(
        demands.storey_residual_drift.ravel(),
        history.drift[-1],
        atol=1e-3 * demands.largest().item(),
    )


def test_pushover_of_a_soft_first_storey_by_hand():
    """Equal masses on stiffnesses 3k and 2k have the mode (1/2, 1), so the shears are 3 : 2."""
    first = sq.Elastoplastic(3e6, 3e4, hardening=-0.1)
    building = sq.ShearBuilding([1e4, 1e4], [3, 3], [first, sq.Elastic(2e6)])
    np.testing.assert_allclose(building.mode_shapes[0], [0.5, 1])
    [curve] = building.pushover().sides
    # Each storey deforms 0.01 m at yield. At half the strength they are at 0.06 and 0.005 m.
    np.testing.assert_allclose(curve.force_at([0.01, 0.02, 0.065]), [1.5e4, 3e4, 1.5e4])
    assert curve.displacement[-1] == pytest.approx(0.11)
    equivalent = sq.equivalent_sdof(building.masses, building.mode_shapes[0], building.pushover())
    assert equivalent.participation_factor == pytest.approx(1.2)
    assert equivalent.period == pytest.approx(building.period, rel=1e-6)


def test_pushover_drops_where_the_roof_would_move_back_and_then_reloads():
    infill = sq.Pinching4([(0.005, 1.5e4), (0.01, 3e4), (0.011, 1e3), (0.5, 1e3)], (0.5, 0.3, 0))
    building = sq.ShearBuilding([1e4] * 2, [3] * 2, [[infill, sq.Elastic(3e5)], sq.Elastic(2.2e6)])
    [curve] = building.pushover(drift=0.05).sides
    # After the infill has failed, V = 1000 + 3e5·d and the roof is at d + V/3.3e6.
    for deformation in (0.02, 0.15):
        shear = 1e3 + 3e5 * deformation
        assert curve.force_at(deformation + shear / 3.3e6) == pytest.approx(shear, rel=1e-6)
    assert curve.force_at(0.02 - 1e-7) == pytest.approx(3.3e4, rel=1e-4)
    assert curve.force_at(0.02 + 1e-7) < 1e4


def test_pushover_takes_p_delta_and_both_directions():
    points = np.array([(0.01, 1e4), (0.02, 1.5e4), (0.05, 1.6e4), (0.1, 1.7e4)])
    spring = sq.Pinching4(points, (0.5, 0.3, 0), backbone_negative=points * [1, 0.5])
    building = sq.ShearBuilding([1e4], [4], [spring], p_delta=True, collapse_drift=0.03)
    positive, negative = building.pushover().sides
    assert positive.force_at(0.05) == pytest.approx(1.6e4 - 1e4 * G * 0.05 / 4)
    assert negative.force_at(0.05) == pytest.approx(0.8e4 - 1e4 * G * 0.05 / 4)
    assert positive.displacement[-1] == pytest.approx(0.12)


def test_the_equivalent_oscillator_takes_the_hysteresis_of_the_weakest_storey():
    infill = sq.Pinching4([(0.01, 2e4), (0.02, 4e4), (0.05, 5e4), (0.1, 1e4)], (0.5, 0.3, 0))
    for yield_force, model in ((1e4, sq.Elastoplastic), (1e5, sq.Pinching4)):
        building = sq.ShearBuilding(
            [1e4] * 2, [3] * 2, [sq.Elastoplastic(3e6, yield_force), infill]
        )
        oscillator = equivalent_oscillator(building, equivalent_of(building))
        assert isinstance(oscillator.hysteresis, model)
        assert oscillator.period == pytest.approx(building.period, rel=0.01)
