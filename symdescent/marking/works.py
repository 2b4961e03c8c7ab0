"""From files or texts to marked works."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from symdescent.arithmetic.refusals import computing
from symdescent.basics import progress
from symdescent.basics.errors import FileError, InputError
from symdescent.marking.judge.marks import Work
from symdescent.marking.judge.work import marked_work
from symdescent.marking.model.assignment import assignment_for
from symdescent.marking.read.files import SUFFIXES, read_file, read_source
from symdescent.worlds.world import BITS


class Upload(NamedTuple):
    """A work that is never opened as a file. Its name only tells its format."""

    name: str
    content: str | bytes


def mark_works(sources: Sequence[Any], outside: Mapping[str, Any]) -> list[Work]:
    """A lone work that cannot be marked is refused; in a class it is reported with the rest."""
    if not sources:
        raise InputError("There is no work to mark.")
    with computing(0, BITS):
        if "objective" in outside:
            assignment_for(outside)
    works, report = [], progress.listener.get()
    for count, source in enumerate(sources):
        report("files", count, len(sources))
        is_file = isinstance(source, os.PathLike) or (
            isinstance(source, str) and _names_file(source)
        )
        name = os.fspath(source) if is_file else f"work {count + 1}" if sources[1:] else "work"
        name, source = source if isinstance(source, Upload) else (name, source)
        try:
            if not is_file and not isinstance(source, str | bytes):
                raise InputError("Work is given as text or as a pathlib.Path.")
            read = read_file(Path(name)) if is_file else read_source(source, name)
            with computing(0, BITS):
                works.append(marked_work(name, read, outside))
        except InputError as error:
            if len(sources) == 1:
                is_named = isinstance(error, FileError) or not is_file
                raise (error if is_named else error.within(name)) from None
            works.append(Work(name, error=str(error)))
    return works


def _names_file(text: str) -> bool:
    return not re.search(r"[\n=]", text) and text.lower().endswith(SUFFIXES)
