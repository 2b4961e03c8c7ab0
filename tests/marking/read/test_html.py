import pytest

import symdescent
from symdescent.basics.errors import InputError
from symdescent.marking.read.files import read_source
from tests.marking.read.shapes import formulas, line_of, paragraphs, rows, runs

X = "<mi>x</mi>"
GRID = "<mtable><mtr><mtd><mn>1</mn></mtd></mtr><mtr><mtd><mn>2</mn></mtd></mtr></mtable>"


@pytest.mark.parametrize(
    ("mathml", "expected"),
    [
        (f"<mi>α</mi>{X}<mo>−</mo><mn>0,5</mn>", r"\alpha x-0{,}5"),
        (f"<mfrac><msqrt>{X}</msqrt><mn>2</mn></mfrac>", r"\frac{\sqrt{x}}{2}"),
        (f"<msubsup>{X}<mn>1</mn><mn>2</mn></msubsup>", "x_{1}^{2}"),
        ("<msup><mi>𝑓</mi><mo>′</mo></msup>", "f'"),
        (f"<mover>{X}<mo>¯</mo></mover>", r"\bar{x}"),
        (f"<mfenced>{X}{X}</mfenced>", "(x,x)"),
        (f"<mo>[</mo>{GRID}<mo>]</mo>", r"\begin{bmatrix} 1 \\ 2 \end{bmatrix}"),
        (f'<semantics>{X}<annotation encoding="application/x-tex">y</annotation></semantics>', "y"),
    ],
)
def test_mathml(mathml, expected):
    assert formulas(f"<math>{mathml}</math>", "a.html") == [expected]


@pytest.mark.parametrize(
    "page",
    [
        f'<span class="katex"><math>{X}</math><span class="katex-html">x</span></span>',
        f'<span class="MathJax">x<math>{X}</math></span><script type="math/tex">x</script>',
        f"<mjx-container><mjx-math>x</mjx-math><math>{X}</math></mjx-container>",
        '<span class="math inline">x</span>',
        r'<span class="math inline">\(x\)</span>',
        "<style>a{}</style><script>$y$</script><svg><text>1</text></svg>$x$",
    ],
)
def test_a_formula_is_given_once(page):
    assert paragraphs(page, "a.html") == ["‹x›"]


def test_text_keeps_its_lines_and_its_signs():
    page = "<h2>A</h2>\n<p\n>x<sub>1</sub> = <g, g><br>y &lt; 2<!--\n-->\n<p>$$a<br>\n= b$$"
    assert paragraphs(page, "a.html") == ["x_{1} = <g, g>; y < 2", "«a\n= b»"]
    assert line_of("= b", page, "a.html") == 6
    assert read_source(page, "a.html").lines[2] == "x_{1} = <g, g>; y < 2"


def test_merged_cells_keep_the_columns():
    page = "<table><tr><td rowspan=2>a<td colspan=2>b\n<tr><td>1<td>$2$\n<tr><td>c</table>"
    assert rows(page, "a.html") == [(1, "a", "b", ""), (2, "", "1", "‹2›"), (3, "c")]


def test_a_page_on_one_line_has_numbered_paragraphs():
    source = read_source("<html><p>a</p><p>b<br>c</p><p>$d$</p></html>")
    assert source.lines == ["a", "b", "c", "$d$"]
    assert [source.places[n] for n in (1, 3, 4)] == ["paragraph 1", "paragraph 2", "paragraph 3"]


@pytest.mark.parametrize("page", ["<div>" * 300, "<p>a<!-- b", "<b>" * 150_001], ids=len)
def test_a_damaged_page_is_refused(page):
    with pytest.raises(InputError, match="calculation"):
        read_source(page, "a.html")


@pytest.mark.parametrize("suffix", [".html", ".tex", ".md"])
def test_own_solutions(tmp_path, suffix):
    path = tmp_path / f"solution{suffix}"
    symdescent.solve("4x^2-4xy+2y^2", "2,3", steps=2).save(path)
    found = "".join(
        run.text for run in runs(read_source(path.read_bytes(), path.name)) if run.kind == "display"
    )
    assert r"=\begin{pmatrix}8&-4\\-4&4\end{pmatrix}" in "".join(found.split())
    assert rows(path.read_bytes(), path.name)[2][1:4] == ("‹1›", "‹(0, 1)›", "‹2›")
