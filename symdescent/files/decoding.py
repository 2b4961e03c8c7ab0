"""A user's file: its bytes as lines of text, however it was saved."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from symdescent.basics.errors import FileError, InputError

MAX_BYTES = 1_000_000
MAX_BYTES_WITH_PICTURES = 20_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"%PDF": "a PDF file",
    b"PK\x03\x04": "a Word, Excel or zip file",
    b"\xd0\xcf\x11\xe0": "an old Word or Excel file",
    b"{\\rtf": "a rich-text file",
}
_CODE_PAGES = ("cp1252", "cp1253", "cp437", "mac_roman")
_MATHEMATICAL = set("²³¹·×÷½¼¾±–—’\u00a0αβγκλσφΑΒΚΛΣΦ√≈≤≥")


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise FileError(
            f"Cannot read {path}: {getattr(error, 'strerror', None) or error}."
        ) from None
    if len(data) > limit:
        raise FileError(f"{path} is larger than {limit // 10**6} MB, which is the limit.")
    return data


def decode(data: bytes, code_pages: bool = True) -> str:
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise InputError(f"This is {kind}. Save it as plain text or CSV.")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and data.count(0) > len(data) // 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise InputError("The file's UTF-16 text is damaged. Save it again as UTF-8.") from None
        if not code_pages:
            raise InputError(
                "The file is not in UTF-8, which TOML requires. Save it as UTF-8."
            ) from None
        text = data.decode(encoding, "replace")
        # A code page's letters are seldom valid UTF-8, so a few bad bytes among many are strays.
        if 4 * text.count("\ufffd") > len(re.findall(r"[^\0-\x7f]", text)):
            text = _in_code_page(data.removeprefix(codecs.BOM_UTF8))
    if "\0" in text.rstrip("\0"):
        raise InputError("This is not a text file. Save it as plain text or CSV.")
    return text


def _in_code_page(data: bytes) -> str:
    """The page that makes the most mathematics of the lines that hold any.

    A wrong guess cannot change a number: a stray letter makes its line unreadable.
    """

    def sense(text: str) -> int:
        formulas = [line for line in text.splitlines() if re.search(r"[=;,\t]", line)]
        outside_words = re.sub(r"(?<=[A-Za-z]{2})\w|\w(?=[A-Za-z]{2})", "", " ".join(formulas))
        return sum(character in _MATHEMATICAL for character in outside_words)

    return max((data.decode(page, "replace") for page in _CODE_PAGES), key=sense)


def split_lines(text: str) -> list[str]:
    return re.split(r"\r*\n|[\r\x85\u2028\u2029]", text.rstrip("\0\x1a"))
