"""Rewrites the generated files in this folder."""

from pathlib import Path

import symdescent as sd

HERE = Path(__file__).parent


def generated() -> dict[str, str]:
    sheet = HERE / "reference.toml"
    return {
        "reference.tex": sd.sheet(sheet).latex(),
        "reference.md": sd.sheet(sheet, pictures=False).markdown(),
        "attempt-report.md": sd.check((HERE / "attempt.txt").read_text("utf-8")).markdown(),
    }


if __name__ == "__main__":
    for name, text in generated().items():
        (HERE / name).write_text(text, encoding="utf-8", newline="\n")
