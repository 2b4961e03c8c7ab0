"""Whether f falls along a ray. That it does so for ever is proved for a polynomial only."""

from __future__ import annotations

from flint import arb

from symdescent.arithmetic.balls import midpoint
from symdescent.arithmetic.budget import NoShortForm
from symdescent.arithmetic.exact import ZERO, Number, is_exact
from symdescent.arithmetic.kinds import PRECISE, Exact
from symdescent.arithmetic.linear import Vector
from symdescent.arithmetic.signs import NONNEGATIVE
from symdescent.engine.record import Halt, Point
from symdescent.engine.setting import Setting

_DOUBLINGS, _SQUARINGS = 64, 12


def _rational(value: Number) -> Number:
    if is_exact(value):
        return value
    return ZERO if isinstance(value, arb) and value.contains(0) else midpoint(value)


def descending_slope(setting: Setting, here: Point, direction: Vector) -> Number:
    """φ′(0), which a line search needs to point the right way."""
    slope = setting.arithmetic.dot(here.gradient, direction)
    signs = setting.arithmetic.signs(slope * setting.sense)
    if signs <= NONNEGATIVE:
        if setting.arithmetic.name != "exact" and (setting.feasible or signs == {0}):
            raise Halt("failed", "round-off hides the slope along the direction", round_off=True)
        way = "downhill" if setting.sense > 0 else "uphill"
        raise Halt("failed", f"the direction does not lead {way}, so a line search cannot use it")
    return slope


def falls_for_ever(setting: Setting, x: Vector, direction: Vector) -> bool | None:
    """From φ's leading coefficient, worked out exactly. None where φ is out of reach."""
    objective, exact = setting.problem.objective, Exact(setting.problem.assumptions)
    if objective.is_large or not objective.has_short_lines:
        return None
    ray = (Vector(map(_rational, setting.arithmetic.entries(v))) for v in (x, direction))
    try:
        line = objective.on(exact).polynomial_along(*ray).trimmed(exact.is_zero)
    except NoShortForm:
        return None
    return line.degree > 0 and exact.sign(line.coefficients[-1] * setting.sense) < 0


def unbounded(setting: Setting, x: Vector, direction: Vector) -> Halt:
    """The end of a run whose own arithmetic says that the polynomial φ never turns."""
    name = setting.arithmetic.name
    falls = name == "exact" or falls_for_ever(setting, x, direction)
    if falls is False and name == "float":
        return Halt("failed", "round-off hides the curvature along the direction", round_off=True)
    # Whether an inexact ray stays feasible is known only to round-off.
    if not falls or (setting.feasible and name != "exact"):
        return seems_unbounded(setting)
    way = "falls" if setting.sense > 0 else "rises"
    return Halt("unbounded", f"f {way} without bound along the last direction", proved=True)


def seems_unbounded(setting: Setting) -> Halt:
    way = "fall" if setting.sense > 0 else "rise"
    return Halt("unbounded", f"f appears to {way} without bound along the last direction")


def turns_beyond(setting: Setting, x: Vector, direction: Vector, size: Number) -> bool:
    """Whether φ′ is certainly positive somewhere past `size`. Balls reach far beyond floats."""
    oracle = setting.problem.objective.on(PRECISE)
    x, direction = (PRECISE.vector(setting.arithmetic.entries(v)) for v in (x, direction))
    size, growth = PRECISE.number(size), arb(2)
    for count in range(_DOUBLINGS + _SQUARINGS):
        growth = growth if count < _DOUBLINGS else growth * growth
        size = size * growth
        try:
            if (oracle.gradient(x + direction * size) @ direction) * setting.sense > 0:
                return True
        except ArithmeticError:
            break
    return False
