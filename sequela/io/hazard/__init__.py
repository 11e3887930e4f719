"""Hazard curves. Each format has a module; this one picks the curve and converts it to rates."""

import numbers
from collections.abc import Sequence
from typing import get_args

import numpy as np

from ...errors import InputError, located, warn
from ...model import checks, measures
from ...model.checks import Floats
from ...risk.hazard import HazardCurve
from ..source import FilePath, Source, open_source
from . import openquake_csv, two_columns
from .entry import Entry, Site, Values

SiteChoice = int | str | Sequence[float] | None

# Two plain columns are what is left when none of these recognises a file.
_FORMATS = (openquake_csv,)

SITE_TOLERANCE = 1e-3  # degrees, about 100 m
# A rise is a seam if it is no wider in level and no higher in rate than these shares.
SEAM_WIDTH, SEAM_HEIGHT = 0.02, 0.1


def read_hazard_curve(
    path: FilePath,
    imt: str | None = None,
    site: SiteChoice = None,
    years: float | None = None,
    *,
    values: Values | None = None,
) -> HazardCurve:
    """Read one curve as annual rates, with levels in g (m/s for PGV).

    ``imt`` is the intensity measure wanted, and is checked against the file's. ``site`` is a
    position from 0, a name, or (lon, lat). ``years`` is the span of probabilities. A bare table
    holds annual rates, unless ``years`` or ``values`` (``"rate"``, ``"probability"``,
    ``"return_period"``) says otherwise.
    """
    with located(path):
        _, entries = read_entries(open_source(path))
        entry = _of_measure(at_site(entries, site), imt)
        return to_curve(path, entry, imt, years, values)


def read_entries(source: Source) -> tuple[str, list[Entry]]:
    """The name of the file's format, and its curves."""
    for module in _FORMATS:
        if module.recognises(source):
            return module.NAME, module.read(source)
    return two_columns.NAME, two_columns.read(source)


def at_site(entries: list[Entry], site: SiteChoice) -> list[Entry]:
    sites = list(dict.fromkeys(entry.site for entry in entries))
    found = _matching(sites, site)
    if len(found) != 1:
        listing = "; ".join(f"{i} ({each})" for i, each in enumerate(sites[:20]))
        cause = "none was chosen" if site is None else f"{site!r} does not pick out one of them"
        raise InputError(
            f"the file's sites are {listing}{'; ...' if len(sites) > 20 else ''}, and {cause}. "
            "Give site as a position, a name or [lon, lat]."
        )
    return [entry for entry in entries if entry.site == found[0]]


def _matching(sites: list[Site], site: SiteChoice) -> list[Site]:
    if site is None:
        return sites
    if isinstance(site, str):
        return [each for each in sites if each.name.lower() == site.lower()]
    if isinstance(site, numbers.Integral):
        return sites[int(site) : int(site) + 1] if int(site) >= 0 else []
    place = checks.vector("site", site)
    return [
        each
        for each in sites
        if each.lon is not None
        and place.size == 2
        and np.abs(place - [each.lon, each.lat]).max() <= SITE_TOLERANCE
    ]


def _of_measure(entries: list[Entry], imt: str | None) -> Entry:
    wanted = None if imt is None else measures.standard(imt)
    found = [e for e in entries if wanted is None or (e.imt or wanted).lower() == wanted.lower()]
    if len(found) == 1:
        return found[0]
    held = ", ".join(str(entry.imt) for entry in entries)
    if wanted is None or found:
        raise InputError(f"the file has curves for {held}. Give imt as the one to use.")
    raise InputError(
        f"the hazard is for {held}, but the intensity measure is {wanted}. "
        "Use a curve and fragilities of the same measure."
    )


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
    if years is not None and kind != "probability":
        raise InputError(
            f"years is the span of a probability, but each value is a {kind}. Leave it out."
        )
    if years is not None and entry.years not in (None, checks.positive("years", years)):
        raise InputError(f"years is {years:g} but the file states {entry.years:g}. Leave it out.")

    measure, levels, ordinates = entry.imt or imt, entry.levels, entry.ordinates
    if measure is not None and measures.standard(measure) == "PGV":
        if entry.pgv_in_m_s is None:
            raise InputError(
                "the units of PGV are not stated. Name the column 'PGV (cm/s)' or 'PGV (m/s)'."
            )
        levels = levels * entry.pgv_in_m_s
    if kind == "probability":
        levels, ordinates = _rates_of_probabilities(levels, ordinates, years or entry.years)
    elif kind == "return_period":
        checks.require("return periods", ordinates, ordinates > 1e-100, "Give years above zero.")
        ordinates = 1 / ordinates
    elif kind is None:
        _require_plain_rates(ordinates)
    return HazardCurve(levels, _without_seams(path, levels, ordinates), measure)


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
    # Certainty at the start of a curve tells nothing of the rate. Later on, it is a rise.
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
