"""Results about how fast steepest descent converges on a quadratic."""

from __future__ import annotations

from symdescent.formula.course import HALF
from symdescent.formula.tree import Fence, Formula, Name, Prefixed, Sum, chain, norm
from symdescent.theory.letters import Letters, equal
from symdescent.theory.proof import Cite, Claim, Step, Theorem, assume, case, let, remark

_INFINITY = Name("∞")


def _gap_lines(n: Letters) -> list[Step]:
    return [
        Claim(
            ["The gap is a definite form in the gradient,"],
            chain(n.E(n.xk), "=", HALF * n.g_inverse_g, ">", 0),
        ),
        Claim(
            ["and expanding along the step gives"], equal(n.E(n.next_x), (1 - n.gamma) * n.E(n.xk))
        ),
    ]


def convergence(n: Letters) -> Theorem:
    m, big, i, error = n.m, n.M, n.scalar("i", "j"), n.xk - n.optimizer
    diverging_sum = equal(Prefixed(Name("∑", n.k), n.gamma), _INFINITY)
    linear = chain(n.E(n.next_x), "≤", (1 - 1 / n.kappa) * n.E(n.xk))
    product = Prefixed(Name("∏", chain(i, "<", n.k)), 1 - Name(n.gamma.letter, i))
    room = n.times(n.gg, big * n.gg - n.gQg) + n.times(m, n.gQg, n.gg / m - n.g_inverse_g)
    return Theorem(
        "Convergence on a quadratic",
        [
            *n.quadratic(),
            *n.gap(),
            *n.spectrum(),
            let(
                "Take steps ",
                n.update(),
                " with ",
                equal(n.gk, n.nabla_f(n.xk)),
                ", and put ",
                equal(n.gamma, n.share()),
                ", or 1 once the gradient is zero.",
            ),
            remark(
                "If every ",
                n.gamma,
                " is positive, the iterates converge to ",
                n.optimizer,
                " exactly when ",
                diverging_sum,
                ". Under exact search they do so from every start, and",
            ),
        ],
        [linear],
        [
            assume(
                "Once the gradient is zero the iterates stay at ",
                n.optimizer,
                " and the sum is infinite. So suppose ",
                chain(n.gk, "≠", 0),
                " throughout.",
            ),
            *_gap_lines(n),
            Cite(
                ["The gap tends to zero exactly when the error does, because"],
                chain(m * norm(error) ** 2, "≤", 2 * n.E(n.xk), "≤", big * norm(error) ** 2),
                "Rayleigh's inequality",
            ),
            Cite(
                [
                    "Every gap is positive, so each ",
                    n.gamma,
                    " lies strictly between 0 and 1. For such numbers,",
                ],
                chain(chain(n.E(n.xk) / n.E(n.x(0)), "=", product, "→", 0), "⟺", diverging_sum),
                "the convergence test for infinite products",
                usable=False,
            ),
            let("Now take the exact step ", n.exact_step(), "."),
            Cite(
                ["The first form in the gradient obeys"],
                chain(n.gQg, "≤", big * n.gg),
                "Rayleigh's inequality",
            ),
            Cite(
                ["The inverse has the largest eigenvalue ", 1 / m, ", so likewise"],
                chain(n.g_inverse_g, "≤", n.gg / m),
                "Rayleigh's inequality",
            ),
            Claim(
                ["Therefore"],
                chain(n.gamma, "=", n.exact_share(), "≥", 1 / n.kappa),
                room / n.times(big, n.gQg, n.g_inverse_g),
            ),
            Claim(
                ["So the sum is infinite, and"],
                linear,
                (n.gamma - 1 / n.kappa) * n.E(n.xk),
                routine=True,
            ),
        ],
    )


def _constant(n: Letters) -> Formula:
    return (n.m + n.M) ** 2 / (4 * n.m * n.M)


