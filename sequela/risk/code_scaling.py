"""Scales a suite of records so that its mean spectrum covers a design spectrum."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model import checks
from ..model.checks import Floats
from ..model.library import Library
from ..model.reprs import short_repr

# Between periods further apart than this ratio, a mean spectrum can dip unseen.
WIDEST_GAP = 1.35


@dataclass(frozen=True, eq=False, kw_only=True)
class ScaledSuite:
    """A factor for each record, and the spectra in g at the periods that were checked."""

    scales: Floats
    periods: Floats
    mean: Floats  # arithmetic, of the scaled records
    target: Floats

    __repr__ = short_repr

    @property
    def governing_period(self) -> float:
        """Where the mean just reaches its share of the target."""
        return float(self.periods[np.argmin(self.mean / self.target)])


def scale_to_spectrum(
    library: Library,
    periods: ArrayLike,
    accelerations: ArrayLike,
    period_range: Sequence[float],
    share: float = 0.9,
    *,
    one_factor: bool = False,
) -> ScaledSuite:
    """Find the least scaling with which a suite's mean spectrum covers a design spectrum.

    Args:
        library: The records' spectra, from ``sequela.record_library`` or ``sequela.read_flatfile``.
        periods: The rising periods of the design spectrum, in s.
        accelerations: The design spectrum at those periods, in g. It is straight between them.
        period_range: The shortest and the longest period to cover, in s. The mean is checked at
            both, and at each of the library's periods between them.
        share: The share of the design spectrum that the mean must reach.
        one_factor: Whether all the records get one factor. Otherwise each is first brought to the
            design spectrum's geometric mean over the range.

    Returns:
        The ``scales`` of the records, and the arithmetic ``mean`` and the ``target`` in g at the
        checked ``periods``. The mean just reaches its share at the ``governing_period``.
    """
    if not isinstance(library, Library):
        raise InputError("give what record_library or read_flatfile gives, and then the spectrum.")
    known, ordinates = checked_spectrum(periods, accelerations)
    ends = checks.vector("period_range", period_range)
    if ends.size != 2 or not 0 < ends[0] <= ends[1]:
        raise InputError(f"period_range is {ends.tolist()}. Give two rising periods above zero.")
    if not 0 < checks.number("share", share) <= 2:
        raise InputError(f"share is {share:g}. Give a share of the spectrum, such as 0.9 for 90%.")
    if ends[0] < known[0] * (1 - 1e-9) or ends[1] > known[-1] * (1 + 1e-9):
        raise InputError(
            f"the spectrum is given from {known[0]:g} to {known[-1]:g} s, and is needed from "
            f"{ends[0]:.3g} to {ends[1]:.3g} s. Extend it."
        )

    inside = (library.periods > ends[0]) & (library.periods < ends[1])
    checked = np.unique(np.r_[ends, library.periods[inside]])
    logs = library.log_spectra(checked)
    if (gap := np.max(checked[1:] / checked[:-1], initial=1)) > WIDEST_GAP * (1 + 1e-9):
        raise InputError(
            f"two of the library's periods are a factor of {gap:.2f} apart, so the mean could dip "
            f"between them unseen. Give it periods within a factor of {WIDEST_GAP:g} of each other."
        )
    if np.isnan(logs).any():
        name = library.names[int(np.isnan(logs).any(axis=1).argmax())]
        raise InputError(f"the spectrum of {name} has gaps in that range. Leave that record out.")

    target = np.interp(checked, known, ordinates)
    scales = np.ones(len(library)) if one_factor else np.exp((np.log(target) - logs).mean(axis=1))
    mean = scales @ np.exp(logs) / len(library)
    common = share * np.max(target / mean)
    return ScaledSuite(scales=scales * common, periods=checked, mean=mean * common, target=target)


def checked_spectrum(periods: ArrayLike, accelerations: ArrayLike) -> tuple[Floats, Floats]:
    known = checks.vector("periods", periods)
    ordinates = checks.vector("accelerations", accelerations)
    if known.size != ordinates.size:
        raise InputError(
            f"there are {known.size} periods and {ordinates.size} accelerations. "
            "Give an acceleration for each period."
        )
    rising = (known >= 0) & (np.diff(known, prepend=-1) > 0)
    checks.require("periods", known, rising, "Give rising periods from zero up.")
    checks.require("accelerations", ordinates, ordinates > 0, "Give values above zero, in g.")
    return known, ordinates
