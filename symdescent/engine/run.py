"""A whole run: which arithmetic carries which steps, and how precise digits are confirmed."""

from __future__ import annotations

import bisect
import contextlib
import gc
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from flint import arb

from symdescent.arithmetic.balls import (
    BITS_PER_DIGIT,
    bits_for,
    require_numbers,
    to_float,
    working_precision,
)
from symdescent.arithmetic.budget import FOR_A_RUN, TOO_LONG, NoShortForm, allowance
from symdescent.arithmetic.exact import ZERO, Number, Symbolic, size_in_bits, symbols_in, terms_in
from symdescent.arithmetic.kinds import PRECISE, Arithmetic, Exact, OutsideDomain
from symdescent.arithmetic.linear import Vector
from symdescent.basics import progress
from symdescent.basics.errors import InputError, about
from symdescent.basics.optional import present
from symdescent.engine.loop import iterate
from symdescent.engine.method import Goal, Method, Trait
from symdescent.engine.record import Halt, Handover, Point, Stop
from symdescent.engine.round_off import noise_at, residual_noise
from symdescent.engine.setting import Setting, arithmetic_named
from symdescent.formula.values import is_readable
from symdescent.problem.quadratic import exact_vector
from symdescent.problem.reading import Problem
from symdescent.sets.base import Projection

ARITHMETICS = ("auto", "exact", "precise", "float")
LONG_RUN = 500
# `auto` allows digits that grow steadily, as in two variables, but not digits that multiply.
_AUTO_DIGITS, _AUTO_DIGITS_A_STEP, _AUTO_MOST_DIGITS = 150, 12, 4000
_EXACT_DIGITS, _EXACT_DIGITS_IN_ALL = 50_000, 30_000_000
_SYMBOLIC_BITS, _SHORT_BITS = 60_000, 40
_MOST_TERMS = 800
_MOST_PRECISE_STEPS = 12_000
_SWAMPED, _LATE_STEPS, _RISE = 1e-3, 50, 1e-9
_MOST_BITS, _MOST_BITS_IN_ALL = 2**16, 2**26


class Run(NamedTuple):
    problem: Problem
    method: Method
    goal: Goal
    points: tuple[Point, ...]
    stop: Stop
    bits: int
    """The working precision of its balls."""
    handover: Handover | None = None
    entry: Projection | None = None
    """How a start outside the feasible set was brought into it."""

    @property
    def parameters(self) -> set[Any]:
        return parameters_of(self.problem, self.method)

    def step_size(self, index: int) -> Number:
        step = self.points[index].step
        assert step is not None
        is_idle = self.method.is_idle(present(self.points[index].bearing))
        return ZERO if is_idle else self.method.rule.exact_size(index, step)


class TooManySteps(InputError):
    """Exact arithmetic cannot carry the run to its end. So many steps `fit`."""

    def __init__(self, reason: str, fit: int, is_numeric: bool) -> None:
        mend = "Use --arithmetic auto or precise" if is_numeric else "Give the parameters values"
        fewer = f", or ask for --steps {fit}" if fit else ""
        super().__init__(f"Exact arithmetic ends at step {fit + 1}: {reason}. {mend}{fewer}.")
        self.fit = fit


def _readable_steps(points: Sequence[Point]) -> int:
    """Formulas only grow, and the test factors them, so it is made at few iterates."""
    later = points[1:]
    return bisect.bisect(later, False, key=lambda point: not all(map(is_readable, point.x)))


def parameters_of(problem: Problem, method: Method) -> set[Any]:
    return problem.objective.parameters.union(method.parameters, *map(symbols_in, problem.start))


def run_method(
    problem: Problem,
    method: Method,
    goal: Goal,
    arithmetic: str = "auto",
    digits: int = 6,
) -> Run:
    if arithmetic not in ARITHMETICS:
        raise InputError(
            f"--arithmetic is one of {', '.join(ARITHMETICS)}, not {arithmetic!r}.", "arithmetic"
        )
    if goal.tolerance is not None:
        method = method._replace(direction=method.direction.within(goal.tolerance))
    parameters = parameters_of(problem, method)
    if arithmetic in ("precise", "float"):
        with about("arithmetic"):
            require_numbers(parameters, f"--arithmetic {arithmetic}")
    if goal.steps is None:
        with about("tol"):
            require_numbers(parameters, "--tol")
    if problem.objective.is_large and arithmetic == "auto":
        arithmetic = "float"
    if arithmetic != "float" and not isinstance(problem.start, Vector):
        problem = problem._replace(start=exact_vector(problem.start))
    runner = _Runner(Run(problem, method, goal, (), Stop("steps"), bits_for(digits)), digits)
    with working_precision(runner.blank.bits):
        if arithmetic == "float":
            return runner.in_floats(runner.blank)
        if arithmetic == "precise":
            return runner.precisely(runner.blank)
        return runner.exactly(may_move_on=arithmetic == "auto" and not parameters)


