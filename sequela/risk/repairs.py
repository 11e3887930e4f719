"""The expected cost of repairs, for a structure that events may strike while it is repaired.

A life is a run of independent cycles. In each, a new structure waits for its first event, may pass
through ever worse states, and is new again when the last repair ends. The rules are those of
simulated lives under the ``"repair"`` policy. State 0 is damage below the first limit state.
"""

from collections.abc import Sequence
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
class RepairedStructure:
    """The lists and arrays have an element for each limit state."""

    chances: Sequence[Floats]  # Π_n, where n counts the events since the structure was new
    event_rate: float
    repair_times: Floats
    prices: Floats
    downtime_per_year: float
    discount_rate: float

    def expected_cost(self, years: int) -> Floats:
        """Of the discounted repairs and downtime, for each life from 0 to ``years``."""
        life = np.arange(1.0, years + 1)
        # The cost if every event met a new structure has a closed form. Only the rest is inverted.
        each_year = self.event_rate * self._outcomes[:, 0] @ self._bills
        cost = each_year * present_value(life, self.discount_rate)
        if self.repair_times.any():
            cost += cost_within(
                life, lambda rate: self._endless_cost(rate) - each_year / rate, self.discount_rate
            )
        return np.maximum.accumulate(np.r_[0.0, cost])

    @cached_property
    def _outcomes(self) -> Floats:
        """The chance that an event alone gives each state, of shape (state, earlier events)."""
        longest_cycle = self.repair_times[0] + self.repair_times.sum()
        most = min(max(map(len, self.chances)), last_count(self.event_rate * longest_cycle, False))
        earlier = np.arange(most)
        exceeds = np.array([each[np.minimum(earlier, each.size - 1)] for each in self.chances])
        # Whatever exceeds a severe state exceeds the milder ones, even where their fits cross.
        exceeds = np.maximum.accumulate(exceeds[::-1])[::-1]
        return only_that_state(np.vstack([np.ones(most), exceeds]))

    @cached_property
    def _bills(self) -> Floats:
        """What each state costs a new structure, with all the downtime of its repair."""
        downtime = self.downtime_per_year * present_value(self.repair_times, self.discount_rate)
        return np.r_[0.0, self.prices + downtime]

    def _endless_cost(self, rate: np.ndarray) -> np.ndarray:
        """At each discount ``rate``: the cost of one cycle, spread over that cycle's length.

        Chances and years are discounted to the start of the cycle. Their axes are the number of
        events so far, and the rate.
        """
        outcomes = self._outcomes
        prices = np.r_[0.0, self.prices]
        waiting = np.zeros((outcomes.shape[1], rate.size), complex)
        waiting[0] = 1 / (self.event_rate + rate)
        length = waiting[0].copy()
        entering = [self._events(waiting, chances) for chances in outcomes]
        cost = sum(
            bill * each.sum(axis=0) for bill, each in zip(self._bills, entering, strict=True)
        )

        for state in range(len(outcomes)):
            repair = _Repair(
                # Damage below the first limit state takes as long to repair as that state does.
                years=self.repair_times[max(state - 1, 0)],
                event_rate=self.event_rate,
                harmless=outcomes[: state + 1].sum(axis=0),
            )
            years_in_state = repair.years_spent(entering[state], rate)
            length += years_in_state.sum(axis=0)
            for worse in range(state + 1, len(outcomes)):
                worsening = self._events(years_in_state, outcomes[worse])
                entering[worse] += worsening
                already_paid = min(prices[state], prices[worse])
                cost += (self._bills[worse] - already_paid) * worsening.sum(axis=0)
            if state > 0 and self.downtime_per_year:
                # Worse damage starts its own repair, so the rest of this one's downtime is not due.
                cut_short = repair.years_left(entering[state], rate, self.discount_rate)
                cost -= self.downtime_per_year * self.event_rate * (1 - repair.harmless) @ cut_short
        return cost / (rate * length)

    def _events(self, years: np.ndarray, chances: Floats) -> np.ndarray:
        """The events of one outcome in those years, each of which raises the count by one."""
        events = self.event_rate * chances[:, None] * years
        counted = np.zeros_like(events)
        counted[1:] = events[:-1]
        counted[-1] += events[-1]  # The last Π_n serves every later event.
        return counted


@dataclass(frozen=True, eq=False, kw_only=True)
class _Repair:
    """One state's repair, which goes on until it is done or an event makes the state worse."""

    years: float
    event_rate: float
    harmless: Floats  # the chance that an event leaves the state as it is, by earlier events

    def years_spent(self, entering: np.ndarray, rate: np.ndarray) -> np.ndarray:
        finishing = self._finishing @ entering * np.exp(-rate * self.years)
        return self._integral(entering - finishing, rate)

    def years_left(self, entering: np.ndarray, rate: np.ndarray, discount: float) -> np.ndarray:
        """As ``years_spent``, with each moment weighted by the present value of the time left."""
        whole = present_value(self.years, discount) * entering
        passed = np.exp(-discount * self.years) * self.years_spent(entering, rate - discount)
        return self._integral(whole - passed, rate)  # by parts

    @cached_property
    def _finishing(self) -> Floats:
        """The chance of finishing with each count of events, from each count at the start."""
        change = np.diag(self.harmless[:-1], -1) - np.eye(self.harmless.size)
        change[-1, -1] += self.harmless[-1]
        return expm(change * self.event_rate * self.years)

    def _integral(self, inflow: np.ndarray, rate: np.ndarray) -> np.ndarray:
        """The discounted years at each count of events, at which inflow and outflow balance."""
        years = np.empty_like(inflow)
        moving_up = self.event_rate * self.harmless
        arriving = np.zeros_like(rate)
        for count in range(len(years) - 1):
            years[count] = (inflow[count] + arriving) / (rate + self.event_rate)
            arriving = moving_up[count] * years[count]
        years[-1] = (inflow[-1] + arriving) / (rate + self.event_rate - moving_up[-1])
        return years
