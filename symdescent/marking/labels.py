"""What the left side of a line names. Where it could name several things, all are offered."""

from __future__ import annotations

import contextlib
import re
from typing import NamedTuple

from symdescent.arithmetic.exact import Number, from_sympy, symbols_in
from symdescent.arithmetic.linear import Vector
from symdescent.formula.tree import (
    Fence,
    Formula,
    Name,
    Numeral,
    Power,
    Product,
    Sum,
    Transpose,
    bracketed,
)
from symdescent.marking import spelling
from symdescent.marking.expressions import (
    FUNCTIONS,
    LINE_FUNCTIONS,
    Reference,
    Side,
    entries_of,
    function_call,
    reference_in,
    subscript_of,
)
from symdescent.marking.label_words import spelled_label
from symdescent.marking.numbering import Numbering
from symdescent.marking.quantities import KINDS_BY_LETTER, STEP, STEP_LETTERS, Quantity
from symdescent.marking.step_rules import trial_size
from symdescent.marking.world import Unavailable, World
from symdescent.methods.step_sizes import Armijo
from symdescent.notation.parsed import Parsed
from symdescent.notation.syntax import read
from symdescent.notation.values import only_formula
from symdescent.problem.objective import QuadraticObjective


class Subject(NamedTuple):
    """A quantity or one of its coordinates; or, without a quantity, an expression in several."""

    quantity: Quantity | None
    coordinate: int | None = None
    expression: Parsed | None = None

    @property
    def formula(self) -> Formula | None:
        return self.expression.clauses[0].formula if self.expression else None


_PRODUCTS = {
    "gg": "gg",
    "gqg": "gQg",
    "qg": "image",
    "gd": "slope",
    "dg": "slope",
    "dqd": "curvature",
    "qd": "image_d",
}


def subjects_of(
    label: str, world: World, numbering: Numbering, number: int | None
) -> list[Subject]:
    """`number` is the iterate that a table's row is about. Raises InputError if nothing fits."""
    text, kind = spelled_label(label)
    if label in ("m", "M") and isinstance(world.assignment.method.rule, Armijo):
        text, kind = "", "exponent"
    if kind in ("trials", "exponent", "slope_equation"):
        index = numbering.counted("alpha", int(text) if text else number)
        return [Subject(Quantity(name, index)) for name in (kind, *["alpha"] * (kind == "trials"))]
    if kind == "characteristic" and world.problem.start is not None and "equation" in text:
        return [Subject(Quantity(kind)), Subject(Quantity("slope_equation", numbering.current))]
    if kind:
        others = {
            "optimum": ["optimizer"],
            "step_count": ["step_bound"],
            "step_range": ["step_limit"],
        }
        found = [Subject(Quantity(name)) for name in (kind, *others.get(kind, ()))]
        starred = (
            kind == "best_step"
            and not re.search("best|optimal", text[:7])
            and world.problem.start is not None
        )
        return found + [Subject(Quantity("alpha", numbering.current))] * starred
    if label.strip() in ("m", "M"):
        order = (
            ("least",)
            if label.strip() == "m"
            else ("greatest", "least")[: 1 + (not world.has("least"))]
        )
        return [Subject(Quantity(name)) for name in order]
    if text == "k" and world.assignment.gap is not None:
        return [Subject(Quantity("step_count")), Subject(Quantity("step_bound"))]
    if partial := _partial_derivative(text, [name.lower() for name in world.problem.names]):
        return [partial]
    return read(
        text, lambda parsed: _Label(parsed, world, numbering, number).subjects(only_formula(parsed))
    )


def _partial_derivative(text: str, names: list[str]) -> Subject | None:
    """df/dx, f_y, f_xy or ∂²f/∂x∂y."""
    bare = re.sub(r"[\s_{}]|\\frac", "", text.replace("\\partial", "∂").replace("}{", "/"))
    variable = "|".join(sorted(map(re.escape, names), key=len, reverse=True))
    top = r"f|[d∂](?:\^?2|²)?f/"
    match = re.fullmatch(rf"(?:{top})[d∂]?({variable})(?:[d∂]?({variable})|(\^2|²))?", bare)
    if not match:
        return None
    first = names.index(match[1])
    if not match[2] and not match[3]:
        return Subject(Quantity("gradient"), first)
    return Subject(Quantity("hessian"), first * len(names) + names.index(match[2] or match[1]))


