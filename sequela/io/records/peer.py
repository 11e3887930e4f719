"""PEER AT2: some lines of text, a line with the count and the step, then the samples."""

import re

from ..labels import stated_units
from ..numbers import UNSIGNED, header_number
from ..source import Source
from .directions import is_vertical
from .samples import free_samples
from .titles import require_acceleration, title_units
from .trace import Trace, acceleration_units, check_count, check_sample_count, not_acceleration

NAME = "PEER AT2"

_COUNT_AND_STEP = (
    re.compile(rf"NPTS[ \t]*=[ \t]*(\d+)[ \t,;]*DT[ \t]*=[ \t]*(-?{UNSIGNED}).*", re.I),
    re.compile(rf"^[ \t]*(\d+)[ \t,;]+(-?{UNSIGNED})[ \t,;]+NPTS[ \t,;]*DT.*", re.I | re.M),
)
# The component ends the title: "..., El Centro Array #9, UP".
_COMPONENT = re.compile(r",[ \t]*([a-z][-a-z]{0,9})[ \t]*(?:\(.*)?$", re.I | re.M)


def _count_line(source: Source) -> re.Match[str] | None:
    if "npts" not in source.head.lower():
        return None
    return next(filter(None, (pattern.search(source.head) for pattern in _COUNT_AND_STEP)), None)


def recognises(source: Source) -> bool:
    return _count_line(source) is not None


def read(source: Source) -> list[Trace]:
    match = _count_line(source)
    assert match is not None
    header = source.head[: match.end()]
    line = source.head.count("\n", 0, match.end()) + 1
    if other := re.search(r"(velocity|displacement)\s+(time|in\s+units)", header, re.I):
        raise not_acceleration(other[1].lower())
    units = acceleration_units(stated_units(header))
    require_acceleration(header)
    units = title_units(header) or units
    count = check_sample_count(header_number(match[1], f"line {line}: NPTS"))
    dt = header_number(match[2], f"line {line}: DT")
    samples = free_samples(source.text[match.end() + 1 :], line + 1)
    check_count(samples.size, count, line)
    vertical = any(map(is_vertical, _COMPONENT.findall(header)))
    free_text = list(enumerate(header.split("\n"), start=1))
    return [Trace(samples, dt, units, vertical=vertical, free_text=free_text)]
