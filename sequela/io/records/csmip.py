"""CSMIP Volume 2: for each channel, headers and then acceleration, velocity and displacement."""

import re

from ..numbers import NUMBER, UNSIGNED, header_number
from ..source import Source
from .directions import is_vertical
from .samples import counted_samples, field_layout
from .trace import Trace, acceleration_units, check_sample_count, unknown_layout

NAME = "CSMIP V2"

_START = re.compile(
    rf"\s*(\d+)\s+points of accel\w* data equally spaced at\s*({UNSIGNED})\s*sec(.*)", re.I
)
_UNITS = re.compile(r"(?:\bin|units:)\s*([a-z][a-z/2^*]*)", re.I)
_CHANNEL = re.compile(r"\s*chan\s*(\d+)\s*:\s*(\d+\s*deg|\S*)", re.I)
_PEAK = re.compile(rf"\s*peak acceleration\s*=\s*({NUMBER})", re.I)


def recognises(source: Source) -> bool:
    return bool(
        re.search(r"corrected accelerogram", source.head, re.I)
        and re.search(r"^ *chan\s*\d+\s*:", source.head, re.I | re.M)
    )


def read(source: Source) -> list[Trace]:
    traces = []
    label = ""
    peak = ""
    for index, (number, text) in enumerate(source.lines):
        if channel := _CHANNEL.match(text):
            label = " ".join(channel[2].split()) or f"channel {channel[1]}"
        elif stated := _PEAK.match(text):
            peak = stated[1]
        elif start := _START.match(text):
            count = check_sample_count(header_number(start[1], f"line {number}: the count"))
            units = _UNITS.search(start[3])
            samples = counted_samples(
                source.lines, index + 1, count, field_layout(text, (8, 10)), number
            )
            dt = header_number(start[2], f"line {number}: the step")
            vertical = bool(is_vertical(label))
            traces.append(
                Trace(
                    samples,
                    dt,
                    acceleration_units(units[1] if units else ""),
                    label,
                    vertical=vertical,
                    stated_peak=peak,
                )
            )
    channels = sum(
        bool(re.match(r"\s*corrected accelerogram", text, re.I)) for _, text in source.lines
    )
    if not traces or len(traces) < channels:
        raise unknown_layout(f"channel {len(traces) + 1} has no equally spaced acceleration data")
    return traces
