"""Tells work on optimality conditions from a run, and finds its multipliers."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

import sympy

from symdescent.marking.interpret import words
from symdescent.marking.interpret.chains import symbols_of
from symdescent.marking.interpret.glossary import Glossary
from symdescent.marking.interpret.items import Item
from symdescent.marking.interpret.settings import Setting
from symdescent.marking.interpret.starts import looks_like_a_start
from symdescent.marking.interpret.statements import Remark, Side, Statement
from symdescent.marking.interpret.symbols import Symbol
from symdescent.marking.interpret.tables import Grid
from symdescent.methods.registry import DIRECTIONS, WORK_OPTIONS

_LAGRANGIAN = re.compile(
    r"(?:[LΛFℒl]|\\Lambda)(?:_?\{?\w\}?)?\s*(?:\((?![^()]*\d\s*,\s*-?\d)[^()]*\))?"
)
_USUAL_MULTIPLIERS, _OTHER_MULTIPLIERS = "λμν", "uvwαβγηκlmπpσθωξ"


def is_lagrangian(item: Item) -> bool:
    """By its looks: L = …, with a letter that may be a multiplier."""
    if not isinstance(item, Statement) or not item.sides[1:] or item.sides[1].relation != "=":
        return False
    if not _LAGRANGIAN.fullmatch(item.label) and (
        item.label or not words.MULTIPLIERS.search(item.lead)
    ):
        return False
    held = {symbol.letter for side in item.sides[1:] for symbol in symbols_of(side)}
    is_said = item.label[:1] in "LΛℒ" and words.MULTIPLIERS.search(item.before)
    listed = {*re.findall(r"[^\W\d_]", item.label)[2:]} & {*_OTHER_MULTIPLIERS} - {*"wθ"}
    others = (
        held & {*_OTHER_MULTIPLIERS} if is_said else held & listed if "," in item.label else set()
    )
    return bool(held & {*_USUAL_MULTIPLIERS} or (others and len(held) > 1))


def speaks_of_multipliers(items: Sequence[Item]) -> bool:
    return any(
        words.MULTIPLIERS.search(item.text) if isinstance(item, Remark) else is_lagrangian(item)
        for item in items
    )


def is_about_conditions(items: Sequence[Item], glossary: Glossary) -> bool:
    """Then a point is a candidate, and no start."""
    problem = glossary.assignment.problem
    if not problem.constraints or any(
        isinstance(i, Setting) and i.name in ("start", *WORK_OPTIONS) for i in items
    ):
        return False
    return not problem.feasible or uses_multipliers_alone(items) or _is_an_answer(items, glossary)


def _names_a_run(items: Sequence[Item]) -> bool:
    said = "\n".join(item.text for item in items if isinstance(item, Remark))
    is_run = DIRECTIONS.keys() & words.methods_in(said) or words.GRADIENT_METHOD.search(said)
    return bool(is_run or words.PROJECTION.search(said))


def uses_multipliers_alone(items: Sequence[Item]) -> bool:
    """A method on a set has multipliers too."""
    return speaks_of_multipliers(items) and not _names_a_run(items)


def _is_an_answer(items: Sequence[Item], glossary: Glossary) -> bool:
    """Whether it gives values to the variables, f and multipliers, and to nothing of a run."""
    statements = [item for item in items if isinstance(item, Statement) and item.sides[1:]]
    names = [name for statement in statements for name in symbols_of(statement.sides[0])]
    is_plain = all(
        glossary.variable(name._replace(tag="")) is not None
        or glossary.is_objective(name)
        or (name.letter in _USUAL_MULTIPLIERS and name.number != 0)
        or name.tag == "*"
        for name in names
    )
    is_begun = any(isinstance(item, Grid) or looks_like_a_start(item) for item in items)
    is_counted = glossary.counts_by_subscript or glossary.raises_indices
    return is_plain and not (is_begun or is_counted or _names_a_run(items))


def multipliers_in(
    statements: Sequence[Statement], glossary: Glossary
) -> dict[Symbol, sympy.Symbol]:
    """Those of the Lagrangian, in its order; without one, the usual letters."""
    written = [statement for statement in statements if is_lagrangian(statement)]
    letters = _USUAL_MULTIPLIERS + (_OTHER_MULTIPLIERS if written else "")
    sides = [side for s in written for side in s.sides[1:]] or [
        side for s in statements for side in s.sides
    ]
    found: dict[Symbol, sympy.Symbol] = {}
    for symbol in (symbol for side in sides for symbol in symbols_of(side)):
        name = Symbol(symbol.letter, number=symbol.number)
        is_taken = (
            glossary.variable(name) is not None or name.ascii in glossary.assignment.problem.scope
        )
        if symbol.letter in [*letters] and symbol.offset is None and not is_taken:
            found.setdefault(name, sympy.Symbol(name.ascii))
    numbered = {name.letter for name in found if name.number is not None}
    return {
        name: s
        for name, s in found.items()
        if name.number is not None or name.letter not in numbered
    }


def branches_of(side: Side) -> list[list[Side]]:
    """The ways to take its ± signs: each way is the values that it stands for."""
    pieces = re.split(r"(±|∓|\\pm\b|\\mp\b)", side.text)
    if len(pieces) == 1 or len(pieces) > 9:
        return [[side]]

    def signed(signs: Sequence[int]) -> Side:
        turned = (
            sign * (-1 if mark in ("∓", "\\mp") else 1) for sign, mark in zip(signs, pieces[1::2])
        )
        marks = ["+-"[sign < 0] for sign in turned]
        return side._replace(text="".join(a + b for a, b in zip(pieces[::2], [*marks, ""])))

    ways = itertools.product((1, -1), repeat=len(pieces) // 2 - 1)
    return [[signed([1, *way]), signed([-1, *(-sign for sign in way)])] for way in ways]
