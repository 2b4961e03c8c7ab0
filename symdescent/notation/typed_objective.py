"""A typed objective: its heading, its definitions, and the vector of a matrix form."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy

from symdescent.basics.errors import InputError, UnknownDimension
from symdescent.formula.names import ascii_name
from symdescent.formula.tree import (
    Call,
    Chain,
    Fence,
    Formula,
    Grid,
    Name,
    Product,
    Transpose,
    walk,
)
from symdescent.notation.arrays import Array
from symdescent.notation.goals import with_orthant_spelled
from symdescent.notation.limits import MAX_SYMBOLS
from symdescent.notation.lost_marks import refuse_lost_marks, with_transposes
from symdescent.notation.meaning import Meaning, names_in
from symdescent.notation.parsed import Parsed
from symdescent.notation.sums import Expansion, has_sums
from symdescent.notation.syntax import read

_SUM_SIGN = re.compile(r"sum|[∑Σ]")
_BARE_DATA = re.compile(r"=\s*(-?[\d./]+(?:,\s*-?[\d./]+){2,})(?=\s*(?:$|[,;]))")
_PROGRAM_HEAD = re.compile(
    r"(?:^|(?<=;))\s*(?:\w+\s*=\s*)?(?:@\s*\(([\w\s,]*)\)|lambda\s([\w\s,]*):)"
)

_NAMED_BY_A_WORD = re.compile(
    r"\s*(?:(?:min|max)\w*\s+)?((?:\\\w+\{)?(MSE|RSS|SSE|[Ll]oss|[Cc]ost|[Ee]rror|[Rr]isk)\}?)"
    r"\s*(?:\([^()]*\)\s*)?:?="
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
    fixed: tuple[str, ...] = ()
    """Arguments in the heading that a definition gives a value, so that they are no variables."""
    name: Name | None = None
    """The function's own name, from its heading."""
    squared: tuple[Any, ...] = ()
    """What it raises to the power 2, in the order typed."""


@functools.lru_cache(maxsize=128)
def read_objective(text: str, declared: tuple[str, ...] = (), dimension: int = 0) -> TypedObjective:
    """`declared` names are surely symbols. `dimension` sizes a matrix form such as ‖x‖²."""
    text = with_orthant_spelled(text)
    if _SUM_SIGN.search(text):
        text = _BARE_DATA.sub(r"= (\1)", text)
    text = _PROGRAM_HEAD.sub(lambda head: f"f({head[1] or head[2]}) = ", text, count=1)
    if goal := _GOAL_AFTER.search(text):
        text = f"{goal[1]} {text[: goal.start()]}{text[goal.end() :]}"
    if word := _NAMED_BY_A_WORD.match(text):
        letter = next(letter for letter in "fFJψ" if letter not in text or letter == "ψ")
        text = text[: word.start(1)] + letter.ljust(len(word[1])) + text[word.end(1) :]
    typed = read(text, lambda parsed: _interpret(parsed, declared, dimension))
    return typed._replace(name=Name(word[2])) if word else typed


def _interpret(parsed: Parsed, declared: tuple[str, ...], dimension: int) -> TypedObjective:
    clauses = list(parsed.clauses)
    # A program gives its matrices before the formula.
    first = next((i for i, (_, formula) in enumerate(clauses) if not _is_data(formula)), 0)
    body, arguments, own_name = _without_head(parsed, clauses.pop(first).formula)
    definitions: list[Formula] = []
    constraints: list[Formula] = []
    constrained = False
    for separator, formula in clauses:
        constrained = {"subject to": True, "where": False}.get(separator, constrained)
        (constraints if constrained else definitions).append(formula)
    scope = {name: sympy.Symbol(name) for name in (*declared, *arguments) if name == "e"}
    defined = read_definitions(parsed, definitions, scope)
    listed, written, sums = (
        defined,
        body,
        Expansion(parsed, defined, dimension or (len(arguments) if arguments[1:] else 0)),
    )
    if has_sums(written):
        body = sums.written_out(written)
        whole = {ascii_name(name) for name in names_in(body)}
        defined = {
            name: value for name, value in defined.items() if name in whole or name not in sums.data
        }
        defined |= sums.values | sums.counts
    typed = [name for name in names_in(body) if ascii_name(name) not in defined]
    for node in filter(_is_angled_numbers, walk(body)):
        parsed.refuse("In an objective, write a vector in round brackets.", node)
    if len({ascii_name(name) for name in typed}) > MAX_SYMBOLS:
        raise InputError(f"A typed formula may hold {MAX_SYMBOLS} symbols. Use sd.Quadratic.")
    if arguments == ("X",) and Name("X") not in walk(body):
        arguments = ()  # F(X) stands for F(x, y).
    fixed = tuple(name for name in arguments if name in defined)
    arguments = tuple(name for name in arguments if name not in defined)
    is_headed = any(ascii_name(name) in arguments for name in typed)
    loose = [definition for definition in definitions if defined_name(definition) not in sums.data]
    _require_used(
        parsed, loose, [body, written, *constraints], may_fix=is_headed or body is not written
    )
    if fixed and not arguments:
        parsed.refuse("Every argument has a value here. A point goes in --start.", body)
    vector = _unknown_vector(body, typed, defined, arguments)
    if vector:
        arrays = {vector, *(name for name in defined if isinstance(defined[name], Array))}
        if (
            "T" not in defined
            and body is written
            and (text := with_transposes(parsed, body, arrays)) != parsed.text
        ):
            return read_objective(text, declared, dimension)
        value, size, squared = _matrix_form(parsed, body, scope | defined, vector, dimension)
        arguments = tuple(f"x{index + 1}" for index in range(size))
        typed = [name for name in typed if ascii_name(name) not in (vector, "I")]
        typed = [name for name in typed if not re.fullmatch(rf"{vector}\d+", ascii_name(name))]
    else:
        meaning = Meaning(parsed, scope | defined)
        value, squared = meaning.value(body), meaning.squared
    names = tuple(dict.fromkeys(map(ascii_name, typed)))
    if len(arguments) == 1 and arguments[0] not in names and not vector:
        coordinates = [
            name for name in names if re.fullmatch(rf"{arguments[0]}\d+", name, re.IGNORECASE)
        ]
        arguments = () if coordinates else arguments
    if not vector and body is written:
        refuse_lost_marks(parsed, body, typed, {*declared, *arguments})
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
    return TypedObjective(
        value,
        written,
        names,
        arguments,
        parsed.goal,
        listed | sums.counts,
        vector,
        held,
        fixed,
        own_name,
        tuple(squared),
    )


