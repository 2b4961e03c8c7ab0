"""Compiles LaTeX. Without it the tests skip, unless SYMDESCENT_REQUIRE_TOOLS forbids that."""

import os
import shutil
import subprocess

import pytest


def require(present, what):
    if not present:
        stop = pytest.fail if os.environ.get("SYMDESCENT_REQUIRE_TOOLS") else pytest.skip
        stop(f"{what} is not installed")


def require_tex(*files):
    require(shutil.which("pdflatex"), "TeX")
    for name in ("booktabs.sty", "pgfplots.sty", "algpseudocode.sty", *files):
        found = subprocess.run(["kpsewhich", name], capture_output=True).stdout
        require(found, f"TeX's {name}")


def compiled(source, folder, *files):
    """The lines of the log that report an error or a line that is too wide."""
    require_tex(*files)
    (folder / "page.tex").write_text(source, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "page.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    faults = [
        line for line in done.stdout.splitlines() if line.startswith(("!", "Overfull \\hbox"))
    ]
    return faults or ["pdflatex failed"] * bool(done.returncode)
