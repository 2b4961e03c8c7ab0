"""Properties of a finished run, recomputed from its recorded iterates and the objective.

Nothing that the loop worked out is trusted: f and the gradient are evaluated afresh.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from symdescent.analysis.convergence import theoretical_rate
from symdescent.analysis.quadratic import QuadraticFacts
from symdescent.arithmetic.balls import alike, to_ball, working_precision
from symdescent.arithmetic.exact import NoShortForm, Number, is_exact, symbols_in
from symdescent.arithmetic.kinds import OutsideDomain
from symdescent.arithmetic.signs import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE
from symdescent.methods.directions import FletcherReeves, Newton, Projected, Steepest
from symdescent.methods.exact_search import ExactSearch
from symdescent.methods.record import Point
from symdescent.methods.round_off import Noise, noise_at
from symdescent.methods.run import Run
from symdescent.methods.setting import Setting, arithmetic_named
from symdescent.methods.step_sizes import Armijo, Fixed
from symdescent.problem.objective import QuadraticOracle
from symdescent.verdicts import Check

TOLERANCES = {"precise": 1e-17, "float": 1e-9}
"""Relative to the size of the terms. Floats also get an allowance for round-off."""
_ROUND_OFF_MARGIN = 64
HOLDS, UNDECIDED, FAILS = "holds", "undecided", "fails"

Allowance = Callable[[Noise], float]


class _Stage:
    """One arithmetic's view of the run."""

    def __init__(self, run: Run, name: str, facts: QuadraticFacts | None) -> None:
        self.run, self.name, self.facts = run, name, facts
        self.setting = Setting(run.problem, arithmetic_named(name, run.problem))
        self.arithmetic = self.setting.arithmetic
        self.method = run.method.converted(self.arithmetic)
        self.points: dict[int, Point] = {}
        if name == "float" and isinstance(self.setting.oracle, QuadraticOracle):
            self._evaluate_together(self.setting.oracle)

    def _evaluate_together(self, oracle: QuadraticOracle) -> None:
        """One matrix product is many times faster than one for each point."""
        xs = self.arithmetic.matrix(point.x for point in self.run.points)
        for index, (x, gradient) in enumerate(zip(xs, xs @ oracle.matrix - oracle.linear)):
            self.points[index] = Point(x, oracle.value_from(x, gradient), gradient, self.name)

    def point(self, index: int) -> Point:
        if index not in self.points:
            x = self.arithmetic.vector(self.run.points[index].x)
            self.points[index] = Point(x, *self.setting.oracle.value_and_gradient(x), self.name)
        return self.points[index]

    @cached_property
    def optimizer(self) -> Any:
        assert self.facts is not None
        return self.arithmetic.vector(self.facts.optimizer)

    def length(self, vector: Any) -> Number:
        if self.name == "float":
            return math.sqrt(vector @ vector)
        return 0 if self.name == "exact" else sum(abs(entry) for entry in vector)

    def size(self, *values: Number) -> Number:
        return 0 if self.name == "exact" else sum(map(abs, values))


