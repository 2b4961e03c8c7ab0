"""A theorem and its proof, with each line marked as checked or cited."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from symdescent.document import Block, Display, Document, Piece, display, say
from symdescent.formula.course import breadth
from symdescent.style import Style
from symdescent.theory.proof import Assume, Case, Cite, Claim, Let, Remark, Step, Theorem
from symdescent.verdicts import HOLDS, Check

_KEY = (
    "A line marked [checked] was verified symbolically from the hypotheses and the lines before "
    "it, for every dimension: an equation by "
    "expanding both sides to a normal form, and an inequality by its difference, which is built "
    "from squares and factors of known sign."
)
_CITED = " A line marked [cited] rests on the result that is named, and was not verified."


def _flat(steps: Sequence[Step]) -> Iterator[Let | Assume | Remark | Claim | Cite]:
    for step in steps:
        yield from _flat(step.steps) if isinstance(step, Case) else [step]


def statement_blocks(theorem: Theorem, lead: str = "Statement.") -> Iterator[Block]:
    words = [piece for step in _flat(theorem.statement) for piece in (*step.words, " ")]
    yield say(*words[:-1], lead=lead)
    yield display(theorem.conclusions)
    if theorem.after:
        yield say(*theorem.after)


def _proof_blocks(theorem: Theorem, checks: Sequence[Check], in_full: bool) -> Iterator[Block]:
    steps, verdicts = list(_flat(theorem.proof)), iter(checks)
    words: list[Piece] = []
    lead = "Proof."
    for step, following in zip(steps, [*steps[1:], None]):
        words += [*step.words, " "] if step.words else []
        if not isinstance(step, Claim | Cite):
            continue
        yield say(*words[:-1], lead=lead)
        opening = following.words[0] if following and following.words else "."
        goes_on = isinstance(opening, str) and opening[0].islower()
        end, check = "," if goes_on else ".", next(verdicts)
        tag = (
            "FAILED" if check.verdict != HOLDS else "cited" if check.basis == "cited" else "checked"
        )
        certificate = (
            step.certificate if isinstance(step, Claim) and (in_full or not step.routine) else None
        )
        yield Display(
            [[step.line]], "" if isinstance(step, Cite) else "," if certificate else end, f"[{tag}]"
        )
        words, lead = [], ""
        if isinstance(step, Cite):
            words = [f"by {step.source}{end} "]
        elif certificate:
            which = "the last two sides" if len(step.line.parts) > 2 else "the sides"
            kind = "positive" if step.line.relations[-1] in "<>" else "non-negative"
            words = [f"since {which} differ by the {kind} quantity "]
            if breadth(certificate) < 24:
                words += [certificate, f"{end} "]
            else:
                yield say(*words)
                yield display(certificate, end=end)
                words = []
    yield say(*words, "This completes the proof.")


def derivation_document(theorem: Theorem, checks: Sequence[Check], style: Style) -> Document:
    blocks = list(statement_blocks(theorem))
    if style.detail != "answers":
        blocks += _proof_blocks(theorem, checks, style.detail == "full")
        cited = any(check.basis == "cited" for check in checks)
        blocks.append(
            say(
                _KEY + _CITED * cited + " The prose between the lines is not checked.",
                lead="What was checked.",
            )
        )
    return Document(style.title or theorem.title, blocks)
