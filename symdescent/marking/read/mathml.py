"""MathML to TeX."""

from __future__ import annotations

import re
import unicodedata

from symdescent.marking.read.elements import Element
from symdescent.marking.read.stream import joined

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "varsigma sigma tau upsilon varphi chi psi omega"
)
_NAMED = (
    "Γ Gamma Δ Delta Θ Theta Λ Lambda Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega ϕ phi ϵ epsilon ∇ nabla "
    "∂ partial · cdot ⋅ cdot × times ≈ approx ≤ le ≥ ge ≠ ne ± pm ∓ mp ∈ in ∞ infty ⊤ top → to "
    "⇒ Rightarrow ⟹ Longrightarrow ⇔ Leftrightarrow ⟨ langle ⟩ rangle ∑ sum … ldots ⋯ cdots "
    "⋮ vdots ⋱ ddots ‖ | ∥ | { { } } % % # # & & $ $"
)
_SIGNS = {
    **{0x3B1 + index: f"\\{name}" for index, name in enumerate(_GREEK.split())},
    **{ord(sign): f"\\{name}" for sign, name in re.findall(r"(\S) (\S+)", _NAMED)},
    **{ord(sign): text for sign, text in zip("−∗′″∣", ("-", "*", "'", "''", "|"))},
    **dict.fromkeys(range(0x2061, 0x2065), ""),
}
_FUNCTIONS = re.compile(r"(?:arc)?(?:sin|cos|tan|cot)h?|exp|ln|log|min|max|det|lim|inf|sup|arg")
_ACCENTS = {
    **dict.fromkeys("¯‾\u0304\u0305―", "bar"),
    **dict.fromkeys("~˜\u0303", "tilde"),
    **dict.fromkeys("^ˆ\u0302", "hat"),
    **dict.fromkeys("→\u20d7", "vec"),
    **dict.fromkeys("˙\u0307", "dot"),
}
_SCRIPTS = {
    **dict.fromkeys(("msub", "munder"), "_"),
    **dict.fromkeys(("msup", "mover"), "^"),
    **dict.fromkeys(("msubsup", "munderover"), "_^"),
}
_MATRICES = {"()": "pmatrix", "[]": "bmatrix", "||": "vmatrix", "{": "cases"}


def to_tex(math: Element) -> str:
    """On one line. The author's own TeX is preferred, where the page has kept it."""
    for element in math.descendants():
        if element.tag == "annotation" and "tex" in element.attributes.get("encoding", "").lower():
            tex = " ".join(re.sub(r"(?<!\\)%.*\n", "", element.content()).split())
            styled = re.fullmatch(r"\{\\(?:display|text)style (.*)\}", tex)
            return styled[1] if styled else tex
    return " ".join(_tex(math).split())


def _tex(element: Element) -> str:
    tag = element.tag
    parts = [child for child in element.children if child.tag]
    if tag in ("mi", "mn", "mo"):
        return _token(element)
    if tag in ("mtext", "ms"):
        words = re.sub(r"[{}\\]", "", element.content())
        return f"\\text{{{words}}}" if words.strip() else " "
    if tag == "mspace":
        return (
            " \\qquad " if re.match("[1-9][0-9.]*em", element.attributes.get("width", "")) else " "
        )
    if tag in ("annotation", "annotation-xml", "mphantom"):
        return ""
    if tag in _SCRIPTS and len(parts) > 1:
        return _scripted(tag, parts)
    if tag == "mfrac" and len(parts) == 2:
        above, below = _tex(parts[0]), _tex(parts[1])
        if re.fullmatch("0[a-z]*", element.attributes.get("linethickness", "")):
            return f"\\begin{{matrix}}{above} \\\\ {below}\\end{{matrix}}"
        return f"\\frac{{{above}}}{{{below}}}"
    if tag == "mroot" and len(parts) == 2:
        return f"\\sqrt[{_tex(parts[1])}]{{{_tex(parts[0])}}}"
    if tag == "mtable":
        aligned = element.attributes.get("columnalign", "").startswith("right left")
        return _grid(element, "aligned" if aligned else "matrix")
    if tag == "mfenced":
        marks = element.attributes
        opener, closer = marks.get("open", "("), marks.get("close", ")")
        if matrix := _fenced_grid(opener + closer, parts):
            return matrix
        inside = marks.get("separators", ",")[:1].join([_tex(part) for part in parts])
        return joined([_signs(opener), inside, _signs(closer)])
    return _row(element, parts)


