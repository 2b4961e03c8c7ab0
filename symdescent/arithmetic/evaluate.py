"""A SymPy expression as a function of a point, built from closures so that no code is generated."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping, Sequence
from operator import itemgetter
from typing import Any

from symdescent.arithmetic.exact import Number, from_sympy
from symdescent.arithmetic.kinds import Arithmetic
from symdescent.arithmetic.roots import is_odd_root
from symdescent.arithmetic.signs import NEGATIVE

Evaluator = Callable[[Sequence[Number]], Number]


def evaluator(expression: Any, positions: Mapping[Any, int], arithmetic: Arithmetic) -> Evaluator:
    """`positions` gives each variable's place in the point; other symbols stay as parameters."""

    @functools.cache
    def varies(part: Any) -> bool:
        return part in positions or any(map(varies, part.args))

    def constant(part: Any) -> Number:
        return arithmetic.number(from_sympy(part))

    def build(part: Any) -> Evaluator:
        if part in positions:
            return itemgetter(positions[part])
        if not varies(part):
            value = constant(part)
            return lambda point: value
        if fused := _fused(part, positions, build, constant):
            return fused
        if part.is_Add or part.is_Mul:
            varying = [build(argument) for argument in part.args if varies(argument)]
            fixed = [constant(argument) for argument in part.args if not varies(argument)]
            return (_sum if part.is_Add else _product)(varying, fixed)
        inner = build(part.args[0])
        if part.is_Pow and part.exp.is_Integer:
            return _integer_power(inner, int(part.exp), arithmetic)
        if part.is_Pow and is_odd_root(part.exp):
            return _odd_root(inner, constant(part.exp), part.exp.p % 2 == 1, arithmetic)
        if part.is_Pow:
            exponent = build(part.exp)
            return lambda point: arithmetic.power(inner(point), exponent(point))
        function = arithmetic.function(type(part).__name__)
        return lambda point: function(inner(point))

    return build(expression)


def _fused(
    part: Any,
    positions: Mapping[Any, int],
    build: Callable[[Any], Evaluator],
    constant: Callable[[Any], Number],
) -> Evaluator | None:
    """The commonest shapes, ax + b and c·u², as one call each. The operations keep their order."""
    shift, rest = part.as_coeff_Add()
    factor, core = rest.as_coeff_Mul()
    if core in positions:
        at, a, b = positions[core], constant(factor), constant(shift)
        return (lambda point: point[at] * a + b) if shift else lambda point: point[at] * a
    if shift or not (core.is_Pow and core.exp == 2):
        return None
    c, place = constant(factor), positions.get(core.base)
    if place is not None:
        return lambda point: (value := point[place]) * value * c
    base = build(core.base)
    return lambda point: (value := base(point)) * value * c


def _sum(terms: list[Evaluator], constants: list[Number]) -> Evaluator:
    if constants:
        rest, constant = _sum(terms, []), sum(constants[1:], constants[0])
        return lambda point: rest(point) + constant
    if len(terms) == 1:
        return terms[0]
    left, right = _sum(terms[: len(terms) // 2], []), _sum(terms[len(terms) // 2 :], [])
    return lambda point: left(point) + right(point)


def _product(factors: list[Evaluator], constants: list[Number]) -> Evaluator:
    if constants:
        rest, constant = _product(factors, []), functools.reduce(lambda a, b: a * b, constants)
        return lambda point: rest(point) * constant
    if len(factors) == 1:
        return factors[0]
    left, right = factors[0], _product(factors[1:], [])
    return lambda point: left(point) * right(point)


def _odd_root(
    base: Evaluator, exponent: Number, keeps_sign: bool, arithmetic: Arithmetic
) -> Evaluator:
    """Chosen from the formula, since a float or a ball cannot tell that it is p/q with odd q."""

    def apply(point: Sequence[Number]) -> Number:
        value = base(point)
        if arithmetic.signs(value) != NEGATIVE:
            return arithmetic.power(value, exponent)
        size = arithmetic.power(-value, exponent)
        return -size if keeps_sign else size

    return apply


def _integer_power(base: Evaluator, exponent: int, arithmetic: Arithmetic) -> Evaluator:
    return lambda point: arithmetic.integer_power(base(point), exponent)
