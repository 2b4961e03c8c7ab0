"""What every result can do: print itself in each format, and save itself."""

from __future__ import annotations

import contextlib
import os
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterable
from pathlib import Path
from typing import Any

from symdescent.arithmetic.refusals import computing
from symdescent.basics.errors import InputError
from symdescent.basics.verdicts import FAILS
from symdescent.document.blocks import Document, Picture
from symdescent.document.style import Style
from symdescent.files.formats import format_of

JSON_FORMAT = 1


class Result(ABC):
    _style: Style
    _inputs: tuple[Path, ...] = ()
    _is_a_sheet = False

    @abstractmethod
    def _document(self, illustrated: bool) -> Document:
        """`illustrated` formats show a picture without being asked."""

    @abstractmethod
    def _data(self) -> dict[str, Any]: ...

    @abstractmethod
    def _rows(self) -> Iterable[Iterable[object]]: ...

    def _streamed_data(self) -> dict[str, Any]:
        """As `_data`, but a long list may be an iterator."""
        return self._data()

    def _computing(self) -> contextlib.AbstractContextManager[None]:
        return computing(self._style.digits)

    def _written(self, illustrated: bool = False) -> Document:
        with self._computing():
            return self._document(illustrated)

    @property
    def ok(self) -> bool:
        """False if a check failed, or if marked work has a wrong or unreadable line."""
        return all(check.verdict != FAILS for check in getattr(self, "checks", ()))

    def text(self) -> str:
        """Plain Unicode, as the terminal shows it."""
        from symdescent.render.text import render_text

        return render_text(self._written())

    def latex(self, fragment: bool = False) -> str:
        """A whole document, or with `fragment` a body for `\\input`."""
        from symdescent.render.latex import render_latex

        return render_latex(self._written(), fragment)

    def markdown(self) -> str:
        """For GitHub, Jupyter and pandoc."""
        from symdescent.render.markdown import render_markdown

        return render_markdown(self._written())

    def html(self) -> str:
        """One page that needs no other file."""
        from symdescent.render.html import render_html

        return render_html(self._written(illustrated=True))

    def json(self) -> str:
        """The values, exactly, as strings in Python's syntax."""
        return b"".join(self._json_pieces()).decode()

    def _json_pieces(self) -> Generator[bytes, None, None]:
        from symdescent.render.json_lines import render_json

        with self._computing():
            yield from render_json({"format": JSON_FORMAT, **self._streamed_data()})

    def csv(self) -> str:
        """A table for a spreadsheet."""
        from symdescent.render.spreadsheet import render_csv

        with self._computing():
            return render_csv(self._rows())

    def save(self, path: str | os.PathLike[str], fragment: bool = False) -> None:
        """Write a file, whole or not at all.

        Args:
            path: Its extension picks the format: .tex .pdf .docx .md .html .json .csv or .txt.
                A sheet also gives a quiz: .xml for Moodle, .zip for Canvas. What that cannot
                hold is named in a warning.
            fragment: LaTeX without a preamble.
        """
        from symdescent.render.files import write_whole

        path = Path(path)
        kind = format_of(path, self._is_a_sheet)
        if fragment and kind != "latex":
            raise InputError("--fragment is for LaTeX. Write to a .tex file, or drop it.")
        self._spare_inputs(path)
        if kind == "pdf":
            from symdescent.render.latex import render_latex
            from symdescent.render.pdf import write_pdf

            write_pdf(path, render_latex(self._written(illustrated=True)))
        elif kind == "json":
            with contextlib.closing(self._json_pieces()) as pieces:
                write_whole(path, pieces)
        else:
            write_whole(path, self._content(kind, fragment))

    def _spare_inputs(self, *paths: Path) -> None:
        def identity(path: Path) -> tuple[int, int]:
            status = path.stat()
            return status.st_dev, status.st_ino

        inputs = {identity(source) for source in self._inputs if os.path.exists(source)}
        for path in paths:
            if os.path.exists(path) and identity(path) in inputs:
                raise InputError(
                    f"{path} is one of the input files. Choose another name for the output."
                )

    def _content(self, kind: str, fragment: bool = False) -> bytes:
        """A file in any format that needs no TeX."""
        if kind == "word":
            from symdescent.render.word import render_word

            return render_word(self._written(illustrated=True))
        text: str = self.latex(fragment) if kind == "latex" else getattr(self, kind)()
        # Without the byte-order mark, Excel misreads accents in a CSV file.
        marked = kind == "csv" and not text.isascii()
        return text.encode("utf-8-sig" if marked else "utf-8", "replace")

    def __str__(self) -> str:
        return self.text()

    def _repr_markdown_(self) -> str:
        return self.markdown()

    def _repr_latex_(self) -> str:
        from symdescent.render.notebook import notebook_latex

        return notebook_latex(self._written())

    def _ipython_display_(self) -> None:
        """A result with pictures needs several outputs. IPython shows any other in its own way."""
        document = self._written()
        if not any(isinstance(block, Picture) for block in document.blocks):
            raise NotImplementedError
        from IPython.display import publish_display_data

        from symdescent.render.notebook import notebook_outputs

        for output in notebook_outputs(document):
            publish_display_data(output)
