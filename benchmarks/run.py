"""Times each job beside its peer in one run, and prints the ratios against their targets.

Usage: python benchmarks/run.py [WORD ...], where words pick jobs by name.
"""

from __future__ import annotations

import importlib.util
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import peers

import symdescent as sd

HERE = Path(__file__).parent
PROGRAM = shutil.which("symdescent", path=str(Path(sys.executable).parent)) or "symdescent"
MODEL = ["solve", "4x²−4xy+2y²", "--start", "2,3"]
ROUNDS = 9
LONG_WAITS = {
    "Newton with parameters": [
        "a x^4+b y^2+xy",
        "--start",
        "1,1",
        "--direction",
        "newton",
        "--steps",
        5,
    ],
    "a step size t": ["a x^4+b y^4+xy", "--start", "1,1", "--step-size", "t"],
    "three parameters": ["a x^2+b y^2+c z^2", "--start", "1,1,1"],
}
PEAK_OF = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
unit = 1 if sys.platform == "darwin" else 1024
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit)"""
PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath}
\newcommand{\x}{\mathbf{x}}
\newcommand{\g}{\mathbf{g}}
\newcommand{\col}[1]{\begin{pmatrix} #1 \end{pmatrix}}
\begin{document}
\section*{Problem 1}"""

Work = Callable[[], object]


class Job(NamedTuple):
    name: str
    ours: Work
    peer_name: str
    peer: Work
    target: float | None
    rounds: int = ROUNDS
    most_megabytes: float = math.inf


