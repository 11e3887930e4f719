"""A catalogue's times, from whichever columns hold the date, the clock and the zone."""

import re
from datetime import datetime

import numpy as np

from ..errors import InputError, warn
from ..model.checks import Floats
from .labels import find_column, key_of, mentions, unit_text, words
from .numbers import is_number
from .source import FilePath
from .table import Table
from .times import parse_times, spelled_out

# Other abbreviations name several zones, or are used loosely for times that follow summer time.
_OFFSETS = {"jst": "+09:00", "kst": "+09:00"}
_ZONES = r"locale?|lt|[a-z][sd]t|(?:nz|a[ecwk]|[cew]e|ir)[sd]t|[cew]et|trt|wib|msk|pht|clt|beijing"
_IN_ZONE = rf"(_(utc|gmt|ut|{_ZONES})(_?\d+){{0,2}})?"
TIME = (
    r"(local_|utc_)?(time|(origin|event)_?time|date_?time|timestamp|time_string|date_and_time|ora"
    rf"|tempo(_origine)?){_IN_ZONE}"
)
DATE = rf"(origin_|event_)?date{_IN_ZONE}|data|y{{3,4}}_?mm_?dd"
DAYS = r"days?(_(after|since)\w*)?|(elapsed|time|t)_days?|t"
YEAR = "year|yr|yyyy|anno"
_MONTH = "month|mo|mon|mese"
_DAY = "day|dy|da|dd|d|giorno"
_HOUR = rf"(hours?|hrs?|hh|ho|h|ora|ore){_IN_ZONE}"
_MINUTE = "minut(es?|[io])|mins?|mi|mn"
_SECOND = "second[sio]?|secs?|ss(_s+)?|se|sc|s"
_PACKED = rf"hh_?mm(_?ss(_s+)?)?{_IN_ZONE}|hr_?mn"
_DAYS_IN = {"d": 1.0, "day": 1.0, "days": 1.0, "h": 1 / 24, "hours": 1 / 24, "min": 1 / 1440}
_DAYS_IN |= {"s": 1 / 86400, "sec": 1 / 86400}

CLOCK = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d*)?)?\s*([ap]m)?\s*(z|utc|gmt|[-+][\d:]+)?", re.I)
_HAS_CLOCK = re.compile(r"\d(:|T)\d\d|[ _]\d\d?\.\d\d(?![\d.]*\d{4}$)", re.I)
_HAS_ZONE = re.compile(r"(z|utc\)?|gmt\)?|:[\d.,]+\s*([ap]m|utc|gmt)?\s*[-+][\d:]+)$", re.I)


def event_times(path: FilePath, table: Table, chosen: str | int | None) -> list[datetime] | Floats:
    """Each event's date and time, or its days from an origin of the file's own."""
    date = table.find(DATE)
    calendar = _calendar(table)
    column = None
    if chosen is not None:
        column = find_column(table.header, chosen, "", "time")
    elif table.find(TIME) not in (None, table.find(_HOUR)) or not (calendar or date is not None):
        column = _time_column(table)
    elif date is not None and any(
        _HAS_CLOCK.search(spelled_out(cell)) for cell in table.cells(date)
    ):
        calendar = []  # Year, month and day only repeat a part of it.
    if not table.rows:
        return []
    clock = None
    if column is not None:
        cells = table.cells(column)
        is_clock = bool(re.match(r"\d\d?:", cells[0]))
        if is_clock and not calendar and date is None:
            date = _date_column(table)
        if (is_clock or _is_packed_clock(table, column)) and (calendar or date is not None):
            clock = column
            column = None
        elif all(map(is_number, cells)) and not _is_compact(table, column):
            return _elapsed(table, column)
    if column is None and calendar:
        used = calendar
        cells = _calendar_dates(path, table, calendar)
    else:
        used = [(date or 0) if column is None else column]
        cells = [spelled_out(cell) for cell in table.cells(used[0])]

    # A workbook gives a bare date as midnight.
    days = [re.sub(r"[T ]00:00:00$", "", cell) for cell in cells]
    if clock is not None or not any(map(_HAS_CLOCK.search, days)):
        parse_times(days, table.lines)  # A bad date is refused in the file's own words.
        clocks, columns = _clocks(path, table, clock, used)
        if columns:
            cells = [f"{day} {time}" for day, time in zip(days, clocks, strict=True)]
        used = used + columns
    return parse_times(_with_zone(table, used, cells), table.lines)


