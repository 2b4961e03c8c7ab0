"""The refusal that users see, and its common wordings."""

from __future__ import annotations

import numbers
from collections.abc import Iterable
from typing import Any

_EXCERPT_REACH = 36


class InputError(ValueError):
    """The input was refused. The message names the cause and, where there is one, the mend."""


class CheckFailed(InputError):
    """A sheet was not built, because a check of one of its problems failed."""


class NotationError(InputError):
    """Typed text was refused at a place, which the message marks."""

    def __init__(self, cause: str, text: str = "", start: int = 0, end: int = 0) -> None:
        self.cause = cause
        self.start = start
        super().__init__(cause + _marked_excerpt(text, start, end))


def _marked_excerpt(text: str, start: int, end: int) -> str:
    if not text.strip():
        return ""
    first = max(0, start - _EXCERPT_REACH)
    last = min(len(text), start + _EXCERPT_REACH)
    lead = "..." if first else ""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[first:last])
    carets = "^" * max(1, min(end, last) - start)
    tail = "..." if last < len(text) else ""
    return f"\n  {lead}{shown}{tail}\n  {' ' * (len(lead) + start - first)}{carets}"


def whole_number(value: Any, option: str, least: int, most: int) -> int:
    if isinstance(value, str) and value.strip().isdecimal() and len(value) < 20:
        value = int(value)
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Integral)
        or not least <= int(value) <= most
    ):
        raise InputError(f"{option} must be a whole number from {least} to {most}, not {value!r}.")
    return int(value)


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that suggests the closest spelling, if one is close."""
    import difflib

    matches = difflib.get_close_matches(word, list(known), n=1)
    return f" Did you mean '{matches[0]}'?" if matches else ""
