"""How iterates, gradients and directions follow from earlier values, rightly or by mistake."""

from __future__ import annotations

from symdescent.arithmetic.exact import ZERO, Number, atom, from_sympy, to_sympy
from symdescent.arithmetic.linear import Matrix, Vector
from symdescent.arithmetic.signs import constant_sign
from symdescent.engine.method import Trait
from symdescent.problem.objective import QuadraticObjective, derivative
from symdescent.sets.ball import Ball
from symdescent.sets.simplex import Simplex
from symdescent.worlds.evaluation import (
    at_point,
    index_of,
    inverse_of,
    square_root,
    symbolic_derivative,
)
from symdescent.worlds.quantities import Kind, Quantity, kinds_in
from symdescent.worlds.world import Rule, Unavailable, World

_MOST_UNWRITTEN = 60
"""Over more steps than this nobody has worked by hand, so no slip, rounding or route is sought."""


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


def _not_of_this_method(world: World, quantity: Quantity) -> Number:
    lacks_set = quantity.kind == "unprojected" and not world.problem.feasible
    raise Unavailable(
        "the problem has no constraints" if lacks_set else "the method has no such value"
    )


def _given_start(world: World, quantity: Quantity) -> Vector:
    if world.problem.start is None:
        raise Unavailable("no start is given; add a line such as x0 = (2, 3)")
    return Vector(world.problem.start)


def iterate(world: World, quantity: Quantity) -> Vector:
    if (
        quantity.k == -1
        and (earlier_point := world.assignment.method.direction.before_start(world("x", 0)))
        is not None
    ):
        return earlier_point
    index = index_of(quantity)
    if index == 0:
        start = _given_start(world, quantity)
        return _project(world, start) if world.problem.feasible else start
    first = next(
        (i for i in range(index - 1, 0, -1) if world.has("x", i) or ("x", i, None) in world.known),
        0,
    )
    is_far = index - first > _MOST_UNWRITTEN
    if is_far and (world.rounding or world.mistake[0]):
        raise Unavailable("too many steps were left out")
    if is_far and not world.is_truth:
        # A claim is held against the same lines several times over.
        lines = frozenset((q, stated.typed) for q, stated in world.stated.items())
        key, known = (index, lines, frozenset(world.choices.items())), world.assignment.searches
        if not lines:
            return World(world.assignment, world.rules, None, world.choices)("x", index)
        if key not in known:
            known[key] = _reached(world, first, index, is_far)
        return Vector(known[key])
    return _reached(world, first, index, is_far)


def _reached(world: World, first: int, index: int, is_far: bool) -> Vector:
    for earlier in range(first, index):  # In order, so that a late iterate needs no deep recursion.
        here = world("x", earlier)
        if is_far:
            world.settle(Quantity("x", earlier))
    k = index - 1
    if (reached := world.assignment.method.direction.iterate_in(world, k)) is not None:
        return reached
    for kind, sign in zip(kinds_in("move backward"), (1, -1)):
        if world.has(kind, k) and not world.route("move", 2):
            return here + world(kind, k) * sign
    along = world("d", k)
    if all(entry == 0 for entry in along):
        return here
    if world.errs("step-left-out", k):
        return here + along
    if world.errs("stale-point", k) and k:
        here = world("x", k - 1)
    return here + along * (-world("alpha", k) if world.errs("uphill", k) else world("alpha", k))


def gradient_at_iterate(world: World, quantity: Quantity) -> Vector:
    if quantity.k == -1:
        return Vector(at_point(world, "gradient", world("x", -1)))
    k, objective = index_of(quantity), world.problem.objective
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
    k, method = index_of(quantity), world.assignment.method
    if world.has("ascent", k):
        return -world("ascent", k)
    along: Vector = method.direction.direction_in(world, k)
    # Under exact search a direction may be scaled, and its step with it.
    is_scalable = method.has(Trait.FOLLOWS_GRADIENT | Trait.MINIMIZES)
    if ("factor", k) in world.choices:
        along = along * world.choices["factor", k]
    elif is_scalable and along @ along != 0 and world.choose(("scale", k), 2):
        along = along / (
            world("norm", k) if world.has("norm", k) else square_root(world, along @ along)
        )
    return -along if world.errs("uphill-direction", k) else along


def squared_length(world: World, quantity: Quantity) -> Number:
    k = quantity.k
    if world.has("norm", k) and world.route("gg", 2):
        return world("norm", k) ** 2
    return world("g", k) @ world("g", k)


def length(world: World, quantity: Quantity) -> Number:
    k = quantity.k
    squared = world("gg", k) if world.has("gg", k) else world("g", k) @ world("g", k)
    return squared if world.errs("root-left-out") else square_root(world, squared)


def hessian_formula(world: World, quantity: Quantity) -> Matrix:
    objective = world.problem.objective
    if world.has("gradient"):
        matrix = Matrix.of(
            [symbolic_derivative(g, x) for x in objective.variables] for g in world("gradient")
        )
    elif isinstance(objective, QuadraticObjective):
        matrix = objective.matrix
    else:
        matrix = Matrix.of(map(from_sympy, row) for row in objective.hessian)
    if isinstance(world.problem.typed.value, QuadraticObjective):
        return matrix  # Q itself was given, so it cannot have been misread from f.
    if world.errs("matrix-halved"):
        return matrix / 2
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
            return Matrix.of(map(from_sympy, row) for row in given[0].rows) * factor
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


def _value_at_iterate(world: World, quantity: Quantity) -> Number:
    k = index_of(quantity)
    if k and world.has("alpha", k - 1) and not world.is_truth:
        size = world("alpha", k - 1)
        if (world.has("phi", k - 1) or world.has("trial", k - 1, size)) and world.route("f", 2):
            return world("trial", k - 1, size)
    for tried in world.stated:
        is_taken = tried[:2] == ("trial", k - 1) and world("trial_point", *tried[1:]) == world(
            "x", k
        )
        if is_taken and world.route("f of a trial", 2):
            return world(*tried)
    return at_point(world, "objective", world("x", k))


RUN_RULES: dict[Kind, Rule] = {
    "objective": lambda world, q: from_sympy(world.problem.objective.expression),
    "gradient": gradient_formula,
    "hessian": hessian_formula,
    "x": iterate,
    "f": _value_at_iterate,
    "g": gradient_at_iterate,
    "given_start": _given_start,
    "ascent": lambda world, q: -world("d", q.k),
    "move": lambda world, q: world("d", q.k) * world("alpha", q.k),
    "backward": lambda world, q: -world("move", q.k),
    "residual": lambda world, q: -world("g", q.k),
    "gg": squared_length,
    "norm": length,
    "hessian_at": hessian_at_iterate,
    "image": lambda world, q: world("hessian_at", q.k) @ world("g", q.k),
    "image_d": lambda world, q: world("hessian_at", q.k) @ world("d", q.k),
    "gQg": lambda world, q: world("g", q.k) @ world("image", q.k),
    "inverse": lambda world, q: inverse_of(world, world("hessian_at", q.k)),
    "beta": _not_of_this_method,
    "unprojected": _not_of_this_method,
    "projected": lambda world, q: _project(world, world("unprojected", q.k)),
    "projection_of": lambda world, q: _project(world, q.detail),
    "d": direction_at_iterate,
}
