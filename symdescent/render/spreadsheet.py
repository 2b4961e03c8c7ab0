"""Rows as CSV that a spreadsheet will not run."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable

_PLAIN_NUMBER = re.compile(r"-?\d+(\.\d*)?(e[+-]?\d+)?")


def _inert(cell: object) -> str:
    text = "" if cell is None else str(cell)
    starts_formula = text.lstrip().startswith(("=", "+", "-", "@")) or text[:1] in ("\t", "\r")
    return f"'{text}" if starts_formula and not _PLAIN_NUMBER.fullmatch(text) else text


def render_csv(rows: Iterable[Iterable[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return buffer.getvalue()
