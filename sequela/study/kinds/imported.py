"""``kind = "imported"``: another program's demands. ``compute/imported.py`` reads them."""

from ...io.store import Store
from ..chapters.chapter import Chapter
from ..chapters.demands import imported_chapter
from ..inputs.plan import Plan
from ..settings.analyses import ImportedAnalysis
from ..settings.records import Records
from .base import CLOUD_METHODS, Kind, Rig, Work


class Imported(Kind[ImportedAnalysis]):
    needs_study_records = False
    imports_demands = True
    tables = "demands_<name>"
    figures = "demands_<name>"

    def fit_methods(self) -> tuple[str, ...]:
        return (*CLOUD_METHODS, "stripes", "ida")

    def record_sets(self) -> list[Records]:
        return [self.keys.records] if self.keys.records else []

    def input_files(self) -> list[str]:
        return [name for name in (self.keys.file, self.keys.demand_file) if name]

    def work(self, plan: Plan, rig: Rig) -> Work:
        raise TypeError("Imported demands have no time histories to run.")

    def chapter(self, plan: Plan, store: Store) -> Chapter:
        return imported_chapter(plan, store, self.name)
