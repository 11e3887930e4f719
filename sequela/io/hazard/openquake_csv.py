"""OpenQuake's hazard-curve CSV: a comment with the settings, then a row for each site."""

import re

import numpy as np

from ...errors import InputError
from ...model import measures
from ..numbers import UNSIGNED, header_number
from ..source import Source
from ..table import read_sheet
from ..workbook import is_workbook
from .entry import CM_PER_S, Entry, Site

NAME = "OpenQuake CSV"


def recognises(source: Source) -> bool:
    head = (
        " ".join(row.text for row in read_sheet(source).rows[:9])
        if is_workbook(source)
        else source.head
    )
    return re.search(r"\bpoe-\d", head, re.I) is not None


def read(source: Source) -> list[Entry]:
    sheet = read_sheet(source)
    is_header = [any(c.lower().startswith("poe-") for c in row.cells) for row in sheet.rows]
    if not any(is_header):
        raise InputError("no header has poe- columns. Export the curves from OpenQuake again.")
    table = sheet.named_table(is_header.index(True))
    table.require_full_rows()
    settings = " ".join(row.text for row in table.above)
    time = re.search(rf"investigation_time\s*=\s*['\"]*({UNSIGNED})", settings, re.I)
    named = re.search(r"\bimt\s*=\s*['\"]*([A-Za-z_]\w*(?:\([^)]*\))?)", settings, re.I)
    # Without its comment, an export states the measure only in its name.
    named = named or re.match(r"hazard_curve-.*?-(PG[AV]|SA\([\d.]+\))", source.path.name)
    years = header_number(time[1], "investigation_time") if time else None
    imt = measures.standard(named[1]) if named else None

    names = [name.lower() for name in table.header]
    columns = [i for i, name in enumerate(names) if name.startswith("poe-")]
    levels = np.array([header_number(names[i].removeprefix("poe-"), "a level") for i in columns])
    chances = np.column_stack([table.numbers(column) for column in columns])
    order = np.argsort(levels, kind="stable")
    if "lon" not in names or "lat" not in names:
        raise InputError("the header has no lon and lat. Export the curves from OpenQuake again.")
    lon = table.numbers(names.index("lon"))
    lat = table.numbers(names.index("lat"))
    ids = table.cells(names.index("custom_site_id")) if "custom_site_id" in names else None
    return [
        Entry(
            levels[order],
            chances[i, order],
            "probability",
            years=years,
            imt=imt,
            site=Site(ids[i] if ids else "", lon[i], lat[i]),
            pgv_in_m_s=CM_PER_S,
            units="openquake",
        )
        for i in range(len(table.rows))
    ]
