"""Results about a single step: its direction, its size, and what it achieves."""

from __future__ import annotations

from symdescent.formula.course import HALF
from symdescent.formula.tree import chain, norm
from symdescent.theory.letters import Letters, equal
from symdescent.theory.proof import Cite, Claim, Theorem, assume, case, let, remark


def steepest_direction(n: Letters) -> Theorem:
    g, u = n.g(), n.new_vector("u", "w")
    bound = chain(n.inner(g, u), "≥", -norm(g))
    square = norm(g) / 2 * norm(u + g / norm(g)) ** 2
    return Theorem(
        "The direction of steepest descent",
        [
            assume(
                "Let ",
                chain(g, "≠", 0),
                " be the gradient of ",
                n.f,
                " at a point, and let ",
                u,
                " be a direction with ",
                equal(norm(u) ** 2, 1),
                ".",
            ),
            remark("The slope of ", n.f, " along ", u, " is ", n.inner(g, u), ", and"),
        ],
        [bound],
        [
            Claim(
                ["Expand the square and use the length of ", u, ":"],
                equal(square, n.inner(g, u) + norm(g)),
            ),
            Claim(["This gives the Cauchy–Schwarz inequality in the form"], bound, square),
            Claim(
                ["The square vanishes for one ", u, " only, and there"],
                equal(n.inner(g, -(g / norm(g))), -norm(g)),
            ),
        ],
        ["Equality holds exactly for ", equal(u, -(g / norm(g))), "."],
    )


def symmetrization(n: Letters) -> Theorem:
    x, h, a = n.x(), n.new_vector("h", "w"), n.new_matrix("A", "B")
    identity = equal(n.form(x, a), HALF * n.form(x, a + a.T))
    expansion = n.form(x, a) + n.inner(h, (a + a.T) * x) + n.form(h, a)
    return Theorem(
        "A quadratic form has a symmetric matrix",
        [remark("For every square matrix ", a, " and every vector ", x, ",")],
        [identity],
        [
            Claim(["A number equals its own transpose, so"], equal(n.form(x, a), n.form(x, a.T))),
            Claim(["The mean of these two equal numbers is"], identity),
            Claim(["The new matrix is symmetric:"], equal((a + a.T).T, a + a.T)),
            Claim(["Finally, for any increment ", h, ","], equal(n.form(x + h, a), expansion)),
            remark(
                "The part that is linear in ",
                h,
                " shows the gradient ",
                (a + a.T) * x,
                ", whose derivative is the Hessian.",
            ),
        ],
        ["The matrix ", a + a.T, " is symmetric, and it is the Hessian of this form."],
    )


def step_size(n: Letters) -> Theorem:
    alpha, phi, slope = n.alpha(), n.phi(), n.phi(None, "′")
    parabola = equal(phi(alpha), n.f(n.xk) - alpha * norm(n.gk) ** 2 + HALF * alpha**2 * n.gQg)
    return Theorem(
        "The exact step size on a quadratic",
        [*n.quadratic(), *n.gradient(), let("Then ", n.line_function(), " is the parabola")],
        [parabola],
        [
            Claim(
                [
                    "Expand ",
                    n.f(n.xk - alpha * n.gk),
                    ". As ",
                    n.Q,
                    " is symmetric, the terms linear in ",
                    alpha,
                    " gather into the gradient:",
                ],
                parabola,
            ),
            Claim(
                ["Differentiating gives"], equal(slope(alpha), -(norm(n.gk) ** 2) + alpha * n.gQg)
            ),
            let("Put ", n.exact_step(), "."),
            Claim(["Since ", n.Q, " is positive definite,"], chain(n.ak, ">", 0)),
            Claim(["It is the root of the derivative,"], equal(slope(n.ak), 0)),
            Claim(
                ["and for every ", alpha],
                chain(phi(alpha), "≥", phi(n.ak)),
                n.times(HALF, n.gQg, (alpha - n.ak) ** 2),
            ),
            remark("That difference vanishes only at ", n.ak, "."),
        ],
        ["Its only minimizer is ", n.exact_step(), "."],
    )


