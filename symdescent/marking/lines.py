"""Splits a line into its claims, and each claim into its sides."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator

from symdescent.marking import prose
from symdescent.marking.spelling import ANGLES
from symdescent.marking.statement import NEW_STEP, Statement
from symdescent.notation.vocabulary import folded

_FLAGS = re.IGNORECASE | re.VERBOSE
_RELATION = re.compile(
    r"(\\(?:approx|simeq|leq?|geq?|lt|gt|in)(?![a-z]) | <=|>=|:=|==|~= | [=≈≃≅~≤≥⩽⩾<>∈])", _FLAGS
)
_RELATIONS = {
    **dict.fromkeys(["\\approx", "\\simeq", "~=", "≈", "≃", "≅", "~"], "≈"),
    **dict.fromkeys(["\\le", "\\leq", "<=", "≤", "⩽"], "≤"),
    **dict.fromkeys(["\\ge", "\\geq", ">=", "≥", "⩾"], "≥"),
    **dict.fromkeys(["\\lt", "<"], "<"),
    **dict.fromkeys(["\\gt", ">"], ">"),
    **dict.fromkeys(["\\in", "∈"], "∈"),
}
_DECORATION = re.compile(
    r"""[=\-*_~\#<>]{3,} | [✓✔✗✘`]
    | ^\s*(?: [*•>](?!\*) | \\item\b | \(?(?:\d{1,2}|[a-h]|[ivx]+)\)(?=\s) | \d{1,2}\.(?=\s) )
    | \\(?:begin|end)\{(?:align|equation|gather|document|itemize|enumerate)\w*\*?\}
    | (?<!\\)\\[\[\]()] | \\\\\s*$ | &(?=\s*(?:=|\\approx))""",
    _FLAGS,
)
_BOLD = re.compile(r"(?:^|(?<=\s))\*\*(?=\S)(.*?\S)\*\*(?=[\s.,:]|$)")
_DASH = re.compile(r"-\s+(?=[^\W\d]|\\)")
_COMMENT = re.compile(r"(?<=\S)\s+(?:#|//|%(?=\s*[A-Za-z])).*")
_COMMENT_STARTS = ("#", "%", "//", "\\documentclass", "\\usepackage", "\\section", "\\subsection")
_SEARCH_RANGE = re.compile(r"(?<=min|max)\s*_\s*(?:\{[^{}]*\}|\S+)", re.IGNORECASE)
_BREAK = re.compile(
    r"""[(\[{⟨)\]}⟩]
    | (?P<cut> (?<!\\)[,;:](?!=) | \.\s | => | -> | [⇒⟹→] | \\(?:Rightarrow|implies|q?quad)\b
        | \b(?:so|and|or|then|hence|thus|therefore|gives|giving|with|where)\b )""",
    _FLAGS,
)
_LOOSE_END = re.compile(r"(?:[\s,;]|\b(?:and|so)$)+$|(?<=[\d)\]])(?:\.{3}|…)", re.IGNORECASE)


@functools.lru_cache(maxsize=4096)
def cleaned(line: str) -> str:
    """Without bullets, rules, comments and a spreadsheet's quotes."""
    text = folded(line).strip().rstrip(",;\t ")
    if len(text) > 1 and text[0] == text[-1] == '"':
        text = text[1:-1].replace('""', '"')
    if text.startswith(_COMMENT_STARTS):
        return ""
    return _COMMENT.sub("", _DECORATION.sub(" ", _BOLD.sub(r"\1", text))).strip()


def statements_in(line: str, number: int) -> list[Statement]:
    return [statement._replace(line=number) for statement in _statements(line)]


@functools.lru_cache(maxsize=4096)
def _statements(line: str) -> tuple[Statement, ...]:
    text = cleaned(line)
    heading = prose.heads_a_step(text or line)
    text = text[heading.end() :].strip() if heading else text
    dash = _DASH.match(text)
    found = _claims(_SEARCH_RANGE.sub(" ", text[dash.end() :] if dash else text))
    marked = (claim._replace(after_dash=bool(dash)) for claim in found)
    return (NEW_STEP, *marked) if heading else tuple(marked)


def _claims(text: str) -> list[Statement]:
    if not _RELATION.search(re.sub(r"->|=>", " ", text)):
        claim = prose.claim_in_prose(text) if text else None
        return [claim] if claim else []
    text, accepted = prose.without_tail(text)
    is_trial = accepted is not None or bool(re.search(r"\b(?:try|trying|trial)\b", text, _FLAGS))
    found = [_statement(piece)._replace(is_trial=is_trial) for piece in _apart(text)]
    found[-1] = found[-1]._replace(accepted=accepted)
    return [claim for claim in found if not prose.is_about_the_file(claim.label)]


def _apart(text: str) -> Iterator[str]:
    """Cut where a comma or a word such as `so` stands between two claims, or after a caption."""
    text = ANGLES.sub(r"⟨\1⟩", text)
    cuts, depth, start = [], 0, 0
    for match in _BREAK.finditer(text):
        if not match["cut"]:
            depth += 1 if match[0] in "([{⟨" else -1
        elif depth <= 0:
            cuts.append(match.span())
    for (left, right), (following, _) in zip(cuts, [*cuts[1:], (len(text), 0)]):
        before, after = text[start:left], text[right:following]
        if _RELATION.search(before) and _RELATION.search(after):
            yield before
            start = right
        elif not _RELATION.search(before) and (prose.has_words(before) or not before.strip()):
            start = right
    yield text[start:]


def _statement(piece: str) -> Statement:
    label, *rest = _RELATION.split(piece)
    relations = tuple(_RELATIONS.get(sign.lower(), "=") for sign in rest[::2])
    parts = tuple(_LOOSE_END.sub("", part).strip() for part in rest[1::2])
    return Statement(0, prose.without_lead_in(label.strip()), relations, parts)


def joined(lines: list[str]) -> list[str]:
    """A matrix that runs over several lines counts as its first one."""
    lines = list(lines)
    for place, line in enumerate(lines):
        if "=" not in line or not _is_open(line):
            continue
        for end in range(place + 1, min(place + 12, len(lines))):
            rows = [row.strip() for row in lines[place : end + 1]]
            if "=" in rows[-1]:
                break
            if not _is_open(whole := "\n".join(rows)):
                bare_rows = "[" in whole and not re.search(r"[;\]],?\n|\[\n", whole)
                lines[place : end + 1] = [
                    ("; " if bare_rows else " ").join(rows),
                    *[""] * (end - place),
                ]
                break
    return lines


def _is_open(text: str) -> bool:
    text = text.replace("\\[", "").replace("\\]", "")
    return text.count("[") > text.count("]") or text.count("matrix}") % 2 == 1
