"""``kind = "aftershocks"``: a forecast for each day, from the events recorded before it."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from ...analysis.forecast import DailyForecasts
from ...analysis.synthetic import synthetic_record
from ...errors import InputError, listing, located
from ...io.catalogue import read_catalogue
from ...io.store import Store
from ...model import measures
from ...model.catalogue import DAY
from ...model.record import Record
from ...risk.magnitudes import reaches
from ...risk.samples import FEWEST_POINTS
from ..chapters.aftershocks import aftershocks_chapter
from ..chapters.chapter import Chapter
from ..inputs.aftershock_hazard import AftershockHazard
from ..inputs.plan import Plan
from ..inputs.records import OwnRecords, load_records
from ..settings.aftershocks_recovery import SyntheticSequence
from ..settings.analyses import AftershocksAnalysis
from ..settings.limits import MOST_SYNTHETIC_RECORDS, require_at_most
from ..settings.records import SYNTHETIC, Records
from .base import Kind, Rig, Work


class Aftershocks(Kind[AftershocksAnalysis]):
    needs_study_records = False
    uses_limit_states_itself = True
    tables = "aftershock_forecast aftershock_seismicity aftershock_events"
    figures = (
        "aftershock_risk aftershock_solutions aftershock_counts "
        "aftershock_fragility aftershock_sequence"
    )

    def check(self) -> None:
        self.require_alone()
        self.require_limit_states()
        site = self.study.aftershocks
        measure = self.study.intensity_measure
        if not (site and (site.ground_motion_model or site.hazard_files)):
            raise InputError(
                f"{self.place}: a forecast needs a hazard. Add [aftershocks] with "
                "mainshock_magnitude, and a ground_motion_model or hazard_files."
            )
        if site.hazard_files and len(site.hazard_files) < self.keys.days:
            raise InputError(
                f"aftershocks.hazard_files: there are {len(site.hazard_files)} for "
                f"{self.keys.days} days. Give one for each day."
            )
        if self.keys.period == "post-mainshock" and not measures.has_own_period(measure):
            raise InputError(
                f"{self.place}.period: {measure} does not follow the structure's period. "
                'Use intensity_measure = "SA(T)".'
            )
        if measure.startswith("RotD50"):
            raise InputError(f"{self.place}: its records are not pairs. Use SA for RotD50.")

    def check_plan(self, plan: Plan) -> None:
        if self.keys.period == "intact":  # The other is known only after the mainshock is run.
            AftershockHazard.of(plan).check_files(plan.extreme_measures)

    def record_sets(self) -> list[Records]:
        return [self.keys.sequence] if self.keys.sequence else []

    def input_files(self) -> list[str]:
        return [self.keys.synthetic_sequence.catalogue] if self.keys.synthetic_sequence else []

    def record_origins(self) -> list[str]:
        return super().record_origins() or [SYNTHETIC]

    def own_records(self, folder: Path) -> OwnRecords:
        with located(self.place):
            if self.keys.synthetic_sequence is not None:
                records = _synthetic_sequence(self.keys.synthetic_sequence, folder)
            else:
                records = load_records(self.record_sets()[0], folder, "sequence")
            return OwnRecords(records=_in_order_of_time(records), then_study_records=True)

    def work(self, plan: Plan, rig: Rig) -> Work:
        keys = self.keys
        forecasts = self.forecasts(plan, rig)
        each = forecasts.recorded + keys.days * keys.sequences * keys.events
        return Work(
            count=len(plan.variants) * each,
            run=lambda: forecasts.run(keys.sequences, keys.events, keys.seed),
            streams=True,
        )

    def forecasts(self, plan: Plan, rig: Rig) -> DailyForecasts:
        """Simulated days start from the same states, so the recorded events are run once."""
        mainshock = rig.own.records[0].time
        assert mainshock is not None
        found = DailyForecasts(
            engine=rig.engine,
            recorded=len(rig.own.records),
            day_starts=self.keys.day_starts(mainshock),
            last_limits=plan.variants.capacities[:, -1],
            last_demand=self.study.peak_demands[-1],
            fewest_records=self.keys.fewest_records,
            measure_name=self.study.intensity_measure,
            at_damaged_period=self.keys.period == "post-mainshock",
        )
        if found.pool(0).size < FEWEST_POINTS:
            raise InputError(
                f"only {found.pool(0).size} records come before the first forecast, too few for a "
                "cloud. Add [records] with a suite, or give a later start."
            )
        return rig.once("forecasts", lambda: found)

    def is_shaped_by_limit_states(self) -> bool:
        return True

    def chapter(self, plan: Plan, store: Store) -> Chapter:
        return aftershocks_chapter(plan, store, self.name, self.keys)


def _synthetic_sequence(settings: SyntheticSequence, folder: Path) -> list[Record]:
    catalogue = read_catalogue(folder / settings.catalogue)
    events = np.flatnonzero(reaches(catalogue.magnitude, settings.min_magnitude))
    if catalogue.start is None or events.size == 0:
        raise InputError(
            f"{settings.catalogue}: it has no dated event of magnitude {settings.min_magnitude:g} "
            "or more. Give a catalogue that begins with the mainshock."
        )
    require_at_most("synthetic_sequence", MOST_SYNTHETIC_RECORDS, events=events.size)
    records = []
    for index in events.tolist():
        rng = np.random.default_rng([settings.seed, index])
        record = synthetic_record(catalogue.magnitude[index], settings.distance_km, rng)
        records.append(replace(record, time=catalogue.start + catalogue.days[index] * DAY))
    return records


def _in_order_of_time(records: list[Record]) -> list[Record]:
    if undated := [record.name for record in records if record.time is None]:
        raise InputError(
            f"sequence: there is no time for {listing(undated)}. Name the records in a list file "
            "with the columns file and time."
        )
    times = [record.time for record in records if record.time]
    ordered = [records[index] for index in sorted(range(len(times)), key=times.__getitem__)]
    for one, other in pairwise(ordered):
        if one.time == other.time:
            raise InputError(
                f"sequence: {one.name} and {other.name} have the same time. "
                "Give one component of each event."
            )
    return ordered
