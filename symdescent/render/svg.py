"""A picture as inline SVG. It is written directly, which takes a tenth of Matplotlib's time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import NamedTuple

from symdescent.document.blocks import Curve, Picture
from symdescent.formula.tree import Formula, Name
from symdescent.render.frame import LABEL_SIZE, MOST_MARKS, TICK_SIZE, Frame
from symdescent.render.labels import Layout
from symdescent.render.printer import ACCENTS, PRIMES, SCRIPT, Printer
from symdescent.render.text import plain

_RED, _BLUE, _NAVY = "#b30000", "#000099", "#000080"
_STROKES = {
    "contour": 'stroke="#a6a6a6" stroke-width=".5"',
    "edge": f'stroke="{_NAVY}" stroke-width=".7"',
    "arrow": f'stroke="{_RED}"',
    "normal": 'stroke="#006600"',
    "path": f'stroke="{_RED}"',
    "rival": 'stroke="#0057b8" stroke-dasharray="3 1.5"',
    "graph": f'stroke="{_BLUE}"',
    "bound": 'stroke="#000" stroke-width=".7" stroke-dasharray="3 2"',
    "region": f'fill="#0000ff1f" stroke="{_NAVY}"',
    "shade": 'fill="#0000ff1f"',
}
_DOT = f'<path d="M{{}}m-1.5 0a1.5 1.5 0 1 0 3 0a1.5 1.5 0 1 0-3 0" fill="{_RED}"/>'
_MARKS = {
    "path": _DOT,
    "marks": _DOT,
    "rival": '<path d="M{}m-1.4-1.4h2.8v2.8h-2.8z" fill="#0057b8"/>',
    "optimum": '<path d="M{}m0-4l.9 2.8h2.9l-2.3 1.7.9 2.7-2.4-1.7-2.4 1.7.9-2.7-2.3-1.7h2.9z" '
    'fill="#000"/>',
}
_ZOOM = 1.75
"""Pixels to a point. A screen wants a larger picture than a page does."""
_EDGE, _BELOW, _LETTER_WIDTH, _LEGEND_ROW = 10.0, 32.0, 0.55, 14.0


class _Run(NamedTuple):
    """Text in one face. `rise` and `size` are shares of the label's size."""

    text: str
    face: str = ""
    rise: float = 0.0
    size: float = 1.0


class _Lettering(Printer[list[_Run]]):
    """On one line, which is all that a label needs."""

    def number(self, digits: str) -> list[_Run]:
        return [_Run(digits.replace("-", "−"))]

    def letter(self, name: Name) -> list[_Run]:
        base = name.letter.rstrip(ACCENTS + PRIMES)
        is_italic = len(base) == 1 and (base.isascii() or base.islower())
        faces = {"bold": ' font-weight="bold"', "underline": ' text-decoration="underline"'}
        return [
            _Run(name.letter, faces.get(name.style, ' font-style="italic"' if is_italic else ""))
        ]

    def words(self, text: str) -> list[_Run]:
        return [_Run(text)]

    def mark(self, sign: str, spaced: bool = True) -> list[_Run]:
        gap = "\u2009" if spaced else ""
        return [_Run(gap + sign.replace("-", "−").replace("⊤", "T") + gap)]

    def row(self, boxes: Sequence[list[_Run]]) -> list[_Run]:
        return [run for box in boxes for run in box]

    def stacked(self, top: list[_Run], bottom: list[_Run], size: str) -> list[_Run]:
        return [*self._grouped(top), _Run("/"), *self._grouped(bottom)]

    def _grouped(self, box: list[_Run]) -> list[_Run]:
        return self.fenced("()", box) if box[1:] else box

    def scripts(
        self, base: list[_Run], lower: list[_Run] | None, upper: list[_Run] | None
    ) -> list[_Run]:
        return base + [
            run._replace(rise=rise + 0.7 * run.rise, size=0.7 * run.size)
            for script, rise in ((lower, -0.2), (upper, 0.4))
            for run in script or ()
        ]

    def radical(self, radicand: list[_Run], simple: bool, degree: int) -> list[_Run]:
        index = self.scripts([], None, self.number(str(degree))) if degree != 2 else []
        return [*index, _Run("√"), *self._grouped(radicand)]

    def fenced(self, marks: str, inner: list[_Run]) -> list[_Run]:
        return [_Run(marks[0]), *inner, _Run(marks[1])]

    def grid(self, rows: list[list[list[_Run]]]) -> list[_Run]:
        cells = [run for row in rows for cell in row for run in (_Run(", "), *cell)]
        return self.fenced("()", cells[1:])


_LETTERING = _Lettering()


def _width(formula: Formula, size: float) -> float:
    runs = _LETTERING.box(formula, SCRIPT)
    return _LETTER_WIDTH * size * sum(len(run.text) * run.size for run in runs)


