"""How far to go along a direction: the rules' interface, the fixed step and Armijo's rule."""

from __future__ import annotations

from typing import Any, NamedTuple, Protocol

from symdescent.arithmetic.exact import Number
from symdescent.arithmetic.kinds import Arithmetic, OutsideDomain
from symdescent.arithmetic.signs import NONNEGATIVE
from symdescent.methods.record import Halt, Point, Step, Trial
from symdescent.methods.setting import Setting

MAX_TRIALS = 2000
_TRIALS_BEFORE_DOUBT = 30


class StepRule(Protocol):
    def converted(self, arithmetic: Arithmetic) -> StepRule: ...

    def step(self, setting: Setting, here: Point, direction: Any) -> Step: ...


def descending_slope(setting: Setting, here: Point, direction: Any) -> Number:
    """φ′(0), which a line search needs to point the right way."""
    slope = here.gradient @ direction
    signs = setting.arithmetic.signs(slope * setting.sense)
    if signs <= NONNEGATIVE:
        if setting.arithmetic.name != "exact" and (setting.feasible or signs == {0}):
            raise Halt("failed", "round-off hides the slope along the direction", round_off=True)
        way = "downhill" if setting.sense > 0 else "uphill"
        raise Halt("failed", f"the direction does not lead {way}, so a line search cannot use it")
    return slope


class Fixed(NamedTuple):
    size: Number

    def converted(self, arithmetic: Arithmetic) -> StepRule:
        return Fixed(arithmetic.number(self.size))

    def step(self, setting: Setting, here: Point, direction: Any) -> Step:
        return Step(self.size)


class Armijo(NamedTuple):
    """The first of s, sβ, sβ², … with f(x + αd) ≤ f(x) + σα⟨g, d⟩."""

    initial: Number
    shrink: Number
    decrease: Number

    def converted(self, arithmetic: Arithmetic) -> StepRule:
        return Armijo(*map(arithmetic.number, self))

    def step(self, setting: Setting, here: Point, direction: Any, most: int = MAX_TRIALS) -> Step:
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
            trials.append(Trial(size, value, bound, accepted))
            if accepted or count > _TRIALS_BEFORE_DOUBT:
                if arithmetic.is_zero(start + size * slope - start):
                    raise Halt("failed", "round-off hides any further change in f", round_off=True)
                if accepted:
                    return Step(size, tuple(trials))
            size = size * self.shrink
        raise Halt("failed", f"{most} trials found no step that passes Armijo's test")
