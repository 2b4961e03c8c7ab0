import json

import pytest
from sympy import Matrix, Rational

import symdescent as sd

MODEL = "f(x, y) = 4x^2 - 4xy + 2y^2\nx0 = (2, 3)\n"
ARMIJO = "f = 3x^2 + y^4\nstep-size = armijo\nsigma = 0.1\nx0 = (1, -2)\n"
HALF_PLANE = "f = x^2 + 4y^2\nsubject-to = x + y >= 2\nsufficient-decrease = 1/4\nx0 = (4, 2)\n"
SIMPLEX = (
    "f = ((x-1.5)^2+(y-2)^2+(z-0.3)^2)/2\ns.t. x+y+z=1, x,y,z>=0\nstep-size = 1\nx0 = (1,0,0)\n"
)
BALL = "f = (x-1/4)^2+y^2\nsubject to x^2+y^2<=1\nstep-size = 1/4\nx0 = (3/4, 0)\n"
NEWTON = "f = (x1-2)^4 + (x1-2x2)^2\ndirection = newton\nx0 = (0, 3)\n"
CG = "f = 3x^2/2+2xy+3y^2-2x+8y\nmethod = conjugate gradient\nx0 = (-2, -2)\n"
MATRIX = "Q = [[3, -2], [-2, 4]]\ngap = 1%\n"
UNSYMMETRIC = "f(x) = x^T A x + b^T x\nA = [[4, 2], [0, 5]]\nb = (3, 6)\nx0 = (1, 1)\n"
SCALING = "f = (a x1^2 + x2^2)/2\nassume = a > 1\nx0 = (1, a)\n"
SMOOTH = "f = e^x + (x-1)^2 + y^2\nx0 = (1, 1)\n"
LETTERS = {"correct": "c", "rounded": "r", "carried": "k", "wrong": "W", "unreadable": "U"}


def marks(work, **options):
    report = sd.check(work, **options)
    for shown in (report.text(), report.json(), report.latex()):
        assert shown
    return "".join(LETTERS[mark.mark] for mark in report.marks)