def _row(element: Element, parts: list[Element]) -> str:
    # The solutions that this package writes draw tall parentheses and frames by classes.
    if "tall" in element.classes:
        return _fenced_grid("()", parts) or f"({joined([_tex(part) for part in parts])})"
    if 2 <= len(parts) <= 3 and all(part.tag == "mo" for part in parts[::2]):
        marks = "".join(part.content().strip() for part in parts[::2])
        if matrix := _fenced_grid(marks, parts[1:2]):
            return matrix
    inside = joined([_tex(part) for part in parts])
    inside = re.sub(r"^(\s*\\qquad\s*-)", r"\1 ", inside)  # An indented row goes on with a sum.
    if element.tag == "msqrt":
        return f"\\sqrt{{{inside}}}"
    if "framed" in element.classes or element.attributes.get("notation") == "box":
        return f"\\boxed{{{inside}}}"
    return inside


def _fenced_grid(marks: str, parts: list[Element]) -> str:
    if marks in _MATRICES and len(parts) == 1 and parts[0].tag == "mtable":
        return _grid(parts[0], _MATRICES[marks])
    return ""


def _grid(table: Element, environment: str) -> str:
    rows = []
    for row in (child for child in table.children if child.tag):
        cells = [cell for cell in row.children if cell.tag]
        rows.append(" & ".join([_tex(cell) for cell in cells[row.tag == "mlabeledtr" :]]))
    body = " \\\\ ".join(rows)
    return f"\\begin{{{environment}}} {body} \\end{{{environment}}}"


def _scripted(tag: str, parts: list[Element]) -> str:
    base, mark = _tex(parts[0]), parts[1].content().strip()
    if tag == "mover" and mark in _ACCENTS:
        return f"\\{_ACCENTS[mark]}{{{base}}}"
    if tag == "munder" and mark in ("_", "\u0332", "¯", "‾", "―"):
        return f"\\underline{{{base}}}"
    if parts[0].tag in _SCRIPTS and set(_SCRIPTS[parts[0].tag]) & set(_SCRIPTS[tag]):
        base = f"{{{base}}}"
    for sign, part in zip(_SCRIPTS[tag], parts[1:]):
        script = _tex(part)
        base += script if script and not script.strip("'") else f"{sign}{{{script}}}"
    return base


def _token(element: Element) -> str:
    text = element.content().strip()
    if _FUNCTIONS.fullmatch(text):
        return f"\\{text} "
    if element.tag == "mn":
        return _signs(text).replace(",", "{,}")
    if len(text) > 1 and text.isascii() and text.isalpha():
        return f"\\operatorname{{{text}}}"
    if element.tag == "mo" or not text:
        return _signs(text) + (" " if text == "," else "")
    letters = unicodedata.normalize("NFD", text)
    bold = "bold" in element.classes or "bold" in element.attributes.get("mathvariant", "")
    tex, rest = _signs(letters[0]), letters[1:]
    if bold or "BOLD" in unicodedata.name(text[0], ""):
        tex = f"\\mathbf{{{tex}}}"
    elif "underline" in element.classes:
        tex = f"\\underline{{{tex}}}"
    if rest[:1] in _ACCENTS:
        tex, rest = f"\\{_ACCENTS[rest[0]]}{{{tex}}}", rest[1:]
    return joined([tex, _signs(rest)])


def _signs(text: str) -> str:
    # The alphabets for mathematics, such as the italic 𝑥, stand for ordinary letters.
    plain = (unicodedata.normalize("NFKC", c) if c >= "\U0001d400" else c for c in text)
    return joined(character.translate(_SIGNS) for character in plain)
