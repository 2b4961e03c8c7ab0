"""One spelling for the many ways in which students write a line.

Letters are lowered first, which frees the capitals to stand for names of several symbols.
"""

from __future__ import annotations

import functools
import re

from symdescent.formula.tree import Formula, Name
from symdescent.notation.vocabulary import SUBSCRIPTS, SUPERSCRIPTS, folded

GRADIENT, HESSIAN, SLOPE, PROJECTED, PROJECTION, OPTIMIZER, LEAST, GREATEST, BEND = "GHDBPSLMC"
LARGER, SMALLER = "UV"
WRITTEN: dict[str, Formula] = {
    LARGER: Name("max"),
    SMALLER: Name("min"),
    GRADIENT: Name("∇") * Name("f"),
    HESSIAN: Name("H"),
    SLOPE: Name("φ′"),
    BEND: Name("φ″"),
    PROJECTED: Name("x\u0304"),
    PROJECTION: Name("Π"),
    OPTIMIZER: Name("x", None, Name("*")),
    LEAST: Name("λ", Name("min")),
    GREATEST: Name("λ", Name("max")),
    "q": Name("Q"),
}

ANGLES = re.compile(r"<([^<>=]*,[^<>=]*)>")
"""An inner product typed as <a, b>."""
_NOT_AFTER_LETTER = r"(?<![a-z\\])"
_INDEX = r"(?P<index>_?\{?\d+\}?)?"
_STAR = r"(?:\^?\*|\^\{\*\}|\^?\{?\\(?:ast|star)\}?|_?star|_?\{?opt\}?)"
_NABLA = r"(?:∇|\\?nabla)"
_PHI = r"(?:φ|\\?(?:var)?phi)"
_LAMBDA = r"(?:λ|\\?lambda)"
_BEFORE_LIST = r"(?=\s*(?:\\left)?\\?[({][^=]*[,;])"
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\\(?:mathbf|boldsymbol|bm|vec|underline)\s*(?:\{\s*([a-z])\s*\}|\s([a-z]))", r" \1\2"),
        (r"\\(?:text|mathrm|operatorname)\{([a-z ]+)\}", r"\1"),
        (ANGLES.pattern, r"⟨\1⟩"),
        (rf"{_NABLA}\s*(?:\^\{{?2\}}?|\^\(2\)|²)\s*f|hess(?:ian)?(?:[ _]?(?:of )?f\b)?|f''", " H"),
        (
            rf"(?:{_NABLA}|grad(?:ient)?)(?:[\s_]*(?:of )?f(?![a-z])|\(f\)|(?![a-z]))|(?<![a-z])f'",
            " G",
        ),
        (
            rf"{_NOT_AFTER_LETTER}(?:d{_PHI}|{_PHI}_?prime|{_PHI}\s*'){_INDEX}(?:/d\S+?\b)?",
            r" D\g<index>",
        ),
        (rf"{_PHI}{_INDEX}\s*'", r" D\g<index>"),
        (rf"D{_INDEX}'{_INDEX.replace('index', 'late')}", r"C\g<index>\g<late>"),
        (r"inv\s*\(([^()]*(?:\([^()]*\))?)\)", r"(\1)^{-1}"),
        (r"/\s*([GHf]\s*\([^()]*\))(?!\s*[ᵀ'^])", r"/(\1)"),
        (r"^(\s*\\?(?:alpha|lambda|[αλth])[_{}\d]+)\^?\{?\*\}?\s*$", r"\1"),
        (r"x\u0304|x_?bar|\\(?:bar|overline)\s*(?:\{\s*x\s*\}|x)|projected", " B"),
        (
            r"(?:Π|\\Pi|proj(?:ection)?|(?<![a-z])p(?=_[a-z]))(?:_\{?[a-z]\}?)?\s*(?=\(|\\left|\[)",
            " P",
        ),
        (rf"{_NOT_AFTER_LETTER}x(?:{_STAR}|_?\{{?min\}}?)(?=\s*(?:$|[),=≈]|[-+] ))", " S"),
        (rf"{_LAMBDA}[_ ]?\{{?\\?min\}}?", " L"),
        (rf"{_LAMBDA}[_ ]?\{{?\\?max\}}?", " M"),
        (rf"{_NOT_AFTER_LETTER}\\?max{_BEFORE_LIST}", " U"),
        (rf"{_NOT_AFTER_LETTER}\\?min{_BEFORE_LIST}", " V"),
        (r"\[\(([^][()]*)\)\](?:\^\+|\^\{\+\}|⁺)", r" P(\1)"),
        (r"\[([^][]*)\](?:\^\+|\^\{\+\}|⁺)", r" P(\1)"),
        (r"\bnorm[ _]*(?:of )?([a-zG](?:_?\d+)?)(?![\w(])", r"norm(\1)"),
        (rf"{_NOT_AFTER_LETTER}(alpha|lambda|[αλ])\[(\d+)\]", r"\1_\2"),
        (r"^\s*([gdpsthαλ]|alpha|lambda)(?:\((\d+)\)|\[(\d+)\])\s*$", r"\1_\2\3"),
        (rf"{_NOT_AFTER_LETTER}p(?=\()", " P"),
        (rf"{_NOT_AFTER_LETTER}h(?=\((?:x[^-+]*|[^()]*,[^()]*)\)\s*$|\(x[^-+]*\))", " H"),
    )
]
_COMMAND_OR_TEXT = re.compile(r"\\[A-Za-z]+|Π|[^\\Π]+")
_MATRIX_LETTER = re.compile(r"(?<![A-Za-z\\])(H(?![A-Za-z]{2})|A(?![A-Z\d_]|[a-z]{2}))")
_TRANSPOSE = re.compile(r"\^\s*(?:T|\{\s*T\s*\})|\^\{?\\math\w\w\s*\{?T\}?\}?|\.T\b")


