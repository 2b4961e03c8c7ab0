"""A picture as pgfplots code, with its data written in."""

from __future__ import annotations

import math

from symdescent.document import Curve, Picture
from symdescent.render.latex_math import latex_of
from symdescent.render.printer import INLINE

_STYLES = {
    "contour": "black!35, thin",
    "region": "draw=blue!50!black, fill=blue, fill opacity=0.12, thick",
    "path": "red!70!black, thick, mark=*, mark size=1.3pt",
    "graph": "blue!60!black, thick",
    "bound": "black, dashed",
    "optimum": "black, only marks, mark=star, mark size=3.5pt",
    "marks": "red!70!black, only marks, mark=*, mark size=1.6pt",
}
_POINTS_A_LINE = 6
_MOST_MARKS = 60


def whole_ticks(low: float, high: float) -> list[int]:
    span = max(high - low, 1) / 7
    unit = 10 ** max(0, math.floor(math.log10(span)))
    stride = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= span)
    return list(range(math.ceil(low / stride) * stride, math.floor(high) + 1, stride))


def tikz_picture(picture: Picture) -> str:
    left, right, bottom, top = picture.window
    x_name, y_name = (latex_of(name, INLINE) for name in picture.axes)
    shape = (top - bottom) / (right - left) if picture.equal_scales else 0.6
    width = min(8.0, 6.2 / shape)
    options = [
        f"scale only axis, width={width:.3f}cm, height={width * shape:.3f}cm",
        f"xmin={left:.9g}, xmax={right:.9g}, ymin={bottom:.9g}, ymax={top:.9g}",
        f"xlabel={{${x_name}$}}, ylabel={{${y_name}$}}, xlabel near ticks, ylabel near ticks",
        r"tick label style={font=\footnotesize}, legend style={font=\footnotesize, draw=none}",
        "legend cell align=left, legend pos="
        + ("south west" if picture.logarithmic else "north east"),
    ]
    if picture.logarithmic:
        powers = whole_ticks(bottom, top)
        options.append(
            f"xtick={{{','.join(map(str, whole_ticks(left, right)))}}}, scaled ticks=false"
        )
        options.append(f"ytick={{{','.join(map(str, powers))}}}")
        options.append(f"yticklabels={{{','.join(f'$10^{{{power}}}$' for power in powers)}}}")
    labels = [
        rf"\node[anchor={(label.angle + 180) % 360:.0f}, font=\small, inner sep=2.5pt] "
        rf"at (axis cs:{label.x:.7g},{label.y:.7g}) {{${latex_of(label.formula, INLINE)}$}};"
        for label in picture.labels
    ]
    opening = "\\begin{tikzpicture}\n\\begin{axis}[\n  " + ",\n  ".join(options) + "]"
    return "\n".join(
        [opening, *map(_plot, picture.curves), *labels, "\\end{axis}\n\\end{tikzpicture}"]
    )


def _plot(curve: Curve) -> str:
    points = [f"({x:.6g},{y:.6g})" for x, y in curve.points]
    lines = [
        " ".join(points[at : at + _POINTS_A_LINE]) for at in range(0, len(points), _POINTS_A_LINE)
    ]
    style = _STYLES[curve.role]
    if curve.role == "path" and len(points) > _MOST_MARKS:
        style += ", mark=none"
    legend = f"\n\\addlegendentry{{${latex_of(curve.legend, INLINE)}$}}" if curve.legend else ""
    closing = " -- cycle" if curve.role == "region" else ""
    data = "\n  ".join(lines)
    return (
        f"\\addplot[{style}{'' if legend else ', forget plot'}] coordinates "
        f"{{{data}}}{closing};{legend}"
    )
