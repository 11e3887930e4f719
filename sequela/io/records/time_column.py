"""The step of a column of times."""

from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...model.checks import Floats
from .trace import check_sample_count

# Printed times are rounded. A missing or repeated row moves some time by half a step or more.
TOLERANCE = 0.1


def climbs(column: Floats) -> bool:
    """Whether a column rises as times do, even flawed ones, and as no accelerogram does."""
    steps = np.diff(column)
    return bool((steps > 0).sum() > 0.2 * steps.size and (steps < 0).sum() <= 0.05 * steps.size)


def step_of(times: Floats, lines: Sequence[int] | None = None) -> float:
    check_sample_count(times.size)
    step = float(times[-1] - times[0]) / (times.size - 1)
    jitter = np.abs(times - times[0] - step * np.arange(times.size)).max()
    if not (step > 0 and jitter <= TOLERANCE * step):
        steps = np.diff(times)
        usual = float(np.median(steps))
        worst = int(np.argmax(np.abs(steps - usual)))
        place = f"line {lines[worst + 1]}" if lines else f"sample {worst + 2}"
        raise InputError(
            f"{place}: the time column is uneven. It goes from {times[worst]:g} to "
            f"{times[worst + 1]:g}, where most steps are {usual:g}. Resample the record at one "
            "step, or print the times with more digits."
        )
    # Take the shortest decimal that the printed times allow, so that 0.02 is not 0.0199999988.
    allowed = 2 * (jitter + 1e-9 * step) / (times.size - 1)
    rounded = (float(f"{step:.{digits}g}") for digits in range(1, 18))
    return next(value for value in rounded if abs(value - step) <= allowed)
