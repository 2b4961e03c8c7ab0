"""The result of `search`."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import sympy

from symdescent.arithmetic.balls import decimal_text
from symdescent.arithmetic.refusals import computing
from symdescent.basics.verdicts import Check
from symdescent.document.blocks import Block
from symdescent.document.style import Style
from symdescent.engine.run import Run
from symdescent.explain.narrowing import answer_blocks, intervals_of, question_blocks
from symdescent.explain.solution import words_for
from symdescent.formula.python_syntax import MIN_DIGITS
from symdescent.results.about_objective import ObjectiveResult
from symdescent.results.exercise import Parts
from symdescent.verify import verify

if TYPE_CHECKING:
    from symdescent.marking.scores import Share
    from symdescent.platforms.quiz import Asked


class Search(ObjectiveResult):
    """A search in an interval, and its worked solution.

    Attributes:
        objective, variables, gradient, hessian: The problem, as it was read.
        intervals: The first, and one more for each step. Each is a pair of SymPy numbers.
        iterations: The number of steps.
        stop: "steps", "tolerance", "stationary" (bisection has hit f′ = 0) or "failed".
        checks: Each `Check` of the steps.

    Example:
        >>> import symdescent as sd
        >>> sd.search("x^4 - 3x", (0, 2), method="bisection").intervals
        [(0, 2), (0, 1), (1/2, 1), (3/4, 1)]
    """

    def __init__(self, run: Run, style: Style) -> None:
        self._run, self._problem, self._style = run, run.problem, style
        self.iterations, self.stop = len(run.points) - 1, run.stop.kind

    def _computing(self) -> contextlib.AbstractContextManager[None]:
        return computing(self._style.digits, self._run.bits)

    @property
    def intervals(self) -> list[tuple[sympy.Expr, sympy.Expr]]:
        return [(self._value(low), self._value(high)) for low, high in intervals_of(self._run)]

    @cached_property
    def checks(self) -> list[Check]:
        with self._computing():
            return verify(self._run, None)

    def _parts(self, illustrated: bool) -> Parts:
        words = words_for(self._run, self._style)
        return Parts(words.title, self._exercise(), answer_blocks(self._run, self.checks, words))

    def _exercise(self) -> list[Block]:
        return [*question_blocks(self._run, words_for(self._run, self._style))]

    def _asked_for(self) -> list[Share]:
        from symdescent.marking.scores import Share
        from symdescent.methods.intervals import HIGH, LOW, SPAN

        first = self._style.first_index + 1
        example = f"a{first} = … and b{first} = …"
        moved = [
            LOW if a[0] != b[0] else HIGH for a, b in itertools.pairwise(intervals_of(self._run))
        ]
        return [
            Share(f"step {step + 1}", (SPAN, end), step, example=example)
            for step, end in enumerate(moved)
        ] or [Share("the interval")]

    def _in_numbers(self) -> Asked:
        from symdescent.platforms.blanks import search_blanks

        return search_blanks(self._run, self._style)

    def _data(self) -> dict[str, Any]:
        data = self._objective_data(set()) | {"iterations": self.iterations, "stop": self.stop}
        data |= {"reason": self._run.stop.reason} if self._run.stop.reason else {}
        data["intervals"] = [*map(self._syntaxes, intervals_of(self._run))]
        return data | {"checks": [check.to_json() for check in self.checks]}

    def _rows(self) -> Iterator[list[object]]:
        yield ["k", "a", "b"]
        for index, ends in enumerate(intervals_of(self._run), self._style.first_index):
            yield [index, *(decimal_text(end, max(self._style.digits, MIN_DIGITS)) for end in ends)]

    def __repr__(self) -> str:
        return f"<Search: {self.iterations} steps, stop={self.stop!r}>"
