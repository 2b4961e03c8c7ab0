"""Takes each statement to the marker: finds its subject, reads its sides, and notes the result."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from flint import fmpq

from symdescent.arithmetic.exact import NoShortForm, symbols_in
from symdescent.arithmetic.signs import Undecided
from symdescent.errors import InputError
from symdescent.marking.compare import DIFFERENT, agreement, flattened
from symdescent.marking.expressions import Side, entries_of
from symdescent.marking.labels import Subject, names_something, subjects_of
from symdescent.marking.lines import Statement
from symdescent.marking.marker import Marker, Outcome
from symdescent.marking.marks import CARRIED, CORRECT, SEVERITY, UNREADABLE, WRONG, Finding
from symdescent.marking.quantities import FORMULAS, MATRIX, SCALAR, STEP, VECTOR, Quantity, shape_of
from symdescent.marking.run_rules import trial_size
from symdescent.marking.sides import Claimed
from symdescent.marking.spelling import Respelled, at_index, respelled
from symdescent.marking.world import Stated, Unavailable
from symdescent.methods.step_sizes import Armijo

_STEP_LETTER = re.compile(r"\\?(?:alpha|α|t|h|lambda|λ|gamma|γ|step[ _-]?size|step)", re.IGNORECASE)
_COUNTER = re.compile(r"(?:(?:iteration|step|for|at)\s+)?[kim]|iteration|iter", re.IGNORECASE)
_UNKNOWN_LABEL = (
    "The left side names nothing that can be marked. Use a name such as grad f, Q, g0, d0, "
    "phi0(t), alpha0, x1 or f(x1); or begin the line with # if it is a remark."
)
_HOLDS = {"<": {-1}, "≤": {-1, 0}, ">": {1}, "≥": {0, 1}}


def findings_of(statements: Sequence[Statement], marker: Marker) -> Iterator[Finding]:
    label = ""
    for place, statement in enumerate(statements):
        if not statement.label and statement.relations:
            statement = statement._replace(label=label)
        label = statement.label
        try:
            yield from _Claim(statement, marker, statements[place + 1 : place + 200]).findings()
        except InputError as error:
            yield Finding(
                statement.line, UNREADABLE, str(getattr(error, "cause", error)).splitlines()[0]
            )
        except Unavailable as reason:
            yield Finding(statement.line, UNREADABLE, f"This cannot be checked, because {reason}.")
        except (NoShortForm, Undecided, ZeroDivisionError, OverflowError, RecursionError):
            yield Finding(
                statement.line, UNREADABLE, "This is too involved to be worked out. Simplify it."
            )


class _Claim:
    def __init__(self, statement: Statement, marker: Marker, later: Sequence[Statement]) -> None:
        self.statement, self.marker, self.later = statement, marker, later
        self.size = len(marker.own.problem.names)
        self.is_armijo = isinstance(marker.own.method.rule, Armijo)

    def findings(self) -> Iterator[Finding]:
        statement, marker = self.statement, self.marker
        if statement.relations == (":",):
            if not self.is_claim_without_sign():
                yield from [Finding(statement.line, UNREADABLE, statement.fault)] * bool(
                    statement.fault
                )
                return
            statement = statement._replace(relations=("=",), fault="")
        if statement.fault or not statement.label:
            raise InputError(statement.fault or "Nothing stands before the equals sign.")
        if self.is_counter(statement):
            return
        general = [
            at_index(respelled(text), marker.numbering.current + marker.numbering.first)
            for text in (statement.label, *statement.parts)
        ]
        is_general = general[0] != respelled(statement.label)
        if general != [respelled(text) for text in (statement.label, *statement.parts)]:
            statement = statement._replace(
                label=Respelled(general[0]), parts=tuple(map(Respelled, general[1:]))
            )
        self.statement = statement = self.as_step_limit(statement)
        equal = next(
            (i for i, sign in enumerate(statement.relations) if sign not in "=≈"),
            len(statement.parts),
        )
        try:
            subjects = subjects_of(
                statement.label, marker.own_world(), marker.numbering, statement.row
            )
        except InputError:
            raise InputError(_UNKNOWN_LABEL) from None
        if statement.component is not None:
            subjects = [subjects[0]._replace(coordinate=statement.component)]
        subject, last = subjects[0], None
        if equal:
            finding, subject, last, outcome = self.best(subjects, equal)
            if not (is_general and last.referred) and not self.note_trial(finding, last):
                marker.record(finding, last, outcome)
                self.advance(finding.quantity)
            yield finding
        if equal < len(statement.parts):
            yield from self.inequality(subject, last, equal)
        elif statement.accepted is not None and self.is_armijo:
            yield from self.verdict(subject, statement.accepted)

    def is_claim_without_sign(self) -> bool:
        """`alpha0: 1/2` is a claim, and `Step 2: the gradient` is not."""
        statement, marker = self.statement, self.marker
        wordy = re.search(
            r"[^\W\d_]{3,}",
            re.sub(r"sqrt|frac|alpha|exp|matrix|begin|end", "", statement.parts[0].lower()),
        )
        is_caption = re.fullmatch(
            r"(?:step|iteration|point|trial)s?\s*\d*", statement.label, re.IGNORECASE
        )
        return (
            not wordy
            and not is_caption
            and names_something(statement.label, marker.own_world(), marker.numbering)
        )

    def is_counter(self, statement: Statement) -> bool:
        """`k = 1` heads a step, unless a number of steps has been asked for."""
        counts = (
            _COUNTER.fullmatch(statement.label)
            and statement.relations == ("=",)
            and statement.parts[0].strip(":.").isdecimal()
        )
        if statement.label.lower() == "m":
            return bool(counts and self.is_armijo)
        return bool(counts and (self.marker.own.gap is None or statement.label != "k"))

    def as_step_limit(self, statement: Statement) -> Statement:
        """0 < α < 1/6 claims the limit of the convergent steps, and k ≥ 3 a number of steps."""
        label, signs, parts = statement.label, statement.relations, statement.parts
        if label.strip() == "0" and len(parts) > 1 and _STEP_LETTER.fullmatch(parts[0]):
            label, signs, parts = parts[0], signs[1:], parts[1:]
        elif "range" in label.lower() and parts[0] == "0" and len(parts) > 2:
            label, signs, parts = parts[1], signs[2:], parts[2:]
        if _STEP_LETTER.fullmatch(label) and signs[0] in "<≤":
            self.closed_range = signs[0] == "≤"
            return statement._replace(label="step limit", relations=("=", *signs[1:]), parts=parts)
        if label.lower() in ("k", "n", "steps") and signs[0] in "≥>":
            return statement._replace(label="steps", relations=("=", *signs[1:]))
        return statement

    closed_range = False

    def shape(self, subject: Subject) -> tuple[str, int]:
        if subject.coordinate is not None:
            return SCALAR, self.size
        if subject.quantity:
            sizes = {"step_range": 2, "trials": 0}
            return shape_of(subject.quantity), sizes.get(subject.quantity.kind, self.size)
        assert subject.expression is not None
        side = Side(subject.expression, self.marker.own_world(), self.marker.numbering, "numbers")
        entries, shape = entries_of(side, [subject.expression.clauses[0].formula])
        return (
            (SCALAR if len(entries) == 1 else VECTOR, len(entries))
            if 1 in shape
            else (MATRIX, shape[0])
        )

    def sides(self, subject: Subject, places: range) -> list[Claimed]:
        marker, statement, quantity = self.marker, self.statement, subject.quantity
        reading = "variables" if quantity and quantity.kind in FORMULAS else "numbers"
        reading = (
            "coordinates" if subject.coordinate is not None and reading == "numbers" else reading
        )
        texts = [(statement.parts[place], statement.relations[place]) for place in places]
        if (
            quantity
            and quantity.kind == "slope_function"
            and texts[-1][0] == "0"
            and len(texts) > 1
        ):
            texts.pop()  # φ′(t) = ... = 0 is an equation to solve.
        shape, size = self.shape(subject)
        return [
            Claimed(
                text,
                shape,
                size,
                reading,
                marker.own_world(),
                marker.numbering,
                sign == "≈",
                marker.sure,
            )
            for text, sign in texts
        ]

    def best(
        self, subjects: list[Subject], count: int
    ) -> tuple[Finding, Subject, Claimed, Outcome]:
        """Of the things that the label may name, the first that the line is right about."""
        results, errors = [], []
        for subject in self.with_trials(subjects):
            try:
                sides = self.sides(subject, range(count))
                if self.is_about_a_point(subject, sides[-1], len(subjects)):
                    continue
                finding, outcome = self.marker.judged(self.statement.line, subject, sides)
            except (InputError, Unavailable) as error:
                errors.append(error)
                continue
            label = subject.expression.clauses[0].formula if subject.expression else None
            shown = tuple(zip(self.statement.relations, (side.formula for side in sides)))
            results.append(
                (finding._replace(label=label, sides=shown), subject, sides[-1], outcome)
            )
            if finding.mark != WRONG or (subject.quantity and subject.quantity.kind in FORMULAS):
                break
        if not results:
            raise errors[0] if errors else InputError("It is not clear what this line is about.")
        finding, *rest = results[-1] if results[-1][0].mark != WRONG else results[0]
        if self.closed_range and finding.mark != WRONG:
            finding = finding._replace(
                mark=WRONG,
                diagnosis="The end of the range does not belong to it: there the iterates no longer converge.",
            )
        return finding, *rest  # type: ignore[return-value]

    def is_about_a_point(self, subject: Subject, side: Claimed, choices: int) -> bool:
        """`grad f = (4, 4)` with no variable in it means the gradient at the current iterate."""
        quantity, problem = subject.quantity, self.marker.own.problem
        if (
            quantity is None
            or quantity.kind not in FORMULAS
            or choices == 1
            or subject.coordinate is not None
        ):
            return False
        if problem.start is None and self.marker.own.at is None:
            return False
        variables = set(problem.objective.variables)
        varies = any(
            symbols_in(entry) & variables
            for entry in flattened(self.marker.true_world()(*quantity))
        )
        return varies and not any(symbols_in(entry) & variables for entry in side.constant.entries)

    def is_trial(self) -> bool:
        """In Armijo's rule, a step size that is tried is no claim that it is taken."""
        statement = self.statement
        if not self.is_armijo or statement.row is not None:
            return False
        if statement.is_trial:
            return True
        for other in self.later:
            if respelled(other.label) == respelled(statement.label) or other.is_trial:
                return True
            if (
                respelled(other.label).startswith("x")
                and "=" in other.relations
                and not re.search(r"[-+]", other.label)
            ):
                return False
        return False

    def with_trials(self, subjects: list[Subject]) -> Iterator[Subject]:
        for subject in subjects:
            kind, index = subject.quantity[:2] if subject.quantity else ("", None)
            if kind == "alpha" and self.is_trial():
                typed = self.sides(subject, range(1))[0].constant
                sizes = (trial_size(self.marker.own_world(), count) for count in range(60))
                size = next(
                    (size for size in sizes if agreement(typed, [size]) != [DIFFERENT]), None
                )
                if size is not None:
                    yield Subject(Quantity("trial_size", index, size))
            plain = self.statement.label.strip().lower() in ("f", "phi", "φ", "bound", "rhs", "lhs")
            if plain and self.marker.trial is not None:
                bound = self.statement.label.strip().lower() in ("bound", "rhs")
                yield Subject(
                    Quantity(
                        "bound" if bound else "trial",
                        self.marker.numbering.current,
                        self.marker.trial,
                    )
                )
                return
            yield subject

    def note_trial(self, finding: Finding, last: Claimed) -> bool:
        quantity = finding.quantity
        if quantity and quantity.kind in ("trial_size", "trial"):
            self.marker.trial = quantity.detail if self.is_armijo else None
        return quantity is not None and quantity.kind == "trial_size"

    def advance(self, quantity: Quantity | None) -> None:
        marker = self.marker
        if quantity and quantity.k is not None and quantity.k != marker.numbering.current:
            if quantity.kind != "beta" and (
                quantity.k > marker.numbering.current or quantity.kind == "x"
            ):
                marker.numbering, marker.trial = (
                    marker.numbering._replace(current=quantity.k),
                    None,
                )
        if quantity and quantity.kind == "alpha":
            marker.trial = None

    def inequality(self, subject: Subject, left: Claimed | None, start: int) -> Iterator[Finding]:
        """The comparison must be true, and in Armijo's test its right side must be the bound."""
        marker, statement, quantity = self.marker, self.statement, subject.quantity
        signs = statement.relations[start:]
        if any(sign not in "=≈" for sign in signs[1:]) or self.shape(subject)[0] != SCALAR:
            raise InputError("Put each comparison of two numbers on a line of its own.")
        world = marker.own_world()
        right = self.sides(Subject(Quantity("bound")), range(start, len(statement.parts)))
        typed = right[-1].in_world(world)
        one = (left.in_world(world).entries if left else [marker.target(subject, world, typed)])[0]
        one = one[0] if isinstance(one, tuple) else one
        if STEP in symbols_in(one - typed.entries[0]):
            raise InputError("A comparison that holds a free step size cannot be checked.")
        sign = marker.own.problem.assumptions.sign(one - typed.entries[0])
        is_true = sign in _HOLDS[signs[0]] or (sign == 0 and bool(right[-1].decimals))
        finding = Finding(
            statement.line, CORRECT, None, quantity, sides=((signs[0], right[-1].formula),)
        )
        if quantity and quantity.kind == "trial" and self.is_armijo:
            bound = Subject(quantity._replace(kind="bound"))
            if agreement(typed, [world("f", quantity.k)]) == [DIFFERENT]:
                judged, outcome = marker.judged(statement.line, bound, right)
                marker.record(judged, right[-1], outcome)
                yield judged._replace(sides=tuple(("=", side.formula) for side in right))
            passes = (signs[0] in "<≤") == (marker.own.problem.sense > 0)
            if not is_true:
                marker.stated[quantity._replace(kind="passes")] = Stated(fmpq(int(passes)), None)
        label = subject.expression.clauses[0].formula if subject.expression else None
        yield (
            finding._replace(label=label)
            if is_true
            else finding._replace(
                label=label, mark=WRONG, diagnosis="The inequality does not hold."
            )
        )
        if statement.accepted is not None and self.is_armijo and is_true:
            yield from self.verdict(subject, statement.accepted)

    def verdict(self, subject: Subject, accepted: bool) -> Iterator[Finding]:
        marker, size = self.marker, self.marker.trial
        if size is None:
            return
        quantity, marks = Quantity("passes", marker.numbering.current, size), []
        for mark, world in ((CORRECT, marker.true_world()), (CARRIED, marker.own_world())):
            try:
                passes = bool(world(*quantity))
            except Unavailable:
                passes = False
            marks += [mark] * (passes == accepted)
        marker.stated[quantity] = Stated(fmpq(int(accepted)), None)
        if marks[:1] != [CORRECT]:
            mark = min([*marks, WRONG], key=SEVERITY.index)
            words = f"This trial {'fails' if accepted else 'passes'} Armijo's test."
            yield Finding(self.statement.line, mark, words if mark == WRONG else None)
