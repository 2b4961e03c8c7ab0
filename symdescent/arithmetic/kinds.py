"""The operations in which exact and precise arithmetic differ. Floats are in `floats`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import sympy
from flint import arb, ctx, fmpq, fmpq_poly

from symdescent.arithmetic.balls import ball_power, ball_sign, midpoint, to_ball
from symdescent.arithmetic.budget import NoShortForm
from symdescent.arithmetic.exact import (
    ONE,
    Number,
    Symbolic,
    from_sympy,
    rational_sqrt,
    size_in_bits,
    symbols_in,
    to_sympy,
)
from symdescent.arithmetic.linear import Matrix, Polynomial, Vector, is_matrix, solve_linear
from symdescent.arithmetic.roots import real_power
from symdescent.arithmetic.signs import (
    NEGATIVE,
    NO_ASSUMPTIONS,
    NONPOSITIVE,
    NOUGHT,
    Assumptions,
    Signs,
)

_MAX_POWER_BITS = 3_000_000
_MAX_SHORT_RADICAND_BITS = 100
_MAX_EXPONENTIAL_ARGUMENT = 10**6
_MAX_BALL_BITS = 10**7


class OutsideDomain(ArithmeticError):
    """A function has no real value at a point."""


class Arithmetic(ABC):
    name: str

    @abstractmethod
    def number(self, value: Number) -> Number:
        """A number of this kind from one of any kind."""

    @abstractmethod
    def signs(self, value: Number) -> Signs: ...

    @abstractmethod
    def sqrt(self, value: Number) -> Number: ...

    @abstractmethod
    def function(self, name: str) -> Callable[[Number], Number]: ...

    @abstractmethod
    def integer_power(self, base: Any, exponent: int) -> Any: ...

    @abstractmethod
    def power(self, base: Number, exponent: Number) -> Number: ...

    def sign(self, value: Number, scale: Number = 0) -> int:
        """`scale` is the size of the terms that made `value`; floats forgive their round-off."""
        return ball_sign(value)

    def is_at_most(self, left: Number, right: Number) -> bool:
        return self.sign(left - right) <= 0

    def dot(self, one: Vector, other: Vector) -> Number:
        return one @ other

    def is_zero(self, value: Number) -> bool:
        """With parameters, whether it is zero for all of their values."""
        return self.signs(value) == NOUGHT

    def real_roots(self, polynomial: Polynomial) -> list[Number]:
        """The distinct real roots, ascending."""
        exact = fmpq_poly([midpoint(entry) for entry in polynomial.coefficients])
        roots = [root.real for root, _ in exact.complex_roots() if root.imag == 0]
        return [self.number(root) for root in sorted(roots, key=lambda root: root.mid())]

    def root_near(self, function: Callable[[Number], Number], estimate: Number) -> Number:
        """A root that is known to working precision, as a number of this kind."""
        return estimate

    def defined(self, value: Number) -> Number:
        return value

    def settled(self, point: Vector) -> Vector:
        """The form in which a point enters the next step."""
        return point

    def vector(self, entries: Iterable[Number]) -> Vector:
        return Vector(map(self.number, entries))

    def matrix(self, rows: Iterable[Iterable[Number]]) -> Matrix:
        return Matrix(map(self.vector, rows))

    def converted(self, value: Any) -> Any:
        """A number, a vector or a matrix. Counts, flags and sets of them stay as they are."""
        if isinstance(value, int | frozenset):
            return value
        if not isinstance(value, Iterable):
            return self.number(value)
        return self.matrix(value) if is_matrix(value) else self.vector(value)

    def outer(self, column: Vector, row: Vector) -> Matrix:
        return self.matrix([row * entry for entry in column])

    def identity(self, size: int) -> Matrix:
        return self.matrix(Matrix.diagonal([ONE] * size))

    def vanishes(self, vector: Vector) -> bool:
        return all(map(self.is_zero, vector))

    def scale(self, *vectors: Iterable[Number]) -> Number:
        """For `sign`, of terms that are products of these. Only floats need one."""
        return 0

    def entries(self, vector: Vector) -> Sequence[Number]:
        return vector

    def solve(self, matrix: Matrix, right: Vector) -> Vector | None:
        """The one solution, or None for a singular matrix."""
        solution, rank = solve_linear(matrix, right, self.is_zero)
        return solution if rank == len(right) else None


class Exact(Arithmetic):
    """With `short_only`, a value with no readable form raises NoShortForm."""

    name = "exact"

    def __init__(self, assumptions: Assumptions = NO_ASSUMPTIONS, short_only: bool = False) -> None:
        self.assumptions, self.short_only = assumptions, short_only

    def number(self, value: Number) -> Number:
        return value if isinstance(value, fmpq | Symbolic) else fmpq(value)

    def signs(self, value: Number) -> Signs:
        return self.assumptions.signs(value)

    def sign(self, value: Number, scale: Number = 0) -> int:
        return self.assumptions.sign(value) if isinstance(value, Symbolic) else ball_sign(value)

    def is_at_most(self, left: Number, right: Number) -> bool:
        return self.signs(left - right) <= NONPOSITIVE or super().is_at_most(left, right)

    def is_zero(self, value: Number) -> bool:
        if isinstance(value, Symbolic):
            return not symbols_in(value) and self.signs(value) == NOUGHT
        return bool(value == 0)

    def sqrt(self, value: Number) -> Number:
        if self.signs(value) == NEGATIVE:
            raise OutsideDomain
        too_long = size_in_bits(value) > _MAX_SHORT_RADICAND_BITS
        if too_long and (self.short_only or size_in_bits(value) > 40 * _MAX_SHORT_RADICAND_BITS):
            if isinstance(value, fmpq) and (value.p * value.q).is_square():
                return value.sqrt()
            raise NoShortForm("a square root has no short form")
        root = self.assumptions.sqrt(value)
        depth = max(g.depth for g in root.used()) if isinstance(root, Symbolic) else 0
        if depth > (1 if self.short_only else 3):
            raise NoShortForm("a square root has no short form")
        return root

    def function(self, name: str) -> Callable[[Number], Number]:
        def apply(argument: Number) -> Number:
            if not symbols_in(argument):
                ball = to_ball(argument)
                if abs(ball) > _MAX_EXPONENTIAL_ARGUMENT:
                    raise NoShortForm(f"a value of {name} has no short form")
                if not getattr(ball, name)().is_finite():
                    raise OutsideDomain
            return self._from_sympy(name, getattr(sympy, name), argument)

        return apply

    def integer_power(self, base: Any, exponent: int) -> Any:
        parts = base.coefficients if isinstance(base, Polynomial) else (base,)
        if max(map(size_in_bits, parts)) * abs(exponent) > _MAX_POWER_BITS:
            raise NoShortForm("the fractions have grown too long")
        if exponent < 0 and self.is_zero(base):
            raise OutsideDomain
        return base**exponent

    def power(self, base: Number, exponent: Number) -> Number:
        if isinstance(exponent, fmpq) and exponent.q <= 2:
            root = base if exponent.q == 1 else self.sqrt(base)
            return self.integer_power(root, int(exponent.p))
        if self.signs(base) == NEGATIVE:
            raise OutsideDomain
        if self.short_only and isinstance(exponent, fmpq) and _holds_higher_root(base):
            raise NoShortForm("a root has no short form")
        if size_in_bits(exponent) > 12 and not symbols_in(exponent):
            raise NoShortForm("a power has no short form")
        return self._from_sympy("a power", real_power, base, exponent)

    def _from_sympy(self, name: str, function: Any, *arguments: Number) -> Number:
        limit = _MAX_SHORT_RADICAND_BITS * (1 if self.short_only else 20)
        if any(size_in_bits(argument) > limit for argument in arguments):
            raise NoShortForm(f"a value of {name} has no short form")
        value = function(*map(to_sympy, arguments))
        if value.has(sympy.I, sympy.zoo, sympy.nan, sympy.oo, -sympy.oo):
            raise OutsideDomain
        nested = any(isinstance(argument, Symbolic) for argument in arguments)
        if self.short_only and nested and value.has(sympy.Function):
            raise NoShortForm(f"a value of {name} has no short form")
        return from_sympy(value)

    def real_roots(self, polynomial: Polynomial) -> list[Number]:
        """A root with no short form comes back as a ball."""
        return rational_polynomial_roots(polynomial)


def _holds_higher_root(value: Number) -> bool:
    used = value.used() if isinstance(value, Symbolic) else ()
    return any(g.expression.is_Pow and g.square is None for g in used)


def rational_polynomial_roots(polynomial: Polynomial) -> list[Number]:
    """The distinct real roots, ascending: exact where they are short, and balls otherwise."""
    if polynomial.degree == 1:
        return [-polynomial.coefficients[0] / polynomial.coefficients[1]]
    if any(isinstance(entry, Symbolic) for entry in polynomial.coefficients):
        raise NoShortForm("a root has no short form")
    roots = []
    for factor, _ in fmpq_poly(list(polynomial.coefficients)).factor()[1]:
        c, b, a = [*factor.coeffs(), 0][:3]
        discriminant = b * b - 4 * a * c
        if factor.degree() == 1:
            roots.append(-c / b)
        elif factor.degree() == 2 and size_in_bits(discriminant) <= _MAX_SHORT_RADICAND_BITS:
            if discriminant > 0:
                roots += [(-b + side * rational_sqrt(discriminant)) / (2 * a) for side in (1, -1)]
        else:
            roots += [root.real for root, _ in factor.complex_roots() if root.imag == 0]
    return sorted(roots, key=lambda root: to_ball(root).mid())


class Precise(Arithmetic):
    """Balls at flint's working precision. A ball that holds zero counts as zero."""

    name = "precise"

    def number(self, value: Number) -> Number:
        return value if isinstance(value, arb) else to_ball(value)

    def signs(self, value: Number) -> Signs:
        return frozenset({ball_sign(value)})

    def sqrt(self, value: arb) -> Number:
        return self.defined(value.nonnegative_part().sqrt() if value.contains(0) else value.sqrt())

    def function(self, name: str) -> Callable[[Number], Number]:
        return lambda argument: getattr(argument, name)()

    def integer_power(self, base: Any, exponent: int) -> Any:
        return base**exponent if isinstance(base, Polynomial) else ball_power(base, exponent)

    def power(self, base: arb, exponent: Number) -> Number:
        return arb(0) if base.contains(0) and exponent > 0 else base**exponent

    def defined(self, value: arb) -> Number:
        if not value.is_finite():
            raise OutsideDomain
        if abs(value.abs_upper().man_exp()[1]) > _MAX_BALL_BITS and value.abs_upper() > 1:
            raise OverflowError
        return value

    def root_near(self, function: Callable[[Number], Number], estimate: arb) -> Number:
        """Widen until the sign changes, since a multiple root is known to fewer digits."""
        centre, bits = estimate.mid(), 3 * ctx.prec // 4
        while bits > 8:
            radius = abs(centre) * arb(2) ** -bits
            if ball_sign(function(centre - radius)) * ball_sign(function(centre + radius)) < 0:
                return arb(centre, radius)
            bits -= max(8, bits // 8)
        return estimate

    def settled(self, point: Any) -> Any:
        """Drop the radii, which grow far faster than the true error does.

        What is lost is made up by running again at twice the precision. The floor that is left
        on each radius lets a cancellation that is exact in theory come out as zero.
        """
        floor, wide = arb(2) ** (-3 * ctx.prec // 4), ctx.prec // 2
        return Vector(
            arb(0)
            if entry.contains(0)
            else entry
            if entry.rel_accuracy_bits() < wide and entry.rad() > arb(ONE / 2) ** wide
            else arb(entry.mid(), entry.mid() * floor)
            for entry in point
        )


PRECISE = Precise()
