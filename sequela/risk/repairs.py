"""The expected cost of repairs, for a structure that events may strike while it is repaired.

A life is a run of independent cycles. In each, a new structure waits for its first event, may pass
through ever worse states, and is new again when the last repair ends. The rules are those of
simulated lives under the ``"repair"`` policy. State 0 is damage below the first limit state.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import expm

from ..model.checks import Floats
from .discounting import cost_within, present_value
from .lifetime import last_count


def only_that_state(exceeding: Floats) -> Floats:
    """From exceeding each limit state (the first axis) to exceeding it but not the next."""
    return -np.diff(exceeding, axis=0, append=0.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class RepairedStructures:
    # Π_n, of shape (structure, limit state, n). n counts the events since the structure was new.
    chances: Floats
    event_rate: float
    repair_times: Floats  # of each limit state
    prices: Floats  # of shape (structure, limit state)
    downtime_per_year: Floats  # of each structure
    discount_rate: float

    def expected_cost(self, lives: Floats) -> Floats:
        """Of the discounted repairs and downtime, of shape (structure, life)."""
        # The cost if every event met a new structure has a closed form. Only the rest is inverted.
        each_year = self.event_rate * (self._outcomes[:, 0] * self._bills).sum(axis=0)
        cost = each_year * present_value(lives, self.discount_rate)
        if self.repair_times.any():
            cost += cost_within(
                lives, lambda rate: self._endless_cost(rate) - each_year / rate, self.discount_rate
            )
        return cost

    # From here on, the last two axes are the structure and the discount rate. The one before them
    # counts the earlier events, and a first one may be the state.

    @cached_property
    def _outcomes(self) -> Floats:
        """The chance that an event alone gives each state."""
        longest_cycle = self.repair_times[0] + self.repair_times.sum()
        most = last_count(self.event_rate * longest_cycle, published=False)
        exceeds = self.chances.transpose(1, 2, 0)[:, :most, :, None]
        # Whatever exceeds a severe state exceeds the milder ones, even where their fits cross.
        exceeds = np.maximum.accumulate(exceeds[::-1])[::-1]
        return only_that_state(np.concatenate([np.ones_like(exceeds[:1]), exceeds]))

    @cached_property
    def _prices(self) -> Floats:
        return np.pad(self.prices.T, ((1, 0), (0, 0)))[:, :, None]

    @cached_property
    def _bills(self) -> Floats:
        """What each state costs a new structure, with all the downtime of its repair."""
        closed = np.r_[0.0, present_value(self.repair_times, self.discount_rate)]
        return self._prices + np.outer(closed, self.downtime_per_year)[:, :, None]

    def _endless_cost(self, rate: np.ndarray) -> np.ndarray:
        """At each discount ``rate``: the cost of one cycle, spread over that cycle's length.

        Chances and years are discounted to the start of the cycle.
        """
        outcomes = self._outcomes
        waiting = 1 / (self.event_rate + rate)  # for the first event
        cost = waiting * self.event_rate * (outcomes[:, 0] * self._bills).sum(axis=0)
        years_so_far = np.zeros((outcomes.shape[1], 1, rate.size), complex)
        years_so_far[0] = waiting
        for state in range(len(outcomes)):
            repair = _Repair(
                # Damage below the first limit state takes as long to repair as that state does.
                years=self.repair_times[max(state - 1, 0)],
                event_rate=self.event_rate,
                harmless=outcomes[: state + 1].sum(axis=0),
            )
            # A state is entered from the new structure, or during the repair of a milder one.
            entering = _counted(self.event_rate * outcomes[state] * years_so_far)
            years_in_state = repair.years_spent(entering, rate)
            years_so_far = years_so_far + years_in_state

            # Worse damage adds the difference in price, and all of its own downtime.
            already_paid = np.minimum(self._prices[state], self._prices[state + 1 :])
            extra = (self._bills[state + 1 :] - already_paid)[:, None] * outcomes[state + 1 :]
            cost = cost + (self.event_rate * extra.sum(axis=0) * years_in_state).sum(axis=0)
            if 0 < state < len(outcomes) - 1 and self.downtime_per_year.any():
                # It ends this repair, so the rest of this one's downtime is not due.
                worsening = self.event_rate * (1 - repair.harmless)
                cut_short = repair.years_left(entering, rate, self.discount_rate)
                cost -= (self.downtime_per_year[:, None] * worsening * cut_short).sum(axis=0)
        return cost / (rate * years_so_far.sum(axis=0))


def _counted(events: np.ndarray) -> np.ndarray:
    """Each event raises the count of earlier ones. The last Π_n serves every later event."""
    if len(events) == 1:
        return events
    return np.concatenate([np.zeros_like(events[:1]), events[:-2], events[-2:-1] + events[-1:]])


@dataclass(frozen=True, eq=False, kw_only=True)
class _Repair:
    """One state's repair, which goes on until it is done or an event makes the state worse."""

    years: float
    event_rate: float
    harmless: Floats  # the chance that an event leaves the state as it is

    def years_spent(self, entering: np.ndarray, rate: np.ndarray) -> np.ndarray:
        finishing = np.einsum("cmn,ncr->mcr", self._finishing, entering)
        return self._integral(entering - finishing * np.exp(-rate * self.years), rate)

    def years_left(self, entering: np.ndarray, rate: np.ndarray, discount: float) -> np.ndarray:
        """As ``years_spent``, with each moment weighted by the present value of the time left."""
        whole = present_value(self.years, discount) * entering
        passed = np.exp(-discount * self.years) * self.years_spent(entering, rate - discount)
        return self._integral(whole - passed, rate)  # by parts

    @cached_property
    def _finishing(self) -> Floats:
        """For each structure, the chance of finishing with each count from each at the start."""
        counts = len(self.harmless)
        moves_up = _counted(np.eye(counts)) * self.harmless.transpose(1, 2, 0)
        return expm((moves_up - np.eye(counts)) * self.event_rate * self.years)

    def _integral(self, inflow: np.ndarray, rate: np.ndarray) -> np.ndarray:
        """The discounted years at each count of events, at which inflow and outflow balance."""
        years = inflow.copy()
        moving_up = self.event_rate * self.harmless
        between_events = 1 / (rate + self.event_rate)
        for count in range(len(years) - 1):
            years[count] *= between_events
            years[count + 1] += moving_up[count] * years[count]
        years[-1] /= rate + (self.event_rate - moving_up[-1])
        return years
