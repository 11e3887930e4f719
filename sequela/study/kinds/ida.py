"""``kind = "ida"``: every record scaled to fixed levels, or traced through the limit states."""

from collections.abc import Iterator

import numpy as np

from ...analysis.columns import Columns
from ...analysis.incremental import RUNGS_A_ROUND, SECTIONS, trace_parts
from ...errors import InputError
from ...io.store import Store
from ..chapters.chapter import Chapter
from ..chapters.ida_stripes import ida_chapter
from ..inputs.plan import Plan
from ..settings.analyses import IdaAnalysis
from .base import CLOUD_METHODS, Kind, Rig, Work
from .scaled import grid_work


class Ida(Kind[IdaAnalysis]):
    tables = "ida_<name> capacities_<name>"
    figures = "ida_<name>"

    def check(self) -> None:
        if self.keys.levels is None and not self.study.limit_states:
            raise InputError(
                f"{self.place}: an IDA needs levels, or limit states to trace. Add them."
            )

    def fit_methods(self) -> tuple[str, ...]:
        if self.keys.levels is None:
            return ("ida",)  # A trace crowds at the limit states, which would bias the others.
        return ("ida", "stripes", *CLOUD_METHODS)

    def work(self, plan: Plan, rig: Rig) -> Work:
        rig.measure.require_scalable()
        if self.keys.levels is not None:
            return grid_work(rig, np.unique(self.keys.levels.values), rig.measure)
        capacities = plan.variants.capacities
        demand = self.study.limit_demands

        def run() -> Iterator[Columns]:
            return trace_parts(rig.engine, rig.measure, capacities, self.keys.tolerance, demand)

        typical_curve = 2 * RUNGS_A_ROUND + SECTIONS * capacities.shape[1]
        return Work(count=rig.pairs * typical_curve, run=run, streams=True)

    def is_shaped_by_limit_states(self) -> bool:
        return self.keys.levels is None

    def level_column(self) -> str | None:
        return None if self.keys.levels is None else "intensity"

    def chapter(self, plan: Plan, store: Store) -> Chapter:
        return ida_chapter(plan, store, self.name)
