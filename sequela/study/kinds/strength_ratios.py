"""``kind = "strength-ratios"``: every record, scaled to R times each oscillator's strength."""

import numpy as np

from ...analysis.strength_ratios import ratio_parts, require_motion
from ...errors import InputError
from ...io import long_columns
from ...io.store import Store
from ..chapters.chapter import Chapter
from ..chapters.strength_ratios import strength_ratios_chapter
from ..inputs.plan import Plan
from ..settings.analyses import StrengthRatiosAnalysis
from ..settings.limits import MOST_VALUES, require_at_most
from .base import CLOUD_METHODS, Kind, Rig, Work


class StrengthRatios(Kind[StrengthRatiosAnalysis]):
    tables = "displacement_ratios_<name>"
    figures = "displacement_ratios_<name>_<n>"

    def check(self) -> None:
        if self.study.has_buildings:
            raise InputError(
                f"{self.place}: strength ratios are for oscillators. Give buildings an IDA."
            )

    def fit_methods(self) -> tuple[str, ...]:
        return CLOUD_METHODS

    def work(self, plan: Plan, rig: Rig) -> Work:
        ratios = np.unique(self.keys.ratios.values)
        require_at_most("ratios", MOST_VALUES, records=len(rig.engine.records), ratios=ratios.size)
        require_motion(rig.engine.records)
        count = rig.pairs * ratios.size
        return Work(
            count=count,
            run=lambda: ratio_parts(rig.engine, ratios, long_columns.WINDOW),
            streams=True,
            rows=count,
        )

    def chapter(self, plan: Plan, store: Store) -> Chapter:
        return strength_ratios_chapter(plan, store, self.name, np.unique(self.keys.ratios.values))
