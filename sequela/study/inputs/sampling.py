"""The values of a structure's swept parameters: grids, seeded samples and tables."""

import math
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

import numpy as np

from ...errors import InputError, listing, located, suggest, warn
from ...io.numbers import is_number
from ...io.source import open_source
from ...io.table import read_sheet
from ...model.checks import Floats
from ..settings.fields import Interval, Sweep, TableParameter
from ..settings.limits import number_excess
from ..settings.structures import SampleKeys

_NOT_SI = re.compile(r"\((%|ms|[cm]m|in|ft|[km]n|kips?|t|tf|tonf?|kgf|lbf?|gal)\)", re.I)
_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|mean|average|median|min|max)[.:]?", re.I)


@dataclass(frozen=True)
class Combinations:
    """Each row of a sample or a table, crossed with every list and range."""

    keys: list[str]  # of the parameters that vary
    drawn: dict[str, Floats]
    grid: dict[str, tuple[float, ...]]

    @property
    def count(self) -> int:
        return math.prod(self._shape)

    @property
    def _shape(self) -> list[int]:
        return [max(map(len, self.drawn.values()), default=1), *map(len, self.grid.values())]

    def columns(self) -> dict[str, Floats]:
        """A value for each oscillator. The later parameter varies faster."""
        row, *places = np.unravel_index(np.arange(self.count), self._shape)
        values = {key: column[row] for key, column in self.drawn.items()}
        for (key, listed), place in zip(self.grid.items(), places, strict=True):
            values[key] = np.array(listed)[place]
        return {key: values[key] for key in self.keys}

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
    if sample:
        drawn = _sampled(intervals, sample)
    elif table:
        drawn = _read(columns, folder / table)
    grid = {key: s.values for key, s in sweeps.items() if key not in drawn and len(s.values) > 1}
    return Combinations([key for key in sweeps if key in drawn or key in grid], drawn, grid)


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


def _read(columns: Mapping[str, str], path: Path) -> dict[str, Floats]:
    with located(path):
        sheet = read_sheet(open_source(path))
        wanted = {name.lower() for name in columns.values()}
        heads = (i for i, row in enumerate(sheet.rows) if wanted & {*map(_heading, row.cells)})
        table = sheet.named_table(start := next(heads, 0))
        # A row of units joins the names above it, and a column may be called by either form.
        bare = [_heading(name) for name in sheet.rows[start].cells]
        forms = [{*each} for each in zip_longest(map(_heading, table.header), bare)]
        found = {}
        for key, name in columns.items():
            places = [i for i, each in enumerate(forms) if name.lower() in each]
            if len(places) != 1:
                raise InputError(
                    f"no one column is headed '{name}', for {key}. {suggest(name.lower(), bare)}"
                )
            if _NOT_SI.search(table.header[places[0]]):
                raise InputError(
                    f"{table.name(places[0])} is not converted. Give {key} in SI units, as a plain "
                    "number."
                )
            found[key] = table.numbers(places[0])
            for line, value in zip(table.lines, found[key].tolist(), strict=True):
                if excess := number_excess(key.partition("[")[0], value):
                    raise InputError(f"line {line}: {table.name(places[0])}: {excess}")
        for row in table.rows:
            if total := next(filter(_SUMMARY.fullmatch, row.cells), None):
                raise InputError(
                    f"line {row.line} says '{total}', so it seems to sum up the others. Remove it, "
                    "or rename it if it is an oscillator."
                )
        used = set(table.lines)
        if left := [
            f"line {row.line}"
            for row in sheet.rows[start + 1 :]
            if row.line not in used and sum(map(is_number, row.cells)) >= len(wanted)
        ]:
            warn(f"{path}: these start as comments do, and are left out: {listing(left)}.")
        return found


def _heading(cell: str) -> str:
    return cell.lstrip("#% ").strip().lower()
