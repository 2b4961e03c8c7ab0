"""The ways in which people write their work. All values were worked out apart from the package."""

import openpyxl
import pytest

import symdescent as sd
from tests.support.slips import assert_marked_soundly, filled

BOWL = "We minimize $f(x,y) = x^2 + 3y^2$, starting from $x_0 = (3, 1)$.\n\n"
"""Exact search gives g₀ = (6, 6), α₀ = 1/4, x₁ = (3/2, −1/2), g₁ = (3, −3), x₂ = (3/4, 1/4)."""

PROBLEMS = {
    "french": r"""Soit $f(x,y) = x^2 + 3y^2$. On part du point $x_0 = (3\,;\,1)$ avec un pas
fixe $\rho = 0{,}1$. Alors $\nabla f(x_0) = (6\,;\,⟦6¦5⟧)$ et $x_1 = (⟦2{,}4¦2{,}6⟧\,;\,0{,}4)$.""",
    "russian": r"""Найти минимум функции $f(x_1,x_2)=x_1^2+3x_2^2$ методом наискорейшего спуска.
Начальная точка $X^{(0)}=(3;1)^T$.

Шаг равен $t_0=⟦1/4¦1/3⟧$, поэтому $X^{(1)}=(3/2;⟦-1/2¦1/2⟧)^T$.""",
    "chinese": r"""用牛顿法求 $\min f(x)=x^4$，初始点 $x_0=3$。

第一步：$f'(x_0)=⟦108¦106⟧$，$f''(x_0)=108$，$x_1=⟦2¦4⟧$。

第二步：$x_2=⟦4/3¦5/3⟧$。""",
    "over-several-formulas": r"""Consider $f(x) = \frac12 x^T A x - b^T x$, where
$$A = \begin{pmatrix} 2 & 0 \\ 0 & 6 \end{pmatrix},
\qquad b = \begin{pmatrix} 0 \\ 0 \end{pmatrix}.$$
The initial guess is $x_0 = (3, 1)^T$, so $r_0 = b - Ax_0 = (⟦-6¦-5⟧, -6)^T$.""",
    "start-by-coordinates": r"""Let $J(u,v) = u^2 + 3v^2$. Begin with $u_0 = 3$ and $v_0 = 1$, with
learning rate $\eta = 0.1$.

Then $u_1 = 3 - 0.1 \cdot 6 = ⟦2.4¦2.3⟧$ and $v_1 = ⟦0.4¦0.5⟧$.""",
    "start-shown-by-its-update": r"""Let $f(x,y) = x^2 + 3y^2$ and take $\alpha = 0.1$.
$$\nabla f(x_0) = (6, 6)$$
$$x_1 = (3, 1) - 0.1 (6, 6) = (⟦2.4¦2.5⟧, 0.4)$$""",
    "step-in-words": r"""Take $f(x,y) = x^2 + 3y^2$ from $x_0 = (3, 1)$ with a step size of 0.1.
$$x_1 = (⟦2.4¦2.5⟧, 0.4)$$
The optimal step would be larger.""",
    "constraints-in-a-sentence": r"""$\min\ x^2+3y^2$, s.t. $x \ge 2$, $y \ge 0$. Start at
$x_0 = (3, 1)$ with the fixed step $\alpha = 1/4$.
$$x_1 = (⟦2¦3/2⟧, 0)$$""",
    "unnamed-newton": r"""Minimize $f(x) = x^4$ from $x_0 = 3$.
$$x_1 = x_0 - \frac{f'(x_0)}{f''(x_0)} = 3 - \frac{108}{108} = ⟦2¦1⟧$$""",
    "armijo-in-other-letters": r"""Backtracking on $f(x) = x^2$ from $x_0 = 1$, with $\alpha = 0.3$
and $\beta = 0.8$.

Try $t = 1$: $f(-1) = ⟦1¦2⟧$, and $$1 \le 1 - 0.3 \cdot 4 = -0.2$$ ✗

Try $t = 0.8$: $f(-0.6) = 0.36 > 0.04$, rejected.

Try $t = 0.64$: $f(-0.28) = ⟦0.0784¦0.0884⟧ \le 0.232$, accepted. So $x_1 = ⟦-0.28¦0.28⟧$.""",
    "armijo-with-sigma-alone": BOWL
    + r"""Armijo's rule with $\sigma = 0.1$ gives $x_1 = (⟦3/2¦12/5⟧, -1/2)$.""",
    "armijo-skips-no-trial": "f = x^2 + 3y^2\nx0 = (3, 1)\n"
    "Backtracking with alpha = 0.1, beta = 0.5\nTry t = ⟦1/4¦1/8⟧, accepted",
    "two-step-sizes": "f = x^2\nx0 = 1\nWith step size 0.1:\nx1 = ⟦0.8¦0.9⟧\n"
    "With step size 0.25:\nx1 = ⟦0.5¦0.8⟧",
    "two-problems": r"""## Problem 1
Minimize $f(x) = x^2$ from $x_0 = 1$ with step $\alpha = 0.25$: $x_1 = ⟦0.5¦0.75⟧$.

## Problem 2
Minimize $f(x) = x^4$ by Newton's method from $x_0 = 3$: $x_1 = ⟦2¦1⟧$.""",
    "two-methods": BOWL
    + r"""## Steepest descent
$$x_1 = (⟦3/2¦5/2⟧, -1/2)$$
## Newton's method
$$x_1 = (0, ⟦0¦1⟧)$$
The first method only reached $x_1 = (3/2, -1/2)$, as we saw.""",
}

