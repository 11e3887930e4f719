"""Columns that are too long to hold in memory, and the way to go through any column."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

WINDOW = 250_000  # rows held at a time

Item = TypeVar("Item")


class LongColumn:
    """A column of an open store. Index it with a slice, or with rows that lie close together."""

    def __init__(self, dataset: Any, dtype: Any = None) -> None:
        self._dataset = dataset
        self._dtype = dtype or dataset.dtype
        self._start = 0
        self._window = np.empty(0, self._dtype)

    def __len__(self) -> int:
        return len(self._dataset)

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        return np.asarray(self[:], dtype)

    def __getitem__(self, rows: slice | np.ndarray) -> np.ndarray:
        if isinstance(rows, slice):
            return self._dataset[rows].astype(self._dtype, copy=False)
        if rows.size == 0:
            return self._window[:0]
        low = int(rows.min())
        high = int(rows.max()) + 1
        if low < self._start or high > self._start + self._window.size:
            self._start = low
            self._window = self[low : max(high, low + WINDOW)]
        return self._window[rows - self._start]


def windows(column: Any) -> Iterator[np.ndarray]:
    return (column[start : start + WINDOW] for start in range(0, len(column), WINDOW))


@dataclass(frozen=True)
class LazyList(Sequence[Item]):
    """A long list whose items are made when they are asked for."""

    length: int
    item: Callable[[int], Item]

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, index: Any) -> Any:
        chosen = range(self.length)[index]
        return [*map(self.item, chosen)] if isinstance(index, slice) else self.item(chosen)
