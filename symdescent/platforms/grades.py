"""Fills scores into the grading file that a teacher downloaded, and changes no other byte."""

from __future__ import annotations

import codecs
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from symdescent.basics.errors import InputError, nearest
from symdescent.files.decoding import read_bytes
from symdescent.marking.scores import points_text
from symdescent.marking.students import Scored

_LARGEST = 50_000_000
_WIDE = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
_ASSIGNMENT = re.compile(r"(.*) \(\d+\)", re.DOTALL)
_NUMBER = re.compile(r"\d{1,9}(?:[.,]\d{1,9})?")
_PARTICIPANT = re.compile(r"\D*?(\d+)")


class _Cell(NamedTuple):
    text: str
    start: int
    end: int


def _rows(text: str, separator: str) -> Iterator[list[_Cell]]:
    """The csv module does not tell where a cell stands."""
    cell = re.compile(rf'("(?:[^"]++|"")*+"|[^{separator}\r\n]*+)({separator}|\r*\n|\r|\x1a?\Z)')
    row: list[_Cell] = []
    at = int(text.startswith("\ufeff"))
    while at < len(text) or row:
        if not (found := cell.match(text, at)):
            raise InputError("It is no CSV file.")
        is_quoted = found[1].startswith('"')
        value = found[1][1:-1].replace('""', '"') if is_quoted else found[1]
        row.append(_Cell(value.strip(), *found.span(1)))
        at = found.end()
        if found[2] != separator:
            yield from [row] if row[1:] else []
            row = []


class GradingFile:
    """Moodle's grading worksheet, in any language, or Canvas's gradebook."""

    def __init__(self, path: Path, column: str | None, title: str) -> None:
        self.path, content = path, read_bytes(path, _LARGEST)
        is_utf8 = content.decode(errors="replace").encode() == content
        self.encoding = _WIDE.get(content[:2], "utf-8" if is_utf8 else "cp1252")
        try:
            self.text = content.decode(self.encoding, "surrogateescape")
            first = self.text.lstrip("\ufeff\r\n").partition("\n")[0]
            self.separator = max(",;\t", key=first.count)
            header, *rows = [*_rows(self.text, self.separator)] or [[]]
            self.titles = [cell.text for cell in header]
            self.rows = [row for row in rows if len(row) == len(header)]
            if not self.rows or "\0" in self.text:
                raise InputError(
                    "It is no table of students. Give the CSV file as it was downloaded."
                )
            self.is_canvas = "ID" in self.titles[1:4]
            known = "ID" if self.is_canvas else "Identifier"
            self.key_column = self.titles.index(known) if known in self.titles else 0
            self.column = self._chosen(column) if column else self._guessed(title)
        except UnicodeError:
            raise InputError(f"{path} is cut off or damaged.", "grades") from None
        except InputError as error:
            raise error.within(str(path), "grades") from None

    def _chosen(self, column: str) -> int:
        names = [(title, _ASSIGNMENT.sub(r"\1", title)) for title in self.titles]
        found = [at for at, pair in enumerate(names) if column.strip() in pair]
        if len(found) != 1:
            hint = "" if found else nearest(column, self.titles)
            raise InputError(f"{len(found) or 'No'} columns have the title '{column}'.{hint}")
        return found[0]

    def _guessed(self, title: str) -> int:
        if self.is_canvas:
            own = {at: m[1] for at, t in enumerate(self.titles) if (m := _ASSIGNMENT.fullmatch(t))}
            found = [at for at in own if len(own) == 1 or own[at].casefold() == title.casefold()]
        elif "Grade" in self.titles:
            found = [self.titles.index("Grade")]
        else:  # In every language, the grade stands before the maximum.
            found = [at for at in range(1, len(self.titles) - 1) if self._holds_grades(at)][-1:]
        if not self.is_canvas and "Scale" in self.titles:
            raise InputError("It grades on a scale, and not in points.")
        if len(found) != 1:
            titles = ", ".join(f"'{one}'" for one in self.titles)
            raise InputError(
                f"Name the column for the scores with --grade-column. It has {titles}."
            )
        return found[0]

    def _holds_grades(self, at: int) -> bool:
        is_numeric = all(not row[at].text or _NUMBER.fullmatch(row[at].text) for row in self.rows)
        maximum, is_empty = self._constant(at + 1), not any(row[at].text for row in self.rows)
        return is_numeric and bool(
            re.search("[.,]", maximum) or (is_empty and 0 < len(maximum) < 4)
        )

    def _constant(self, at: int) -> str:
        first, *others = {row[at].text for row in self.rows}
        return first if _NUMBER.fullmatch(first) and not others else ""

    @property
    def maximum(self) -> str:
        if not self.is_canvas:
            return self._constant(self.column + 1) if self.titles[self.column + 1 :] else ""
        above = (row[self.column].text for row in self.rows[:3] if not self._identifier(row))
        return next(filter(_NUMBER.fullmatch, above), "")

    def _identifier(self, row: Sequence[_Cell]) -> str:
        found = _PARTICIPANT.fullmatch(row[self.key_column].text)
        return found[1] if found else ""

    def filled(self, students: Sequence[Scored]) -> tuple[bytes, list[str]]:
        """The copy, and what the teacher must be told of it."""
        rows: dict[str, list[_Cell]] = {}
        for row in self.rows:
            names = {cell.text.casefold() for cell in row[:3]} - {""}
            for key in (f"#{self._identifier(row)}", *names):
                rows.setdefault(key, []).append(row[self.column])
        keys = [
            f"#{one.identifier}" if one.identifier else one.student.casefold() for one in students
        ]
        cells = [rows[key][0] if len(rows.get(key, ())) == 1 else None for key in keys]
        claims = Counter(cells)
        scores, strangers, excused = {}, [], []
        for student, cell in zip(students, cells):
            if cell is None or claims[cell] > 1:
                strangers.append(student.student)
            elif re.search(r"[^\W\d]", cell.text):
                excused.append(student.student)
            elif student.score is not None:
                scores[cell] = self._written(student.score, cell)
        pieces, at = [], 0
        for cell in sorted(scores, key=lambda cell: cell.start):
            pieces += [self.text[at : cell.start], scores[cell]]
            at = cell.end
        copy = "".join([*pieces, self.text[at:]]).encode(self.encoding, "surrogateescape")
        replaced = sum(bool(cell.text) for cell in scores)
        told = f"{len(scores)} scores went into the column '{self.titles[self.column]}'"
        told += f", where {replaced} replace earlier grades." if replaced else "."
        told += f" Words such as EX were left, for: {'; '.join(excused)}." if excused else ""
        return copy, [told, *self._remarks(students, strangers)]

    def _written(self, score: Fraction, cell: _Cell) -> str:
        text = points_text(score).replace(".", "," if "," in self.maximum else ".")
        return (
            f'"{text}"' if self.separator in text or self.text.startswith('"', cell.start) else text
        )

    def _remarks(self, students: Sequence[Scored], strangers: Sequence[str]) -> Iterator[str]:
        if strangers:
            yield f"{self.path.name} has no row of their own for: {'; '.join(strangers)}."
        most = max(student.most for student in students)
        if self.maximum and abs(Fraction(self.maximum.replace(",", ".")) - most) > Fraction(1, 100):
            yield (
                f"The scores are out of {points_text(most)}, but {self.path.name} has the "
                f"maximum {self.maximum}. They were not scaled."
            )
