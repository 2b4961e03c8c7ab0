import contextlib
import csv
import io
import json

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import symdescent as sd

WORK = "Übung\nf(x, y) = 4x² - 4xy + 2y²\nx0 = (2, 3)\n\nalpha0 = ½\nx1 = (0, 1)\ng1 = (4, 4)\n"
OUTSIDE = {"objective": "4x^2-4xy+2y^2", "start": "2,3"}


def marks(source, **options):
    return [(mark.line, mark.mark) for mark in sd.check(source, **options).marks]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_encoding_and_line_end(encoding, ending, tmp_path):
    (tmp_path / "w.txt").write_bytes(WORK.replace("\n", ending).encode(encoding))
    assert marks(tmp_path / "w.txt") == [(5, "correct"), (6, "correct"), (7, "wrong")]


@pytest.mark.parametrize("encoding", ["cp1253", "cp437"])
def test_greek_in_a_code_page(encoding):
    assert marks("α0 = 1/2".encode(encoding), **OUTSIDE) == [(1, "correct")]


@pytest.mark.parametrize(
    "table",
    [
        "k,x,y,alpha\n0,2,3,0.5\n1,0,1,0.1\n2,0.4,0.7,",
        "k;x;y;alpha\n0;2;3;0,5\n1;0;1;0,1\n2;0,4;0,7;",
        'K,X,Y,ALPHA\n0,2,3,"0,5"\n1,0,1,"0,1"\n2,"0,4","0,7",',
        "k\tx_k\tα_k\n0\t(2, 3)\t1/2\n1\t(0, 1)\t1/10\n2\t(0.4, 0.7)\t-",
        "iteration,x1,x2,f(x),comment\n1,2,3,10,start\n2,0,1,2,\n3,0.4,0.7,,hm",
        "x^(k),g_k,||g_k||,step size\n(2,3),(4,4),5.66,0.5\n(0,1),(-4,4),,\n(0.4,0.7),,,",
        "k,x,y,alpha\n0,2,3,\n1,0,1,0.5\n2,0.4,0.7,0.1",
        "y,alpha,x,k\n3,0.5,2,0\n1,0.1,,1\n0.7,,0.4,2",
        "| k | x | y | t |\n| 0 | 2 | 3 | 1/2 |\n| 1 | 0 | 1 | 1/10 |\n| 2 | 0.4 | 0.7 | |",
        "k  x    y    alpha\n0  2    3    0.5\n1  0    1    0.1\n2  0.4  0.7",
    ],
)
@pytest.mark.parametrize("title", ["", "Steepest descent, week 3,,\n\n", "sep=;\n\n"])
def test_tables(table, title):
    report = sd.check(title + table, **OUTSIDE)
    assert report.first_error == 4 + title.count("\n")
    assert {mark.mark for mark in report.marks[:-1]} <= {"correct", "rounded"}


def test_a_table_may_state_its_own_problem():
    table = '"f(x, y) = 4x^2 - 4xy + 2y^2",,\nk,x,y\n0,2,3\n1,0,1\n'
    assert marks(table) == [(4, "correct")]


def test_the_products_own_csv_is_all_right():
    table = sd.solve("x^2+3y^2-xy", "2,1", steps=30).csv()
    assert {mark for _, mark in marks(table, objective="x^2+3y^2-xy")} <= {"correct", "rounded"}


@pytest.mark.parametrize(
    ("row", "words"),
    [("1,0,1,0,1", "more cells"), ("1,0,1,10-Jan", "date"), ("1,0,1,1/10/2026", "date")],
)
def test_an_ambiguous_row_is_named(row, words):
    last = sd.check(f"k,x,y,alpha\n0,2,3,0.5\n{row}", **OUTSIDE).marks[-1]
    assert last.mark == "unreadable"
    assert words in last.diagnosis


def test_a_class_with_bad_files(command, tmp_path):
    files = {
        "good.txt": b"alpha0 = 1/2",
        "=evil.txt": b"=1+1\nalpha0 = 2",
        "scan.pdf": b"%PDF-1.4",
        "empty.txt": b"",
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    options = ["--objective", OUTSIDE["objective"], "--start", "2,3"]
    status, output, _ = command(
        "check", *files, "missing.txt", *options, "-o", "marks.csv", "--format", "json"
    )
    rows = list(csv.DictReader(io.StringIO((tmp_path / "marks.csv").read_text("utf-8-sig"))))
    assert status == 1
    assert [(row["file"], row["result"]) for row in rows] == [
        ("good.txt", "pass"),
        ("'=evil.txt", "fail"),
        *((name, "not marked") for name in ("scan.pdf", "empty.txt", "missing.txt")),
    ]
    assert "PDF" in json.loads(output)["works"][2]["error"]


PIECES = [
    *"xy01=,;()[]-/.^'<|_ \n\n",
    "alpha",
    "g",
    "f",
    "Q",
    "phi",
    "d",
    "t",
    "λ",
    "≈",
    "±",
    "x0",
    "k",
    " = ",
    "kappa",
    "reject",
]


@settings(max_examples=settings().max_examples * 10)
@given(
    st.lists(st.sampled_from(PIECES), max_size=16).map("".join), st.sampled_from([None, "armijo"])
)
def test_any_text_gives_a_report_or_a_refusal(text, rule):
    with contextlib.suppress(sd.InputError):
        report = sd.check(text, step_size=rule, **OUTSIDE)
        assert report.text() and report.json() and report.marks


def test_a_stray_byte_does_not_turn_utf8_into_a_code_page():
    work = "f = 4x² − 4xy + 2y²\nx₀ = (2, 3)\nα₀ = 1/2\n".encode() + b"# caf\xe9"
    assert [mark.mark for mark in sd.check(work).marks] == ["correct"]


def test_a_workbooks_table_goes_on_past_an_empty_row(tmp_path):
    book = openpyxl.Workbook()
    for row in (["k", "x", "y"], [0, 2, 3], [], [1, 0, 2]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    assert sd.check(tmp_path / "t.xlsx", objective="4x^2-4xy+2y^2", start="2,3").first_error == 4
