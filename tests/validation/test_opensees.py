"""Against OpenSeesPy at the same step. tests/fixtures/make_opensees.py made the answers."""

import json
from pathlib import Path

import numpy as np
import pytest

import sequela as sq
from tests.fixtures.make_opensees import REST

CASES = json.loads((Path(__file__).parents[1] / "fixtures" / "opensees.json").read_text())


def oscillator_of(case):
    name, *arguments = case["material"]
    if name == "Pinching4":
        return sq.Oscillator(sq.Pinching4.from_opensees(*arguments), case["mass"], case["damping"])
    strength, stiffness, hardening = arguments
    period = 2 * np.pi / np.sqrt(stiffness)
    return sq.Oscillator.elastoplastic(period, strength, case["damping"], hardening)


def peak_errors(cases, records):
    """The larger error of the two directions, as a share of the peak."""
    by_name, errors = {record.name: record for record in records}, []
    for case in cases:
        record = by_name[case["records"][0]]
        ours = sq.run_grid(oscillator_of(case), record, case["scales"], case["substeps"], rest=0)
        theirs = np.array([case["highest"][0], -case["lowest"][0]])
        both = np.array([ours.peak_positive.item(), ours.peak_negative.item()])
        errors.append(np.abs(both - theirs).max() / theirs.max())
    return np.array(errors)


def test_elastoplastic_peaks(far_field):
    errors = peak_errors(CASES["elastoplastic"], far_field)
    print(f"worst of {errors.size}: {errors.max():.1e}")
    assert errors.max() < 1e-8  # the same scheme, so only rounding and Newton's tolerance remain


def test_pinching4_peaks(far_field):
    errors = peak_errors(CASES["pinching4"], far_field)
    print(f"median, 95% and worst of {errors.size}: {np.percentile(errors, [50, 95, 100])}")
    assert errors.size >= 200
    # OpenSees keeps the old unloading stiffness for one step after a reversal.
    assert np.percentile(errors, 95) < 1e-5
    assert errors.max() < 0.01


@pytest.mark.parametrize("case", CASES["sequences"], ids=lambda case: case["material"][0])
def test_sequence_equals_one_long_record(case, far_field):
    by_name = {record.name: record for record in far_field}
    records = [sq.Record(np.r_[0, by_name[name].acceleration], 0.01) for name in case["records"]]
    oscillator = oscillator_of(case)
    ours = sq.run_sequence(oscillator, records, case["scales"], case["substeps"], rest=REST)
    peaks = np.maximum(case["highest"], np.negative(case["lowest"]))
    # What vibration is left after the rest goes on in OpenSees and is removed here.
    np.testing.assert_allclose(ours.peak, peaks, rtol=1e-3)
    np.testing.assert_allclose(ours.residual, case["last"], atol=1e-3 * peaks.max())
    if case["material"][0] == "Pinching4":  # The other's energy is exact, not a sum of trapezoids.
        np.testing.assert_allclose(np.cumsum(ours.hysteretic_energy), case["work"], rtol=1e-3)
