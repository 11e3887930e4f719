"""From IDA curves to capacities, a fragility, and percentile curves."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, warn
from ..model import checks
from ..model.checks import Floats
from . import regression
from .fragility import Lognormal
from .samples import FEWEST_POINTS, flags, intensities, same_length

# An interval whose ends are within this ratio, such as that of a traced IDA, is a measurement.
NARROW = 1.025
# Intervals wider than this many dispersions say little of the dispersion.
COARSE = 2.5
_SAME = 1e-9  # in ln(im)
_STEP = 1e-12  # the dispersion of capacities that are all equal


def ida_intervals(
    im: ArrayLike,
    demand: ArrayLike,
    record: ArrayLike,
    capacity: float,
    collapsed: ArrayLike | None = None,
) -> tuple[Floats, Floats]:
    """For each record in order, the intensities between which it first reaches ``capacity``.

    Curves are straight between their points and from the origin, so both ends are the same where
    a curve crosses the capacity. A collapse lies between its level and the one before. A record
    that never reaches the capacity has its highest intensity, and infinity.
    """
    limit = checks.positive("capacity", capacity)
    intervals = []
    for x, y in curves(im, demand, record, collapsed):
        i = int(np.argmax(y >= limit))
        if i == 0:
            intervals.append((x[-1], np.inf))
        elif np.isinf(y[i]):
            intervals.append((x[i - 1], x[i]))
        else:
            crossing = x[i - 1] + (limit - y[i - 1]) / (y[i] - y[i - 1]) * (x[i] - x[i - 1])
            intervals.append((crossing, crossing))
    low, high = np.transpose(intervals)
    return low, high


def ida_capacities(
    im: ArrayLike,
    demand: ArrayLike,
    record: ArrayLike,
    capacity: float,
    collapsed: ArrayLike | None = None,
) -> tuple[Floats, NDArray[np.bool_]]:
    """For each record in order, the intensity at which its demand first reaches ``capacity``.

    These are the middles of ``ida_intervals``, which a fit to collapses at fixed levels should
    use instead. The second array marks records that never reach the capacity, whose value is
    their highest intensity and only a lower bound.
    """
    return middles(*ida_intervals(im, demand, record, capacity, collapsed))


def middles(low: Floats, high: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """The middle of each interval, or its lower end if it has no upper one, and which those are."""
    censored = np.isinf(high)
    return np.where(censored, low, (low + high) / 2), censored


def fit_ida(capacities: ArrayLike, censored: ArrayLike | None = None) -> Lognormal:
    """The lognormal of the records' capacities. Those ``censored`` are lower bounds.

    With none, it has the mean and the sample deviation of the logarithms. Otherwise it is by
    maximum likelihood. It warns if all the records that reach the limit state have one capacity.
    """
    values = intensities(capacities, "capacities")
    bound = flags("censored", censored, values.size)
    same_length(capacities=values, censored=bound)
    fit = _fit_capacities(values, bound)
    if np.ptp(np.log(values[~bound])) < _SAME:
        warn(
            "All the records that reach the limit state have the same capacity. Unless the "
            "structure is still elastic there, the levels are too coarse to give a dispersion: "
            "add levels, or trace the IDA."
        )
    return fit


def _fit_capacities(capacities: Floats, bound: NDArray[np.bool_]) -> Lognormal:
    _require_reached(bound)
    logs = np.log(capacities)
    reached = logs[~bound]
    highest_survived = logs[bound].max(initial=-np.inf)
    # Capacities in the elastic range of Sa's own oscillator are all equal: a step.
    is_step = np.ptp(reached) < _SAME and highest_survived < reached[0] + _SAME
    if is_step and highest_survived > reached[0] - _SAME:
        raise InputError(
            f"{reached.size} records reach the limit state at {np.exp(reached[0]):.4g}, and others "
            "survive just that level, which is too coarse to give a dispersion. Add levels."
        )
    if is_step or not bound.any():
        return Lognormal(float(np.exp(reached.mean())), max(float(reached.std(ddof=1)), _STEP))
    (mean,), deviation = regression.censored(np.empty((logs.size, 0)), logs, bound.astype(int))
    return Lognormal(float(np.exp(mean)), deviation)


def fit_ida_intervals(low: ArrayLike, high: ArrayLike) -> Lognormal:
    """The likeliest lognormal of capacities that lie from ``low`` to ``high``.

    ``low`` may be zero and ``high`` infinity. It warns if the intervals are too coarse to give
    a dispersion.
    """
    fit, doubt = fit_with_doubt(*checked_intervals(low, high))
    if doubt:
        warn(f"In this fit, {doubt}")
    return fit


def checked_intervals(low: ArrayLike, high: ArrayLike) -> tuple[Floats, Floats]:
    lower = checks.vector("low", low)
    try:
        upper = np.ravel(np.asarray(high, float))
    except (TypeError, ValueError):
        raise InputError("high is no list of numbers. Give an intensity for each record.") from None
    same_length(low=lower, high=upper)
    checks.require("high", upper, (upper > 0) & (upper >= lower), "Give one from low up.")
    known = (lower > 0) | ((lower == 0) & np.isfinite(upper))
    checks.require("low", lower, known, "Give an intensity above zero, or zero and a finite high.")
    return lower, upper


def fit_with_doubt(low: Floats, high: Floats) -> tuple[Lognormal, str]:
    """The fit to intervals, and the reason to doubt its dispersion, if there is one."""
    found, censored = middles(low, high)
    wide = is_wide(low, high)
    if not wide.any():
        return _fit_capacities(found, censored), ""
    _require_reached(censored)
    if (low[~censored] == 0).all():
        raise InputError(
            "every record that reaches the limit state collapses at its lowest level, so that the "
            "levels are too coarse to give a dispersion. Add lower levels."
        )

    if _share_a_point(low, high):
        midway = _fit_capacities(found, censored)
        spread = np.median(((high - low) / found)[wide]) / np.sqrt(12)  # even over an interval
        return Lognormal(midway.median, max(midway.dispersion, float(spread))), (
            "the levels are too coarse to give a dispersion, so collapses are put midway between "
            f"them and the fit is a guess. Add levels around {midway.median:.3g}, or trace the IDA."
        )
    (mean,), deviation = regression.within(np.empty((low.size, 0)), *log_intervals(low, high))
    fit = Lognormal(float(np.exp(mean)), deviation)
    if _mostly_wider(low, high, deviation):
        return fit, (
            "most records collapse between levels that are too coarse to give a sure dispersion. "
            f"Add levels around {fit.median:.3g}, or trace the IDA."
        )
    return fit, ""


def is_wide(low: Floats, high: Floats) -> NDArray[np.bool_]:
    """Which intervals are neither a measurement nor a lower bound."""
    return np.isfinite(high) & (high > NARROW * low)


def log_intervals(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Their logarithms, with each narrow interval closed onto its middle."""
    found, censored = middles(low, high)
    measured = ~censored & ~is_wide(low, high)
    with np.errstate(divide="ignore"):
        return np.log(np.where(measured, found, low)), np.log(np.where(measured, found, high))


