"""When a run ends: its goal is met, it diverges, or round-off has taken over."""

from __future__ import annotations

import math
from collections import deque
from typing import Any

from symdescent.arithmetic.balls import to_float
from symdescent.arithmetic.exact import Number
from symdescent.methods.bracketing import unbounded
from symdescent.methods.directions import FletcherReeves, Steepest
from symdescent.methods.method import Goal, Method
from symdescent.methods.record import Point, Stop
from symdescent.methods.round_off import noise_at
from symdescent.methods.setting import Setting
from symdescent.methods.step_sizes import Fixed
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
        self.is_quadratic = isinstance(setting.oracle, QuadraticOracle)
        self.escape = 0.0
        self.best_value = self.least_residual = self.last_residual = math.inf
        self.largest_residual = 0.0
        self.idle = self.growing = self.steps_seen = 0
        self.recent: deque[tuple[float, Any]] = deque(maxlen=8)

    def stop(self, index: int, here: Point, residual: Any, before: Point | None) -> Stop | None:
        arithmetic, goal = self.setting.arithmetic, self.goal
        if all(map(arithmetic.is_zero, residual)):
            return Stop("stationary")
        squared: Number = residual @ residual if self.is_float or goal.tolerance is not None else 0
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
        self.last_residual, self.steps_seen = residual, self.steps_seen + 1
        improved = value < self.best_value or residual < self.least_residual or residual == 0
        self.idle = 0 if improved else self.idle + 1
        self.best_value = min(value, self.best_value)
        self.least_residual = min(residual, self.least_residual)
        if self._cycles(here, value) and not self._tiny(here, before, reach):
            return Stop(
                "diverged", "the iterates have returned to an earlier one, and so they cycle"
            )
        return self._hopeless(here, before, reach) if self.is_quadratic or self.idle else None

    def _cycles(self, here: Point, value: float) -> bool:
        """Conjugate gradients also carry a direction, so a repeated point is no cycle there."""
        repeats = self.idle and any(
            v == value and tuple(x) == tuple(here.x) for v, x in self.recent
        )
        self.recent.append((value, here.x))
        return bool(repeats) and not isinstance(self.method.direction, FletcherReeves)

    def _hopeless(self, here: Point, before: Point, reach: float) -> Stop | None:
        """Without a step count, a run that cannot meet its tolerance must be ended here."""
        direction, rule = self.method
        # With a fixed step ‖g‖² is log-convex in k, so once it has grown it grows for ever.
        fixed = self.is_quadratic and isinstance(direction, Steepest) and isinstance(rule, Fixed)
        if fixed and self.growing >= 2 and not self._tiny(here, before, reach):
            return Stop("diverged", "the gradient grows with every step")
        if self.is_quadratic and not fixed and self._is_endless(before):
            return unbounded(self.setting).stop
        if self.idle < _PATIENCE:
            return None
        if not self._tiny(here, before, reach):
            return Stop("diverged", "the iterates keep moving without getting any closer")
        if self.is_float:
            return Stop("failed", "round-off prevents any further progress", round_off=True)
        return None

    def _is_endless(self, before: Point) -> bool:
        """Whether the last step lies on a feasible ray along which a quadratic never turns."""
        setting, oracle = self.setting, self.setting.oracle
        assert isinstance(oracle, QuadraticOracle) and before.heading is not None
        if oracle.objective.is_large and self.steps_seen % 16:
            return False
        along, sign = before.heading.direction, setting.arithmetic.sign
        if sign(oracle.curvature(along) * setting.sense) > 0:
            return False
        for constraint in setting.feasible.constraints if setting.feasible else ():
            outward = sign(constraint.normal(along) @ along)
            if constraint.squared or outward > 0 or (outward and constraint.is_equality):
                return False
        return sign((before.gradient @ along) * setting.sense) < 0 and not self._tiny_direction(
            before
        )

    def _tiny_direction(self, before: Point) -> bool:
        """In floats a direction at the level of round-off shows nothing."""
        assert before.heading is not None
        along = before.heading.direction
        return bool(self.is_float and along @ along <= 1e-20 * (before.x @ before.x))

    def _tiny(self, here: Point, before: Point, reach: float) -> bool:
        return max(abs(to_float(entry)) for entry in here.x - before.x) <= 1e-6 * reach
