"""How each quantity of a run follows from those before it, rightly or by a usual mistake."""

from __future__ import annotations

import math
from typing import Any

from flint import fmpq

from symdescent.arithmetic.evaluate import evaluator
from symdescent.arithmetic.exact import ONE, ZERO, Number, atom, from_sympy, symbols_in, to_sympy
from symdescent.arithmetic.linear import Matrix, Polynomial, Vector
from symdescent.arithmetic.signs import constant_sign
from symdescent.formula.values import coefficients_in
from symdescent.marking.quantities import STEP, Quantity
from symdescent.marking.world import Unavailable, World, mapped
from symdescent.methods.directions import FletcherReeves, Newton, Projected, Steepest
from symdescent.methods.exact_search import ExactSearch, polynomial_step
from symdescent.methods.record import Point
from symdescent.methods.setting import Setting
from symdescent.methods.step_sizes import Armijo, Fixed
from symdescent.problem.objective import QuadraticObjective, derivative
from symdescent.sets.ball import Ball
from symdescent.sets.simplex import Simplex

MAX_INDEX = 2000
AS_GIVEN, UNIT, WHOLE = range(3)
"""The scalings of a direction. Under exact search each has its matching step."""
_MOST_TRIALS = 60


def _index(quantity: Quantity) -> int:
    if quantity.k is None or not 0 <= quantity.k <= MAX_INDEX:
        raise Unavailable(f"only the start and the {MAX_INDEX} iterates after it can be marked")
    return quantity.k


def formula_at(world: World, formula: Any, symbols: Any, point: Any) -> Any:
    """A formula, or an array of them, at numbers or at other formulas."""
    if any(symbols_in(entry) - world.assignment.parameters for entry in point):
        places = {symbol: to_sympy(entry) for symbol, entry in zip(symbols, point)}
        return mapped(formula, lambda entry: from_sympy(to_sympy(entry).xreplace(places)))
    positions = {symbol: place for place, symbol in enumerate(symbols)}

    def work(setting: Setting) -> Any:
        numbers, arithmetic = setting.arithmetic.vector(point), setting.arithmetic
        return mapped(
            formula,
            lambda e: arithmetic.defined(evaluator(to_sympy(e), positions, arithmetic)(numbers)),
        )

    return world.in_setting(work)


def at_point(world: World, kind: str, point: Any) -> Any:
    """The objective, the gradient or the Hessian, by the student's own formula if there is one."""
    symbolic = any(symbols_in(entry) - world.assignment.parameters for entry in point)
    inherited = kind == "hessian" and (world.has("gradient") or world.mistake[0])
    if world.has(kind) or symbolic or inherited:
        return formula_at(world, world(kind), world.problem.objective.variables, point)
    method = "value" if kind == "objective" else kind
    return world.in_setting(lambda s: getattr(s.oracle, method)(s.arithmetic.vector(point)))


def square_root(world: World, value: Number) -> Number:
    return world.in_setting(
        lambda setting: setting.arithmetic.sqrt(setting.arithmetic.number(value))
    )


def _project(world: World, point: Vector) -> Vector:
    feasible = world.problem.feasible
    if feasible is None:
        raise Unavailable("the problem has no constraints")
    if world.errs("not-projected"):
        return point
    if isinstance(feasible, Simplex) and world.errs("clipped-and-rescaled"):
        clipped = Vector(entry if constant_sign(entry) > 0 else ZERO for entry in point)
        return clipped * (feasible.total / sum(clipped))
    if isinstance(feasible, Ball) and world.errs("rescaled-inside"):
        offset = feasible.offset(point)
        return point + offset * (
            square_root(world, feasible.radius_squared / (offset @ offset)) - 1
        )
    return Vector(
        world.in_setting(
            lambda s: s.feasible and s.feasible.project(s.arithmetic.vector(point)).point
        )
    )


def iterate(world: World, quantity: Quantity) -> Vector:
    index, (direction, rule) = _index(quantity), world.assignment.method
    if index == 0:
        if world.problem.start is None:
            raise Unavailable("no start is given; add a line such as x0 = (2, 3)")
        return (
            _project(world, world.problem.start) if world.problem.feasible else world.problem.start
        )
    known = world.assignment.truths if world.is_truth else world.known
    first = next(
        (i for i in range(index - 1, 0, -1) if world.has("x", i) or ("x", i, None) in known), 0
    )
    for earlier in range(first, index):  # In order, so that a late iterate needs no deep recursion.
        here = world("x", earlier)
    k = index - 1
    if isinstance(direction, Projected) and isinstance(rule, Fixed):
        return here + world("d", k) if world.has("d", k) else world("projected", k)
    along = world("d", k)
    if all(entry == 0 for entry in along):
        return here
    if world.errs("step-left-out", k):
        return here + along
    if world.errs("stale-point", k) and k:
        here = world("x", k - 1)
    return here + along * (-world("alpha", k) if world.errs("uphill", k) else world("alpha", k))