NAMES = [
    r"$h(r) = f(3 - 6r, 1 - 6r) = 144r^2 - ⟦72¦70⟧r + 12$",
    r"$\varphi'(t) = 288t - 72 = 0 \implies t = \boxed{⟦1/4¦1/3⟧}$ (exact)",
    r"$\nabla f(x_0) = (6, ⟦6¦4⟧) \neq 0$",
    r"$\frac{\partial f}{\partial y} = ⟦6¦3⟧y$",
    r"${\partial f \over \partial y} = ⟦6¦3⟧y$",
    r"$f'_x = ⟦2¦3⟧x$",
    r"$f_{11} = 2, \quad f_{22} = ⟦6¦3⟧, \quad f_{12} = f_{21} = 0$",
    r"$\frac{d}{dx}(x+4)^2 = 2(x+⟦4¦3⟧)$",
    r"$\left.\frac{\partial f}{\partial x}\right|_{(3,1)} = ⟦6¦7⟧$",
    r"$g_0 = \begin{bmatrix} 2x \\ 6y \end{bmatrix}_{x_0 = [3,1]} = (6, ⟦6¦7⟧)$",
    r"Write $w = Q g_0 = (12, 36)$. Then $g_0^T w = ⟦288¦280⟧$.",
    r"$\Xi = 3 \cdot 4 + 5 = ⟦17¦18⟧$",
    r"$\vert{}f(x_1) - f(x_0)\vert{} = ⟦9¦8⟧$",
    r"$\Xi = 2^{0.7358} = ⟦1.665¦1.675⟧$",
    r"After an exact search the gradient at $x_1$ is $(3, ⟦-3¦3⟧)$.",
    r"By exact search $\alpha_0$ turns out to be $⟦\frac14¦\frac13⟧$.",
    r"$x(t) = (3 - 6t, 1 - 6t)$ and $g(t) = f(x(t)) = 144t^2 - ⟦72¦70⟧t + 12$",
    "## Newton\n$p^N = (-3, ⟦-1¦1⟧)$\n## Steepest descent\n$p_0 = (-6, ⟦-6¦-1⟧)$",
    r"What is $$x_1$$ if we choose $$\alpha_0 = 1$$? It is $$x_1 = (-3, ⟦-5¦5⟧)$$.",
    r"The minimum is attained at $(0, ⟦0¦1⟧)$.",
    r"The eigenvalues are 2 and ⟦6¦3⟧.",
    r"By exact search $x_1 = (3/2 | ⟦-1/2¦1/2⟧)$ (2 d.p.)",
    r"Otherwise it would be $x_1 = 3 + 4 = ⟦7¦8⟧$.",
    r"The gradient at this point is $(6, ⟦6¦2⟧)$.",
    "\\begin{align*}\nx_1 &= (3, 1) - \\tfrac14 (6, ⟦6¦2⟧) \\\\\n&= (⟦3/2¦1⟧, -1/2)\n\\end{align*}",
]

