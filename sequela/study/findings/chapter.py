"""One part of the results, in a form that the terminal, JSON, CSV and the report all draw on."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

import numpy as np

from ...model.checks import Floats
from ..figures import Plot

Item = TypeVar("Item")


@dataclass(frozen=True)
class Computed(Sequence[Item]):
    """A long list whose items are made when they are asked for."""

    length: int
    item: Callable[[int], Item]

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, index: Any) -> Any:
        chosen = range(self.length)[index]
        return [*map(self.item, chosen)] if isinstance(index, slice) else self.item(chosen)


@dataclass(frozen=True)
class Column:
    key: str  # in CSV and JSON
    heading: str | None = None  # for readers; None keeps the column to the files
    form: str = ""  # a format specification, for numbers
    error: str | None = None  # the key of its sampling error, which is shown with it

    def cell(self, row: dict[str, Any]) -> str:
        value = row.get(self.key)
        if value is None:
            return "–"
        if isinstance(value, bool):
            return "yes" if value else "no"
        if self.error and row.get(self.error) is not None:
            return with_error(value, row[self.error])
        return format(value, self.form)


def with_error(value: float, error: float) -> str:
    """Both to the second digit of the error."""
    error *= error > 1e-12 * abs(value)  # Less is rounding.
    digits = 1 - math.floor(math.log10(error or abs(value) / 1000 or 1))
    return " ± ".join(f"{round(each, digits):,.{max(digits, 0)}f}" for each in (value, error))


@dataclass(frozen=True)
class Table:
    name: str  # of its CSV file, and its key in results.json
    title: str
    columns: Sequence[Column]
    rows: Sequence[dict[str, Any]]  # None stands for a value that does not exist
    in_terminal: bool = False
    place: Literal["chapter", "folded", "top"] = "chapter"  # in the report

    @property
    def shown(self) -> list[Column]:
        return [column for column in self.columns if column.heading is not None]


@dataclass(frozen=True)
class Chapter:
    title: str
    introduction: str = ""
    answer: str = ""
    facts: dict[str, Any] = field(default_factory=dict)  # top-level keys of results.json
    tables: list[Table] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    text_files: dict[str, str] = field(default_factory=dict)  # content by name
    gist: str = ""  # leads the report if no chapter has an answer
    other_warnings: list[str] = field(default_factory=list)  # that do not bear on the answer


def in_brackets(units: str) -> str:
    """For after a heading. A pure number has none."""
    return "" if units in ("", "1") else f" ({units})"


def quantiles(demand: Floats, collapsed: np.ndarray, shares: list[float]) -> Floats:
    """Over the second axis, the records. NaN where a collapsed analysis would take part."""
    ranked = np.sort(np.where(collapsed, np.nan, demand), axis=1)  # NaN sorts last.
    position = np.array(shares) * (ranked.shape[1] - 1)
    below = np.moveaxis(ranked[:, np.floor(position).astype(int)], 1, 0)
    above = np.moveaxis(ranked[:, np.ceil(position).astype(int)], 1, 0)
    return below + (above - below) * (position % 1)[:, None, None]


def existing(value: Any) -> float | None:
    return None if np.isnan(value) else float(value)
