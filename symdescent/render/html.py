"""A document as one offline HTML page, with MathML and inline SVG."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from symdescent.document import (
    Algorithm,
    Block,
    Display,
    Document,
    Heading,
    Items,
    Paragraph,
    Picture,
    Piece,
    Table,
    Typed,
)
from symdescent.formula.tree import Name
from symdescent.render.breaking import Breaker
from symdescent.render.printer import CELL, INLINE, Printer

# Tall brackets are drawn as borders: a browser stretches them only if a mathematics font is there.
_STYLE = """
body { max-width: 50em; margin: 2em auto; padding: 0 1em; line-height: 1.5; }
body, math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", math, serif; }
h1 { font-size: 1.5em; } h2 { font-size: 1.2em; margin-top: 2em; }
mi { text-transform: none; } mi.italic { font-style: italic; padding-right: .06em; }
mi.bold { font-weight: bold; } mi.underline { font-style: italic; text-decoration: underline; }
.tall { border: solid; border-width: 0 1px;
  border-radius: .45em / 1.2em; padding: .1em .25em; margin: 0 .1em; }
.framed { border: 1px solid; padding: .25em; }
mtd { padding: .15em .4em; } mfrac { padding: 0 .1em; }
.wide { overflow: auto hidden; margin: .3em 0; padding: .3em 0; }
table { margin: 0 auto; border-collapse: collapse; }
.display td { padding: .25em 0; white-space: nowrap; }
.display td:first-child { text-align: right; }
.display td.tag { padding-left: 2em; font-size: .85em; }
.data { border: solid; border-width: 2px 0; }
.data th { border-bottom: 1px solid; font-weight: normal; }
.data td, .data th { padding: .15em .8em; text-align: center; }
figure { text-align: center; margin: 1em 0; } svg { max-width: 100%; height: auto; }
pre { border: 1px solid; padding: .6em; overflow-x: auto; }
"""
_LINE_WIDTH = 78


class _MathML(NamedTuple):
    code: str
    width: float
    tall: bool = False


class _Printer(Printer[_MathML]):
    def number(self, digits: str) -> _MathML:
        return _MathML(f"<mn>{escape(digits)}</mn>", len(digits))

    def letter(self, name: Name) -> _MathML:
        base = name.letter.rstrip("\u0304\u0303′″")
        upright = len(base) > 1 or not (base.isascii() or base.islower())
        style = name.style if name.style in ("bold", "underline") else "" if upright else "italic"
        return _MathML(f'<mi class="{style}">{escape(name.letter)}</mi>', 1.2 * len(base))

    def words(self, text: str) -> _MathML:
        return _MathML(f"<mtext>{escape(text).replace(' ', '&nbsp;')}</mtext>", len(text))

    def mark(self, sign: str, spaced: bool = True) -> _MathML:
        if sign == " ":
            return _MathML('<mspace width="0.17em"/>', 0.3)
        right = "0.25em" if spaced else "0"
        left = "0" if sign == "," else right
        text = escape(sign.replace("-", "−").replace("⊤", "T"))
        return _MathML(
            f'<mo lspace="{left}" rspace="{right}" stretchy="false">{text}</mo>', 1 + 1.4 * spaced
        )

    def row(self, boxes: Sequence[_MathML]) -> _MathML:
        code = f"<mrow>{''.join(box.code for box in boxes)}</mrow>"
        return _MathML(code, sum(box.width for box in boxes), any(box.tall for box in boxes))

    def stacked(self, top: _MathML, bottom: _MathML, size: str) -> _MathML:
        large = "false" if size == INLINE else "true"
        code = f'<mfrac displaystyle="{large}">{top.code}{bottom.code}</mfrac>'
        return _MathML(code, max(top.width, bottom.width) + 0.5, True)

    def scripts(self, base: _MathML, lower: _MathML | None, upper: _MathML | None) -> _MathML:
        tag = "m" + "sub" * bool(lower) + "sup" * bool(upper)
        scripts = [script for script in (lower, upper) if script]
        code = f"<{tag}>{base.code}{''.join(script.code for script in scripts)}</{tag}>"
        return _MathML(code, base.width + 0.7 * max(script.width for script in scripts), base.tall)

    def radical(self, radicand: _MathML, simple: bool) -> _MathML:
        return _MathML(f"<msqrt>{radicand.code}</msqrt>", radicand.width + 2, radicand.tall)

    def fenced(self, marks: str, inner: _MathML) -> _MathML:
        if inner.tall and marks == "()":
            return _MathML(f'<mrow class="tall">{inner.code}</mrow>', inner.width + 2, True)
        return self.row([self.mark(marks[0], False), inner, self.mark(marks[1], False)])

    def grid(self, rows: list[list[_MathML]]) -> _MathML:
        body = "".join(f"<mtr>{''.join(f'<mtd>{c.code}</mtd>' for c in row)}</mtr>" for row in rows)
        width = sum(max(cell.width for cell in column) + 1.6 for column in zip(*rows))
        return self.fenced("()", _MathML(f"<mtable>{body}</mtable>", width, True))

    def framed(self, inner: _MathML) -> _MathML:
        return _MathML(f'<mrow class="framed">{inner.code}</mrow>', inner.width + 1, True)


_MATHML = _Printer()


def render_html(document: Document) -> str:
    title = escape(document.title)
    body = "\n".join(_block(block, index) for index, block in enumerate(document.blocks))
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{title}</title>\n<style>{_STYLE}</style>\n</head>\n"
        f"<body>\n<h1>{title}</h1>\n{body}\n</body>\n</html>\n"
    )


def _pieces(pieces: Sequence[Piece], size: str = INLINE) -> str:
    return "".join(
        f"<code>{escape(piece.text)}</code>"
        if isinstance(piece, Typed)
        else escape(piece)
        if isinstance(piece, str)
        else f"<math>{_MATHML.box(piece, size).code}</math>"
        for piece in pieces
    )


def _display(block: Display) -> str:
    gap = _MathML('<mspace width="2em"/>', 4)
    rows = Breaker(_MATHML, lambda box: box.width, _LINE_WIDTH, gap).rows(block)
    lines = []
    for row in rows:
        sides = ([row.left] if row.left else [], [gap] * row.continues_sum + row.right)
        cells = "".join(
            f'<td><math displaystyle="true">{_MATHML.row(s).code}</math></td>' for s in sides
        )
        tag = f'<td class="tag">{escape(block.tag)}</td>' if block.tag and row is rows[-1] else ""
        lines.append(f"<tr>{cells}{tag}</tr>")
    return (
        '<div class="wide"><table class="display" '
        f'role="presentation">{"".join(lines)}</table></div>'
    )


def _block(block: Block, index: int) -> str:
    match block:
        case Heading():
            return f"<h2>{escape(block.text)}</h2>"
        case Paragraph():
            lead = f"<strong>{escape(block.lead)}</strong> " if block.lead else ""
            return f"<p>{lead}{_pieces(block.pieces)}</p>"
        case Display():
            return _display(block)
        case Items():
            return f"<ul>{''.join(f'<li>{_pieces(item)}</li>' for item in block.items)}</ul>"
        case Table():
            lines = [(block.header, "th"), *((row, "td") for row in block.rows)]
            rows = "\n".join(
                f"<tr>{''.join(f'<{tag}>{_pieces([cell], CELL)}</{tag}>' for cell in line)}</tr>"
                for line, tag in lines
            )
            return f'<div class="wide"><table class="data">\n{rows}\n</table></div>'
        case Picture():
            from symdescent.render.plots import inline_svg

            caption = f"<figcaption>{_pieces(block.caption)}</figcaption>"
            return f"<figure>{inline_svg(block, f'picture{index}')}{caption}</figure>"
    assert isinstance(block, Algorithm)
    return f"<pre>{escape(block.source)}</pre>"
