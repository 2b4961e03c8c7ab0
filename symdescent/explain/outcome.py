"""How a run ended. Each sentence claims what its evidence shows, and says if that is numerical."""

from __future__ import annotations

import re

from flint import arb

from symdescent.analysis.ending import distance, hessian_at_end, stationary_point_near
from symdescent.analysis.quadratic import QuadraticFacts
from symdescent.document.blocks import Piece
from symdescent.document.course import Notation, count
from symdescent.engine.run import Run
from symdescent.explain.method import MethodWords
from symdescent.formula.tree import Formula, Numeral, equation

WITHIN = {"exact": "", "precise": " to working precision", "float": " up to round-off"}
_NO_PROOF = " The evidence for this is numerical, and no proof."


def ending_words(run: Run, facts: QuadraticFacts | None, words: MethodWords) -> list[Piece]:
    """Empty for a run that has simply taken its steps."""
    n, made, last, stop = words.notation, len(run.points) - 1, run.points[-1], run.stop
    steps, reason = count(made, "step"), _with_f(stop.reason, n)
    if stop.kind == "stationary":
        return _stationary_words(run, facts, words)
    if stop.kind == "unbounded" and stop.proved:
        return [f"There is no {words.optimum}: ", *reason, "."]
    if stop.kind == "unbounded":
        return [f"There seems to be no {words.optimum}: ", *reason, ".", _NO_PROOF]
    if stop.kind == "diverged":
        verdict, caveat = ("diverges", "") if stop.proved else ("appears to diverge", _NO_PROOF)
        return [f"The method {verdict}: {stop.reason}.{caveat} The run was ended after {steps}."]
    if stop.kind == "failed" or (stop.kind == "steps" and stop.reason):
        when = f"after {steps}" if made else "at the start"
        return [f"The run ends {when}, because ", *reason, "."]
    if run.goal.tolerance is None:
        return []
    size = equation(words.residual(made), n.length(last.residual))
    if stop.kind != "tolerance":
        return ["The tolerance is not yet met, as ", size, "."]
    pieces: list[Piece] = [
        f"After {steps}, " if made else "At the start, ",
        size,
        " is within the tolerance.",
    ]
    curvature = None if facts else hessian_at_end(run)
    if curvature and curvature.definiteness in ("indefinite", "negative-definite"):
        kind = _point_kinds(words)[curvature.definiteness]
        pieces.append(f" The Hessian there is like that at {kind}.")
    return pieces


def _with_f(reason: str, n: Notation) -> list[Piece]:
    """A reason's lone f is the objective's name."""
    parts = re.split(r"\b(f)\b", reason)
    return [n.f if part == "f" else part for part in parts if part]


def _stationary_words(run: Run, facts: QuadraticFacts | None, words: MethodWords) -> list[Piece]:
    made, arithmetic = len(run.points) - 1, run.points[-1].arithmetic
    where = f"after {count(made, 'step')}" if made else "at the start, so there is no step to take"
    slope = "gradient" if words.notation.size > 1 else "derivative"
    what = run.method.direction.at_rest or f"The {slope} vanishes"
    verdict = _exact_verdict if arithmetic == "exact" else _numerical_verdict
    return [f"{what}{WITHIN[arithmetic]} {where}. ", *verdict(run, facts, words)]


def _by_convexity(run: Run, shape: str, words: MethodWords, point: str) -> list[Piece]:
    curved = "convex" if words.descending else "concave"
    article = "the" if shape == "positive-definite" else "a"
    scope = " over the set" if run.problem.feasible else ""
    return [
        "As ",
        words.notation.f,
        f" is {curved}, {point} is {article} {words.optimizer}{scope}.",
    ]


def _exact_verdict(run: Run, facts: QuadraticFacts | None, words: MethodWords) -> list[Piece]:
    shape = facts.oriented_hessian.definiteness if facts else ""
    if shape.startswith("positive"):
        return _by_convexity(run, shape, words, "this point")
    curvature = None if facts else hessian_at_end(run)
    if curvature and (kind := _point_kinds(words).get(curvature.definiteness)):
        return [f"By {_second_order_signs(words)} there, it is {kind}."]
    if shape in ("", "undecided") or run.problem.feasible:
        return [f"The point is stationary, which alone does not make it a {words.optimizer}."]
    opposite = "maximizer" if words.descending else "minimizer"
    kind = "saddle point" if shape == "indefinite" else opposite
    return [f"It is a {kind}, not a {words.optimizer}."]


def _numerical_verdict(run: Run, facts: QuadraticFacts | None, words: MethodWords) -> list[Piece]:
    """Where f is flat, a gradient that is nearly zero says nothing of how near the optimum is."""
    n, x, best = words.notation, run.points[-1].x, words.optimizer
    shape = facts.oriented_hessian.definiteness if facts else ""
    is_plain = not run.problem.feasible and not run.problem.objective.is_large
    if facts and is_plain and facts.optimizer is not None:
        apart = distance(x, facts.optimizer)
        if apart == 0:
            return _by_convexity(run, shape, words, "this point")
        if not apart > 1e-6 * distance(run.points[0].x, facts.optimizer):
            return ["This point is within ", _power_above(apart), f" of the {best}."]
        return [f"Even so, the {best} is at a distance of about ", n.decimal(apart), "."]
    if shape.startswith("positive"):
        return _by_convexity(run, shape, words, "a point where this holds exactly")
    if facts and is_plain:
        return ["As ", n.f, f" has no {words.optimum}, this point is not a {best}."]
    if near := None if facts else stationary_point_near(run):
        kind = _point_kinds(words)[near.definiteness]
        where: list[Piece] = ["this point is"]
        if near.radius > 0:
            where = ["within ", _power_above(near.radius), " of this point lies"]
        return [f"By {_second_order_signs(words)}, ", *where, f" {kind}."]
    return [f"The evidence is numerical, and alone does not make it a {best}."]


def _second_order_signs(words: MethodWords) -> str:
    if words.notation.size == 1:
        return "the sign of the second derivative"
    return "the signs of the Hessian's eigenvalues"


def _power_above(size: arb) -> Formula:
    power = size.upper().log_base(10).upper().ceil().unique_fmpz()
    return Numeral(f"1e{power}" if power else "1")


def _point_kinds(words: MethodWords) -> dict[str, str]:
    opposite = "maximizer" if words.descending else "minimizer"
    return {
        "positive-definite": f"a strict local {words.optimizer}",
        "negative-definite": f"a local {opposite}, not a {words.optimizer}",
        "indefinite": f"a saddle point, not a {words.optimizer}",
    }