RIGHT = {
    MODEL: [
        "grad f = (8x - 4y, -4x + 4y)",
        "∇f(x, y) = 4(2x - y, y - x)",
        "df/dx = 8x - 4y",
        "f_y = 4y - 4x",
        "\\nabla f(\\mathbf{x}) = \\begin{pmatrix} 8x-4y \\\\ 4y-4x \\end{pmatrix}",
        "f = (2x-y)^2 + y^2",
        "Q = [[8, -4], [-4, 4]]",
        "H = [8 -4; -4 4]",
        "Hessian = 4[2 -1; -1 1]",
        "∇²f = [[8,-4],[-4,4]]",
        "Q = [[8, -4],\n     [-4, 4]]",
        "Q = [8 -4\n -4 4]",
        "g0 = (4, 4)",
        "g_0 = ∇f(x0) = (8*2 - 4*3, -4(2) + 4(3)) = [4 4]^T",
        "grad f(2, 3) = (4,4)",
        "g^(0) = (4; 4)",
        "g(0) = 4, 4",
        "gradient = (4, 4)",
        "∇f(x⁽¹⁾) = (−4, 4)",
        "r0 = (-4, -4)",
        "||g0|| = 4√2",
        "norm(g0) = sqrt(32)",
        "|g0|^2 = 32",
        "g0^T g0 = 32",
        "<g0, Q g0> = 64",
        "Qg0 = (16, 0)",
        "d0 = -g0 = (-4, -4)",
        "p0 = (-4, -4)",
        "s_0 = (-4, -4)",
        "d0 = (-1, -1)",
        "g0 · g1 = 0",
        "phi0(t) = 32t^2 - 32t + 10",
        "φ₀(α) = f(2 - 4α, 3 - 4α) = 32(α - 1/2)² + 2",
        "phi(h) = 32h^2-32h+10",
        "f(x0 - t g0) = 32t^2 - 32t + 10",
        "phi0'(t) = 64t - 32 = 0",
        "φ′₀(λ) = 64λ − 32",
        "64t - 32 = 0",
        "phi0(1) = 10",
        "x0 - t*g0 = (2 - 4t, 3 - 4t)",
        "x1 = (2 - 4t, 3 - 4t)",
        "alpha0 = 1/2",
        "α₀ = 0,5",
        "t0 = .50",
        "λ_0 = 32/64",
        "h0 = 2^-1",
        "\\alpha_{0} = \\frac{1}{2}",
        "alpha0 = g0'g0 / g0'Qg0 = 32/64 = 1/2",
        "alpha = 1/2",
        "step size = 32/64 = 0.5",
        "ALPHA0 = 1/2",
        "alpha_k = g_k^T g_k / (g_k^T Q g_k)",
        "x_{k+1} = x_k - alpha_k g_k",
        "alpha0: 1/2",
        "alpha0 is 1/2",
        "x1 = (0, 1)",
        "x_1 = (0,1)",
        "x^(1) = (0, 1)",
        "x⁽¹⁾ = (0; 1)",
        "X_1 = [0, 1]",
        "x^{(1)} = (0, 1)",
        "x^1 = (0, 1)",
        "x(1) = (0, 1)",
        "x¹ = (0, 1)",
        "(x1, y1) = (0, 1)",
        "x1 = 0, y1 = 1",
        "x3 = (0, 0.2)",
        "x1 = x0 - alpha0*g0 = (2, 3) - 1/2(4, 4) = (0, 1)",
        "x^(1) = x^(0) - α₀∇f(x^(0))",
        "Step 1: so x1 = (0, 1).",
        "1. x1 = (0, 1)  # done",
        "- $x_1 = (0, 1)$",
        "x1 = (0, 1) (exact search)",
        "g0 = (4, 4), alpha0 = 1/2 => x1 = (0, 1)",
        "The next iterate x1 = (0, 1)",
        "f(x0) = 10",
        "f(x1) = 2",
        "f2 = 2/5",
        "f(0, 1) = 2",
        "f(x1) = 2 < f(x0)",
        "f(7, 1) = 170",
        "eigenvalues = 6 ± 2√5",
        "x* = (0, 0)",
        "minimum = 0",
        "Q is positive definite.",
        "det(Q) = 16",
    ],
    MODEL + "# Less usual forms.\n": [
        "g0^T H g0 = 64",
        "alpha0 = (g0^T g0)/(g0^T A g0) = 1/2",
        "x(t) = (2 - 4t, 3 - 4t)",
        "- g0 = (-4, -4)",
        "- g0 = (4, 4)",
        "P1 = (0, 1)",
        "Q is positive semidefinite",
        "Q > 0",
        "Q is not indefinite",
        "alpha0 = argmin_{t>=0} f(x0 - t g0) = 1/2",
        "phi0'(t) = 0 => t = 1/2",
        "grad f = 0 => x = 0, y = 0",
        "Therefore, alpha0 = 1/2 and x1 = (0,1)",
        "**x1 = (0,1)**",
        "So the new point is (0, 1).",
        "alpha0 = 1/2 satisfies the condition",
        "f_xx = 8",
        "∂²f/∂x∂y = -4",
        "phi0''(t) = 64 > 0",
        "det(H) = 32 - 16 = 16 > 0",
        "det(Q - λI) = λ^2 - 12λ + 16",
        "λ^2 - 12λ + 16 = 0",
        "g(t) = 32t^2-32t+10",
        "λ0* = 1/2",
        "grad f = <8x-4y, -4x+4y>",
        "2t = 1",
        "inv(Q) = 1/4 [[1, 1], [1, 2]]",
    ],
    ARMIJO: [
        "m0 = 4",
        "m = 4",
        "alpha0 = 1 is not accepted",
        "phi0(1) = 810075 ≤ -87? No",
        "t = 1: x = (-5, 30), f = 810075 > -87 rejected",
        "phi0(1) = 810075 > -87 reject",
        "f(x0 + 1/2 d0) = 38428",
        "f(-2, 14) = 38428",
        "alpha0 = 1/16",
        "trial alpha = 1/4: f = 5187/4 > -15/2, rejected",
        "phi0(1/16) = 75/64 <= 99/8 accepted",
        "trials0 = 1, 1/2, 1/4, 1/8, 1/16",
        "alpha0 = 1/8 rejected",
        "g0^T d0 = -1060",
        "x1 = (5/8, 0)",
        "phi0(1/2) = 38428 > f(x0) + sigma*(1/2)*g0'd0",
    ],
    HALF_PLANE: [
        "xbar0 = (6, -4)",
        "x̄₀ = (6, −4)",
        "\\bar{x}_0 = (6, -4)",
        "projected0 = (6, -4)",
        "y0 = (-4, -14)",
        "P(x0 - s g0) = (6, -4)",
        "Π(-4, -14) = (6, -4)",
        "d0 = xbar0 - x0 = (2, -6)",
        "alpha0 = 1/4",
        "x2 = (1/2, 3/2)",
        "x* = (8/5, 2/5)",
    ],
    NEWTON: [
        "H0 d0 = -g0",
        "x1 = x0 - H^-1 g0",
        "H(0, 3) = [[50,-4],[-4,8]]",
        "x1 = 2/3, x2 = 1/3",
        "H0 = [[50, -4], [-4, 8]]",
        "H(x0) = [50 -4; -4 8]",
        "d0 = (2/3, -8/3)",
        "x2 = (10/9, 5/9)",
        "grad f = (4(x1-2)^3 + 2(x1-2x2), -4(x1-2x2))",
        "H = [[12(x1-2)^2+2, -4], [-4, 8]]",
        "x_2^(1) = 1/3",
    ],
    CG: ["alpha0 = 13/75", "beta1 = 784/5625", "beta0 = 784/5625", "x2 = (2, -2)"],
    MATRIX: [
        "eigenvalues = (7 + √17)/2, (7 - √17)/2",
        "λ = (7 ± sqrt(17))/2",
        "lambda1 = (7+sqrt(17))/2",
        "λ_min = (7 - √17)/2",
        "M = (7 + √17)/2",
        "kappa = (7 + √17)/(7 - √17)",
        "rate = 17/49",
        "condition_number = λmax/λmin",
        "0 < alpha < 4/(7 + √17)",
        "best_fixed_step = 2/7",
        "steps = 5",
        "k >= 5",
        "rate_bound = ((κ-1)/(κ+1))^2",
        "minimizer = (0, 0)",
        "definiteness = positive-definite",
        "alpha ∈ (0, 4/(7 + √17))",
        "(17/49)^k <= 0.01",
        "We need 5 steps.",
        "Both eigenvalues are positive",
    ],
    UNSYMMETRIC: ["Q = A + A^T = [[8, 2], [2, 10]]", "g0 = (13, 18)"],
    SCALING: ["alpha0 = 2/(a + 1)", "x1 = (a-1)/(a+1) (-1, a)", "kappa = a", "grad f = (a x1, x2)"],
    SMOOTH: [
        "g0 = (e, 2)",
        "grad f = (e^x + 2x - 2, 2y)",
        "phi0(t) = e^(1 - e*t) + e^2 t^2 + (1 - 2t)^2",
    ],
}


