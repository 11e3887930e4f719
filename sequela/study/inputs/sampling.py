"""The values of a structure's swept parameters: grids, seeded samples and tables."""

import math
import re
import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, listing, located, suggest, warn
from ...io.numbers import is_number
from ...io.source import open_source
from ...io.table import Table, read_sheet
from ...model.checks import Floats
from ..settings.choices import Choices
from ..settings.fields import Interval, Sweep, TableParameter
from ..settings.limits import number_excess
from ..settings.structures import SampleKeys

_NOT_SI = re.compile(r"[(\[](%|ms|[cm]m|in|ft|[km]n|kips?|t|tf|tonf?|kgf|lbf?|gal)[)\]]", re.I)
_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|mean|average|median|min|max)[.:]?", re.I)


@dataclass(frozen=True)
class Combinations:
    """Each row of a sample or a table, crossed with every list and range."""

    keys: list[str]  # of the parameters that vary
    drawn: dict[str, Floats]
    grid: dict[str, tuple[float, ...]]
    labels: dict[str, tuple[str, ...]]  # of the options, where the values are their positions
    table: "ParameterTable | None"

    @property
    def count(self) -> int:
        return math.prod(self._shape)

    @property
    def _shape(self) -> list[int]:
        return [max(map(len, self.drawn.values()), default=1), *map(len, self.grid.values())]

    def columns(self) -> dict[str, Floats]:
        """A value for each oscillator. The later parameter varies faster."""
        shape = self._shape
        axes = dict.fromkeys(self.drawn, 0) | {key: i for i, key in enumerate(self.grid, 1)}
        values = {}
        for key in self.keys:
            own = self.drawn[key] if key in self.drawn else np.array(self.grid[key])
            axis = axes[key]
            repeated = np.repeat(own, math.prod(shape[axis + 1 :]))
            values[key] = np.tile(repeated, math.prod(shape[:axis]))
        return values

    def telling_rows(self) -> list[int]:
        """The first oscillator, one with each end of each parameter, and one with each option."""
        shape = self._shape
        rows = {0}
        for column in self.drawn.values():
            rows |= {int(end) * math.prod(shape[1:]) for end in (column.argmin(), column.argmax())}
        for axis, (key, values) in enumerate(self.grid.items(), 1):
            places: Any = np.argmin(values), np.argmax(values)
            if key in self.labels:
                places = range(len(values))
            rows |= {int(place) * math.prod(shape[axis + 1 :]) for place in places}
        return sorted(rows)

    def place_of(self, row: int) -> str:
        """Starts a message about one oscillator, with its line of the table and its options."""
        drawn, *places = np.unravel_index(row, self._shape)
        text = f"{self.table.path}: line {self.table.lines[int(drawn)]}: " if self.table else ""
        for key, place in zip(self.grid, places, strict=True):
            if key in self.labels:
                text += f"{key} = {self.labels[key][place]}: "
        return text

    def repeated_row(self) -> int | None:
        """The first oscillator whose values, and so whose name, another has too."""
        parts = [[*self.drawn.values()], *([np.array(each)] for each in self.grid.values())]
        for axis, part in enumerate(parts):
            if part:
                _, first, count = np.unique(part, axis=1, return_index=True, return_counts=True)
                if count.max() > 1:
                    return int(first[count > 1].min()) * math.prod(self._shape[axis + 1 :])
        return None


def combinations(
    sweeps: Mapping[str, Sweep], sample: SampleKeys | None, table: str | None, folder: Path
) -> Combinations:
    intervals = {key: each for key, each in sweeps.items() if isinstance(each, Interval)}
    columns = {key: each.name for key, each in sweeps.items() if isinstance(each, TableParameter)}
    if intervals and not sample:
        raise InputError(
            f"{next(iter(intervals))}: the range lacks 'count'. Add it, or give the structure a "
            "sample."
        )
    if columns and not table:
        raise InputError(f'{next(iter(columns))}: a column needs a table. Add table = "FILE".')
    if (sample and not intervals) or (table and not columns):
        key, form = ("sample", "from = 1, to = 2") if sample else ("table", 'column = "NAME"')
        raise InputError(f"{key}: no parameter uses it. Write one as {{ {form} }}.")
    drawn = {}
    read = None
    if sample:
        drawn = _sampled(intervals, sample)
    elif table:
        read = ParameterTable(folder / table, columns)
        drawn = read.columns
    grid = {key: s.values for key, s in sweeps.items() if key not in drawn and len(s.values) > 1}
    return Combinations(
        keys=[key for key in sweeps if key in drawn or key in grid],
        drawn=drawn,
        grid=grid,
        labels={key: each.labels for key, each in sweeps.items() if isinstance(each, Choices)},
        table=read,
    )


