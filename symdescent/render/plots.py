"""Pictures through Matplotlib, without pyplot, so that a caller's own figures are left alone."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from symdescent.document.blocks import Picture
from symdescent.formula.tree import Formula
from symdescent.render.frame import LABEL_SIZE, MOST_MARKS, TICK_SIZE, Frame
from symdescent.render.labels import Layout
from symdescent.render.latex_math import latex_of
from symdescent.render.printer import SCRIPT

_STYLES: dict[str, dict[str, Any]] = {
    "contour": {"color": "0.65", "linewidth": 0.6},
    "edge": {"color": "#000080", "linewidth": 0.8},
    "arrow": {"color": "#b30000", "linewidth": 1.3},
    "normal": {"color": "#006600", "linewidth": 1.3},
    "path": {"color": "#b30000", "linewidth": 1.3, "marker": "o", "markersize": 3},
    "graph": {"color": "#000099", "linewidth": 1.3},
    "bound": {"color": "black", "linewidth": 0.9, "linestyle": "--"},
    "optimum": {"color": "black", "marker": "*", "markersize": 8, "linestyle": ""},
    "marks": {"color": "#b30000", "marker": "o", "markersize": 4, "linestyle": ""},
}
_UNDATED = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}
_SETTINGS = {"svg.hashsalt": "symdescent", "mathtext.fontset": "cm", "text.usetex": False}
_CORNERS = {"north": "upper", "south": "lower", "east": "right", "west": "left"}
_ZOOM = 1.3
"""A screen wants a larger picture than a page does. The type grows with the frame."""
_MARGIN = 70.0
"""For the ticks and the name of an axis. What they leave is cut off on saving."""


def _mathtext(formula: Formula) -> str:
    """Matplotlib's dialect lacks a few of amsmath's commands."""
    code = latex_of(formula, SCRIPT).replace(r"\underline", r"\mathbf")
    return "$" + re.sub(r"\\[lr]([Vv]ert)", r"\\\1", code) + "$"


def _draw(axes: Axes, frame: Frame) -> None:
    picture, layout = frame.picture, Layout(frame)
    for curve in picture.curves:
        xs, ys = zip(*curve.points)
        if curve.role in ("region", "shade"):
            width = 1.2 if curve.role == "region" else 0
            axes.fill(xs, ys, facecolor="#0000ff1f", edgecolor="#000080", linewidth=width)
            continue
        style = _STYLES[curve.role] | ({"marker": ""} if len(xs) > MOST_MARKS else {})
        axes.plot(xs, ys, label=_mathtext(curve.legend) if curve.legend else None, **style)
    large, small = LABEL_SIZE * _ZOOM, TICK_SIZE * _ZOOM
    for formula, box in layout.labels:
        x, y = box.centre.real / frame.width, box.centre.imag / frame.height
        axes.text(
            x, y, _mathtext(formula), size=large, ha="center", va="center", transform=axes.transAxes
        )
    for axis, ticks, name in zip(
        (axes.xaxis, axes.yaxis), (frame.x_ticks(), frame.y_ticks()), picture.axes
    ):
        axis.set_ticks([t.at for t in ticks], [_mathtext(t.formula) for t in ticks], size=small)
        axis.set_label_text(_mathtext(name), size=large)
    axes.set(xlim=picture.window[:2], ylim=picture.window[2:])
    if layout.legend:
        corner = " ".join(_CORNERS[side] for side in layout.legend.split())
        axes.legend(frameon=False, loc=corner, fontsize=small, borderpad=0.1, labelspacing=0.2)


def figure_of(pictures: Sequence[Picture]) -> Figure:
    """The pictures side by side, each in a frame of the size that its labels were placed for."""
    frames = [Frame(picture) for picture in pictures]
    width = sum(frame.width + _MARGIN for frame in frames) + _MARGIN
    height = max(frame.height for frame in frames) + 2 * _MARGIN
    figure, left = Figure(figsize=(width * _ZOOM / 72, height * _ZOOM / 72)), _MARGIN
    with matplotlib.rc_context(_SETTINGS):
        for frame in frames:
            place = (left / width, _MARGIN / height, frame.width / width, frame.height / height)
            _draw(figure.add_axes(place), frame)
            left += frame.width + _MARGIN
    return figure


def picture_bytes(pictures: Sequence[Picture], kind: str) -> bytes:
    """As png, svg or pdf."""
    figure = figure_of(pictures)
    with matplotlib.rc_context(_SETTINGS):
        buffer = io.BytesIO()
        figure.savefig(
            buffer, format=kind, dpi=150, bbox_inches="tight", metadata=_UNDATED.get(kind)
        )
    return buffer.getvalue()
