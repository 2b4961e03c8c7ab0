"""Writes a file whole or not at all, and makes a PDF with the user's TeX."""

from __future__ import annotations

import contextlib
import os
import stat
from pathlib import Path

from symdescent.errors import InputError

_ENGINES = ("pdflatex", "lualatex", "xelatex")
_TEX_SECONDS = 300
_INSTALL = (
    "Install TeX Live, MacTeX or MiKTeX (on Debian: texlive-latex-recommended texlive-pictures "
    "texlive-science)"
)


def write_whole(path: Path, content: bytes) -> None:
    """Through a neighbouring file, so that a full disk cannot damage the one that is there."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{os.urandom(6).hex()}.part")
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(content)
            return
        with open(draft, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            if not os.access(target, os.W_OK):
                raise PermissionError(13, "the file is read-only")
            os.chmod(draft, stat.S_IMODE(target.stat().st_mode))
        os.replace(draft, target)
    except FileNotFoundError:
        raise InputError(f"Cannot write {path}: the folder {path.parent} does not exist.") from None
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_pdf(path: Path, latex: str) -> None:
    import shutil
    import subprocess
    import tempfile

    engine = next(filter(shutil.which, _ENGINES), None)
    if engine is None:
        raise _kept_source(path, latex, f"No TeX was found. {_INSTALL}")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "document.tex").write_text(latex, encoding="utf-8")
        command = [
            engine,
            "-interaction=nonstopmode",
            "-halt-on-error",
            "-no-shell-escape",
            "document.tex",
        ]
        # A table that breaks across pages learns its column widths on the first pass.
        for _ in range(2 if "longtable" in latex else 1):
            try:
                done = subprocess.run(
                    command,
                    cwd=folder,
                    stdin=subprocess.DEVNULL,
                    capture_output=True,
                    timeout=_TEX_SECONDS,
                )
            except subprocess.TimeoutExpired:
                raise _kept_source(path, latex, f"{engine} took too long") from None
            if done.returncode:
                log = done.stdout.decode(errors="replace").splitlines()
                cause = next(
                    (line[1:].strip(" .") for line in log if line.startswith("!")),
                    "no reason given",
                )
                mend = f". {_INSTALL}" if "not found" in cause else ""
                raise _kept_source(path, latex, f"{engine} failed ({cause}){mend}")
        write_whole(path, Path(folder, "document.pdf").read_bytes())


def _kept_source(path: Path, latex: str, cause: str) -> InputError:
    """The source goes under a free name, since the user did not ask to replace any .tex file."""
    source, count = path.with_suffix(".tex"), 1
    while source.exists() and source.read_bytes() != latex.encode():
        count += 1
        source = path.with_name(f"{path.stem}-{count}.tex")
    write_whole(source, latex.encode())
    return InputError(f"{cause}. The LaTeX source is kept in {source}.")
