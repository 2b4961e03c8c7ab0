"""The things that a claim can be about."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple, Self, get_args

import sympy

STEP = sympy.Dummy("t", dummy_index=1)
"""The unknown of φ, whatever letter the student gives it. It is the same in all processes."""

SCALAR, VECTOR, MATRIX, LIST, WORD = "scalar", "vector", "matrix", "list", "word"


ROWS = "rows"
"""Any number of rows, each with an entry for each variable."""


class OwnKind(str):
    """A quantity that one method adds. It belongs to an iterate or a step."""

    shape: str
    words: str
    of: tuple[str, OwnKind] | None
    """It is this formula's value at that point, and a student writes it so: ∇f(z)."""
    is_unordered: bool
    """Its entries may stand in any order; so may its rows, each with any factor."""

    def __new__(
        cls,
        name: str,
        shape: str = "",
        words: str = "",
        of: tuple[str, OwnKind] | None = None,
        is_unordered: bool = False,
    ) -> Self:
        kind = super().__new__(cls, name)
        kind.shape, kind.words, kind.of, kind.is_unordered = shape, words, of, is_unordered
        return kind


SharedKind = Literal[
    "objective", "gradient", "hessian", "x", "f", "g", "given_start", "ascent", "move",
    "backward", "residual", "gg", "norm", "hessian_at", "image", "image_d", "gQg", "inverse",
    "beta", "unprojected", "projected", "projection_of", "d", "slope", "curvature", "ray", "phi",
    "slope_function", "slope_equation", "bend", "alpha", "trial_alpha", "trial_point", "trial",
    "exponent", "trials", "trial_exponent", "bound", "passes",
    "acceptable", "trial_slope", "free_step", "characteristic", "matrix",
    "linear", "eigenvalues", "eigenvalue", "turned_eigenvalues", "turned_least",
    "turned_greatest", "least", "greatest", "half_hessian", "minors", "minor", "gap",
    "stationary", "determinant", "trace", "definiteness", "kappa", "rate", "step_limit",
    "step_range", "best_step", "step_count", "step_bound", "optimizer", "optimum",
    "convexity", "lipschitz", "strong_convexity", "lagrangian", "multiplier", "condition",
]  # fmt: skip
Kind = SharedKind | OwnKind
_SHARED: dict[str, SharedKind] = {kind: kind for kind in get_args(SharedKind)}


def kind_named(name: str) -> Kind:
    return name if isinstance(name, OwnKind) else _SHARED[name]


def kinds_in(names: str) -> tuple[Kind, ...]:
    return tuple(map(kind_named, names.split()))


class Quantity(NamedTuple):
    kind: Kind
    k: int | None = None
    """Counted from the start as 0."""
    detail: Any = None
    """An Armijo trial's step size, or an eigenvalue's number."""


_VECTORS = (
    "x g d residual ascent move backward unprojected projected gradient ray trial_point image "
    "image_d optimizer stationary given_start linear"
)
_SHAPES = {
    **dict.fromkeys(_VECTORS.split(), VECTOR),
    **dict.fromkeys(["hessian", "half_hessian", "hessian_at", "matrix", "inverse"], MATRIX),
    **dict.fromkeys(["eigenvalues", "turned_eigenvalues", "minors", "trials", "step_range"], LIST),
    "definiteness": WORD,
    "convexity": WORD,
}
FORMULAS = ("objective", "gradient", "hessian")
"""Their values are in the variables, so x1 in them is a coordinate."""
AT_AN_ITERATE: dict[str, Kind] = {"objective": "f", "gradient": "g", "hessian": "hessian_at"}
"""The kind of each formula's value at an iterate."""
FORMULA_OF: dict[str, Kind] = {
    value: kind_named(formula) for formula, value in AT_AN_ITERATE.items()
}
IN_THE_STEP = ("ray", "phi", "slope_function", "slope_equation", "bend", "characteristic")
"""Their values are formulas in one unknown."""
UP_TO_A_FACTOR = ("slope_equation", "characteristic")
OF_THE_STEP = (
    *("d", "ascent", "move", "backward", "alpha", "slope", "curvature", "image_d", "trial"),
    *("beta", *IN_THE_STEP),
)
"""Their values depend on how the direction is scaled."""
INDEXED = (
    *(kind for kind in OF_THE_STEP if kind != "characteristic"),
    *"x f g residual norm gg gQg image hessian_at inverse unprojected projected gap".split(),
    *("trials", "exponent", "bound"),
)
"""They belong to one iterate or one step."""
OF_THE_MATRIX = (
    *"eigenvalues eigenvalue least greatest kappa rate minors determinant trace".split(),
    *("characteristic", "definiteness", "step_limit", "best_step"),
)
"""Unless f is a quadratic, they depend on the point at which the Hessian is taken."""


def shape_of(quantity: Quantity) -> str:
    kind = quantity.kind
    return kind.shape if isinstance(kind, OwnKind) else _SHAPES.get(kind, SCALAR)
