"""How Sequela refuses input and how it warns."""

import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the mend."""

    def __str__(self) -> str:
        return printable(super().__str__())


class SequelaWarning(UserWarning):
    """Input that can be used, but whose results deserve a second look."""


def printable(text: str) -> str:
    r"""Text that any file can hold. A byte of a file's name that is not UTF-8 becomes ``\xe9``."""
    # Python keeps such a byte as one of the surrogates U+DC80 to U+DCFF. Others stand for nothing.
    text = re.sub(r"[\ud800-\udc7f\udd00-\udfff]", "\ufffd", text)
    return text.encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace")


def warn(message: str) -> None:
    warnings.warn(printable(message), SequelaWarning, stacklevel=3)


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


def listing(items: Sequence[str], most: int = 4) -> str:
    """A few items for a sentence, with the count of the rest."""
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return "; ".join(items[:most]) + more


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Sequela's own warnings, for the terminal and the report. Others pass through."""
    messages: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SequelaWarning)
        yield messages
    for warning in caught:
        if issubclass(warning.category, SequelaWarning):
            messages.append(str(warning.message))
        else:
            warnings.warn_explicit(
                warning.message, warning.category, warning.filename, warning.lineno
            )


def counted(count: int, noun: str) -> str:
    """As in "1 record" and "2,000 records"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
