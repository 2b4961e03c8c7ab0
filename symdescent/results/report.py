"""The result of `check`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import sympy

from symdescent.arithmetic.balls import to_ball
from symdescent.arithmetic.exact import Number, size_in_bits, symbols_in
from symdescent.arithmetic.linear import Matrix
from symdescent.basics.errors import InputError
from symdescent.document.blocks import Document
from symdescent.document.style import Style
from symdescent.formula.python_syntax import value_syntax
from symdescent.marking.judge.marks import SEVERITY, UNREADABLE, WRONG, Finding, Work
from symdescent.results.base import Result
from symdescent.worlds.quantities import STEP
from symdescent.worlds.world import BITS, mapped


class Mark(NamedTuple):
    line: int
    mark: str
    expected: Any
    """The true value; None with hints, or if the line could not be read."""
    diagnosis: str | None
    text: str
    last_line: int = 0
    place: str = ""
    """Where a person finds it: `line 7`, `cell 3`, `Sheet1 row 4`."""


class MarkedWork(NamedTuple):
    file: str
    first_error: int | None
    marks: list[Mark]
    error: str | None
    notes: list[str]
    method: str | None = None
    """What it was marked under, with the constants; those of several parts are joined by `; `."""


def _reported(value: Number) -> Number:
    """Marking holds an inexact value as a very long rational, which must not pass for exact."""
    return to_ball(value) if not symbols_in(value) and size_in_bits(value) > BITS // 2 else value


class Report(Result):
    """The marks of one work or of a class.

    Attributes:
        works: Each with `file`, `first_error`, `marks`, `error`, `notes` and `method`.
        marks: Of a lone work. Each has `line`, `last_line`, `place`, `text`, `expected`,
            `diagnosis`, and a `mark`: "correct", "rounded", "carried", "wrong" or "unreadable".
        ok: Whether no line is wrong or unreadable.
        first_error: Of a lone work: its first wrong line, or None.

    Example:
        >>> import symdescent as sd
        >>> report = sd.check(["x1 = 0", "x1 = 3"], objective="x^2", start=1)
        >>> [work.first_error for work in report.works]
        [None, 1]
    """

    def __init__(self, works: Sequence[Work], style: Style, hints: bool) -> None:
        self._works, self._style, self._hints = works, style, hints
        self._inputs = tuple(Path(work.name) for work in works)

    def _expected(self, finding: Finding, convert: Any) -> Any:
        value = finding.expected
        if self._hints or value is None:
            return None
        value = finding.part_of(value)
        value = value[0] if finding.quantity is None and len(value) == 1 else value
        return mapped(value, lambda number: convert(_reported(number)))

    def _mark(self, work: Work, finding: Finding) -> Mark:
        symbols = work.parts[finding.part].assignment.problem.symbols
        value = self._expected(
            finding,
            lambda n: symbols.value(n, self._style.digits).xreplace(
                {STEP: sympy.Symbol(STEP.name)}
            ),
        )
        value = (
            sympy.Matrix([list(row) for row in value] if isinstance(value, Matrix) else list(value))
            if isinstance(value, tuple)
            else value
        )
        return Mark(
            finding.line,
            finding.mark,
            value,
            finding.diagnosis,
            work.text_of(finding),
            finding.last_line,
            work.place_of(finding.line),
        )

    def _method(self, work: Work) -> str | None:
        from symdescent.render.text import plain
        from symdescent.report.problems import methods_of

        return "; ".join(dict.fromkeys(map(plain, methods_of(work, self._style)))) or None

    @cached_property
    def works(self) -> list[MarkedWork]:
        return self._marked_works()

    def _marked_works(self) -> list[MarkedWork]:
        with self._computing():
            return [
                MarkedWork(
                    work.name,
                    work.first_error,
                    [self._mark(work, f) for f in work.worst_by_line()],
                    work.error,
                    work.notes,
                    self._method(work),
                )
                for work in self._works
            ]

    def _only_work(self) -> MarkedWork:
        if len(self.works) > 1:
            raise InputError("Several works were marked. Look at each in `works`.")
        return self.works[0]

    @property
    def marks(self) -> list[Mark]:
        return self._only_work().marks

    @property
    def first_error(self) -> int | None:
        return self._only_work().first_error

    @property
    def ok(self) -> bool:
        faults = (WRONG, UNREADABLE)
        return not any(
            work.error or any(f.mark in faults for f in work.findings) for work in self._works
        )

    def _document(self, illustrated: bool) -> Document:
        from symdescent.report.whole import report_document

        methods = [*map(self._method, self._works)]
        return report_document(self._works, methods, self._style, self._hints, illustrated)

    def _data(self) -> dict[str, Any]:
        def mark(work: Work, finding: Finding) -> dict[str, Any]:
            variables = [*work.parts[finding.part].assignment.problem.objective.variables, STEP]
            return {
                "line": finding.line,
                "last_line": finding.last_line,
                "place": work.place_of(finding.line),
                "text": work.text_of(finding),
                "mark": finding.mark,
                "expected": self._expected(
                    finding, lambda n: value_syntax(n, self._style.digits, variables)
                ),
                "diagnosis": finding.diagnosis,
            }

        return {
            "works": [
                {
                    "file": w.name,
                    "first_error": w.first_error,
                    "error": w.error,
                    "notes": w.notes,
                    "method": self._method(w),
                    "marks": [mark(w, f) for f in w.worst_by_line()],
                }
                for w in self._works
            ]
        }

    def _rows(self) -> Iterator[list[object]]:
        yield [
            "file",
            "result",
            "first_error",
            *SEVERITY,
            "first_wrong_line",
            "diagnosis",
            "notes",
            "lines",
            "method",
        ]
        for work in self._works:
            lines = work.worst_by_line()
            marks = work.tally()
            result = (
                "not marked"
                if work.error
                else "fail"
                if marks[WRONG] + marks[UNREADABLE]
                else "pass"
            )
            first = next((finding for finding in lines if finding.mark == WRONG), None)
            yield [
                *(work.name, result, work.first_error),
                *(marks[mark] for mark in SEVERITY),
                first and work.text_of(first),
                work.error or (first and first.diagnosis),
                " ".join(work.notes),
                " | ".join(f"{work.place_of(f.line)} {f.mark}: {work.text_of(f)}" for f in lines),
                self._method(work),
            ]

    def __repr__(self) -> str:
        return f"<Report: {len(self._works)} marked, ok={self.ok}>"
