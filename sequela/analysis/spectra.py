"""Elastic spectra, on the same engine as everything else."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from ..model.oscillator import Oscillator
from ..model.oscillator_array import OscillatorArray
from ..model.record import Record
from ..model.units import G
from .engine import Engine
from .history import time_history
from .runs import listed

Interpolation = Literal["auto", "linear", "band-limited"]

_ANALYSES_AT_ONCE = 250_000
_NEVER_YIELDS = 1e100  # m/s²
# Finer than the engine's default: no yielding damps the error in an elastic oscillator's phase.
_STEPS_PER_PERIOD = 200
# With fewer samples in a period, straight lines between them lose some of the motion. The record
# can then be resampled as the band-limited signal that it stands for.
FEWEST_SAMPLES_PER_PERIOD = 10
RESAMPLING = 8
MOST_SAMPLES_PER_PERIOD = 50_000_000
# By default that is done for steps longer than this, in s. PEER's spectra are linear for others.
COARSE_STEP = 0.02


def response_spectrum(
    record: Record | Iterable[Record],
    periods: ArrayLike,
    damping: float = 0.05,
    *,
    interpolation: Interpolation = "auto",
) -> Floats:
    """Compute the elastic response spectrum of one record or several.

    Args:
        record: One record or several.
        periods: The periods in s. A period of zero gives the PGA.
        damping: The viscous damping as a share of critical, such as 0.05 for 5%.
        interpolation: With ``"auto"``, a record with a step over 0.02 s is resampled as a
            band-limited signal for periods under ten steps. ``"band-limited"`` does that for any
            step, and ``"linear"`` for none.

    Returns:
        The pseudo-acceleration in g at each period, with a row for each of several records.

    Examples:
        >>> sudden = sq.Record(np.full(1000, 9.80665), dt=0.01)  # 1 g, held for 10 s
        >>> sq.response_spectrum(sudden, [0.0, 1.0]).round(2)
        array([1.  , 1.85])
    """
    if interpolation not in get_args(Interpolation):
        raise InputError(
            f"interpolation is {interpolation!r}. Use 'auto', 'linear' or 'band-limited'."
        )
    records = one_or_many(record)
    values = checked_periods(periods, *records)
    table = spectra(records, values.ravel(), checks.damping_ratio(damping), None, interpolation)
    if isinstance(record, Record):
        return table.reshape(values.shape)
    return table.T.reshape(len(records), *values.shape)


def one_or_many(record: Record | Iterable[Record]) -> Sequence[Record]:
    if isinstance(record, np.ndarray | str) or not isinstance(record, Record | Iterable):
        raise InputError(f"record is of type {type(record).__name__}. Give a sequela.Record.")
    return listed("record", record, (Record,))


def spectra(
    records: Sequence[Record],
    periods: Floats,
    damping: float = 0.05,
    threads: int | None = None,
    interpolation: Interpolation = "auto",
) -> Floats:
    """Pseudo-acceleration in g, of shape (period, record)."""
    check_period_length(periods, records)
    distinct, position = np.unique(periods, return_inverse=True)
    table = np.tile([record.pga for record in records], (distinct.size, 1))
    size = max(1, _ANALYSES_AT_ONCE // len(records))
    for first in range(int((distinct == 0).sum()), distinct.size, size):
        flexible = distinct[first : first + size]
        oscillator, record = np.indices((flexible.size, len(records))).reshape(2, -1)
        steps = np.array([each.dt for each in records])
        coarse = _is_coarse(steps[record], flexible[oscillator], interpolation)
        resampled, which = np.unique(record[coarse], return_inverse=True)
        record[coarse] = len(records) + which
        motions = [*records, *(_band_limited(records[index]) for index in resampled)]
        elastic = OscillatorArray.elastoplastic(flexible, _NEVER_YIELDS, damping)
        engine = Engine(elastic, motions, threads=threads, steps_per_period=_STEPS_PER_PERIOD)
        peak = engine.run(oscillator, record, np.ones(record.size)).demands.peak
        table[first : first + size] = (
            peak.reshape(-1, len(records)) * (2 * np.pi / flexible[:, None]) ** 2 / G
        )
    return table[position]


def rotd50(first: Record, second: Record, periods: ArrayLike, damping: float = 0.05) -> Floats:
    """Compute a recording's RotD50 spectrum, the median over all horizontal directions.

    Args:
        first: One horizontal component.
        second: The component at right angles to it, with the same step.
        periods: The periods in s. A period of zero gives the peak ground acceleration.
        damping: The viscous damping as a share of critical, such as 0.05 for 5%.

    Returns:
        The pseudo-acceleration in g at each period.
    """
    values = checked_periods(periods, first, second)
    if abs(first.dt / second.dt - 1) > 1e-9:
        raise InputError(
            f"the steps of {first.name or 'the pair'} and {second.name or 'its other half'} are "
            f"{first.dt:g} and {second.dt:g} s. Give two components of one recording."
        )
    size = max(first.acceleration.size, second.acceleration.size)
    pair = [
        Record(np.pad(r.acceleration, (0, size - r.acceleration.size)), r.dt)
        for r in (first, second)
    ]
    resampled = (
        [_band_limited(each) for each in pair] if _is_coarse(first.dt, values).any() else pair
    )
    angles = np.radians(np.arange(180))
    directions = np.column_stack([np.cos(angles), np.sin(angles)])

    def at(period: float) -> float:
        motions = resampled if period and _is_coarse(first.dt, period) else pair
        if period == 0:
            path = np.array([each.acceleration for each in motions])
        else:
            elastic = Oscillator.elastoplastic(period, _NEVER_YIELDS, damping)
            substeps = int(np.ceil(_STEPS_PER_PERIOD * motions[0].dt / period - 1e-9))
            histories = (
                time_history(elastic, each, 1.0, substeps, rest=period) for each in motions
            )
            path = (
                np.array([history.displacement for history in histories])
                * (2 * np.pi / period) ** 2
            )
        # No direction peaks below what the few farthest points give, so nearer points cannot count.
        corners = path[:, np.abs(directions[::15] @ path).argmax(axis=1)]
        floor = np.abs(directions @ corners).max(axis=1).min()
        outer = path[:, np.hypot(*path) >= floor * (1 - 1e-9)]
        return float(np.median([np.abs(direction @ outer).max() for direction in directions])) / G

    return np.array([at(float(period)) for period in values.flat]).reshape(values.shape)


def checked_periods(periods: ArrayLike, *records: Record) -> Floats:
    for record in records:
        if not isinstance(record, Record):
            raise InputError(f"record is of type {type(record).__name__}. Give a sequela.Record.")
    values = checks.floats("periods", periods)
    checks.require("periods", values, values >= 0, "Give periods of zero or more, in seconds.")
    check_period_length(values, records)
    return values


def integration_steps(periods: Floats, records: Sequence[Record]) -> int:
    """About how many the elastic spectra of the records take, at periods above zero."""
    return int(_STEPS_PER_PERIOD * sum(each.duration for each in records) * (1 / periods).sum())


def check_period_length(periods: Floats, records: Sequence[Record]) -> None:
    """An oscillator is followed for at least a period after the record, at the record's step."""
    finest = min(records, key=lambda record: record.dt)
    longest = float(periods.max(initial=0))
    if longest > MOST_SAMPLES_PER_PERIOD * finest.dt:
        raise InputError(
            f"a period of {longest:.3g} s is over the limit of {MOST_SAMPLES_PER_PERIOD:,} times "
            f"the step of {finest.name or 'the record'}, which is {finest.dt:.3g} s. Check the "
            "units of the period, the mass, the stiffness and the step."
        )


def _is_coarse(
    dt: ArrayLike, period: ArrayLike, interpolation: Interpolation = "auto"
) -> np.ndarray:
    shortest = {"auto": COARSE_STEP, "band-limited": 0.0, "linear": np.inf}[interpolation]
    step = np.asarray(dt) * (1 - 1e-9)
    return (step > shortest) & (np.asarray(period) < FEWEST_SAMPLES_PER_PERIOD * step)


def _band_limited(record: Record) -> Record:
    size = record.acceleration.size
    padded = 1 << (size + 256).bit_length()  # Zeros keep the end from wrapping round to the start.
    spectrum = np.fft.rfft(record.acceleration, padded)
    spectrum[-1] /= 2  # The Nyquist term is shared with its negative frequency.
    fine = np.fft.irfft(spectrum, padded * RESAMPLING) * RESAMPLING
    return Record(fine[: (size - 1) * RESAMPLING + 1], record.dt / RESAMPLING, record.name)