class _Move:
    """One step of the run, and the means to judge claims about it."""

    def __init__(self, stage: _Stage, index: int) -> None:
        self.stage, self.index, self.sense = stage, index, stage.setting.sense
        self.before, self.after = stage.point(index), stage.point(index + 1)
        self.shift = self.after.x - self.before.x
        recorded = stage.run.points[index]
        assert recorded.heading is not None and recorded.step is not None
        self.direction = stage.arithmetic.vector(recorded.heading.direction)
        self.size, self.trials = stage.arithmetic.number(recorded.step.size), recorded.step.trials

    def judge(self, value: Number, relation: str, scale: Number, allowance: Allowance) -> str:
        """`relation` is "=", "≤" or "<" to zero. Inexact numbers cannot tell the last two apart."""
        stage = self.stage
        if stage.name == "exact":
            return _exact_verdict(stage, value, relation)
        excess = (abs(value) if relation == "=" else value) - TOLERANCES[stage.name] * scale
        if stage.name == "precise":
            return FAILS if excess > 0 or not excess.is_finite() else HOLDS
        if excess <= 0:
            return HOLDS
        noise = noise_at(stage.setting, self.after.x, self.before.x)
        earlier = noise_at(stage.setting, self.before.x, self.before.x)
        worst = Noise(*map(max, noise, earlier))
        return HOLDS if excess <= _ROUND_OFF_MARGIN * allowance(worst) else FAILS

    def same(self, one: Any, other: Any, allowance: Allowance) -> str:
        if self.stage.name == "exact":
            return _worst(
                self.judge(a - b, "=", 0, allowance) for a, b in zip(one, other) if a != b
            )
        length = self.stage.length
        distance = length(one - other)
        return HOLDS if distance == 0 else self.judge(distance, "=", length(other), allowance)

    def orthogonal(self, one: Any, other: Any, allowance: Allowance) -> str:
        scale = self.stage.length(one) * self.stage.length(other)
        return self.judge(one @ other, "=", scale, allowance)

    def slope_noise(self, noise: Noise) -> float:
        length = self.stage.length
        return float(
            noise.gradient * length(self.shift)
            + noise.x * (length(self.after.gradient) + length(self.before.gradient))
        )


def _exact_verdict(stage: _Stage, value: Number, relation: str) -> str:
    if relation == "=":
        return HOLDS if stage.arithmetic.is_zero(value) else FAILS
    if stage.arithmetic.is_zero(value):
        return HOLDS if relation == "≤" else FAILS
    signs = stage.arithmetic.signs(value)
    # With parameters, "<" allows equality at special values: there the gradient vanishes.
    return HOLDS if signs <= NONPOSITIVE else FAILS if signs <= NONNEGATIVE else UNDECIDED


def _worst(verdicts: Any) -> str:
    return max(verdicts, key=(HOLDS, UNDECIDED, FAILS).index, default=HOLDS)


def _recorded_values(move: _Move) -> Iterator[str]:
    stage = move.stage
    yield move.same(move.before.x + move.direction * move.size, move.after.x, lambda n: n.x)
    for index in (0, 1) if move.index == 0 else (move.index + 1,):
        recorded, true = stage.run.points[index], stage.point(index)
        if (value := stage.arithmetic.number(recorded.f)) != true.f:
            yield move.judge(value - true.f, "=", stage.size(true.f), lambda n: n.f)
        yield move.same(
            stage.arithmetic.vector(recorded.gradient), true.gradient, lambda n: n.gradient
        )
    if isinstance(stage.method.direction, Steepest):
        steepest = stage.setting.downhill(move.before.gradient)
        yield move.same(move.direction, steepest, lambda n: n.gradient)
    if isinstance(stage.method.rule, Fixed):
        yield move.judge(
            move.size - stage.method.rule.size, "=", stage.size(move.size), lambda n: 0
        )


def _line_minimum(move: _Move) -> Iterator[str]:
    """φ′(α) = 0, or φ′(1) ≤ 0 where a constrained search runs to its end."""
    stage, slope = move.stage, (move.after.gradient @ move.shift) * move.sense
    at_end = stage.setting.feasible and stage.arithmetic.is_zero(move.size - 1)
    scale = stage.length(move.shift) * stage.length(move.before.gradient)
    yield move.judge(slope, "≤" if at_end else "=", scale, move.slope_noise)


def _orthogonal_steps(move: _Move) -> Iterator[str]:
    stage, length = move.stage, move.stage.length
    if move.index + 2 == len(stage.run.points):
        yield from _line_minimum(move)
    if move.index:
        earlier = move.before.x - stage.point(move.index - 1).x

        def allowance(noise: Noise) -> float:
            turn = (noise.gradient * move.size + noise.x) * length(earlier)
            return float(turn + noise.x * length(move.shift) + 1e-9 * (earlier @ earlier))

        yield move.orthogonal(earlier, move.shift, allowance)


def _descent(move: _Move) -> Iterator[str]:
    yield move.judge((move.after.f - move.before.f) * move.sense, "<", 0, lambda n: n.f)


