"""Recovery under aftershocks, as a Markov chain (Iervolino and Giorgio, 2015, eq. 12 to 22).

States run from the best, number 0, to the worst. A row of a matrix is the state before.
"""

from __future__ import annotations

import numbers
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm

from ..errors import InputError, warn
from ..model import checks
from ..model.checks import Floats
from .conventions import Convention, is_published
from .fragility import Fragility
from .hazard import HazardCurve, annual_rate


def recovery_chain(
    recovery: ArrayLike,
    damage: ArrayLike,
    expected_events: ArrayLike,
    start: int | ArrayLike,
    convention: Convention = "consistent",
) -> Floats:
    """Follow a structure that recovers while aftershocks strike it, as a Markov chain.

    States run from the best, number 0, to the worst. A row of a matrix is the state before, and
    sums to 1. A step applies the damage once for each of its events, and then the recovery.

    Args:
        recovery: The matrix of transitions by repair in one step, or a stack with one for each
            step.
        damage: The matrix of transitions in one event, or a stack with one for each step.
        expected_events: The expected number of events in each step.
        start: The state at the start, or the probability of each state.
        convention: ``"consistent"`` allows any Poisson number of events in a step. ``"published"``
            follows the paper, which allows one at most.

    Returns:
        The probability of each state at the start and after each step, of shape (steps + 1,
        states).

    Source:
        Iervolino and Giorgio (2015), eq. 12 to 22.

    Examples:
        >>> recovery = [[1.0, 0.0], [0.5, 0.5]]
        >>> damage = [[0.9, 0.1], [0.0, 1.0]]
        >>> states = risk.recovery_chain(recovery, damage, expected_events=[2.0, 1.0], start=1)
        >>> states[:, 0].round(3)
        array([0.   , 0.5  , 0.726])
    """
    return _walk(_steps(recovery, damage, expected_events, convention), start)


def recovery_time(
    recovery: ArrayLike,
    damage: ArrayLike,
    expected_events: ArrayLike,
    start: int | ArrayLike,
    target: int = 0,
    convention: Convention = "consistent",
) -> Floats:
    """Find the distribution of the time that the chain of ``recovery_chain`` takes to recover.

    Args:
        recovery: The matrix of transitions by repair in one step, or a stack with one for each
            step.
        damage: The matrix of transitions in one event, or a stack with one for each step.
        expected_events: The expected number of events in each step.
        start: The state at the start, or the probability of each state.
        target: The worst state that counts as recovered, where 0 is the best.
        convention: ``"consistent"`` allows any Poisson number of events in a step. ``"published"``
            follows the paper, which allows one at most.

    Returns:
        The chance of having been in the target state or a better one, at the start or at the end of
        any step so far. Its shape is (steps + 1,).

    Source:
        Iervolino and Giorgio (2015), eq. 12 to 22.
    """
    steps = _steps(recovery, damage, expected_events, convention)
    good = _state("target", target, steps.shape[1]) + 1
    steps[:, :good] = np.eye(steps.shape[1])[:good]
    return _walk(steps, start)[:, :good].sum(axis=1)


def sample_paths(
    recovery: ArrayLike,
    damage: ArrayLike,
    expected_events: ArrayLike,
    start: int,
    *,
    count: int,
    seed: int,
) -> np.ndarray:
    """States drawn from the consistent chain, of shape (count, steps + 1)."""
    rng = checks.generator(seed)
    states = [np.full(count, start)]
    for step in _steps(recovery, damage, expected_events, "consistent"):
        passed = rng.random((count, 1)) >= step[states[-1]].cumsum(axis=1)[:, :-1]
        states.append(passed.sum(axis=1))
    return np.array(states).T


def resilience_loss(states: ArrayLike, functionality: ArrayLike, step: float = 1.0) -> float:
    """Find the functionality that is lost during a recovery.

    Args:
        states: The probability of each state after each step, from ``recovery_chain``.
        functionality: The functionality of each state, with the best first.
        step: The length of a step, in any unit of time.

    Returns:
        The area between the best state's functionality and the expected one, in the units of the
        functionality times those of the step.
    """
    chances = checks.floats("states", states)
    values = checks.vector("functionality", functionality)
    if chances.ndim != 2 or chances.shape[1] != values.size:
        raise InputError(
            f"functionality has {values.size} values for states of shape {chances.shape}. "
            "Give one for each state."
        )
    checks.require("functionality", values, values <= values[0], "Give the best state first.")
    short = values[0] - chances @ values
    return float((short[1:] + short[:-1]).sum() * checks.positive("step", step) / 2)


