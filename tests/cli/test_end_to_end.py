"""The command line as a process, on real programs."""

import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from bench.workloads import event_loop

DIVISION = """
define i32 @main() {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %next = add i32 %i, 1
  %again = icmp slt i32 %next, 100
  br i1 %again, label %loop, label %done
done:
  %quotient = sdiv i32 %next, 0
  ret i32 %quotient
}
"""


@pytest.fixture
def division(tmp_path):
    (tmp_path / "division.ll").write_text(DIVISION)
    return "division.ll"


def test_the_faulty_example(run_pikos, examples):
    done = run_pikos(examples / "overflow.c")
    assert (done.returncode, done.stderr) == (1, "")
    heading, source, caret = done.stdout.splitlines()[:3]
    assert "overflow.c:7:16: error: " in heading
    assert heading.endswith("[boa]")
    assert source == "    7 |     samples[i] = 0;"
    assert caret.index("^") == source.index("=")


def test_the_safe_example(run_pikos, examples):
    done = run_pikos(examples / "ring_buffer.c", "-a", "-sound", "--fail-on", "warning")
    assert done.returncode == 0, done.stdout
    assert "0 errors, 0 warnings" in done.stdout


def test_json_without_debug_information(run_pikos, division):
    done = run_pikos("analyze", division, "-a=dbz", "-f", "json")
    assert done.returncode == 1
    report = json.loads(done.stdout)
    (row,) = report["checks"]
    assert (row["check"], row["status"], row["function"]) == ("dbz", "error", "main")
    assert row["file"] is row["line"] is row["column"] is None
    assert "digest" not in report
    assert report["stats"]["peak_memory_bytes"] > 10 * 2**20


def test_no_checks(run_pikos, division):
    done = run_pikos(division, "--no-checks")
    assert done.returncode == 0
    assert done.stdout.splitlines()[-1].startswith("0 checks")


def test_files_are_linked_and_the_call_chain_is_shown(run_pikos, tmp_path):
    (tmp_path / "include").mkdir()
    (tmp_path / "include" / "share.h").write_text("int share(int);\n")
    (tmp_path / "main.c").write_text("#include <share.h>\nint main() { return share(N); }\n")
    (tmp_path / "share.c").write_text("int share(int n) { return 12 / n; }\n")
    assert run_pikos("main.c", "share.c", "-I", "include", "-DN=3").returncode == 0
    done = run_pikos("main.c", "share.c", "-I", "include", "-DN=0")
    assert done.returncode == 1
    assert "share.c:1:30: error: " in done.stdout
    assert "main.c:2:21: note: 'share' is called from 'main'" in done.stdout


def test_only_stats_depend_on_the_schedule(run_pikos, tmp_path):
    (tmp_path / "events.c").write_text(event_loop(3, seed=1))
    reports = []
    for flags in ("--solver=wto", "-j2", "--memory=keep"):
        done = run_pikos("events.c", "-f=json", "--digest", "--status-filter=*", flags)
        reports.append({**json.loads(done.stdout), "stats": None})
    assert reports[0]["digest"]
    assert reports[0] == reports[1] == reports[2]


def test_compiler_warnings_go_to_standard_error(run_pikos, tmp_path):
    (tmp_path / "a.c").write_text("#warning beware\nint main(void) { return 0; }\n")
    assert "beware" in run_pikos("a.c").stderr
    assert run_pikos("a.c", "-w").stderr == ""


def test_an_ascii_terminal(run_pikos, tmp_path):
    source = "int main() { /* 漢 */ int zero = 0; return 1 / zero; }\n"
    (tmp_path / "é.c").write_text(source, encoding="utf-8")
    done = run_pikos("é.c", env={"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 1
    assert done.stdout.isascii()
    assert "\\u6f22" in done.stdout


@pytest.mark.parametrize(
    ("name", "content"),
    [("gone.bc", None), ("empty.bc", b""), ("cut.bc", b"BC\xc0\xde5\x14"), ("bad.c", b"int (")],
)
def test_bad_input(run_pikos, tmp_path, name, content):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    done = run_pikos(name)
    assert (done.returncode, done.stdout) == (2, "")
    assert name in done.stderr
    assert "Traceback" not in done.stderr


def test_a_missing_entry_point(run_pikos, division):
    done = run_pikos(division, "--entry-points", "start")
    assert done.returncode == 2
    assert "start" in done.stderr


def test_ctrl_c(tmp_path):
    (tmp_path / "events.c").write_text(event_loop(500, seed=1))
    command = [sys.executable, "-P", "-m", "pikos", "events.c"]
    with psutil.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, process_group=0) as process:
        while process.poll() is None and not process.children():
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate(timeout=120)[1] == b"pikos: interrupted\n"
        assert process.returncode == 130


def test_order(run_pikos, division):
    text = run_pikos("order", division)
    assert text.returncode == 0
    assert "(loop)" in text.stdout
    drawing = run_pikos("order", division, "--function", "main", "-f", "dot")
    assert drawing.stdout.startswith("digraph")


def test_order_lists_the_functions_that_exist(run_pikos, division):
    done = run_pikos("order", division, "--function", "start")
    assert done.returncode == 2
    assert "one of main" in done.stderr
