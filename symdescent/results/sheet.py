"""The result of `sheet`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from symdescent.document import Block, Document, Heading, Paragraph, say
from symdescent.errors import InputError
from symdescent.results.base import Result
from symdescent.sheets.file import SheetFile
from symdescent.style import Style


def _paragraphs(text: str) -> list[Block]:
    return [say(" ".join(part.split())) for part in text.split("\n\n") if part.strip()]


class Sheet(Result):
    def __init__(
        self, path: Path, file: SheetFile, problems: Sequence[Any], style: Style, solutions: bool
    ) -> None:
        self.problems = list(problems)
        self._inputs, self._file, self._style, self._solutions = (path,), file, style, solutions

    def _document(self, illustrated: bool) -> Document:
        blocks = _paragraphs(self._file.text)
        for number, (entry, result) in enumerate(zip(self._file.entries, self.problems), 1):
            try:
                with result._computing():
                    title, own = (
                        result._document(False) if self._solutions else ("", result._exercise())
                    )
            except InputError as error:
                raise InputError(f"In problem {number}: {error}") from None
            title = result._style.title or title
            blocks += [
                Heading(f"Problem {number}" + f": {title}" * bool(title)),
                *_paragraphs(entry.text),
            ]
            blocks += [
                b._replace(lead="") if isinstance(b, Paragraph) and b.lead == "Problem." else b
                for b in own
            ]
        return Document(
            (self._style.title or "Problem sheet") + " (solutions)" * self._solutions, blocks
        )

    def _data(self) -> dict[str, Any]:
        problems = []
        for entry, result in zip(self._file.entries, self.problems):
            with result._computing():
                given = {name: str(value) for name, value in entry.options.items()}
                problems.append(
                    {
                        "task": entry.task,
                        "text": entry.text,
                        **(result._data() if self._solutions else given),
                    }
                )
        return {"title": self._style.title, "problems": problems}

    def _rows(self) -> Iterator[list[object]]:
        for number, (entry, result) in enumerate(zip(self._file.entries, self.problems), 1):
            with result._computing():
                rows = list(result._rows() if self._solutions else entry.options.items())
            yield from ([f"problem {number}", *row] for row in rows)

    def __repr__(self) -> str:
        return f"<Sheet: {len(self.problems)} problems>"
