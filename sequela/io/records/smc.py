"""USGS SMC: 11 text lines, 48 integers, 50 reals, comments, then the samples in cm/s²."""

import re

from ...errors import InputError
from ..source import Source
from .samples import counted_samples
from .trace import Trace, check_sample_count, not_acceleration, unknown_layout

NAME = "USGS SMC"

_KIND = re.compile(
    r"^ ?[0-5] +((?:un)?corrected accelerogram|velocity|displacement"
    r"|response spectra|fourier.*|unknown) *$",
    re.I | re.M,
)
_TEXT_LINES = 11
_INTEGER_LINES = 6
_REAL_LINES = 10
_NULL_REAL = 1e38  # 1.7e38 marks a value that is not known
# Positions from 0 in the two headers.
_INCLINATION = 12
_AZIMUTH = 13
_COUNT = 16
_DIGITS = 46
_SAMPLE_RATE = 1


def recognises(source: Source) -> bool:
    return _KIND.search(source.head[:400]) is not None


def read(source: Source) -> list[Trace]:
    kind = _KIND.search(source.head)
    assert kind is not None
    quantity = kind[1].lower()
    if "accelerogram" not in quantity and quantity != "unknown":
        raise not_acceleration(quantity)
    lines = source.lines
    first = source.line_at(kind.start())
    # Text lines may be blank, so the integers are found by their look.
    start = next(
        (
            i
            for i, (n, text) in enumerate(lines)
            if n >= first + _TEXT_LINES and re.fullmatch(r"(\s*-?\d{1,10}\b){8}\s*", text)
        ),
        len(lines),
    )
    reals_at = start + _INTEGER_LINES
    comments_at = reals_at + _REAL_LINES
    if comments_at >= len(lines):
        raise unknown_layout("the header lacks its blocks of numbers")
    integers = counted_samples(lines[:reals_at], start, 48, (8, 10), lines[start][0])
    reals = counted_samples(lines[:comments_at], reals_at, 50, (5, 15), lines[reals_at][0])
    if not 0 < reals[_SAMPLE_RATE] < _NULL_REAL:
        raise InputError(
            f"line {lines[reals_at][0]}: the sample rate is the null value, as in a file of "
            "unevenly spaced points. Give the corrected (Volume 2) accelerogram."
        )
    data_at = comments_at
    while data_at < len(lines) and lines[data_at][1].lstrip().startswith("|"):
        data_at += 1
    count = check_sample_count(integers[_COUNT])
    layout = (5, 14) if integers[_DIGITS] == 8 else (8, 10)  # 8 marks the higher precision.
    samples = counted_samples(lines, data_at, count, layout, lines[start + 2][0])
    vertical = integers[_INCLINATION] in (0, 180)
    label = ""
    if vertical:
        label = "up"
    elif integers[_AZIMUTH] >= 0:
        label = f"{integers[_AZIMUTH]:.0f} deg"
    # Only the kind says that the samples are accelerations in cm/s².
    units = None if quantity == "unknown" else "cm/s2"
    dt = 1 / float(reals[_SAMPLE_RATE])
    uncorrected = quantity.startswith("uncorrected")
    return [Trace(samples, dt, units, label, vertical=vertical, uncorrected=uncorrected)]
