"""The ASCII format of ESM, ITACA and AFAD: lines of ``KEY: value``, then one sample a line."""

import re

from ..numbers import header_number
from ..source import Source
from .directions import is_vertical
from .samples import free_samples
from .trace import (
    Trace,
    acceleration_units,
    check_count,
    check_sample_count,
    not_acceleration,
    unknown_layout,
)

NAME = "ESM/ITACA/AFAD"

_FIELD = re.compile(r"^[ \t]*([A-Za-z][^:\n]{0,60}):(.*)$", re.M)


def recognises(source: Source) -> bool:
    return all(
        re.search(rf"^\s?{key}\s*:", source.head, re.I | re.M)
        for key in ("SAMPLING_INTERVAL_S", "NDATA")
    )


def read(source: Source) -> list[Trace]:
    found = list(_FIELD.finditer(source.text))
    start = re.search(r"^[ \t]*[-+]?[.,]?\d[^:\n]*$", source.text, re.M)
    end = start.start() if start else len(source.text)
    fields = {match[1].strip().upper(): match for match in found if match.start() < end}
    for key in ("SAMPLING_INTERVAL_S", "NDATA"):
        if key not in fields:
            raise unknown_layout(f"a line of numbers comes before {key}")

    def value(key: str) -> str:
        return fields[key][2].strip() if key in fields else ""

    kind = value("DATA_TYPE").lower()
    if "spectr" in kind or (not kind.startswith(("acc", "unprocessed acc")) and kind):
        raise not_acceleration(kind)
    count = check_sample_count(header_number(value("NDATA"), "NDATA"))
    samples = free_samples(source.text[end:], source.line_at(end))
    check_count(samples.size, count, source.line_at(fields["NDATA"].start()))
    dt = header_number(value("SAMPLING_INTERVAL_S"), "SAMPLING_INTERVAL_S")
    stream = value("STREAM")
    units = acceleration_units(value("UNITS"))
    peak = value("PGA_CM/S^2") if units == "cm/s2" else ""
    vertical = stream.upper().endswith("Z") or bool(is_vertical(stream))
    return [Trace(samples, dt, units, stream, vertical=vertical, stated_peak=peak)]
