"""A Python function's formula as latexify typesets it, where that says what is solved."""

from __future__ import annotations

import ast
import inspect
import re
import textwrap
from collections.abc import Callable, Sequence
from typing import Any

from symdescent.arithmetic.budget import NoShortForm
from symdescent.arithmetic.exact import from_sympy
from symdescent.basics.errors import InputError
from symdescent.notation.arrays import Array
from symdescent.notation.typed_objective import read_objective

_INDEXED_NAME = re.compile(r"\\mathrm\{([A-Za-z])(?:\\_)?(\d+)\}")
# A name set upright, the look of a mixed number, Python's 1e-05, x + −y, and sin x · y.
_MISLEADING = re.compile(r"\\mathrm|\d \\frac|\de[-+]|[-+] -|(?:sin|cos|tan|log|exp)h? \S+ \\cdot")


def statement_latex(
    function: Callable[..., Any], expression: Any, variables: Sequence[str]
) -> str | None:
    """None unless the LaTeX reads back as `expression`, which the function was found to compute.

    latexify sees only the source: not the value of a default argument or of an outer name.
    """
    latex = _INDEXED_NAME.sub(r"\1_{\2}", _latexified(function))
    if not latex or _MISLEADING.search(latex):
        return None
    try:
        typed = read_objective(latex, tuple(variables))
        is_scalar = not typed.vector and not isinstance(typed.value, Array)
        return latex if is_scalar and from_sympy(typed.value - expression) == 0 else None
    except (InputError, NoShortForm, ZeroDivisionError):
        return None


def _latexified(function: Callable[..., Any]) -> str:
    """Empty unless the function is a single `return`."""
    try:
        from latexify import codegen, exceptions, transformers

        definition = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    except (ImportError, OSError, TypeError, SyntaxError):
        return ""
    if not isinstance(definition, ast.FunctionDef):
        return ""
    *before, last = definition.body[bool(ast.get_docstring(definition)) :]
    if before or not isinstance(last, ast.Return) or last.value is None:
        return ""
    try:
        formula = transformers.PrefixTrimmer({"math", "np", "numpy"}).visit(last.value)
        return str(codegen.ExpressionCodegen(use_math_symbols=True).visit(formula))
    except exceptions.LatexifyError:
        return ""
