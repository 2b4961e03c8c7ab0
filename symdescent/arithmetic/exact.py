"""Exact numbers: rationals, and rational functions of square roots, constants and symbols.

A rational is a flint `fmpq`. Anything else is a `Symbolic`, kept in a normal form, so that an
identity is decided by subtraction and never by a search for a simplification.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, NoReturn

import sympy
from flint import fmpq, fmpq_mpoly_ctx, fmpz

from symdescent.arithmetic.budget import (
    NoShortForm,
    pay_for_division,
    pay_for_product,
    pay_for_substitution,
)
from symdescent.arithmetic.number import Number
from symdescent.arithmetic.roots import is_odd_root, real_power, with_squares_inside

ZERO, ONE, HALF = fmpq(0), fmpq(1), fmpq(1, 2)
_MAX_EXPONENTIAL_POWER = 24


class Generator(NamedTuple):
    """One indeterminate. A square root sorts after everything that stands under it."""

    depth: int
    name: str
    expression: Any
    square: Number | None = None
    bits: int = 0
    """What is hidden inside it, as in exp(exp(a)), counts towards the size of a number."""


_generators: dict[Any, Generator] = {}
_serial = itertools.count()


class Symbolic:
    """top/bottom in lowest terms, with no squared root in top and no root at all in bottom."""

    __slots__ = ("bottom", "generators", "top")

    def __init__(self, generators: tuple[Generator, ...], top: Any, bottom: Any) -> None:
        self.generators, self.top, self.bottom = generators, top, bottom

    def __add__(self, other: Number) -> Number:
        if not isinstance(other, _EXACT_TYPES):
            return NotImplemented
        generators, (a, b), (c, d) = _in_one_ring(self, other)
        if b == d:
            return quotient(generators, a + c, b)
        return quotient(generators, _times(a, d) + _times(c, b), _times(b, d))

    def __mul__(self, other: Number) -> Number:
        if not isinstance(other, _EXACT_TYPES):
            return NotImplemented
        generators, (a, b), (c, d) = _in_one_ring(self, other)
        return quotient(generators, _without_squares(generators, _times(a, c)), _times(b, d))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Symbolic:
        return Symbolic(self.generators, -self.top, self.bottom)

    def __sub__(self, other: Number) -> Number:
        return self + -other

    def __rsub__(self, other: Number) -> Number:
        return -self + other

    def __truediv__(self, other: Number) -> Number:
        return self * (ONE / other)

    def __rtruediv__(self, other: Number) -> Number:
        generators, top, bottom = self.generators, self.bottom, self.top
        for index in reversed(range(len(generators))):
            if generators[index].square is not None and bottom.degrees()[index] > 0:
                conjugate = 2 * bottom.subs({index: 0}) - bottom
                top = _without_squares(generators, _times(top, conjugate))
                bottom = _without_squares(generators, _times(bottom, conjugate))
        if bottom.is_zero():
            raise NoShortForm("the square roots in it depend on each other")
        return quotient(generators, top, bottom) * other

    def __pow__(self, exponent: int) -> Number:
        return ONE / self**-exponent if exponent < 0 else repeated_product(self, exponent, ONE)

    def _unordered(self, *others: object) -> NoReturn:
        raise TypeError("the sign of a symbolic number rests on assumptions; ask an Arithmetic")

    __lt__ = __le__ = __gt__ = __ge__ = __abs__ = __float__ = _unordered

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _EXACT_TYPES) and is_literal_zero(self - other)

    def __hash__(self) -> int:
        return hash(
            (len(self.top), len(self.bottom), int(self.top.leading_coefficient().p % 65521))
        )

    def __repr__(self) -> str:
        return f"Symbolic({to_sympy(self)})"

    def __reduce__(self) -> tuple[Any, ...]:
        """Each process numbers its generators in its own order."""
        atoms = [(generator.expression, generator.square) for generator in self.generators]
        top, bottom = (
            [([*map(int, p)], c) for p, c in side.terms()] for side in (self.top, self.bottom)
        )
        return _rebuilt, (atoms, top, bottom)

    def used(self) -> list[Generator]:
        degrees = zip(self.generators, self.top.degrees(), self.bottom.degrees())
        return [generator for generator, above, below in degrees if above > 0 or below > 0]

    def of(self, polynomial: Any) -> Number:
        """The number that a polynomial in this one's generators stands for."""
        return quotient(self.generators, polynomial, polynomial.context().constant(1))

    def by_powers_of(self, generator: Generator) -> list[Number]:
        """The coefficients of the numerator in one generator, lowest first, each over bottom."""
        index = self.generators.index(generator)
        coefficients, rest = [], self.top
        while not rest.is_zero():
            coefficients.append(quotient(self.generators, rest.subs({index: 0}), self.bottom))
            rest = rest.derivative(index) / len(coefficients)
        return coefficients


_EXACT_TYPES = (Symbolic, fmpq, fmpz, int)


