"""Results about Armijo's rule and gradient projection."""

from __future__ import annotations

from symdescent.formula.course import HALF
from symdescent.formula.tree import Fence, Name, chain, norm
from symdescent.theory.letters import Letters, equal
from symdescent.theory.proof import Cite, Claim, Theorem, assume, case, let, remark


def _constants(n: Letters) -> tuple[Name, Name, Name]:
    initial, shrink, decrease = list(n.style.armijo_letters)
    return n.scalar(initial, "r"), n.scalar(shrink, "ρ"), n.scalar(decrease, "σ", "μ")


def armijo(n: Letters) -> Theorem:
    (s, beta, sigma), lipschitz, theta = (
        _constants(n),
        n.scalar("L", "K"),
        Name(n.claim("θ", "ω"), n.k),
    )
    alpha, d, cosine = n.alpha(), n.d(n.k), Name("cos")(theta)
    slope, safe = n.inner(n.gk, d), Name(n.step_letter + "\u0304", n.k)
    trial, test = n.f(n.xk + alpha * d), n.f(n.xk) + sigma * alpha * slope
    model = n.f(n.xk) + alpha * slope + HALF * lipschitz * alpha**2 * norm(d) ** 2
    fall, promised = n.f(n.xk) - n.f(n.next_x), -(sigma * n.ak * slope)
    vanishing = chain(norm(n.gk) * cosine * Name("min")(1, norm(d)), "→", 0)
    return Theorem(
        "Armijo's rule",
        [
            assume(
                "Let the gradient of ",
                n.f,
                " be Lipschitz continuous with constant ",
                chain(lipschitz, ">", 0),
                ". At ",
                n.xk,
                " let the gradient be ",
                chain(n.gk, "≠", 0),
                ", and let ",
                chain(d, "≠", 0),
                " have ",
                chain(slope, "<", 0),
                ". Take ",
                chain(s, ">", 0),
                ", ",
                chain(0, "<", beta, "<", 1),
                " and ",
                chain(0, "<", sigma, "<", 1),
                ".",
            ),
            let(
                "Every positive ",
                alpha,
                " up to ",
                equal(safe, -(2 * (1 - sigma) * slope / (lipschitz * norm(d) ** 2))),
                " passes the test",
            ),
        ],
        [chain(trial, "≤", test)],
        [
            case(
                assume("Let ", chain(0, "<", alpha, "≤", safe), "."),
                Cite(
                    ["Integrating the gradient along the step and using its Lipschitz bound,"],
                    chain(trial, "≤", model),
                    "the descent lemma",
                ),
                Claim(
                    ["Hence the test is passed:"],
                    chain(trial, "≤", model, "≤", test),
                    HALF * lipschitz * alpha * norm(d) ** 2 * (safe - alpha),
                ),
            ),
            assume(
                "So the search ends with some ",
                n.ak,
                " for which ",
                chain(n.f(n.next_x), "≤", n.f(n.xk) + sigma * n.ak * slope),
                ".",
            ),
            let("The angle has ", equal(cosine, -(slope / (norm(n.gk) * norm(d)))), "."),
            case(
                let("If the first trial is accepted, ", equal(n.ak, s), ","),
                Claim(
                    ["and"],
                    chain(fall, "≥", promised, "=", sigma * s * norm(n.gk) * norm(d) * cosine),
                ),
            ),
            case(
                assume(
                    "Otherwise the trial ",
                    n.ak / beta,
                    " failed, so ",
                    chain(n.ak, ">", beta * safe),
                    ",",
                ),
                Claim(
                    ["and"],
                    chain(
                        fall,
                        "≥",
                        promised,
                        "≥",
                        2 * sigma * beta * (1 - sigma) / lipschitz * (norm(n.gk) * cosine) ** 2,
                    ),
                    -n.times(sigma, n.ak - beta * safe, slope),
                ),
            ),
            Cite(
                [
                    "The values of ",
                    n.f,
                    " fall and are bounded below, so their differences tend to zero. In "
                    "either case that forces",
                ],
                vanishing,
                "the monotone convergence theorem",
                usable=False,
            ),
            remark(
                "For steepest descent the cosine is 1 and ",
                equal(norm(d), norm(n.gk)),
                ", so the gradients tend to zero.",
            ),
        ],
        [
            "If ",
            n.f,
            " is bounded below and each step size is the first of ",
            Fence("", [s, s * beta, s * beta**2, Name("…")]),
            " to pass, then ",
            vanishing,
            ", where ",
            theta,
            " is the angle between ",
            d,
            " and ",
            -n.gk,
            ". For steepest descent, ",
            chain(norm(n.gk), "→", 0),
            ".",
        ],
    )


