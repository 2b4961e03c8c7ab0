"""What the marker says of a claim: the diagnosis, the value that was due, and its working."""

from __future__ import annotations

from typing import Any

from flint import fmpq, fmpz

from symdescent.arithmetic.exact import symbols_in
from symdescent.arithmetic.linear import Matrix
from symdescent.document.blocks import Piece, listed
from symdescent.document.course import if_fits
from symdescent.document.style import Style
from symdescent.engine.method import Trait
from symdescent.formula.tree import (
    Fence,
    Formula,
    Name,
    Numeral,
    Product,
    Quotient,
    Words,
    bracketed,
    equation,
    is_rounded,
    product_of,
    rebuilt,
    sum_of,
    terms_of,
    walk,
)
from symdescent.formula.values import decimal_formula, exact_formula, substituted
from symdescent.marking.judge.marks import CARRIED, FAULTS, ROUNDED, WRONG, Finding, Work
from symdescent.marking.model.compare import flattened
from symdescent.report.claims import Claim, words_for
from symdescent.report.problems import notation_of
from symdescent.worlds.quantities import STEP, Quantity, kinds_in

_ORDINALS = ["first", "second", "third", "fourth", "fifth", "sixth"]
_LONGEST_BESIDE = 4
"""A fraction of more digits tells nothing to a student who works in decimals."""
_LONGEST_EXACT = 15
_STEP_LETTERS = "αtλhsγητrμρa"


