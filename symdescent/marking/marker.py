"""Marks claims in order: against the truth, then against the student's own earlier lines."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from symdescent.arithmetic.exact import Number, symbols_in
from symdescent.arithmetic.linear import Matrix, Vector
from symdescent.errors import InputError
from symdescent.marking import mistakes
from symdescent.marking.analysis_rules import RULES
from symdescent.marking.assignment import Assignment
from symdescent.marking.compare import (
    DIFFERENT,
    EQUAL,
    Typed,
    agreement,
    flattened,
    relative_distance,
)
from symdescent.marking.evaluation import formula_at
from symdescent.marking.labels import Subject
from symdescent.marking.marks import CARRIED, CORRECT, ROUNDED, SEVERITY, WRONG, Finding
from symdescent.marking.numbering import Numbering
from symdescent.marking.quantities import (
    IN_THE_STEP,
    LIST,
    MATRIX,
    STEP,
    VECTOR,
    WORD,
    Quantity,
    shape_of,
)
from symdescent.marking.run_rules import WHOLE
from symdescent.marking.sides import Claimed, magnitudes
from symdescent.marking.targets import target_of
from symdescent.marking.world import Rounding, Stated, Unavailable, World, worlds
from symdescent.methods.step_sizes import Armijo

_UNWRITTEN = (
    ("alpha",),
    ("x", "g", "d", "alpha", "beta", "projected"),
    ("x", "g", "alpha", "slope", "curvature"),
)
_ROUNDINGS = [
    Rounding(digits, significant, cut, kinds)
    for kinds, significant, cut in itertools.product(_UNWRITTEN, (False, True), (False, True))
    for digits in range(2, 7)
]
_MOST_SLIPS = 4
_INPUTS = {
    "x": ("x", "alpha", "d"),
    "alpha": ("slope", "curvature"),
    "g": ("x",),
    "f": ("x",),
    "d": ("g",),
}


class Outcome(NamedTuple):
    mark: str
    target: Any = None
    """The value that was matched, before any rounding."""
    world: World | None = None


class Marker:
    """`truth` is the problem that was set, and `own` the one that the student says it is."""

    def __init__(self, truth: Assignment, own: Assignment, numbering: Numbering) -> None:
        self.truth, self.own, self.numbering = truth, own, numbering
        self.stated: dict[Quantity, Stated] = {}
        self.slips: dict[Quantity, Typed] = {}
        self.conventions: dict[Any, int] = {}
        self.sure: set[Number] = set()
        self.trial: Number = None
        self.after_heading = False

    def own_world(self, choices: Mapping[Any, int] | None = None, **suppositions: Any) -> World:
        return World(self.own, RULES, self.stated, choices or self.conventions, **suppositions)

    def true_world(self, choices: Mapping[Any, int] | None = None) -> World:
        return World(self.truth, RULES, None, choices or self.conventions)

    def target(self, subject: Subject, world: World, typed: Typed) -> Any:
        return target_of(subject, world, typed, self.numbering, self.stated)

    def compared(self, subject: Subject, side: Claimed, world: World) -> tuple[list[int], Any]:
        typed = side.in_world(world)
        target = self.target(subject, world, typed)
        due = flattened(target)
        due = (
            due if subject.coordinate is None else due[subject.coordinate : subject.coordinate + 1]
        )
        if len(due) != len(typed.entries):
            return [DIFFERENT], target
        if self._has_step(typed.entries) != self._has_step(due) and not _is_line_function(subject):
            size = (
                self.trial if self.trial is not None else world("alpha", self._step_index(subject))
            )
            due = flattened(world.attempt(lambda: formula_at(world, Vector(due), [STEP], [size])))
            typed = Typed(
                flattened(
                    world.attempt(lambda: formula_at(world, Vector(typed.entries), [STEP], [size]))
                )
            )
        return agreement(typed, due), target

    @staticmethod
    def _has_step(values: Sequence[Number]) -> bool:
        return any(STEP in symbols_in(value) for value in values)

    def _step_index(self, subject: Subject) -> int:
        quantity = subject.quantity
        if quantity is None or quantity.k is None:
            return self.numbering.current
        return quantity.k - (quantity.kind in ("x", "f"))

    def _first_match(
        self, subject: Subject, side: Claimed, candidates: Iterator[World]
    ) -> Outcome | None:
        for world in candidates:
            try:
                verdicts, target = self.compared(subject, side, world)
            except (Unavailable, InputError):
                continue
            if min(verdicts) > DIFFERENT:
                return Outcome(CORRECT if min(verdicts) == EQUAL else ROUNDED, target, world)
        return None

    def _true_worlds(self, subject: Subject) -> Iterator[World]:
        yield from worlds(self.true_world, self.conventions)
        if subject.quantity and subject.quantity.kind == "d":
            yield self.true_world({("scale", subject.quantity.k): WHOLE, **self.conventions})

    def _own_worlds(self, subject: Subject, side: Claimed) -> Iterator[World]:
        yield from worlds(self.own_world, self.conventions)
        if subject.quantity and subject.quantity.kind == "d":
            yield self.own_world({("scale", subject.quantity.k): WHOLE, **self.conventions})
        idle: set[Any] = set()
        for rounding in _ROUNDINGS if side.decimals else ():
            # If few digits changed nothing, more will not.
            if rounding[1:] not in idle:
                yield (world := self.own_world(rounding=rounding))
                if not world.was_rounded or len(world.known) > 400:
                    idle.add(rounding[1:])

    def outcome(self, subject: Subject, side: Claimed, before: Claimed | None) -> Outcome:
        if found := self._first_match(subject, side, self._true_worlds(subject)):
            return found
        if found := self._first_match(subject, side, self._own_worlds(subject, side)):
            return found._replace(mark=CARRIED)
        if self._follows_from_unrounded_slips(subject, side):
            return Outcome(CARRIED)
        typed = side.in_world(self.own_world())
        earlier = [before.in_world(self.own_world()).entries] if before else []
        if subject.quantity in self.stated and subject.coordinate is None:
            earlier.append(flattened(self.stated[subject.quantity].typed))
        if any(
            len(due) == len(typed.entries) and min(agreement(typed, due)) > DIFFERENT
            for due in earlier
        ):
            return Outcome(CARRIED)
        return Outcome(WRONG)

    def _follows_from_unrounded_slips(self, subject: Subject, side: Claimed) -> bool:
        """A wrong decimal stands for a range, if the student went on with all of its digits."""
        if not any(slip.spread() for slip in self.slips.values()):
            return False

        def due(changed: Mapping[Quantity, Sequence[Number]]) -> list[Number]:
            entries = {quantity: slip.entries for quantity, slip in self.slips.items()} | {
                **changed
            }
            stated = {q: Stated(self._shaped(q, values), None) for q, values in entries.items()}
            world = World(self.own, RULES, stated, self.conventions)
            target = flattened(self.target(subject, world, typed))
            return target if subject.coordinate is None else [target[subject.coordinate]]

        typed = side.in_world(self.own_world())
        try:
            centre = due({})
            ends = [
                [due({q: end}) for end in pair]
                for q, slip in self.slips.items()
                for pair in slip.spread()
            ]
        except (Unavailable, InputError):
            return False
        if len(centre) != len(typed.entries) or any(isinstance(entry, str) for entry in centre):
            return False
        turned = [
            [[t + c - e for t, c, e in zip(typed.entries, centre, end)] for end in pair]
            for pair in ends
        ]
        return (
            min(agreement(Typed(typed.entries, lambda: [*typed.spread(), *turned]), centre))
            > DIFFERENT
        )

    def _shaped(self, quantity: Quantity, entries: Sequence[Number]) -> Any:
        shape, size = shape_of(quantity), len(self.own.problem.names)
        if shape == MATRIX:
            return Matrix.of(entries[at : at + size] for at in range(0, len(entries), size))
        return Vector(entries) if shape in (VECTOR, LIST) else entries[0]

    def judged(
        self, line: int, subject: Subject, sides: Sequence[Claimed]
    ) -> tuple[Finding, Outcome]:
        """Raises Unavailable if the subject has no value, truly or on the student's own lines."""
        outcomes = [
            self.outcome(subject, side, before) for before, side in zip([None, *sides], sides)
        ]
        worst = max(
            range(len(sides)), key=lambda place: (SEVERITY.index(outcomes[place].mark), -place)
        )
        mark, side = outcomes[worst].mark, sides[worst]
        typed = side.in_world(self.own_world())
        finding = Finding(line, mark, None, subject.quantity, subject.coordinate)
        if mark in (CORRECT, ROUNDED):
            return finding._replace(expected=outcomes[worst].target), outcomes[-1]
        values, reason = [], None
        for world in (self.true_world(), self.own_world()):
            try:
                values.append(self.target(subject, world, typed))
            except Unavailable as error:
                values.append(None)
                reason = error
        expected, follows = values
        if reason and expected is None and follows is None and mark == WRONG:
            raise reason
        finding = finding._replace(expected=expected, follows=follows)
        if mark == CARRIED:
            whole = subject.coordinate is None and expected is not None
            drift = relative_distance(typed.entries, flattened(expected)) if whole else None
            return finding._replace(drift=drift), outcomes[-1]
        return self._diagnosed(finding, subject, side)._replace(wrong_side=worst), outcomes[-1]

    def _diagnosed(self, finding: Finding, subject: Subject, side: Claimed) -> Finding:
        world, quantity = self.own_world(), subject.quantity
        try:
            verdicts, due = self.compared(subject, side, world)
        except Unavailable:
            return finding
        finding = finding._replace(
            wrong_entries=tuple(i for i, v in enumerate(verdicts) if v == DIFFERENT)
        )
        if side.shape == WORD:
            return finding
        step = (
            None if quantity is None or quantity.k is None else quantity.k - (quantity.kind == "x")
        )
        if quantity and step is not None and step >= 0:
            try:
                finding = finding._replace(
                    inputs={kind: world(kind, step) for kind in _INPUTS.get(quantity.kind, ())}
                )
            except Unavailable:
                finding = finding._replace(inputs={})
        named = [
            words
            for name, words in mistakes.IN_THE_WORKING.items()
            if self._first_match(subject, side, iter([self.own_world(mistake=(name, step))]))
        ]
        if named:
            first, *others = dict.fromkeys(named)
            also = "".join(f" This would give it too: {words}" for words in others[:1])
            return finding._replace(diagnosis=first + also)
        coarse = (
            self.own_world(rounding=Rounding(1, s, cut, ("alpha",)))
            for s in (True, False)
            for cut in (True, False)
        )
        if quantity and quantity.kind == "x" and self._first_match(subject, side, coarse):
            return finding._replace(diagnosis=mistakes.CUT_SHORT)
        entries, typed = flattened(due), side.in_world(world)
        entries = entries if subject.coordinate is None else [entries[subject.coordinate]]
        for words, slipped in mistakes.slips(entries, side.shape == VECTOR):
            if len(slipped) == len(typed.entries) and min(agreement(typed, slipped)) > DIFFERENT:
                return finding._replace(diagnosis=words)
        return finding

    def _move_on(self, quantity: Quantity | None) -> None:
        """Keeps track of the iterate and the Armijo trial that unnumbered names refer to."""
        if quantity is None or quantity.k is None or quantity.kind == "beta":
            return
        self.after_heading = False
        if quantity.k > self.numbering.current or quantity.kind == "x":
            self.numbering, self.trial = self.numbering._replace(current=quantity.k), None
        if quantity.kind == "alpha":
            self.trial = None
        elif quantity.kind.startswith("trial") and isinstance(self.own.method.rule, Armijo):
            self.trial = quantity.detail

    def record(self, finding: Finding, last: Claimed, outcome: Outcome) -> None:
        """From here on the student's value stands for the quantity."""
        quantity, entries = finding.quantity, list(last.in_world(self.own_world()).entries)
        self._move_on(quantity)
        if quantity and quantity.kind in ("trial_alpha", "trial_exponent"):
            return
        if outcome.world:
            scales = [
                key for key in outcome.world.met if isinstance(key, tuple) and key[0] == "scale"
            ]
            if quantity and quantity.kind in ("d", "alpha", "phi", "slope_function"):
                self.conventions |= {key: outcome.world.choices.get(key, 0) for key in scales}
        if quantity is None or (
            self._has_step(entries) and not _is_line_function(Subject(quantity))
        ):
            return
        meant = outcome.target if outcome.target is not None else finding.follows
        self.sure |= magnitudes(entries)
        if finding.coordinate is not None:
            whole = flattened(self.stated[quantity].typed if quantity in self.stated else meant)
            if whole == [None]:
                return
            entries = [*whole[: finding.coordinate], *entries, *whole[finding.coordinate + 1 :]]
        value = self._shaped(quantity, entries)
        if finding.mark == WRONG and finding.coordinate is None and len(self.slips) < _MOST_SLIPS:
            # One or two digits would stand for so wide a range that any next line would pass.
            is_fine = all(_is_fine(node.digits) for node in last.decimals)
            self.slips[quantity] = last.in_world(self.own_world()) if is_fine else Typed(entries)
        if quantity.kind == "linear" and finding.mark != WRONG:
            return
        self.stated[quantity] = Stated(value, None if meant == value else meant)
        if quantity.kind == "step_range":
            self.stated[Quantity("step_limit")] = Stated(value[1], None)


def _is_line_function(subject: Subject) -> bool:
    return subject.quantity is not None and subject.quantity.kind in IN_THE_STEP


def _is_fine(digits: str) -> bool:
    return len(digits.partition(".")[2]) > 1 or len(digits.replace(".", "").lstrip("0")) > 2
