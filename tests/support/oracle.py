"""The methods in plain `fractions`, sharing nothing with the package."""

from fractions import Fraction
from typing import NamedTuple

from hypothesis import strategies as st


def dot(u, v):
    return sum(a * b for a, b in zip(u, v))


def moved(x, size, d):
    return [a + size * b for a, b in zip(x, d)]


def fractions(values):
    return [Fraction(str(value)) for value in values]


class Bowl(NamedTuple):
    Q: list
    b: list
    start: list

    @property
    def names(self):
        return list("xyz"[: len(self.b)])

    @property
    def text(self):
        names, size = self.names, range(len(self.b))
        terms = [f"({self.Q[i][j]}/2)*{names[i]}*{names[j]}" for i in size for j in size]
        return " + ".join(terms + [f"({-self.b[i]})*{names[i]}" for i in size])

    def times(self, v):
        return [dot(row, v) for row in self.Q]

    def f(self, x):
        return Fraction(dot(x, self.times(x))) / 2 - dot(self.b, x)

    def gradient(self, x):
        return moved(self.times(x), -1, self.b)

    def exact_step(self, x, d):
        return -Fraction(dot(self.gradient(x), d)) / dot(d, self.times(d))

    def armijo_step(self, x, d, sigma=Fraction(1, 10)):
        size = Fraction(1)
        while self.f(moved(x, size, d)) > self.f(x) + sigma * size * dot(self.gradient(x), d):
            size /= 2
        return size

    def descend(self, steps, rule):
        xs = [fractions(self.start)]
        while len(xs) <= steps and any(g := self.gradient(xs[-1])):
            d = [-entry for entry in g]
            xs.append(moved(xs[-1], rule(xs[-1], d), d))
        return xs


@st.composite
def bowls(draw, sizes=(2, 3)):
    """Q = RᵀR + I is positive definite."""
    size = draw(st.sampled_from(sizes))

    def vector(reach):
        return draw(st.lists(st.integers(-reach, reach), min_size=size, max_size=size))

    columns = [vector(2) for _ in range(size)]
    matrix = [[dot(u, v) + (u is v) for v in columns] for u in columns]
    return Bowl(matrix, vector(5), vector(6))
