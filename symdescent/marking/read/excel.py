"""Excel workbooks: the values that were last calculated."""

from __future__ import annotations

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

import openpyxl

from symdescent.basics.errors import InputError
from symdescent.marking.read.formulas import shelve_formulas
from symdescent.marking.read.limits import check_text_size
from symdescent.marking.read.passages import Passage, Row, Source, Table
from symdescent.marking.read.plain import plain_passages
from symdescent.marking.read.shelf import Shelf, without_reserved

MAX_SHEETS = 50
MAX_ROWS = 10_000
MAX_COLUMNS = 200
MAX_CELLS = 100_000

_LONGEST_GAP = 3


def read_excel(content: bytes) -> Source:
    shelf = Shelf()
    passages: list[Passage] = []
    lines: list[str] = []
    places: dict[int, str] = {}
    for title, rows in _sheets(content, shelf):
        offset = len(lines)
        lines += ["\t".join(cells) for cells in rows]
        places |= {offset + n: f"{title} row {n}" for n in range(1, len(rows) + 1)}
        block: list[tuple[int, list[str]]] = []
        for line, cells in enumerate([*rows, []], offset + 1):
            filled = [cell for cell in cells if cell]
            if len(filled) > 1:
                block.append((line, cells))
                continue
            following = next(filter(any, rows[line - offset :][:_LONGEST_GAP]), [])
            if (
                not filled
                and block
                and re.fullmatch(r"[-+]?[\d.]+", next(filter(None, following), ""))
            ):
                continue  # No titles follow the gap, so the table goes on.
            if block:
                passages.append(_table(block, shelf))
                block = []
            if filled:
                passages += plain_passages(filled[0], line, shelf)
    return Source(passages, lines, places, shelf.notes)


def _table(block: list[tuple[int, list[str]]], shelf: Shelf) -> Table:
    margin = min(next(n for n, cell in enumerate(cells) if cell) for _, cells in block)
    width = max(len(cells) for _, cells in block)
    rows = []
    for line, cells in block:
        texts = (cells + [""] * width)[margin:width]
        runs = [shelf.runs(shelve_formulas(t, line, shelf), line) if t else [] for t in texts]
        rows.append(Row(runs, line, line))
    return Table(rows)


def _sheets(content: bytes, shelf: Shelf) -> list[tuple[str, list[list[str]]]]:
    sheets = []
    cells = characters = 0
    try:
        with warnings.catch_warnings(action="ignore"):
            # openpyxl gives a cell's value or its formula, never both.
            values, formulas = (
                openpyxl.load_workbook(
                    io.BytesIO(content), read_only=True, data_only=cached, keep_links=False
                ).worksheets
                for cached in (True, False)
            )
            if len(values) > MAX_SHEETS:
                shelf.note(f"Only the first {MAX_SHEETS} sheets were read.")
            for sheet, written in zip(values[:MAX_SHEETS], formulas):
                rows = []
                for row in _rows(sheet, written, shelf):
                    rows.append(row)
                    cells, characters = cells + len(row), characters + sum(map(len, row))
                    check_text_size(characters)
                    if cells > MAX_CELLS:
                        raise InputError(
                            f"The workbook has over {MAX_CELLS} cells. Send the calculation alone."
                        )
                while rows and not rows[-1]:
                    rows.pop()
                sheets.append((str(sheet.title), rows))
    except InputError:
        raise
    except Exception:  # openpyxl has no exception of its own for a damaged part.
        raise InputError("The workbook is damaged. Save it again as .xlsx or as CSV.") from None
    return sheets


def _rows(sheet: Any, written: Any, shelf: Shelf) -> Iterator[list[str]]:
    # The size that a sheet declares is often wrong.
    sheet.reset_dimensions()
    written.reset_dimensions()
    for number, (row, formulas) in enumerate(zip(sheet.rows, written.values), 1):
        if number > MAX_ROWS:
            shelf.note(f"Only the first {MAX_ROWS} rows of {sheet.title} were read.")
            return
        shelf.spend(len(row))
        if any(formula is not None for formula in formulas[MAX_COLUMNS:]):
            shelf.note(f"Only the first {MAX_COLUMNS} columns of {sheet.title} were read.")
        texts = []
        for cell, formula in zip(row[:MAX_COLUMNS], formulas):
            if cell.value is None and formula is not None and cell.data_type != "str":
                shelf.note(
                    f"{sheet.title} has formulas that were never calculated, and they were not "
                    "read. Open the workbook in a spreadsheet program and save it."
                )
            texts.append(_text(cell.value))
        while texts and not texts[-1]:
            texts.pop()
        yield texts


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else " ".join(without_reserved(str(value)).splitlines()).strip()
