"""Constant-strength and constant-ductility spectra."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from ..model.oscillator import Oscillator
from ..model.record import Record
from ..model.units import G
from .engine import Engine
from .runs import grid_indices
from .spectra import checked_periods


@dataclass(frozen=True, eq=False)
class InelasticSpectrum:
    """Of elastoplastic oscillators. Each array has an element for each period."""

    periods: Floats  # s
    yield_acceleration_g: Floats
    strength_ratio: Floats  # the elastic force over the yield force, R
    ductility: Floats
    displacement: Floats  # m


def constant_strength_spectrum(
    record: Record,
    periods: ArrayLike,
    strength_ratio: float | None = None,
    damping: float = 0.05,
    hardening: float = 0.0,
    *,
    yield_acceleration_g: float | None = None,
    substeps: int | None = None,
    threads: int | None = None,
) -> InelasticSpectrum:
    """The ductility demand at one ``strength_ratio``, or at one ``yield_acceleration_g``."""
    if (strength_ratio is None) == (yield_acceleration_g is None):
        raise InputError("give one of strength_ratio and yield_acceleration_g.")
    family = _Family(record, periods, damping, hardening, substeps, threads)
    if strength_ratio is None:
        ratio = family.elastic_g / checks.positive("yield_acceleration_g", yield_acceleration_g)
    else:
        ratio = np.full(family.periods.size, checks.positive("strength_ratio", strength_ratio))
    return family.spectrum(ratio, family.ductility(np.arange(ratio.size), ratio))


def constant_ductility_spectrum(
    record: Record,
    periods: ArrayLike,
    ductility: float,
    damping: float = 0.05,
    hardening: float = 0.0,
    *,
    tolerance: float = 0.01,
    substeps: int | None = None,
    threads: int | None = None,
) -> InelasticSpectrum:
    """The greatest strength whose ductility demand is within the share ``tolerance`` of a goal."""
    target = checks.positive("ductility", ductility)
    if not 1e-9 <= checks.number("tolerance", tolerance) < 1:
        raise InputError(f"tolerance is {tolerance}. Give a share such as 0.01.")
    family = _Family(record, periods, damping, hardening, substeps, threads)
    # Logarithms of the strength ratio and of the ductility over its target, on either side of it.
    low = np.zeros((2, family.periods.size)) + np.log([[min(target, 1)], [min(1 / target, 1)]])
    high = np.full_like(low, np.nan)
    found = low.copy()
    for attempt in range(200):
        todo = np.flatnonzero(np.abs(np.expm1(found[1])) > tolerance)
        if todo.size == 0:
            return family.spectrum(np.exp(found[0]), np.exp(found[1]) * target)
        x0, y0 = low[:, todo]
        x1, y1 = high[:, todo]
        # Ductility can fall as the strength does, so the steps shorten near the target.
        climb = x0 + np.clip(-0.5 * y0, 0.04, 0.4)
        share = np.clip(y0 / (y0 - y1), 0.05, 0.95) if attempt < 40 else 0.5
        x = np.where(np.isnan(x1), climb, x0 + share * (x1 - x0))
        found[:, todo] = x, np.log(family.ductility(todo, np.exp(x)) / target)
        above = found[1, todo] > 0
        high[:, todo[above]] = found[:, todo[above]]
        low[:, todo[~above]] = found[:, todo[~above]]
    raise InputError(
        f"at T = {family.periods[todo[0]]:g} s no strength gives a ductility of {target:g}: the "
        "oscillator collapses first. Ask for less, or give less softening."
    )


class _Family:
    """One oscillator a period. Scaling the record up stands for lowering the strength."""

    def __init__(
        self,
        record: Record,
        periods: ArrayLike,
        damping: float,
        hardening: float,
        substeps: int | None,
        threads: int | None,
    ) -> None:
        self.periods = checks.vector("periods", checked_periods(periods, record))
        if not record.acceleration.any():
            raise InputError("every sample of the record is zero. Give one with motion.")
        oscillators = [Oscillator.elastoplastic(t, G, damping, hardening) for t in self.periods]
        self._yield = G * (self.periods / (2 * np.pi)) ** 2
        self._engine = Engine(oscillators, [record], substeps=substeps, threads=threads)
        tiny = 1e-6 / record.pga
        elastic = self._engine.run(*grid_indices(self._engine, np.array([tiny]))).demands
        self.elastic_g = elastic.peak / self._yield / tiny

    def ductility(self, index: np.ndarray, ratio: Floats) -> Floats:
        """Infinity for a collapse."""
        demands = self._engine.run(
            index, np.zeros_like(index), ratio / self.elastic_g[index]
        ).demands
        return np.where(demands.collapsed, np.inf, demands.peak / self._yield[index])

    def spectrum(self, ratio: Floats, ductility: Floats) -> InelasticSpectrum:
        strength = self.elastic_g / ratio
        return InelasticSpectrum(
            self.periods, strength, ratio, ductility, ductility * strength * self._yield
        )
