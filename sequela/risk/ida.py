"""From IDA curves to capacities, a fragility, and percentile curves."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from . import regression
from .fragility import Lognormal
from .samples import FEWEST_POINTS, flags, intensities, same_length


def ida_capacities(
    im: ArrayLike,
    demand: ArrayLike,
    record: ArrayLike,
    capacity: float,
    collapsed: ArrayLike | None = None,
) -> tuple[Floats, NDArray[np.bool_]]:
    """For each record in order, the intensity at which its demand first reaches ``capacity``.

    Curves are straight between their points and from the origin; a collapse is put midway between
    the two. The second array marks records that never reach it, whose value is their highest
    intensity and only a lower bound.
    """
    limit, found = checks.positive("capacity", capacity), []
    for x, y in curves(im, demand, record, collapsed):
        i = int(np.argmax(y >= limit))
        if i == 0:
            found.append((x[-1], True))
        else:
            share = (limit - y[i - 1]) / (y[i] - y[i - 1]) if np.isfinite(y[i]) else 0.5
            found.append((x[i - 1] + share * (x[i] - x[i - 1]), False))
    values, censored = zip(*found, strict=True)
    return np.array(values), np.array(censored)


def fit_ida(capacities: ArrayLike, censored: ArrayLike | None = None) -> Lognormal:
    """The lognormal of the records' capacities. Those ``censored`` are lower bounds.

    With none, it has the mean and the sample deviation of the logarithms. Otherwise it is by
    maximum likelihood.
    """
    logs = np.log(intensities(capacities, "capacities"))
    bound = flags("censored", censored, logs.size)
    same_length(capacities=logs, censored=bound)
    if (reached := int((~bound).sum())) < FEWEST_POINTS:
        raise InputError(
            f"{reached} of the {logs.size} records reach the limit state, and a fit needs "
            f"{FEWEST_POINTS}. Add {'higher levels' if bound.any() else 'records'}."
        )
    if np.ptp(logs[~bound]) < 1e-9 or not bound.any():
        # Capacities in the elastic range of Sa's own oscillator are all equal: a step.
        return Lognormal(
            float(np.exp(logs[~bound].mean())), max(float(logs[~bound].std(ddof=1)), 1e-12)
        )
    (mean,), deviation = regression.censored(np.empty((logs.size, 0)), logs, bound.astype(int))
    return Lognormal(float(np.exp(mean)), deviation)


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
        below, above = known[np.floor(position).astype(int)], known[np.ceil(position).astype(int)]
        columns.append(below + (above - below) * (position % 1))
    return np.transpose(columns)


def curves(
    im: ArrayLike, demand: ArrayLike, record: ArrayLike, collapsed: ArrayLike | None
) -> Iterator[tuple[Floats, Floats]]:
    """Each record's intensities and demands from the origin, with infinity for a collapse."""
    x, y, owner = (
        intensities(im),
        np.abs(checks.vector("demand", demand)),
        np.ravel(np.asarray(record)),
    )
    lost = flags("collapsed", collapsed, x.size)
    same_length(im=x, demand=y, record=owner, collapsed=lost)
    order = np.lexsort((x, owner))
    y = np.where(lost, np.inf, y)
    for rows in np.split(order, np.flatnonzero(owner[order][1:] != owner[order][:-1]) + 1):
        yield np.concatenate(([0.0], x[rows])), np.concatenate(([0.0], y[rows]))