def kantorovich(n: Letters) -> Theorem:
    m, big, lam, x = n.m, n.M, n.lam, n.x()
    direct, inverse, length = n.form(x), n.form(x, n.Q**-1), norm(x)
    mean, top = direct + m * big * inverse, (m + big) * length**2
    product, squared_top = n.times(direct, inverse), (m + big) ** 2 * length**4
    inequality = chain(product / length**4, "≤", _constant(n))
    return Theorem(
        "Kantorovich's inequality",
        [
            assume(
                "Let ",
                n.Q,
                " be symmetric with smallest and largest eigenvalue ",
                chain(0, "<", m, "≤", big),
                ". For every ",
                chain(x, "≠", 0),
                ",",
            ),
        ],
        [inequality],
        [
            assume("Each eigenvalue has ", chain(0, "<", m, "≤", lam, "≤", big), ","),
            Claim(["so"], chain(lam + m * big / lam, "≤", m + big), (lam - m) * (big - lam) / lam),
            Cite(
                [
                    "Write ",
                    x,
                    " in an orthonormal basis of eigenvectors. Multiply the last line by the "
                    "square of the matching coordinate, and add over all eigenvalues:",
                ],
                chain(mean, "≤", top),
                "the spectral theorem",
            ),
            Claim(
                ["The inequality of the arithmetic and geometric means gives"],
                chain(4 * m * big * product, "≤", mean**2),
                (direct - m * big * inverse) ** 2,
            ),
            Claim(
                ["Squaring the bound on the sum,"],
                chain(mean**2, "≤", squared_top),
                (top - mean) * (top + mean),
                routine=True,
            ),
            Claim(
                ["Combining the last two lines and dividing gives"],
                inequality,
                Sum([("+", squared_top - mean**2), ("+", mean**2 - 4 * m * big * product)])
                / (4 * m * big * length**4),
                routine=True,
            ),
        ],
    )


def rate(n: Letters) -> Theorem:
    kappa, k, euler = n.kappa, n.k, Name("e", style="constant")
    factor, least = ((kappa - 1) / (kappa + 1)) ** 2, 4 * n.m * n.M / (n.m + n.M) ** 2
    bound = chain(n.E(n.next_x), "≤", factor * n.E(n.xk))
    product, limit = n.times(n.gQg, n.g_inverse_g), _constant(n) * n.gg**2
    j = n.scalar("j", "i")
    halving = (kappa + 1) * Name("ln")(2) / 4
    upper_limit = Prefixed(Name("lim sup", chain(k, "→", _INFINITY)), n.E(n.next_x) / n.E(n.xk))
    return Theorem(
        "The rate of steepest descent",
        [
            *n.quadratic(),
            *n.gap(),
            *n.spectrum(),
            *n.gradient(),
            let("The step ", n.update(), " with ", n.exact_step(), " gives"),
        ],
        [bound],
        [
            let("Put ", equal(n.gamma, n.exact_share()), "."),
            *_gap_lines(n),
            Cite(
                ["The denominator of ", n.gamma, " is bounded by"],
                chain(product, "≤", limit),
                "Kantorovich's inequality",
            ),
            Claim(
                ["so that"],
                chain(n.gamma, "≥", least),
                least * ((limit - product) / product),
                routine=True,
            ),
            Claim(
                ["In terms of the condition number,"],
                equal(1 - least, factor, (1 - 2 / (kappa + 1)) ** 2),
            ),
            Claim(["Therefore"], bound, (n.gamma - least) * n.E(n.xk), routine=True),
            Cite(
                [
                    "Apply this ",
                    j,
                    " times, and bound ",
                    1 - 2 / (kappa + 1),
                    " by the exponential:",
                ],
                chain(n.E(n.x(k + j)), "≤", euler ** (-(4 * j / (kappa + 1))) * n.E(n.xk)),
                "the convexity of the exponential",
                usable=False,
            ),
            remark("The factor is at most one half once ", chain(j, "≥", halving), "."),
            Cite(
                [
                    "Last, let the iterates converge to a point where a twice continuously "
                    "differentiable ",
                    n.f,
                    " has a positive definite Hessian ",
                    n.Q,
                    ". There ",
                    n.f,
                    " differs from its quadratic model by terms of higher order than the gap, so",
                ],
                chain(upper_limit, "≤", factor),
                "Taylor's theorem and a limit argument",
                usable=False,
            ),
        ],
        [
            "So the gap halves within ",
            Fence("⌈⌉", [halving]),
            " steps. Near a minimizer of a smooth function with a positive definite Hessian, "
            "the bound holds in the limit, with that Hessian for ",
            n.Q,
            ".",
        ],
    )


