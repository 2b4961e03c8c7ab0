"""The result of `check` with a sheet."""

from __future__ import annotations

import functools
import itertools
import os
import re
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from symdescent.arithmetic.refusals import computing
from symdescent.basics.errors import InputError, Notice
from symdescent.basics.parallel import mapped
from symdescent.document.blocks import Block, Document, Heading
from symdescent.document.style import Style
from symdescent.files.formats import is_folder
from symdescent.files.gathering import SCORES, SUMMARY, Found, close_archives
from symdescent.marking.matching import SetProblem
from symdescent.marking.scores import MISSING, SPOILT, points_text
from symdescent.marking.students import Scored, lost, scored
from symdescent.marking.works import files_among
from symdescent.platforms.downloads import submissions_of
from symdescent.platforms.grades import GradingFile
from symdescent.render.files import write_whole
from symdescent.render.html import render_html
from symdescent.report.scores import (
    common_mistakes,
    feedback_blocks,
    summary_blocks,
    unscored_parts,
)
from symdescent.report.whole import KEY_TO_MARKS
from symdescent.results.report import Mark, Report
from symdescent.results.sheet import Sheet
from symdescent.sheets.file import marking_options

_FEEDBACK, _GRADES = "feedback", "grades.csv"
_PLACES = 15


class ScoredWork(NamedTuple):
    file: str
    first_error: int | None
    marks: list[Mark]
    error: str | None
    notes: list[str]
    method: str | None
    student: str
    id: str | None
    score: Decimal | None
    max_score: Decimal
    missing: list[str]
    set_apart: list[str]


def _decimal(points: Fraction | None) -> Decimal | None:
    return None if points is None else Decimal(points_text(points, _PLACES))


def _feedback(student: Scored, style: Style, hints: bool, illustrated: bool) -> Document:
    with computing(style.digits):
        blocks = [*feedback_blocks(student, style, hints, illustrated)]
    key = [KEY_TO_MARKS] if any(work.findings for work in student.works) else []
    return Document(f"{style.title or 'Feedback'}: {student.student}", [*blocks, *key])


def _feedback_page(style: Style, hints: bool, student: Scored) -> bytes:
    try:
        page = render_html(_feedback(student, style, hints, illustrated=True))
    except Exception:  # One page must not stop a class. Its score and its parts are still told.
        page = render_html(_feedback(student._replace(works=[]), style, hints, illustrated=True))
    return page.encode(errors="replace")


