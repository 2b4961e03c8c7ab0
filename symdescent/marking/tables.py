"""A table with a row for each iterate, as statements."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from symdescent.marking.spelling import at_index, respelled
from symdescent.marking.statement import Statement

_DELIMITERS = ("\t", ";", ",", "|", " ")
_COUNTER = re.compile(
    r"k|i|n|j|#|no\.?|iter(?:ation|ate)?s?\.?|index|(?:iteration|step)[ _](?:k|no\.?|number)|step"
)
_EMPTY = re.compile(r"[-–—.\s]*|n/?a|none|null|nan", re.IGNORECASE)
_DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d{1,2}[-. ]+[A-Za-z]{3}\.?(?:[- ]\d+)?|[A-Za-z]{3}[-. ]+\d+"
)
_COLUMNS = (
    ("x", r"x|point|iterate|\(x\w?(?:,\w+)+\)"),
    ("f", r"f|f\([^()]*\)|(?:function)?value|fvalue|fval|objective|cost"),
    ("g", r"g|G|G\([^()]*\)"),
    ("|g|", r"(?:\|+|‖|norm\()(?:g|G|G\([^()]*\))(?:\|+|‖|\))|norm|gnorm|Gnorm|normg|normG"),
    ("B", r"B"),
    ("d", r"d|p|direction"),
    ("beta", r"beta|β"),
    ("alpha", r"alpha|α|t|λ|lambda|h|a|gamma|γ|eta|step|stepsize|steplength"),
    ("s", r"s"),
)
_ORDER = [label for label, _ in _COLUMNS]


class Column(NamedTuple):
    label: str
    component: int | None = None
    shift: int = 0


class Table(NamedTuple):
    statements: list[Statement]
    lines: set[int]
    unmarked: list[str]
    """The headers of columns that name nothing known."""


def _cells(line: str, delimiter: str) -> list[str]:
    """Brackets hold a cell together, as in (2, 3) without quotes."""
    line = line.strip("\ufeff")
    if delimiter in "| ":
        line = line.strip().strip("|") if delimiter == "|" else line.strip()
    try:
        raw = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        raw = [line]
    cells: list[str] = []
    for cell in raw:
        if cells and sum(map(cells[-1].count, "([")) > sum(map(cells[-1].count, ")]")):
            cells[-1] += delimiter + cell
        else:
            cells.append(cell)
    return [cell.strip().strip("\u00a0 ").removeprefix("'") for cell in cells]


def _column(header: str, names: Sequence[str]) -> Column | None:
    text = at_index(respelled(header), 7000)
    shift = int("7001" in text or bool(re.search(r"new|next", text)))
    text = re.sub(r"new|next|old|current|(?<=[_^])[ni]\b", "", text)
    text = re.sub(r"\^\(700[01]\)|_\{700[01]\}|[\s_{}\\$-]", "", text)
    coordinates = {name.lower(): place for place, name in enumerate(names)}
    numbered = {str(place + 1): place for place in range(len(names))}
    if text in coordinates or (text[:1] == "x" and text[1:] in numbered):
        return Column("x", coordinates.get(text, numbered.get(text[1:])), shift)
    partial = re.fullmatch(r"(?:(d)|g|G|grad|f|[d∂]f/?[d∂])(\w+)", text)
    if partial and (place := {**numbered, **coordinates}.get(partial[2])) is not None:
        return Column("d" if partial[1] else "g", place, shift)
    return next(
        (Column(label, None, shift) for label, pattern in _COLUMNS if re.fullmatch(pattern, text)),
        None,
    )


def _header(line: str, names: Sequence[str]) -> tuple[str, list[Column | None]] | None:
    if "=" in line or len(line) > 2000:
        return None
    for delimiter in (delimiter for delimiter in _DELIMITERS if delimiter in line):
        cells = _cells(line, delimiter)
        counter = next(
            (i for i, cell in enumerate(cells) if _COUNTER.fullmatch(cell.lower())), None
        )
        if counter and cells[counter].lower() == "step":
            counter = None
        columns = [
            Column("k") if i == counter else _column(cell, names) for i, cell in enumerate(cells)
        ]
        known = sum(column is not None for column in columns)
        if known >= 2 and (delimiter != " " or known == len(cells)):
            return delimiter, columns
    return None


def find_tables(
    lines: Sequence[str], names: Sequence[str], is_taken: Callable[[int], bool]
) -> Table:
    table, header, count = Table([], set(), []), None, 0
    for number, line in enumerate(lines, 1):
        if is_taken(number) or not line.strip(' \t,;|:-─="\ufeff'):
            continue
        if not re.search(r"(?:^|[\s,;|\"])-?\d", line) and (found := _header(line, names)):
            header, count = found, count if found == header else 0
            table.lines.add(number)
            titles = _cells(line, found[0])
            table.unmarked.extend(t for t, column in zip(titles, found[1]) if t and not column)
        elif header and _is_row(cells := _cells(line, header[0]), header[1]):
            table.lines.add(number)
            statements = list(_row(cells, *header, number, count, len(names)))
            table.statements.extend(statements)
            indices = [s.row for s in statements if s.row is not None]
            count = (min(indices) if indices else count) + 1
    return table


def _is_row(cells: list[str], columns: list[Column | None]) -> bool:
    known = [cell for cell, column in zip(cells, columns) if column and not _EMPTY.fullmatch(cell)]
    prose = len(known) == 1 and re.search(r"[^\W\d_]{3}", known[0])
    return (
        len(cells) > 1
        and not prose
        and any(re.search(r"\d", cell) for cell in known)
        and not re.search(r"\w\s*=", known[0])
    )


def _row(
    cells: list[str],
    delimiter: str,
    columns: list[Column | None],
    number: int,
    count: int,
    size: int,
) -> Iterator[Statement]:
    if any(cells[len(columns) :]):
        yield Statement(
            number,
            "",
            fault="This row has more cells than the header. If it has decimal commas, separate the "
            "cells with semicolons.",
        )
        return
    filled: dict[tuple[int, str], dict[int | None, str]] = {}
    for cell, column in zip(cells, columns):
        if column is None or _EMPTY.fullmatch(cell):
            continue
        if _DATE.fullmatch(cell) and not re.fullmatch(r"\d+-\d+-\d{1,3}|\d/\d/\d", cell):
            yield Statement(
                number,
                "",
                fault=f"'{cell}' looks like a fraction that a spreadsheet turned into a date. "
                "Format the cells as text.",
            )
        elif column.label != "k":
            cell = (
                re.sub(r"^([-+−]?\d+),(\d+(?:[eE][-+]?\d+)?)$", r"\1.\2", cell)
                if column.component is not None or column.label not in "xgdB"
                else cell
            )
            entries = filled.setdefault((column.shift, column.label), {})
            is_tuple = cell[0] in "([" and re.search(r"[,;]", cell)
            place = None if is_tuple else column.component
            if place in entries:
                yield Statement(
                    number,
                    "",
                    fault="Two columns of this table have the same meaning. Rename or remove one.",
                )
            entries[place] = cell
        elif counter := re.fullmatch(r"(\d{1,6})(?:[.,]0*)?", cell):
            count = int(counter[1])
        else:
            yield Statement(number, "", fault=f"'{cell}' is not the number of an iterate.")
            return
    for (shift, label), entries in sorted(
        filled.items(), key=lambda item: (item[0][0], _ORDER.index(item[0][1]))
    ):
        if set(entries) == set(range(size)):
            entries = {None: "(" + "; ".join(entries[place] for place in range(size)) + ")"}
        for place, cell in entries.items():
            yield Statement(number, label, ("=",), (cell,), row=count + shift, component=place)
