"""Tables of analyses, held as a column for each name."""

from collections.abc import Sequence

import numpy as np

Columns = dict[str, np.ndarray]


def joined(parts: Sequence[Columns]) -> Columns:
    """The rows of all the parts, one part after another."""
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def rows_of(columns: Columns, rows: np.ndarray) -> Columns:
    return {name: column[rows] for name, column in columns.items()}


def sorted_by(columns: Columns, *names: str) -> Columns:
    """In order of the first name, then the second, and so on. Ties keep their order."""
    return rows_of(columns, np.lexsort([columns[name] for name in reversed(names)]))
