"""The files that give each structure's costs and probabilities year by year."""

from collections.abc import Iterable, Iterator

import numpy as np

from ...model.checks import Floats
from ...risk.conventions import Convention
from ...risk.service_life import ServiceLife, ServiceLives
from ..inputs.plan import Plan
from .chapter import BlockRows, ReportTable, crossed, file_table, texts

_VALUES_AT_ONCE = 500_000

Columns = dict[str, np.ndarray]


def yearly_tables(
    plan: Plan,
    service: dict[Convention, ServiceLives],
    summaries: dict[Convention, list[ServiceLife]],
) -> list[ReportTable]:
    """Each has all the structures in the first convention, and then in the second."""
    count = len(plan.variants)
    states = plan.settings.state_names
    conventions = list(service)
    years = service[conventions[0]].terms.years

    def chosen(rows: slice) -> Iterator[tuple[Convention, range]]:
        for number, convention in enumerate(conventions):
            first = number * count
            own = range(max(rows.start - first, 0), min(rows.stop - first, count))
            if own:
                yield convention, own

    def costs(rows: slice) -> Columns:
        pairs = [(key, summaries[key][row].option) for key, own in chosen(rows) for row in own]
        return crossed(
            (len(pairs), years + 1),
            convention=texts((key for key, _ in pairs), 1),
            option=texts((option.name for _, option in pairs), 1),
            year=np.arange(years + 1),
            repair_cost=[option.cost.repair for _, option in pairs],
            maintenance_cost=[option.cost.maintenance for _, option in pairs],
            expected_cost=[option.cost.total for _, option in pairs],
        )

    def probabilities(rows: slice) -> Columns:
        pairs = [(key, summaries[key][row].option) for key, own in chosen(rows) for row in own]
        parts = [service[key].of_rows(own) for key, own in chosen(rows)]
        repaired = np.concatenate([each.probabilities(repaired=True) for each in parts])
        unrepaired = np.concatenate([each.probabilities(repaired=False) for each in parts])
        return crossed(
            (len(pairs), len(states), years),
            convention=texts((key for key, _ in pairs), 2),
            option=texts((option.name for _, option in pairs), 2),
            limit_state=texts(states, 1),
            year=np.arange(1, years + 1),
            probability_repair=repaired[..., 1:],
            probability_no_repair=unrepaired[..., 1:],
            annual_probability_repair=np.diff(repaired),
            annual_probability_no_repair=np.diff(unrepaired),
        )

    by_year = BlockRows(len(conventions) * count, years + 1, costs)
    by_state = BlockRows(len(conventions) * count, len(states) * years, probabilities)
    return [
        file_table("cost_by_year", "Expected cost by year", by_year[0], by_year),
        file_table("probability_by_year", "Probability by year", by_state[0], by_state),
    ]


def routine_files(service: ServiceLives, summaries: list[ServiceLife]) -> dict[str, Iterable[str]]:
    """The three tables of the paper's own routine: a row a year from 1, and no header."""
    return {
        "Expected_Cost.txt": _cost_lines(summaries),
        "Limit_State_Probability_Repair.txt": _probability_lines(service, repaired=True),
        "Limit_State_Probability_No_Repair.txt": _probability_lines(service, repaired=False),
    }


def _cost_lines(summaries: list[ServiceLife]) -> Iterator[str]:
    totals = np.array([life.option.cost.total for life in summaries])
    yield from map(_line, totals.T[1:])


def _probability_lines(service: ServiceLives, repaired: bool) -> Iterator[str]:
    count, states, _ = service.structures.chances.shape
    years = np.arange(1.0, service.terms.years + 1)
    at_once = max(1, _VALUES_AT_ONCE // (count * states))
    for some in np.split(years, range(at_once, years.size, at_once)):
        yield from map(_line, service.probabilities(repaired, some).reshape(-1, some.size).T)


def _line(values: Floats) -> str:
    return "\t".join(["%.9e"] * values.size) % tuple(values.tolist()) + "\n"
