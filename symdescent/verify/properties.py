"""What theory promises of each method, as claims about one step."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from symdescent.analysis.convergence import theoretical_rate
from symdescent.analysis.quadratic import QuadraticFacts
from symdescent.arithmetic.balls import alike, to_ball
from symdescent.arithmetic.exact import Number, is_exact, symbols_in
from symdescent.arithmetic.kinds import OutsideDomain
from symdescent.arithmetic.signs import NEGATIVE, NONNEGATIVE, POSITIVE
from symdescent.methods.directions import FletcherReeves, Newton, Projected, Steepest
from symdescent.methods.exact_search import ExactSearch
from symdescent.methods.round_off import Noise
from symdescent.methods.run import Run
from symdescent.methods.step_sizes import Armijo, Fixed
from symdescent.verdicts import FAILS, HOLDS, UNDECIDED
from symdescent.verify.judging import Move


def _recorded_values(move: Move) -> Iterator[str]:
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


def _line_minimum(move: Move) -> Iterator[str]:
    """φ′(α) = 0, or φ′(1) ≤ 0 where a constrained search runs to its end."""
    stage, slope = move.stage, (move.after.gradient @ move.shift) * move.sense
    at_end = stage.setting.feasible and stage.arithmetic.is_zero(move.size - 1)
    scale = stage.length(move.shift) * stage.length(move.before.gradient)
    yield move.judge(slope, "≤" if at_end else "=", scale, move.slope_noise)


def _orthogonal_steps(move: Move) -> Iterator[str]:
    stage, length = move.stage, move.stage.length
    if move.index + 2 == len(stage.run.points):
        yield from _line_minimum(move)
    if move.index:
        earlier = move.before.x - stage.point(move.index - 1).x

        def allowance(noise: Noise) -> float:
            turn = (noise.gradient * move.size + noise.x) * length(earlier)
            return float(turn + noise.x * length(move.shift) + 1e-9 * (earlier @ earlier))

        yield move.orthogonal(earlier, move.shift, allowance)


def _descent(move: Move) -> Iterator[str]:
    yield move.judge((move.after.f - move.before.f) * move.sense, "<", 0, lambda n: n.f)


def _rate_bound(rate: Number) -> Callable[[Move], Iterator[str]]:
    def claims(move: Move) -> Iterator[str]:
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


def _armijo(move: Move) -> Iterator[str]:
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


def _feasible(move: Move) -> Iterator[str]:
    stage = move.stage
    assert stage.setting.feasible is not None
    for point in (move.before, move.after) if move.index == 0 else (move.after,):
        x = stage.arithmetic.entries(point.x)
        for constraint in stage.setting.feasible.constraints:
            terms, relation = constraint.terms(x), "=" if constraint.is_equality else "≤"
            reach = stage.size(*constraint.linear.values()) * stage.length(move.direction)
            yield move.judge(sum(terms), relation, stage.size(*terms) + reach, lambda n: n.x)


def _projection(move: Move) -> Iterator[str]:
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


def _newton_equation(move: Move) -> Iterator[str]:
    image = move.stage.setting.oracle.hessian(move.before.x)
    reach = move.stage.length(move.direction)
    yield move.same(
        image @ move.direction,
        -move.before.gradient,
        lambda n: n.gradient + 1e-15 * reach * float(abs(image).sum()),
    )


def _conjugate_directions(move: Move) -> Iterator[str]:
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


class Property(NamedTuple):
    name: str
    claims: Callable[[Move], Iterator[str]]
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


def properties_of(run: Run, facts: QuadraticFacts | None) -> Iterator[Property]:
    """Only what theory promises of this method is checked: a fixed step may rightly go uphill."""
    direction, rule = run.method
    exact_search, steepest = isinstance(rule, ExactSearch), isinstance(direction, Steepest)
    if exact_search:
        yield Property(
            *(
                ("orthogonal-steps", _orthogonal_steps)
                if steepest
                else ("line-minimum", _line_minimum)
            )
        )
    if isinstance(rule, Armijo):
        yield Property("armijo", _armijo)
    if not isinstance(rule, Fixed) or fixed_step_converges(run, facts):
        yield Property("descent", _descent)
    if facts and steepest:
        rate = theoretical_rate(run, facts.bowl)
        open_question = facts.bowl.is_definite or facts.bowl.definiteness == "undecided"
        if rate is not None or (exact_search and open_question):
            yield Property("rate-bound", _rate_bound(rate), rate is None or is_exact(rate))
    if isinstance(direction, Projected):
        yield Property("feasible", _feasible)
        yield Property("projection", _projection)
    if isinstance(direction, Newton):
        yield Property("newton-equation", _newton_equation)
    if isinstance(direction, FletcherReeves) and facts and exact_search and len(run.points) > 2:
        yield Property("conjugate-directions", _conjugate_directions)
    yield Property("recorded-values", _recorded_values)
