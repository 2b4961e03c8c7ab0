"""A quiz as a QTI 1.2 package for Canvas, whose numerical questions have one blank each."""

from __future__ import annotations

import hashlib
import io
import itertools
import zipfile
from collections.abc import Iterator, Sequence
from decimal import Decimal
from xml.etree.ElementTree import Element

from symdescent.document.blocks import say
from symdescent.platforms.elements import element, xml_file
from symdescent.platforms.quiz import Key, Question, Quiz, written
from symdescent.render.platform_html import platform_html
from symdescent.render.portable_math import one_line
from symdescent.render.text import plain

_QTI = "http://www.imsglobal.org/xsd/ims_qtiasiv1p2"
_PACKAGE = "http://www.imsglobal.org/xsd/imsccv1p1/imscp_v1p1"
_FILE = "quiz/quiz.xml"


def _identifier(*parts: object) -> str:
    """Canvas overwrites what it has imported under the same one, so it follows the content."""
    return "i" + hashlib.sha256(ascii(parts).encode()).hexdigest()[:31]


def _material(html: str) -> Element:
    return element("material", element("mattext", html, texttype="text/html"))


def _metadata(**fields: str) -> Element:
    entries = (
        element("qtimetadatafield", element("fieldlabel", label), element("fieldentry", entry))
        for label, entry in fields.items()
    )
    return element("itemmetadata", element("qtimetadata", *entries))


def _grading(key: Key, margin: Decimal) -> Element:
    def compared(tag: str, value: Decimal) -> Element:
        return element(tag, written(value), respident="response1")

    within = compared("vargte", key.value - margin), compared("varlte", key.value + margin)
    is_right = element("or", compared("varequal", key.value), element("and", *within))
    score = element("decvar", maxvalue="100", minvalue="0", varname="SCORE", vartype="Decimal")
    return element(
        "resprocessing",
        element("outcomes", score),
        element(
            "respcondition",
            element("conditionvar", element("other")),
            element("displayfeedback", feedbacktype="Response", linkrefid="general_fb"),
            **{"continue": "Yes"},
        ),
        element(
            "respcondition",
            element("conditionvar", is_right),
            element("setvar", "100", action="Set", varname="SCORE"),
            **{"continue": "No"},
        ),
    )


def _shares(question: Question) -> list[Decimal]:
    """Equal among the steps, and within each. They add up to the points, though rounded."""
    parts = [question.points / len(question.rows) / len(row) for row in question.rows for _ in row]
    totals = [round(total, 4) for total in itertools.accumulate(parts, initial=Decimal(0))]
    return [after - before for before, after in itertools.pairwise(totals)]


def _items(question: Question, quiz: Quiz) -> Iterator[tuple[Element, Decimal]]:
    problem, solution = platform_html(question.text), platform_html(question.solution)
    problem = platform_html(quiz.introduction) + problem
    for key, share in zip(itertools.chain(*question.rows), _shares(question)):
        text = problem + platform_html([say("Enter ", *key.label, "."), question.instruction])
        blank = element("render_fib", element("response_label", ident="answer1"), fibtype="Decimal")
        response = element("response_str", blank, ident="response1", rcardinality="Single")
        title = one_line(f"{question.name}: {plain(key.label)}")
        item = element(
            "item",
            _metadata(question_type="numerical_question", points_possible=written(share)),
            element("presentation", _material(text), response),
            _grading(key, question.margin),
            element("itemfeedback", element("flow_mat", _material(solution)), ident="general_fb"),
            ident=_identifier(quiz.title, title, text),
            title=title,
        )
        yield item, share


def _group(alike: Sequence[tuple[Element, Decimal]], number: int) -> Element:
    """Each student draws one of them."""
    worth = element("selection_extension", element("points_per_item", written(alike[0][1])))
    selection = element("selection", element("selection_number", "1"), worth)
    items = [item for item, _ in alike]
    return element(
        "section",
        element("selection_ordering", selection),
        *items,
        ident=_identifier(number, *(item.get("ident") for item in items)),
        title=f"Value {number}",
    )


def canvas_quiz(quiz: Quiz) -> bytes:
    questions = [[*_items(question, quiz)] for question in quiz.questions]
    parts = [item for items in questions for item, _ in items]
    name = _identifier(*(item.get("ident") for item in parts))
    if quiz.are_variants:
        columns = enumerate(itertools.zip_longest(*questions), 1)
        parts = [_group([*filter(None, column)], number) for number, column in columns]
    section = element("section", *parts, ident="root_section")
    assessment = element("assessment", section, ident=name, title=one_line(quiz.title))
    resource = element(
        "resource", element("file", href=_FILE), identifier=name, type="imsqti_xmlv1p2"
    )
    manifest = element(
        "manifest",
        element("metadata", element("schema", "IMS Content"), element("schemaversion", "1.1.3")),
        element("organizations"),
        element("resources", resource),
        identifier=f"{name}-manifest",
        xmlns=_PACKAGE,
    )
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as package:
        whole = element("questestinterop", assessment, xmlns=_QTI)
        for path, root in (("imsmanifest.xml", manifest), (_FILE, whole)):
            # An entry made by hand has no date, so the same sheet gives the same bytes.
            package.writestr(zipfile.ZipInfo(path), xml_file(root), zipfile.ZIP_DEFLATED)
    return packed.getvalue()
