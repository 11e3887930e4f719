"""The course of a recovery under aftershocks: by each form of the chain, and by simulation."""

import numpy as np

from ... import risk
from ...io.store import Store
from ...model import measures
from ...model.checks import Floats
from ...risk.conventions import Convention
from ...risk.simulated_recovery import RecoveryCourse, simulated_course
from ..inputs.aftershock_hazard import AftershockHazard
from ..inputs.plan import Plan
from ..inputs.simulations import chain_events, matrices_by_step, recovery_matrices, recovery_walk
from ..settings.aftershocks_recovery import Chain
from ..settings.analyses import SimulatedRecoveryAnalysis
from .simulated import simulations
from .state_fragility import StateFragilities

Courses = dict[str, dict[str, RecoveryCourse]]  # by structure, and then by case


def damage_matrices(plan: Plan, chain: Chain, fitted: list[StateFragilities]) -> dict[str, Floats]:
    """By structure. A typed one may change from step to step."""
    if chain.damage_matrix:
        days, _ = chain_events(plan, chain)
        size = len(chain.functionality)
        return {"typed": matrices_by_step("damage_matrix", chain.damage_matrix, days[:-1], size)}
    site = AftershockHazard.of(plan)
    matrices = {}
    for variant, each in zip(plan.variants, fitted, strict=True):
        measure = measures.at_period(plan.settings.intensity_measure, variant.period)
        matrices[each.name] = risk.damage_matrix(each.fragilities, site.one_event_hazard(measure))
    return matrices


def allows_published(plan: Plan, chain: Chain) -> bool:
    """The published chain takes one event a step at most. If it is chosen, it refuses more."""
    _, events = chain_events(plan, chain)
    return chain.convention == "published" or events[0] <= 1


def recovery_courses(plan: Plan, store: Store, chain: Chain, damage: dict[str, Floats]) -> Courses:
    _, events = chain_events(plan, chain)
    recovery = recovery_matrices(plan, chain)

    def course(matrix: Floats, events: Floats, convention: Convention) -> RecoveryCourse:
        steps = recovery, matrix, events
        return RecoveryCourse(
            states=risk.recovery_chain(*steps, chain.start, convention),
            reached=risk.recovery_time(*steps, chain.start, chain.target, convention),
        )

    courses: Courses = {}
    for name, matrix in damage.items():
        courses[name] = {"consistent": course(matrix, events, "consistent")}
        if allows_published(plan, chain):
            courses[name]["published"] = course(matrix, events, "published")
        courses[name]["no aftershocks"] = course(matrix, np.zeros_like(events), "consistent")
    for simulated in simulations(plan, store, SimulatedRecoveryAnalysis):
        for variant in plan.variants:
            courses.setdefault(variant.name, {})["simulated"] = simulated_course(
                recovery_walk(plan, chain, simulated.keys),
                **simulated.columns(variant.row, "step", "life", "state_after"),
                functionality=np.array(chain.functionality),
                target=chain.target,
                step_days=chain.step_days,
            )
    return courses