@pytest.mark.parametrize(
    ("problem", "line"),
    [(p, line) for p, lines in RIGHT.items() for line in lines],
    ids=lambda v: v[-40:],
)
def test_a_right_line_is_correct(problem, line):
    assert marks(problem + line) == "c"
    assert marks((problem + line).upper()) == "c" or "\\" in line or "λ_min" in line


@pytest.mark.parametrize(
    ("problem", "lines", "expected"),
    [
        (MODEL, "||g0|| = 5.66\nnorm g0 = 5.65\nnorm(g0) ≈ 6", "rrr"),
        (MODEL, "||g0|| = 6", "W"),
        (MODEL, "||g0|| = 5.67", "W"),
        (MODEL, "x2 = (0, 1)", "W"),
        (MODEL, "alpha0 = 1/4\nx1 = (1, 2)\ng1 = (0, 4)\nalpha1 = 1/4\nx2 = (1, 1)", "Wkkkk"),
        (MODEL, "alpha0 = 1/4\nx1 = (1, 2)\ng1 = (0, 5)", "WkW"),
        (MODEL, "alpha0 = 1/4\nalpha0 = 0.25\nx2 = (1, 1)", "Wkk"),
        (MODEL, "phi0(t) = 32t^2 - 16t + 10\nalpha0 = 1/2", "Wc"),
        (
            MODEL,
            "phi0(t) = 32t^2 - 16t + 10\nphi0'(t) = 64t - 16\nalpha0 = 1/4\nx1 = (1, 2)",
            "Wkkk",
        ),
        (
            MODEL,
            "grad f = (8x - 4y, 4y)\ng0 = (4, 12)\nalpha0 = 1/2\nx1 = (0, -3)\ng1 = (12, -12)",
            "Wkckk",
        ),
        (MODEL, "Q = [[4, -2], [-2, 2]]\ng0 = (4, 4)\nalpha0 = 1\nx1 = (-2, -1)", "Wckk"),
        (MODEL, "g0'Qg0 = 128\nalpha0 = 1/4", "Wk"),
        (MODEL, "alpha0 = 32/60 = 1/2", "W"),
        (MODEL, "alpha0 = 32/64 = 1/3", "W"),
        (MODEL, "alpha0 = 32/64\n= 1/2", "cc"),
        (MODEL, "alpha0 = 1/(2\nx1 = (0, 1)", "Uc"),
        (MODEL, "d0 = (-1/√2, -1/√2)\nalpha0 = 2√2\nx1 = (0, 1)", "ccc"),
        (MODEL, "d0 = (-0.707, -0.707)\nalpha0 = 2.83\nx1 = (-0.001, 0.999)", "rrk"),
        (MODEL, "d0 = (-1/√2, -1/√2)\nalpha0 = 1/2", "cW"),
        (MODEL, "d0 = (-4, -4)\nalpha0 = 2√2", "cW"),
        (MODEL, "alpha1 = 1/2\nx1 = (0, 1)\nalpha2 = 1/10\nx2 = (2/5, 3/5)", "cccc"),
        (MODEL, "alpha1 = 1/2", "W"),
        (MODEL, "g0 = (4, 4)\nstep size = 1/3\nx1 = (2/3, 5/3)", "cWk"),
        (MODEL, "Iteration 1 (k = 0)\nalpha = 1/2\nIteration 2\nalpha = 1/10", "cc"),
        (MODEL, "g0 = (4, 4)\nk = 1: alpha = 1/10, x2 = (0.4, 0.6)", "cc"),
        (MODEL, "phi0'(t) = 0\ngrad f = (0, 0)\nalpha0 = argmin f(x0 - t g0)\nx1 = (0, 1)", "c"),
        (MODEL, "So the new point is (0, 2).\nAnswer: 4\nQ is not positive definite", "WUW"),
        (MODEL, "x0 - t g0 = (2-4t, 3+4t)\nphi0(t) = 160t^2 + 10", "Wk"),
        (MODEL, "||g0|| = 8\nd0 = (-1/2, -1/2)", "Wk"),
        (MODEL, "64t - 16 = 0\nt = 1/4", "Wk"),
        (MODEL, "||g0|| = 5.66 > 0.01, so continue", "r"),
        (MODEL, "Newton's method\nd0 = (-2, -3)\ng1 = 0", "cc"),
        (MODEL, "Compare this with Newton's method.\nx1 = (0, 1)", "c"),
        (MODEL, "Armijo with s = 1, beta = 0.4, sigma = 0.1\nalpha0 = 0.4", "c"),
        (MODEL, "Fixed step size alpha = 0.1\nx1 = (1.6, 2.6)", "c"),
        ("f = x^2 + 2y^2\nx0 = (2, 1)\n", "x1 = (1.67, -0.33)\ng1 = (3.33, -1.33)", "Wk"),
        ("f = x^2 + 2y^2\n", "k,x,y,alpha\n0,2,1,0.333\n1,0.667,-0.333,", "rr"),
        ("f = x^2 + 2y^2\n", "n,x_n,y_n,t,x_new,y_new\n0,2,1,1/3,2/3,1/3", "W"),
        ("Let f(x,y) = x^2 + 2y^2 and x0 = (2,1).\n", "alpha0 = 1/3", "c"),
        ("z = x^2 + 2y^2\nStarting point (2, 1)\n", "alpha0 = 1/3", "c"),
        ("J(u, v) = u^2 + 2v^2\n(u0, v0) = (2, 1)\n", "alpha0 = 1/3", "c"),
        ("f = (x-1)^2 + y^2 = x^2 - 2x + 1 + y^2\nx0 = 2\ny0 = 1\n", "x1 = (1, 0)", "cc"),
        ("Q = [[2,0],[0,4]]\nb = (2, 4)\nx0 = (0, 0)\n", "g0 = (-2, -4)", "c"),
        (
            "f = x^4 - x\ndirection = newton\nx0 = 1\n",
            "x_{k+1} = x_k - f'(x_k)/f''(x_k)\nx1 = 3/4",
            "cc",
        ),
        (NEWTON, "H0^-1 = 1/384 [[8, -4], [4, 50]]\nd0 = (7/6, -8/3)", "Wk"),
        (HALF_PLANE, "x0 - g0 = (-4, -12)\nxbar0 = (5, -3)", "Wk"),
        (HALF_PLANE, "||y0|| = 14.56", "r"),
        (
            ARMIJO,
            "alpha = 1\nf(x0 + alpha d0) = 810075\nalpha = 1/16\nf(x0 + alpha d0) = 75/64",
            "cccc",
        ),
        (ARMIJO, "m = 3\nalpha0 = 1/8", "Wk"),
        (ARMIJO, "trials0 = 1, 1/2, 1/4\nalpha0 = 1/4", "Wk"),
        (ARMIJO, "f(x_k + alpha d_k) <= f(x_k) + sigma alpha g_k^T d_k\nalpha0 = 1/16", "c"),
        (MATRIX, "λ^2 - 7λ + 12 = 0\nλ1 = 3\nλ2 = 4", "Wkk"),
        (MATRIX, "eigenvalues: 1 and 6\n4 iterations are enough", "WW"),
        (MATRIX, "The eigenvalues are 1.44 and 5.56\nλ = 5.56 or λ = 1.44", "rr"),
        (MODEL, "x1 = (0, 1)\ngrad f = (8x - 4y, 4y)", "cW"),
        (
            MODEL,
            "=== Step 1 ===\nName: A\nk = 0\nWe now take two steps.\n2026-01-05\nx1 = (0, 1)",
            "c",
        ),
        (
            MODEL,
            "foo = 3\nThe answer is (0, 2)\nalpha0 1/3\n(0, 1)\nminus g0 = (-4, -4)\nx1 = "
            "(0, 1, 2)\nx1 =",
            "UUWUUUU",
        ),
        ("f = 2x1^2 + x2^2\n", "x^(1) = (1, 1)\nλ_1 = 5/18\nx^(2) = (-1/9, 4/9)", "cc"),
        ("f = x^2 + 1.1y^2\nx0 = (6, 3)\n", "alpha0 = 0.488\nx1 = (0.144, -0.2208)", "rk"),
        ("f = x^2 + 1.1y^2\nx0 = (6, 3)\n", "x1 = (0.144, -0.2208)", "k"),
        ("f = x^2 + 1.1y^2\nx0 = (6, 3)\n", "x1 = (6, 3) - 0.488(12, 6.6) = (0.144, -0.2208)", "k"),
        (
            "f = x^2 - 2x + 3\nx0 = 5\n",
            "f'(x) = 2x - 2\ng0 = 8\nalpha0 = 1/2\nx1 = 1\nf(x1) = 2",
            "ccccc",
        ),
        (ARMIJO, "alpha0 = 1\nalpha0 = 1/2\nalpha0 = 1/16\nx1 = (5/8, 0)", "cccc"),
        (ARMIJO, "phi0(1/8) = 4\nalpha0 = 1/8\nx1 = (1/4, 2)", "Wkk"),
        (ARMIJO, "phi0(1/8) = 259/16 <= 23/4\nalpha0 = 1/8", "Wk"),
        (ARMIJO, "phi0(1) = 810075 > -80", "W"),
        (ARMIJO, "alpha = 1/16 rejected\nalpha0 = 1/32", "Wk"),
        (MATRIX, "eigenvalues = 5.56, 1.44\nkappa = 3.861\nrate = 0.3464", "rkk"),
        (MATRIX, "lambda1 = 1.44\nlambda2 = 1.44", "rW"),
        (MATRIX, "eigenvalues = 2, 5\nkappa = 5/2\nrate = 9/49\nsteps = 3\n0 < α < 2/5", "Wkkkk"),
        (MATRIX, "0 < alpha <= 4/(7 + √17)", "W"),
        (SMOOTH, "alpha0 = 0.3138\nx1 = (0.1469, 0.3723)\nx* = (0.315, 0)", "rrr"),
    ],
)
def test_marks(problem, lines, expected):
    assert marks(problem + lines) == expected


