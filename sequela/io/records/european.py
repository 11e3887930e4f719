"""The European strong-motion database (ISESD, RESORCE): ``Key : value`` lines, then samples."""

import re

from ..numbers import NUMBER
from ..source import Source
from .directions import title_direction
from .samples import free_samples
from .trace import (
    Trace,
    acceleration_units,
    check_count,
    check_sample_count,
    header_value,
    not_acceleration,
)

NAME = "European strong-motion database"

_STEP = r"Time Increment \(s\)\s*:"
# The database spells the quantity "Accelaration".
_SERIES = re.compile(r"^[ \t]*(\w+) time series in (.*)\n", re.I | re.M)


def recognises(source: Source) -> bool:
    return bool(re.search(_STEP, source.head, re.I) and _SERIES.search(source.head))


def read(source: Source) -> list[Trace]:
    series = _SERIES.search(source.head)
    assert series is not None
    if not series[1].lower().startswith("acc"):
        raise not_acceleration(series[1].lower())
    units = acceleration_units(series[2])
    dt, _ = header_value(source, _STEP, "Time Increment")
    count, line = header_value(source, r"Number of Data\s*:", "Number of Data")
    samples = free_samples(source.text[series.end() :], source.line_at(series.end()))
    check_count(samples.size, check_sample_count(count), line)
    peak = re.search(rf"PGA \((.*)\)\s*:\s*({NUMBER})", source.head, re.I)
    return [
        Trace(
            samples,
            dt,
            units,
            vertical=title_direction(source.head),
            stated_peak=peak[2] if peak and peak[1] == series[2].strip() else "",
        )
    ]
