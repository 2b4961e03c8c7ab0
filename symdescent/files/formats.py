"""The output formats, by name and by file extension."""

import os

from symdescent.basics.errors import InputError

FORMAT_OF_SUFFIX = {
    ".tex": "latex",
    ".pdf": "pdf",
    ".md": "markdown",
    ".html": "html",
    ".docx": "word",
    ".json": "json",
    ".csv": "csv",
    ".txt": "text",
}
QUIZ_OF_SUFFIX = {".xml": "moodle", ".zip": "canvas"}
PRINTED_FORMATS = ("text", "latex", "markdown", "html", "json", "csv")
PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


def format_of(path: str | os.PathLike[str], of_a_sheet: bool = False) -> str:
    formats = FORMAT_OF_SUFFIX | (QUIZ_OF_SUFFIX if of_a_sheet else {})
    suffix, known = os.path.splitext(path)[1].lower(), " ".join(formats)
    if suffix not in formats:
        raise InputError(f"Cannot tell the format of {path}. End its name in one of {known}.")
    return formats[suffix]


def is_folder(path: str | os.PathLike[str]) -> bool:
    """Whether an output's name asks for one."""
    return os.path.isdir(path) or not os.path.splitext(path)[1]
