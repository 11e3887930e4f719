"""The probability of a limit state over time, with and without repair.

Equation numbers are those of Ebrahimian and Jalayer (2015), STRIT deliverable D.2.2.
"""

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


def limit_state_probability(
    event_probabilities: ArrayLike,
    event_rate: float,
    years: ArrayLike,
    repair_time: float | None = None,
    convention: Convention = "consistent",
) -> Any:
    """The probability of a first excursion within ``years``, a number or an array (eq. 1 to 5).

    ``event_probabilities`` holds Π_n, the chance that event n exceeds the limit state if no earlier
    one has; the last also serves every later event. Events are Poisson, ``event_rate`` a year. With
    a ``repair_time`` in years, a structure is intact again once that long passes with no event.
    """
    published = is_published(convention)
    chances = event_chances(event_probabilities)
    spans = checks.floats("years", years)
    checks.require("years", spans, spans >= 0, "Give zero or more years.")
    expected = checks.not_negative("event_rate", event_rate) * spans
    most = float(expected.max(initial=0))
    if most > MOST_EXPECTED_EVENTS:
        raise InputError(
            f"event_rate times years is {most:.3g} events, over the limit of "
            f"{MOST_EXPECTED_EVENTS:.0e}. Check that the rate is per year."
        )

    n = np.arange(1, max(last_count(most, published), 1) + 1)
    chances = chances[np.minimum(n, chances.size) - 1]
    if repair_time is not None:
        chances = with_repair(chances, event_rate, repair_time, published)
    found = [first_excursion(chances[:, None], float(mean), published) for mean in expected.flat]
    return np.array(found).reshape(spans.shape)[()]


def first_excursion(chances: Floats, expected: float, published: bool) -> Floats:
    """For each column of Π_n, with ``expected`` events."""
    fewest = max(1, math.floor(expected - 10 * math.sqrt(expected) - 30))
    counts = np.arange(fewest, last_count(expected, published) + 1)
    known = np.minimum(counts, len(chances))
    logs = np.log1p(-np.minimum(chances, 1 - 1e-16))
    survival = logs.cumsum(axis=0)[known - 1] + np.outer(counts - known, logs[-1])  # eq. 5
    return np.minimum(poisson_weights(counts, expected) @ -np.expm1(survival), 1.0)


def poisson_weights(counts: np.ndarray, mean: float) -> Floats:
    return np.exp(xlogy(counts, mean) - mean - gammaln(counts + 1))  # eq. 2


def event_chances(event_probabilities: ArrayLike) -> Floats:
    chances = checks.vector("event_probabilities", event_probabilities)
    valid = (chances >= 0) & (chances <= 1)
    checks.require("event_probabilities", chances, valid, "Give probabilities from 0 to 1.")
    return chances


def with_repair(chances: Floats, event_rate: float, repair_time: float, published: bool) -> Floats:
    """Π_n when the structure is repaired in any gap longer than ``repair_time`` (eq. 17)."""
    repaired = math.exp(-event_rate * checks.not_negative("repair_time", repair_time))
    unrepaired = (1 - repaired) ** np.arange(chances.size + 1)
    mixed = np.cumsum(chances * repaired * unrepaired[:-1])
    # As printed, the weights miss the case in which none of the gaps so far was long enough.
    return np.minimum(mixed if published else mixed + chances * unrepaired[1:], 1.0)


def last_count(mean: float, published: bool) -> int:
    if published:
        return math.ceil(mean + 2 * math.sqrt(mean) - 1e-9)
    return math.ceil(mean + 10 * math.sqrt(mean) + 30)  # The Poisson tail beyond is below 1e-20.
