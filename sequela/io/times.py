"""Dates and times in a table's column, as UTC. A time without a zone is taken as UTC."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

from ..errors import InputError
from ..model.catalogue import as_utc

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = (
    r"(?:[t ,_]+(?P<h>\d{1,2})[:.](?P<min>\d\d)(?:[:.](?P<s>\d\d(?:[.,]\d*)?))?"
    r"\s*(?P<half>am|pm)?)?"
    r"\s*(?:z|\(?utc\)?|\(?gmt\)?)?\s*(?:(?P<sign>[-+])(?P<zh>\d\d?):?(?P<zm>\d\d)?)?"
)
_YEAR_FIRST = re.compile(r"(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)" + _CLOCK, re.A)
_YEAR_LAST = re.compile(r"(?P<a>\d\d?)(?P<sep>[-/.])(?P<b>\d\d?)[-/.](?P<y>\d{4})" + _CLOCK, re.A)
_NAMED = (
    re.compile(r"(?P<d>\d\d?)[- ](?P<name>[a-z]{3})[a-z]*[- ,]+(?P<y>\d{4})" + _CLOCK, re.A),
    re.compile(r"(?P<name>[a-z]{3})[a-z]*\.? (?P<d>\d\d?),? (?P<y>\d{4})" + _CLOCK, re.A),
)
_COMPACT = re.compile(r"\d{8}T\d{4}.*", re.A)
_DIGITS_ONLY = re.compile(
    r"((?:1[5-9]|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:[ _.-]?(\d\d)(\d\d)(\d\d(?:[.,]\d*)?)?)?", re.A
)


def spelled_out(cell: str) -> str:
    """``2003-08-21 12:12:00`` from ``20030821121200``. Any other text stays as it is."""
    parts = _DIGITS_ONLY.fullmatch(cell)
    if parts is None:
        return cell
    date = "-".join(parts.groups()[:3])
    clock = ":".join(part for part in parts.groups()[3:] if part)
    return f"{date} {clock}".strip()


def parse_times(cells: Sequence[str], lines: Sequence[int]) -> list[datetime]:
    texts = [spelled_out(cell.strip()).lower() for cell in cells]
    day_first = _day_comes_first(texts, lines)
    times = []
    for text, cell, line in zip(texts, cells, lines, strict=True):
        try:
            times.append(_parse(text, day_first))
        except (ValueError, OverflowError):
            raise InputError(
                f"line {line}: {cell[:40]!r} is not a date and time. "
                "Write it as 2009-04-06T01:32:40."
            ) from None
    return times


def _day_comes_first(texts: Sequence[str], lines: Sequence[int]) -> bool:
    """Whether 06/04/2009 is in April. Any date in the column with only one reading decides."""
    found = [
        (match, line)
        for text, line in zip(texts, lines, strict=True)
        if (match := _YEAR_LAST.fullmatch(text))
    ]
    if any(int(match["a"]) > 12 or match["sep"] == "." for match, _ in found):
        return True
    unsure = [(match, line) for match, line in found if int(match["a"]) != int(match["b"])]
    if unsure and not any(int(match["b"]) > 12 for match, _ in found):
        raise InputError(
            f"line {unsure[0][1]}: in {unsure[0][0][0]!r} the day or the month may come first. "
            "Write dates as year-month-day."
        )
    return False


def _parse(text: str, day_first: bool) -> datetime:
    if match := _YEAR_FIRST.fullmatch(text):
        month = int(match["m"])
        day = int(match["d"])
    elif match := _YEAR_LAST.fullmatch(text):
        month = int(match["b" if day_first else "a"])
        day = int(match["a" if day_first else "b"])
    elif match := _NAMED[0].fullmatch(text) or _NAMED[1].fullmatch(text):
        month = _MONTHS.index(match["name"]) + 1
        day = int(match["d"])
    elif _COMPACT.fullmatch(text.upper()):
        return as_utc(datetime.fromisoformat(text.upper()))
    else:
        raise ValueError(text)
    hour = int(match["h"] or 0)
    seconds = float((match["s"] or "0").replace(",", "."))
    if match["half"]:
        hour %= 12
    if match["half"] == "pm":
        hour += 12
    if seconds >= 61:  # Catalogues do print 60.0.
        raise ValueError(text)
    offset = timedelta(hours=int(match["zh"] or 0), minutes=int(match["zm"] or 0))
    if hour > 24:  # Historical catalogues have an hour 24.
        raise ValueError(text)
    clock = datetime(int(match["y"]), month, day, 0, int(match["min"] or 0), tzinfo=UTC)
    if match["sign"] == "-":
        offset = -offset
    return clock + timedelta(hours=hour, seconds=seconds) - offset
