"""A site: its hazard, the earthquakes behind it, and the spectra that come with an intensity."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr, softmax

from ..errors import InputError
from ..model import checks, measures
from ..model.checks import Floats
from ..model.reprs import short_repr
from ..model.shape import FEATURES, RATIOS
from .disaggregation import Disaggregation
from .durations import duration_note
from .ground_motion import GroundMotionModel
from .hazard import HazardCurve
from .ruptures import Ruptures
from .seismicity import Source, hazard_of, warn_of_ranges

# The site's shapes are tabulated at these ln(g). They are nearly straight between them.
LOG_LEVELS = np.linspace(np.log(1e-4), np.log(30), 51)
_MOST_PERIODS = 1000
_BEYOND = 1000.0  # A level is looked for within this factor of a hazard curve's ends.
_EXCLUDED = -1e4  # a logarithm that leaves a rupture no share, unless no rupture has one


@dataclass(frozen=True, eq=False, kw_only=True)
class ConditionalSpectrum:
    """The lognormal spectrum and duration of the motions in which ``measure`` equals ``level``."""

    measure: str
    level: float
    periods: Floats
    log_mean: Floats  # of ln Sa at each period, and then of ln D5-95
    log_covariance: Floats
    duration_note: str  # where the durations come from, unless from the site's own model

    __repr__ = short_repr

    @property
    def median(self) -> Floats:
        """In g, at each period."""
        return np.exp(self.log_mean[:-1])

    @property
    def dispersion(self) -> Floats:
        return self.log_deviation[:-1]

    @property
    def covariance(self) -> Floats:
        """Of ln Sa between the periods."""
        return self.log_covariance[:-1, :-1]

    @property
    def duration_median(self) -> float:
        """Of D5-95, in s."""
        return float(np.exp(self.log_mean[-1]))

    @property
    def duration_dispersion(self) -> float:
        return float(self.log_deviation[-1])

    @property
    def log_deviation(self) -> Floats:
        variance = np.diag(self.log_covariance)
        return np.sqrt(np.where(variance > 1e-12, variance, 0))  # Less is rounding.


@dataclass(frozen=True, eq=False)
class SiteShape:
    """The mean and the covariance of a motion's four features, at each of ``LOG_LEVELS``."""

    mean: Floats
    covariance: Floats


