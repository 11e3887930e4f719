"""The life-cycle formulas against worked values and against simulation."""

import numpy as np
import pytest
from scipy.special import gammainc

import sequela as sq
from sequela import risk

GROWTH = np.array([1, 1.5, 2, 2.5])
REPAIR = {"repair_times": [1 / 6, 1 / 2, 1, 1], "repair_cost_ratios": [1 / 3, 2 / 3, 1, 1]}


@pytest.mark.parametrize(
    ("years", "repair_time", "convention", "expected"),
    [
        (20, None, "published", 0.0177444),
        (20, None, "consistent", 0.0183306),
        (40, 1, "published", 0.0197875),
        (40, 1, "consistent", 0.0210374),
    ],
)
def test_worked_probabilities(years, repair_time, convention, expected):
    found = risk.limit_state_probability(0.001 * GROWTH, 0.43, years, repair_time, convention)
    assert found == pytest.approx(expected, abs=5e-8)  # half the last digit given


def test_worked_costs():
    costs = risk.Costs(8.14e6, 1.1 * 8.14e6, 0.01 * 8.14e6, 1e5)
    chances = [p * GROWTH for p in (0.02, 0.01, 0.003, 0.001)]
    cost = risk.life_cycle_cost(
        chances, 0.43, 50, costs, **REPAIR, discount_rate=0.05, convention="published"
    )
    assert cost.repair[50] == pytest.approx(714_974, abs=0.5)
    assert cost.maintenance[50] == pytest.approx(1_494_366, abs=0.5)
    assert cost.total[[0, 50]] == pytest.approx([8.14e6, 8.14e6 + 714_974 + 1_494_366], abs=1)


def simulated_events(rng, chances, rate, years, repair_time, lives):
    """Times of events, and whether each exceeds the limit state."""
    gaps = rng.exponential(1 / rate, (lives, int(rate * years * 2 + 25)))
    unrepaired = np.zeros(gaps.shape, int)
    for n in range(1, gaps.shape[1]):
        unrepaired[:, n] = np.where(gaps[:, n] > repair_time, 0, unrepaired[:, n - 1] + 1)
    times = gaps.cumsum(axis=1)
    exceeds = rng.random(gaps.shape) < chances[np.minimum(unrepaired, chances.size - 1)]
    return times, exceeds & (times <= years)


@pytest.mark.parametrize("repair_time", [None, 1.0])
def test_probability_against_simulation(repair_time):
    chances, lives = 0.004 * GROWTH, 200_000
    rng = np.random.default_rng(1)
    _, exceeds = simulated_events(rng, chances, 0.43, 30, repair_time or np.inf, lives)
    expected = risk.limit_state_probability(chances, 0.43, 30, repair_time)
    assert exceeds.any(axis=1).mean() == pytest.approx(expected, abs=3 * np.sqrt(expected / lives))


def test_no_replacement_is_charged_during_a_rebuild():
    """Replacement n comes after n waits and n − 1 rebuilds, so its time has a gamma law."""
    rate, rebuild, discount = 0.3, 2.0, 0.04
    cost = risk.life_cycle_cost(
        [[rate / 0.5]],
        0.5,
        50,
        risk.Costs(0, 1),
        repair_times=[rebuild],
        repair_cost_ratios=[1],
        discount_rate=discount,
    )
    n = np.arange(1, 30)[:, None]
    in_time = gammainc(n, (rate + discount) * np.maximum(np.arange(51) - (n - 1) * rebuild, 0))
    discounted = (rate / (rate + discount)) ** n * np.exp(-discount * (n - 1) * rebuild)
    # The inversion is least sure at the kink where the first rebuild can end.
    assert cost.repair == pytest.approx((discounted * in_time).sum(axis=0), rel=1e-3)
    assert cost.cautions == (
        "a limit state is exceeded once in 3.3 years",
        "repairs cost 4.1 times a replacement",
    )


def repaired_lives(rng, chances, rate, years, repair_times, count):
    """Event by event, under the rules of the repair policy."""
    chances, times = np.array(chances), np.array(repair_times)
    time, repair_end = np.zeros(count), np.zeros(count)
    state, earlier = np.zeros(count, int), np.zeros(count, int)
    events = []
    while (time <= years).any():
        time = time + rng.exponential(1 / rate, count)
        new = time >= repair_end
        before, earlier = np.where(new, 0, state), np.where(new, 0, earlier + 1)
        passed = rng.random(count) < chances[:, np.minimum(earlier, chances.shape[1] - 1)]
        state = np.maximum(before, passed.sum(axis=0))
        begins = new | (state > before)
        repair_end = np.where(begins, time + times[np.maximum(state - 1, 0)], repair_end)
        events.append(np.array([np.arange(count), time, before, state])[:, time <= years])
    return sq.Lives(count, years, len(chances), *np.concatenate(events, axis=1))


@pytest.mark.parametrize(
    ("first", "growth", "rate", "years", "times", "ratios", "discount"),
    [
        ([0.02, 0.01, 0.003, 0.001], GROWTH, 0.43, 50, *REPAIR.values(), 0.05),
        ([0.9, 0.5, 0.2], [1], 2.0, 30, [0.3, 1, 3], [0.1, 0.5, 1], 0.03),
        ([0.3, 0.15, 0.05], GROWTH, 3.0, 20, [0.5, 1, 2], [0.1, 0.5, 1], 0.0),
        ([0.4, 0.2, 0.1], GROWTH, 2.0, 1, [1, 2, 5], [0.1, 0.5, 1], 0.1),
        ([0.4, 0.3, 0.1], GROWTH, 1.0, 10, [2, 0, 0.5], [0.6, 0.2, 1], 0.05),
        ([1.0, 1.0], [1], 10.0, 5, [0.5, 2], [0.3, 1], 0.05),
    ],
)
def test_cost_against_lives_under_repair(first, growth, rate, years, times, ratios, discount):
    chances, costs = np.outer(first, growth), risk.Costs(0, 100, 0, 40)
    prices = {"repair_times": times, "repair_cost_ratios": ratios, "discount_rate": discount}
    lives = repaired_lives(np.random.default_rng(2), chances, rate, years, times, 20_000)
    mean, error = risk.simulated_cost(lives, costs, **prices).mean
    cost = risk.life_cycle_cost(chances, rate, years, costs, **prices)
    # Three standard errors, and the inversion's own error for a life of near-regular rebuilds.
    assert cost.repair[-1] == pytest.approx(mean, abs=3 * error + 0.003 * mean)
