import csv
import io
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pikos import CallSite, Result, Row, Stats, Summary
from pikos.report.csv_format import as_csv

ROW = Row("boa", "error", "a.c", 2, 5, "f", 'a, "b"\né')
RESULT = Result(True, Summary(0, 0, 1, 0), (), None, (), Stats(False, 1, 0.0, 0.0, 0, 0))


def report(*rows, **fields):
    result = RESULT._replace(checks=rows, **fields)
    return "".join(as_csv(result, result.ignored))


def records(*rows, **fields):
    return list(csv.DictReader(io.StringIO(report(*rows, **fields), newline="")))


def test_a_row():
    chain = (CallSite("main", "m.c", 9, 3), CallSite("g", None, None, None))
    assert records(ROW._replace(call_chain=chain, fingerprint="ab:1")) == [
        {
            "file": "a.c", "line": "2", "column": "5", "function": "f", "check": "boa",
            "status": "error", "message": ROW.message, "call_chain": "main (m.c:9) > g",
            "fingerprint": "ab:1", "group": "",
        }
    ]  # fmt: skip


@pytest.mark.parametrize("text", ["=1+1", "+a", "-a", "@a", " =a", "\ta", "\uff1da"])
def test_a_formula_is_kept_as_text(text):
    (record,) = records(Row(text, "error", text, 1, 1, text, text, fingerprint=text))
    for column in ("check", "file", "function", "message", "fingerprint"):
        assert record[column] == f"'{text}"


@given(st.text('=+-@ \t\r\n;,"a\x1b'), st.sampled_from(",;\t"))
def test_no_cell_is_a_formula_whatever_the_separator(text, separator):
    written = report(Row(text, "error", text, 1, 1, text, text, (CallSite(text, text, 1, 1),)))
    assert "\x1b" not in written
    for record in csv.reader(io.StringIO(written, newline=""), delimiter=separator):
        assert not any(re.match(r"\s*[-=+@]", cell) for cell in record)


def test_ignored_rows_and_an_incomplete_run_are_marked():
    found = records(ROW, ignored=(ROW,), complete=False, notes=("out of time",))
    assert [record["status"] for record in found] == ["incomplete", "error", "ignored"]
    assert "out of time" in found[0]["message"]
