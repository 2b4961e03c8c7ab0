"""Puts claims of special forms as `name = value`, and tells definitions from claims."""

from __future__ import annotations

import re

from symdescent.marking.spelling import GRADIENT, SLOPE, Respelled, at_index, respelled
from symdescent.marking.statement import Statement

_STEP_LETTER = r"\\?(?:alpha|α|t|h|lambda|λ|gamma|γ)"
_STEP = re.compile(rf"{_STEP_LETTER}|step[ _-]?size|step")
_EQUATION_SIDE = re.compile(rf"(?:{_STEP_LETTER}(?![\w(])|[-+*/^()\d.\s²³√·]|sqrt)+")
_EIGENVALUE_POWER = re.compile(r"(?:λ|lambda)\s*(?:\^|\*\*|[²³])|(?:λ|lambda)[^()]*\)\s*\(")
_ZERO = re.compile(r"[(\[\s]*0(?:[\s,;]+0)*[)\]\s]*ᵀ?\.?")
_DEFINITION = re.compile(r"\\?(?:arg\s*\\?)?(?:min|max)\b(?!\s*\()|\\?arg\s*\\?(?:min|max)")
_TO_BE_SOLVED = re.compile(
    rf"{SLOPE}\S*?\s*\({_STEP_LETTER}\)|{GRADIENT}(?:\s*\((?:x|[a-z]\d?(?:,\s*[a-z]\d?)+)\))?"
)
_POWER_OF_RATE = re.compile(r"(.+?)\s*(?:\^\s*\{?[kn]\}?|[ᵏⁿ])")


class IsDefinition(Exception):
    """The line defines something or sets up an equation. It has no value to be marked."""


def rephrased(statement: Statement, number: int) -> tuple[Statement, bool]:
    """Also tells whether it speaks of a general k, for which `number` has been put."""
    label, signs = respelled(statement.label), statement.relations
    parts = [*map(respelled, statement.parts)]
    if signs[0] in "<≤" and (rate := _POWER_OF_RATE.fullmatch(label)):
        label, signs, parts = "rate", ("=",), [rate[1]]
    is_general = at_index(label, number) != label
    label, *parts = (at_index(text, number) for text in (label, *parts))
    kept = [(sign, part) for sign, part in zip(signs, parts) if not _DEFINITION.match(part)]
    if kept and _TO_BE_SOLVED.fullmatch(label) and _ZERO.fullmatch(kept[-1][1]):
        kept.pop()
    if not kept or (is_general and kept[0][0] not in "=≈"):
        raise IsDefinition
    label, kept = _special_form(label, kept)
    sides = tuple(Respelled(part) for _, part in kept)
    relations = tuple(sign for sign, _ in kept)
    return statement._replace(label=Respelled(label), relations=relations, parts=sides), is_general


def _special_form(label: str, sides: list[tuple[str, str]]) -> tuple[str, list[tuple[str, str]]]:
    if "range" in label and sides[0][1] == "0" and len(sides) > 2:
        label, sides = "0", sides[1:]
    if label == "0" and len(sides) > 1 and _STEP.fullmatch(sides[0][1]):
        label, sides = sides[0][1], sides[1:]
    (sign, part), rest = sides[0], sides[1:]
    if _STEP.fullmatch(label) and sign in "<≤":
        return "step limit" if sign == "<" else "largest convergent step", [("=", part), *rest]
    if _STEP.fullmatch(label) and sign == "∈":
        return "step range", [("=", part), *rest]
    if label in ("k", "n", "steps") and sign in "≥>":
        return "steps", [("=", part), *rest]
    if label in ("q", "H", "A") and sign in "<>" and part == "0":
        return "definiteness", [("=", "positive definite" if sign == ">" else "negative definite")]
    if sign == "=" and not rest and _is_equation(label, part):
        is_characteristic = _EIGENVALUE_POWER.search(label)
        name = "characteristic equation" if is_characteristic else "slope equation"
        return name, [("=", label if part == "0" else f"{label} - ({part})")]
    return label, sides


def _is_equation(left: str, right: str) -> bool:
    """Such as 64t − 32 = 0, in one unknown and with no other name."""
    in_one_unknown = all(_EQUATION_SIDE.fullmatch(side) for side in (left, right))
    return (
        in_one_unknown
        and bool(re.search(r"[^\W\d]", left.replace("sqrt", "")))
        and not _STEP.fullmatch(left.strip("*"))
    )
