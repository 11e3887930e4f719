"""Taiwan's CWB (now CWA) text: lines of ``#Key: value``, then time and three components."""

import re

from ...errors import InputError
from ...model import checks
from ..numbers import NUMBER, header_number, starts_as_number
from ..source import Source
from .directions import is_vertical
from .samples import fixed_columns
from .time_column import step_of
from .trace import (
    Trace,
    acceleration_units,
    check_sample_count,
    count_notes,
    header_match,
    header_value,
    unknown_layout,
)

NAME = "CWB (Taiwan)"


def recognises(source: Source) -> bool:
    return bool(re.search(r"#\s*DataSequence\s*:\s*Time", source.head, re.I))


def read(source: Source) -> list[Trace]:
    rate, _ = header_value(source, r"SampleRate\s*\(Hz\)\s*:", "SampleRate(Hz)")
    dt = 1 / checks.positive("SampleRate", rate)
    unit = header_match(source, r"AmplitudeUnit\s*:[ \t]*([^\s.,(]*)", "AmplitudeUnit")[1]
    sequence = header_match(source, r"DataSequence\s*:\s*Time(.*)", "DataSequence")
    labels = re.findall(r"[A-Za-z]\w*", sequence[1])
    header_end = source.line_at(sequence.end())
    rows = [(n, text) for n, text in source.lines if n > header_end and text.lstrip()[0] != "#"]
    while rows and not starts_as_number(rows[-1][1].lstrip()):
        rows.pop()
    if not rows or not labels:
        raise unknown_layout("no samples follow the 'DataSequence' line")
    check_sample_count(len(rows))
    times, *columns = fixed_columns(rows, 1 + len(labels))
    step = step_of(times, [number for number, _ in rows])
    if abs(step / dt - 1) > 0.01:
        raise InputError(
            f"the header gives {rate:g} samples a second but the time column has a step of "
            f"{step:g} s. Correct one of them."
        )
    notes: tuple[str, ...] = ()
    if length := re.search(rf"RecordLength\s*\(sec\)\s*:\s*({NUMBER})", source.head, re.I):
        seconds = header_number(length[1], "RecordLength")
        if abs(seconds - len(rows) * dt) > 1:  # The length may be rounded to whole seconds.
            count = round(min(seconds * rate, 1e18))
            notes = count_notes(len(rows), count, source.line_at(length.start()))
    return [
        Trace(
            samples,
            dt,
            acceleration_units(unit),
            label,
            vertical=is_vertical(label),
            stated_peak=_peak(source, label),
            notes=notes,
        )
        for label, samples in zip(labels, columns, strict=True)
    ]


def _peak(source: Source, label: str) -> str:
    """The larger in size of the two extremes in ``#AmplitudeMAX. U: 1.196~ -1.017``."""
    pattern = rf"AmplitudeMAX\.\s*{label}\s*:\s*({NUMBER})\s*~\s*({NUMBER})"
    extremes = re.search(pattern, source.head, re.I)
    if extremes is None:
        return ""
    return max(extremes.groups(), key=lambda text: abs(header_number(text, "AmplitudeMAX")))
