"""The signs that an exact number can take, under assumptions on its parameters.

Every answer is a superset of the truth: a single sign is proved, and several mean "undecided".
"""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, cast

import sympy
from flint import fmpq, fmpq_poly

from symdescent.arithmetic.balls import ball_sign, to_ball
from symdescent.arithmetic.exact import (
    ONE,
    ZERO,
    Generator,
    Number,
    Symbolic,
    atom,
    from_sympy,
    is_exact,
    plain_sqrt,
    rational_sqrt,
    size_in_bits,
    substitute,
    symbols_in,
    to_sympy,
)
from symdescent.basics.errors import InputError
from symdescent.basics.optional import present

Signs = frozenset[int]
POSITIVE, NEGATIVE, NOUGHT = frozenset({1}), frozenset({-1}), frozenset({0})
NONNEGATIVE, NONPOSITIVE = frozenset({0, 1}), frozenset({-1, 0})
ANY_SIGN = frozenset({-1, 0, 1})
RELATIONS = {
    ">": POSITIVE,
    "≥": NONNEGATIVE,
    "<": NEGATIVE,
    "≤": NONPOSITIVE,
    "≠": POSITIVE | NEGATIVE,
}

_MAX_CASES = 250
_FEW_TERMS, _SAMPLES = 4, 16
_MOST_REMEMBERED = 64
_MAX_BITS_TO_DECIDE = 60_000


class Undecided(ArithmeticError):
    """The sign of `value` depends on parameters, or could not be proved."""

    def __init__(self, value: Number | None) -> None:
        super().__init__()
        self.value = value


class _Bound(NamedTuple):
    value: Number
    closed: bool


def product_signs(left: Signs, right: Signs) -> Signs:
    return frozenset(a * b for a in left for b in right)


