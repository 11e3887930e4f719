"""A table of a shear building's storeys, with a row for each spring."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError, located, suggest
from ..model.checks import Floats
from .quantities import FORCE, LENGTH, MASS
from .source import open_source
from .table import Table, read_sheet

_STIFFNESS = {f"{f}/{x}": FORCE[f] / LENGTH[x] for f in FORCE for x in LENGTH}
_DAMPER = {unit.replace("/", "s/"): factor for unit, factor in _STIFFNESS.items()}
POINT_COLUMNS = [(f"displacement_{point}", f"force_{point}") for point in range(1, 5)]

# The units that each column may be in, or None for a pure number.
_COLUMNS: dict[str, Mapping[str, float] | None] = {
    "storey": None,
    "mass": MASS,
    "height": LENGTH,
    "damper": _DAMPER,
    "stiffness": _STIFFNESS,
    "yield_force": FORCE,
    "hardening": None,
    **{displacement: LENGTH for displacement, _ in POINT_COLUMNS},
    **{force: FORCE for _, force in POINT_COLUMNS},
}
_OF_THE_STOREY = ("mass", "height", "damper")
_FOR_READERS = ("name", "note")
_HEADING = re.compile(r"\s*([^(\[]*?)\s*(?:[(\[](.*)[)\]])?\s*", re.S)


@dataclass(frozen=True)
class StoreyRows:
    """One storey, in SI units."""

    values: dict[str, float]  # its mass and height, and its damper if it has one
    springs: dict[int, dict[str, float]]  # by line, the cells that are filled


def read_storeys(path: Path) -> list[StoreyRows]:
    """From the lowest up, whatever the order of the rows."""
    with located(path):
        sheet = read_sheet(open_source(path))
        headings = (i for i, row in enumerate(sheet.rows) if row.find("mass.*") is not None)
        table = sheet.named_table(next(headings, 0))
        columns = _columns(table)
        numbers = columns.pop("storey")
        _require_numbering(numbers, table.lines)
        storeys = [StoreyRows({}, {}) for _ in range(int(numbers.max()))]
        for row, line in enumerate(table.lines):
            filled = {key: float(x[row]) for key, x in columns.items() if not np.isnan(x[row])}
            with located(f"line {line}"):
                _add_row(storeys[int(numbers[row]) - 1], line, filled)
        for number, storey in enumerate(storeys, start=1):
            for key in ("mass", "height"):
                if key not in storey.values:
                    raise InputError(f"storey {number} has no {key}. Give it in one of its rows.")
        return storeys


def _columns(table: Table) -> dict[str, Floats]:
    """In SI units, with NaN for an empty cell."""
    columns = {}
    for index, heading in enumerate(table.header):
        match = _HEADING.fullmatch(heading[:200])
        name, unit = match.groups() if match else (heading, None)
        key = name.lstrip("#% ").lower().replace(" ", "_").replace("story", "storey")
        if key in _FOR_READERS:
            continue
        with located(table.name(index)):
            if key not in _COLUMNS:
                raise InputError(f"there is no such column. {suggest(key, [*_COLUMNS, 'note'])}")
            if key in columns:
                raise InputError("it appears twice. Remove one.")
            factor = _factor(key, unit)
        columns[key] = table.numbers_or_nan(index) * factor
    for key in ("storey", "mass", "height"):
        if key not in columns:
            raise InputError(f"the column '{key}' is missing. Add it.")
    for row in table.rows:
        if any(row.cells[len(table.header) :]):
            raise InputError(f"line {row.line} has more cells than there are headings. Correct it.")
    return columns


def _factor(key: str, unit: str | None) -> float:
    known = _COLUMNS[key]
    written = re.sub(r"[\s*·.]", "", unit or "")
    if known is None:
        if written not in ("", "-", "1"):
            raise InputError(f"it states the unit '{unit}'. Give a plain number or ratio.")
        return 1.0
    for name, factor in known.items():
        if name.replace("*", "").lower() == written.lower():
            return factor
    cause = f"the unit '{unit}' is not known" if written else "its unit is not stated"
    raise InputError(f"{cause}. Head it as '{key} ({next(iter(known))})', or with a like unit.")


def _require_numbering(numbers: Floats, lines: Sequence[int]) -> None:
    wrong = ~((numbers >= 1) & (numbers % 1 == 0))
    if wrong.any():
        raise InputError(
            f"line {lines[int(wrong.argmax())]}: the storey is not a whole number from 1. "
            "Number the storeys from the lowest up."
        )
    for expected, found in enumerate(np.unique(numbers), start=1):
        if found != expected:
            raise InputError(f"storey {expected} has no row. Add one, or renumber those above it.")


def _add_row(storey: StoreyRows, line: int, filled: dict[str, float]) -> None:
    for key in _OF_THE_STOREY:
        if key in filled and storey.values.setdefault(key, filled[key]) != filled[key]:
            raise InputError(
                f"the {key} differs from that in an earlier row of the same storey. It is the "
                "whole storey's: give it once, or the same in each row."
            )
    if spring := {key: value for key, value in filled.items() if key not in _OF_THE_STOREY}:
        storey.springs[line] = spring
