"""Armijo's rule: the first of s, sβ, sβ², … with f(x + αd) ≤ f(x) + σα⟨g, d⟩."""

from __future__ import annotations

import contextlib
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

from flint import fmpq

from symdescent.analysis.quadratic import QuadraticFacts
from symdescent.arithmetic.balls import (
    require_numbers,
)
from symdescent.arithmetic.exact import (
    HALF,
    ONE,
    Number,
    symbols_in,
)
from symdescent.arithmetic.kinds import OutsideDomain
from symdescent.arithmetic.linear import Vector
from symdescent.arithmetic.signs import constant_sign
from symdescent.basics.verdicts import FAILS, Verdict
from symdescent.document.blocks import (
    Block,
    Picture,
    Piece,
    display,
    say,
)
from symdescent.engine.method import (
    Constant,
    Trait,
    TrialRule,
)
from symdescent.engine.rays import descending_slope
from symdescent.engine.record import Bearing, Halt, Point, Step, Trial
from symdescent.engine.run import Run
from symdescent.engine.setting import Setting
from symdescent.explain.method import MethodWords
from symdescent.explain.trials import (
    acceptable_words,
    bound_formula,
    decrease_excess,
    start_of_search,
    trial_table,
)
from symdescent.explain.working import Stage, Working
from symdescent.formula.tree import (
    Fence,
    Name,
    chain,
    equation,
)
from symdescent.methods import listings
from symdescent.methods.choice import DEFAULT_DECREASE, Request
from symdescent.problem.designs import Design, armijo_options, curvature_and_error
from symdescent.problem.objective import QuadraticOracle
from symdescent.verify.judging import Move
from symdescent.verify.properties import DESCENT, Promise
from symdescent.verify.trials import as_recorded, line_of, value_at
from symdescent.worlds.evaluation import (
    decrease_bound,
    decreases_enough,
    searched,
)
from symdescent.worlds.quantities import Quantity
from symdescent.worlds.world import Unavailable, World

if TYPE_CHECKING:
    from symdescent.verify.sieve import Steps

MAX_TRIALS = 2000
_TRIALS_BEFORE_DOUBT = 30
_MOST_MARKED = 60
"""With a wrong gradient or value, no trial need ever pass."""


def _trial_sizes(world: World, quantity: Quantity) -> Vector:
    last = world("alpha", quantity.k)
    sizes = world.assignment.method.possible_trials()
    return Vector(size for size in sizes if constant_sign(size - last) >= 0)


def _exponent(world: World, size: Number) -> Number:
    """The m of α = s·βᵐ."""
    sizes = enumerate(world.assignment.method.possible_trials())
    count = next((m for m, tried in sizes if tried == size), None)
    if count is None:
        raise Unavailable("the step size is none of Armijo's trials")
    return fmpq(count)


