"""From files or texts to marked works."""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from symdescent import progress
from symdescent.decoding import MAX_BYTES, decode, read_bytes, split_lines
from symdescent.errors import InputError
from symdescent.marking.assignment import METHOD_OPTIONS, Assignment, assignment_for
from symdescent.marking.claims import findings_of
from symdescent.marking.heading import Heading
from symdescent.marking.lines import joined, statements_in
from symdescent.marking.marker import Marker
from symdescent.marking.marks import DEFINITION, UNREADABLE, WRONG, Finding, Work
from symdescent.marking.numbering import Start, counts_from_zero, numberings, start_among
from symdescent.marking.statement import Statement
from symdescent.marking.tables import find_tables
from symdescent.marking.world import BITS
from symdescent.refusals import computing

MAX_CLAIMS = 5000
_LONGEST_LINE = 2000
_LINES_OF = {
    "objective": ("objective", "maximize", "variables"),
    "start": ("start",),
    "constraints": ("subject_to",),
    "method": METHOD_OPTIONS,
}


def mark_works(sources: Sequence[Any], outside: Mapping[str, Any]) -> list[Work]:
    """A lone work that cannot be marked is refused; in a class it is reported with the rest."""
    if not sources:
        raise InputError("There is no work to mark.")
    with computing(0, BITS):
        if "objective" in outside:
            assignment_for(outside)
    works, report = [], progress.listener.get()
    for count, source in enumerate(sources):
        report("files", count, len(sources))
        is_file = isinstance(source, os.PathLike) or (
            isinstance(source, str) and _names_file(source)
        )
        name = os.fspath(source) if is_file else f"work {count + 1}" if sources[1:] else "work"
        try:
            if not is_file and not isinstance(source, str | bytes):
                raise InputError("Work is given as text or as a pathlib.Path.")
            content = read_bytes(Path(source)) if is_file else source
            with computing(0, BITS):
                works.append(
                    _marked(
                        name, decode(content) if isinstance(content, bytes) else content, outside
                    )
                )
        except InputError as error:
            if len(sources) == 1:
                raise InputError(
                    f"{name}: {error}" if is_file and name not in str(error) else str(error)
                ) from None
            works.append(Work(name, error=str(error)))
    return works


def _names_file(text: str) -> bool:
    return bool(re.fullmatch(r"[^\n=]+\.(?:txt|csv|tsv|md|tex)", text, re.IGNORECASE))


def _marked(name: str, text: str, outside: Mapping[str, Any]) -> Work:
    if len(text) > MAX_BYTES:
        raise InputError(f"The work is longer than {MAX_BYTES} characters, which is the limit.")
    typed = split_lines(text)
    lines = joined([line if len(line) <= _LONGEST_LINE else "" for line in typed])
    heading = Heading(lines, outside)
    if "objective" not in {**outside, **heading.options}:
        raise InputError(
            "No objective is stated. Add a line such as f(x, y) = x^2 + 2y^2, or give --objective."
        )
    names = _assignment(heading, {**outside, **heading.options, "start": None}).problem.names
    statements, notes = _statements_of(lines, heading, names)
    statements, firsts = _without_start(statements, heading, names)
    best = _best_attempt(statements, heading, firsts)
    overlong = f"The line is longer than {_LONGEST_LINE} characters."
    findings = [finding for finding in best.findings if finding.mark != DEFINITION]
    findings += [
        Finding(n, UNREADABLE, overlong)
        for n, line in enumerate(typed, 1)
        if len(line) > _LONGEST_LINE
    ]
    if not findings:
        raise InputError("There is nothing to mark. Write one claim a line, such as alpha0 = 1/2.")
    if unmarked := sorted(
        {finding.line for finding in best.findings} - {finding.line for finding in findings}
    ):
        notes.append(f"Not marked, as a definition or an equation to solve: {_lines(unmarked)}.")
    findings.sort(key=lambda finding: finding.line)
    return Work(name, typed, best.truth, findings, max(best.first, 0), notes + best.notes)


def _lines(numbers: Sequence[int]) -> str:
    return f"line{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"