def _rate_bound(rate: Number) -> Callable[[_Move], Iterator[str]]:
    def claims(move: _Move) -> Iterator[str]:
        stage = move.stage
        if rate is None:
            yield UNDECIDED
            return
        if stage.name == "exact" and stage.facts and is_exact(stage.facts.optimum):
            gaps = [
                (point.f - stage.facts.optimum) * move.sense for point in (move.before, move.after)
            ]
        else:
            ends = (move.before, move.after)
            gaps = [((p.x - stage.optimizer) @ p.gradient) * move.sense / 2 for p in ends]
        if stage.name == "exact" and not is_exact(rate):
            if symbols_in(gaps[0]) or symbols_in(gaps[1]):
                yield UNDECIDED
            else:
                yield FAILS if to_ball(gaps[1]) > to_ball(rate) * to_ball(gaps[0]) else HOLDS
            return
        bound = stage.arithmetic.number(rate) * gaps[0]

        def allowance(noise: Noise) -> float:
            error = stage.length(move.before.x - stage.optimizer) + noise.x
            return float(noise.f + noise.gradient * error + move.slope_noise(noise))

        yield move.judge(gaps[1] - bound, "≤", stage.size(bound), allowance)

    return claims


def _armijo(move: _Move) -> Iterator[str]:
    """The step is s·βᵐ and passes the test, and the trial before it does not."""
    stage, rule = move.stage, move.stage.method.rule
    assert isinstance(rule, Armijo)
    rejected = len(move.trials) - 1
    due = rule.initial * stage.arithmetic.integer_power(rule.shrink, rejected)
    yield move.judge(move.size - due, "=", stage.size(due), lambda n: 0)
    promised = rule.decrease * (move.before.gradient @ move.direction)
    excess = (move.after.f - move.before.f - move.size * promised) * move.sense
    yield move.judge(excess, "≤", 0, lambda n: n.f)
    if rejected:
        longer = move.size / rule.shrink
        try:
            value = stage.setting.oracle.value(move.before.x + move.direction * longer)
        except (OutsideDomain, ZeroDivisionError, OverflowError):
            return
        yield move.judge(
            (move.before.f + longer * promised - value) * move.sense, "<", 0, lambda n: n.f
        )


def _feasible(move: _Move) -> Iterator[str]:
    stage = move.stage
    assert stage.setting.feasible is not None
    for point in (move.before, move.after) if move.index == 0 else (move.after,):
        x = stage.arithmetic.entries(point.x)
        for constraint in stage.setting.feasible.constraints:
            terms, relation = constraint.terms(x), "=" if constraint.is_equality else "≤"
            reach = stage.size(*constraint.linear.values()) * stage.length(move.direction)
            yield move.judge(sum(terms), relation, stage.size(*terms) + reach, lambda n: n.x)


def _projection(move: _Move) -> Iterator[str]:
    """‖d‖² ≤ −s⟨g, d⟩, which the projection inequality gives for z = x."""
    stage, reach = move.stage, move.stage.method.reach
    slope = (move.before.gradient @ move.direction) * reach * move.sense
    squared, pull = move.direction @ move.direction, stage.length(move.before.gradient) * reach
    yield move.judge(
        squared + slope,
        "≤",
        stage.size(slope),
        lambda n: (n.x + 1e-16 * pull) * pull + n.x * stage.length(move.direction),
    )


def _newton_equation(move: _Move) -> Iterator[str]:
    image = move.stage.setting.oracle.hessian(move.before.x)
    reach = move.stage.length(move.direction)
    yield move.same(
        image @ move.direction,
        -move.before.gradient,
        lambda n: n.gradient + 1e-15 * reach * float(abs(image).sum()),
    )


def _conjugate_directions(move: _Move) -> Iterator[str]:
    """dₖ₋₁ᵀQ·dₖ = 0, where Q·(xₖ₊₁ − xₖ) is the change in the gradient."""
    if move.index:
        length = move.stage.length
        earlier = move.before.x - move.stage.point(move.index - 1).x
        change = move.after.gradient - move.before.gradient
        yield move.orthogonal(
            earlier,
            change,
            lambda n: 1e3 * (n.gradient * length(earlier) + n.x * length(change)),
        )


