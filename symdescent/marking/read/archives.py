"""Word and Excel files are zip archives: unpack them within limits, and tell which they are."""

from __future__ import annotations

import io
import zipfile

from symdescent.basics.errors import InputError
from symdescent.files.gathering import BOUNDED_METHODS, DAMAGED
from symdescent.marking.read.passages import Source

MAX_ENTRIES = 2_000
MAX_UNPACKED = 200_000_000
MAX_XML = 10_000_000
_SAVE_AGAIN = "Save it again as .docx or .xlsx, or send the calculation as text."


def read_archive(content: bytes) -> Source:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = archive.namelist()
            is_word = any(name.startswith("word/") for name in names)
            if not is_word and not any(name.startswith("xl/") for name in names):
                raise InputError(_other_archive(names))
            checked = _repacked(archive)
    except InputError:
        raise
    except DAMAGED:
        raise InputError(f"The file is cut off or damaged. {_SAVE_AGAIN}") from None
    notes = ["Pictures were not read."] if any("/media/" in name for name in names) else []
    if is_word:
        from symdescent.marking.read.word import read_word

        source = read_word(checked)
    else:
        from symdescent.marking.read.excel import read_excel

        source = read_excel(checked)
    return source._replace(notes=[*source.notes, *notes])


def _other_archive(names: list[str]) -> str:
    if "content.xml" in names:
        return "This is an OpenDocument file. Save it as .docx or .xlsx."
    return "This zip file is neither a .docx nor an .xlsx file. Unpack it and send the files in it."


def _repacked(archive: zipfile.ZipFile) -> bytes:
    """A new archive of the XML alone, so that no library meets a size that was not checked."""
    entries = archive.infolist()
    parts = {e.filename: e for e in entries if e.filename.lower().endswith((".xml", ".rels"))}
    if any(entry.flag_bits & 1 for entry in entries):
        raise InputError("The file is encrypted. Save it with no password.")
    if (
        len(entries) > MAX_ENTRIES
        or sum(entry.file_size for entry in entries) > MAX_UNPACKED
        or sum(entry.file_size for entry in parts.values()) > MAX_XML
    ):
        raise InputError(
            f"The file unpacks to more than the limit of {MAX_XML // 10**6} MB of markup, "
            f"{MAX_UNPACKED // 10**6} MB in all or {MAX_ENTRIES} parts. Send the calculation alone."
        )
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as copy:
        for name, entry in parts.items():
            if entry.compress_type not in BOUNDED_METHODS:
                raise zipfile.BadZipFile
            with archive.open(entry) as part:
                markup = part.read(entry.file_size + 1)
            if len(markup) != entry.file_size or b"<!ENTITY" in markup.replace(b"\0", b""):
                raise zipfile.BadZipFile
            copy.writestr(name, markup)
    return packed.getvalue()
