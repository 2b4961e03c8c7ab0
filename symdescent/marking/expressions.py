"""The value of one side of a student's line, in which names refer to the run's quantities."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import sympy

from symdescent.arithmetic.exact import atom, from_sympy, to_sympy
from symdescent.arithmetic.linear import Matrix, Vector
from symdescent.formula.names import ascii_name
from symdescent.formula.tree import (
    Fence,
    Formula,
    Grid,
    Name,
    Numeral,
    Power,
    Product,
    Sum,
    Transpose,
    product_of,
    walk,
)
from symdescent.marking import spelling
from symdescent.marking.assignment import Assignment
from symdescent.marking.evaluation import at_point, formula_at
from symdescent.marking.numbering import Numbering
from symdescent.marking.quantities import KINDS_BY_LETTER, STEP, STEP_LETTERS, Quantity
from symdescent.marking.world import World
from symdescent.notation.arrays import Array, by_coordinate
from symdescent.notation.meaning import Meaning
from symdescent.notation.parsed import Parsed
from symdescent.problem.objective import QuadraticObjective

FUNCTIONS = {
    "f": "objective",
    spelling.GRADIENT: "gradient",
    "g": "gradient",
    spelling.HESSIAN: "hessian",
}
LINE_FUNCTIONS = {"φ": "phi", spelling.SLOPE: "slope_function", spelling.BEND: "bend"}
_EXTREMES = {spelling.LARGER: sympy.Max, spelling.SMALLER: sympy.Min}
_CONSTANTS = {
    **dict.fromkeys(("q", "A", spelling.HESSIAN), "matrix"),
    spelling.OPTIMIZER: "optimizer",
    spelling.LEAST: "least",
    spelling.GREATEST: "greatest",
    "κ": "kappa",
    "b": "linear",
}


class Reference(NamedTuple):
    letter: str
    number: int | None
    coordinate: int | None = None


def subscript_of(name: Name) -> int | None:
    return int(name.lower.digits) if isinstance(name.lower, Numeral) else None


def reference_in(node: Formula, assignment: Assignment) -> Reference | None:
    """x1, x_1, x^(1), and x_2^(1) for a coordinate of an iterate."""
    raised = None
    if isinstance(node, Power) and isinstance(node.base, Name):
        exponent = node.exponent
        bracketed = isinstance(exponent, Fence) and len(exponent.items) == 1
        exponent = exponent.items[0] if isinstance(exponent, Fence) and bracketed else exponent
        vector_letter = (
            node.base.letter in "xgdpsB"
            and node.base.lower is None
            and len(assignment.problem.names) > 1
        )
        if not (isinstance(exponent, Numeral) and exponent.digits.isdecimal()):
            return None
        if not (bracketed or vector_letter or exponent.digits in "01"):
            return None
        node, raised = node.base, int(exponent.digits[:9])
    if not isinstance(node, Name) or not (node.lower is None or isinstance(node.lower, Numeral)):
        return None
    lowered = None if node.lower is None else int(node.lower.digits[:9])
    if raised is not None and lowered is not None:
        return Reference(node.letter, raised, lowered - 1) if node.letter in "xgd" else None
    return Reference(node.letter, lowered if raised is None else raised)


def problem_scope(assignment: Assignment) -> dict[str, Any]:
    """The problem's own names in lower case, less any two that then coincide."""
    named = {str(symbol): symbol for symbol in assignment.parameters} | assignment.problem.scope
    spelled = [name.lower() for name in named]
    return {
        name.lower(): value for name, value in named.items() if spelled.count(name.lower()) == 1
    }


def to_meaning(value: Any) -> Any:
    if isinstance(value, Matrix):
        return (
            Array(tuple(tuple(map(to_sympy, row)) for row in value))
            if len(value) > 1
            else to_sympy(value[0][0])
        )
    if isinstance(value, tuple):
        return Array.column(map(to_sympy, value)) if len(value) > 1 else to_sympy(value[0])
    return to_sympy(value)


