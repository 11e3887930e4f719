"""Damage that adds up over events. Equations are those of Iervolino and others (2012)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, gammaincc, ndtr

from ..errors import InputError, warn
from ..model import checks
from ..model.checks import Floats
from ..model.reprs import short_repr
from .conventions import Convention, is_published
from .hazard import HazardCurve
from .ida_curves import IdaCurves
from .lifetime import MOST_EXPECTED_EVENTS, last_count, poisson_weights
from .samples import FEWEST_POINTS

_INTENSITY_BINS = 1500
_CELLS = 2048  # of the capacity, when a distribution is compounded
_COLLAPSE = 1.001  # the least Δμ of a collapse: over a cell past failure
_UNKNOWN = 0.05  # the share of the mean damage that may rest on curves that end early


@dataclass(frozen=True)
class GammaDamage:
    """Damage that adds up over Poisson events, each of which takes a gamma share of the capacity.

    Args:
        shape: The shape of the gamma distribution of one event's share.
        rate: The rate parameter of that distribution. The mean share is ``shape/rate``.
        events_per_year: The annual rate of the events that cause damage.

    Source:
        Iervolino, Chioccarelli and Giorgio (2012), eq. 2.2 to 2.6.
    """

    shape: float
    rate: float
    events_per_year: float

    def __post_init__(self) -> None:
        checks.positive("shape", self.shape)
        checks.positive("rate", self.rate)
        checks.not_negative("events_per_year", self.events_per_year)

    def failure_probability(
        self,
        years: ArrayLike,
        capacity: float = 1.0,
        convention: Convention = "consistent",
        *,
        survived_years: float = 0.0,
        damaging_events: int | None = None,
    ) -> Any:
        """Find the chance that the capacity is used up within some more years.

        Args:
            years: The years ahead, as a number or an array.
            capacity: The capacity that the structure was last known to have, as a share of the
                intact one.
            convention: ``"consistent"`` sums over the Poisson number of events (eq. 2.2).
                ``"published"`` puts the expected number in its place, as the paper does (eq. 2.3).
            survived_years: The years that the structure has survived since it had that capacity
                (eq. 2.5).
            damaging_events: The number of damaging events that it has survived since then, if that
                is known (eq. 2.6).

        Returns:
            The probability for each of ``years``.
        """
        published = is_published(convention)
        limit = self.rate * _capacity(capacity)

        def outcome(expected: float, known: int) -> tuple[float, float]:
            counts: Floats
            weights: Floats
            if published:  # eq. 2.3
                counts = np.array([expected])
                weights = np.ones(1)
            else:  # eq. 2.2
                counts = np.arange(last_count(expected, False) + 1.0)
                weights = poisson_weights(counts, expected)
            shapes = (counts + known) * self.shape
            return weights @ gammaincc(shapes, limit), weights @ gammainc(shapes, limit)

        return _conditional(outcome, self.events_per_year, years, survived_years, damaging_events)


@dataclass(frozen=True, eq=False)
class EventDamage:
    """The distribution of Δμ, the share of the capacity that one event takes.

    The share is zero, or comes from a mixture of lognormals. Get one from ``event_damage``.

    Attributes:
        event_rate: The annual rate of all events, whether they cause damage or not.

    Source:
        Iervolino, Chioccarelli and Giorgio (2012).
    """

    event_rate: float  # of all events, a year
    _weight: Floats  # the chance of a damaging event in each bin of intensity, or of a collapse
    _mean: Floats  # of Δμ in those events
    _sigma: Floats  # of ln Δμ

    __repr__ = short_repr

    @property
    def damaging_share(self) -> float:
        """The share of all events that cause damage."""
        return float(self._weight.sum())

    @property
    def mean(self) -> float:
        """The mean share of the capacity that an event takes, with harmless events counted."""
        return float(self._weight @ self._mean)

    def exceedance(self, damage: ArrayLike) -> Any:
        """Find the chance that any one event takes more than a share of the capacity.

        Args:
            damage: The share, as a number or an array.

        Returns:
            The probability for each share.
        """
        level = checks.floats("damage", damage)
        checks.require("damage", level, level >= 0, "Give zero or more.")
        return ndtr(-self._standard(level)) @ self._weight

    def gamma(self) -> GammaDamage:
        """Approximate the damage by a gamma distribution.

        Returns:
            The model that has the mean and the variance of the damaging events.
        """
        mean = self.mean / self.damaging_share
        square = self._weight @ (self._mean**2 * np.exp(self._sigma**2)) / self.damaging_share
        variance = max(float(square) - mean**2, (1e-6 * mean) ** 2)
        events = self.event_rate * self.damaging_share
        return GammaDamage(mean**2 / variance, mean / variance, events)

    def failure_probability(
        self,
        years: ArrayLike,
        capacity: float = 1.0,
        *,
        survived_years: float = 0.0,
        damaging_events: int | None = None,
    ) -> Any:
        """Find the chance that the capacity is used up within some more years.

        Unlike ``GammaDamage``, this adds up the distribution itself, by Fourier transform.

        Args:
            years: The years ahead, as a number or an array.
            capacity: The capacity that the structure was last known to have, as a share of the
                intact one.
            survived_years: The years that the structure has survived since it had that capacity.
            damaging_events: The number of damaging events that it has survived since then, if that
                is known.

        Returns:
            The probability for each of ``years``.
        """
        cell = _capacity(capacity) / (_CELLS - 0.5)
        edges = cell * np.arange(_CELLS + 1)
        z = self._standard(edges)
        capped = self._mean * ndtr(z - self._sigma) + edges[:, None] * ndtr(-z)  # E[min(Δμ, edge)]
        # Shared between neighbouring cells so that the mean is kept, however small the damage.
        survival = np.diff(capped @ self._weight) / (cell * self.damaging_share)
        masses = -np.diff(np.r_[1.0, survival])
        # Damping the tail keeps sums beyond the transform's length from wrapping around.
        tilt = np.exp(-5 * np.arange(_CELLS) / _CELLS)
        transform = np.fft.rfft(masses * tilt, 8 * _CELLS)

        def outcome(expected: float, known: int) -> tuple[float, float]:
            total = np.fft.irfft(np.exp(expected * (transform - 1)) * transform**known)
            survives = float(np.clip((total[:_CELLS] / tilt).sum(), 0, 1))
            return 1 - survives, survives if survives > 1e-11 else 0.0

        events = self.event_rate * self.damaging_share
        return _conditional(outcome, events, years, survived_years, damaging_events)

    def _standard(self, damage: Floats) -> Floats:
        logs = np.log(np.maximum(damage, 1e-300))[..., None]
        return (logs - np.log(self._mean)) / self._sigma + self._sigma / 2


def event_damage(
    im: ArrayLike,
    peak: ArrayLike,
    record: ArrayLike,
    yield_displacement: float,
    capacity: float,
    hazard: HazardCurve,
    collapsed: ArrayLike | None = None,
    convention: Convention = "consistent",
) -> EventDamage:
    """Find the damage that one event does, from IDA curves and a hazard curve.

    A curve that ends below the highest intensity of all, as traced ones do, goes on with its last
    trend. Events beyond that highest intensity count as it. A collapse is a failure, and is equally
    likely anywhere between its level and the one before.

    Args:
        im: The intensity of each analysis, in the units of the measure (g for accelerations).
        peak: The peak displacement of each analysis, in m.
        record: The record of each analysis. Those of one record make one IDA curve.
        yield_displacement: The displacement at which damage starts, in m.
        capacity: The limit state's displacement, in m.
        hazard: The hazard curve in the same measure, with its ``event_rate``.
        collapsed: Whether each analysis collapsed. None means that none did.
        convention: ``"consistent"`` takes ``Δμ = (peak − yield)/(capacity − yield)``, so that 1 is
            the limit state. ``"published"`` divides by the whole capacity, as the paper does.

    Returns:
        The distribution of Δμ, which gives the probability of failure over time.

    Source:
        Iervolino, Chioccarelli and Giorgio (2012), eq. 3.1.
    """
    elastic = checks.positive("yield_displacement", yield_displacement)
    if checks.positive("capacity", capacity) <= elastic:
        raise InputError(
            f"the capacity is {capacity:.4g} m, so there is none beyond yield at {elastic:.4g} m. "
            "Use a severer limit state."
        )
    if not isinstance(hazard, HazardCurve) or hazard.event_rate is None:
        raise InputError(
            "the hazard curve needs event_rate, the annual rate of all events. Add it."
        )
    curves = IdaCurves.of(im, peak, record, collapsed)
    traces = list(zip(curves.im, curves.demand, strict=True))
    if len(traces) < FEWEST_POINTS:
        raise InputError(f"there are {len(traces)} records. Give at least {FEWEST_POINTS}.")
    span = capacity if is_published(convention) else capacity - elastic
    lowest = min(x[1] for x, _ in traces) / 100
    top = max(x[-1] for x, _ in traces)
    edges = np.geomspace(lowest, top, _INTENSITY_BINS + 1)
    levels = np.r_[np.sqrt(edges[1:] * edges[:-1]), top]
    chance = -np.diff(np.r_[hazard.rate(edges), 0]) / hazard.event_rate

    # These have the shape (record, level).
    peaks, collapse = np.stack([_response(x, y, levels) for x, y in traces], axis=1)
    damage = np.maximum(peaks - elastic, 0) / span
    standing = _lognormals(damage, np.where(damage > 0, 1 - collapse, 0), chance)

    # A collapse takes the whole capacity, or the share that its record had taken before.
    before = np.array([y[np.isfinite(y)].max() for _, y in traces])
    collapses = (collapse @ chance / len(traces), np.maximum((before - elastic) / span, _COLLAPSE))
    weight, mean, sigma = np.c_[standing, [*collapses, np.full(len(traces), 1e-6)]]
    used = weight > 0
    if not used.any():
        raise InputError(f"no record causes damage up to {top:.4g}. Add higher levels.")
    found = EventDamage(hazard.event_rate, weight[used], mean[used], sigma[used])

    ends = [x[-1] for x, y in traces if y.max() < capacity and x[-1] < top * (1 - 1e-9)]
    if ends and hazard.rate(ends).sum() / len(traces) > _UNKNOWN * found.mean * found.event_rate:
        warn(
            f"{len(ends)} of the {len(traces)} curves end before the limit state, from "
            f"{min(ends):.3g} on, and are continued with their last trend. That matters "
            "to the damage: scale those records further."
        )
    return found


def _response(x: Floats, y: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """One record's peak at each level if it stands, and the chance that it has collapsed."""
    lost = np.isinf(y)
    last = int(lost.argmax()) - 1 if lost.any() else y.size - 1  # the last point that stands
    peaks = np.interp(levels, x[: last + 1], y[: last + 1])
    if last > 0:
        # Beyond its end it keeps the power law of its last doubling, from linear to cubic.
        halfway = np.interp(x[last] / 2, x[: last + 1], y[: last + 1])
        power = np.clip(np.log2(y[last] / halfway), 1, 3) if min(halfway, y[last]) > 0 else 1
        peaks = np.where(levels > x[last], y[last] * (levels / x[last]) ** power, peaks)
    if not lost.any():
        return peaks, np.zeros(levels.size)
    return peaks, np.interp(levels, x[last : last + 2], [0, 1])


