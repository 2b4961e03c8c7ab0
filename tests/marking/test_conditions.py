"""Work on optimality conditions and convexity: right it passes, and a slip is found on its line."""
# ruff: noqa: E501

import pytest

import symdescent as sd
from tests.support.slips import assert_marked_soundly

HALF_PLANE = "min f(x, y) = x^2 + 4y^2 subject to x + y >= 2\n"
WORKS = {
    "work file": HALF_PLANE + """L = x^2 + 4y^2 + mu(⟦2¦3⟧ - x - y)
dL/dx = 2x - ⟦mu¦2mu⟧ = 0
dL/dy = ⟦8y¦4y⟧ - mu = 0
x* = (8/5, ⟦2/5¦3/5⟧)
mu = ⟦16/5¦0⟧
f* = ⟦16/5¦3⟧""",
    "no Lagrangian": HALF_PLANE + "x* = ⟦(1.6, 0.4)¦(0, 0)⟧\nmu = ⟦3.2¦-3.2⟧",
    "the other sign": r"""Find the extrema of $f(x,y) = 3x + 4y$ on the circle $x^2 + y^2 = 25$ by Lagrange multipliers.
$$\mathcal{L}(x,y,\lambda) = 3x + 4y - \lambda(x^2 + y^2 - ⟦25¦5⟧)$$
$$\frac{\partial \mathcal{L}}{\partial x} = 3 - ⟦2¦3⟧\lambda x = 0$$
$$\mathcal{L}_y = 4 - 2\lambda y = 0$$
$$\frac{\partial \mathcal{L}}{\partial \lambda} = -(x^2 + y^2 - 25) = 0$$
So $y = \frac{⟦4¦5⟧}{3} x$ and
$$\lambda = \pm \frac{1}{⟦2¦4⟧}$$
$$(x, y) = (\pm 3, \pm ⟦4¦2⟧)$$
The maximum is at $(⟦3, 4¦-3, -4⟧)$.

There $f(3, 4) = ⟦25¦24⟧$.""",
    "cases": r"""Minimize $f(x_1,x_2) = (x_1-2)^2 + (x_2-1)^2$ subject to $x_1 + x_2 \le 2$ and $x_1, x_2 \ge 0$, by the KKT conditions.
$$L(x, \mu) = (x_1-2)^2 + (x_2-1)^2 + \mu_1 (x_1 + x_2 - 2) ⟦-¦+⟧ \mu_2 x_1 - \mu_3 x_2$$
$$\mu_1, \mu_2, \mu_3 \ge 0, \quad \mu_1 (x_1 + x_2 - 2) = 0$$
$$2(x_1 - 2) + \mu_1 - \mu_2 = 0$$
Case 1: $\mu_1 = \mu_2 = \mu_3 = 0$ gives $x^* = (2, 1)$, which is infeasible.

Case 2: $x_1 + x_2 = 2$. Then
$$x^* = ⟦(3/2, 1/2)¦(2, 0)⟧$$
$$\mu_1 = ⟦1¦2⟧$$""",
    "a branch that ends in a contradiction": r"""Minimize $f(x,y) = x^2 + y$ subject to $x^2 + y^2 = \frac{1}{9}$.
$$L = x^2 + y + \lambda (x^2 + y^2 - \frac{1}{9})$$
$$2x(1 + \lambda) = 0$$
Either $x = 0$ or $\lambda = -1$. If $\lambda = -1$, then $y = 1/2$, which is impossible.
$$x^* = (0, ⟦-1/3¦1/3⟧)$$""",
    "a named constraint": r"""Maximize $f(x,y) = xy$ subject to $g(x,y) = x + 2y = 8$, with a Lagrange multiplier.
$$y = \lambda, \quad x = 2\lambda$$
$$(x^*, y^*) = (4, ⟦2¦3⟧)$$
$$f(x^*, y^*) = ⟦8¦12⟧$$""",
    "constraints first, and repeated": r"""Sur le cercle $x^2 + y^2 = 5$, soit $g(x, y) = x^2 + y^2 - 5 = 0$, on minimise $f(x, y) = x + 2y$.

1. $L(x, y, \alpha) = x + 2y + \alpha (x^2 + y^2 - 5)$
2. $\frac{\partial L}{\partial x} = 1 + ⟦2¦4⟧ \alpha x = 0$
3. $(x^\ast_1, y^\ast_1) = (-1, ⟦-2¦2⟧)$""",
    "the objective after a substitution": r"""Minimize $f(x, y) = x^2 + y^2$ subject to $x + y = 2$, without Lagrange multipliers.
$$f(x) = x^2 + (2 - x)^2$$
$$f'(x) = 4x - 4$$
$$x^* = (1, ⟦1¦2⟧)$$""",
    "convex": "f(x, y) = x^4 + e^y\nf is ⟦convex¦concave⟧",
    "neither": "Let $f(t) = t^4 - t^2$.\n\n$$f''(t) = 12t^2 - 2$$\n\nSo the function is ⟦neither convex nor concave¦convex⟧.",
    "strictly": "Let $f(x, y) = (x + y)^2$. Then $f$ is ⟦convex¦strictly convex⟧.",
    "lipschitz": "Let $f(x) = x^2 + 3\\sin^2(x)$.\n\nThe gradient is Lipschitz with $L = ⟦10¦6⟧$.\n\nThe least Lipschitz constant is $L = ⟦8¦9⟧$.",
}  # fmt: skip


