"""From IDA curves to capacities, a fragility, and percentile curves."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, warn
from ..model import checks
from ..model.checks import Floats
from . import regression
from .fragility import Lognormal
from .ida_curves import IdaCurves, middles
from .samples import FEWEST_POINTS, flags, intensities, only, same_length

# An interval whose ends are within this ratio, such as that of a traced IDA, is a measurement.
NARROW = 1.025
# Intervals wider than this many dispersions say little of the dispersion.
COARSE = 2.5
_SAME = 1e-9  # in ln(im)
_STEP = 1e-12  # the dispersion of capacities that are all equal
_GUESS = (
    "the levels are too coarse to give a dispersion, so collapses are put midway between them and "
    "the fit is a guess."
)
_UNSURE = "most records collapse between levels that are too coarse to give a sure dispersion."


def ida_intervals(
    im: ArrayLike,
    demand: ArrayLike,
    record: ArrayLike,
    capacity: float,
    collapsed: ArrayLike | None = None,
) -> tuple[Floats, Floats]:
    """Find the intensities between which each record of an IDA first reaches a capacity.

    Curves are straight between their points and from the origin, so both ends are the same where a
    curve crosses the capacity. A collapse lies between its level and the one before.

    Args:
        im: The intensity of each analysis, in the units of the measure (g for accelerations).
        demand: The demand of each analysis, such as its peak displacement in m.
        record: The record of each analysis. Those of one record make one IDA curve.
        capacity: The limit state, in the units of the demand.
        collapsed: Whether each analysis collapsed. None means that none did.

    Returns:
        The low and the high intensity of each record in order, for ``fit_ida_intervals``. A record
        that never reaches the capacity has its highest intensity, and infinity.
    """
    limit = checks.positive("capacity", capacity)
    low, high = IdaCurves.of(im, demand, record, collapsed).intervals([limit])
    return low[0], high[0]


def ida_capacities(
    im: ArrayLike,
    demand: ArrayLike,
    record: ArrayLike,
    capacity: float,
    collapsed: ArrayLike | None = None,
) -> tuple[Floats, NDArray[np.bool_]]:
    """Find the intensity at which each record of an IDA first reaches a capacity.

    These are the middles of ``ida_intervals``. Where records collapse between fixed levels, fit
    those intervals instead.

    Args:
        im: The intensity of each analysis, in the units of the measure (g for accelerations).
        demand: The demand of each analysis, such as its peak displacement in m.
        record: The record of each analysis. Those of one record make one IDA curve.
        capacity: The limit state, in the units of the demand.
        collapsed: Whether each analysis collapsed. None means that none did.

    Returns:
        The intensity of each record in order, and whether the record never reaches the capacity. If
        so, its value is its highest intensity and only a lower bound. ``fit_ida`` takes both.
    """
    return middles(*ida_intervals(im, demand, record, capacity, collapsed))


def fit_ida(capacities: ArrayLike, censored: ArrayLike | None = None) -> Lognormal:
    """Fit a lognormal fragility to the intensities at which records reach a limit state.

    With no lower bounds, the fit has the mean and the sample deviation of the logarithms. Otherwise
    it is by maximum likelihood. It warns if all the records that reach the limit state have one
    capacity.

    Args:
        capacities: The intensity of each record, in the units of the measure (g for accelerations).
        censored: Whether each value is only a lower bound. None means that none is.

    Returns:
        The fragility.

    Examples:
        >>> fit = risk.fit_ida([0.4, 0.8, 1.6])
        >>> print(f"{fit.median:.2f} g, with a dispersion of {fit.dispersion:.2f}")
        0.80 g, with a dispersion of 0.69
    """
    values = intensities(capacities, "capacities")
    bound = flags("censored", censored, values.size)
    same_length(capacities=values, censored=bound)
    fit, _ = fit_with_doubt(values, np.where(bound, np.inf, values))
    if np.ptp(np.log(values[~bound])) < _SAME:
        warn(
            "All the records that reach the limit state have the same capacity. Unless the "
            "structure is still elastic there, the levels are too coarse to give a dispersion: "
            "add levels, or trace the IDA."
        )
    return fit


def fit_ida_intervals(low: ArrayLike, high: ArrayLike) -> Lognormal:
    """Fit the likeliest lognormal fragility to capacities that are known only as intervals.

    It warns if the intervals are too coarse to give a dispersion.

    Args:
        low: The intensity that each record's capacity is above, which may be zero.
        high: The intensity that each record's capacity is below, which may be infinity. Both are in
            the units of the measure, as ``ida_intervals`` gives them.

    Returns:
        The fragility.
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
    [(fit, doubt)] = fit_intervals(low[None], high[None], np.ones((1, low.size)))
    return only([fit]), doubt


