"""One part of the results, in a form that the terminal, JSON, CSV and the report all draw on."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

import numpy as np

from ...figures import Plot
from .rounding import with_error

Row = dict[str, Any]  # None stands for a value that does not exist.

_ROWS_AT_ONCE = 50_000
_THINGS_AT_ONCE = 200


@dataclass(frozen=True)
class Column:
    key: str  # in CSV and JSON
    heading: str | None = None  # for readers; None keeps the column to the files
    form: str = ""  # a format specification, for numbers
    error: str | None = None  # the key of its sampling error, which is shown with it
    text: Callable[[Row], str] | None = None  # writes a row's cell, in place of the form

    def cell(self, row: dict[str, Any]) -> str:
        value = row.get(self.key)
        if value is None:
            return "–"
        if isinstance(value, bool):
            return "yes" if value else "no"
        if self.text:
            return self.text(row)
        if self.error and row.get(self.error) is not None:
            return with_error(value, row[self.error])
        return format(value, self.form)


@dataclass(frozen=True)
class BlockRows(Sequence[Row]):
    """A long table with the same number of rows for each of many things, made when it is wanted."""

    things: int
    rows_each: int
    columns_of: Callable[[slice], dict[str, np.ndarray]]  # of some things. NaN does not exist.

    def __len__(self) -> int:
        return self.things * self.rows_each

    def blocks(self) -> Iterator[dict[str, np.ndarray]]:
        at_once = min(_THINGS_AT_ONCE, max(1, _ROWS_AT_ONCE // self.rows_each))
        for first in range(0, self.things, at_once):
            yield self.columns_of(slice(first, min(first + at_once, self.things)))

    def __iter__(self) -> Iterator[Row]:
        for block in self.blocks():
            yield from _rows_of(block)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        thing, row = divmod(range(len(self))[index], self.rows_each)
        block = self.columns_of(slice(thing, thing + 1))
        return next(_rows_of({key: column[row : row + 1] for key, column in block.items()}))


def _rows_of(block: dict[str, np.ndarray]) -> Iterator[Row]:
    for values in zip(*(column.tolist() for column in block.values()), strict=True):
        yield {key: each if each == each else None for key, each in zip(block, values, strict=True)}


def crossed(shape: tuple[int, ...], **columns: Any) -> dict[str, np.ndarray]:
    """Flat columns, from values that each vary along some axes of a grid of that shape."""
    return {key: np.broadcast_to(values, shape).ravel() for key, values in columns.items()}


def texts(values: Iterable[str], later_axes: int = 0) -> np.ndarray:
    """For ``crossed``: names along one axis, which has that many axes after it."""
    return np.array(list(values), object).reshape(-1, *[1] * later_axes)


@dataclass(frozen=True)
class ReportTable:
    name: str  # of its CSV file, and its key in results.json
    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    _: KW_ONLY
    in_terminal: bool = False
    place: Literal["chapter", "folded", "top"] = "chapter"  # in the report

    @property
    def shown(self) -> list[Column]:
        return [column for column in self.columns if column.heading is not None]


def file_table(name: str, title: str, keys: Iterable[str], rows: Sequence[Row]) -> ReportTable:
    """One that goes to its CSV file and to results.json, and is not shown."""
    return ReportTable(name, title, [Column(key) for key in keys], rows)


@dataclass(frozen=True)
class Chapter:
    title: str
    introduction: str = ""
    _: KW_ONLY
    answer: str = ""
    facts: dict[str, Any] = field(default_factory=dict)  # top-level keys of results.json
    tables: list[ReportTable] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    text_files: dict[str, Iterable[str]] = field(default_factory=dict)  # lines, by name
    summary: str = ""  # leads the report if no chapter has an answer
    other_warnings: list[str] = field(default_factory=list)  # that do not bear on the answer
    reliability: str = ""  # how sure the study's answer is
    is_subject: bool = False  # whether it comes first in the report, as one with an answer does

    @property
    def names_conventions(self) -> bool:
        """Whether a reader meets the word "published" in it."""
        words = [self.introduction, *(each.title for each in self.tables)]
        words += [column.heading or "" for each in self.tables for column in each.shown]
        return any("published" in each.lower() for each in words)


def in_brackets(units: str) -> str:
    """For after a heading. A pure number has none."""
    return "" if units in ("", "1") else f" ({units})"


def sentences(*parts: str | None) -> str:
    """Those that are given, as one paragraph."""
    return " ".join(filter(None, parts))


def money_form(largest: float) -> str:
    """Four digits or more, whether costs are in euros or in millions."""
    return f",.{min(6, max(0, 3 - math.floor(math.log10(largest or 1))))}f"


def money_axis(label: str, largest: float, currency: str) -> tuple[str, float]:
    """An axis's label, and the unit that keeps its numbers short."""
    for unit, word in ((1e6, "million"), (1e3, "thousand")):
        if largest >= unit:
            return label + in_brackets(f"{word} {currency}".strip()), unit
    return label + in_brackets(currency.strip()), 1.0


def none_if_nan(value: Any) -> float | None:
    return None if np.isnan(value) else float(value)
