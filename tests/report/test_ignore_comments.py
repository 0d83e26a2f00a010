import json

import pytest

import pikos
from pikos import Result, Row, Stats, Summary
from pikos.report.ignoring import with_comments_applied
from pikos.report.sources import Sources

PROGRAM = """\
int main(int argc, char **argv) {
    int a[4] = {0};
    if (argc == 9) return 1 / a[0]; // pikos: ignore[dbz]
    return a[argc];
}
"""


@pytest.fixture
def applied(project):
    """The result of a file with one `boa` error on its first line, or on `line`."""

    def apply(text, line=1, encoding="utf-8"):
        (project / "a.c").write_bytes(text.encode(encoding))
        rows = tuple(Row("boa", status, "a.c", line, 1, "f", "") for status in ("error", "safe"))
        result = Result(True, Summary(1, 0, 1, 0), rows, None, (), Stats(False, 1, 0, 0, 0, 0))
        return with_comments_applied(result, Sources())

    return apply


@pytest.mark.parametrize(
    "text",
    [
        "x; // pikos: ignore[boa]",
        "x; //pikos:ignore[ dbz , boa ] since it is checked",
        "/* pikos: ignore[boa] */ x;",
        "x; /* pikos: ignore[*]\n*/",
        "x; // NOLINT pikos: ignore[dbz] pikos: ignore[boa]",
        "f('\"', \"\\\\\", 1'000); // pikos: ignore[boa]",
        'f(R"x(")x"); // pikos: ignore[boa]',
    ],
)
def test_a_comment_silences_its_line(applied, text):
    result = applied(text)
    assert [row.status for row in result.ignored] == ["error"]
    assert [row.status for row in result.checks] == ["safe"]
    assert (result.summary, result.notes) == (Summary(1, 0, 0, 0), ())


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("x; // pikos: ignore[dbz]", 1),
        ("x; // pikos: ignore[boa]\ny;", 2),
        ("x;\ny; // pikos: ignore[boa]", 1),
        ("x; /* a\n pikos: ignore[boa] */ y;", 1),
        ('f("// pikos: ignore[boa]");', 1),
        ('f("\\" /* pikos: ignore[boa] */");', 1),
        ('f("a\\\n// pikos: ignore[boa]"); x;', 2),
        ('f(R"(\n// pikos: ignore[boa] )"); x;', 2),
        ("x; // pikos: ignored[boa]", 1),
    ],
)
def test_nothing_else_does(applied, text, line):
    result = applied(text, line)
    assert (result.ignored, result.summary.error, result.notes) == ((), 1, ())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_any_encoding_and_line_end(applied, encoding, end):
    assert applied(f"// é\x0c\x85{end}x; // pikos: ignore[boa]{end}", 2, encoding).ignored


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("x; // pikos: ignore[bao]", "a.c:1: the ignore comment names an unknown check 'bao'"),
        ("x; // pikos: ignore", "names no check"),
        ("x; // pikos: ignore[boa", "names no check"),
        ("x;\n  // pikos: ignore[boa]\ny;", "a.c:2: the ignore comment has no effect"),
    ],
)
def test_a_mistake_is_pointed_out(applied, text, note):
    result = applied(text)
    assert not result.ignored
    (found,) = result.notes
    assert note in found


def test_the_command_line_and_python_agree(project, command):
    (project / "a.c").write_text(PROGRAM)
    status, output = command("a.c", "-a=boa,dbz", "-f=json", "--status-filter=warning")
    report = json.loads(output)
    assert (status, report["summary"]["error"]) == (0, 0)
    result = pikos.analyze("a.c", analyses="boa,dbz", statuses="warning")
    assert result.summary._asdict() == report["summary"]
    for key in ("checks", "ignored"):
        assert [row.fingerprint for row in getattr(result, key)] == [report[key][0]["fingerprint"]]
    (project / "r.json").write_text(output)
    assert command("report", "r.json")[1].endswith(" 0 unreachable, 1 ignored\n")
    assert command("a.c", "-f=no") == (0, "")
