"""When a run ends: its goal is met, it diverges, or round-off has taken over."""

from __future__ import annotations

import math
from typing import Any

from symdescent.arithmetic.balls import to_float
from symdescent.arithmetic.exact import Number
from symdescent.methods.directions import Steepest
from symdescent.methods.method import Goal, Method
from symdescent.methods.record import Point, Stop
from symdescent.methods.round_off import noise_at
from symdescent.methods.setting import Setting
from symdescent.methods.step_sizes import Armijo, Fixed, falls_for_ever
from symdescent.problem.objective import QuadraticOracle

STEP_LIMIT = 100_000
_ESCAPE = 1e30
_PATIENCE = 200
_UNDERFLOW = 1e-290


class Watch:
    """Looks at each iterate in turn. `residual` is the gradient, or x̄ − x under constraints."""

    def __init__(self, setting: Setting, method: Method, goal: Goal, numeric: bool) -> None:
        self.setting, self.method, self.goal, self.numeric = setting, method, goal, numeric
        self.is_float = setting.arithmetic.name == "float"
        self.tolerance_squared: Number = None
        if goal.tolerance is not None:
            self.tolerance_squared = setting.arithmetic.number(goal.tolerance**2)
        self.is_quadratic = isinstance(setting.oracle, QuadraticOracle) and not setting.feasible
        self.escape = 0.0
        self.best_value = self.least_residual = self.last_residual = math.inf
        self.largest_residual = 0.0
        self.idle = self.growing = 0

    def stop(self, index: int, here: Point, residual: Any, before: Point | None) -> Stop | None:
        arithmetic, goal = self.setting.arithmetic, self.goal
        if all(map(arithmetic.is_zero, residual)):
            return Stop("stationary")
        squared = residual @ residual if self.is_float or goal.tolerance is not None else None
        if self.is_float and squared < _UNDERFLOW:
            return self._round_off("the numbers have become too small for floating point")
        if goal.tolerance is not None and arithmetic.is_at_most(squared, self.tolerance_squared):
            return Stop("tolerance")
        if self.is_float and before is not None and self._is_noise(here, before, squared):
            return self._round_off("the gradient has sunk to the level of round-off")
        if index == goal.steps:
            return Stop("steps")
        if goal.steps is None and index >= STEP_LIMIT:
            return Stop(
                "failed",
                f"the limit of {STEP_LIMIT} steps was reached before the tolerance was met",
            )
        return self._astray(here, squared, before) if self.numeric else None

    def _round_off(self, reason: str) -> Stop:
        kind = "stationary" if self.goal.tolerance is None else "failed"
        return Stop(kind, reason, round_off=True)

    def _is_noise(self, here: Point, before: Point, squared: float) -> bool:
        self.largest_residual = max(self.largest_residual, squared)
        if squared > 1e-18 * self.largest_residual:
            return False
        noise = noise_at(self.setting, here.x, before.x)
        if self.setting.feasible:
            reach = to_float(self.method.reach)
            length = math.sqrt(here.gradient @ here.gradient)
            return math.sqrt(squared) <= noise.x + reach * (noise.gradient + 1e-15 * length)
        return math.sqrt(squared) <= noise.gradient

    def _astray(self, here: Point, squared: Number, before: Point | None) -> Stop | None:
        reach = math.sqrt(here.x @ here.x) if self.is_float else math.hypot(*map(to_float, here.x))
        self.escape = self.escape or _ESCAPE * (1 + reach)
        if reach > self.escape:
            return Stop("diverged", "the iterates grow without bound")
        if self.goal.steps is not None or before is None:
            return None
        value, residual = to_float(here.f) * self.setting.sense, to_float(squared)
        self.growing = self.growing + 1 if residual > self.last_residual * (1 + 1e-9) else 0
        self.last_residual = residual
        improved = value < self.best_value or residual < self.least_residual or residual == 0
        self.idle = 0 if improved else self.idle + 1
        self.best_value = min(value, self.best_value)
        self.least_residual = min(residual, self.least_residual)
        return self._hopeless(here, before, reach) if self.is_quadratic or self.idle else None

    def _hopeless(self, here: Point, before: Point, reach: float) -> Stop | None:
        """Without a step count, a run that cannot meet its tolerance must be ended here."""
        direction, rule = self.method
        oracle = self.setting.oracle
        if self.is_quadratic and isinstance(direction, Steepest):
            assert isinstance(oracle, QuadraticOracle)
            # ‖g‖² is log-convex in k here, so once it has grown it grows for ever.
            if (
                isinstance(rule, Fixed)
                and self.growing >= 2
                and not self._tiny(here, before, reach)
            ):
                return Stop("diverged", "the gradient grows with every step")
            if isinstance(rule, Armijo) and falls_for_ever(
                self.setting, oracle.curvature(here.gradient)
            ):
                way = "falls" if self.setting.sense > 0 else "rises"
                return Stop("unbounded", f"f {way} without bound along the last direction")
        if self.idle < _PATIENCE:
            return None
        if not self._tiny(here, before, reach):
            return Stop("diverged", "the iterates keep moving without getting any closer")
        if self.is_float:
            return Stop("failed", "round-off prevents any further progress", round_off=True)
        return None

    def _tiny(self, here: Point, before: Point, reach: float) -> bool:
        return max(abs(to_float(entry)) for entry in here.x - before.x) <= 1e-6 * reach
