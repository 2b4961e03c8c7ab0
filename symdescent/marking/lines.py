"""Tells a line's claims from its prose, and splits each claim into its sides."""

from __future__ import annotations

import functools
import re
from typing import NamedTuple

from symdescent.notation.vocabulary import folded


class Statement(NamedTuple):
    """label, relations[0], parts[0], relations[1], ... as typed. `fault` makes it unreadable."""

    line: int
    label: str
    relations: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()
    accepted: bool | None = None
    """The student's verdict on an Armijo trial."""
    is_trial: bool = False
    row: int | None = None
    """The iterate that a table's row is about."""
    component: int | None = None
    fault: str = ""


_RELATION = re.compile(
    r"(\\(?:approx|simeq|leq?|geq?|lt|gt)(?![a-zA-Z])|<=|>=|:=|==|~=|[=≈≃≅~≤≥⩽⩾<>])"
)
_RELATIONS = {
    **dict.fromkeys(["\\approx", "\\simeq", "~=", "≈", "≃", "≅", "~"], "≈"),
    **dict.fromkeys(["\\le", "\\leq", "<=", "≤", "⩽"], "≤"),
    **dict.fromkeys(["\\ge", "\\geq", ">=", "≥", "⩾"], "≥"),
    "\\lt": "<",
    "<": "<",
    "\\gt": ">",
    ">": ">",
}
_I = re.IGNORECASE
_DECORATION = re.compile(
    r"[=\-*_~#<>]{3,}|^\s*(?:[*•>]|-(?=\s+[A-Za-z\\$]{1}[^=]*=)|\\item\b|\(?(?:\d{1,2}|[a-h]|[ivx]+)\)(?=\s)|\d{1,2}\.(?=\s))"
    r"|\\(?:begin|end)\{(?:align|equation|gather|document|itemize|enumerate)\w*\*?\}|\\[\[\]()]|\\\\\s*$"
    r"|&(?=\s*(?:=|\\approx))|[✓✔✗✘`]|(?<![\w)])\*\*(?=\S)|(?<=\S)\*\*(?![\w(\s]*[\w(-])"
)
_COMMENT = re.compile(r"(?<=\S)\s+(?:#|//|%(?=\s*[A-Za-z])).*")
_ASIDE = re.compile(r"\s+[(\[](?=[^()\[\]]*[A-Za-z]{4})[A-Za-z ,.'-]+[)\]]\s*\.?\s*$")
_VERDICT = re.compile(
    r"[\s,;:]*(?:->|→|=>|⇒|so)?[\s(]*\b(?:(?P<no>reject(?:ed)?|fail(?:s|ed)?|no|not accepted)"
    r"|accept(?:ed)?|pass(?:es|ed)?|yes|ok)\b[\s).!]*$",
    _I,
)
_BREAK = re.compile(
    r"[(\[{⟨]|[)\]}⟩]|(?P<cut>[,;:](?!=)|\.\s|=>|->|[⇒⟹→]|\\(?:Rightarrow|implies|q?quad)\b"
    r"|\b(?:so|and|then|hence|thus|therefore|gives|giving|with|where)\b)",
    _I,
)
_LEAD_IN = re.compile(
    r"^(?:\s*(?:(?:step|iteration|iter\.?|part|exercise|problem|question)\s*\d+\s*[.:)]|"
    r"(?:so|then|thus|hence|therefore|and|now|we|i|get|have|find|found|obtain|take|choose|let|set|gives|"
    r"this|that|the|a(?=\s+[a-z]{3})|our|my|finally|first|second|third|next|new|here|compute|answer|result|"
    r"with|where|given|at(?=\s+[^=\s])|from|is|also|again|(?P<trial>try|trying|trial)(?=\s+[^=\s\d]))\b[\s,:]*))+",
    _I,
)
_WITHOUT_SIGN = re.compile(
    r"(?P<label>[^:;\t]{1,40}?)(?:\s*(?::|->|→|;|\t)\s*|\s+(?:is|are|equals|at)\s+|(?<=\d)(?:,|\s)\s*(?=[-+(\[.\d]))"
    r"(?P<value>(?=.*\d)\S.*)",
    _I,
)
_DEFINITENESS = re.compile(
    r"\b(?:is|it's)\s+((?:positive|negative)[ -](?:semi-?)?definite|indefinite)\b", _I
)
_POINT_OR_FRACTION = re.compile(
    r"[(\[]\s*-?[\d.√]+[^()]*[,;]\s*-?[\d.√][^()]*[)\]]|\b(?:is|are|equals|get|be)\s+-?\d*[./]?\d"
)
_WORD = re.compile(r"(?<![\\A-Za-z])[^\W\d_]{3,}")
_MATHEMATICAL_WORDS = re.compile(r"alpha|lambda|phi|sqrt|grad|kappa|norm|xyz", _I)
_NOT_MATHEMATICS = re.compile(r"[\d\s.:/()-]*\d{4}[\d\s.:/()-]*|\(?\d+[.)]?|[\W_]*|\d+(\.\d+)+\.?")
_HEADING = re.compile(
    r"(?:name|student|author|date|id|e-?mail|group|course|class|title|matric\w*|homework|sheet|exercise|problem|"
    r"question|page|week|due|points?|marks?|score|sep)(?:[ _-]?(?:name|id|no\.?|number|set))?\s*\d*\s*$",
    _I,
)


