"""The numbers that a quiz asks for in a run, a search or an analysis."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import fmpq

from symdescent.analysis.examination import Examination
from symdescent.analysis.quadratic import facts_of
from symdescent.analysis.topics import Topic
from symdescent.arithmetic.balls import to_float
from symdescent.arithmetic.exact import Number
from symdescent.arithmetic.linear import Vector
from symdescent.basics.optional import present
from symdescent.document.blocks import Block, Display, Paragraph, Piece, display, say
from symdescent.document.course import Notation, count
from symdescent.document.style import Style
from symdescent.engine.method import Trait
from symdescent.engine.run import Run
from symdescent.explain.kkt.names import Names
from symdescent.explain.narrowing import intervals_of
from symdescent.explain.problem import notation_for
from symdescent.explain.solution import words_for
from symdescent.formula.tree import Formula, Name, walk
from symdescent.methods.intervals import HIGH, LOW, span_name
from symdescent.optimality.findings import Findings
from symdescent.platforms.quiz import Asked, Blank
from symdescent.worlds.quantities import Kind, Quantity

_REJECTED, _MOST_TRIALS = "This trial does not pass the test.", 8


def _coordinates(
    name: Piece, values: Sequence[Number], n: Notation, quantity: Quantity | None = None
) -> list[Blank]:
    if len(values) == 1:
        return [Blank([name], values[0], quantity, 0)]
    return [
        Blank([variable, " at ", name], value, quantity, at)
        for at, (variable, value) in enumerate(zip(n.variables, values))
    ]


def _letters_in(blocks: Sequence[Block]) -> set[str]:
    pieces = [piece for block in blocks if isinstance(block, Paragraph) for piece in block.pieces]
    pieces += [f for b in blocks if isinstance(b, Display) for line in b.lines for f in line]
    nodes = (node for piece in pieces if isinstance(piece, Formula) for node in walk(piece))
    return {node.letter for node in nodes if isinstance(node, Name)}


def run_blanks(run: Run, style: Style) -> Asked:
    """The method is spelled out, since a step size depends on the length of its direction."""
    words = words_for(run, style)
    n, rows = words.notation, []
    is_constant = run.method.has(Trait.CONSTANT)
    # With the facts, the question would tell whether a fixed step converges.
    facts = None if is_constant else facts_of(run.problem)
    method = [*run.method.direction.description(words, facts)]
    letters = _letters_in(method)
    has_size = n.step_letter in letters and not words.takes_whole_steps
    for k, point in enumerate(run.points[1:]):
        trials = present(run.points[k].step).trials
        rejected = [(trial.size, _REJECTED) for trial in trials if not trial.accepted]
        own = Blank(
            [n.alpha(k)], run.step_size(k), Quantity("alpha", k), None, rejected[:_MOST_TRIALS]
        )
        size = [own] if has_size and not (k and is_constant) else []
        rows.append([*size, *_coordinates(n.x(k + 1), [*point.x], n, Quantity("x", k + 1))])
    remarks: list[Piece] = ["Here ", n.Q, " is the Hessian. "] if n.Q.letter in letters else []
    if run.method.has(Trait.TRIES):
        remarks += ["Take the first trial that is accepted. "]
    if run.goal.steps is not None and len(rows) < run.goal.steps:
        remarks += [f"This run ends after {count(len(rows), 'step')}. "]
    if run.entry:
        remarks += ["The start is first projected onto the set, which gives ", n.x(0), "."]
    return Asked(rows, [*method, say(*remarks)] if remarks else method)


def search_blanks(run: Run, style: Style) -> Asked:
    words = words_for(run, style)
    rows = [
        [
            Blank([name], value, Quantity(end, k))
            for name, value, end in zip(span_name(words.notation, k).items, interval, (LOW, HIGH))
        ]
        for k, interval in enumerate(intervals_of(run))
    ]
    method = [*run.method.direction.description(words, None)]
    if run.stop.kind == "stationary":
        method += [
            say("Where the derivative vanishes, both ends become that point, and the search ends.")
        ]
    return Asked(rows[1:], method)


def _numbers(found: Examination, topic: Topic) -> Iterator[tuple[str, Number | None, Kind | None]]:
    curvature = found.oriented_hessian
    match topic:
        case Topic.CONDITION if curvature:
            yield "the condition number", curvature.condition_number, "kappa"
        case Topic.RATE if curvature:
            yield "the share of the gap that a step leaves at most", curvature.rate_bound, "rate"
        case Topic.FIXED_STEP if curvature:
            yield "the bound on fixed step sizes", curvature.fixed_step_limit, "step_limit"
        case Topic.STEPS if found.steps_for_gap is not None:
            yield "the number of steps", fmpq(found.steps_for_gap), "step_count"
        case Topic.LIPSCHITZ:
            yield "the least Lipschitz constant", found.smoothness.lipschitz, None
            yield "the best constant of strong convexity", found.smoothness.strong_convexity, None


def topic_blanks(found: Examination, topic: Topic, style: Style) -> list[Blank]:
    """Of any topic but the points. Empty if its answer is a formula or a verdict."""
    n = notation_for(found.problem, style, found.parameters)
    if topic == Topic.GRADIENT and found.place:
        slopes = zip(n.variables, found.place.gradient)
        return [Blank(["the derivative in ", variable], value) for variable, value in slopes]
    if topic == Topic.HESSIAN and found.hessian:
        return [
            Blank([f"the Hessian's entry ({i + 1}, {j + 1})"], entry)
            for i, row in enumerate(found.hessian.matrix)
            for j, entry in enumerate(row)
            if j >= i
        ]
    if topic == Topic.EIGENVALUES and found.hessian:
        return [
            Blank([f"eigenvalue {at + 1}, in ascending order"], value, Quantity("eigenvalues"), at)
            for at, value in enumerate(found.hessian.eigenvalues or ())
        ]
    return [
        Blank([label], value, Quantity(kind) if kind else None)
        for label, value, kind in _numbers(found, topic)
        if value is not None
    ]


def point_blanks(
    found: Examination,
    points: Sequence[tuple[Vector, Vector | None]],
    findings: Findings | None,
    style: Style,
) -> Asked:
    """Each point with its multipliers, if it has any."""
    n = notation_for(found.problem, style, found.parameters)
    names = findings and Names(findings.program, n)
    conventions: list[Block] = []
    if points[1:] and not found.parameters:
        points = sorted(points, key=lambda point: [*map(to_float, point[0])])
        conventions += [
            say(
                "Number the points by their first coordinate, the least first; among equals, by "
                "the next."
            )
        ]
    rows = []
    for number, (x, shares) in enumerate(points, 1):
        name = f"point {number}" if points[1:] else "the point"
        row = _coordinates(name, x, n) if found.problem.start is None else []
        if names and shares is not None:
            row += [
                Blank([names.multipliers[at], " at ", name], shares[at]) for at in names.binding
            ]
        rows += [row] if row else []
    if names and any(shares is not None for _, shares in points):
        conventions += [say("The multipliers are those of"), display(names.lagrangian(named=False))]
    return Asked(rows, conventions)
