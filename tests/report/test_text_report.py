import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pikos import CallSite, Result, Row, Stats, Summary
from pikos.report.excerpt import Excerpts
from pikos.report.text import as_text

ROW = Row("boa", "error", "a.c", 2, 5, "main", "index 4 of 'a'")
RESULT = Result(True, Summary(3, 0, 1, 0), (), None, (), Stats(False, 1, 0.0, 0.0, 0, 0))
SUMMARY = "4 checks: 1 error, 0 warnings, 3 safe, 0 unreachable"


def report(*rows, **fields):
    return "".join(as_text(RESULT._replace(checks=rows, **fields)))


@pytest.fixture
def excerpt(tmp_path):
    def show(content, column, line=1, encoding="utf-8"):
        (tmp_path / "a.c").write_bytes(content)
        return Excerpts(encoding).of(CallSite("f", "a.c", line, column, str(tmp_path))).splitlines()

    return show


def test_an_alarm_has_its_source_and_its_callers_from_the_inside_out(tmp_path):
    (tmp_path / "a.c").write_text("void f() {\n    a[4] = 0;\n}\n")
    chain = (CallSite("main", "b.c", 9, 3), CallSite("g", None, None, None))
    row = ROW._replace(function="f", call_chain=chain, directory=str(tmp_path))
    assert report(row, notes=("contexts were merged",), digest="9f").splitlines() == [
        "a.c:2:5: error: index 4 of 'a' [boa]",
        "    2 |     a[4] = 0;",
        "      |     ^",
        "in 'g': note: 'f' is called from 'g'",
        "b.c:9:3: note: 'g' is called from 'main'",
        "",
        "note: contexts were merged",
        "digest: 9f",
        SUMMARY,
    ]


def test_a_clean_run_is_one_line():
    assert report() == SUMMARY + "\n"


def test_an_incomplete_run_says_so():
    assert "incomplete" in report(complete=False)


def test_without_debug_information_the_function_is_named():
    text = report(ROW._replace(file=None, line=None, column=None))
    assert text.startswith("in 'main': error: index 4")
    assert "compile with -g" in text


@pytest.mark.parametrize(
    ("line", "column", "place"), [(2, 5, "a.c:2:5"), (2, 0, "a.c:2"), (0, 0, "a.c: in 'main'")]
)
def test_without_the_source_the_place_remains(tmp_path, monkeypatch, line, column, place):
    monkeypatch.chdir(tmp_path)
    text = report(ROW._replace(line=line, column=column))
    assert text == f"{place}: error: index 4 of 'a' [boa]\n\n{SUMMARY}\n"


def test_a_moved_project_is_found_from_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.c").write_text("one\ntwo\n")
    assert "2 | two" in report(ROW._replace(directory=str(tmp_path / "gone")))


@pytest.mark.parametrize(
    ("before", "shown", "columns"),
    [
        (b"\tx\t", " " * 8 + "x" + " " * 7, 16),
        ("漢字".encode(), "漢字", 4),
        ("漢\t".encode(), "漢" + " " * 6, 8),
        ("e\u0301".encode(), "e\u0301", 1),
        (b"\x1b[2J", "\\x1b[2J", 7),
        (b"\xe9", "é", 1),
        ("\u202e".encode(), "\\u202e", 6),
    ],
)
def test_the_caret_is_under_the_column(excerpt, before, shown, columns):
    assert excerpt(before + b"*p\n", len(before) + 1) == [
        f"    1 | {shown}*p",
        f"      | {' ' * columns}^",
    ]


def test_the_caret_allows_for_characters_that_the_terminal_lacks(excerpt):
    source, caret = excerpt("漢*p".encode(), 4, encoding="ascii")
    assert source.endswith("\\u6f22*p")
    assert caret.index("^") == source.index("*")


def test_a_long_line_is_cut_around_the_caret(excerpt):
    source, caret = excerpt(("é" * 5000 + " *p" + "é" * 5000).encode(), 10002)
    assert len(source) < 400
    assert "\\" not in source
    assert caret.index("^") == source.index("*")


def test_only_line_ends_end_lines(excerpt):
    assert excerpt(b"a\x0cb\r\nc\r\n", 1, line=2)[0] == "    2 | c"


def test_a_source_that_has_changed_gets_no_misplaced_caret(excerpt):
    assert excerpt(b"x\n", 30) == ["    1 | x"]
    assert excerpt(b"x\n", 1, line=7) == []


def test_a_pipe_is_not_read_as_source(tmp_path):
    os.mkfifo(tmp_path / "pipe.c")
    assert Excerpts("utf-8").of(CallSite("f", "pipe.c", 1, 1, str(tmp_path))) == ""


@given(st.text(st.characters(), min_size=1))
def test_no_name_reaches_the_terminal_raw(name):
    chain = (CallSite(name, name, 1, 1),)
    row = Row("boa", "error", f"missing/{name}", 1, 1, name, name, chain)
    lines = report(row, notes=(name,)).split("\n")
    assert len(lines) == 6
    assert all(line.isprintable() for line in lines)
