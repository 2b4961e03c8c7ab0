"""The value that a claim must match, in the form that the student chose where there is a choice."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from symdescent.arithmetic.balls import to_float
from symdescent.arithmetic.exact import Number, symbols_in
from symdescent.arithmetic.linear import Vector
from symdescent.marking.compare import (
    Typed,
    agreement,
)
from symdescent.marking.expressions import Side, entries_of
from symdescent.marking.labels import Subject
from symdescent.marking.numbering import Numbering
from symdescent.marking.quantities import (
    UP_TO_A_FACTOR,
    Quantity,
)
from symdescent.marking.step_rules import polynomial_in_step
from symdescent.marking.world import Stated, World


def target_of(
    subject: Subject,
    world: World,
    typed: Typed,
    numbering: Numbering,
    stated: Mapping[Quantity, Stated],
) -> Any:
    quantity = subject.quantity
    if quantity is None:
        assert subject.expression is not None
        side = Side(subject.expression, world, numbering, "numbers")
        return Vector(entries_of(side, [subject.expression.clauses[0].formula])[0])
    if quantity.kind == "eigenvalue":
        return _free_eigenvalue(quantity, world, typed, stated)
    is_point = len(typed.entries) == len(world.problem.names)
    if quantity.kind == "optimizer" and is_point and not any(map(symbols_in, typed.entries)):
        quantity = quantity._replace(detail=Vector(typed.entries))
    value = world(*quantity) if world.is_truth else world.computed(quantity)
    if quantity.kind in UP_TO_A_FACTOR:
        return _scaled_like(value, typed.entries[0])
    if quantity.kind == "definiteness":
        return typed.entries[0] if _is_true_of(typed.entries[0], value) else value
    if quantity.kind == "linear" and min(agreement(typed, -value)) > min(agreement(typed, value)):
        return -value  # Books differ on the sign of b.
    return _in_order_of(value, typed.entries) if quantity.kind == "eigenvalues" else value


def _free_eigenvalue(
    quantity: Quantity, world: World, typed: Typed, stated: Mapping[Quantity, Stated]
) -> Number:
    """The nearest of those that the student has not yet given under another number."""
    free = list(world("eigenvalues"))
    for other, (value, meant) in stated.items():
        if other.kind == "eigenvalue" and other != quantity and len(free) > 1:
            free.remove(_nearest(free, value if meant is None else meant))
    return _nearest(free, typed.entries[0])


def _scaled_like(polynomial: Number, typed: Number) -> Number:
    ours, theirs = polynomial_in_step(polynomial), polynomial_in_step(typed)
    if not ours or not theirs or ours.degree != theirs.degree or ours.degree == 0:
        return polynomial
    return polynomial * (theirs.coefficients[-1] / ours.coefficients[-1])


def _is_true_of(claim: str, definiteness: str) -> bool:
    """A definite matrix is semidefinite too."""
    if claim.startswith("not-"):
        return definiteness != "undecided" and not _is_true_of(claim[4:], definiteness)
    return definiteness in (claim, claim.replace("semi", ""))


def _nearest(values: Sequence[Number], to: Number) -> Number:
    if symbols_in(to) or any(map(symbols_in, values)):
        return next((value for value in values if value == to), values[0])
    return min(values, key=lambda value: abs(to_float(value - to)))


def _in_order_of(values: Sequence[Number], typed: Sequence[Number]) -> Vector:
    """The values, arranged as the student arranged theirs."""
    if len(values) != len(typed):
        return Vector(values)
    if not any(map(symbols_in, (*values, *typed))):
        ranks = sorted(range(len(typed)), key=lambda place: to_float(typed[place]))
        ascending = sorted(values, key=to_float)
        return Vector(ascending[ranks.index(place)] for place in range(len(typed)))
    free = list(values)
    return Vector(free.pop(free.index(_nearest(free, entry))) for entry in typed)
