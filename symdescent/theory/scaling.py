"""The closed form of a run on a badly scaled bowl, and the rescaling that cures it."""

from __future__ import annotations

from symdescent.formula.course import HALF
from symdescent.formula.tree import Formula, Grid, Root, chain, column, norm, written
from symdescent.theory.letters import Letters, equal
from symdescent.theory.proof import Claim, Theorem, assume, let, remark


def scaling(n: Letters) -> Theorem:
    a, r, first = n.scalar("a", "w"), n.scalar("r", "ρ"), n.style.first_index
    y, one, zero = n.new_vector("y", "z"), written(1), written(0)
    # With iterates written x₁, x₂, the coordinates need another letter.
    clashes = n.style.iterate_style == "sub" and not n.vector_style
    x1, x2 = (n.coordinate("ξ" if clashes else n.point_letter, index) for index in (1, 2))

    def iterate(power: Formula) -> Formula:
        return r**power * column([written(-1) ** power, a])

    k = n.k - first if first else n.k
    formula, rescaled = equal(n.xk, iterate(k)), column([Root(a) * x1, x2])
    objective = HALF * (a * x1**2 + x2**2)
    return Theorem(
        "The effect of scaling",
        [
            assume("Let ", chain(a, ">", 0), "."),
            let("Put ", equal(r, (a - 1) / (a + 1)), "."),
            remark(
                "Steepest descent with exact search on ",
                equal(n.f(x1, x2), objective),
                " from ",
                equal(n.x(0), n.row([one, a])),
                " gives",
            ),
        ],
        [formula],
        [
            let(
                "The Hessian is ",
                equal(n.Q, Grid([[a, zero], [zero, one]])),
                " and the gradient is ",
                equal(n.gk, n.Q * n.xk),
                ".",
            ),
            Claim(["The formula gives the start:"], equal(iterate(zero), column([one, a]))),
            let("For the induction, suppose ", formula, "."),
            Claim(["Then"], equal(n.gk, a * r**k * column([written(-1) ** k, one]))),
            assume(
                "If this is zero, ",
                r,
                " is zero, and both the method and the formula stay at the origin. So let ",
                chain(n.gk, "≠", 0),
                ".",
            ),
            Claim(["The exact step is"], equal(n.gg / n.gQg, 2 / (a + 1))),
            Claim(
                ["and it leads to the next case of the formula:"],
                equal(n.xk - 2 / (a + 1) * n.gk, iterate(n.k if first else k + 1)),
            ),
            Claim(
                ["In the new variables the objective is"],
                equal(objective, HALF * norm(rescaled) ** 2),
            ),
            assume(
                "Its Hessian is the identity, and its gradient at a point ",
                chain(y, "≠", 0),
                " is ",
                y,
                " itself.",
            ),
            Claim(
                ["So the exact step lands on the minimizer:"],
                equal(y - n.inner(y, y) / n.inner(y, y) * y, 0),
            ),
        ],
        [
            "After the change of variables ",
            equal(y, n.row([Root(a) * x1, x2])),
            ", one step is enough from any start.",
        ],
    )
