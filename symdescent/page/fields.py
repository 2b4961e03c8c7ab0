"""The page's fields. Those of the methods follow from the registry."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from html import escape
from importlib import resources
from string import Template
from typing import Any

from symdescent.basics.errors import flag
from symdescent.document.style import CHOICES, PRESETS
from symdescent.files.formats import FORMAT_OF_SUFFIX
from symdescent.methods.registry import CONSTANTS, DIRECTIONS, RULES, SEARCHES, Entry

_ACRONYMS = {"cg": "Conjugate gradients", "bfgs": "BFGS", "dfp": "DFP", "sr1": "SR1"}
_EXERCISES = {
    **{
        name: f"Steepest descent, {rule}"
        for name, rule in (
            ("exact", "exact search"),
            ("fixed", "fixed step"),
            ("schedule", "steps that shrink"),
            ("armijo", "Armijo"),
            ("wolfe", "Wolfe"),
            ("strong-wolfe", "strong Wolfe"),
        )
    },
    "analysis": "Eigenvalues and rates",
    "golden": "Golden section",
}
LABELS = {
    **{name: name.replace("_", " ").capitalize().replace("hess", "Hess") for name in CONSTANTS},
    "previous": "Previous point",
    "objective": "Objective",
    "start": "Start",
    "direction": "Method",
    "step_size": "Step size",
    "steps": "Steps",
    "tol": "Tolerance",
    "subject_to": "Constraints",
    "maximize": "Maximize",
    "variables": "Variables",
    "assume": "Assume",
    "closed_form": "Closed form",
    "interval": "Interval",
    "at": "At the point",
    "gap": "Gap",
    "ask": "Topics",
    "digits": "Digits",
}
_FLAGS = {flag(name): f"“{label}”" for name, label in LABELS.items()}
_FORMAT_NAMES = {"latex": "LaTeX", "markdown": "Markdown", "word": "Word", "text": "Text"}


def in_page_words(message: str) -> str:
    """Refusals name the command's flags, and the page has fields."""
    return re.sub(r"--[a-z]+(?:-[a-z]+)*", lambda found: _FLAGS.get(found[0], found[0]), message)


def _title(name: str) -> str:
    is_eponym = name in ("gauss-newton", "frank-wolfe", "polak-ribiere", "strong-wolfe")
    words = name.title() if is_eponym else name.replace("-", " ").capitalize()
    return _ACRONYMS.get(name, words.replace("Strong-", "Strong ").replace("Kkt", "KKT"))


def _options(titles: Mapping[str, str]) -> str:
    return "".join(
        f'<option value="{escape(name)}">{escape(title)}</option>' for name, title in titles.items()
    )


def _titled(names: Iterable[str]) -> str:
    return _options({name: _title(name) for name in names})


def _methods(entries: Mapping[str, Entry]) -> str:
    """Each tells the page which constants it takes."""
    typed = sorted((e for e in entries.values() if e.is_typed), key=lambda e: e.name != "steepest")
    return "".join(
        f'<option value="{e.name}" data-takes="{" ".join(e.options)}">{_title(e.name)}</option>'
        for e in typed
    )


def _constants() -> Iterator[str]:
    for name, option in CONSTANTS.items():
        yield (
            f'<div class="field" data-constant="{name}" hidden><label for="{name}">{LABELS[name]}'
            f'</label><input id="{name}" name="{name}" aria-describedby="{name}-help">'
            f'<small id="{name}-help">{escape(option.help)}</small></div>'
        )


def static_file(name: str) -> str:
    return (resources.files(__package__) / "static" / name).read_text("utf-8")


def index_page(choices: Mapping[str, Any], upload: int) -> str:
    """`choices` come from a worker, since the server itself loads none of the mathematics."""
    formats = {
        suffix: f"{_FORMAT_NAMES.get(kind, kind.upper())} ({suffix})"
        for suffix, kind in FORMAT_OF_SUFFIX.items()
    }
    # "steepest" gives the same exercises as "exact".
    kinds = sorted((k for k in choices["kinds"] if k != "steepest"), key=lambda k: k != "exact")
    return Template(static_file("index.html")).substitute(
        directions=_methods(DIRECTIONS),
        rules=_methods(RULES),
        on_a_set=" ".join(DIRECTIONS["projection"].options),
        constants="".join(_constants()),
        searches=_titled(SEARCHES),
        derivations=_options(choices["derivations"]),
        kinds=_options({kind: _EXERCISES.get(kind) or _title(kind) for kind in kinds}),
        books=_options({book: book.title() for book in PRESETS}),
        numbers=_titled(CHOICES["numbers"][1:]),
        details=_titled(detail for detail in CHOICES["detail"] if detail != "normal"),
        suffixes=",".join(choices["suffixes"]),
        upload=upload,
        formats=_options(formats),
    )