def _time_column(table: Table) -> int:
    """The column of times. Where there are several, it is the one in UTC."""
    named = [i for i, name in enumerate(table.header) if re.fullmatch(TIME, key_of(name))]
    in_utc = [i for i in named if mentions(table.header[i], "utc|gmt")]
    if len(in_utc) == 1:
        return in_utc[0]
    return find_column(table.header, None, TIME if named else DAYS, "time")


def _date_column(table: Table) -> int | None:
    """The only column that holds dates, whatever its name."""
    first = table.rows[0].cells
    found = [i for i, cell in enumerate(first) if re.fullmatch(r"\d+([-/.])\d+\1\d+", cell)]
    return found[0] if len(found) == 1 else None


def _is_compact(table: Table, column: int) -> bool:
    """Whether numbers such as 20030821121200 are dates, and not a count of seconds."""
    if (unit_text(table.header[column]) or "").lower() in _DAYS_IN:
        return False
    return all(spelled_out(cell) != cell for cell in table.cells(column))


def _is_packed_clock(table: Table, column: int) -> bool:
    """Whether the column holds hhmmss. A spreadsheet drops the zeros in front."""
    if (unit_text(table.header[column]) or "").lower() in _DAYS_IN:
        return False
    whole = [cell.partition(".")[0] for cell in table.cells(column)]
    return all(map(str.isdecimal, whole)) and max(map(len, whole)) == 6


def _calendar_dates(path: FilePath, table: Table, calendar: list[int]) -> list[str]:
    year, month, day = calendar
    dates = zip(
        table.numbers(year), _part(path, table, month, 1), _part(path, table, day, 1), strict=True
    )
    cells = ["{:04g}-{:02g}-{:02g}".format(*date) for date in dates]
    # The Julian calendar of old events has leap days that today's calendar lacks.
    return [re.sub(r"^(1[01345]00)-02-29$", r"\1-03-01", cell) for cell in cells]


def _elapsed(table: Table, column: int) -> Floats:
    name = table.header[column]
    unit = unit_text(name) or next((w for w in key_of(name).split("_") if w in _DAYS_IN), "")
    if unit.lower() not in _DAYS_IN:
        raise InputError(
            f"{table.name(column)} holds plain numbers with no unit. "
            "Name it 'days', 'time (h)' or 'time (s)', or give dates."
        )
    return table.numbers(column) * _DAYS_IN[unit.lower()]


def _after(table: Table, column: int | None) -> int | None:
    """The next column, if it is named ``MM``: the month after a year, the minute after an hour."""
    if column is None or column + 1 >= len(table.header):
        return None
    return column + 1 if key_of(table.header[column + 1]) == "mm" else None


def _calendar(table: Table) -> list[int]:
    year, month, day = map(table.find, (YEAR, _MONTH, _DAY))
    if month is None:
        month = _after(table, year) or _after(table, day)
    return [] if year is None or month is None or day is None else [year, month, day]