@dataclass(frozen=True)
class Armijo(TrialRule):
    shrink: Number
    traits, title = Trait.TRIES, "Armijo's rule"
    formulas = {
        "trials": _trial_sizes,
        "exponent": lambda world, q: _exponent(world, world("alpha", q.k)),
        "trial_exponent": lambda world, q: _exponent(world, q.detail),
        "bound": decrease_bound,
        "passes": lambda world, q: fmpq(int(decreases_enough(world, q.k, q.detail))),
    }

    @classmethod
    def chosen(cls, request: Request) -> Self:
        initial = request.positive("initial_step", ONE)
        shrink = request.positive("shrink", HALF, below_one=True)
        rule = cls(initial, request.positive("sufficient_decrease", DEFAULT_DECREASE, True), shrink)
        require_numbers(set().union(*map(symbols_in, rule.numbers)), "Armijo's rule")
        return rule

    def trial_size(self, count: int) -> Number:
        return self.initial * self.shrink**count

    def possible_trials(self) -> Iterator[Number]:
        return map(self.trial_size, range(_MOST_MARKED))

    def step(self, setting: Setting, index: int, here: Point, bearing: Bearing) -> Step:
        return self._search(setting, here, bearing.direction, MAX_TRIALS)

    def _search(self, setting: Setting, here: Point, direction: Vector, most: int) -> Step:
        slope, sense, start = descending_slope(setting, here, direction), setting.sense, here.f
        arithmetic, line = setting.arithmetic, setting.oracle.along(here.x, direction)
        slope, start = arithmetic.number(slope), arithmetic.number(start)
        is_at_most, promised = arithmetic.is_at_most, self.decrease * slope
        trials: list[Trial] = []
        size = self.initial
        for count in range(most):
            bound = start + size * promised
            try:
                value = line(size)
                accepted = is_at_most(value, bound) if sense > 0 else is_at_most(bound, value)
            except (OutsideDomain, ZeroDivisionError, OverflowError):
                value, accepted = None, False
            trials.append(
                tuple.__new__(Trial, (size, value, bound, accepted, None))
            )  # Twice as fast.
            if accepted or count > _TRIALS_BEFORE_DOUBT:
                if arithmetic.is_zero(start + size * slope - start):
                    raise Halt("failed", "round-off hides any further change in f", round_off=True)
                if accepted:
                    return Step(size, tuple(trials))
            size = size * self.shrink
        raise Halt("failed", f"{most} trials found no step that passes Armijo's test")

    def exact_size(self, index: int, step: Step) -> Number:
        return self.trial_size(len(step.trials) - 1)

    def shortcut(self, setting: Setting, here: Point, bearing: Bearing, taken: Step) -> Step | None:
        if len(taken.trials) <= 2:
            return None
        later = replace(self, initial=setting.arithmetic.number(taken.trials[-2].size))
        step = later.step(setting, 0, here, bearing)
        return step if len(step.trials) > 1 else None

    def promises(self, run: Run, facts: QuadraticFacts | None) -> list[Promise]:
        words: list[Piece] = ["each step size is the first trial that passes Armijo's test"]
        return [
            Promise("armijo", _is_first_to_pass, lambda _: words, at_once=_all_first_to_pass),
            DESCENT,
        ]

    def _begins_at_one(self, words: MethodWords) -> bool:
        return bool(words.problem.feasible) and self.initial == 1

    def constants(self, words: MethodWords) -> list[Constant]:
        """On a set the trials begin at 1, and s belongs to the direction."""
        given = words.notation.given
        first = (
            []
            if self._begins_at_one(words)
            else [Constant("the first trial", words.s, given(self.initial))]
        )
        return [
            *first,
            Constant("the factor between trials", words.beta, given(self.shrink)),
            Constant("the constant of sufficient decrease", words.sigma, given(self.decrease)),
        ]

    def description(
        self, words: MethodWords, facts: QuadraticFacts | None
    ) -> tuple[list[Piece], list[Block]]:
        n, k, s, beta = words.notation, words.notation.k, words.s, words.beta
        sizes = (
            [n.given(ONE), beta, beta**2]
            if self._begins_at_one(words)
            else [s, s * beta, s * beta**2]
        )
        pieces: list[Piece] = ["With ", *words.rule_constants(), ", the step size ", n.alpha(k)]
        pieces += [
            " is the first ",
            n.alpha(),
            " among ",
            Fence("", [*sizes, Name("…")]),
            " for which",
        ]
        test = chain(n.f(words.ray(k)), "≤" if words.descending else "≥", words.decrease_bound(k))
        return pieces, [display(test)]

    def stages(self, working: Working) -> list[Stage]:
        return [self._worked]

    def _worked(self, working: Working) -> Iterator[Block]:
        n, k = working.n, working.index
        yield from start_of_search(working)
        if working.step is None:
            return
        trials, value = working.step.trials, n.f(working.words.ray(k))
        yield say(
            "The test compares ", value, " with the bound ", bound_formula(working, self), ":"
        )
        verdicts = ["yes" if trial.accepted else "no" for trial in trials]
        yield trial_table(
            working, [*map(self.trial_size, range(len(trials)))], {"accepted": verdicts}
        )
        passing = acceptable_words(
            working, lambda line: [decrease_excess(line, working, self)], "pass"
        )
        yield say(*passing, "So ", equation(n.alpha(k), n.show(working.run.step_size(k))), " and")

    def pictures(self, run: Run, words: MethodWords) -> Iterator[Picture]:
        from symdescent.explain.search_picture import search_picture

        return search_picture(run, words)

    def listing(self, words: MethodWords) -> Callable[..., Any]:
        return listings.armijo

    def lettered(self) -> dict[str, Number]:
        return {"s": self.initial, "β": self.shrink, "σ": self.decrease, "c": self.decrease}

    def size_in(self, world: World, k: int) -> Number:
        if world.has("exponent", k) and world("exponent", k) in range(_MOST_MARKED):
            return self.trial_size(int(world("exponent", k).p))
        if world.has("trials", k):
            return world("trials", k)[-1]
        tried = any(
            q.kind in ("trial", "bound", "passes", "slope") and q.k == k for q in world.stated
        )
        if not tried and not world.mistake[0].startswith("armijo") and not world.route("armijo", 2):
            most = MAX_TRIALS if world.is_truth else _MOST_MARKED

            def search(setting: Setting, here: Point, bearing: Bearing) -> Number:
                rule = self.converted(setting.arithmetic)
                return self.exact_size(k, rule._search(setting, here, bearing.direction, most))

            return searched(world, k, search, tries=True)
        for size in self.possible_trials():
            with contextlib.suppress(Unavailable):
                if world("passes", k, size):
                    return size
        raise Unavailable("no trial passes Armijo's test")

    @classmethod
    def design(cls, chance: random.Random, size: int) -> Design:
        return Design(*curvature_and_error(chance, size), armijo_options(chance))

    def is_instructive(self, points: Sequence[Point]) -> bool:
        """One or two trials fail at each step. On a set, none need."""
        steps = [(point.step, point.bearing) for point in points if point.step and point.bearing]
        return all(
            (1 if bearing.longest else 2) <= len(step.trials) <= 3 for step, bearing in steps
        )


