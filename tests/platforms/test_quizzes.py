"""Quizzes for Moodle and Canvas."""

import re
from fractions import Fraction
from pathlib import Path

import pytest
import tomli_w
from bs4 import BeautifulSoup

import symdescent as sd
from symdescent.sheets.generate import KINDS
from tests.platforms.readers import canvas_items, canvas_tree, moodle_questions, moodle_verdict

MODEL = {"objective": "4x^2-4xy+2y^2", "start": [2, 3]}
FIXED = ("fixed", "newton", "heavy-ball", "nesterov")
KEYS = [Fraction(text) for text in "1/2 0 1 1/10 2/5 3/5 1/2 0 1/5".split()]


@pytest.fixture
def export(command):
    def run(*problems, **top):
        Path("s.toml").write_text(tomli_w.dumps({"format": 1, **top, "problem": problems}))
        errors = [command("sheet", "s.toml", "-o", name)[2] for name in ("q.xml", "q.zip")]
        assert errors[0].replace("q.xml", "q.zip") == errors[1]
        return Path("q.xml").read_bytes(), Path("q.zip").read_bytes(), errors[0]

    return run


def keys_of(moodle):
    return [[gap[0][1] for gap in gaps] for _, _, gaps in moodle_questions(moodle)]


def test_each_step_size_and_iterate_is_asked(export):
    moodle, canvas, _ = export(MODEL | {"points": 10})
    ((text, feedback, _),), items = moodle_questions(moodle), canvas_items(canvas)
    assert keys_of(moodle) == [KEYS] == [[(low + high) / 2 for *_, low, high in items]]
    assert "three places" in text and "Step 3" in feedback and "Step 3" not in text
    assert all("three places" in item[0] and "Step 3" in item[1] for item in items)
    assert sum(item[2] for item in items) == 10


def test_a_usual_mistake_gets_its_diagnosis(export):
    ((_, _, gaps),) = moodle_questions(export(MODEL)[0])
    assert "inverted" in moodle_verdict(gaps[0], 2)[1]
    assert "factor 2" in moodle_verdict(gaps[0], 1)[1]
    assert "wrong way" in moodle_verdict(gaps[1], 4)[1]
    assert "step before" in moodle_verdict(gaps[3], Fraction(1, 2))[1]
    assert moodle_verdict(gaps[0], Fraction(501, 1000)) == (0, "")


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "convexity"])
def test_the_keys_of_each_kind_are_its_solution(kind, command):
    Path("s.toml").write_text(sd.generate(1, seed=3, kind=kind))
    (result,) = sd.sheet("s.toml").problems
    assert command("sheet", "s.toml", "-o", "q.xml")[0] == 0
    ((text, _, gaps),) = moodle_questions(Path("q.xml").read_bytes())
    if hasattr(result, "iterates"):
        asks_size = len(gaps) > len(result.variables) * result.iterations
        sizes = [
            [a.step_size][: asks_size and (kind not in FIXED or not k)]
            for k, a in enumerate(result.iterates)
        ]
        due = [v for size, point in zip(sizes, result.iterates[1:]) for v in [*size, *point.x]]
    elif hasattr(result, "intervals"):
        due = [end for interval in result.intervals[1:] for end in interval]
    elif result.points:
        due = [
            v for p in sorted(result.points, key=lambda p: [*p.x]) for v in [*p.x, *p.multipliers]
        ]
    elif kind == "analysis":
        rates = result.condition_number, result.rate_bound, result.fixed_step_limit
        due = [*result.eigenvalues, *rates, result.steps_for_gap]
    else:
        due = [*result.minimizer, result.minimum]
    places = (
        "three four five six seven eight nine".split().index(re.search(r"(\w+) places", text)[1])
        + 3
    )
    typed = [Fraction(f"{float(value):.{places}f}") for value in due]
    assert [moodle_verdict(gap, one)[0] for gap, one in zip(gaps, typed, strict=True)] == [
        100
    ] * len(due)


def test_small_values_get_more_places(export):
    ((text, _, gaps),) = moodle_questions(export({"objective": "5000x^2", "start": 1})[0])
    assert "five places" in text and moodle_verdict(gaps[0], 0)[0] == 0


def test_what_is_no_number_is_named(export, command):
    proof, letter = {"task": "derive", "name": "orthogonality"}, MODEL | {"objective": "a x^2+y^2"}
    mixed = {"task": "analyze", "objective": "x^2+3y^2", "ask": "eigenvalues, convexity"}
    moodle, _, errors = export(proof, letter, mixed)
    assert keys_of(moodle) == [[2, 6]]
    assert re.search(
        r"(?s)Problem 1: left out.*Problem 2: .*parameter.*Problem 3: .*convexity", errors
    )
    with pytest.warns(UserWarning, match="Problem"):
        sd.sheet("s.toml").save("q.xml")
    Path("s.toml").write_text(tomli_w.dumps({"format": 1, "problem": [proof]}))
    assert command("sheet", "s.toml", "-o", "none.xml")[0] == 2 and not Path("none.xml").exists()


def test_variants_are_drawn(export):
    moodle, canvas, _ = export(MODEL, MODEL | {"start": [1, 3]}, variants=True, title="A/B")
    assert moodle.count(b'type="category"') == 1 and b"top/A//B<" in moodle
    groups = canvas_tree(canvas).findall(".//{*}section[{*}selection_ordering]")
    assert [len(group.findall("{*}item")) for group in groups] == [2] * 9


def test_text_stays_text(export):
    text = "<b>&amp; ]]> {1:NUMERICAL:=7:0} {#1} ~ \\(x\\) $$y$$ @@PLUGINFILE@@"
    problem = MODEL | {"text": text, "statement": r"See $\text{1:NM:=7:0}$."}
    moodle, canvas, _ = export(problem, title=text + "\x01")
    assert keys_of(moodle) == [KEYS]
    for html in (moodle_questions(moodle)[0][0], canvas_items(canvas)[0][0]):
        assert text in BeautifulSoup(html, "html.parser").get_text()
        assert not re.search(r"\{#1|\$\$|\\\(x\\\)</p|@@", html)


def test_each_rule_has_its_own_mistakes(export):
    golden = {"task": "search", "objective": "x^2-3x", "interval": [0, 4]}
    armijo, search = (
        gaps for *_, gaps in moodle_questions(export(MODEL | {"step-size": "armijo"}, golden)[0])
    )
    assert "does not pass" in moodle_verdict(armijo[0], 1)[1]
    assert not any("inverted" in words for gap in armijo for *_, words in gap)
    assert "wrong part" in moodle_verdict(search[1], 4)[1]
