"""Compiles LaTeX. Without it the tests skip, unless SYMDESCENT_REQUIRE_TOOLS forbids that."""

import os
import re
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


def is_fault(line):
    """exam's frame around a solution ignores the depth of its last line, up to a line's height."""
    too_high = re.match(r"Overfull \\vbox \(([\d.]+)pt", line)
    return float(too_high[1]) > 12 if too_high else line.startswith(("!", "Overfull"))


def compiled(source, folder, *files):
    """The lines of the log that report an error or a box that is too full."""
    require_tex(*files)
    (folder / "page.tex").write_text(source, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "page.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    faults = [line for line in done.stdout.splitlines() if is_fault(line)]
    return faults or ["pdflatex failed"] * bool(done.returncode)
