"""Marks and scores what one student handed in for a sheet."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from symdescent.arithmetic.refusals import computing
from symdescent.basics.errors import InputError
from symdescent.engine.method import Method, Trait
from symdescent.marking.interpret.exercises import is_same_function
from symdescent.marking.interpret.items import Item, items_of, statements_among
from symdescent.marking.interpret.statements import Remark, is_numeric
from symdescent.marking.interpret.tables import Grid
from symdescent.marking.judge.marks import CARRIED, UNREADABLE, WRONG, Finding, Work
from symdescent.marking.judge.work import NothingToMark, marked_work
from symdescent.marking.matching import SetProblem, is_miscopied, matched, values_in
from symdescent.marking.model.assignment import assignment_for, problem_among
from symdescent.marking.scores import EARNED, MISSING, UNSURE, Share, standings
from symdescent.marking.works import FAILED_ON_IT, File, or_refusal, read, with_zips_opened
from symdescent.worlds.quantities import WORD, Quantity, shape_of
from symdescent.worlds.world import BITS


class Submission(NamedTuple):
    student: str
    identifier: str
    """The platform's number for the student, if the files' names hold one."""
    files: Sequence[File]


class Outcome(NamedTuple):
    """Of one problem. Parts that only a person can mark are not among its standings."""

    problem: SetProblem
    standings: Sequence[tuple[Share, str]]

    def _worth(self, shares: int) -> Fraction:
        return Fraction(self.problem.points) * shares / len(self.problem.shares)

    @property
    def earned(self) -> Fraction:
        return self._worth(sum(standing == EARNED for _, standing in self.standings))

    @property
    def most(self) -> Fraction:
        return self._worth(len(self.standings))

    def named(self, wanted: str) -> list[str]:
        shares = (share for share, standing in self.standings if standing == wanted)
        return [f"problem {self.problem.number}, {share.name}" for share in shares]


class Scored(NamedTuple):
    student: str
    identifier: str
    works: Sequence[Work]
    outcomes: Sequence[Outcome]
    doubts: Sequence[str]
    """Why a person must look at it. With any, it has no score."""

    @property
    def earned(self) -> Fraction:
        return sum((outcome.earned for outcome in self.outcomes), Fraction())

    @property
    def score(self) -> Fraction | None:
        return None if self.doubts else self.earned

    @property
    def most(self) -> Fraction:
        return sum((outcome.most for outcome in self.outcomes), Fraction())

    def named(self, standing: str) -> list[str]:
        return [name for outcome in self.outcomes for name in outcome.named(standing)]


class _Answers:
    """What one student's files say about each problem."""

    def __init__(self, problems: Sequence[SetProblem]) -> None:
        self.problems = problems
        self.findings: dict[int, list[list[Finding]]] = {}
        """For each file that holds the problem."""
        self.doubts: list[str] = []
        self.unread: dict[int | None, str] = {}
        """What may hold an answer that seems to be missing: to one problem, or to any."""

    def marked(self, file: File) -> Work:
        source = read(file)
        whole = Work(file.name, source, notes=[*source.notes])
        with computing(0, BITS):
            items = items_of(source, any("gap" in p.options for p in self.problems), False)
            about, left_over = matched(items, source, file.name, self.problems)
            for number, own in about.items():
                if self.problems[number - 1].options:
                    whole = self._with(whole, self.problems[number - 1], own)
        for line in left_over:
            self.doubts += [
                f"The work from {whole.place_of(line)} on fits no problem of the sheet."
            ]
        if source.notes or not about:
            self.unread[None] = (
                " ".join(source.notes) or "A file holds nothing that could be marked."
            )
        findings = sorted(whole.findings, key=lambda finding: finding.line)
        return whole._replace(items=items, findings=findings, notes=[*dict.fromkeys(whole.notes)])

    def _with(self, whole: Work, problem: SetProblem, items: Sequence[Item]) -> Work:
        number, given = problem.number, problem_among(problem.options)
        passed_over = f"Not all that is written for problem {number} could be marked."
        try:
            work = marked_work(whole.name, whole.source, problem.options, items)
        except NothingToMark:
            if _may_answer(items, problem):
                self.unread[number] = passed_over
            return whole
        except InputError as error:
            self.doubts += [f"Problem {number}: {error.cause}"]
            return whole
        if work.has_unmarked_values:
            self.unread[number] = passed_over
        if any(finding.differs_in == "objective" for finding in work.findings):
            stated = [part.stated for part in work.parts]
            if not all(is_same_function(given, own) or is_miscopied(given, own) for own in stated):
                self.doubts += [f"Problem {number} is worked for another objective."]
        self.findings.setdefault(number, []).append(work.findings)
        shifted = [f._replace(part=f.part + len(whole.parts)) for f in work.findings]
        return whole._replace(
            parts=[
                *whole.parts,
                *(
                    part._replace(number=number, line=max(part.line, items[0].line))
                    for part in work.parts
                ),
            ],
            findings=[*whole.findings, *shifted],
            notes=[*whole.notes, *work.notes],
        )

    def outcome(self, problem: SetProblem) -> Outcome:
        versions = [_standings(own, problem) for own in self.findings.get(problem.number, [[]])]
        outcome = Outcome(problem, versions[-1])
        if any(version != versions[0] for version in versions):
            self.doubts += [f"Problem {problem.number} stands in several files, which differ."]
        is_any_absent = any(p.options and p.number not in self.findings for p in self.problems)
        for findings in self.findings.get(problem.number, ()):
            if _is_ambiguous(findings, assignment_for(problem.options).method, is_any_absent):
                self.doubts += [
                    f"Problem {problem.number} gives an iterate twice, with different values."
                ]
        if outcome.named(MISSING):
            self.doubts += filter(None, map(self.unread.get, (problem.number, None)))
        return outcome


