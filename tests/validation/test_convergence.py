"""The default step and rest, against much finer and longer ones under real records."""

import numpy as np
import pytest

import sequela as sq
from tests.models import G, pinched


@pytest.fixture(scope="module", params=["elastoplastic", "pinching4"])
def oscillators(request):
    rng = np.random.default_rng(7)
    if request.param == "pinching4":
        return [pinched(rng, (0.1, 3.0)) for _ in range(32)]
    return [
        sq.Oscillator.elastoplastic(
            period, rng.uniform(0.05, 0.6) * G, *rng.choice([0.02, 0.05], 2)
        )
        if i % 2
        else sq.Oscillator.elastoplastic(period, rng.uniform(0.05, 0.6) * G)
        for i, period in enumerate(np.geomspace(0.1, 3, 32))
    ]


@pytest.mark.slow
def test_default_step(oscillators, far_field):
    errors = []
    for record in far_field:
        default = sq.run_grid(oscillators, record)
        for substeps in np.unique(default.substeps):
            group = np.flatnonzero(default.substeps == substeps)
            fine = sq.run_grid([oscillators[i] for i in group], record, substeps=10 * substeps)
            errors += list(np.abs(default.peak[group] / fine.peak - 1).ravel())
    print(f"95% of {len(errors)} peaks within {np.percentile(errors, 95):.2%}")
    assert np.percentile(errors, 95) < 0.01


def test_default_rest(oscillators, far_field):
    default, long = (sq.run_grid(oscillators, far_field, rest=rest) for rest in (None, 200))
    yields = np.array([oscillator.yield_displacement for oscillator in oscillators])
    errors = np.abs(default.residual - long.residual)[..., 0] / yields[:, None]
    print(f"95% of {errors.size} residuals within {np.percentile(errors, 95):.3%} of yield")
    assert np.percentile(errors, 95) < 0.01
