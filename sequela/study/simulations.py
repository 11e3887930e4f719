"""What a study's simulations draw from, which both their runs and their results need."""

import json
from collections.abc import Callable, Iterator
from hashlib import sha256
from typing import Any

import numpy as np

from .. import risk
from ..errors import InputError
from ..model.checks import Floats
from ..risk.markov import transition_matrices
from .hazards import sources_of
from .plan import Plan
from .schema_analyses import LivesAnalysis
from .schema_time import Chain, Phase
from .seismicity import Seismicity


def years_of(plan: Plan, analysis: LivesAnalysis) -> int:
    span = plan.settings.life_cycle or plan.settings.cumulative_damage
    return analysis.years or (span.years if span else 0)


def repair_times(plan: Plan, analysis: LivesAnalysis) -> Floats:
    """For each limit state. Infinity is never."""
    times = np.full(
        len(plan.settings.limit_states), 0.0 if analysis.policy == "instant-repair" else np.inf
    )
    if analysis.policy in ("repair", "replace"):
        repaired = slice(-1 if analysis.policy == "replace" else 0, None)
        times[repaired] = plan.repair_years[repaired]
    return times


def clusters_of(plan: Plan, analysis: LivesAnalysis) -> risk.Clusters | None:
    if not ((given := analysis.aftershocks) and (hazard := plan.settings.hazard)):
        return None
    prior = risk.AftershockPrior(given.a, given.b, given.c, given.p)
    return risk.Clusters(
        *sources_of(hazard), hazard.truncation, given.days, given.min_magnitude, prior
    )


def drawn_from(plan: Plan, name: str) -> str:
    """A digest of the risk settings that a simulation's events depend on."""
    study, analysis = plan.settings, plan.settings.analyses[name]
    numbers = [plan.variants.capacities]
    parts: list[object] = [study.fragility.demand]
    tables: list[Any]
    if isinstance(analysis, LivesAnalysis):
        numbers += [repair_times(plan, analysis), np.array([years_of(plan, analysis)])]
        for curve in {id(each): each for each in plan.hazards or ()}.values():
            numbers += [curve.levels, curve.rates, np.array([curve.event_rate])]
        tables = [study.hazard] * bool(analysis.aftershocks)
    else:
        assert study.aftershocks is not None
        files = [study.aftershocks.catalogue, *(study.aftershocks.hazard_files or ())]
        parts += [
            digest
            for path, digest in plan.files.items()
            if any(each and path.endswith(each.rpartition("/")[2]) for each in files)
        ]
        days = analysis.kind == "simulated-days"
        followed = study.analyses[study.of_kind("aftershocks" if days else "back-to-back")[0]]
        tables = [study.aftershocks, followed, not days and study.recovery and study.recovery.chain]
    shown_only = {"convention", "retrospective", "cloud_range", "functionality", "target"}
    parts += [each.model_dump(exclude_defaults=True, exclude=shown_only) for each in tables if each]
    parts += [f"{value:.6g}" for each in numbers for value in each.flat]
    return sha256(json.dumps(parts, default=str).encode()).hexdigest()


def chain_events(plan: Plan, chain: Chain) -> tuple[Floats, Floats]:
    """The days on which the steps start and end, and the aftershocks expected in each."""
    settings = plan.settings.aftershocks
    assert settings is not None
    prior, days = (
        Seismicity(settings, plan.path.parent).prior,
        chain.start_day + chain.step_days * np.arange(chain.steps + 1),
    )
    omori = prior.generic(settings.mainshock_magnitude, settings.min_magnitude)
    return days, omori.expected(days[:-1], days[1:])


def matrices_by_step(key: str, phases: list[Phase], days: Floats, size: int) -> Floats:
    starts = [phase.from_day for phase in phases]
    if starts[0] > days[0] or (np.diff(starts) <= 0).any():
        raise InputError(f"{key}: from_day is {starts}. Give rising days that cover the start.")
    for phase in phases:
        if {len(phase.matrix), *map(len, phase.matrix)} != {size}:
            raise InputError(
                f"{key}: functionality has {size} states. Give {size} rows of {size} probabilities."
            )
    stack = np.concatenate([transition_matrices(key, phase.matrix) for phase in phases])
    return stack[np.searchsorted(starts, days + 1e-9) - 1]


def recovery_walk(
    plan: Plan, chain: Chain, lives: int, seed: int, strike: Callable[[int, np.ndarray], None]
) -> Iterator[np.ndarray]:
    """Each life's state after each step. ``strike`` worsens the states in place.

    The repairs follow from the seed, so the stored events are enough to walk it again.
    """
    days, state = chain_events(plan, chain)[0][:-1], np.full(lives, chain.start)
    matrices = matrices_by_step(
        "recovery_matrix", chain.recovery_matrix, days, len(chain.functionality)
    )
    for step, ladder in enumerate(matrices.cumsum(axis=2)[:, :, :-1]):
        strike(step, state)
        luck = np.random.default_rng([seed, step, 0, 1]).random(lives)
        state = (luck[:, None] >= ladder[state]).sum(axis=1)
        yield state.copy()
