"""Any file of work to passages: which reader it needs, or why it is refused."""

from __future__ import annotations

import re
from pathlib import Path

from symdescent.basics.errors import InputError
from symdescent.files.decoding import MAX_BYTES, MAX_BYTES_WITH_PICTURES, decode, split_lines
from symdescent.marking.read.limits import check_size
from symdescent.marking.read.passages import Source

_FORMATS = {
    **dict.fromkeys((".txt", ".csv", ".tsv"), ""),
    **dict.fromkeys((".tex", ".latex", ".ltx"), "latex"),
    **dict.fromkeys((".md", ".markdown", ".rmd", ".qmd"), "markdown"),
    **dict.fromkeys((".html", ".htm", ".xhtml"), "html"),
    ".ipynb": "notebook",
    **dict.fromkeys((".xlsx", ".xlsm", ".docx"), ""),
}
SUFFIXES = tuple(_FORMATS)

_TYPE_IT = "Type the calculation as text, Markdown or LaTeX, and send that."
_REFUSED = {
    rb"%PDF-": "This is a PDF file. Send what it was made from (.tex, .docx, .md or .ipynb), or "
    "type the calculation as text.",
    rb"\x89PNG": f"This is a PNG picture. {_TYPE_IT}",
    rb"\xff\xd8\xff": f"This is a JPEG picture. {_TYPE_IT}",
    rb"GIF8[79]a": f"This is a GIF picture. {_TYPE_IT}",
    rb"RIFF....WEBP": f"This is a WebP picture. {_TYPE_IT}",
    rb"II\*\0|MM\0\*": f"This is a TIFF picture. {_TYPE_IT}",
    rb"\0...ftyp(?:hei|hev|mif|msf|avif)": f"This is a HEIC picture. {_TYPE_IT}",
    rb"\xd0\xcf\x11\xe0": "This is an old Word or Excel file, or one with a password. Save it as "
    ".docx or .xlsx, with no password.",
    rb"\{\\rtf": "This is a rich-text file. Save it as .docx or as plain text.",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a": "This is an archive. Unpack it and send the files in it.",
}
_HTML = re.compile(
    r"(?is)\s*+(?:<\?xml[^>]*>\s*)?(?:<!--[^>]*>\s*)*+<(?:!doctype html|html|body)\b"
)
_NOTEBOOK = re.compile(r'\s*\{\s*"(?:cells|nbformat\w*|metadata)"\s*:')
_CODE_FENCE = re.compile(r"(?m)^```[ {]*[A-Za-z]")
_LATEX = re.compile(r"(?m)^[ \t]*\\documentclass\b|^[^%\n]*\\begin\{document\}")


def read_source(content: bytes | str, name: str = "") -> Source:
    """Read a file's content, or typed text. The suffix of `name` tells the format."""
    check_size(len(content), MAX_BYTES_WITH_PICTURES)
    try:
        if isinstance(content, str):
            return _read_text(content.removeprefix("\ufeff"), len(content), name)
        for magic, refusal in _REFUSED.items():
            if re.match(magic, content, re.DOTALL):
                raise InputError(refusal)
        if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            from symdescent.marking.read.archives import read_archive

            return read_archive(content)
        return _read_text(decode(content), len(content), name)
    except RecursionError:
        raise InputError(
            "The file is nested too deeply to read. Send the calculation alone, as text."
        ) from None


def _read_text(text: str, size: int, name: str) -> Source:
    kind = _FORMATS.get(Path(name).suffix.lower()) or _sniffed(text)
    if kind == "notebook":
        from symdescent.marking.read.notebook import read_notebook

        return read_notebook(text)
    if kind == "html":
        from symdescent.marking.read.html import read_html

        return read_html(text)
    check_size(size)
    lines = split_lines(text)
    if kind == "latex":
        from symdescent.marking.read.latex import read_latex

        return read_latex(lines)
    if kind == "markdown":
        from symdescent.marking.read.markdown import read_markdown

        return read_markdown(lines)
    from symdescent.marking.read.plain import read_plain

    return read_plain(lines)


def _sniffed(text: str) -> str:
    if _NOTEBOOK.match(text):
        return "notebook"
    if _HTML.match(text):
        return "html"
    if _LATEX.search(text, 0, MAX_BYTES):
        return "latex"
    return "markdown" if _CODE_FENCE.search(text, 0, MAX_BYTES) else "plain"