def orthogonality(n: Letters) -> Theorem:
    k, slope = n.k, n.phi(None, "′")
    g_next, a_next, x_after = n.g(k + 1), n.alpha(k + 1), n.x(k + 2)
    gradients, steps = n.inner(g_next, n.gk), n.inner(x_after - n.next_x, n.next_x - n.xk)
    return Theorem(
        "Successive steps are orthogonal",
        [
            let(
                "Let ",
                n.f,
                " be differentiable, with ",
                equal(n.gk, n.nabla_f(n.xk)),
                " and ",
                equal(g_next, n.nabla_f(n.next_x)),
                ".",
            ),
            assume("Suppose ", chain(n.gk, "≠", 0), "."),
            let(
                "Let ",
                n.update(),
                " and ",
                equal(x_after, n.next_x - a_next * g_next),
                ", where ",
                n.ak,
                " minimizes ",
                n.line_function(),
                ". Then",
            ),
        ],
        [equal(gradients, 0), equal(steps, 0)],
        [
            Claim(
                ["Each step is a multiple of its gradient, so"],
                equal(steps, a_next * n.ak * gradients),
            ),
            remark("It is therefore enough to treat the gradients."),
            case(
                Cite(
                    ["The derivative along the ray is"],
                    equal(slope(n.ak), -gradients),
                    "the chain rule",
                ),
                Cite(
                    [
                        "As ",
                        n.phi(),
                        " falls at first, its minimizer ",
                        n.ak,
                        " is an interior point, and so",
                    ],
                    equal(slope(n.ak), 0),
                    "Fermat's theorem on extrema",
                ),
                Claim(["Together these give"], equal(gradients, 0)),
            ),
            case(
                remark("For a quadratic there is also a direct route."),
                *n.quadratic(),
                Claim(["The gradient changes linearly:"], equal(g_next, n.gk - n.ak * n.Q * n.gk)),
                let("With the exact step ", n.exact_step(), ","),
                Claim([], equal(gradients, n.gg - n.ak * n.gQg, 0)),
            ),
        ],
    )


def descent(n: Letters) -> Theorem:
    phi, slope, tau = n.phi(), n.phi(None, "′"), n.scalar("τ", "ε")
    gain = HALF * tau * norm(n.gk) ** 2
    return Theorem(
        "Each exact step descends",
        [
            remark("Let ", n.f, " be differentiable."),
            *n.gradient(),
            let(
                "Let ",
                n.update(),
                ", where ",
                n.ak,
                " minimizes ",
                n.line_function(),
                " over the positive step sizes. Then",
            ),
        ],
        [chain(n.f(n.next_x), "<", n.f(n.xk))],
        [
            Cite(["At the start of the ray,"], equal(slope(0), -n.gg), "the chain rule"),
            Claim(
                ["As the gradient is not zero,"], chain(slope(0), "=", -(norm(n.gk) ** 2), "<", 0)
            ),
            assume(
                "The difference quotient at zero tends to this slope, so some small ",
                chain(tau, ">", 0),
                " brings it below half of the slope:",
            ),
            Cite([], chain(phi(tau), "≤", n.f(n.xk) - gain), "the definition of the derivative"),
            assume(
                "The exact step does at least as well, that is, ",
                chain(phi(n.ak), "≤", phi(tau)),
                ".",
            ),
            Claim(
                ["Hence"],
                chain(
                    n.f(n.next_x),
                    "=",
                    phi(n.ak),
                    "≤",
                    phi(tau),
                    "≤",
                    n.f(n.xk) - gain,
                    "<",
                    n.f(n.xk),
                ),
                gain,
            ),
        ],
    )


def gap_identity(n: Letters) -> Theorem:
    error, residual = n.xk - n.optimizer, n.gk - n.ak * n.Q * n.gk
    gap = equal(n.E(n.xk), HALF * n.g_inverse_g)
    shrinks = equal(n.E(n.next_x), (1 - n.gamma) * n.E(n.xk))
    left = n.form(residual, n.Q**-1) / n.g_inverse_g
    return Theorem(
        "How a step shrinks the gap",
        [
            *n.quadratic(),
            *n.gap(),
            *n.gradient(),
            let("For any step ", n.update(), " put ", equal(n.gamma, n.share()), ". Then"),
        ],
        [gap, shrinks],
        [
            Claim(["The gradient is linear in the error:"], equal(n.gk, n.Q * error)),
            Claim(
                ["Completing the square gives"],
                equal(n.E(n.xk), HALF * n.form(error), gap.parts[1]),
            ),
            Claim(
                ["Expanding along the step,"],
                equal(
                    n.E(n.next_x),
                    n.E(n.xk) - n.ak * n.gg + HALF * n.ak**2 * n.gQg,
                    shrinks.parts[1],
                ),
            ),
            let("The exact step is ", n.exact_step(), "."),
            Claim(["For it,"], equal(n.gamma, n.exact_share())),
            Claim(
                ["The new gradient is ", residual, ", so the share of the gap that is left is"],
                chain(1 - n.gamma, "=", left, "≥", 0),
            ),
            remark(
                "This is zero exactly when ",
                equal(n.Q * n.gk, n.gk / n.ak),
                ", and then ",
                n.gk,
                " is an eigenvector. Conversely, ",
                equal(n.Q * n.gk, n.lam * n.gk),
                " makes ",
                equal(n.ak, 1 / n.lam),
                ", so the new gradient is zero.",
            ),
        ],
        [
            "Under exact search ",
            equal(n.gamma, n.exact_share()),
            ", which is 1 exactly when ",
            n.gk,
            " is an eigenvector of ",
            n.Q,
            ".",
        ],
    )
