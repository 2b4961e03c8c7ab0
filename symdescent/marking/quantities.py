"""The things that a line can be about, and the letters that name them."""

from __future__ import annotations

from typing import Any, NamedTuple

import sympy

STEP = sympy.Dummy("t")
"""The unknown of φ, whatever letter the student gives it."""

SCALAR, VECTOR, MATRIX, LIST, WORD = "scalar", "vector", "matrix", "list", "word"


class Quantity(NamedTuple):
    kind: str
    k: int | None = None
    """Counted from the start as 0."""
    detail: Any = None
    """An Armijo trial's step size, or an eigenvalue's number."""


_VECTORS = (
    "x g d residual unprojected projected gradient ray trial_point image image_d optimizer linear"
)
_SHAPES = {
    **dict.fromkeys(_VECTORS.split(), VECTOR),
    **dict.fromkeys(["hessian", "hessian_at", "matrix", "inverse"], MATRIX),
    **dict.fromkeys(["eigenvalues", "trials", "step_range"], LIST),
    "definiteness": WORD,
}
FORMULAS = ("objective", "gradient", "hessian")
"""Their values are in the variables, so x1 in them is a coordinate."""
IN_THE_STEP = ("ray", "phi", "slope_function", "slope_equation", "bend", "characteristic")
"""Their values are formulas in one unknown."""
UP_TO_A_FACTOR = ("slope_equation", "characteristic")
OF_THE_STEP = ("d", "alpha", "slope", "curvature", "image_d", "trial", *IN_THE_STEP)
"""Their values depend on how the direction is scaled."""

STEP_LETTERS = "αtλhγτηa"
KINDS_BY_LETTER = {
    **dict.fromkeys(STEP_LETTERS, ("alpha",)),
    **dict.fromkeys("gG", ("g",)),
    **dict.fromkeys("du", ("d",)),
    **dict.fromkeys("yzw", ("unprojected",)),
    **dict.fromkeys("qA", ("hessian_at",)),
    "H": ("hessian_at", "alpha"),
    "x": ("x",),
    "f": ("f",),
    "p": ("d", "projected", "x"),
    "s": ("d", "alpha"),
    "h": ("alpha", "hessian_at"),
    "r": ("residual",),
    "B": ("projected",),
    "β": ("beta",),
    "φ": ("phi",),
    "D": ("slope_function",),
}


def shape_of(quantity: Quantity) -> str:
    return _SHAPES.get(quantity.kind, SCALAR)