@pytest.mark.parametrize(
    ("work", "words"),
    [
        (MODEL + "alpha0 = 1/2\nx1 = (4, 5)", "+g"),
        (MODEL + "d0 = (4, 4)", "+g"),
        (MODEL + "alpha0 = 2", "inverted"),
        (MODEL + "alpha0 = 1", "factor 2"),
        (MODEL + "Q = [[4, -4], [-4, 2]]", "factor 2"),
        (MODEL + "x1 = (0, 1)\nalpha1 = 1/10\nx2 = (-2/5, 3/5)", "stale gradient"),
        (MODEL + "x1 = (1, 0)", "swapped"),
        (MODEL + "g1 = (-4, -4)", "sign"),
        (MODEL + "phi0(t) = 32t^2 + 32t + 10", "+g"),
        (MODEL + "grad f = (8x + 4y, 4y - 4x)", "sign"),
        (MODEL + "f3 = 0.8", "zero"),
        (MODEL + "alpha0 = 1/2\nx1 = (-2, -1)", "left out"),
        (UNSYMMETRIC + "Q = [[4, 2], [0, 5]]", "A + Aᵀ"),
        ("f = x^2 + 1.1y^2\nx0 = (6, 3)\nx1 = (1.2, 0.36)", "cut too short"),
        (HALF_PLANE.replace("1/4", "3/5") + "alpha0 = 1/4", "‖d‖²"),
        (SIMPLEX + "x1 = (15/38, 10/19, 3/38)", "Clipping"),
        (BALL + "x1 = (1, 0)", "inside the ball"),
        (MATRIX + "rate = 0.36", "κ was rounded"),
    ],
)
def test_a_usual_mistake_is_named(work, words):
    last = sd.check(work).marks[-1]
    assert last.mark == "wrong"
    assert words in last.diagnosis