class _Property(NamedTuple):
    name: str
    claims: Callable[[_Move], Iterator[str]]
    exact_data: bool = True


def fixed_step_converges(run: Run, facts: QuadraticFacts | None) -> bool | None:
    """Whether 0 < α < 2/M on a definite quadratic; None where that is unknown or does not apply."""
    size = run.method.reach
    if not facts or not isinstance(run.method.rule, Fixed) or size is None:
        return None
    limit = facts.bowl.fixed_step_limit
    if limit is None or (symbols_in(size) and not is_exact(limit)):
        return None
    size, limit = alike(size, limit)
    beyond = facts.bowl.signs(size - limit)
    if beyond == NEGATIVE and facts.bowl.signs(size) == POSITIVE:
        return True
    return False if beyond <= NONNEGATIVE else None


def _properties(run: Run, facts: QuadraticFacts | None) -> Iterator[_Property]:
    """Only what theory promises of this method is checked: a fixed step may rightly go uphill."""
    direction, rule = run.method
    exact_search, steepest = isinstance(rule, ExactSearch), isinstance(direction, Steepest)
    if exact_search:
        yield _Property(
            *(
                ("orthogonal-steps", _orthogonal_steps)
                if steepest
                else ("line-minimum", _line_minimum)
            )
        )
    if isinstance(rule, Armijo):
        yield _Property("armijo", _armijo)
    if not isinstance(rule, Fixed) or fixed_step_converges(run, facts):
        yield _Property("descent", _descent)
    if facts and steepest:
        rate = theoretical_rate(run, facts.bowl)
        open_question = facts.bowl.is_definite or facts.bowl.definiteness == "undecided"
        if rate is not None or (exact_search and open_question):
            yield _Property("rate-bound", _rate_bound(rate), rate is None or is_exact(rate))
    if isinstance(direction, Projected):
        yield _Property("feasible", _feasible)
        yield _Property("projection", _projection)
    if isinstance(direction, Newton):
        yield _Property("newton-equation", _newton_equation)
    if isinstance(direction, FletcherReeves) and facts and exact_search and len(run.points) > 2:
        yield _Property("conjugate-directions", _conjugate_directions)
    yield _Property("recorded-values", _recorded_values)


def verify(run: Run, facts: QuadraticFacts | None) -> list[Check]:
    if len(run.points) == 1:
        return _checks_of_start(run)
    with working_precision(run.bits):
        properties = list(_properties(run, facts))
        found = {prop.name: (HOLDS, None) for prop in properties}  # type: dict[str, tuple[str, int | None]]
        stages = {name: _Stage(run, name, facts) for name in {p.arithmetic for p in run.points[1:]}}
        for index, following in enumerate(run.points[1:]):
            stage = stages[following.arithmetic]
            for name, verdict in _verdicts(stage, index, properties):
                if _worst((found[name][0], verdict)) != found[name][0]:
                    found[name] = verdict, index
            stage.points.pop(index - 1, None)
    basis = _basis(run)
    return [
        Check(name, found[name][0], basis if exact_data else "numeric", found[name][1])
        for name, _, exact_data in properties
    ]


def _verdicts(stage: _Stage, index: int, properties: list[_Property]) -> Iterator[tuple[str, str]]:
    """All but those that hold."""
    move = None
    for name, claims, _ in properties:
        try:
            move = move or _Move(stage, index)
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
    stage = _Stage(run, "exact", None)
    start = stage.point(0)
    residual, checks = start.gradient, []
    if feasible := stage.setting.feasible:
        residual = stage.method.direction.heading(stage.setting, start, None).direction
        sides = [(c.side(start.x, stage.arithmetic), c.is_equality) for c in feasible.constraints]
        inside = all(side == 0 or (side < 0 and not equality) for side, equality in sides)
        checks.append(Check("feasible", HOLDS if inside else FAILS, _basis(run)))
    verdict = HOLDS if all(map(stage.arithmetic.is_zero, residual)) else FAILS
    return [*checks, Check("stationary", verdict, _basis(run))]
