"""The condition number, and the rates, step sizes and step counts that follow from it."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from symdescent.analysis.curvature import Curvature, steps_for
from symdescent.analysis.examination import Examination
from symdescent.analysis.geometry import cholesky_factor, extreme_directions, worst_offset
from symdescent.analysis.quadratic import QuadraticFacts
from symdescent.analysis.topics import ABOUT_CONVERGENCE, Topic
from symdescent.arithmetic.balls import in_one_arithmetic, to_ball
from symdescent.arithmetic.budget import NoShortForm
from symdescent.arithmetic.exact import HALF, ONE, Number, is_exact
from symdescent.basics.optional import present
from symdescent.document import course
from symdescent.document.blocks import Block, Piece, display, say
from symdescent.document.course import Notation, count, if_fits
from symdescent.formula.tree import (
    Formula,
    Name,
    Product,
    Quotient,
    chain,
    equation,
    is_rounded,
    norm,
    sum_of,
    written,
)
from symdescent.formula.values import scaled_terms

_MOST_VARIABLES = 6


def _value(n: Notation, value: Number) -> tuple[Formula, Formula | None]:
    return n.show(value), n.approximation(value)


def rate_blocks(
    found: Examination,
    oriented_hessian: Curvature,
    name: Formula,
    n: Notation,
    topics: Collection[Topic],
    local: bool,
) -> Iterator[Block]:
    m, big, kappa = _letters(n)
    name = name if found.problem.sense > 0 else -name
    if not ABOUT_CONVERGENCE.intersection(topics):
        return
    if not oriented_hessian.extremes or not oriented_hessian.eigenvalues:
        yield say("The condition number needs the eigenvalues in order.", lead="Rates.")
        if oriented_hessian.rate_bound is not None:
            yield say("In two variables the bound on the gap ratio under exact search does not:")
            by_traces = 1 - 4 * Name("det")(name) / Name("tr")(name) ** 2
            yield display(equation(by_traces, n.show(oriented_hessian.rate_bound)))
        return
    letters: list[Piece] = [
        "With ",
        m,
        " and ",
        big,
        " the smallest and the largest eigenvalue of ",
    ]
    letters += [name, ","]
    if Topic.CONDITION in topics:
        least, greatest = n.comparable(
            [oriented_hessian.eigenvalues[0], oriented_hessian.eigenvalues[-1]]
        )
        match least, greatest:
            case Quotient(), Quotient() if least.bottom == greatest.bottom:
                least, greatest = least.top, greatest.top
        ratio = _value(n, present(oriented_hessian.condition_number))
        yield say(*letters, lead="Condition number.")
        yield display(equation(kappa, big / m, if_fits(greatest / least), *ratio))
    if Topic.RATE in topics:
        yield from _rate(found, oriented_hessian, n, local, with_others=len(topics) == len(Topic))
    if Topic.STEPS in topics:
        yield from _step_counts(found, oriented_hessian, n, local)
    if Topic.FIXED_STEP not in topics:
        return
    alpha, nearby = n.alpha(), " nearby when" if local else " exactly when"
    yield say(
        *(["A"] if Topic.CONDITION in topics else [*letters, " a"]),
        " fixed step ",
        alpha,
        f" converges from every start{nearby} ",
        chain(0, "<", alpha, "<", 2 / big),
        ", and the best one is ",
        2 / (m + big),
        ":",
        lead="Fixed steps.",
    )
    yield display(
        [
            equation(2 / big, *_value(n, present(oriented_hessian.fixed_step_limit))),
            equation(2 / (m + big), *_value(n, present(oriented_hessian.best_fixed_step))),
        ]
    )


def _letters(n: Notation) -> tuple[Name, Name, Name]:
    return n.free("m", "ℓ", "μ"), n.free("M", "L"), n.free("κ", "χ")


def _rate(
    found: Examination, oriented_hessian: Curvature, n: Notation, local: bool, with_others: bool
) -> Iterator[Block]:
    assert oriented_hessian.extremes is not None
    (m, big, kappa), rate = _letters(n), present(oriented_hessian.rate_bound)
    way, optimum = ("descent", "minimum") if found.problem.sense > 0 else ("ascent", "maximum")
    yield say(
        f"Each step of steepest {way} with exact search multiplies the gap between ",
        n.f,
        f" and its {optimum} by at most",
        lead="Local rate." if local else "Rate.",
    )
    difference, total = n.comparable(
        [
            oriented_hessian.extremes[1] - oriented_hessian.extremes[0],
            sum(oriented_hessian.extremes),
        ]
    )
    formulas = ((kappa - 1) / (kappa + 1)) ** 2, ((big - m) / (big + m)) ** 2
    yield display(equation(*formulas, if_fits((difference / total) ** 2), *_value(n, rate)))
    if with_others:
        yield say(
            "Rayleigh's inequality alone gives the bound ",
            equation(1 - 1 / kappa, *_value(n, 1 - 1 / present(oriented_hessian.condition_number))),
            ". Kantorovich's constant is ",
            equation((m + big) ** 2 / (4 * m * big), *_value(n, 1 / (1 - rate))),
            ".",
        )


def _step_counts(
    found: Examination, oriented_hessian: Curvature, n: Notation, local: bool
) -> Iterator[Block]:
    halving, rate, k = (
        steps_for(present(oriented_hessian.rate_bound), HALF),
        present(oriented_hessian.rate_bound),
        n.k,
    )
    if halving is None:
        if found.gap is not None:
            needed = chain(k, "≥", Name("ln")(n.threshold(found.gap)) / Name("ln")(n.show(rate)))
            yield say(
                "The fraction ",
                n.threshold(found.gap),
                " of the gap is guaranteed once ",
                needed,
                ".",
                lead="Number of steps.",
            )
        return
    if oriented_hessian.signs(rate) == {0}:
        yield say(
            "The bound is zero, so one step reaches the optimum"
            f"{' of the quadratic model' if local else ''} from every start.",
            lead="Number of steps.",
        )
        return
    subject = "For the quadratic model, the bound" if local else "The bound"
    pieces: list[Piece] = [f"{subject} guarantees half the gap after {count(halving, 'step')}."]
    if (steps := found.steps_for_gap) is not None:
        shown = n.show(rate)
        pieces += [
            " For the fraction ",
            n.threshold(present(found.gap)),
            " take the least ",
            k,
            " with ",
            chain(shown**k, "≤", n.threshold(present(found.gap))),
            ". ",
        ]
        if steps:
            pieces += [
                "As ",
                _power(rate, steps - 1, n),
                " is too large and ",
                _power(rate, steps, n),
                " is not, ",
            ]
        pieces += ["it is " if steps else "It is ", equation(k, steps), "."]
    yield say(*pieces, lead="Number of steps.")


def _power(rate: Number, exponent: int, n: Notation) -> Formula:
    value = rate**exponent if is_exact(rate) and exponent < 40 else to_ball(rate) ** exponent
    base = n.show(rate)
    if is_rounded(base) and exponent > 1:
        # A rounded base raised to a high power would not reproduce the digits beside it.
        with n.decimals(digits=n.digits + len(str(exponent))):
            base = n.decimal(rate)
    is_small = exponent > 2 and to_ball(value) < 0.01
    return equation(
        base**exponent, n.decimal(value) if is_small else n.show(value if exponent else ONE)
    )


def geometry_blocks(
    facts: QuadraticFacts, n: Notation, topics: Collection[Topic]
) -> Iterator[Block]:
    oriented_hessian, wanted = (
        facts.oriented_hessian,
        {Topic.WORST_START, Topic.SCALING}.intersection(topics),
    )
    if oriented_hessian.rate_bound is not None and oriented_hessian.signs(
        present(oriented_hessian.rate_bound)
    ) == {0}:
        if wanted and Topic.STEPS not in topics:
            yield say("The eigenvalues are equal, so one step is enough from every start.")
        return
    if Topic.WORST_START in wanted:
        yield from _worst_start(facts, n)
    if Topic.SCALING in wanted:
        yield from _rescaling(facts, n)


def _worst_start(facts: QuadraticFacts, n: Notation) -> Iterator[Block]:
    oriented_hessian = facts.oriented_hessian
    kappa, u, v = n.free("κ", "χ"), *(n.vector_name(n.free(*pair).letter) for pair in ("up", "vq"))
    start = equation(n.x(0), n.optimizer + kappa * u + v)
    rule: list[Piece] = [
        "Let ",
        u,
        " and ",
        v,
        " be eigenvectors of equal length for the smallest and the largest eigenvalue. From ",
        start,
        " every step attains the bound.",
    ]
    directions = extreme_directions(oriented_hessian) if n.size <= _MOST_VARIABLES else None
    if directions:
        offset = worst_offset(oriented_hessian, *directions)
        point = [a + b for a, b in map(in_one_arithmetic, facts.optimizer, offset)]
        yield say(*rule, " Here", lead="Worst start.")
        yield display(
            [
                equation(u, n.vector(directions[0])),
                equation(v, n.vector(directions[1])),
                equation(n.x(0), n.vector(point)),
            ]
        )
    else:
        yield say(*rule, lead="Worst start.")


def _rescaling(facts: QuadraticFacts, n: Notation) -> Iterator[Block]:
    letter, factor_name = n.free("y", "z", "w", "u").letter, n.free("R", "S", "U")
    y, descending = n.vector_name(letter), facts.problem.sense > 0
    isotropic = Product((course.HALF, norm(y) ** 2))
    shape = equation(
        n.f, n.f(n.optimizer) + isotropic if descending else n.f(n.optimizer) - isotropic
    )
    outcome: list[Piece] = [
        " gives ",
        shape,
        ", for which ",
        equation(n.free("κ", "χ"), 1),
        " and one step is enough.",
    ]
    change = equation(y, Product((factor_name, n.x() - n.optimizer)))
    factorised = equation(n.Q if descending else -n.Q, factor_name.T * factor_name)
    try:
        factor = cholesky_factor(facts.oriented_hessian) if n.size <= _MOST_VARIABLES else None
    except NoShortForm:
        factor = None
    if factor and all(entry == 0 for i, row in enumerate(factor) for entry in row[i + 1 :]):
        lines = []
        for i, (name, centre) in enumerate(zip(n.variables, facts.optimizer)):
            shifted = n.shifted(name, centre)
            lines.append(
                equation(
                    Name(letter, written(i + 1)),
                    sum_of(scaled_terms(n.show(factor[i][i]), [shifted])),
                )
            )
        yield say("As ", n.Q, " is diagonal, the rescaling", lead="Change of variables.")
        yield display(lines, end="")
        yield say(str(outcome[0]).lstrip(), *outcome[1:])
        return
    yield say(
        "With the Cholesky factorization ",
        factorised,
        ", the change ",
        change,
        *outcome,
        " Here" if factor else "",
        lead="Change of variables.",
    )
    if factor:
        yield display(equation(factor_name, n.matrix(factor)))
