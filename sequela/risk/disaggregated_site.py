"""A site that is known by hazard curves from elsewhere, and by their disaggregation."""

from collections.abc import Callable, Iterable

import numpy as np
from scipy.special import log_ndtr, ndtr, softmax

from ..errors import InputError, warn
from ..model import measures
from ..model.checks import Floats
from ..model.spectral_measures import interpolation_weights
from .disaggregation import Disaggregation
from .ground_motion import GroundMotionModel
from .hazard import HazardCurve
from .hazard_set import between_periods, bracket
from .ruptures import Ruptures
from .site import Site

DEPTH_KM = 10.0  # of every scenario, as of a source that states none
# A disaggregation serves a period this close to its own: the rounding of two decimals.
_PERIOD_TOLERANCE = 0.01
# The disaggregation's own level, if it states one, is within this factor of the hazard curve's.
_SAME_LEVEL = 1.25
# A design level lies about 0 to 3 deviations above the median of the events that bring it.
_USUAL_EPSILON = (-2.0, 3.5)


class DisaggregatedSite(Site):
    """Shares are linear in ln(level) between return periods, and are held beyond them."""

    def __init__(
        self,
        hazard: HazardCurve | Iterable[HazardCurve] | Callable[[str], HazardCurve],
        disaggregation: Disaggregation | Iterable[Disaggregation],
        model: GroundMotionModel,
    ) -> None:
        parts = list(disaggregation) if isinstance(disaggregation, Iterable) else [disaggregation]
        are_parts = parts and all(isinstance(each, Disaggregation) for each in parts)
        if not (are_parts and isinstance(model, GroundMotionModel)):
            raise InputError("give hazard curves, Disaggregations, and then a GroundMotionModel.")
        self._curve_for = hazard if callable(hazard) else _chooser(hazard)
        self._parts = sorted(parts, key=lambda each: each.return_period)

        # Each magnitude and distance that has a share anywhere is one rupture.
        scenarios = np.vstack([np.c_[each.magnitude, each.distance_km] for each in self._parts])
        shares = np.concatenate([each.share for each in self._parts])
        part = np.repeat(range(len(parts)), [each.share.size for each in self._parts])
        distinct, rupture = np.unique(scenarios[shares > 0], axis=0, return_inverse=True)
        self._given_shares = np.zeros((len(parts), len(distinct)))
        np.add.at(self._given_shares, (part[shares > 0], rupture.ravel()), shares[shares > 0])

        magnitude, distance = distinct.T
        for caution in model._cautions(magnitude, distance, DEPTH_KM):
            warn(caution)
        self._start(Ruptures(model, [(magnitude, distance, DEPTH_KM)]))
        if isinstance(hazard, HazardCurve) and hazard.imt is not None:
            self.check(hazard.imt)

    def check(self, measure: str) -> None:
        """Refuse a measure that was not disaggregated, and warn of inputs that disagree."""
        for index in np.concatenate([rows for rows, _ in self._serving(measure)]):
            part = self._parts[index]
            level = self.level(measure, part.return_period)
            place = f"At {part.return_period:.0f} years"
            stated = part.level if part.measure == measure else None
            if stated and not 1 / _SAME_LEVEL < stated / level < _SAME_LEVEL:
                warn(
                    f"{place} the disaggregation is for {measure} = {stated:.3g} g, but the hazard "
                    f"curve gives {level:.3g} g. Check that both are of one site and one model."
                )
            epsilon, _ = self._ruptures.epsilon(measure, np.log([level]))
            mean = float(self._given_shares[index] @ epsilon[0])
            if not _USUAL_EPSILON[0] < mean < _USUAL_EPSILON[1]:
                warn(
                    f"{place} the hazard's {measure} of {level:.3g} g is {mean:+.1f} deviations "
                    f"from what {self.model.name} gives for the disaggregation's earthquakes, "
                    "which is implausible. Check the magnitudes, the distances and the model."
                )

    def _hazard_at(self, period: float, measure: str) -> HazardCurve:
        """From the conditional spectra, because the curves that were given may have no other."""
        hazard = self.hazard(measure)
        edges = np.linspace(np.log(hazard.levels[0]), np.log(hazard.levels[-1] * 10), 241)
        rates = -np.diff(np.exp(hazard.log_rate(edges)))
        log_levels = (edges[:-1] + edges[1:]) / 2
        mean, covariance = self._moments(measure, log_levels, np.array([period]), np.eye(2)[:1])
        others = np.linspace(mean.min(), mean.max(), 81)
        exceeds = ndtr((mean[:, 0] - others[:, None]) / np.sqrt(covariance[:, 0, 0]))
        falling = np.minimum.accumulate(exceeds @ rates)
        return HazardCurve(np.exp(others), falling, measures.spectral(period))

    def _find_hazard(self, measure: str) -> HazardCurve:
        return self._curve_for(measure)

    def _shares(
        self, measure: str, log_levels: Floats, epsilon: Floats, sigma: Floats, exceeding: bool
    ) -> Floats:
        shares = np.zeros_like(epsilon)
        for rows, weight in self._serving(measure):
            parts = [self._parts[row] for row in rows]
            levels = np.array([self.level(measure, each.return_period) for each in parts])
            at_parts = epsilon[0] + (np.log(levels)[:, None] - log_levels[0]) / sigma
            # A rupture's density at a level, over its chance of exceeding that level.
            log_ratio = -(at_parts**2) / 2 - np.log(sigma) - log_ndtr(-at_parts)
            direction = np.array([int(each.exceeding) - int(exceeding) for each in parts])
            with np.errstate(divide="ignore"):
                logs = np.log(self._given_shares[rows]) + direction[:, None] * log_ratio
            between = interpolation_weights(levels, np.exp(log_levels))
            shares += weight * between.T @ softmax(logs, axis=1)
        return shares

    def _serving(self, measure: str) -> list[tuple[list[int], float]]:
        """The parts for the measure, or for the periods on either side of it, with a weight."""
        by_measure: dict[str, list[int]] = {}
        for index, part in enumerate(self._parts):
            by_measure.setdefault(part.measure or measure, []).append(index)
        for name, rows in by_measure.items():
            if len({self._parts[row].return_period for row in rows}) < len(rows):
                raise InputError(
                    f"two disaggregations of {name} have the same return period. Join their "
                    "scenarios into one, with a share for each."
                )
        kind = measures.kind_of(measure)
        for name in (measure, kind):  # OpenQuake's AvgSA may state no period.
            if name in by_measure:
                return [(by_measure[name], 1.0)]

        wanted = measures.period_of(measure, kind) or np.nan
        named = {period: name for name in by_measure if (period := measures.period_of(name, kind))}
        periods = np.array(sorted(named))
        near = np.abs(periods - wanted) <= _PERIOD_TOLERANCE * wanted
        if not (near.any() or (named and periods[0] < wanted < periods[-1])):
            raise InputError(
                f"the disaggregation is for {', '.join(by_measure)}, but the intensity measure is "
                f"{measure}. Give one for that measure, or for periods on both sides of it."
            )
        weights = interpolation_weights(periods, np.array([wanted]))[:, 0]
        return [
            (by_measure[named[period]], weight)
            for period, weight in zip(periods, weights, strict=True)
            if weight > 0
        ]


def _chooser(hazard: HazardCurve | Iterable[HazardCurve]) -> Callable[[str], HazardCurve]:
    curves = list(hazard) if isinstance(hazard, Iterable) else [hazard]
    if not curves or not all(isinstance(each, HazardCurve) for each in curves):
        raise InputError("hazard holds no HazardCurve. Give one, or one for each period.")

    def curve_for(measure: str) -> HazardCurve:
        found = [curves[index] for index in bracket([each.imt for each in curves], measure)]
        if len(found) == 1:
            return found[0]
        period = measures.period_of(measure, measures.kind_of(measure))
        return between_periods(found[0], found[1], period or np.nan)

    return curve_for
