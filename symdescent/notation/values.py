"""Typed numbers, points and lists of names."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from symdescent.errors import InputError
from symdescent.formula.names import ascii_name
from symdescent.formula.tree import Chain, Fence, Formula, Name
from symdescent.notation.meaning import Meaning
from symdescent.notation.parsed import Parsed
from symdescent.notation.syntax import read


def only_formula(parsed: Parsed) -> Formula:
    if len(parsed.clauses) > 1:
        parsed.refuse("One value is due here, but there are several.", parsed.clauses[1].formula)
    return parsed.clauses[0].formula


def read_scalar(text: str, scope: Mapping[str, Any] | None = None) -> Any:
    if text.strip().endswith("%"):
        return read_scalar(text.strip()[:-1].rstrip("\\"), scope) / 100
    return read(text, lambda parsed: Meaning(parsed, scope).scalar(only_formula(parsed)))


def read_point(
    text: str, variables: tuple[str, ...] = (), scope: Mapping[str, Any] | None = None
) -> list[Any]:
    """`2,3`, `(2, 3)`, `[2 3]^T`, `x0 = (2, 3)` or `x = 2, y = 3`."""

    def interpret(parsed: Parsed) -> list[Any]:
        meaning = Meaning(parsed, scope)
        formulas = _in_order_of(variables, parsed)
        if len(formulas) == 1:
            entries = meaning.vector(formulas[0])
        else:
            entries = [meaning.scalar(formula) for formula in formulas]
        if variables and len(entries) != len(variables):
            raise wrong_dimension(len(entries), variables)
        return entries

    return read(text, interpret, listed=True)


def wrong_dimension(count: int, variables: tuple[str, ...]) -> InputError:
    shown = ", ".join(variables if len(variables) <= 8 else [*variables[:3], "..."])
    return InputError(
        f"The point has {count} coordinate{'s' * (count != 1)}, but the objective has "
        f"{len(variables)} variable{'s' * (len(variables) != 1)} ({shown}). "
        "Give one number for each, or name the variables with --variables."
    )


def _in_order_of(variables: tuple[str, ...], parsed: Parsed) -> list[Formula]:
    formulas = [clause.formula for clause in parsed.clauses]
    labelled = [f for f in formulas if isinstance(f, Chain) and f.relations == ("=",)]
    if len(labelled) != len(formulas):
        return formulas
    labels = [equation.parts[0] for equation in labelled]
    values = [equation.parts[1] for equation in labelled]
    if len(labels) == 1 and isinstance(labels[0], Fence) and isinstance(values[0], Fence):
        labels, values = list(labels[0].items), list(values[0].items)
    names = [ascii_name(label) if isinstance(label, Name) else "" for label in labels]
    if len(labels) == 1 or len(labels) != len(values) or not variables:
        return values
    if sorted(names) != sorted(variables):
        if [name.removesuffix("0") for name in names] == list(variables):
            return values
        parsed.refuse(f"Name each of {', '.join(variables)} once, or give no names.", labels[0])
    return [values[names.index(variable)] for variable in variables]


def read_names(text: str) -> tuple[str, ...]:
    def interpret(parsed: Parsed) -> tuple[str, ...]:
        items = [clause.formula for clause in parsed.clauses]
        if len(items) == 1 and isinstance(items[0], Fence):
            items = list(items[0].items)
        for item in items:
            if not isinstance(item, Name) or item.letter in "π∇∞":
                parsed.refuse("List the variables by name, as in x,y or x1,x2.", item)
        return tuple(ascii_name(item) for item in items if isinstance(item, Name))

    return read(text, interpret, listed=True)
