"""The problem that a piece of work is about: from its own lines, from outside, or from both."""

from __future__ import annotations

import functools
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from symdescent.analysis.examination import Examination
from symdescent.arithmetic.exact import from_sympy, symbols_in
from symdescent.arithmetic.kinds import PRECISE, Exact
from symdescent.errors import InputError
from symdescent.marking.lines import Statement, cleaned, is_comment
from symdescent.marking.spelling import lowered, respelled
from symdescent.methods.method import choose_method, option_value
from symdescent.methods.setting import Setting
from symdescent.problem.statement import as_list, state_problem

_METHOD_OPTIONS = ("direction", "step_size", "initial_step", "shrink", "sufficient_decrease")
_LISTS = ("subject_to", "assume")
_IGNORED = ("steps", "tol", "tolerance", "arithmetic", "digits", "epsilon", "eps", "ε")
_ALIASES = {
    **{
        name: name
        for name in (*_METHOD_OPTIONS, *_LISTS, *_IGNORED, "variables", "maximize", "gap", "at")
    },
    **dict.fromkeys(["start", "starting_point", "start_point", "initial_point"], "start"),
    **dict.fromkeys(["constraint", "constraints", "s.t.", "st"], "subject_to"),
    "stepsize": "step_size",
    "line_search": "step_size",
    "maximise": "maximize",
    "method": "method",
    "objective": "objective",
    "objective_function": "objective",
    "function": "objective",
}
_ARMIJO_LETTERS = {
    "s": "initial_step",
    **dict.fromkeys(["beta", "β", "rho", "ρ"], "shrink"),
    **dict.fromkeys(["sigma", "σ", "c", "c1", "c_1"], "sufficient_decrease"),
}
_METHOD_WORDS = {
    "newton": ("direction", "newton"),
    r"conjugate|\bcg\b|fletcher": ("direction", "cg"),
    "armijo|backtrack": ("step_size", "armijo"),
    "exact": ("step_size", "exact"),
    "ascent": ("maximize", "true"),
    "steepest|gradient|fixed": ("", ""),
}
_I = re.IGNORECASE
_SETTING = re.compile(r"-{0,2}([^\W\d][\w .-]*?)\s*[=:]\s*(.*)")
_CONSTRAINT = re.compile(r"(?:subject[ _-]to|s\.t\.)\s*[=:]?\s*(.+)", _I)
_OBJECTIVE = re.compile(
    r"(?:^|[\s:])(?P<text>(?:\\?(?:min|max)(?:imi[sz]e)?\b(?:_\S+)?:?\s*)?"
    r"f\s*(?:(?:\\left)?\((?P<arguments>[^()=]*)\))?\s*:?=.*)"
    r"|^(?P<bare>(?:min|max)(?:imi[sz]e)?\b:?\s+[^=]*[\d^²][^=]*(?:(?:s\.t\.|subject to|where).*)?$)",
    _I,
)
_START_CLAUSE = re.compile(
    r"(?:[,;.]\s*(?:start(?:ing)?(?: at| from)?\s)?|\s(?:from|starting at|starting from|with)\s)\s*(?=x\W{0,3}[0₀⁰]|x\^\W{0,2}1|start\b|\(-?\d[^=]*$)",
    _I,
)


