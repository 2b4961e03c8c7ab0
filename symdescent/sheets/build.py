"""Works every problem of a sheet file."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Any

from symdescent import progress
from symdescent.errors import CheckFailed, InputError
from symdescent.sheets.file import Entry, SheetFile
from symdescent.verdicts import FAILS


def worked_problems(
    sheet: SheetFile, tasks: Mapping[str, Callable[..., Any]], overrides: Mapping[str, Any]
) -> list[Any]:
    """Also for the students' copy, so that no problem is set that cannot be solved."""
    shared = {name: value for name, value in sheet.presentation.items() if name != "title"}
    forced = {
        name: value for name, value in overrides.items() if name != "title" and value is not None
    }
    results, report = [], progress.listener.get()
    for number, entry in enumerate(sheet.entries, 1):
        report("problems", number - 1, len(sheet.entries))
        quiet = progress.listener.set(lambda *counts: None)
        try:
            result = tasks[entry.task](**{**shared, **entry.options, **forced})
            failed = [
                check.name for check in getattr(result, "checks", ()) if check.verdict == FAILS
            ]
        except InputError as error:
            raise InputError(
                f"In problem {number}, the key '{_key_at_fault(entry, str(error))}': {error}"
            ) from None
        finally:
            progress.listener.reset(quiet)
        if failed:
            raise CheckFailed(
                f"In problem {number}, the check {', '.join(failed)} failed. No sheet was written."
            )
        results.append(result)
    return results


def _key_at_fault(entry: Entry, message: str) -> str:
    """The key whose option the message begins with, or whose text it quotes."""
    opening = re.match(
        r"--([a-z-]+)|The (start)|f or its gradient is not defined at the (start)", message
    )
    if opening:
        return next(name for name in opening.groups() if name)
    for name in ("subject_to", "assume", "variables"):
        values = entry.options.get(name, [])
        quoted = any(
            str(v).strip()[:30] in message
            for v in (values if isinstance(values, list) else [values])
        )
        about = {"subject_to": "set|constraint|ball", "assume": "assum"}.get(
            name, "--variables\\.$"
        )
        if values and (quoted or re.search(about, message.splitlines()[0], re.IGNORECASE)):
            return name.replace("_", "-")
    named = [
        name
        for name in re.findall(r"--([a-z-]+)", message)
        if name.replace("-", "_") in entry.options
    ]
    return named[0] if named else "name" if entry.task == "derive" else "objective"