def _is_data(formula: Formula) -> bool:
    return bool(defined_name(formula)) and len(names_in(formula)) == 1


def _without_head(parsed: Parsed, formula: Formula) -> tuple[Formula, tuple[str, ...], Name | None]:
    if not isinstance(formula, Chain):
        return formula, (), None
    head, body = formula.parts[0], formula.parts[-1]
    listed: Sequence[Formula] = ()
    if isinstance(head, Product) and len(head.factors) == 2:
        head, brackets = head.factors
        listed = _arguments_in(brackets)
    arguments = [ascii_name(item) for item in listed if isinstance(item, Name)]
    if (
        formula.relations != ("=",)
        or not isinstance(head, Name)
        or head in names_in(body)
        or len(set(arguments)) != len(listed)
    ):
        mend = "Write the formula alone or as f(x, y) = ...; constraints go in --subject-to."
        parsed.refuse(f"An objective is not an equation or an inequality. {mend}", formula)
    return body, tuple(arguments), Name(head.letter, head.lower)


def _arguments_in(brackets: Formula) -> Sequence[Formula]:
    """In f(x; a) only x is a variable, but f(x; y) is how some countries write f(x, y)."""
    if isinstance(brackets, Grid) and len(brackets.rows) == 2:
        before, after = brackets.rows
        is_list = all(getattr(name, "letter", "") in ("x", "y", "z") for name in (*before, *after))
        return (*before, *after) if is_list else before
    return brackets.items if isinstance(brackets, Fence) else [brackets, brackets]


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
                value = Meaning(parsed, scope | values, is_data=True).value(waiting.pop(name))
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


def _require_used(
    parsed: Parsed, definitions: list[Formula], uses: list[Formula], may_fix: bool
) -> None:
    """An unused definition is a misspelt name, or a constraint in the wrong place."""
    sides = [definition.parts[1] for definition in definitions if isinstance(definition, Chain)]
    used = {ascii_name(n) for side in uses + sides for n in walk(side) if isinstance(n, Name)}
    for definition in definitions:
        if (name := defined_name(definition)) not in used:
            parsed.refuse(f"{name} is defined but never used. Check its spelling.", definition)
        is_standard = re.fullmatch(r"[xyz]|x[1-9]\d*", name)
        if is_standard and len(names_in(definition)) == 1 and not may_fix:
            mend = (
                "A constraint goes in --subject-to, and a point in --start. "
                "If it is a constant, name the variables in a heading, as in f(w) = ...."
            )
            parsed.refuse(f"This would fix the variable {name}. {mend}", definition)


def _is_literal(node: Formula) -> bool:
    listed = isinstance(node, Fence) and node.marks == "()" and len(node.items) > 1
    return (
        listed
        or isinstance(node, Grid)
        or (isinstance(node, Call) and node.function == Name("diag"))
    )


def _is_angled_numbers(node: Formula) -> bool:
    is_angled = isinstance(node, Fence) and node.marks == "⟨⟩"
    return is_angled and not names_in(node) and not any(map(_is_literal, walk(node)))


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
) -> tuple[Any, int, list[Any]]:
    sizes = [size for value in scope.values() if isinstance(value, Array) for size in value.shape]
    for node in filter(_is_literal, walk(body)):
        literal = Meaning(parsed, scope).value(node)
        sizes += literal.shape if isinstance(literal, Array) else ()
    possible = sorted({size for size in sizes if size > 1}) or [dimension]
    if possible == [0]:
        mend = "Define the matrices after the formula, or give --variables x1,x2."
        cause = f"Nothing tells how many coordinates {vector} has. {mend}"
        raise UnknownDimension(cause, parsed.text, *parsed.place(body))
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
            meaning = Meaning(parsed, known | scope)
            return meaning.scalar(body), size, meaning.squared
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