TABLES = [
    "| $k$ | $x_k$ | $\\nabla f(x_k)$ | $\\alpha_k$ | $x_{k+1}$ |\n|---|---|---|---|---|\n"
    "| 0 | (3, 1) | (6, ⟦6¦5⟧) | 1/4 | (⟦1.5¦1.4⟧, -0.5) |\n"
    "| 1 | (1.5, -0.5) | (3, -3) | ⟦1/4¦1/5⟧ | (0.75, 0.25) |",
    "| k | 0 | 1 | 2 |\n|---|---|---|---|\n| x | 3 | ⟦1.5¦1.7⟧ | 0.75 |\n"
    "| y | 1 | -0.5 | ⟦0.25¦0.35⟧ |",
    "k   x      y      f\n0   3      1      12\n1   1.5    -0.5   ⟦3¦4⟧\n2   0.75   0.25   0.75",
    "iter 1: x = [1.5 -0.5] f = 3.0\niter 2: x = [⟦0.75¦0.85⟧ 0.25] f = 0.75",
]


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_problem_is_found_in_sentences(name):
    assert_marked_soundly(PROBLEMS[name])


@pytest.mark.parametrize("work", NAMES + TABLES)
def test_claims_are_read_as_their_author_wrote_them(work):
    assert_marked_soundly(BOWL + work)


def test_other_problems_are_passed_over_when_one_is_set():
    work = PROBLEMS["two-problems"].replace("⟦0.5¦0.75⟧", "17")
    assert_marked_soundly(work, objective="x^4")


def test_a_word_file_is_marked(tmp_path):
    pypandoc = pytest.importorskip("pypandoc")
    work = (
        BOWL
        + r"$$x_1 = (3, 1) - \frac{1}{4} \begin{pmatrix} 6 \\ 6 \end{pmatrix} = (⟦3/2¦2⟧, -1/2)$$"
    )
    for slip, marks in ((None, ["correct"]), (work.index("⟦"), ["wrong"])):
        pypandoc.convert_text(filled(work, slip), "docx", "md", outputfile=tmp_path / "work.docx")
        assert [mark.mark for mark in sd.check(tmp_path / "work.docx").marks] == marks


def test_a_spreadsheet_is_marked(tmp_path):
    book = openpyxl.Workbook()
    for row in (["f = x^2 + 3y^2"], ["k", "x", "y"], [0, 3, 1], [1, 1.5, -0.5], [2, 0.75, 0.35]):
        book.active.append(row)
    book.save(tmp_path / "work.xlsx")
    assert [mark.mark for mark in sd.check(tmp_path / "work.xlsx").marks] == ["correct", "wrong"]


def test_a_macros_parameter_may_follow_a_rows_end():
    work = r"""\documentclass{article}
    \newcommand{\vv}[2]{\begin{pmatrix}#1\\#2\end{pmatrix}}
    \begin{document} $f = x^2+2y^2$, $x_0 = \vv21$

    $g_0 = \vv{4}{5}$ \end{document}"""
    assert sd.check(work).first_error == 5


@pytest.mark.parametrize(
    "body",
    [
        r"$f(w) = (2 - w)^2$, $w_0 = 0$, $\alpha = 0.1$. "
        r"\[ E = (2 - w)^2 \to \min_{w} \] $w_1 = 0.4$",
        "$f = x^2+2y^2$, $x_0 = (2, 1)$, $f(x_0) = 6$. \\[ 6 < 0.01 \\]\nma $6 \\not < 0.01$",
        "$f = x^2+2y^2$ \\section{From $x_0 = (2, 1)$} $g_0 = (4, 4)$\n"
        "\\section{From $x_0 = (1, 1)$} $g_0 = (2, 4)$",
        "Minimize $f = x^2+y^2$ subject to $x \\ge 0$.\n\nInitial point: $x^0 = (-1, -1)$ "
        ""
        "(infeasible).\nLet's start with $x^0 = (1, 1)$. $\\nabla f(x^0) = (2, 2)$",
    ],
    ids=[
        "a goal after a formula",
        "a test and its denial",
        "a start to a heading",
        "a start turned down",
    ],
)
def test_right_work_has_no_wrong_line(body):
    report = sd.check("\\documentclass{article}\\begin{document}\n" + body)
    assert report.first_error is None and "correct" in {mark.mark for mark in report.marks}
