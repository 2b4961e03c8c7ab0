"""The values that the usual mistakes lead to, where all before them is right."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator

from symdescent.arithmetic.balls import to_float
from symdescent.arithmetic.exact import Number
from symdescent.basics.optional import present
from symdescent.engine.method import Trait
from symdescent.marking.judge.mistakes import SIGN_SLIP, possible_in
from symdescent.marking.model.analysis_rules import ALL_RULES
from symdescent.marking.model.assignment import Assignment
from symdescent.methods.intervals import HIGH, LOW
from symdescent.platforms.quiz import Blank
from symdescent.worlds.quantities import Quantity, kinds_in
from symdescent.worlds.world import Stated, Unavailable, World

_OF_THE_FORMULA = ("inverted-step", "matrix")
"""Only the formula of exact search invites these."""


def _value_in(world: World, blank: Blank) -> Number | None:
    try:
        value = world(*present(blank.quantity))
    except Unavailable:
        return None
    return value if blank.coordinate is None else value[blank.coordinate]


def _is_near(value: Number | None, key: Number) -> bool:
    return value is not None and math.isclose(to_float(value), to_float(key), abs_tol=1e-9)


def mistaken_values(assignment: Assignment, blank: Blank) -> Iterator[tuple[Number, str]]:
    yield from blank.mistaken
    method = assignment.method
    if (quantity := blank.quantity) is not None:
        step = None if quantity.k is None else quantity.k - (quantity.kind == "x")
        for known in _what_was_right(assignment, step):
            careful = World(assignment, ALL_RULES, known)
            if not _is_near(_value_in(careful, blank), blank.value):
                continue  # Marking means something else by this name.
            for name, diagnosis in possible_in(careful).items():
                if (
                    name.startswith(_OF_THE_FORMULA)
                    and step is not None
                    and not method.has(Trait.MINIMIZES)
                ):
                    continue
                erring = World(assignment, ALL_RULES, known, mistake=(name, step))
                if (value := _value_in(erring, blank)) is not None:
                    yield value, diagnosis
    yield -blank.value, SIGN_SLIP


def _what_was_right(assignment: Assignment, step: int | None) -> Iterator[dict[Quantity, Stated]]:
    """With the step's gradient and without it, since a misread Q may or may not reach that."""
    if step is None:
        yield {}
        return
    truth = World(assignment, ALL_RULES)
    earlier = [Quantity(kind, k) for k in range(step) for kind in kinds_in("x g alpha")]
    with contextlib.suppress(Unavailable):
        if assignment.method.has(Trait.NARROWS):
            ends = (Quantity(end, step - 1) for end in (LOW, HIGH))
            yield {end: Stated(truth(*end), None) for end in ends}
            return
        for last in ([Quantity("x", step), Quantity("g", step)], [Quantity("x", step)]):
            yield {quantity: Stated(truth(*quantity), None) for quantity in earlier + last}
