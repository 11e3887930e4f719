"""A prepared problem, which gives the risk of a whole population of designs in one call."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from .analysis.engine import Engine
from .analysis.incremental import limits_by_oscillator
from .analysis.intensity import Measure
from .analysis.library import spectral_shape
from .analysis.runs import listed
from .errors import InputError, located, warn
from .model import checks, measures
from .model.checks import Floats
from .model.oscillator import Oscillator
from .model.record import Record
from .model.spectral_measures import central_period
from .risk import Costs, HazardCurve, Site
from .risk.conventions import Convention
from .risk.cost import Structures, checked_terms, life_cycle_costs
from .risk.hazard import annual_rates
from .risk.ida_curves import IdaCurves, middles
from .risk.samples import only
from .risk.site_adjusted import fit_shapes, shapes_for

_ANALYSES_AT_ONCE = 1_000_000
_EXTRAPOLATED = 0.1  # the share of a rate that draws a warning


class DesignProblem:
    """A prepared problem, which gives the risk of a whole population of designs in one call.

    The records are scaled once, so that an optimiser can ask about many designs in turn.

    Args:
        records: The records of the IDA.
        hazard: The hazard curve. Its ``imt`` must be one measure for all the designs, such as
            ``"AvgSA(0.8)"``.
        levels: The intensities to scale the records to, in the units of the curve's levels.
        threads: The number of threads, which never changes a result. None uses all cores.
        site: With a site, the rates are those of site-adjusted fits.
    """

    def __init__(
        self,
        records: Iterable[Record],
        hazard: HazardCurve,
        levels: ArrayLike,
        *,
        threads: int | None = None,
        site: Site | None = None,
    ) -> None:
        if not isinstance(hazard, HazardCurve) or not hazard.imt or measures.is_own(hazard.imt):
            raise InputError('the hazard must name one measure for all designs, as imt="SA(0.8)".')
        self._records = listed("records", records, (Record,))
        self._hazard = hazard
        self._levels = np.unique(checks.vector("levels", levels))
        self._threads = threads
        checks.require("levels", self._levels, self._levels > 0, "Give intensities above zero.")
        self._record, level = np.indices((len(self._records), self._levels.size)).reshape(2, -1)
        measure = Measure(hazard.imt, [], self._records, threads)
        self._scale = measure.scale_for(level * 0, self._record, self._levels[level])
        self._shapes = None
        if site is not None:
            period = central_period(hazard.imt)
            if period is None:
                raise InputError(f"a site needs a hazard in SA or AvgSA, and not {hazard.imt}.")
            shape = spectral_shape(self._records, period)
            self._shapes = shapes_for(shape, site, hazard.imt, len(self._records))

    def annual_rates(self, oscillators: Iterable[Oscillator], limit_states: ArrayLike) -> Floats:
        """Find how often each design exceeds each limit state.

        A rate is the mean, over the records, of the hazard at the intensity where the IDA curve
        reaches the limit state. With no fit to fail, it varies steadily with the design. With a
        site, a design that gives no fit is refused.

        Args:
            oscillators: The designs.
            limit_states: Displacements in m, as one list for all the designs or one for each.

        Returns:
            The rates a year, of shape (oscillator, limit state).
        """
        designs = listed("oscillators", oscillators, (Oscillator,))
        limits = limits_by_oscillator(limit_states, len(designs))
        rates_of = self._mean_rates if self._shapes is None else self._adjusted_rates
        return np.concatenate([rates_of(each, limits[rows]) for rows, each in self._idas(designs)])

    def life_cycle_costs(
        self,
        annual_rates: ArrayLike,
        years: int,
        costs: Costs | Sequence[Costs],
        *,
        repair_times: ArrayLike,
        repair_cost_ratios: ArrayLike,
        discount_rate: float,
        convention: Convention = "consistent",
    ) -> Floats:
        """Find each design's total of ``risk.life_cycle_cost``.

        The hazard curve must have an ``event_rate``.

        Args:
            annual_rates: The result of ``annual_rates``, with a row for each design.
            years: The service life, in whole years.
            costs: One ``Costs`` for all the designs, or one for each.
            repair_times: The years that the repair of each limit state takes.
            repair_cost_ratios: The cost of repairing each limit state, as a share of the
                replacement cost.
            discount_rate: The continuous discount rate a year, such as 0.05 for 5%.
            convention: With ``"published"`` the formula is as the paper prints it. With
                ``"consistent"`` it is corrected where the print approximates or miscounts.

        Returns:
            The discounted expected cost of each design, in the currency of the costs.

        Source:
            Ebrahimian and Jalayer (2015), eq. 18.
        """
        event_rate = self._hazard.event_rate
        if event_rate is None:
            raise InputError("the hazard curve has no event_rate, which costs need. Give it one.")
        rates = checks.floats("annual_rates", annual_rates)
        if rates.ndim != 2 or rates.size == 0:
            raise InputError(f"annual_rates has shape {rates.shape}. Give a row for each design.")
        checks.require("annual_rates", rates, rates >= 0, "Give rates of zero or more.")
        prices = (
            [costs] * len(rates) if isinstance(costs, Costs) else listed("costs", costs, (Costs,))
        )
        if len(prices) != len(rates):
            raise InputError(
                f"there are {len(prices)} costs for {len(rates)} designs. Give one each."
            )
        terms = checked_terms(
            rates.shape[1], years, repair_times, repair_cost_ratios, discount_rate, convention
        )
        chances = np.minimum(rates / event_rate, 1)[:, :, None]
        structures = Structures(chances=chances, event_rate=event_rate, costs=prices)
        found = life_cycle_costs(structures, terms, every_year=False)
        return np.array([each.total[-1] for each in found])

    def _idas(self, designs: Sequence[Oscillator]) -> Iterator[tuple[slice, IdaCurves]]:
        """Of some designs at a time."""
        at_once = max(1, _ANALYSES_AT_ONCE // self._scale.size)
        for first in range(0, len(designs), at_once):
            rows = slice(first, first + at_once)
            count = len(designs[rows])
            engine = Engine(designs[rows], self._records, threads=self._threads)
            design = np.repeat(np.arange(count), self._scale.size)
            run = engine.run(design, np.tile(self._record, count), np.tile(self._scale, count))
            peak = np.where(run.demands.collapsed, np.inf, run.demands.peak)
            yield (
                rows,
                IdaCurves.from_points(self._levels, peak.reshape(count, -1, self._levels.size)),
            )

    def _mean_rates(self, curves: IdaCurves, limits: Floats) -> Floats:
        capacity, never = middles(*curves.intervals(limits))
        # A curve that falls short goes on along its secant.
        reach = limits[:, :, None] / curves.demand[:, None, :, -1]
        rates = self._hazard.rate(np.where(never, capacity * reach, capacity))
        if (rates.sum(axis=2, where=never) > _EXTRAPOLATED * rates.sum(axis=2)).any():
            warn(
                f"Some designs reach a limit state only above the highest level, "
                f"{self._levels[-1]:g}, so their rates are extrapolated. Add higher levels."
            )
        return rates.mean(axis=2)

    def _adjusted_rates(self, curves: IdaCurves, limits: Floats) -> Floats:
        assert self._shapes is not None
        low, high = (each.reshape(limits.size, -1) for each in curves.intervals(limits))
        results = fit_shapes(low, high, [self._shapes] * limits.size, np.ones(low.shape))
        fits = []
        for limit, result in zip(limits.flat, results, strict=True):
            with located(f"a design, at {limit:g} m"):
                fits.append(only([result]))
        cautions = {topic: text for fit in fits for topic, text in fit.cautions().items()}
        for caution in cautions.values():
            warn(f"In the fit of some designs, {caution}")
        return annual_rates(fits, self._hazard).reshape(limits.shape)
