"""Finds room in a picture for its legend and labels, the same in every format.

Places are complex numbers, in points from the frame's lower left corner.
"""

from __future__ import annotations

import cmath
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from symdescent.document.blocks import Label
from symdescent.formula.tree import Formula
from symdescent.render.frame import MOST_MARKS, Frame
from symdescent.render.latex_math import LATEX
from symdescent.render.printer import SCRIPT

Segment = tuple[complex, complex]

_LABEL_HEIGHT, _EDGE = 12.0, 2.5
_GAPS = (3.0, 6.5, 11.0)
_TURNS = range(-165, 181, 15)
_CROSSING = {"path": 100.0, "graph": 100.0, "bound": 100.0, "region": 12.0}
_CROSSING |= {"edge": 12.0, "arrow": 100.0, "normal": 100.0, "rival": 40.0}
"""What a label pays for lying across a curve, as against 1 for a point's distance."""
_HIDING, _MISLEADING = 200.0, 60.0
_LEAST_APART = 7.0
_LEGEND_ROW, _LEGEND_SAMPLE = 14.0, 34.0
_CORNERS = ("north east", "north west", "south west", "south east")


class Box(NamedTuple):
    centre: complex
    width: float
    height: float

    def meets(self, other: Box) -> bool:
        apart = self.centre - other.centre
        return (
            abs(apart.real) < (self.width + other.width) / 2
            and abs(apart.imag) < (self.height + other.height) / 2
        )

    def distance(self, spot: complex) -> float:
        apart = spot - self.centre
        return math.hypot(
            max(abs(apart.real) - self.width / 2, 0), max(abs(apart.imag) - self.height / 2, 0)
        )

    def is_crossed(self, segment: Segment) -> bool:
        """They miss each other if a side of the box, or the segment's own line, parts them."""
        middle, half = sum(segment) / 2, (segment[1] - segment[0]) / 2
        if not self.meets(Box(middle, 2 * abs(half.real), 2 * abs(half.imag))):
            return False
        overhang = (self.width * abs(half.imag) + self.height * abs(half.real)) / 2
        return abs(((self.centre - middle) * half.conjugate()).imag) <= overhang


class Placed(NamedTuple):
    formula: Formula
    box: Box


class Layout:
    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        self._lines: list[tuple[float, list[Segment]]] = []
        self._marks: list[complex] = []
        self._stars: list[Box] = []
        for curve in frame.picture.curves:
            spots = [frame.spot(*point) for point in curve.points]
            if curve.role in _CROSSING:
                ends = [*spots, *spots[: curve.role == "region"]]
                self._lines.append((_CROSSING[curve.role], list(itertools.pairwise(ends))))
            if curve.role in ("path", "marks"):
                self._marks += spots[:MOST_MARKS]
            elif curve.role == "optimum":
                self._stars += [Box(spot, 8, 8) for spot in spots]
        self._taken: list[Box] = []
        self.legend = self._legend()
        """A corner, such as "north east", or None if the picture has no legend."""
        self.labels = list(self._labels(frame.picture.labels))

    def _legend(self) -> str | None:
        frame = self._frame
        entries = [LATEX.box(c.legend, SCRIPT).width for c in frame.picture.curves if c.legend]
        if not entries:
            return None
        # With the margin that it keeps from the frame.
        width, height = max(entries) + _LEGEND_SAMPLE + 8, _LEGEND_ROW * len(entries) + 10
        boxes = {
            corner: Box(
                complex(
                    frame.width - width / 2 if "east" in corner else width / 2,
                    frame.height - height / 2 if "north" in corner else height / 2,
                ),
                width,
                height,
            )
            for corner in _CORNERS
        }
        corner = min(boxes, key=lambda corner: self._damage(boxes[corner]))
        self._taken.append(boxes[corner])
        return corner

    def _labels(self, labels: Sequence[Label]) -> Iterator[Placed]:
        """A label that would hide a point, or could be taken for another's, is left out."""
        named: list[complex] = []
        for label in labels:
            spot = self._frame.spot(label.x, label.y)
            if any(abs(spot - other) < _LEAST_APART for other in named):
                continue
            # The first point is always named, so that the path's direction is plain.
            limit = _CROSSING["path"] if named else math.inf
            if box := self._best(label, spot, limit):
                named.append(spot)
                self._taken.append(box)
                yield Placed(label.formula, box)

    def _best(self, label: Label, spot: complex, limit: float) -> Box | None:
        rivals = [mark for mark in self._marks if abs(mark - spot) > _LEAST_APART]
        best = None
        for cost, box in sorted(_around(label, spot), key=lambda choice: choice[0]):
            if cost >= limit:
                break
            if not self._holds(box) or any(map(box.meets, self._taken)):
                continue
            own = box.distance(spot)
            cost += self._damage(box) + _MISLEADING * any(box.distance(r) < own + 1 for r in rivals)
            if cost < limit:
                best, limit = box, cost
        return best

    def _holds(self, box: Box) -> bool:
        across, up = box.width / 2 + _EDGE, box.height / 2 + _EDGE
        return (
            across <= box.centre.real <= self._frame.width - across
            and up <= box.centre.imag <= self._frame.height - up
        )

    def _damage(self, box: Box) -> float:
        hides = any(box.distance(mark) < 2 for mark in self._marks) or any(
            map(box.meets, self._stars)
        )
        return _HIDING * hides + sum(
            price for price, segments in self._lines if any(map(box.is_crossed, segments))
        )


def _around(label: Label, spot: complex) -> Iterator[tuple[float, Box]]:
    """Places beside the point, each costing by its distance and its turn from the best side."""
    width = LATEX.box(label.formula, SCRIPT).width + 2
    for gap, turn in itertools.product(_GAPS, _TURNS):
        way = cmath.rect(1, math.radians(label.angle + turn))
        distance = min(
            (width / 2 + gap) / (abs(way.real) or 1e-9),
            (_LABEL_HEIGHT / 2 + gap) / (abs(way.imag) or 1e-9),
        )
        box = Box(spot + distance * way, width, _LABEL_HEIGHT)
        yield 2 * box.distance(spot) + abs(turn) / 15, box
