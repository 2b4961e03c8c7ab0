"""Takes each statement to the marker: finds its subject, reads its sides, and notes the result."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from symdescent.arithmetic.exact import NoShortForm, symbols_in
from symdescent.arithmetic.signs import Undecided
from symdescent.errors import InputError
from symdescent.marking import comparisons
from symdescent.marking.compare import DIFFERENT, agreement, flattened
from symdescent.marking.expressions import Side, entries_of
from symdescent.marking.labels import Subject, subjects_of
from symdescent.marking.marker import Marker, Outcome
from symdescent.marking.marks import DEFINITION, UNREADABLE, WRONG, Finding
from symdescent.marking.quantities import (
    FORMULAS,
    IN_THE_STEP,
    MATRIX,
    SCALAR,
    STEP,
    VECTOR,
    Quantity,
    shape_of,
)
from symdescent.marking.rephrase import IsDefinition, rephrased
from symdescent.marking.sides import Claimed
from symdescent.marking.spelling import Respelled, respelled
from symdescent.marking.statement import IN_PROSE, NEW_STEP, Statement
from symdescent.marking.step_rules import MOST_TRIALS, trial_size
from symdescent.marking.world import Unavailable
from symdescent.methods.step_sizes import Armijo

_COUNTER = re.compile(r"(?:(?:iteration|step|for|at)\s+)?[ki]|iteration|iter", re.IGNORECASE)
_CAPTION = re.compile(r"(?:step|iteration|trial)s?\s*\d*|point\s*\d+", re.IGNORECASE)
_DURING_A_TRIAL = {
    **dict.fromkeys(["f", "phi", "φ", "lhs"], "trial"),
    **dict.fromkeys(["bound", "rhs"], "bound"),
    "x": "trial_point",
}
_LOOK_AHEAD = 100
_UNKNOWN_LABEL = (
    "The left side names nothing that can be marked. Use a name such as grad f, Q, g0, d0, "
    "phi0(t), alpha0, x1 or f(x1); or begin the line with # if it is a remark."
)
_CLOSED_RANGE = "The end of the range does not belong to it: there the iterates no longer converge."


def findings_of(statements: Sequence[Statement], marker: Marker) -> Iterator[Finding]:
    label = ""
    for place, statement in enumerate(statements):
        if not statement.label and statement.relations:
            statement = statement._replace(label=label)
        label, line = statement.label, statement.line
        try:
            later = statements[place + 1 : place + _LOOK_AHEAD]
            yield from _Claim(statement, marker, later).findings()
        except IsDefinition:
            yield Finding(line, DEFINITION)
        except InputError as error:
            yield Finding(line, UNREADABLE, _cause(error))
        except Unavailable as reason:
            yield Finding(line, UNREADABLE, f"This cannot be checked, because {reason}.")
        except (NoShortForm, Undecided, ZeroDivisionError, OverflowError, RecursionError):
            yield Finding(line, UNREADABLE, "This is too involved to be worked out. Simplify it.")


def _cause(error: InputError) -> str:
    cause = str(getattr(error, "cause", error)).splitlines()[0]
    word = re.match(r"('\w+') is not a known word", cause)
    return f"{word[1]} is not mathematics. Put a remark after #." if word else cause


class _Reading(NamedTuple):
    finding: Finding
    subject: Subject
    last: Claimed
    outcome: Outcome


class _Claim:
    def __init__(self, statement: Statement, marker: Marker, later: Sequence[Statement]) -> None:
        self.statement, self.marker, self.later = statement, marker, later
        self.size = len(marker.own.problem.names)
        self.is_armijo = isinstance(marker.own.method.rule, Armijo)

    def findings(self) -> Iterator[Finding]:
        marker, typed = self.marker, self.statement
        if typed.label == NEW_STEP.label or self.is_counter():
            marker.after_heading = True
            return
        if typed.relations == (IN_PROSE,):
            if not self.names_something():
                yield from [Finding(typed.line, UNREADABLE, typed.fault)] if typed.fault else []
                return
            typed = typed._replace(relations=("=",), fault="")
        if typed.fault or not typed.label or not typed.parts:
            raise InputError(typed.fault or "Nothing stands before the equals sign.")
        self.statement, is_general = rephrased(
            typed, marker.numbering.current + marker.numbering.first
        )
        signs, line = self.statement.relations, typed.line
        equal = next((i for i, sign in enumerate(signs) if sign not in "=≈"), len(signs))
        subjects, last = self.subjects(typed.label), None
        subject = subjects[0]
        if equal:
            finding, subject, last, outcome = self.best(subjects, equal)
            if not (is_general and last.referred):
                marker.record(finding, last, outcome)
            yield finding
        is_true = True
        if equal < len(signs):
            if (
                any(sign not in "=≈" for sign in signs[equal + 1 :])
                or signs[equal] == "∈"
                or self.shape(subject)[0] != SCALAR
            ):
                raise InputError("Put each comparison of two numbers on a line of its own.")
            right = self.sides(Subject(Quantity("bound")), range(equal, len(signs)))
            found = comparisons.inequality(
                marker, line, subject, last, signs[equal], right, typed.accepted
            )
            is_true = found[-1].mark != WRONG
            yield from found
        if typed.accepted is not None and self.is_armijo and is_true:
            yield from comparisons.verdict(marker, line, typed.accepted)

    def names_something(self) -> bool:
        """`alpha0: 1/2` is a claim, and `Step 2: (a)` is not."""
        label, marker = self.statement.label, self.marker
        if label == "steps":
            return marker.own.gap is not None
        with contextlib.suppress(InputError, Unavailable, ArithmeticError):
            return not _CAPTION.fullmatch(label) and any(s.quantity for s in self.named(label))
        return False

    def is_counter(self) -> bool:
        """`k = 1` heads a step, unless a number of steps has been asked for."""
        label, relations, parts = self.statement[1:4]
        counts = (
            _COUNTER.fullmatch(label) and relations == ("=",) and parts[0].strip(":.").isdecimal()
        )
        return bool(counts and (self.marker.own.gap is None or label.lower() != "k"))

    def named(self, label: str, ahead: int = 0) -> list[Subject]:
        marker = self.marker
        numbering = marker.numbering._replace(current=marker.numbering.current + ahead)
        return subjects_of(label, marker.own_world(), numbering, self.statement.row)

    def subjects(self, typed_label: str) -> list[Subject]:
        statement, marker = self.statement, self.marker
        if marker.trial is not None and statement.label in _DURING_A_TRIAL:
            kind = _DURING_A_TRIAL[statement.label]
            tried = Subject(Quantity(kind, marker.numbering.current, marker.trial))
            return (
                [*self.named("x")[:1], tried][:: -1 if statement.is_trial else 1]
                if kind == "trial_point"
                else [tried]
            )
        try:
            subjects = self.named(typed_label if typed_label in ("m", "M") else statement.label)
        except InputError:
            raise InputError(_UNKNOWN_LABEL) from None
        if statement.component is not None:
            return [subjects[0]._replace(coordinate=statement.component)]
        with contextlib.suppress(InputError, Unavailable):
            if statement.after_dash:
                subjects += self.named(Respelled(f"-{statement.label}"))
            # After a heading, a name without a number may belong to the next step.
            if (
                marker.after_heading
                and not re.search(r"\d", statement.label)
                and statement.label != "x"
            ):
                ahead = self.named(statement.label, ahead=1)
                is_done = marker.own_world().has("alpha", marker.numbering.current)
                subjects = ahead if is_done else [*subjects, *ahead] if marker.stated else subjects
        return subjects

    def shape(self, subject: Subject) -> tuple[str, int]:
        if subject.coordinate is not None:
            return SCALAR, self.size
        if subject.quantity:
            sizes = {"step_range": 2, "trials": 0}
            return shape_of(subject.quantity), sizes.get(subject.quantity.kind, self.size)
        assert subject.expression is not None
        side = Side(subject.expression, self.marker.own_world(), self.marker.numbering, "numbers")
        entries, shape = entries_of(side, [subject.expression.clauses[0].formula])
        if 1 not in shape:
            return MATRIX, shape[0]
        return SCALAR if len(entries) == 1 else VECTOR, len(entries)

    def sides(self, subject: Subject, places: range) -> list[Claimed]:
        marker, statement, quantity = self.marker, self.statement, subject.quantity
        reading = "numbers" if subject.coordinate is None else "coordinates"
        reading = "variables" if quantity and quantity.kind in FORMULAS else reading
        reading = "step" if quantity and quantity.kind in IN_THE_STEP else reading
        context = (*self.shape(subject), reading, marker.own_world(), marker.numbering)
        return [
            Claimed(statement.parts[at], *context, statement.relations[at] == "≈", marker.sure)
            for at in places
        ]

    def best(self, subjects: list[Subject], count: int) -> _Reading:
        """Of the things that the label may name, the first that the line is right about."""
        readings, errors = [], []
        for named in self.with_trials(subjects):
            try:
                sides = self.sides(named, range(count))
                subject = self.at_its_point(named, sides[-1], has_others=len(subjects) > 1)
                if subject is None:
                    continue
                finding, outcome = self.marker.judged(self.statement.line, subject, sides)
            except (InputError, Unavailable) as error:
                errors.append(error)
                continue
            shown = tuple(zip(self.statement.relations, (side.formula for side in sides)))
            finding = finding._replace(label=subject.formula, sides=shown)
            readings.append(_Reading(finding, subject, sides[-1], outcome))
            if finding.mark != WRONG or (subject.quantity and subject.quantity.kind in FORMULAS):
                break
        if not readings:
            raise errors[0] if errors else InputError("It is not clear what this line is about.")
        if readings[-1].finding.mark == WRONG:
            return readings[0]
        if self.statement.label == "largest convergent step":
            return readings[-1]._replace(
                finding=readings[-1].finding._replace(mark=WRONG, diagnosis=_CLOSED_RANGE)
            )
        return readings[-1]

    def at_its_point(self, subject: Subject, side: Claimed, has_others: bool) -> Subject | None:
        """A formula that is given as mere numbers is meant at the current iterate or step."""
        quantity, marker = subject.quantity, self.marker
        held = set().union(*map(symbols_in, side.constant.entries))
        if quantity and quantity.kind == "phi" and STEP not in held:
            size = (
                marker.trial
                if marker.trial is not None
                else marker.own_world()("alpha", quantity.k)
            )
            return Subject(Quantity("trial", quantity.k, size))
        has_point = marker.own.problem.start is not None or marker.own.at is not None
        if not (quantity and quantity.kind in FORMULAS and has_others and has_point):
            return subject
        variables = set(marker.own.problem.objective.variables)
        varies = any(
            symbols_in(entry) & variables for entry in flattened(marker.true_world()(*quantity))
        )
        return None if varies and not held & variables else subject

    def is_trial(self) -> bool:
        """In Armijo's rule, a step size that is tried is no claim that it is taken."""
        statement = self.statement
        if not self.is_armijo or statement.row is not None:
            return False
        numbers = re.findall(r"\d+", statement.label)[:1]
        for other in () if statement.is_trial else self.later:
            label = respelled(other.label)
            own = re.findall(r"(?<=[^\W\d])[_{^(]*(\d+)", label)[:1]
            is_update = re.fullmatch(r"x[^-+]*", label) and other.line != statement.line
            if is_update or other.label == NEW_STEP.label or (numbers and own and own != numbers):
                return False
            if label == statement.label or other.is_trial:
                return True
        return statement.is_trial

    def with_trials(self, subjects: list[Subject]) -> Iterator[Subject]:
        for subject in subjects:
            if (
                subject.quantity
                and subject.quantity.kind in ("alpha", "exponent")
                and self.is_trial()
            ):
                typed, world = self.sides(subject, range(1))[0].constant, self.marker.own_world()
                for count in range(MOST_TRIALS):
                    due = trial_size(world, count) if subject.quantity.kind == "alpha" else count
                    if agreement(typed, [due + 0 * trial_size(world, 0)]) != [DIFFERENT]:
                        yield Subject(
                            Quantity(
                                f"trial_{subject.quantity.kind}",
                                subject.quantity.k,
                                trial_size(world, count),
                            )
                        )
                        break
            yield subject
