"""Tokens to a parse tree by `grammar.lark`. A leaf of the tree is the number of its token."""

from __future__ import annotations

import functools
import os
import sys
from collections.abc import Iterator
from typing import Any

import lark

from symdescent.basics.errors import NotationError
from symdescent.notation.cursor import Token


class _Lexer(lark.lexer.Lexer):
    def __init__(self, configuration: Any) -> None:
        pass

    def lex(self, tokens: Any) -> Iterator[lark.Token]:  # type: ignore[override]
        return (lark.Token(token.kind, str(place)) for place, token in enumerate(tokens))


@functools.cache
def _parser() -> lark.Lark:
    """Building the tables is a tenth of a short command, so they are kept beside the bytecode."""
    bytecode = os.path.dirname(__spec__.cached or "")
    tables = os.path.join(bytecode, f"tables.{sys.implementation.cache_tag}.pyc")
    is_kept = os.path.exists(tables) or (os.path.isdir(bytecode) and not sys.dont_write_bytecode)
    with open(os.path.join(os.path.dirname(__file__), "grammar.lark"), encoding="utf-8") as file:
        return lark.Lark(file.read(), parser="lalr", lexer=_Lexer, cache=is_kept and tables)


def parse_tree(tokens: list[Token], text: str) -> Any:
    try:
        return _parser().parse(tokens)
    except lark.UnexpectedToken as error:
        leaf = error.token
    place = -1 if leaf.type == "$END" else int(leaf)
    cause = "A number, a letter or a bracket is missing before this."
    if leaf.type == "$END":
        cause = "The formula stops short: something must follow this."
    elif leaf.type == "RELATION" and place:
        cause = "A comparison cannot stand here."
    elif leaf.type == "OVER":
        cause = "Give this its own braces and two parts, as in {a \\over b}."
    raise NotationError(cause, text, tokens[place].start, tokens[place].end)
