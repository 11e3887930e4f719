"""FIV3, the filtered incremental velocity of Dávalos and Miranda (2019)."""

import numpy as np

from ..model.record import Record

WINDOW = 0.7  # α: the acceleration is integrated over this share of the period.
CUT_OFF = 0.85  # β: the filter passes up to this share of the oscillator's frequency.
_PULSES = 3


def fiv3(record: Record, period: float) -> float:
    """In m/s: the sum of the three largest pulses in one direction, whichever gives more."""
    from scipy import signal

    acceleration = record.acceleration
    share_of_nyquist = CUT_OFF / period * 2 * record.dt
    if share_of_nyquist < 1:  # Otherwise the record has nothing that the filter would remove.
        sections = signal.butter(2, share_of_nyquist, output="sos")
        acceleration = signal.sosfilt(sections, acceleration)
    velocity = np.r_[0.0, np.cumsum(acceleration[1:] + acceleration[:-1]) * record.dt / 2]
    time = np.arange(velocity.size) * record.dt
    gained = np.interp(time + WINDOW * period, time, velocity) - velocity
    sums = []
    for signed in (gained, -gained):
        peaks = signed[signal.find_peaks(signed, height=0)[0]]
        sums.append(np.sort(peaks)[-_PULSES:].sum())
    return float(max(sums))
