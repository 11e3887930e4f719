"""Capacity curves that run along the rows of a table, as in GEM's Risk Modeller's Toolkit."""

import re
from collections.abc import Sequence

from ..errors import InputError, listing
from .labels import find_column, key_of
from .numbers import is_number
from .table import Row, Sheet, Table

# A row of each is named for its quantity and numbered for its curve, as in "droof1 [m]".
_PAIRS = {"droof": "vb", "sd": "sa"}


def curves_along_rows(sheet: Sheet) -> list[tuple[Row, Row]]:
    """The row of displacements and the row of forces of each curve. Other tables have none."""
    named = {
        key_of(row.cells[0]): row
        for row in sheet.rows
        if len(row.cells) > 2 and not is_number(row.cells[0]) and is_number(row.cells[1])
    }
    curves = []
    for name, row in named.items():
        parts = re.fullmatch(r"(droof|sd)(_?\d*)", name)
        if parts and (forces := named.get(_PAIRS[parts[1]] + parts[2])):
            curves.append((row, forces))
    return curves


def chosen_curve(
    curves: list[tuple[Row, Row]], chosen: Sequence[int | str] | None
) -> tuple[Row, Row]:
    if chosen is None and len(curves) == 1:
        return curves[0]
    if chosen is None or len(chosen) != 2:
        pairs = [f"['{x.cells[0][:40]}', '{y.cells[0][:40]}']" for x, y in curves]
        raise InputError(
            f"the file has {len(curves)} curves along its rows. Give columns as the names of one "
            f"pair of rows: {listing(pairs)}."
        )
    rows = [row for curve in curves for row in curve]
    names = [row.cells[0] for row in rows]
    displacement, force = (rows[find_column(names, name, "", "columns")] for name in chosen)
    return displacement, force


def as_columns(sheet: Sheet, displacements: Row, forces: Row) -> Table:
    """One curve as an ordinary table of two columns."""
    if len(displacements.cells) != len(forces.cells):
        raise InputError(
            f"line {displacements.line} has {len(displacements.cells) - 1} displacements but line "
            f"{forces.line} has {len(forces.cells) - 1} forces. Give one force for each."
        )
    header, *points = (list(pair) for pair in zip(displacements.cells, forces.cells, strict=True))
    rows = [Row(forces.line, cells, " ".join(cells)) for cells in points]
    return Table([], header, rows, sheet.usual_mark)
