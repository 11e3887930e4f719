"""Mexico's ASA 2.0: lines of ``KEY : value``, then a column for each channel."""

import re

from ...errors import InputError
from ..numbers import header_number
from ..source import Source
from .directions import is_vertical
from .samples import fixed_columns
from .trace import Trace, acceleration_units, check_sample_count, count_notes, unknown_layout

NAME = "ASA 2.0 (Mexico)"

_RULE = re.compile(r"\s*-{5,}\+[-+]*\s*")
_MOST_HEADER_LINES = 500


def recognises(source: Source) -> bool:
    return bool(re.search(r"ARCHIVO EST.{1,2}NDAR DE ACELERACI", source.head, re.I))


def read(source: Source) -> list[Trace]:
    lines = source.lines
    rules = [i for i, (_, text) in enumerate(lines[:_MOST_HEADER_LINES]) if _RULE.fullmatch(text)]
    if not rules or rules[-1] + 1 == len(lines):
        raise unknown_layout("no samples follow a line of dashes under 'DATOS DE ACELERACION'")
    header = lines[: rules[-1]]
    counts, count_line = _per_channel(header, r"NUM\. TOTAL DE MUESTRAS")
    if not counts:
        raise unknown_layout("the header has no valid 'NUM. TOTAL DE MUESTRAS' line")
    columns = fixed_columns(lines[rules[-1] + 1 :], len(counts))

    labels = header[-1][1].split()  # The line above the samples repeats the orientations.
    if len(labels) != len(counts) or any(is_vertical(label) is None for label in labels):
        labels = _per_channel(header, "ORIENTACI")[0]
    peaks = _per_channel(header, r"ACEL\. MAX\. ?\(Gal\)")[0]
    steps = _per_channel(header, "INTERVALO DE MUESTREO")[0]
    rates = _per_channel(header, r"VEL\. DE MUESTREO")[0]
    stated = (text for _, text in header if re.match(r"\s*UNIDADES DE LOS DATOS", text, re.I))
    units = acceleration_units(next(stated, "").partition(":")[2].partition("(")[0])

    traces = []
    for index, samples in enumerate(columns):
        count = check_sample_count(header_number(counts[index], f"line {count_line}: the count"))
        label = _item(labels, index)
        traces.append(
            Trace(
                samples,
                _step(_item(steps, index), _item(rates, index)),
                units,
                label,
                vertical=is_vertical(label),
                stated_peak=_item(peaks, index) if units in ("gal", "cm/s2") else "",
                notes=count_notes(samples.size, count, count_line),
                free_text=header,
            )
        )
    return traces


def _per_channel(header: list[tuple[int, str]], key: str) -> tuple[list[str], int]:
    """The values in ``KEY C1-C6 : /a/b/c`` and in its line for C7-C12, and the first line."""
    found = [(number, text) for number, text in header if re.match(rf"\s*{key}", text, re.I)]
    values = [value.strip() for _, text in found for value in text.partition(":")[2].split("/")]
    return [value for value in values if value], found[0][0] if found else 0


def _item(values: list[str], index: int) -> str:
    return values[index] if index < len(values) else ""


def _step(interval: str, rate: str) -> float | None:
    """The interval is rounded, so the sampling rate gives the step where both are stated."""
    step = header_number(interval, "INTERVALO DE MUESTREO") if interval else 0.0
    per_second = header_number(rate, "VEL. DE MUESTREO") if rate else 0.0
    if not per_second:
        return step or None
    if step and abs(step * per_second - 1) > 0.03:
        raise InputError(
            f"the header gives a step of {step:g} s but {per_second:g} samples a second. "
            "Correct one of them."
        )
    return 1 / per_second