def _may_answer(items: Sequence[Item], problem: SetProblem) -> bool:
    """Whether what holds no claim says more than the question does."""
    kinds = (kind for share in problem.shares for kind in share.answers)
    if any(shape_of(Quantity(kind)) == WORD for kind in kinds):
        return any(isinstance(item, Remark) and re.search(r"\w", item.text) for item in items[1:])
    numbers = re.compile(r"\d+(?:\.\d+)?")
    given = numbers.findall(f"{problem.options} {problem.number} {len(problem.shares)}")
    values = [s.sides[-1].text for s in statements_among(items) if is_numeric(s.sides[-1].text)]
    is_restated = {*numbers.findall(" ".join(values))} <= {*given} and values_in(items) < 4
    return not is_restated or any(isinstance(item, Grid) for item in items)


def _is_ambiguous(findings: Sequence[Finding], method: Method, is_any_absent: bool) -> bool:
    """A wrong iterate beside a right one may be a trial, or unprojected, or another problem's."""
    marks: dict[Any, list[bool]] = {}
    for finding in findings:
        if finding.quantity and finding.quantity.kind == "x":
            marks.setdefault((finding.quantity, finding.coordinate), []).append(
                finding.mark == WRONG
            )
    is_staged = method.has(Trait.TRIES) or method.has(Trait.PROJECTS)
    return any(
        own[1:] and ((is_staged and any(own)) or (is_any_absent and own[-1]))
        for own in marks.values()
    )


def _standings(findings: Sequence[Finding], problem: SetProblem) -> list[tuple[Share, str]]:
    """A slip is carried without cost, but what follows from a method of one's own is not."""
    if any(finding.differs_in in ("method", "constraints") for finding in findings):
        findings = [f._replace(mark=WRONG) if f.mark == CARRIED else f for f in findings]
    return [pair for pair in standings(findings, problem.shares) if pair[0].answers]


def _unreadable(work: Work, is_alone: bool) -> Iterator[str]:
    file = "" if is_alone else f"{work.name.rpartition('/')[2]}: "
    if work.error:
        yield file + work.error.splitlines()[0]
    places = dict.fromkeys(work.place_of(f.line) for f in work.findings if f.mark == UNREADABLE)
    if places:
        yield f"{file}Could not be read: {', '.join(places)}."


def scored(problems: Sequence[SetProblem], are_variants: bool, submission: Submission) -> Scored:
    answers = _Answers(problems)
    files = [one for file in submission.files for one in with_zips_opened(file)]
    works = [or_refusal(answers.marked, file) for file in files]
    worked = [problem for problem in problems if problem.number in answers.findings]
    if are_variants and worked[1:]:
        answers.doubts += ["Several of the variants are worked."]
    outcomes = [*map(answers.outcome, (worked or problems)[:1] if are_variants else problems)]
    doubts = [doubt for work in works for doubt in _unreadable(work, len(works) == 1)]
    unsure = [name for outcome in outcomes for name in outcome.named(UNSURE)]
    if unsure and not doubts:
        doubts += [f"It is not clear whether this is answered in full: {'; '.join(unsure)}."]
    doubts += answers.doubts
    if not (worked or doubts):
        doubts += ["Nothing in it could be marked."]
    return Scored(
        submission.student, submission.identifier, works, outcomes, [*dict.fromkeys(doubts)]
    )


def lost(submission: Submission) -> Scored:
    works = [Work(file.name, error=FAILED_ON_IT) for file in submission.files]
    return Scored(submission.student, submission.identifier, works, [], [FAILED_ON_IT])