class Side(Meaning):
    """`reading` is "numbers"; "variables" or "step" for a formula in those; or "coordinates"
    if x1 is the coordinate x of the first iterate.
    """

    def __init__(
        self,
        parsed: Parsed,
        world: World,
        numbering: Numbering,
        reading: str,
        nudges: Mapping[int, Any] = {},
        branch: str = "",
    ) -> None:
        super().__init__(parsed, problem_scope(world.assignment))
        self.world, self.numbering, self.reading = world, numbering, reading
        self.nudges, self.branch = nudges, branch
        self.names = [name.lower() for name in world.problem.names]
        self.referred = False

    def quantity(self, kind: str, number: int | None = None) -> Any:
        self.referred = True
        index = self.numbering.counted(kind, number)
        return self.world(kind) if kind in _CONSTANTS.values() else self.world(kind, index)

    def unchecked(self, node: Formula) -> Any:
        if isinstance(node, Numeral):
            return super().unchecked(node) + self.nudges.get(id(node), 0)
        if isinstance(node, Sum) and self.branch:
            return self.sum(
                Sum((self.branch if sign == "±" else sign, term) for sign, term in node.terms)
            )
        raised = isinstance(node, Power) and self.reading != "variables"
        reference = reference_in(node, self.world.assignment) if raised else None
        if isinstance(node, Power) and reference and reference.letter in KINDS_BY_LETTER:
            is_power = reference.letter in STEP_LETTERS and not isinstance(node.exponent, Fence)
            return super().unchecked(node) if is_power else self.referent(reference, node)
        return super().unchecked(node)

    def name(self, node: Name) -> Any:
        text, variables = ascii_name(node), self.world.problem.objective.variables
        if self.reading == "variables" and text in self.names:
            return variables[self.names.index(text)]
        if self.reading == "variables" and text == "x":
            return Array.column(variables)
        if text.lower() in self.scope and text in ("A", "H"):
            return self.scope[text.lower()]
        if text in self.scope or node.style == "constant":
            return super().name(node)
        if text in ("A", "H") and self.reading == "step" and not self.in_matrix_product(node):
            return STEP
        if text in ("a", "h") and self.world.has("hessian") and self.in_matrix_product(node):
            return to_meaning(self.quantity("matrix"))
        if (
            node.lower is None
            and node.letter in (*STEP_LETTERS, "s")
            and not (node.letter == "s" and self.world.problem.feasible)
        ):
            return STEP
        reference = reference_in(node, self.world.assignment)
        if reference is None:
            self.refuse(f"{text} has no meaning here.", node)
        return self.referent(reference, node)

    def in_matrix_product(self, node: Name) -> bool:
        """A Hessian that is called h stands after a transpose; a step size does not."""
        products = (
            part
            for clause in self.parsed.clauses
            for part in walk(clause.formula)
            if isinstance(part, Product)
        )
        pairs = (pair for product in products for pair in zip(product.factors, product.factors[1:]))
        return any(isinstance(before, Transpose) and factor is node for before, factor in pairs)

    def referent(self, reference: Reference, node: Formula) -> Any:
        letter, number, coordinate = reference
        method, plain = self.world.assignment.method, number is None
        may_be_point = letter == "x" or (letter in "yz" and self.world.problem.feasible)
        if letter in self.names and (self.reading == "coordinates" or not may_be_point):
            return to_sympy(self.quantity("x", number)[self.names.index(letter)])
        if plain and letter == "s":
            return to_sympy(method.reach)
        if plain and letter in "σβc" and hasattr(method.rule, "shrink"):
            return to_sympy(getattr(method.rule, "shrink" if letter == "β" else "decrease"))
        if plain and letter in _CONSTANTS:
            varies = letter in "qAH" and not isinstance(
                self.world.problem.objective, QuadraticObjective
            )
            return to_meaning(
                self.quantity(
                    "hessian_at"
                    if varies and self.world.assignment.at is None
                    else _CONSTANTS[letter]
                )
            )
        if letter == "λ" and self.world.has("eigenvalue", None, number):
            self.referred = True
            return to_sympy(self.world("eigenvalue", None, number))
        if letter not in KINDS_BY_LETTER:
            self.refuse(f"{self.parsed.typed(node)} has no meaning here.", node)
        kinds = KINDS_BY_LETTER[letter]
        kind = next(
            (k for k in kinds if self.world.has(k, self.numbering.counted(k, number))), kinds[0]
        )
        value = self.quantity(kind, number)
        if coordinate is not None:
            if not isinstance(value, tuple) or not 0 <= coordinate < len(value):
                self.refuse("There is no such coordinate.", node)
            value = value[coordinate]
        return to_meaning(value)

    def fence(self, node: Fence) -> Any:
        """In (x1, y1), x1 is a coordinate."""
        listed = node.marks == "()" and len(node.items) == len(self.names) > 1 and "x" in self.names
        if not listed or self.reading != "numbers":
            return super().fence(node)
        self.reading = "coordinates"
        try:
            return super().fence(node)
        finally:
            self.reading = "numbers"

    def product(self, node: Product) -> Any:
        factors, done = list(node.factors), []
        while factors:
            factor = factors.pop(0)
            call = function_call(factor, factors[0]) if factors and not node.dotted else None
            if call and ascii_name(call[0]) not in self.scope:
                name = Name("result", len(self.scope))
                self.scope[ascii_name(name)] = self.applied(*call)
                wrapper = factors.pop(0)
                factor = (
                    name.T
                    if isinstance(wrapper, Transpose)
                    else name**wrapper.exponent
                    if isinstance(wrapper, Power)
                    else name
                )
            done.append(factor)
        whole = product_of(done, node.dotted)
        return super().product(whole) if isinstance(whole, Product) else self.value(whole)

    def point(self, argument: Formula) -> Vector:
        entries = Vector(map(from_sympy, self.vector(argument)))
        if len(entries) != len(self.names):
            self.refuse(f"A point with {len(self.names)} coordinates is due here.", argument)
        return entries

    def extreme(self, choose: Any, argument: Formula) -> Any:
        """max or min, coordinate by coordinate, as in a projection onto a box."""
        items = argument.items if isinstance(argument, Fence) else (argument,)
        rivals = by_coordinate([self.value(item) for item in items])
        if len(items) < 2 or rivals is None:
            self.refuse("max and min take numbers, or points of one size.", argument)
        if not all(entry.is_comparable for entries in rivals for entry in entries):
            self.refuse("max and min of a formula cannot be compared.", argument)
        chosen = [choose(*entries) for entries in rivals]
        return Array.column(chosen) if len(chosen) > 1 else chosen[0]

    def applied(self, function: Name, argument: Formula) -> Any:
        if function.letter in _EXTREMES:
            return self.extreme(_EXTREMES[function.letter], argument)
        self.referred = True
        if function.letter in LINE_FUNCTIONS:
            line = self.quantity(LINE_FUNCTIONS[function.letter], subscript_of(function))
            size = from_sympy(self.scalar(argument))
            return to_sympy(
                line if size == atom(STEP) else formula_at(self.world, line, [STEP], [size])
            )
        if function.letter == spelling.PROJECTION:
            return to_meaning(
                self.world.computed(Quantity("projection_of", None, self.point(argument)))
            )
        point, kind = self.point(argument), FUNCTIONS[function.letter]
        return to_meaning(self.world.attempt(lambda: at_point(self.world, kind, point)))


def function_call(factor: Formula, following: Formula) -> tuple[Name, Formula] | None:
    """f(x0), also with a transpose or a power after it."""
    argument = following.base if isinstance(following, Transpose | Power) else following
    is_bracket = (isinstance(argument, Fence) and argument.marks == "()") or isinstance(
        argument, Grid
    )
    if not isinstance(factor, Name) or not is_bracket:
        return None
    named = factor.letter in (*FUNCTIONS, *_EXTREMES, spelling.PROJECTION) and factor.lower is None
    return (factor, argument) if named or factor.letter in LINE_FUNCTIONS else None


def entries_of(side: Side, formulas: Sequence[Formula]) -> tuple[list[Any], tuple[int, int]]:
    """The exact entries of a value or of a bare list, row by row, and its shape."""
    values = [side.value(formula) for formula in formulas]
    if len(values) > 1:
        values = [Array.column(map(side.scalar, formulas))]
    value = values[0]
    entries, shape = (value.entries, value.shape) if isinstance(value, Array) else ([value], (1, 1))
    if any(part.free_symbols for entry in entries for part in entry.atoms(sympy.Abs)):
        side.refuse("An absolute value of a formula cannot be compared.", formulas[0])
    return [from_sympy(entry) for entry in entries], shape
