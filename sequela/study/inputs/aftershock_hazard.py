"""A study's ``[aftershocks]``: its catalogue, and the hazard of each day."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path

import numpy as np

from ... import risk
from ...errors import InputError, located
from ...io.catalogue import read_catalogue
from ...io.hazard import HazardFiles
from ...model import measures
from ...model.catalogue import DAY, Catalogue
from ...model.checks import Floats
from ...model.units import DAYS_A_YEAR
from ...risk.magnitudes import reaches
from ...risk.outlook import AftershockSequence, Outlook
from ..settings.aftershocks_recovery import Aftershocks
from .hazards import served_measure
from .plan import Plan

# The catalogue's own entry for the mainshock may be some seconds off the record's time.
_MAINSHOCK_DAYS = 1e-3


@dataclass(frozen=True)
class AftershockHazard:
    settings: Aftershocks
    folder: Path

    @classmethod
    def of(cls, plan: Plan) -> "AftershockHazard":
        assert plan.settings.aftershocks is not None
        return cls(plan.settings.aftershocks, plan.folder)

    @cached_property
    def prior(self) -> risk.AftershockPrior:
        return risk.AftershockPrior(**self.settings.prior.model_dump())

    def check(self, measures_used: Iterable[str]) -> None:
        """Read the catalogue and try the model, so that no fault waits for the time histories."""
        self._catalogue()
        if self.settings.ground_motion_model:
            for measure in measures_used:
                self.one_event_hazard(measure)

    def check_files(self, measures_used: Iterable[str]) -> None:
        for measure in measures_used:
            for day in range(len(self.settings.hazard_files or ())):
                self._given_curve(measure, day)

    def sequence(self, mainshock: datetime) -> AftershockSequence:
        settings = self.settings
        days: Floats = np.empty(0)
        magnitudes: Floats = np.empty(0)
        watched = None
        if (catalogue := self._catalogue()) is not None:
            days = catalogue.days
            if catalogue.start is not None:
                days = days + (catalogue.start - mainshock) / DAY
            counted = days >= max(settings.complete_after_days, _MAINSHOCK_DAYS)
            counted &= reaches(catalogue.magnitude, settings.min_magnitude)
            days = days[counted]
            magnitudes = catalogue.magnitude[counted]
            watched = settings.complete_after_days, settings.complete_until_days or math.inf
        return AftershockSequence(
            days=days,
            magnitudes=magnitudes,
            prior=self.prior,
            mainshock_magnitude=settings.mainshock_magnitude,
            min_magnitude=settings.min_magnitude,
            bin_width=settings.bin_width,
            watched=watched,
            prefer_likelihood=settings.estimate == "maximum-likelihood",
        )

    def one_event_hazard(self, measure: str) -> risk.HazardCurve:
        """Of one aftershock of the prior's sequence."""
        settings = self.settings
        return self._computed(
            measure,
            events=1.0,
            b=settings.prior.b,
            least=settings.min_magnitude,
            largest=settings.mainshock_magnitude,
        )

    def daily_hazard(self, measure: str, day: int, outlook: Outlook) -> risk.HazardCurve:
        if self.settings.hazard_files is None:
            return self._computed(
                measure,
                events=outlook.expected,
                b=outlook.b,
                least=outlook.posterior.from_magnitude,
                largest=outlook.max_magnitude,
            )
        curve = self._given_curve(measure, day)
        rates = curve.rates / (1 if self.settings.hazard_rates_per == "day" else DAYS_A_YEAR)
        if rates[0] > outlook.expected:
            raise InputError(
                f"aftershocks.hazard_files[{day}]: {self.settings.hazard_files[day]}: the curve "
                f"starts at {rates[0]:.3g} a day, but only {outlook.expected:.3g} events are "
                "expected. Check hazard_rates_per, the catalogue and min_magnitude."
            )
        return risk.HazardCurve(curve.levels, rates, curve.imt, outlook.expected)

    def _computed(
        self, measure: str, *, events: float, b: float, least: float, largest: float
    ) -> risk.HazardCurve:
        """Of that many events, whose true magnitudes run from ``least`` to ``largest``."""
        settings = self.settings
        if least < 0 <= settings.min_magnitude:  # A source starts at 0, and so must its count.
            events *= 10 ** (b * least)
            least = 0.0
        with located("aftershocks"):
            source = risk.Source(
                rate=events,
                b_value=b,
                min_magnitude=least,
                max_magnitude=largest,
                distance_km=settings.distance_km,
                radius_km=settings.radius_km,
                depth_km=settings.depth_km,
            )
            return risk.compute_hazard(source, self._model, measure.replace("RotD50", "SA"))

    def _given_curve(self, measure: str, day: int) -> risk.HazardCurve:
        with located(f"aftershocks.hazard_files[{day}]"):
            path = self.folder / (self.settings.hazard_files or [])[day]
            given = HazardFiles([path], None, None, None)
            if None in given.measures:
                raise InputError(
                    f"{given.place}: the file does not state its intensity measure. "
                    f"Head the levels with {measures.standard(measure)}."
                )
            return given.curve(served_measure(measure, given) or measure)

    def _catalogue(self) -> Catalogue | None:
        if self.settings.catalogue is None:
            return None
        with located("aftershocks.catalogue"):
            return read_catalogue(self.folder / self.settings.catalogue)

    @cached_property
    def _model(self) -> risk.GroundMotionModel:
        name = self.settings.ground_motion_model or ""
        return risk.GroundMotionModel(name, **self.settings.site_conditions)
