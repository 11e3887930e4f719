"""``kind = "back-to-back"``: IDA after a first shock to each damage state."""

from collections.abc import Iterator

import numpy as np

from ...analysis.back_to_back import FirstShocks, back_to_back, run_first_shocks
from ...analysis.columns import Columns
from ..inputs.plan import Plan
from ..settings.analyses import BackToBackAnalysis
from .base import Kind, Rig, Work


class BackToBack(Kind[BackToBackAnalysis]):
    uses_limit_states_itself = True
    tables = "state_fragility"
    figures = "state_fragility"

    def check(self) -> None:
        self.require_alone()
        self.require_limit_states()

    def work(self, plan: Plan, rig: Rig) -> Work:
        rig.measure.require_scalable()
        levels = np.unique(self.keys.levels.values)

        def run() -> Iterator[Columns]:
            yield back_to_back(rig.engine, rig.measure, levels, first_shocks(plan, rig, self.keys))

        shocks = min(self.keys.first_shocks, len(rig.engine.records))
        starting_states = 1 + (len(self.study.limit_states) - 1) * shocks
        return Work(count=rig.pairs * starting_states * levels.size, run=run)

    def is_shaped_by_limit_states(self) -> bool:
        return True


def first_shocks(plan: Plan, rig: Rig, keys: BackToBackAnalysis) -> FirstShocks:
    """Simulated recoveries start from them too."""
    capacities = plan.variants.capacities
    return rig.once(
        "first shocks",
        lambda: run_first_shocks(
            rig.engine, rig.measure, capacities, keys.first_shocks, plan.settings.peak_demands
        ),
    )
