"""The refusal that users see, and its common wordings."""

from __future__ import annotations

import contextlib
import numbers
from collections.abc import Iterable, Iterator
from typing import NamedTuple

_EXCERPT_REACH = 36


class Place(NamedTuple):
    """A stretch of typed text: `text[start:end]`."""

    text: str
    start: int
    end: int


class InputError(ValueError):
    """The input was refused. The message names the cause and, where there is one, the mend.

    Attributes:
        option: The keyword argument at fault, such as "start" or "step_size"; None if no one is.
        place: Where in its text the fault lies, with `text`, `start` and `end`; or None.
        cause: The message without the excerpt that marks the place.

    Example:
        >>> import symdescent as sd
        >>> try:
        ...     sd.solve("x^2 + (y", "1,1")
        ... except sd.InputError as error:
        ...     print(error.option, error.place.start)
        objective 6
    """

    def __init__(self, cause: str, option: str | None = None, place: Place | None = None) -> None:
        super().__init__(cause + (_marked_excerpt(*place) if place else ""))
        self.cause, self.option, self.place = cause, option, place

    def within(self, context: str, option: str | None = None) -> InputError:
        """The same refusal, after words that say where it arose."""
        return InputError(f"{context}: {self.cause}", option or self.option, self.place)

    def __reduce__(self) -> tuple[type[InputError], tuple[str, str | None, Place | None]]:
        return InputError, (self.cause, self.option, self.place)


@contextlib.contextmanager
def about(option: str) -> Iterator[None]:
    """A refusal from within is about this option, unless it names another."""
    try:
        yield
    except InputError as error:
        error.option = error.option or option
        raise


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


class Notice(UserWarning):
    """What a user must know of a file that was written, such as what it could not hold."""


class FileError(InputError):
    """A file cannot be opened. The message names it."""


class CheckFailed(InputError):
    """A sheet was not built, because a check of one of its problems failed."""


class NotationError(InputError):
    """Typed text was refused at a place, which the message marks."""

    def __init__(self, cause: str, text: str = "", start: int = 0, end: int = 0) -> None:
        super().__init__(
            cause, None, Place(text, start, max(end, start + 1)) if text.strip() else None
        )


class UnknownDimension(NotationError):
    """A form such as ‖x‖² was typed, and nothing tells how many coordinates it has."""


def _marked_excerpt(text: str, start: int, end: int) -> str:
    first = max(0, start - _EXCERPT_REACH)
    last = min(len(text), start + _EXCERPT_REACH)
    lead = "..." if first else ""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[first:last])
    carets = "^" * max(1, min(end, last) - start)
    tail = "..." if last < len(text) else ""
    return f"\n  {lead}{shown}{tail}\n  {' ' * (len(lead) + start - first)}{carets}"


def whole_number(value: object, option: str, least: int, most: int) -> int:
    if isinstance(value, str) and value.strip().isdecimal() and len(value) < 20:
        value = int(value.strip())
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Integral)
        or not least <= int(value) <= most
    ):
        due = f"a whole number from {least} to {most}"
        raise InputError(f"{flag(option)} must be {due}, not {value!r}.", option)
    return int(value)


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that suggests the closest spelling, if one is close."""
    import difflib

    matches = difflib.get_close_matches(word, list(known), n=1)
    return f" Did you mean '{matches[0]}'?" if matches else ""
