"""What a format's reader finds in a file, before the caller's step, units and choice apply."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import InputError
from ...model.checks import Floats
from ..labels import acceleration_unit
from ..numbers import NUMBER, header_number
from ..source import Source

MOST_SAMPLES = 5_000_000  # seven hours at 200 samples a second


@dataclass(frozen=True)
class Trace:
    """One component. ``dt`` and ``units`` are None where the file does not state them."""

    samples: Floats
    dt: float | None
    units: str | None
    label: str = ""
    vertical: bool | None = None
    stated_peak: str = ""  # as the header prints it, in ``units``
    in_set: bool = False  # one of several records, not one of a record's components
    uncorrected: bool = False  # as the instrument wrote it, with no baseline correction or filter
    notes: tuple[str, ...] = ()  # flaws of the file that the user should hear of
    free_text: Sequence[tuple[int, str]] = ()  # header lines that may state a step or a unit


def unknown_layout(cause: str) -> InputError:
    """For a header that lacks a part. The file may be whole, but of another version."""
    return InputError(
        f"{cause}. The file is cut short, or is a version of its format that Sequela does not "
        "read. If it is whole, save its samples as plain columns."
    )


def not_acceleration(quantity: str) -> InputError:
    return InputError(
        f"the file holds {quantity}, not acceleration. Give the acceleration file of this record."
    )


def check_sample_count(count: float) -> int:
    if count > MOST_SAMPLES:
        raise InputError(
            f"the record has {count:,.0f} samples, over the limit of {MOST_SAMPLES:,}. "
            "Cut it to the earthquake."
        )
    if count < 2 or count != int(count):
        raise InputError(f"the number of samples is {count:g}. A record has two or more.")
    return int(count)


def check_count(found: int, stated: int, line: int) -> None:
    if found != stated:
        raise InputError(
            f"line {line} announces {stated} samples but {found} follow. The file is cut short or "
            "was edited: download it again, or correct the count."
        )


def count_notes(found: int, stated: int, line: int) -> tuple[str, ...]:
    """For formats whose counts are often slightly out. A file that is cut short is refused."""
    if found == stated:
        return ()
    if stated - found > 0.001 * stated:
        check_count(found, stated, line)
    return (f"line {line} announces {stated:,} samples but {found:,} follow. All are read.",)


def acceleration_units(text: str | None) -> str | None:
    """The unit that a header states, if it states one. It must be one of acceleration."""
    if text and text.strip() and acceleration_unit(text) is None:
        raise not_acceleration(f"values in {text.strip()[:20]}")
    return acceleration_unit(text or "")


def header_match(source: Source, pattern: str, name: str) -> re.Match[str]:
    match = re.search(pattern, source.head, re.I)
    if match is None:
        raise unknown_layout(f"the header has no valid '{name}' line")
    return match


def header_value(source: Source, label: str, name: str) -> tuple[float, int]:
    """The number after the pattern ``label``, and its line."""
    match = header_match(source, rf"{label}[ \t]*({NUMBER})", name)
    return header_number(match[1], name), source.line_at(match.start())