def gradient_at_iterate(world: World, quantity: Quantity) -> Vector:
    k, objective = _index(quantity), world.problem.objective
    if k and world.errs("stale-gradient", k):
        return world("g", k - 1)
    if world.has("residual", k) and world.route("residual", 2) == 0:
        return -world("residual", k)
    own_matrix = (
        world.has("hessian") or world.has("linear") or world.mistake[0].startswith("matrix")
    )
    if (
        isinstance(objective, QuadraticObjective)
        and own_matrix
        and world.route("g", 2) == (not world.mistake[0].startswith("matrix"))
    ):
        return world("hessian") @ world("x", k) - world("linear")
    return Vector(at_point(world, "gradient", world("x", k)))


def direction_at_iterate(world: World, quantity: Quantity) -> Vector:
    k, (direction, rule) = _index(quantity), world.assignment.method
    steepest = world("g", k) * -world.problem.sense
    if isinstance(direction, Projected):
        along = world("projected", k) - world("x", k)
    elif isinstance(direction, Newton):
        along = world.assignment.exact.arithmetic.solve(world("hessian_at", k), -world("g", k))
        if along is None:
            raise Unavailable("the Hessian is singular there")
    elif isinstance(direction, FletcherReeves) and k:
        along = steepest + world("d", k - 1) * world("beta", k)
    else:
        along = steepest
    if isinstance(direction, Steepest) and isinstance(rule, ExactSearch) and along @ along != 0:
        scaling = world.choose(("scale", k), 3 if ("scale", k) in world.choices else 2)
        if scaling == UNIT:
            along = along / square_root(world, along @ along)
        elif scaling == WHOLE and all(isinstance(entry, fmpq) for entry in along):
            along = along * fmpq(
                math.lcm(*(int(e.q) for e in along)), math.gcd(*(int(e.p) for e in along))
            )
    return -along if world.errs("uphill-direction", k) else along


def line_function(world: World, quantity: Quantity) -> Number:
    k, t = _index(quantity), atom(STEP)
    x, along = world("x", k), world("d", k) * (-1 if world.errs("uphill", k) else 1)
    if isinstance(world.problem.objective, QuadraticObjective) and world.route("phi", 2):
        return world("f", k) + t * world("slope", k) + t * t * world("curvature", k) / 2
    if world.problem.objective.is_polynomial and not world.has("objective"):
        return world.assignment.exact.oracle.polynomial_along(x, along)(t)
    return at_point(world, "objective", x + along * t)


def _polynomial(value: Number) -> Polynomial | None:
    by_power = coefficients_in(value, [STEP])
    if by_power is None:
        return None
    return Polynomial(
        by_power.get((power,), ZERO) for power in range(max(by_power, default=(0,))[0] + 1)
    )


def _by_engine(world: World, k: int, own_gradient: bool) -> Number:
    x, along, rule = world("x", k), world("d", k), world.assignment.method.rule
    gradient = world("g", k) if own_gradient else at_point(world, "gradient", x)
    value = world("f", k) if isinstance(rule, Armijo) else ZERO

    def work(setting: Setting) -> Number:
        arithmetic = setting.arithmetic
        here = Point(
            arithmetic.vector(x), arithmetic.number(value), arithmetic.vector(gradient), ""
        )
        step = rule.converted(arithmetic).step(setting, here, arithmetic.vector(along))
        return trial_size(world, len(step.trials) - 1) if step.trials else step.size

    return world.in_setting(work)


def _from_line_function(world: World, k: int) -> Number:
    slope = _polynomial(world("slope_function", k))
    if slope is None:
        return _by_engine(world, k, own_gradient=False)
    if slope.degree == 1 and not world.problem.feasible:
        return -slope.coefficients[0] / slope.coefficients[1]
    line = [ZERO, *(entry / power for power, entry in enumerate(slope.coefficients, 1))]
    return world.in_setting(
        lambda s: polynomial_step(s, Polynomial(s.arithmetic.vector(line))).size
    )


