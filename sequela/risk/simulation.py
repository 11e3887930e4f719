"""Probabilities and costs from simulated lives, each with its sampling error."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from ..model.lives import Lives, repair_spans
from ..model.reprs import short_repr
from .cost import Costs
from .discounting import present_value


class Estimate(NamedTuple):
    """A result of a simulation, with its sampling error.

    Attributes:
        value: The estimate, as a number or an array.
        error: One standard error of it, in the same units.
    """

    value: Any
    error: Any


def share_of(hits: Any, count: int) -> Estimate:
    """The error adds one hit and one miss, so that it is not zero where no life has a hit."""
    smoothed = (hits + 1) / (count + 2)
    pair = hits / count, np.sqrt(smoothed * (1 - smoothed) / count)
    return Estimate(*(pair if np.ndim(hits) else map(float, pair)))


def mean_of(samples: Floats) -> Estimate:
    spread = (samples - samples[0]).std(ddof=1) if samples.size > 1 else np.inf
    return Estimate(float(samples.mean()), float(spread / np.sqrt(samples.size)))


def simulated_probability(lives: Lives, limit_state: int, years: ArrayLike) -> Estimate:
    """Find the share of simulated service lives that have reached a limit state by some year.

    Args:
        lives: The service lives, from ``sequela.run_lives``.
        limit_state: The position of the limit state, from 0 for the mildest.
        years: The years since the start, as a number or an array.

    Returns:
        The probability for each of ``years``, with its standard error.
    """
    spans = checks.floats("years", years)
    within = (spans >= 0) & (spans <= _checked(lives).years)
    checks.require("years", spans, within, f"The lives last {lives.years:g}.")
    if not isinstance(limit_state, int | np.integer) or not 0 <= limit_state < lives.limit_states:
        raise InputError(
            f"limit_state is {limit_state!r}. Give a position from 0 to {lives.limit_states - 1}."
        )
    first = np.sort(lives.first_time(lives.state_after > limit_state))
    return share_of(np.searchsorted(first, spans, "right"), lives.count)


def annual_collapse_probability(lives: Lives) -> Estimate:
    """A mean over the years lived before a collapse, where the formulas take the worst year."""
    first = lives.first_time(lives.state_after == lives.limit_states)
    count = int(np.isfinite(first).sum())
    exposure = float(np.minimum(first, lives.years).sum())
    return Estimate(abs(math.expm1(-count / exposure)), math.sqrt(max(count, 1)) / exposure)


@dataclass(frozen=True, eq=False)
class SimulatedCost:
    """The costs of many simulated service lives. Get one from ``simulated_cost``.

    Attributes:
        samples: The discounted cost of each service life, in the currency of the ``Costs``.
    """

    samples: Floats

    __repr__ = short_repr

    @property
    def mean(self) -> Estimate:
        """The mean cost, with its standard error."""
        return mean_of(self.samples)

    def percentile(self, percent: float) -> Estimate:
        """Find the cost that a percentage of the service lives stay below.

        Args:
            percent: The percentage, between 0 and 100.

        Returns:
            The cost, with its standard error.
        """
        share = checks.number("percent", percent) / 100
        if not 0 < share < 1:
            raise InputError(f"percent is {percent}. Give a number between 0 and 100.")
        # The rank of a percentile is binomial.
        reach = np.sqrt(share * (1 - share) / self.samples.size) * np.array([-1, 0, 1])
        low, value, high = np.quantile(self.samples, np.clip(share + reach, 0, 1)).tolist()
        return Estimate(value, (high - low) / 2)

    def chance_below(self, other: SimulatedCost) -> Estimate:
        """Find how often this option turns out cheaper than another.

        Args:
            other: The costs of another option under the same drawn earthquakes.

        Returns:
            The share of the service lives in which this option costs less, with its standard error.
        """
        return share_of(int((self._minus(other) < 0).sum()), self.samples.size)

    def mean_over(self, other: SimulatedCost) -> Estimate:
        """Find how much more this option costs than another, on average.

        Args:
            other: The costs of another option under the same drawn earthquakes.

        Returns:
            The mean extra cost, with its standard error. It is far surer than either mean.
        """
        return mean_of(self._minus(other))

    def _minus(self, other: SimulatedCost) -> Floats:
        if not isinstance(other, SimulatedCost) or other.samples.size != self.samples.size:
            raise InputError("give the SimulatedCost of another option on the same lives.")
        return self.samples - other.samples


def simulated_cost(
    lives: Lives,
    costs: Costs,
    *,
    repair_times: ArrayLike,
    repair_cost_ratios: ArrayLike,
    discount_rate: float,
) -> SimulatedCost:
    """Price each of many simulated service lives.

    Damage is paid for when it happens. Worse damage during a repair adds the difference in cost,
    and the downtime that it adds.

    Args:
        lives: The service lives, from ``sequela.run_lives``.
        costs: What the option costs.
        repair_times: The years that the repair of each limit state takes, as in the run. Infinity
            means that it is never repaired, and so costs nothing.
        repair_cost_ratios: The cost of repairing each limit state, as a share of the replacement
            cost.
        discount_rate: The continuous discount rate a year, such as 0.05 for 5%.

    Returns:
        The discounted cost of each service life, with their mean and percentiles.
    """
    ratios = checks.vector("repair_cost_ratios", repair_cost_ratios)
    states = _checked(lives).limit_states
    if ratios.size != states or (ratios < 0).any():
        raise InputError(
            f"repair_cost_ratios is {ratios.tolist()}. Give a share of zero or more for each of "
            f"the {states} limit states."
        )
    if not isinstance(costs, Costs):
        raise InputError(f"costs is of type {type(costs).__name__}. Give a risk.Costs.")
    times = np.r_[np.inf, repair_spans(repair_times, states)]
    price = np.where(np.isinf(times), 0, np.r_[0, ratios] * costs.replacement)
    times[np.isinf(times)] = 0
    fixed = costs.initial + costs.maintenance_per_year * present_value(lives.years, discount_rate)

    rows = np.flatnonzero(lives.state_after > lives.state_before)
    rows = rows[np.lexsort((lives.time[rows], lives.life[rows]))]
    life = lives.life[rows]
    time = lives.time[rows]
    before = lives.state_before[rows]
    after = lives.state_after[rows]
    # A repair that the next event makes worse stops there, and the new one starts.
    interrupted = np.r_[(life[1:] == life[:-1]) & (before[1:] > 0), False][: life.size]
    closed = np.minimum(times[after], np.where(interrupted, np.roll(time, -1) - time, np.inf))
    bill = np.maximum(price[after] - price[before], 0) + costs.downtime_per_year * present_value(
        closed, discount_rate
    )
    return SimulatedCost(
        fixed + np.bincount(life, bill * np.exp(-discount_rate * time), lives.count)
    )


def _checked(lives: Lives) -> Lives:
    if not isinstance(lives, Lives):
        raise InputError(f"lives is of type {type(lives).__name__}. Give a sequela.Lives.")
    return lives
