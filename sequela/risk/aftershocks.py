"""One day's aftershock fragility and risk. Equations are those of Jalayer and others (2014)."""

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from .cloud import CloudFit
from .conventions import Convention, is_published
from .fragility import Fragility
from .hazard import HazardCurve, annual_rate
from .lifetime import first_excursion
from .samples import flags, same_length
from .sequential_cloud import fit_sequential_cloud

FEWEST_INTENSITIES = 8
POOLED_POINTS = 100
FEWEST_POOLED = 20
MOST_EVENTS = 100_000

Solution = Literal["complete", "first-event", "last-event"]
SOLUTIONS: tuple[Solution, ...] = ("complete", "first-event", "last-event")


class AftershockDay:
    """A limit state on one day, from the fragility π_n of each of the day's events.

    The last fragility also serves every later event. ``hazard`` has the day's rates of exceedance,
    and its ``event_rate`` is N, the day's expected number of events. The solution is the complete
    one, or the closed form with π_1 (``"first-event"``) or with π_N (``"last-event"``).
    """

    def __init__(self, fragilities: Sequence[Fragility], hazard: HazardCurve) -> None:
        if not isinstance(hazard, HazardCurve) or hazard.event_rate is None:
            raise InputError("give the day's HazardCurve, with its expected events as event_rate.")
        if not isinstance(fragilities, Sequence) or not fragilities:
            raise InputError("give a list of fragilities, one for each event.")
        if hazard.event_rate > MOST_EVENTS:
            raise InputError(
                f"the day has {hazard.event_rate:.3g} events, over the limit of {MOST_EVENTS:,}. "
                "Check the prior, or raise the least magnitude."
            )
        self._fragilities = fragilities
        self._hazard = hazard
        self._events = hazard.event_rate

    def fragility(
        self, im: ArrayLike, solution: Solution = "complete", convention: Convention = "consistent"
    ) -> Any:
        """The chance of a first excursion that day, were every event of intensity ``im``."""
        levels = checks.floats("im", im)
        chances = np.array([each(levels.ravel()) for each in self._used(solution)])
        return self._combined(chances, solution, convention).reshape(levels.shape)[()]

    def risk(self, solution: Solution = "complete", convention: Convention = "consistent") -> float:
        """The probability of a first excursion that day.

        As published it is a rate, which counts the day's events twice and can pass 1 (eq. 2).
        """
        if is_published(convention):
            return annual_rate(lambda im: self.fragility(im, solution, convention), self._hazard)
        rates = np.array([[annual_rate(each, self._hazard)] for each in self._used(solution)])
        return float(self._combined(rates / self._events, solution, convention)[0])

    def _used(self, solution: Solution) -> Sequence[Fragility]:
        if solution not in SOLUTIONS:
            raise InputError(f"solution is {solution!r}. Use one of: {', '.join(SOLUTIONS)}.")
        if solution == "complete":
            return self._fragilities
        last = min(math.ceil(self._events), len(self._fragilities))
        return [self._fragilities[0 if solution == "first-event" else last - 1]]

    def _combined(self, chances: Floats, solution: Solution, convention: Convention) -> Floats:
        """``chances`` has a row for each event."""
        published = is_published(convention)
        if solution == "complete":
            expected = np.array([self._events])
            return first_excursion(np.minimum(chances, 1), expected, published)[0]  # eq. 3, 4
        return -np.expm1(-self._events * chances[0])  # eq. 9


def fit_drawn_sequences(
    im: ArrayLike,
    peak: ArrayLike,
    residual_before: ArrayLike,
    sequence: ArrayLike,
    event: ArrayLike,
    capacity: float,
    collapsed: ArrayLike | None = None,
    cloud_range: float = 10.0,
) -> list[CloudFit]:
    """π_n from whole sequences: each counts up to its first excursion, and no further.

    The fits leave out intensities more than ``cloud_range`` times below the strongest, but keep the
    eight strongest. Far weaker events say nothing of the limit state, and flatten the line. After
    the first, events in turn share a fit until it has 100 points.
    """
    names = ("im", "peak", "residual_before", "event")
    given = zip(names, (im, peak, residual_before, event), strict=True)
    columns = {name: checks.vector(name, column) for name, column in given}
    lost = flags("collapsed", collapsed, columns["im"].size)
    owner = np.ravel(np.asarray(sequence))
    same_length(**columns, sequence=owner, collapsed=lost)
    number = columns["event"]
    owner = np.unique(owner, return_inverse=True)[1]
    over = lost | (columns["peak"] >= checks.positive("capacity", capacity))
    first = np.full(owner.max() + 1, np.inf)
    np.minimum.at(first, owner[over], number[over])
    strongest = np.unique(columns["im"])[-FEWEST_INTENSITIES:]
    floor = min(strongest[0], strongest[-1] / checks.positive("cloud_range", cloud_range))
    rows = (number <= first[owner]) & (columns["im"] >= floor)
    if not (rows & (number == 0)).any():
        raise InputError("no first event is among the strong ones. Draw more sequences.")
    checks.require("event", number, (number >= 0) & (number % 1 == 0), "Count from 0.")
    pool = _pools(np.bincount(number[rows].astype(int)))
    rows &= number < pool.size
    x, y, before, n = (column[rows] for column in columns.values())
    fits = fit_sequential_cloud(x, y, before, pool[n.astype(int)], capacity, lost[rows])
    return [fits[each] for each in pool]


def _pools(points: np.ndarray) -> np.ndarray:
    """The fit that each event goes into. The last serves all later events, so it is never thin."""
    pool = [0]
    if points[1:].sum() < FEWEST_POOLED:
        return np.array(pool)
    from_here_on = points[::-1].cumsum()[::-1]
    in_this_pool = 0
    for event in range(1, points.size):
        if event == 1 or min(in_this_pool, from_here_on[event]) >= POOLED_POINTS:
            pool.append(pool[-1] + 1)
            in_this_pool = 0
        else:
            pool.append(pool[-1])
        in_this_pool += points[event]
    return np.array(pool)
