"""A student's feedback, and the summary of a class."""

from __future__ import annotations

import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from symdescent.document.blocks import Block, Heading, Items, Piece, Table, Typed, say
from symdescent.document.course import count
from symdescent.document.style import Style
from symdescent.marking.judge.marks import WRONG
from symdescent.marking.judge.mistakes import ALSO
from symdescent.marking.matching import SetProblem
from symdescent.marking.scores import EARNED, MISSING, SPOILT, points_text
from symdescent.marking.students import Scored
from symdescent.report.whole import work_blocks

_MOST_MISTAKES, _MOST_PLACES = 10, 3
_NAMELESS = "A wrong value that is none of the usual mistakes."


def unscored_parts(problems: Sequence[SetProblem]) -> list[str]:
    parts = [
        f"problem {problem.number}, {share.name} "
        f"({points_text(Fraction(problem.points) / len(problem.shares))})"
        for problem in problems
        for share in problem.shares
        if not share.answers
    ]
    return [f"Left to a person, and not in the scores: {'; '.join(parts)}."] if parts else []


def feedback_blocks(
    student: Scored, style: Style, hints: bool, illustrated: bool
) -> Iterator[Block]:
    earned, most = points_text(student.earned), points_text(student.most)
    if student.doubts:
        yield say(" ".join(student.doubts), lead="A person will look at this.")
    else:
        yield say(f"{earned} of {most}.", lead="Score.")
    rows: list[list[Piece]] = [
        [
            str(outcome.problem.number),
            f"{points_text(outcome.earned)} of {points_text(outcome.most)}",
            "; ".join(f"{share.name} {standing}" for share, standing in outcome.standings),
        ]
        for outcome in student.outcomes
        if outcome.standings
    ]
    if rows and any(work.findings for work in student.works):
        yield Table(
            ["problem", "so far" if student.doubts else "points", "parts"], rows, wraps=True
        )
    yield from map(say, unscored_parts([outcome.problem for outcome in student.outcomes]))
    for work in (work for work in student.works if work.findings):
        if student.works[1:]:
            yield say(Typed(work.name.rpartition("/")[2]), lead="File.")
        yield from work_blocks(work, style, hints, illustrated)


def common_mistakes(students: Sequence[Scored]) -> list[tuple[str, int, list[int]]]:
    """Each with the number of students who made it, and the problems where most did."""
    made: dict[str, set[tuple[int, int]]] = {}
    for at, student in enumerate(students):
        for work in () if student.doubts else student.works:
            for finding in (finding for finding in work.findings if finding.mark == WRONG):
                diagnosis = (finding.diagnosis or _NAMELESS).partition(ALSO)[0]
                made.setdefault(diagnosis, set()).add((at, work.parts[finding.part].number or 0))
    rows = [
        (
            diagnosis,
            len({at for at, _ in pairs}),
            Counter(n for _, n in sorted(pairs)).most_common(_MOST_PLACES),
        )
        for diagnosis, pairs in made.items()
    ]
    rows.sort(key=lambda row: -row[1])
    return [(diagnosis, many, [n for n, _ in places]) for diagnosis, many, places in rows]


def summary_blocks(students: Sequence[Scored], notes: Sequence[str]) -> Iterator[Block]:
    scores = [student.score for student in students if student.score is not None]
    apart = [student for student in students if student.doubts]
    words = (
        f"{count(len(students), 'student').capitalize()}: {len(scores)} scored, "
        f"{len(apart)} set apart."
    )
    if scores:
        mean, median = statistics.mean(scores), statistics.median(scores)
        most = points_text(max(student.most for student in students))
        words += (
            f" The mean is {points_text(mean)} and the median {points_text(median)}, of {most}."
        )
    yield say(" ".join([words, *notes]))
    if apart:
        yield Heading("For a person to look at")
        yield Items([[Typed(one.student), ": " + " ".join(one.doubts)] for one in apart])
    if mistakes := common_mistakes(students)[:_MOST_MISTAKES]:
        yield Heading("The mistakes made most")
        rows = [[str(many), ", ".join(map(str, where)), what] for what, many, where in mistakes]
        yield Table(["students", "mostly in problem", "mistake"], rows, wraps=True)
    tally: dict[tuple[int, str], Counter[str]] = {}
    for outcome in (o for student in students if not student.doubts for o in student.outcomes):
        for share, standing in outcome.standings:
            tally.setdefault((outcome.problem.number, share.name), Counter())[standing] += 1
    if tally:
        yield Heading("Where points were lost")
        kinds = (EARNED, SPOILT, MISSING)
        rows = [
            [str(n), name, *(str(own[kind]) for kind in kinds)]
            for (n, name), own in sorted(tally.items(), key=lambda pair: pair[0][0])
        ]
        yield Table(["problem", "part", *kinds], rows)
    yield Heading("Scores")
    rows = [
        [one.student, one.identifier, "set apart" if one.score is None else points_text(one.score)]
        for one in students
    ]
    yield Table(["student", "number", "score"], rows)
