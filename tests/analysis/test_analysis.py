import json
import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Matrix, Rational, sqrt

import symdescent as sd
from symdescent.analysis.geometry import cholesky_factor, extreme_directions, worst_offset
from symdescent.arithmetic.balls import working_precision
from symdescent.arithmetic.floats import FLOATS
from tests.support.oracle import bowls, fractions


@st.composite
def symmetric(draw):
    size = draw(st.integers(1, 5))
    cells = np.array(draw(st.lists(st.integers(-3, 3), min_size=size**2, max_size=size**2)))
    upper = np.triu(cells.reshape(size, size))
    return upper + np.triu(upper, 1).T


@given(symmetric(), st.sampled_from([1, sqrt(2)]))
def test_eigenvalues_and_definiteness_agree_with_lapack(matrix, factor):
    scaled = Matrix(matrix) * factor + sympy.eye(len(matrix))
    result, peer = sd.analyze(scaled), np.linalg.eigvalsh(np.array(scaled, dtype=float))
    np.testing.assert_allclose([float(value) for value in result.eigenvalues], peer, atol=1e-10)
    signs = frozenset(np.sign(peer.round(9)))
    names = {
        (1,): "positive-definite",
        (0, 1): "positive-semidefinite",
        (0,): "positive-semidefinite",
        (-1,): "negative-definite",
        (-1, 0): "negative-semidefinite",
    }
    assert result.definiteness == names.get(tuple(sorted(signs)), "indefinite")
    assert not any(word in result.latex() for word in ("CRootOf", r"\mathrm{i}", "$nan"))


def test_reference_values():
    result = sd.analyze([[3, -2], [-2, 4]])
    assert result.eigenvalues == [(7 - sqrt(17)) / 2, (7 + sqrt(17)) / 2]
    assert result.rate_bound == Rational(17, 49)
    assert "(7 ± √17)/2" in result.text()
    result = sd.analyze("x'Ax + x'b + 24 where A = [4 2√2; 0 5], b = [3; 6]", gap="1%")
    assert (result.eigenvalues, result.fixed_step_limit, result.steps_for_gap) == (
        [6, 12],
        Rational(1, 6),
        3,
    )
    assert result.minimum == Rational(171, 8) + sqrt(2) / 2
    result = sd.analyze("10(x2-x1^2)^2+(x1-1)^2", at="1,1")
    assert result.eigenvalues == [51 - sqrt(2561), 51 + sqrt(2561)]
    assert float(result.condition_number) == pytest.approx(258.096, abs=1e-3)


@given(st.integers(2, 60), st.integers(1, 40), st.sampled_from([-1, 0, 1]))
def test_the_step_count_is_exact_at_the_boundary(kappa, steps, side):
    gap = Fraction(kappa - 1, kappa + 1) ** (2 * steps) * (1 + side * Fraction(1, 10**200))
    assert sd.analyze([[1, 0], [0, kappa]], gap=gap).steps_for_gap == steps + (side < 0)


def test_a_condition_number_next_to_one_needs_one_step():
    assert sd.analyze("diag(1, 1 + 10^-900)", gap="1e-9").steps_for_gap == 1


def test_a_huge_condition_number_is_counted_without_taking_the_power():
    steps = sd.analyze("diag(1, 10^12)", gap="1/2").steps_for_gap
    assert steps == math.ceil(math.log(2) * 10**12 / 4)


@given(bowls())
def test_the_worst_start_attains_the_bound_and_the_change_makes_circles(bowl):
    curvature, matrix = sd.analyze(bowl.Q)._found.oriented_hessian, np.array(bowl.Q, dtype=float)
    with working_precision(256):
        factor, directions = (
            FLOATS.matrix(cholesky_factor(curvature)),
            extreme_directions(curvature),
        )
        np.testing.assert_allclose(factor.T @ factor, matrix, atol=1e-12)
        if directions:
            g = matrix @ FLOATS.vector(worst_offset(curvature, *directions))
            ratio = 1 - (g @ g) ** 2 / (g @ matrix @ g * (g @ np.linalg.solve(matrix, g)))
            kappa = np.linalg.cond(matrix)
            assert ratio == pytest.approx(((kappa - 1) / (kappa + 1)) ** 2)


