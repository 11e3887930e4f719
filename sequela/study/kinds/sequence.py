"""``kind = "sequence"``: records in turn, each on the damage of those before it."""

import numpy as np

from ...analysis.grids import in_sequence
from ...errors import InputError, suggest
from ...io.store import Store
from ..chapters.chapter import Chapter
from ..chapters.demands import sequence_chapter
from ..inputs.plan import Plan
from ..settings.analyses import SequenceAnalysis
from .base import Kind, Rig, Work


class Sequence(Kind[SequenceAnalysis]):
    tables = "demands_<name>"
    figures = "demands_<name>"

    def work(self, plan: Plan, rig: Rig) -> Work:
        position = {record.name: index for index, record in enumerate(rig.engine.records)}
        names = self.keys.records or list(position)
        for name in names:
            if name not in position:
                raise InputError(f"records: there is no record '{name}'. {suggest(name, position)}")
        order = np.array([position[name] for name in names])

        scales = np.array(self.keys.scales.values if self.keys.scales else [1.0])
        if scales.size not in (1, order.size):
            raise InputError(
                f"scales has {scales.size} factors for {order.size} events. "
                "Give one factor, or one for each event."
            )
        scales = np.broadcast_to(scales, order.shape)
        count = len(plan.variants) * order.size
        return Work(count=count, run=lambda: [in_sequence(rig.engine, order, scales)], rows=count)

    def chapter(self, plan: Plan, store: Store) -> Chapter:
        return sequence_chapter(plan, store, self.name)
