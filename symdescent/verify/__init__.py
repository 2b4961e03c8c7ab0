"""Properties of a finished run, recomputed from its recorded iterates and the objective.

Nothing that the loop worked out is trusted: f and the gradient are evaluated afresh.
"""

from __future__ import annotations

from collections.abc import Iterator

from symdescent.analysis.quadratic import QuadraticFacts
from symdescent.arithmetic.balls import working_precision
from symdescent.arithmetic.exact import NoShortForm
from symdescent.arithmetic.kinds import OutsideDomain
from symdescent.methods.run import Run
from symdescent.verdicts import FAILS, HOLDS, UNDECIDED, Check
from symdescent.verify.judging import Move, Stage, worst
from symdescent.verify.properties import Property, properties_of


def verify(run: Run, facts: QuadraticFacts | None) -> list[Check]:
    if len(run.points) == 1:
        return _checks_of_start(run)
    with working_precision(run.bits):
        properties = list(properties_of(run, facts))
        found: dict[str, tuple[str, int | None]] = {prop.name: (HOLDS, None) for prop in properties}
        stages = {name: Stage(run, name, facts) for name in {p.arithmetic for p in run.points[1:]}}
        for index, following in enumerate(run.points[1:]):
            stage = stages[following.arithmetic]
            for name, verdict in _verdicts(stage, index, properties):
                if worst((found[name][0], verdict)) != found[name][0]:
                    found[name] = verdict, index
            stage.points.pop(index - 1, None)
    basis = _basis(run)
    return [
        Check(name, found[name][0], basis if exact_data else "numeric", found[name][1])
        for name, _, exact_data in properties
    ]


def _verdicts(stage: Stage, index: int, properties: list[Property]) -> Iterator[tuple[str, str]]:
    """All but those that hold."""
    move = None
    for name, claims, _ in properties:
        try:
            move = move or Move(stage, index)
            yield from ((name, verdict) for verdict in claims(move) if verdict != HOLDS)
        except NoShortForm:
            yield name, UNDECIDED
        except (OutsideDomain, ZeroDivisionError, OverflowError):
            yield name, FAILS


def _basis(run: Run) -> str:
    return (
        "numeric"
        if run.points[-1].arithmetic != "exact"
        else "symbolic"
        if run.parameters
        else "exact"
    )


def _checks_of_start(run: Run) -> list[Check]:
    """With no step made, all there is to check is a claim that the start is stationary."""
    if run.stop.kind != "stationary" or run.points[0].arithmetic != "exact":
        return []
    stage = Stage(run, "exact", None)
    start = stage.point(0)
    residual, checks = start.gradient, []
    if feasible := stage.setting.feasible:
        residual = stage.method.direction.heading(stage.setting, start, None).direction
        sides = [(c.side(start.x, stage.arithmetic), c.is_equality) for c in feasible.constraints]
        inside = all(side == 0 or (side < 0 and not equality) for side, equality in sides)
        checks.append(Check("feasible", HOLDS if inside else FAILS, _basis(run)))
    verdict = HOLDS if all(map(stage.arithmetic.is_zero, residual)) else FAILS
    return [*checks, Check("stationary", verdict, _basis(run))]
