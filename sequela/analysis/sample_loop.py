"""A hysteresis loop that shows an oscillator's inelastic range."""

import numpy as np

from ..model.checks import Floats
from ..model.oscillator_array import OscillatorArray
from ..model.record import Record
from .columns import Columns
from .engine import Engine

_PGA_OVER_STRENGTH = np.geomspace(0.01, 100, 96)
_SUBSTEPS = 4
_RESOLUTION = 0.02  # A point is kept for each such share of the loop's size.


def sample_loop(oscillator: OscillatorArray, record: Record, reach: float) -> Columns:
    """The response of one oscillator, with the record scaled up to just within ``reach`` in m."""
    engine = Engine(oscillator, [record], time_step=record.dt / _SUBSTEPS, rest=0.0, threads=1)
    scales = _PGA_OVER_STRENGTH * (oscillator.strength / oscillator.mass)[0] / record.pga
    only = np.zeros(scales.size, np.int64)
    ladder = engine.run(only, only, scales)
    within = ~ladder.demands.collapsed & (ladder.demands.peak <= reach)
    first_beyond = int(np.argmin(np.r_[within, False]))
    rung = max(first_beyond - 1, 0)

    trace = np.zeros((1 + ladder.steps[rung], 3))
    engine.run(only[:1], only[:1], scales[[rung]], trace=trace[1:])
    displacement, force = thinned(trace[:, :2]).T
    return {
        "scale": np.full(force.size, scales[rung]),
        "displacement": displacement,
        "force": force * oscillator.mass[0],
    }


def thinned(trace: Floats) -> Floats:
    """Points at even distances along the loop, and its two peaks."""
    size = np.abs(trace).max(axis=0) + 1e-300
    travelled = np.abs(np.diff(trace, axis=0) / size).sum(axis=1).cumsum()
    kept = np.r_[True, np.diff(travelled // _RESOLUTION, prepend=0) > 0]
    kept[[trace[:, 0].argmin(), trace[:, 0].argmax()]] = True
    return trace[kept]
