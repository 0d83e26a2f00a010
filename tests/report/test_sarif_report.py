import json
from urllib.parse import unquote, urljoin

import pytest

from pikos import CallSite, Result, Row, Stats, Summary
from pikos.options import CHECKS
from pikos.report.sarif import as_sarif
from pikos.report.sources import Sources
from pikos.report.wording import CHECK_TEXTS

ROW = Row("boa", "error", "a.c", 1, 1, "f", "too far")
RESULT = Result(True, Summary(0, 0, 1, 0), (), None, (), Stats(False, 1, 0.0, 0.0, 0, 0))
pytestmark = pytest.mark.usefixtures("project")


def run_of(*rows, **fields):
    result = RESULT._replace(checks=rows, **fields)
    log = json.loads("".join(as_sarif(result, Sources(), "1.0", result.ignored, "prog.bc")))
    assert log["version"] == "2.1.0"
    (run,) = log["runs"]
    return run


def place_of(row):
    return run_of(row)["results"][0]["locations"][0]["physicalLocation"]


def test_every_check_is_described():
    assert tuple(CHECK_TEXTS) == CHECKS


def test_only_alarms_have_a_level():
    statuses = ("error", "warning", "safe", "unreachable")
    run = run_of(*[ROW._replace(status=status, check="later") for status in statuses])
    assert [(each["kind"], each["level"]) for each in run["results"]] == [
        ("fail", "error"), ("fail", "warning"), ("pass", "none"), ("notApplicable", "none"),
    ]  # fmt: skip
    assert run["tool"]["driver"]["rules"][run["results"][0]["ruleIndex"]]["id"] == "later"


@pytest.mark.parametrize(
    ("directory", "file", "uri"),
    [
        ("", "./my dir/é#1%.c", "my%20dir/%C3%A9%231%25.c"),
        ("build", "../src/a:b.c", "src/a%3Ab.c"),
        ("", "\udce9.c", "%E9.c"),
    ],
)
def test_a_file_of_the_project_is_relative_to_its_root(project, directory, file, uri):
    row = ROW._replace(directory=str(project / directory), file=file)
    assert place_of(row)["artifactLocation"] == {"uri": uri, "uriBaseId": "SRCROOT"}
    root = run_of(row)["originalUriBaseIds"]["SRCROOT"]["uri"]
    assert unquote(urljoin(root, uri)) == f"file://{project}/{unquote(uri)}"


def test_the_root_is_the_checkout_even_from_a_build_folder(project, monkeypatch):
    (project / "build").mkdir()
    monkeypatch.chdir("build")
    assert place_of(ROW._replace(file=str(project / "a.c")))["artifactLocation"]["uri"] == "a.c"


@pytest.mark.parametrize(
    ("file", "uri"), [("/usr/a b.h", "file:///usr/a%20b.h"), ("C:\\src\\a.c", "file:///C:/src/a.c")]
)
def test_any_other_file_is_absolute(file, uri):
    assert place_of(ROW._replace(file=file))["artifactLocation"] == {"uri": uri}


@pytest.mark.parametrize(
    ("before", "encoding", "bytes_before", "column"),
    [
        ("é😀 ", "utf-8", 7, 5),
        ("é😀 ", "utf-16", 7, 5),
        ("é ", "latin-1", 2, 3),
        ("", "utf-8-sig", 0, 1),
    ],
)
def test_columns_count_utf16_units(project, before, encoding, bytes_before, column):
    (project / "a.c").write_text(f"{before}*p;", encoding=encoding)
    region = place_of(ROW._replace(column=bytes_before + 1))["region"]
    assert region == {"startLine": 1, "startColumn": column}


def test_unknown_parts_of_a_place_are_not_invented():
    assert place_of(ROW._replace(column=0))["region"] == {"startLine": 1}
    assert "region" not in place_of(ROW._replace(line=0))
    nowhere = place_of(ROW._replace(file=None, line=None, column=None))
    assert nowhere == {"artifactLocation": {"uri": "prog.bc", "uriBaseId": "SRCROOT"}}


def test_a_message_has_no_placeholder_and_no_link():
    (result,) = run_of(ROW._replace(message="{0} a[1] [x](https://a.example)"))["results"]
    assert result["message"] == {"text": "{{0}} a[1] [x] (https://a.example)"}


def test_a_call_chain_is_a_code_flow():
    chain = (CallSite("main", "m.c", 9, 3), CallSite("g", "g.c", 4, 1))
    (result,) = run_of(ROW._replace(call_chain=chain))["results"]
    steps = result["codeFlows"][0]["threadFlows"][0]["locations"]
    assert [(step["nestingLevel"], step["location"]["message"]["text"]) for step in steps] == [
        (0, "'main' calls 'g'"), (1, "'g' calls 'f'"), (2, "too far"),
    ]  # fmt: skip
    assert steps[0]["location"]["physicalLocation"]["region"]["startLine"] == 9


def test_all_results_have_suppressions_or_none_has():
    assert "suppressions" not in run_of(ROW)["results"][0]
    run = run_of(ROW, ignored=(ROW,))
    assert [each["suppressions"] for each in run["results"]] == [[], [{"kind": "inSource"}]]
    assert run["properties"]["summary"]["ignored"] == 1


def test_an_incomplete_run():
    assert run_of()["invocations"][0]["executionSuccessful"] is True
    (invocation,) = run_of(complete=False, notes=("out of time",))["invocations"]
    assert invocation["executionSuccessful"] is False
    notifications = invocation["toolExecutionNotifications"]
    assert [each["level"] for each in notifications] == ["error", "note"]


def test_a_released_result_gets_distinct_fingerprints(command, saved):
    output = command("report", saved / "released.json", "-f=sarif", "--status-filter=error,warning")
    results = json.loads(output[1])["runs"][0]["results"]
    assert len({each["partialFingerprints"]["pikosFinding/v1"] for each in results}) == 3
