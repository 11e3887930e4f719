"""COSMOS format 1.20: for each channel, text, integer and real headers, comments, and data."""

import re

from ...errors import InputError
from ..numbers import NUMBER, header_number
from ..source import Source
from .directions import is_vertical
from .samples import counted_samples, field_layout
from .trace import Trace, acceleration_units, check_sample_count, not_acceleration

NAME = "COSMOS"

_FIRST_LINE = re.compile(r"\(Format v\d+[.,]\d+ with\s*\d+ text lines\)", re.I)
_REALS = re.compile(r"\s*(\d+)\s+real-header values follow", re.I)
_DATA = re.compile(r"\s*(\d+)\s+([a-z. ]+?)\s*pts,.*units\s*=\s*([^(,]*)", re.I)
_CHANNEL = re.compile(r"\s*sta chan\s*\S*?\s*:\s*(\d+\s*deg|[a-z0-9]*)", re.I)
_PEAK = re.compile(rf"\s*processed.*max\s*=\s*({NUMBER})\s*(\S+)", re.I)
# Real 62 is the step of this series in ms. Real 34 is the recorder's, which may differ.
_STEP_IN_MS = 61


def recognises(source: Source) -> bool:
    return _FIRST_LINE.search(source.head) is not None


def read(source: Source) -> list[Trace]:
    traces = []
    quantity = "no time series"
    series = 0  # headers that still wait for their samples
    label = ""
    peak = None
    dt = None
    uncorrected = False
    for index, (number, text) in enumerate(source.lines):
        if _FIRST_LINE.search(text):
            label = ""
            peak = None
            dt = None
            series += 1
            uncorrected = text.lstrip().lower().startswith("uncor")
        elif channel := _CHANNEL.match(text):
            label = " ".join(channel[1].split())
        elif stated := _PEAK.match(text):
            peak = stated
        elif reals := _REALS.match(text):
            count = check_sample_count(header_number(reals[1], f"line {number}: the count"))
            values = counted_samples(source.lines, index + 1, count, field_layout(text), number)
            if values.size > _STEP_IN_MS and values[_STEP_IN_MS] > 0:
                dt = float(values[_STEP_IN_MS]) / 1000
        elif data := _DATA.match(text):
            series -= 1
            quantity = "counts" if "count" in data[3].lower() else data[2].lower()
            if "acc" not in quantity:
                continue
            count = check_sample_count(header_number(data[1], f"line {number}: the count"))
            samples = counted_samples(source.lines, index + 1, count, field_layout(text), number)
            units = acceleration_units(data[3])
            vertical = is_vertical(label)
            same_units = peak is not None and peak[2].lower() == data[3].strip().lower()
            traces.append(
                Trace(
                    samples,
                    dt,
                    units,
                    label,
                    vertical=vertical,
                    stated_peak=peak[1] if peak and same_units else "",
                    uncorrected=uncorrected,
                )
            )
    if series > 0:
        raise InputError("a channel's header has no time series after it. Give a whole V2 file.")
    if not traces:
        raise not_acceleration(quantity)
    return traces
