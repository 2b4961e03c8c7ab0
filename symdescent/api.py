"""The Python interface. Keyword arguments are the command line's options, with underscores.

Each function begins by taking its `locals()`, so that a group of options is passed on as one.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from symdescent.arithmetic.refusals import computing
from symdescent.basics.errors import InputError, flag
from symdescent.basics.options import (
    Book,
    Coordinates,
    Detail,
    File,
    Function,
    Relations,
    Rows,
    Scalar,
    presented,
)
from symdescent.document.style import OPTIONS, style_from
from symdescent.methods.registry import METHOD_OPTIONS, WORK_OPTIONS

if TYPE_CHECKING:
    from symdescent.results.analysis import Analysis
    from symdescent.results.derivation import Derivation
    from symdescent.results.report import Report
    from symdescent.results.search import Search
    from symdescent.results.sheet import Sheet
    from symdescent.results.solution import Solution


def _among(arguments: Mapping[str, Any], names: Iterable[str]) -> dict[str, Any]:
    return {name: arguments[name] for name in names if arguments[name] is not None}


@presented
def solve(
    objective: Function,
    start: Coordinates,
    *,
    steps: int | None = None,
    tol: Scalar | None = None,
    step_size: Scalar | None = None,
    direction: Coordinates | None = None,
    initial_step: Scalar | None = None,
    shrink: Scalar | None = None,
    sufficient_decrease: Scalar | None = None,
    curvature: Scalar | None = None,
    momentum: Scalar | None = None,
    previous: Coordinates | None = None,
    initial_inverse_hessian: Rows | None = None,
    initial_hessian: Rows | None = None,
    subject_to: Relations | None = None,
    maximize: bool = False,
    variables: Relations | None = None,
    assume: Relations | None = None,
    arithmetic: Literal["auto", "exact", "precise", "float"] = "auto",
    closed_form: bool = False,
    plot: File | None = None,
    notation: Book | None = None,
    digits: int | None = None,
    numbers: Literal["auto", "fractions", "decimals"] | None = None,
    detail: Detail | None = None,
    title: str | None = None,
    pictures: bool | None = None,
    algorithm: bool | None = None,
    iterate_style: Literal["paren", "sub", "super"] | None = None,
    vector_style: Literal["plain", "bold", "underline"] | None = None,
    first_index: Literal[0, 1] | None = None,
    step_letter: str | None = None,
    inner_product: Literal["transpose", "angle", "dot"] | None = None,
    step_by: Literal["formula", "derivative"] | None = None,
) -> Solution:
    """Run a gradient method, and work out its solution.

    A number may be typed ("1/3", "0.1"), or be an int, a float, a Fraction or a SymPy number.

    Args:
        objective: Text such as "4x^2-4xy+2y^2" or LaTeX, a SymPy expression, a Python function
            or a `Quadratic`.
        start: The first point: (2, 3), "2,3" or "(1, a)".
        steps: Stop after so many steps. Default 3, if there is no `tol`.
        tol: Stop once the gradient's norm (on a set, the method's residual) is at most this.
        step_size: "exact", "armijo", "wolfe", "strong-wolfe"; a number or a letter for a fixed
            step; or a formula in the step's number, such as "1/(k+1)". The default is "exact";
            "armijo" for gradient projection; 1 for Newton, Gauss-Newton and the secant method.
        direction: "steepest" (default; on a set, gradient projection), "newton", "cg",
            "polak-ribiere", "bfgs", "dfp", "sr1", "heavy-ball", "nesterov", "coordinate",
            "secant", "gauss-newton", "frank-wolfe" or "rosen"; or a vector, for one step.
        initial_step: The first trial of a search, or the s in Π(x − s·g). Default 1.
        shrink: Armijo's factor between trials. Default 1/2.
        sufficient_decrease: The share of the slope that a trial must gain. Default 1/10000.
        curvature: Wolfe's second constant. Default 9/10.
        momentum: A number, a formula in k, or "fista". Nesterov's default is (k − 1)/(k + 2).
        previous: The point before the start, for momentum and the secant method.
        initial_inverse_hessian: A quasi-Newton method's first H. Default I.
        initial_hessian: Its first B instead, which selects the direct form.
        subject_to: Constraints, such as "0<=x<=1" or ["x+y=1", "x,y>=0"].
        maximize: Ascend.
        variables: The variables and their order, as "x,y". Other letters are parameters.
        assume: Conditions on the parameters, such as "a>0".
        arithmetic: "auto" is exact for as long as the numbers stay short.
        closed_form: State and prove a formula for the k-th iterate.
        plot: Write the pictures alone to this .png, .svg or .pdf file.

    Returns:
        A `Solution`.

    Raises:
        InputError: The input was refused.

    Example:
        >>> import symdescent as sd
        >>> run = sd.solve("4x² − 4xy + 2y²", start=(2, 3))
        >>> [iterate.step_size for iterate in run.iterates]
        [1/2, 1/10, 1/2, None]
    """
    given = dict(locals())
    from symdescent.engine.run import run_method, usual_steps
    from symdescent.methods.choice import choose_goal, choose_method
    from symdescent.problem.habits import is_typed_in_decimals
    from symdescent.problem.reading import state_problem
    from symdescent.results.solution import Solution

    style = style_from(_among(given, OPTIONS))
    if start is None:
        raise InputError("A start is needed, such as --start 2,3.", "start")
    with computing(style.digits):
        problem = state_problem(
            objective,
            start,
            variables=variables,
            assume=assume,
            subject_to=subject_to,
            maximize=maximize,
        )
        method = choose_method(problem, _among(given, METHOD_OPTIONS))
        goal = choose_goal(problem, method, steps, tol)
        runner = usual_steps if steps is None and tol is None else run_method
        run = runner(problem, method, goal, arithmetic, style.digits)
        listed = ("direction", "previous", "initial_inverse_hessian", "initial_hessian")
        constants = _among(given, (name for name in METHOD_OPTIONS if name not in listed)).values()
        style = style.following(
            is_typed_in_decimals(
                problem,
                objective,
                start,
                subject_to,
                *constants,
                arrays=_among(given, listed).values(),
            )
        )
        solution = Solution(run, style, closed_form)
    if plot is not None:
        solution.plot(plot)
    return solution


@presented
def search(
    objective: Function,
    interval: Coordinates,
    *,
    method: Literal["golden", "bisection"] = "golden",
    steps: int | None = None,
    tol: Scalar | None = None,
    maximize: bool = False,
    variables: Relations | None = None,
    arithmetic: Literal["auto", "exact", "precise", "float"] = "auto",
    notation: Book | None = None,
    digits: int | None = None,
    numbers: Literal["auto", "fractions", "decimals"] | None = None,
    detail: Detail | None = None,
    title: str | None = None,
    pictures: bool | None = None,
    algorithm: bool | None = None,
    iterate_style: Literal["paren", "sub", "super"] | None = None,
    vector_style: Literal["plain", "bold", "underline"] | None = None,
    first_index: Literal[0, 1] | None = None,
    step_letter: str | None = None,
    inner_product: Literal["transpose", "angle", "dot"] | None = None,
    step_by: Literal["formula", "derivative"] | None = None,
) -> Search:
    """Narrow an interval about a minimizer, in one variable.

    Args:
        objective: As for `solve`; so are `maximize`, `variables` and `arithmetic`.
        interval: Its two ends: (0, 3) or "0,3".
        method: "golden" section, or "bisection" by the sign of f′.
        steps: Stop after so many steps. Default 3, if there is no `tol`.
        tol: Stop once the interval is no longer than this; "10%" is a share of the first.

    Returns:
        A `Search`.

    Raises:
        InputError: The input was refused.

    Example:
        >>> import symdescent as sd
        >>> sd.search("x^2 - 7x + 10", "0,3").intervals[-1]
        (9 - 3*sqrt(5), 3)
    """
    given = dict(locals())
    from symdescent.engine.run import run_method
    from symdescent.methods.choice import choose_goal, choose_search
    from symdescent.problem.habits import is_typed_in_decimals
    from symdescent.problem.reading import state_problem
    from symdescent.results.search import Search

    style = style_from(_among(given, OPTIONS))
    with computing(style.digits):
        problem = state_problem(objective, variables=variables, maximize=maximize)
        chosen = choose_search(problem, method, interval)
        problem, goal = chosen.direction.started(problem), choose_goal(problem, chosen, steps, tol)
        run = run_method(problem, chosen, goal, arithmetic, style.digits)
        return Search(
            run, style.following(is_typed_in_decimals(problem, objective, None, arrays=[interval]))
        )


@presented
def analyze(
    objective: Function,
    *,
    at: Coordinates | None = None,
    gap: Scalar | None = None,
    ask: str | Sequence[str] | None = None,
    subject_to: Relations | None = None,
    maximize: bool = False,
    variables: Relations | None = None,
    assume: Relations | None = None,
    notation: Book | None = None,
    digits: int | None = None,
    numbers: Literal["auto", "fractions", "decimals"] | None = None,
    detail: Detail | None = None,
    title: str | None = None,
    pictures: bool | None = None,
    algorithm: bool | None = None,
    iterate_style: Literal["paren", "sub", "super"] | None = None,
    vector_style: Literal["plain", "bold", "underline"] | None = None,
    first_index: Literal[0, 1] | None = None,
    step_letter: str | None = None,
    inner_product: Literal["transpose", "angle", "dot"] | None = None,
    step_by: Literal["formula", "derivative"] | None = None,
) -> Analysis:
    """Stationary and KKT points, convexity, eigenvalues, rates and step sizes.

    Args:
        objective: As for `solve`, or a bare Hessian such as [[3, -2], [-2, 4]].
        at: The point to examine. Without it, all stationary points are sought.
        gap: Count the steps that guarantee this share of the gap: 0.01 or "1%".
        ask: Only these topics and what they rest on, such as "eigenvalues,rate".
        subject_to: Polynomial constraints, such as "x^2 + y^2 <= 1, y >= 0".
        maximize: Seek a maximum.
        variables: The variables and their order, as "x,y". Other letters are parameters.
        assume: Conditions on the parameters, such as "a>0".

    Returns:
        An `Analysis`.

    Raises:
        InputError: The input was refused.

    Example:
        >>> import symdescent as sd
        >>> sd.analyze([[3, -2], [-2, 4]]).rate_bound
        17/49
    """
    given = dict(locals())
    from symdescent.analysis.examination import Examination
    from symdescent.analysis.topics import ABOUT_POINTS, topics_asked
    from symdescent.problem.habits import is_typed_in_decimals
    from symdescent.problem.reading import state_problem
    from symdescent.results.analysis import Analysis

    style = style_from(_among(given, OPTIONS))
    with computing(style.digits):
        problem = state_problem(
            objective,
            at,
            variables=variables,
            assume=assume,
            subject_to=subject_to,
            maximize=maximize,
            start_option="at",
            needs_set=False,
        )
        found, constrained = Examination(problem, gap), None
        asked = topics_asked(ask, found)
        if problem.constraints:
            from symdescent.optimality.findings import Findings

            try:
                constrained = Findings(problem)
            except InputError:
                if not asked or ABOUT_POINTS.intersection(asked):
                    raise
        style = style.following(is_typed_in_decimals(problem, objective, at, arrays=[subject_to]))
        return Analysis(found, style, asked, constrained)


@presented
def derive(
    name: str,
    *,
    notation: Book | None = None,
    digits: int | None = None,
    numbers: Literal["auto", "fractions", "decimals"] | None = None,
    detail: Detail | None = None,
    title: str | None = None,
    pictures: bool | None = None,
    algorithm: bool | None = None,
    iterate_style: Literal["paren", "sub", "super"] | None = None,
    vector_style: Literal["plain", "bold", "underline"] | None = None,
    first_index: Literal[0, 1] | None = None,
    step_letter: str | None = None,
    inner_product: Literal["transpose", "angle", "dot"] | None = None,
    step_by: Literal["formula", "derivative"] | None = None,
) -> Derivation:
    """A general result with its proof, each line checked or marked as cited.

    Args:
        name: Such as "step-size" or "kantorovich". `symdescent derive` lists them all.

    Returns:
        A `Derivation`.

    Raises:
        InputError: There is no such result.

    Example:
        >>> import symdescent as sd
        >>> sd.derive("orthogonality", notation="nocedal-wright").ok
        True
    """
    given = dict(locals())
    from symdescent.results.derivation import Derivation

    style = style_from(_among(given, OPTIONS))
    with computing(style.digits):
        return Derivation(name, style)


@presented
def check(
    work: File | bytes | Sequence[File | bytes],
    *,
    objective: Function | None = None,
    start: Coordinates | None = None,
    step_size: Scalar | None = None,
    direction: Coordinates | None = None,
    initial_step: Scalar | None = None,
    shrink: Scalar | None = None,
    sufficient_decrease: Scalar | None = None,
    curvature: Scalar | None = None,
    momentum: Scalar | None = None,
    previous: Coordinates | None = None,
    initial_inverse_hessian: Rows | None = None,
    initial_hessian: Rows | None = None,
    subject_to: Relations | None = None,
    maximize: bool = False,
    variables: Relations | None = None,
    assume: Relations | None = None,
    at: Coordinates | None = None,
    gap: Scalar | None = None,
    interval: Coordinates | None = None,
    method: Literal["golden", "bisection"] | None = None,
    hints: bool = False,
    sheet: File | None = None,
    grades: File | None = None,
    grade_column: str | None = None,
    notation: Book | None = None,
    digits: int | None = None,
    numbers: Literal["auto", "fractions", "decimals"] | None = None,
    detail: Detail | None = None,
    title: str | None = None,
    pictures: bool | None = None,
    algorithm: bool | None = None,
    iterate_style: Literal["paren", "sub", "super"] | None = None,
    vector_style: Literal["plain", "bold", "underline"] | None = None,
    first_index: Literal[0, 1] | None = None,
    step_letter: str | None = None,
    inner_product: Literal["transpose", "angle", "dot"] | None = None,
    step_by: Literal["formula", "derivative"] | None = None,
) -> Report:
    """Mark hand work, line by line.

    The problem and its method are read from the work. An option given here overrides them.

    Args:
        work: Its text, a `pathlib.Path` to a file, or a list of either. A string that is only
            a file's name, such as "work.tex", opens that file. A path may be a folder, a zip
            or a wildcard.
        objective: The problem to mark. Other problems in the work are passed over.
        start: As for `solve`; so are `step_size`, `direction`, `initial_step`, `shrink`,
            `sufficient_decrease`, `curvature`, `momentum`, `previous`, `initial_hessian`,
            `initial_inverse_hessian`, `subject_to`, `maximize`, `variables` and `assume`.
        at: As for `analyze`; so is `gap`.
        interval: As for `search`; so is `method`.
        hints: Say where a line is wrong and in what way, but give no value away.
        sheet: A sheet file, which sets the problems and their points. Each student gets a score.
        grades: Moodle's grading worksheet or Canvas's gradebook. Saving to a folder fills a copy.
        grade_column: The title of the column to fill, if that cannot be told.

    Returns:
        A `Report`; with a sheet, `Scores`.

    Raises:
        InputError: A lone work cannot be marked. Among several, that is the work's `error`.

    Example:
        >>> import symdescent as sd
        >>> report = sd.check("f = x^2 \\n x0 = 1 \\n alpha0 = 2")
        >>> report.first_error, report.marks[0].expected
        (3, 1/2)
    """
    given = {**locals(), "maximize": maximize or None, "direction": method or direction}
    from symdescent.marking.works import mark_works
    from symdescent.results.report import Report

    style = style_from(_among(given, OPTIONS))
    problem = ("objective", "start", "subject_to", "maximize", "variables", "assume", "at", "gap")
    sources = list(work) if isinstance(work, list | tuple) else [work]
    options = _among(given, (*problem, *WORK_OPTIONS))
    for name, needed in (("grades", "sheet"), ("grade_column", "grades")):
        if given[name] is not None and given[needed] is None:
            raise InputError(f"{flag(name)} needs {flag(needed)}.", name)
    if sheet is None:
        return Report(mark_works(sources, options), style, hints)
    for name in options:
        raise InputError(f"The sheet sets the problems and their methods. Drop {flag(name)}.", name)
    from symdescent.platforms.grades import GradingFile
    from symdescent.results.scores import Scores

    set_sheet = _sheet(Path(sheet), _among(given, OPTIONS), solutions=False)
    file = (
        None if grades is None else GradingFile(Path(grades), grade_column, set_sheet._style.title)
    )
    return Scores(sources, set_sheet, hints, file)


@presented
def sheet(
    path: File,
    *,
    no_solutions: bool = False,
    notation: Book | None = None,
    digits: int | None = None,
    numbers: Literal["auto", "fractions", "decimals"] | None = None,
    detail: Detail | None = None,
    title: str | None = None,
    pictures: bool | None = None,
    algorithm: bool | None = None,
    iterate_style: Literal["paren", "sub", "super"] | None = None,
    vector_style: Literal["plain", "bold", "underline"] | None = None,
    first_index: Literal[0, 1] | None = None,
    step_letter: str | None = None,
    inner_product: Literal["transpose", "angle", "dot"] | None = None,
    step_by: Literal["formula", "derivative"] | None = None,
) -> Sheet:
    """A homework sheet from a TOML file. Options given here override the file's.

    Args:
        path: The sheet file.
        no_solutions: The students' copy. Every problem is still solved and checked.

    Returns:
        A `Sheet`.

    Raises:
        InputError: The file or one of its problems was refused, or a check failed.

    Example:
        >>> import pathlib, symdescent as sd
        >>> _ = pathlib.Path("week3.toml").write_text(sd.generate(2))
        >>> sd.sheet("week3.toml", no_solutions=True).save("week3.tex")
    """
    return _sheet(Path(path), _among(locals(), OPTIONS), solutions=not no_solutions)


def _sheet(path: Path, presentation: Mapping[str, Any], solutions: bool) -> Sheet:
    from symdescent.results.sheet import Sheet
    from symdescent.sheets.build import worked_problems
    from symdescent.sheets.file import read_sheet

    file = read_sheet(path)
    style = style_from({**file.presentation, **presentation})
    problems = worked_problems(
        file, {"solve": solve, "search": search, "analyze": analyze, "derive": derive}, presentation
    )
    return Sheet(path, file, problems, style, solutions)


def generate(
    count: int = 5,
    seed: int = 0,
    *,
    kind: str = "exact",
    dimension: int = 2,
    steps: int | None = None,
    max_denominator: int = 100,
) -> str:
    """Fresh exercises with pleasant numbers.

    Args:
        count: How many. No two differ only by the order or the signs of the variables.
        seed: The same arguments give the same text, in every release.
        kind: The name of a direction or a step-size rule, "fixed", "projection", "analysis",
            "lagrange", "kkt", "convexity" or "least-squares".
        dimension: The number of variables, from 2 to 6.
        steps: In each problem. Default 3.
        max_denominator: Of every step size and coordinate.

    Returns:
        The text of a sheet file, for `sheet`.

    Raises:
        InputError: An option was refused, or too few such exercises were found.

    Example:
        >>> import symdescent as sd
        >>> sd.generate(count=4, seed=7, kind="armijo").count("[[problem]]")
        4
    """
    from symdescent.sheets.generate import generate_sheet

    return generate_sheet(count, seed, kind, dimension, steps, max_denominator)
