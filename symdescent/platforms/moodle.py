"""A quiz as Moodle XML: one category, and a cloze question for each problem."""

from __future__ import annotations

from xml.etree.ElementTree import Element

from symdescent.platforms.elements import element, xml_file
from symdescent.platforms.quiz import Key, Question, Quiz, written
from symdescent.render.platform_html import pieces_html, platform_html, text_html
from symdescent.render.portable_math import one_line

_LONGEST_NAME = 200


def _gap(key: Key, question: Question) -> str:
    """The first answer that fits counts, so the right one comes first."""
    margin = written(question.margin)
    mistaken = (f"~%0%{written(value)}:{margin}#{text_html(why)}" for value, why in key.mistaken)
    return f"{{1:NUMERICAL:={written(key.value)}:{margin}{''.join(mistaken)}}}"


def _name(text: str) -> str:
    """Moodle would strip what looks like a tag."""
    return one_line(text).translate(str.maketrans("<>", "＜＞"))[:_LONGEST_NAME]


def _cloze(question: Question, quiz: Quiz) -> Element:
    rows = (
        "; ".join(f"{pieces_html(key.label)}: {_gap(key, question)}" for key in row)
        for row in question.rows
    )
    text = platform_html([*quiz.introduction, *question.text, question.instruction])
    text += "".join(f"\n<p>{row}</p>" for row in rows)
    return element(
        "question",
        element("name", element("text", _name(question.name))),
        element("questiontext", element("text", text), format="html"),
        element(
            "generalfeedback", element("text", platform_html(question.solution)), format="html"
        ),
        type="cloze",
    )


def moodle_quiz(quiz: Quiz) -> bytes:
    path = "$course$/top/" + _name(quiz.title).replace("/", "//")
    category = element("question", element("category", element("text", path)), type="category")
    return xml_file(element("quiz", category, *(_cloze(one, quiz) for one in quiz.questions)))
