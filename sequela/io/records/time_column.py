"""The step of a column of times."""

from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...model.checks import Floats
from .trace import check_sample_count

# A missing or repeated row moves some time by half a step or more. Less than this share of a step
# is always allowed, and more only where the rounding of the printed times explains it.
TOLERANCE = 0.1
MOST_DECIMALS = 8
MOST_REPEATS = 25  # of one printed time


def climbs(column: Floats) -> bool:
    """Whether a column rises as times do, even flawed ones, and as no accelerogram does."""
    steps = np.diff(column)
    return bool((steps > 0).sum() > 0.2 * steps.size and (steps < 0).sum() <= 0.05 * steps.size)


def step_of(times: Floats, lines: Sequence[int] | None = None) -> float:
    check_sample_count(times.size)
    step = float(times[-1] - times[0]) / (times.size - 1)
    jitter = np.abs(times - times[0] - step * np.arange(times.size)).max()
    if step > 0 and jitter <= TOLERANCE * step:
        # Take the shortest decimal that the printed times allow, so that 0.02 is not 0.0199999988.
        allowed = 2 * (jitter + 1e-9 * step) / (times.size - 1)
        rounded = (float(f"{step:.{digits}g}") for digits in range(1, 18))
        return next(value for value in rounded if abs(value - step) <= allowed)
    resolution = _resolution(times)
    if step > 0 and (found := _step_of_rounded(times, resolution, step)):
        return found
    steps = np.diff(times)
    usual = float(np.median(steps))
    worst = int(np.argmax(np.abs(steps - usual) - resolution[1:]))
    place = f"line {lines[worst + 1]}" if lines else f"sample {worst + 2}"
    raise InputError(
        f"{place}: the time column is uneven. It goes from {times[worst]:g} to "
        f"{times[worst + 1]:g}, where most steps are {usual:g}. Resample the record at one "
        "step, or print the times with more digits."
    )


def _resolution(times: Floats) -> Floats:
    """The size of the last printed digit of each time, or zero if the times are not rounded.

    Times are printed to a number of decimals or to a number of significant digits. The fewest of
    each that can give all the times are found, and the coarser of the two applies.
    """
    size = np.maximum(np.abs(times), 1e-12)
    decade = 10 ** np.floor(np.log10(size) + 1e-12)
    return np.maximum(decade * _last_digit(times / decade), _last_digit(times))


def _last_digit(values: Floats) -> float:
    """The largest power of ten, up to 1, of which all the values are multiples."""
    probe = values[:: max(1, values.size // 61)]  # A few values rule out most powers quickly.
    for decimals in range(MOST_DECIMALS + 1):
        scaled = (each * 10.0**decimals for each in (probe, values))
        if all(np.abs(each - np.rint(each)).max() < 1e-5 for each in scaled):
            return 10.0**-decimals
    return 0.0


def _step_of_rounded(times: Floats, resolution: Floats, mean_step: float) -> float | None:
    """The simplest step at which even times round to the printed ones, if there is such a step."""
    finest = resolution.min()
    if resolution.max() > MOST_REPEATS * mean_step:
        return None
    if finest > 0.6 * mean_step:
        # With no digit to spare, a gap looks like rounding. But rounding recurs all along.
        steps = np.diff(times[resolution < 2 * finest])
        odd = np.count_nonzero(np.abs(steps - finest) > finest / 2)
        if 0 < odd < max(10, 0.1 * steps.size):
            return None
    index = np.arange(times.size)
    allowed = resolution / 2 + 0.02 * mean_step  # The times may have been in single precision.
    # Fit a line by least squares, in which the finely printed times count most.
    weights = allowed**-2
    centred = index - np.average(index, weights=weights)
    fitted = float(np.sum(weights * centred * times) / np.sum(weights * centred**2))
    if not 1e-9 < fitted < 1e9:
        return None
    decimals = [float(f"{fitted:.{digits}g}") for digits in range(1, 9)]
    whole_rate = 1 / max(round(1 / fitted), 1)
    for step in (*decimals[:2], whole_rate, *decimals[2:]):
        starts = times - step * index
        if (starts - allowed).max() <= (starts + allowed).min():
            return step
    return None