def _all_first_to_pass(steps: Steps) -> Any:
    rule = steps.method.rule
    assert isinstance(rule, Armijo)
    step, number, records = steps.trials()
    size = rule.initial * float(rule.shrink) ** number
    value = steps.value(steps.x[step] + steps.direction[step] * size[:, None])
    promised = steps.dots(steps.gradient[:-1], steps.direction) * rule.decrease
    bound = steps.f[step] + size * promised[step]
    is_last, loss = step != [*step[1:].tolist(), -1], (value - bound) * steps.sense
    holds = (is_last & (loss <= 0) & steps.same(size, steps.size[step])) | (~is_last & (loss > 0))
    holds &= ~is_last | steps.same(value, steps.f[step + 1])
    for name, due in (("size", size), ("value", value), ("bound", bound)):
        holds &= steps.same(steps.column(records, name), due)
    return steps.all_of(step, holds & (steps.column(records, "accepted") == is_last))


def _is_first_to_pass(move: Move) -> Iterator[Verdict]:
    """The step is s·βᵐ and passes the test, no trial before it does, and the record says so."""
    view, exact = move.view, move.view.run.method.rule
    assert isinstance(exact, Armijo)
    rule = view.once("armijo", lambda: Armijo(*map(view.arithmetic.number, exact.numbers)))
    last = len(move.trials) - 1
    promised = rule.decrease * (move.before.gradient @ move.direction)
    # On a parabola the sizes that pass form an interval, so a long run needs one failure only.
    abridged = view.name == "float" and isinstance(view.setting.oracle, QuadraticOracle)
    first = max(last - 1, 0) if abridged and move.index else 0
    size = rule.initial * view.arithmetic.integer_power(rule.shrink, first)
    line, start = line_of(move), view.arithmetic.number(move.before.f)
    for count in range(first, last + 1):
        value = move.after.f if count == last else value_at(line, size)
        bound = start + size * promised
        if move.trials[count] != (due := Trial(size, value, bound, count == last)):
            yield from as_recorded(move, move.trials[count], due)
        if count == last:
            yield move.judge(move.size - size, "=", view.size(size), lambda n: 0)
            yield move.judge((value - bound) * move.sense, "≤", 0, lambda n: n.f)
        elif value is not None:
            yield move.judge((bound - value) * move.sense, "<", 0, lambda n: n.f)
        size = size * rule.shrink
    if last < 0:
        yield FAILS
