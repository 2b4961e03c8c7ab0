"""A derivation as data. The formulas here are both the ones printed and the ones checked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from symdescent.document import Piece
from symdescent.formula.tree import Chain, Formula


class Let(NamedTuple):
    """Prose in which every equation is a definition."""

    words: Sequence[Piece]


class Assume(NamedTuple):
    """Prose in which every relation is a hypothesis."""

    words: Sequence[Piece]


class Remark(NamedTuple):
    """Prose that the checker does not read."""

    words: Sequence[Piece]


class Claim(NamedTuple):
    """A checked line. The certificate is the difference across its last inequality.

    Any other inequality must repeat a known one, or compare zero with a product of known signs.
    """

    words: Sequence[Piece]
    line: Chain
    certificate: Formula | None = None
    routine: bool = False
    """The certificate only rearranges earlier lines, so it is printed in full detail alone."""


class Cite(NamedTuple):
    """A line that is taken on the authority of `source`. A limit is not `usable` in algebra."""

    words: Sequence[Piece]
    line: Chain
    source: str
    usable: bool = True


class Case(NamedTuple):
    """Steps whose definitions and hypotheses end with them."""

    steps: Sequence[Step]


Step: TypeAlias = Let | Assume | Remark | Claim | Cite | Case


class Theorem(NamedTuple):
    title: str
    statement: Sequence[Step]
    conclusions: Sequence[Formula]
    proof: Sequence[Step]
    after: Sequence[Piece] = ()
    """What the statement says after its displayed conclusions."""


def let(*words: Piece) -> Let:
    return Let(words)


def assume(*words: Piece) -> Assume:
    return Assume(words)


def remark(*words: Piece) -> Remark:
    return Remark(words)


def case(*steps: Step) -> Case:
    return Case(steps)
