"""Recovery under aftershocks."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import risk
from ...errors import InputError, collected_warnings, located
from ...model import measures
from ...model.checks import Floats
from ...risk.conventions import CONVENTIONS, Convention
from ...risk.markov import transition_matrices
from ..figures import Panel, Plot, style
from ..plan import Plan
from ..schema_time import Chain, Phase
from .chapter import Chapter, Column, Table
from .damaged import Damaged
from .seismicity import Seismicity

_SUMMARY = [
    Column("structure", "Structure"),
    Column("case", "Case"),
    Column("recovered", "Target reached by the end", ".4f"),
    Column("median_days", "Median days to it", ".4g"),
    Column("resilience_loss", "Resilience loss (days)", ".4g"),
]
_UNDISTURBED = "no aftershocks"


@dataclass(frozen=True)
class _Course:
    structure: str
    case: str
    states: Floats
    reached: Floats


def chain_chapter(plan: Plan, chain: Chain, damaged: list[Damaged]) -> Chapter:
    assert plan.settings.aftershocks is not None
    settings, size = plan.settings.aftershocks, len(chain.functionality)
    seismicity = Seismicity(settings, plan.path.parent)
    elapsed = chain.step_days * np.arange(chain.steps + 1)
    days = chain.start_day + elapsed
    omori = seismicity.prior.generic(settings.mainshock_magnitude, settings.min_magnitude)
    events = omori.expected(days[:-1], days[1:])
    with collected_warnings() as warnings, located("recovery.chain"):
        recovery = _by_step("recovery_matrix", chain.recovery_matrix, days[:-1], size)
        if chain.damage_matrix:
            damage = {"typed": _by_step("damage_matrix", chain.damage_matrix, days[:-1], size)}
        else:
            damage = _from_fragilities(plan, seismicity, damaged)
        possible = [
            c for c in CONVENTIONS if c in ("consistent", chain.convention) or events[0] <= 1
        ]
        cases: list[tuple[str, Floats, Convention]] = [(each, events, each) for each in possible]
        courses = [
            _Course(
                name,
                case,
                risk.recovery_chain(recovery, matrix, n, chain.start, convention),
                risk.recovery_time(recovery, matrix, n, chain.start, chain.target, convention),
            )
            for name, matrix in damage.items()
            for case, n, convention in [*cases, (_UNDISTURBED, events * 0, CONVENTIONS[0])]
        ]
    if len(possible) == 1:
        warnings.append(
            f"The published chain is left out: the first step expects {events[0]:.3g} events, and "
            "it allows one. Use a smaller step_days or a later start_day to see it."
        )
    summary = [_summary(each, chain, elapsed) for each in courses]
    steps = [
        {"structure": each.structure, "case": each.case, "day": day}
        | {f"state_{state}": chance for state, chance in enumerate(each.states[i].tolist())}
        | {"functionality": float(each.states[i] @ chain.functionality)}
        | {"recovered": float(each.reached[i])}
        for each in courses
        for i, day in enumerate(days.tolist())
    ]
    matrices = [
        {"structure": name, "state": state} | {f"to_{to}": chance for to, chance in enumerate(row)}
        for name, matrix in damage.items()
        for state, row in enumerate(matrix.reshape(-1, size, size)[0].tolist())
    ]
    to_states = [Column(f"to_{state}", f"To {state}", ".3g") for state in range(size)]
    chosen = next(row for row in summary if row["case"] == chain.convention)
    return Chapter(
        "Recovery under aftershocks",
        "In each step aftershocks may worsen the state, and then repairs may better it. State 0 is "
        "the best. The resilience loss is the area between its functionality and the expected one.",
        f"Within {elapsed[-1]:g} days, state {chain.target} is reached with probability "
        f"{chosen['recovered']:.3f}, at a resilience loss of {chosen['resilience_loss']:.3g} days"
        + f" ({chosen['structure']})" * (len(damage) > 1)
        + ".",
        tables=[
            Table("recovery", "Recovery", _SUMMARY, summary, in_terminal=True),
            Table(
                "damage_matrix",
                "Transitions in one aftershock",
                [_SUMMARY[0], Column("state", "From state"), *to_states],
                matrices,
            ),
            Table("recovery_by_step", "By step", [*map(Column, steps[0])], steps),
        ],
        plots=[
            Plot(
                f"recovery_{number}",
                f"Recovery{f' of {name}' * (not chain.damage_matrix)}: the chance of each state, "
                "the expected functionality, and the first passage to the target.",
                _panels([each for each in courses if each.structure == name], chain, days),
            )
            for number, name in enumerate(list(damage)[:4], 1)
        ],
        warnings=list(dict.fromkeys(warnings)),
    )


def _by_step(key: str, phases: list[Phase], days: Floats, size: int) -> Floats:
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


def _from_fragilities(
    plan: Plan, seismicity: Seismicity, damaged: list[Damaged]
) -> dict[str, Floats]:
    settings, matrices = seismicity.settings, {}
    for variant, each in zip(plan.variants, damaged, strict=True):
        measure = measures.at_period(plan.settings.intensity_measure, variant.period)
        hazard = seismicity.hazard(measure, 1.0, settings.prior.b, settings.mainshock_magnitude)
        matrices[each.name] = risk.damage_matrix(each.fragilities, hazard)
    return matrices


def _summary(course: _Course, chain: Chain, elapsed: Floats) -> dict[str, Any]:
    half = course.reached >= 0.5
    return {
        "structure": course.structure,
        "case": course.case,
        "recovered": float(course.reached[-1]),
        "median_days": float(elapsed[half.argmax()]) if half.any() else None,
        "resilience_loss": risk.resilience_loss(
            course.states, chain.functionality, chain.step_days
        ),
    }


def _panels(courses: list[_Course], chain: Chain, days: Floats) -> list[Panel]:
    labels = "Probability of each state", "Expected functionality", "Probability of the target"
    states, functionality, passage = panels = [
        Panel("Days after the mainshock", label, ylim=(0, 1.02)) for label in labels
    ]
    chosen = next(each for each in courses if each.case == chain.convention)
    for i, chances in enumerate(chosen.states.T):
        states.line(f"State {i}", days, chances, **style(i))
    for i, course in enumerate(courses):
        look = style(i) | {"color": ("#000000", "#777777", "#aaaaaa", "#555555")[i]}
        name = course.case.capitalize()
        functionality.line(name, days, course.states @ chain.functionality, **look)
        passage.line(name, days, course.reached, **look)
    return panels
