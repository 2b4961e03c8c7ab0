"""How large a file may be."""

from __future__ import annotations

from symdescent.basics.errors import InputError
from symdescent.files.decoding import MAX_BYTES


def check_size(size: int, limit: int = MAX_BYTES, what: str = "The file") -> None:
    if size > limit:
        raise InputError(
            f"{what} is larger than {limit // 10**6} MB, which is the limit. "
            "Send the calculation alone."
        )


def check_text_size(characters: int) -> None:
    check_size(characters, what="The file's text, without its pictures,")
