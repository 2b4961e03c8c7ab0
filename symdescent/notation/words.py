"""A run of letters to functions, Greek names and single-letter symbols."""

from __future__ import annotations

import re

from symdescent.notation.vocabulary import FUNCTIONS, LETTER_WORDS, UNSUPPORTED_FUNCTIONS

_WORDS = sorted([*FUNCTIONS, *LETTER_WORDS, *UNSUPPORTED_FUNCTIONS], key=len, reverse=True)
_PIECE = re.compile("|".join([*_WORDS, "."]))
_SUPPORTED = "exp, log, ln, sqrt, sin, cos, tan, their inverses, sinh, cosh and tanh"


class UnknownWord(ValueError):
    pass


def split_letters(run: str, before_bracket: bool) -> list[tuple[str, str]]:
    """Each piece as typed, with its function name or its letter."""
    if run not in LETTER_WORDS and (run.lower() in FUNCTIONS or run.lower() in LETTER_WORDS):
        return [(run, LETTER_WORDS.get(run.lower(), run.lower()))]
    pieces = _PIECE.findall(run)
    singles = [piece for piece in pieces if len(piece) == 1]
    unusual = [letter for letter in singles if letter not in "xyze"]
    # `ax sin y` may be glued as axsiny, but `arsin` or `logit` is a function that we lack.
    beside_function = unusual and len(singles) > 1 and any(piece in FUNCTIONS for piece in pieces)
    mangled = before_bracket and len(pieces) > 1 and set(pieces[:-1]) & set(FUNCTIONS)
    if (
        set(pieces) & UNSUPPORTED_FUNCTIONS
        or (before_bracket and len(unusual) > 1)
        or (before_bracket and beside_function)
        or (mangled and pieces[-1] in unusual)
    ):
        raise UnknownWord(
            f"'{run}' is not a known function. The functions are {_SUPPORTED}. "
            "For a product, put * between the letters."
        )
    if sum(letter.islower() for letter in unusual) > 2 or len(singles) > 4:
        raise UnknownWord(
            f"'{run}' is not a known word. A symbol is one letter, with or without a subscript. "
            f"For a product, write {'*'.join(pieces[:6])}."
        )
    return [(piece, LETTER_WORDS.get(piece, piece)) for piece in pieces]
