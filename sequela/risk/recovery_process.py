"""Recovery as a random process (Iervolino and Giorgio, 2015, eq. 3 to 10)."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solve_triangular
from scipy.special import gammaincc, log_ndtr, ndtr, ndtri

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats

Kind = Literal["gamma", "inverse-gaussian", "gaussian"]
KINDS: tuple[Kind, ...] = ("gamma", "inverse-gaussian", "gaussian")
# Of the numerical first passage:
_STEPS = 1500
_SCAN = 400_000


@dataclass(frozen=True)
class RecoveryProcess:
    """The functionality regained after a shock, as a random process with independent increments.

    Args:
        kind: ``"gamma"``, ``"inverse-gaussian"`` or ``"gaussian"``. The variance of the first two
            grows with the mean, and that of the Gaussian process with time.
        mean: The mean gain in functionality a day. It may instead be a rising function that turns
            an array of days into the mean gain so far, and starts from zero.
        variation: The coefficient of variation of the gain up to ``at_day``.
        at_day: The day on which ``variation`` holds.

    Source:
        Iervolino and Giorgio (2015), eq. 3 to 10.
    """

    kind: Kind
    mean: float | Callable[[Floats], Any]
    variation: float
    at_day: float = 1.0

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise InputError(f"kind is {self.kind!r}. Use one of: {', '.join(KINDS)}.")
        checks.positive("variation", self.variation)
        if not callable(self.mean):
            checks.positive("mean", self.mean)
        start, then = self._trend(np.array([0, checks.positive("at_day", self.at_day)]))
        if start != 0 or then <= 0:
            raise InputError(
                f"the mean is {start:g} on day 0 and {then:g} on day {self.at_day:g}. "
                "Give a trend from zero, and an at_day by which it has risen."
            )

    def probability(self, days: ArrayLike, gap: float) -> Any:
        """Find the chance that the recovery is complete by a day.

        Args:
            days: The days since the recovery began, as a number or an array.
            gap: The functionality to regain, in the units of ``mean``.

        Returns:
            The probability that the gap has been regained by each day.
        """
        times = _days(days)
        checks.positive("gap", gap)
        mean = self._trend(times)
        spread = self._spread
        if self.kind == "gamma":
            return gammaincc(mean / spread, gap / spread)[()]
        if self.kind == "inverse-gaussian":
            root = math.sqrt(spread * gap)
            mirrored = np.exp(2 * mean / spread + log_ndtr(-(mean + gap) / root))
            return np.clip(ndtr((mean - gap) / root) - mirrored, 0, 1)[()]
        if callable(self.mean):
            return self._first_passage(times, gap)[()]
        # A Gaussian path can reach the target and fall back, which eq. 10 does not count.
        width = np.sqrt(spread * np.maximum(times, 1e-100))
        mirrored = np.exp(2 * self.mean * gap / spread + log_ndtr(-(mean + gap) / width))
        return np.minimum(ndtr((mean - gap) / width) + mirrored, 1)[()]

    def sample(self, days: ArrayLike, count: int, seed: Any) -> Floats:
        """Draw paths of the recovery.

        Args:
            days: The rising days at which to give each path.
            count: The number of paths.
            seed: A whole number or a NumPy generator, which fixes the random draws.

        Returns:
            The functionality regained, of shape (count, day).
        """
        times = _days(days).ravel()
        rng = checks.generator(seed)
        checks.require("days", times, np.r_[True, np.diff(times) > 0], "Give days that increase.")
        gain = np.diff(self._trend(times), prepend=0.0)
        spread = self._spread
        size = checks.count("count", count), times.size
        if self.kind == "gamma":
            steps = rng.gamma(np.maximum(gain, 0) / spread, spread, size)
        elif self.kind == "inverse-gaussian":
            rising = np.maximum(gain, 1e-100)
            steps = np.where(gain > 0, rng.wald(rising, rising**2 / spread, size), 0)
        else:
            steps = rng.normal(gain, np.sqrt(spread * np.diff(times, prepend=0.0)), size)
        return steps.cumsum(axis=1)

    @property
    def _spread(self) -> float:
        """The variance for each unit of mean gain, or for each day."""
        mean = float(self._trend(np.array([self.at_day]))[0])
        return (self.variation * mean) ** 2 / (self.at_day if self.kind == "gaussian" else mean)

    def _trend(self, days: Floats) -> Floats:
        if not callable(self.mean):
            return self.mean * days
        mean = np.broadcast_to(checks.floats("the mean", self.mean(days)), days.shape)
        if (np.diff(mean.ravel()[np.argsort(days, None)], prepend=0.0) < -1e-12).any():
            raise InputError("the mean falls somewhere, or is negative. Give a rising trend.")
        return mean

    def _first_passage(self, days: Floats, gap: float) -> Floats:
        """Fortet's equation: a path above the gap first reached it at some earlier time."""
        spread = self._spread

        def above(gain: Floats, span: Floats) -> Floats:
            return ndtr(gain / np.sqrt(spread * np.maximum(span, 1e-100)))

        scan = np.geomspace(1e-9, 1, _SCAN) * max(float(days.max(initial=0)), 1e-9)
        chance = above(self._trend(scan) - gap, scan)
        first = min(max(int((chance < 1e-14).sum()) - 1, 0), scan.size - 2)
        last = min(max(int((chance < 1 - 1e-12).sum()), first + 1), scan.size - 1)
        # Half of the steps go evenly by the logarithm of time, and half to where the odds move.
        scan = scan[first : last + 1]
        odds = np.clip(ndtri(chance[first : last + 1]), -8, 8)
        moved = np.r_[0, np.abs(np.diff(odds)).cumsum()]
        length = np.linspace(0, 1, scan.size) + moved / max(moved[-1], 1.0)
        edges = np.interp(np.linspace(0, length[-1], _STEPS + 1), length, scan)
        # At 4/9 of a step before its end, the kernel's square root has its mean over the step.
        ends = edges[1:]
        inside = edges[1:] - np.diff(edges) * 4 / 9
        mean = self._trend(ends)
        kernel = above(mean[:, None] - self._trend(inside), ends[:, None] - inside)
        passed = solve_triangular(kernel, above(mean - gap, ends), lower=True).cumsum()
        return np.asarray(np.interp(days, edges, np.clip(np.r_[0, passed], 0, 1)))


def _days(days: ArrayLike) -> Floats:
    times = checks.floats("days", days)
    checks.require("days", times, times >= 0, "Give zero or more days.")
    return times
