import gc
import json
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import Matrix, Rational, sqrt

import symdescent as sd
from symdescent.methods import listings
from tests.support.oracle import bowls, fractions

ROSENBROCK = "100(y-x^2)^2+(1-x)^2"
METHODS = [
    {},
    {"step_size": "1/37"},
    {"step_size": "armijo", "sufficient_decrease": "1/7", "shrink": "0.37"},
    {"direction": "cg"},
    {"direction": "newton", "step_size": "1/2"},
    {"subject_to": "-1<=x<=2, x+y<=1", "sufficient_decrease": "1/7", "shrink": "0.37"},
    {"subject_to": "x^2+y^2<=3", "step_size": "1/37"},
    {"subject_to": "x+2y>=1", "step_size": "exact"},
]


def floats(run):
    return np.array([[float(entry) for entry in iterate.x] for iterate in run.iterates])


@given(bowls())
def test_armijo_agrees_with_plain_fractions(bowl):
    run = sd.solve(bowl.text, bowl.start, steps=4, step_size="armijo", sufficient_decrease=0.1)
    assert [fractions(it.x) for it in run.iterates] == bowl.descend(4, bowl.armijo_step)
    assert run.ok


@given(bowls(), st.sampled_from(METHODS), st.sampled_from(["", "+x^4/4", "+e^(x/3)"]))
def test_the_arithmetics_agree(bowl, method, extra):
    runs = [
        sd.solve(bowl.text + extra, bowl.start, steps=4, arithmetic=kind, **method)
        for kind in ("auto", "precise", "float")
    ]
    assert [run.ok for run in runs] == [True] * 3
    assert runs[0].iterations == runs[1].iterations
    for run in runs[1:]:
        shared = min(run.iterations, runs[0].iterations) + 1
        np.testing.assert_allclose(
            floats(run)[:shared], floats(runs[0])[:shared], rtol=1e-6, atol=1e-7
        )
        np.testing.assert_allclose(floats(run)[-1], floats(runs[0])[-1], rtol=1e-5, atol=1e-5)


@given(bowls(), st.sampled_from(METHODS), st.sampled_from(["", "+x^4/4"]))
def test_a_float_run_into_round_off_ends_and_raises_no_false_alarm(bowl, method, extra):
    run = sd.solve(bowl.text + extra, bowl.start, steps=600, arithmetic="float", **method)
    assert [check for check in run.checks if check.verdict != "holds"] == []


@given(bowls())
def test_conjugate_gradients_end_within_the_dimension(bowl):
    run = sd.solve(bowl.text, bowl.start, direction="cg", steps=5)
    assert (run.stop, run.ok) == ("stationary", True)
    assert run.iterations <= len(bowl.b)


@given(bowls(), st.sampled_from(METHODS))
def test_ascent_mirrors_descent(bowl, method):
    down = sd.solve(bowl.text, bowl.start, steps=2, **method)
    up = sd.solve(f"-({bowl.text})", bowl.start, steps=2, maximize=True, **method)
    assert [it.x for it in up.iterates] == [it.x for it in down.iterates]
    assert up.ok


def test_armijo_tables_each_trial():
    run = sd.solve("3x^2+y^4", "1,-2", step_size="armijo", sufficient_decrease=0.1, steps=1)
    trials = run.iterates[0].trials
    assert fractions(t.f for t in trials) == fractions([810075, 38428, "5187/4", "259/16", "75/64"])
    assert [trial.accepted for trial in trials] == [False] * 4 + [True]


@pytest.mark.parametrize("arithmetic", ["auto", "precise", "float"])
def test_armijo_accepts_equality(arithmetic):
    options = {"step_size": "armijo", "sufficient_decrease": "1/2", "arithmetic": arithmetic}
    assert float(sd.solve("4x^2-4xy+2y^2", "2,3", **options).iterates[0].step_size) == 0.5


@pytest.mark.parametrize("arithmetic", ["auto", "precise", "float"])
def test_a_trial_outside_the_domain_is_rejected(arithmetic):
    run = sd.solve("x^2-ln(x)", "3", step_size="armijo", steps=1, arithmetic=arithmetic)
    assert [(t.f is None, t.accepted) for t in run.iterates[0].trials] == [
        (True, False),
        (False, True),
    ]


@pytest.mark.parametrize("arithmetic", ["auto", "float"])
def test_rosenbrock(arithmetic):
    run = sd.solve(ROSENBROCK, "-1.2,1", step_size="armijo", tol=1e-4, arithmetic=arithmetic)
    assert (run.iterations, run.stop, run.ok) == (8058, "tolerance", True)
    assert len(run.text().splitlines()) < 160
    assert len(run.csv().splitlines()) == 8060


def test_exact_search_on_a_polynomial_takes_the_global_minimiser():
    run = sd.solve("3x^4+4x^3-12x^2", "2", steps=1)
    assert (run.iterates[1].x, run.iterates[1].arithmetic) == (Matrix([-2]), "exact")
    assert sd.solve("x^4-4x^2", "3", steps=1).iterates[1].x == Matrix([sqrt(2)])


