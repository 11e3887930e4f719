"""Uncorrected "Volume 1" files of CSMIP, Chile's RENADIC and Iran's BHRC.

Each channel has lines of text, 100 integers and 50 reals. Its samples follow, alone or each after
its time, and a line that starts with ``/&`` ends it.
"""

import re

from ...errors import InputError
from ...model.checks import Floats
from ..numbers import NUMBER, UNSIGNED, header_number
from ..source import Source
from .directions import is_vertical
from .samples import field_layout, fixed_samples
from .time_column import climbs, step_of
from .trace import Trace, acceleration_units, check_count, check_sample_count, unknown_layout

NAME = "uncorrected Volume 1 (CSMIP, RENADIC, BHRC)"

Lines = list[tuple[int, str]]

_COUNT = re.compile(r"no\. of points\s*=\s*(\d+)", re.I)
_UNITS = re.compile(r"units .*?are sec\w* and\s+([a-z][a-z/2]*?)(/10+)?(?:[\s.,]|$)", re.I)
_CHANNEL = re.compile(r"^ *(?:chan\s*\d+\s*:\s*(\d+\s*deg|\S+)|comp +(\S+))", re.I | re.M)
_PEAK = re.compile(rf"max\s*=\s*({NUMBER})\s*g\b", re.I)
_DURATION = re.compile(rf"(?:duration|record length)\s*=\s*({UNSIGNED})", re.I)
_RATE = re.compile(rf"points at\s*({UNSIGNED})\s*pts/sec", re.I)
_INTEGERS = re.compile(r"[- \d]{60,}\s*")
_NUMBER_LINES = 14  # seven of integers and seven of reals
_FIELDS = 10  # on a line of samples, unless the file gives a format


def recognises(source: Source) -> bool:
    return bool(
        _COUNT.search(source.head)
        and re.search(r"^\W*(uncorrected accelerogram|vol1ds)", source.head, re.I | re.M)
        # A Volume 2 file quotes the header of the Volume 1 file that it was made from.
        and not re.search(r"^ *corrected accelerogram", source.head, re.I | re.M)
    )


def read(source: Source) -> list[Trace]:
    channels: list[Lines] = [[]]
    for number, text in source.lines:
        if text.lstrip().startswith("/&"):
            channels.append([])
        else:
            channels[-1].append((number, text))
    if len(channels) > 1 and len(channels[-1]) < 3:  # nothing, or a closing remark
        channels.pop()
    return [_channel(lines) for lines in channels if lines]


def _channel(lines: Lines) -> Trace:
    text_lines = next((i for i, (_, text) in enumerate(lines) if _INTEGERS.fullmatch(text)), 0)
    header = "\n".join(text for _, text in lines[:text_lines])
    stated_count = _COUNT.search(header)
    data = lines[text_lines + _NUMBER_LINES :]
    if stated_count is None or not data:
        raise unknown_layout(f"the channel from line {lines[0][0]} lacks a part of its header")
    count_line = lines[header.count("\n", 0, stated_count.start())][0]
    count = check_sample_count(header_number(stated_count[1], f"line {count_line}: the count"))
    samples, dt = _samples(data, count, count_line)

    units = None
    if stated := _UNITS.search(header):
        units = acceleration_units(stated[1])
        if stated[2]:  # as in G/10
            samples = samples / header_number(stated[2][1:], "the unit")
    channel = _CHANNEL.search(header)
    label = " ".join((channel[1] or channel[2]).split()) if channel else ""
    peak = _PEAK.search(header)
    return Trace(
        samples,
        dt or _step_from_duration(header, count),
        units,
        re.sub(r"^([LVT])\d$", r"\1", label, flags=re.I),  # BHRC adds the channel's number.
        vertical=is_vertical(label),
        stated_peak=peak[1] if peak and units == "g" else "",
        uncorrected=True,
        free_text=lines[:text_lines],
    )


def _samples(data: Lines, count: int, count_line: int) -> tuple[Floats, float | None]:
    """The samples, and their step if the lines of data state it."""
    first_line, first_text = data[0]
    if stated := _RATE.search(first_text):
        values = fixed_samples(data, 1, field_layout(first_text))
        check_count(values.size, count, count_line)
        rate = header_number(stated[1], f"line {first_line}: the sampling rate")
        return values, 1 / rate if rate else None
    width = max(len(first_text.rstrip()) // _FIELDS, 1)
    values = fixed_samples(data, 0, (_FIELDS, width))
    if values.size % 2 or not climbs(values[::2]):
        check_count(values.size, count, count_line)
        return values, None
    check_count(values.size // 2, count, count_line)
    try:
        return values[1::2], step_of(values[::2])
    except InputError:
        raise InputError(
            f"the points from line {first_line} are unevenly spaced, as in a record digitised "
            "from film. Give the corrected (Volume 2) accelerogram."
        ) from None


def _step_from_duration(header: str, count: int) -> float | None:
    """The step of the whole sampling rate that fits the duration to within one sample."""
    stated = _DURATION.search(header)
    duration = header_number(stated[1], "the duration") if stated else 0.0
    if duration < 1e-6:
        return None
    for intervals in (count, count - 1):
        rate = round(intervals / duration)
        if rate and abs(rate * duration - intervals) < 0.5:
            return 1 / rate
    return None
