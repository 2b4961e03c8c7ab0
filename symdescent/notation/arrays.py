"""Vectors and matrices of SymPy expressions, as the values of written formulas."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple


class Array(NamedTuple):
    """A matrix or a vector. A `loose` vector such as (1, 2) is a row or a column as needed."""

    rows: tuple[tuple[Any, ...], ...]
    loose: bool = False

    @classmethod
    def column(cls, entries: Iterable[Any], loose: bool = False) -> Array:
        return cls(tuple((entry,) for entry in entries), loose)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0])

    @property
    def is_vector(self) -> bool:
        return 1 in self.shape

    @property
    def entries(self) -> list[Any]:
        return [entry for row in self.rows for entry in row]

    def transposed(self) -> Array:
        return self if self.loose else Array(tuple(zip(*self.rows)))

    def mapped(self, change: Callable[[Any], Any]) -> Array:
        return Array(tuple(tuple(map(change, row)) for row in self.rows), self.loose)


def by_coordinate(values: Sequence[Any]) -> list[tuple[Any, ...]] | None:
    """The values side by side, a scalar standing in every coordinate. None if lengths differ."""
    lengths = {len(value.entries) for value in values if isinstance(value, Array)}
    if len(lengths) > 1:
        return None
    length = max(lengths, default=1)
    return list(zip(*(v.entries if isinstance(v, Array) else [v] * length for v in values)))
