"""The normal form of a formula in vectors and matrices of any dimension.

A vector is a combination of words in the matrices applied to free vectors. A scalar is a rational
function of the inner products of such terms. Two formulas with one normal form are equal in every
dimension, since only linearity and the symmetry of Q and of the inner product were used.
"""

from __future__ import annotations

import copy
from typing import Any, NamedTuple, Self

import sympy
from flint import fmpq

from symdescent.arithmetic.exact import (
    ONE,
    ZERO,
    Number,
    Symbolic,
    atom,
    generator_of,
    plain_sqrt,
    substitute,
    symbols_in,
    to_sympy,
)
from symdescent.formula.tree import (
    Call,
    Fence,
    Formula,
    Grid,
    Name,
    Numeral,
    Power,
    Product,
    Quotient,
    Root,
    Sum,
    Transpose,
)
from symdescent.theory.letters import Letters

Word = tuple[tuple[str, int], ...]
"""Matrix letters with their powers. A transposed letter ends in an apostrophe."""

COLUMN, ROW, MATRIX = "column", "row", "matrix"
_UNIT = "unit "


class IllFormed(ValueError):
    """A formula adds or multiplies things that do not fit."""


class Linear(NamedTuple):
    """Coefficients by (word, free vector). A row is held as the column that it transposes."""

    shape: str
    terms: dict[tuple[Word, str], Number]

    def scaled(self, factor: Number) -> Linear:
        return _collected(self.shape, [(key, value * factor) for key, value in self.terms.items()])


def _collected(shape: str, terms: list[Any]) -> Linear:
    totals: dict[Any, Number] = {}
    for key, value in terms:
        totals[key] = totals.get(key, ZERO) + value
    return Linear(shape, {key: value for key, value in totals.items() if value != 0})


def _joined(left: Word, right: Word) -> Word:
    if left and right and left[-1][0] == right[0][0]:
        power = left[-1][1] + right[0][1]
        return _joined(left[:-1], (((right[0][0], power),) if power else ()) + right[1:])
    return left + right


def _key(value: Any) -> str:
    if isinstance(value, Linear):
        return str(sorted((key, _key(entry)) for key, entry in value.terms.items()))
    return str(to_sympy(value))


def _unknown(name: str) -> Number:
    return atom(sympy.Symbol(name))


def is_zero(value: Any) -> bool:
    return not value.terms if isinstance(value, Linear) else bool(value == 0)


