"""How a student counts, and which of their lines is the start."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from symdescent.marking.spelling import lowered, respelled
from symdescent.marking.statement import Statement

_SHIFTED = ("alpha", "d", "phi", "slope_function")
_INDEX = r"[_^]?\(?(?P<number>[01])?\)?"
_POINT = re.compile(rf"(?:(?:start(?:ing)?|initial)?point|start)(?:x{_INDEX})?")
_ZERO_INDEX = re.compile(r"[^\W\d][_^{(\s]*[0⁰](?![\d.,])")
_NUMBERED = re.compile(r"\\?(x|alpha|lambda|[αλth])[_^{(\s]*(\d{1,6})?[)}]*")


class Numbering(NamedTuple):
    first: int = 0
    step_shift: int = 0
    """1 if the step that leads to x₁ is called α₁."""
    current: int = 0
    """The iterate that the work has got to."""

    def counted(self, kind: str, typed: int | None) -> int:
        if typed is None:
            return self.current
        return typed - self.first - self.step_shift * (kind in _SHIFTED)


class Start(NamedTuple):
    point: str
    number: int
    statements: list[Statement]


def counts_from_zero(statements: Sequence[Statement]) -> bool:
    return any(s.row == 0 or _ZERO_INDEX.search(respelled(s.label)) for s in statements)


def _number_of_point(statement: Statement, names: Sequence[str]) -> tuple[int, int | None] | None:
    """If it is about iterate 0 or 1: which, and the coordinate if it may be one."""
    if statement.row is not None:
        return (statement.row, statement.component) if statement.label == "x" else None
    label = re.sub(r"[\s{}]|\\left|\\right", "", respelled(statement.label))
    label = label.replace("⁰", "0").replace("¹", "1")
    later = "".join(rf",{re.escape(name)}[_^]?\(?\d?\)?" for name in names[1:])
    patterns: list[tuple[str, int | None]] = [
        (_POINT.pattern, None),
        (rf"\({re.escape(names[0])}{_INDEX}{later}\)", None),
    ]
    patterns += [
        (re.escape(name) + _INDEX, place) for place, name in enumerate(names) if name.isalpha()
    ]
    for pattern, coordinate in [*patterns, (f"x{_INDEX}", None)]:
        if match := re.fullmatch(pattern, label):
            is_whole = re.search(r"[(\[;,]|\d\s+-?\d|matrix", statement.parts[-1])
            if coordinate and is_whole and not re.fullmatch(r"-?\d+,\d+", statement.parts[-1]):
                return None
            return int(match["number"] or 0), None if is_whole and not coordinate else coordinate
    return None


def start_among(statements: Sequence[Statement], names: Sequence[str]) -> Start | None:
    """From x0 = (2, 3), or from x0 = 2 and y0 = 3."""
    names = [name.lower() for name in names]
    found = [(place, s) for s in statements if s.parts and (place := _number_of_point(s, names))]
    number = min((place[0] for place, _ in found), default=2)
    given = [(place[1], statement) for place, statement in found if place[0] == number]
    if number > 1:
        return None
    coordinates = given[: len(names)]
    if len(names) > 1 and [place for place, _ in coordinates] == list(range(len(names))):
        parts = [statement for _, statement in coordinates]
        return Start("; ".join(lowered(part.parts[-1]) for part in parts), number, parts)
    whole = next((s for place, s in given if place is None or len(names) == 1), None)
    return whole and Start(lowered(whole.parts[-1]), number, [whole])


def numberings(statements: Sequence[Statement], firsts: Sequence[int]) -> list[Numbering]:
    """α₁ may be the step that leads to x₁, if it is written before it and there is no α₀."""
    places: dict[tuple[bool, int], int] = {}
    for place, statement in enumerate(statements):
        match = _NUMBERED.fullmatch(respelled(statement.label))
        number = statement.row if statement.row is not None else match and match[2]
        if match and number is not None:
            places.setdefault((match[1] == "x", int(number)), place)
    found = [Numbering(first) for first in firsts]
    in_table = any(statement.row is not None for statement in statements)
    for first in firsts:
        step, point = places.get((False, first + 1)), places.get((True, first + 1))
        if (False, first) in places or step is None or point is None:
            continue
        if step < point or in_table:
            found.insert(len(found) if in_table else 0, Numbering(first, step_shift=1))
    return found
