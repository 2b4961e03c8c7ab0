"""Step sizes from a formula in the step's number, such as 1/(k + 1)."""

from __future__ import annotations

import contextlib
import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from symdescent.analysis.quadratic import QuadraticFacts
from symdescent.arithmetic.budget import NoShortForm
from symdescent.arithmetic.exact import Number
from symdescent.arithmetic.kinds import Arithmetic, Exact, OutsideDomain
from symdescent.arithmetic.signs import NONPOSITIVE
from symdescent.basics.errors import InputError
from symdescent.basics.optional import present
from symdescent.document.blocks import Block, Piece
from symdescent.engine.method import Constant, GivenSteps, Trait
from symdescent.engine.record import Halt, Point, Step
from symdescent.engine.run import Run
from symdescent.explain.method import MethodWords
from symdescent.explain.working import Stage, Working
from symdescent.formula.tree import Formula, equation
from symdescent.methods.choice import Request
from symdescent.problem.designs import Design, curvature_and_error
from symdescent.problem.sequences import InIndex
from symdescent.verify.properties import Promise
from symdescent.worlds.world import World


@dataclass(frozen=True)
class Schedule(GivenSteps):
    sizes: InIndex
    arithmetic: Arithmetic = field(compare=False)
    traits, title = Trait.GIVEN, "given step sizes"
    mistakes = {"counted-from-one": "The step size is that of the next step: k is counted from 0."}

    @classmethod
    def chosen(cls, request: Request) -> Self:
        rule = cls(present(request.sequence("step_size")), Exact(request.problem.assumptions))
        try:
            rule.size_at(0)
        except Halt:
            raise InputError(
                "--step-size has no positive value at k = 0, the first step. Write 1/k as 1/(k+1).",
                "step_size",
            ) from None
        return rule

    def converted(self, arithmetic: Arithmetic) -> Self:
        return replace(self, arithmetic=arithmetic)

    @property
    def numbers(self) -> list[Number]:
        return self.sizes.parameters

    @cached_property
    def _function(self) -> Callable[[int], Number]:
        return self.sizes.function(self.arithmetic)

    def size_at(self, index: int) -> Number:
        with contextlib.suppress(OutsideDomain, ZeroDivisionError):
            if not self.arithmetic.signs(size := self._function(index)) <= NONPOSITIVE:
                return size
        raise Halt("failed", "the formula gives no positive size for the next step")

    def exact_size(self, index: int, step: Step) -> Number:
        try:
            return self.size_at(index)
        except NoShortForm:
            return step.size

    def promises(self, run: Run, facts: QuadraticFacts | None) -> list[Promise]:
        """A given step may rightly go uphill."""
        return []

    def formula(self, words: MethodWords) -> Formula:
        return self.sizes.formula(words.notation)

    def constants(self, words: MethodWords) -> list[Constant]:
        n = words.notation
        return [Constant("the step sizes", n.alpha(n.k), self.formula(words))]

    def description(
        self, words: MethodWords, facts: QuadraticFacts | None
    ) -> tuple[list[Piece], list[Block]]:
        n = words.notation
        return ["The step sizes are ", equation(n.alpha(n.k), self.formula(words)), "."], []

    def stages(self, working: Working) -> list[Stage]:
        return [_worked] if working.step else []

    def listing(self, words: MethodWords) -> None:
        return None

    def size_in(self, world: World, k: int) -> Number:
        return self.size_at(k + world.errs("counted-from-one"))

    @classmethod
    def design(cls, chance: random.Random, size: int) -> Design:
        top, slope, first = chance.choice((1, 1, 2)), chance.choice((1, 2)), chance.randint(1, 6)
        sizes = f"{top}/({'' if slope == 1 else slope}k + {first})"
        return Design(*curvature_and_error(chance, size, gentle=True), {"step_size": sizes})

    def is_instructive(self, points: Sequence[Point]) -> bool:
        return points[-1].f < points[0].f


def _worked(working: Working) -> Iterable[Block]:
    n, k = working.n, working.index
    working.lines.append(equation(n.alpha(k), n.show(working.run.step_size(k))))
    return ()
