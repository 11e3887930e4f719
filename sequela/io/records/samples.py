"""The block of samples that follows a header."""

import re

import numpy as np

from ...errors import InputError
from ...model.checks import Floats
from ..numbers import is_number, plain_signs, starts_as_number, to_floats

# Fixed-width fields leave no blank before a minus sign: -.1E-02-.2E-02
_RUN_TOGETHER = re.compile(r"(?<=[\d.])(?=[-+])")


def free_samples(text: str, first_line: int) -> Floats:
    """Numbers parted by blanks or signs. Lines of text may follow them."""
    try:
        if text.isascii() and "_" not in text:
            values = np.array(text.split(), np.float64)
            if np.isfinite(values).all():
                return values
    except ValueError:
        pass

    mark = "." if "." in text or "," not in text else ","
    text = plain_signs(text).replace(";", " ")
    lines = _RUN_TOGETHER.sub(" ", text.replace(",", " ") if mark == "." else text).split("\n")
    rows = [line.split() for line in lines]
    while rows and not (rows[-1] and (starts_as_number(rows[-1][0]) or is_number(rows[-1][0]))):
        rows.pop()
    cells = [cell for row in rows for cell in row]
    if not cells:
        raise InputError(f"no samples follow line {first_line - 1}. Download the file again.")
    numbers = [first_line + index for index, row in enumerate(rows) for _ in row]
    return to_floats(cells, numbers, mark, "a sample")
