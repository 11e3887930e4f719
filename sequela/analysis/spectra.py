"""Elastic spectra, on the same engine as everything else."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from ..model.oscillator import Oscillator
from ..model.record import Record
from ..model.units import G
from .engine import Engine
from .runs import grid_indices

_NEVER_YIELDS = 1e100  # m/s²
# Finer than the engine's default: no yielding damps the error in an elastic oscillator's phase.
_STEPS_PER_PERIOD = 200


def response_spectrum(record: Record, periods: ArrayLike, damping: float = 0.05) -> Floats:
    """Pseudo-acceleration in g at each period in s. A period of zero gives the PGA."""
    if not isinstance(record, Record):
        raise InputError(f"record is of type {type(record).__name__}. Give a sequela.Record.")
    values = checks.floats("periods", periods)
    checks.require("periods", values, values >= 0, "Give periods of zero or more, in seconds.")
    spectrum = spectra([record], values.ravel(), checks.damping_ratio(damping))
    return spectrum.reshape(values.shape)


def spectra(
    records: Sequence[Record], periods: Floats, damping: float = 0.05, threads: int | None = None
) -> Floats:
    """Pseudo-acceleration in g, of shape (period, record)."""
    distinct, position = np.unique(periods, return_inverse=True)
    flexible = distinct > 0
    table = np.empty((distinct.size, len(records)))
    table[~flexible] = [record.pga for record in records]
    if flexible.any():
        elastic = [Oscillator.elastoplastic(t, _NEVER_YIELDS, damping) for t in distinct[flexible]]
        engine = Engine(elastic, records, threads=threads, steps_per_period=_STEPS_PER_PERIOD)
        peak = engine.run(*grid_indices(engine, np.ones(1))).demands.peak
        omega = 2 * np.pi / distinct[flexible, None]
        table[flexible] = peak.reshape(-1, len(records)) * omega**2 / G
    return table[position]
