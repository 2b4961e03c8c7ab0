"""{x : aᵀx ≤ b}. A point outside moves back along a by (aᵀx − b)/aᵀa."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from symdescent.arithmetic.linear import Vector
from symdescent.sets.base import Constraint
from symdescent.sets.polyhedron import Polyhedron


class HalfSpace(Polyhedron):
    """The working is the multiple of a that is taken off, or None for a point inside."""

    name = "half-space"

    @classmethod
    def fits(cls, constraints: Sequence[Constraint], size: int) -> bool:
        return (
            len(constraints) == 1 and not constraints[0].is_equality and not constraints[0].squared
        )

    def nearest(self, point: Vector) -> tuple[Vector, Any]:
        (constraint,) = self.constraints
        excess, normal = constraint.excess(point), constraint.normal(point)
        if self.arithmetic.sign(excess) <= 0:
            return point, None
        multiple = excess / (normal @ normal)
        return point - normal * multiple, multiple
