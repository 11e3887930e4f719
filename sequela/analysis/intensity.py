"""Intensity measures of records, and the scale factors that bring records to a level."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from ..errors import InputError
from ..model import measures
from ..model.checks import Floats
from ..model.oscillator import Oscillator
from ..model.oscillator_array import OscillatorArray
from ..model.record import Record
from ..model.units import G
from .building_engine import as_array
from .engine import Engine, Indices
from .incremental_velocity import fiv3
from .runs import STRUCTURES, Structure, listed
from .spectra import rotd50, spectra

# The oscillator of the inelastic spectral displacement (Tothong and Luco, 2007).
SDI_DAMPING = 0.05
SDI_HARDENING = 0.05
_MOST_KEPT = 2_000_000  # values of a measure at the oscillators' own periods


def intensity(
    records: Iterable[Record] | Record, measure: str, oscillator: Structure | None = None
) -> Floats:
    """Compute an intensity measure of each record.

    Args:
        records: One record or several. For RotD50, each two records in turn are a pair.
        measure: The measure's name, such as ``"PGV"``, ``"IA"``, ``"D5-95"`` or ``"AvgSA(0.8)"``.
            Periods are in s.
        oscillator: The structure, which ``"SDI"`` and the measures with T for a period need.

    Returns:
        A value for each record. Accelerations are in g. PGV, CAV, FIV3 and IA are in m/s, PGD and
        SDI in m, and D5-95 in s.

    Source:
        SDI is the measure of Tothong and Luco (2007), and FIV3 that of Dávalos and Miranda (2019).
    """
    motions = listed("records", records, (Record,))
    own = [] if oscillator is None else listed("oscillator", oscillator, STRUCTURES)
    values = Measure(measure, as_array(own), motions).of_records()
    return values[0] if isinstance(records, Record) else values


class Measure:
    """One measure, for any oscillator, record and scale factor."""

    def __init__(
        self,
        name: str,
        oscillators: Sequence[Oscillator],
        records: Sequence[Record],
        threads: int | None = None,
    ) -> None:
        self.name = measures.standard(str(name))
        if not measures.is_defined(self.name):
            raise InputError(
                f"'{name}' is not a measure that Sequela computes. Use {measures.CHOICES}."
            )
        if measures.is_own(self.name) and not oscillators:
            raise InputError(
                f"{self.name} depends on the oscillator. Give one, or a period in place of T."
            )
        self._kind = measures.kind_of(self.name)
        if self._kind == "RotD50" and len(records) % 2:
            raise InputError(
                f"RotD50 needs pairs, and there are {len(records)} records. "
                "Give the two horizontal components of each recording one after the other."
            )
        self._oscillators = oscillators
        self._records = records
        self._threads = threads
        self._kept: tuple[Floats, Floats] = np.empty(0), np.empty(0)

    def of_records(self, oscillator: int = 0) -> Floats:
        """Of each record, unscaled."""
        every = np.arange(len(self._records))
        return self.of(np.full_like(every, oscillator), every, np.ones(every.size))

    def of(self, oscillator: Indices, record: Indices, scale: Floats) -> Floats:
        if record.size == 0:
            return np.empty(0)
        if self.name == "SDI":
            return self._bilinear.run(oscillator, record, scale).demands.peak
        power = {"IA": 2, "D5-95": 0}.get(self.name, 1)
        return self._unscaled(oscillator, record) * np.abs(scale) ** power

    def require_scalable(self) -> None:
        if self.name == "D5-95":
            raise InputError("scaling a record does not change its duration. Use another measure.")

    def scale_for(self, oscillator: Indices, record: Indices, level: Floats) -> Floats:
        self.require_scalable()
        unscaled = self.of(oscillator, record, np.ones(level.size))
        if not unscaled.all():
            name = self._records[record[np.argmin(unscaled)]].name
            raise InputError(f"the record {name} has no motion to scale. Remove it.")
        scale = (level / unscaled) ** (0.5 if self.name == "IA" else 1)
        return self._search(oscillator, record, level, scale) if self.name == "SDI" else scale

    def _search(self, oscillator: Indices, record: Indices, level: Floats, scale: Floats) -> Floats:
        """SDI is not proportional to the scale: step toward the level, then bisect."""
        low = np.zeros_like(scale)
        high = np.full_like(scale, np.inf)
        todo = np.arange(scale.size)
        while todo.size:
            ratio = self.of(oscillator[todo], record[todo], scale[todo]) / level[todo]
            low[todo] = np.where(ratio < 1, scale[todo], low[todo])
            high[todo] = np.where(ratio < 1, high[todo], scale[todo])
            unsettled = (np.abs(ratio - 1) > 1e-5) & (high[todo] > low[todo] * (1 + 1e-12))
            todo = todo[unsettled]
            ratio = ratio[unsettled]
            bracketed = (low[todo] > 0) & np.isfinite(high[todo])
            middle = (low[todo] + np.where(bracketed, high[todo], 0)) / 2
            scale[todo] = np.where(bracketed, middle, scale[todo] / ratio**1.5)
        return scale

    def _unscaled(self, oscillator: Indices, record: Indices) -> Floats:
        if self._kind in _OF_A_RECORD:
            return self._of_each_record[record]
        periods, row = self._periods
        row = row[oscillator] if periods.size > 1 else np.zeros_like(record)
        if periods.size * len(self._records) > _MOST_KEPT:
            used, row = np.unique(row, return_inverse=True)
            periods = periods[used]
        if not np.array_equal(periods, self._kept[0]):
            self._kept = periods, self._at(periods)
        return self._kept[1][row, record]

    @cached_property
    def _of_each_record(self) -> Floats:
        return np.array([_OF_A_RECORD[self._kind](each) for each in self._records])

    @cached_property
    def _periods(self) -> tuple[Floats, Indices]:
        """The different periods, and the position of each oscillator's."""
        if measures.is_own(self.name):
            return np.unique(OscillatorArray.of(self._oscillators).period, return_inverse=True)
        # A range in s is that range of multiples of 1 s.
        period = measures.period_of(self.name, self._kind) or 1.0
        return np.array([period]), np.zeros(1, np.int64)

    def _at(self, periods: Floats) -> Floats:
        """Of shape (period, record)."""
        if self._kind == "RotD50":
            pairs = zip(self._records[::2], self._records[1::2], strict=True)
            return np.repeat([rotd50(*pair, periods) for pair in pairs], 2, axis=0).T
        if self._kind == "FIV3":
            return np.array([[fiv3(each, period) for each in self._records] for period in periods])
        if self._kind == "SA":
            return spectra(self._records, periods, threads=self._threads)
        ends = measures.averaged_range(self.name)
        multiples = measures.averaged_periods(1.0)
        averaged = np.outer(periods, np.linspace(*ends, multiples.size) if ends else multiples)
        table = spectra(self._records, averaged.ravel(), threads=self._threads)
        return np.prod(table.reshape(*averaged.shape, -1) ** (1 / averaged.shape[1]), axis=1)

    @cached_property
    def _bilinear(self) -> Engine:
        """Each oscillator's period and strength, with the measure's own damping and hardening."""
        own = OscillatorArray.of(self._oscillators)
        if np.isinf(own.strength).any():
            raise InputError("SDI needs a yield strength, and a building is elastic. Use SA(T).")
        bilinear = OscillatorArray.elastoplastic(
            own.period, own.strength / own.mass, SDI_DAMPING, SDI_HARDENING
        )
        return Engine(bilinear, self._records, threads=self._threads)


