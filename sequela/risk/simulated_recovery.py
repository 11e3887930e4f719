"""Recoveries whose repairs are drawn from a chain's matrices."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..model.checks import Floats
from .simulation import mean_of, share_of


@dataclass(frozen=True, eq=False, kw_only=True)
class RecoveryWalk:
    """The repairs follow from the seed, so the stored events are enough to walk it again."""

    recovery: Floats  # a matrix for each step
    start: int
    lives: int
    seed: int

    def __call__(self, strike: Callable[[int, np.ndarray], None]) -> Iterator[np.ndarray]:
        """Each life's state after each step. ``strike`` worsens the states in place."""
        state = np.full(self.lives, self.start)
        for step, thresholds in enumerate(self.recovery.cumsum(axis=2)[:, :, :-1]):
            strike(step, state)
            luck = np.random.default_rng([self.seed, step, 0, 1]).random(self.lives)
            state = (luck[:, None] >= thresholds[state]).sum(axis=1)
            yield state.copy()


@dataclass(frozen=True, eq=False, kw_only=True)
class RecoveryCourse:
    """The arrays have a row for the start and for the end of each step."""

    states: Floats  # the probability of each
    reached: Floats  # the chance of having reached the target
    lives: int = 0  # if it is simulated
    loss_error: float | None = None  # of the resilience loss

    def reached_error(self, step: int) -> float | None:
        if not self.lives:
            return None
        return float(share_of(self.reached[step] * self.lives, self.lives).error)

    def median_days(self, elapsed: Floats) -> float | None:
        half = self.reached >= 0.5
        return float(elapsed[half.argmax()]) if half.any() else None

    def median_days_error(self, elapsed: Floats) -> float | None:
        if not self.lives or self.median_days(elapsed) is None:
            return None
        shares = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(self.lives)
        return float(np.ptp(np.interp(shares, self.reached, elapsed)) / 2)


def simulated_course(
    walk: RecoveryWalk,
    step: np.ndarray,
    life: np.ndarray,
    state_after: np.ndarray,
    *,
    functionality: Floats,
    target: int,
    step_days: float,
) -> RecoveryCourse:
    """The three arrays describe the events that worsened a state."""

    def strike(now: int, state: np.ndarray) -> None:
        np.maximum.at(state, life[step == now], state_after[step == now])

    shortfall = functionality[0] - functionality
    state = np.full(walk.lives, walk.start)
    arrived = state <= target
    loss = shortfall[state] / 2  # The trapezoid rule halves both ends.
    counts = [np.bincount(state, minlength=shortfall.size)]
    reached = [arrived.mean()]
    for state in walk(strike):
        arrived |= state <= target
        loss += shortfall[state]
        counts.append(np.bincount(state, minlength=shortfall.size))
        reached.append(arrived.mean())
    return RecoveryCourse(
        states=np.array(counts) / walk.lives,
        reached=np.array(reached),
        lives=walk.lives,
        loss_error=mean_of((loss - shortfall[state] / 2) * step_days).error,
    )
