"""Runs one command and delivers its result."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from symdescent.basics.errors import CheckFailed, InputError, Notice
from symdescent.cli.arguments import parse_arguments
from symdescent.cli.console import show, showing_progress, tell, terminal_width, wants_bold
from symdescent.files.formats import format_of, is_folder

DONE, FAILED, REFUSED = 0, 1, 2


def main(arguments: Sequence[str]) -> int:
    try:
        options = parse_arguments(arguments)
    except SystemExit as leaving:
        return int(leaving.code or DONE)
    try:
        with showing_progress() as finish_progress:
            return _run(options, finish_progress)
    except InputError as error:
        tell(f"symdescent: {error}")
        return FAILED if isinstance(error, CheckFailed) else REFUSED
    except MemoryError:
        tell("symdescent: The memory ran out. Ask for fewer steps or fewer digits.")
        return REFUSED


def _run(options: dict[str, Any], finish_progress: Any) -> int:
    from symdescent import api

    command, output = options.pop("command"), options.pop("output", None)
    printed, fragment = options.pop("format", None), options.pop("fragment", False)
    if command == "generate":
        return _generate(options, output)
    if command == "serve":
        return _serve(**options)
    # An unknown format or a missing pandoc is refused before a long run, not after it.
    to_a_folder = output and "sheet" in options and is_folder(output)
    if "grades" in options and "sheet" in options and not to_a_folder:
        raise InputError("The copy of the grading file goes into a folder. Add -o FOLDER.")
    if output and not to_a_folder and format_of(output, command == "sheet") == "word":
        from symdescent.render.word import find_pandoc

        find_pandoc()
    if output and "plot" in options and Path(output).resolve() == Path(options["plot"]).resolve():
        raise InputError("-o and --plot name the same file. Give each its own.")
    printed = printed or (None if output else "latex" if fragment else "text")
    if fragment and not output and printed != "latex":
        raise InputError("--fragment is for LaTeX. Use --format latex, or drop it.")
    result = _result(api, command, options)
    succeeded = result.ok
    finish_progress()
    if output:
        with warnings.catch_warnings(record=True) as raised:
            warnings.simplefilter("always", Notice)
            result.save(output, fragment)
        finish_progress()
        for warning in (one for one in raised if one.category is Notice):
            tell(f"symdescent: {warning.message}")
        tell(f"Wrote {output}.")
    if printed == "text":
        from symdescent.render.text import render_text

        show(render_text(result._written(), wants_bold(), terminal_width()))
    elif printed == "json":
        with contextlib.closing(result._json_pieces()) as pieces:
            for piece in pieces:
                show(piece)
    elif printed:
        show(
            result.latex(fragment) if printed == "latex" else getattr(result, printed)(),
            as_file=True,
        )
    if not succeeded and printed != "text" and command != "check":
        tell("symdescent: A check failed. Do not hand this out.")
    return DONE if succeeded else FAILED


def _result(api: Any, command: str, options: dict[str, Any]) -> Any:
    if command == "derive" and "name" not in options:
        from symdescent.results.derivation import Catalogue

        return Catalogue()
    if command == "check":
        options["work"] = [*map(Path, options["work"])]
    return getattr(api, command)(**options)


def _serve(host: str = "127.0.0.1", port: str | None = None, no_browser: bool = False) -> int:
    import threading
    import webbrowser

    from symdescent.page.server import serve
    from symdescent.page.workers import Limits

    def announce(address: str) -> None:
        show(f"symdescent is at {address}\n")
        tell("Press Ctrl+C to stop.")
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    serve(host, port, announce, Limits())
    return DONE


def _generate(options: dict[str, Any], output: str | None) -> int:
    from symdescent import api
    from symdescent.render.files import write_whole

    if output and Path(output).suffix.lower() != ".toml":
        raise InputError(
            "generate writes a sheet file, so end the name in .toml. Then run symdescent "
            "sheet on it."
        )
    text = api.generate(**options)
    if output:
        write_whole(Path(output), text.encode())
        tell(f"Wrote {output}.")
    else:
        show(text, as_file=True)
    return DONE
