"""TeX as TeX reads it: commands that take their arguments and put text back in their place."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeAlias

from symdescent.basics.errors import InputError
from symdescent.marking.read.shelf import GAP, TICKET, Shelf, blanked, breaks

COMMAND = re.compile(r"\\([A-Za-z]+|.)", re.DOTALL)
MAX_DEPTH = 100
_SPACE = re.compile(r"[ \t\x01]*(?:\n(?![ \t]*\n)[ \t\x01]*)*")
_TOKEN = re.compile(rf"\\(?:[A-Za-z]+|.)|{TICKET.pattern}|[^}}\s]")
_BRACKETS = re.compile(r"\\.|[][(){}|]", re.DOTALL)
_CLOSERS = {"{": "}", "[": "]", "(": ")", "|": "|"}
_ENDS_IN_COMMAND = re.compile(r"(?<!\\)(?:\\\\)*\\[A-Za-z]+\Z")
_PARAMETER = re.compile(r"(?:(?<!\\)|(?<=\\\\))#([1-9#])")
"""Not the sign \\#, but it may follow a row's end."""


class Final(str):
    """A replacement that is not read again."""


class Stream:
    def __init__(self, text: str, shelf: Shelf) -> None:
        self.text, self.position = text, 0
        self.shelf = shelf
        self._interrupted: list[tuple[str, int]] = []
        self._breaks_taken = 0

    def rewrite(self, macros: Mapping[str, Macro], pattern: re.Pattern[str] = COMMAND) -> str:
        """The text with every macro replaced, and as many line breaks as before."""
        parts = []
        while True:
            found = pattern.search(self.text, self.position)
            while found and found[found.lastindex or 0] not in macros:
                found = pattern.search(self.text, found.end())
            if found is None:
                parts.append(self.text[self.position :])
                if not self._interrupted:
                    return joined(parts)
                self.text, self.position = self._interrupted.pop()
                continue
            parts.append(self.text[self.position : found.start()])
            self.position, self._breaks_taken = found.end(), 0
            replacement = macros[found[found.lastindex or 0]](self)
            self.shelf.spend(25 + len(replacement))
            balanced = _with_breaks(replacement or GAP, self._breaks_taken)
            if isinstance(replacement, Final) or not replacement:
                parts.append(balanced)
            elif len(self._interrupted) < MAX_DEPTH:
                self._interrupted.append((self.text, self.position))
                self.text, self.position = balanced, 0
            else:
                raise InputError(
                    f"The macro {found[0]} is recursive, or nested more than {MAX_DEPTH} deep. "
                    "Define it without using itself."
                )

    def take(self, pattern: re.Pattern[str]) -> str:
        """What the pattern matches next, after any space; nothing is taken if it does not."""
        start = self._next_start()
        found = pattern.match(self.text, start)
        if not found:
            return ""
        self.advance(found.end())
        return found[0]

    def flag(self, mark: str = "*") -> bool:
        start = self._next_start()
        if present := self.text.startswith(mark, start):
            self.advance(start + len(mark))
        return present

    def group(self, opener: str = "{") -> str | None:
        """The content of the brackets that come next, if they do and are closed."""
        start = self._next_start()
        if not self.text.startswith(opener, start):
            return None
        skipped = self.text[self.position : start]
        if opener != "{" and "\n" in skipped:
            return None
        end = group_end(self.text, start, self.shelf)
        if end is None:
            return None
        self.advance(end)
        return ("\n" + GAP) * breaks(skipped) + self.text[start + 1 : end - 1]

    def argument(self) -> str:
        group = self.group()
        return self.take(_TOKEN) if group is None else group

    def name(self) -> str:
        return self.argument().strip(" \t\n" + GAP)

    def advance(self, end: int) -> None:
        self._breaks_taken += breaks(self.text[self.position : end])
        self.position = end

    def _next_start(self) -> int:
        # The last command of a macro's body finds its arguments after the macro.
        while self.position == len(self.text) and self._interrupted:
            self.text, self.position = self._interrupted.pop()
        space = _SPACE.match(self.text, self.position)
        assert space
        self.shelf.spend(space.end() - self.position)
        return space.end()


Macro: TypeAlias = Callable[[Stream], str]


def group_end(text: str, start: int, shelf: Shelf) -> int | None:
    """The position after the bracket that closes the one at `start`."""
    opener, closer = text[start], _CLOSERS[text[start]]
    braces, depth = 0, 1
    for found in _BRACKETS.finditer(text, start + 1):
        mark = found[0]
        if mark == closer and not braces:
            depth -= 1
        elif mark in "{}":
            braces += 1 if mark == "{" else -1
        elif mark == opener and not braces:
            depth += 1
        if not depth or braces < 0:
            shelf.spend(found.end() - start)
            return None if depth else found.end()
    shelf.spend(len(text) - start)
    return None


def joined(parts: Iterable[str]) -> str:
    r"""Joined so that `\alpha` and `x` do not become `\alphax`."""
    kept = [""]
    for part in filter(None, parts):
        if part[0].isalpha() and _ENDS_IN_COMMAND.search(kept[-1][-40:]):
            kept.append(" ")
        kept.append(part)
    return "".join(kept)


def _with_breaks(text: str, wanted: int) -> str:
    surplus = breaks(text) - wanted
    if surplus > 0:
        return " ".join(text.rsplit("\n", surplus))
    return text + blanked("\n" * -surplus) if surplus else text


def arguments(stream: Stream, signature: str, defaults: Sequence[str] = ()) -> list[str]:
    """One value for each letter: m is mandatory, o optional, s a star, p in parentheses."""
    values = []
    unused_defaults = iter(defaults)
    for letter in signature:
        if letter == "m":
            values.append(stream.argument())
        elif letter == "s":
            values.append("*" * stream.flag())
        else:
            value, default = stream.group("[" if letter == "o" else "("), next(unused_defaults, "")
            values.append(default if value is None else value)
    return values


def filled(body: str, values: Sequence[str], shelf: Shelf) -> str:
    parts = _PARAMETER.split(body)
    for index in range(1, len(parts), 2):
        mark = parts[index]
        parts[index] = "#" if mark == "#" else "".join(values[int(mark) - 1 : int(mark)])
    shelf.spend(sum(map(len, parts)))
    return joined(parts)


def template(signature: str, body: str = "", defaults: Sequence[str] = ()) -> Macro:
    return lambda stream: filled(body, arguments(stream, signature, defaults), stream.shelf)


def templates(names: str, signature: str, body: str = "") -> dict[str, Macro]:
    return dict.fromkeys(names.split(), template(signature, body))


def literal(text: str) -> Macro:
    return lambda stream: Final(text)