class Assumptions:
    """Conditions on parameters, each an exact number and the signs that it may take."""

    def __init__(self, conditions: Iterable[tuple[Number, Signs]] = ()) -> None:
        self.conditions = sorted(conditions, key=lambda condition: len(symbols_in(condition[0])))
        self._bounds: dict[tuple[Any, int], _Bound] = {}
        self._decided: dict[Symbolic, Signs] = {}
        for value, signs in self.conditions:
            if not self._unaided_signs(value) & signs:
                raise InputError("The assumptions contradict each other. Check each --assume.")
            if not {-1, 1} <= signs and not self._unaided_signs(value) <= signs:
                self._add_bound(cast(Symbolic, value if 1 in signs else -value), closed=0 in signs)
                self._decided.clear()

    def signs(self, value: Number) -> Signs:
        if not isinstance(value, Symbolic):
            return frozenset({ball_sign(value)})
        # Deciding factors polynomials, and marking asks the same under many suppositions.
        if (known := self._decided.get(value)) is None:
            if len(self._decided) >= _MOST_REMEMBERED:
                self._decided.clear()
            known = self._decided[value] = self._aided_signs(value)
        return known

    def _aided_signs(self, value: Symbolic) -> Signs:
        signs = self._unaided_signs(value)
        if len(signs) == 1 or not self.conditions:
            return signs
        for known, allowed in self.conditions:
            cofactor = self._unaided_signs(value / known)
            if 0 not in allowed or (isinstance(known, Symbolic) and _divides(known, value)):
                signs &= product_signs(cofactor, allowed)
        return signs

    def sign(self, value: Number) -> int:
        signs = self.signs(value)
        if len(signs) != 1:
            raise Undecided(value)
        return next(iter(signs))

    def sqrt(self, value: Number) -> Number:
        """The root of a number ≥ 0, with square factors taken out and simple nests undone."""
        if not isinstance(value, Symbolic):
            return rational_sqrt(fmpq(value))
        if (denested := self._denested(value)) is not None:
            return denested
        inside, factors = (value.top * value.bottom).factor()
        outside, under = ONE, ONE * (1 if inside > 0 else -1)
        for factor, times in factors:
            base = value.of(factor)
            under = under * base ** int(times % 2)
            outside = outside * base ** int(times // 2)
        outside = outside / value.of(value.bottom)
        signs = self.signs(outside)
        if {-1, 1} <= signs:
            return plain_sqrt(value)
        return outside * (-1 if -1 in signs else 1) * rational_sqrt(abs(inside)) * plain_sqrt(under)

    def _denested(self, value: Symbolic) -> Number | None:
        used = value.used()
        if len(used) != 1 or not isinstance(used[0].square, fmpq):
            return None
        whole, surd = value.by_powers_of(used[0])
        norm = whole * whole - surd * surd * used[0].square
        if whole <= 0 or norm < 0 or isinstance(root := rational_sqrt(norm), Symbolic):
            return None
        larger, smaller = rational_sqrt((whole + root) / 2), rational_sqrt((whole - root) / 2)
        return larger + smaller if surd > 0 else larger - smaller

    def _add_bound(self, positive: Symbolic, closed: bool) -> None:
        """Solve a linear condition for one parameter. Others serve only as known factors."""
        if not positive.bottom.is_one():
            return
        candidates = [g for g in positive.used() if g.expression.is_Symbol]
        candidates.sort(key=lambda g: sum((g.expression, s) in self._bounds for s in (1, -1)))
        for generator in candidates:
            symbol, parts = generator.expression, positive.by_powers_of(generator)
            if len(parts) != 2 or isinstance(parts[1], Symbolic):
                continue
            side, limit = (1 if parts[1] > 0 else -1), -parts[0] / parts[1]
            free = (symbol, side) not in self._bounds or not symbols_in(limit)
            if free and symbol not in self._with_dependencies(symbols_in(limit)):
                self._bounds[symbol, side] = _Bound(limit, closed)
                return

    def _with_dependencies(self, symbols: Iterable[Any]) -> list[Any]:
        """The symbols, each after those that its bounds mention."""
        ordered: list[Any] = []
        for symbol in sorted(symbols, key=str):
            for side in (1, -1):
                if bound := self._bounds.get((symbol, side)):
                    ordered += self._with_dependencies(symbols_in(bound.value))
            ordered.append(symbol)
        return list(dict.fromkeys(ordered))

    def _ranges(self, symbol: Any) -> list[Number]:
        """Values that cover the symbol's range as the symbol itself runs over the positives."""
        positive = atom(symbol)
        if not symbol.is_Symbol:
            known = symbol.is_positive or isinstance(symbol, sympy.exp | sympy.cosh)
            return [positive] if known else [positive, -positive, ZERO]
        lower, upper = self._bounds.get((symbol, 1)), self._bounds.get((symbol, -1))
        ends = [bound.value for bound in (lower, upper) if bound and bound.closed]
        if lower and upper:
            return [(lower.value + upper.value * positive) / (1 + positive), *ends]
        if lower:
            return [lower.value + positive, *ends]
        return [upper.value - positive, *ends] if upper else [positive, -positive, ZERO]

    def _cases(self, value: Symbolic, symbols: Sequence[Any]) -> Iterator[Number]:
        for choice in itertools.product(*map(self._ranges, symbols)):
            case: Number = value
            for symbol, image in reversed(list(zip(symbols, choice))):
                case = substitute(case, {symbol: image})
            yield case

    def _unaided_signs(self, value: Number) -> Signs:
        if not isinstance(value, Symbolic):
            return frozenset({ball_sign(value)})
        if not symbols_in(value):
            if sign := ball_sign(to_ball(value)):
                return frozenset({sign})
            if from_sympy(to_sympy(value)) == 0:
                return NOUGHT
        if size_in_bits(value) > _MAX_BITS_TO_DECIDE:
            return ANY_SIGN
        above = _signs_by_factor(value, value.top, self._signs_of_factor)
        below = _signs_by_factor(value, value.bottom, self._signs_of_factor)
        return product_signs(above, below - NOUGHT or ANY_SIGN)

    def _signs_of_factor(self, factor: Number) -> Signs:
        if not isinstance(factor, Symbolic):
            return self._unaided_signs(factor)
        if not symbols_in(factor) and (sign := ball_sign(to_ball(factor))):
            return frozenset({sign})
        if (last := factor.used()[-1]).square is not None:
            return self._signs_with_root(factor, last)
        signs: Signs = frozenset()
        symbols = self._with_dependencies(g.expression for g in factor.used())
        if math.prod(len(self._ranges(symbol)) for symbol in symbols) > _MAX_CASES:
            return ANY_SIGN
        for case in self._cases(factor, symbols):
            signs |= _signs_on_positives(case)
            if signs == ANY_SIGN:
                break
        return signs

    def _signs_with_root(self, value: Symbolic, root: Generator) -> Signs:
        """A + B√c has the sign of its larger term, which A² − B²c tells."""
        whole, surd = value.by_powers_of(root)
        first = self.signs(whole)
        second = product_signs(self.signs(surd), self.signs(present(root.square)) - NEGATIVE)
        if -1 not in product_signs(first, second):
            return frozenset(a or b for a in first for b in second)
        norm = self.signs(whole * whole - surd * surd * root.square)
        return frozenset(
            a or b if a * b >= 0 else a * larger for a in first for b in second for larger in norm
        )


def _divides(factor: Symbolic, value: Number) -> bool:
    cofactor = value / factor
    return not isinstance(cofactor, Symbolic) or cofactor.bottom.is_one()


def _signs_by_factor(value: Symbolic, polynomial: Any, signs_of: Any) -> Signs:
    constant, factors = polynomial.factor()
    signs = frozenset({ball_sign(constant)})
    for factor, times in factors:
        own = signs_of(value.of(factor))
        signs = product_signs(signs, own if times % 2 else frozenset(map(abs, own)))
    return signs


def _signs_on_positives(value: Number) -> Signs:
    """The signs as every generator runs over the positive numbers."""
    if not isinstance(value, Symbolic):
        return frozenset({ball_sign(value)})
    return _signs_by_factor(value, value.top * value.bottom, _irreducible_on_positives)


def _sampled_signs(polynomial: Any) -> set[int]:
    """At some positive points. Two signs there spare the search for a proof of one."""
    chance, size = random.Random(0), polynomial.context().nvars()
    points = ([fmpq(4) ** chance.randint(-2, 2) for _ in range(size)] for _ in range(_SAMPLES))
    return {ball_sign(polynomial(*point)) for point in points}


def _irreducible_on_positives(factor: Number) -> Signs:
    if not isinstance(factor, Symbolic):
        return _signs_on_positives(factor)
    coefficient_signs = frozenset(map(ball_sign, factor.top.coeffs()))
    if len(coefficient_signs) == 1:
        return coefficient_signs
    used = factor.used()
    if len(used) == 1:
        coefficients = factor.by_powers_of(used[0])
        roots = [root for root, _ in fmpq_poly(coefficients).complex_roots() if root.imag == 0]
        if all(root.real < 0 for root in roots):
            return _signs_on_positives(coefficients[-1])
        return ANY_SIGN
    if len(factor.top) > _FEW_TERMS and {-1, 1} <= _sampled_signs(factor.top):
        return ANY_SIGN
    for generator in used:
        if len(parts := factor.by_powers_of(generator)) == 3:
            constant, linear, leading = parts
            if _signs_on_positives(linear * linear - 4 * leading * constant) == NEGATIVE:
                return _signs_on_positives(leading)
    return ANY_SIGN


NO_ASSUMPTIONS = Assumptions()


def constant_sign(value: Number) -> int:
    """The sign of an exact constant, a ball or a float."""
    return NO_ASSUMPTIONS.sign(value) if is_exact(value) else ball_sign(value)