def _clocks(
    path: FilePath, table: Table, clock: int | None, dated: list[int]
) -> tuple[list[str], list[int]]:
    """Each event's time of day, and the columns that it came from."""
    hour, minute, second = map(table.find, (_HOUR, _MINUTE, _SECOND))
    if minute is None:
        minute = _after(table, hour)
    if minute is None and hour is not None and key_of(table.header[hour]) == "h":
        hour = None  # On its own, H is as likely the depth.
    if clock is None:
        clock = _clock_column(table, dated)
    if clock is None:
        clock = table.find(_PACKED)
    if clock is not None:
        cells = table.cells(clock)
        if re.fullmatch(_PACKED, name := key_of(table.header[clock])):
            cells = [_unpacked(cell, 6 if "ss" in name else 4) for cell in cells]
        elif _is_packed_clock(table, clock):
            cells = [_unpacked(cell, 6) for cell in cells]
        if "" in cells:
            raise InputError(
                f"line {table.lines[cells.index('')]}: {table.name(clock)} is empty. "
                "Give the time of day there."
            )
        if second is not None and all(re.fullmatch(r"\d+:\d+", cell) for cell in cells):
            seconds = _part(path, table, second)
            cells = [f"{cell}:{s:09.6f}" for cell, s in zip(cells, seconds, strict=True)]
        return cells, [clock]

    columns = [hour, minute, second]
    found = [column for column in columns if column is not None]
    if None in columns[: len(found)]:
        missing = ("hour", "minute")[columns.index(None)]
        raise InputError(
            f"{table.name(found[-1])} is part of the time of day, but no column is named as the "
            f"{missing}. Name the columns 'hour', 'minute' and 'second'."
        )
    if len(found) < 2:
        lacking, start = ("minute", "on the hour") if found else ("time of day", "at midnight")
        warn(
            f"{path}: no column gives the {lacking}, so every event is put {start}. If the file "
            "has it, name the columns 'time', or 'hour', 'minute' and 'second'."
        )
    parts = zip(*(_part(path, table, column) for column in columns), strict=True)
    return ["{:02g}:{:02g}:{:09.6f}".format(*row) for row in parts], found


def _clock_column(table: Table, dated: list[int]) -> int | None:
    found = [
        column
        for column in range(table.width)
        if column not in dated and any(map(CLOCK.fullmatch, table.cells(column)[:100]))
    ]
    found = [i for i in found if mentions(table.header[i], "utc|gmt|ut")] or found
    if len(found) > 1:
        raise InputError(
            f"{table.name(found[0])} and {table.name(found[1])} both hold times of day. "
            "Give time as the one to use."
        )
    return found[0] if found else None


def _unpacked(cell: str, digits: int) -> str:
    """``01:32`` from ``0132``, or from the ``132`` that a spreadsheet makes of it."""
    whole, point, fraction = cell.partition(".")
    if not whole.isdigit() or len(whole) > digits or (point and digits == 4):
        if ":" in cell or not cell:
            return cell
        return f"{cell}?"  # The mark gets 1.30 refused, where it would be read as 1:30.
    return ":".join(re.findall("..", whole.zfill(digits))) + point + fraction


def _part(path: FilePath, table: Table, column: int | None, if_empty: int = 0) -> Floats:
    """One part of each event's date or time, such as its day or its minute."""
    if column is None:
        return np.zeros(len(table.rows))
    values = table.numbers_or_nan(column, "na")
    if (empty := np.isnan(values)).any():  # Historical events are timed roughly.
        warn(
            f"{path}: {table.name(column)} is empty for {empty.sum()} events, the first on line "
            f"{table.lines[int(empty.argmax())]}. It is taken as {if_empty or 'zero'}."
        )
    return np.nan_to_num(values, nan=if_empty)


def _with_zone(table: Table, used: list[int], cells: list[str]) -> list[str]:
    """The cells, with the offset that their columns' names or the titles state."""
    bare = [not _HAS_ZONE.search(cell) for cell in cells]
    label = " ".join(table.header[column] for column in used)
    if not mentions(label, f"utc|gmt|ut|{_ZONES}"):
        titles = " ".join(row.text[:1000] for row in table.above)
        stated = re.search(r"\btimes?\b[^.;]{0,20}?\b([JK]ST|local|UTC[-+][\d:]+)\b", titles, re.I)
        label += f" {stated[1]}" if stated else ""
    zone = next((word for word in words(label) if re.fullmatch(_ZONES, word)), None)
    if shift := re.search(
        r"(?:utc|gmt|[(\[])\s*([-+])\s*(\d\d?)(?::?(\d\d))?(?![\d.])", label, re.I
    ):
        offset = f"{shift[1]}{int(shift[2]):02d}:{shift[3] or '00'}"
    elif zone is None or not any(bare):
        return cells
    elif zone in _OFFSETS:
        offset = _OFFSETS[zone]
    else:
        raise InputError(
            f"{table.name(used[-1])} is in the zone '{zone.upper()}', whose offset from UTC is not "
            "certain. State it as in 'time (UTC+1)', or give the times in UTC."
        )
    return [f"{cell} {offset}" if add else cell for cell, add in zip(cells, bare, strict=True)]
