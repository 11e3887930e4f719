"""From the values in a hazard file to a curve of annual rates."""

from typing import get_args

import numpy as np

from ...errors import InputError, warn
from ...model import checks, measures
from ...model.checks import Floats
from ...risk.hazard import HazardCurve
from ..openquake_units import openquake_unit
from ..source import FilePath
from .entry import Entry, Values

# A curve joined from interpolated pieces may step up where they meet. Such a seam spans no more
# than these shares of the level and of the rate.
SEAM_WIDTH = 0.02
SEAM_HEIGHT = 0.1
# In g. Agencies' curves end near 10 g, and most of their levels are far below that.
HIGHEST_LEVEL = 50.0
HIGHEST_MEDIAN_LEVEL = 8.0


def to_curve(
    path: FilePath, entry: Entry, imt: str | None, years: float | None, values: Values | None
) -> HazardCurve:
    if values is not None and values not in get_args(Values):
        raise InputError(f"values is {values!r}. Use one of: {', '.join(get_args(Values))}.")
    if values and entry.values and values != entry.values:
        raise InputError(
            f"values is '{values}' but the file states '{entry.values}'. Leave it out."
        )
    kind = values or entry.values or ("probability" if years is not None else None)
    if kind is None and entry.doubt:
        raise InputError(
            f"{entry.doubt}, so the values may not be annual rates. If they are probabilities, "
            "give years, their span; if they are annual rates, give values='rate'."
        )
    if years is not None and kind != "probability":
        raise InputError(
            f"years is the span of a probability, but each value is a {kind}. Leave it out."
        )
    if years is not None and entry.years not in (None, checks.positive("years", years)):
        raise InputError(f"years is {years:g} but the file states {entry.years:g}. Leave it out.")

    measure = entry.imt or imt
    levels = entry.levels
    ordinates = entry.ordinates
    if measure is not None and measures.standard(measure) == "PGV":
        if entry.pgv_in_m_s is None:
            raise InputError(
                "the units of PGV are not stated. Name the column 'PGV (cm/s)' or 'PGV (m/s)'."
            )
        levels = levels * entry.pgv_in_m_s
    elif measures.kind_of(measures.standard(measure or "")) in ("PGD", "CAV", "FIV3"):
        name = measures.standard(measure or "")
        if entry.units == "openquake":
            levels = levels * openquake_unit(name)
        elif entry.units is None:
            warn(
                f"{path}: the units of {name} are not stated, and its levels are left as they are. "
                f"Sequela computes it in {measures.units_of(name)}. State the unit in the header."
            )
    if levels.size != ordinates.size:
        raise InputError(
            f"there are {levels.size} levels and {ordinates.size} values. Export it again."
        )
    if kind == "probability":
        levels, ordinates = _rates_of_probabilities(levels, ordinates, years or entry.years)
    elif kind == "return_period":
        checks.require("return periods", ordinates, ordinates > 1e-100, "Give years above zero.")
        if ordinates.max() < 10 < levels.max() and _is_acceleration(measure):
            raise InputError(
                f"the return periods end at {ordinates.max():g} years and the levels at "
                f"{levels.max():g} g, as if the columns were swapped. Put the levels first, or add "
                "a header such as 'return period,PGA (g)'."
            )
        ordinates = 1 / ordinates
    elif kind is None:
        _require_plain_rates(ordinates)
    curve = HazardCurve(levels, _without_seams(path, levels, ordinates), measure)
    if _is_acceleration(measure):
        _warn_of_implausible_levels(path, curve)
    return curve


def _is_acceleration(measure: str | None) -> bool:
    name = measures.measure_name(measure or "PGA")
    return name is not None and measures.units_of(name) == "g"


def _warn_of_implausible_levels(path: FilePath, curve: HazardCurve) -> None:
    span = f"{path}: the levels run from {curve.levels[0]:g} to {curve.levels[-1]:g} g"
    if curve.levels[-1] > HIGHEST_LEVEL or np.median(curve.levels) > HIGHEST_MEDIAN_LEVEL:
        warn(f"{span}, which is implausible. State their unit in the header, as in 'PGA (cm/s2)'.")
    elif curve.levels[0] < 1e-3 and curve.levels[-1] < 0.2 and curve.rates[-1] > 0.005:
        warn(
            f"{span} and the rates end at {curve.rates[-1]:g}, as if the columns were swapped. "
            "Put the levels first, or add a header such as 'annual rate,PGA (g)'."
        )


def _without_seams(path: FilePath, levels: Floats, rates: Floats) -> Floats:
    """Level the small steps up that piecewise interpolation leaves in a dense curve.

    Any other rise is left for ``HazardCurve`` to refuse.
    """
    rises = np.flatnonzero(np.diff(rates) > 0)
    levelled = np.maximum.accumulate(rates[::-1])[::-1]
    dense = (levels[rises + 1] <= (1 + SEAM_WIDTH) * levels[rises]).all()
    if not (rises.size and dense and (levelled <= (1 + SEAM_HEIGHT) * rates).all()):
        return rates
    warn(
        f"{path}: the curve steps up at {rises.size} of its levels, first at "
        f"{levels[rises[0] + 1]:g}, as the seams of an interpolated curve do. "
        f"{(levelled > rates).sum()} rates just before those steps were raised to level them."
    )
    return levelled


def _rates_of_probabilities(
    levels: Floats, chances: Floats, years: float | None
) -> tuple[Floats, Floats]:
    if years is None:
        raise InputError("the file does not state the span of its probabilities. Give years.")
    valid = (chances >= 0) & (chances <= 1)
    checks.require("probabilities", chances, valid, "Give values from 0 to 1.")
    # A probability of 1 gives no finite rate, so such levels at the start are dropped.
    start = int(np.argmax(chances < 1))
    checks.require(
        "probabilities",
        chances,
        (chances < 1) | (np.arange(chances.size) < start),
        "The curve must fall below 1 and stay there.",
    )
    return levels[start:], -np.log1p(-chances[start:]) / checks.positive("years", years)


def _require_plain_rates(ordinates: Floats) -> None:
    """Refuse a bare table whose values are plainly not the annual rates they would be taken for."""
    if ordinates.size > 1 and ordinates[0] >= 1 and (np.diff(ordinates) > 0).all():
        raise InputError(
            "the second column rises, as return periods do. If they are, give "
            "values='return_period'; a curve of annual rates must fall."
        )
    if 0.9 <= ordinates[0] <= 1 and ordinates.size > 1 and ordinates[1] >= 0.8 * ordinates[0]:
        raise InputError(
            "the second column levels off just below 1, as probabilities do. If they are, give "
            "years, their span; if they are annual rates, give values='rate'."
        )
