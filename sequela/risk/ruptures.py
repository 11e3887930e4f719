"""The motions of a site's earthquakes, and their mixture given the value of a measure.

The equations are those of Lin, Harmsen, Baker and Luco (2013), Bulletin of the Seismological
Society of America 103(2A). Duration is taken as independent of Sa within one rupture.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..model.checks import Floats
from ..model.spectral_measures import interpolation_weights, required_periods
from .durations import log_durations
from .ground_motion import GroundMotionModel

_PERIOD_OF_PGA = 0.01  # s, for its correlation with Sa
_FIRST_PERIOD = 2  # A model's columns are PGA, PGV and then its periods.


@dataclass(frozen=True)
class Motions:
    """Jointly normal logarithms. ``mean`` and ``sigma`` have the shape (rupture, quantity)."""

    mean: Floats
    sigma: Floats
    correlation: Floats


class Ruptures:
    """Earthquakes in groups, each of magnitudes, epicentral distances and one depth."""

    def __init__(
        self, model: GroundMotionModel, groups: Sequence[tuple[Floats, Floats, float]]
    ) -> None:
        self.model = model
        self.magnitude = np.concatenate([group[0] for group in groups])
        self.distance_km = np.concatenate([group[1] for group in groups])
        self._groups = groups

    def intensity(self, measure: str) -> tuple[Floats, Floats]:
        """The mean and the deviation of ln(measure) in each rupture."""
        mean, sigma = np.hstack([self.model._predict(measure, *group) for group in self._groups])
        return mean, sigma

    def epsilon(self, measure: str, log_levels: Floats) -> tuple[Floats, Floats]:
        """The deviations above each rupture's mean, by (level, rupture), and the size of one."""
        mean, sigma = self.intensity(measure)
        return (log_levels[:, None] - mean) / sigma, sigma

    def given(self, measure: str, periods: Floats) -> "Conditioned":
        """ln Sa at the periods, and then ln D5-95."""
        averaged = required_periods(measure)
        both = self._spectra(np.r_[periods, averaged])
        own = slice(periods.size)
        conditioning = slice(periods.size, None)

        # The covariance of every ln Sa with ln(measure), which is the mean of the last columns.
        with_measure = both.sigma * (both.sigma[:, conditioning] @ both.correlation[conditioning])
        with_measure /= averaged.size
        measure_sigma = np.sqrt(with_measure[:, conditioning].mean(axis=1))

        duration_mean, duration_sigma = self._durations
        correlation = np.eye(periods.size + 1)
        correlation[own, own] = both.correlation[own, own]
        return Conditioned(
            motions=Motions(
                mean=np.column_stack([both.mean[:, own], duration_mean]),
                sigma=np.column_stack([both.sigma[:, own], duration_sigma]),
                correlation=correlation,
            ),
            shift=np.pad(with_measure[:, own] / measure_sigma[:, None], ((0, 0), (0, 1))),
            measure_mean=both.mean[:, conditioning].mean(axis=1),
            measure_sigma=measure_sigma,
        )

    @cached_property
    def _table(self) -> Floats:
        """Of shape (mean or deviation, rupture, the model's column)."""
        return np.hstack([self.model._all_measures(*group) for group in self._groups])

    @cached_property
    def _durations(self) -> Floats:
        return np.hstack([log_durations(self.model, *group) for group in self._groups])

    def _spectra(self, periods: Floats) -> Motions:
        from pygmm.baker_jayaram_2008 import calc_correls

        self._require_known(periods)
        known = self.model._periods
        order = np.argsort(known)
        flexible = periods > 0
        values = np.empty((2, self.magnitude.size, periods.size))
        values[..., ~flexible] = self._table[..., :1]
        if flexible.any():
            weights = np.empty((known.size, flexible.sum()))
            weights[order] = interpolation_weights(known[order], periods[flexible])
            values[..., flexible] = self._table[..., _FIRST_PERIOD:] @ weights
        alike = np.maximum(periods, _PERIOD_OF_PGA)
        return Motions(values[0], values[1], calc_correls(alike[:, None], alike))

    def _require_known(self, periods: Floats) -> None:
        name = self.model.name
        known = self.model._periods
        if (periods == 0).any() and np.isnan(self._table[..., 0]).any():
            raise InputError(f"{name} does not predict PGA. Leave it out, or use another model.")
        wanted = periods[periods > 0]
        if wanted.size and not known.size:
            raise InputError(f"{name} has no SA, which a spectrum needs. Add it to the table.")
        for period in (wanted.min(), wanted.max()) if wanted.size else ():
            if not known.min() * (1 - 1e-9) <= period <= known.max() * (1 + 1e-9):
                raise InputError(
                    f"the site's spectrum is needed at {period:.3g} s, outside {known.min():g} to "
                    f"{known.max():g} s, the range of {name}. Use a model that reaches that period."
                )


@dataclass(frozen=True, kw_only=True)
class Conditioned:
    """Each rupture's motions, and how they move with a measure."""

    motions: Motions
    shift: Floats  # of each mean, for one deviation of ln(measure)
    measure_mean: Floats
    measure_sigma: Floats

    def epsilon(self, log_levels: Floats) -> Floats:
        return (log_levels[:, None] - self.measure_mean) / self.measure_sigma

    def mixture(self, shares: Floats, epsilon: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """At each level, the mean and the covariance of ``weights`` times the logarithms.

        ``shares`` and ``epsilon`` have the shape (level, rupture).
        """
        motions = self.motions
        centre = motions.mean @ weights.T
        shift = self.shift @ weights.T
        mean = shares @ centre + (shares * epsilon) @ shift

        # With m = centre + shift·ε in a rupture, this is Σ share·(Σ − shift·shiftᵀ + m·mᵀ) − mean².
        scatter = motions.correlation * _products(shares, motions.sigma, motions.sigma)
        crossed = _products(shares * epsilon, centre, shift)
        covariance = (
            weights @ scatter @ weights.T
            + _products(shares, centre, centre)
            + _products(shares * (epsilon**2 - 1), shift, shift)
            + crossed
            + crossed.transpose(0, 2, 1)
            - mean[:, :, None] * mean[:, None, :]
        )
        return mean, covariance


def _products(shares: Floats, first: Floats, second: Floats) -> Floats:
    """``Σ share·first·secondᵀ`` over the ruptures, at each level."""
    size = first.shape[1]
    if len(shares) <= size:  # The order of the products decides how large the arrays get.
        return (shares[:, None, :] * first.T) @ second
    outer = first[:, :, None] * second[:, None, :]
    return (shares @ outer.reshape(len(first), -1)).reshape(-1, size, size)
