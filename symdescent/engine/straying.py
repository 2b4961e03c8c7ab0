"""Signs that a run will not converge. Few of them are proofs, and each stop says if it is one."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from symdescent.arithmetic.balls import to_ball
from symdescent.arithmetic.exact import ONE, Number
from symdescent.arithmetic.kinds import PRECISE
from symdescent.arithmetic.linear import Matrix, Vector
from symdescent.arithmetic.signs import constant_sign
from symdescent.basics.optional import present
from symdescent.engine.method import Goal, Method, Trait
from symdescent.engine.rays import falls_for_ever, unbounded
from symdescent.engine.record import Point, Stop
from symdescent.engine.setting import Setting
from symdescent.problem.objective import QuadraticObjective, QuadraticOracle

_ESCAPE = 1e30
_PATIENCE = 200
_STEADY = 30
_CHANGE = 1e-9
_STALLED = Stop("failed", "round-off prevents any further progress", round_off=True)


def _is_definite(matrix: Iterable[Vector]) -> bool:
    """Whether all the pivots of an exact symmetric matrix are positive."""
    rows = list(matrix)
    for index, row in enumerate(rows):
        if constant_sign(row[index]) <= 0:
            return False
        rows[index + 1 :] = [r - row * (r[index] / row[index]) for r in rows[index + 1 :]]
    return True


class Straying:
    """Sizes are floats in a float run, and otherwise balls, which neither overflow nor round."""

    def __init__(self, setting: Setting, method: Method, goal: Goal) -> None:
        self.setting, self.method, self.goal = setting, method, goal
        self.is_float = setting.arithmetic.name == "float"
        self.size = float if self.is_float else to_ball
        self.is_quadratic = isinstance(setting.oracle, QuadraticOracle)
        self.is_open_ended = goal.steps is None and not method.has(Trait.NARROWS)
        self.is_fixed = method.has(Trait.CONSTANT)
        # Then ‖g‖² is log-convex in k, so once it has grown it grows for ever.
        self.is_linear = self.is_quadratic and self.is_fixed and method.has(Trait.FOLLOWS_GRADIENT)
        self.escape: Number | None = None
        self.best_value: Number = math.inf
        self.least_residual: Number = math.inf
        self.residuals: deque[Number] = deque([math.inf] * 3, maxlen=3)
        self.idle = self.growing = self.steps_seen = self.straight = self.trend = 0
        self.recent: deque[tuple[Number, Any]] = deque(maxlen=8)

    def stop(self, here: Point, squared: Number, before: Point | None) -> Stop | None:
        """`squared` is the square of the residual's length."""
        extent = self._length(here.x)
        if self.escape is None:
            self.escape = _ESCAPE * (1 + extent)
        if before is None:
            return None
        if extent > self.escape and self._has_escaped(here, before, extent):
            if self.is_linear and self._gradient_grew(here, before):
                return self._growing_for_ever()
            return Stop("diverged", "the iterates have grown by over thirty orders of magnitude")
        if not self.is_open_ended:
            return None
        value = self.size(here.f) * self.setting.sense
        self._count(here, before, value, self.size(squared))
        if self._cycles(here, value) and not self._tiny(here, before, extent):
            reason = "the iterates have returned to an earlier one, and so they cycle"
            return self._diverged(reason, proved=here.arithmetic == "exact")
        return self._hopeless(here, before, extent) if self.is_quadratic or self.idle else None

    def overflowed(self, here: Point, before: Point | None) -> Stop:
        """One long step, such as Newton's from a flat place, is no sign of divergence."""
        if before is None or not (
            self._gradient_grew(here, before) and self._length(here.x) > self._length(before.x)
        ):
            reason = "the next step leads to numbers too large for this arithmetic"
            return Stop("failed", reason, round_off=self.is_float)
        return Stop("diverged", "the values have grown too large to compute")

    def _diverged(self, reason: str, proved: bool = False) -> Stop | None:
        if self._must_converge:
            return _STALLED if self.is_float else None
        return Stop("diverged", reason, proved=proved)

    @cached_property
    def _must_converge(self) -> bool:
        """Theory overrules appearances: on a quadratic, 0 < αλ < 2 for all λ is enough."""
        objective, size = self.setting.problem.objective, self.method.gradient_step
        if not isinstance(objective, QuadraticObjective) or objective.is_large or size is None:
            return False
        scaled = objective.matrix * (size * self.setting.sense)
        twos = Matrix.diagonal([2 * ONE] * len(scaled))
        return _is_definite(scaled) and _is_definite(a - b for a, b in zip(twos, scaled))

    def _length(self, vector: Vector) -> Number:
        if self.is_float:
            return math.sqrt(self.setting.arithmetic.dot(vector, vector))
        balls = PRECISE.vector(vector)
        return PRECISE.sqrt(balls @ balls)

    def _gradient_grew(self, here: Point, before: Point) -> bool:
        return bool(self._length(here.gradient) > self._length(before.gradient))

    def _growing_for_ever(self) -> Stop:
        """In floats the growing part may have been seeded by round-off."""
        return Stop("diverged", "the gradient grows with every step", proved=not self.is_float)

    def _has_escaped(self, here: Point, before: Point, extent: Number) -> bool:
        """A run may be on its way to a distant optimum, or may come back from one jump."""
        assert before.bearing is not None
        fell = self.size(here.f - before.f) * self.setting.sense < 0
        if fell and falls_for_ever(self.setting, before.x, before.bearing.direction):
            return True
        jumped = self._length(before.x) < present(self.escape) / math.sqrt(_ESCAPE)
        if fell or jumped or self._gradient_grew(before, here):
            self.escape = 2 * extent
            return False
        return True

    def _count(self, here: Point, before: Point, value: Number, residual: Number) -> None:
        """A step is idle if it sets no record and is part of no steady movement."""
        self.residuals.append(residual)
        self.growing = self.growing + 1 if residual > self.residuals[1] * (1 + _CHANGE) else 0
        self.steps_seen += 1
        # Finer records would make the ending depend on the precision.
        margin = 0 if self.is_float else 1e-15
        if (
            value + margin * abs(value) < self.best_value
            or residual + margin * residual < self.least_residual
        ):
            self.idle = self.straight = self.trend = 0
        else:
            self.idle = 1 if self._is_steady(here, before) else self.idle + 1
        self.best_value = min(self.best_value, value)
        self.least_residual = min(self.least_residual, residual)

    def _is_steady(self, here: Point, before: Point) -> bool:
        """Slow escapes, and returns from afar, keep their way or the trend of their residual."""
        move = here.x - before.x
        onward = len(self.recent) > 1 and self.size(move @ (before.x - self.recent[-2][1])) > 0
        self.straight = self.straight + 1 if onward else 0
        # Two steps apart, so that a zigzag has a trend too.
        earlier, _, latest = self.residuals
        way = int(latest > earlier * (1 + _CHANGE)) - int(latest < earlier * (1 - _CHANGE))
        self.trend = self.trend + way if way * self.trend > 0 else way
        return max(self.straight, abs(self.trend)) >= _STEADY

    def _cycles(self, here: Point, value: Number) -> bool:
        repeats = self.idle and any(
            not (v < value or v > value) and tuple(x) == tuple(here.x) for v, x in self.recent
        )
        self.recent.append((value, here.x))
        return bool(repeats) and self.is_fixed and not self.method.has(Trait.REMEMBERS)

    def _hopeless(self, here: Point, before: Point, extent: Number) -> Stop | None:
        """Without a step count, a run that cannot meet its tolerance must be ended here."""
        if self.is_linear and self.growing >= 2 and not self._tiny(here, before, extent):
            return self._growing_for_ever()
        if self.is_quadratic and not self.is_linear and self._is_endless(before):
            assert before.bearing is not None
            return unbounded(self.setting, before.x, before.bearing.direction).stop
        if self.idle < _PATIENCE:
            return None
        if self._tiny(here, before, extent):
            return _STALLED if self.is_float else None
        # A line search lowers f at every step, even where round-off hides that.
        reason = f"for {_PATIENCE} steps the iterates have moved without getting any closer"
        return self._diverged(reason) if self.is_fixed else None

    def _is_endless(self, before: Point) -> bool:
        """Whether the last step lies on a feasible ray along which a quadratic never turns."""
        setting, oracle = self.setting, self.setting.oracle
        assert isinstance(oracle, QuadraticOracle) and before.bearing is not None
        if oracle.objective.is_large and self.steps_seen % 16:
            return False
        along, sign = before.bearing.direction, setting.arithmetic.sign
        if sign(oracle.curvature(along) * setting.sense) > 0:
            return False
        for constraint in setting.feasible.constraints if setting.feasible else ():
            outward = sign(constraint.normal(along) @ along)
            if constraint.squared or outward > 0 or (outward and constraint.is_equality):
                return False
        # In floats a direction at the level of round-off shows nothing.
        is_noise = self.is_float and along @ along <= 1e-20 * (before.x @ before.x)
        return sign((before.gradient @ along) * setting.sense) < 0 and not is_noise

    def _tiny(self, here: Point, before: Point, extent: Number) -> bool:
        return not self._length(here.x - before.x) > 1e-6 * extent
