"""A generated sheet, from its quizzes to the scores of 300 simulated students."""

import csv
import random
import subprocess
import sys
import tomllib
import zipfile
from fractions import Fraction
from pathlib import Path

import pytest
import sympy

import symdescent as sd
from tests.platforms.readers import canvas_items, moodle_questions, moodle_verdict

STUDENTS = 300
NAMES = {
    "moodle": "Student {n}_{number}_assignsubmission_file/work{suffix}",
    "canvas": "student{n}_{number}_77{n}_work{suffix}",
}
HEADS = {
    "moodle": (
        "Identifier,Full name,Grade,Maximum Grade",
        "Participant {number},Student {n},,2.00",
    ),
    "canvas": ("Student,ID,Sheet (5),Section", "Student {n},{number},,A"),
}


def steps_of(problem):
    """Exact steepest descent in plain fractions. By the step whose size is inverted, if any."""
    variables = sympy.symbols("x y")
    f = sd.analyze(problem["objective"]).objective
    matrix = [[int(entry) for entry in row] for row in sympy.hessian(f, variables).tolist()]
    linear = [int(f.diff(v).subs(dict.fromkeys(variables, 0))) for v in variables]

    def run(slip):
        x = [Fraction(text) for text in problem["start"].strip("()").split(",")]
        for k in range(3):
            g = [a * x[0] + b * x[1] + c for (a, b), c in zip(matrix, linear)]
            size = sum(e * e for e in g) / sum(
                g[i] * matrix[i][j] * g[j] for i in (0, 1) for j in (0, 1)
            )
            size = 1 / size if k == slip else size
            x = [entry - size * slope for entry, slope in zip(x, g)]
            yield size, *x

    return {slip: [*run(slip)] for slip in (None, 0, 1, 2)}


def homework(problems, runs, chance, is_latex):
    """Its text, and the steps that it deserves."""
    lines, deserved = [], 0
    for number in chance.sample((1, 2), 2):
        slip, done = chance.choice((None, None, 0, 1, 2)), chance.choice((3, 3, 3, 2))
        deserved += done - (slip is not None and slip < done)
        claims = [f"f(x, y) = {problems[number - 1]['objective']}"] if chance.random() < 0.5 else []
        for k, (size, x, y) in enumerate(runs[number - 1][slip][:done]):
            claims += [rf"\alpha_{k} = {size}", f"x_{k + 1} = ({x}, {y})"]
        lines += [rf"\section*{{Problem {number}}}" if is_latex else f"Problem {number}"]
        lines += [rf"Then \[ {claim} \]" if is_latex else claim for claim in claims]
    return "\n".join(lines), deserved


@pytest.mark.parametrize("platform", NAMES)
def test_from_the_sheet_to_the_grading_file(platform, command):
    assert command("generate", "--count", 2, "--seed", 7, "-o", "s.toml")[0] == 0
    problems = tomllib.loads(Path("s.toml").read_text())["problem"]
    runs = [*map(steps_of, problems)]
    answers = [round(value, 3) for run in runs for step in run[None] for value in step]
    command("sheet", "s.toml", "-o", name := {"moodle": "q.xml", "canvas": "q.zip"}[platform])
    if platform == "moodle":
        gaps = [gap for *_, own in moodle_questions(Path(name).read_bytes()) for gap in own]
        assert [moodle_verdict(*pair)[0] for pair in zip(gaps, answers)] == [100] * 18
    else:
        items = canvas_items(Path(name).read_bytes())
        assert [low <= one <= high for (*_, low, high), one in zip(items, answers)] == [True] * 18

    chance, deserved, (head, row) = random.Random(platform), [], HEADS[platform]
    with zipfile.ZipFile("class.zip", "w") as archive:
        for n in range(STUDENTS):
            text, steps = homework(problems, runs, chance, is_latex=n % 2)
            is_scan = n % 50 == 7
            deserved.append("" if is_scan else f"{round(steps / 3, 2):g}")
            suffix = ".pdf" if is_scan else (".txt", ".tex")[n % 2]
            name = NAMES[platform].format(n=n, number=1000 + n, suffix=suffix)
            archive.writestr(name, "%PDF-1.5" if is_scan else text)
    rows = [row.format(n=n, number=1000 + n) for n in range(STUDENTS)]
    Path("grades.csv").write_text("\n".join([head, *rows]))
    # In a process of its own, since only the command spreads its work over the cores.
    words = "check class.zip --sheet s.toml --grades grades.csv -o out".split()
    done = subprocess.run(
        [sys.executable, "-m", "symdescent", *words], capture_output=True, text=True
    )
    assert done.returncode == 1 and "6 of 300 are set apart" in done.stderr

    for table in ("grades.csv", "scores.csv"):
        assert [row[2] for row in csv.reader(Path("out", table).read_text().splitlines())][
            1:
        ] == deserved
    assert len([*Path("out/feedback").iterdir()]) == STUDENTS
    assert "The step size is inverted" in Path("out/summary.html").read_text()
