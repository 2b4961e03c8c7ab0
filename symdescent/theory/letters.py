"""The letters of the derivations, in the course's notation, and the settings that they share."""

from __future__ import annotations

from symdescent.formula.course import HALF, Notation
from symdescent.formula.tree import Chain, Formula, Name, Product, bracketed, chain
from symdescent.style import Style
from symdescent.theory.proof import Step, assume, let


def equal(*sides: Formula | int) -> Chain:
    return chain(*[piece for side in sides for piece in ("=", side)][1:])


class Letters(Notation):
    """It remembers which letters are vectors and which are matrices, for the checker."""

    def __init__(self, style: Style) -> None:
        super().__init__(style)
        self.size = 2
        if self.step_letter == self.point_letter:
            self.step_letter = self.claim("α")
        self.vectors = {
            self.point_letter,
            self.point_letter + "\u0304",
            self.gradient_letter,
            self.direction_letter,
        }
        self.coordinates: set[Name] = set()
        self.matrices = {self.Q.letter}
        self.m, self.M, self.kappa = (
            self.scalar("m", "ℓ"),
            self.scalar("M", "L"),
            self.scalar("κ", "χ"),
        )
        self.lam, self.E = self.scalar("λ", "μ"), self.scalar("E", "G")
        self.gamma = Name(self.claim("γ", "η"), self.k)
        self.b, self.c = self.new_vector("b", "q"), self.scalar("c", "h")
        self.xk, self.next_x, self.gk, self.ak = (
            self.x(self.k),
            self.x(self.k + 1),
            self.g(self.k),
            self.alpha(self.k),
        )
        self.gg, self.gQg = self.inner(self.gk, self.gk), self.form(self.gk)
        self.g_inverse_g = self.form(self.gk, self.Q**-1)

    def scalar(self, *letters: str) -> Name:
        return Name(self.claim(*letters))

    def new_vector(self, *letters: str) -> Name:
        self.vectors.add(letter := self.claim(*letters))
        return self.vector_name(letter)

    def coordinate(self, letter: str, index: int) -> Name:
        self.coordinates.add(name := Name(letter, index))
        return name

    def new_matrix(self, *letters: str) -> Name:
        self.matrices.add(letter := self.claim(*letters))
        return Name(letter, style=self.Q.style)

    def times(self, *factors: Formula) -> Formula:
        """A product that keeps each inner product in its own brackets."""
        return Product(bracketed(f) if isinstance(f, Product) else f for f in factors)

    def quadratic(self) -> list[Step]:
        x = self.x()
        value = Product((HALF, self.form(x))) - self.inner(self.b, x) + self.c
        return [
            let(
                "Let ",
                equal(self.f(x), value),
                " with ",
                self.Q,
                " symmetric and positive definite, so that ",
                equal(self.nabla_f(x), self.Q * x - self.b),
                ".",
            )
        ]

    def gradient(self) -> list[Step]:
        return [
            let("Write ", equal(self.gk, self.nabla_f(self.xk)), ","),
            assume("and suppose ", chain(self.gk, "≠", 0), "."),
        ]

    def gap(self) -> list[Step]:
        x = self.x()
        return [
            let(
                "The minimizer is ",
                equal(self.optimizer, self.Q**-1 * self.b),
                " and the gap is ",
                equal(self.E(x), self.f(x) - self.f(self.optimizer)),
                ".",
            )
        ]

    def spectrum(self) -> list[Step]:
        return [
            assume(
                "Let ",
                chain(0, "<", self.m, "≤", self.M),
                " be the smallest and the largest eigenvalue of ",
                self.Q,
                ",",
            ),
            let("and ", equal(self.kappa, self.M / self.m), "."),
        ]

    def update(self) -> Chain:
        return equal(self.next_x, self.xk - self.ak * self.gk)

    def exact_step(self) -> Chain:
        return equal(self.ak, self.gg / self.gQg)

    def line_function(self) -> Chain:
        return equal(self.phi()(self.alpha()), self.f(self.xk - self.alpha() * self.gk))

    def share(self) -> Formula:
        """The share of the gap that any step removes."""
        return self.ak * (2 * self.gg - self.ak * self.gQg) / self.g_inverse_g

    def exact_share(self) -> Formula:
        return self.gg**2 / self.times(self.gQg, self.g_inverse_g)
