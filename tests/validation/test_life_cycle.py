"""The life-cycle formulas against worked values and against simulation."""

import numpy as np
import pytest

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


@pytest.mark.parametrize(
    ("convention", "repair"), [("published", 714_974), ("consistent", 848_295)]
)
def test_worked_costs(convention, repair):
    costs = risk.Costs(8.14e6, 1.1 * 8.14e6, 0.01 * 8.14e6, 1e5)
    chances = [p * GROWTH for p in (0.02, 0.01, 0.003, 0.001)]
    cost = risk.life_cycle_cost(
        chances, 0.43, 50, costs, **REPAIR, discount_rate=0.05, convention=convention
    )
    assert cost.repair[50] == pytest.approx(repair, abs=0.5)
    assert cost.maintenance[50] == pytest.approx(1_494_366, abs=0.5)
    assert cost.total[[0, 50]] == pytest.approx([8.14e6, 8.14e6 + repair + 1_494_366], abs=1)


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


def test_cost_against_simulation():
    chances, lives = 0.02 * np.ones(1), 100_000
    times, exceeds = simulated_events(np.random.default_rng(2), chances, 0.43, 50, 1.0, lives)
    downtime = 30 * (1 - np.exp(-0.04)) / 0.04
    paid = (exceeds * np.exp(-0.04 * times)).sum(axis=1) * (50 + downtime)
    cost = risk.life_cycle_cost(
        [chances],
        0.43,
        50,
        risk.Costs(0, 100, 0, 30),
        repair_times=[1],
        repair_cost_ratios=[0.5],
        discount_rate=0.04,
    )
    assert cost.repair[-1] == pytest.approx(paid.mean(), abs=3 * paid.std() / np.sqrt(lives))