class Algebra:
    def __init__(self, letters: Letters) -> None:
        self.letters = letters
        self.definitions: dict[Formula, Formula] = {}
        self.functions: dict[Formula, tuple[Formula, Formula]] = {}
        self.bound: dict[Formula, Any] = {}

    def copied(self) -> Self:
        twin = copy.copy(self)
        vars(twin).update(
            {k: copy.copy(v) for k, v in vars(self).items() if isinstance(v, dict | list)}
        )
        return twin

    def define(self, name: Formula, body: Formula) -> None:
        if name in self.definitions or (isinstance(name, Call) and name.function in self.functions):
            raise IllFormed("A name is defined twice.")
        if isinstance(name, Call):
            self.functions[name.function] = (name.arguments[0], body)
        else:
            self.definitions[name] = body

    def value(self, node: Formula) -> Any:
        match node:
            case Numeral():
                return fmpq(int(node.digits))
            case Name():
                return self.name(node)
            case Sum():
                values = [
                    self.product(ONE if s == "+" else -ONE, self.value(t)) for s, t in node.terms
                ]
                return self.added(values)
            case Product():
                result = ONE
                for factor in node.factors:
                    result = self.product(result, self.value(factor), node.dotted)
                return result
            case Quotient():
                return self.product(self.value(node.top), 1 / self.scalar(node.bottom))
            case Power(base=Fence(marks="‖‖", items=(item,)), exponent=Numeral(digits="2")):
                return self.inner(self.value(item), self.value(item))
            case Power():
                return self.power(self.value(node.base), self.scalar(node.exponent))
            case Root():
                return plain_sqrt(self.scalar(node.radicand))
            case Transpose():
                return self.transposed(self.value(node.base))
            case Fence(marks="()", items=(item,)):
                return self.value(item)
            case Fence(marks="⟨⟩", items=(left, right)):
                return self.inner(self.value(left), self.value(right))
            case Fence(marks="‖‖", items=(item,)):
                return plain_sqrt(self.inner(self.value(item), self.value(item)))
            case Grid():
                return self.grid(node)
            case Call():
                return self.call(node.function, self.value(node.arguments[0]))
        raise IllFormed(f"{node!r} has no algebraic value.")

    def scalar(self, node: Formula) -> Number:
        if isinstance(value := self.value(node), Linear):
            raise IllFormed("A scalar is due.")
        return value

    def name(self, node: Name) -> Any:
        if node in self.bound:
            return self.bound[node]
        if node in self.definitions:
            outer, self.bound = self.bound, {}
            try:
                return self.value(self.definitions[node])
            finally:
                self.bound = outer
        if node.letter in self.letters.vectors and node not in self.letters.coordinates:
            return Linear(COLUMN, {((), repr(node)): ONE})
        if node.letter in self.letters.matrices or node.letter == "I":
            return Linear(MATRIX, {(((node.letter, 1),) if node.letter != "I" else (), ""): ONE})
        return _unknown(repr(node))

    def grid(self, node: Grid) -> Linear:
        """Written-out entries are coefficients of unit vectors, or of the matrices Eᵢⱼ."""
        cells = [
            (i, j, self.scalar(cell))
            for i, row in enumerate(node.rows)
            for j, cell in enumerate(row)
        ]
        if len(node.rows[0]) == 1:
            return _collected(COLUMN, [(((), f"{_UNIT}{i}"), value) for i, _, value in cells])
        return _collected(
            MATRIX, [((((f"{_UNIT}{i} {j}", 1),), ""), value) for i, j, value in cells]
        )

    def added(self, values: list[Any]) -> Any:
        shapes = {
            value.shape if isinstance(value, Linear) else ""
            for value in values
            if not is_zero(value)
        }
        if len(shapes) > 1:
            raise IllFormed("Terms of different shapes are added.")
        linear = [value for value in values if isinstance(value, Linear)]
        if not linear:
            return sum(values)
        if shapes == {""}:
            raise IllFormed("Terms of different shapes are added.")
        return _collected(
            linear[0].shape, [term for value in linear for term in value.terms.items()]
        )

    def reversed_word(self, word: Word) -> Word:
        def flipped(letter: str) -> str:
            if letter.startswith(_UNIT):
                return _UNIT + " ".join(letter.split()[:0:-1])
            return letter if letter == self.letters.Q.letter else (letter + "'").removesuffix("''")

        return tuple((flipped(letter), power) for letter, power in reversed(word))

    def transposed(self, value: Any) -> Any:
        if not isinstance(value, Linear):
            return value
        if value.shape == MATRIX:
            return Linear(
                MATRIX, {(self.reversed_word(w), ""): c for (w, _), c in value.terms.items()}
            )
        return Linear(ROW if value.shape == COLUMN else COLUMN, value.terms)

    def product(self, left: Any, right: Any, dotted: bool = False) -> Any:
        if not isinstance(left, Linear):
            return right.scaled(left) if isinstance(right, Linear) else left * right
        if not isinstance(right, Linear):
            return left.scaled(right)
        if right.shape == COLUMN and (left.shape == ROW or (dotted and left.shape == COLUMN)):
            return self.inner(Linear(COLUMN, left.terms), right)
        if (left.shape, right.shape) == (ROW, MATRIX):
            return self.transposed(self.product(self.transposed(right), self.transposed(left)))
        if left.shape != MATRIX or right.shape == ROW:
            raise IllFormed("These factors do not fit.")
        terms: list[Any] = []
        for (word, _), a in left.terms.items():
            for (other, base), b in right.terms.items():
                if (
                    len(word) == 1
                    and word[0][0].startswith(_UNIT)
                    and not other
                    and base.startswith(_UNIT)
                ):
                    _, i, j = word[0][0].split()
                    terms += [(((), _UNIT + i), a * b)] * (base == _UNIT + j)
                else:
                    terms.append(((_joined(word, other), base), a * b))
        return _collected(right.shape, terms)

    def inner(self, left: Any, right: Any) -> Number:
        if not all(isinstance(side, Linear) and side.shape == COLUMN for side in (left, right)):
            raise IllFormed("An inner product takes two vectors.")
        total = ZERO
        for (word, u), a in left.terms.items():
            for (other, v), b in right.terms.items():
                between = _joined(self.reversed_word(word), other)
                if not between and u.startswith(_UNIT) and v.startswith(_UNIT):
                    total = total + a * b * int(u == v)
                else:
                    name = min((u, between, v), (v, self.reversed_word(between), u))
                    total = total + a * b * _unknown(str(name))
        return total

    def power(self, base: Any, exponent: Number) -> Any:
        if isinstance(base, Linear):
            if list(base.terms.items()) != [
                ((((self.letters.Q.letter, 1),), ""), ONE)
            ] or exponent not in (-1, 2):
                raise IllFormed("Only Q has powers.")
            return Linear(MATRIX, {(((self.letters.Q.letter, int(exponent.p)),), ""): ONE})
        whole, *times = (
            exponent.by_powers_of(exponent.used()[0])
            if isinstance(exponent, Symbolic)
            else [exponent]
        )
        if len(times) > 1 or not all(isinstance(n, fmpq) and n.q == 1 for n in (whole, *times)):
            raise IllFormed("An exponent must be a whole number, or linear in one.")
        result = base ** int(whole.p)
        if times:
            name = sympy.Symbol(f"({_key(base)})^{exponent.used()[0].expression}")
            result = result * atom(name, ONE if base == -1 else None) ** int(times[0].p)
        return result

    def call(self, function: Formula, argument: Any) -> Any:
        """A function with no definition is a new unknown for each different argument."""
        if function in self.functions:
            parameter, body = self.functions[function]
            outer, self.bound = self.bound, {parameter: argument}
            try:
                return self.value(body)
            finally:
                self.bound = outer
        if isinstance(function, Name) and function.letter.endswith("′"):
            slope = self.derivative(Name(function.letter[:-1], function.lower), argument)
            if slope is not None:
                return slope
        name = f"{function!r}({_key(argument)})"
        gives_vector = function in (self.letters.nabla_f, Name("Π"))
        return Linear(COLUMN, {((), name): ONE}) if gives_vector else _unknown(name)

    def derivative(self, function: Name, at: Number) -> Number:
        """Of a defined function that is a polynomial in its argument; None for any other."""
        unknown = sympy.Symbol("the argument")
        value = self.call(function, atom(unknown))
        if any(unknown.name in symbol.name and symbol != unknown for symbol in symbols_in(value)):
            return None
        if unknown not in symbols_in(value) or unknown in symbols_in(value.of(value.bottom)):
            return None
        parts = value.by_powers_of(generator_of(unknown))
        return sum(power * part * at ** (power - 1) for power, part in enumerate(parts) if power)


def eliminated(value: Any, zero: Number) -> Any:
    """`value`, with one unknown replaced by what `zero` = 0 says it is."""
    if isinstance(value, Linear):
        return _collected(
            value.shape, [(key, eliminated(c, zero)) for key, c in value.terms.items()]
        )
    for generator in (
        sorted(zero.used(), key=lambda g: str(g.expression)) if isinstance(zero, Symbolic) else ()
    ):
        parts = zero.by_powers_of(generator)
        if generator.square is None and len(parts) == 2 and isinstance(parts[1], fmpq):
            return substitute(value, {generator.expression: -parts[0] / parts[1]})
    return value