def _exact_step(world: World, k: int) -> Number:
    routes: list[Any] = []
    if world.has("phi", k) or world.has("slope_function", k):
        routes.append(lambda: _from_line_function(world, k))
    sense, direction = world.problem.sense, world.assignment.method.direction
    if isinstance(world.problem.objective, QuadraticObjective) and not world.is_truth:
        routes.append(lambda: -world("slope", k) / world("curvature", k))
        if _is_plain_steepest(world, k):
            routes.append(lambda: world("gg", k) / world("gQg", k) * sense)
            routes.append(lambda: (world("d", k) @ world("d", k)) / world("curvature", k) * sense)
        elif isinstance(direction, FletcherReeves):
            routes.append(lambda: world("gg", k) / world("curvature", k) * sense)
    routes.append(lambda: _by_engine(world, k, own_gradient=False))
    size = routes[world.route("alpha", len(routes))]()
    return ONE if world.problem.feasible and constant_sign(size - 1) > 0 else size


def trial_size(world: World, count: int) -> Number:
    rule = world.assignment.method.rule
    assert isinstance(rule, Armijo)
    return rule.initial * rule.shrink**count


def trial_passes(world: World, quantity: Quantity) -> Number:
    _, k, size = quantity
    excess = (world("trial", k, size) - world("bound", k, size)) * world.problem.sense
    return fmpq(int(constant_sign(excess) <= 0))


def armijo_bound(world: World, quantity: Quantity) -> Number:
    (_, k, size), rule = quantity, world.assignment.method.rule
    assert isinstance(rule, Armijo)
    slope = world("slope", k)
    if world.errs("armijo-length", k):
        slope = -world.problem.sense * (world("d", k) @ world("d", k))
    if world.errs("armijo-sign", k):
        slope = -slope
    return world("f", k) + rule.decrease * size * slope


def _armijo_step(world: World, k: int) -> Number:
    tried = any(q.kind in ("trial", "bound", "passes", "slope") and q.k == k for q in world.stated)
    if not tried and not world.mistake[0].startswith("armijo") and not world.route("armijo", 2):
        return _by_engine(world, k, own_gradient=True)
    for count in range(_MOST_TRIALS):
        try:
            if world("passes", k, trial_size(world, count)):
                return trial_size(world, count)
        except Unavailable:
            continue
    raise Unavailable("no trial passes Armijo's test")


def step_size(world: World, quantity: Quantity) -> Number:
    k, method = _index(quantity), world.assignment.method
    if isinstance(method.rule, Fixed):
        both = isinstance(method.direction, Projected)
        return method.reach if both and not world.choose("either", 2) else method.rule.size
    if all(entry == 0 for entry in world("d", k)):
        return ZERO
    if k and world.errs("stale-step", k):
        return world("alpha", k - 1)
    size = _armijo_step(world, k) if isinstance(method.rule, Armijo) else _exact_step(world, k)
    return 1 / size if world.errs("inverted-step", k) else size


def trial_sizes(world: World, quantity: Quantity) -> Vector:
    if not isinstance(world.assignment.method.rule, Armijo):
        raise Unavailable("the method makes no trials; add the line step-size = armijo")
    last = world("alpha", quantity.k)
    sizes = (trial_size(world, count) for count in range(_MOST_TRIALS))
    return Vector(size for size in sizes if constant_sign(size - last) >= 0)


def slope_along(world: World, quantity: Quantity) -> Number:
    k = quantity.k
    if (
        _is_plain_steepest(world, k)
        and not world.has("d", k)
        and (world.has("gg", k) or world.has("norm", k))
    ):
        return -world.problem.sense * world("gg", k)
    return world("g", k) @ world("d", k)


def _is_plain_steepest(world: World, k: int | None) -> bool:
    return isinstance(world.assignment.method.direction, Steepest) and not world.choices.get(
        ("scale", k)
    )


def curvature_along(world: World, quantity: Quantity) -> Number:
    k = quantity.k
    if (
        _is_plain_steepest(world, k)
        and not world.has("d", k)
        and (world.has("gQg", k) or world.has("image", k))
    ):
        return world("gQg", k)
    return world("d", k) @ world("image_d", k)


def squared_length(world: World, quantity: Quantity) -> Number:
    k = quantity.k
    if world.has("norm", k) and world.route("gg", 2):
        return world("norm", k) ** 2
    return world("g", k) @ world("g", k)


def length(world: World, quantity: Quantity) -> Number:
    k = quantity.k
    squared = world("gg", k) if world.has("gg", k) else world("g", k) @ world("g", k)
    return squared if world.errs("root-left-out") else square_root(world, squared)


