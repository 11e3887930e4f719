"""AFAD's older text format: a header, then three columns in gal."""

import re

from ..numbers import NUMBER
from ..source import Source
from ..table import read_sheet
from .directions import is_vertical
from .trace import Trace, check_count, check_sample_count, header_value, unknown_layout

NAME = "AFAD text"


def recognises(source: Source) -> bool:
    return bool(re.search(r"STRONG GROUND MOTION RECORDS OF T.{1,2}RK", source.head, re.I))


def read(source: Source) -> list[Trace]:
    count, line = header_value(source, r"NUMBER OF DATA\s*:", "NUMBER OF DATA")
    dt, _ = header_value(source, r"SAMPLING INTERVAL \(sec\)\s*:", "SAMPLING INTERVAL")
    check_sample_count(count)
    table = read_sheet(source).numeric_table()
    table.require_full_rows()
    check_count(len(table.rows), int(count), line)
    if not table.header:
        raise unknown_layout(f"no line names the columns above line {table.lines[0]}")
    units = "gal" if re.search(r"PGA VALUES \(gal\)", source.head, re.I) else None
    traces = []
    for column, label in enumerate(table.header):
        peak = re.search(rf"\({re.escape(label)}\)\s*({NUMBER})", source.head)
        vertical = bool(is_vertical(label))
        traces.append(
            Trace(table.numbers(column), dt, units, label, vertical, peak[1] if peak else "")
        )
    return traces