class OwnMeasures(Measure):
    """Accelerations that differ from oscillator to oscillator, as one measure.

    ``position`` has the place in ``parts`` of each oscillator's measure.
    """

    def __init__(self, parts: Sequence[Measure], position: Indices) -> None:
        self.name = measures.EACH_OWN
        self._records = parts[0]._records
        self._parts = parts
        self._position = position

    def _unscaled(self, oscillator: Indices, record: Indices) -> Floats:
        values = np.empty(record.size)
        position = self._position[oscillator]
        for index in np.unique(position):
            rows = position == index
            values[rows] = self._parts[index]._unscaled(oscillator[rows], record[rows])
        return values


def _running_integral(values: Floats, dt: float) -> Floats:
    return np.r_[0.0, np.cumsum(values[1:] + values[:-1]) * dt / 2]


def _pgv(record: Record) -> float:
    return float(np.abs(_running_integral(record.acceleration, record.dt)).max())


def _pgd(record: Record) -> float:
    velocity = _running_integral(record.acceleration, record.dt)
    return float(np.abs(_running_integral(velocity, record.dt)).max())


def _cav(record: Record) -> float:
    return float(_running_integral(np.abs(record.acceleration), record.dt)[-1])


def _arias(record: Record) -> float:
    return float(np.pi / (2 * G) * _running_integral(record.acceleration**2, record.dt)[-1])


def _significant_duration(record: Record) -> float:
    """From 5% to 95% of the Arias intensity."""
    build_up = _running_integral(record.acceleration**2, record.dt)
    start, end = np.interp(
        [0.05 * build_up[-1], 0.95 * build_up[-1]], build_up, np.arange(build_up.size)
    )
    return float(end - start) * record.dt


_OF_A_RECORD = {
    "PGA": lambda record: record.pga,
    "PGV": _pgv,
    "PGD": _pgd,
    "CAV": _cav,
    "IA": _arias,
    "D5-95": _significant_duration,
}