def _share_a_point(low: Floats, high: Floats) -> bool:
    """Whether one intensity would explain every record, so that the likeliest dispersion is 0."""
    log_low, log_high = log_intervals(low, high)
    return bool(log_low.max() < log_high.min() + _SAME)


def _mostly_wider(low: Floats, high: Floats, dispersion: float) -> bool:
    """Whether most records that reach the limit state do so in an interval that is too coarse."""
    coarse = is_wide(low, high) & (high * np.exp(-COARSE * dispersion) > low)
    return bool(2 * coarse.sum() > np.isfinite(high).sum())


def _require_reached(censored: NDArray[np.bool_]) -> None:
    reached = int((~censored).sum())
    if reached < FEWEST_POINTS:
        raise InputError(
            f"{reached} of the {censored.size} records reach the limit state, and a fit needs "
            f"{FEWEST_POINTS}. Add {'higher levels' if censored.any() else 'records'}."
        )


def ida_percentiles(
    im: ArrayLike,
    demand: ArrayLike,
    record: ArrayLike,
    demands: ArrayLike,
    collapsed: ArrayLike | None = None,
    percentiles: ArrayLike = (16, 50, 84),
) -> Floats:
    """The intensity by which each percentage of the records has reached each of ``demands``.

    The shape is (percentile, demand). It is NaN where too few records were scaled far enough.
    """
    shares = checks.vector("percentiles", percentiles) / 100
    checks.require("percentiles", shares * 100, (shares >= 0) & (shares <= 1), "Give 0 to 100.")
    columns = []
    for level in checks.vector("demands", demands):
        values, censored = ida_capacities(im, demand, record, level, collapsed)
        # Above the lowest bound, the order of the records is not known.
        known = np.sort(np.where(values < values[censored].min(initial=np.inf), values, np.nan))
        position = shares * (known.size - 1)
        below = known[np.floor(position).astype(int)]
        above = known[np.ceil(position).astype(int)]
        columns.append(below + (above - below) * (position % 1))
    return np.transpose(columns)


def curves(
    im: ArrayLike, demand: ArrayLike, record: ArrayLike, collapsed: ArrayLike | None
) -> Iterator[tuple[Floats, Floats]]:
    """Each record's intensities and demands from the origin, with infinity for a collapse."""
    x = intensities(im)
    y = np.abs(checks.vector("demand", demand))
    owner = np.ravel(np.asarray(record))
    lost = flags("collapsed", collapsed, x.size)
    same_length(im=x, demand=y, record=owner, collapsed=lost)
    order = np.lexsort((x, owner))
    y = np.where(lost, np.inf, y)
    for rows in np.split(order, np.flatnonzero(owner[order][1:] != owner[order][:-1]) + 1):
        yield np.concatenate(([0.0], x[rows])), np.concatenate(([0.0], y[rows]))
