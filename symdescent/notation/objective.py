"""A typed objective: its heading, its definitions, and the vector of a matrix form."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy

from symdescent.errors import InputError
from symdescent.formula.names import ascii_name
from symdescent.formula.tree import (
    Call,
    Chain,
    Fence,
    Formula,
    Grid,
    Name,
    Power,
    Product,
    Transpose,
    walk,
)
from symdescent.notation.arrays import Array
from symdescent.notation.limits import MAX_SYMBOLS
from symdescent.notation.meaning import Meaning, names_in
from symdescent.notation.parsed import Parsed
from symdescent.notation.syntax import read

_PROGRAM_HEADING = re.compile(
    r"(?:^|(?<=;))\s*(?:\w+\s*=\s*)?(?:@\s*\(([\w\s,]*)\)|lambda\s([\w\s,]*):)"
)


_GOAL_AFTER = re.compile(r"\s*(?:->|→|\\to|\\rightarrow)\s*\\?(min|max)\b!?")


class TypedObjective(NamedTuple):
    value: Any
    """A SymPy expression, or an Array when a bare matrix was typed."""
    written: Formula | None = None
    names: tuple[str, ...] = ()
    """Every symbol that was typed, also one that cancels."""
    declared: tuple[str, ...] = ()
    goal: str = ""
    definitions: dict[str, Any] = {}
    vector: str = ""
    """The name of the unknown vector in a matrix form."""
    constraints: tuple[tuple[Parsed, Formula], ...] = ()


def read_objective(text: str, declared: Sequence[str] = (), dimension: int = 0) -> TypedObjective:
    """`declared` names are surely symbols. `dimension` sizes a matrix form such as ‖x‖²."""
    text = _PROGRAM_HEADING.sub(lambda heading: f"f({heading[1] or heading[2]}) = ", text, count=1)
    if goal := _GOAL_AFTER.search(text):
        text = f"{goal[1]} {text[: goal.start()]}{text[goal.end() :]}"
    return read(text, lambda parsed: _interpret(parsed, tuple(declared), dimension))


def _interpret(parsed: Parsed, declared: tuple[str, ...], dimension: int) -> TypedObjective:
    clauses = list(parsed.clauses)
    # A program gives its matrices before the formula.
    first = next((i for i, (_, formula) in enumerate(clauses) if not _is_data(formula)), 0)
    body, arguments = _without_heading(parsed, clauses.pop(first).formula)
    definitions: list[Formula] = []
    constraints: list[Formula] = []
    constrained = False
    for separator, formula in clauses:
        constrained = {"subject to": True, "where": False}.get(separator, constrained)
        (constraints if constrained else definitions).append(formula)
    scope = {name: sympy.Symbol(name) for name in (*declared, *arguments) if name == "e"}
    defined = read_definitions(parsed, definitions, scope)
    typed = [name for name in names_in(body) if ascii_name(name) not in defined]
    if len({ascii_name(name) for name in typed}) > MAX_SYMBOLS:
        raise InputError(f"A typed formula may hold {MAX_SYMBOLS} symbols. Use sd.Quadratic.")
    _require_used(parsed, definitions, [body, *constraints])
    vector = _unknown_vector(body, typed, defined, arguments)
    if vector:
        value, size = _matrix_form(parsed, body, scope | defined, vector, dimension)
        arguments = tuple(f"x{index + 1}" for index in range(size))
        typed = [name for name in typed if ascii_name(name) not in (vector, "I")]
        typed = [name for name in typed if not re.fullmatch(rf"{vector}\d+", ascii_name(name))]
    else:
        value = Meaning(parsed, scope | defined).value(body)
    names = tuple(dict.fromkeys(map(ascii_name, typed)))
    if len(arguments) == 1 and arguments[0] not in names and not vector:
        coordinates = [
            name for name in names if re.fullmatch(rf"{arguments[0]}\d+", name, re.IGNORECASE)
        ]
        arguments = () if coordinates else arguments
    if not vector:
        _refuse_lost_marks(parsed, body, typed, {*declared, *arguments})
    if isinstance(value, Array) and (value.is_vector or value.shape[0] != value.shape[1]):
        size_text = "{}×{}".format(*value.shape)
        parsed.refuse(f"An objective is one value or a square matrix, not {size_text}.", body)
    if (
        not names
        and not arguments
        and re.search(r"\[\s*\[|matrix", parsed.text)
        and not isinstance(value, Array)
    ):
        value = Array(((value,),))
    held = tuple((parsed, constraint) for constraint in constraints)
    return TypedObjective(value, body, names, arguments, parsed.goal, defined, vector, held)


def _is_data(formula: Formula) -> bool:
    return bool(defined_name(formula)) and len(names_in(formula)) == 1


def _without_heading(parsed: Parsed, formula: Formula) -> tuple[Formula, tuple[str, ...]]:
    if not isinstance(formula, Chain):
        return formula, ()
    head, body = formula.parts[0], formula.parts[-1]
    listed: Sequence[Formula] = ()
    if isinstance(head, Product) and len(head.factors) == 2:
        head, brackets = head.factors
        listed = brackets.items if isinstance(brackets, Fence) else [brackets, brackets]
    arguments = [ascii_name(item) for item in listed if isinstance(item, Name)]
    if (
        formula.relations != ("=",)
        or not isinstance(head, Name)
        or head in names_in(body)
        or len(set(arguments)) != len(listed)
    ):
        mend = "Write the formula alone or as f(x, y) = ...; constraints go in --subject-to."
        parsed.refuse(f"An objective is not an equation or an inequality. {mend}", formula)
    return body, tuple(arguments)


def read_definitions(
    parsed: Parsed, definitions: Sequence[Formula], scope: dict[str, Any]
) -> dict[str, Any]:
    """Each may use the others, in any order."""
    waiting: dict[str, Formula] = {}
    for definition in definitions:
        name = defined_name(definition)
        if not name or not isinstance(definition, Chain):
            mend = "After the formula come definitions, such as Q = [[2, 1], [1, 2]] or a = 3."
            parsed.refuse(f"This is not a definition. {mend}", definition)
        if name in waiting:
            parsed.refuse(f"{name} is defined twice.", definition)
        waiting[name] = definition.parts[1]
    order = list(waiting)
    values: dict[str, Any] = {}
    while waiting:
        for name, formula in waiting.items():
            if not {ascii_name(used) for used in names_in(formula)} & set(waiting):
                value = Meaning(parsed, scope | values).value(waiting.pop(name))
                is_vector = isinstance(value, Array) and value.is_vector
                values[name] = Array.column(value.entries) if is_vector else value
                break
        else:
            parsed.refuse(f"{name} is defined in terms of itself.", formula)
    return {name: values[name] for name in order}


def defined_name(formula: Formula) -> str:
    if isinstance(formula, Chain) and formula.relations == ("=",):
        name = formula.parts[0]
        name = name.base if isinstance(name, Transpose) else name
        transposed_matrix = name is not formula.parts[0] and isinstance(formula.parts[1], Grid)
        return ascii_name(name) if isinstance(name, Name) and not transposed_matrix else ""
    return ""


def _require_used(parsed: Parsed, definitions: list[Formula], uses: list[Formula]) -> None:
    """An unused definition is a misspelt name, or a constraint in the wrong place."""
    sides = [definition.parts[1] for definition in definitions if isinstance(definition, Chain)]
    used = {ascii_name(n) for side in uses + sides for n in walk(side) if isinstance(n, Name)}
    for definition in definitions:
        if (name := defined_name(definition)) not in used:
            parsed.refuse(f"{name} is defined but never used. Check its spelling.", definition)
        if re.fullmatch(r"[xyz]|x[1-9]\d*", name) and len(names_in(definition)) == 1:
            mend = "A constraint goes in --subject-to, and a point in --start."
            parsed.refuse(f"This would fix the variable {name}. {mend}", definition)


def _is_literal(node: Formula) -> bool:
    listed = isinstance(node, Fence) and node.marks == "()" and len(node.items) > 1
    return (
        listed
        or isinstance(node, Grid)
        or (isinstance(node, Call) and node.function == Name("diag"))
    )


def _unknown_vector(
    body: Formula,
    typed: list[Name],
    defined: dict[str, Any],
    arguments: tuple[str, ...],
) -> str:
    nodes = list(walk(body))
    literals = [node for node in nodes if _is_literal(node)]
    has_arrays = literals or any(isinstance(value, Array) for value in defined.values())
    has_products = any(
        isinstance(node, Transpose) or (isinstance(node, Fence) and node.marks in ("⟨⟩", "‖‖"))
        for node in nodes
    )
    if not has_arrays and not has_products or len(arguments) > 1:
        return ""
    coordinates = {ascii_name(name) for literal in literals for name in names_in(literal)}
    free = dict.fromkeys(ascii_name(name) for name in typed if name.lower is None)
    candidates = [name for name in free if name not in coordinates and name != "I"]
    for name in (*arguments, "x"):
        if name in candidates:
            return name
    is_standard = any(re.fullmatch(r"[xyz]\d*", name) for name in coordinates)
    bare_matrix = not has_products and not any(
        isinstance(node, Fence) and node.marks == "||" for node in nodes
    )
    return candidates[0] if len(candidates) == 1 and not is_standard and not bare_matrix else ""


def _matrix_form(
    parsed: Parsed, body: Formula, scope: dict[str, Any], vector: str, dimension: int
) -> tuple[Any, int]:
    sizes = [size for value in scope.values() if isinstance(value, Array) for size in value.shape]
    for node in filter(_is_literal, walk(body)):
        literal = Meaning(parsed, scope).value(node)
        sizes += literal.shape if isinstance(literal, Array) else ()
    possible = sorted({size for size in sizes if size > 1}) or [dimension]
    if possible == [0]:
        mend = "Define the matrices after the formula, or give --variables x1,x2."
        parsed.refuse(f"Nothing tells how many coordinates {vector} has. {mend}", body)
    errors = []
    for size in possible:
        if size > MAX_SYMBOLS:
            raise InputError(f"A typed matrix may have {MAX_SYMBOLS} rows. Use sd.Quadratic.")
        coordinates = sympy.symbols(f"x1:{size + 1}")
        known = {f"{vector}{index + 1}": symbol for index, symbol in enumerate(coordinates)}
        known[vector] = Array.column(coordinates)
        known["I"] = Array(tuple(tuple(row) for row in sympy.eye(size).tolist()))
        try:
            _refuse_undefined_matrices(parsed, body, {**known, **scope})
            return Meaning(parsed, known | scope).scalar(body), size
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _refuse_undefined_matrices(parsed: Parsed, body: Formula, scope: dict[str, Any]) -> None:
    for name in names_in(body):
        text = ascii_name(name)
        if text not in scope and name.letter.isascii() and name.letter.isupper():
            mend = f"Define it after the formula, as in 'where {text} = [[2, 1], [1, 2]]'."
            parsed.refuse(f"{text} has no value. {mend}", name)
        if text not in scope and re.fullmatch(r"x\d+", text):
            parsed.refuse(f"The vector has no coordinate {text}.", name)


def _refuse_lost_marks(parsed: Parsed, body: Formula, typed: list[Name], sure: set[str]) -> None:
    """Text copied from a PDF loses its raised figures: x² arrives as x2, and x₁² as x21."""
    names = {ascii_name(name) for name in typed}
    raised = {id(node.base) for node in walk(body) if isinstance(node, Power)}
    for node in typed:
        name = ascii_name(node)
        match = re.fullmatch(r"([a-z])(\d+)", name)
        if not match or name in sure:
            continue
        letter, index = match.groups()
        plain = parsed.typed(node) == name and id(node) not in raised
        siblings = [other for other in names if re.fullmatch(rf"{letter}\d+", other)]
        if letter in names and ((letter == "x" and not sure) or (plain and index in "234")):
            mend = (
                f"Write {letter}^{index} or {letter}*{index}, or list the variables in --variables."
            )
            parsed.refuse(f"Both {letter} and {name} occur. {mend}", node)
        if plain and index in ("2", "3", "4") and len(siblings) == 1 and letter in "xyz":
            mend = f"Write {letter}^{index} for the power or {letter}_{index} for the variable."
            parsed.refuse(f"{name} may be a power that lost its ^. {mend}", node)
        if plain and re.fullmatch("2[1-9]", index) and len(siblings) < 10 and letter == "x":
            mend = f"Write x{index[1]}^2 for the square or x_{index} for the variable."
            parsed.refuse(f"{name} may be a square that lost its ^. {mend}", node)
    for part in walk(body):
        is_euler = isinstance(part, Name) and part.letter == "e" and part.style == "constant"
        if is_euler and id(part) not in raised and "d" in names and "e" not in sure:
            mend = "Write exp(1) for the number, or use another letter for the parameter."
            parsed.refuse(f"Beside the parameter d, e may be a parameter too. {mend}", part)