def _sampled(intervals: Mapping[str, Interval], sample: SampleKeys) -> dict[str, Floats]:
    rng = np.random.default_rng(sample.seed)
    count = sample.count
    if sample.method == "sobol":
        from scipy.stats import qmc

        with warnings.catch_warnings():  # of counts other than a power of two
            warnings.simplefilter("ignore", UserWarning)
            unit = qmc.Sobol(len(intervals), seed=rng).random(count).T
    else:
        unit = np.array([(rng.permutation(count) + rng.random(count)) / count for _ in intervals])
    drawn = {}
    for (key, interval), share in zip(intervals.items(), unit, strict=True):
        low, high = interval.values
        values = low * (high / low) ** share if interval.log else low + (high - low) * share
        drawn[key] = _rounded(values)
    return drawn


def _rounded(values: Floats) -> Floats:
    """To few digits, because they name the oscillators, but enough to keep them all apart."""
    for digits in (5, 8):
        rounded = np.array([float(f"{value:.{digits}g}") for value in values])
        if np.unique(rounded).size == values.size:
            return rounded
    return values


class ParameterTable:
    """The columns of a structure's table. ``headings`` has the heading of each key's column.

    The keys in ``texts`` have columns of text, and the others have numbers.
    """

    def __init__(
        self, path: Path, headings: Mapping[str, str], texts: Collection[str] = ()
    ) -> None:
        self.path = path
        self.columns: dict[str, Any] = {}
        with located(path):
            sheet = read_sheet(open_source(path))
            wanted = {name.lower() for name in headings.values()}
            heads = (i for i, row in enumerate(sheet.rows) if wanted & {*map(_heading, row.cells)})
            start = next(heads, 0)
            table = sheet.named_table(start)
            bare = [_heading(name) for name in sheet.rows[start].cells]
            for key, name in headings.items():
                place = _column_headed(name, key, table, bare)
                if key in texts:
                    self.columns[key] = _texts(table, place)
                else:
                    self.columns[key] = _numbers(table, place, key)
            _refuse_totals(table)
        self.lines: Sequence[int] = table.lines
        used = set(table.lines)
        numbers = {name.lower() for key, name in headings.items() if key not in texts}
        if left := [
            f"line {row.line}"
            for row in sheet.rows[start + 1 :]
            if row.line not in used and _looks_like_data(row.cells, len(numbers), table.width)
        ]:
            warn(f"{path}: these start as comments do, and are left out: {listing(left)}.")


def _looks_like_data(cells: list[str], numbers: int, width: int) -> bool:
    if numbers:
        return sum(map(is_number, cells)) >= numbers
    return len(cells) == width


def _column_headed(name: str, key: str, table: Table, bare: list[str]) -> int:
    # A row of units joins the names above it, and a column may be called by either form.
    forms = zip_longest(map(_heading, table.header), bare)
    places = [i for i, each in enumerate(forms) if name.lower() in each]
    if len(places) != 1:
        raise InputError(
            f"no one column is headed '{name}', for {key}. {suggest(name.lower(), bare)}"
        )
    return places[0]


def _texts(table: Table, column: int) -> list[str]:
    cells = table.cells(column)
    if "" in cells:
        line = table.lines[cells.index("")]
        raise InputError(f"line {line}: {table.name(column)} is empty. Fill it in.")
    return cells


def _numbers(table: Table, column: int, key: str) -> Floats:
    if _NOT_SI.search(table.header[column]):
        raise InputError(
            f"{table.name(column)} is not converted. Give {key} in SI units, as a plain number."
        )
    values = table.numbers(column)
    for line, value in zip(table.lines, values.tolist(), strict=True):
        if excess := number_excess(key.partition("[")[0], value):
            raise InputError(f"line {line}: {table.name(column)}: {excess}")
    return values


def _refuse_totals(table: Table) -> None:
    for row in table.rows:
        if total := next(filter(_SUMMARY.fullmatch, row.cells), None):
            raise InputError(
                f"line {row.line} says '{total}', so it seems to sum up the others. Remove it, "
                "or rename it if it is an oscillator."
            )


def _heading(cell: str) -> str:
    return cell.lstrip("#% ").strip().lower()
