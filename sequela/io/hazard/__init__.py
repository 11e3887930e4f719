"""Hazard curves. Each format has a module; this one picks the site and the measure."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from types import ModuleType

import numpy as np

from ...errors import InputError, listing, located
from ...model import checks, measures
from ...risk.hazard import HazardCurve
from ...risk.hazard_set import between_periods, bracket
from ..other_kinds import refuse_other_kind
from ..paths import Paths, expand_paths
from ..source import Source, open_source
from . import openquake_csv, openquake_xml, period_rows, two_columns, usgs_csv, usgs_json
from .entry import Entry, Site, Values
from .rates import to_curve

SiteChoice = int | str | Sequence[float] | None

# Two plain columns are what is left when none of these recognises a file.
_FORMATS = (openquake_xml, usgs_json, openquake_csv, usgs_csv, period_rows)

SITE_TOLERANCE = 1e-3  # degrees, about 100 m


def read_hazard_curve(
    path: Paths,
    imt: str | None = None,
    site: SiteChoice = None,
    years: float | None = None,
    *,
    values: Values | None = None,
    statistic: str | float | None = None,
) -> HazardCurve:
    """Read one hazard curve, from OpenQuake, the USGS or a plain table.

    Args:
        path: A file, or a folder, pattern or list that holds a set of curves.
        imt: The intensity measure wanted, such as ``"SA(0.8)"``. One between two of the set's
            periods is interpolated.
        site: The site among several, as a position from 0, a name, or (longitude, latitude) in
            degrees.
        years: The span of time that the file's probabilities are for, in years.
        values: What a bare table holds, which is ``"rate"``, ``"probability"`` or
            ``"return_period"``. By default it is taken to hold annual rates, or probabilities if
            ``years`` is given.
        statistic: The fractile to read, such as ``0.9``, where a file gives some beside the mean.
            None reads the mean.

    Returns:
        The curve as annual rates, with levels in g or for PGV in m/s.
    """
    return HazardFiles(path, site, years, values, statistic).curve(imt)


class HazardFiles:
    """One site's curves in some files. Each is checked only when it is wanted."""

    def __init__(
        self,
        paths: Paths,
        site: SiteChoice,
        years: float | None,
        values: Values | None,
        statistic: str | float | None = None,
    ) -> None:
        files = expand_paths(paths)
        self.place = files[0] if len(files) == 1 else files[0].parent
        self._years = years
        self._values = values
        self._entries: list[tuple[Path, Entry]] = []
        for file in files:
            with located(file):
                entries = of_statistic(read_entries(open_source(file))[1], statistic)
                self._entries += [(file, entry) for entry in at_site(entries, site)]
        with located(self.place):
            self._require_one_set()

    @property
    def measures(self) -> list[str | None]:
        return [entry.imt for _, entry in self._entries]

    def keep_only(self, imt: str) -> None:
        """Keep the curves needed for ``imt``. One that states no measure is taken as ``imt``."""
        wanted = measures.standard(imt)
        with located(self.place):
            kept = [self._entries[index] for index in bracket(self.measures, wanted)]
        self._entries = [(file, replace(entry, imt=entry.imt or wanted)) for file, entry in kept]

    def _require_one_set(self) -> None:
        for (file, entry), imt in zip(self._entries, self.measures, strict=True):
            if imt is None and len(self.measures) > 1:
                raise InputError(
                    f"{file.name} does not state its intensity measure, so it cannot be one of a "
                    "set. Give it alone, or name its first column as in 'SA(0.8)'."
                )
            if self.measures.count(imt) > 1:
                files = listing([other.name for other, each in self._entries if each.imt == imt])
                raise InputError(
                    f"there are several curves for {imt}, in {files}. Give one of them."
                )
            first = next(
                (each.site for _, each in self._entries if each.site.lon is not None), None
            )
            if (
                first
                and entry.site.lon is not None
                and not _matching([entry.site], (first.lon or 0.0, first.lat or 0.0))
            ):
                raise InputError(
                    f"{file.name} is for {entry.site}, not {first}. Give curves of one site."
                )

    def curve(self, imt: str | None) -> HazardCurve:
        wanted = None if imt is None else measures.standard(imt)
        with located(self.place):
            if wanted is None and len(self.measures) > 1:
                held = listing([str(measure) for measure in self.measures], 8)
                raise InputError(f"there are curves for {held}. Give imt as the one to use.")
            chosen = [0] if wanted is None else bracket(self.measures, wanted)
        curves = []
        for file, entry in (self._entries[index] for index in chosen):
            with located(file):
                curves.append(to_curve(file, entry, wanted, self._years, self._values))
        if len(curves) == 1:
            return curves[0]
        with located(self.place):
            period = measures.period_of(wanted or "", measures.kind_of(wanted or ""))
            return between_periods(curves[0], curves[1], period or 0.0)


def read_entries(source: Source) -> tuple[str, list[Entry]]:
    """The name of the file's format, and its curves."""
    refuse_other_kind(source, "a hazard curve")
    module = format_of(source) or two_columns
    with np.errstate(over="ignore"):  # What is not finite is refused later.
        return module.NAME, module.read(source)


def format_of(source: Source) -> ModuleType | None:
    return next((module for module in _FORMATS if module.recognises(source)), None)


def of_statistic(entries: list[Entry], statistic: str | float | None) -> list[Entry]:
    """The curves of one statistic. By default it is the mean, or the only one that there is."""
    held = list(dict.fromkeys(entry.statistic for entry in entries))
    if statistic is None and len(held) == 1:
        return entries
    wanted = "mean" if statistic is None else str(statistic).lower()
    if held == [""]:
        raise InputError("the file gives one curve for each measure. Leave statistic out.")
    if wanted not in held:
        raise InputError(
            f"the file's statistics are {listing(held, 20)}, and '{wanted}' is not one of them. "
            "Give statistic as one of those, or keep only that one's rows in the file."
        )
    return [entry for entry in entries if entry.statistic == wanted]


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