def usual_steps(problem: Problem, method: Method, goal: Goal, arithmetic: str, digits: int) -> Run:
    """Where no number of steps was asked for, as many of the usual ones as fit."""
    try:
        run = run_method(problem, method, goal, arithmetic, digits)
        if (
            not run.parameters
            or (fit := max(_readable_steps(run.points), 1)) >= len(run.points) - 1
        ):
            return run
    except TooManySteps as refusal:
        if not ((fit := refusal.fit) and parameters_of(problem, method)):
            raise
    run = run_method(problem, method, Goal(fit), arithmetic, digits)
    return run._replace(stop=Stop("steps", "a further step would give formulas too long to read"))


class _Runner:
    def __init__(self, blank: Run, digits: int) -> None:
        self.blank, self.digits, self.report = blank, max(digits, 17), progress.listener.get()
        self.digits_in_all = 0.0

    def observe(self, index: int, point: Point) -> None:
        self.report("steps", index, self.blank.goal.steps)

    @contextlib.contextmanager
    def _starting(self) -> Iterator[None]:
        try:
            yield
        except (OutsideDomain, ZeroDivisionError):
            raise InputError(
                "f or its gradient is not defined at the start, or is too large to compute. "
                "Choose a start inside its domain.",
                "start",
            ) from None
        except OverflowError:
            raise InputError(
                "The numbers at the start are too large for this arithmetic.", "start"
            ) from None

    def begin(self, begun: Run, arithmetic: Arithmetic) -> tuple[Setting, Run]:
        with self._starting():
            setting = Setting(begun.problem, arithmetic)
            if begun.points:
                setting.point(arithmetic.vector(begun.points[-1].x))
                return setting, begun
            start, entry = arithmetic.vector(begun.problem.start), None
            if setting.feasible:
                projection = setting.feasible.project(start)
                if not all(arithmetic.is_zero(entry) for entry in projection.point - start):
                    start, entry = projection.point, projection
            return setting, begun._replace(points=(setting.point(start),), entry=entry)

    def continued(self, begun: Run, arithmetic: Arithmetic) -> Run:
        setting, run = self.begin(begun, arithmetic)
        points = list(run.points)
        last = len(points) + _MOST_PRECISE_STEPS if arithmetic is PRECISE else None

        def observe(index: int, point: Point) -> None:
            if index + 1 == last:
                raise Halt(
                    "failed", f"precise arithmetic is limited to {_MOST_PRECISE_STEPS} steps"
                )
            self.observe(index, point)

        stop = iterate(setting, run.method, run.goal, points, observe, numeric=True)
        return run._replace(points=tuple(points), stop=stop)

    def in_floats(self, begun: Run) -> Run:
        import numpy as np

        # The records hold no cycles, and searching them for garbage takes a quarter of a long run.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            with np.errstate(all="ignore"):
                return self.continued(begun, arithmetic_named("float", begun.problem))
        finally:
            if was_collecting:
                gc.enable()

    def exactly(self, may_move_on: bool) -> Run:
        run, points = self.blank, []
        numeric = not run.parameters

        def observe(index: int, point: Point) -> None:
            self.require_short(index, point, may_move_on)
            self.observe(index, point)

        try:
            with allowance(FOR_A_RUN):
                setting, run = self.begin(
                    run, Exact(run.problem.assumptions, short_only=may_move_on)
                )
                points = list(run.points)
                stop = iterate(setting, run.method, run.goal, points, observe, numeric)
        except NoShortForm as error:
            reason, index = str(error), max(len(points) - 1, 0)
            if may_move_on:
                return self.finished(run, points) or self.moved_on(
                    run._replace(points=tuple(points)), index, reason
                )
            raise TooManySteps(
                reason, index if numeric else _readable_steps(points), numeric
            ) from None
        last = points[-1]
        if not numeric and points[1:] and max(map(terms_in, (last.f, *last.x))) > _MOST_TERMS:
            raise TooManySteps(TOO_LONG, _readable_steps(points[:-1]), numeric)
        return run._replace(points=tuple(points), stop=stop)

    def finished(self, run: Run, points: Sequence[Point]) -> Run | None:
        """The last iterate of a given step stays exact, although f has no short form there."""
        last = points[-1] if points and len(points) == run.goal.steps else None
        if not (last and last.bearing and run.method.has(Trait.GIVEN)):
            return None
        if max(map(size_in_bits, (*last.x, *last.bearing.direction))) > _SHORT_BITS:
            return None
        setting, points = Setting(run.problem, Exact()), [*points]
        with contextlib.suppress(ArithmeticError):
            stop = iterate(setting, run.method, run.goal, points, self.observe, numeric=True)
            return run._replace(points=tuple(points), stop=stop) if stop.kind == "steps" else None
        return None

    def require_short(self, index: int, point: Point, may_move_on: bool) -> None:
        bits = max(map(size_in_bits, point.x))
        digits = bits / BITS_PER_DIGIT
        self.digits_in_all += digits * len(point.x)
        most: float = _EXACT_DIGITS
        if may_move_on:
            most = min(_AUTO_DIGITS + _AUTO_DIGITS_A_STEP * index, _AUTO_MOST_DIGITS)
        if bits > _SYMBOLIC_BITS and any(isinstance(entry, Symbolic) for entry in point.x):
            raise NoShortForm(TOO_LONG)
        if digits > most or self.digits_in_all > _EXACT_DIGITS_IN_ALL:
            raise NoShortForm(f"the fractions have grown to about {round(digits)} digits")

    def moved_on(self, begun: Run, index: int, reason: str) -> Run:
        """Floats carry a long run, unless their round-off would show in it."""
        if begun.goal.steps is None or begun.goal.steps - index > LONG_RUN:
            with contextlib.suppress(InputError, OverflowError):
                run = self.in_floats(begun)
                most_precise = _MOST_PRECISE_STEPS if _may_be_round_off(run) else LONG_RUN
                if len(run.points) - index > most_precise:
                    return run._replace(handover=Handover(index, "float", reason))
        return self.precisely(begun)._replace(handover=Handover(index, "precise", reason))

    def precisely(self, begun: Run) -> Run:
        """Double the precision until two runs agree on every recorded number."""
        coarse, bits = self.continued(begun, PRECISE), begun.bits
        while True:
            bits *= 2
            with working_precision(bits):
                fine = self.continued(begun, PRECISE)._replace(bits=bits)
                agreed = _agreeing_points(coarse, fine, self.digits)
            same_end = coarse.stop.kind == fine.stop.kind and not fine.stop.round_off
            if same_end and agreed == len(fine.points) == len(coarse.points):
                return fine
            most = _MOST_BITS if begun.problem.objective.is_polynomial else _MOST_BITS // 8
            if bits >= max(most, 4 * begun.bits) or bits * len(fine.points) > _MOST_BITS_IN_ALL:
                break
            coarse = fine
        kept = fine.points[: max(agreed, len(begun.points), 1)]
        reason = f"further steps would need more than {round(bits / BITS_PER_DIGIT)} digits"
        last = kept[-1]._replace(step=None)
        return fine._replace(points=(*kept[:-1], last), stop=Stop("failed", reason, round_off=True))


