"""From the text of a table to its lines and cells."""

import csv
import re
from collections.abc import Sequence

from ..errors import InputError
from .numbers import is_number

COMMENT = re.compile(r"%|!|//|#(?![A-Z/0]+[!?]|N/A)")
SPACES = " "  # the delimiter that stands for any run of blanks and tabs

_WITHOUT_POINT = re.compile(r"[-+]?\d+(,\d+)?([eEdD][-+]?\d+)?")
# A quote that fills its cell is a ditto mark, and opens nothing.
_QUOTED_CELL = re.compile(r'(?<![^\n,;\t|]) ?"(?![,;\t|\n])(?:[^"]++|"")*+"(?= *(?:[,;\t|\n]|$))')
_WORD_OR_QUOTED = re.compile(r'"[^"]*"(?!\S)|\S+')


def numbered_lines(text: str) -> list[tuple[int, str]]:
    """The lines that are not empty. A line break inside a quoted cell becomes a blank."""
    if '"' in text:
        # The text has no carriage returns left, so one can mark each break inside a cell.
        text = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", "\r"), text)
    lines = []
    number = 1
    for line in text.split("\n"):
        if line.strip(' \t,;\f\v"\r'):
            lines.append((number, line.replace("\r", " ").strip(" \f\v")))
        number += 1 + line.count("\r")
    return lines


def find_delimiter(lines: Sequence[tuple[int, str]]) -> str:
    """Find the delimiter from the lines of data. Titles and notes may hold any character."""
    sample = [*lines[:300], *lines[300 :: max(1, len(lines) // 300)]]
    # What stands inside quotes says nothing about the delimiter.
    bare = [
        (number, re.sub(r'"([^"]*)"', lambda cell: "0.0" if is_number(cell[1]) else "x", line))
        for number, line in sample
        if not COMMENT.match(line)
    ]
    numeric = [(number, line) for number, line in bare if re.fullmatch(r"[-+.,;|\s\deEdD]+", line)]
    data = numeric or bare

    def in_most(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line)) for _, line in data) > len(data)

    for delimiter in ";|":
        if in_most(re.escape(delimiter)):
            return delimiter
    if in_most("\t") and not in_most(",\t"):
        # Tabs separate cells if every line has as many. Otherwise they only align the numbers.
        uneven = len({line.count("\t") for _, line in data}) > 1 or in_most(r"\d +[-+.\d]")
        return SPACES if numeric and uneven else "\t"
    words = [word for _, line in numeric for word in line.split()]
    if any("," in word for word in words) and all(map(_WITHOUT_POINT.fullmatch, words)):
        return _comma_or_blanks(data, [line for number, line in bare if number < data[0][0]])
    return "," if in_most(",") else SPACES


def _comma_or_blanks(data: list[tuple[int, str]], above: list[str]) -> str:
    """For lines such as ``3,14``: one number with a decimal comma, or two whole numbers?"""
    text = "\n".join(line for _, line in data)
    if re.search(r",0\d|-0,|\d +[-+\d]", text):  # No whole number starts with 0, and none is -0.
        return SPACES
    names = above[-1].split(",") if above else []
    if len(names) == 2 and all("," in line for _, line in data):
        return ","
    number, line = next((n, line) for n, line in data if "," in line)
    raise InputError(
        f"line {number}: {line[:40]!r} may be one number with a decimal comma or two whole "
        "numbers. Use decimal points, or add a header that names the two columns."
    )


def split_cells(line: str, delimiter: str, number: int) -> list[str]:
    if '"' not in line:
        if delimiter == SPACES:
            return line.split()
        return [cell.strip() for cell in line.split(delimiter)]
    if delimiter == SPACES:
        return [cell.strip('"') for cell in _WORD_OR_QUOTED.findall(line)]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"line {number}: {error}. Check the quotes on that line.") from None
    return [cell.strip() for cell in cells]
