"""Makes a PDF with the user's TeX, or says what to install."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from symdescent.basics.errors import InputError
from symdescent.render.files import write_whole
from symdescent.render.latex_preamble import FOR_LUALATEX

_ENGINES = ("pdflatex", "lualatex", "xelatex")
_OPTIONS = ("-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape")
_TEX_SECONDS = 300
_PACKAGES = "texlive-latex-recommended texlive-pictures texlive-science"
_LOST_LETTER = re.compile(r"Missing character: There is no .*?\(U\+([0-9A-F]+)\)")
_LACKING = re.compile("not found|cannot be found|not loadable|luaotfload|can't find", re.IGNORECASE)


class NoPdf(Exception):
    """The reason, as a sentence without its full stop."""


def write_pdf(path: Path, latex: str) -> None:
    try:
        pdf = typeset(latex)
    except NoPdf as cause:
        source = _kept_source(path, latex)
        raise InputError(f"{cause}. The LaTeX source is kept in {source}.") from None
    write_whole(path, pdf)


def typeset(latex: str) -> bytes:
    needs_lua = latex.startswith(FOR_LUALATEX)
    packages = _PACKAGES + (" texlive-luatex lmodern" if needs_lua else "")
    install = f"Install TeX Live, MacTeX or MiKTeX (on Debian: {packages})"
    engine = next(filter(shutil.which, ("lualatex",) if needs_lua else _ENGINES), None)
    if engine is None:
        lack = "This text needs LuaLaTeX, which was not found" if needs_lua else "No TeX was found"
        raise NoPdf(f"{lack}. {install}")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "document.tex").write_text(latex, encoding="utf-8")
        # A table that breaks across pages learns its column widths on the first pass.
        for _ in range(2 if "longtable" in latex else 1):
            _run(engine, folder, install)
        pdf = Path(folder, "document.pdf")
        content = pdf.read_bytes() if pdf.is_file() else b""
    if not content.startswith(b"%PDF"):
        raise NoPdf(f"{engine} reported no error but wrote no PDF. Check that it works by itself")
    return content


def _run(engine: str, folder: str, install: str) -> None:
    try:
        done = subprocess.run(
            [engine, *_OPTIONS, "document.tex"],
            cwd=folder,
            env={**os.environ, "max_print_line": "1000"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_TEX_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise NoPdf(f"{engine} took too long") from None
    except OSError as error:
        raise NoPdf(f"{engine} could not be started ({error.strerror}). {install}") from None
    # A TeX from before 2021 reports a lost letter only in its log, and carries on.
    log = Path(folder, "document.log")
    report = (done.stdout + (log.read_bytes() if log.is_file() else b"")).decode(errors="replace")
    if lost := _LOST_LETTER.search(report):
        from symdescent.render.fonts import font_advice

        raise NoPdf(font_advice(chr(int(lost[1], 16))))
    if done.returncode:
        errors = (line[1:].strip(" .") for line in report.splitlines() if line.startswith("!"))
        cause = next(errors, "no reason given")
        mend = f". {install}" if _LACKING.search(cause) or not log.is_file() else ""
        raise NoPdf(f"{engine} failed ({cause}){mend}")


def _kept_source(path: Path, latex: str) -> Path:
    """The source goes under a free name, since the user did not ask to replace any .tex file."""
    source, count = path.with_suffix(".tex"), 1
    while source.exists() and source.read_bytes() != latex.encode():
        count += 1
        source = path.with_name(f"{path.stem}-{count}.tex")
    write_whole(source, latex.encode())
    return source
