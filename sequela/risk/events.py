"""Draws the earthquakes of many lives from a hazard curve."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from ..model.lives import Events
from ..model.units import DAYS_A_YEAR
from .ground_motion import GroundMotionModel
from .hazard import HazardCurve
from .omori import AftershockPrior, Omori
from .seismicity import Source, warn_of_ranges

# Each block of lives has a generator of its own, so that more lives leave the earlier ones alone.
BLOCK = 250
MOST_EVENTS_A_LIFE = 20_000
_BEYOND = 100.0  # No intensity is more than this factor outside the hazard curve.
_MAGNITUDE_STEP = 0.05

Drawn = tuple[np.ndarray, Floats, Floats]  # life, time and intensity


@dataclass(frozen=True, eq=False)
class Clusters:
    """The aftershocks that follow each event, for ``draw_events``.

    They come at their mainshock's distance, with magnitudes up to its own.

    Args:
        sources: The sources that gave the hazard curve.
        model: The ground-motion model that gave the hazard curve.
        truncation: The truncation that gave the hazard curve, in standard deviations.
        days: The length of each sequence, in days.
        min_magnitude: The least magnitude of an aftershock. None takes the least of the sources.
        prior: The prior whose generic sequence sets the number, the times and the magnitudes of the
            aftershocks.
    """

    sources: Sequence[Source]
    model: GroundMotionModel
    truncation: float | None = None
    days: float = 90.0
    min_magnitude: float | None = None
    prior: AftershockPrior = AftershockPrior()  # noqa: RUF009

    def __post_init__(self) -> None:
        sources = self.sources if isinstance(self.sources, Sequence) else []
        if {type(each) for each in sources} != {Source} or not isinstance(
            self.model, GroundMotionModel
        ):
            raise InputError("give a list of Sources, and then a GroundMotionModel.")
        checks.positive("days", self.days)
        least = self.min_magnitude
        if least is not None and checks.not_negative("min_magnitude", least) > 10:
            raise InputError(f"min_magnitude is {least:g}. Give at most 10.")

    @cached_property
    def _lowest(self) -> float:
        given = self.min_magnitude
        return min(each.min_magnitude for each in self.sources) if given is None else given

    @cached_property
    def _scenarios(self) -> tuple[Floats, ...]:
        """Magnitude, distance, annual rate, depth, and the mean number of aftershocks."""
        parts = []
        for each in self.sources:
            magnitude, distance, chance = each.scenarios()
            parts.append([magnitude, distance, chance * each.rate, chance * 0 + each.depth_km])
        columns = np.concatenate(parts, axis=1)
        mean = [
            self.prior.generic(m, self._lowest).expected(0, self.days) if m > self._lowest else 0
            for m in columns[0]
        ]
        return *columns, np.array(mean)

    @property
    def annual_rate(self) -> float:
        """The mean number of aftershocks a year."""
        return float(self._scenarios[2] @ self._scenarios[4])

    def _drawer(self, measure: str) -> Callable[[np.random.Generator, np.ndarray, Floats], Drawn]:
        """No draw depends on the measure, so that all structures meet the same earthquakes."""
        magnitude, distance, rate, depth, expected = self._scenarios
        grid = np.arange(self._lowest, max(magnitude.max(), self._lowest) + 0.1, _MAGNITUDE_STEP)
        places, place = np.unique([distance, depth], axis=1, return_inverse=True)
        place = place.ravel()
        main = np.empty((2, magnitude.size))
        for each in np.unique(depth):
            own = depth == each
            main[:, own] = self.model._predict(measure, magnitude[own], distance[own], each)
        centres = np.minimum(grid + _MAGNITUDE_STEP / 2, self.model._largest_magnitude)
        table = np.array(
            [
                self.model._predict(measure, centres, np.full(centres.size, r), z)
                for r, z in places.T
            ]
        )
        with_aftershocks = [
            replace(each, min_magnitude=min(self._lowest, each.min_magnitude))
            for each in self.sources
        ]
        warn_of_ranges(with_aftershocks, self.model)
        tail = ndtr(-(self.truncation or np.inf))
        beta = self.prior.b * np.log(10)
        days = np.r_[0, np.geomspace(1e-3 * min(self.prior.c, self.days), self.days, 2000)]
        elapsed = Omori(1, self.prior.c, self.prior.p).expected(0, days)

        def draw(rng: np.random.Generator, life: np.ndarray, time: Floats) -> Drawn:
            scenario = rng.choice(rate.size, life.size, p=rate / rate.sum())
            parent = np.repeat(np.arange(life.size), rng.poisson(expected[scenario]))
            when, size = rng.random((2, parent.size))
            delay = np.interp(when * elapsed[-1], elapsed, days) / DAYS_A_YEAR
            width = magnitude[scenario[parent]] - self._lowest
            step = -np.log1p(size * np.expm1(-beta * width)) / beta // _MAGNITUDE_STEP
            after = table[place[scenario[parent]], :, step.astype(int)].T
            mean, sigma = np.c_[main[:, scenario], after]
            scatter = ndtri(tail + rng.random(mean.size) * (1 - 2 * tail))
            return (
                np.r_[life, life[parent]],
                np.r_[time, time[parent] + delay],
                np.exp(mean + sigma * scatter),
            )

        return draw


def draw_events(
    hazard: HazardCurve, years: float, lives: int, seed: int, clusters: Clusters | None = None
) -> Events:
    """Draw the earthquakes of many service lives, for ``sequela.run_lives``.

    The events are Poisson, with intensities from the hazard curve. One seed gives the same times,
    and intensities of the same rarity, under any curve of the same event rate. So structures can be
    compared on the same service lives.

    Args:
        hazard: The hazard curve, with its ``event_rate`` and its ``imt``.
        years: The length of each service life, in years.
        lives: The number of service lives.
        seed: A whole number from 0, which fixes the random draws.
        clusters: The aftershocks to add. With them, the mainshocks too are drawn from their
            sources.

    Returns:
        The events in order of service life and time, each with its ``life``, its ``time`` in years
        and its ``intensity`` in the units of the curve's levels.
    """
    if isinstance(seed, np.random.Generator):
        raise InputError("seed is a generator. Give a whole number from 0.")
    checks.generator(seed)
    checks.count("lives", lives)
    return next(event_parts(hazard, years, lives, [seed], clusters, lives))[1]


def events_a_life(hazard: HazardCurve, years: float, clusters: Clusters | None) -> float:
    if not isinstance(hazard, HazardCurve) or hazard.event_rate is None:
        raise InputError("give a HazardCurve with event_rate, the annual rate of all events.")
    if clusters and (not isinstance(clusters, Clusters) or hazard.imt is None):
        raise InputError("give Clusters, and a hazard curve that names its measure in imt.")
    if clusters and not np.isclose(sum(each.rate for each in clusters.sources), hazard.event_rate):
        raise InputError("the clusters' sources are not those of the hazard curve. Give the same.")
    rate = hazard.event_rate + (clusters.annual_rate if clusters else 0)
    if (expected := rate * checks.positive("years", years)) > MOST_EVENTS_A_LIFE:
        raise InputError(
            f"a life has {expected:,.0f} events, over the limit of {MOST_EVENTS_A_LIFE:,}. Check "
            "the rate, or leave out the smallest magnitudes."
        )
    return expected


def event_parts(
    hazard: HazardCurve,
    years: float,
    lives: int,
    seed: list[int],
    clusters: Clusters | None,
    at_once: int,
) -> Iterator[tuple[int, Events]]:
    """Parts of about ``at_once`` lives, each with the number of its first."""
    events_a_life(hazard, years, clusters)
    size = -(-at_once // BLOCK) * BLOCK
    clustered = clusters._drawer(hazard.imt or "") if clusters else None
    ends = np.log([hazard.levels[0] / _BEYOND, hazard.levels[-1] * _BEYOND])
    log_im = np.unique(np.clip(np.r_[ends, hazard._kinks()], *ends))
    rarity = np.log(hazard.event_rate or 1) - hazard.log_rate(log_im)

    def block(first: int) -> tuple[np.ndarray, ...]:
        rng = np.random.default_rng([*seed, first // BLOCK])
        life = first + np.repeat(
            np.arange(BLOCK), rng.poisson((hazard.event_rate or 0) * years, BLOCK)
        )
        time: Floats = years * rng.random(life.size)
        if clustered:
            life, time, intensity = clustered(rng, life, time)
            pick = rng.random(life.size)
        else:
            pick = rng.random(life.size)
            rare = rng.exponential(size=life.size)
            intensity = np.exp(np.interp(rare, rarity, log_im))
        order = np.lexsort((time, life))
        order = order[(life[order] < lives) & (time[order] <= years)]
        return life[order], time[order], intensity[order], pick[order]

    for first in range(0, lives, size):
        count = min(size, lives - first)
        blocks = map(block, range(first, first + count, BLOCK))
        life, *others = map(np.concatenate, zip(*blocks, strict=True))
        yield first, Events(count, years, hazard.imt, life - first, *others)
