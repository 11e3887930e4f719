"""``kind = "spectrum-scaled"``: the records, scaled until their mean covers a design spectrum."""

from collections.abc import Iterator

import numpy as np

from ...analysis.columns import Columns
from ...analysis.library import record_library
from ...errors import located
from ...io.design_spectrum import read_design_spectrum
from ...io.store import Store
from ...model.checks import Floats
from ...risk.code_scaling import scale_to_spectrum
from ..chapters.chapter import Chapter
from ..chapters.selection import spectrum_scaled_chapter
from ..inputs.plan import Plan
from ..inputs.site import few_periods, period_grid
from ..settings.analyses import SpectrumScaledAnalysis
from .base import Kind, Rig, Work


class SpectrumScaled(Kind[SpectrumScaledAnalysis]):
    tables = "suite_<name> demands_<name>"

    def check_plan(self, plan: Plan) -> None:
        self._spectrum(plan)

    def input_files(self) -> list[str]:
        return [self.keys.spectrum]

    def work(self, plan: Plan, rig: Rig) -> Work:
        periods, position = np.unique(plan.variants.periods, return_inverse=True)
        ranges = np.outer(periods, self.keys.period_ratios)
        wanted = np.r_[period_grid(ranges.min(), ranges.max()), few_periods(ranges.ravel())]
        library = record_library(rig.engine.records, wanted, rig.engine.threads)
        spectrum = self._spectrum(plan)
        suites = [
            scale_to_spectrum(
                library, *spectrum, ends, self.keys.share, one_factor=self.keys.one_factor
            )
            for ends in ranges
        ]

        def run() -> Iterator[Columns]:
            scales = np.array([each.scales for each in suites])[position]
            oscillator, record = np.indices(scales.shape).reshape(2, -1)
            demands = rig.engine.run(oscillator, record, scales.ravel()).demands
            yield {
                "oscillator": oscillator,
                "record": record,
                "scale": scales.ravel(),
                **vars(demands),
            }

        return Work(count=rig.pairs, run=run, rows=rig.pairs)

    def depends_on(self, plan: Plan, records: int) -> list[object]:
        return [column.tolist() for column in self._spectrum(plan)]

    def chapter(self, plan: Plan, store: Store) -> Chapter:
        return spectrum_scaled_chapter(plan, store, self.name, self.keys)

    def _spectrum(self, plan: Plan) -> tuple[Floats, Floats]:
        with located(f"{self.place}.spectrum"):
            return read_design_spectrum(plan.folder / self.keys.spectrum)