class Commenter:
    """For the claims of one part."""

    def __init__(self, work: Work, part: int, style: Style, hints: bool) -> None:
        self.hints = hints
        self.first_fault = min((f.line for f in work.findings if f.mark in FAULTS), default=0)
        self.assignment = work.parts[part].assignment
        self.problem, self.n = self.assignment.problem, notation_of(work, part, style)
        matrices = (
            f.label
            for f in work.findings
            if f.part == part and f.quantity and f.quantity.kind in ("hessian", "matrix")
        )
        self.hessian = next((label for label in matrices if isinstance(label, Name)), None)
        # Only a numbered letter, such as t₁, can stand for its value on a later line.
        self.names: dict[Quantity, Formula] = {
            f.quantity: f.label
            for f in work.findings
            if f.part == part and f.quantity and f.coordinate is None
            if isinstance(f.label, Name)
            and any(isinstance(node, Numeral) for node in walk(f.label))
        }

    def comment(self, claim: Claim) -> list[Piece]:
        """Sentences, each with a space before it."""
        pieces: list[Piece] = []
        said: list[list[Piece]] = []
        for finding in claim.findings:
            own: list[Piece] = [f" {finding.diagnosis}"] if finding.diagnosis else []
            if finding.mark == WRONG:
                own += self.correction(claim, finding)
            elif finding.mark in (ROUNDED, CARRIED) and not self.hints:
                own += self.truth(finding, is_named=finding is not claim.findings[0])
            pieces += "" if own in said else own
            said.append(own)
        return pieces

    def truth(self, finding: Finding, is_named: bool) -> list[Piece]:
        if finding.expected is None:
            return []
        pieces: list[Piece] = [
            f" The true {words_for(finding) if is_named else 'value'} is ",
            *self.about(finding, finding.expected),
        ]
        after_slip = (self.first_fault or finding.line + 1) <= finding.line
        if finding.drift is not None and not after_slip:
            pieces += ["; rounding has drifted by ", decimal_formula(100 * finding.drift, 2), "%"]
        return [*pieces, "."]

    def unknown(self, finding: Finding) -> Formula:
        """The letter in which the student wrote a formula in one unknown."""
        own = (
            node for node in walk((finding.sides[::-1], finding.label)) if isinstance(node, Name)
        )
        for name in own:
            if name.letter in _STEP_LETTERS and name.letter not in self.n.taken:
                return name
        is_characteristic = finding.quantity and finding.quantity.kind == "characteristic"
        return Name("λ") if is_characteristic else self.n.alpha()

    def value(self, value: Any, unknown: Formula) -> Formula:
        n = self.n
        if isinstance(value, Matrix):
            return n.grid(value, lambda entry: self.value(entry, unknown))
        if isinstance(value, tuple | list):
            if any(map(symbols_in, value)):
                return n.row([self.value(entry, unknown) for entry in value])
            return n.point(value)
        if isinstance(value, str):
            return Words(value.replace("-", " "))
        if not symbols_in(value):
            return n.show(value)
        formula = exact_formula(value, [*self.problem.objective.variables, STEP])
        return substituted(rebuilt(formula, self.shortened), {Name(STEP.name): unknown})

    def shortened(self, node: Formula) -> Formula | None:
        """An inexact coefficient is held as a very long fraction, and is shown as a decimal."""
        top, bottom = node.fields() if isinstance(node, Quotient) else (node, Numeral("1"))
        if not isinstance(bottom, Numeral) or not isinstance(node, Quotient | Numeral):
            return None
        numerals = [part.digits for part in walk(node) if isinstance(part, Numeral)]
        if max(map(len, numerals)) <= _LONGEST_EXACT or not "".join(numerals).isdecimal():
            return None
        terms = []
        for sign, term in terms_of(top):
            first, *rest = term.factors if isinstance(term, Product) else (term,)
            digits, rest = (
                (first.digits, rest) if isinstance(first, Numeral) else ("1", [first, *rest])
            )
            size = self.n.decimal(fmpq(fmpz(digits), fmpz(bottom.digits)))
            terms.append((sign, product_of([size, *rebuilt(tuple(rest), self.shortened)])))
        return sum_of(terms)

    def about(self, finding: Finding, value: Any) -> list[Piece]:
        shown = self.value(finding.part_of(value), self.unknown(finding))
        decimals = self.in_decimals(finding, value)
        is_long = any(
            isinstance(n, Numeral) and len(n.digits) > _LONGEST_BESIDE for n in walk(shown)
        )
        if decimals and is_long and isinstance(decimals[1], Formula):
            shown, decimals = decimals[1], []
        return ["about " if is_rounded(shown) else "", shown, *decimals]

    def in_decimals(self, finding: Finding, value: Any) -> list[Piece]:
        """Beside a fraction, for a student who works in decimals."""
        entries = flattened(finding.part_of(value))
        if (
            not _has_decimals(finding)
            or isinstance(value, Matrix | str)
            or any(map(symbols_in, entries))
        ):
            return []
        if all(is_rounded(self.n.show(entry)) or getattr(entry, "q", 0) == 1 for entry in entries):
            return []
        decimals = self.n.row([*map(self.n.decimal, entries)])
        if all(map(self.is_short, entries)):
            return [", or ", rebuilt(decimals, _without_padding)]
        return [", about ", decimals]

    def correction(self, claim: Claim, finding: Finding) -> list[Piece]:
        pieces: list[Piece] = []
        due = finding.follows if finding.follows is not None else finding.expected
        if finding.wrong_side is not None and len(finding.sides) > 1:
            side = claim.as_written(finding.sides[finding.wrong_side][1])
            pieces += [" The fault is in ", side, "."]
        pieces += _differing(finding, due)
        if self.hints and finding.quantity and not finding.diagnosis:
            pieces += [" It is none of the usual mistakes; work it out again."]
        if due is None or self.hints:
            return pieces
        astray = finding.expected is not None and finding.expected != due
        about, shown, *decimals = self.about(finding, due)
        assert isinstance(shown, Formula)
        name = claim.name(finding)
        working = self.working(finding) if finding.coordinate is None else []
        if name is None or isinstance(name, Words):
            opening = " From the lines before it, the" if astray else " The"
            pieces += [f"{opening} {words_for(finding)} should be ", "" if any(working) else about]
            name = None
        else:
            pieces.append(" From the lines before it, " if astray else " It should be ")
        pieces += [equation(name, *working, shown), *decimals]
        if astray:
            pieces += ["; the true value is ", *self.about(finding, finding.expected)]
        return [*pieces, "."]

    def number(self, finding: Finding, value: Any) -> Formula:
        """For the working: as a decimal, where the student works in those."""
        if not _has_decimals(finding) or not isinstance(value, fmpq) or value.q == 1:
            return self.n.show(value)
        shown = self.n.decimal(value)
        return rebuilt(shown, _without_padding) if self.is_short(value) else shown

    def is_short(self, value: Any) -> bool:
        """Whether its decimal ends within the digits that are shown."""
        digits = self.n.style.digits
        scaled = value * 10**digits if isinstance(value, fmpq) else None
        return scaled is not None and scaled.q == 1 and len(str(abs(scaled.p)).strip("0")) <= digits

    def point(self, finding: Finding, point: Any) -> Formula:
        if not _has_decimals(finding):
            return self.n.point(point)
        return self.n.row([self.number(finding, entry) for entry in point])

    def working(self, finding: Finding) -> list[Formula | None]:
        """In letters only where the student has one for everything in it; then in numbers."""
        n, inputs, quantity = self.n, finding.inputs, finding.quantity
        if not inputs or quantity is None or quantity.k is None:
            return []
        kind, k, method = quantity.kind, quantity.k, self.assignment.method
        is_downhill = method.has(Trait.FOLLOWS_GRADIENT) and self.problem.sense > 0
        letters: Formula | None = None
        if kind == "x" and not self.problem.feasible:
            x, step, d = (self.names.get(Quantity(q, k - 1)) for q in ("x", "alpha", "d"))
            start, size = self.point(finding, inputs["x"]), self.number(finding, inputs["alpha"])
            letters = x + step * d if x and step and d else None
            return [letters, if_fits(start + Product((size, self.point(finding, inputs["d"]))))]
        if (
            kind == "alpha"
            and Trait.MINIMIZES in method.rule.traits
            and finding.follows
            and -inputs["slope"] == finding.follows * inputs["curvature"]
        ):
            d, g = (self.names.get(Quantity(q, k)) for q in kinds_in("d g"))
            hessian = self.hessian or bracketed(Name("∇") ** 2 * n.f)
            if g and d:
                letters = -((g.T * d) / Product((d.T, hessian, d)))
            elif g and is_downhill:
                letters = (g.T * g) / Product((g.T, hessian, g))
            top, bottom = (self.number(finding, v) for v in (-inputs["slope"], inputs["curvature"]))
            return [letters, if_fits(top / bottom)]
        if kind in ("f", "g"):
            at = self.point(finding, inputs["x"])
            return [
                (n.f if kind == "f" else n.nabla_f)(*(at.items if isinstance(at, Fence) else [at]))
            ]
        return []


def _has_decimals(finding: Finding) -> bool:
    return any(isinstance(node, Numeral) and "." in node.digits for node in walk(finding.sides))


def _without_padding(node: Formula) -> Formula | None:
    if isinstance(node, Numeral) and "." in node.digits and "e" not in node.digits:
        return Numeral(node.digits.rstrip("0").rstrip("."))
    return None


def _differing(finding: Finding, due: Any) -> list[Piece]:
    wrong = finding.wrong_entries
    if not isinstance(due, tuple) or finding.coordinate is not None or not 0 < len(wrong) <= 3:
        return []
    if isinstance(due, Matrix):
        places = [f"({place // len(due) + 1}, {place % len(due) + 1})" for place in wrong]
        return [f" Look at the entr{'ies' if places[1:] else 'y'} at ", *listed(places), "."]
    if not len(wrong) < len(due) <= len(_ORDINALS):
        return []
    verb = "components differ" if wrong[1:] else "component differs"
    return [" The ", *listed([_ORDINALS[place] for place in wrong]), f" {verb}."]
