"""``kind = "selected-stripes"``: each stripe with the records that best match the site there."""

from hashlib import sha256
from pathlib import Path

import numpy as np

from ...analysis.incremental import at_own_levels
from ...analysis.library import record_library
from ...errors import InputError, located
from ...io.store import Store, StoredTable
from ...model.library import Library
from ..chapters.chapter import Chapter
from ..chapters.selection import selected_chapter
from ..inputs.plan import Plan
from ..inputs.records import OwnRecords, load_records
from ..inputs.site import (
    NO_SITE,
    require_spectra,
    rows_by_period,
    select_for,
    site_measure,
    site_measures,
    site_numbers,
    spectral_periods,
    stripe_targets,
)
from ..settings.analyses import SelectedStripesAnalysis
from ..settings.records import Records
from .base import Kind, Rig, Work


class SelectedStripes(Kind[SelectedStripesAnalysis]):
    needs_study_records = False
    tables = "stripes_<name> misfit_<name> selected_<name>"
    figures = "stripes_<name>"

    def check(self) -> None:
        if not (self.study.hazard and self.study.hazard.has_site):
            raise InputError(f"{self.place}: it needs {NO_SITE}.")
        if not (self.keys.library or self.study.records):
            raise InputError(f"{self.place}: there is nothing to select from. Add [records].")

    def fit_methods(self) -> tuple[str, ...]:
        return ("stripes",)

    def check_plan(self, plan: Plan) -> None:
        with located(self.place):
            require_spectra(plan)
            stripe_targets(plan, self.keys, 0)

    def record_sets(self) -> list[Records]:
        return [self.keys.library] if self.keys.library else []

    def own_records(self, folder: Path) -> OwnRecords | None:
        if self.keys.library is None:
            return None
        return OwnRecords(records=load_records(self.keys.library, folder, f"{self.place}.library"))

    def work(self, plan: Plan, rig: Rig) -> Work:
        library = library_of(plan, rig)
        records = {}
        levels = {}
        for row in rows_by_period(plan):
            targets = stripe_targets(plan, self.keys, row)
            measure = site_measure(plan, row)
            records[measure] = [select_for(library, each, self.keys).rows for each in targets]
            levels[measure] = np.repeat([each.level for each in targets], self.keys.count)
        own = site_measures(plan.variants)
        record = np.ravel([records[measure] for measure in own])
        level = np.ravel([levels[measure] for measure in own])
        oscillator = np.repeat(np.arange(len(own)), record.size // len(own))
        return Work(
            count=record.size,
            run=lambda: [at_own_levels(rig.engine, rig.measure, oscillator, record, level)],
            rows=record.size,
        )

    def attributes(self, plan: Plan) -> dict[str, str]:
        return {"selected_for": self._site_digest(plan)} | super().attributes(plan)

    def change_since(self, plan: Plan, table: StoredTable) -> str | None:
        if change := super().change_since(plan, table):
            return change
        if table.attributes.get("selected_for") != self._site_digest(plan):
            return f"the site, for which the records of '{self.name}' were selected, has changed"
        return None

    def level_column(self) -> str:
        return "intensity"

    def chapter(self, plan: Plan, store: Store) -> Chapter:
        return selected_chapter(plan, store, self.name, self.keys)

    def _site_digest(self, plan: Plan) -> str:
        levels = np.array([each.level for each in stripe_targets(plan, self.keys, 0)])
        values = [f"{value:.5g}" for array in (levels, *site_numbers(plan)) for value in array.flat]
        return sha256(" ".join(values).encode()).hexdigest()


def library_of(plan: Plan, rig: Rig) -> Library:
    """The rig's records at the periods at which they are matched to the site."""
    periods = spectral_periods(plan, rows_by_period(plan))
    return rig.once(
        "library", lambda: record_library(rig.engine.records, periods, rig.engine.threads)
    )
