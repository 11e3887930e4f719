"""The lifetime under cumulative damage, from simulated lives."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..model.checks import Floats
from ..model.lives import Lives
from .simulation import Estimate, share_of

_MOST_DAMAGE = 2.0  # Any share past 1 is a failure.


@dataclass(frozen=True)
class SimulatedLifetime:
    lives: Lives  # with only the events that damage the structure, or else that fail it
    totals: Floats | None  # the damage after each of them, where shares are summed

    def failure_probability(
        self,
        years: ArrayLike,
        capacity: float = 1.0,
        survived_years: float = 0.0,
        damaging_events: int = 0,
    ) -> Estimate | None:
        """As ``EventDamage``'s. None where the lives cannot tell."""
        lives = self.lives
        if self.totals is not None:
            failure = lives.first_time(self.totals >= capacity)
        elif capacity < 1 or damaging_events:
            return None
        else:
            failure = lives.first_time(np.ones(lives.life.size, bool))

        start = np.full(lives.count, survived_years, float)
        if damaging_events:
            number = np.arange(lives.life.size) - np.searchsorted(lives.life, lives.life) + 1
            start = lives.first_time(number == damaging_events)
        spans = np.asarray(years)
        known = (failure > start) & (start + spans.max() <= lives.years)
        if not known.any():
            return None
        years_left = np.sort(failure[known] - start[known])
        return share_of(np.searchsorted(years_left, spans, "right"), years_left.size)


def damage_shares(
    peak: Floats, collapsed: np.ndarray, yield_displacement: float, capacity: float
) -> Floats:
    """The Δμ of each event, which is below zero for an elastic one."""
    share = (peak - yield_displacement) / (capacity - yield_displacement)
    return np.where(collapsed, _MOST_DAMAGE, np.minimum(share, _MOST_DAMAGE))


def simulated_lifetime(
    count: int, years: float, life: np.ndarray, time: Floats, share: Floats, summed: bool
) -> SimulatedLifetime:
    """From events in order of life and time. Unless ``summed``, one share must reach 1 alone."""
    kept = share > 0 if summed else share >= 1
    life = life[kept]
    none = np.zeros_like(life)
    lives = Lives(count, years, 1, life=life, time=time[kept], state_before=none, state_after=none)
    if not summed:
        return SimulatedLifetime(lives, None)
    running = np.cumsum(share[kept])
    before_this_life = np.r_[0, running][np.searchsorted(life, life)]
    return SimulatedLifetime(lives, running - before_this_life)
