"""Trimming, baseline correction and filtering of an uncorrected record."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from ..errors import InputError, located, suggest
from . import checks
from .checks import Floats
from .record import Record

Baseline = Literal["mean", "linear", "quadratic", "cubic"]

_DEGREES = {"mean": 0, "linear": 1, "quadratic": 2, "cubic": 3}
FILTER_ORDER = 4  # of each corner, in each of the two passes
# The zeros at each end last this many periods of the lowest corner. The filter's slowest pole
# decays as exp(−2π·sin(π/8)·f·t), which is below a thousandth by then.
PAD_PERIODS = 3.0
MOST_PAD_SAMPLES = 1_000_000


def process_record(
    record: Record,
    *,
    start: float | None = None,
    end: float | None = None,
    baseline: Baseline | None = None,
    highpass_hz: float | None = None,
    lowpass_hz: float | None = None,
) -> Record:
    """Trim a record, correct its baseline and filter it, in that order.

    Only the steps that are asked for are taken. The filter is a fourth-order Butterworth filter. It
    runs forward and backward, so it shifts no phase and halves the amplitude at each corner.

    Filtering adds ``3 / f`` seconds at each end, where ``f`` is the lowest corner. They hold the
    filter's transients, without which the ground's velocity and displacement would drift.

    Args:
        record: The record to process.
        start: The time to keep from, in s after the first sample.
        end: The time to keep up to, in s after the first sample.
        baseline: The polynomial that is fitted to the acceleration by least squares and subtracted.
            It is ``"mean"``, ``"linear"``, ``"quadratic"`` or ``"cubic"``.
        highpass_hz: The corner below which motion is removed, in Hz. The mean is removed first.
        lowpass_hz: The corner above which motion is removed, in Hz.

    Returns:
        A copy of the record, whose ``processing`` describes the steps.

    Examples:
        >>> raw = sq.Record([1.0, 3.0, 2.0], dt=0.01)
        >>> sq.process_record(raw, baseline="mean").processing
        'mean removed'
    """
    if not isinstance(record, Record):
        raise InputError(f"record is of type {type(record).__name__}. Give one Record.")
    samples = record.acceleration
    steps = [record.processing] if record.processing else []
    with located(f"record '{record.name}'"):
        if start is not None or end is not None:
            first, last = _window(record, start, end)
            samples = samples[first : last + 1]
            steps.append(f"trimmed to {first * record.dt:g} s to {last * record.dt:g} s")
        if baseline is not None:
            samples = _without_baseline(samples, baseline)
            steps.append("mean removed" if baseline == "mean" else f"{baseline} baseline removed")
        if highpass_hz is not None or lowpass_hz is not None:
            corners = _corners(record.dt, highpass_hz, lowpass_hz)
            samples, pad = _filtered(samples, record.dt, corners)
            named = " and ".join(f"{kind} at {hz:g} Hz" for kind, hz in corners.items())
            steps.append(
                f"zero-phase Butterworth filter of order {FILTER_ORDER}, {named}, "
                f"with {pad * record.dt:g} s added at each end"
            )
    usable = record.usable_period
    if highpass_hz is not None:  # As in PEER's databases, from 1.25 times the corner frequency.
        usable = min(usable or np.inf, 1 / (1.25 * highpass_hz))
    return replace(record, acceleration=samples, processing="; ".join(steps), usable_period=usable)


def _window(record: Record, start: float | None, end: float | None) -> tuple[int, int]:
    """The first and the last sample to keep. An end beyond the record keeps the rest of it."""
    begin = 0.0 if start is None else checks.number("start", start)
    finish = record.duration if end is None else min(checks.positive("end", end), record.duration)
    if not 0 <= begin < finish:
        raise InputError(
            f"start is {begin:g} s, but the part to keep ends at {finish:g} s. "
            "Give a start of zero or more that comes before the end."
        )
    first = math.ceil(begin / record.dt - 1e-6)
    last = math.floor(finish / record.dt + 1e-6)
    if last <= first:
        raise InputError("fewer than two samples lie between start and end. Widen the window.")
    return first, last


def _without_baseline(samples: Floats, baseline: str) -> Floats:
    if not isinstance(baseline, str) or baseline not in _DEGREES:
        raise InputError(f"baseline is {baseline!r}. {suggest(str(baseline), _DEGREES)}")
    degree = _DEGREES[baseline]
    if samples.size <= degree + 1:
        raise InputError(f"a {baseline} baseline needs more than {degree + 1} samples. Keep more.")
    time = np.linspace(-1, 1, samples.size)
    return samples - np.polyval(np.polyfit(time, samples, degree), time)


def _corners(dt: float, highpass_hz: float | None, lowpass_hz: float | None) -> dict[str, float]:
    corners = {}
    for kind, given in (("highpass", highpass_hz), ("lowpass", lowpass_hz)):
        if given is None:
            continue
        corners[kind] = checks.positive(f"{kind}_hz", given)
        if corners[kind] >= 0.5 / dt:
            raise InputError(
                f"{kind}_hz is {given:g}, but a step of {dt:g} s holds nothing above "
                f"{0.5 / dt:g} Hz. Give a lower corner, or leave it out."
            )
    if corners.get("highpass", 0) >= corners.get("lowpass", math.inf):
        raise InputError(
            f"highpass_hz is {highpass_hz:g} and lowpass_hz is {lowpass_hz:g}, so nothing would "
            "pass. Give the lower corner as highpass_hz."
        )
    return corners


def _filtered(samples: Floats, dt: float, corners: dict[str, float]) -> tuple[Floats, int]:
    """The filtered samples, and how many were added at each end."""
    from scipy import signal

    lowest = min(corners.values())
    if PAD_PERIODS / lowest > MOST_PAD_SAMPLES * dt:
        raise InputError(
            f"a corner at {lowest:g} Hz would add over {MOST_PAD_SAMPLES:,} samples at each end, "
            "the limit. Give a higher one."
        )
    pad = math.ceil(PAD_PERIODS / lowest / dt - 1e-6)
    if "highpass" in corners:  # An offset would otherwise be a step where the zeros begin.
        samples = samples - samples.mean()
    sections = [
        signal.butter(FILTER_ORDER, hz, kind, fs=1 / dt, output="sos")
        for kind, hz in corners.items()
    ]
    return signal.sosfiltfilt(np.vstack(sections), np.pad(samples, pad), padtype=None), pad
