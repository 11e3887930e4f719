"""Selects and scales records to a conditional spectrum, by its mean and its variance.

The method is that of Baker and Lee (2018), Journal of Earthquake Engineering 22(4).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, warn
from ..model import checks
from ..model.checks import Floats
from ..model.library import Library
from ..model.reprs import short_repr
from ..model.spectral_measures import required_periods, short_name
from .site import ConditionalSpectrum

SIMULATED_SETS = 20
PASSES = 2
DEVIATION_WEIGHT = 2.0  # of a squared error in the deviation, against one in the mean
TOLERANCE = 0.1  # of the worst relative errors of an acceptable suite
# Near the conditioning period the target hardly scatters, and a relative error means nothing.
_LEAST_DISPERSION = 0.1
_WIDE_GAP = 1.55  # the ratio of two periods between which a record's spectrum is a guess

Range = Sequence[float] | None


@dataclass(frozen=True, kw_only=True)
class Misfit:
    """The worst relative errors of a suite over the target's periods."""

    median: float
    dispersion: float
    duration: float  # of the median. It is NaN if a duration is unknown.

    @property
    def is_acceptable(self) -> bool:
        return max(self.median, self.dispersion) <= TOLERANCE

    def __str__(self) -> str:
        return f"up to {self.median:.0%} in the median and {self.dispersion:.0%} in the dispersion"


@dataclass(frozen=True, eq=False, kw_only=True)
class Selection:
    """The chosen ``rows`` of a library, and the factors that bring each to the target's level."""

    measure: str
    level: float
    rows: NDArray[np.int64]
    names: list[str]
    scales: Floats
    misfit: Misfit
    candidates: int  # the records that passed the screens

    __repr__ = short_repr

    def __str__(self) -> str:
        return (
            f"{short_name(self.measure)} = {self.level:.3g} g: {self.rows.size} of "
            f"{self.candidates:,} candidates, off by {self.misfit}."
        )


def select_records(
    library: Library,
    target: ConditionalSpectrum,
    count: int,
    *,
    max_scale: float = 5.0,
    magnitude: Range = None,
    distance_km: Range = None,
    v_s30: Range = None,
    duration: bool = True,
    seed: int | np.random.Generator = 0,
) -> Selection:
    """Select and scale the records whose spectra best match a conditional spectrum.

    It warns if the suite's median or dispersion is over 10% from the target's at any period.

    Args:
        library: The candidates, from ``sequela.record_library`` or ``sequela.read_flatfile``.
        target: The spectrum to match, from ``Site.conditional_spectrum``.
        count: The number of records to select, which is at least two.
        max_scale: The largest scale factor that a record may need.
        magnitude: The lowest and the highest magnitude. A record must be known to lie in each range
            that is given.
        distance_km: The lowest and the highest distance, in km.
        v_s30: The lowest and the highest shear-wave velocity of the top 30 m, in m/s.
        duration: Whether to match the site's significant duration too.
        seed: A whole number or a NumPy generator, which fixes the random draws.

    Returns:
        The chosen ``rows`` of the library, their ``names``, the ``scales`` that bring them to the
        target's level, and the suite's ``misfit``.

    Source:
        Baker and Lee (2018), Journal of Earthquake Engineering 22(4).
    """
    if not isinstance(library, Library) or not isinstance(target, ConditionalSpectrum):
        raise InputError(
            "give what record_library or read_flatfile gives, and then a conditional spectrum."
        )
    ranges = {"magnitude": magnitude, "distance_km": distance_km, "v_s30": v_s30}
    found = select(library, target, count, max_scale, ranges, duration, checks.generator(seed))
    for note in notes_on(library, target, duration):
        warn(note)
    if not found.misfit.is_acceptable:
        warn(
            f"The library cannot match the target: the best {count} of {found.candidates} records "
            f"are off by {found.misfit}. Add records, or widen the screens."
        )
    return found


def notes_on(library: Library, target: ConditionalSpectrum, duration: bool) -> list[str]:
    notes = []
    if duration and np.isnan(library.duration).all():
        notes.append("The library has no durations, so the records match the spectrum alone.")
    elif duration and target.duration_note:
        notes.append(target.duration_note)
    if library.widest_gap(required_periods(target.measure)) > _WIDE_GAP:
        notes.append(
            f"The library's periods are far apart around {target.measure}, so the scale factors "
            "are rough. Give it that measure's own periods."
        )
    return notes