def cleaned(line: str) -> str:
    text = folded(line).strip().rstrip(",;\t ")
    if len(text) > 1 and text[0] == text[-1] == '"':
        text = text[1:-1].replace('""', '"')
    return _COMMENT.sub("", _DECORATION.sub(" ", text)).strip()


def is_comment(text: str) -> bool:
    return text.startswith(
        ("#", "%", "//", "\\documentclass", "\\usepackage", "\\section", "\\subsection")
    )


def statements_in(line: str, number: int) -> list[Statement]:
    return [statement._replace(line=number) for statement in _statements(line)]


@functools.lru_cache(maxsize=4096)
def _statements(line: str) -> tuple[Statement, ...]:
    text = cleaned(line)
    if not text or is_comment(line.strip("\ufeff \t")):
        return ()
    if not _RELATION.search(re.sub(r"->|=>", " ", text)):
        return _without_relation(text)
    if not _MATHEMATICAL_WORDS.search((aside := _ASIDE.search(text)) and aside[0] or "alpha"):
        text = text if _VERDICT.search(text) else _ASIDE.sub("", text)
    accepted = None
    if verdict := _VERDICT.search(text):
        if not text[: verdict.start()].rstrip().endswith("="):
            text, accepted = text[: verdict.start()], not verdict["no"]
    found = [_statement(piece) for piece in _claims_apart(text)]
    is_trial = accepted is not None or bool(re.search(r"\b(?:try|trying|trial)\b", text, _I))
    last = found[-1]._replace(accepted=accepted)
    return tuple(
        s._replace(is_trial=is_trial) for s in (*found[:-1], last) if not _HEADING.match(s.label)
    )


def _claims_apart(text: str) -> list[str]:
    """Cut where a comma or a word such as `so` stands between two claims, or after a caption."""
    text = re.sub(r"<([^<>=]*,[^<>=]*)>", r"⟨\1⟩", text)
    cuts, depth = [], 0
    for match in _BREAK.finditer(text):
        if not match["cut"]:
            depth += 1 if match[0] in "([{⟨" else -1
        elif depth <= 0 and not (
            match[0] in ",;:" and text[match.start() - 1 : match.start()] == "\\"
        ):
            cuts.append(match.span())
    pieces, start = [], 0
    for (left, right), (following, _) in zip(cuts, [*cuts[1:], (len(text), 0)]):
        before, after = text[start:left], text[right:following]
        if _RELATION.search(before) and _RELATION.search(after):
            pieces.append(before)
            start = right
        elif (
            not _RELATION.search(before)
            and text[left] != ","
            and (_WORD.search(before) or not before.strip())
        ):
            start = right
    return [*pieces, text[start:]]


def _statement(piece: str) -> Statement:
    label, *rest = _RELATION.split(piece)
    relations = tuple(_RELATIONS.get(sign, "=") for sign in rest[::2])
    parts = tuple(
        re.sub(r"(?:[\s,;]|\b(?:and|so)$)+$|(?<=[\d)\]])(?:\.{3}|…)", "", part).strip()
        for part in rest[1::2]
    )
    return Statement(0, _LEAD_IN.sub("", label.strip()).strip() or label.strip(), relations, parts)


def _without_relation(text: str) -> tuple[Statement, ...]:
    """Prose, unless it has the look of a claim. The label is weighed later."""
    if (definite := _DEFINITENESS.search(text)) and not re.search(
        r"\b(?:if|when|whether|not)\b", text, _I
    ):
        return (Statement(0, "definiteness", ("=",), (definite[1],)),)
    plain = _LEAD_IN.sub("", text).strip()
    fault = "This looks like a claim, but it has no name = value."
    words = _WORD.findall(_MATHEMATICAL_WORDS.sub("", text))
    mathematical = not words and re.search(r"\d", text) and not _NOT_MATHEMATICS.fullmatch(text)
    suspect = bool(
        _POINT_OR_FRACTION.search(text) or (mathematical and re.search(r"[-+/^(.,]|\d\s+\d", text))
    )
    match = _WITHOUT_SIGN.fullmatch(plain) or re.fullmatch(
        r"(?P<label>[^:]{1,40}):\s*(?P<value>\S.*)", plain
    )
    if match and _HEADING.match(match["label"]):
        return ()
    if match:
        return (
            Statement(
                0, match["label"].strip(), (":",), (match["value"].strip(),), fault=fault * suspect
            ),
        )
    return (Statement(0, "", fault=fault),) if suspect else ()
