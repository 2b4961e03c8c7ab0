"""The Hessian at a point, and the stationary points of a polynomial within a fixed budget."""

from __future__ import annotations

import itertools
import math
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly_ctx

from symdescent.analysis.curvature import BallCurvature, Curvature
from symdescent.arithmetic.exact import ZERO, NoShortForm, Number, from_sympy, is_exact, symbols_in
from symdescent.arithmetic.kinds import PRECISE, Arithmetic, Exact, rational_polynomial_roots
from symdescent.arithmetic.linear import Polynomial, Vector
from symdescent.formula.values import coefficients_in
from symdescent.problem.statement import Problem

_MAX_VARIABLES = 6
_MAX_RESULTANT_DEGREE = 150
_MAX_RESULTANT_COST = 40_000
_MAX_CANDIDATES = 4000

KINDS = {
    "positive-definite": "local-minimum",
    "negative-definite": "local-maximum",
    "indefinite": "saddle",
}


class Place(NamedTuple):
    x: Vector
    f: Number
    gradient: Vector
    curvature: Curvature
    is_stationary: bool

    @property
    def kind(self) -> str:
        if self.is_stationary:
            return KINDS.get(self.curvature.definiteness, "undecided")
        return "undecided" if any(map(symbols_in, self.gradient)) else "not-stationary"


def place_at(problem: Problem, x: Vector) -> Place:
    """Raises OutsideDomain where f or a derivative has no value."""
    if all(map(is_exact, x)):
        has_parameters = bool(problem.objective.parameters or any(map(symbols_in, x)))
        try:
            return _place(problem, x, Exact(problem.assumptions, not has_parameters), Curvature)
        except NoShortForm:
            if has_parameters:
                raise
    return _place(problem, x, PRECISE, BallCurvature)


def _place(problem: Problem, x: Vector, arithmetic: Arithmetic, kind: type[Curvature]) -> Place:
    oracle, point = problem.objective.on(arithmetic), arithmetic.vector(x)
    value, gradient = oracle.value_and_gradient(point)
    curvature = kind(oracle.hessian(point), problem.assumptions)
    return Place(x, value, gradient, curvature, all(map(arithmetic.is_zero, gradient)))


def stationary_points(problem: Problem) -> list[Place] | None:
    """All of them; None if they are not isolated or the budget does not reach.

    Resultants give each coordinate a polynomial that it must satisfy. The combinations of
    their real roots are then tried in the gradient.
    """
    objective, size = problem.objective, len(problem.names)
    if size > _MAX_VARIABLES or not objective.is_polynomial:
        return None
    coefficients = coefficients_in(from_sympy(objective.expression), objective.variables)
    if not coefficients or not all(isinstance(value, fmpq) for value in coefficients.values()):
        return None
    polynomial = fmpq_mpoly_ctx.get(("x", size), "lex").from_dict(coefficients)
    gradient = [polynomial.derivative(index) for index in range(size)]
    eliminants = [_eliminant(gradient, index) for index in range(size)]
    if any(eliminant and eliminant.degree == 0 for eliminant in eliminants):
        return []
    if not all(eliminants):
        return None
    roots = [rational_polynomial_roots(eliminant) for eliminant in eliminants if eliminant]
    if math.prod(map(len, roots)) * len(polynomial) > 20 * _MAX_CANDIDATES:
        return None
    oracle = objective.on(PRECISE)
    candidates = zip(itertools.product(*roots), itertools.product(*map(PRECISE.vector, roots)))
    near = [x for x, ball in candidates if all(map(PRECISE.is_zero, oracle.gradient(Vector(ball))))]
    return [place for x in near if (place := place_at(problem, Vector(x))).is_stationary]


def _eliminant(equations: list[Any], kept: int) -> Polynomial | None:
    equations = [_without_repeats(equation) for equation in equations if not equation.is_zero()]
    for index in (i for i in range(len(equations[0].degrees())) if i != kept):
        holding = sorted(
            (e for e in equations if e.degrees()[index] > 0), key=lambda e: e.degrees()[index]
        )
        equations = [equation for equation in equations if equation.degrees()[index] <= 0]
        for other in holding[1:]:
            degree = holding[0].total_degree() * other.total_degree()
            bits = max(c.height_bits() for c in holding[0].coeffs() + other.coeffs())
            cost = len(holding[0]) * len(other) * (1 + bits // 64) * degree // 16
            if degree > _MAX_RESULTANT_DEGREE or cost > _MAX_RESULTANT_COST:
                return None
            if not (resultant := holding[0].resultant(other, index)).is_zero():
                equations.append(_without_repeats(resultant))
    if not equations:
        return None
    by_power = {
        int(powers[kept]): value
        for powers, value in min(equations, key=lambda e: e.total_degree()).terms()
    }
    return Polynomial(by_power.get(power, ZERO) for power in range(max(by_power) + 1))


def _without_repeats(polynomial: Any) -> Any:
    factors = [factor for factor, _ in polynomial.factor_squarefree()[1]]
    return math.prod(factors, start=polynomial.context().constant(1))
