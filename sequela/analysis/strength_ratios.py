"""Strength as a ratio R to each record's elastic demand.

A spring's response scales with its strength. Scaling the record up to R times the yield force
therefore gives the ductility of the oscillator whose strength is 1/R of the record's demand.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ..errors import InputError
from ..kernels.layout import WIDTH
from ..model.checks import Floats
from ..model.oscillator_array import OscillatorArray
from ..model.record import Record
from .columns import Columns
from .engine import Engine

_NEVER_YIELDS = 1e100  # m/s²


def scales_for_ratios(
    oscillators: OscillatorArray,
    records: Sequence[Record],
    ratios: Floats,
    threads: int | None = None,
) -> Floats:
    """The scale factors, of shape (oscillator, record, ratio)."""
    require_motion(records)
    elastic = elastic_peaks(oscillators, records, threads)
    return (oscillators.yield_displacement[:, None] / elastic)[..., None] * ratios


def require_motion(records: Sequence[Record]) -> None:
    for record in records:
        if not record.acceleration.any():
            raise InputError(f"the record {record.name!r} has no motion to scale. Remove it.")


def ratio_parts(engine: Engine, ratios: Floats, rows_at_once: int) -> Iterator[Columns]:
    """Every oscillator under every record at every ratio, some oscillators at a time."""
    each = len(engine.records) * ratios.size
    at_once = WIDTH * max(1, rows_at_once // (each * WIDTH))  # whole blocks of lanes
    for first in range(0, len(engine.oscillators), at_once):
        part = engine.oscillators[first : first + at_once]
        scales = scales_for_ratios(part, engine.records, ratios, engine.threads)
        oscillator, record, which = np.indices(scales.shape, np.int64).reshape(3, -1)
        oscillator += first
        yield {
            "oscillator": oscillator,
            "record": record,
            "scale": scales.ravel(),
            "strength_ratio": ratios[which],
            **vars(engine.run(oscillator, record, scales.ravel()).demands),
        }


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