def fixed_step(n: Letters) -> Theorem:
    m, big, lam, alpha, rho = n.m, n.M, n.lam, n.alpha(), n.scalar("ρ", "r")
    best, contraction = 2 / (m + big), (big - m) / (big + m)
    span = chain(0, "<", alpha, "<", 2 / big)
    return Theorem(
        "Steepest descent with a fixed step",
        [
            *n.quadratic(),
            let("Its minimizer is ", equal(n.optimizer, n.Q**-1 * n.b), "."),
            assume(
                "Let ",
                chain(0, "<", m, "≤", big),
                " be the smallest and the largest eigenvalue of ",
                n.Q,
                ".",
            ),
            let(
                "The iteration ",
                equal(n.next_x, n.xk - alpha * n.nabla_f(n.xk)),
                " converges to ",
                n.optimizer,
                " from every start exactly when",
            ),
        ],
        [span],
        [
            Claim(
                ["The error obeys"],
                equal(n.next_x - n.optimizer, (Name("I") - alpha * n.Q) * (n.xk - n.optimizer)),
            ),
            Cite(
                [
                    "In an orthonormal basis of eigenvectors, each step multiplies the "
                    "coordinate for the eigenvalue ",
                    lam,
                    " by ",
                    1 - alpha * lam,
                    ". So every error tends to zero exactly when each eigenvalue has",
                ],
                chain((1 - alpha * lam) ** 2, "<", 1),
                "the spectral theorem",
                usable=False,
            ),
            assume("Each eigenvalue has ", chain(0, "<", m, "≤", lam, "≤", big), "."),
            case(
                assume("If ", span, ","),
                Claim(
                    ["then"],
                    chain((1 - alpha * lam) ** 2, "<", 1),
                    alpha * lam * (big * (2 / big - alpha) + alpha * (big - lam)),
                ),
            ),
            case(
                assume("If ", chain(alpha, "≥", 2 / big, ">", 0), ","),
                Claim(
                    ["the largest eigenvalue fails the test:"],
                    chain((1 - alpha * big) ** 2, "≥", 1),
                    alpha * big**2 * (alpha - 2 / big),
                ),
            ),
            case(
                assume("It fails too if ", chain(alpha, "≤", 0), ":"),
                Claim(
                    [], chain((1 - alpha * big) ** 2, "≥", 1), -(alpha * big * (2 - alpha * big))
                ),
            ),
            assume(
                "For the best step, let ",
                rho,
                " be the largest of the factors in absolute value. Then ",
                chain(rho, "≥", 1 - alpha * m),
                " and ",
                chain(rho, "≥", alpha * big - 1),
                ",",
            ),
            Claim(
                ["so for every step size"],
                chain(rho, "≥", contraction),
                (big * (rho - (1 - alpha * m)) + m * (rho - (alpha * big - 1))) / (big + m),
            ),
            Claim(
                ["The step ", best, " attains this, since for every eigenvalue"],
                chain((1 - 2 * lam / (m + big)) ** 2, "≤", contraction**2),
                4 * (lam - m) * (big - lam) / (m + big) ** 2,
            ),
        ],
        [
            "The best fixed step is ",
            best,
            ", which multiplies the length of the error by at most ",
            contraction,
            ".",
        ],
    )
