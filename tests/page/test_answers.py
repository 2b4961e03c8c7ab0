"""What a worker answers, without a server."""

import base64
import json

import pytest
from bs4 import BeautifulSoup

import symdescent as sd
from symdescent.page.answers import answer
from symdescent.sheets.generate import KINDS

MODEL = {"objective": "4x^2-4xy+2y^2", "start": "2,3"}
WORK = "f = 4x^2-4xy+2y^2\nx0 = (2, 3)\nalpha0 = 1/2\nx1 = (0, 1)\nalpha1 = 1/5"


def asked(job, **request):
    return answer(job, json.dumps(request).encode())


def words(html):
    return "".join(BeautifulSoup(html, "html.parser").get_text().split())


def test_a_solution_comes_with_its_reading_and_its_picture():
    found = asked("solve", **MODEL, rival="newton")
    assert found["ok"] and found["start"] == [2, 3]
    assert "4x2−4xy+2y2" in words(found["reading"])
    assert "Newton" in words(found["picture"]) and "Newton" not in found["html"]


def test_a_mistake_has_its_field_and_its_place():
    error = asked("solve", objective="x^2+(y-1", start="1,1")["error"]
    assert (error["field"], error["place"]) == ("objective", ["x^2+", "(", "y-1"])


def test_the_objective_is_shown_although_the_start_is_refused():
    found = asked("solve", objective="x^2+y^2", start="1,2,3")
    assert "x2+y2" in words(found["reading"]) and "--" not in found["error"]["message"]


@pytest.mark.parametrize(
    ("request_", "shown"),
    [
        ({"task": "analyze", "objective": "[[3,-2],[-2,4]]"}, "17"),
        ({"task": "derive", "name": "kantorovich"}, "Kantorovich"),
        ({"task": "search", "objective": "x^2-x", "interval": "0,3"}, "olden"),
    ],
)
def test_the_other_tasks(request_, shown):
    assert shown in words(asked("solve", **request_)["html"])


def test_a_download_is_what_the_command_writes():
    assert asked("download", **MODEL, suffix=".tex").decode() == sd.solve(**MODEL).latex()


def test_hints_come_first_and_values_on_request():
    hinted, told = asked("check", work=WORK), asked("check", work=WORK, values="on")
    assert hinted["summary"] == "First mistake: line 5."
    assert "<mn>10</mn>" not in hinted["html"] and "<mn>10</mn>" in told["html"]


def test_no_field_names_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "work.txt").write_text(WORK)
    assert "error" in asked("check", work="work.txt")
    assert "error" in asked("check", work=str(tmp_path / "work.txt"))
    assert "error" in asked("check", file="", file_name="work.txt")
    asked("solve", **MODEL, plot="plot.png", output="out.tex")
    asked("download", **MODEL, suffix="/../out.tex")
    assert [path.name for path in tmp_path.iterdir()] == ["work.txt"]


def test_text_stays_text():
    tag = "<img src=x onerror=alert(1)>"
    content = base64.b64encode(f"{tag}\n{WORK} {tag}".encode()).decode()
    for found in (asked("check", file=content, file_name=tag), asked("solve", **MODEL, title=tag)):
        page = BeautifulSoup(found["html"], "html.parser")
        assert "<img" in page.get_text() and not page.select("img, [style]")


@pytest.mark.parametrize("body", [b"", b"[]", b'{"work": 1}', b"\xff", b"[" * 100_000], ids=len)
def test_a_malformed_request_is_refused(body):
    assert "no request" in answer("check", body)["error"]["message"]


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_can_be_practised_to_its_end(kind, tmp_path):
    posed = {"kind": kind, "seed": "4"}
    (tmp_path / "one.toml").write_text(sd.generate(1, seed=4, kind=kind))
    (result,) = sd.sheet(tmp_path / "one.toml").problems
    assert "…" in asked("question", **posed)["help"]
    assert asked("check", **posed, work=result.markdown(), file_name="a.md")["standing"] == "right"


def test_practice_says_what_is_still_to_give(tmp_path):
    (tmp_path / "one.toml").write_text(sd.generate(1, seed=4))
    first = tuple(sd.sheet(tmp_path / "one.toml").problems[0].iterates[1].x)
    found = asked("check", kind="exact", seed="4", work=f"x1 = {first}")
    assert found["summary"] == "No line is wrong. Still to give: step 2, step 3."


@pytest.mark.parametrize(
    ("kind", "lines", "summary"),
    [
        ("lagrange", "x=-1, y=-1, lambda=6", "No line is wrong. That is all that was asked."),
        ("lagrange", "x*=(-1,-1)", "No line is wrong. Still to give: multipliers."),
        ("lagrange", "x=3\ny=3", "First mistake: line 1."),
        ("kkt", "x = 1\ny = 0\nmu1 = 6\nmu2 = 0", "No line is wrong. That is all"),
        ("kkt", "x = 5/2, y = 3, infeasible\nmu1 = 0", "No line is wrong. Still to give: stat"),
        ("kkt", "x*=(1,0)\nf*=-99", "First mistake: line 2."),
        ("least-squares", "a=5\nb=7", "First mistake: line 1."),
        ("least-squares", "a = -1\nb = -1\nminimum = 20", "No line is wrong. That is all"),
        ("bfgs", "x1=(30/13,11/13)\ny0 = g1 - g0 = (150/13,-90/13)", "No line is wrong."),
        ("frank-wolfe", "y0=(0,-4)", "No line is wrong."),
    ],
)
def test_practice_knows_what_its_exercise_asks(kind, lines, summary):
    assert asked("check", kind=kind, seed="17", work=lines)["summary"].startswith(summary)
