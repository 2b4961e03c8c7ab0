"""What marking finds."""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple

from symdescent.formula.tree import Formula
from symdescent.marking.assignment import Assignment
from symdescent.marking.compare import flattened
from symdescent.marking.quantities import Quantity

CORRECT, ROUNDED, CARRIED, UNREADABLE, WRONG = SEVERITY = (
    "correct",
    "rounded",
    "carried",
    "unreadable",
    "wrong",
)


DEFINITION = "definition"
"""No mark: the line is only listed in a note."""


class Finding(NamedTuple):
    """The verdict on one claim. A line may hold several."""

    line: int
    mark: str
    diagnosis: str | None = None
    quantity: Quantity | None = None
    coordinate: int | None = None
    label: Formula | None = None
    """The left side, where it is an expression and not one quantity."""
    sides: tuple[tuple[str, Formula], ...] = ()
    expected: Any = None
    """The true value."""
    follows: Any = None
    """The value that the student's own earlier lines give."""
    inputs: dict[str, Any] = {}
    """Those earlier values, for showing the right working."""
    wrong_side: int | None = None
    wrong_entries: tuple[int, ...] = ()
    drift: Any = None

    def part_of(self, value: Any) -> Any:
        """The coordinate that the claim is about, or else the whole value."""
        return value if self.coordinate is None else flattened(value)[self.coordinate]


class Work(NamedTuple):
    name: str
    lines: list[str] = []
    assignment: Assignment | None = None
    findings: list[Finding] = []
    first: int = 0
    """The number that the student gives the start."""
    notes: list[str] = []
    error: str | None = None

    def worst_by_line(self) -> list[Finding]:
        worst: dict[int, Finding] = {}
        for finding in self.findings:
            kept = worst.setdefault(finding.line, finding)
            if SEVERITY.index(finding.mark) > SEVERITY.index(kept.mark):
                worst[finding.line] = finding
        return [worst[line] for line in sorted(worst)]

    def tally(self) -> Counter[str]:
        return Counter(finding.mark for finding in self.worst_by_line())

    def text_of(self, finding: Finding) -> str:
        return self.lines[finding.line - 1].strip()

    @property
    def first_error(self) -> int | None:
        return min(
            (finding.line for finding in self.findings if finding.mark == WRONG), default=None
        )