class _Label:
    def __init__(
        self, parsed: Parsed, world: World, numbering: Numbering, number: int | None
    ) -> None:
        self.parsed, self.world, self.numbering, self.number = parsed, world, numbering, number
        self.names = [name.lower() for name in world.problem.names]
        self.is_quadratic = isinstance(world.problem.objective, QuadraticObjective)

    def at(self, kind: str, number: int | None) -> Quantity:
        if kind == "hessian_at" and self.is_quadratic:
            return Quantity("hessian")
        return Quantity(
            kind, self.numbering.counted(kind, self.number if number is None else number)
        )

    def subjects(self, node: Formula) -> list[Subject]:
        node = node.base if isinstance(node, Transpose) else node
        found: list[Subject] = []
        if special := self.function_of_step(node) or self.inverse(node):
            found = special
        elif reference := reference_in(node, self.world.assignment):
            found = self.named(reference)
        elif isinstance(node, Fence) and node.marks == "()" and len(node.items) == len(self.names):
            found = self.tuple_of_coordinates(node)
        elif (
            isinstance(node, Product)
            and len(node.factors) == 2
            and (call := function_call(*node.factors))
        ):
            found = [] if isinstance(node.factors[1], Power) else self.called(*call)
        return (
            found
            or self.product(node)
            or self.by_value(node)
            or [Subject(None, expression=self.parsed)]
        )

    def named(self, reference: Reference) -> list[Subject]:
        letter, number, coordinate = reference
        plain, world = number is None and self.number is None, self.world
        if plain and letter in "qaAHh" and (self.is_quadratic or letter in "Hh"):
            at_point = (
                [Subject(Quantity("matrix"))]
                if world.assignment.at is not None
                else [Subject(self.at("hessian_at", None))]
            )
            step = [Subject(self.at("alpha", None))] * (
                letter != "q" and world.problem.start is not None
            )
            return [Subject(Quantity("hessian")), *at_point, *step]
        if plain and letter == "b":
            return [Subject(Quantity("linear"))]
        kinds = KINDS_BY_LETTER.get(letter, ())
        if not world.problem.feasible:
            kinds = tuple(kind for kind in kinds if "projected" not in kind)
        found = [Subject(self.at(kind, number), coordinate) for kind in kinds]
        if letter == "x" and plain:
            following = Quantity("x", self.numbering.current + 1)
            found = [
                Subject(following),
                *([Subject(Quantity("x", 0))] * (not world.stated)),
                Subject(Quantity("optimizer")),
            ]
        name = letter + ("" if number is None else str(number))
        if letter in self.names and len(self.names) > 1 and coordinate is None and not plain:
            found.append(Subject(self.at("x", number), self.names.index(letter)))
        elif name in self.names and len(self.names) > 1 and coordinate is None:
            found += [
                Subject(quantity, self.names.index(name)) for quantity in self.some_points(name)
            ]
        if plain and letter in "fgG":
            formula = Subject(Quantity("objective" if letter == "f" else "gradient"))
            found = [formula, *found]
        if letter == "β" and number is not None:
            found.append(Subject(self.at("beta", number + 1)))
        if letter in "yzwB" and number is not None and world.problem.feasible:
            found += [
                Subject(self.at(kind, number - 1))
                for kind in kinds
                if number > self.numbering.first
            ]
        if letter == "λ" and self.number is None:
            eigenvalue = [Subject(Quantity("eigenvalues"))] * plain + [
                Subject(Quantity("eigenvalue", None, number))
            ] * (number != 0)
            found = eigenvalue if world.problem.start is None else [*found, *eigenvalue]
        return found

    def some_points(self, variable: str) -> list[Quantity]:
        """What a bare coordinate may belong to. Any but the first continues the latest point."""
        current = self.numbering.current
        points = [Quantity("x", current + 1), Quantity("x", current)]
        points = points if variable == self.names[0] else points[::-1]
        return [*points[:1] * (self.world.problem.start is not None), Quantity("optimizer")]

    def by_value(self, node: Formula) -> list[Subject]:
        """x0 − t·g0 is the ray, and x0 − s·g0 the point before projection."""
        side, k = Side(self.parsed, self.world, self.numbering, "numbers"), self.numbering.current
        entries = Vector(entries_of(side, [node])[0])
        for kind in ("ray", "unprojected") if isinstance(node, Sum) else ():
            with contextlib.suppress(Unavailable):
                if self.world(kind, k) == entries:
                    return [Subject(Quantity(kind, k))]
        return []

    def function_of_step(self, node: Formula) -> list[Subject]:
        """x(t) for the ray, and g(t), h(t) or F(t) for φ."""
        match node:
            case Product(factors=(Name() as name, Fence(items=(Name(lower=None) as unknown,)))):
                kind = {"x": "ray", "g": "phi", "h": "phi", "f": "phi", "q": "phi"}.get(name.letter)
                if kind and unknown.letter in STEP_LETTERS and unknown.letter not in self.names:
                    return [Subject(self.at(kind, subscript_of(name)))]
        return []

    def inverse(self, node: Formula) -> list[Subject]:
        if not isinstance(node, Power) or node.exponent not in (
            -Numeral("1"),
            bracketed(-Numeral("1")),
        ):
            return []
        base = node.base.items[0] if isinstance(node.base, Fence) else node.base
        reference = reference_in(base, self.world.assignment)
        if reference is None or reference.letter not in "qhAH":
            return []
        number = self.number if reference.number is None else reference.number
        return [Subject(Quantity("inverse", self.numbering.counted("x", number)))]

    def tuple_of_coordinates(self, node: Fence) -> list[Subject]:
        references = [reference_in(item, self.world.assignment) for item in node.items]
        numbers = {reference.number for reference in references if reference}
        if [reference and reference.letter for reference in references] == self.names and len(
            numbers
        ) == 1:
            return self.named(Reference("x", numbers.pop()))
        return []

    def is_variables(self, argument: Formula) -> bool:
        items = argument.items if isinstance(argument, Fence) else ()
        typed = [re.sub(r"[_{}\s]", "", self.parsed.typed(item)) for item in items]
        return typed in (self.names, ["x"])

    def called(self, function: Name, argument: Formula) -> list[Subject]:
        reading = "step" if function.letter in LINE_FUNCTIONS else "numbers"
        side = Side(self.parsed, self.world, self.numbering, reading)
        if function.letter in LINE_FUNCTIONS:
            number = subscript_of(function)
            line, size = self.at(LINE_FUNCTIONS[function.letter], number), side.scalar(argument)
            if size == STEP:
                return [Subject(line)]
            is_trial = function.letter == "φ" and not side.referred and size.is_Rational
            return [Subject(Quantity("trial", line.k, from_sympy(size)))] if is_trial else []
        if function.letter == spelling.PROJECTION:
            return self.matching("projected", "unprojected", side.point(argument))
        formula = FUNCTIONS[function.letter]
        kind = {"objective": "f", "gradient": "g", "hessian": "hessian_at"}[formula]
        if self.is_variables(argument):
            return [Subject(Quantity(formula)), Subject(self.at(kind, None))]
        inner = (
            argument.items[0]
            if isinstance(argument, Fence) and len(argument.items) == 1
            else argument
        )
        iterate = reference_in(inner, self.world.assignment)
        if iterate and iterate.letter == "x":
            return [Subject(self.at(kind, iterate.number))]
        point = side.point(argument)
        if kind == "hessian_at" and point == self.world.assignment.at:
            return [Subject(Quantity("matrix"))]
        return (self.on_the_ray(point) if kind == "f" else []) or self.matching(kind, "x", point)

    def matching(self, kind: str, source: str, point: object) -> list[Subject]:
        """∇f(2, 3) is g₀ if (2, 3) is the student's x₀."""
        for index in (self.numbering.current, self.numbering.current + 1):
            try:
                if self.world(source, index) == point:
                    return [Subject(self.at(kind, index + self.numbering.first))]
            except Unavailable:
                break
        return []

    def on_the_ray(self, point: tuple[Number, ...]) -> list[Subject]:
        k, armijo = self.numbering.current, isinstance(self.world.assignment.method.rule, Armijo)
        symbolic = any(STEP in symbols_in(entry) for entry in point)
        if not symbolic and not armijo:
            return []
        try:
            x, along = self.world("x", k), self.world("d", k)
        except Unavailable:
            return []
        size = next(((p - a) / d for p, a, d in zip(point, x, along) if d != 0), None)
        if size is None or x + along * size != point:
            return []
        if size == from_sympy(STEP):
            return [Subject(Quantity("phi", k))]
        is_trial = armijo and any(size == trial_size(self.world, count) for count in range(40))
        return [Subject(Quantity("trial", k, size))] if is_trial else []

    def product(self, node: Formula) -> list[Subject]:
        """‖g‖, ‖g‖², gᵀg, gᵀQg and their like, which later lines may build on."""
        squared = isinstance(node, Power) and node.exponent == Numeral("2")
        inner = node.base if isinstance(node, Power) and squared else node
        is_norm = isinstance(inner, Fence) and inner.marks in ("‖‖", "||")
        factors = self.factors(inner.items[0] if isinstance(inner, Fence) and is_norm else node)
        letters = "".join(letter for letter, _ in factors)
        numbers = {number for letter, number in factors if letter != "q"}
        kind = (
            ("gg" if squared else "norm")
            if is_norm and letters == "g"
            else None
            if is_norm
            else _PRODUCTS.get(letters)
        )
        return [Subject(self.at(kind, numbers.pop()))] if kind and len(numbers) == 1 else []

    def factors(self, node: Formula) -> list[tuple[str, int | None]]:
        if isinstance(node, Transpose):
            return self.factors(node.base)
        if isinstance(node, Fence) and (
            node.marks == "⟨⟩" or (node.marks == "()" and len(node.items) == 1)
        ):
            return [factor for item in node.items for factor in self.factors(item)]
        if isinstance(node, Product):
            found: list[tuple[str, int | None]] = []
            for before, factor in zip((None, *node.factors), node.factors):
                inner = self.factors(factor)
                if before == Name(spelling.GRADIENT) and len(inner) == 1 and inner[0][0] == "x":
                    found[-1] = ("g", inner[0][1])
                else:
                    found += inner
            return found
        reference = reference_in(node, self.world.assignment)
        if reference is None or reference.coordinate is not None:
            return [("?", None)]
        return [
            (
                {"G": "g", "H": "q", "A": "q", "h": "q", "p": "d"}.get(
                    reference.letter, reference.letter
                ),
                reference.number,
            )
        ]
