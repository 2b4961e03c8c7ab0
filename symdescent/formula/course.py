"""The names and numbers of a document, in the course's notation."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from flint import fmpq

from symdescent.arithmetic.balls import decimal_digits, to_ball, with_point
from symdescent.arithmetic.exact import Number, is_exact, size_in_bits, symbols_in
from symdescent.arithmetic.linear import Polynomial
from symdescent.formula.names import written_name
from symdescent.formula.tree import (
    Fence,
    Formula,
    Grid,
    Name,
    Numeral,
    Product,
    Quotient,
    Root,
    Sum,
    bracketed,
    chain,
    column,
    is_rounded,
    sum_of,
    terms_of,
    walk,
    written,
)
from symdescent.formula.values import decimal_formula, exact_formula, scaled_terms
from symdescent.style import Style

HALF = Numeral("1") / 2
STAR = Name("*")
MOST_ENTRIES = 10
_LONGEST_NUMERAL, _LONGEST_INTEGER, _LONGEST_SURD = 9, 15, 34
_ROOM = 40

Index = int | Formula | None


def breadth(formula: Formula) -> int:
    """Roughly how many characters wide it is when typeset."""
    if isinstance(formula, Grid):
        return sum(max(map(breadth, cells)) + 2 for cells in zip(*formula.rows))
    if isinstance(formula, Quotient):
        return max(breadth(formula.top), breadth(formula.bottom)) + 1
    if isinstance(formula, Numeral):
        return len(formula.digits)
    if isinstance(formula, Sum):
        return sum(breadth(term) + 2 for _, term in formula.terms) - 1
    inner = [
        part
        for field in formula.fields()
        for part in (field if isinstance(field, tuple) else (field,))
    ]
    return 1 + sum(breadth(part) for part in inner if isinstance(part, Formula))


def if_fits(formula: Formula, room: int = _ROOM) -> Formula | None:
    """A middle side of an equation is worth printing only if it can be taken in."""
    return formula if breadth(formula) <= room else None


def count(number: int, noun: str) -> str:
    words = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
    return f"{words[number] if number < len(words) else number} {noun}{'s' * (number != 1)}"


def _terminates(value: Number, digits: int) -> bool:
    """Whether a rational is a decimal of at most so many places and digits."""
    scaled = value * 10**digits
    return bool(scaled.q == 1 and len(str(abs(scaled.p)).strip("0")) <= digits)


def _abridged(items: Sequence[Any], gap: Any) -> list[Any]:
    return list(items) if len(items) <= MOST_ENTRIES else [*items[:3], gap, items[-1]]


class Notation:
    def __init__(
        self, style: Style, variables: Sequence[Any] = (), parameters: Iterable[Any] = ()
    ) -> None:
        self.style, self.size = style, len(variables)
        own = [written_name(symbol.name) for symbol in (*variables, *parameters)]
        self.taken = {name.letter for name in own}
        self.variables: list[Formula] = list(own[: self.size])
        self.vector_style = "" if style.vector_style == "plain" else style.vector_style
        self.point_letter = "x"
        # x₁ cannot be both a coordinate and an iterate, nor x² a square and an iterate.
        clashing = any(
            n.letter == "x" and (n.lower is not None) == (style.iterate_style == "sub") for n in own
        )
        if clashing and style.iterate_style != "paren" and not self.vector_style:
            self.vector_style = "bold"
        self.step_letter = self.claim(style.step_letter, "α", "t", "λ", "τ", "η")
        self.gradient_letter = self.claim("g", "G", "r")
        self.direction_letter = self.claim(style.direction_letter, "p", "d", "v", "u")
        self.f = Name(self.claim("f", "F", "J"))
        self.k = Name(self.claim("k", "n", "j", "i"))
        self.Q = Name(self.claim("Q", "H", "S"), style="bold" * (self.vector_style == "bold"))
        self.nabla_f = Name("∇") * self.f
        self.hessian_f = Name("∇") ** 2 * self.f

    def claim(self, *letters: str) -> str:
        """The first letter that nothing else in the document uses."""
        letter = next(
            (letter for letter in letters if letter not in self.taken), letters[0] + "\u0303"
        )
        self.taken.add(letter)
        return letter

    def free(self, *letters: str) -> Name:
        """A letter for local use."""
        return Name(
            next((letter for letter in letters if letter not in self.taken), letters[0] + "\u0303")
        )

    def index(self, index: int | Formula) -> Formula:
        return written(index + self.style.first_index) if isinstance(index, int) else index

    def vector_name(self, letter: str, index: Index = None, raised: bool = False) -> Name:
        if index is None:
            return Name(letter, style=self.vector_style)
        shown, style = self.index(index), self.style.iterate_style
        if style == "sub" or (style == "paren" and not raised and not self.vector_style):
            return Name(letter, shown, style=self.vector_style)
        return Name(
            letter, None, bracketed(shown) if style == "paren" else shown, self.vector_style
        )

    def x(self, index: Index = None) -> Name:
        return self.vector_name(self.point_letter, index, raised=True)

    def projected(self, index: Index = None) -> Name:
        return self.vector_name(self.point_letter + "\u0304", index, raised=True)

    def g(self, index: Index = None) -> Name:
        return self.vector_name(self.gradient_letter, index)

    def d(self, index: Index = None) -> Name:
        return self.vector_name(self.direction_letter, index)

    def alpha(self, index: Index = None) -> Name:
        return Name(self.step_letter, None if index is None else self.index(index))

    def phi(self, index: Index = None, primes: str = "") -> Name:
        return Name(
            self.free("φ", "ψ").letter + primes, None if index is None else self.index(index)
        )

    @property
    def optimizer(self) -> Name:
        return Name(self.point_letter, None, STAR, self.vector_style)

    @property
    def arguments(self) -> list[Formula]:
        return self.variables if self.size <= 4 else [self.x()]

    def inner(self, left: Formula, right: Formula) -> Formula:
        if self.size == 1:
            return left**2 if left == right else Product((left, right))
        if self.style.inner_product == "angle":
            return Fence("⟨⟩", (left, right))
        if self.style.inner_product == "dot":
            return Product((left, right), dotted=True)
        return Product((left.T, *(right.factors if isinstance(right, Product) else (right,))))

    def form(self, vector: Formula, matrix: Formula | None = None) -> Formula:
        """vᵀQv."""
        matrix = matrix or self.Q
        return matrix * vector**2 if self.size == 1 else self.inner(vector, matrix * vector)

    def decimal(self, value: Number) -> Formula:
        return decimal_formula(value, self.style.digits)

    def show(self, value: Number) -> Formula:
        """Exactly if that can be read, and otherwise rounded."""
        if not is_exact(value):
            return self.decimal(value)
        if symbols_in(value):
            return exact_formula(value)
        if size_in_bits(value) > 400:
            return self.decimal(value)
        shown = exact_formula(value)
        whole = isinstance(value, fmpq) and value.q == 1
        longest = max((len(n.digits) for n in walk(shown) if isinstance(n, Numeral)), default=0)
        readable = longest <= (_LONGEST_INTEGER if whole else _LONGEST_NUMERAL)
        return shown if readable and breadth(shown) <= _LONGEST_SURD else self.decimal(value)

    def given(self, value: Number) -> Formula:
        """A number from the problem is never rounded; 1/1000000 is written as a power of ten."""
        if (
            isinstance(value, fmpq)
            and value.p == 1
            and value.q >= 10_000
            and str(value.q).rstrip("0") == "1"
        ):
            return Numeral(f"1e-{len(str(value.q)) - 1}")
        if isinstance(value, fmpq) and value.q > 100 and value.p != 1 and _terminates(value, 17):
            negative, leading, power = decimal_digits(value, 17)
            typed = Numeral(with_point(leading, power).rstrip("0"))
            return -typed if negative else typed
        return exact_formula(value) if is_exact(value) else self.decimal(value)

    def approximation(self, value: Number) -> Formula | None:
        """A decimal to follow a surd or an awkward fraction."""
        if not is_exact(value) or symbols_in(value) or is_rounded(self.show(value)):
            return None
        plain = isinstance(value, fmpq) and (value.q < 100 or _terminates(value, self.style.digits))
        return None if plain else self.decimal(value)

    def length(self, vector: Any) -> Formula:
        squared = vector @ vector
        if symbols_in(squared):
            return Root(self.show(squared))
        if isinstance(squared, fmpq) and (squared.p * squared.q).is_square():
            return self.show(squared.sqrt())
        return self.decimal(to_ball(squared).nonnegative_part().sqrt())

    def entries(self, values: Iterable[Number]) -> list[Formula]:
        """Fractions and decimals are not mixed in one vector."""
        values = _abridged(list(values), None)
        shown = [Name("⋯") if value is None else self.show(value) for value in values]
        if any(map(is_rounded, shown)):
            for place, value in enumerate(values):
                if (
                    value is not None
                    and not symbols_in(value)
                    and not (isinstance(value, fmpq) and value.q == 1)
                ):
                    shown[place] = self.decimal(value)
        return shown

    def comparable(self, values: Sequence[Number]) -> list[Formula]:
        """Numbers to be compared by eye: if one has to be a decimal, so are the long fractions."""
        shown = [self.show(value) for value in values]
        if not any(map(is_rounded, shown)):
            return shown
        return [
            self.decimal(value)
            if breadth(formula) > 4
            and any(isinstance(n, Quotient) for n in walk(formula))
            and not symbols_in(value)
            else formula
            for value, formula in zip(values, shown)
        ]

    def points(self, points: Sequence[Sequence[Number]]) -> list[Formula]:
        """A column of a table."""
        if not points or len(points[0]) > MOST_ENTRIES:
            return [self.point(point) for point in points]
        entries = iter(self.comparable([entry for point in points for entry in point]))
        return [self.row([next(entries) for _ in point]) for point in points]

    def stack(self, entries: Sequence[Formula]) -> Formula:
        entries = [
            Name("⋮") if entry == Name("⋯") else entry for entry in _abridged(entries, Name("⋮"))
        ]
        return entries[0] if len(entries) == 1 else column(entries)

    def vector(self, values: Iterable[Number]) -> Formula:
        return self.stack(self.entries(values))

    def row(self, entries: Sequence[Formula]) -> Formula:
        entries = _abridged(entries, Name("⋯"))
        return entries[0] if len(entries) == 1 else bracketed(*entries)

    def point(self, values: Iterable[Number]) -> Formula:
        return self.row(self.entries(values))

    def grid(self, rows: Sequence[Sequence[Any]], write: Any = lambda cell: cell) -> Formula:
        cells = [
            [Name("⋱" if cell is None else "⋮") for cell in _abridged(rows[0], None)]
            if row is None
            else [Name("⋯") if cell is None else write(cell) for cell in _abridged(row, None)]
            for row in _abridged(rows, None)
        ]
        return cells[0][0] if len(cells) == len(cells[0]) == 1 else Grid(cells)

    def matrix(self, rows: Sequence[Sequence[Number]]) -> Formula:
        if len(rows) > MOST_ENTRIES:
            return self.grid(rows, self.show)
        shown = iter(self.comparable([entry for row in rows for entry in row]))
        return self.grid([[next(shown) for _ in row] for row in rows])

    def products(self, left: Iterable[Number], right: Iterable[Number]) -> Formula | None:
        """An inner product written out, if it is exact and short."""
        pairs = list(zip(self.entries(left), self.entries(right)))
        if len(pairs) > 4 or any(is_rounded(entry) for pair in pairs for entry in pair):
            return None
        squares = all(one == other for one, other in pairs)
        terms = [a**2 if squares else Product((a, b), dotted=True) for a, b in pairs]
        return if_fits(sum_of(("+", term) for term in terms))

    def polynomial(self, polynomial: Polynomial, unknown: Formula) -> Formula:
        terms: list[tuple[str, Formula]] = []
        for power, coefficient in reversed(list(enumerate(polynomial.coefficients))):
            if is_exact(coefficient) or not to_ball(coefficient).contains(0):
                unknowns = [] if power == 0 else [unknown if power == 1 else unknown**power]
                terms += scaled_terms(self.show(coefficient), unknowns)
        return sum_of(terms)

    def line(self, start: Number, rate: Number) -> Formula:
        """start + rate·α."""
        first = [] if start == 0 else terms_of(self.show(start))
        return sum_of([*first, *scaled_terms(self.show(rate), [self.alpha()])])

    def positivity(self, value: Number) -> Formula:
        """value > 0, multiplied out, without a constant factor, and with no minus signs."""
        scaled = value / abs(value.top.leading_coefficient())
        terms = terms_of(exact_formula(scaled, sorted(symbols_in(scaled), key=str)))
        left, right = (sum_of(("+", term) for sign, term in terms if sign == side) for side in "+-")
        turned = not any(isinstance(node, Name) for node in walk(left))
        return chain(right, "<", left) if turned else chain(left, ">", right)

    def shifted(self, name: Formula, centre: Number) -> Formula:
        return sum_of([("+", name), *scaled_terms(self.show(-centre), [])])