def _text(formula: Formula, x: float, y: float, size: float, placing: str = "") -> str:
    """Centred on y. `dy` moves the scripts, since not every browser has `baseline-shift`."""
    spans, level = [], 0.0
    for run in _LETTERING.box(formula, SCRIPT):
        shift = f' dy="{(level - run.rise) * size:.1f}"' if run.rise != level else ""
        small = f' font-size="{run.size * size:.1f}"' if run.size != 1 else ""
        spans.append(f"<tspan{shift}{small}{run.face}>{escape(run.text)}</tspan>")
        level = run.rise
    place = f'x="{x:.1f}" y="{y + 0.32 * size:.1f}" font-size="{size}"'
    return f"<text {place}{placing}>{''.join(spans)}</text>"


def _curve(role: str, spots: Sequence[str], marked: Iterable[str]) -> Iterator[str]:
    if role in _STROKES:
        closing = "z" if role in ("region", "shade") else ""
        yield f'<path d="M{" ".join(spots)}{closing}" {_STROKES[role]}/>'
    if role in _MARKS:
        yield from map(_MARKS[role].format, marked)


def _drawn(frame: Frame, curve: Curve) -> Iterator[str]:
    places = (frame.spot(*point) for point in curve.points)
    spots = [f"{spot.real:.1f},{frame.height - spot.imag:.1f}" for spot in places]
    return _curve(curve.role, spots, spots if len(spots) <= MOST_MARKS else ())


def _legend(frame: Frame, corner: str) -> Iterator[str]:
    entries = [(curve.role, curve.legend) for curve in frame.picture.curves if curve.legend]
    width = 28 + max(_width(name, TICK_SIZE) for _, name in entries)
    left = frame.width - width - 4 if "east" in corner else 6
    top = 11 if "north" in corner else frame.height + 3 - _LEGEND_ROW * len(entries)
    for row, (role, name) in enumerate(entries):
        y = top + row * _LEGEND_ROW
        spots = [f"{left + along:.1f},{y:.1f}" for along in (0, 10, 20)]
        yield from _curve(role, spots, spots[1:2])
        yield _text(name, left + 25, y, TICK_SIZE, ' fill="#000" text-anchor="start"')


def _axes(frame: Frame, margin: float) -> Iterator[str]:
    width, height, (across, up) = frame.width, frame.height, frame.picture.axes
    left, _, bottom, _ = frame.picture.window
    lines = f"M0 0h{width:.1f}v{height:.1f}H0z"
    for at, formula in frame.x_ticks():
        x = frame.spot(at, bottom).real
        lines += f"M{x:.1f} {height:.1f}v3"
        yield _text(formula, x, height + 10, TICK_SIZE)
    for at, formula in frame.y_ticks():
        y = height - frame.spot(left, at).imag
        lines += f"M0 {y:.1f}h-3"
        yield _text(formula, -5, y, TICK_SIZE, ' text-anchor="end"')
    yield f'<path d="{lines}" fill="none" stroke="#000" stroke-width=".6"/>'
    yield _text(across, width / 2, height + 23, LABEL_SIZE)
    yield _text(up, -height / 2, 8 - margin, LABEL_SIZE, ' transform="rotate(-90)"')


def inline_svg(picture: Picture) -> str:
    """The inner `svg` cuts the curves off at the frame. `data-window` tells a script the scales."""
    frame = Frame(picture)
    layout = Layout(frame)
    margin = 22 + max((_width(tick.formula, TICK_SIZE) for tick in frame.y_ticks()), default=0)
    width, height = margin + frame.width + _EDGE, _EDGE + frame.height + _BELOW
    curves = [part for curve in picture.curves for part in _drawn(frame, curve)]
    curves += _legend(frame, layout.legend) if layout.legend else ()
    labels = (
        _text(formula, box.centre.real, frame.height - box.centre.imag, LABEL_SIZE)
        for formula, box in layout.labels
    )
    size = f'width="{frame.width:.1f}" height="{frame.height:.1f}"'
    window = " ".join(repr(float(edge)) for edge in picture.window)
    return (
        f'<svg viewBox="{-margin:.1f} {-_EDGE} {width:.1f} {height:.1f}" '
        f'width="{width * _ZOOM:.0f}" height="{height * _ZOOM:.0f}" role="img" '
        f'aria-label="{escape(plain(picture.caption))}" text-anchor="middle">'
        f'<rect {size} fill="#fff" data-window="{window}"/>'
        f'<svg {size} fill="none" stroke-linejoin="round">{"".join(curves)}</svg>'
        f"{''.join(_axes(frame, margin))}{''.join(labels)}</svg>"
    )
