"""Recovery under aftershocks."""

from collections.abc import Iterator

import numpy as np

from ... import risk
from ...errors import collected_warnings, located
from ...figures import Panel, Plot, colour, style
from ...io.store import Store
from ...model.checks import Floats
from ...risk.markov import sample_paths
from ...risk.simulated_recovery import RecoveryCourse
from ..assessment.recovery import Courses, allows_published, damage_matrices, recovery_courses
from ..assessment.simulated import simulations
from ..assessment.state_fragility import StateFragilities
from ..inputs.plan import Plan
from ..inputs.simulations import chain_events, recovery_matrices
from ..settings.aftershocks_recovery import Chain
from ..settings.analyses import SimulatedRecoveryAnalysis
from .chapter import Chapter, Column, ReportTable, Row, file_table, sentences
from .simulated import scale_warnings

_SUMMARY = [
    Column("structure", "Structure"),
    Column("case", "Case"),
    Column("recovered", "Target reached by the end", ".4f", error="recovered_error"),
    Column("median_days", "Median days to it", ".4g", error="median_days_error"),
    Column("resilience_loss", "Resilience loss (days)", ".4g", error="resilience_loss_error"),
]
_GREYS = ("#000000", "#777777", "#aaaaaa", "#555555")
_MOST_FIGURES = 4


def chain_chapter(
    plan: Plan, store: Store, chain: Chain, damaged: list[StateFragilities]
) -> Chapter:
    days, events = chain_events(plan, chain)
    with collected_warnings() as warnings, located("recovery.chain"):
        damage = damage_matrices(plan, chain, damaged)
        courses = recovery_courses(plan, store, chain, damage)
    simulated = simulations(plan, store, SimulatedRecoveryAnalysis)
    for each in simulated:
        warnings += scale_warnings(each, range(len(plan.variants)))
    if not allows_published(plan, chain):
        warnings.append(
            f"The published chain is left out: the first step expects {events[0]:.3g} events, and "
            "it allows one. Use a smaller step_days or a later start_day to see it."
        )

    summary = list(_summary_rows(courses, chain))
    columns = list(_SUMMARY)
    if simulated:
        columns += [Column(each.error) for each in _SUMMARY if each.error]
    steps = list(_step_rows(courses, chain, days, with_errors=bool(simulated)))
    chosen = next(row for row in summary if row["case"] == chain.convention)
    whose = f" ({chosen['structure']})" if len(damage) > 1 else ""
    of_simulation = (
        "The simulated recoveries run every aftershock on the structure as the last one left it, "
        "with the same repairs. ± is one standard error."
    )
    return Chapter(
        "Recovery under aftershocks",
        sentences(
            "In each step aftershocks may worsen the state, and then repairs may better it. State "
            "0 is the best. The resilience loss is the area between its functionality and the "
            "expected one. The cases are the consistent chain, the published one, and a recovery "
            "with no aftershocks.",
            of_simulation if simulated else None,
        ),
        answer=f"Within {chain.step_days * chain.steps:g} days, state {chain.target} is reached "
        f"with probability {chosen['recovered']:.3f}{whose}. The function lost on the way equals "
        f"{chosen['resilience_loss']:.2g} days of full closure, which is the resilience loss.",
        tables=[
            ReportTable("recovery", "Recovery", columns, summary, in_terminal=True),
            _damage_table(damage, len(chain.functionality)),
            file_table("recovery_by_step", "By step", steps[0], steps),
        ],
        plots=[
            *(
                _plot(number, name, courses[name], chain, days)
                for number, name in enumerate(list(damage)[:_MOST_FIGURES], 1)
            ),
            _path_plot(plan, chain, *next(iter(damage.items()))),
        ],
        warnings=warnings,
    )


def _summary_rows(courses: Courses, chain: Chain) -> Iterator[Row]:
    elapsed = chain.step_days * np.arange(chain.steps + 1)
    for structure, cases in courses.items():
        for case, course in cases.items():
            loss = risk.resilience_loss(course.states, chain.functionality, chain.step_days)
            yield {
                "structure": structure,
                "case": case,
                "recovered": float(course.reached[-1]),
                "recovered_error": course.reached_error(-1),
                "median_days": course.median_days(elapsed),
                "median_days_error": course.median_days_error(elapsed),
                "resilience_loss": loss,
                "resilience_loss_error": course.loss_error,
            }


def _step_rows(courses: Courses, chain: Chain, days: Floats, with_errors: bool) -> Iterator[Row]:
    for structure, cases in courses.items():
        for case, course in cases.items():
            for step, day in enumerate(days.tolist()):
                chances = course.states[step]
                row: Row = {"structure": structure, "case": case, "day": day}
                row |= {f"state_{state}": each for state, each in enumerate(chances.tolist())}
                row["functionality"] = float(chances @ chain.functionality)
                row["recovered"] = float(course.reached[step])
                if with_errors:
                    row["recovered_error"] = course.reached_error(step)
                yield row


def _damage_table(damage: dict[str, Floats], size: int) -> ReportTable:
    rows = [
        {"structure": name, "state": state} | {f"to_{to}": chance for to, chance in enumerate(row)}
        for name, matrix in damage.items()
        for state, row in enumerate(matrix.reshape(-1, size, size)[0].tolist())
    ]
    columns = [Column("structure", "Structure"), Column("state", "From state")]
    columns += [Column(f"to_{state}", f"To {state}", ".3g") for state in range(size)]
    return ReportTable("damage_matrix", "Transitions in one aftershock", columns, rows)


def _plot(
    number: int, structure: str, cases: dict[str, RecoveryCourse], chain: Chain, days: Floats
) -> Plot:
    label = "Days after the mainshock"
    states = Panel(label, "Probability of each state", ylim=(0, 1.02))
    for i, chances in enumerate(cases[chain.convention].states.T):
        states.line(f"State {i}", days, chances, **style(i))
    functionality = Panel(label, "Expected functionality", ylim=(0, 1.02))
    passage = Panel(label, "Probability of the target", ylim=(0, 1.02))
    for i, (case, course) in enumerate(cases.items()):
        look = style(i) | {"color": _GREYS[i]}
        if course.lives:
            look = {"color": colour(5), "linewidth": 4, "alpha": 0.6, "zorder": 1}
        functionality.line(case.capitalize(), days, course.states @ chain.functionality, **look)
        passage.line(case.capitalize(), days, course.reached, **look)
    subject = "Recovery" if chain.damage_matrix else f"Recovery of {structure}"
    caption = (
        f"{subject}: the chance of each state, the expected functionality, and the first passage "
        "to the target."
    )
    return Plot(f"recovery_{number}", caption, [states, functionality, passage])


def _path_plot(plan: Plan, chain: Chain, structure: str, damage: Floats) -> Plot:
    days, events = chain_events(plan, chain)
    recovery = recovery_matrices(plan, chain)
    paths = sample_paths(recovery, damage, events, chain.start, count=3, seed=0)
    panels = []
    for number, states in enumerate(paths, 1):
        panel = Panel(
            "Days after the mainshock", "Functionality", f"Draw {number}", ylim=(-0.03, 1.05)
        )
        values = np.array(chain.functionality)[states]
        panel.line("Functionality", days, values, legend=False, drawstyle="steps-post", color="k")
        panels.append(panel)
    subject = "the chain" if chain.damage_matrix else f"the chain of {structure}"
    caption = (
        f"Three sample paths of {subject}. A step up is a repair, and a step down is damage from "
        "an aftershock."
    )
    return Plot("recovery_paths", caption, panels, height=2.0, sharey=True)
