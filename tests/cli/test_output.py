import os
import re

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
