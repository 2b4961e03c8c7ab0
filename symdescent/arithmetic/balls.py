"""Exact numbers as balls (a midpoint and a proved radius), floats and decimals."""

from __future__ import annotations

import contextlib
import math
import threading
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

import sympy
from flint import arb, ctx, fmpq

from symdescent.arithmetic import pickling
from symdescent.arithmetic.exact import (
    Number,
    Symbolic,
    is_exact,
    monomials,
    repeated_product,
    size_in_bits,
    symbols_in,
)
from symdescent.arithmetic.roots import is_odd_root
from symdescent.basics.errors import InputError

FUNCTIONS = ("exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
BITS_PER_DIGIT = math.log2(10)
_LONGEST_EXACT_ROUNDING = 2000


_precision_lock = threading.RLock()
pickling.register()


@contextlib.contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """flint has one precision for the whole process, so threads take turns."""
    with _precision_lock:
        outer, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = outer


def bits_for(digits: int) -> int:
    """A precision that leaves ample room beyond `digits` and the 17 digits of JSON."""
    return 128 + 2 * math.ceil(max(digits, 17) * BITS_PER_DIGIT)


def in_one_arithmetic(*values: Number) -> tuple[Number, ...]:
    """The values as they are if all are exact, and otherwise all as balls."""
    return values if all(map(is_exact, values)) else tuple(map(to_ball, values))


def difference(one: Number, other: Number) -> Number:
    one, other = in_one_arithmetic(one, other)
    return one - other


def ball_power(base: Any, exponent: int) -> Any:
    """arb's own power is undefined on a ball that holds zero."""
    if exponent < 0:
        return 1 / ball_power(base, -exponent)
    return repeated_product(base, exponent, arb(1))


def _ball_odd_root(base: Any, exponent: Any) -> Any:
    power = fmpq(exponent.p, exponent.q)
    if base < 0:
        return (-base) ** power * (-1 if exponent.p % 2 else 1)
    if base.contains(0) and power > 0 and not base.is_zero():
        return arb(0, base.abs_upper() ** power)
    return base**power


def ball_of_expression(expression: Any, point: Mapping[Any, Any] = {}) -> Any:
    """A SymPy expression at the working precision; not finite where it has no real value."""
    expression = point.get(expression, expression) if expression.is_Symbol else expression
    if expression.is_Rational:
        return arb(fmpq(expression.p, expression.q))
    if expression is sympy.pi:
        return arb.pi()
    if expression is sympy.E:
        return arb(1).exp()
    parts = [ball_of_expression(argument, point) for argument in expression.args]
    if expression.is_Add:
        return sum(parts)
    if expression.is_Mul:
        return math.prod(parts)
    if expression.is_Pow and is_odd_root(expression.exp):
        return _ball_odd_root(parts[0], expression.exp)
    if expression.is_Pow:
        whole = expression.exp.is_Integer
        return ball_power(parts[0], int(expression.exp)) if whole else parts[0] ** parts[1]
    name = type(expression).__name__
    if name == "Abs":
        return abs(parts[0])
    return getattr(parts[0], name)() if name in FUNCTIONS else arb("nan")


def require_numbers(symbols: set[Any], purpose: str) -> None:
    if symbols:
        names = ", ".join(sorted(str(symbol) for symbol in symbols))
        raise InputError(
            f"{purpose} needs numbers, but the parameter {names} has no value. "
            f"Put a number in its place, or name it in --variables if it is a variable."
        )


def to_ball(value: Number) -> Any:
    """A ball as tight as the working precision, however much its terms cancel."""
    if not isinstance(value, Symbolic):
        return +arb(value)
    require_numbers(symbols_in(value), "A decimal")
    wanted = bits = ctx.prec
    enough = 4 * (wanted + size_in_bits(value)) + 2000
    while True:
        bits = 2 * bits
        with working_precision(bits):
            ball = _evaluated(value, value.top) / _evaluated(value, value.bottom)
        if ball.rel_accuracy_bits() >= wanted or bits > enough:
            return +ball


def _evaluated(value: Symbolic, polynomial: Any) -> Any:
    balls = {g.name: ball_of_expression(g.expression) for g in value.used()}
    total = arb(0)
    for coefficient, powers in monomials(value, polynomial):
        total += math.prod((ball_power(balls[g.name], n) for g, n in powers), start=coefficient)
    return total


def ball_sign(ball: Any) -> int:
    """Zero for a ball that holds zero."""
    return 1 if ball > 0 else -1 if ball < 0 else 0


def to_float(value: Number) -> float:
    if isinstance(value, float):
        return value
    ball = value if isinstance(value, arb) else to_ball(value)
    return 0.0 if ball.contains(0) and ball.is_finite() else float(ball)


def midpoint(value: Number) -> Any:
    """The rational that a float is, or that a ball is centred on."""
    mantissa, exponent = (value if isinstance(value, arb) else to_ball(value)).mid().man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def _rational_digits(value: Any, digits: int) -> tuple[bool, str, int]:
    size = abs(value)
    power = int((size.p.bit_length() - size.q.bit_length() - 1) / BITS_PER_DIGIT) - 1
    while size >= fmpq(10) ** (power + 1):
        power += 1
    leading = str((size / fmpq(10) ** (power + 1 - digits) + fmpq(1, 2)).floor())
    return value < 0, leading[:digits], power + len(leading) - digits


def decimal_digits(value: Number, digits: int) -> tuple[bool, str, int]:
    """Whether it is negative, its leading digits rounded, and the power of ten of the first.

    A tie is rounded away from zero, and so is a tight ball that holds one.
    """
    if isinstance(value, fmpq) and value and value.height_bits() < _LONGEST_EXACT_ROUNDING:
        return _rational_digits(value, digits)
    if isinstance(value, float):
        text = f"{value:.{digits - 1}e}"
        if value and math.isfinite(value):
            mantissa, _, power = text.lstrip("-").partition("e")
            return value < 0, mantissa.replace(".", ""), int(power)
    else:
        bits = int(digits * BITS_PER_DIGIT) + 64
        with working_precision(bits):
            ball = to_ball(value)
            outward = 1 + arb(2) ** (8 - bits)
            text = "0" if ball.contains(0) else (ball.mid() * outward).str(digits, radius=False)
    mantissa, _, power = text.partition("e")
    decimal = Decimal(mantissa)
    if not decimal:
        return False, "0", 0
    leading = "".join(map(str, decimal.as_tuple().digits)).ljust(digits, "0")
    return decimal < 0, leading, decimal.adjusted() + int(power or 0)


def decimal_text(value: Number, digits: int) -> str:
    """A decimal in Python's syntax, always with a point."""
    negative, leading, power = decimal_digits(value, digits)
    if -5 <= power < len(leading) - 1:
        body = with_point(leading, power)
    else:
        body = f"{leading[0]}.{leading[1:] or '0'}" + (f"e{power:+}" if power else "")
    return ("-" if negative else "") + body


def with_point(leading: str, power: int) -> str:
    if power < 0:
        return "0." + "0" * (-power - 1) + leading
    return f"{leading[: power + 1]}.{leading[power + 1 :]}".rstrip(".")
