"""Pictures through Matplotlib, without pyplot, so that a caller's own figures are left alone."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from symdescent.document import Picture
from symdescent.formula.tree import Formula
from symdescent.render.latex_math import latex_of
from symdescent.render.pgfplots import whole_ticks
from symdescent.render.printer import SCRIPT

_STYLES: dict[str, dict[str, Any]] = {
    "contour": {"color": "0.65", "linewidth": 0.6},
    "path": {"color": "#b30000", "linewidth": 1.3, "marker": "o", "markersize": 3},
    "graph": {"color": "#000099", "linewidth": 1.3},
    "bound": {"color": "black", "linewidth": 0.9, "linestyle": "--"},
    "optimum": {"color": "black", "marker": "*", "markersize": 8, "linestyle": ""},
    "marks": {"color": "#b30000", "marker": "o", "markersize": 4, "linestyle": ""},
}
_UNDATED = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}
_MOST_MARKS = 60


def _mathtext(formula: Formula) -> str:
    """Matplotlib's dialect lacks a few of amsmath's commands."""
    code = latex_of(formula, SCRIPT).replace(r"\underline", r"\mathbf")
    return "$" + re.sub(r"\\[lr]([Vv]ert)", r"\\\1", code) + "$"


def _draw(axes: Any, picture: Picture) -> None:
    for curve in picture.curves:
        xs, ys = zip(*curve.points)
        if curve.role == "region":
            axes.fill(xs, ys, facecolor="#0000ff1f", edgecolor="#000080", linewidth=1.2)
            continue
        style = _STYLES[curve.role] | ({"marker": ""} if len(xs) > _MOST_MARKS else {})
        axes.plot(xs, ys, label=_mathtext(curve.legend) if curve.legend else None, **style)
    for x, y, formula, angle in picture.labels:
        offset = (14 * math.cos(math.radians(angle)), 11 * math.sin(math.radians(angle)))
        axes.annotate(
            _mathtext(formula), (x, y), offset, textcoords="offset points", ha="center", va="center"
        )
    left, right, bottom, top = picture.window
    if picture.logarithmic:
        powers = whole_ticks(bottom, top)
        axes.set_yticks(powers, [f"$10^{{{power}}}$" for power in powers])
        axes.set_xticks(whole_ticks(left, right))
    axes.set(
        xlim=(left, right), ylim=(bottom, top), aspect="equal" if picture.equal_scales else "auto"
    )
    axes.set(xlabel=_mathtext(picture.axes[0]), ylabel=_mathtext(picture.axes[1]))
    if any(curve.legend for curve in picture.curves):
        axes.legend(frameon=False)


def picture_bytes(pictures: Sequence[Picture], kind: str) -> bytes:
    """The pictures side by side, as png, svg or pdf."""
    with matplotlib.rc_context(
        {"svg.hashsalt": "symdescent", "mathtext.fontset": "cm", "text.usetex": False}
    ):
        figure = Figure(figsize=(5.4 * len(pictures), 4.3), layout="tight")
        for axes, picture in zip(figure.subplots(1, len(pictures), squeeze=False)[0], pictures):
            _draw(axes, picture)
        buffer = io.BytesIO()
        figure.savefig(
            buffer, format=kind, dpi=150, bbox_inches="tight", metadata=_UNDATED.get(kind)
        )
    return buffer.getvalue()


def inline_svg(picture: Picture, prefix: str) -> str:
    """`prefix` keeps the ids of several pictures on one page apart."""
    svg = picture_bytes([picture], "svg").decode()
    svg = re.sub(
        r"<metadata>.*?</metadata>| xmlns(:\w+)?=\"[^\"]*\"",
        "",
        svg[svg.index("<svg") :],
        flags=re.S,
    )
    return re.sub(r'(\bid="|href="#|url\(#)', rf"\g<1>{prefix}-", svg)