def test_an_unusual_mistake_gets_the_component_and_the_working():
    report = sd.check(MODEL + "alpha0 = 1/2\nx1 = (0, 7)")
    assert (report.first_error, report.marks[1].diagnosis, report.marks[1].expected) == (
        4,
        None,
        Matrix([0, 1]),
    )
    text = " ".join(report.text().split())
    assert "second component differs" in text
    assert "(2, 3) + (1/2)(−4, −4) = (0, 1)" in text


def test_hints_give_no_value_away():
    report = sd.check("f = x^2 + 2y^2\nx0 = (1, 1)\nalpha0 = 18/5\nx1 = (-6.2, -13.4)", hints=True)
    for shown in (report.text(), report.latex(), report.json(), report.csv(), report.html()):
        assert "inverted" in shown
        assert not any(value in shown for value in ("5/18", "{5}{18}", "4/9"))
    assert report.marks[0].expected is None


def test_drift_is_reported():
    assert "drifted by 5.7%" in " ".join(
        sd.check("f = x^2 + 1.1y^2\nx0 = (6, 3)\nalpha0 = 0.488\nx1 = (0.144, -0.2208)")
        .text()
        .split()
    )


def test_an_inexact_expected_value_is_a_decimal():
    (mark,) = json.loads(sd.check(SMOOTH + "alpha0 = 1").json())["works"][0]["marks"]
    assert mark["expected"].startswith("0.313830981919")


