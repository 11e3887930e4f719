"""``kind = "stripes"``: each level of intensity with its own records."""

from pathlib import Path

import numpy as np

from ...analysis.incremental import in_stripes
from ...io.store import Store
from ..chapters.chapter import Chapter
from ..chapters.ida_stripes import stripes_chapter
from ..inputs.plan import Plan
from ..inputs.records import OwnRecords, load_records
from ..settings.analyses import StripesAnalysis
from ..settings.records import Records
from .base import CLOUD_METHODS, Kind, Rig, Work


class Stripes(Kind[StripesAnalysis]):
    needs_study_records = False
    tables = "stripes_<name>"
    figures = "stripes_<name>"

    def fit_methods(self) -> tuple[str, ...]:
        return ("stripes", *CLOUD_METHODS)

    def record_sets(self) -> list[Records]:
        return [*self.keys.stripes]

    def own_records(self, folder: Path) -> OwnRecords:
        records = []
        levels = []
        for index, stripe in enumerate(self.keys.stripes):
            own = load_records(stripe, folder, f"{self.place}.stripes[{index}]")
            records += own
            levels += [stripe.level] * len(own)
        return OwnRecords(records=records, levels=levels)

    def work(self, plan: Plan, rig: Rig) -> Work:
        rig.measure.require_scalable()
        levels = np.array(rig.own.levels)
        return Work(
            count=rig.pairs,
            run=lambda: [in_stripes(rig.engine, rig.measure, levels, self.keys.scale)],
            rows=rig.pairs,
        )

    def level_column(self) -> str:
        return "intensity"

    def chapter(self, plan: Plan, store: Store) -> Chapter:
        return stripes_chapter(plan, store, self.name)
