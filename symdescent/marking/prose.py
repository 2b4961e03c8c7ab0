"""Finds the claims in words, and takes the words off claims."""

from __future__ import annotations

import re

from symdescent.marking.statement import IN_PROSE, Statement

_FLAGS = re.IGNORECASE | re.VERBOSE
_MATHEMATICAL = re.compile(
    r"""\\[a-z]+ | (?:var)?(?:alpha|beta|gamma|kappa|lambda|sigma|phi|rho|eta|tau|pi)
    | sqrt|grad|norm|nabla|xyz|xbar|exp|sinh?|cosh?|tanh?|log|diag|inv|det|arg|min|max|abs
    | [pb]?matrix""",
    _FLAGS,
)
_WORD = re.compile(r"[^\W\d_]{3,}")
_LEAD_IN = re.compile(
    r"""^(?:[\s,]*(?:
        (?:step|iteration|iter\.?|part|exercise|problem|question)\s*\d+\s*[.:)]
        | (?:so|then|thus|hence|therefore|and|now|we|i|get|have|find|found|obtain|take|choose|let
            |set|gives|this|that|the|a(?=\s+[a-z]{3})|our|my|finally|first|second|third|next|new
            |here|compute|answer|result|with|where|given|at(?=\s+[^=\s])|from|is|also|again|use
            |(?:try|trying|trial)(?=\s+[^=\s\d]))\b(?![_^(])[\s,:]*
    ))+""",
    _FLAGS,
)
_TAIL = re.compile(
    r"(?<=[\d)\]])(?:[\s,;?]+|\s*(?:->|=>|[→⇒])\s*)[(\[]?(?P<words>[a-z][a-z ,.'()\[\]!-]*)$",
    _FLAGS,
)
_CHANGES_THE_VALUE = re.compile(r"\b(?:squared|cubed|times|over|plus|minus|percent)\b", _FLAGS)
_SHORT_WORDS = re.compile(r"(?:no|ok|so|is|as)\b", _FLAGS)
_REJECTS = re.compile(r"\b(?:reject|fail|violat|no\b|not\b|too\s)", _FLAGS)
_ACCEPTS = re.compile(r"\b(?:accept|pass|satisf|holds|works|yes\b|ok\b)", _FLAGS)
_STEP_HEADING = re.compile(
    r"""^\W*(?: (?:step|iteration|iter\.?)\s*\d+ (?:\s*\(\s*k\s*=\s*\d+\s*\))?
        | (?:first|second|third|fourth|next)\s+(?:step|iteration) )\s*(?:[.:)]|$)""",
    _FLAGS,
)
_ABOUT_THE_FILE = re.compile(
    r"""(?:name|student|author|date|id|e-?mail|group|course|class|title|matric\w*|homework|sheet
        |exercise|problem|question|page|week|due|points|marks?|score|sep)
        (?:[ _-]?(?:name|id|no\.?|number|set))?\s*\d*\s*$""",
    _FLAGS,
)
_WITHOUT_SIGN = re.compile(
    r"""(?P<label>[^:;\t]{1,40}?)
    (?: \s*(?::|->|→|;|\t)\s* | \s+(?:is|are|equals|at)\s+
        | (?<=\d)[,\s]\s*(?=[-+(\[.\d]) | (?<=point)\s+(?=\() )
    (?P<value>(?=.*\d)\S.*)""",
    _FLAGS,
)
_DEFINITENESS = re.compile(
    r"""\b(?:is|it's)\s+((?:not\s+)?(?:(?:positive|negative)[ -](?:semi-?)?definite|indefinite))\b
    | \b(?:both|all)\s+eigenvalues\s+are\s+(positive|negative)\b""",
    _FLAGS,
)
_STEP_COUNT = re.compile(r"\b(\d+)\s+(?:steps|iterations)\b", _FLAGS)
_NEEDS = re.compile(r"need|enough|suffic|guarantee|requir", _FLAGS)
_GIVES_A_VALUE = re.compile(
    r"""[(\[]\s*-?[\d.√]+[^()]*[,;]\s*-?[\d.√][^()]*[)\]]
    | \b(?:is|are|equals|get|be|answer:?|result:?)\s+-?\d*[./]?\d""",
    _FLAGS,
)
_DATE_OR_NUMBERING = re.compile(r"[\d\s.:/()-]*\d{4}[\d\s.:/()-]*|\(?\d+[.)]?|\d+(\.\d+)+\.?")
_NO_NAME = "This looks like a claim, but it has no name = value."


def has_words(text: str) -> bool:
    return bool(_WORD.search(_MATHEMATICAL.sub(" ", text)))


def heads_a_step(text: str) -> re.Match[str] | None:
    return _STEP_HEADING.match(text)


def is_about_the_file(label: str) -> bool:
    return bool(_ABOUT_THE_FILE.match(label))


def without_lead_in(text: str) -> str:
    return _LEAD_IN.sub("", text).strip(", ") or text.strip()


def without_tail(text: str) -> tuple[str, bool | None]:
    """Takes off closing words, and tells whether they accept or reject."""
    for start in (match.end() - 1 for match in re.finditer(r"[\d)\]]", text)):
        tail = _TAIL.match(text, start + 1)
        words = tail["words"] if tail else ""
        first = words.split()[0] if words else ""
        is_prose = has_words(first) or _SHORT_WORDS.match(first)
        if is_prose and not _CHANGES_THE_VALUE.search(words):
            verdict = False if _REJECTS.search(words) else True if _ACCEPTS.search(words) else None
            return text[: start + 1], verdict
    return text, None


def claim_in_prose(text: str) -> Statement | None:
    """For a line with no equals sign or inequality."""
    definite = _DEFINITENESS.search(text)
    if definite and not re.search(r"\b(?:if|when|whether)\b", text, _FLAGS):
        return Statement(0, "definiteness", ("=",), (definite[1] or f"{definite[2]} definite",))
    if (count := _STEP_COUNT.search(text)) and _NEEDS.search(text):
        return Statement(0, "steps", (IN_PROSE,), (count[1],))
    bare = not has_words(text) and not _DATE_OR_NUMBERING.fullmatch(text)
    suspect = _GIVES_A_VALUE.search(text) or (
        bare and re.search(r"\d.*[-+/^(.,]|[-+/^(]\W*\d|\d\s+\d", text)
    )
    fault = _NO_NAME if suspect else ""
    plain = without_lead_in(text)
    if is_about_the_file(re.split(r"[:;\t]", plain)[0].strip()):
        return None
    if match := _WITHOUT_SIGN.fullmatch(plain):
        value, accepted = without_tail(match["value"].strip())
        if not has_words(re.sub(r"(?i)\band\b", "", value)):
            return Statement(
                0, match["label"].strip(), (IN_PROSE,), (value,), accepted, fault=fault
            )
    return Statement(0, "", fault=fault) if fault else None