def lowered(text: str) -> str:
    """LaTeX commands keep their case unless they are all capitals."""

    def lower(match: re.Match[str]) -> str:
        piece = match[0]
        return (
            piece if piece == "Π" or (piece[0] == "\\" and not piece.isupper()) else piece.lower()
        )

    return _COMMAND_OR_TEXT.sub(lower, _TRANSPOSE.sub("ᵀ", folded(text))).replace("ς", "σ")


class Respelled(str):
    """Text whose capitals already have their meaning, and must not be lowered again."""


@functools.lru_cache(maxsize=4096, typed=True)
def respelled(text: str) -> str:
    if isinstance(text, Respelled):
        return text
    text = "".join(
        part if part in ("H", "A") else lowered(part) for part in _MATRIX_LETTER.split(text)
    )
    text = text.replace("′′", "''").replace("″", "''").replace("′", "'").replace("’", "'")
    if not text.isascii():
        text = re.sub(
            f"[{''.join(SUBSCRIPTS)}₊]+", lambda m: "_{" + m[0].translate(_LOWER) + "}", text
        )
        text = re.sub(r"⁽[^⁾]*⁾", lambda m: "^" + m[0].translate(_UPPER), text)
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    return text.strip()


_LOWER, _UPPER = str.maketrans({**SUBSCRIPTS, "₊": "+"}), str.maketrans(SUPERSCRIPTS)
_GENERAL_INDEX = re.compile(
    r"(?P<mark>[_^])\s*(?:\{\s*\(?|\()\s*[kn]\s*(?P<shift>[-+]\s*\d)?\s*(?:\)?\s*\}|\))|(?P<bare>[_^])k(?![a-z0-9])"
    r"|(?:(?<=\b[xygdpstfhαλBG])|(?<=alpha)|(?<=lambda))(?:k(?![a-z0-9])|\(k\))"
)


def at_index(text: str, index: int) -> str:
    """x_{k+1} and its like, for a given k."""

    def numbered(match: re.Match[str]) -> str:
        number = max(0, index + int((match["shift"] or "0").replace(" ", "")))
        return f"^({number})" if "^" in (match["mark"], match["bare"]) else f"_{{{number}}}"

    return _GENERAL_INDEX.sub(numbered, text)
