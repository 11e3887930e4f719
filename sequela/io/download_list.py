"""The list of the selected records of a flatfile, to download and scale."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..model.library import Library
from ..risk.selection import Selection
from .csv_files import write_csv
from .source import FilePath

_FACTS = ("magnitude", "distance_km", "v_s30", "usable_period")


def write_selection(
    path: FilePath, library: Library, selections: Selection | Sequence[Selection]
) -> None:
    """Write a CSV row for each selected record, with its level, its scale and how to find it.

    Args:
        path: The file to write.
        library: The library that the records were selected from.
        selections: One result of ``risk.select_records``, or a list of them.
    """
    every = list(selections) if isinstance(selections, Sequence) else [selections]
    if not isinstance(library, Library) or not all(isinstance(each, Selection) for each in every):
        raise InputError("give a path, the library, and what risk.select_records chose from it.")
    rows: list[list[Any]] = []
    for each in every:
        for row, name, scale in zip(each.rows.tolist(), each.names, each.scales, strict=True):
            if row >= len(library) or library.names[row] != name:
                raise InputError(f"{name} was selected from another library. Give that one.")
            facts = [float(f"{getattr(library, key)[row]:.5g}") for key in _FACTS]
            details = [column[row] for column in library.details.values()]
            level = float(f"{each.level:.5g}")
            rows.append([each.measure, level, name, float(f"{scale:.5g}"), *facts, *details])
    header = ["measure", "level", "record", "scale", *_FACTS, *library.details]
    write_csv(Path(path), header, rows)