class Scores(Report):
    """A class, marked against a sheet. Each of its `works` is all that one student handed in.

    Attributes:
        works: As in a `Report`, each also with `student`, `id`, `score`, `max_score`, `missing`
            and `set_apart`. The last holds the reasons for a person to look; with any, the
            score is None.
        ok: Whether nothing is wrong, missing or set apart.

    Example:
        >>> import pathlib, symdescent as sd
        >>> sheet = "format = 1\\n[[problem]]\\nobjective = 'x^2+2y^2'\\nstart = [2, 1]\\n"
        >>> _ = pathlib.Path("week3.toml").write_text(sheet + "points = 6")
        >>> (work,) = sd.check("x1 = (2/3, -1/3) \\n x2 = (2/9, 1/9)", sheet="week3.toml").works
        >>> print(work.score, work.missing)
        4 ['problem 1, step 3']
    """

    def __init__(
        self, sources: Sequence[Any], sheet: Sheet, hints: bool, grades: GradingFile | None
    ) -> None:
        problems = []
        for number, (entry, result) in enumerate(zip(sheet._file.entries, sheet.problems), 1):
            with result._computing():
                options = marking_options(entry.task, entry.options)
                problems.append(SetProblem(number, options, result._asked_for(), entry.worth))
        given = (*sheet._inputs, *([grades.path] if grades else []))
        try:
            own = {os.path.realpath(path) for path in given}
            files = [
                f
                for f in files_among(sources)
                if not (isinstance(f, Found) and os.path.realpath(f.path) in own)
            ]
            if not (submissions := submissions_of(files)):
                raise InputError("There is no work to mark.")
            mark = functools.partial(scored, problems, sheet._file.are_variants)
            self._students = mapped(mark, submissions, "students", lost)
        finally:
            close_archives()
        super().__init__(
            [work for one in self._students for work in one.works], sheet._style, hints
        )
        self._inputs = (*given, *{file.path for file in files if isinstance(file, Found)})
        self._grades, self._notes = grades, unscored_parts(problems)
        self._numbers = [] if sheet._file.are_variants else [p.number for p in problems]

    @property
    def ok(self) -> bool:
        return super().ok and not any(one.doubts or one.named(MISSING) for one in self._students)

    def _per_student(self, per_file: Sequence[dict[str, Any]]) -> Iterator[dict[str, Any]]:
        files = iter(per_file)
        for student in self._students:
            own = [next(files) for _ in student.works]
            yield {
                "file": "; ".join(one["file"] for one in own),
                "first_error": next(filter(None, (one["first_error"] for one in own)), None),
                "error": " ".join(filter(None, (one["error"] for one in own))) or None,
                "notes": [note for one in own for note in one["notes"]],
                "method": "; ".join(filter(None, (one["method"] for one in own))) or None,
                "marks": [mark for one in own for mark in one["marks"]],
                "student": student.student,
                "id": student.identifier or None,
                "score": _decimal(student.score),
                "max_score": _decimal(student.most),
                "missing": student.named(MISSING),
                "set_apart": [*student.doubts],
            }

    @cached_property
    def works(self) -> list[Any]:
        return [
            ScoredWork(**one)
            for one in self._per_student([w._asdict() for w in self._marked_works()])
        ]

    def _data(self) -> dict[str, Any]:
        works = [
            one
            | {
                key: one[key] if one[key] is None else f"{one[key]:f}"
                for key in ("score", "max_score")
            }
            for one in self._per_student(super()._data()["works"])
        ]
        mistakes = [
            {"diagnosis": diagnosis, "students": many}
            for diagnosis, many, _ in common_mistakes(self._students)
        ]
        return {"works": works, "mistakes": mistakes, "notes": self._notes}

    def _rows(self) -> Iterator[list[object]]:
        columns = (f"problem {number}" for number in self._numbers)
        yield [
            "student",
            "id",
            "score",
            "max_score",
            *columns,
            "wrong",
            "missing",
            "set_apart",
            "file",
        ]
        for one in self._students:
            earned = {o.problem.number: points_text(o.earned) for o in one.outcomes if o.standings}
            is_marked = any(work.findings for work in one.works)
            yield [
                *(one.student, one.identifier),
                *(None if one.score is None else points_text(one.score), points_text(one.most)),
                *(earned.get(number) if is_marked else None for number in self._numbers),
                *("; ".join(one.named(kind)) if is_marked else None for kind in (SPOILT, MISSING)),
                " ".join(one.doubts),
                "; ".join(work.name for work in one.works),
            ]

    def _summary(self) -> Document:
        title = f"{self._style.title}: scores" if self._style.title else "Scores"
        return Document(title, [*summary_blocks(self._students, self._notes)])

    def _document(self, illustrated: bool) -> Document:
        """A terminal shows a class's summary alone."""
        if len(self._students) == 1:
            return _feedback(self._students[0], self._style, self._hints, illustrated)
        summary = self._summary()
        blocks: list[Block] = [*summary.blocks]
        for one in self._students if illustrated else ():
            blocks += [Heading(one.student), *feedback_blocks(one, self._style, self._hints, True)]
        return summary._replace(blocks=[*blocks, KEY_TO_MARKS] if illustrated else blocks)

    def save(self, path: str | os.PathLike[str], fragment: bool = False) -> None:
        """Write one file, or a folder with the scores, a summary and each student's feedback.

        Args:
            path: A folder if it is one already, or has no extension. With `grades`, the copy of
                the grading file goes there too.
            fragment: LaTeX without a preamble.
        """
        if not is_folder(path):
            return super().save(path, fragment)
        folder = Path(path)
        pages = mapped(
            functools.partial(_feedback_page, self._style, self._hints), self._students, "pages"
        )
        files = {
            SCORES: self._content("csv"),
            SUMMARY: render_html(self._summary()).encode(errors="replace"),
            **{
                f"{_FEEDBACK}/{name}": page
                for name, page in zip(_page_names(self._students), pages)
            },
        }
        notes = [*self._notes]
        if self._grades:
            files[_GRADES], remarks = self._grades.filled(self._students)
            notes += remarks
        if apart := sum(bool(one.doubts) for one in self._students):
            notes += [
                f"{apart} of {len(self._students)} are set apart, and have no score. {SUMMARY} "
                "says why."
            ]
        self._spare_inputs(*(folder / name for name in files))
        try:
            (folder / _FEEDBACK).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from None
        for name, content in files.items():
            write_whole(folder / name, content)
        for note in notes:
            warnings.warn(note, Notice, stacklevel=2)
        return None

    def __repr__(self) -> str:
        return f"<Scores: {len(self._students)} students>"


def _page_names(students: Sequence[Scored]) -> Iterator[str]:
    """Of letters and digits alone, whatever a zip calls its members, and each different."""
    taken: set[str] = set()
    for one in students:
        words = re.findall(r"[^\W_]+", unicodedata.normalize("NFC", one.student))
        stem = "_".join(filter(None, ["_".join(words)[:50] or "student", one.identifier[:20]]))
        names = (f"{stem}{f'_{n}' if n > 1 else ''}.html" for n in itertools.count(1))
        name = next(name for name in names if name.casefold() not in taken)
        taken.add(name.casefold())
        yield name