def beta(world: World, quantity: Quantity) -> Number:
    k = _index(quantity)
    if k == 0:
        raise Unavailable("the first direction has no β")
    return world("gg", k) / world("gg", k - 1)


def unprojected(world: World, quantity: Quantity) -> Vector:
    k, reach = _index(quantity), world.assignment.method.reach
    if not world.problem.feasible:
        raise Unavailable("the problem has no constraints")
    sign = world.problem.sense * (-1 if world.errs("uphill", k) else 1)
    return world("x", k) - world("g", k) * (reach * sign)


def _symbolic_derivative(value: Number, symbol: Any) -> Number:
    return from_sympy(derivative(to_sympy(value), symbol))


def hessian_formula(world: World, quantity: Quantity) -> Matrix:
    objective = world.problem.objective
    if world.has("gradient"):
        matrix = Matrix.of(
            [_symbolic_derivative(g, x) for x in objective.variables] for g in world("gradient")
        )
    elif isinstance(objective, QuadraticObjective):
        matrix = objective.matrix
    else:
        matrix = Matrix.of(map(from_sympy, row) for row in objective.hessian)
    if world.errs("matrix-halved"):
        return matrix.scaled(fmpq(1, 2))
    if world.errs("matrix-diagonal-halved"):
        return Matrix.of(
            [e / 2 if i == j else e for j, e in enumerate(row)] for i, row in enumerate(matrix)
        )
    given = [
        v
        for v in world.problem.typed.definitions.values()
        if getattr(v, "shape", 0) == (len(matrix),) * 2
    ]
    for name, factor in (("matrix-unsymmetrised", 1), ("matrix-doubled", 2)):
        if given and world.errs(name):
            return Matrix.of(map(from_sympy, row) for row in given[0].rows).scaled(factor)
    return matrix


def gradient_formula(world: World, quantity: Quantity) -> Vector:
    objective = world.problem.objective
    own_matrix = world.has("hessian") or world.mistake[0].startswith("matrix")
    if isinstance(objective, QuadraticObjective) and (own_matrix or not world.has("objective")):
        matrix = world("hessian") if own_matrix and not world.has("gradient") else objective.matrix
        return matrix @ Vector(map(atom, objective.variables)) - objective.linear
    expression = to_sympy(world("objective")) if world.has("objective") else objective.expression
    return Vector(from_sympy(derivative(expression, x)) for x in objective.variables)


def hessian_at_iterate(world: World, quantity: Quantity) -> Matrix:
    if isinstance(world.problem.objective, QuadraticObjective):
        return world("hessian")
    return Matrix(at_point(world, "hessian", world("x", quantity.k)))


def _trial_value(world: World, quantity: Quantity) -> Number:
    _, k, size = quantity
    if world.has("phi", k):
        return formula_at(world, world("phi", k), [STEP], [size])
    return at_point(world, "objective", world("x", k) + world("d", k) * size)


def _value_at_iterate(world: World, quantity: Quantity) -> Number:
    k = _index(quantity)
    if k and world.has("alpha", k - 1) and not world.is_truth:
        size = world("alpha", k - 1)
        if (world.has("phi", k - 1) or world.has("trial", k - 1, size)) and world.route("f", 2):
            return world("trial", k - 1, size)
    return at_point(world, "objective", world("x", k))


RUN_RULES: dict[str, Any] = {
    "objective": lambda world, q: from_sympy(world.problem.objective.expression),
    "gradient": gradient_formula,
    "hessian": hessian_formula,
    "x": iterate,
    "f": _value_at_iterate,
    "g": gradient_at_iterate,
    "residual": lambda world, q: -world("g", q.k),
    "gg": squared_length,
    "norm": length,
    "hessian_at": hessian_at_iterate,
    "image": lambda world, q: world("hessian_at", q.k) @ world("g", q.k),
    "image_d": lambda world, q: world("hessian_at", q.k) @ world("d", q.k),
    "gQg": lambda world, q: world("g", q.k) @ world("image", q.k),
    "beta": beta,
    "unprojected": unprojected,
    "projected": lambda world, q: _project(world, world("unprojected", q.k)),
    "projection_of": lambda world, q: _project(world, q.detail),
    "d": direction_at_iterate,
    "slope": slope_along,
    "curvature": curvature_along,
    "phi": line_function,
    "slope_function": lambda world, q: _symbolic_derivative(world("phi", q.k), STEP),
    "alpha": step_size,
    "trials": trial_sizes,
    "trial_size": lambda world, q: q.detail,
    "trial": _trial_value,
    "bound": armijo_bound,
    "passes": trial_passes,
}