@pytest.mark.parametrize("name", WORKS)
def test_right_work_passes_and_each_slip_is_found(name):
    assert_marked_soundly(WORKS[name])


def marks_of(work):
    return [mark.mark for mark in sd.check(work).marks]


def test_values_follow_through_from_a_wrong_lagrangian():
    work = HALF_PLANE + "L = x^2 + 4y^2 + mu(3 - x - y)\nx* = (12/5, 3/5)\nmu = 24/5"
    assert marks_of(work) == ["wrong", "carried", "carried"]


def test_a_multiplier_follows_through_from_a_wrong_point():
    work = HALF_PLANE + "L = x^2 + 4y^2 + mu(2 - x - y)\nx* = (1, 1)\nmu = 2\nf* = 5"
    assert marks_of(work) == ["correct", "wrong", "carried", "carried"]


@pytest.mark.parametrize(
    "sentence",
    ["If $f$ is convex, we are done.", "Show that $f$ is convex.", "So $f$ is convex on the positive numbers.",
     "A sum of convex functions is convex.", "The set is convex.", "Is $f$ convex?"],
)  # fmt: skip
def test_other_talk_of_convexity_is_no_verdict(sentence):
    assert marks_of(f"Let $f(x) = x^3$.\n\n$$f'(x) = 3x^2$$\n\n{sentence}") == ["correct"]


@pytest.mark.parametrize(
    ("objective", "constraints"),
    [("x + y", "x^2 + y^2 = 2"), ("(x-1)^2 + (y+1)^2", "x^2 + y^2 <= 9, y >= 0"),
     ("max xy", "x + 2y <= 8, x >= 0, y >= 0"), ("2xy + yz + xz", "3x + 3y + 2z = 3")],
)  # fmt: skip
def test_the_worked_solution_has_no_wrong_line(objective, constraints):
    marks = marks_of(sd.analyze(objective, subject_to=constraints).markdown())
    assert marks.count("correct") > 4 and not {"wrong", "carried"} & {*marks}


def test_multipliers_without_constraints_are_left_to_a_person():
    work = "Let $f(x, y) = x - y$ on the unit circle.\n\n$$L = x - y + \\lambda (x^2 + y^2 - 1)$$\n\n$$x^* = (1, 0)$$"
    (mark,) = sd.check(work).marks
    assert mark.mark == "unreadable" and "--subject-to" in mark.diagnosis
    assert sd.check(work, subject_to="x^2 + y^2 = 1").first_error == 5


@pytest.mark.parametrize(
    ("lines", "first_error"),
    [("x=1, y=1\nlambda=-2", None), ("x=5, y=-3\nf = 34", 2), ("x*=(1,1)\nf*=-2", 3)],
)
def test_a_bare_answer_is_no_start(lines, first_error):
    report = sd.check(f"minimize x^2+y^2 subject to x+y=2\n{lines}")
    assert (report.first_error, report.ok) == (first_error, not first_error)
