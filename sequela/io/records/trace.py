"""What a format's reader finds in a file, before the caller's step, units and choice apply."""

from dataclasses import dataclass

from ...errors import InputError
from ...model.checks import Floats

MOST_SAMPLES = 10_000_000


@dataclass(frozen=True)
class Trace:
    """One component. ``dt`` and ``units`` are None where the file does not state them."""

    samples: Floats
    dt: float | None
    units: str | None
    label: str = ""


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
