import csv
import json
import os
import pty
import re
import shutil
import subprocess
import sys

import pytest

from pikos.cli.report_options import FORMATS

pytestmark = pytest.mark.usefixtures("project")


@pytest.fixture
def released(project, saved):
    for name in ("released.json", "fill.c"):
        shutil.copy(saved / name, project)
    return "released.json"


def test_json_comes_back_as_it_was_saved(project, command, released):
    assert command("report", released, "-f=json") == (1, (project / released).read_text())


@pytest.mark.parametrize("name", ["text", "sarif", "csv", "html"])
def test_every_format_shows_an_incomplete_result(project, command, saved, name):
    text = (saved / "minimal.json").read_text().replace('"complete": true', '"complete": false')
    (project / "r.json").write_text(text)
    status, output = command("report", "r.json", "-f", name)
    assert status == 3
    assert "he analysis is incomplete" in output
    assert "index 10 of 'samples'" in output


def test_notes_that_a_report_would_hide_go_to_standard_error(project, command, saved):
    result = {**json.loads((saved / "minimal.json").read_text()), "notes": ["mind this"]}
    (project / "r.json").write_text(json.dumps(result))
    assert command("report", "r.json", "-f=csv", "-o", "r.csv") == (1, "pikos: note: mind this\n")
    assert command("report", "r.json", "-f=html", "-o", "r.html") == (1, "")
    (project / "r.json").write_text(json.dumps({**result, "complete": False}))
    assert "incomplete" in command("report", "r.json", "-f=html", "-o", "r.html")[1]


@pytest.mark.parametrize(
    ("options", "checks"),
    [
        ("", "sio boa dbz"),
        ("--status-filter -warning,-safe,-unreachable", "dbz"),
        ("--analyses-filter boa,dbz", "boa dbz"),
        ("--analyses-filter -boa", "sio dbz"),
        ("--function-filter m*n", "dbz"),
        ("--function-filter fill --analyses-filter sio,dbz", "sio"),
        ("--file-filter *.h,./fill.c", "sio boa dbz"),
        ("--file-filter ill.c", ""),
    ],
)
def test_filters_leave_the_exit_status_alone(command, released, options, checks):
    alarms = [] if "status" in options else ["--status-filter=error,warning"]
    status, output = command("report", released, "-f=csv", *alarms, *options.split())
    assert status == 1
    assert [row["check"] for row in csv.DictReader(output.splitlines())] == checks.split()


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("", "name one result"),
        ("gone.json", "cannot read 'gone.json'"),
        ("fill.c", "'fill.c' is not valid JSON"),
        ("released.json -o released.json", "it is an input"),
        ("released.json --baseline fill.c", "--baseline: 'fill.c' is not valid JSON"),
        ("released.json --baseline b.json -o b.json", "it is an input"),
        ("released.json --analyses-filter bao", "--analyses-filter: 'bao' is unknown"),
        ("released.json --source-root gone", "not a folder"),
        ("released.json --color blue", "--color"),
    ],
)
def test_bad_usage(command, released, arguments, complaint):
    status, output = command("report", *arguments.split())
    assert status == 2
    assert complaint in output


def test_sources_are_found_from_anywhere_unless_they_changed(project, command, monkeypatch):
    (project / "src").mkdir()
    (project / "src" / "a.c").write_text("int main(void) { int n = 0; return 1 / n; }\n")
    monkeypatch.chdir("src")
    assert command("a.c", "-f=json", "--report-file=../../r.json")[0] == 1
    monkeypatch.chdir(project.parent)
    assert json.loads((project.parent / "r.json").read_text())["checks"][0]["directory"] == "src"
    assert "return 1 / n" in command("report", "r.json")[1]
    moved = project.rename(project.parent / "moved")
    assert "return 1 / n" not in command("report", "r.json")[1]
    assert "return 1 / n" in command("report", "r.json", "--source-root=moved")[1]
    monkeypatch.chdir(moved)
    assert "return 1 / n" in command("report", "../r.json")[1]
    (moved / "src" / "a.c").write_text("int main(void) { int n = 0; return 1 + n; }\n")
    output = command("report", "../r.json")[1]
    assert "return" not in output
    assert "src/a.c has changed since the analysis" in output


def test_standard_input(run_pikos, saved):
    done = run_pikos("report", "-", "--fail-on=never", input=(saved / "minimal.json").read_text())
    assert done.returncode == 0
    assert done.stdout.startswith("overflow.c:8:10: error: ")


@pytest.mark.parametrize(
    ("environment", "options", "is_coloured"),
    [
        ({}, [], True),
        ({"NO_COLOR": ""}, [], True),
        ({"NO_COLOR": "1"}, [], False),
        ({"TERM": "dumb"}, [], False),
        ({}, ["--color=never"], False),
        ({"NO_COLOR": "1"}, ["--color=yes"], True),
    ],
)
def test_colour_on_a_terminal(command, released, monkeypatch, environment, options, is_coloured):
    monkeypatch.delenv("NO_COLOR", raising=False)
    arguments = ["report", released, "--status-filter=error"]
    plain = command(*arguments)[1]
    assert "\x1b" not in plain
    screen, terminal = pty.openpty()
    subprocess.run(
        [sys.executable, "-P", "-m", "pikos", *arguments, *options],
        stdout=terminal,
        env={**os.environ, "TERM": "xterm", **environment},
        timeout=120,
    )
    shown = b""
    while not shown.endswith(b"unreachable\r\n"):
        shown += os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    assert (b"\x1b[1;31merror:" in shown) == is_coloured
    assert re.sub(r"\x1b\[[\d;]*m|\r", "", shown.decode()) == plain


@pytest.mark.parametrize("name", FORMATS)
def test_odd_values_render(command, saved, name):
    odd = saved / "odd_values.json"
    for options in ([], ["--baseline", saved / "minimal.json", "--file-filter=*"]):
        status, output = command("report", odd, "-f", name, *options)
        assert status == 1, output
        assert not re.search("[\x00\x1b]", output)
