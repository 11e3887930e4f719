"""GeoNet V1A and V2A: for each component, 16 text lines, 40 integers, 60 reals, then samples."""

import math
import re

from ...errors import InputError
from ..numbers import NUMBER, UNSIGNED, header_number
from ..source import Source
from .directions import is_vertical
from .samples import counted_samples
from .trace import Trace, check_sample_count, unknown_layout

NAME = "GeoNet V1A/V2A"

_START = re.compile(r"\s*(un)?corrected accelerogram", re.I)
_INTEGERS = re.compile(r"[- \d]{80}\s*")
_LAYOUT = (10, 8)
# Positions from 0: the lengths of acceleration, velocity and displacement, and the step.
_COUNTS = slice(33, 36)
_STEP = 25


def recognises(source: Source) -> bool:
    return bool(
        re.search(r"corrected accelerogram", source.head, re.I)
        and re.search(r"^ *number of points\s+\d", source.head, re.I | re.M)
        and re.search(r"^ *component\s", source.head, re.I | re.M)
    )


def read(source: Source) -> list[Trace]:
    starts = [i for i, (_, text) in enumerate(source.lines) if _START.match(text)]
    if not starts:
        raise unknown_layout("no line starts a component")
    ends = [*starts[1:], len(source.lines)]
    return [_component(source.lines[start:end]) for start, end in zip(starts, ends, strict=True)]


def _component(lines: list[tuple[int, str]]) -> Trace:
    at = next((i for i, (_, text) in enumerate(lines) if _INTEGERS.fullmatch(text)), len(lines))
    if at + 10 >= len(lines):
        raise unknown_layout(f"the header from line {lines[0][0]} lacks its blocks of numbers")
    integers = counted_samples(lines[: at + 4], at, 40, _LAYOUT, lines[at][0])
    reals = counted_samples(lines[: at + 10], at + 4, 60, _LAYOUT, lines[at + 4][0])
    count = check_sample_count(integers[_COUNTS][0])
    announced = lines[at + 3][0]
    # The three series have nothing between them, so a lost line shows only in the total.
    rows = [math.ceil(int(length) / _LAYOUT[0]) for length in integers[_COUNTS]]
    if sum(rows) != len(lines) - at - 10:
        raise InputError(
            f"line {announced} announces {sum(rows)} lines of samples but {len(lines) - at - 10} "
            "follow. The file is cut short or was edited: download it again."
        )
    samples = counted_samples(lines[: at + 10 + rows[0]], at + 10, count, _LAYOUT, announced)
    header = "\n".join(text for _, text in lines[:at])
    named = re.search(r"^ *component\s+(\S+)", header, re.I | re.M)
    peak = re.search(rf"acceleration:\s*peak\s*({NUMBER})\s*mm/s/s", header, re.I)
    label = named[1] if named else ""
    if raw := re.search(rf"readings in units of\s*({UNSIGNED})\s*mm/s/s", header, re.I):
        samples = samples * header_number(raw[1], "the unit of the readings")
    dt = float(reals[_STEP]) or None
    if dt is None and (step := re.search(rf"at intervals of\s*({UNSIGNED})\s*s", header, re.I)):
        dt = header_number(step[1], "the step")
    return Trace(
        samples,
        dt,
        "mm/s2",
        label,
        vertical=bool(is_vertical(label)),
        stated_peak=peak[1] if peak else "",
        uncorrected=header.lstrip().lower().startswith("un"),
    )