def is_exact(value: Number | None) -> bool:
    return isinstance(value, _EXACT_TYPES)


def is_literal_zero(value: Number) -> bool:
    return not isinstance(value, Symbolic) and bool(value == 0)


def repeated_product(base: Any, exponent: int, one: Any) -> Any:
    if exponent <= 1:
        return base if exponent else one
    half = repeated_product(base, exponent // 2, one)
    return half * half * base if exponent % 2 else half * half


def _times(left: Any, right: Any) -> Any:
    pay_for_product(left, right)
    return left * right


def _ring(generators: tuple[Generator, ...]) -> Any:
    return fmpq_mpoly_ctx.get(tuple(generator.name for generator in generators), "lex")


def _lifted(value: Number, ring: Any) -> tuple[Any, Any]:
    if not isinstance(value, Symbolic):
        return ring.constant(value), ring.constant(1)
    if value.top.context() is ring:
        return value.top, value.bottom
    return value.top.project_to_context(ring), value.bottom.project_to_context(ring)


def _in_one_ring(left: Symbolic, right: Number) -> tuple[Any, Any, Any]:
    generators, ring = left.generators, left.top.context()
    if isinstance(right, Symbolic) and right.top.context() is not ring:
        by_key = {generator[:2]: generator for generator in generators + right.generators}
        generators = tuple(by_key[key] for key in sorted(by_key))
        ring = _ring(generators)
    return generators, _lifted(left, ring), _lifted(right, ring)


def _without_squares(generators: tuple[Generator, ...], polynomial: Any) -> Any:
    ring = polynomial.context()
    for index in reversed(range(len(generators))):
        square = generators[index].square
        if square is not None and polynomial.degrees()[index] > 1:
            radicand = _lifted(square, ring)[0]
            root_squared = ring.gen(index) ** 2
            while polynomial.degrees()[index] > 1:
                high, low = divmod(polynomial, root_squared)
                polynomial = high * radicand + low
    return polynomial


def quotient(generators: tuple[Generator, ...], top: Any, bottom: Any) -> Number:
    if not bottom.is_constant():
        pay_for_division(top, bottom)
        common = top.gcd(bottom)
        top, bottom = top / common, bottom / common
    if not bottom.is_one():
        leading = bottom.leading_coefficient()
        top, bottom = top / leading, bottom / leading
    if top.is_constant() and bottom.is_one():
        return ZERO if top.is_zero() else top.leading_coefficient()
    return Symbolic(generators, top, bottom)


def atom(expression: Any, square: Number | None = None) -> Symbolic:
    """An indeterminate for a symbol, a constant, or the root of the polynomial `square`."""
    generator = _generators.get(expression)
    if generator is None:
        below = square.generators if isinstance(square, Symbolic) else ()
        depth = 0 if square is None else 1 + max((g.depth for g in below), default=0)
        inside = (
            sum(1 for _ in sympy.preorder_traversal(expression)) if expression.is_Function else 0
        )
        fresh = Generator(
            depth, f"g{next(_serial):06}", expression, square, 16 * max(inside - 3, 0)
        )
        generator = _generators.setdefault(expression, fresh)
    below = generator.square.generators if isinstance(generator.square, Symbolic) else ()
    ring = _ring((*below, generator))
    return Symbolic((*below, generator), ring.gen(len(below)), ring.constant(1))


def _rebuilt(atoms: list[Any], top: list[Any], bottom: list[Any]) -> Number:
    bases = [atom(*pair) for pair in atoms]
    above, below = (
        balanced_sum([math.prod(map(pow, bases, powers), start=c) for powers, c in terms])
        for terms in (top, bottom)
    )
    return above / below


def generator_of(symbol: Any) -> Generator:
    return atom(symbol).generators[-1]


def rational_sqrt(value: fmpq) -> Number:
    """The root of a rational ≥ 0, over roots of primes so that √2·√3 and √6 are one number."""
    if value == 0:
        return ZERO
    root = ONE / value.q
    for factor, times in (value.p * value.q).factor_smooth(16, 0):
        whole, left_over = factor.sqrtrem()
        if left_over == 0:
            root = root * whole**times
            continue
        root = root * factor ** (times // 2)
        if times % 2:
            radical = sympy.Pow(int(factor), sympy.S.Half, evaluate=False)
            root = root * atom(radical, fmpq(factor))
    return root


def plain_sqrt(value: Number) -> Number:
    """The root of a number ≥ 0, with no attempt to take factors from under it."""
    if not isinstance(value, Symbolic):
        return rational_sqrt(fmpq(value))
    radical = sympy.Pow(with_squares_inside(to_sympy(value)), sympy.S.Half, evaluate=False)
    return atom(radical, value if value.bottom.is_one() else None)


def from_sympy(expression: Any) -> Number:
    if expression.is_Rational:
        return fmpq(expression.p, expression.q)
    if expression.is_Add:
        return balanced_sum([from_sympy(term) for term in expression.args])
    if expression.is_Mul:
        product = ONE
        for factor in expression.args:
            product = product * from_sympy(factor)
        return product
    if isinstance(expression, sympy.exp):
        return _exponential(expression.args[0])
    if expression.is_Pow and expression.exp.is_Rational:
        base, exponent = expression.args
        if exponent.q == 1:
            return from_sympy(base) ** exponent.p
        if exponent.q == 2:
            return plain_sqrt(from_sympy(base)) ** exponent.p
        if is_odd_root(exponent) and base.is_number and base.is_negative:
            return from_sympy(real_power(base, exponent))
        if base.is_Symbol:  # So that a^(4/3) and a^(1/3) have the quotient a.
            whole = exponent.p // exponent.q
            return atom(base) ** whole * atom(base ** (exponent - whole))
    return atom(expression)


def balanced_sum(terms: list[Number]) -> Number:
    if len(terms) <= 1:
        return terms[0] if terms else ZERO
    return balanced_sum(terms[: len(terms) // 2]) + balanced_sum(terms[len(terms) // 2 :])


def _exponential(argument: Any) -> Number:
    """exp(2u − v) as exp(u)²/exp(v), so that products of exponentials combine."""
    product = ONE
    for term in sympy.Add.make_args(argument):
        factor, rest = term.as_coeff_Mul(rational=True)
        power = factor.p if abs(factor.p) <= _MAX_EXPONENTIAL_POWER else 1
        product = product * atom(sympy.exp(rest * factor / power)) ** power
    return product


def monomials(value: Symbolic, polynomial: Any) -> Iterator[tuple[Any, list[tuple[Any, int]]]]:
    """Each term of a polynomial as its coefficient and its (generator, power) pairs."""
    for powers, coefficient in polynomial.terms():
        yield coefficient, [(g, int(power)) for g, power in zip(value.generators, powers) if power]


def to_sympy(value: Number) -> Any:
    """A plain fraction for rationals, a sum for surds, and factors when there is a denominator."""
    if not isinstance(value, Symbolic):
        rational = fmpq(value)
        return sympy.Rational.from_coprime_ints(int(rational.p), int(rational.q))

    def expanded(polynomial: Any) -> Any:
        return sympy.Add(
            *[
                sympy.Mul(to_sympy(coefficient), *[g.expression**power for g, power in powers])
                for coefficient, powers in monomials(value, polynomial)
            ]
        )

    if value.bottom.is_one():
        return expanded(value.top)
    (above, top_factors), (below, bottom_factors) = value.top.factor(), value.bottom.factor()
    return sympy.Mul(
        to_sympy(above / below),
        *[expanded(factor) ** int(times) for factor, times in top_factors],
        *[expanded(factor) ** -int(times) for factor, times in bottom_factors],
    )


def symbols_in(value: Number | None) -> set[Any]:
    if not isinstance(value, Symbolic):
        return set()
    return set().union(*[generator.expression.free_symbols for generator in value.used()])


def _with_one_symbol_changed(value: Symbolic, replacements: Mapping[Any, Number]) -> Number | None:
    """In FLINT, where a symbol becomes a polynomial in itself, such as −a, a + 1 or 0."""
    if len(replacements) != 1 or any(g.square is not None for g in value.generators):
        return None
    ((symbol, image),) = replacements.items()
    own = [generator for generator in value.generators if generator.expression == symbol]
    if not own or (
        isinstance(image, Symbolic) and not (image.bottom.is_one() and [*image.generators] == own)
    ):
        return None
    ring = value.top.context()
    images = [*ring.gens()]
    images[value.generators.index(own[0])] = _lifted(image, ring)[0]
    return value.of(value.top.compose(*images)) / value.of(value.bottom.compose(*images))


def substitute(value: Number, replacements: Mapping[Any, Number]) -> Number:
    """Put numbers for generators, which are named by their SymPy expressions."""
    if not isinstance(value, Symbolic):
        return value
    if (composed := _with_one_symbol_changed(value, replacements)) is not None:
        return composed
    pay_for_substitution(value.top, value.bottom)
    images = {g.name: replacements.get(g.expression, atom(g.expression)) for g in value.used()}

    def image(polynomial: Any) -> Number:
        terms = []
        for coefficient, powers in monomials(value, polynomial):
            for generator, power in powers:
                coefficient = coefficient * images[generator.name] ** power
            terms.append(coefficient)
        return balanced_sum(terms)

    return image(value.top) / image(value.bottom)


def size_in_bits(value: Number) -> int:
    if not isinstance(value, Symbolic):
        return int(fmpq(value).height_bits())
    own = sum(c.height_bits() + 8 for c in value.top.coeffs() + value.bottom.coeffs())
    return int(own + sum(generator.bits for generator in value.generators))


def terms_in(value: Number) -> int:
    return len(value.top) + len(value.bottom) if isinstance(value, Symbolic) else 1
