"""pelicun's table of component fragilities."""

import re
from dataclasses import replace

from ...errors import InputError, listing, located, warn
from ...model import checks, measures
from ...model.units import G
from ...risk.fragility import Curve, Lognormal
from ..source import FilePath, Source
from ..table import Row, Table, read_sheet
from .model import FragilityModel, numbers_in, tabulated

_MEASURES = {
    "peak ground acceleration": "PGA",
    "peak ground velocity": "PGV",
    "peak spectral acceleration": "SA",
    "spectral acceleration": "SA",
}
_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "inch": 0.0254, "ft": 0.3048}
# pelicun's units, as factors to g, m/s and m.
_UNITS = dict.fromkeys(("g", "unitless", "rad", "ea"), 1.0) | _LENGTHS
_UNITS |= {f"{name}ps": size for name, size in _LENGTHS.items()}
_UNITS |= {f"{name}ps2": size / G for name, size in _LENGTHS.items()}
_FAMILIES = ("lognormal", "multilinear_cdf")


def read_pelicun(source: Source, path: FilePath) -> FragilityModel:
    table = _table(source)
    model = FragilityModel()
    left_out = []
    undirected = []
    for row in table.rows:
        cells = _Cells(table, row)
        name = cells.text("ID")
        with located(f"line {row.line} ('{name[:80]}')"):
            states = cells.limit_states()
            families = {cells.text(f"{state}-Family").lower() for state in states}
            if cells.flag("Incomplete", False) or not states or not families <= set(_FAMILIES):
                left_out.append(name)
                continue
            if not cells.flag("Demand-Directional", True):
                undirected.append(name)
            unit = _unit(cells.text("Demand-Unit"))
            curves = {state: _curve(cells, state, unit) for state in states}
            model.add(name, _measure(cells.text("Demand-Type")), curves)
    if left_out:
        warn(
            f"{path}: these are left out, because they are incomplete or their family is neither "
            f"lognormal nor multilinear_CDF: {listing(left_out)}."
        )
    if undirected:
        warn(
            f"{path}: pelicun multiplies the demand by 1.2 where Demand-Directional is 0. These "
            f"curves are read as they stand, without that factor: {listing(undirected)}."
        )
    return model


def _table(source: Source) -> Table:
    sheet = read_sheet(source)
    for index, row in enumerate(sheet.rows):
        if {"id", "demand-type", "ls1-theta_0"} <= {cell.lower() for cell in row.cells}:
            return sheet.named_table(index)
    raise InputError(
        "this is neither an NRML file nor a table with the columns ID, Demand-Type and "
        "LS1-Theta_0. Give a fragility model of OpenQuake or of pelicun."
    )


class _Cells:
    """One row, by the names of its columns."""

    def __init__(self, table: Table, row: Row) -> None:
        self._cells = dict(zip(map(str.lower, table.header), row.cells, strict=False))
        self._table = table
        self._row = row

    def text(self, column: str) -> str:
        return self._cells.get(column.lower(), "")

    def flag(self, column: str, default: bool) -> bool:
        text = self.text(column).lower()
        if re.fullmatch(r"[01]([.,]0*)?|true|false", text):
            return text[0] in "1t"
        if text:
            raise InputError(f"{column} is '{text[:40]}'. Give 0 or 1.")
        return default

    def positive(self, column: str) -> float:
        names = [name.lower() for name in self._table.header]
        if column.lower() not in names:
            raise InputError(f"there is no column {column}. Add it.")
        value = replace(self._table, rows=[self._row]).numbers(names.index(column.lower()))[0]
        return checks.positive(column, float(value))

    def limit_states(self) -> list[str]:
        """From the first to the last that has any value, so that a gap cannot pass unseen."""
        last = 0
        for key, cell in self._cells.items():
            if cell and (match := re.fullmatch(r"ls(\d{1,3})-(family|theta_\d)", key)):
                last = max(last, int(match[1]))
        return [f"LS{number}" for number in range(1, last + 1)]


def _curve(cells: _Cells, state: str, unit: float) -> Curve:
    first = f"{state}-Theta_0"
    if cells.text(f"{state}-Family").lower() == "lognormal":
        return Lognormal(unit * cells.positive(first), cells.positive(f"{state}-Theta_1"))
    levels, _, probabilities = cells.text(first).partition("|")
    return tabulated(unit * numbers_in(levels, first, ","), numbers_in(probabilities, first, ","))


def _unit(name: str) -> float:
    if name.lower() not in _UNITS:
        raise InputError(f"Demand-Unit is '{name[:40]}'. Use one of: {', '.join(_UNITS)}.")
    return _UNITS[name.lower()]


def _measure(demand: str) -> str:
    """A demand that is no ground motion, such as a drift, keeps pelicun's name."""
    if not demand:
        raise InputError("Demand-Type is empty. Name the intensity measure.")
    kind, _, period = demand.partition("|")
    name = _MEASURES.get(kind.strip().lower(), "")
    return measures.measure_name(f"{name}({period})" if period else name) or demand
