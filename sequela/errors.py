"""How Sequela refuses input and how it warns."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the mend."""


class SequelaWarning(UserWarning):
    """Input that can be used, but whose results deserve a second look."""


def warn(message: str) -> None:
    warnings.warn(message, SequelaWarning, stacklevel=3)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put ``place`` (a file, a key, a structure) in front of any refusal raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def suggest(word: str, choices: Iterable[str]) -> str:
    """The mend for a name that is not among ``choices``."""
    names = list(choices)
    close = get_close_matches(word, names, n=1)
    if close:
        return f"Did you mean '{close[0]}'?"
    return f"Use one of: {', '.join(names[:30])}{', ...' if len(names) > 30 else ''}."
