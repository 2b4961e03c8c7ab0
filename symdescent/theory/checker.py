"""Checks each line of a derivation: equations by normal form, inequalities by certificate."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from flint import fmpq

from symdescent.arithmetic.balls import ball_sign
from symdescent.arithmetic.signs import (
    ANY_SIGN,
    NONNEGATIVE,
    NOUGHT,
    POSITIVE,
    RELATIONS,
    Signs,
    product_signs,
)
from symdescent.formula.tree import (
    Call,
    Chain,
    Fence,
    Formula,
    Name,
    Numeral,
    Power,
    Product,
    Quotient,
    Sum,
    Transpose,
    walk,
)
from symdescent.theory.algebra import Algebra, IllFormed, Linear, eliminated, is_zero
from symdescent.theory.letters import Letters
from symdescent.theory.proof import Assume, Case, Cite, Claim, Let, Step, Theorem
from symdescent.verdicts import FAILS, HOLDS, Check

_ALLOWED = {**RELATIONS, "=": NOUGHT}


def _plus(left: Signs, right: Signs) -> Signs:
    return (
        ANY_SIGN
        if -1 in product_signs(left, right)
        else frozenset(a or b for a in left for b in right)
    )


def slack(left: Formula, relation: str, right: Formula) -> Formula:
    """The larger side less the smaller."""
    return Sum([("+", left), ("-", right)] if relation in ">≥" else [("+", right), ("-", left)])


class Context(Algebra):
    """Facts are kept as formulas, so that they follow a name that is defined later."""

    def __init__(self, letters: Letters) -> None:
        super().__init__(letters)
        self.facts: list[tuple[Formula, Signs]] = []
        self.equations: list[Formula] = []

    def learn(self, line: Chain, assumed: bool) -> None:
        """A proved equation is already part of the normal form; an assumed one must be added."""
        for first in range(len(line.parts)):
            signs = NOUGHT
            for relation, later in zip(line.relations[first:], line.parts[first + 1 :]):
                signs = (
                    _plus(signs, _ALLOWED.get(relation, ANY_SIGN))
                    if signs != NOUGHT
                    else _ALLOWED.get(relation, ANY_SIGN)
                )
                difference = slack(line.parts[first], ">", later)
                if signs == NOUGHT and assumed:
                    self.equations.append(difference)
                elif signs not in (NOUGHT, ANY_SIGN):
                    self.facts.append((difference, signs))

    def reduced(self, formula: Formula) -> Any:
        value, zeros = self.value(formula), [self.value(zero) for zero in self.equations]
        while zeros:
            zero, *rest = zeros
            value, zeros = eliminated(value, zero), [eliminated(other, zero) for other in rest]
        return value

    def recalled(self, formula: Formula) -> Signs:
        """What the facts say of it, up to a constant factor."""
        value = self.reduced(formula)
        if isinstance(value, fmpq):
            return frozenset({ball_sign(value)})
        signs = ANY_SIGN
        for fact, allowed in self.facts:
            known = self.reduced(fact)
            if isinstance(value, Linear) or isinstance(known, Linear):
                signs &= allowed if value == known else ANY_SIGN
            elif not is_zero(known) and isinstance(ratio := value / known, fmpq):
                signs &= product_signs(allowed, frozenset({ball_sign(ratio)}))
        return signs

    def signs(self, formula: Formula) -> Signs:
        recalled = self.recalled(formula)
        return recalled if len(recalled) == 1 else recalled & self.signs_by_shape(formula)

    def signs_by_shape(self, formula: Formula) -> Signs:
        if (vector := self.in_definite_form(formula)) is not None:
            return NONNEGATIVE if 0 in self.recalled(vector) else POSITIVE
        match formula:
            case Name() if formula in self.definitions:
                return self.signs(self.definitions[formula])
            case Fence(marks="()", items=(item,)):
                return self.signs(item)
            case Sum():
                total = NOUGHT
                for sign, term in formula.terms:
                    total = _plus(
                        total,
                        product_signs(self.signs(term), frozenset({1 if sign == "+" else -1})),
                    )
                return total
            case Product() if not any(isinstance(self.value(f), Linear) for f in formula.factors):
                total = POSITIVE
                for factor in formula.factors:
                    total = product_signs(total, self.signs(factor))
                return total
            case Product() if not isinstance(self.value(formula.factors[0]), Linear):
                rest = Product(formula.factors[1:], formula.dotted)
                return (
                    product_signs(self.signs(formula.factors[0]), self.signs(rest))
                    if not isinstance(self.value(rest), Linear)
                    else ANY_SIGN
                )
            case Quotient():
                return product_signs(self.signs(formula.top), self.signs(formula.bottom))
            case Power(exponent=Numeral(digits=digits)):
                base = self.signs(formula.base)
                return base if int(digits) % 2 else frozenset(map(abs, base))
        return ANY_SIGN

    def in_definite_form(self, formula: Formula) -> Formula | None:
        """The v for which the formula is ‖v‖, vᵀv, vᵀQv or vᵀQ⁻¹v."""
        if isinstance(formula, Fence) and formula.marks == "‖‖":
            return formula.items[0]
        if isinstance(formula, Product):
            first = formula.factors[0]
            vector = first.base if isinstance(first, Transpose) else first
        elif isinstance(formula, Fence) and formula.marks == "⟨⟩":
            vector = formula.items[0]
        else:
            return None
        letters = self.letters
        if not isinstance(self.value(vector), Linear) or self.value(vector).shape != "column":
            return None
        forms = [letters.inner(vector, vector)]
        if letters.Q not in self.definitions:
            forms += [letters.form(vector), letters.form(vector, letters.Q**-1)]
        elif self.is_positive_diagonal():
            forms.append(letters.form(vector))
        return vector if any(self.value(form) == self.value(formula) for form in forms) else None

    def is_positive_diagonal(self) -> bool:
        rows = getattr(self.definitions[self.letters.Q], "rows", ())
        return bool(rows) and all(
            self.signs(cell) == (POSITIVE if i == j else NOUGHT)
            for i, row in enumerate(rows)
            for j, cell in enumerate(row)
        )

    def divides_safely(self, formula: Formula) -> bool:
        for node in walk(formula):
            if isinstance(node, Quotient) and 0 in self.signs(node.bottom):
                return False
            body = self.definitions.get(node) if isinstance(node, Name) else None
            if isinstance(node, Call) and node.function in self.functions:
                body = self.functions[node.function][1]
            if body is not None and not self.divides_safely(body):
                return False
        return True

    def proves(self, claim: Claim) -> bool:
        links = list(zip(claim.line.parts, claim.line.relations, claim.line.parts[1:]))
        certified = [link for link in links if link[1] != "="][-1:] if claim.certificate else []
        if not all(map(self.divides_safely, filter(None, (claim.line, claim.certificate)))):
            return False
        for link in links:
            difference, relation = slack(*link), link[1]
            if claim.certificate and certified and link is certified[0]:
                if not is_zero(self.reduced(slack(difference, ">", claim.certificate))):
                    return False
                difference = claim.certificate
            if relation == "=":
                if not is_zero(self.reduced(difference)):
                    return False
            elif not self.signs(difference) <= (POSITIVE if relation in "<>" else NONNEGATIVE):
                return False
        return True


def check_theorem(theorem: Theorem, letters: Letters) -> list[Check]:
    """One check for each line, in order."""
    outcomes = _outcomes([*theorem.statement, *theorem.proof], Context(letters))
    return [Check(f"line-{number}", *outcome) for number, outcome in enumerate(outcomes, 1)]


def _outcomes(steps: Sequence[Step], context: Context) -> Iterator[tuple[str, str]]:
    for step in steps:
        if isinstance(step, Case):
            yield from _outcomes(step.steps, context.copied())
        elif isinstance(step, Let | Assume):
            for line in (piece for piece in step.words if isinstance(piece, Chain)):
                if isinstance(step, Let):
                    context.define(*line.parts)
                else:
                    context.learn(line, assumed=True)
        elif isinstance(step, Cite):
            if step.usable:
                context.learn(step.line, assumed=True)
            yield HOLDS, "cited"
        elif isinstance(step, Claim):
            try:
                holds = context.proves(step)
            except (IllFormed, ArithmeticError):
                holds = False
            if holds:
                context.learn(step.line, assumed=False)
            yield HOLDS if holds else FAILS, "symbolic"
