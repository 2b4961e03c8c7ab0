"""Finds which problem of a sheet each stretch of a work is about."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import sympy

from symdescent.basics.errors import InputError
from symdescent.marking.interpret.exercises import cut_at_objectives, is_same_function
from symdescent.marking.interpret.items import Item, statements_among
from symdescent.marking.interpret.starts import looks_like_a_start
from symdescent.marking.interpret.statements import Remark, is_numeric
from symdescent.marking.interpret.tables import Grid
from symdescent.marking.judge.marks import CORRECT, FAULTS, ROUNDED
from symdescent.marking.judge.work import marked_work
from symdescent.marking.model.assignment import Assignment, problem_among
from symdescent.marking.read.passages import Source
from symdescent.marking.scores import Share

_BARE_NUMBER = re.compile(r"(?i)[\s#*(]*(?:[qp]\.?\s*)?(\d{1,4})\s*[.):]?[\s*]*")
_OPENING_NUMBER = re.compile(r"[\s#*]*(\d{1,4})[.)]\s")
_IN_A_FILE_NAME = re.compile(
    r"(?i)(?<![a-z])(?:p|q|ex|prob(?:lem[ae]?)?|question|exerci[sc]e|task"
    r"|aufgabe)[ _-]?(\d{1,4})\.\w+$"
)
_MOST_TRIED = 12


class SetProblem(NamedTuple):
    number: int
    options: Mapping[str, Any]
    """As `check` takes them. Empty for a proof."""
    shares: Sequence[Share]
    points: Decimal


class Stretch(NamedTuple):
    items: Sequence[Item]
    number: int | None
    stated: Assignment | None
    opens: bool
    """Whether it is the first under its heading."""


def values_in(items: Sequence[Item]) -> int:
    """A heading's number is none, and nor is a start."""
    headings = {item.line for item in items if isinstance(item, Remark) and item.opens_exercise}
    statements = (s for s in statements_among(items) if s.sides[1:] or s.line not in headings)
    valued = [s for s in statements if is_numeric(s.sides[-1].text) and not looks_like_a_start(s)]
    return len(valued) + sum(len(item.rows) for item in items if isinstance(item, Grid))


def _headings(items: Sequence[Item], source: Source) -> dict[int, int | None]:
    """The place and the number of each. Without "Problem 2", a bare "2." will do."""
    remarks = [(at, item) for at, item in enumerate(items) if isinstance(item, Remark)]
    named = {at: item.number for at, item in remarks if item.opens_exercise}
    if named:
        return named
    headings: dict[int, int | None] = {}
    for at, item in enumerate(items):
        line = source.lines[item.line - 1]
        is_heading = isinstance(item, Remark) and item.is_heading
        text = item.text if isinstance(item, Remark) and is_heading else line
        found = _BARE_NUMBER.fullmatch(text) or (is_heading and _OPENING_NUMBER.match(text))
        if found and int(found[1]) > max((n or 0 for n in headings.values()), default=0):
            headings[at] = int(found[1])
    return headings


def _with_objective(problems: Sequence[SetProblem], stated: Assignment | None) -> list[SetProblem]:
    posed = (problem for problem in problems if problem.options)
    return [p for p in posed if stated and is_same_function(problem_among(p.options), stated)]


def _stretches(
    items: Sequence[Item], source: Source, name: str, problems: Sequence[SetProblem]
) -> Iterator[Stretch]:
    headings = _headings(items, source)
    if not headings and (found := _IN_A_FILE_NAME.search(name)):
        headings = {0: int(found[1])}
    for begin, end in itertools.pairwise(sorted({0, *headings, len(items)})):
        cut = cut_at_objectives(items[begin:end], lambda own: bool(_with_objective(problems, own)))
        for at, (objective, own) in enumerate(cut):
            number = None if at else headings.get(begin)
            yield Stretch(own, number, objective and objective.assignment, not at)


def is_miscopied(given: Assignment, stated: Assignment) -> bool:
    """Whether the two objectives differ in no more than one term."""
    ours, theirs = given.problem.objective, stated.problem.objective
    if len(ours.variables) != len(theirs.variables):
        return False
    renamed = theirs.expression.xreplace(dict(zip(theirs.variables, ours.variables)))
    sides = (sympy.Add.make_args(side) for side in (ours.expression, renamed))
    own, other = map(set, sides)
    return len(own - other) <= 1 and len(other - own) <= 1 and len(own & other) >= len(own) / 2


def _fit(stretch: Stretch, problem: SetProblem, source: Source) -> int:
    """The claims that are true of the problem, less those that are false."""
    try:
        marks = marked_work("", source, problem.options, stretch.items).tally()
    except InputError:
        return -len(stretch.items)
    return marks[CORRECT] + marks[ROUNDED] - sum(marks[mark] for mark in FAULTS)


def _problem_of(
    stretch: Stretch, problems: Sequence[SetProblem], taken: Mapping[int, Any], source: Source
) -> SetProblem | None:
    stated, posed = stretch.stated, [problem for problem in problems if problem.options]
    same = _with_objective(problems, stated)
    numbered = [problem for problem in same or problems if problem.number == stretch.number]
    if numbered or len(same) == 1:
        return (numbered or same)[0]
    if not same and stated:
        near = [p for p in posed if is_miscopied(problem_among(p.options), stated)]
        near = [problem for problem in near if problem.number not in taken]
        if near or not (len(problems) == 1 and not taken):
            return near[0] if len(near) == 1 else None
    if not same and len(problems) == 1:
        return problems[0]
    if not same and not values_in(stretch.items):
        return None
    # Among equals the first that is still open is meant.
    tried = (same or posed)[:_MOST_TRIED]
    fits = [(_fit(stretch, p, source), p.number not in taken, -p.number) for p in tried]
    return tried[fits.index(max(fits))] if fits and (same or max(fits)[0] > 0) else None


def matched(
    items: Sequence[Item], source: Source, name: str, problems: Sequence[SetProblem]
) -> tuple[dict[int, list[Item]], list[int]]:
    """The items about each problem, by its number; and the first line of each stretch left over."""
    about: dict[int, list[Item]] = {}
    left_over: list[int] = []
    last = None
    for stretch in _stretches(items, source, name, problems):
        problem = _problem_of(stretch, problems, about, source)
        # Under one heading, a function that is on no sheet is part of the working.
        last = problem or (None if stretch.opens else last)
        if last:
            about.setdefault(last.number, []).extend(stretch.items)
        elif values_in(stretch.items):
            left_over.append(stretch.items[0].line)
    return about, left_over
