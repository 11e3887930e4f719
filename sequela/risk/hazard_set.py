"""Choosing among a site's hazard curves, and interpolating between their periods."""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError, warn
from ..model import measures
from ..model.checks import Floats
from .hazard import HazardCurve

# Between periods further apart than this ratio, a spectrum can bend well away from a line.
WIDE_GAP = 2.0


def bracket(held: Sequence[str | None], wanted: str) -> list[int]:
    """The position of the measure among those held, or of the two periods either side of it."""
    same = [i for i, imt in enumerate(held) if (imt or wanted).lower() == wanted.lower()]
    if same:
        return same[:1]
    kind = measures.kind_of(wanted)
    if kind == "AvgSA" and kind in held:
        warn(f"The hazard's AvgSA states no periods. Check that they are those of {wanted}.")
        return [list(held).index(kind)]
    period = measures.period_of(wanted, kind) or 0.0
    periods = {i: t for i, imt in enumerate(held) if (t := measures.period_of(imt or "", kind))}
    below = [i for i in periods if periods[i] < period]
    above = [i for i in periods if periods[i] > period]
    if not (below and above):
        names = sorted(map(str, held), key=lambda name: measures.period_of(name) or 0)
        listing = ", ".join(names if len(names) <= 6 else [*names[:3], "...", names[-1]])
        other_way = ", or for periods on both sides" if period > 0 else ""
        raise InputError(
            f"the hazard is for {listing}, but the intensity measure is {wanted}. "
            f"Give a curve for that measure{other_way}."
        )
    return [max(below, key=periods.__getitem__), min(above, key=periods.__getitem__)]


def between_periods(short: HazardCurve, long: HazardCurve, period: float) -> HazardCurve:
    """At each rate, ``ln Sa`` is linear in ``ln T``, as along a uniform hazard spectrum."""
    kind = measures.kind_of(short.imt or "")
    low, high = (measures.period_of(curve.imt or "", kind) or np.nan for curve in (short, long))
    if high > WIDE_GAP * low:
        warn(
            f"The hazard is interpolated between {short.imt} and {long.imt}, which are far apart. "
            "A curve nearer the period wanted would be more accurate."
        )
    rates = np.union1d(short.rates, long.rates)[::-1]
    shared = (rates <= min(short.rates[0], long.rates[0])) & (
        rates >= max(short.rates[-1], long.rates[-1])
    )
    if shared.sum() < 2:
        raise InputError(
            f"the curves for {short.imt} and {long.imt} have no range of rates in common. "
            "Give curves of one site and one model."
        )
    weight = np.log(period / low) / np.log(high / low)
    log_levels = (1 - weight) * _log_level(short, rates[shared]) + weight * _log_level(
        long, rates[shared]
    )
    distinct = np.r_[True, np.diff(log_levels) > 1e-12]
    return HazardCurve(
        np.exp(log_levels[distinct]), rates[shared][distinct], measures.spectral(period, kind)
    )


def _log_level(curve: HazardCurve, rates: Floats) -> Floats:
    falls = np.r_[np.diff(curve.rates) < 0, True]  # Of equal rates, the highest level stands.
    return np.interp(-np.log(rates), -np.log(curve.rates[falls]), np.log(curve.levels[falls]))
