"""The lines of a work that state its problem."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from symdescent.errors import InputError
from symdescent.marking.assignment import LISTS, METHOD_OPTIONS
from symdescent.marking.lines import cleaned
from symdescent.marking.spelling import lowered

_FLAGS = re.IGNORECASE | re.VERBOSE
_IGNORED = ("steps", "tol", "tolerance", "arithmetic", "digits", "epsilon", "eps", "ε")
_OWN_NAMES = (*METHOD_OPTIONS, *LISTS, *_IGNORED, "variables", "maximize", "gap", "at", "method")
_ALIASES = {
    **{name: name for name in _OWN_NAMES},
    **dict.fromkeys(["start", "starting_point", "start_point", "initial_point"], "start"),
    **dict.fromkeys(["constraint", "constraints", "s.t.", "st"], "subject_to"),
    **dict.fromkeys(["stepsize", "line_search", "learning_rate"], "step_size"),
    **dict.fromkeys(["objective", "objective_function", "function"], "objective"),
    "maximise": "maximize",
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
    "ascent": ("maximize", True),
}
_SETTING = re.compile(r"-{0,2}([^\W\d][\w .-]*?)\s*[=:]\s*(.+)")
_FIXED_STEP = re.compile(r".*\b(?:fixed|constant)\s+step[^=]*=\s*([^=]+)", _FLAGS)
_CONSTRAINT = re.compile(r"(?:subject[ _-]to|s\.t\.)\s*[=:]?\s*(.+)", _FLAGS)
_GOAL = r"\\?(?:min|max)(?:imi[sz]e)?\b(?:_\S+)?:?\s*"
_OBJECTIVE = re.compile(
    rf"(?:^|[\s:])(?P<text>(?:{_GOAL})?f\s*(?:(?:\\left)?\((?P<arguments>[^()=]*)\))?\s*:?=(?P<body>.*))",
    _FLAGS,
)
_UNNAMED_OBJECTIVE = re.compile(
    rf"{_GOAL}\s[^=]*[\d^²][^=]*(?:(?:s\.t\.|subject\ to|where).*)?", _FLAGS
)
_OTHERWISE_NAMED = re.compile(
    rf"(?:{_GOAL})?(?:z|[^\W\d]\s*\([a-z][\w\s,]*\))\s*=.*[a-z].*", _FLAGS
)
_AT_A_POINT = re.compile(r"(?:^|,)\s*[-\d.] | [*^⁽+-] | [0₀]\W*$ | ^[^,]*[\d₁-₉][^,]*$", _FLAGS)
_START_CLAUSE = re.compile(
    r"""(?: [,;.]\s*(?:start(?:ing)?(?:\ at|\ from)?\s)?
        | \s(?:from|starting\ (?:at|from)|with|and)\s )
    \s*(?= x\W{0,3}[0₀⁰] | x\^\W{0,2}1 | start\b | \(-?\d[^=]*$ )""",
    _FLAGS,
)
_NAMED_VALUE = re.compile(r"\\?([^\W\d]\w*)\s*=\s*([^=]+)")
_NOT_SYMBOLS = re.compile(r"\\[A-Za-z]+|sqrt|exp|sin|cos|tan|log|ln|min\w*|max\w*|where|with|and")
_LATER_WORK = re.compile(r"(?:[gd]|alpha|α)\W{0,2}\d\W*=|x\W{0,2}[2-9]\W*=", _FLAGS)


def _as_typed(text: str) -> str:
    """A file that was typed in capitals still means x and y."""
    return lowered(text) if re.search(r"[XYZ]\s*[\d^*]|[YZ]", text) or text.isupper() else text


class Heading:
    """The options that a file gives, the line of each, and the lines that are no claims."""

    def __init__(self, lines: Sequence[str], outside: Mapping[str, Any]) -> None:
        self.options: dict[str, Any] = {}
        self.lines: dict[str, int] = {}
        self.used: set[int] = set()
        self.outside = outside
        self.texts = {n: text for n, line in enumerate(lines, 1) if (text := cleaned(line))}
        self.has_gap = "gap" in outside or any(
            re.match(r"gap\s*[=:]", t, _FLAGS) for t in self.texts.values()
        )
        self._read_statements()
        if "objective" not in {**outside, **self.options}:
            self._read_unusual_objective()
        for number, text in self._unused():
            self._read_constants(number, text)

    def _unused(self) -> list[tuple[int, str]]:
        return [(number, text) for number, text in self.texts.items() if number not in self.used]

    def take(self, name: str, value: Any, number: int) -> None:
        self.used.add(number)
        if name in LISTS:
            value = [*self.options.get(name, []), value]
        elif self.options.get(name, value) != value:
            option = name.replace("_", "-")
            raise InputError(
                f"Line {number} gives {option} again, with another value. Keep one problem "
                "in a file."
            )
        if name not in _IGNORED:
            self.options[name] = value
            self.lines.setdefault(name, number)

    def _read_statements(self) -> None:
        has_begun = False
        for number, text in self.texts.items():
            if constraint := _CONSTRAINT.match(text):
                self.take("subject_to", _as_typed(constraint[1]), number)
            elif (settings := self._settings(text, has_begun)) is not None:
                self.used.add(number)
                for name, value in settings:
                    self.take(name, value, number)
            elif "objective" not in self.options and (objective := _objective_in(text)):
                self._take_objective(objective, number)
            has_begun = has_begun or bool(_LATER_WORK.search(text))

    def _take_objective(self, text: str, number: int) -> None:
        text, *start = _START_CLAUSE.split(text, maxsplit=1)
        rewritten = re.fullmatch(r"([^=]*=[^=,;]*)=[^=,;]*", text)
        is_chain = rewritten and not re.search(r"where|with|and|s\.t\.|subject", text, _FLAGS)
        self.take("objective", _as_typed(rewritten[1] if rewritten and is_chain else text), number)
        if start:
            self.take("start", lowered(start[0]).rpartition("=")[2], number)
        elif is_chain:
            self.used.remove(number)  # Its second form is a claim.

    def _read_unusual_objective(self) -> None:
        """z = ..., J(w1, w2) = ..., or a bare Q with or without its b."""
        named = {
            m[1].lower(): (n, m[2])
            for n, t in reversed(self._unused())
            if (m := _NAMED_VALUE.fullmatch(t))
        }
        for number, text in self._unused():
            if _OTHERWISE_NAMED.fullmatch(text):
                self._take_objective(text, number)
                return
            if matrix := next((k for k in "qah" if named.get(k, (0,))[0] == number), None):
                objective = named[matrix][1]
                if "b" in named:
                    objective = f"1/2 x^T Q x - b^T x, Q = {objective}, b = {named['b'][1]}"
                    self.used.add(named["b"][0])
                self.take("objective", objective.replace("SQRT", "sqrt"), number)
                return

    def _settings(self, text: str, has_begun: bool) -> list[tuple[str, Any]] | None:
        """None if the line is anything but options."""
        if (fixed := _FIXED_STEP.fullmatch(text)) and not re.search(
            "best|optimal|max", text, _FLAGS
        ):
            return [("step_size", lowered(fixed[1]))]
        settings: list[tuple[str, Any]] = []
        for piece in re.split(r"[,;]\s*(?=[A-Za-z][\w -]{2,}=)", text):
            match = _SETTING.fullmatch(
                "maximize = true" if re.fullmatch("maximi[sz]e", piece, _FLAGS) else piece
            )
            name = _ALIASES.get(re.sub(r"[ -]+", "_", match[1].lower())) if match else None
            if not match or not name or (name == "steps" and self.has_gap):
                return None
            value = match[2].strip("\"' ")
            in_words = bool(re.fullmatch(r"[^\W\d][\D]{1,}", value)) and "=" not in value
            # Once the work is under way, "step size = 1/2" is a result, and not the method.
            as_result = (has_begun or "step_size" in self.outside) and " " in match[1]
            if not in_words and (
                name == "direction" or (name == "step_size" and (as_result or "=" in value))
            ):
                return None
            if name == "method" or (
                name in ("direction", "step_size") and in_words and " " in value
            ):
                settings += methods_named(value).items()
            elif name == "maximize":
                settings.append((name, value.lower() in ("true", "yes", "1", "on")))
            else:
                is_formula = name in ("objective", "variables", *LISTS)
                settings.append((name, _as_typed(value) if is_formula else lowered(value)))
        return settings

    def _read_constants(self, number: int, text: str) -> None:
        """Armijo's letters, and the matrices and parameters that the objective left open."""
        text = re.sub(r"^[^=]*(?:armijo|backtrack)[^=]*?[\s:,](?=\S+\s*=)", "", text, flags=_FLAGS)
        pieces = re.split(r"(?:[,;]|\band\b)+\s*(?=\\?[^\W\d]\w*\s*=)", text)
        named = [
            (match[1], match[2]) for piece in pieces if (match := _NAMED_VALUE.fullmatch(piece))
        ]
        if len(named) < len(pieces):
            return
        objective = self.options.get("objective", "")
        if text.isupper() and objective == lowered(objective):
            text, named = lowered(text), [(name.lower(), value) for name, value in named]
        if all(_is_open_in(objective, name) for name, _ in named):
            self.options["objective"] = f"{objective.rstrip('. ')}, {text}"
            self.used.add(number)
        elif self._is_armijo() and all(
            n.lower() in _ARMIJO_LETTERS and v[0] not in "([" for n, v in named
        ):
            if "step_size" not in self.outside:
                self.take("step_size", "armijo", number)
            for name, value in named:
                self.take(_ARMIJO_LETTERS[name.lower()], lowered(value), number)

    def _is_armijo(self) -> bool:
        options = {**self.outside, **self.options}
        implied = options.get("subject_to") or any(
            re.search(r"(?:sigma|σ)\s*=|armijo|backtrack", text, _FLAGS)
            for text in self.texts.values()
        )
        return str(options.get("step_size", "armijo" if implied else "")).lower() == "armijo"

    def suggested(self) -> Iterator[tuple[dict[str, Any], int]]:
        """A method that a line names in passing, and that no option has settled."""
        for number, text in self._unused():
            named = methods_named(text) if "=" not in text else {}
            if fresh := {
                k: v
                for k, v in named.items()
                if k not in {**self.outside, **self.options} and v != "exact"
            }:
                yield fresh, number


def methods_named(text: str) -> dict[str, Any]:
    return dict(pair for pattern, pair in _METHOD_WORDS.items() if re.search(pattern, text, _FLAGS))


def _objective_in(text: str) -> str:
    """f(x, y) = ... is the objective, but f(x0) = 10 and f(2, 3) = 10 are claims."""
    match = _OBJECTIVE.search(text)
    if not match:
        return text if _UNNAMED_OBJECTIVE.fullmatch(text) else ""
    is_derivative = re.search(r"grad|nabla|∇|hess|=", text[: match.start("text")], _FLAGS)
    is_value = _AT_A_POINT.search(match["arguments"] or "") or not re.search(
        r"[A-Za-z]", match["body"]
    )
    return "" if is_derivative or is_value else match["text"]


def _is_open_in(objective: str, name: str) -> bool:
    occurs = name in (_NOT_SYMBOLS.sub(" ", objective) if len(name) == 1 else objective)
    is_taken = re.search(rf"\b{name}\s*=", objective) or re.fullmatch(r"[fxyz]\w*", name, _FLAGS)
    return occurs and not is_taken