def fit_intervals(
    low: Floats, high: Floats, weight: np.ndarray
) -> list[tuple[Lognormal | InputError, str]]:
    """For each row of records: its fit or a refusal, and any reason to doubt its dispersion."""
    found, censored = middles(low, high)
    logs = np.log(found)
    reached = (weight > 0) & ~censored
    wide = (weight > 0) & is_wide(low, high)
    log_low, log_high = log_intervals(low, high)

    # If one intensity would explain every record, the likeliest dispersion is zero. The collapses
    # are then put midway.
    _, highest_low = regression.extremes(log_low, weight > 0)
    lowest_high, _ = regression.extremes(log_high, weight > 0)
    share_a_point = highest_low < lowest_high + _SAME
    midway = share_a_point[:, None] & wide
    log_low = np.where(midway, logs, log_low)
    log_high = np.where(midway, logs, log_high)
    all_measured = ~(wide & ~midway).any(axis=1)

    # Capacities in the elastic range of Sa's own oscillator are all equal: a step.
    least, most = regression.extremes(logs, reached)
    _, highest_survived = regression.extremes(logs, (weight > 0) & censored)
    is_step = all_measured & (most - least < _SAME) & (highest_survived < least + _SAME)
    refusals = _refusals(low, weight, reached, is_step & (highest_survived > least - _SAME))

    count = (weight * reached).sum(axis=1)
    log_median = regression.mean(logs, weight * reached)
    variance = regression.mean((logs - log_median[:, None]) ** 2, weight * reached)
    dispersion = np.maximum(np.sqrt(variance * count / np.maximum(count - 1, 1)), _STEP)
    has_bounds = ~all_measured | (np.isfinite(highest_survived) & ~is_step)
    rows = has_bounds & np.array([each is None for each in refusals])
    if rows.any():
        no_predictors = np.empty((*low[rows].shape, 0))
        terms, dispersion[rows] = regression.within(
            no_predictors, log_low[rows], log_high[rows], weight[rows]
        )
        log_median[rows] = terms[:, 0]

    coarse = wide & (high * np.exp(-COARSE * np.minimum(dispersion, 100))[:, None] > low)
    mostly_coarse = 2 * (weight * coarse).sum(axis=1) > count
    is_guess = np.count_nonzero(midway, axis=1) > 0
    results: list[tuple[Lognormal | InputError, str]] = []
    for row, median in enumerate(np.exp(log_median).tolist()):
        advice = f"Add levels around {median:.3g}, or trace the IDA."
        own = float(dispersion[row])
        if refusal := refusals[row]:
            results.append((refusal, ""))
        elif is_guess[row]:
            widths = np.repeat(((high - low) / found)[row], (weight * wide)[row].astype(int))
            spread = float(np.median(widths) / np.sqrt(12))  # of an even law over an interval
            results.append((Lognormal(median, max(own, spread)), f"{_GUESS} {advice}"))
        else:
            doubt = f"{_UNSURE} {advice}" if mostly_coarse[row] else ""
            results.append((Lognormal(median, own), doubt))
    return results


def _refusals(
    low: Floats, weight: np.ndarray, reached: NDArray[np.bool_], survived_the_step: np.ndarray
) -> list[InputError | None]:
    count = (weight * reached).sum(axis=1).astype(int)
    total = weight.sum(axis=1).astype(int)
    _, highest_reached = regression.extremes(low, reached)
    refusals: list[InputError | None] = [None] * len(low)
    for row in np.flatnonzero(survived_the_step):
        refusals[row] = InputError(
            f"{count[row]} records reach the limit state at {highest_reached[row]:.4g}, and others "
            "survive just that level, which is too coarse to give a dispersion. Add levels."
        )
    for row in np.flatnonzero(highest_reached == 0):
        refusals[row] = InputError(
            "every record that reaches the limit state collapses at its lowest level, so that the "
            "levels are too coarse to give a dispersion. Add lower levels."
        )
    for row in np.flatnonzero(count < FEWEST_POINTS):
        refusals[row] = InputError(
            f"{count[row]} of the {total[row]} records reach the limit state, and a fit needs "
            f"{FEWEST_POINTS}. Add {'higher levels' if count[row] < total[row] else 'records'}."
        )
    return refusals


def is_wide(low: Floats, high: Floats) -> NDArray[np.bool_]:
    """Which intervals are neither a measurement nor a lower bound."""
    return np.isfinite(high) & (high > NARROW * low)


def log_intervals(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Their logarithms, with each narrow interval closed onto its middle."""
    found, censored = middles(low, high)
    measured = ~censored & ~is_wide(low, high)
    with np.errstate(divide="ignore"):
        return np.log(np.where(measured, found, low)), np.log(np.where(measured, found, high))


def ida_percentiles(
    im: ArrayLike,
    demand: ArrayLike,
    record: ArrayLike,
    demands: ArrayLike,
    collapsed: ArrayLike | None = None,
    percentiles: ArrayLike = (16, 50, 84),
) -> Floats:
    """Summarise IDA curves by the intensities at which shares of the records reach each demand.

    Args:
        im: The intensity of each analysis, in the units of the measure (g for accelerations).
        demand: The demand of each analysis, such as its peak displacement in m.
        record: The record of each analysis. Those of one record make one IDA curve.
        demands: The demands at which to read the curves, in the units of ``demand``.
        collapsed: Whether each analysis collapsed. None means that none did.
        percentiles: The percentages of the records, from 0 to 100.

    Returns:
        Intensities of shape (percentile, demand). They are NaN where too few records were scaled
        far enough.
    """
    shares = checks.vector("percentiles", percentiles) / 100
    checks.require("percentiles", shares * 100, (shares >= 0) & (shares <= 1), "Give 0 to 100.")
    limits = checks.vector("demands", demands)
    checks.require("demands", limits, limits > 0, "Give demands above zero.")
    return IdaCurves.of(im, demand, record, collapsed).percentiles(limits, shares).T