def test_exact_search_matches_published_values():
    """Chong and Zak, An Introduction to Optimization, Example 8.1."""
    run = sd.solve("(x1-4)^4+(x2-3)^2+4(x3+5)^4", "4,2,-1")
    assert [float(f"{it.step_size:.4g}") for it in run.iterates[:3]] == [3.967e-3, 0.5, 16.29]


def test_bracketed_search_agrees_with_mpmath():
    run = sd.solve("e^x+(x-1)^2+y^2", "1,1", steps=1, digits=40)
    with mpmath.workdps(60):
        e = mpmath.e
        root = mpmath.findroot(
            lambda t: -e * mpmath.exp(1 - e * t) + 2 * e * e * t - 4 + 8 * t, 0.3
        )
        assert abs(mpmath.mpf(str(run.iterates[0].step_size)) - root) < 1e-39


@pytest.mark.parametrize("arithmetic", ["auto", "float"])
@pytest.mark.parametrize(
    ("objective", "start", "minimiser"),
    [
        ("cos(x)-x/10", 1, np.pi + np.arcsin(0.1)),
        ("sin(40x)", 0, -np.pi / 80),
        ("x-ln(x)", 9, 1),
        ("x ln x", 5, 1 / np.e),
    ],
)
def test_the_first_local_minimiser_is_taken(objective, start, minimiser, arithmetic):
    run = sd.solve(objective, start, steps=1, arithmetic=arithmetic)
    assert float(run.iterates[1].x[0]) == pytest.approx(minimiser, rel=1e-10)
    assert run.ok


@pytest.mark.parametrize(
    ("objective", "start", "options", "stop", "reason"),
    [
        ("x^2+10y^2", "1,1", {"step_size": 1, "tol": 1e-6}, "diverged", "grows"),
        (
            "x^2+10y^2",
            "1,1",
            {"step_size": 1, "steps": 5000, "arithmetic": "float"},
            "diverged",
            "grow",
        ),
        (
            "x^2+10y^2",
            "1,1",
            {"step_size": "1/10", "tol": 1e-6},
            "diverged",
            "without getting|cycle",
        ),
        ("x^4", "2", {"step_size": 1, "steps": 50}, "diverged", "grow"),
        ("e^x+e^-x", "3", {"step_size": 2, "steps": 50}, "diverged", "grow"),
        ("x+y", "0,0", {"step_size": "armijo", "tol": 1e-6}, "unbounded", "without bound"),
        ("x^3", "1", {}, "unbounded", "without bound"),
        ("x+sin(x)/2", "0", {}, "unbounded", "without bound"),
        ("ln(x)", "1", {}, "unbounded", "without bound"),
        ("-e^x", "0", {}, "unbounded", "without bound"),
        ("e^x", "0", {}, "failed", "no step is best"),
        ("e^x", "0", {"arithmetic": "float"}, "failed", "no step is best"),
        ("sqrt(x)", "1", {}, "failed", "edge of its domain"),
        ("sqrt(x^2+y^2)", "3,4", {}, "failed", "about 5,"),
        ("sqrt(x^2+y^2)", "3,4", {"arithmetic": "float"}, "failed", "undefined"),
        ("(x^2+y^2)^(3/4)", "1,1", {}, "failed", "undefined"),
        ("(x^2+y^2)^(1/4)", "1,2", {}, "failed", "undefined"),
        ("ln(x^2+y^2)", "3,4", {}, "unbounded", "without bound"),
        ("-1/x^2", "3", {}, "unbounded", "without bound"),
        ("-ln(x)", "1", {}, "unbounded", "without bound"),
        ("x^(-1/4)", "1", {}, "failed", "no step is best"),
        ("x^4/4-x^2+2x", "0", {"direction": "newton", "tol": 1e-6}, "diverged", "cycle"),
        ("-x-y", "0,0", {"subject_to": "x,y>=0", "tol": 1e-3}, "unbounded", "without bound"),
        ("x^100", "9^999", {}, "failed", "too large"),
        ("x-ln(x)", "5", {"step_size": 9}, "failed", "undefined"),
        ("x^4+y^2", "0,1", {"direction": "newton"}, "failed", "singular"),
        ("x^4-2x^2", "1/4", {"direction": "newton", "step_size": "armijo"}, "failed", "downhill"),
        (
            "x^2+3y^2-x",
            "1,1",
            {"arithmetic": "float", "tol": 1e-30},
            "failed",
            "round-off|too small",
        ),
        ("x^4", "1/2", {"step_size": "1e-3", "tol": 1e-12}, "failed", "limit of 100000"),
    ],
)
def test_a_run_that_cannot_succeed_says_why(objective, start, options, stop, reason):
    run = sd.solve(objective, start, **options)
    assert (run.stop, run.ok) == (stop, True)
    assert any(words in run.reason for words in reason.split("|"))
    assert "Result." in run.text()


