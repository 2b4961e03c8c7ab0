"""A picture's size and ticks, the same in every format. Lengths are in points."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from symdescent.document.blocks import Picture
from symdescent.formula.tree import Formula, Numeral, Power
from symdescent.render.latex_math import LATEX
from symdescent.render.printer import SCRIPT

LABEL_SIZE, TICK_SIZE = 10, 9
MOST_MARKS = 60
"""A path with more points is a plain line."""

_WIDEST, _TALLEST, _USUAL_SHAPE = 228.0, 176.0, 0.6
_TICK_GAP, _LEAST_TICK_SPACE = 9.0, 22.0


class Tick(NamedTuple):
    at: float
    formula: Formula


class Frame:
    def __init__(self, picture: Picture) -> None:
        self.picture = picture
        left, right, bottom, top = picture.window
        shape = (top - bottom) / (right - left) if picture.equal_scales else _USUAL_SHAPE
        self.width = min(_WIDEST, _TALLEST / shape)
        self.height = self.width * shape

    def spot(self, x: float, y: float) -> complex:
        """From the lower left corner."""
        left, right, bottom, top = self.picture.window
        return complex(
            (x - left) / (right - left) * self.width, (y - bottom) / (top - bottom) * self.height
        )

    def x_ticks(self) -> list[Tick]:
        left, right, _, _ = self.picture.window
        return next(
            ticks
            for space, ticks in _scales(left, right, self.width, self.picture.logarithmic)
            if all(_breadth(tick) + _TICK_GAP <= space for tick in ticks)
        )

    def y_ticks(self) -> list[Tick]:
        _, _, bottom, top = self.picture.window
        _, ticks = next(_scales(bottom, top, self.height, self.picture.logarithmic))
        if self.picture.logarithmic:
            return [Tick(at, Power(Numeral("10"), Numeral(f"{at:.0f}"))) for at, _ in ticks]
        return ticks


def _breadth(tick: Tick) -> float:
    return LATEX.box(tick.formula, SCRIPT).width * TICK_SIZE / 11


def _scales(
    low: float, high: float, length: float, whole: bool
) -> Iterator[tuple[float, list[Tick]]]:
    """Ever coarser ticks at round numbers, each with the space between two of them."""
    finest = max((high - low) * _LEAST_TICK_SPACE / length, float(whole))
    for power in itertools.count(math.floor(math.log10(finest))):
        for stride in (Decimal(factor).scaleb(power) for factor in (1, 2, 5)):
            if (step := float(stride)) >= finest:
                counts = range(math.ceil(low / step), math.floor(high / step) + 1)
                values = [(stride * count).normalize() for count in counts]
                form = "f" if -4 <= power <= 4 else "e"
                ticks = [Tick(float(v), Numeral(format(v, form) if v else "0")) for v in values]
                yield step / (high - low) * length, ticks
