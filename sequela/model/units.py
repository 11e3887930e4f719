"""Standard gravity, and the spellings of acceleration units."""

import re

from ..errors import InputError

G = 9.80665  # m/s²
DAYS_A_YEAR = 365.25

_IN_M_S2 = {
    "g": G,
    "%g": G / 100,
    "mg": G / 1000,
    "m/s2": 1.0,
    "cm/s2": 0.01,
    "gal": 0.01,
    "mm/s2": 0.001,
    "in/s2": 0.0254,
    "nm/s2": 1e-9,
    "ft/s2": 0.3048,
}


def acceleration_unit(text: str) -> str | None:
    """The standard spelling of an acceleration unit such as ``CM/SEC/SEC``, if it is one."""
    unit = re.sub(r"[\s^*]", "", text.lower()).replace("²", "2")
    unit = re.sub(r"sec(ond)?s?", "s", unit)
    unit = re.sub(r"(/s/s|/ss|[.·]?s-2)$", "/s2", unit)
    return unit if unit in _IN_M_S2 else None


def to_m_s2(units: str) -> float:
    """The factor that turns accelerations in ``units`` into m/s²."""
    unit = acceleration_unit(units) if isinstance(units, str) else None
    if unit is None:
        raise InputError(
            f"units is {units!r}, which is no acceleration unit. Use one of: {', '.join(_IN_M_S2)}."
        )
    return _IN_M_S2[unit]
