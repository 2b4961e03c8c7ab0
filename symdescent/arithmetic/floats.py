"""Double precision, through NumPy."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from symdescent.arithmetic.balls import to_float
from symdescent.arithmetic.exact import Number
from symdescent.arithmetic.kinds import Arithmetic, OutsideDomain
from symdescent.arithmetic.signs import Signs

EPSILON = 2.0**-52
_ROUND_OFF = 256 * EPSILON


class Floats(Arithmetic):
    name = "float"

    def number(self, value: Number) -> Number:
        number = value if type(value) is float else float(to_float(value))
        if math.isinf(number):
            raise OverflowError
        return number

    def signs(self, value: Number) -> Signs:
        return frozenset({self.sign(value)})

    def sign(self, value: Number, scale: Number = 0) -> int:
        margin = _ROUND_OFF * scale
        return 1 if value > margin else -1 if value < -margin else 0

    is_at_most = staticmethod(operator.le)  # type: ignore[assignment]

    def dot(self, one: Any, other: Any) -> Number:
        """On short vectors the operator takes twice as long, and gives a slower kind of number."""
        return float(one.dot(other))

    def is_zero(self, value: Number) -> bool:
        return bool(value == 0)

    def sqrt(self, value: Number) -> Number:
        return self.function("sqrt")(value)

    def function(self, name: str) -> Callable[[Number], Number]:
        function = getattr(math, name)

        def apply(*arguments: Number) -> float:
            try:
                return function(*arguments)
            except ValueError:
                raise OutsideDomain from None

        return apply

    def integer_power(self, base: Any, exponent: int) -> Any:
        return base**exponent

    def power(self, base: Number, exponent: Number) -> Number:
        if base < 0 and float(exponent) % 1:
            raise OutsideDomain
        return base**exponent

    def defined(self, value: Number) -> Number:
        if not math.isfinite(value):
            raise OverflowError
        return value

    def vector(self, entries: Iterable[Number]) -> Any:
        if isinstance(entries, np.ndarray):
            return entries
        return np.array([e if type(e) is float else to_float(e) for e in entries])

    def matrix(self, rows: Iterable[Iterable[Number]]) -> Any:
        return rows if isinstance(rows, np.ndarray) else np.array([*map(self.vector, rows)])

    def outer(self, column: Any, row: Any) -> Any:
        return column[:, None] * row

    def scale(self, *vectors: Iterable[Number]) -> Number:
        return math.prod(math.hypot(*vector) for vector in vectors)

    def entries(self, vector: Any) -> Any:
        """Python's floats are faster one at a time, and raise where NumPy's would warn."""
        return vector.tolist()

    def solve(self, matrix: Any, right: Any) -> Any:
        """Singularity is judged after scaling, so that small entries alone do not count."""
        scale = np.sqrt(np.abs(matrix).max(axis=1))
        if not scale.all():
            return None
        balanced = matrix / scale / scale[:, None]
        if np.linalg.matrix_rank(balanced, hermitian=True) < len(right):
            return None
        return np.linalg.solve(balanced, right / scale) / scale


FLOATS = Floats()
