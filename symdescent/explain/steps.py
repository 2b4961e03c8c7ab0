"""One step of a run, written as formula = numbers = result."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import sympy

from symdescent.arithmetic.balls import alike
from symdescent.arithmetic.exact import NoShortForm, is_exact, to_sympy
from symdescent.arithmetic.kinds import PRECISE
from symdescent.document import Block, Piece, Table, display, listed, say
from symdescent.explain.method import MethodWords
from symdescent.explain.projection import how_projected
from symdescent.formula.course import MOST_ENTRIES, breadth, if_fits
from symdescent.formula.tree import (
    Boxed,
    Formula,
    Name,
    Product,
    chain,
    equation,
    is_rounded,
    norm,
    sum_of,
)
from symdescent.formula.values import expression_formula, scaled_terms, substituted
from symdescent.methods.directions import FletcherReeves, Newton, Projected
from symdescent.methods.exact_search import ExactSearch
from symdescent.methods.record import Trial
from symdescent.methods.run import Run
from symdescent.methods.setting import Setting, arithmetic_named
from symdescent.methods.step_sizes import Armijo, Fixed

_MOST_TRIALS = 14


class StepWriter:
    """Writes the step that leaves iterate `index`, or as much of it as was done."""

    def __init__(
        self, run: Run, words: MethodWords, index: int, full: bool, settings: dict[str, Setting]
    ) -> None:
        self.run, self.words, self.n, self.index, self.full = (
            run,
            words,
            words.notation,
            index,
            full,
        )
        self.here = run.points[index]
        self.heading, self.step = self.here.heading, self.here.step
        known_exactly = self.heading is None or is_exact(self.heading.direction[0])
        kind = (
            self.here.arithmetic if known_exactly or not run.handover else run.handover.arithmetic
        )
        if kind not in settings:
            settings[kind] = Setting(run.problem, arithmetic_named(kind, run.problem))
        self.setting = settings[kind]
        self.arithmetic = self.setting.arithmetic
        self.x, self.g = (
            self.arithmetic.vector(self.here.x),
            self.arithmetic.vector(self.here.gradient),
        )
        self.d: Any = self.heading.direction if self.heading else None
        self.along: Any = self.g if words.is_steepest else self.d
        self.lines: list[Formula] = []

    def in_full(self, formula: Formula | None) -> Formula | None:
        return formula if self.full else None

    def flushed(self, end: str = ".") -> Iterator[Block]:
        """Short steps put their formulas side by side."""
        if self.lines:
            yield display(*self.lines, end=end) if self.full else display(self.lines, end=end)
        self.lines = []

    def blocks(self) -> Iterator[Block]:
        n, direction, rule = self.n, *self.run.method
        start = n.point(self.here.x)
        origin = equation(n.x(self.index), start) if breadth(start) < 36 else n.x(self.index)
        yield say("At ", origin, ",", lead=f"Step {self.index + 1}.")
        self.lines.append(self.gradient())
        if isinstance(direction, Newton):
            yield from self.newton()
        elif isinstance(direction, FletcherReeves):
            self.conjugate()
        elif isinstance(direction, Projected):
            yield from self.projection(direction)
        if self.heading and isinstance(rule, Armijo):
            yield from self.armijo()
        elif self.heading and isinstance(rule, ExactSearch):
            yield from self.by_formula() if self.words.by_formula else self.by_derivative()
        if self.step and not (isinstance(direction, Projected) and isinstance(rule, Fixed)):
            self.lines.append(self.update())
        elif (
            self.heading
            and not self.step
            and isinstance(rule, Fixed)
            and self.run.stop.kind == "failed"
        ):
            self.lines.append(self.attempt(rule))
        yield from self.flushed()

    def at_point(self, formula: Formula, entries: list[Formula]) -> Formula:
        names = [name for name in self.n.variables if isinstance(name, Name)]
        return substituted(formula, dict(zip(names, entries)))

    def gradient(self) -> Formula:
        n, entries, numbers = self.n, self.n.entries(self.here.x), None
        if self.full and n.size <= 6 and not any(map(is_rounded, entries)):
            formulas = self.run.problem.objective.gradient_formulas
            numbers = if_fits(n.stack([self.at_point(entry, entries) for entry in formulas]))
        name = self.in_full(n.nabla_f(n.x(self.index)))
        return equation(n.g(self.index), name, numbers, n.vector(self.here.gradient))

    def newton(self) -> Iterator[Block]:
        n, k = self.n, self.index
        try:
            hessian = n.matrix(self.setting.oracle.hessian(self.x))
        except ArithmeticError:
            return
        self.lines.append(equation(n.hessian_f(n.x(k)), hessian))
        if self.d is None:
            return
        formula = -(n.hessian_f(n.x(k)) ** -1 * n.g(k))
        numbers = -Product((hessian**-1, n.vector(self.g)))
        self.lines.append(
            equation(
                n.d(k), self.in_full(formula), self.in_full(if_fits(numbers)), n.vector(self.d)
            )
        )
        slope = self.g @ self.d
        if self.arithmetic.signs(slope * self.run.problem.sense) <= {0, 1}:
            yield from self.flushed()
            way, kind = (
                ("downhill", "positive") if self.words.descending else ("uphill", "negative")
            )
            yield say(
                "Here ",
                equation(n.inner(n.g(k), n.d(k)), n.show(slope)),
                f", so Newton's direction does not lead {way}: the Hessian is not {kind} definite at this point.",
                " The step is taken all the same:" if self.step else "",
            )

    def conjugate(self) -> None:
        n, k, words = self.n, self.index, self.words
        if self.heading is None:
            return
        downhill = -n.g(k) if words.descending else n.g(k)
        if self.heading.beta is None:
            self.lines.append(equation(n.d(k), downhill, n.vector(self.d)))
            return
        before = self.run.points[k - 1]
        assert before.heading is not None
        lengths = n.show(self.g @ self.g) / n.show(before.gradient @ before.gradient)
        ratio = norm(n.g(k)) ** 2 / norm(n.g(k - 1)) ** 2
        beta = n.show(self.heading.beta)
        self.lines.append(equation(words.cg_beta(k), ratio, if_fits(lengths), beta))
        numbers = n.vector(self.setting.downhill(self.g)) + Product(
            (beta, n.vector(before.heading.direction))
        )
        formula = downhill + words.cg_beta(k) * n.d(k - 1)
        self.lines.append(equation(n.d(k), formula, if_fits(numbers), n.vector(self.d)))

    def projection(self, direction: Projected) -> Iterator[Block]:
        n, k, feasible = self.n, self.index, self.run.problem.feasible
        assert feasible and self.heading and self.heading.projection
        projection, fixed = self.heading.projection, isinstance(self.run.method.rule, Fixed)
        y = n.vector_name(n.free("y", "z", "w", "v").letter, k, raised=True)
        numbers = self.words.against(
            n.vector(self.here.x), Product((n.given(direction.reach), n.vector(self.g)))
        )
        self.lines.append(
            equation(y, self.words.unprojected(k), if_fits(numbers), n.vector(projection.original))
        )
        yield from self.flushed()
        yield from how_projected(
            feasible, projection, y, n.x(k + 1) if fixed else n.projected(k), n
        )
        if not fixed:
            yield say("Then")
            self.lines.append(equation(n.d(k), n.projected(k) - n.x(k), n.vector(self.d)))

    def inner_product(self, name: Formula, left: Any, right: Any) -> Formula:
        return equation(name, self.in_full(self.n.products(left, right)), self.n.show(left @ right))

    def armijo(self) -> Iterator[Block]:
        n, k, words = self.n, self.index, self.words
        self.lines.append(equation(n.f(n.x(k)), n.show(self.here.f)))
        self.lines.append(self.inner_product(n.inner(n.g(k), words.along(k)), self.g, self.along))
        yield from self.flushed()
        if self.step is None:
            return
        rule = self.run.method.rule
        assert isinstance(rule, Armijo)
        decrease, slope = alike(rule.decrease, self.g @ self.d)
        bound = sum_of(
            [("+", n.show(self.here.f)), *scaled_terms(n.show(decrease * slope), [n.alpha()])]
        )
        yield say(
            "The test compares ",
            n.f(words.ray(k)),
            " with ",
            equation(words.armijo_bound(k), bound),
            ":",
        )
        yield self.trial_table(rule, self.step.trials)
        yield say("So ", equation(n.alpha(k), n.show(self.run.step_size(k))), " and")

    def trial_table(self, rule: Armijo, trials: Sequence[Trial]) -> Table:
        n, ray, head = self.n, self.words.ray(self.index), _MOST_TRIALS - 5
        counts = [*range(len(trials))[:head], *range(len(trials))[head:][-5:]]
        sizes, shown = (
            [rule.initial * rule.shrink**count for count in counts],
            [trials[c] for c in counts],
        )
        compared = iter(
            n.comparable([v for t in shown for v in (t.value, t.bound) if v is not None])
        )
        values: list[list[Piece]] = [
            ["undefined" if t.value is None else next(compared), next(compared)] for t in shown
        ]
        places: list[list[Piece]] = [[] for _ in shown]
        if n.size <= 3:
            moved = [
                [a + t * b for x, d in zip(self.x, self.d) for a, t, b in [alike(x, size, d)]]
                for size in sizes
            ]
            places = [[point] for point in n.points(moved)]
        rows = [
            [n.show(size), *place, *value, "yes" if trial.accepted else "no"]
            for size, place, value, trial in zip(sizes, places, values, shown)
        ]
        if len(trials) > _MOST_TRIALS:
            rows.insert(head, [Name("⋮"), *[""] * (len(rows[0]) - 1)])
        return Table([n.alpha(), *[ray] * (n.size <= 3), n.f(ray), "bound", "accepted"], rows)

    def by_formula(self) -> Iterator[Block]:
        n, k, words = self.n, self.index, self.words
        matrix = self.setting.oracle.hessian(self.x)
        image, along = matrix @ self.along, words.along(k)
        top, bottom = self.g @ self.along, self.along @ image
        if self.full:
            numbers = Product((n.matrix(matrix), n.vector(self.along))) if n.size <= 6 else None
            self.lines.append(equation(n.Q * along, numbers and if_fits(numbers), n.vector(image)))
        bends = not self.arithmetic.signs(bottom * self.run.problem.sense) <= {0, -1}
        if self.step is None or not bends:
            self.lines.append(self.inner_product(n.form(along), self.along, image))
            yield from self.flushed()
            if not bends:
                yield from self.straight_or_concave()
            return
        negated, formula = words.step_formula(k)
        written_out = (n.products(self.g, self.along), n.products(self.along, image))
        sides = [
            self.in_full(formula),
            self.in_full(written_out[0] / written_out[1])
            if written_out[0] and written_out[1]
            else None,
            if_fits(n.show(top) / n.show(bottom)),
        ]
        sides = [-side if side and negated else side for side in sides]
        if self.run.problem.feasible:
            sides = [side and Name("min")(1, side) for side in sides]
        self.lines.append(equation(n.alpha(k), *sides, n.show(self.step.size)))

    def straight_or_concave(self) -> Iterator[Block]:
        n, k = self.n, self.index
        line = n.polynomial(self.setting.oracle.polynomial_along(self.x, self.d), n.alpha())
        way = "falls" if self.words.descending else "rises"
        pieces: list[Piece] = [
            "So ",
            equation(n.phi(k)(n.alpha()), line),
            f" {way} for all ",
            chain(n.alpha(), ">", 0),
        ]
        yield say(*pieces, *([", and ", equation(n.alpha(k), 1), ":"] if self.step else ["."]))

    def by_derivative(self) -> Iterator[Block]:
        n, k, objective = self.n, self.index, self.run.problem.objective
        coordinates = (
            [n.line(x, d) for x, d in zip(self.x, self.d)] if n.size <= MOST_ENTRIES else []
        )
        phi, slope = n.phi(k)(n.alpha()), n.phi(k, "′")(n.alpha())
        exact = coordinates and not any(map(is_rounded, coordinates))
        ray = n.f(self.words.ray(k))
        arguments = (
            if_fits(n.f(*coordinates))
            if coordinates and (exact or not objective.has_short_lines)
            else None
        )
        yield from self.flushed()
        yield say("Along the direction,")
        if objective.has_short_lines:
            try:
                line = self.setting.oracle.polynomial_along(self.x, self.d)
            except NoShortForm:
                line = objective.on(PRECISE).polynomial_along(
                    *map(PRECISE.vector, (self.x, self.d))
                )
            sides = [arguments, n.polynomial(line, n.alpha())]
            derivative: Formula | None = n.polynomial(line.derivative(), n.alpha())
        else:
            sides = [
                arguments,
                if_fits(self.at_point(objective.formula, coordinates), 70) if exact else None,
            ]
            derivative = self.symbolic_slope() if exact else None
        general = n.inner(n.nabla_f(self.words.ray(k)), self.words.along(k))
        general = -general if self.words.is_steepest and self.words.descending else general
        yield display(
            equation(phi, self.in_full(ray) or (None if any(sides) else ray), *sides),
            equation(slope, derivative or general),
        )
        if self.step is not None:
            yield say(*self.root_words(slope), " Then")
        elif objective.has_short_lines and self.run.stop.kind == "unbounded":
            sign, best = (
                ("negative", "least") if self.words.descending else ("positive", "greatest")
            )
            yield say(
                "The leading coefficient of ",
                n.phi(k),
                f" is {sign}, so it has no {best} value, whatever turning points it has on the way.",
            )

    def symbolic_slope(self) -> Formula | None:
        objective, unknown = self.run.problem.objective, sympy.Dummy(self.n.step_letter)
        place = {
            v: to_sympy(x) + unknown * to_sympy(d)
            for v, x, d in zip(objective.variables, self.x, self.d)
        }
        slope = sympy.Add(
            *(
                term * to_sympy(d)
                for g, d in zip(objective.gradient, self.d)
                for term in sympy.Add.make_args(g.xreplace(place))
            )
        )
        return if_fits(expression_formula(slope, [unknown]), 90)

    def root_words(self, slope: Formula) -> list[Piece]:
        n, k, step = self.n, self.index, self.step
        assert step is not None
        found, zero = equation(n.alpha(k), n.show(step.size)), equation(slope, 0)
        if self.run.problem.feasible and step.size == 1:
            return [f"On this interval the {self.words.optimum} is at its end, ", found, "."]
        if len(step.candidates) > 1:
            roots = listed([n.show(root) for root in step.candidates])
            best = "least" if self.words.descending else "greatest"
            return [
                zero,
                " has the positive roots ",
                *roots,
                ", and ",
                n.phi(k),
                f" is {best} at ",
                found,
                ".",
            ]
        if not self.run.problem.objective.has_short_lines:
            return ["The search finds the first positive root of ", zero, " at ", found, "."]
        if step.candidates:
            return [
                "The only root of ",
                zero,
                " in range is " if self.run.problem.feasible else " above zero is ",
                found,
                ".",
            ]
        return [zero, " gives ", found, "."]

    def attempt(self, rule: Fixed) -> Formula:
        """The point outside the domain that a fixed step would reach."""
        n, k = self.n, self.index
        reached = self.x + self.d * self.arithmetic.number(rule.size)
        return equation(
            self.words.moved(n.x(k), n.alpha(k), self.words.along(k)), n.vector(reached)
        )

    def update(self) -> Formula:
        n, k, words = self.n, self.index, self.words
        size = self.run.step_size(k)
        formula = words.moved(n.x(k), n.alpha(k), words.along(k))
        numbers = words.moved(n.vector(self.here.x), n.show(size), n.vector(self.along))
        result = n.vector(self.run.points[k + 1].x)
        last = k + 2 == len(self.run.points)
        return equation(
            n.x(k + 1),
            self.in_full(formula),
            if_fits(numbers, 44),
            Boxed(result) if last else result,
        )
