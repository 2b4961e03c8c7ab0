"""The worst start for exact search, and the change of variables that makes the contours round."""

from __future__ import annotations

from typing import cast

from flint import arb, ctx

from symdescent.analysis.curvature import Curvature
from symdescent.arithmetic.balls import to_ball
from symdescent.arithmetic.budget import NoShortForm
from symdescent.arithmetic.exact import ZERO, Number, is_exact, symbols_in
from symdescent.arithmetic.kinds import PRECISE, Exact
from symdescent.arithmetic.linear import Matrix, Vector, null_space, solve_linear
from symdescent.basics.optional import present


def extreme_directions(curvature: Curvature) -> tuple[Vector, Vector] | None:
    """Eigenvectors of one length for m and for M; None if they coincide or have no form."""
    if not curvature.extremes or curvature.signs(present(curvature.rate_bound)) == {0}:
        return None
    if is_exact(curvature.extremes[0]):
        try:
            return _exact_directions(curvature, *curvature.extremes)
        except NoShortForm:
            if any(symbols_in(entry) for row in curvature.matrix for entry in row):
                return None
    matrix = PRECISE.matrix(curvature.matrix)
    slow, fast = (_unit_eigenvector(matrix, to_ball(value)) for value in curvature.extremes)
    return slow, fast


def _shifted(matrix: Matrix, value: Number) -> Matrix:
    return Matrix(row - shift for row, shift in zip(matrix, Matrix.diagonal([value] * len(matrix))))


def _exact_directions(
    curvature: Curvature, least: Number, greatest: Number
) -> tuple[Vector, Vector]:
    exact = Exact(curvature.assumptions, short_only=True)
    spaces = [null_space(_shifted(curvature.matrix, v), exact.is_zero) for v in (least, greatest)]
    if not all(spaces):
        raise NoShortForm
    slow, fast = spaces[0][0], spaces[1][0]
    if len(slow) == 2:
        return slow, Vector((slow[1], -slow[0])) * (1 if slow[1] != 0 else -1)
    return slow, fast * exact.sqrt((slow @ slow) / (fast @ fast))


def _unit_eigenvector(matrix: Matrix, value: arb) -> Vector:
    """Inverse iteration with a shift so close that each pass gains a quarter of the precision."""
    shifted = _shifted(matrix, value.mid() * (1 + arb(2) ** (-ctx.prec // 4)))
    vector = Vector(arb(index + 2).sqrt().sin() for index in range(len(matrix)))
    for _ in range(3):
        solution, _ = solve_linear(shifted, vector, PRECISE.is_zero)
        assert solution is not None
        vector = Vector(cast(arb, entry).mid() for entry in solution)
        vector = vector / cast(arb, vector @ vector).sqrt()
    blur = arb(0, arb(2) ** (-ctx.prec // 2))
    return Vector(entry + blur for entry in vector)


def worst_offset(curvature: Curvature, slow: Vector, fast: Vector) -> Vector:
    """x − x* = κu + v, whose gradient M(u + v) has equal parts along the two eigenvectors."""
    kappa = present(curvature.condition_number)
    return slow * (kappa if is_exact(slow[0]) else to_ball(kappa)) + fast


def cholesky_factor(curvature: Curvature) -> Matrix:
    """The upper triangular R with RᵀR = Q, by completing squares."""
    rows, factor = list(curvature.matrix), []
    for index in range(len(rows)):
        pivot = rows[index]
        unit = pivot / pivot[index]
        rows = [row - unit * row[index] if i > index else row for i, row in enumerate(rows)]
        root = curvature.assumptions.sqrt(pivot[index])
        factor.append([ZERO if j < index else entry * root for j, entry in enumerate(unit)])
    return Matrix.of(factor)