def projection(n: Letters) -> Theorem:
    (s, beta, sigma), project, region = _constants(n), Name("Π"), n.scalar("C", "K")
    y, z, w, t = (
        n.new_vector("y", "u"),
        n.new_vector("z", "v"),
        n.new_vector("w", "q"),
        n.scalar("t", "τ"),
    )
    p, d, target = project(y), n.d(n.k), n.projected(n.k)
    obtuse = chain(n.inner(y - p, z - p), "≤", 0)
    farther = norm(y - p - t * (z - p)) ** 2
    slope, moved = n.inner(n.gk, d), n.xk - s * n.gk
    descends = chain(norm(d) ** 2, "≤", -(s * slope))
    return Theorem(
        "Gradient projection",
        [
            assume(
                "Let ",
                project,
                " give the nearest point of a closed convex set ",
                region,
                ", let ",
                z,
                " and ",
                n.xk,
                " lie in ",
                region,
                ", and let ",
                chain(s, ">", 0),
                ".",
            ),
            let(
                "With ",
                n.gk,
                " the gradient of a continuously differentiable ",
                n.f,
                " at ",
                n.xk,
                ", put ",
                equal(target, project(moved)),
                " and ",
                equal(d, target - n.xk),
                ". Then for every ",
                y,
            ),
        ],
        [obtuse, descends],
        [
            case(
                assume(
                    "For ",
                    chain(0, "<", t, "≤", 1),
                    " the point ",
                    p + t * (z - p),
                    " lies in ",
                    region,
                    ", so ",
                    chain(farther, "≥", norm(y - p) ** 2),
                    ".",
                ),
                Claim(
                    ["Expanding,"],
                    chain(obtuse.parts[0], "≤", t / 2 * norm(z - p) ** 2),
                    (farther - norm(y - p) ** 2) / (2 * t),
                    routine=True,
                ),
                Cite(["Letting ", t, " tend to zero,"], obtuse, "a passage to the limit"),
            ),
            case(
                assume(
                    "Conversely, let a point ",
                    w,
                    " of ",
                    region,
                    " have ",
                    chain(n.inner(y - w, z - w), "≤", 0),
                    " for every ",
                    z,
                    " in ",
                    region,
                    ".",
                ),
                Claim(
                    ["Then it is the projection of ", y, ", because"],
                    chain(norm(y - z) ** 2, "≥", norm(y - w) ** 2),
                    norm(z - w) ** 2 - n.times(n.given(2), n.inner(y - w, z - w)),
                ),
            ),
            Claim(
                ["Take ", moved, " for ", y, " and ", n.xk, " for ", w, ". Then"],
                equal(n.inner(moved - n.xk, z - n.xk), -(s * n.inner(n.gk, z - n.xk))),
            ),
            assume(
                "So ",
                n.xk,
                " is its own projected step exactly when it is stationary. With ",
                moved,
                " for ",
                y,
                " and ",
                n.xk,
                " for ",
                z,
                ", the first inequality reads ",
                chain(n.inner(moved - target, n.xk - target), "≤", 0),
                ".",
            ),
            Claim(["That is,"], descends, -n.inner(moved - target, n.xk - target), routine=True),
            assume(
                "Armijo's rule, with ",
                chain(0, "<", sigma, "<", 1),
                ", accepts a step ",
                chain(n.ak, ">", 0),
                " with ",
                chain(n.f(n.xk) - n.f(n.next_x), "≥", -(sigma * n.ak * slope)),
                ".",
            ),
            Claim(
                ["Hence"],
                chain(
                    n.f(n.xk) - n.f(n.next_x),
                    "≥",
                    -(sigma * n.ak * slope),
                    "≥",
                    sigma * n.ak / s * norm(d) ** 2,
                ),
                sigma * n.ak / s * (-(s * slope) - norm(d) ** 2),
                routine=True,
            ),
            Cite(
                [
                    "Let a subsequence of the iterates converge. The falling values of ",
                    n.f,
                    " then converge, so ",
                    n.ak * norm(d) ** 2,
                    " tends to zero; and along the subsequence ",
                    n.gk,
                    " and ",
                    d,
                    " tend to some ",
                    n.g(),
                    " and ",
                    n.d(),
                    ". If ",
                    n.d(),
                    " were not zero, ",
                    n.ak,
                    " would tend to zero there, so the trials ",
                    n.ak / beta,
                    " failed. Dividing those failed tests by their step sizes gives, in the limit,",
                ],
                chain(n.inner(n.g(), n.d()), "≥", sigma * n.inner(n.g(), n.d())),
                "the mean value theorem and the continuity of the projection",
                usable=False,
            ),
            remark(
                "Then ",
                chain(n.inner(n.g(), n.d()), "≥", 0),
                ", against ",
                chain(norm(n.d()) ** 2, "≤", -(s * n.inner(n.g(), n.d()))),
                ". So ",
                n.d(),
                " is zero, and the limit point is stationary.",
            ),
        ],
        [
            "The point ",
            n.xk,
            " is stationary, meaning ",
            chain(n.inner(n.gk, z - n.xk), "≥", 0),
            " for every ",
            z,
            " in ",
            region,
            ", exactly when ",
            equal(target, n.xk),
            ". With Armijo's rule along ",
            d,
            ", every limit point of the iterates is stationary.",
        ],
    )