def damage_matrix(fragilities: Sequence[Sequence[Fragility]], hazard: HazardCurve) -> Floats:
    """Find the chance that one event takes a structure from each damage state to each other.

    Args:
        fragilities: For each state but the worst, a list of the fragilities from it to each severer
            state. Where they cross, a state is at least as likely to be passed as any beyond it.
        hazard: The hazard curve in the fragilities' measure, with its ``event_rate``.

    Returns:
        The matrix for ``recovery_chain``. A row is the state before the event, from the best.

    Source:
        Iervolino and Giorgio (2015), eq. 16.
    """
    if not isinstance(hazard, HazardCurve) or hazard.event_rate is None:
        raise InputError("the hazard curve needs event_rate, the rate of all its events. Add it.")
    if not (
        isinstance(fragilities, Sequence)
        and all(isinstance(each, Sequence) for each in fragilities)
    ):
        raise InputError(
            "fragilities is no list of lists. Give a list for each state but the worst."
        )
    matrix = np.eye(len(fragilities) + 1)
    for state, curves in enumerate(fragilities):
        if len(curves) != len(fragilities) - state:
            raise InputError(
                f"state {state} has {len(curves)} fragilities. Give {len(fragilities) - state}, "
                "one for each severer state."
            )
        reached = np.array([annual_rate(curve, hazard) for curve in curves]) / hazard.event_rate
        reached = np.minimum(np.maximum.accumulate(reached[::-1])[::-1], 1)
        matrix[state, state:] = np.r_[1, reached] - np.r_[reached, 0]
    return matrix


def transition_matrices(name: str, given: ArrayLike) -> Floats:
    """As a stack, checked. Rows that miss 1 only by rounding are scaled to it."""
    stack = checks.floats(name, given)
    if stack.ndim not in (2, 3) or stack.shape[-1] != stack.shape[-2] or stack.size == 0:
        raise InputError(f"{name} has shape {stack.shape}. Give a square matrix, or one a step.")
    checks.require(name, stack, stack >= 0, "Give probabilities from 0 to 1.")
    stack = stack.reshape(-1, *stack.shape[-2:])
    sums = stack.sum(axis=2)
    wrong = np.abs(sums - 1) > 1e-6
    if wrong.any():
        step, row = np.argwhere(wrong)[0]
        when = f" in step {step}" if len(stack) > 1 else ""
        raise InputError(
            f"the row of state {row} of {name}{when} sums to {sums[step, row]:.7g}. Each row holds "
            "the chances of going from one state, counted from 0: make it sum to 1."
        )
    return stack / sums[:, :, None]


def _steps(
    recovery: ArrayLike, damage: ArrayLike, expected_events: ArrayLike, convention: Convention
) -> Floats:
    published = is_published(convention)
    events = checks.vector("expected_events", expected_events)
    checks.require("expected_events", events, events >= 0, "Give zero or more.")
    repair = transition_matrices("recovery", recovery)
    harm = transition_matrices("damage", damage)
    if repair.shape[1] != harm.shape[1] or not {len(repair), len(harm)} <= {1, events.size}:
        raise InputError(
            f"recovery has shape {np.shape(recovery)} and damage {np.shape(damage)}. Give both the "
            f"same states, and one matrix or one for each of the {events.size} steps."
        )
    if np.triu(repair, 1).any():
        warn("The recovery matrix has an entry above its diagonal: recovery can worsen a state.")
    if np.tril(harm, -1).any():
        warn("The damage matrix has an entry below its diagonal: an event can better a state.")
    same = np.eye(harm.shape[1])
    change = events[:, None, None] * (harm - same)
    if published:  # eq. 19 to 22, which allow one event at most
        advice = "The published form allows at most 1. Use shorter steps, or 'consistent'."
        checks.require("expected_events", events, events <= 1, advice)
    return np.maximum(same + change if published else expm(change), 0) @ repair


def _walk(steps: Floats, start: int | ArrayLike) -> Floats:
    size = steps.shape[1]
    if np.ndim(start) == 0:
        path = [np.eye(size)[_state("start", start, size)]]
    else:
        path = [checks.vector("start", start)]
        if path[0].size != size or (path[0] < 0).any() or abs(path[0].sum() - 1) > 1e-6:
            raise InputError(f"start is {start!r}. Give {size} probabilities that sum to 1.")
    for step in steps:
        path.append(path[-1] @ step)
    return np.array(path)


def _state(name: str, value: object, size: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Integral)
        or value not in range(size)
    ):
        raise InputError(f"{name} is {value!r}. Give a state from 0, the best, to {size - 1}.")
    return int(value)
