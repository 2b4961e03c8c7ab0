"""Marks inequalities, and the verdicts on Armijo trials."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import fmpq

from symdescent.arithmetic.exact import symbols_in
from symdescent.arithmetic.signs import RELATIONS
from symdescent.marking.compare import DIFFERENT, agreement, flattened
from symdescent.marking.labels import Subject
from symdescent.marking.marker import Marker
from symdescent.marking.marks import CARRIED, CORRECT, WRONG, Finding
from symdescent.marking.quantities import STEP, Quantity
from symdescent.marking.rephrase import IsDefinition
from symdescent.marking.sides import Claimed
from symdescent.marking.world import Stated, Unavailable, World
from symdescent.methods.step_sizes import Armijo


def inequality(
    marker: Marker,
    line: int,
    subject: Subject,
    left: Claimed | None,
    sign: str,
    right: Sequence[Claimed],
    accepted: bool | None,
) -> list[Finding]:
    """It must be true, and in Armijo's test its right side must be the bound.

    A line that ends in a rejection may pose the test as a question, and then need not be true.
    """
    world, quantity, findings = marker.own_world(), subject.quantity, []
    typed = right[-1].in_world(world)
    one = left.in_world(world).entries if left else flattened(marker.target(subject, world, typed))
    if STEP in symbols_in(one[0]) | symbols_in(typed.entries[0]):
        raise IsDefinition
    found = marker.own.problem.assumptions.sign(one[0] - typed.entries[0])
    is_true = found in RELATIONS[sign] or (found == 0 and bool(right[-1].decimals))
    if quantity and quantity.kind == "trial" and isinstance(marker.own.method.rule, Armijo):
        if agreement(typed, [world("f", quantity.k)]) == [DIFFERENT]:
            judged, outcome = marker.judged(line, Subject(quantity._replace(kind="bound")), right)
            marker.record(judged, right[-1], outcome)
            findings.append(judged._replace(sides=tuple(("=", side.formula) for side in right)))
        says_passes = (sign in "<≤") == (marker.own.problem.sense > 0)
        if says_passes and accepted is False:
            return findings or [Finding(line, CORRECT)]
        if not is_true:
            marker.stated[quantity._replace(kind="passes")] = Stated(fmpq(int(says_passes)), None)
    mark, words = (CORRECT, None) if is_true else (WRONG, "The inequality does not hold.")
    sides = ((sign, right[-1].formula),)
    return [*findings, Finding(line, mark, words, quantity, label=subject.formula, sides=sides)]


def verdict(marker: Marker, line: int, accepted: bool) -> Iterator[Finding]:
    """Nothing if the student accepted or rejected rightly."""
    if marker.trial is None:
        return
    quantity = Quantity("passes", marker.numbering.current, marker.trial)

    def agrees(world: World) -> bool:
        try:
            return bool(world(*quantity)) == accepted
        except Unavailable:
            return not accepted

    is_right, follows = agrees(marker.true_world()), agrees(marker.own_world())
    marker.stated[quantity] = Stated(fmpq(int(accepted)), None)
    if not is_right:
        words = f"This trial {'fails' if accepted else 'passes'} Armijo's test."
        yield Finding(line, CARRIED) if follows else Finding(line, WRONG, words)
