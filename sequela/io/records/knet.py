"""K-NET and KiK-net ASCII: 17 header lines, then counts with an offset."""

import re

from ...errors import InputError
from ...model import checks
from ..numbers import UNSIGNED, header_number
from ..source import Source
from .samples import free_samples
from .trace import (
    Trace,
    acceleration_units,
    check_count,
    check_sample_count,
    header_match,
    header_value,
)

NAME = "K-NET/KiK-net"

# KiK-net numbers its directions: 1 to 3 in the borehole, 4 to 6 at the surface.
_DIRECTIONS = dict(zip("123456", ("NS1", "EW1", "UD1", "NS2", "EW2", "UD2"), strict=True))


def recognises(source: Source) -> bool:
    return all(
        re.search(name, source.head, re.I) for name in (r"Origin Time", r"Sampling Freq\(Hz\)")
    )


def read(source: Source) -> list[Trace]:
    rate, _ = header_value(source, r"Sampling Freq\(Hz\)", "Sampling Freq")
    duration, line = header_value(source, r"Duration Time\(s\)", "Duration Time")
    scale = header_match(
        source, rf"Scale Factor\s+({UNSIGNED})\s*\(([^)]+)\)\s*/\s*({UNSIGNED})", "Scale Factor"
    )
    full_scale, counts = (header_number(scale[i], "Scale Factor") for i in (1, 3))
    if not counts:
        raise InputError("the Scale Factor divides by zero. Download the file again.")
    count = check_sample_count(round(min(duration * checks.positive("Sampling Freq", rate), 1e18)))
    end = header_match(source, r"Memo\..*\n", "Memo.").end()
    samples = free_samples(source.text[end:], source.line_at(end))
    check_count(samples.size, count, line)

    direction = header_match(source, r"Dir\.[ \t]*(\S*)", "Dir.")[1].upper()
    label = _DIRECTIONS.get(direction, direction)
    peak = re.search(rf"Max\. Acc\. \(gal\)\s*({UNSIGNED})", source.head, re.I)
    acceleration = (samples - samples.mean()) * (full_scale / counts)
    units = acceleration_units(scale[2])
    return [
        Trace(acceleration, 1 / rate, units, label, label.startswith("U"), peak[1] if peak else "")
    ]
