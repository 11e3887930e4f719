"""Pinching4 by period, strength and shape, and capacity curves."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sequela as sq
from sequela.model.cyclic_rules import DEGRADATION, PINCHING
from tests.models import G, shaking

FOUR_POINTS = [(0.005, 0.10), (0.023, 0.128), (0.069, 0.095), (0.106, 0.032)]


def test_the_backbone_by_hand():
    """With ω = 10 rad/s and a strength of 2 m/s², the yield displacement is 0.02 m."""
    found = sq.Oscillator.pinching(
        0.2 * np.pi, 2.0, 5, 0.03, hardening=0.05, softening=0.25, residual_strength=0.3
    )
    wanted = [(0.02, 2.0), (0.06, 2.2), (0.1, 2.4), (0.1 + 1.8 / 25, 0.6)]
    np.testing.assert_allclose(found.hysteresis.backbone, wanted)
    assert found.collapse_displacement == pytest.approx(0.172)
    assert (found.period, found.damping) == pytest.approx((0.2 * np.pi, 0.03))


@given(st.floats(0.2, 2), st.floats(0.1, 10), st.sampled_from(list(PINCHING)))
def test_ductility_depends_on_the_strength_only_through_the_scale(period, factor, pinching):
    record = shaking(1, 3.0)
    peaks = []
    for strength in (1.0, factor):
        one = sq.Oscillator.pinching(period, strength, 6, pinching=pinching, degradation="moderate")
        peaks.append(sq.run_grid(one, record, strength).peak.item() / one.yield_displacement)
    assert peaks[1] == pytest.approx(peaks[0], rel=1e-6)


def test_the_named_settings_are_in_order():
    """Under resonance at one amplitude of ground motion, fatter loops hold the peak lower."""
    time = np.arange(0, 20, 0.01)
    record = sq.Record(0.6 * np.sin(2 * np.pi * time / 1.6), 0.01)
    family = [sq.Oscillator.pinching(1.0, 1.0, 50, pinching=name) for name in PINCHING]
    energy = sq.run_grid(family, record).hysteretic_energy.ravel()
    peak = sq.run_grid(family, record).peak.ravel()
    assert (np.diff(energy / peak) < 0).all()
    limits = [DEGRADATION[name][2][4] for name in ("none", "moderate", "severe")]
    assert limits == sorted(limits)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"ductility": 1}, "ductility is 1.* above 1"),
        ({"hardening": -0.1}, "set by softening"),
        ({"softening": 0}, "give a large ductility"),
        ({"residual_strength": 20}, "share of the yield strength"),
        ({"pinching": "hevy"}, "Did you mean 'heavy'"),
        ({"degradation": "severe", "strength_damage": [0] * 5}, "already sets strength_damage"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(sq.InputError, match=message):
        sq.Oscillator.pinching(**{"period": 1, "yield_acceleration": 1, "ductility": 4} | keywords)


@pytest.mark.parametrize("count", [2, 3, 4])
@pytest.mark.parametrize("origin", [[], [(0, 0)]])
def test_a_short_curve_is_its_own_backbone(count, origin):
    points = np.array(FOUR_POINTS[:count])
    curve = sq.CapacityCurve(*np.array([*origin, *points]).T)
    x, y = np.array(curve.oscillator().hysteresis.backbone).T
    assert set(points[:, 0]) <= set(x)
    np.testing.assert_allclose(y / G, np.interp(x, *points.T))
    assert curve.yield_displacement == points[0 if count == 2 else 1, 0]
    assert curve.ultimate_displacement == curve.oscillator().collapse_displacement == points[-1, 0]


def test_a_pushover_of_four_points_is_its_own_backbone():
    found = sq.equivalent_sdof([1.0], [1.0], sq.PushoverCurve(*np.array(FOUR_POINTS).T))
    np.testing.assert_allclose(found.backbones[0], FOUR_POINTS, rtol=1e-9)


def test_a_long_curve_is_idealised():
    corners = np.array([(0, 0), (0.01, 0.1), (0.04, 0.2), (0.1, 0.21), (0.2, 0.05)])
    x = np.linspace(0, 0.2, 201)
    curve = sq.CapacityCurve(x, np.interp(x, *corners.T))
    np.testing.assert_allclose(curve.backbone, corners[1:] * [1, G], rtol=0.02)