def test_the_problem_may_come_from_outside():
    outside = {"objective": "4x^2-4xy+2y^2", "start": (2, 3)}
    assert marks("alpha0 = 1/2\nx1 = (0, 1)", **outside) == "cc"
    assert marks("x1 = (0, 1)", **outside) == "c"
    assert marks("x1 = (2, 3)\nalpha1 = 1/2\nx2 = (0, 1)", **outside) == "cc"
    assert marks(MODEL + "alpha0 = 1/2", **outside) == "c"
    assert marks("x,y\n0,1\n0.4,0.6", **outside) == "cc"
    assert marks("x1 = (3/2, 5/2)", step_size=Rational(1, 8), **outside) == "c"
    for other in (
        "f = x^2 + y^2\nx1 = (0, 0)",
        "x0 = (1, 1)\ng0 = (4, 0)",
        "step-size = 1/4\nx1 = (1, 2)",
    ):
        report = sd.check(other, step_size="exact", **outside)
        assert [mark.mark for mark in report.marks] == ["wrong", "carried"]
        assert "another problem" in report.marks[0].diagnosis


@pytest.mark.parametrize(
    ("work", "words"),
    [
        (MODEL, "nothing to mark"),
        ("", "No objective"),
        ("alpha0 = 1/2", "No objective"),
        ("f = x^2 + (y\nx0 = 1", "line 1"),
    ],
)
def test_a_work_that_cannot_be_marked_is_no_pass(work, words):
    with pytest.raises(sd.InputError, match=words):
        sd.check(work)


