"""The probability of a limit state over time, with and without repair.

Equation numbers are those of Ebrahimian and Jalayer (2015), STRIT deliverable D.2.2.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, xlogy

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from .conventions import Convention, is_published

MOST_EXPECTED_EVENTS = 1e6
_WEIGHTS_AT_ONCE = 200_000


def limit_state_probability(
    event_probabilities: ArrayLike,
    event_rate: float,
    years: ArrayLike,
    repair_time: float | None = None,
    convention: Convention = "consistent",
) -> Any:
    """Find the probability that a limit state is first exceeded within some years.

    Args:
        event_probabilities: Π_n, the chance that event n exceeds the limit state if no earlier one
            has. The last also serves every later event.
        event_rate: The rate ν of all events, a year. The events are Poisson.
        years: The years of exposure, as a number or an array.
        repair_time: The structure is intact again once this many years pass with no event. None
            means that it is never repaired.
        convention: ``"published"`` follows the paper, which cuts the sum over events short and has
            repair weights that sum to less than 1. ``"consistent"`` corrects both.

    Returns:
        The probability for each of ``years``.

    Source:
        Ebrahimian and Jalayer (2015), eq. 1 to 5 and 17.

    Examples:
        >>> chance = risk.limit_state_probability([0.004], event_rate=0.5, years=50)
        >>> print(f"{chance:.4f}")
        0.0952
    """
    published = is_published(convention)
    chances = event_chances(event_probabilities)
    spans = checks.floats("years", years)
    checks.require("years", spans, spans >= 0, "Give zero or more years.")
    checks.not_negative("event_rate", event_rate)
    if repair_time is not None:
        checks.not_negative("repair_time", repair_time)
    found = probabilities_over_time(
        chances[:, None], event_rate, spans.ravel(), repair_time, published
    )
    return found.reshape(spans.shape)[()]


def probabilities_over_time(
    chances: Floats, event_rate: float, years: Floats, repair_time: Any, published: bool
) -> Floats:
    """Of shape (year, case), for a column of Π_n and a repair time for each case."""
    expected = event_rate * years
    most = float(expected.max(initial=0))
    if most > MOST_EXPECTED_EVENTS:
        raise InputError(
            f"event_rate times years is {most:.3g} events, over the limit of "
            f"{MOST_EXPECTED_EVENTS:.0e}. Check that the rate is per year."
        )
    if repair_time is not None:
        earlier = np.arange(max(last_count(most, published), 1))
        every_event = chances[np.minimum(earlier, len(chances) - 1)]
        chances = with_repair(every_event, event_rate, repair_time, published)
    return first_excursion(chances, expected, published)


def first_excursion(chances: Floats, expected: Floats, published: bool) -> Floats:
    """For each of the ``expected`` numbers of events, and each column of Π_n."""
    logs = np.log1p(-np.minimum(chances, 1 - 1e-16))
    summed = logs.cumsum(axis=0)
    lasts = np.array([last_count(mean, published) for mean in expected.tolist()], int)
    found = np.empty((expected.size, chances.shape[1]))
    at_once = max(1, _WEIGHTS_AT_ONCE // (1 + lasts.max(initial=0)))
    for first in range(0, expected.size, at_once):
        rows = slice(first, first + at_once)
        least = expected[rows].min()
        fewest = max(1, math.floor(least - 10 * math.sqrt(least) - 30))
        counts = np.arange(fewest, lasts[rows].max() + 1)
        known = np.minimum(counts, len(chances))
        survival = summed[known - 1] + np.outer(counts - known, logs[-1])  # eq. 5
        weights = poisson_weights(counts, expected[rows, None])
        weights[counts > lasts[rows, None]] = 0
        found[rows] = np.einsum("yn,nc->yc", weights, -np.expm1(survival))
    return np.minimum(found, 1.0)


def poisson_weights(counts: np.ndarray, mean: Any) -> Floats:
    return np.exp(xlogy(counts, mean) - mean - gammaln(counts + 1))  # eq. 2


def event_chances(event_probabilities: ArrayLike) -> Floats:
    chances = checks.vector("event_probabilities", event_probabilities)
    valid = (chances >= 0) & (chances <= 1)
    checks.require("event_probabilities", chances, valid, "Give probabilities from 0 to 1.")
    return chances


def with_repair(chances: Floats, event_rate: float, repair_time: Any, published: bool) -> Floats:
    """Each column's Π_n when it is repaired in any gap longer than its ``repair_time`` (eq. 17)."""
    repaired = np.exp(-event_rate * repair_time)
    unrepaired = (1 - repaired) ** np.arange(len(chances) + 1)[:, None]
    mixed = np.cumsum(chances * repaired * unrepaired[:-1], axis=0)
    # As printed, the weights miss the case in which none of the gaps so far was long enough.
    return np.minimum(mixed if published else mixed + chances * unrepaired[1:], 1.0)


def last_count(mean: float, published: bool) -> int:
    if published:
        return math.ceil(mean + 2 * math.sqrt(mean) - 1e-9)
    return math.ceil(mean + 10 * math.sqrt(mean) + 30)  # The Poisson tail beyond is below 1e-20.
