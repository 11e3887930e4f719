"""Recovery under aftershocks."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import risk
from ...errors import collected_warnings, located
from ...model import measures
from ...model.checks import Floats
from ...risk.conventions import CONVENTIONS, Convention
from ...risk.simulation import mean_of, share_of
from ..figures import Panel, Plot, colour, style
from ..plan import Plan
from ..schema_time import Chain
from ..seismicity import Seismicity
from ..simulations import chain_events, matrices_by_step, recovery_walk
from .chapter import Chapter, Column, Table
from .damaged import Damaged
from .simulated import Simulated

_SUMMARY = [
    Column("structure", "Structure"),
    Column("case", "Case"),
    Column("recovered", "Target reached by the end", ".4f", error="recovered_error"),
    Column("median_days", "Median days to it", ".4g", error="median_days_error"),
    Column("resilience_loss", "Resilience loss (days)", ".4g", error="resilience_loss_error"),
]
_UNDISTURBED = "no aftershocks"


@dataclass(frozen=True)
class _Course:
    structure: str
    case: str
    states: Floats
    reached: Floats
    lives: int = 0  # if it is simulated
    loss_error: float | None = None

    def error(self, step: int) -> float | None:
        hits = self.reached[step] * self.lives
        return float(share_of(hits, self.lives).error) if self.lives else None


def chain_chapter(
    plan: Plan, chain: Chain, damaged: list[Damaged], simulated: list[Simulated]
) -> Chapter:
    assert plan.settings.aftershocks is not None
    settings, size = plan.settings.aftershocks, len(chain.functionality)
    seismicity = Seismicity(settings, plan.path.parent)
    days, events = chain_events(plan, chain)
    elapsed = chain.step_days * np.arange(chain.steps + 1)
    with collected_warnings() as warnings, located("recovery.chain"):
        recovery = matrices_by_step("recovery_matrix", chain.recovery_matrix, days[:-1], size)
        if chain.damage_matrix:
            damage = {
                "typed": matrices_by_step("damage_matrix", chain.damage_matrix, days[:-1], size)
            }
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
    for each in simulated:
        courses += [_simulated(each, chain, index) for index in range(len(plan.variants))]
        warnings += each.scale_warning(list(range(len(plan.variants))))
    order = {name: i for i, name in enumerate(dict.fromkeys(each.structure for each in courses))}
    courses.sort(key=lambda course: order[course.structure])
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
        | ({"recovered_error": each.error(i)} if simulated else {})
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
        "the best. The resilience loss is the area between its functionality and the expected one."
        + (
            " The simulated lives run every aftershock on the structure as the last one left it, "
            "with the same repairs. ± is one standard error."
        )
        * bool(simulated),
        f"Within {elapsed[-1]:g} days, state {chain.target} is reached with probability "
        f"{chosen['recovered']:.3f}, at a resilience loss of {chosen['resilience_loss']:.3g} days"
        + f" ({chosen['structure']})" * (len(damage) > 1)
        + ".",
        tables=[
            Table(
                "recovery",
                "Recovery",
                [*_SUMMARY, *(Column(each.error) for each in _SUMMARY if each.error and simulated)],
                summary,
                in_terminal=True,
            ),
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


def _from_fragilities(
    plan: Plan, seismicity: Seismicity, damaged: list[Damaged]
) -> dict[str, Floats]:
    matrices = {}
    for variant, each in zip(plan.variants, damaged, strict=True):
        measure = measures.at_period(plan.settings.intensity_measure, variant.period)
        hazard = seismicity.one_event_hazard(measure)
        matrices[each.name] = risk.damage_matrix(each.fragilities, hazard)
    return matrices


def _simulated(simulated: Simulated, chain: Chain, index: int) -> _Course:
    events, analysis = simulated.columns(index, "step", "life", "state_after"), simulated.analysis

    def strike(step: int, state: np.ndarray) -> None:
        now = events["step"] == step
        np.maximum.at(state, events["life"][now], events["state_after"][now])

    short, start = (
        chain.functionality[0] - np.array(chain.functionality),
        np.full(analysis.lives, chain.start),
    )
    there, loss, counts, reached = start < 0, -short[start] / 2, [], []
    for state in itertools.chain(
        [start], recovery_walk(simulated.plan, chain, analysis.lives, analysis.seed, strike)
    ):
        there, loss = there | (state <= chain.target), loss + short[state]
        counts.append(np.bincount(state, minlength=short.size))
        reached.append(there.mean())
    error = mean_of((loss - short[state] / 2) * chain.step_days).error
    name = simulated.plan.variants[index].name
    return _Course(
        name,
        "simulated",
        np.array(counts) / analysis.lives,
        np.array(reached),
        analysis.lives,
        error,
    )


def _summary(course: _Course, chain: Chain, elapsed: Floats) -> dict[str, Any]:
    half, errors = course.reached >= 0.5, {}
    if count := course.lives:
        ends = np.interp(0.5 + np.array([-0.5, 0.5]) / np.sqrt(count), course.reached, elapsed)
        errors = {
            "recovered_error": course.error(-1),
            "median_days_error": float(np.ptp(ends) / 2) if half.any() else None,
            "resilience_loss_error": course.loss_error,
        }
    return errors | {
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
        look = style(i) | {"color": ("#000000", "#777777", "#aaaaaa", "#555555")[i % 4]}
        name = course.case.capitalize()
        if course.lives:
            look = {"color": colour(5), "linewidth": 4, "alpha": 0.6, "zorder": 1}
        functionality.line(name, days, course.states @ chain.functionality, **look)
        passage.line(name, days, course.reached, **look)
    return panels
