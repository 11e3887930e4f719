"""What a study's simulations draw from, which both their runs and their results need."""

import numpy as np

from ... import risk
from ...errors import InputError
from ...model.checks import Floats
from ...risk.markov import transition_matrices
from ...risk.simulated_recovery import RecoveryWalk
from ..settings.aftershocks_recovery import Chain, Phase
from ..settings.analyses import LivesAnalysis, SimulationKeys
from .aftershock_hazard import AftershockHazard
from .hazards import sources_of
from .plan import Plan


def years_of(plan: Plan, analysis: LivesAnalysis) -> int:
    if analysis.years is not None:
        return analysis.years
    table = plan.settings.life_cycle or plan.settings.cumulative_damage
    assert table is not None
    return table.years


def repair_times(plan: Plan, analysis: LivesAnalysis) -> Floats:
    """For each limit state. Infinity is never."""
    count = len(plan.settings.limit_states)
    if analysis.policy == "instant-repair":
        return np.zeros(count)
    if analysis.policy == "repair":
        return np.array(plan.repair_years, float)
    times = np.full(count, np.inf)
    if analysis.policy == "replace":
        times[-1] = plan.repair_years[-1]
    return times


def clusters_of(plan: Plan, analysis: LivesAnalysis) -> risk.Clusters | None:
    given = analysis.aftershocks
    hazard = plan.settings.hazard
    if given is None or hazard is None:
        return None
    sources, model = sources_of(hazard, plan.folder)
    return risk.Clusters(
        sources,
        model,
        truncation=hazard.truncation,
        days=given.days,
        min_magnitude=given.min_magnitude,
        prior=risk.AftershockPrior(given.a, given.b, given.c, given.p),
    )


def chain_events(plan: Plan, chain: Chain) -> tuple[Floats, Floats]:
    """The days on which the steps start and end, and the aftershocks expected in each."""
    site = AftershockHazard.of(plan)
    days = chain.start_day + chain.step_days * np.arange(chain.steps + 1)
    omori = site.prior.generic(site.settings.mainshock_magnitude, site.settings.min_magnitude)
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


def recovery_matrices(plan: Plan, chain: Chain) -> Floats:
    days, _ = chain_events(plan, chain)
    size = len(chain.functionality)
    return matrices_by_step("recovery_matrix", chain.recovery_matrix, days[:-1], size)


def recovery_walk(plan: Plan, chain: Chain, analysis: SimulationKeys) -> RecoveryWalk:
    return RecoveryWalk(
        recovery=recovery_matrices(plan, chain),
        start=chain.start,
        lives=analysis.lives,
        seed=analysis.seed,
    )
