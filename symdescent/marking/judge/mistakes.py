"""The usual mistakes. One is named only if making it reproduces the student's value."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import fmpq

from symdescent.arithmetic.exact import Number, Symbolic, symbols_in
from symdescent.engine.method import Trait
from symdescent.problem.objective import QuadraticObjective
from symdescent.worlds.world import World

_FACTOR_TWO = "Q was read off the coefficients without the factor 2."
_UNSYMMETRIC = "A was used where A + Aᵀ is due."
_UPHILL = "The step goes the wrong way along the gradient: along +g when minimizing."

IN_THE_WORKING = {
    "uphill-direction": _UPHILL,
    "uphill": _UPHILL,
    "inverted-step": "The step size is inverted: numerator and denominator have changed places.",
    "stale-gradient": "A stale gradient was used: the one of the iterate before.",
    "matrix-unsymmetrised": _UNSYMMETRIC,
    "matrix-doubled": "2A was used where A + Aᵀ is due.",
    "matrix-halved": _FACTOR_TWO,
    "matrix-diagonal-halved": _FACTOR_TWO,
    "armijo-length": "Armijo's test was made with ‖d‖² in place of ⟨g, d⟩.",
    "armijo-sign": "The sign of the slope term in Armijo's test is reversed.",
    "clipped-and-rescaled": "Clipping and rescaling is not the projection onto the simplex.",
    "rescaled-inside": "The point was rescaled although it already lies inside the ball.",
    "not-projected": "The point was not projected onto the feasible set.",
    "step-left-out": "The update is wrong: the step size was left out.",
    "stale-point": "The update is wrong: it starts from the iterate before.",
    "stale-step": "The step size of the step before was used again.",
    "root-left-out": "The square root was left out of the norm.",
    "inverted-kappa": "The condition number is inverted.",
    "square-left-out": "The square was left out of the rate.",
    "limit-halved": "The factor 2 was left out of the limit.",
    "limit-by-least": "The smallest eigenvalue was used where the largest is due.",
    "rounded-down": "The number of steps was rounded down; it must be rounded up.",
    **{
        f"rounded-kappa {digits} {cut}": "κ was rounded before the rate was taken."
        for digits in range(4)
        for cut in (False, True)
    },
}
ALSO = " This would give it too: "
"""It stands between two diagnoses of one value."""
SIGN_SLIP = "A sign has slipped."
CUT_SHORT = "The step size was cut too short and carried on."


def possible_in(world: World) -> dict[str, str]:
    """Those that bear on what the world has worked out."""
    # A mistake in Q or in Armijo's test takes a route of its own, which the world has not gone.
    routes: tuple[str, ...] = (
        ("matrix",) if isinstance(world.problem.objective, QuadraticObjective) else ()
    )
    if Trait.TRIES in world.assignment.method.rule.traits:
        routes += ("armijo",)
    own = {name: words for part in world.assignment.method for name, words in part.mistakes.items()}
    return {
        name: words
        for name, words in (IN_THE_WORKING | own).items()
        if name in world.asked or name.startswith(routes)
    }


def slips(due: Sequence[Number], is_vector: bool) -> Iterator[tuple[str, list[Number]]]:
    """Slips of the pen, each with the value that it makes of the one that is due."""
    if any(isinstance(entry, str) for entry in due) or len(due) > 36:
        return
    for i, entry in enumerate(due):
        for j in range(i) if is_vector else ():
            swapped = list(due)
            swapped[i], swapped[j] = due[j], entry
            yield "Two coordinates are swapped.", swapped
    yield SIGN_SLIP, [-entry for entry in due]
    for i, entry in enumerate(due):
        flipped = [-entry]
        if isinstance(entry, Symbolic) and symbols_in(entry) and len(entry.top) <= 20:
            ring = entry.top.context()
            terms = [entry.of(ring.from_dict({powers: c})) for powers, c in entry.top.terms()]
            flipped += [entry - 2 * term / entry.of(entry.bottom) for term in terms]
        for other in flipped:
            yield SIGN_SLIP, [*due[:i], other, *due[i + 1 :]]
        for factor in (fmpq(10), fmpq(1, 10)) if not symbols_in(entry) else ():
            yield (
                "A zero was lost or gained: a value is off by a factor of ten.",
                [*due[:i], entry * factor, *due[i + 1 :]],
            )
