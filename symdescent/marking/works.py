"""From files or texts to marked works."""

from __future__ import annotations

import functools
import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from symdescent.arithmetic.refusals import computing
from symdescent.basics.errors import FileError, InputError
from symdescent.basics.parallel import mapped
from symdescent.files.gathering import (
    Found,
    close_archives,
    gathered,
    is_by_product,
    nested_files,
)
from symdescent.marking.judge.marks import Work
from symdescent.marking.judge.work import marked_work
from symdescent.marking.model.assignment import assignment_for
from symdescent.marking.read.files import SUFFIXES, read_source
from symdescent.marking.read.passages import Source
from symdescent.worlds.world import BITS

FAILED_ON_IT = "symdescent failed on this file. The fault is its own, and not the student's."


class Upload(NamedTuple):
    """A work that is never opened as a file. Its name only tells its format."""

    name: str
    given: str | bytes | InputError
    inner: str = ""

    def content(self) -> str | bytes:
        if isinstance(self.given, InputError):
            raise self.given
        return self.given


File = Found | Upload


def files_among(sources: Sequence[Any]) -> list[File]:
    """A folder or a zip that cannot be read is refused if it is all there is."""
    if not sources:
        raise InputError("There is no work to mark.")
    files: list[File] = []
    for count, source in enumerate(sources, 1):
        if isinstance(source, os.PathLike) or (isinstance(source, str) and _names_file(source)):
            try:
                files += gathered(Path(source))
            except InputError as error:
                if len(sources) == 1:
                    raise
                files.append(Upload(os.fspath(source), error))
        elif isinstance(source, Upload):
            files.append(source)
        else:
            refusal = InputError("Work is given as text or as a pathlib.Path.")
            given = source if isinstance(source, str | bytes) else refusal
            files.append(Upload(f"work {count}" if sources[1:] else "work", given))
    return files


def _names_file(text: str) -> bool:
    return not re.search(r"[\n=]", text) and text.lower().endswith((*SUFFIXES, ".zip"))


def without_by_products(files: Sequence[File]) -> list[File]:
    """What TeX leaves beside a file that can be read, its PDF included, is no further work."""

    def stem(file: File) -> str:
        """Without the number that Canvas gives each attachment."""
        return re.sub(r"(_\d+)_\d+_", r"\1_", os.path.splitext(file.name)[0])

    readable = {stem(file) for file in files if file.name.lower().endswith(SUFFIXES)}
    kept = [
        file
        for file in files
        if not (file.inner and is_by_product(file.inner))
        and not (file.inner.lower().endswith((".pdf", ".log")) and stem(file) in readable)
    ]
    return kept or [*files]


def with_zips_opened(file: File) -> Sequence[File]:
    if not file.name.lower().endswith(".zip"):
        return [file]
    try:
        content = file.content()
        members = nested_files(content) if isinstance(content, bytes) else ()
        inside = [Upload(f"{file.name}/{name}", given, name) for name, given in members]
    except InputError as error:
        return [Upload(file.name, error)]
    return without_by_products(inside) or [file]


def read(file: File) -> Source:
    return read_source(file.content(), file.name)


def _marked(outside: Mapping[str, Any], file: File) -> Work:
    source = read(file)
    with computing(0, BITS):
        return marked_work(file.name, source, outside)


def or_refusal(mark: Callable[[File], Work], file: File) -> Work:
    """One file must not stop a class, whatever goes wrong with it."""
    try:
        return mark(file)
    except InputError as error:
        return Work(file.name, error=str(error))
    except Exception:
        return Work(file.name, error=FAILED_ON_IT)


def _of_a_class(outside: Mapping[str, Any], file: File) -> list[Work]:
    return [or_refusal(functools.partial(_marked, outside), one) for one in with_zips_opened(file)]


def mark_works(sources: Sequence[Any], outside: Mapping[str, Any]) -> list[Work]:
    """A lone work that cannot be marked is refused; in a class it is reported with the rest."""
    with computing(0, BITS):
        if "objective" in outside:
            assignment_for(outside)
    try:
        files = without_by_products(files_among(sources))
        if files[1:] or files[0].inner:
            marked = mapped(
                functools.partial(_of_a_class, outside),
                files,
                "files",
                lambda file: [Work(file.name, error=FAILED_ON_IT)],
            )
            return [work for works in marked for work in works]
    finally:
        close_archives()
    try:
        return [_marked(outside, files[0])]
    except InputError as error:
        is_named = isinstance(error, FileError) or not isinstance(files[0], Found)
        raise (error if is_named else error.within(files[0].name)) from None
