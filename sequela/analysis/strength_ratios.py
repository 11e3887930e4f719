"""Strength as a ratio R to each record's elastic demand.

A spring's response scales with its strength. Scaling the record up to R times the yield force
therefore gives the ductility of the oscillator whose strength is 1/R of the record's demand.
"""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..model.checks import Floats
from ..model.oscillator_array import OscillatorArray
from ..model.record import Record
from .engine import Engine

_NEVER_YIELDS = 1e100  # m/s²


def scales_for_ratios(
    oscillators: OscillatorArray,
    records: Sequence[Record],
    ratios: Floats,
    threads: int | None = None,
) -> Floats:
    """The scale factors, of shape (oscillator, record, ratio)."""
    for record in records:
        if not record.acceleration.any():
            raise InputError(f"the record {record.name!r} has no motion to scale. Remove it.")
    elastic = elastic_peaks(oscillators, records, threads)
    return (oscillators.yield_displacement[:, None] / elastic)[..., None] * ratios


def elastic_peaks(
    oscillators: OscillatorArray, records: Sequence[Record], threads: int | None = None
) -> Floats:
    """The peak in m of each oscillator if it stayed elastic, of shape (oscillator, record)."""
    # Twelve digits make one period of those that differ only by the rounding of a stiffness.
    mantissa, exponent = np.frexp(oscillators.period)
    pairs = np.column_stack([np.ldexp(mantissa.round(12), exponent), oscillators.damping])
    distinct, position = np.unique(pairs, axis=0, return_inverse=True)
    elastic = OscillatorArray.elastoplastic(distinct[:, 0], _NEVER_YIELDS, distinct[:, 1])
    oscillator, record = np.indices((len(distinct), len(records)), np.int64).reshape(2, -1)
    engine = Engine(elastic, records, threads=threads)
    peak = engine.run(oscillator, record, np.ones(record.size)).demands.peak
    return peak.reshape(len(distinct), -1)[position.ravel()]
