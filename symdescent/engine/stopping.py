"""When a run ends: its goal is met, it diverges, or round-off has taken over."""

from __future__ import annotations

import math

from symdescent.arithmetic.exact import Number
from symdescent.arithmetic.linear import Vector
from symdescent.basics.optional import present
from symdescent.engine.method import Goal, Method
from symdescent.engine.record import Point, Stop, StopKind
from symdescent.engine.round_off import UNDERFLOW, has_underflowed, residual_noise
from symdescent.engine.setting import Setting
from symdescent.engine.straying import Straying

STEP_LIMIT = 100_000
_SUNK = 1e-18


class Watch:
    """Looks at each iterate in turn. `residual` is the gradient, or x̄ − x under constraints."""

    def __init__(self, setting: Setting, method: Method, goal: Goal, numeric: bool) -> None:
        self.setting, self.method, self.goal, self.numeric = setting, method, goal, numeric
        self.is_float = setting.arithmetic.name == "float"
        self.tolerance_squared: Number | None = None
        if goal.tolerance is not None:
            self.tolerance_squared = setting.arithmetic.number(goal.tolerance**2)
        self.largest_residual = 0.0
        self.straying = Straying(setting, method, goal)

    def stop(self, index: int, here: Point, residual: Vector, before: Point | None) -> Stop | None:
        arithmetic, goal = self.setting.arithmetic, self.goal
        squared: Number = (
            arithmetic.dot(residual, residual) if self.is_float or goal.tolerance is not None else 0
        )
        vanishes = not (self.is_float and squared) and all(map(arithmetic.is_zero, residual))
        if vanishes and self._coasts(here, before):
            return Stop("steps") if index == goal.steps else None
        if vanishes and not (self.is_float and has_underflowed(self.setting, here)):
            return Stop("stationary")
        if self.is_float and squared < UNDERFLOW:
            return self._underflow()
        if goal.tolerance is not None and arithmetic.is_at_most(
            squared, present(self.tolerance_squared)
        ):
            return Stop("tolerance")
        if (
            self.is_float
            and self._is_noise(here, before, float(squared))
            and not self._coasts(here, before)
        ):
            what = self.method.direction.residual_words
            kind: StopKind = "stationary" if goal.tolerance is None else "failed"
            return Stop(kind, f"{what} has sunk to the level of round-off", round_off=True)
        if index == goal.steps:
            return Stop("steps")
        if goal.steps is None and index >= STEP_LIMIT:
            return Stop(
                "failed",
                f"the limit of {STEP_LIMIT} steps was reached before the tolerance was met",
            )
        return self.straying.stop(here, squared, before) if self.numeric else None

    def _coasts(self, here: Point, before: Point | None) -> bool:
        direction = self.method.direction.converted(self.setting.arithmetic)
        return self.goal.tolerance is None and direction.coasts(self.setting, here, before)

    def _underflow(self) -> Stop:
        """A gradient that was tiny from the first has not vanished: floats cannot hold it."""
        if self.tolerance_squared is not None and self.tolerance_squared >= UNDERFLOW:
            return Stop("tolerance")
        has_sunk = self.goal.tolerance is None and _SUNK * self.largest_residual > UNDERFLOW
        reason = "the numbers have become too small for floating point"
        return Stop("stationary" if has_sunk else "failed", reason, round_off=True)

    def _is_noise(self, here: Point, before: Point | None, squared: float) -> bool:
        self.largest_residual = max(self.largest_residual, squared)
        if before is None or squared > _SUNK * self.largest_residual:
            return False
        return math.sqrt(squared) <= residual_noise(
            self.setting, self.method.gradient_step, here, before
        )
