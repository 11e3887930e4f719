import numpy as np
import pytest

import sequela as sq
from sequela.analysis.synthetic import fourier_amplitude


def test_a_seed_fixes_the_motion():
    first, again, other = (sq.synthetic_record(6.5, 20, seed).acceleration for seed in (1, 1, 2))
    np.testing.assert_array_equal(first, again)
    assert not np.allclose(first, other)


def test_the_ensemble_has_the_model_spectrum():
    rng = np.random.default_rng(0)
    records = [sq.synthetic_record(6.5, 20, rng) for _ in range(300)]
    power = np.mean([np.abs(np.fft.rfft(r.acceleration) * r.dt) ** 2 for r in records], axis=0)
    frequency = np.fft.rfftfreq(records[0].acceleration.size, 0.01)
    ratio = np.sqrt(power[1:]) / fourier_amplitude(frequency[1:], 6.5, 20)
    assert ratio.mean() == pytest.approx(1, abs=0.01)
    assert np.abs(ratio - 1).max() < 0.15  # five standard errors


@pytest.mark.parametrize(
    ("magnitude", "distance", "expected"),
    [(5.5, 10, [0.006494, 0.01682, 0.00372]), (7.5, 80, [0.02904, 0.02415, 0.001732])],
)
def test_spectrum_against_pyrvt(magnitude, distance, expected):
    """pyrvt's SourceTheoryMotion(magnitude, distance, "wna") at 0.51, 2.26 and 16.6 Hz, in g·s."""
    ours = fourier_amplitude(np.array([0.51, 2.26, 16.6]), magnitude, distance) / 9.80665
    assert ours == pytest.approx(expected, rel=0.005)


def test_the_ground_ends_at_rest():
    record = sq.synthetic_record(7.5, 10, 3)
    velocity = np.cumsum(record.acceleration) * record.dt
    assert abs(velocity[-1]) < 1e-9
    assert np.abs(record.acceleration[[0, -1]]).max() < 0.01 * np.abs(record.acceleration).max()


@pytest.mark.parametrize("arguments", [(12, 10, 1), (6, -1, 1), (6, 10, None), (6, 10, 1, 1.0)])
def test_refusals(arguments):
    with pytest.raises(sq.InputError, match="Give a"):
        sq.synthetic_record(*arguments)
