"""How much work formulas with parameters may cause.

Work is counted and not timed, so that an input has the same answer on every machine. A unit is
about ten nanoseconds. An operation is charged before it is begun, since FLINT cannot be stopped.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

FOR_A_RUN, FOR_A_TASK = 50_000_000, 150_000_000
TOO_LONG = "the formulas have grown too long"
_FREE_TERMS, _MOST_TERMS = 12, 6000
_PER_TERM, _PER_FACTOR = 40, 2000

_left: ContextVar[list[float] | None] = ContextVar("left", default=None)


class NoShortForm(ArithmeticError):
    """Exact arithmetic cannot go on. The message is the reason, as a clause."""


@contextlib.contextmanager
def allowance(work: float) -> Iterator[None]:
    """A fresh one, whatever has been spent outside."""
    token = _left.set([work])
    try:
        yield
    finally:
        _left.reset(token)


def _spend(work: float) -> None:
    left = _left.get() or [FOR_A_TASK]
    if work > left[0]:
        raise NoShortForm(TOO_LONG)
    left[0] -= work


def _words(polynomial: Any) -> int:
    """Its size in machine words, from one coefficient in the middle."""
    terms = len(polynomial)
    return terms and terms * (1 + int(polynomial.coefficient(terms // 2).height_bits()) // 64)


def pay_for_product(left: Any, right: Any) -> None:
    if len(left) + len(right) > _FREE_TERMS:
        _spend(
            math.inf if max(len(left), len(right)) > _MOST_TERMS else _words(left) * _words(right)
        )


def pay_for_substitution(*polynomials: Any) -> None:
    """It goes term by term, in Python."""
    if (terms := sum(map(len, polynomials))) > _FREE_TERMS:
        _spend(terms * polynomials[0].context().nvars() * _PER_FACTOR)


def pay_for_division(*polynomials: Any) -> None:
    """A greatest common divisor costs by the two highest degrees."""
    if sum(map(len, polynomials)) > _FREE_TERMS:
        degrees = sorted(map(int, map(max, zip(*(p.degrees() for p in polynomials)))))
        spread = math.prod(max(degree, 1) for degree in degrees[-2:]) // (
            1 + 3 * (degrees[-2:][0] == 0)
        )
        _spend(sum(map(_words, polynomials)) * (_PER_TERM + spread))
