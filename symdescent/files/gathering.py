"""The files behind a path, a folder, a zip or a wildcard. Nothing is unpacked to disk."""

from __future__ import annotations

import contextlib
import functools
import glob
import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from symdescent.basics.errors import FileError, InputError
from symdescent.files.decoding import MAX_BYTES_WITH_PICTURES, read_bytes

MOST_FILES, MOST_UNPACKED = 20_000, 2_000_000_000
SCORES, SUMMARY = "scores.csv", "summary.html"
"""A folder that holds both is output, and not work."""
DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, OSError, RuntimeError)
BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
"""Only these can be unpacked a bounded piece at a time."""
_CLUTTER = re.compile(r"(?i)(?:^|/)(?:\.[^./]|__MACOSX/|~\$|thumbs\.db$|desktop\.ini$)")
_BY_PRODUCTS = tuple(
    ".aux .out .toc .fls .fdb_latexmk .synctex.gz .bbl .blg .bib .sty .cls .toml".split()
)


class Found(NamedTuple):
    """A file on disk, or a member of a zip."""

    path: Path
    member: int | None = None
    inner: str = ""
    """Its path within the folder or the zip that was named, with forward slashes."""

    @property
    def name(self) -> str:
        return str(self.path) if self.member is None else self.inner

    def content(self) -> bytes:
        if self.member is None:
            return read_bytes(self.path, MAX_BYTES_WITH_PICTURES)
        archive = _opened(self.path)
        return _unpacked(archive, archive.infolist()[self.member])


def is_by_product(name: str) -> bool:
    return name.lower().endswith(_BY_PRODUCTS) or bool(_CLUTTER.search(name))


@functools.lru_cache(maxsize=1)
def _opened(path: Path) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(path)
    except DAMAGED as error:
        cause = getattr(error, "strerror", None) or "it is cut off, damaged or no zip file"
        raise FileError(f"Cannot read {path}: {cause}.") from None


def close_archives() -> None:
    _opened.cache_clear()


def _unpacked(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    if entry.file_size > MAX_BYTES_WITH_PICTURES:
        raise InputError(
            f"The file unpacks to more than {MAX_BYTES_WITH_PICTURES // 10**6} MB, the limit."
        )
    if entry.flag_bits & 1:
        raise InputError("The file is encrypted. Zip it with no password.")
    if entry.compress_type not in BOUNDED_METHODS:
        raise InputError("The file is compressed in an unusual way. Unpack it first.")
    try:
        with archive.open(entry) as member:
            return member.read(entry.file_size + 1)
    except DAMAGED:
        raise InputError("The file is damaged inside its zip.") from None


def _member_name(entry: zipfile.ZipInfo) -> str:
    """Many tools write UTF-8 without saying so."""
    name = entry.filename
    with contextlib.suppress(UnicodeError):
        name = name if entry.flag_bits & 0x800 else name.encode("cp437").decode()
    return name.replace("\\", "/")


def _members(archive: zipfile.ZipFile, most_files: int, most_bytes: int) -> list[tuple[int, str]]:
    entries = archive.infolist()
    # A member that is too large by itself is never unpacked, and costs the others nothing.
    size = sum(entry.file_size for entry in entries if entry.file_size <= MAX_BYTES_WITH_PICTURES)
    if len(entries) > most_files or size > most_bytes:
        raise InputError(
            f"The zip holds more than {most_files:,} files or {most_bytes // 10**6:,} MB, which "
            "is the limit."
        )
    names = enumerate(map(_member_name, entries))
    return [(at, name) for at, name in names if name[-1:] not in "/" and not _CLUTTER.search(name)]


def nested_files(content: bytes) -> Iterator[tuple[str, bytes | InputError]]:
    """Of a zip that a student handed in."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except DAMAGED:
        raise InputError("The zip is cut off or damaged.") from None
    for at, name in _members(archive, 200, 2 * MAX_BYTES_WITH_PICTURES):
        try:
            yield name, _unpacked(archive, archive.infolist()[at])
        except InputError as error:
            yield name, error


def _in_folder(folder: Path) -> Iterator[Found]:
    """A link is not followed, since an unpacked submission could point anywhere with one."""

    def refuse(error: OSError) -> None:
        raise FileError(f"Cannot read {error.filename}: {error.strerror}.")

    for root, folders, names in os.walk(folder, onerror=refuse):
        if {SCORES, SUMMARY} <= {*names}:
            folders.clear()
            continue
        folders.sort()
        for name in sorted(names):
            path = Path(root, name)
            inner = path.relative_to(folder).as_posix()
            if not _CLUTTER.search(inner) and path.is_file() and not path.is_symlink():
                yield Found(path, None, inner)


def _in_zip(path: Path) -> list[Found]:
    close_archives()
    archive = _opened(path)
    try:
        return [Found(path, at, name) for at, name in _members(archive, MOST_FILES, MOST_UNPACKED)]
    except InputError as error:
        raise error.within(str(path)) from None


def gathered(path: Path) -> list[Found]:
    if not os.path.lexists(path) and re.search(r"[*?[]", str(path)):
        if not (matches := sorted(glob.glob(str(path), recursive=True))):
            raise FileError(f"No file matches {path}.")
        return [*dict.fromkeys(one for match in matches for one in gathered(Path(match)))]
    if os.path.isdir(path):
        found = [*_in_folder(path)]
    elif path.suffix.lower() == ".zip":
        found = _in_zip(path)
    else:
        return [Found(path)]
    if not found:
        raise FileError(f"{path} holds no files.")
    return found
