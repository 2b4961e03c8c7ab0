"""The format-neutral document that `explain` writes and `render` prints."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from symdescent.formula.tree import Formula


class Typed(NamedTuple):
    """Text quoted from a user's file, set in a typewriter face."""

    text: str


Piece: TypeAlias = str | Formula | Typed


class Heading(NamedTuple):
    text: str


class Paragraph(NamedTuple):
    pieces: Sequence[Piece]
    lead: str = ""


class Display(NamedTuple):
    """Lines of mathematics. Formulas on one line stand side by side where they fit."""

    lines: Sequence[Sequence[Formula]]
    end: str = "."
    tag: str = ""


class Items(NamedTuple):
    items: Sequence[Sequence[Piece]]


class Table(NamedTuple):
    """The first column names the row, and is repeated if the table is split for width."""

    header: Sequence[Piece]
    rows: Sequence[Sequence[Piece]]
    wraps: bool = False
    """Whether the last column is prose, which takes the width that the others leave."""


class Curve(NamedTuple):
    role: str
    """contour, region, shade, edge, path, rival, graph, bound, arrow, normal, optimum or marks."""
    points: Sequence[tuple[float, float]]
    legend: Formula | None = None


class Label(NamedTuple):
    x: float
    y: float
    formula: Formula
    angle: float
    """The best direction from the point to its label, in degrees. Another is taken if need be."""


class Picture(NamedTuple):
    caption: Sequence[Piece]
    axes: tuple[Formula, Formula]
    window: tuple[float, float, float, float]
    """Left, right, bottom, top."""
    curves: Sequence[Curve]
    labels: Sequence[Label] = ()
    """The most wanted first, since one that finds no room is left out."""
    equal_scales: bool = False
    logarithmic: bool = False
    """The heights are powers of ten, which reach further than floats do."""


class Algorithm(NamedTuple):
    latex: str | None
    """None where latexify cannot be installed; the source is shown instead."""
    source: str


class Span(NamedTuple):
    """A stretch of a student's work, or a cell of its table. A claim has its mark."""

    pieces: Sequence[Piece]
    mark: str = ""


class Ruling(NamedTuple):
    mark: str
    place: str
    comment: Sequence[Piece] = ()
    is_first_wrong: bool = False


class Passage(NamedTuple):
    role: str
    """heading, text, display, or continued for a chain's later row; titles or cells in a table."""
    spans: Sequence[Span]
    verdicts: Sequence[Ruling] = ()
    opens: bool = False
    """Whether a paragraph begins with it."""

    @property
    def is_row(self) -> bool:
        return self.role in ("titles", "cells")


class Marked(NamedTuple):
    """A student's work, with marks beside it and comments beneath. Only for illustrated formats."""

    passages: Sequence[Passage]


Block: TypeAlias = Heading | Paragraph | Display | Items | Table | Picture | Algorithm | Marked


class Document(NamedTuple):
    title: str
    blocks: Sequence[Block]


def say(*pieces: Piece, lead: str = "") -> Paragraph:
    return Paragraph(pieces, lead)


def display(*lines: Formula | Sequence[Formula], end: str = ".") -> Display:
    return Display([[line] if isinstance(line, Formula) else line for line in lines], end)


def listed(items: Sequence[Piece | Sequence[Piece]], last: str = "and") -> list[Piece]:
    """a, b and c."""
    pieces: list[Piece] = []
    for index, item in enumerate(items):
        if index:
            pieces.append(f" {last} " if index == len(items) - 1 else ", ")
        pieces += [item] if isinstance(item, str | Formula | Typed) else item
    return pieces
