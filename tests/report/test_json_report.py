import json

from hypothesis import given
from hypothesis import strategies as st

from pikos import CallSite, Result, Row, Stats, Summary
from pikos.report.json_format import as_json

RESULT = Result(True, Summary(1, 0, 1, 0), (), None, (), Stats(True, 2, 0.1, 0.2, 1024, 3))


def test_format_1():
    chain = (CallSite("main", "a.c", 3, 4),)
    rows = (
        Row("boa", "error", "a.c", 8, 10, "f", "too far", chain, "/src"),
        Row("dbz", "safe", None, None, None, "g", ""),
    )
    result = RESULT._replace(checks=rows, digest="9f2c", notes=("merged",))
    assert json.loads("".join(as_json(result))) == {
        "format": 1,
        "complete": True,
        "summary": {"safe": 1, "warning": 0, "error": 1, "unreachable": 0},
        "checks": [
            {
                "check": "boa", "status": "error", "file": "a.c", "line": 8, "column": 10,
                "function": "f", "message": "too far",
                "call_chain": [{"file": "a.c", "line": 3, "column": 4, "function": "main"}],
            },
            {
                "check": "dbz", "status": "safe", "file": None, "line": None, "column": None,
                "function": "g", "message": "",
            },
        ],
        "notes": ["merged"],
        "digest": "9f2c",
        "stats": {
            "compiled": True, "jobs": 2, "frontend_seconds": 0.1, "fixpoint_seconds": 0.2,
            "peak_memory_bytes": 1024, "delegated_tasks": 3,
        },
    }  # fmt: skip


def test_an_empty_report_has_no_digest():
    report = json.loads("".join(as_json(RESULT)))
    assert report["checks"] == []
    assert "digest" not in report


@given(st.text())
def test_any_name_survives_as_printable_ascii(name):
    row = Row("boa", "warning", name, 1, 1, name, name)
    text = "".join(as_json(RESULT._replace(checks=(row,), notes=(name,))))
    assert text.isascii()
    assert text.replace("\n", "").isprintable()
    (read,) = json.loads(text)["checks"]
    assert read["file"] == read["function"] == read["message"] == name