def _lognormals(damage: Floats, weight: Floats, chance: Floats) -> Floats:
    """The chance, the mean and the deviation of ln Δμ, at each level that does damage."""
    total = weight.sum(axis=0)
    used = total > 0
    # By moments: the logarithms of damages near zero would give a lognormal a false tail.
    mean = (weight * damage).sum(axis=0)[used] / total[used]
    square = (weight * damage**2).sum(axis=0)[used] / total[used]
    sigma = np.sqrt(np.maximum(np.log(square / mean**2), 1e-12))
    return np.array([(chance * total / len(damage))[used], mean, sigma])


def _capacity(share: float) -> float:
    if not 0 < checks.number("capacity", share) <= 1:
        raise InputError(f"capacity is {share}. Give the share that is left, above 0 and up to 1.")
    return share


def _conditional(
    outcome: Callable[[float, int], tuple[float, float]],
    events_per_year: float,
    years: ArrayLike,
    survived_years: float,
    damaging_events: int | None,
) -> Any:
    """``outcome`` gives the chances of failing and of not, from expected and known events."""
    spans = checks.floats("years", years)
    checks.require("years", spans, spans >= 0, "Give zero or more years.")
    past = events_per_year * checks.not_negative("survived_years", survived_years)
    known = 0
    if damaging_events is not None:  # Their number says all that the years could.
        past = 0.0
        known = 0 if damaging_events == 0 else checks.count("damaging_events", damaging_events)
    expected = past + events_per_year * spans
    if expected.max(initial=0) > MOST_EXPECTED_EVENTS:
        raise InputError(
            f"these years hold over {MOST_EXPECTED_EVENTS:.0e} events. Check that the rate is per "
            "year."
        )
    failed, survived = outcome(past, known)
    if survived < 1e-300:
        raise InputError("the model gives no chance of surviving that past. Give a shorter one.")
    later = np.array([outcome(float(each), known) for each in expected.flat]).reshape(-1, 2)
    # Each form keeps its digits where the other loses them.
    found = (later[:, 0] - failed) / survived if failed < 0.5 else 1 - later[:, 1] / survived
    return np.clip(found, 0, 1).reshape(spans.shape)[()]
