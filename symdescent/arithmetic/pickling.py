"""Teaches pickle the kinds of number that FLINT does not, so that results can leave a process."""

from __future__ import annotations

import copyreg
from typing import Any

from flint import arb, fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly


def _ball_recipe(ball: Any) -> tuple[Any, ...]:
    if not ball.is_finite():
        return arb, (float(ball.mid()),) if ball.rad().is_finite() else ("nan",)
    return arb, (ball.mid().man_exp(), ball.rad().man_exp())


def _ring(names: tuple[str, ...], ordering: str) -> Any:
    return fmpq_mpoly_ctx.get(names, ordering)


def _polynomial(ring: Any, terms: dict[Any, fmpq]) -> Any:
    return ring.from_dict(terms)


def register() -> None:
    copyreg.pickle(arb, _ball_recipe)
    copyreg.pickle(fmpq_poly, lambda one: (fmpq_poly, (one.coeffs(),)))
    copyreg.pickle(fmpq_mpoly_ctx, lambda ring: (_ring, (ring.names(), ring.ordering().value)))
    copyreg.pickle(fmpq_mpoly, lambda one: (_polynomial, (one.context(), one.to_dict())))