class Assignment:
    """A problem and its method, with what has been worked out truly for it."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        self.options = options
        self.problem = state_problem(
            options["objective"],
            options.get("start"),
            variables=options.get("variables"),
            assume=options.get("assume"),
            subject_to=options.get("subject_to"),
            maximize=bool(options.get("maximize")),
        )
        self.method = choose_method(
            self.problem, **{name: options.get(name) for name in _METHOD_OPTIONS}
        )
        self.at = None if options.get("at") is None else self.problem.point(options["at"], "--at")
        self.gap = (
            None
            if options.get("gap") is None
            else option_value(self.problem, options["gap"], "--gap")
        )
        start = () if self.problem.start is None else self.problem.start
        self.parameters = self.problem.objective.parameters.union(
            self.method.parameters, *map(symbols_in, start)
        )
        self.exact = Setting(self.problem, Exact(self.problem.assumptions, not self.parameters))
        self.truths: dict[Any, Any] = {}

    @cached_property
    def precise(self) -> Setting:
        return Setting(self.problem, PRECISE)

    @cached_property
    def examination(self) -> Examination:
        return Examination(self.problem._replace(start=self.at, constraints=(), feasible=None))

    def differences(self, other: Assignment) -> dict[str, bool]:
        ours, theirs = self.problem, other.problem
        same_function = from_sympy(ours.objective.expression) == from_sympy(
            theirs.objective.expression
        )
        sets = [
            sorted(map(repr, p.feasible.constraints)) if p.feasible else None
            for p in (ours, theirs)
        ]
        methods = [
            [(type(part), tuple(part) if isinstance(part, tuple) else ()) for part in a.method]
            for a in (self, other)
        ]
        return {
            "objective": not same_function
            or ours.sense != theirs.sense
            or ours.names != theirs.names,
            "start": ours.start != theirs.start,
            "constraints": sets[0] != sets[1],
            "method": methods[0] != methods[1],
        }


@functools.lru_cache(maxsize=256)
def _remembered(options: tuple[tuple[str, Any], ...]) -> Assignment:
    return Assignment(dict(options))


def assignment_for(options: Mapping[str, Any]) -> Assignment:
    """A class shares one problem, so its true values are worked out once."""
    frozen = tuple(
        (name, tuple(value) if name in _LISTS and isinstance(value, list) else value)
        for name, value in sorted(options.items())
    )
    plain = all(isinstance(value, str | bool) or name in _LISTS for name, value in frozen)
    return _remembered(frozen) if plain else Assignment(options)


class Heading(NamedTuple):
    """What a file says of its problem, and on which lines."""

    options: dict[str, Any]
    lines: dict[str, int]
    used: set[int]


def _as_typed(text: str) -> str:
    """A file that was typed in capitals still means x and y."""
    return lowered(text) if re.search(r"[XYZ]", text) or text.isupper() else text


def read_heading(lines: Sequence[str], outside: Mapping[str, Any]) -> Heading:
    heading = Heading({}, {}, set())
    texts = {
        n: text
        for n, line in enumerate(lines, 1)
        if (text := cleaned(line)) and not is_comment(line.strip())
    }

    def take(name: str, value: Any, number: int) -> None:
        heading.used.add(number)
        if name in _LISTS:
            value = [*heading.options.get(name, []), value]
        elif heading.options.get(name, value) != value:
            raise InputError(
                f"Line {number} gives {name.replace('_', '-')} again, with another value. Keep one problem in a file."
            )
        if name and name not in _IGNORED:
            heading.options[name] = value
            heading.lines.setdefault(name, number)

    has_gap = "gap" in outside or any(re.match(r"gap\s*[=:]", text, _I) for text in texts.values())
    for number, text in texts.items():
        if constraint := _CONSTRAINT.match(text):
            take("subject_to", _as_typed(constraint[1]), number)
        elif settings := _settings(text, has_gap):
            for name, value in settings:
                take(name, value, number)
        elif "objective" not in heading.options and (objective := _objective_in(text)):
            objective, *start = _START_CLAUSE.split(objective, maxsplit=1)
            take("objective", _as_typed(objective), number)
            if start:
                take("start", lowered(start[0]).rpartition("=")[2], number)
    for number, text in texts.items():
        if number not in heading.used:
            for name, value in _constants(
                text, {**outside, **heading.options}, "objective" in heading.options
            ):
                if name == "objective":
                    heading.options[name] = value
                take(name, value, number)
    return heading


def _settings(text: str, has_gap: bool) -> list[tuple[str, Any]]:
    settings: list[tuple[str, Any]] = []
    for piece in re.split(r"[,;]\s*(?=[A-Za-z][\w -]{2,}=)", text):
        if re.fullmatch("maximi[sz]e", piece, _I):
            piece = "maximize = true"
        match = _SETTING.fullmatch(piece)
        name = match and _ALIASES.get(re.sub(r"[ -]+", "_", match[1].lower()))
        if not match or not name or not match[2] or (name == "steps" and has_gap):
            return []
        value = match[2].strip("\"' ")
        is_claim = name in ("direction", "step_size") and (
            re.search(r"=", value) or value[:1] in "(["
        )
        if is_claim or (name == "direction" and not value[:1].isalpha()):
            return []
        if name == "method" or (
            name in ("direction", "step_size") and " " in value and not re.search(r"\d", value)
        ):
            named = [
                pair for pattern, pair in _METHOD_WORDS.items() if re.search(pattern, value, _I)
            ]
            settings += named or [("direction", value)]
        else:
            settings.append(
                (
                    name,
                    _as_typed(value)
                    if name in ("objective", *_LISTS, "variables")
                    else lowered(value),
                )
            )
    return [
        (name, value in ("true", "yes", "1", "on") if name == "maximize" else value)
        for name, value in settings
    ]


def _objective_in(text: str) -> str:
    """f(x, y) = ... is the objective, but f(x0) = 10 and f(2, 3) = 10 are claims."""
    match = _OBJECTIVE.search(text)
    if not match:
        return ""
    if match["bare"]:
        return match["bare"]
    before, arguments = text[: match.start("text")], match["arguments"] or ""
    body = match["text"].partition("=")[2]
    about_a_point = re.search(r"(?:^|,)\s*[-\d.]|[*^⁽+-]|[0₀]\W*$", arguments) or (
        re.search(r"\d|[₁-₉]", arguments) and "," not in arguments
    )
    if (
        re.search(r"grad|nabla|∇|hess|=", before, _I)
        or about_a_point
        or not re.search(r"[A-Za-z]", body)
    ):
        return ""
    return match["text"]


def _constants(text: str, options: Mapping[str, Any], own_objective: bool) -> list[tuple[str, Any]]:
    """Armijo's letters, and the matrices and parameters that the objective's line left open."""
    pieces = [
        re.fullmatch(r"\\?([^\W\d]\w*)\s*=\s*([^=]+)", piece)
        for piece in re.split(r"[,;]\s*(?=\\?[^\W\d]\w*\s*=)", text)
    ]
    named = [(piece[1], piece[2]) for piece in pieces if piece]
    if len(named) < len(pieces):
        return []
    objective = options.get("objective")
    if objective is None and re.fullmatch("[QAH]", named[0][0], _I) and len(named) == 1:
        return [("objective", named[0][1])]
    if own_objective and isinstance(objective, str):
        defined = f"{objective.rstrip('. ')}, {lowered(text) if objective == lowered(objective) and text.isupper() else text}"
        bare = re.sub(
            r"\\[A-Za-z]+|sqrt|exp|sin|cos|tan|log|ln|min\w*|max\w*|where|with|and", " ", objective
        )
        letters = [
            name.lower() if objective == lowered(objective) and text.isupper() else name
            for name, _ in named
        ]
        is_open = all(
            name in (bare if len(name) == 1 else objective)
            and not re.search(rf"\b{name}\s*=", objective)
            for name in letters
        )
        if is_open and not any(re.fullmatch(r"[fxyz]\w*", name, _I) for name in letters):
            return [("objective", defined)]
    rule = str(
        options.get("step_size", "armijo" if as_list(options.get("subject_to")) else "")
    ).lower()
    if rule == "armijo" and all(
        name.lower() in _ARMIJO_LETTERS and value[0] not in "([" for name, value in named
    ):
        return [(_ARMIJO_LETTERS[name.lower()], lowered(value)) for name, value in named]
    return []


def start_among(statements: Sequence[Statement]) -> tuple[list[Statement], int] | None:
    """The statements that give the first iterate, and its number."""
    found: dict[int, list[Statement]] = {}
    for statement in statements:
        label = re.sub(r"[\s{}]|\\left|\\right", "", respelled(statement.label))
        label = label.replace("⁰", "0").replace("¹", "1")
        match = re.fullmatch(
            r"(?:(?:start(?:ing)?|initial)?point|start)?\(?[xyz][_^]?\(?([01⁰¹])?\)?(?:,[yz][_^]?\(?\1\)?)*\)?|\((?:x\d?,)+(?:x\d|y|y,z)\)",
            label,
        )
        if statement.parts and (match or statement.component is not None and label == "x"):
            number = (
                statement.row if statement.row is not None else int(match[1] or 0) if match else 0
            )
            found.setdefault(number, []).append(statement)
    return (found[min(found)], min(found)) if found and min(found) <= 1 else None
