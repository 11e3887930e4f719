"""Each building's drifts and accelerations over its height, and its equivalent's error."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...io.store import StoredTable
from ...io.storey_columns import by_storey
from ...model.checks import Floats
from ...model.demand_names import states_reached
from ...model.spread import spread
from ...risk.percentiles import demand_percentiles
from ..inputs.plan import Plan
from ..inputs.variants import Variant

SHARES = (0.16, 0.5, 0.84)
STEMS = ("drift", "residual_drift", "acceleration", "shear")
# Of a larger group, an even spread of this many analyses gives the percentiles.
_MOST_ANALYSES = 100_000


@dataclass(frozen=True, kw_only=True)
class Profile:
    """One building, over a group of analyses. Percentiles among the collapses are NaN."""

    group: float | str  # a level, or the name of a limit state
    analyses: int
    collapses: int
    percentiles: dict[str, Floats]  # by stem, of shape (share, storey)
    critical_shares: Floats  # of the analyses whose largest drift is in each storey
    equivalent_ratios: Floats | None  # percentiles of its roof's peak over the building's


def profiles(
    plan: Plan, table: StoredTable, variant: Variant, rows: np.ndarray, level_column: str | None
) -> Iterator[Profile]:
    """For each level, or without levels for each limit state that an analysis ends in."""
    if rows.size > _MOST_ANALYSES and level_column is None:
        rows = rows[spread(rows.size, _MOST_ANALYSES)]
    storeys = variant.as_array[0].storeys
    if level_column is not None:
        levels = table[level_column][rows]
        for level in np.unique(levels).tolist():
            yield _profile(table, rows[levels == level], storeys, level)
        return
    rows = rows[~table["collapsed"][rows]]
    demands = plan.settings.limit_demands
    reached = np.zeros(rows.size, np.int64)
    if demands:
        found = {key: table[key][rows] for key in ("collapsed", *demands)}
        reached = states_reached(found, np.array(variant.capacities), demands)
    names = ["none" if demands else "all", *plan.settings.state_names]
    for state in np.unique(reached):
        yield _profile(table, rows[reached == state], storeys, names[state])


def _profile(table: StoredTable, rows: np.ndarray, storeys: int, group: float | str) -> Profile:
    collapsed = table["collapsed"][rows]
    percentiles = {}
    for stem in STEMS:
        sizes = np.abs(by_storey(table, stem, rows, storeys))
        percentiles[stem] = demand_percentiles(sizes, collapsed[:, None], SHARES)
    critical = np.bincount(table["max_drift_storey"][rows], minlength=storeys + 1)[1:]
    return Profile(
        group=group,
        analyses=rows.size,
        collapses=int(collapsed.sum()),
        percentiles=percentiles,
        critical_shares=critical / rows.size,
        equivalent_ratios=_equivalent_ratios(table, rows),
    )


def _equivalent_ratios(table: StoredTable, rows: np.ndarray) -> Floats | None:
    """Over the analyses in which both stand."""
    if "equivalent_peak" not in table:
        return None
    rows = rows[~(table["collapsed"][rows] | table["equivalent_collapsed"][rows])]
    rows = rows[(table["peak"][rows] > 0) & np.isfinite(table["equivalent_peak"][rows])]
    if rows.size == 0:
        return None
    return np.quantile(table["equivalent_peak"][rows] / table["peak"][rows], SHARES)
