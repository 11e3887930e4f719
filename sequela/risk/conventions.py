"""Formulas as printed, or corrected. docs/risk.md has the table of differences."""

from typing import Literal

from ..errors import InputError

Convention = Literal["consistent", "published"]
CONVENTIONS: tuple[Convention, ...] = ("consistent", "published")


def is_published(convention: str) -> bool:
    if convention not in CONVENTIONS:
        raise InputError(f"convention is {convention!r}. Use 'consistent' or 'published'.")
    return convention == "published"
