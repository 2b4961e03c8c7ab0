"""Runs the examples in the README, the manual and worked_examples."""

import re
import runpy
import shlex
from pathlib import Path

import pytest
import sympy

import symdescent as sd
from symdescent.cli.arguments import _parser
from tests.support.tex import compiled

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, command):
    text = page.read_text("utf-8")
    for link in re.findall(r"\]\(([^)#]+)|src=\"([^\"]+)", text):
        assert (page.parent / "".join(link)).exists()
    for language, name, body in BLOCK.findall(text):
        if name:
            Path(name).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(body, {})
        for line in body.splitlines() if language == "console" else ():
            if line.startswith("$ symdescent"):
                arguments = shlex.split(line)[2:]
                status, output, errors = command(*arguments)
                assert status == (arguments[0] == "check"), errors
            else:
                assert line in " ".join(output.split())


def rows_under(heading):
    section = (
        (ROOT / "docs/notation.md").read_text("utf-8").split(f"## {heading}\n")[1].split("\n## ")[0]
    )
    return re.findall(r"^\| `(.*?)` \| `?(.*?)`? \|$", section, re.MULTILINE)


@pytest.mark.parametrize(("typed", "meant"), rows_under("Read"))
def test_the_notation_page_reads_as_it_says(typed, meant):
    plain = {name: sympy.Symbol(name) for name in ("beta", "gamma")}
    assert sympy.expand(sd.analyze(typed).objective - sympy.sympify(meant, plain)) == 0


@pytest.mark.parametrize(("typed", "why"), rows_under("Refused"))
def test_the_notation_page_refuses_as_it_says(typed, why):
    with pytest.raises(sd.InputError):
        sd.analyze(typed)


def test_every_option_is_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    commands = _parser()._subparsers._group_actions[0].choices.values()
    options = {option for parser in commands for option in parser._option_string_actions}
    assert {option for option in options if f"`{option}" not in manual} == {
        "-h",
        "--help",
        "--output",
    }


@pytest.fixture(scope="module")
def examples():
    return runpy.run_path(str(ROOT / "worked_examples/regenerate.py"))["generated"]()


def test_the_worked_examples_are_current(examples):
    def comparable(text):
        """Contour lines and algorithm boxes depend on the versions of other packages."""
        boxes = (
            r"\\begin\{tikzpicture\}.*?\\end\{tikzpicture\}|Algorithm\..*?Step 1|\\usepackage.*?\n"
        )
        return re.sub(boxes, "", text, flags=re.DOTALL)

    for name, text in examples.items():
        assert comparable(text) == comparable(
            (ROOT / "worked_examples" / name).read_text("utf-8")
        ), name


def test_the_worked_examples_compile(examples, tmp_path):
    assert compiled(examples["reference.tex"], tmp_path) == []
