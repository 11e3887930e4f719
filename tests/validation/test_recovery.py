"""Recovery, against worked values and simulation."""

import numpy as np
import pytest
from scipy import stats

import sequela as sq
from sequela import risk

# Tables 1 and 2 of Iervolino and Giorgio (2015).
REPAIR = np.array(
    [
        [1, 0, 0, 0, 0],
        [0.5, 0.5, 0, 0, 0],
        [0.2, 0.3, 0.5, 0, 0],
        [0.05, 0.15, 0.2, 0.5, 0.1],
        [0.05, 0.05, 0.1, 0.3, 0.5],
    ]
)
DAMAGE = np.array(
    [
        [0.9, 0.05, 0.01, 0.03, 0.01],
        [0, 0.85, 0.075, 0.05, 0.025],
        [0, 0, 0.8, 0.15, 0.05],
        [0, 0, 0, 0.6, 0.4],
        [0, 0, 0, 0, 1],
    ]
)
EVENTS = risk.AftershockPrior().generic(6.5, 4.5).expected(np.arange(10), np.arange(1, 11))
KINDS = ("gamma", "inverse-gaussian", "gaussian")
lenient = pytest.mark.filterwarnings("ignore:The recovery matrix")


def test_worked_times_to_recovery():
    found = [risk.RecoveryProcess(kind, 0.008, 3).probability([0, 80], 0.8) for kind in KINDS]
    assert np.transpose(found) == pytest.approx(
        np.array([[0, 0, 0], [0.21159, 0.20062, 0.27213]]), abs=5e-6
    )


@pytest.mark.parametrize("variation", [0.2, 3, 15])
def test_the_numerical_first_passage_matches_the_closed_one(variation):
    days = [0, 5, 80, 99, 103, 200, 5000]
    closed, numerical = (
        risk.RecoveryProcess("gaussian", mean, variation).probability(days, 0.8)
        for mean in (0.008, lambda t: 0.008 * t)
    )
    assert numerical == pytest.approx(closed, abs=1e-4)


@pytest.mark.parametrize("kind", KINDS)
def test_a_curved_trend_against_sample_paths(kind):
    process = risk.RecoveryProcess(kind, lambda t: 1.2 * -np.expm1(-((t / 70) ** 2)), 0.3, 60)
    days = np.linspace(0, 100, 401)
    paths = process.sample(days, 20_000, seed=0)
    assert stats.variation(paths[:, 240]) == pytest.approx(0.3, rel=0.03)
    short = 0.8 - np.maximum.accumulate(paths, axis=1)
    if kind == "gaussian":  # Crossings between samples lower the barrier by −ζ(½)/√(2π) steps.
        short -= 0.5826 * np.diff(paths).std(axis=0).mean()
    for index in (240, 320, 400):
        done = short[:, index] <= 0
        found = process.probability(days[index], 0.8)
        assert found == pytest.approx(done.mean(), abs=3.5 * stats.sem(done))


def test_the_worked_chain():
    with pytest.warns(sq.SequelaWarning, match="above its diagonal"):
        states = risk.recovery_chain(REPAIR, DAMAGE, EVENTS, 4)
    assert states.shape == (11, 5)
    assert states[5] == pytest.approx([0.44919, 0.15688, 0.12507, 0.14978, 0.11908], abs=5e-6)
    assert states[10, 0] == pytest.approx(0.81721, abs=5e-6)


@lenient
def test_a_chain_that_varies_against_simulated_recoveries():
    rng, count = np.random.default_rng(0), 100_000
    repairs = np.array([np.eye(5)] * 2 + [REPAIR] * 8)
    functionality, path = np.array([0.9, 0.7, 0.5, 0.3, 0.1]), [np.full(count, 2)]

    def moved(state, matrix):
        return (rng.random((count, 1)) > matrix.cumsum(axis=1)[state, :-1]).sum(axis=1)

    for repair, mean in zip(repairs, EVENTS, strict=True):
        state, events = path[-1], rng.poisson(mean, count)
        for n in range(events.max()):
            state = np.where(n < events, moved(state, DAMAGE), state)
        path.append(moved(state, repair))
    path, error = np.array(path), 4 * 0.5 / count**0.5
    states = risk.recovery_chain(repairs, DAMAGE, EVENTS, [0, 0, 1, 0, 0])
    assert states == pytest.approx((path[:, :, None] == np.arange(5)).mean(axis=1), abs=error)
    reached = (np.minimum.accumulate(path) <= 1).mean(axis=1)
    assert risk.recovery_time(repairs, DAMAGE, EVENTS, 2, 1) == pytest.approx(reached, abs=error)
    short = 0.9 - functionality[path]
    loss = (short[1:] + short[:-1]).sum(axis=0) / 2
    found = risk.resilience_loss(states, functionality)
    assert found == pytest.approx(loss.mean(), abs=4 * stats.sem(loss))


@lenient
def test_the_published_step():
    found = risk.recovery_chain(REPAIR, DAMAGE, [0.4], 1, "published")[1]
    assert found == pytest.approx((0.4 * DAMAGE[1] + 0.6 * np.eye(5)[1]) @ REPAIR)


def test_the_damage_matrix_against_lognormal_closed_forms():
    levels = np.geomspace(1e-4, 30, 600)
    hazard = risk.HazardCurve(levels, 3 * stats.lognorm(0.9, scale=0.1).sf(levels), None, 3)
    medians = [[0.2, 0.6], [0.4]]
    matrix = risk.damage_matrix([[risk.Lognormal(m, 0.4) for m in row] for row in medians], hazard)
    a, b, c = stats.norm.cdf(np.log(0.1 / np.array([0.2, 0.6, 0.4])) / np.hypot(0.9, 0.4))
    assert matrix == pytest.approx(
        np.array([[1 - a, a - b, b], [0, 1 - c, c], [0, 0, 1]]), abs=1e-4
    )


@lenient
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((REPAIR, DAMAGE, EVENTS, 4, "published"), "at most 1"),
        ((REPAIR.T, DAMAGE, EVENTS, 4), "state 0 of recovery sums to 1.8"),
        ((REPAIR, np.eye(4), EVENTS, 4), "same states"),
        (([REPAIR] * 3, DAMAGE, EVENTS, 4), "each of the 10 steps"),
        ((REPAIR, DAMAGE, EVENTS, 5), "from 0, the best, to 4"),
        ((REPAIR, DAMAGE, EVENTS, -1), "from 0, the best, to 4"),
        ((REPAIR, DAMAGE, EVENTS, [1, 1, 0, 0, 0]), "sum to 1"),
        ((REPAIR, DAMAGE, [-1], 0), "zero or more"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(sq.InputError, match=message):
        risk.recovery_chain(*arguments)


@pytest.mark.parametrize("horizon", [105, 3650])
def test_gaussian_first_passage_under_a_sudden_gain(horizon):
    process = risk.RecoveryProcess(
        "gaussian", lambda t: np.interp(t, [0, 100, 101], [0, 0.01, 0.79]), 1, 100
    )
    paths = process.sample(np.r_[100, np.linspace(100.9, 105, 2000)], 5000, seed=1)
    reached = paths.max(axis=1) >= 0.8
    found = process.probability([105, horizon], 0.8)[0]
    assert found == pytest.approx(reached.mean(), abs=3 * stats.sem(reached))