def select(
    library: Library,
    target: ConditionalSpectrum,
    count: int,
    max_scale: float,
    ranges: dict[str, Range],
    duration: bool,
    rng: np.random.Generator,
) -> Selection:
    """As ``select_records``, without its warnings."""
    if checks.count("count", count) < 2:
        raise InputError("count is 1, and a dispersion needs two records. Select more.")
    if len(library) < count:
        raise InputError(
            f"the library has {len(library)} records, fewer than the {count} to select. "
            "Add records, or select fewer."
        )
    logs, scales = scaled_logs(library, target)
    with_duration = duration and not np.isnan(library.duration).all()
    used = slice(None) if with_duration else slice(-1)

    screens = {
        "a spectrum or duration with gaps": np.isnan(logs[:, used]).any(axis=1),
        f"a usable period under {target.periods.max():.3g} s": (
            library.usable_period < target.periods.max() * (1 - 1e-9)
        ),
        f"a scale factor over max_scale = {checks.positive('max_scale', max_scale):g}": (
            scales > max_scale
        ),
    }
    for key, ends in ranges.items():
        if ends is not None:
            low, high = _checked_range(key, ends)
            values = getattr(library, key)
            inside = (values >= low) & (values <= high)
            screens[f"a {key} that is unknown or outside {low:g} to {high:g}"] = ~inside
    candidates = np.flatnonzero(~np.any(list(screens.values()), axis=0))
    if candidates.size < count:
        causes = "; ".join(f"{out.sum()} have {why}" for why, out in screens.items() if out.any())
        raise InputError(
            f"at {target.measure} = {target.level:.3g} g only {candidates.size} of the "
            f"{len(library)} records can be used, fewer than the {count} to select: {causes}. "
            "Add records, widen those limits, or select fewer."
        )

    offsets = (logs[candidates] - target.log_mean)[:, used]
    deviation = target.log_deviation[used]
    simulated = _simulated(target.log_covariance[used, used], deviation, count, rng)
    chosen = _improved(offsets, deviation, _closest(offsets, simulated))
    rows = np.sort(candidates[chosen])
    return Selection(
        measure=target.measure,
        level=target.level,
        rows=rows,
        names=[library.names[row] for row in rows],
        scales=scales[rows],
        misfit=misfit_of(logs[rows], target),
        candidates=candidates.size,
    )


def scaled_logs(library: Library, target: ConditionalSpectrum) -> tuple[Floats, Floats]:
    """Each record's ln Sa and ln D5-95 at the target's level, and its scale factor."""
    log_scales = np.log(target.level) - library.log_intensity(target.measure)
    spectra = library.log_spectra(target.periods) + log_scales[:, None]
    return np.column_stack([spectra, np.log(library.duration)]), np.exp(log_scales)


def misfit_of(logs: Floats, target: ConditionalSpectrum) -> Misfit:
    errors = np.abs(np.expm1(logs.mean(axis=0) - target.log_mean))
    scatters = target.dispersion > _LEAST_DISPERSION
    ratios = logs[:, :-1].std(axis=0, ddof=1)[scatters] / target.dispersion[scatters]
    return Misfit(
        median=float(errors[:-1].max()),
        dispersion=float(np.abs(ratios - 1).max(initial=0)),
        duration=float(errors[-1]),
    )


def _checked_range(name: str, ends: Sequence[float]) -> Floats:
    values = checks.vector(name, ends)
    if values.size != 2 or values[0] > values[1]:
        raise InputError(f"{name} is {values.tolist()}. Give the lowest value and the highest.")
    return values


def _error(mean: Floats, deviation: Floats, wanted: Floats) -> Floats:
    """``mean`` is the offset from the target's."""
    return (mean**2 + DEVIATION_WEIGHT * (deviation - wanted) ** 2).sum(axis=-1)


def _simulated(
    covariance: Floats, deviation: Floats, count: int, rng: np.random.Generator
) -> Floats:
    """Of several sets of offsets drawn from the target, the one that is most like it."""
    variances, directions = np.linalg.eigh(covariance)
    # The symmetric root does not depend on the signs that the library gives the directions.
    root = (directions * np.sqrt(np.maximum(variances, 0))) @ directions.T
    sets = rng.standard_normal((SIMULATED_SETS, count, deviation.size)) @ root
    return sets[_error(sets.mean(axis=1), sets.std(axis=1, ddof=1), deviation).argmin()]


def _closest(offsets: Floats, simulated: Floats) -> NDArray[np.int64]:
    """For each simulated spectrum in turn, the nearest record that is not yet taken."""
    squares = (offsets**2).sum(axis=1)
    chosen = np.empty(len(simulated), np.int64)
    for slot, spectrum in enumerate(simulated):
        chosen[slot] = np.argmin(squares - 2 * offsets @ spectrum)
        squares[chosen[slot]] = np.inf
    return chosen


def _improved(offsets: Floats, deviation: Floats, chosen: NDArray[np.int64]) -> NDArray[np.int64]:
    """Slot by slot, swap in the record that most lowers the suite's error."""
    count = chosen.size
    squares = offsets**2
    for slot in np.tile(np.arange(count), PASSES):
        others = np.delete(chosen, slot)
        mean = (offsets[others].sum(axis=0) + offsets) / count
        variance = (squares[others].sum(axis=0) + squares - count * mean**2) / (count - 1)
        errors = _error(mean, np.sqrt(np.maximum(variance, 0)), deviation)
        errors[others] = np.inf
        chosen[slot] = errors.argmin()
    return chosen
