"""The aftershocks that a study expects, from what was known at the time."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path

import numpy as np

from .. import risk
from ..errors import InputError, collected_warnings, located
from ..io.catalogue import read_catalogue
from ..io.hazard import HazardFiles
from ..model import measures
from ..model.catalogue import DAY, Catalogue
from ..model.checks import Floats
from ..model.units import DAYS_A_YEAR
from ..risk.magnitudes import reaches
from .hazards import served_measure
from .schema_time import Aftershocks


@dataclass(frozen=True)
class Outlook:
    """One day's seismicity."""

    seen: int  # events that it rests on
    posterior: risk.omori.Posterior
    fit: tuple[risk.Omori, float] | None  # and b, by maximum likelihood
    expected: float
    b: float
    max_magnitude: float
    by_likelihood: bool


@dataclass(frozen=True)
class Seismicity:
    settings: Aftershocks
    folder: Path
    mainshock: datetime | None = None

    @cached_property
    def prior(self) -> risk.AftershockPrior:
        return risk.AftershockPrior(**self.settings.prior.model_dump())

    def check(self, measures_used: Iterable[str]) -> None:
        """Read the catalogue and try the hazard, so that no fault waits for the time histories."""
        settings, _ = self.settings, self._catalogue
        for measure in measures_used:
            if settings.ground_motion_model:
                self.one_event_hazard(measure)
            for day in range(len(settings.hazard_files or ())):
                self._given_curve(measure, day)

    @cached_property
    def _catalogue(self) -> Catalogue | None:
        with located("aftershocks.catalogue"):
            name = self.settings.catalogue
            return read_catalogue(self.folder / name) if name else None

    @cached_property
    def events(self) -> tuple[Floats, Floats]:
        """Days after the mainshock, and magnitudes, of the events that count."""
        if (found := self._catalogue) is None or self.mainshock is None:
            return np.empty(0), np.empty(0)
        days = found.days + ((found.start - self.mainshock) / DAY if found.start else 0)
        # The catalogue's own entry for the mainshock may be a few seconds off the record's time.
        after = days >= max(self.settings.complete_after_days, 1e-3)
        counted = after & reaches(found.magnitude, self.settings.min_magnitude)
        return days[counted], found.magnitude[counted]

    def outlook(self, start: float) -> Outlook:
        settings, (days, sizes) = self.settings, self.events
        end = min(start, settings.complete_until_days or start)
        days, sizes = days[days <= end], sizes[days <= end]
        # With no catalogue nothing was watched, which is not the same as a quiet spell.
        window = min(settings.complete_after_days, end), end
        window = window if settings.catalogue else (start, start)
        with located("aftershocks"):
            posterior = self.prior.update(
                days,
                sizes,
                *window,
                mainshock_magnitude=settings.mainshock_magnitude,
                min_magnitude=settings.min_magnitude,
                bin_width=settings.bin_width,
            )
        high = posterior.rounding.largest(settings.mainshock_magnitude)
        fit = None
        if days.size >= risk.omori.FEWEST_EVENTS:
            with collected_warnings() as at_an_edge:
                omori = risk.fit_omori(days, *window)
                b_value = risk.omori.likeliest_b_value(posterior.rounding, high)
            fit = None if at_an_edge else (omori, b_value)
        chosen = fit if settings.estimate == "maximum-likelihood" else None
        rate, b = chosen or (posterior, posterior.b)
        expected = float(rate.expected(start, start + 1))
        return Outlook(days.size, posterior, fit, expected, b, high, chosen is not None)

    def silence(self, start: float) -> tuple[float, float]:
        """The day of the last event seen by ``start``, and the events then expected up to it."""
        days, end = self.events[0], min(start, self.settings.complete_until_days or start)
        if not (days <= end).any():
            return 0.0, 0.0
        last = float(days[days <= end].max())
        return last, self.outlook(last).posterior.expected(last, end)

    def hazard(
        self, measure: str, events: float, b: float, least: float, largest: float
    ) -> risk.HazardCurve:
        """Of that many events, whose true magnitudes run from ``least`` to ``largest``."""
        settings = self.settings
        if least < 0 <= settings.min_magnitude:  # A source starts at 0, and so must its count.
            events *= 10 ** (b * least)
            least = 0.0
        with located("aftershocks"):
            source = risk.Source(
                events,
                b,
                least,
                largest,
                distance_km=settings.distance_km,
                radius_km=settings.radius_km,
                depth_km=settings.depth_km,
            )
            return risk.compute_hazard(source, self._model, measure.replace("RotD50", "SA"))

    def one_event_hazard(self, measure: str) -> risk.HazardCurve:
        """Of one aftershock of the prior's sequence."""
        settings = self.settings
        return self.hazard(
            measure,
            events=1.0,
            b=settings.prior.b,
            least=settings.min_magnitude,
            largest=settings.mainshock_magnitude,
        )

    def daily_hazard(self, measure: str, day: int, outlook: Outlook) -> risk.HazardCurve:
        if self.settings.hazard_files is None:
            return self.hazard(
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

    @cached_property
    def _model(self) -> risk.GroundMotionModel:
        name = self.settings.ground_motion_model or ""
        return risk.GroundMotionModel(name, **self.settings.site_conditions)
