"""The right-hand sides of a claim, read to fit the shape of what they are about."""

from __future__ import annotations

import contextlib
import functools
import re
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from flint import fmpq

from symdescent.arithmetic.exact import Number, from_sympy, to_sympy
from symdescent.errors import InputError
from symdescent.formula.tree import Fence, Formula, Grid, Numeral, Sum, Transpose, Words, walk
from symdescent.formula.values import split_sign
from symdescent.marking.compare import Typed, flattened
from symdescent.marking.expressions import Side, entries_of
from symdescent.marking.numbering import Numbering
from symdescent.marking.quantities import LIST, MATRIX, SCALAR, VECTOR, WORD
from symdescent.marking.spelling import respelled
from symdescent.marking.world import World
from symdescent.notation.meaning import decimal_value
from symdescent.notation.parsed import Parsed
from symdescent.notation.syntax import read

_MOST_DECIMALS = 40
_HAIR = 1 - fmpq(1, 10**20)


class Claimed:
    """One side. It is read once, and worked out again in each world if it holds names."""

    def __init__(
        self, text: str, shape: str, size: int, reading: str, world: World, numbering: Numbering,
        approximate: bool = False, sure: Collection[Number] = (),
    ) -> None:  # fmt: skip
        """`sure` are numbers that the student has stated: typed again, they are not rounded."""
        self.shape, self.size, self.reading, self.numbering = shape, size, reading, numbering
        self.approximate, self.sure, self.referred = approximate, sure, False
        self.formulas: list[Formula] = []
        if shape == WORD:
            word = re.sub(r"semi-?\s*", "semi", re.sub(r"[\s_]+", "-", text.lower().strip(". ")))
            self.formulas, self.constant = [Words(text)], Typed([word])
            if not re.fullmatch(r"(not-)?((positive|negative)-(semi)?definite|indefinite)", word):
                raise InputError(
                    "Write positive definite, positive semidefinite, indefinite or the like."
                )
            return
        text = respelled(text)
        if shape == VECTOR and size > 1:
            text = re.sub(
                r"^⟨([^⟨⟩]*)⟩$", r"(\1)", f"({', '.join('0' * size)})" if text == "0" else text
            )
        if shape == LIST:
            text = re.sub(r"\b(?:and|or)\b", ",", text.replace("\\{", "(").replace("\\}", ")"))
        self.constant = read(
            re.sub(r"(\d)\s*\\?%$", r"\1/100", text),
            lambda parsed: self._fitted(parsed, world),
            listed=True,
        )

    def _fitted(self, parsed: Parsed, world: World) -> Typed:
        self.parsed, self.formulas = parsed, [clause.formula for clause in parsed.clauses]
        entries, (rows, columns) = self._entries(world, {})
        due = {SCALAR: 1, VECTOR: self.size, MATRIX: self.size**2}.get(
            self.shape, self.size or len(entries)
        )
        is_flat = 1 in (rows, columns)
        if len(entries) != due or (due > 1 and is_flat == (self.shape == MATRIX)):
            wanted = (
                "one number"
                if due == 1
                else f"a {self.size}×{self.size} matrix"
                if self.shape == MATRIX
                else f"{due} numbers"
            )
            raise InputError(f"It should give {wanted}, but it gives {len(entries)}.")
        return self._typed(entries, world)

    def _entries(
        self, world: World, nudges: dict[int, Any]
    ) -> tuple[list[Number], tuple[int, int]]:
        entries: list[Number] = []
        two_valued = self.shape == LIST and any(
            sign == "±"
            for node in walk(tuple(self.formulas))
            if isinstance(node, Sum)
            for sign, _ in node.terms
        )
        for branch in ("-", "+") if two_valued else ("",):
            side = Side(self.parsed, world, self.numbering, self.reading, nudges, branch)
            found, shape = entries_of(side, self.formulas)
            entries += [
                entry
                for place, entry in enumerate(found)
                if branch != "+" or entry != entries[place]
            ]
            self.referred |= side.referred
        return entries, shape

    @property
    def formula(self) -> Formula:
        return self.formulas[0] if len(self.formulas) == 1 else Fence("()", self.formulas)

    @functools.cached_property
    def _written(self) -> list[Formula]:
        return list(_entries_written(self.formula))

    @functools.cached_property
    def decimals(self) -> list[Numeral]:
        """A whole number claims to be exact, unless it stands alone after ≈."""
        found = []
        for node in (node for node in walk(self.formula) if isinstance(node, Numeral)):
            is_alone = any(node is item for item in self._written)
            if "." in node.digits or "e-" in node.digits or (self.approximate and is_alone):
                in_a_sum = not is_alone and from_sympy(decimal_value(node.digits)) in self.sure
                found += [node] * (not in_a_sum)
        return found[:_MOST_DECIMALS]

    def _typed(self, entries: Sequence[Number], world: World) -> Typed:
        @functools.cache
        def spread() -> list[Any]:
            ends = []
            for node in self.decimals:
                with contextlib.suppress(InputError, ArithmeticError):
                    ends.append([self._nudged(node, by, entries, world) for by in _range_of(node)])
            return [pair for pair in ends if all(len(end) == len(entries) for end in pair)]

        return Typed(entries, spread)

    def _nudged(
        self, node: Numeral, nudge: fmpq, entries: Sequence[Number], world: World
    ) -> list[Number]:
        # Most decimals are whole entries, and need not be worked through the formula.
        if self.shape in (SCALAR, VECTOR) and len(self._written) == len(entries):
            for place, (item, entry) in enumerate(zip(self._written, entries)):
                if item is node and isinstance(entry, fmpq):
                    moved = entry - nudge if entry < 0 else entry + nudge
                    return [*entries[:place], moved, *entries[place + 1 :]]
        return self._entries(world, {id(node): to_sympy(nudge)})[0]

    def in_world(self, world: World) -> Typed:
        return self._typed(self._entries(world, {})[0], world) if self.referred else self.constant


def _range_of(decimal: Numeral) -> tuple[fmpq, fmpq]:
    """Rounding may have added half a unit, and cutting taken nearly a whole one."""
    mantissa, _, power = decimal.digits.partition("e")
    unit = fmpq(10) ** (int(power or 0) - len(mantissa.partition(".")[2]))
    return -unit / 2 if mantissa.strip("0.") else -unit * _HAIR, unit * _HAIR


def _entries_written(formula: Formula) -> Iterator[Formula]:
    """Each entry of a vector or a matrix that is written out, without its sign."""
    if isinstance(formula, Fence | Grid | Transpose):
        for part in flattened(formula.fields()):
            yield from _entries_written(part) if isinstance(part, Formula) else ()
    else:
        yield split_sign(formula)[1]


def magnitudes(values: Sequence[Number]) -> set[Number]:
    return {abs(value) for value in values if isinstance(value, fmpq)}
