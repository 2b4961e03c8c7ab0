"""Reads quizzes back, by the platforms' published formats and with none of the package's code."""

import html
import io
import re
import zipfile
from fractions import Fraction
from xml.etree import ElementTree

GAP = re.compile(r"\{(\d*):(?:NUMERICAL|NM):(.*?)(?<!\\)\}")
CHOICE = re.compile(r"(=|%-?\d+%)(-?\d+(?:\.\d+)?):(\d*\.?\d+)(?:#(.*))?")


def moodle_questions(content):
    """Each with its text, its feedback, and for each gap the (weight, key, margin, words)."""
    category, *questions = ElementTree.fromstring(content)
    assert category.get("type") == "category"
    read = []
    for question in questions:
        assert question.get("type") == "cloze"
        text = question.findtext("questiontext/text")
        gaps = [
            [
                (
                    100 if weight == "=" else int(weight[1:-1]),
                    Fraction(key),
                    Fraction(margin),
                    html.unescape(words or ""),
                )
                for weight, key, margin, words in (
                    CHOICE.fullmatch(c).groups() for c in gap.split("~")
                )
            ]
            for _, gap in GAP.findall(text)
        ]
        read.append((text, question.findtext("generalfeedback/text"), gaps))
    return read


def moodle_verdict(gap, answer):
    """The weight and the feedback of the first choice that fits."""
    return next(
        ((w, words) for w, key, margin, words in gap if abs(answer - key) <= margin), (0, "")
    )


def canvas_tree(content):
    package = zipfile.ZipFile(io.BytesIO(content))
    manifest = ElementTree.fromstring(package.read("imsmanifest.xml"))
    (resource,) = manifest.findall(".//{*}resource[@type='imsqti_xmlv1p2']")
    return ElementTree.fromstring(package.read(resource.find("{*}file").get("href")))


def canvas_items(content):
    """Each with its text, its feedback, its points, and the least and greatest right answer."""
    read = []
    for item in canvas_tree(content).findall(".//{*}item"):
        fields = dict(
            [part.text for part in field] for field in item.findall(".//{*}qtimetadatafield")
        )
        assert fields["question_type"] == "numerical_question"
        assert [blank.get("fibtype") for blank in item.findall(".//{*}render_fib")] == ["Decimal"]
        (right,) = item.findall(".//{*}respcondition[{*}setvar='100']/{*}conditionvar/{*}or")
        key, low, high = (
            Fraction(right.findtext(f".//{{*}}var{t}")) for t in ("equal", "gte", "lte")
        )
        assert key - low == high - key
        text, feedback = (text.text for text in item.findall(".//{*}mattext"))
        read.append((text, feedback, Fraction(fields["points_possible"]), low, high))
    return read
