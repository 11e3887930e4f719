"""One day's aftershock fragility and risk. Equations are those of Jalayer and others (2014)."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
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
    """The chance that one day's aftershocks first exceed a limit state.

    Args:
        fragilities: The fragility π_n of each of the day's events, as ``fit_drawn_sequences`` gives
            them. The last also serves every later event.
        hazard: The day's rates of exceedance. Its ``event_rate`` is N, the expected number of
            events in that day.

    Source:
        Jalayer, Ebrahimian, Asprone, Prota and Manfredi (2014), eq. 2 to 4 and 9.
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
        """Find the chance of a first excursion that day, were every event of one intensity.

        Args:
            im: An intensity or an array of them, in the units of the measure (g for accelerations).
            solution: ``"complete"`` uses every event's fragility. ``"first-event"`` is the closed
                form with π_1 alone, and ``"last-event"`` the closed form with π_N alone.
            convention: With ``"published"`` the formula is as the paper prints it. With
                ``"consistent"`` it is corrected where the print approximates or miscounts.

        Returns:
            The probability at each intensity.
        """
        levels = checks.floats("im", im)
        chances = np.array([each(levels.ravel()) for each in self._used(solution)])
        return self._combined(chances, solution, convention).reshape(levels.shape)[()]

    def risk(self, solution: Solution = "complete", convention: Convention = "consistent") -> float:
        """Find the probability that the limit state is first exceeded that day.

        Args:
            solution: ``"complete"``, ``"first-event"`` or ``"last-event"``, as in ``fragility``.
            convention: ``"consistent"`` gives a probability. ``"published"`` follows the paper's
                eq. 2, which gives a rate that counts the day's events twice and can pass 1.

        Returns:
            The day's risk.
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


def fit_drawn_columns(
    drawn: Mapping[str, np.ndarray], capacity: float, cloud_range: float
) -> list[CloudFit]:
    """As ``fit_drawn_sequences``, from the columns of one day's drawn events."""
    return fit_drawn_sequences(
        im=drawn["intensity"],
        peak=drawn["peak"],
        residual_before=drawn["residual_before"],
        sequence=drawn["sequence"],
        event=drawn["event"],
        capacity=capacity,
        collapsed=drawn["collapsed"],
        cloud_range=cloud_range,
    )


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
    """Fit the fragility π_n of each event to whole sequences of drawn records.

    A sequence counts up to its first excursion, and no further. After the first event, events in
    turn share a fit until it has 100 points. ``sequela.run_random_sequences`` runs such sequences.

    Args:
        im: The intensity of each analysis, in the units of the measure (g for accelerations).
        peak: The peak displacement of each analysis, in m.
        residual_before: The residual displacement that each analysis started from, in m.
        sequence: The sequence that each analysis belongs to.
        event: The position of each analysis in its sequence, from 0.
        capacity: The limit state's displacement, in m.
        collapsed: Whether each analysis collapsed. None means that none did.
        cloud_range: Intensities more than this factor below the strongest are left out, though the
            eight strongest are always kept. Far weaker events say nothing of the limit state, and
            flatten the line.

    Returns:
        A fit for each event, for ``AftershockDay``.

    Source:
        Jalayer, Ebrahimian, Asprone, Prota and Manfredi (2014).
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