def test_a_tolerance_beyond_floats_is_met_precisely():
    run = sd.solve("2x^2+y^2+z^2+xy+yz-x-3z", "0,0,0", step_size="armijo", tol=1e-40)
    assert (run.stop, run.ok) == ("tolerance", True)


@pytest.mark.parametrize(
    ("size", "words"), [("1/11", "lies in this range"), ("1/10", "lies outside")]
)
def test_a_fixed_step_is_placed_against_its_limit(size, words):
    assert words in " ".join(sd.solve("x^2+10y^2", "1,1", step_size=size).text().split())


def test_newton_matches_published_values_and_shows_order_two():
    """Bazaraa, Sherali and Shetty, Nonlinear Programming."""
    run = sd.solve("(x1-2)^4+(x1-2x2)^2", "0,3", direction="newton")
    assert run.iterates[3].x == Matrix([Rational(38, 27), Rational(19, 27)])
    observed = json.loads(sd.solve("e^x-2x", "1", direction="newton", steps=5).json())
    assert float(observed["convergence"]["order"]) == pytest.approx(2, abs=0.02)


@pytest.mark.parametrize(
    ("objective", "start", "options", "words"),
    [
        ("x^3-3x", "0", {}, "a strict local minimizer"),
        ("x^2/2+y^4/4-y^2/2", "1,0", {}, "a saddle point, not"),
        (
            "(x^2+y-11)^2+(x+y^2-7)^2",
            "0,0",
            {"direction": "newton", "tol": 1e-8},
            "a local maximizer, not",
        ),
        ("x^4", "1", {}, "alone does not make it"),
    ],
)
def test_the_end_of_a_run_is_classified(objective, start, options, words):
    assert words in " ".join(sd.solve(objective, start, **options).text().split())


def test_an_irregular_run_shows_no_order():
    assert "order" not in sd.solve("x^2+10y^2+100z^2", "1,1,1").text()


def test_the_observed_factor_stands_beside_the_bound():
    observed = json.loads(sd.solve("4x^2-4xy+2y^2", "2,3", steps=12).json())["convergence"]
    assert (float(observed["factor"]), float(observed["order"])) == pytest.approx((0.2, 1))
    assert Fraction(observed["bound"]) == Fraction(5, 9)


@pytest.mark.parametrize(
    "options", [{}, {"direction": "cg"}, {"step_size": "armijo"}, {"subject_to": "x>=-100"}]
)
def test_a_large_quadratic_is_never_expanded(options):
    chance = np.random.default_rng(1)
    root = chance.normal(size=(120, 120))
    matrix, b = root @ root.T / 120 + np.eye(120), chance.normal(size=120)
    run = sd.solve(sd.Quadratic(matrix, b), np.zeros(120), tol=1e-5, **options)
    np.testing.assert_allclose(floats(run)[-1], np.linalg.solve(matrix, b), atol=1e-4)
    assert (run.ok, run.iterates[1].arithmetic) == (True, "float")
    assert len(run.latex()) < 20_000
    assert json.loads(run.json())["objective"] is None
    assert "expression" not in vars(run._problem.objective)


def test_the_listings_do_what_the_engine_does(monkeypatch):
    monkeypatch.setattr(listings, "dot", np.dot, raising=False)
    monkeypatch.setattr(listings, "solve", np.linalg.solve, raising=False)
    matrix, start = np.array([[8.0, -4.0], [-4.0, 5.0]]), np.array([2.0, 3.0])

    def grad(x):
        return matrix @ x

    def exact(x, d):
        return listings.exact(grad, matrix, x, d)

    def armijo(x, d):
        return listings.armijo(lambda v: v @ matrix @ v / 2, grad, 1, 0.5, 1e-4, x, d)

    pairs = [
        (listings.steepest(grad, exact, start, 3), {}),
        (listings.steepest(grad, armijo, start, 3), {"step_size": "armijo"}),
        (
            listings.newton(grad, lambda x: matrix, lambda x, d: 0.5, start, 3),
            {"direction": "newton", "step_size": 0.5},
        ),
        (
            listings.conjugate(grad, lambda x, d: 0.05, start, 3),
            {"direction": "cg", "step_size": 0.05},
        ),
        (
            listings.projection(grad, lambda x: np.maximum(x, 1), 1, armijo, start, 3),
            {"subject_to": "x>=1"},
        ),
    ]
    for listed, options in pairs:
        np.testing.assert_allclose(
            listed, floats(sd.solve(sd.Quadratic(matrix), start, **options))[-1]
        )


@pytest.mark.parametrize("switch", [gc.disable, gc.enable])
def test_a_float_run_leaves_the_garbage_collector_as_it_was(switch):
    switch()
    sd.solve("x^2+2y^2", "1,1", arithmetic="float")
    is_enabled = gc.isenabled()
    gc.enable()
    assert is_enabled == (switch is gc.enable)
