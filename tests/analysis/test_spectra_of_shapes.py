"""Spectra of many records, and of any oscillator's shape."""

import numpy as np
import pytest

import sequela as sq
from tests.models import G, shaking

RECORDS = [shaking(seed, 4.0) for seed in range(3)]
PERIODS = [0.3, 1.1]
OPTIONS = {"damping": 0.03, "hardening": 0.04, "pinching": "heavy", "degradation": "moderate"}


def test_many_records_give_the_rows_of_each_alone():
    elastic = sq.response_spectrum(RECORDS, PERIODS)
    ductile = sq.constant_ductility_spectrum(RECORDS, PERIODS, 3)
    for index, record in enumerate(RECORDS):
        np.testing.assert_array_equal(elastic[index], sq.response_spectrum(record, PERIODS))
        alone = sq.constant_ductility_spectrum(record, PERIODS, 3)
        np.testing.assert_array_equal(ductile.residual[index], alone.residual)
        assert alone.to_frame()["record_name"].tolist() == [record.name] * 2
    row = ductile.to_frame().query("record_name == 'noise-1' and period == 1.1").squeeze()
    assert row["strength_ratio"] == ductile.strength_ratio[1, 1]


@pytest.mark.parametrize(
    "function", [sq.constant_strength_spectrum, sq.constant_ductility_spectrum]
)
def test_a_shape_gives_the_demands_of_that_oscillator_built_by_hand(function):
    heavy = sq.Oscillator.pinching(2.0, 7.0, 6, **OPTIONS)
    shape = sq.Oscillator(heavy.hysteresis, mass=500.0, damping=heavy.damping)
    found = function(RECORDS, PERIODS, 2.5, shape=shape)
    for record, period in np.ndindex(found.ductility.shape):
        strength = found.yield_acceleration_g[record, period] * G
        own = sq.Oscillator.pinching(PERIODS[period], strength, 6, **OPTIONS)
        demands = sq.run_grid(own, RECORDS[record])
        assert found.displacement[record, period] == pytest.approx(demands.peak.item(), rel=1e-6)
        assert found.residual[record, period] == pytest.approx(demands.residual.item(), rel=1e-3)


def test_a_collapse_has_no_residual_and_an_unreachable_ductility_is_refused():
    brittle = sq.Oscillator.pinching(1.0, 1.0, 1.2, softening=1.0)
    found = sq.constant_strength_spectrum(RECORDS[0], [0.3], 8, shape=brittle)
    assert np.isinf(found.ductility[0]) and np.isnan(found.residual[0])
    with pytest.raises(sq.InputError, match="collapses first, at a ductility of 2"):
        sq.constant_ductility_spectrum(RECORDS, PERIODS, 4, shape=brittle)
    with pytest.raises(sq.InputError, match="its own damping"):
        sq.constant_strength_spectrum(RECORDS, PERIODS, 2, 0.02, shape=brittle)
