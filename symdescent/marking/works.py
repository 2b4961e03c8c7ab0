"""From files or texts to marked works."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from symdescent import progress
from symdescent.decoding import MAX_BYTES, decode, read_bytes, split_lines
from symdescent.errors import InputError
from symdescent.marking.assignment import (
    Assignment,
    Heading,
    assignment_for,
    read_heading,
    start_among,
)
from symdescent.marking.claims import findings_of
from symdescent.marking.expressions import Numbering
from symdescent.marking.lines import Statement, statements_in
from symdescent.marking.marker import Marker
from symdescent.marking.marks import UNREADABLE, WRONG, Finding, Work
from symdescent.marking.spelling import lowered, respelled
from symdescent.marking.tables import find_tables
from symdescent.marking.world import BITS
from symdescent.refusals import computing

MAX_CLAIMS = 5000
_LONGEST_LINE = 2000
_LINES_OF = {
    "objective": ("objective", "maximize", "variables"),
    "start": ("start",),
    "constraints": ("subject_to",),
    "method": ("step_size", "direction", "initial_step", "shrink", "sufficient_decrease"),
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
    lines = _joined(typed)
    overlong = [
        Finding(n, UNREADABLE, f"The line is longer than {_LONGEST_LINE} characters.")
        for n, line in enumerate(lines, 1)
        if len(line) > _LONGEST_LINE
    ]
    lines = [line if len(line) <= _LONGEST_LINE else "" for line in lines]
    heading = read_heading(lines, outside)
    options = {**outside, **heading.options}
    if "objective" not in options:
        raise InputError(
            "No objective is stated. Add a line such as f(x, y) = x^2 + 2y^2, or give --objective."
        )
    names = _assignment(
        heading,
        {
            k: v
            for k, v in options.items()
            if k != "start" or "objective" not in heading.options or "start" in heading.options
        },
    ).problem.names
    table = find_tables(lines, names, heading.used.__contains__)
    statements = table.statements + [
        statement
        for number, line in enumerate(lines, 1)
        if number not in heading.used and number not in table.lines
        for statement in statements_in(line, number)
    ]
    statements.sort(key=lambda statement: statement.line)
    if len(statements) > MAX_CLAIMS:
        raise InputError(f"The work has more than {MAX_CLAIMS} claims, which is the limit.")
    statements, firsts = _take_start(statements, heading, options, names)
    own = _assignment(heading, {**outside, **heading.options})
    truth = assignment_for({**heading.options, **outside}) if outside else own
    attempts: list[tuple[int, int, list[Finding], Numbering]] = []
    for numbering in _numberings(statements, firsts):
        findings = list(findings_of(statements, Marker(truth, own, numbering)))
        attempts.append(
            (
                sum(finding.mark in (WRONG, UNREADABLE) for finding in findings),
                len(attempts),
                findings,
                numbering,
            )
        )
        if not attempts[-1][0]:
            break
    _, _, findings, numbering = min(attempts)
    findings = sorted(
        [*_other_problem(truth, own, heading), *findings, *overlong],
        key=lambda finding: finding.line,
    )
    if not findings:
        raise InputError("There is nothing to mark. Write one claim a line, such as alpha0 = 1/2.")
    notes = [f"These columns were not marked: {', '.join(dict.fromkeys(table.unmarked))}."] * bool(
        table.unmarked
    )
    return Work(name, typed, truth, findings, numbering.first, notes)


def _joined(lines: list[str]) -> list[str]:
    """A matrix that runs over several lines counts as its first one."""
    lines, place = list(lines), 0
    for place, line in enumerate(lines):
        if "=" not in line or not re.search(r"\[|\\begin", line):
            continue
        for end in range(place + 1, min(place + 13, len(lines) + 1)):
            whole = "\n".join(lines[place:end])
            if end > place + 1 and "=" in lines[end - 1]:
                break
            if (
                whole.count("[") - whole.count("\\[") <= whole.count("]") - whole.count("\\]")
                and whole.count("matrix}") % 2 == 0
            ):
                rows = [row.strip() for row in lines[place:end]]
                bare_rows = "[" in whole and not re.search(r"[;\]],?\s*\n|\[\s*\n", whole)
                lines[place:end] = [
                    ("; " if bare_rows else " ").join(rows),
                    *[""] * (end - place - 1),
                ]
                break
    return lines


def _assignment(heading: Heading, options: Mapping[str, Any]) -> Assignment:
    try:
        return assignment_for(options)
    except InputError as error:
        numbers = sorted(set(heading.lines.values()))
        where = (
            f" (line{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))})" if numbers else ""
        )
        raise InputError(f"The problem{where} cannot be read. {error}") from None


def _take_start(
    statements: list[Statement], heading: Heading, options: Mapping[str, Any], names: Sequence[str]
) -> tuple[list[Statement], tuple[int, ...]]:
    """Moves the start to the heading. Also gives the numbers that the student may have given it."""
    found = start_among(statements)
    has_zero = any(
        s.row == 0 or re.search(r"[^\W\d][_^{(\s]*[0⁰](?![\d.,])", respelled(s.label))
        for s in statements
    )
    if found is None or (found[1] == 1 and (has_zero or "start" in options)):
        if found and not has_zero and _is_start(found[0], options, names):
            return [s for s in statements if s is not found[0][0]], (1,)
        counts_from_one = found is None and not has_zero
        return statements, (0, 1) if counts_from_one or (
            found and not has_zero and found[0][0].row
        ) else (0,)
    given, number = found
    point, used = _point_of(given, names)
    if "start" not in heading.options:
        heading.options["start"], heading.lines["start"] = point, used[0].line
        statements = [s for s in statements if not any(s is u for u in used)]
    return statements, (number,)


def _point_of(given: list[Statement], names: Sequence[str]) -> tuple[str, list[Statement]]:
    """From x0 = (2, 3), or from x0 = 2 and y0 = 3."""
    letters = [respelled(statement.label)[:1] for statement in given[: len(names)]]
    if len(names) > 1 and letters == list(names) and not re.search("[(;]", given[0].parts[-1]):
        return "; ".join(lowered(s.parts[-1]) for s in given[: len(names)]), given[: len(names)]
    return lowered(given[0].parts[-1]), given[:1]


def _is_start(given: list[Statement], options: Mapping[str, Any], names: Sequence[str]) -> bool:
    try:
        problem = assignment_for(options).problem
        return bool(problem.point(_point_of(given, names)[0], "") == problem.start)
    except InputError:
        return False


def _numberings(statements: Sequence[Statement], firsts: tuple[int, ...]) -> list[Numbering]:
    """α₁ may be the step that leads to x₁, if it is written before it and there is no α₀."""
    places: dict[tuple[str, int], int] = {}
    for place, statement in enumerate(statements):
        match = re.fullmatch(
            r"\\?(x|alpha|lambda|[αλth])[_^{(\s]*(\d{1,6})?[)}]*", respelled(statement.label)
        )
        number = statement.row if statement.row is not None else match and match[2]
        if match and number is not None:
            places.setdefault(("x" if match[1] == "x" else "step", int(number)), place)
    numberings = [Numbering(first) for first in firsts]
    in_table = any(statement.row is not None for statement in statements)
    for first in firsts:
        step, point = places.get(("step", first + 1)), places.get(("x", first + 1))
        if (
            ("step", first) not in places
            and step is not None
            and point is not None
            and (step < point or in_table)
        ):
            numberings.insert(len(numberings) if in_table else 0, Numbering(first, step_shift=1))
    return numberings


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
            words = f"This states another problem than the one that was set: the {part} {'differ' if part == 'constraints' else 'differs'}."
            findings.append(Finding(min(lines), WRONG, words))
    return findings
