"""Numbers as people and programs write them: decimal commas, Fortran exponents, typeset signs."""

import re
from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..model.checks import Floats

UNSIGNED = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][-+]?\d+)?"
NUMBER = rf"[-+]?{UNSIGNED}"

_GROUPED = r"[-+]?\d{1,3}(?:(?:,\d{3})+(?:\.\d*)?|(?:\.\d{3})+(?:,\d*)?|(?:[ ']\d{3})+(?:[.,]\d*)?)"
# NaN and a spreadsheet's errors count, so that a row with one is refused and not taken for a title.
_IS_NUMBER = re.compile(
    rf"{NUMBER}|{_GROUPED}|[-+]?(?:nan|inf|infinity)|n/?a|null|#[A-Z/0]+[!?]?", re.I | re.A
)
_IS_GROUPED = re.compile(_GROUPED, re.A)
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.A)
_IDENTIFIERS = re.compile(r"[1-9]\d{3,}(,[1-9]\d{3,})+", re.A)  # as in "1407,1408"
_STARTS_AS_NUMBER = re.compile(r"[-+]?[.,]?\d")
_TYPESET = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " ", "\u2019": "'", "（": "(", "）": ")"}
    | dict(zip("０１２３４５６７８９．－", "0123456789.-", strict=True))
)
_FORTRAN = str.maketrans("dD", "eE")


def plain_signs(text: str) -> str:
    """Turn the minus signs, spaces and wide digits of word processors into ASCII."""
    return text if text.isascii() else text.translate(_TYPESET)


def is_number(cell: str) -> bool:
    return _IS_NUMBER.fullmatch(cell) is not None


def starts_as_number(cell: str) -> bool:
    return _STARTS_AS_NUMBER.match(cell) is not None


def header_number(text: str, what: str) -> float:
    """One number from a header, where a comma can only be a decimal mark."""
    cell = plain_signs(text).strip()
    value = np.nan
    if re.fullmatch(NUMBER, cell, re.A):
        value = float(cell.translate(_FORTRAN).replace(",", "."))
    if not np.isfinite(value):
        raise InputError(f"{what} is {text.strip()[:40]!r}, not a number. Correct the header.")
    return value


def decimal_mark(cells: Sequence[str], lines: Sequence[int], usual: str | None) -> str:
    """The decimal mark of a table's numbers. ``usual`` is the one that its delimiter suggests."""
    joined = "".join(cells)
    if "," not in joined and (usual != "," or "." not in joined):
        return "."
    seen: dict[str, int] = {}
    unsure = None
    for index, cell in enumerate(cells):
        marks = re.findall("[.,]", cell) if is_number(cell) else None
        if not marks or (usual == "." and _IDENTIFIERS.fullmatch(cell)):
            continue
        if _AMBIGUOUS.fullmatch(cell):
            if unsure is None:
                unsure = index
        elif len(marks) > 1 and len(set(marks)) == 1:  # 1,234,567
            seen.setdefault("." if marks[0] == "," else ",", index)
        else:
            seen.setdefault(marks[-1], index)
    if len(seen) == 2:
        point = seen["."]
        comma = seen[","]
        raise InputError(
            f"line {lines[point]} has {cells[point]!r} and line {lines[comma]} has "
            f"{cells[comma]!r}, so the decimal mark is unclear. Use one mark throughout."
        )
    if seen:
        return next(iter(seen))
    if unsure is None:
        return "."
    if usual is None or usual not in cells[unsure]:
        raise InputError(
            f"line {lines[unsure]}: the mark in {cells[unsure]!r} may be a decimal or a thousands "
            "separator. Save the file with decimal points and no thousands separators."
        )
    return usual


def to_floats(cells: Sequence[str], lines: Sequence[int], mark: str, what: str) -> Floats:
    """Finite numbers from cells, or a refusal that names the line of the first other cell."""
    joined = "\n".join(cells)
    if cells and joined.isascii() and not re.search("[_,]" if mark == "." else "[_.]", joined):
        try:
            values = np.array(joined.translate(_FORTRAN).replace(",", ".").split("\n"), np.float64)
            if values.size == len(cells) and np.isfinite(values).all():
                return values
        except ValueError:
            pass
    return np.array(
        [_to_float(cell, line, mark, what) for cell, line in zip(cells, lines, strict=True)]
    )


def _to_float(cell: str, line: int, mark: str, what: str) -> float:
    text = cell
    if _IS_GROUPED.fullmatch(cell):
        text = re.sub("[ ',]" if mark == "." else "[ '.]", "", cell)
    if re.fullmatch(NUMBER, text, re.A) and (mark == "," or "," not in text):
        value = float(text.translate(_FORTRAN).replace(",", "."))
        if np.isfinite(value) and (mark == "." or "." not in text):
            return value
    found = repr(cell[:40]) if cell else "empty"
    raise InputError(f"line {line}: {what} is {found}. Give a finite number there.")
