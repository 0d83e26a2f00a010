import errno
import os
import re
import subprocess
import sys

import pytest

from pikos.cli.exit_status import CommandError
from pikos.cli.output import write_file


def test_version(run_pikos):
    done = run_pikos("--version")
    assert done.returncode == 0
    assert re.fullmatch(r"pikos [\d.]+ \((compiled|interpreted)\)\n", done.stdout)


def test_a_closed_pipe_is_silent(run_pikos):
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    with open(writing_end, "wb") as pipe:
        done = run_pikos("--help", stdout=pipe)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_one_line(run_pikos):
    with open("/dev/full", "wb") as full:
        done = run_pikos("--help", stdout=full)
    assert done.returncode == 3
    assert re.fullmatch(r"pikos: error: cannot write the output: .*\n", done.stderr)


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(OSError(28, "No space left"), CommandError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_keeps_the_old_report(tmp_path, fault, raised):
    def pieces():
        yield "half"
        raise fault

    report = tmp_path / "report"
    report.write_text("old")
    with pytest.raises(raised):
        write_file(str(report), pieces())
    assert report.read_text() == "old"
    assert list(tmp_path.iterdir()) == [report]


def test_a_report_keeps_its_link_and_its_permissions(tmp_path):
    report, link = tmp_path / "report", tmp_path / "link"
    report.touch(0o600)
    link.symlink_to(report)
    write_file(str(link), ["new"])
    assert link.is_symlink()
    assert report.read_text() == "new"
    assert report.stat().st_mode & 0o777 == 0o600


def test_a_named_pipe_is_written_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_file(str(pipe), ["report"])
        assert reader.read() == b"report"
    assert pipe.is_fifo()


KILLED_WRITER = """
import os, signal, sys
from pikos.cli.output import write_file
def pieces():
    yield "x" * 100_000
    os.kill(os.getpid(), signal.SIGKILL)
write_file(sys.argv[1], pieces())
"""


@pytest.mark.skipif(not hasattr(os, "O_TMPFILE"), reason="needs files without a name")
def test_a_kill_leaves_the_old_report_and_no_draft(tmp_path):
    try:
        os.close(os.open(tmp_path, os.O_TMPFILE | os.O_WRONLY))
    except OSError:
        pytest.skip("this file system has no files without a name")
    report = tmp_path / "report"
    report.write_text("old")
    assert subprocess.run([sys.executable, "-P", "-c", KILLED_WRITER, report]).returncode == -9
    assert {path: path.read_text() for path in tmp_path.iterdir()} == {report: "old"}


def test_a_disk_that_fills_keeps_the_old_report(run_pikos, tmp_path):
    resource = pytest.importorskip("resource")
    (tmp_path / "a.ll").write_text("define i32 @main() {\n  ret i32 0\n}\n")
    (tmp_path / "report").write_text("old")
    done = run_pikos(
        "a.ll",
        "-f=json",
        "--report-file=report",
        env={"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
    )
    assert done.returncode == 3
    assert re.fullmatch(r"pikos: error: cannot write the report to 'report': .*\n", done.stderr)
    assert sorted(os.listdir(tmp_path)) == ["a.ll", "report"]
    assert (tmp_path / "report").read_text() == "old"


@pytest.fixture(params=["nameless", "no links", "named"])
def any_file_system(request, monkeypatch):
    def refuse(*arguments, **keywords):
        raise PermissionError

    if request.param == "no links":
        monkeypatch.setattr(os, "link", refuse)
    elif request.param == "named":
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)


@pytest.mark.usefixtures("any_file_system")
def test_a_report_is_on_the_disk_before_it_replaces_the_old_one(tmp_path, monkeypatch):
    report = tmp_path / "report"
    report.write_text("old")
    report.chmod(0o640)
    synced = []
    monkeypatch.setattr(os, "fsync", lambda file: synced.append(report.read_text()))
    write_file(str(report), ["new"])
    assert (synced[0], synced[-1]) == ("old", "new")
    assert list(tmp_path.iterdir()) == [report]
    assert report.stat().st_mode & 0o777 == 0o640


@pytest.mark.usefixtures("any_file_system")
def test_a_disk_that_is_found_full_late_keeps_the_old_report(tmp_path, monkeypatch):
    def full(file):
        raise OSError(errno.ENOSPC, "No space left")

    report = tmp_path / "report"
    report.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(CommandError, match="No space left") as raised:
        write_file(str(report), ["new"])
    assert raised.value.__cause__.errno == errno.ENOSPC
    assert {path: path.read_text() for path in tmp_path.iterdir()} == {report: "old"}
