"""The block of samples that follows a header."""

import re
from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...model.checks import Floats
from ..numbers import is_number, plain_signs, starts_as_number, to_floats
from .trace import check_count, unknown_layout

# Fixed-width fields leave no blank before a minus sign: -.1E-02-.2E-02
_RUN_TOGETHER = re.compile(r"(?<=[\d.])(?=[-+])")
_WORDS = re.compile(r"[a-z]{4}|^\s*(\||/&)", re.I)


def free_samples(text: str, first_line: int) -> Floats:
    """Numbers parted by blanks or signs. Lines of text may follow them."""
    try:
        if text and text.isascii() and not text.isspace():
            values = np.loadtxt([text.replace("\n", " ")], comments=None, ndmin=1)
            if np.isfinite(values).all():
                return values
    except ValueError:
        pass

    mark = _mark(text)
    text = plain_signs(text).replace(";", " ")
    lines = _RUN_TOGETHER.sub(" ", text.replace(",", " ") if mark == "." else text).split("\n")
    rows = [line.split() for line in lines]
    while rows and not (rows[-1] and (starts_as_number(rows[-1][0]) or is_number(rows[-1][0]))):
        rows.pop()
    cells = [cell for row in rows for cell in row]
    if not cells:
        raise unknown_layout(f"no samples follow line {first_line - 1}")
    numbers = [first_line + index for index, row in enumerate(rows) for _ in row]
    return to_floats(cells, numbers, mark, "a sample")


def field_layout(text: str, usual: tuple[int, int] | None = None) -> tuple[int, int]:
    """Fields a line and characters a field, from a Fortran format such as ``(8f10.6)``."""
    if match := re.search(r"\(\s*([1-9]\d?)?[ifeg]([1-9]\d?)(?:[.,]\d+)?\s*\)", text, re.I):
        return int(match[1] or 1), int(match[2])
    if usual is None:
        raise unknown_layout(f"{text.strip()[:60]!r} gives no Fortran format")
    return usual


def counted_samples(
    lines: Sequence[tuple[int, str]],
    start: int,
    count: int,
    layout: tuple[int, int],
    announced: int,
) -> Floats:
    """Exactly ``count`` numbers in fixed-width fields, from ``start`` to the next line of text."""
    values = fixed_samples(lines, start, layout)
    check_count(values.size, count, announced)
    return values


def fixed_samples(lines: Sequence[tuple[int, str]], start: int, layout: tuple[int, int]) -> Floats:
    """The numbers in fixed-width fields, from ``start`` to the next line of text."""
    per_line, width = layout
    cells: list[str] = []
    numbers: list[int] = []
    for index in range(start, len(lines)):
        number = lines[index][0]
        text = plain_signs(lines[index][1]).rstrip()
        if _WORDS.search(text):
            break
        fields = text.split()
        if len(fields) != per_line and len(text) % width == 0:  # Full fields run together.
            fields = [text[i : i + width].strip() for i in range(0, len(text), width)]
        cells += fields
        numbers += [number] * len(fields)
    return to_floats(cells, numbers, _mark("".join(cells)), "a value")


def fixed_columns(lines: Sequence[tuple[int, str]], count: int) -> Floats:
    """A row for each of ``count`` columns, from lines that each hold one field of every column."""
    values = fixed_samples(lines, 0, (count, max(len(lines[0][1].rstrip()) // count, 1)))
    if values.size != count * len(lines):
        for line in lines:
            if fixed_samples([line], 0, (count, 10)).size != count:
                raise InputError(
                    f"line {line[0]} does not have {count} values. Complete the line or remove it."
                )
        raise unknown_layout(f"the columns from line {lines[0][0]} have no fixed width")
    return values.reshape(-1, count).T


def _mark(text: str) -> str:
    return "." if "." in text or "," not in text else ","
