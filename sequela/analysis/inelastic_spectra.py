"""Constant-strength and constant-ductility spectra."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, counted, warn
from ..model import checks
from ..model.checks import Floats
from ..model.labelled import Labelled, Labels, label
from ..model.oscillator import Oscillator
from ..model.oscillator_array import OscillatorArray
from ..model.record import Record
from ..model.units import G
from .engine import Engine, Indices
from .spectra import checked_periods, one_or_many

_USUAL_DAMPING = 0.05
_ANALYSES_AT_ONCE = 250_000
_MOST_ATTEMPTS = 200
_NARROWEST = 1e-12  # of a bracket of ln R. A demand that still misses its goal has jumped past it.


@dataclass(frozen=True, eq=False, repr=False)
class InelasticSpectrum(Labelled):
    """Each array has an element for each period and, of many records, a row for each record.

    Where the oscillator collapses, its ductility and displacement are infinite and its residual is
    NaN.
    """

    periods: Floats  # s
    yield_acceleration_g: Floats
    strength_ratio: Floats  # the elastic force over the yield force, R
    ductility: Floats
    displacement: Floats  # m
    residual: Floats  # m, with its sign
    displacement_ratio: Floats  # the peak over that of the elastic oscillator

    def _arrays(self) -> dict[str, np.ndarray]:
        return {name: each for name, each in vars(self).items() if name != "periods"}


def constant_strength_spectrum(
    record: Record | Iterable[Record],
    periods: ArrayLike,
    strength_ratio: float | None = None,
    damping: float = 0.05,
    hardening: float = 0.0,
    *,
    yield_acceleration_g: float | None = None,
    shape: Oscillator | None = None,
    substeps: int | None = None,
    threads: int | None = None,
) -> InelasticSpectrum:
    """Find the demands of oscillators of many periods that share one strength.

    Give either ``strength_ratio`` or ``yield_acceleration_g``.

    Args:
        record: One record or several.
        periods: The elastic periods, in s.
        strength_ratio: R, the elastic force over the yield force.
        damping: The viscous damping as a share of critical, such as 0.05 for 5%.
        hardening: The stiffness after yield over the elastic one.
        yield_acceleration_g: The yield force over the mass, in g.
        shape: An oscillator whose damping, hysteresis and collapse are stretched to each period and
            strength, in place of ``damping`` and ``hardening``. Without it the oscillators are
            elastoplastic.
        substeps: The number of integration steps for each step of a record. None chooses it for
            accuracy.
        threads: The number of threads, which never changes a result. None uses all cores.

    Returns:
        Arrays of shape (period,) or (record, period). They are ``yield_acceleration_g``,
        ``strength_ratio``, ``ductility``, the peak ``displacement`` and the ``residual`` in m, and
        ``displacement_ratio``, which is the peak over the elastic one. A collapse has an infinite
        peak and a residual of NaN.
    """
    if (strength_ratio is None) == (yield_acceleration_g is None):
        raise InputError("give one of strength_ratio and yield_acceleration_g.")
    family = _Family(record, periods, _shape(shape, damping, hardening), substeps, threads)
    if strength_ratio is None:
        ratio = family.elastic_g / checks.positive("yield_acceleration_g", yield_acceleration_g)
    else:
        ratio = np.full(family.size, checks.positive("strength_ratio", strength_ratio))
    return family.spectrum(ratio, *family.response(np.arange(ratio.size), ratio))


def constant_ductility_spectrum(
    record: Record | Iterable[Record],
    periods: ArrayLike,
    ductility: float,
    damping: float = 0.05,
    hardening: float = 0.0,
    *,
    shape: Oscillator | None = None,
    tolerance: float = 0.01,
    substeps: int | None = None,
    threads: int | None = None,
) -> InelasticSpectrum:
    """Find at each period the greatest strength whose demand is a given ductility.

    Args:
        record: One record or several.
        periods: The elastic periods, in s.
        ductility: The peak over the yield displacement, which for Pinching4 is its first point.
        damping: The viscous damping as a share of critical, such as 0.05 for 5%.
        hardening: The stiffness after yield over the elastic one.
        shape: An oscillator to stretch to each period, as in ``constant_strength_spectrum``.
        tolerance: The share by which the ductility may miss its goal.
        substeps: The number of integration steps for each step of a record. None chooses it for
            accuracy.
        threads: The number of threads, which never changes a result. None uses all cores.

    Returns:
        The arrays of ``constant_strength_spectrum``. The strength is ``yield_acceleration_g``.
    """
    target = checks.positive("ductility", ductility)
    if not 1e-9 <= checks.number("tolerance", tolerance) < 1:
        raise InputError(f"tolerance is {tolerance}. Give a share such as 0.01.")
    like = _shape(shape, damping, hardening)
    reach = (like.collapse_displacement or np.inf) / like.yield_displacement
    if target * (1 - tolerance) > reach:
        raise InputError(
            f"no strength gives a ductility of {target:g}: the oscillator collapses first, at a "
            f"ductility of {reach:.3g}. Ask for less, or give less softening."
        )
    family = _Family(record, periods, like, substeps, threads)
    # The rows are ln R, the logarithm of the ductility over its target, and the residual.
    elastic = [[np.log(min(target, 1))], [np.log(min(1 / target, 1))], [0.0]]
    low = np.tile(elastic, family.size)
    high = np.full_like(low, np.nan)
    found = low.copy()
    for attempt in range(_MOST_ATTEMPTS):
        missed = np.abs(np.expm1(found[1])) > tolerance
        jumps = missed & (high[0] - low[0] < _NARROWEST)
        todo = np.flatnonzero(missed & ~jumps)
        if todo.size == 0:
            break
        x0, y0 = low[:2, todo]
        x1, y1 = high[:2, todo]
        # Ductility can fall as the strength does, so the steps shorten near the target.
        climb = x0 + np.clip(-0.5 * y0, 0.04, 0.4)
        share = np.clip(y0 / (y0 - y1), 0.05, 0.95) if attempt < 40 else 0.5
        x = np.where(np.isnan(x1), climb, x0 + share * (x1 - x0))
        reached, residual = family.response(todo, np.exp(x))
        found[:, todo] = x, np.log(reached / target), residual
        above = found[1, todo] > 0
        high[:, todo[above]] = found[:, todo[above]]
        low[:, todo[~above]] = found[:, todo[~above]]
    else:
        raise InputError(
            f"{family.describe(todo[0])} no strength gives a ductility of {target:g}. Ask for less."
        )
    if jumps.any():
        # A Pinching4 changes its rule of reloading at some strengths, and its demand jumps there.
        nearer = np.where(np.abs(low[1]) < np.abs(high[1]), low, high)
        found[:, jumps] = nearer[:, jumps]
        warn(
            f"The ductility jumps past {target:g} at {counted(int(jumps.sum()), 'point')} of the "
            f"spectra, first {family.describe(int(jumps.argmax()))}. Each has the strength at its "
            "jump, and the nearer of the two ductilities."
        )
    return family.spectrum(np.exp(found[0]), np.exp(found[1]) * target, found[2])


def _shape(shape: Oscillator | None, damping: float, hardening: float) -> Oscillator:
    if shape is None:
        return Oscillator.elastoplastic(1.0, G, damping, hardening)
    if not isinstance(shape, Oscillator):
        raise InputError(f"shape is of type {type(shape).__name__}. Give a sequela.Oscillator.")
    if hardening != 0 or damping not in (_USUAL_DAMPING, shape.damping):
        raise InputError("shape has its own damping and hardening. Give them to that oscillator.")
    return shape


class _Family:
    """A point for each record and period. A stronger record stands for a weaker oscillator."""

    def __init__(
        self,
        record: Record | Iterable[Record],
        periods: ArrayLike,
        like: Oscillator,
        substeps: int | None,
        threads: int | None,
    ) -> None:
        records = one_or_many(record)
        self._is_single = isinstance(record, Record)
        self._periods = checks.vector("periods", checked_periods(periods, *records))
        for period in self._periods.tolist():
            checks.positive("period", period)
        for each in records:
            if not each.acceleration.any():
                raise InputError(
                    f"every sample of the record {each.name}".rstrip()
                    + " is zero. Give one with motion."
                )
        oscillators = OscillatorArray.shaped_like(like, self._periods, G)
        self._engine = Engine(oscillators, records, substeps=substeps, threads=threads)
        self.size = len(records) * self._periods.size
        self._record, self._oscillator = np.divmod(np.arange(self.size), self._periods.size)
        self._yield = oscillators.yield_displacement[self._oscillator]

        # A Pinching4 is stiffer within 1e-4 of its yield displacement if its sides differ, so the
        # elastic demand is that of a plain spring.
        plain = OscillatorArray.elastoplastic(self._periods, G, like.damping)
        elastic = Engine(plain, records, substeps=substeps, threads=threads)
        tiny = np.array([1e-6 / each.pga for each in records])[self._record]
        self.elastic_g = self._run(elastic, np.arange(self.size), tiny)[0] / tiny

    def response(self, point: Indices, ratio: Floats) -> tuple[Floats, Floats]:
        """The peak and the residual, over the yield displacement."""
        return self._run(self._engine, point, ratio / self.elastic_g[point])

    def _run(self, engine: Engine, point: Indices, scale: Floats) -> tuple[Floats, Floats]:
        peak = np.empty(point.size)
        residual = np.empty(point.size)
        for first in range(0, point.size, _ANALYSES_AT_ONCE):
            part = slice(first, first + _ANALYSES_AT_ONCE)
            own = point[part]
            demands = engine.run(self._oscillator[own], self._record[own], scale[part]).demands
            peak[part] = np.where(demands.collapsed, np.inf, demands.peak)
            residual[part] = np.where(demands.collapsed, np.nan, demands.residual)
        return peak / self._yield[point], residual / self._yield[point]

    def describe(self, point: int) -> str:
        place = f"at T = {self._periods[self._oscillator[point]]:g} s"
        name = self._engine.records[self._record[point]].name
        return f"under {name} {place}" if name else place

    def spectrum(self, ratio: Floats, ductility: Floats, residual: Floats) -> InelasticSpectrum:
        strength = self.elastic_g / ratio
        yield_displacement = strength * self._yield
        arrays = {
            "yield_acceleration_g": strength,
            "strength_ratio": ratio,
            "ductility": ductility,
            "displacement": ductility * yield_displacement,
            "residual": residual * yield_displacement,
            "displacement_ratio": ductility / ratio,
        }
        coordinates: dict[str, tuple[tuple[str, ...], np.ndarray]] = {
            "period": (("period",), self._periods)
        }
        if self._is_single:
            coordinates["record"] = (), np.array(0)
        else:
            arrays = {name: each.reshape(-1, self._periods.size) for name, each in arrays.items()}
        labels = Labels(
            dimensions=("period",) if self._is_single else ("record", "period"),
            coordinates=coordinates,
            record_names=tuple(each.name for each in self._engine.records),
        )
        return label(InelasticSpectrum(self._periods, **arrays), labels)
