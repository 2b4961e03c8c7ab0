"""Coverage-guided fuzzing of a reader: anything but a result or an InputError is a fault.

Usage, after `pip install atheris`: python tests/fuzz.py formula|work|sheet [libFuzzer options]
"""

import contextlib
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["symdescent"]):
    import symdescent as sd
    from symdescent import api
    from symdescent.marking import works  # noqa: F401
    from symdescent.sheets import build  # noqa: F401

EXAMPLES = Path(__file__).parent.parent / "worked_examples"
SEEDS = {
    "formula": [
        "min f(x, y) = 4x² − 4xy + 2y^2 + a sin x cos y + e^-x + ln(1+y^2)/√2",
        "\\frac12 x^\\top Q x - \\langle b, x\\rangle, Q = "
        "\\begin{pmatrix}2&1\\\\1&3\\end{pmatrix}, b = [1; 0,5]",
        "||Ax - b||^2 s.t. 0 <= x <= 1 where A = diag(1, 2), b = (1, 2)",
        "[[3, -2], [-2, 4]]",
    ],
    "work": [
        (EXAMPLES / "attempt.txt").read_text("utf-8"),
        "f = x^2+4y^2\nsubject-to = x+y>=2\nx0 = (4,2)\nxbar0 = (6,-4)\nphi0(1) = 100 > 12 "
        "rejected\nd0 = (2,-6)",
        "f = x^2+2y^2\nk;x;y;alpha\n0;2;3;0,5\n1;0;1;0,1",
        "Q = [[3,-2],[-2,4]]\ngap = 1%\neigenvalues = (7 ± √17)/2\nkappa = 3.9\n0 < α < 1/3\n"
        "steps = 5\nx* = (0,0)",
    ],
    "sheet": [
        'format = 1\ntitle = "a"\n[[problem]]\nobjective = "x^2+2y^2"\nstart = [1, 2.5]\n'
        'step-size = "armijo"\nsubject-to = ["x>=1"]\ndigits = 4',
        'format = 1\nnotation = "beck"\n[[problem]]\ntask = "analyze"\nobjective = [[2, 1], '
        '[1, 2]]\ngap = 0.1\ntext = "b"\nat = [1, 1]',
    ],
}


def formula(data):
    text = data.decode("utf-8", "ignore")
    with contextlib.suppress(sd.InputError):
        return api.analyze(text)
    return api.solve(text, "1,2", steps=1)


def main(reader, options, folder):
    def sheet(data):
        (folder / "sheet.toml").write_bytes(data)
        return api.sheet(folder / "sheet.toml")

    def attempt(data):
        with contextlib.suppress(sd.InputError):
            result = {"formula": formula, "work": api.check, "sheet": sheet}[reader](data)
            assert result.latex() and result.text() and result.json()

    corpus = folder / "corpus"
    corpus.mkdir()
    for number, seed in enumerate(SEEDS[reader]):
        (corpus / str(number)).write_text(seed, encoding="utf-8")
    atheris.Setup([sys.argv[0], str(corpus), "-max_len=400", "-timeout=20", *options], attempt)
    atheris.Fuzz()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], sys.argv[2:], Path(scratch))
