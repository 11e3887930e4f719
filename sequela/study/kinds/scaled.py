"""``kind = "scaled"``: every record at each scale factor."""

import numpy as np

from ...analysis.grids import grid_parts
from ...analysis.intensity import Measure
from ...io import long_columns
from ...io.store import Store
from ...model.checks import Floats
from ..chapters.chapter import Chapter
from ..chapters.demands import scaled_chapter
from ..inputs.plan import Plan
from ..settings.analyses import ScaledAnalysis
from ..settings.limits import MOST_VALUES, require_at_most
from .base import CLOUD_METHODS, Kind, Rig, Work


class Scaled(Kind[ScaledAnalysis]):
    tables = "demands_<name>"
    figures = "demands_<name> ductility_<name>_<n> ductility_map_<name>_<n>"

    def fit_methods(self) -> tuple[str, ...]:
        return (*CLOUD_METHODS, "stripes", "ida")

    def work(self, plan: Plan, rig: Rig) -> Work:
        return grid_work(rig, np.array(self.keys.scales.values))

    def level_column(self) -> str:
        return "scale"

    def chapter(self, plan: Plan, store: Store) -> Chapter:
        return scaled_chapter(plan, store, self.name, self.keys.scales.values)


def grid_work(rig: Rig, values: Floats, measure: Measure | None = None) -> Work:
    """``values`` are scale factors, or else levels of the ``measure``."""
    key = "scales" if measure is None else "levels"
    require_at_most(key, MOST_VALUES, records=len(rig.engine.records), levels=values.size)
    count = rig.pairs * values.size
    return Work(
        count=count,
        run=lambda: grid_parts(rig.engine, values, long_columns.WINDOW, measure),
        streams=True,
        rows=count,
    )
