"""Tells from the files' names which student handed in what."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Sequence

from symdescent.files.gathering import is_by_product
from symdescent.marking.students import Submission
from symdescent.marking.works import File, without_by_products

_MOODLE = re.compile(r"(?:^|/)([^/]*)_(\d+)_assignsubmission_")
_CANVAS = re.compile(r"(?:^|/)([^/_\s]+?)(?:_LATE)?_(\d+)_(?:\d+_[^/]+|text\.html|link\.html)$")
_ANONYMOUS = re.compile(r"(?:^|/)(?:LATE_)?(anon_[A-Za-z0-9]+)_[^/]+$")


def _shared_folder(files: Sequence[File]) -> str:
    """The one that a zip of a folder puts before every name."""
    folders = [file.inner.split("/")[:-1] for file in files if file.inner]
    return "".join(f"{part}/" for part in os.path.commonprefix(folders))


def _owner(file: File, shared: str) -> tuple[str, str, str]:
    """A key, a name and the platform's number. Otherwise a folder or a file is a student."""
    name = file.name.replace(os.sep, "/")
    if found := _MOODLE.search(name):
        return f"moodle {found[2]}", found[1], found[2]
    if found := _ANONYMOUS.search(name):
        return found[1], found[1], ""
    if found := _CANVAS.search(name):
        return f"canvas {found[1]} {found[2]}", found[1], found[2]
    inner = file.inner.removeprefix(shared)
    folder, is_in_a_folder, _ = inner.partition("/")
    if is_in_a_folder and folder.strip("."):
        return name.removesuffix(inner) + folder, folder, ""
    stem = os.path.splitext(name)[0]
    return stem, stem.rpartition("/")[2], ""


def submissions_of(files: Sequence[File]) -> list[Submission]:
    shared = _shared_folder(files)
    owned: dict[tuple[str, str, str], list[File]] = {}
    for file in files:
        owned.setdefault(_owner(file, shared), []).append(file)
    namesakes = Counter(name for _, name, number in owned if not number)
    return [
        Submission(key if namesakes[name] > 1 else name, number, without_by_products(own))
        for (key, name, number), own in owned.items()
        if number or not all(is_by_product(file.inner) for file in own)
    ]
