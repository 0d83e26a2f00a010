import json
import re

import pytest

from pikos import Result, Row, Stats, Summary
from pikos.report.baseline import compared
from pikos.report.json_format import as_json
from pikos.report.review import annotated
from pikos.report.saved import parse_result
from pikos.report.sources import Sources

OLD = "void f() {\n  one();\n  a = error(x);\n  two();\n  b = warning(y);\n}\n"


@pytest.fixture
def analysed(tmp_path):
    """A saved result with an alarm for each `error(` and `warning(`, and in a folder of its own.

    Both are saved as `fault(`, so that the same code can have either status.
    """

    def analyse(text, path="a.c", function="f", **more_files):
        root = tmp_path / str(len(list(tmp_path.iterdir())))
        rows = []
        for name, content in sorted({path: text, **more_files}.items()):
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(re.sub("error|warning", "fault", content))
            for number, line in enumerate(content.splitlines(), 1):
                for match in re.finditer("error|warning", line):
                    column = len(re.sub("error|warning", "fault", line[: match.start()])) + 1
                    message = f"{match[0]} in the block allocated at a.c:{number}"
                    place = (name, number, column, function)
                    rows.append(Row("boa", match[0], *place, message, (), str(root)))
        errors = sum(row.status == "error" for row in rows)
        summary = Summary(0, len(rows) - errors, errors, 0)
        result = Result(True, summary, tuple(rows), None, (), Stats(False, 1, 0, 0, 0, 0))
        return reopened(annotated(result, Sources(str(root))))

    return analyse


def reopened(result):
    return parse_result("".join(as_json(result)).encode(), "r.json")


def as_released(result):
    rows = [
        row._replace(fingerprint=None, neighbours=None, directory=None) for row in result.checks
    ]
    return result._replace(checks=tuple(rows), stats=result.stats._replace(source_root=None))


def new_lines(result, baseline):
    left = compared(result, baseline)
    assert left.summary.error + left.summary.warning == len(left.checks)
    assert len(left.checks) + len(left.known) == len(result.checks)
    return [row.line for row in left.checks]


@pytest.mark.parametrize("saved_as", [reopened, as_released])
@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("\n\nint g;\n" + OLD, []),
        (OLD.replace("  ", "\t\t").replace(" = ", "=").replace("\n", " // why\r\n"), []),
        (OLD.replace("(y);\n}", "(y); }"), []),
        (OLD.replace("  a = error(x);\n", ""), []),
        (OLD.replace("}", "  a = error(x);\n}"), [6]),
        (OLD.replace("}", "  c = warning(z);\n}"), [6]),
        (OLD.replace("warning", "error"), [5]),
    ],
)
def test_only_new_findings_remain(analysed, saved_as, text, lines):
    assert new_lines(analysed(text), saved_as(analysed(OLD))) == lines


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (OLD.replace("{\n", "{\n  a = error(x);\n"), [2]),
        (OLD.replace("error", "warning"), []),
        (OLD.replace("(x)", "(z)"), [3]),
    ],
)
def test_the_source_tells_more_than_the_message(analysed, text, lines):
    assert new_lines(analysed(text), analysed(OLD)) == lines


def test_an_error_is_not_excused_by_its_twin(analysed):
    twins = "one();\n{}(x);\ntwo();\n{}(x);\nthree();"
    baseline = analysed(twins.format("error", "warning"))
    assert new_lines(analysed(twins.format("warning", "error")), baseline) == [4]


def test_places_on_one_line_are_told_apart(analysed):
    assert new_lines(analysed("fault(x) + error(y)"), analysed("error(x) + fault(y)")) == [1]


def test_other_functions_and_files_have_their_own_findings(analysed):
    baseline = analysed(OLD, "x/a.c")
    assert new_lines(analysed(OLD, "x/a.c", "g"), baseline) == [3, 5]
    assert new_lines(analysed(OLD, "x/b.c"), baseline) == [3, 5]
    assert new_lines(analysed(OLD, "moved/a.c"), baseline) == []
    copied = compared(analysed(OLD, "x/a.c", **{"copy/a.c": OLD}), baseline)
    assert {row.file for row in copied.checks} == {"copy/a.c"}


def test_fingerprints_are_stable_and_distinct(analysed):
    def fingerprints(text):
        return [row.fingerprint for row in analysed(text).checks]

    assert fingerprints(OLD) == fingerprints("\n" + OLD.replace("  ", "\t"))
    assert len(set(fingerprints(OLD + OLD))) == 4


def test_a_compared_result_is_a_whole_baseline(analysed):
    grown = analysed(OLD + "error(z);")
    saved = reopened(compared(grown, analysed(OLD)))
    assert new_lines(grown, saved) == []
    assert compared(saved, analysed("")) == grown


def test_removing_an_ignore_comment_brings_the_finding_back(analysed):
    baseline = analysed(OLD.replace("(x);", "(x); // pikos: ignore[boa]"))
    assert new_lines(analysed(OLD), baseline) == [3]


def test_a_partial_baseline_is_pointed_out(analysed):
    result = analysed(OLD)
    assert compared(result, result).notes == ()
    assert "did not finish" in compared(result, result._replace(complete=False)).notes[0]
    assert "filter" in compared(result, result._replace(checks=())).notes[0]


def test_many_identical_findings(analysed):
    assert len(new_lines(analysed("error(x);\n" * 5001), analysed("error(x);\n" * 5000))) == 1


def test_a_project_is_held_to_a_released_baseline_and_renews_it(project, command, saved):
    source = "/* moved */\n" + (saved / "fill.c").read_text().replace("    ", "\t")
    (project / "fill.c").write_text(source)
    (project / "base.json").write_bytes((saved / "released.json").read_bytes())
    options = ["fill.c", "--merge-contexts=always", "--baseline=base.json", "--fail-on=warning"]
    assert command(*options, "-f=json", "--report-file=base.json") == (0, "")
    assert len(json.loads((project / "base.json").read_text())["known"]) == 3
    (project / "fill.c").write_text(source.replace("return 1;", "return 1 / (argc - argc);"))
    status, output = command(*options)
    assert status == 1
    assert re.findall(r"(\d+):\d+: (?:error|warning)", output) == ["14"]
    assert output.endswith(", 3 in the baseline\n")