class Command(NamedTuple):
    words: list[str]

    def __call__(self) -> None:
        done = subprocess.run(self.words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        is_over_budget = b"grown too long" in done.stderr
        if (done.returncode > 1 and not is_over_budget) or b"Traceback" in done.stderr:
            raise RuntimeError(done.stderr.decode())


def process(*words: object) -> Work:
    return Command([str(word) for word in words])


def ours(*words: object) -> Work:
    return process(PROGRAM, *words)


def write_class(folder: Path, count: int) -> list[Path]:
    """One problem; each student rounds in their own way, and one in three slips somewhere."""
    run, chance = sd.solve("3x^2-2xy+2y^2-x", (2, 3)), np.random.default_rng(0)
    paths = []
    for student in range(count):
        places, slip = student % 5, chance.integers(27)
        lines = ["f(x, y) = 3x^2 - 2xy + 2y^2 - x", "x0 = (2, 3)"]
        for k, (here, following) in enumerate(zip(run.iterates, run.iterates[1:])):
            for name, values in (
                (f"g{k}", here.gradient),
                (f"alpha{k}", [here.step_size]),
                (f"x{k + 1}", following.x),
            ):
                values = [
                    value + int(chance.integers(1, 9)) * (len(lines) - 2 == slip)
                    for value in values
                ]
                typed = ", ".join(
                    f"{float(v):.{places + 1}f}" if places else str(v) for v in values
                )
                lines.append(f"{name} = ({typed})")
        paths.append(folder / f"student{student}.txt")
        paths[-1].write_text("\n".join(lines))
    return paths


def as_homework(path: Path) -> Path:
    """The same work as a LaTeX document, with macros, sentences and displays."""
    problem, start, *claims = path.read_text().splitlines()
    body = [f"We minimize ${problem}$ by steepest descent from ${start}$.".replace("x0", r"\x_0")]
    for claim in claims:
        name, k, value = re.split(r"(\d) = ", claim.replace(", ", r" \\ "))
        value = re.sub(r"(\d+)/(\d+)", r"\\frac{\1}{\2}", value[1:-1])
        if name == "alpha":
            body.append(rf"The exact line search then gives the step size $\alpha_{k} = {value}$.")
        else:
            body.append(rf"It follows that \[ \{name}_{{{k}}} = \col{{{value}}}. \]")
    path = path.with_suffix(".tex")
    path.write_text("\n".join([PREAMBLE, *body, r"\end{document}"]))
    return path


def dense_problem(size: int) -> tuple[np.ndarray, np.ndarray]:
    chance = np.random.default_rng(0)
    root = chance.normal(size=(size, size))
    return root @ root.T / size + 0.01 * np.eye(size), chance.normal(size=size)


def jobs(folder: Path) -> Iterator[Job]:
    sympy_import, solve = (
        process(sys.executable, "-c", "import sympy"),
        ours(*MODEL, "-o", folder / "s.tex"),
    )
    yield Job("3 steps to LaTeX", solve, "import sympy", sympy_import, 1.15)
    yield Job("--help", ours("--help"), "import sympy", sympy_import, 0.3)
    yield Job("--version", ours("--version"), "import sympy", sympy_import, 0.3)
    thousand = ours(*MODEL, "--steps", 1000, "--format", "json")
    yield Job(
        "1,000 exact steps",
        thousand,
        "SymPy script",
        process(sys.executable, HERE / "peers.py"),
        0.1,
        3,
    )
    if shutil.which("maxima"):
        maxima = process("maxima", "--very-quiet", "-b", HERE / "peer.mac")
        yield Job("1,000 exact steps", thousand, "Maxima script", maxima, 0.8)
    three = ours("solve", "2x^2+3/2*y^2+z^2+xy+yz-x-2y-3z", "--start", "0,0,0", "--steps", 60)
    yield Job("60 steps in 3 variables", three, "3 steps to LaTeX", solve, None)

    def rosenbrock() -> Any:
        return sd.solve(
            "100(y-x^2)^2+(1-x)^2", (-1.2, 1), step_size="armijo", tol=1e-4, arithmetic="float"
        )

    yield Job(
        "Rosenbrock, with checks", lambda: rosenbrock().checks, "NumPy loop", peers.rosenbrock, 2
    )
    matrix, b = dense_problem(1000)

    def dense() -> Any:
        return sd.solve(sd.Quadratic(matrix, b), np.zeros(1000), steps=200)

    yield Job(
        "dense quadratic, unchecked", dense, "NumPy loop", lambda: peers.dense(matrix, b, 200), None
    )
    yield Job(
        "dense quadratic, with checks",
        lambda: dense().checks,
        "NumPy loop",
        lambda: peers.dense(matrix, b, 200),
        2,
    )

    def bfgs() -> Any:
        method = {"direction": "bfgs", "step_size": "wolfe", "arithmetic": "float"}
        return sd.solve("100(y-x^2)^2+(1-x)^2", (-1.2, 1), tol=1e-5, **method)

    if importlib.util.find_spec("scipy"):
        yield Job("BFGS with Wolfe, warm", bfgs, "SciPy's BFGS", peers.scipy_bfgs, 1, 100)
    for name, words in LONG_WAITS.items():
        yield Job(f"budget: {name}", ours("solve", *words), "3 steps to LaTeX", solve, None, 2)
    (folder / "late.txt").write_text("f = 4x^2-4xy+2y^2\nx0 = (2, 3)\nx2000 = (1, 1)")
    yield Job(
        "budget: check x2000",
        ours("check", folder / "late.txt"),
        "3 steps to LaTeX",
        solve,
        None,
        2,
    )
    root = np.random.default_rng(0).integers(-3, 4, (30, 30))
    large = str((root @ root.T + np.eye(30, dtype=int)).tolist())
    yield Job(
        "analyze 30×30",
        ours("analyze", large),
        "analyze 2×2",
        ours("analyze", "[[3,-2],[-2,4]]"),
        2,
    )
    files = write_class(folder, 3000)

    homeworks = [*map(as_homework, files[:300])]

    def check(count: int, among: list[Path] = files) -> Work:
        return ours("check", *among[:count], "-o", folder / "marks.csv")

    def variants(count: int) -> Work:
        sheet = folder / f"variants{count}.toml"
        sheet.write_text(sd.generate(count))
        return ours("sheet", sheet, "-o", folder / "v.tex")

    yield Job("check 300 files", check(300), "check 1 file", check(1), 5)
    yield Job("check 300 homeworks", check(300, homeworks), "1 homework", check(1, homeworks), 8)
    (folder / "one.toml").write_text(
        'format = 1\n[[problem]]\nobjective = "3x^2-2xy+2y^2-x"\nstart = [2, 3]'
    )
    scores = ours("check", *homeworks, "--sheet", folder / "one.toml", "-o", folder / "marked")
    yield Job("300 scores with feedback", scores, "1 homework", check(1, homeworks), None, 2)
    yield Job("300 variants, solved", variants(300), "3 steps to LaTeX", solve, 15, 3)
    yield Job("growth: 3,000 files", check(3000), "300 files", check(300), 10, 2)
    yield Job("growth: 1,000 variants", variants(1000), "100 variants", variants(100), 10, 1)
    # The digits grow with the steps, so ten times the steps is a hundred times the output.
    longer = ours(*MODEL, "--steps", 5000, "--format", "json")
    yield Job(
        "growth: 5,000 exact steps",
        longer,
        "500 steps",
        ours(*MODEL, "--steps", 500, "--format", "json"),
        100,
        1,
    )
    floats = [
        "solve",
        "x^4+y^4",
        "--start",
        "1,2",
        "--step-size",
        "1e-3",
        "--arithmetic",
        "float",
        "--format",
        "json",
    ]
    yield Job(
        "growth: 100,000 float steps",
        ours(*floats, "--steps", 100_000),
        "10,000 steps",
        ours(*floats, "--steps", 10_000),
        10,
        1,
        200,
    )


def seconds(work: Work) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def megabytes(work: Work) -> float:
    """A command's peak resident size; of a call in this process, the peak that it allocates."""
    if isinstance(work, Command):
        # A child's peak starts from its parent's, so a small process stands between.
        return int(subprocess.check_output([sys.executable, "-c", PEAK_OF, *work.words])) / 1e6
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main(words: list[str]) -> None:
    print(
        f"Python {sys.version.split()[0]}, {os.cpu_count()} cores; the best of several "
        "alternating rounds\n"
    )
    print(
        "| Job | Seconds | Peer | Seconds | Ratio | Target | Peak, MB | Verdict |\n"
        + "|---" * 8
        + "|"
    )
    with tempfile.TemporaryDirectory() as folder:
        for job in jobs(Path(folder)):
            if words and not any(word in job.name for word in words):
                continue
            times = [(seconds(job.ours), seconds(job.peer)) for _ in range(job.rounds)]
            mine, theirs = map(min, zip(*times))
            peak = megabytes(job.ours)
            is_met = job.target and mine / theirs <= job.target and peak < job.most_megabytes
            cells = [
                job.name,
                f"{mine:.2g}" if mine < 0.1 else f"{mine:.2f}",
                job.peer_name,
                f"{theirs:.2g}" if theirs < 0.1 else f"{theirs:.2f}",
                f"{mine / theirs:.2f}",
                job.target or "",
                f"{peak:.0f}"
                + (f" (under {job.most_megabytes})" if job.most_megabytes < math.inf else ""),
                "met" if is_met else "missed" if job.target else "",
            ]
            print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