@pytest.mark.parametrize("claim", ["x* = 1", "x* = (8/5, 2/5, 0)"])
def test_a_minimizer_of_the_wrong_size_is_not_correct(claim):
    assert marks(f"{HALF_PLANE}{claim}\nx* = (8/5, 2/5)")[-2:] in ("Wc", "Uc")


def test_a_gradient_with_which_no_trial_passes_is_marked():
    work = (
        "f = x^2+2y^2\nsubject-to = x^2+y^2<=4\nx0 = (1,1)\nxbar0 = (1,2)\ng1 = (1,1)\nalpha1 = 1"
    )
    assert marks(work)[:2] == "WW"


@pytest.mark.parametrize(
    ("value", "due"),
    [
        ("(max(0, -1), max{0, 2}) = (0, 2)", "c"),
        ("(\\max\\{0, 1-2\\}, \\min(5, \\max(0, 2)))", "c"),
        ("max(0, x0 - 1/2 g0)", "c"),
        ("[(-1, 2)]^+", "c"),
        ("[x0 - 1/2 g0]⁺", "c"),
        ("(min(0, -1), max(0, 2))", "W"),
        ("[x0 + 1/2 g0]^+", "W"),
        ("(max(0, t), 2)", "U"),
    ],
)
def test_a_projection_worked_by_coordinates(value, due):
    assert (
        marks(f"f = (x+1)^2+(y-2)^2\ns.t. x,y>=0\nstep-size = 1/2\nx0 = (1,1)\nx1 = {value}") == due
    )


def test_trial_points_may_bear_the_next_iterates_name():
    work = """f = 2x^2+y^2-xy
    x0 = (1, 1)
    step-size = armijo
    alpha = 1: x1 = (-2, 0), rejected
    alpha = 0.5: x1 = (-0.5, 0.5), accepted
    alpha = 1: x2 = (2, -1), rejected
    alpha = 0.5: x2 = (0.75, -0.25), rejected
    alpha = 0.25: x2 = (0.125, 0.125), accepted"""
    assert {mark.mark for mark in sd.check(work).marks} == {"correct"}
    assert sd.check(work.replace("(2, -1)", "(2, 1)")).first_error == 6


def test_a_small_step_is_not_cut_to_zero():
    assert sd.check("f = 12x^2 + y^2\nx0 = (1, 1)\nalpha0 = 0.0\nx1 = (1, 1)").first_error == 3
