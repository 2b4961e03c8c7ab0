"""The commands and their options."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import Any

from symdescent import __version__
from symdescent.basics.errors import flag
from symdescent.files.formats import PRINTED_FORMATS
from symdescent.methods.registry import CONSTANTS, DIRECTIONS, RULES, SEARCHES, typed_names

_EXAMPLES = {
    "": 'symdescent solve "4x²−4xy+2y²" --start 2,3 -o solution.tex\n'
    '  symdescent analyze "[[3,-2],[-2,4]]" --gap 1%\n'
    "  symdescent check work.txt\n  symdescent serve",
    "solve": 'symdescent solve "4x^2-4xy+2y^2" --start 2,3 -o solution.pdf\n'
    '  symdescent solve "(a x1^2+x2^2)/2" --start "(1, a)" --assume "a>1" --closed-form\n'
    '  symdescent solve "100(y-x^2)^2+(1-x)^2" --start -1.2,1 --step-size armijo --tol 1e-4\n'
    '  symdescent solve "x^2+4y^2" --start 4,2 --subject-to "x+y>=2"',
    "search": 'symdescent search "x^2-7x+10" --interval 0,5 --tol 0.1\n'
    '  symdescent search "x^4-3x" --interval 0,2 --method bisection',
    "analyze": 'symdescent analyze "[[3,-2],[-2,4]]" --gap 1%\n'
    '  symdescent analyze "10(x2-x1^2)^2+(x1-1)^2" --at 1,1\n'
    '  symdescent analyze "x+y" --subject-to "x^2+y^2=2"',
    "derive": "symdescent derive\n  symdescent derive kantorovich --fragment -o kantorovich.tex",
    "check": "symdescent check homework.tex\n"
    '  symdescent check class/*.tex --objective "4x^2-4xy+2y^2" --start 2,3 -o marks.csv\n'
    "  symdescent check submissions.zip --sheet week3.toml --grades worksheet.csv -o marked",
    "sheet": "symdescent sheet week3.toml --no-solutions -o week3.pdf\n"
    "  symdescent sheet week3.toml -o moodle.xml\n  symdescent sheet week3.toml -o canvas.zip",
    "serve": "symdescent serve\n  symdescent serve --host 0.0.0.0 --port 8000 --no-browser",
    "generate": "symdescent generate --count 20 --seed 7 --kind armijo -o week3.toml",
}
_STATUS = "exit status: 0 done; 1 a check failed, or a line is wrong or unreadable; 2 input refused"
_PROTECTED = "\0"


def parse_arguments(arguments: Sequence[str]) -> dict[str, Any]:
    """Only the options that were given. `-(x-2)^2` and `-1,2` are values, not options."""

    def protected(word: str) -> str:
        is_value = word.startswith("-") and not word.startswith("--") and word not in ("-o", "-h")
        return _PROTECTED + word if is_value else word

    def restored(value: Any) -> Any:
        if isinstance(value, list):
            return [*map(restored, value)]
        return value.removeprefix(_PROTECTED) if isinstance(value, str) else value

    parsed = vars(_parser().parse_args([*map(protected, arguments)]))
    return {name: restored(value) for name, value in parsed.items() if value is not None}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> Any:
        mend = " Put a formula or a point in quotes." if "unrecognized" in message else ""
        self.exit(
            2, f"{self.prog}: {message.replace(_PROTECTED, '')}.{mend} See {self.prog} --help.\n"
        )


def _described(name: str, description: str) -> dict[str, Any]:
    return {
        "description": description,
        "epilog": f"examples:\n  {_EXAMPLES[name]}\n\n{_STATUS}",
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="symdescent", **_described("", "Derive and verify gradient methods exactly.")
    )
    parser.add_argument("--version", action="version", version=f"symdescent {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, job: str) -> Any:
        return commands.add_parser(
            name, help=job, **_described(name, job[0].upper() + job[1:] + ".")
        )

    solve = command("solve", "run a method and write the worked solution")
    solve.add_argument(
        "objective", metavar="OBJECTIVE", help='as you would write it: "4x^2-4xy+2y^2"'
    )
    solve.add_argument(
        "--start", metavar="POINT", required=True, help='2,3 or "(1, a)" or "[2 3]^T"'
    )
    solve.add_argument("--steps", metavar="N", help="stop after N steps (3 if there is no --tol)")
    solve.add_argument("--tol", metavar="EPS", help="stop once the gradient's norm is at most EPS")
    solve.add_argument(
        "--arithmetic", metavar="KIND", help="auto (default), exact, precise or float"
    )
    solve.add_argument(
        "--closed-form",
        action="store_true",
        default=None,
        help="state and prove a formula for the k-th iterate",
    )
    solve.add_argument(
        "--plot", metavar="FILE", help="write the pictures alone, as .png, .svg or .pdf"
    )
    _add_method(solve)

    search = command("search", "narrow an interval by golden section or bisection")
    search.add_argument("objective", metavar="OBJECTIVE", help='in one variable: "x^2-7x+10"')
    search.add_argument("--steps", metavar="N", help="stop after N steps (3 if there is no --tol)")
    search.add_argument("--tol", metavar="WIDTH", help="stop once the interval is no longer")
    search.add_argument(
        "--arithmetic", metavar="KIND", help="auto (default), exact, precise or float"
    )
    search.add_argument("--maximize", action="store_true", default=None, help="seek a maximizer")
    search.add_argument("--variables", metavar="x", help="the variable")

    analyze = command("analyze", "stationary and KKT points, convexity, eigenvalues and rates")
    analyze.add_argument(
        "objective", metavar="OBJECTIVE", help='an objective, or its Hessian: "[[3,-2],[-2,4]]"'
    )

    analyze.add_argument(
        "--ask",
        metavar="TOPIC,...",
        action="append",
        help="only these, and what they rest on: gradient, hessian, eigenvalues, definiteness, "
        "stationary-points, minimum, gap-function, condition-number, rate, steps, fixed-step, "
        "worst-start, scaling, convexity, lipschitz",
    )
    analyze.add_argument(
        "--subject-to",
        metavar="TEXT",
        action="append",
        help='polynomial constraints: "x^2+y^2<=1, y>=0"; repeatable',
    )
    analyze.add_argument("--maximize", action="store_true", default=None, help="seek a maximum")

    derive = command("derive", "a general result with a checked derivation")
    derive.add_argument("name", nargs="?", metavar="NAME", help="leave it out to list the results")

    check = command("check", "mark hand calculations, line by line")
    check.add_argument(
        "work",
        nargs="+",
        metavar="FILE",
        help="LaTeX, Markdown, HTML, text, notebooks, Word files or tables; a folder, a zip or "
        "a wildcard",
    )
    check.add_argument(
        "--objective", help="the problem's objective, if the files need not state it"
    )
    check.add_argument("--start", metavar="POINT", help="the problem's start")
    check.add_argument(
        "--hints",
        action="store_true",
        default=None,
        help="say where and what kind, but give no values away",
    )
    add = check.add_argument_group("scores").add_argument
    add(
        "--sheet",
        metavar="FILE.toml",
        help="score against this sheet; -o FOLDER adds feedback pages",
    )
    add("--grades", metavar="FILE.csv", help="Moodle's or Canvas's grading file, to fill in a copy")
    add("--grade-column", metavar="TITLE", help="the column to fill, if that cannot be told")
    _add_method(check)

    sheet = command("sheet", "a whole homework sheet, with or without solutions; or a quiz")
    sheet.add_argument("path", metavar="FILE.toml")
    sheet.add_argument(
        "--no-solutions", action="store_true", default=None, help="the students' copy"
    )

    for narrows in (search, check):
        narrows.add_argument(
            "--interval", metavar="A,B", required=narrows is search, help="the interval of a search"
        )
        narrows.add_argument(
            "--method",
            metavar="NAME",
            help=f"of a search: {' or '.join(SEARCHES)} (default golden)",
        )
    for asks in (analyze, check):
        asks.add_argument("--at", metavar="POINT", help="examine this point")
        asks.add_argument(
            "--gap",
            metavar="RATIO",
            help="steps that guarantee this fraction of the gap: 0.01, 1%%",
        )
    for states in (solve, analyze, check):
        states.add_argument("--variables", metavar="x,y", help="the variables and their order")
        states.add_argument(
            "--assume",
            metavar="TEXT",
            action="append",
            help='a condition on a parameter: "a>0"; repeatable',
        )
    for writes in (solve, search, analyze, derive, check, sheet):
        _add_output(writes)
        _add_notation(writes)
    _add_generate(command("generate", "fresh exercises with pleasant numbers, as a sheet file"))
    add = command("serve", "open a page in the browser to solve, check and practise").add_argument
    add("--port", metavar="N", help="0 picks a free one (default 8347, or else a free one)")
    add("--host", metavar="ADDRESS", help="0.0.0.0 lets a class in (default 127.0.0.1)")
    add("--no-browser", action="store_true", default=None, help="only print the address")
    return parser


def _add_method(parser: Any) -> None:
    add = parser.add_argument_group("method").add_argument
    rules, directions = (", ".join(typed_names(entries)) for entries in (RULES, DIRECTIONS))
    add(
        "--step-size",
        metavar="RULE",
        help=f"{rules}; a number or letter for a fixed step; or a formula in the step's number k "
        "(default: exact; armijo for gradient projection; 1 for newton, gauss-newton and secant)",
    )
    add(
        "--direction",
        metavar="NAME",
        help=f"{directions}; or a vector, for one step (default: steepest)",
    )
    for name, option in CONSTANTS.items():
        add(flag(name), metavar=option.placeholder, help=option.help)
    add(
        "--subject-to",
        metavar="TEXT",
        action="append",
        help='a constraint: "0<=x<=1", "x+y=1"; repeatable',
    )
    add("--maximize", action="store_true", default=None, help="ascend")


def _add_output(parser: Any) -> None:
    add = parser.add_argument_group("output").add_argument
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="write there: .tex .pdf .docx .md .html .json .csv .txt",
    )
    add("--format", choices=PRINTED_FORMATS, help="the format on standard output (default text)")
    add(
        "--fragment",
        action="store_true",
        default=None,
        help="LaTeX without a preamble, for \\input",
    )
    add("--digits", metavar="N", help="significant digits of decimals (default 6)")
    add(
        "--numbers",
        metavar="STYLE",
        help="fractions, decimals, or auto (default) to follow the way the problem is typed",
    )
    add("--title", metavar="TEXT", help="the document's title")
    add("--detail", metavar="LEVEL", help="answers, brief, normal (default) or full")
    add(
        "--pictures",
        action=argparse.BooleanOptionalAction,
        help="all pictures, or none (default: contours in PDF and HTML)",
    )
    add("--algorithm", action="store_true", default=None, help="add an algorithm box to solutions")


def _add_notation(parser: Any) -> None:
    add = parser.add_argument_group("notation").add_argument
    add(
        "--notation",
        metavar="BOOK",
        help="bazaraa, beck, bertsekas, boyd, chong-zak, luenberger or nocedal-wright",
    )
    add(
        "--iterate-style",
        metavar="STYLE",
        help="paren for x^(k) (default), sub for x_k, super for x^k",
    )
    add("--vector-style", metavar="STYLE", help="plain (default), bold or underline")
    add("--first-index", type=int, metavar="0|1", help="the index of the start (default 0)")
    add("--step-letter", metavar="LETTER", help="alpha (default), t, lambda, h, ...")
    add("--inner-product", metavar="STYLE", help="transpose (default), angle or dot")
    add("--step-by", metavar="ROUTE", help="formula (default), or derivative for phi'(alpha) = 0")


def _add_generate(parser: Any) -> None:
    add = parser.add_argument
    add("--count", metavar="N", help="how many problems (default 5)")
    add("--seed", metavar="S", help="the same seed gives the same file (default 0)")
    add(
        "--kind",
        metavar="KIND",
        help=f"{', '.join((*RULES, *DIRECTIONS))}, analysis, lagrange, kkt, convexity or "
        "least-squares (default: exact)",
    )
    add("--dimension", metavar="N", help="variables, from 2 to 6 (default 2)")
    add("--steps", metavar="N", help="steps in each problem (default 3)")
    add("--max-denominator", metavar="N", help="of every step size and coordinate (default 100)")
    add("-o", "--output", metavar="FILE.toml", help="write there instead of standard output")
