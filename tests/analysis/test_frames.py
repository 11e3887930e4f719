"""Factors by record, strength ratios, and results as frames."""

import pickle

import numpy as np
import pytest

import sequela as sq
from tests.models import G, shaking

RECORDS = [shaking(seed, 4.0) for seed in range(3)]
FAMILY = [
    sq.Oscillator.elastoplastic(0.3, 1.0, hardening=0.02),
    sq.Oscillator.pinching(0.7, 0.5, 6, 0.02, hardening=0.03, pinching="heavy"),
]


def test_each_record_has_its_own_factors():
    factors = np.array([[0.5, 1.0], [2.0, 0.7], [-1.0, 0.1]])
    found = sq.run_grid(FAMILY, RECORDS, factors)
    for index, record in enumerate(RECORDS):
        alone = sq.run_grid(FAMILY, record, factors[index])
        np.testing.assert_array_equal(found.peak[:, index], alone.peak[:, 0])
    assert found.to_frame()["scale"].tolist() == 2 * factors.ravel().tolist()
    with pytest.raises(sq.InputError, match=r"shape \(3, n\)"):
        sq.run_grid(FAMILY, RECORDS, factors.T)


def test_strength_ratios_match_an_oscillator_weakened_by_hand():
    found = sq.run_grid(FAMILY, RECORDS, strength_ratios=[1, 3])
    ductility = found.peak[1] / FAMILY[1].yield_displacement
    assert ductility[:, 0] == pytest.approx(1, rel=1e-3)
    for index, record in enumerate(RECORDS):
        strength = float(sq.response_spectrum(record, 0.7, 0.02)) * G / 3
        weak = sq.Oscillator.pinching(0.7, strength, 6, 0.02, hardening=0.03, pinching="heavy")
        wanted = sq.run_grid(weak, record).peak.item() / weak.yield_displacement
        # The spectrum takes twice as many steps as the analyses do.
        assert ductility[index, 1] == pytest.approx(wanted, rel=5e-3)
    with pytest.raises(sq.InputError, match="exclude each other"):
        sq.run_grid(FAMILY, RECORDS, [2.0], strength_ratios=[2])


def test_a_frame_has_names_and_parameters():
    demands = pickle.loads(pickle.dumps(sq.run_grid(FAMILY, RECORDS, [0.5, 1.5])))
    frame = demands.to_frame()
    row = frame.query("period == 0.7 and record_name == 'noise-2' and scale == 0.5").squeeze()
    assert row["peak"] == demands.peak[1, 2, 0]
    assert row[["hardening", "capping_ductility", "softening"]].tolist() == [0.03, 6, 0.1]
    assert row[["damping", "yield_acceleration", "r_disp_positive"]].tolist() == [0.02, 0.5, 0.7]
    assert frame["hardening"][0] == 0.02
    assert len(frame) == 12
    assert len(repr(demands)) < 200
    assert all(isinstance(each, np.ndarray) for each in vars(demands).values())


@pytest.mark.parametrize("keywords", [{"scales": [0.5, 1.5]}, {"strength_ratios": [2, 4]}])
def test_a_data_set_has_the_dimensions_of_the_grid(keywords):
    pytest.importorskip("xarray")
    demands = sq.run_grid(FAMILY, RECORDS, **keywords)
    data = demands.to_xarray()
    assert data["peak"].dims == ("oscillator", "record", "scale")
    np.testing.assert_array_equal(data["peak"], demands.peak)
    assert data["period"].values.tolist() == [0.3, 0.7]
    assert data["record_name"].values.tolist() == [record.name for record in RECORDS]
    key = "scale" if "scales" in keywords else "strength_ratio"
    assert [data[key].values.tolist()] == list(keywords.values())


def test_a_sequence_as_a_frame():
    demands = sq.run_sequence(FAMILY[0], RECORDS, [1, 2, 3])
    frame = demands.to_frame()
    assert frame["record_name"].tolist() == [record.name for record in RECORDS]
    assert frame["residual"].tolist() == demands.residual.tolist()
    assert frame["period"].tolist() == [0.3] * 3
