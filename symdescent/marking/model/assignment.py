"""The problem that a piece of work is about."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from flint import fmpq
from sympy import Rational

from symdescent.analysis.examination import Examination
from symdescent.arithmetic.exact import Number, from_sympy, symbols_in
from symdescent.arithmetic.kinds import PRECISE, Exact
from symdescent.basics.errors import InputError
from symdescent.engine.setting import Setting
from symdescent.methods.choice import choose_method
from symdescent.methods.registry import WORK_OPTIONS
from symdescent.optimality.findings import Findings
from symdescent.problem.reading import state_problem

LISTS = ("subject_to", "assume")


class Assignment:
    """A problem and its method, with what has been worked out truly for it."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        self.options = options
        state = functools.partial(
            state_problem,
            options["objective"],
            options.get("start"),
            variables=options.get("variables"),
            assume=options.get("assume"),
            subject_to=options.get("subject_to"),
            maximize=bool(options.get("maximize")),
        )
        try:
            self.problem = state()
        except InputError:
            if options.keys() & {"start", *WORK_OPTIONS}:
                raise
            self.problem = state(needs_set=False)  # Only a run needs a set to project on.
        self.method = choose_method(
            self.problem, {name: options.get(name) for name in WORK_OPTIONS}
        )
        self.problem = self.method.direction.started(self.problem)
        self.formulas = {**self.method.rule.formulas, **self.method.direction.formulas}
        self.at = None if options.get("at") is None else self.problem.point(options["at"], "--at")
        self.gap = (
            None if options.get("gap") is None else self.problem.positive(options["gap"], "gap")
        )
        start = () if self.problem.start is None else self.problem.start
        self.parameters = self.problem.objective.parameters.union(
            self.method.parameters, *map(symbols_in, start)
        )
        self.exact = Setting(self.problem, Exact(self.problem.assumptions, not self.parameters))
        self.truths: dict[Any, dict[Any, Any]] = {}
        self.usual_meanings: dict[Any, Any] = {}
        self.searches: dict[Any, Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """Without what has been worked out, which a class shares."""
        return assignment_for, (dict(self.options),)

    @cached_property
    def precise(self) -> Setting:
        return Setting(self.problem, PRECISE)

    @cached_property
    def examination(self) -> Examination:
        return Examination(self.problem._replace(start=self.at, constraints=(), feasible=None))

    @cached_property
    def findings(self) -> Findings | str:
        """Of the optimality conditions; or why they cannot be solved."""
        try:
            return Findings(self.problem._replace(start=None))
        except (InputError, ArithmeticError) as error:
            return str(getattr(error, "cause", "they have no short solution"))

    @cached_property
    def given_numbers(self) -> set[Number]:
        """The sizes of the problem's own numbers, which nobody rounds."""
        problem, constants = self.problem, self.method.numbers
        start = () if problem.start is None else problem.start
        in_objective = (
            () if problem.objective.is_large else problem.objective.expression.atoms(Rational)
        )
        numbers = (*start, *constants, *map(from_sympy, in_objective))
        return {abs(number) for number in numbers if isinstance(number, fmpq)}

    def differences(self, other: Assignment) -> dict[str, bool]:
        ours, theirs = self.problem, other.problem
        same_function = from_sympy(ours.objective.expression) == from_sympy(
            theirs.objective.expression
        )
        sets = [
            p.feasible and sorted(repr(c._replace(stated=None)) for c in p.feasible.constraints)
            for p in (ours, theirs)
        ]
        if not any(sets):
            sets = [
                sorted(f"{r.sign} {(r.left - r.right).expand()}" for r in p.constraints)
                for p in (ours, theirs)
            ]
        return {
            "objective": not same_function
            or ours.sense != theirs.sense
            or ours.names != theirs.names,
            "start": ours.start != theirs.start,
            "constraints": sets[0] != sets[1],
            "method": self.method != other.method,
        }


@functools.lru_cache(maxsize=256)
def _remembered(options: tuple[tuple[str, Any], ...]) -> Assignment:
    return Assignment(dict(options))


def assignment_for(options: Mapping[str, Any]) -> Assignment:
    """A class shares one problem, so its true values are worked out once."""
    frozen = tuple(
        (name, tuple(value) if name in LISTS and isinstance(value, list) else value)
        for name, value in sorted(options.items())
    )
    plain = all(isinstance(value, str | bool | None) or name in LISTS for name, value in frozen)
    return _remembered(frozen) if plain else Assignment(options)


def problem_among(options: Mapping[str, Any]) -> Assignment:
    """The objective and the start that the options set, whatever they say of the method."""
    names = (
        "objective",
        "variables",
        "assume",
        "start",
        *([] if "start" in options else ["subject_to"]),
    )
    return assignment_for({name: options[name] for name in names if name in options})