class Site:
    """A site's hazard, the earthquakes behind it, and the spectra that come with an intensity.

    For a hazard curve from elsewhere, use ``Site.from_disaggregation``.

    Args:
        sources: One source of earthquakes or several.
        model: The ground-motion model.
        truncation: The number of standard deviations at which the scatter of the ground motion is
            cut off. None leaves it whole.

    Examples:
        >>> model = risk.GroundMotionModel("SabettaPugliese1996", soil="rock")
        >>> site = risk.Site(risk.Source(0.1, 1.0, 5.0, 6.5, distance_km=20), model)
        >>> level = site.level("SA(1.0)", return_period=475)
        >>> spectrum = site.conditional_spectrum("SA(1.0)", level, [0.2, 1.0, 2.0])
        >>> print(f"{level:.2f} g, and {spectrum.median[1]:.2f} g in the spectrum")
        0.20 g, and 0.20 g in the spectrum
    """

    def __init__(
        self,
        sources: Iterable[Source] | Source,
        model: GroundMotionModel,
        truncation: float | None = None,
    ) -> None:
        every = list(sources) if isinstance(sources, Iterable) else [sources]
        are_sources = every and all(isinstance(each, Source) for each in every)
        if not (are_sources and isinstance(model, GroundMotionModel)):
            raise InputError("give at least one Source, and then a GroundMotionModel.")
        warn_of_ranges(every, model)
        groups = []
        rates = []
        for source in every:
            magnitude, distance, chance = source.scenarios()
            groups.append((magnitude, distance, source.depth_km))
            rates.append(source.rate * chance)
        self._sources = every
        self._log_rates = np.log(np.concatenate(rates))
        self._truncation = None if truncation is None else checks.positive("truncation", truncation)
        self._start(Ruptures(model, groups))

    def _start(self, ruptures: Ruptures) -> None:
        self.model = ruptures.model
        self.duration_note = duration_note(self.model, ruptures.magnitude, ruptures.distance_km)
        self._ruptures = ruptures
        self._hazards: dict[str, HazardCurve] = {}
        self._shapes: dict[tuple[str, float], SiteShape] = {}

    @staticmethod
    def from_disaggregation(
        hazard: HazardCurve | Iterable[HazardCurve] | Callable[[str], HazardCurve],
        disaggregation: Disaggregation | Iterable[Disaggregation],
        model: GroundMotionModel,
    ) -> Site:
        """Describe a site by hazard curves from elsewhere, and their disaggregation.

        Args:
            hazard: One curve or several, each with its ``imt``, or a function that gives the curve
                of a named measure.
            disaggregation: The earthquakes behind the hazard, at one return period or more.
            model: The ground-motion model, which gives only the shape of the spectra.

        Returns:
            A site like any other.
        """
        from .disaggregated_site import DisaggregatedSite

        return DisaggregatedSite(hazard, disaggregation, model)

    def hazard(self, measure: str) -> HazardCurve:
        """Give the site's hazard curve in a measure.

        Args:
            measure: ``"PGA"``, ``"PGV"``, or SA or AvgSA with a period in s, as in ``"SA(0.8)"``.

        Returns:
            The curve, with levels in g or for PGV in m/s.
        """
        name = measures.standard(str(measure))
        if name not in self._hazards:
            self._hazards[name] = self._find_hazard(name)
        return self._hazards[name]

    def level(self, measure: str, return_period: float) -> float:
        """Find the intensity that has a return period.

        Args:
            measure: The intensity measure, as in ``hazard``.
            return_period: The mean time between exceedances, in years.

        Returns:
            The intensity in g, or for PGV in m/s.
        """
        return level_at(self.hazard(measure), return_period)

    def uniform_hazard_spectrum(self, return_period: float, periods: ArrayLike) -> Floats:
        """Find the spectrum whose ordinates all have one return period.

        Args:
            return_period: The mean time between exceedances, in years.
            periods: The periods of vibration, in s.

        Returns:
            The spectral acceleration at each period, in g.
        """
        names = [measures.spectral(period) for period in _checked_periods(periods)]
        return np.array([self.level(name, return_period) for name in names])

    def disaggregation(self, measure: str, level: float, exceeding: bool = False) -> Disaggregation:
        """Find which earthquakes bring a level of shaking to the site.

        Args:
            measure: The intensity measure, as in ``hazard``.
            level: The intensity in g, or for PGV in m/s.
            exceeding: Whether to share out the motions that exceed the level, instead of those at
                that very level.

        Returns:
            Each rupture's ``magnitude``, ``distance_km``, ``epsilon`` and ``share``.
        """
        name = measures.standard(str(measure))
        log_level = np.log([checks.positive("level", level)])
        epsilon, sigma = self._ruptures.epsilon(name, log_level)
        rate = max(float(self.hazard(name).rate(level)), 1e-300)
        return Disaggregation(
            self._ruptures.magnitude,
            self._ruptures.distance_km,
            self._shares(name, log_level, epsilon, sigma, exceeding)[0],
            return_period=1 / rate,
            measure=name,
            level=level,
            epsilon=epsilon[0],
            exceeding=exceeding,
        )

    def conditional_spectrum(
        self, measure: str, level: float, periods: ArrayLike
    ) -> ConditionalSpectrum:
        """Find the spectra of the site's motions that have one intensity, over all its ruptures.

        Args:
            measure: SA or AvgSA with its period in s, as in ``"SA(0.8)"``.
            level: The value of that measure, in g.
            periods: The periods of the spectrum in s, where zero stands for PGA.

        Returns:
            The ``median`` in g and the ``dispersion`` at each period, and the ``covariance`` of ln
            Sa between the periods. ``duration_median`` in s and ``duration_dispersion`` describe
            the significant duration D5-95.

        Source:
            Lin, Harmsen, Baker and Luco (2013), with the correlations of Baker and Jayaram (2008).
        """
        name = measures.standard(str(measure))
        wanted = _checked_periods(periods)
        log_level = np.log([checks.positive("level", level)])
        mean, covariance = self._moments(name, log_level, wanted, np.eye(wanted.size + 1))
        return ConditionalSpectrum(
            measure=name,
            level=float(level),
            periods=wanted,
            log_mean=mean[0],
            log_covariance=covariance[0],
            duration_note=self.duration_note,
        )

    def _shape_at(self, measure: str, period: float) -> SiteShape:
        """What ``spectral_shape`` would give for the site's own motions."""
        key = (measure, period)
        if key not in self._shapes:
            moments = self._moments(measure, LOG_LEVELS, RATIOS * period, FEATURES)
            self._shapes[key] = SiteShape(*moments)
        return self._shapes[key]

    def _moments(
        self, measure: str, log_levels: Floats, periods: Floats, weights: Floats
    ) -> tuple[Floats, Floats]:
        """By level, the mean and covariance of ``weights`` times ln Sa and then ln D5-95."""
        given = self._ruptures.given(measure, periods)
        epsilon = given.epsilon(log_levels)
        shares = self._shares(measure, log_levels, epsilon, given.measure_sigma, exceeding=False)
        return given.mixture(shares, epsilon, weights)

    def _hazard_at(self, period: float, measure: str) -> HazardCurve:
        """The curve of Sa at another period, which goes with the curve of ``measure``."""
        return self.hazard(measures.spectral(period))

    def _find_hazard(self, measure: str) -> HazardCurve:
        return hazard_of(self._sources, self.model, measure, None, self._truncation)

    def _shares(
        self, measure: str, log_levels: Floats, epsilon: Floats, sigma: Floats, exceeding: bool
    ) -> Floats:
        """Of shape (level, rupture), as ``epsilon`` is."""
        cut = self._truncation
        logs = log_ndtr(-epsilon) if exceeding else -(epsilon**2) / 2 - np.log(sigma)
        if cut and exceeding:
            chance = ndtr(-np.maximum(epsilon, -cut)) - ndtr(-cut)
            logs = np.where(chance > 0, np.log(np.maximum(chance, 1e-300)), logs + _EXCLUDED)
        elif cut:
            logs = np.where(np.abs(epsilon) < cut, logs, logs + _EXCLUDED)
        shares = softmax(self._log_rates + logs, axis=1)
        shares[shares < 1e-100] = 0  # Arithmetic on numbers that underflow is slow.
        return shares


def level_at(hazard: HazardCurve, return_period: float) -> float:
    """The inverse of ``hazard.rate``."""
    log_rate = -np.log(checks.positive("return_period", return_period))
    ends = np.log([hazard.levels[0] / _BEYOND, hazard.levels[-1] * _BEYOND])
    log_levels = np.unique(np.clip(np.r_[ends, hazard._kinks()], *ends))
    log_rates = hazard.log_rate(log_levels)
    if not log_rates[-1] <= log_rate < log_rates[0]:
        raise InputError(
            f"no level of {hazard.imt or 'the hazard curve'} has a return period of "
            f"{return_period:g} years. Give one from {1 / hazard.rates[0]:.3g} to "
            f"{1 / hazard.rates[-1]:.3g} years."
        )
    return float(np.exp(np.interp(-log_rate, -log_rates, log_levels)))


def _checked_periods(periods: ArrayLike) -> Floats:
    values = checks.vector("periods", periods)
    checks.require("periods", values, values >= 0, "Give periods of zero or more, in s.")
    if values.size > _MOST_PERIODS:
        raise InputError(
            f"there are {values.size:,} periods, over the limit of {_MOST_PERIODS:,}. Give fewer."
        )
    return values
