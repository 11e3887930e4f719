"""What a format's reader finds in a hazard file, before a site and a measure are chosen."""

from dataclasses import dataclass, field
from typing import Literal

from ...model.checks import Floats

Values = Literal["rate", "probability", "return_period"]

CM_PER_S = 0.01  # OpenQuake and the USGS give PGV in cm/s.


@dataclass(frozen=True)
class Site:
    name: str = ""
    lon: float | None = None
    lat: float | None = None

    def __str__(self) -> str:
        place = "" if self.lon is None else f"lon {self.lon:g}, lat {self.lat:g}"
        return ", ".join(filter(None, (self.name, place))) or "unnamed"


@dataclass(frozen=True)
class Entry:
    """One curve, with accelerations in g. None stands for what the file does not state."""

    levels: Floats
    ordinates: Floats
    values: Values | None
    years: float | None = None  # the span of a probability
    imt: str | None = None
    site: Site = field(default_factory=Site)
    pgv_in_m_s: float | None = None  # the size of the levels' unit, should they be PGV
    # Of the levels of PGD, CAV and FIV3: already in m and m/s, or in OpenQuake's units.
    units: Literal["ours", "openquake"] | None = None
    doubt: str = ""  # why values of no stated kind cannot be taken as annual rates
    statistic: str = ""  # "mean" or a fractile, where the file gives several