def _may_be_round_off(run: Run) -> bool:
    """Whether a float run's ending, or its last f or residual, could be round-off's doing."""
    if run.stop.round_off or run.stop.kind in ("stationary", "diverged"):
        return True
    before, last = run.points[-2:][0], run.points[-1]
    if before.arithmetic != "float":
        return False
    # A fixed step that still goes uphill may be chaotic, and then round-off steers it.
    values = [to_float(point.f) * run.problem.sense for point in run.points[-_LATE_STEPS:]]
    if run.method.has(Trait.GIVEN) and any(
        b - a > _RISE * abs(a) for a, b in itertools.pairwise(values)
    ):
        return True
    setting = Setting(run.problem, arithmetic_named("float", run.problem))
    return noise_at(setting, last.x, before.x).f > _SWAMPED * abs(last.f) or residual_noise(
        setting, run.method.gradient_step, last, before
    ) > _SWAMPED * math.hypot(*last.residual)


def _numbers(recorded: Any) -> Iterator[Number]:
    if isinstance(recorded, tuple | dict):
        for part in recorded.values() if isinstance(recorded, dict) else recorded:
            yield from _numbers(part)
    elif isinstance(recorded, arb):
        yield recorded


def _agreeing_points(coarse: Run, fine: Run, digits: int) -> int:
    tolerance = arb(10) ** -(digits + 3)

    def agree(one: arb, other: arb) -> bool:
        if other.contains(0):
            return bool(one.contains(0))
        return bool(abs(one.mid() - other) <= tolerance * abs(other))

    for count, (one, other) in enumerate(zip(coarse.points, fine.points)):
        ours, theirs = list(_numbers(one)), list(_numbers(other))
        if len(ours) != len(theirs) or not all(map(agree, ours, theirs)):
            return count
    return min(len(coarse.points), len(fine.points))