def _assignment(heading: Heading, options: Mapping[str, Any]) -> Assignment:
    try:
        return assignment_for(options)
    except InputError as error:
        where = f" ({_lines(sorted(set(heading.lines.values())))})" if heading.lines else ""
        raise InputError(f"The problem{where} cannot be read. {error}") from None


def _statements_of(
    lines: Sequence[str], heading: Heading, names: Sequence[str]
) -> tuple[list[Statement], list[str]]:
    table = find_tables(lines, names, heading.used.__contains__)
    statements = list(table.statements)
    for number, line in enumerate(lines, 1):
        if number not in heading.used and number not in table.lines:
            statements += statements_in(line, number)
    if len(statements) > MAX_CLAIMS:
        raise InputError(f"The work has more than {MAX_CLAIMS} claims, which is the limit.")
    columns = ", ".join(dict.fromkeys(table.unmarked))
    notes = [f"These columns were not marked: {columns}."] if columns else []
    return sorted(statements, key=lambda statement: statement.line), notes


def _without_start(
    statements: list[Statement], heading: Heading, names: Sequence[str]
) -> tuple[list[Statement], tuple[int, ...]]:
    """Moves the start to the heading. Also gives the numbers that the student may have given it."""
    options = {**heading.outside, **heading.options}
    start, from_zero = start_among(statements, names), counts_from_zero(statements)
    if start is None or (start.number == 1 and from_zero):
        return statements, (0,) if from_zero else (0, 1)
    in_table = start.statements[0].row is not None
    if "start" in options and not _is_start(start, options):
        # It is the first step, then, or a table's first row is; or else it is another problem.
        if start.number == 1 or in_table:
            return statements, (start.number, start.number - 1) if in_table else (0,)
        if "start" in heading.options:
            return statements, (0,)
    heading.options.setdefault("start", start.point)
    heading.lines.setdefault("start", start.statements[0].line)
    return [s for s in statements if not any(s is used for used in start.statements)], (
        start.number,
    )


def _is_start(start: Start, options: Mapping[str, Any]) -> bool:
    try:
        problem = assignment_for(options).problem
        return bool(problem.point(start.point, "") == problem.start)
    except InputError:
        return False


class _Attempt(NamedTuple):
    findings: list[Finding]
    truth: Assignment
    first: int
    notes: list[str]

    @property
    def faults(self) -> int:
        return sum(finding.mark in (WRONG, UNREADABLE) for finding in self.findings)


def _best_attempt(
    statements: Sequence[Statement], heading: Heading, firsts: Sequence[int]
) -> _Attempt:
    """Where the work leaves its counting or its method open, the reading with the fewest faults."""
    attempts: list[_Attempt] = []
    for method, line in [({}, 0), *itertools.islice(heading.suggested(), 2)]:
        options = {**heading.options, **method}
        try:
            own = _assignment(heading, {**heading.outside, **options})
            truth = _assignment(heading, {**options, **heading.outside}) if heading.outside else own
        except InputError:
            if method:
                continue
            raise
        notes = [f"The method is taken from line {line}."] if method else []
        for numbering in numberings(statements, firsts):
            findings = [
                *_other_problem(truth, own, heading),
                *findings_of(statements, Marker(truth, own, numbering)),
            ]
            attempts.append(_Attempt(findings, truth, numbering.first, notes))
            if not attempts[-1].faults:
                return attempts[-1]
    return min(attempts, key=lambda attempt: attempt.faults)


def _other_problem(truth: Assignment, own: Assignment, heading: Heading) -> list[Finding]:
    if truth is own:
        return []
    if len(truth.problem.names) != len(own.problem.names):
        raise InputError(
            "This work states another problem than the one that was set: the variables differ."
        )
    findings = []
    for part, differs in truth.differences(own).items():
        lines = [heading.lines[name] for name in _LINES_OF[part] if name in heading.lines]
        if differs and lines:
            words = (
                f"This states another problem than the one that was set: the {part} "
                f"{'differ' if part == 'constraints' else 'differs'}."
            )
            findings.append(Finding(min(lines), WRONG, words))
    return findings
