"""The problem and the method that each part of a work was marked under."""

from __future__ import annotations

from collections.abc import Iterator

from symdescent.document.blocks import Block, Paragraph, Piece
from symdescent.document.course import Notation
from symdescent.document.style import Style
from symdescent.engine.method import Trait
from symdescent.explain.method import MethodWords
from symdescent.explain.problem import conditions, notation_for, objective_blocks
from symdescent.formula.tree import Name, walk
from symdescent.marking.judge.marks import Work

_NABLA = Name("∇")


def marked_parts(work: Work) -> list[int]:
    return sorted({finding.part for finding in work.findings})


def notation_of(work: Work, part: int, style: Style) -> Notation:
    """With the student's letters for the objective and the step, where a claim shows them."""
    assignment = work.parts[part].assignment
    style = style._replace(first_index=work.parts[part].first)
    n = notation_for(assignment.problem, style, assignment.parameters)
    variables = {name.letter for name in n.variables if isinstance(name, Name)}
    for finding in reversed(work.findings):
        kind, label = finding.quantity and finding.quantity.kind, finding.label
        if finding.part != part or label is None:
            continue
        if kind == "alpha" and isinstance(label, Name) and label.letter not in variables:
            n.step_letter = label.letter
        names = [node for node in walk(label) if isinstance(node, Name)]
        is_call = kind in ("f", "objective") or (
            kind in ("g", "gradient") and names[:1] == [_NABLA]
        )
        letter = next((name.letter for name in names if name != _NABLA), "")
        if is_call and len(letter) == 1 and letter not in variables:
            n.f = Name(letter)
    return n


def method_pieces(work: Work, part: int, n: Notation, opens: bool = True) -> list[Piece]:
    """Empty where nothing is iterated. `opens` says whether a sentence begins with it."""
    assignment = work.parts[part].assignment
    if assignment.problem.start is None:
        return []
    words = MethodWords(assignment.problem, assignment.method, n)
    name, constants, size = (
        words.title if opens else words.name,
        words.constants(),
        words.method.constant_size,
    )
    if constants and size is not None and not words.method.direction.constants(words):
        return [name, " of ", n.given(size)]
    return [name, ", ", *constants] if constants else [name]


def methods_of(work: Work, style: Style) -> Iterator[list[Piece]]:
    """For a summary: in the course's letters, so that a class can be sorted by it."""
    for part in marked_parts(work):
        assignment = work.parts[part].assignment
        n = notation_for(assignment.problem, style, assignment.parameters)
        yield method_pieces(work, part, n, opens=False) or [
            "optimality conditions" if assignment.problem.constraints else "analysis"
        ]


def problem_blocks(work: Work, part: int, n: Notation) -> Iterator[Block]:
    problem = work.parts[part].assignment.problem
    closing: list[Piece] = [*conditions(problem, problem.objective.parameters, n), "."]
    opening = "Analyze"
    if problem.start is not None:
        method = method_pieces(work, part, n)
        start = n.row([n.given(entry) for entry in problem.start])
        origin: list[Piece] = [", from " if method[1:] else " from ", start]
        has_start = not work.parts[part].assignment.method.has(Trait.NARROWS)
        closing += [" ", *method, *(origin if has_start else []), "."]
    if problem.start is not None or problem.constraints:
        opening = "Minimize" if problem.sense > 0 else "Maximize"
    first, *rest = objective_blocks(problem, n, opening, closing)
    if (number := work.parts[part].number) and isinstance(first, Paragraph):
        first = first._replace(lead=f"Problem {number}.")
    yield from (first, *rest)
