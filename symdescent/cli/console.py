"""Writing to a terminal or a pipe, whatever its encoding, and showing progress."""

from __future__ import annotations

import codecs
import contextlib
import os
import sys
import time
import unicodedata
from collections.abc import Callable, Iterator
from typing import Any

from symdescent.basics import progress
from symdescent.basics.errors import InputError

_QUIET_SECONDS = 0.5
_WIDEST, _NARROWEST = 96, 60
_STAND_INS = {
    **dict(
        zip("−–·×⟨⟩‖─⎡⎢⎣⎤⎥⎦′″’\u0304\u0303", [*"--**<>", "||", *"-[[[]]]'", "''", "'", "bar", "~"])
    ),
    "≈": "~",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "±": "+/-",
    "√": "sqrt",
    "∇": "grad ",
    "½": "(1/2)",
    "ᵀ": "'",
    "⋮": ":",
    "⋯": "...",
    "⋱": ".",
    "∑": "sum",
    "∈": "in",
    "→": "->",
    "∞": "infinity",
    "∂": "d",
    "⟹": "=>",
    "⟺": "<=>",
    "…": "...",
}


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    """x⁽¹⁾ as x^(1) and α as alpha, for a console that lacks them."""
    assert isinstance(error, UnicodeEncodeError)
    pieces, before = [], ""
    for character in error.object[error.start : error.end]:
        kind, name = unicodedata.decomposition(character)[:4], unicodedata.name(character, "")
        plain = (
            unicodedata.normalize("NFKD", character)
            .replace("−", "-")
            .encode("ascii", "ignore")
            .decode()
        )
        if character in _STAND_INS:
            plain, kind = _STAND_INS[character], ""
        elif name.startswith("GREEK"):
            plain = name.split()[-1].lower().replace("lamda", "lambda")
        mark = {"<sup": "^", "<sub": "_"}.get(kind, "") if kind != before else ""
        pieces.append(mark + (plain or "?"))
        before = kind
    return "".join(pieces), error.end


codecs.register_error("spelled-out", _spelled_out)


def _encoded(stream: Any, text: str, as_file: bool) -> bytes:
    encoding = "utf-8" if as_file and not stream.isatty() else stream.encoding or "ascii"
    try:
        return text.encode(encoding)
    except UnicodeEncodeError:
        return text.encode(
            encoding if encoding.lower().startswith("utf") else "ascii", "spelled-out"
        )


def _write(stream: Any, text: str | bytes, as_file: bool) -> None:
    if not hasattr(stream, "buffer"):
        stream.write(text if isinstance(text, str) else text.decode())
        return
    data = _encoded(stream, text, as_file) if isinstance(text, str) else text
    stream.flush()
    remaining = memoryview(data)
    while remaining:
        remaining = remaining[stream.buffer.write(remaining) :]
    stream.buffer.flush()


def show(text: str | bytes, as_file: bool = False) -> None:
    """`as_file` marks a format that is UTF-8 by definition."""
    try:
        if sys.stdout is not None:
            _write(sys.stdout, text, as_file)
    except OSError as error:
        # What is still buffered must not be flushed again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"Cannot write the output: {error.strerror}.") from None


def tell(message: str) -> None:
    with contextlib.suppress(OSError, AttributeError):
        _write(sys.stderr, message + "\n", as_file=False)


def _is_terminal(stream: Any) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def wants_bold() -> bool:
    return _is_terminal(sys.stdout) and not os.environ.get("NO_COLOR") and os.name != "nt"


def terminal_width() -> int:
    if not _is_terminal(sys.stdout):
        return _WIDEST
    return max(_NARROWEST, min(_WIDEST, os.get_terminal_size(sys.stdout.fileno()).columns - 1))


@contextlib.contextmanager
def showing_progress() -> Iterator[Callable[[], None]]:
    """A bar on a terminal, once a job has run for a moment. Yields what takes it away."""
    bars: list[Any] = []
    due = time.monotonic() + _QUIET_SECONDS

    def report(label: str, done: int, total: int | None) -> None:
        nonlocal due
        if time.monotonic() < due:
            return
        due = time.monotonic() + 0.1
        if not bars:
            bars.append(_started_bar())
        bars[0].update(bars[0].task_ids[0], description=label, completed=done, total=total)

    def finish() -> None:
        while bars:
            bars.pop().stop()

    token = progress.listener.set(report) if _is_terminal(sys.stderr) else None
    try:
        yield finish
    finally:
        finish()
        if token:
            progress.listener.reset(token)


def _started_bar() -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    columns = ("{task.completed:.0f} {task.description}", BarColumn(), TimeElapsedColumn())
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    bar.add_task("", total=None)
    bar.start()
    return bar
