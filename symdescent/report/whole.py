"""The report on one work or on a class."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

from symdescent.document.blocks import (
    Block,
    Document,
    Heading,
    Items,
    Marked,
    Piece,
    Ruling,
    Table,
    Typed,
    say,
)
from symdescent.document.course import count
from symdescent.document.style import Style
from symdescent.marking.judge.marks import CORRECT, ROUNDED, SEVERITY, WRONG, Work
from symdescent.report.claims import Claim, claims_of
from symdescent.report.comments import Commenter
from symdescent.report.pages import passages_of
from symdescent.report.problems import marked_parts, problem_blocks

KEY_TO_MARKS = say(
    "Correct: the true value. Rounded: the true value to the digits typed. Carried: not the true "
    "value, but it follows from the earlier lines. Wrong: a new mistake.",
    lead="Marks.",
)
_LONGEST_NAME = 24


def report_document(
    works: Sequence[Work],
    methods: Sequence[str | None],
    style: Style,
    hints: bool,
    illustrated: bool,
) -> Document:
    """An illustrated report shows each work itself; any other lists its claims."""
    is_class = len(works) > 1
    blocks: list[Block] = [*_summary(works, methods)] if is_class else []
    for work in works:
        if is_class:
            blocks += [Heading(work.name)]
        if work.error:
            blocks.append(say(work.error.splitlines()[0], lead="Not marked."))
        else:
            blocks += work_blocks(work, style, hints, illustrated)
    blocks.append(KEY_TO_MARKS)
    title = "Marked work" if is_class else f"Marked work: {works[0].name}".removesuffix(": work")
    return Document(style.title or title, blocks)


def work_blocks(work: Work, style: Style, hints: bool, illustrated: bool) -> Iterator[Block]:
    return _Reporter(work, style, hints).blocks(illustrated)


def _summary(works: Sequence[Work], methods: Sequence[str | None]) -> Iterator[Block]:
    rows: list[list[Piece]] = []
    for work, method in zip(works, methods):
        first = work.place_of(work.first_error) if work.first_error else ""
        name = work.name if len(work.name) <= _LONGEST_NAME else f"…{work.name[-_LONGEST_NAME:]}"
        rows.append([Typed(name), _standing(work), first.removeprefix("line "), method or ""])
    yield say(f"{len(works)} works were read.")
    yield Table(["file", "result", "first wrong line", "method"], rows, wraps=True)


def _standing(work: Work) -> str:
    marks = work.tally()
    faults = [f"{marks[mark]} {mark}" for mark in SEVERITY[:2:-1] if marks[mark]]
    return "not marked" if work.error else ", ".join(faults) or "no mistakes"


class _Reporter:
    def __init__(self, work: Work, style: Style, hints: bool) -> None:
        self.work, self.claims = work, claims_of(work)
        self.commenters = {part: Commenter(work, part, style, hints) for part in marked_parts(work)}
        self.first_wrong = next((c for c in self.claims if c.worst.mark == WRONG), None)

    def blocks(self, illustrated: bool) -> Iterator[Block]:
        bodies = self.pages() if illustrated else self.lists()
        is_single = len(self.commenters) == 1
        if not is_single:
            yield self.result()
        for (part, commenter), body in zip(self.commenters.items(), bodies):
            yield from problem_blocks(self.work, part, commenter.n)
            if is_single:
                yield self.result()
            yield body

    def result(self) -> Block:
        work, marks = self.work, self.work.tally()
        tally = ", ".join(f"{marks[mark]} {mark}" for mark in SEVERITY if marks[mark])
        verdict = "No line is wrong."
        if work.first_error:
            place = work.place_of(work.first_error)
            verdict = f"The first wrong line is {'' if place.startswith('line') else 'in '}{place}."
        sentences = [verdict, f"Of {count(marks.total(), 'line')}: {tally}.", *work.notes]
        return say(" ".join(sentences), lead="Result.")

    def comment(self, claim: Claim) -> list[Piece]:
        return self.commenters[claim.worst.part].comment(claim)

    def lists(self) -> Iterator[Block]:
        for part in self.commenters:
            own = (claim for claim in self.claims if claim.worst.part == part)
            lines = itertools.groupby(own, lambda claim: claim.line)
            yield Items([entry for _, claims in lines for entry in self.entries([*claims])])

    def entries(self, claims: Sequence[Claim]) -> Iterator[list[Piece]]:
        """Of one line. Its right claims share an entry, unless there is more to say of one."""
        place = self.work.place_of(claims[0].line)
        quoted = [(c.worst.mark, c.quoted(self.work), self.comment(c)) for c in claims]
        claims = [claim for at, claim in enumerate(claims) if quoted[at] not in quoted[:at]]
        plain = [c for c in claims if c.worst.mark == CORRECT and not self.comment(c)]
        for claim in claims:
            is_plain = any(claim is other for other in plain)
            if is_plain and claim is not plain[0]:
                continue
            mark, comment = claim.worst.mark, self.comment(claim)
            quotes: list[list[Piece]] = []
            for quote in (one.quoted(self.work) for one in (plain if is_plain else [claim])):
                if quote not in quotes:
                    quotes += [quote]
            pieces = [piece for quote in quotes for piece in ("; ", *quote)][1:]
            end = (
                "."
                if not pieces or not isinstance(pieces[-1], Typed)
                else (" —" if comment else "")
            )
            head = f"{place[0].upper()}{place[1:]}, {mark.upper() if mark == WRONG else mark}: "
            yield [head, *pieces, end, *comment]

    def verdict(self, claim: Claim) -> Ruling:
        comment = self.comment(claim)
        if claim.cells and claim.worst.mark == ROUNDED:
            comment = []  # Nearly every cell is rounded, and a note on each would bury the table.
        elif claim.cells and comment:
            comment = [claim.cells.title, f"{claim.cells.where}:", *comment]
        place = self.work.place_of(claim.line)
        return Ruling(claim.worst.mark, place, comment, claim is self.first_wrong)

    def pages(self) -> Iterator[Block]:
        """The work, cut where each later part begins."""
        passages = passages_of(self.work, self.claims, self.verdict)
        cuts = [0]
        for part in [*self.commenters][1:]:
            own = (finding.line for finding in self.work.findings if finding.part == part)
            line = min(self.work.parts[part].line, *own)
            cut = next(
                (at for at, (first, _) in enumerate(passages) if first >= line), len(passages)
            )
            while cut and passages[cut - 1][1].role == "heading":
                cut -= 1
            cuts.append(max(cut, cuts[-1]))
        for start, end in itertools.pairwise([*cuts, len(passages)]):
            yield Marked([passage for _, passage in passages[start:end]])