def test_parameters_need_an_order():
    assert sd.analyze("(a x^2+y^2)/2", assume="a>=1").condition_number == sympy.Symbol("a")
    assert sd.analyze("(a x^2+y^2)/2", assume="0<a<1").condition_number == 1 / sympy.Symbol("a")
    unordered = sd.analyze("(a x^2+y^2)/2", assume="a>0")
    assert unordered.condition_number is None
    assert "such as a > 1" in " ".join(unordered.text().split())
    assert sd.analyze("a x^2+y^2").definiteness == "undecided"


def test_a_thirty_by_thirty_matrix():
    root = np.random.default_rng(3).integers(-3, 4, (30, 30))
    matrix = root @ root.T + np.eye(30, dtype=int)
    result = sd.analyze(str(matrix.tolist()))
    assert float(result.condition_number) == pytest.approx(np.linalg.cond(matrix), rel=1e-9)
    assert len(result.text()) < 6000


@pytest.mark.parametrize(
    ("objective", "kinds"),
    [
        ("x^4+y^4-4xy", ["local-minimum", "saddle", "local-minimum"]),
        ("x^3-3x+y^3-3y", ["local-maximum", "saddle", "saddle", "local-minimum"]),
        ("100(y-x^2)^2+(1-x)^2", ["local-minimum"]),
        ("x^4+y^2", ["undecided"]),
        ("x^3+x+y^2", []),
        ("x^3-6x+y^2+z^2+yz", ["saddle", "local-minimum"]),
        ("(x^2+y^2-1)^2", None),
        ("(x+y+z+1)^12+x^11y-z^9+xyz", None),
    ],
)
def test_stationary_points(objective, kinds):
    points = json.loads(sd.analyze(objective).json())["points"]
    assert (points and [point["kind"] for point in points]) == kinds


def test_himmelblaus_published_minima_are_found():
    points = json.loads(sd.analyze("(x^2+y-11)^2+(x+y^2-7)^2").json())["points"]
    minima = [[float(entry) for entry in p["x"]] for p in points if p["kind"] == "local-minimum"]
    published = [[-3.779310, -3.283186], [-2.805118, 3.131312], [3, 2], [3.584428, -1.848126]]
    np.testing.assert_allclose(minima, published, atol=1e-6)
    assert len(points) == 9


@given(bowls(sizes=(2,)))
def test_the_closed_form_gives_every_iterate(bowl):
    run = sd.solve(bowl.text, bowl.start, steps=1, closed_form=True)
    for k, x in list(enumerate(bowl.descend(5, bowl.exact_step)))[1:]:
        assert fractions(run.closed_form.subs("k", k)) == x
    assert run.checks[-1][:3] == ("closed-form", "holds", "symbolic")


def test_the_closed_form_of_the_scaling_example():
    run = sd.solve("(a x1^2 + x2^2)/2", "(1, a)", assume="a>1", closed_form=True)
    assert "x⁽ᵏ⁾ = ((a − 1)/(a + 1))ᵏ·((−1)ᵏ, a)" in run.text()
    with pytest.raises(sd.InputError, match="two variables"):
        sd.solve("x^2+2y^2+3z^2", "1,1,1", closed_form=True)


@pytest.mark.parametrize("objective", ["x^2-y^2", "[[a,b,c],[b,p,q],[c,q,r]]"])
def test_without_a_rate_no_steps_guarantee_a_gap(objective):
    found = sd.analyze(objective, gap="1%")
    assert found.steps_for_gap is None and "Hessian" in found.text()
